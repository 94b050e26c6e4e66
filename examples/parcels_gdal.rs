//! Lists each parcel with its area: `cargo run --features client --example parcels_gdal DATASET`

use anyhow::{Context, Result};
use gdal::vector::{Geometry, LayerAccess};
use gdal::{Dataset, DatasetOptions};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a dataset")?;
    let options = DatasetOptions {
        allowed_drivers: Some(&["EDIGEO_PCI"]),
        ..DatasetOptions::default()
    };
    let dataset = Dataset::open_ex(path, options)?;
    let mut parcels = dataset.layer_by_name("PARCELLE")?;
    let id = parcels.defn().field_index("ID")?;
    for parcel in parcels.features() {
        let area = parcel.geometry().map_or(0.0, Geometry::area);
        println!(
            "{} {area:.0}",
            parcel.field_as_string(id)?.unwrap_or_default()
        );
    }
    Ok(())
}
