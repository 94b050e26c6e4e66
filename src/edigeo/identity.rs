//! Works out which sheet of which commune a lot is (§7.10). No record names the department.

use super::fields::IDU;
use super::ids::Department;
use super::lot::Lot;
use super::standard::{COMMUNE, PARCEL, SECTION, SHEET};

pub(crate) struct Identity {
    pub department: Option<String>,
    /// The three digits of the commune within its department.
    pub commune: Option<String>,
    /// The `FEUILLE` of the lot.
    pub sheet: Option<String>,
    /// What every UID starts with: the lots that share it may share objects.
    pub scope: String,
}

impl Identity {
    /// `path` is that of the THF, through any archives.
    pub(crate) fn of(lot: &Lot<'_>, path: &str, department: Option<&str>) -> Self {
        let ids = |class| {
            lot.objects_of(class)
                .filter_map(|(_, object)| lot.value(object, IDU).text())
                .map(str::trim)
        };
        // A lot may hold several sheets. Its name ends like the one that it is about.
        let is_own = |id: &&str| {
            id.get(6..)
                .is_some_and(|end| lot.header.name.ends_with(end))
        };
        let sheet = ids(SHEET)
            .filter(|id| id.len() == 10)
            .min_by_key(|id| !is_own(id));
        let mut any_id = sheet
            .into_iter()
            .chain([PARCEL, COMMUNE, SECTION].into_iter().flat_map(ids));
        let commune = any_id.find_map(|id| {
            id.get(..3)
                .filter(|code| code.bytes().all(|byte| byte.is_ascii_digit()))
        });

        let named = commune.and_then(|commune| sheet_in_path(path, commune));
        let department = department
            .or(named.as_ref().map(|name| &name[..2]))
            .map(str::to_owned);
        let from_thf = || {
            Some(format!(
                "{}{}",
                commune?,
                sheet_in_thf_name(lot.header.place.source.name())?
            ))
        };
        let sheet = sheet
            .map(str::to_owned)
            .or_else(from_thf)
            .or_else(|| named.map(|name| name[2..].to_owned()));

        let scope = match (&department, commune) {
            (Some(department), Some(commune)) => format!("{department}{commune}"),
            // The commune's name stands in for the department, to keep apart two communes with one number.
            (None, Some(commune)) => {
                let name = lot
                    .objects_of(COMMUNE)
                    .find_map(|(_, object)| lot.value(object, "TEX2").text());
                format!(
                    "{commune}-{:04x}",
                    crc32fast::hash(name.unwrap_or("").trim().as_bytes()) & 0xffff
                )
            }
            (_, None) => lot.header.name.to_owned(),
        };
        let sheet = sheet.map(|sheet| format!("{}{sheet}", department.as_deref().unwrap_or("")));
        Self {
            department,
            commune: commune.map(str::to_owned),
            sheet,
            scope,
        }
    }

    /// The pieces of the UID of the object with this key.
    pub(crate) fn uid<'b>(&'b self, key: &'b str) -> [&'b str; 3] {
        [&self.scope, ":", key]
    }

    /// An IDU with the department in front, if that is known.
    pub(crate) fn national(&self, idu: &str) -> String {
        [self.department.as_deref().unwrap_or(""), idu.trim()].concat()
    }
}

/// The innermost name like `25354000AB01` in a path whose commune is the given one.
fn sheet_in_path(path: &str, commune: &str) -> Option<String> {
    let words = path
        .rsplit(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| word.len() == 12);
    words.map(str::to_ascii_uppercase).find(|word| {
        Department::from_code(&word[..2]).is_some()
            && &word[2..5] == commune
            && is_sheet_suffix(&word[5..])
    })
}

/// `E000AB01.THF` gives `000AB01` (§2.1).
fn sheet_in_thf_name(name: &str) -> Option<String> {
    let name = name.to_ascii_uppercase();
    name.strip_prefix('E')?
        .strip_suffix(".THF")
        .filter(|suffix| is_sheet_suffix(suffix))
        .map(str::to_owned)
}

/// Prefix, section and subdivision.
fn is_sheet_suffix(text: &str) -> bool {
    let fits = |(rank, byte): (usize, u8)| {
        byte.is_ascii_digit() || (matches!(rank, 3 | 4) && byte.is_ascii_uppercase())
    };
    text.len() == 7 && text.bytes().enumerate().all(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_department_comes_from_a_name_whose_commune_agrees() {
        let department = |path| sheet_in_path(path, "354").map(|name| name[..2].to_owned());
        assert_eq!(
            department("in/edigeo-25354000AB01.tar.bz2/E000AB01.THF").as_deref(),
            Some("25")
        );
        assert_eq!(
            department("edigeo-39354000AB01/edigeo-cc-2a354000ab01/x.thf").as_deref(),
            Some("2A")
        );
        assert_eq!(department("edigeo-25355000AB01/E000AB01.THF"), None);
        assert_eq!(department("commune-25354/E000AB01.THF"), None);
    }
}
