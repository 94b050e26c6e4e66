//! The sheets that `COMMUNES` asks for.

use std::path::Path;
use std::sync::Arc;

use super::sample::Sample;
use crate::diag::{Error, Result, message};
use crate::edigeo::file_names::{commune_number_in, components, sheets_in};
use crate::edigeo::identity::Identity;
use crate::edigeo::ids::{Department, NationalSheetId, SheetId, SheetPrefix};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::sheet::StoredSheet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Empty when every sheet is wanted.
    wanted: Vec<SheetPrefix>,
    /// `DEPARTEMENT`, which overrules what names say.
    department: Option<Department>,
    /// Set when communes are only being listed.
    pub(super) sample: Option<Arc<Sample>>,
}

impl Selection {
    pub(crate) fn of(options: &OpenOptions) -> Self {
        Self {
            wanted: options.communes.clone(),
            department: options.read.department,
            sample: None,
        }
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.wanted.is_empty()
    }

    /// False only when names prove that the file or folder at this path holds no wanted sheet.
    pub(crate) fn may_hold(&self, label: &str) -> bool {
        self.is_everything()
            || components(label)
                .find_map(|name| self.judge(name))
                .unwrap_or(true)
    }

    /// `None` for a name that says nothing.
    fn judge(&self, name: &str) -> Option<bool> {
        if let Some(number) = commune_number_in(name) {
            return Some(self.may_match(self.department, number));
        }
        let mut sheets = sheets_in(name).filter(|named| named.is_certain);
        let named = sheets.next()?;
        // Two sheets in one name may be the ends of a range.
        if sheets.next().is_some() {
            return Some(true);
        }
        let department = self.department.unwrap_or(named.department);
        Some(self.may_match(Some(department), named.sheet.as_str()))
    }

    /// Whether a sheet whose IDU starts like this may be wanted. An unknown department may be any.
    fn may_match(&self, department: Option<Department>, idu: &str) -> bool {
        self.wanted
            .iter()
            .any(|prefix| prefix.may_match(department, idu))
    }

    /// False only when its content proves that a lot is not wanted. Damage may hide what a lot is, and
    /// another lot may yet tell its department.
    pub(super) fn may_want(&self, lot: &Identity) -> bool {
        self.is_everything()
            || lot.commune.is_none()
            || self.wanted.iter().any(|prefix| lot.may_start_with(prefix))
    }

    pub(super) fn wants(&self, lot: &Identity) -> bool {
        self.wanted.iter().any(|prefix| starts_with(lot, prefix))
    }

    pub(super) fn wants_sheet(&self, department: Option<Department>, idu: &SheetId) -> bool {
        self.may_match(department, idu.as_str())
    }

    /// Fails if a code matches neither a sheet that was read nor one that is reported as damaged.
    pub(super) fn refuse_unmatched(
        &self,
        sheets: &[StoredSheet],
        damaged: &[NationalSheetId],
        root: &Path,
    ) -> Result<()> {
        let is_matched = |prefix: &SheetPrefix| {
            sheets
                .iter()
                .any(|sheet| starts_with(&sheet.identity, prefix))
                || damaged
                    .iter()
                    .any(|id| prefix.may_match(id.department, id.idu.as_str()))
        };
        let unmatched: Vec<&SheetPrefix> = self
            .wanted
            .iter()
            .filter(|prefix| !is_matched(prefix))
            .collect();
        if unmatched.is_empty() {
            return Ok(());
        }
        let may_be_it = |sheet: &&StoredSheet| {
            unmatched
                .iter()
                .any(|prefix| sheet.identity.may_start_with(prefix))
        };
        let advice = match sheets.iter().find(may_be_it) {
            Some(sheet) => message!(
                "Nothing tells the department of {file}: set the open option DEPARTEMENT",
                file = sheet.label
            ),
            None => message!("Give INSEE codes, not postal codes"),
        };
        let codes: Vec<String> = unmatched.iter().map(ToString::to_string).collect();
        Err(Error::bad_option(message!(
            "{root}: COMMUNES asks for {codes}, but no sheet has an id that starts so. {advice}.",
            root = root.display(),
            codes = codes.join(", "),
            advice
        )))
    }
}

/// Beyond doubt, so never for a lot whose department is unknown.
fn starts_with(lot: &Identity, prefix: &SheetPrefix) -> bool {
    lot.department.is_some() && lot.may_start_with(prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selection(list: &str, department: &str) -> Selection {
        Selection {
            wanted: SheetPrefix::parse_list(list).unwrap(),
            department: Department::from_code(department),
            sample: None,
        }
    }

    #[test]
    fn only_a_name_that_proves_it_rules_a_file_out() {
        let selection = selection("25354, 39001000a", "");
        for label in [
            "edigeo-25354000AB01.tar.bz2",
            "a/edigeo39001000AK02.tar.bz2",
            "com-354/E000AB01.THF",
            "com-999/edigeo-25354000AB01/E000AB01.THF",
            "dep70.zip",
            "25110",
            "backup-202601151130",
            "25001000AB01 to 25999000ZZ01.zip",
        ] {
            assert!(selection.may_hold(label), "{label}");
        }
        for label in [
            "edigeo-25355000AB01.tar.bz2",
            "edigeo-39354000AB01/E000AB01.THF",
            "edigeo-39001000ZB01",
            "a/com-355/",
        ] {
            assert!(!selection.may_hold(label), "{label}");
        }
    }

    #[test]
    fn the_option_overrules_the_department_in_a_name() {
        assert!(selection("39354", "39").may_hold("edigeo-25354000AB01"));
        assert!(!selection("25354", "39").may_hold("edigeo-25354000AB01"));
    }

    #[test]
    fn each_code_must_match_a_sheet() {
        let sheets = [StoredSheet::example("a", "75103000AO01", 0.0)];
        assert!(
            selection("75056", "")
                .refuse_unmatched(&sheets, &[], Path::new(""))
                .is_ok()
        );
        let error = selection("75103,75003", "").refuse_unmatched(&sheets, &[], Path::new(""));
        assert!(error.unwrap_err().to_string().contains("for 75003, but"));
    }
}
