//! The sample village, for tests.

use std::io::Cursor;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use super::read::{self, Exchange, ReadOptions, Reading, is_thf};
use crate::dataset::Options;
use crate::model::{Geometry, Vertex};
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

/// The village, with the first `old` that follows `anchor` replaced in the file whose name ends in `suffix`.
pub(crate) fn village_with(suffix: &str, anchor: &str, old: &str, new: &str) -> Vec<File> {
    let mut files = village();
    let file = files
        .iter_mut()
        .find(|file| file.label.ends_with(suffix))
        .unwrap();
    let find = |text: &str, from: usize| {
        from + memchr::memmem::find(&file.bytes[from..], text.as_bytes()).expect(text)
    };
    let start = find(old, find(anchor, 0));
    file.bytes.splice(start..start + old.len(), new.bytes());
    files
}

pub(crate) fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Geometry {
    let corners = [
        (west, south),
        (east, south),
        (east, north),
        (west, north),
        (west, south),
    ];
    Geometry::Polygon(vec![corners.map(|(x, y)| Vertex::new(x, y)).to_vec()])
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
