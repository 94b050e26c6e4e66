//! The polygons that a move could change or run into.

use std::collections::BTreeSet;

use super::moves::{Mosaic, Moves, spans_sheets};
use crate::dataset::Part;
use crate::diag::Result;
use crate::edigeo::fields::{IDU, OBJECT_RID, class_of};
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::PARCEL;
use crate::model::{Bounds, Geometry, GeometryKind};
use crate::topology::pairs::BoxIndex;

pub(super) struct Shape {
    pub sheet: usize,
    pub class: String,
    /// Its class and its id.
    pub name: String,
    pub geometry: Geometry,
}

impl Shape {
    pub(super) fn is_parcel(&self) -> bool {
        self.class == PARCEL
    }
}

/// `reach` is the most that any point moves.
pub(super) fn near(
    moves: &Moves,
    reach: f64,
    mosaic: Mosaic<'_>,
    sheets: &[StoredSheet],
) -> Result<Vec<Shape>> {
    let spots: Vec<Bounds> = moves
        .destinations()
        .map(|to| Bounds::of([to]).widened(reach))
        .collect();
    let moving = BoxIndex::new(spots.iter().copied());
    // An edge sweeps over ground all along its length, however far from the corner that moves.
    let swept = BoxIndex::new(
        spots
            .into_iter()
            .chain(moving_parcels(moves, &moving, reach, sheets)?),
    );
    let mut shapes = Vec::new();
    let mut seen = BTreeSet::new();
    for (sheet, stored) in sheets.iter().enumerate() {
        if moves.is_still(sheet)
            && mosaic.neighbours[sheet]
                .iter()
                .all(|&other| moves.is_still(other))
        {
            continue;
        }
        for part in stored.parts.iter().filter(|part| may_have_areas(part)) {
            let rows = part.load()?;
            let class = class_of(&part.schema.name);
            let ground = if class == PARCEL { &swept } else { &moving };
            let id_columns = [IDU, OBJECT_RID].map(|field| part.schema.position(field));
            for row in (0..rows.len()).filter(|&row| ground.meets(rows.bounds(row))) {
                if spans_sheets(class)
                    && !seen.insert((&stored.scope, rows.wkb(row).map(<[u8]>::to_vec)))
                {
                    continue;
                }
                let Some(geometry) = rows.geometry(row) else {
                    continue;
                };
                let id = id_columns
                    .iter()
                    .find_map(|&column| rows.get_optional(row, column).text());
                let name = format!("{class} {}", id.unwrap_or(""));
                shapes.push(Shape {
                    sheet,
                    class: class.to_owned(),
                    name,
                    geometry,
                });
            }
        }
    }
    Ok(shapes)
}

fn may_have_areas(part: &Part) -> bool {
    use GeometryKind::{Any, MultiPolygon, Polygon};
    part.schema
        .geometry
        .is_some_and(|geometry| matches!(geometry.kind, Any | Polygon | MultiPolygon))
}

fn moving_parcels(
    moves: &Moves,
    moving: &BoxIndex,
    reach: f64,
    sheets: &[StoredSheet],
) -> Result<Vec<Bounds>> {
    let mut found = Vec::new();
    for (_, stored) in sheets
        .iter()
        .enumerate()
        .filter(|&(sheet, _)| !moves.is_still(sheet))
    {
        for part in stored
            .parts
            .iter()
            .filter(|part| class_of(&part.schema.name) == PARCEL)
        {
            let rows = part.load()?;
            let all = (0..rows.len()).map(|row| rows.bounds(row));
            found.extend(
                all.filter(|&bounds| moving.meets(bounds))
                    .map(|bounds| bounds.widened(reach)),
            );
        }
    }
    Ok(found)
}
