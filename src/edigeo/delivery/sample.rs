//! Lets one sheet of each commune through, and counts the others by their names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use crate::edigeo::file_names::{NamedSheet, components, sheets_in};
use crate::edigeo::ids::{Department, SheetId};
use crate::storage::lock;

#[derive(Debug, Default)]
pub(super) struct Sample {
    /// `DEPARTEMENT`, which overrules what names say.
    department: Option<Department>,
    by_commune: Mutex<BTreeMap<String, Named>>,
}

#[derive(Debug)]
struct Named {
    /// The one that is read.
    first: SheetId,
    all: BTreeSet<SheetId>,
}

impl Sample {
    pub(super) fn new(department: Option<Department>) -> Self {
        Self {
            department,
            ..Self::default()
        }
    }

    /// False for a file or folder that is named after a further sheet of a commune already seen.
    pub(super) fn admits(&self, label: &str) -> bool {
        let Some(named) = components(label).find_map(only_sheet_in) else {
            return true;
        };
        let department = self.department.unwrap_or(named.department);
        let code = format!("{department}{}", named.sheet.section().commune());
        let mut by_commune = lock(&self.by_commune);
        let commune = by_commune.entry(code).or_insert_with(|| Named {
            first: named.sheet,
            all: BTreeSet::new(),
        });
        commune.all.insert(named.sheet);
        commune.first == named.sheet
    }

    /// The sheets that names spoke of, by INSEE code.
    pub(super) fn named_sheets(&self) -> BTreeMap<String, BTreeSet<SheetId>> {
        lock(&self.by_commune)
            .iter()
            .map(|(code, named)| (code.clone(), named.all.clone()))
            .collect()
    }
}

/// Two sheets in one name may be the ends of a range.
fn only_sheet_in(name: &str) -> Option<NamedSheet> {
    let mut sheets = sheets_in(name).filter(|named| named.is_certain);
    let first = sheets.next()?;
    match sheets.next() {
        Some(_) => None,
        None => Some(first),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_sheet_of_each_commune_is_read_and_all_are_counted() {
        let sample = Sample::new(None);
        for (label, is_read) in [
            ("edigeo-25354000AB01.tar.bz2", true),
            ("edigeo-25354000AK01.tar.bz2", false),
            ("edigeo-25354000AB01.tar.bz2/E000AB01.THF", true),
            ("edigeo-39354000AK01.tar.bz2", true),
            ("com-354/E000ZB01.THF", true),
            ("25354000ZB01 to 25999000ZZ01.zip", true),
        ] {
            assert_eq!(sample.admits(label), is_read, "{label}");
        }
        let named = sample.named_sheets();
        assert_eq!(named["25354"].len(), 2);
        assert_eq!(named["39354"].len(), 1);
    }
}
