//! `EDGE_MATCH`: mends the borders between sheets by Annex 4.
//!
//! `border` finds each sheet's border points, `corners` those that stand for one corner, and `moves`
//! decides which corners can be moved, and moves them.

mod annex4;
mod border;
mod corners;
mod moves;

pub(crate) use border::Border;

use crate::dataset::{Store, choice};
use crate::diag::{Code, Finding, Result};
use crate::edigeo::fields::EDGE_MATCHES;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value};

choice! {
    /// Whether the borders between sheets are compared, by Annex 4 of the standard.
    #[non_exhaustive]
    pub enum EdgeMatch {
        /// They are not.
        No = "NO",
        /// The layer `EDGE_MATCHES` says which corners could be brought together.
        Report = "REPORT",
        /// Those corners are also moved.
        Apply = "APPLY",
    }
}

/// Returns the `EDGE_MATCHES` layer.
pub(crate) fn run(
    sheets: &mut [StoredSheet],
    borders: &[Border],
    mode: EdgeMatch,
    store: &Store,
    remarks: &mut Vec<Finding>,
) -> Result<Table> {
    let is_applied = mode == EdgeMatch::Apply;
    for (sheet, _) in sheets
        .iter()
        .zip(borders)
        .filter(|(_, border)| border.survey.is_none())
    {
        let message = "edge matching needs one SUBDSECT with an outline, EOR, and QUPL or COPL; this sheet is left as it is";
        remarks.push(Finding {
            sheet: sheet.name.clone(),
            ..Finding::new(Code::NOT_EDGE_MATCHED, message).in_file(&sheet.label)
        });
    }
    let (mut corners, neighbours) = corners::find(borders);
    let moves = moves::settle(&mut corners, borders, &neighbours, sheets)?;
    if is_applied {
        moves.apply(sheets, store)?;
    }

    let number = |name| Field::new(name, FieldType::Real);
    let fields = vec![
        Field::text("SHEETS"),
        number("GAP"),
        number("TOLERANCE"),
        number("X"),
        number("Y"),
        Field::text("VERDICT"),
        Field::text("REASON"),
    ];
    let crs = sheets
        .iter()
        .flat_map(|sheet| &sheet.parts)
        .find_map(|part| part.schema.crs.clone());
    let mut table = Table::new(Schema {
        name: EDGE_MATCHES.to_owned(),
        fields,
        geometry: Some(GeometryType::flat(GeometryKind::Point)),
        crs,
    });
    for corner in &corners {
        let name = |&(sheet, _): &(usize, usize)| {
            sheets[sheet]
                .name
                .as_deref()
                .unwrap_or(&sheets[sheet].label)
        };
        let names = corner
            .members
            .iter()
            .map(name)
            .collect::<Vec<_>>()
            .join(",");
        let verdict = match (&corner.refusal, corner.gap > 0.0, is_applied) {
            (Some(_), ..) => "REFUSED",
            (None, false, _) => "COINCIDENT",
            (None, true, true) => "MOVED",
            (None, true, false) => "MOVABLE",
        };
        let reason = corner.refusal.as_deref().unwrap_or(corner.rule);
        let [gap, tolerance, x, y] =
            [corner.gap, corner.tolerance, corner.at.x, corner.at.y].map(Value::Real);
        let row = table.rows.push([
            names.as_str().into(),
            gap,
            tolerance,
            x,
            y,
            verdict.into(),
            reason.into(),
        ]);
        table
            .rows
            .set_geometry(row, &Geometry::Point(corner.at), false);
    }
    Ok(table)
}

/// The class of a layer in either schema.
fn class_of(schema: &Schema) -> &str {
    schema.name.strip_suffix("_id").unwrap_or(&schema.name)
}
