//! The folders that GDAL's own drivers open. A lot that lies in one does not make it ours.

use crate::storage::has_suffix;

/// One such file is enough for its driver.
const DECISIVE: [&str; 8] = [
    ".shp",
    ".dbf",
    ".tab",
    ".mif",
    ".gdbtable",
    ".adf",
    ".zarray",
    ".zgroup",
];

/// Whether another driver opens a folder that holds these files and folders.
pub(super) fn open_folder_of(names: &[impl AsRef<str>]) -> bool {
    let count = |suffix| {
        names
            .iter()
            .filter(|name| has_suffix(name.as_ref(), suffix))
            .count()
    };
    let is_half = |suffix| count(suffix) > 0 && 2 * count(suffix) >= names.len();
    // The CSV driver wants more than half, so a delivery that comes with a list of its sheets stays ours.
    let is_mostly_csv = 2 * count(".csv") > names.len() - count(".csvt");
    DECISIVE.into_iter().any(|suffix| count(suffix) > 0)
        || is_mostly_csv
        || is_half(".fgb")
        || is_half(".parquet")
}

/// Whether another driver opens a zip of this name as it would a folder.
pub(super) fn open_zip_named(name: &str) -> bool {
    [".shp.zip", ".shz", ".gdb.zip", ".gpkg.zip"]
        .iter()
        .any(|suffix| has_suffix(name, suffix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_must_outnumber_the_rest() {
        assert!(open_folder_of(&["a.SHP", "one", "two", "three"]));
        assert!(open_folder_of(&["a.fgb", "source"]));
        assert!(open_folder_of(&[
            "a.csv", "a.csvt", "b.csv", "b.csvt", "lot.zip"
        ]));
        assert!(!open_folder_of(&["sheets.csv", "lot.zip"]));
        assert!(!open_folder_of(&["a.fgb", "one.zip", "two.zip"]));
        assert!(!open_folder_of(&[] as &[&str]));
    }
}
