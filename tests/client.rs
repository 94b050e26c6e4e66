//! The plugin as the `gdal` crate sees it. `make test` builds it and says where it is.
#![cfg(feature = "client")]

use gdal::Dataset;
use gdal::vector::LayerAccess;

#[test]
fn the_gdal_crate_reads_the_village() {
    let dataset = Dataset::open("samples/edigeo-99123000AB01.tar.bz2").unwrap();
    assert_eq!(dataset.driver().short_name(), "EDIGEO_PCI");
    let mut parcels = dataset.layer_by_name("PARCELLE").unwrap();
    let id = parcels.defn().field_index("ID").unwrap();
    let ids: Vec<String> = parcels
        .features()
        .map(|parcel| parcel.field_as_string(id).unwrap().unwrap())
        .collect();
    assert_eq!((ids.len(), ids[0].as_str()), (33, "99123000AB0001"));
}
