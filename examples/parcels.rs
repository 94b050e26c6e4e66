//! Lists each parcel with its area, with no GDAL: `cargo run --no-default-features --example parcels DATASET`

use arpent::geo::Area;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give a dataset")?;
    let plan = arpent::open(path)?;
    let parcels = plan.layer("PARCELLE").ok_or("it has no parcel")?;
    for parcel in parcels.features() {
        let parcel = parcel?;
        let id = parcel.get("ID").and_then(|id| id.as_str()).unwrap_or("");
        let area = parcel.geometry().map_or(0.0, |shape| shape.unsigned_area());
        println!("{id} {area:.0}");
    }
    Ok(())
}
