//! Reads archives with the `edigeo` crate. Prints the seconds that it took, then the parcels in each.

use std::time::Instant;

fn main() -> Result<(), edigeo::EdigeoError> {
    let (start, mut counts) = (Instant::now(), Vec::new());
    for path in std::env::args_os().skip(1) {
        let layers = edigeo::parse(path.as_ref())?.features;
        counts.push(layers.get("PARCELLE_id").map_or(0, Vec::len).to_string());
    }
    println!("{} {}", start.elapsed().as_secs_f64(), counts.join(" "));
    Ok(())
}
