//! `EDGE_MATCH`: mends the borders between sheets by Annex 4.
//!
//! `border` finds each sheet's border points, `pairing` and `corners` those that stand for one corner, and
//! `moves` where every point then goes. `refusals` holds back the moves that would do harm.

mod annex4;
mod border;
mod corners;
mod moves;
mod pairing;
mod refusals;
mod shapes;

pub(crate) use border::Border;

use crate::dataset::{Store, choice};
use crate::diag::{Code, Finding, Result, message};
use crate::edigeo::fields::EDGE_MATCHES;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value};
use corners::Corner;
use moves::Mosaic;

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
    for (sheet, border) in sheets.iter().zip(borders) {
        if border.accuracy.is_none() {
            let message = message!(
                "edge matching needs one SUBDSECT with an outline, EOR, and QUPL or COPL; this sheet is left as it is"
            );
            remarks.push(Finding {
                sheet: sheet.name.clone(),
                ..Finding::new(Code::NOT_EDGE_MATCHED, message).in_file(&sheet.label)
            });
        }
    }
    let neighbours = corners::neighbours(borders);
    let mosaic = Mosaic {
        borders,
        neighbours: &neighbours,
    };
    let mut corners = corners::find(borders, &neighbours);
    let moves = refusals::settle(&mut corners, mosaic, sheets)?;
    if mode == EdgeMatch::Apply {
        moves.apply(sheets, store)?;
    }
    let mut table = Table::new(schema(sheets));
    for corner in &mut corners {
        let member = corner.members[0];
        let start = borders[member.sheet].points[member.point].at;
        if corner.refusal.is_none()
            && moves.destination(member.sheet, start).distance(corner.at) > 0.0
        {
            corner.at = moves.destination(member.sheet, start);
            corner.rule = ON_THIRD_SHEET;
        }
        add_row(&mut table, corner, mode, sheets);
    }
    Ok(table)
}

const ON_THIRD_SHEET: &str = "on the edge of a third sheet, within the tolerance (2.1)";

fn schema(sheets: &[StoredSheet]) -> Schema {
    let number = |name| Field::new(name, FieldType::Real);
    let mut parts = sheets.iter().flat_map(|sheet| &sheet.parts);
    Schema {
        name: EDGE_MATCHES.to_owned(),
        fields: vec![
            Field::text("SHEETS"),
            number("GAP"),
            number("TOLERANCE"),
            number("X"),
            number("Y"),
            Field::text("VERDICT"),
            Field::text("REASON"),
        ],
        geometry: Some(GeometryType::flat(GeometryKind::Point)),
        crs: parts.find_map(|part| part.schema.crs.clone()),
    }
}

fn add_row(table: &mut Table, corner: &Corner, mode: EdgeMatch, sheets: &[StoredSheet]) {
    let name = |sheet: usize| {
        sheets[sheet]
            .name
            .as_deref()
            .unwrap_or(&sheets[sheet].label)
    };
    let names: Vec<&str> = corner
        .members
        .iter()
        .map(|member| name(member.sheet))
        .collect();
    let verdict = match mode {
        _ if corner.refusal.is_some() => "REFUSED",
        _ if corner.gap == 0.0 && corner.rule != ON_THIRD_SHEET => "COINCIDENT",
        EdgeMatch::Apply => "MOVED",
        _ => "MOVABLE",
    };
    let row = table.rows.push([
        Value::Text(&names.join(",")),
        Value::Real(corner.gap),
        Value::Real(corner.tolerance),
        Value::Real(corner.at.x),
        Value::Real(corner.at.y),
        Value::Text(verdict),
        Value::Text(corner.refusal.as_deref().unwrap_or(corner.rule)),
    ]);
    table
        .rows
        .set_geometry(row, &Geometry::Point(corner.at), false);
}
