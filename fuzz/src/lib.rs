//! What each fuzz target does with its input. `cargo test` runs the same on the inputs in `found/`.

use arpent::dataset::Options;
use arpent::diag::Limits;
use arpent::model::{Contents, Date, Vertex};
use arpent::storage::File;
use arpent::topology::area::{Area, Border};
use arpent::topology::measure::to_geo;
use arpent::topology::partition::Partition;
use arpent::{edigeo, sdts};
use geo::Validation;

fn limits() -> Limits {
    Limits {
        vertices: 20_000,
        findings: 50,
        format_repeat: 200,
        ..Options::default_limits()
    }
}

/// Each file is a line with `@@` and its name, then its content.
fn unbundle(mut data: &[u8]) -> Vec<File> {
    let mut files = Vec::new();
    while let Some(start) = data.windows(3).rposition(|three| three == b"\n@@") {
        let mut parts = data[start + 3..].splitn(2, |&byte| byte == b'\n');
        let label = String::from_utf8_lossy(parts.next().unwrap_or(&[])).into_owned();
        files.push(File {
            label,
            bytes: parts.next().unwrap_or(&[]).to_vec(),
        });
        data = &data[..start];
    }
    files
}

fn read_lot(files: Vec<File>, is_legacy: bool) -> Vec<Contents> {
    let (thfs, files): (Vec<File>, Vec<File>) = files
        .into_iter()
        .partition(|file| edigeo::is_thf(&file.label));
    let Some(thf) = thfs.into_iter().next() else {
        return Vec::new();
    };
    let legacy = is_legacy.then_some(edigeo::LegacyOptions {
        has_label_layers: true,
        font_size_factor: 2.0,
        has_font_family: true,
    });
    let options = edigeo::ReadOptions {
        department: None,
        charset: None,
        legacy,
        checks: true,
        limits: limits(),
    };
    let reading = edigeo::read(
        edigeo::Exchange {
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

fn read_transfer(files: &[File]) -> Option<sdts::Reading> {
    let catalog = files.iter().find(|file| sdts::is_catalog(&file.label))?;
    let options = sdts::ReadOptions {
        encoding: None,
        height_unit: None,
        shows_modules: false,
        checks: true,
        limits: limits(),
    };
    Some(sdts::read(
        catalog,
        &files.iter().collect::<Vec<_>>(),
        &options,
    ))
}

/// The input stands for every file of a lot at once.
pub fn edigeo_records(data: &[u8]) {
    const THF: &str = "BOMT 01:A\nRTYSA03:GTL\nRIDSA01:L\nLONSA01:L\nGNNSA01:X\nGONSA01:X\nQANSA01:X\nDINSA01:X\n\
                       SCNSA01:X\nGDCSN01:1\nGDNSA01:X\nGDISA07:SeTOP_1\nEOMT 00:\n";
    edigeo::files_named_by(data);
    edigeo::announced_name(data);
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
    let options = edigeo::WriteOptions {
        date: Date::today(),
        department: None,
        author: None,
        recipient: None,
        scale: None,
        is_archived: false,
    };
    for contents in read_lot(unbundle(data), data.len().is_multiple_of(4)) {
        let _ = edigeo::write(&contents, &options);
    }
}

pub fn iso8211(data: &[u8]) {
    let Ok(file) = arpent::iso8211::File::parse(data, limits().format_repeat) else {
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
    let options = sdts::WriteOptions {
        prefix: "FUZZ".to_owned(),
        title: None,
        date: Date::today(),
        scale: None,
        origin: None,
        height_unit: None,
        is_geographic: false,
    };
    let Some(second) = sdts::write(&first.contents, &options)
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
    if damage.is_none_or(|finding| finding.code.id != "A001") {
        assert_eq!(
            (damage, sizes(&second.contents)),
            (None, sizes(&first.contents))
        );
    }
}

/// Each byte is a point of a small grid, where touching and crossing are likely, and 255 ends an arc.
pub fn rings(data: &[u8]) {
    let point = |&byte: &u8| Vertex::new(f64::from(byte / 16), f64::from(byte % 16));
    let arcs: Vec<Vec<Vertex>> = data[..data.len().min(48)]
        .split(|&byte| byte == 255)
        .map(|arc| arc.iter().map(point).collect())
        .collect();
    let borders: Vec<Border<'_>> = arcs
        .iter()
        .filter(|arc| arc.len() > 1)
        .map(|vertices| Border { vertices, face: 0 })
        .collect();
    let area = Area::inside(&borders, 0.1);
    let polygons: Vec<_> = area.polygons.iter().collect();
    for polygon in to_geo(&polygons) {
        assert_eq!(polygon.check_validation(), Ok(()), "{polygon:?}");
    }
    assert!(
        !Partition::of(&polygons).is_set_aside.contains(&true),
        "the parts overlap: {polygons:?}"
    );
    let raw: Vec<_> = arcs.into_iter().map(|ring| vec![ring]).collect();
    Partition::of(&raw.iter().collect::<Vec<_>>());
}

#[test]
fn what_fuzzing_found_stays_fixed() {
    let mut count = 0;
    for path in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/found"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let (name, data) = (
            arpent::storage::file_name(&path),
            std::fs::read(&path).unwrap(),
        );
        match name.split('-').next().unwrap() {
            "edigeo_records" => edigeo_records(&data),
            "edigeo_lot" => edigeo_lot(&data),
            "iso8211" => iso8211(&data),
            "sdts_transfer" => sdts_transfer(&data),
            "rings" => rings(&data),
            _ => panic!("{name} does not start with the name of a target"),
        }
        count += 1;
    }
    assert!(count > 0);
}
