//! The identifiers of §7.10, and the department, which no record holds.
//!
//! Parsing asks only for ASCII of the right length, since a lot with an odd id must still be read.

use std::fmt;
use std::ops::Deref;

use crate::dataset::Options;
use crate::diag::{Result, message};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident, $length:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name([u8; $length]);

        impl $name {
            pub(crate) fn parse(text: &str) -> Option<Self> {
                if !text.is_ascii() {
                    return None;
                }
                text.as_bytes().try_into().ok().map(Self)
            }

            pub(crate) fn as_str(&self) -> &str {
                str::from_utf8(&self.0).unwrap_or_default()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.as_str().fmt(f)
            }
        }
    };
}

id! {
    /// The first two characters of an INSEE code. Overseas they are `97`, and the commune's number has the third.
    Department, 2
}
id! {
    /// The IDU of a section: commune, prefix and letters, as in `354000AB`.
    SectionId, 8
}
id! {
    /// The IDU of a sheet: its section and subdivision, as in `354000AB01`.
    SheetId, 10
}
id! {
    /// The IDU of a parcel: its section and number, as in `354000AB0089`.
    ParcelId, 12
}

impl Department {
    /// From the two characters of a department that could exist.
    pub(crate) fn from_code(code: &str) -> Option<Self> {
        match code.as_bytes() {
            [b'0'..=b'9', b'0'..=b'9'] | [b'2', b'A' | b'B'] => Self::parse(code),
            _ => None,
        }
    }

    /// From `DEPARTEMENT`, which is both an open option and a creation option.
    pub(crate) fn from_option(options: &Options) -> Result<Option<Self>> {
        options.parsed(
            "DEPARTEMENT",
            message!("a code such as 01, 2A or 974"),
            Self::from_user_input,
        )
    }

    /// As people write it: `1`, `2a` or `974`.
    pub(crate) fn from_user_input(text: &str) -> Option<Self> {
        if text.len() == 3 && text.starts_with("97") {
            return Self::from_code("97");
        }
        Self::from_code(&format!("{text:0>2}").to_ascii_uppercase())
    }
}

impl Deref for Department {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl SectionId {
    /// The three digits of the commune within its department.
    pub(crate) fn commune(&self) -> &str {
        &self.as_str()[..3]
    }

    /// `000`, or the number of a commune that was absorbed.
    pub(crate) fn prefix(&self) -> &str {
        &self.as_str()[3..6]
    }

    pub(crate) fn letters(&self) -> &str {
        &self.as_str()[6..]
    }

    fn at_start_of(id: &[u8]) -> Self {
        Self(std::array::from_fn(|index| id[index]))
    }
}

impl SheetId {
    /// Whether it is all digits, but for the letters of the section.
    pub(crate) fn is_well_formed(&self) -> bool {
        self.0.iter().enumerate().all(|(index, byte)| {
            byte.is_ascii_digit() || (matches!(index, 6 | 7) && byte.is_ascii_uppercase())
        })
    }

    pub(crate) fn section(&self) -> SectionId {
        SectionId::at_start_of(&self.0)
    }

    pub(crate) fn subdivision(&self) -> &str {
        &self.as_str()[8..]
    }
}

impl ParcelId {
    pub(crate) fn section(&self) -> SectionId {
        SectionId::at_start_of(&self.0)
    }

    /// Four characters, with their leading zeros.
    pub(crate) fn number(&self) -> &str {
        &self.as_str()[8..]
    }
}

/// A value of `FEUILLE`: a sheet's IDU, after its department if that is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NationalSheetId {
    pub department: Option<Department>,
    pub idu: SheetId,
}

impl NationalSheetId {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Some(idu) = SheetId::parse(text) {
            return Some(Self {
                department: None,
                idu,
            });
        }
        let (department, idu) = text.split_at_checked(2)?;
        Some(Self {
            department: Some(Department::parse(department)?),
            idu: SheetId::parse(idu)?,
        })
    }

    /// The value of `COMMUNE`, which likewise lacks an unknown department.
    pub(crate) fn insee_code(&self) -> String {
        let department = self.department.as_deref().unwrap_or("");
        [department, self.idu.section().commune()].concat()
    }
}

/// An INSEE code, or a longer beginning of a sheet's national id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SheetPrefix {
    department: Department,
    idu: String,
}

impl SheetPrefix {
    /// From a list with commas.
    pub(crate) fn parse_list(list: &str) -> Option<Vec<Self>> {
        let items = list.split(',').map(str::trim);
        let prefixes: Option<Vec<Self>> = items
            .filter(|item| !item.is_empty())
            .map(Self::parse)
            .collect();
        prefixes.filter(|prefixes| !prefixes.is_empty())
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let (department, idu) = text.split_at_checked(2)?;
        let completed = SheetId::parse(&format!("{idu:0<10}"))?;
        if idu.len() < 3 || !completed.is_well_formed() {
            return None;
        }
        Some(Self {
            department: Department::from_code(department)?,
            idu: idu.to_owned(),
        })
    }

    /// The longer of two prefixes is the more particular.
    pub(crate) fn len(&self) -> usize {
        self.idu.len()
    }

    /// Whether it can be the start of a sheet whose IDU starts with `idu`. An unknown department may be any.
    pub(crate) fn may_match(&self, department: Option<Department>, idu: &str) -> bool {
        // The cadastre knows Paris, Lyon and Marseille only by their arrondissements.
        let own = match (self.department.as_str(), self.idu.as_str()) {
            ("75", "056") => "1",
            ("69", "123") => "38",
            ("13", "055") => "2",
            (_, own) => own,
        };
        department.is_none_or(|department| department == self.department)
            && (idu.starts_with(own) || own.starts_with(idu))
    }
}

impl fmt::Display for SheetPrefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.department, self.idu)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_gives_its_parts() {
        let parcel = ParcelId::parse("354012AB0089").unwrap();
        let section = parcel.section();
        assert_eq!(
            [
                section.commune(),
                section.prefix(),
                section.letters(),
                parcel.number()
            ],
            ["354", "012", "AB", "0089"]
        );
        let sheet = SheetId::parse("354012AB03").unwrap();
        assert_eq!((sheet.section(), sheet.subdivision()), (section, "03"));
        assert_eq!(SheetId::parse("354012É03"), None);
    }

    #[test]
    fn a_department_is_taken_as_people_write_it() {
        let code =
            |text| Department::from_user_input(text).map(|department| department.to_string());
        assert_eq!(
            ["1", "2a", "974"].map(|text| code(text).unwrap()),
            ["01", "2A", "97"]
        );
        assert_eq!(["2C", "250", "x"].map(code), [None, None, None]);
    }
}
