//! What the SDTS fuzz targets do with their input.

use super::read::{ReadOptions, Reading, is_catalog, read};
use super::write::{WriteOptions, write};
use crate::dataset::fuzzing::{limits, unbundle};
use crate::diag::Code;
use crate::model::{Contents, Date};
use crate::storage::File;

fn read_transfer(files: &[File]) -> Option<Reading> {
    let catalog = files.iter().find(|file| is_catalog(&file.label))?;
    let options = ReadOptions {
        encoding: None,
        height_unit: None,
        shows_modules: false,
        checks: true,
        limits: limits(),
    };
    Some(read(catalog, &files.iter().collect::<Vec<_>>(), &options))
}

/// Fields and subfields never overlap.
pub fn iso8211(data: &[u8]) {
    let Ok(file) = crate::iso8211::File::parse(data, limits().format_repeat) else {
        return;
    };
    let subfields = file
        .records()
        .flat_map(|record| record.fields())
        .flat_map(|field| field.subfields());
    let read: usize = subfields
        .inspect(|subfield| _ = (subfield.integer(), subfield.real()))
        .map(|it| it.bytes.len())
        .sum();
    assert!(read <= data.len(), "fields overlap");
}

/// Whatever is read and can be written must come back with all its rows.
pub fn sdts_transfer(data: &[u8]) {
    let Some(first) = read_transfer(&unbundle(data)) else {
        return;
    };
    let options = WriteOptions {
        prefix: "FUZZ".to_owned(),
        title: None,
        date: Date::today(),
        scale: None,
        origin: None,
        height_unit: None,
        is_geographic: false,
    };
    let Some(second) = write(&first.contents, &options)
        .ok()
        .and_then(|output| read_transfer(&output.files))
    else {
        return;
    };
    let sizes = |contents: &Contents| {
        contents
            .tables
            .iter()
            .map(|table| table.rows.len())
            .collect::<Vec<_>>()
    };
    let damage = second.findings.iter().find(|finding| finding.is_damage);
    if damage.is_none_or(|finding| finding.code != Code::LIMIT_EXCEEDED) {
        assert_eq!(
            (damage, sizes(&second.contents)),
            (None, sizes(&first.contents))
        );
    }
}
