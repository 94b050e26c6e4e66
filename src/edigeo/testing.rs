//! The sample village, for tests.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use super::read::{self, Exchange, ReadOptions, Reading, is_thf};
use crate::dataset::Options;
use crate::storage::{File, archive};

static VILLAGE: LazyLock<Vec<File>> = LazyLock::new(|| {
    let packed = include_bytes!("../../samples/edigeo-99123000AB01.tar.bz2");
    let mut files = Vec::new();
    archive::walk(
        &mut Cursor::new(packed),
        &Options::default_limits(),
        &mut |mut member| {
            let bytes = member.read(1 << 24)?;
            files.push(File {
                label: member.path,
                bytes,
            });
            Ok(ControlFlow::Continue(()))
        },
    )
    .unwrap();
    files
});

pub(crate) fn village() -> Vec<File> {
    VILLAGE.clone()
}

/// Reads the files of one exchange, and runs every rule if `checks` is set.
pub(crate) fn read(mut files: Vec<File>, checks: bool) -> Reading {
    let thf = files.remove(files.iter().position(|file| is_thf(&file.label)).unwrap());
    let options = ReadOptions {
        department: None,
        charset: None,
        legacy: None,
        checks,
        limits: Options::default_limits(),
    };
    let path = format!("edigeo-99123000AB01/{}", thf.label);
    read::read(Exchange { path, thf, files }, &options)
}

#[test]
fn the_village_is_one_sheet_of_33_parcels() {
    let reading = read(village(), false);
    assert_eq!(
        reading.sheets[0]
            .contents
            .table("PARCELLE")
            .unwrap()
            .rows
            .len(),
        33
    );
}
