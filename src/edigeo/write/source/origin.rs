//! Which commune and which sheet a row says that it came from.

use std::fmt;

use super::columns::{Columns, Row};
use crate::edigeo::ids::{Department, SheetId};

/// As much as a row tells of its commune.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::edigeo::write) struct CommuneId {
    /// Its three digits within its department.
    pub number: String,
    pub department: Option<Department>,
    /// What the reader adds to a UID to keep apart communes with one number.
    pub tag: String,
}

impl CommuneId {
    /// From a UID such as `25354:Objet_1` or `354-1a2b:Objet_1`.
    pub(super) fn of_uid(uid: &str) -> Option<Self> {
        let (scope, _) = uid.split_once(':')?;
        let (code, tag) = scope.split_once('-').unwrap_or((scope, ""));
        if !matches!(code.len(), 3 | 5) {
            return None;
        }
        Some(Self {
            tag: tag.to_owned(),
            ..Self::at_start_of(code, code.len() == 5)?
        })
    }

    /// From the first field that has a commune's code, the UID aside.
    pub(super) fn of_fields(row: Row<'_>, columns: &Columns) -> Option<Self> {
        let sheet = row.text(columns.sheet);
        if sheet_id(sheet).is_some() {
            return Self::at_start_of(sheet, sheet.len() == 12);
        }
        // A parcel's id has 14 characters with its department, a sheet's 12, a section's 10 and a commune's 5.
        let id = row.text(columns.national_id);
        let idu = row.text(columns.idu);
        let is_national = id.len() == 14 || (!idu.is_empty() && id.len() == idu.len() + 2);
        if is_national && let Some(commune) = Self::at_start_of(id, true) {
            return Some(commune);
        }
        if let Some(code) = row.padded(columns.id_parts[0], 3) {
            let code = match code.len() {
                4 => format!("0{code}"),
                _ => code,
            };
            if let Some(commune) = Self::at_start_of(&code, code.len() == 5) {
                return Some(commune);
            }
        }
        Self::at_start_of(idu, idu.len() == 14)
    }

    fn at_start_of(id: &str, has_department: bool) -> Option<Self> {
        let mut department = None;
        let mut rest = id;
        if has_department {
            department = Some(Department::from_code(id.get(..2)?)?);
            rest = id.get(2..)?;
        }
        let number = rest.get(..3)?;
        if !number.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        Some(Self {
            number: number.to_owned(),
            department,
            tag: String::new(),
        })
    }

    /// Whether nothing in the two says that they are different communes.
    pub(super) fn may_be(&self, other: &Self) -> bool {
        let is_elsewhere = matches!(
            (self.department, other.department),
            (Some(own), Some(other)) if own != other
        );
        self.number == other.number
            && !is_elsewhere
            && (self.tag.is_empty() || self.tag == other.tag)
    }
}

impl fmt::Display for CommuneId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(department) = self.department {
            department.fmt(f)?;
        }
        f.write_str(&self.number)?;
        if !self.tag.is_empty() {
            write!(f, "-{}", self.tag)?;
        }
        Ok(())
    }
}

/// From a `FEUILLE`, with its department or without. It is checked character by character, as it becomes a path.
pub(super) fn sheet_id(name: &str) -> Option<SheetId> {
    let idu = match name.len() {
        12 => without_department(name)?,
        _ => name,
    };
    SheetId::parse(idu).filter(SheetId::is_well_formed)
}

pub(super) fn without_department(id: &str) -> Option<&str> {
    let (department, idu) = id.split_at_checked(2)?;
    Department::from_code(department)?;
    Some(idu)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commune(uid: &str) -> CommuneId {
        CommuneId::of_uid(uid).unwrap()
    }

    #[test]
    fn a_uid_gives_its_commune() {
        assert_eq!(commune("2A354:Objet_1").to_string(), "2A354");
        assert_eq!(commune("354-1a2b:Objet_1").department, None);
        for foreign in ["urn:uuid:1", "Objet_1", "2535:x", "EDAB01:Objet_1"] {
            assert_eq!(CommuneId::of_uid(foreign), None, "{foreign}");
        }
    }

    #[test]
    fn communes_with_one_number_differ_by_department_or_by_tag() {
        assert!(commune("354:").may_be(&commune("25354:")));
        assert!(commune("354:").may_be(&commune("354-1a2b:")));
        assert!(!commune("39354:").may_be(&commune("25354:")));
        assert!(!commune("354-ffff:").may_be(&commune("354-1a2b:")));
    }

    #[test]
    fn a_sheet_name_cannot_leave_the_folder() {
        assert_eq!(sheet_id("25354000AB01"), sheet_id("354000AB01"));
        assert!(sheet_id("354000AB01").is_some());
        assert_eq!(sheet_id("25354000/../"), None);
    }
}
