//! What of a sheet is drawn on the map of a report.

use crate::dataset::atlas::{Atlas, Page, Role};
use crate::diag::Finding;
use crate::edigeo::fields::class_of;
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::{PARCEL, SHEET};
use crate::model::Table;

pub(super) fn draw(sheet: &StoredSheet, tables: &[Table], findings: &[Finding], atlas: &Atlas) {
    atlas.add(&Page {
        file: &sheet.label,
        sheet: sheet.name.as_deref(),
        tables,
        findings,
        role_of,
        label_field: "TEX",
    });
}

fn role_of(layer: &str) -> Option<Role> {
    match class_of(layer) {
        SHEET => Some(Role::Outline),
        PARCEL => Some(Role::Parcel),
        "BATIMENT" => Some(Role::Building),
        _ => None,
    }
}
