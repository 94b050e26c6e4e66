//! What of a sheet is drawn on the map of a report.

use crate::dataset::atlas::{Atlas, Page, Role};
use crate::edigeo::read::Sheet;

pub(super) fn draw(file: &str, sheets: &[Sheet], atlas: &Atlas) {
    for sheet in sheets {
        atlas.add(&Page {
            file,
            sheet: sheet.name.as_deref(),
            tables: &sheet.contents.tables,
            findings: &sheet.findings,
            role_of,
            label_field: "TEX",
        });
    }
}

fn role_of(layer: &str) -> Option<Role> {
    match layer.trim_end_matches("_id") {
        "SUBDSECT" => Some(Role::Outline),
        "PARCELLE" => Some(Role::Parcel),
        "BATIMENT" => Some(Role::Building),
        _ => None,
    }
}
