//! The fuzz targets. `cargo test` runs them on the inputs in `found/`.

pub use arpent::fuzzing::*;

#[test]
fn what_fuzzing_found_stays_fixed() {
    let mut count = 0;
    for path in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/found"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let (name, data) = (
            path.file_name().unwrap().to_str().unwrap(),
            std::fs::read(&path).unwrap(),
        );
        match name.split('-').next().unwrap() {
            "bzip2" => bzip2(&data),
            "edigeo_records" => edigeo_records(&data),
            "edigeo_lot" => edigeo_lot(&data),
            "edigeo_parsers" => edigeo_parsers(&data),
            "iso8211" => iso8211(&data),
            "sdts_transfer" => sdts_transfer(&data),
            "rings" => rings(&data),
            _ => panic!("{name} does not start with the name of a target"),
        }
        count += 1;
    }
    assert!(count > 0);
}
