//! What the SDTS fuzz targets do with their input.

use super::testing::{checking, read_files, written};
use super::write::WriteOptions;
use crate::dataset::fuzzing::{limits, unbundle};
use crate::diag::Code;
use crate::model::Contents;

/// Fields and subfields never overlap.
pub fn iso8211(data: &[u8]) {
    let Ok(file) = crate::iso8211::File::parse(data, limits().format_repeat) else {
        return;
    };
    let mut bytes_read = 0;
    for field in file.records().flat_map(|record| record.fields()) {
        for subfield in field.subfields() {
            std::hint::black_box((subfield.integer(), subfield.real()));
            bytes_read += subfield.bytes.len();
        }
    }
    assert!(bytes_read <= data.len(), "fields overlap");
}

/// Whatever is read and can be written must come back with all its rows.
pub fn sdts_transfer(data: &[u8]) {
    let options = checking(limits());
    let Some(first) = read_files(&unbundle(data), &options) else {
        return;
    };
    let expected = row_counts(&first.contents);
    let Ok(copy) = written(first.contents, &WriteOptions::default()) else {
        return;
    };
    let second = read_files(&copy.files, &options).expect("a catalog is written");
    let damage = second.findings.iter().find(|finding| finding.is_damage);
    if damage.is_none_or(|finding| finding.code != Code::LIMIT_EXCEEDED) {
        assert_eq!(damage, None);
        assert_eq!(row_counts(&second.contents), expected);
    }
}

fn row_counts(contents: &Contents) -> Vec<usize> {
    let tables = contents.tables.iter();
    tables.map(|table| table.rows.len()).collect()
}
