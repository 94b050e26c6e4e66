//! What the EDIGÉO fuzz targets do with their input.

use super::layers::LegacyOptions;
use super::read::{Exchange, ReadOptions, files_named_by, is_thf, read};
use super::record::announced_name;
use super::write::{WriteOptions, write};
use crate::dataset::fuzzing::{limits, unbundle};
use crate::dataset::{Dataset, Standalone, Store};
use crate::model::{Contents, Date};
use crate::storage::File;

fn read_lot(files: Vec<File>, is_legacy: bool) -> Vec<Contents> {
    let (thfs, files): (Vec<File>, Vec<File>) =
        files.into_iter().partition(|file| is_thf(&file.label));
    let Some(thf) = thfs.into_iter().next() else {
        return Vec::new();
    };
    let legacy = is_legacy.then_some(LegacyOptions {
        has_label_layers: true,
        font_size_factor: 2.0,
        has_font_family: true,
        recodes_to_utf8: true,
        sorts_for_qgis: true,
    });
    let options = ReadOptions {
        department: None,
        charset: None,
        legacy,
        checks: true,
        limits: limits(),
    };
    let reading = read(
        Exchange {
            path: "edigeo-25123000AB01".to_owned(),
            thf,
            files,
        },
        &options,
    );
    reading
        .sheets
        .into_iter()
        .map(|sheet| sheet.contents)
        .collect()
}

/// The input stands for every file of a lot at once.
pub fn edigeo_records(data: &[u8]) {
    const THF: &str = "BOMT 01:A\nRTYSA03:GTL\nRIDSA01:L\nLONSA01:L\nGNNSA01:X\nGONSA01:X\nQANSA01:X\nDINSA01:X\n\
                       SCNSA01:X\nGDCSN01:1\nGDNSA01:X\nGDISA07:SeTOP_1\nEOMT 00:\n";
    files_named_by(data);
    announced_name(data);
    let file = |label: String, bytes: &[u8]| File {
        label,
        bytes: bytes.to_vec(),
    };
    let others = ["GEN", "GEO", "QAL", "DIC", "SCD", "VEC"]
        .map(|extension| file(format!("LX.{extension}"), data));
    read_lot(
        [file("L.THF".to_owned(), THF.as_bytes())]
            .into_iter()
            .chain(others)
            .collect(),
        false,
    );
}

/// Whatever is read is also written, which may refuse it but must not panic.
pub fn edigeo_lot(data: &[u8]) {
    let options = WriteOptions::new(Date::today());
    let host = Standalone::default();
    for contents in read_lot(unbundle(data), data.len().is_multiple_of(4)) {
        if let Ok(dataset) = Dataset::of(contents, &Store::new(&host)) {
            let _ = write(&dataset, &options, &host, &|_| Ok(()));
        }
    }
}
