//! What the names of files and folders say of the lots in them.
//!
//! Etalab publishes `edigeo-25354000AB01.tar.bz2`. The DGFiP sends `…_dep25.zip`, which holds
//! `edigeo25354000AB01.tar.bz2`, and local authorities get folders like `com-354`.

use super::ids::{Department, SheetId};

/// A word like `25354000AB01` in a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NamedSheet {
    pub department: Department,
    pub sheet: SheetId,
    /// False for twelve bare digits, which may as well be a date and a time.
    pub is_certain: bool,
}

/// The names in a path, from the innermost out.
pub(crate) fn components(path: &str) -> impl Iterator<Item = &str> {
    path.rsplit(['/', '\\'])
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|character: char| !character.is_ascii_alphanumeric())
}

fn after<'w>(start: &str, word: &'w str) -> Option<&'w str> {
    let (head, rest) = word.split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then_some(rest)
}

fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The sheets that one name speaks of.
pub(crate) fn sheets_in(name: &str) -> impl Iterator<Item = NamedSheet> {
    let is_published = after("edigeo", name).is_some();
    words(name).filter_map(move |word| {
        let word = after("edigeo", word).unwrap_or(word);
        if word.len() != 12 {
            return None;
        }
        let word = word.to_ascii_uppercase();
        let (department, sheet) = word.split_at(2);
        Some(NamedSheet {
            department: Department::from_code(department)?,
            sheet: SheetId::parse(sheet).filter(SheetId::is_well_formed)?,
            is_certain: is_published || !is_number(sheet),
        })
    })
}

/// The `354` of `com-354` or `commune-edigeo-354.tar.bz2`.
pub(crate) fn commune_number_in(name: &str) -> Option<&str> {
    let stem = name.split('.').next()?;
    let number = after("com-", stem).or_else(|| after("commune-edigeo-", stem))?;
    (number.len() == 3 && is_number(number)).then_some(number)
}

/// The department of `…_dep25.zip`, or of a folder that is named after this commune, like `commune-25354`.
pub(crate) fn department_in(name: &str, commune_number: &str) -> Option<Department> {
    let stem = name.split('.').next()?;
    let code = after("commune-", stem).unwrap_or(stem);
    if let Some(start) = code.strip_suffix(commune_number)
        && let Some(department) = Department::from_code(&start.to_ascii_uppercase())
    {
        return Some(department);
    }
    let mut named = words(name).filter_map(|word| {
        // The DGFiP adds a digit for the directorate, which overseas is the department's own third.
        let (code, directorate) = after("dep", word)?.split_at_checked(2)?;
        let department = Department::from_code(&code.to_ascii_uppercase())?;
        (directorate.len() <= 1 && is_number(directorate)).then_some(department)
    });
    let first = named.next()?;
    named.all(|other| other == first).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sheets(name: &str) -> Vec<String> {
        sheets_in(name)
            .map(|named| format!("{} {} {}", named.department, named.sheet, named.is_certain))
            .collect()
    }

    #[test]
    fn a_name_gives_one_department_or_none() {
        let department = |name| department_in(name, "354").map(|found| found.to_string());
        for name in [
            "Commande 1_101_dep25.zip",
            "DEP250",
            "25354",
            "commune-25354.zip",
        ] {
            assert_eq!(department(name).as_deref(), Some("25"), "{name}");
        }
        assert_eq!(department("dep2a").as_deref(), Some("2A"));
        for name in [
            "dep25_dep39.zip",
            "dep2026",
            "depot",
            "com-354",
            "25355",
            "order 12354",
        ] {
            assert_eq!(department(name), None, "{name}");
        }
    }

    #[test]
    fn each_producer_s_name_gives_its_sheet() {
        for name in [
            "edigeo-25354000AB01.tar.bz2",
            "edigeo-cc-25354000ab01",
            "EDIGEO25354000AB01.tar.bz2",
            "25354000AB01",
        ] {
            assert_eq!(sheets(name), ["25 354000AB01 true"], "{name}");
        }
        assert_eq!(sheets("edigeo-674820000101"), ["67 4820000101 true"]);
        assert_eq!(sheets("backup-202601151130"), ["20 2601151130 false"]);
        assert!(sheets("edigeo-2535400AAB01 é").is_empty());
    }
}
