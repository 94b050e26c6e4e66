//! Communes and sheets, whose department one side may not know.

use std::fmt;

use crate::edigeo::ids::{Department, SheetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Commune {
    pub department: Option<Department>,
    /// Within the department.
    pub number: u16,
}

impl Commune {
    /// Every IDU starts with the number of its commune (§7.10).
    pub(super) fn of_idu(department: Option<Department>, idu: &str) -> Option<Self> {
        let number = idu.get(..3)?.parse().ok()?;
        Some(Self { department, number })
    }
}

impl fmt::Display for Commune {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:03}", code(&self.department), self.number)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sheet {
    pub commune: Commune,
    pub id: SheetId,
}

impl Sheet {
    /// From a value of `FEUILLE`.
    pub(super) fn parse(name: &str) -> Option<Self> {
        if let Some(id) = SheetId::parse(name) {
            let commune = Commune::of_idu(None, name)?;
            return Some(Self { commune, id });
        }
        let (department, idu) = name.split_at_checked(2)?;
        Some(Self {
            commune: Commune::of_idu(Some(Department::from_code(department)?), idu)?,
            id: SheetId::parse(idu)?,
        })
    }

    /// Takes this department, unless it has one.
    pub(super) fn or_in(mut self, department: Option<Department>) -> Self {
        self.commune.department = self.commune.department.or(department);
        self
    }
}

impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", code(&self.commune.department), self.id)
    }
}

/// What a national id starts with.
pub(super) fn code(department: &Option<Department>) -> &str {
    department.as_ref().map_or("", Department::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sheet_is_named_with_or_without_its_department() {
        for (name, commune) in [("2A004000AB01", "2A004"), ("004000AB01", "004")] {
            let sheet = Sheet::parse(name).unwrap();
            assert_eq!(sheet.to_string(), name);
            assert_eq!(sheet.commune.to_string(), commune);
        }
        assert_eq!(["", "é", "XX004000AB01"].map(Sheet::parse), [None; 3]);
    }
}
