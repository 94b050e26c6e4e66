//! Brings sheets into `TARGET_CRS`.

use std::sync::Mutex;

use crate::dataset::{Host, Reprojection};
use crate::diag::{Error, Message, Result, message};
use crate::edigeo::layers::Directions;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Batch, Bounds, Crs, Table, Vertex};
use crate::storage::lock;

/// The host's reprojections, which are slow to make and so are kept between uses.
pub(super) struct Reprojections<'h> {
    host: &'h dyn Host,
    idle: Mutex<Vec<Idle>>,
}

struct Idle {
    from: Crs,
    to: Crs,
    reprojection: Box<dyn Reprojection>,
}

impl<'h> Reprojections<'h> {
    pub(super) fn new(host: &'h dyn Host) -> Self {
        Self {
            host,
            idle: Mutex::default(),
        }
    }

    pub(super) fn move_sheet(
        &self,
        sheet: &StoredSheet,
        tables: &mut [Table],
        to: &Crs,
    ) -> Result<()> {
        let Some(from) = &sheet.system.crs else {
            return Err(refusal(
                sheet,
                message!(
                    "TARGET_CRS cannot apply to the unknown system \"{code}\"; name it with SOURCE_CRS",
                    code = sheet.system.code
                ),
            ));
        };
        if from == to {
            return Ok(());
        }
        self.using(from, to, |reprojection| {
            for table in tables
                .iter_mut()
                .filter(|table| table.schema.geometry.is_some())
            {
                table.schema.crs = Some(to.clone());
                move_table(table, reprojection).map_err(|OutOfRange| out_of_range(sheet, table))?;
            }
            Ok(())
        })?
    }

    /// Roughly where a box lies in another system. `None` if the host cannot tell.
    pub(super) fn move_extent(&self, extent: Bounds, from: &Crs, to: &Crs) -> Option<Bounds> {
        let mut corners = [extent.min, extent.max].map(|[x, y]| Vertex::new(x, y));
        let is_moved = self.using(from, to, |reprojection| reprojection.apply(&mut corners));
        is_moved.ok()?.then(|| Bounds::of(&corners))
    }

    fn using<R>(
        &self,
        from: &Crs,
        to: &Crs,
        work: impl FnOnce(&mut dyn Reprojection) -> R,
    ) -> Result<R> {
        let mut taken = match self.take_idle(from, to) {
            Some(idle) => idle,
            None => Idle {
                from: from.clone(),
                to: to.clone(),
                reprojection: self.host.reprojection(from, to)?,
            },
        };
        let result = work(&mut *taken.reprojection);
        lock(&self.idle).push(taken);
        Ok(result)
    }

    fn take_idle(&self, from: &Crs, to: &Crs) -> Option<Idle> {
        let mut idle = lock(&self.idle);
        let index = idle
            .iter()
            .position(|idle| idle.from == *from && idle.to == *to)?;
        Some(idle.swap_remove(index))
    }
}

fn refusal(sheet: &StoredSheet, text: Message) -> Error {
    Error::unsuitable(message!("{file}: {text}", file = sheet.label, text)).in_file(&sheet.label)
}

fn out_of_range(sheet: &StoredSheet, table: &Table) -> Error {
    let layer = &table.schema.name;
    let symptom = || {
        message!(
            "a shape of {layer} lies outside what TARGET_CRS can show",
            layer
        )
    };
    refusal(sheet, sheet.misplacement.clone().unwrap_or_else(symptom))
}

struct OutOfRange;

fn move_table(
    table: &mut Table,
    reprojection: &mut dyn Reprojection,
) -> std::result::Result<(), OutOfRange> {
    if let Some(directions) = Directions::of(&table.schema) {
        for rotation in rotations(&table.rows, reprojection)? {
            directions.turn(&mut table.rows, rotation.row, rotation.degrees);
        }
    }
    table.rows.map_geometries(|_, geometry, _| {
        let mut is_moved = true;
        geometry.for_each_path_mut(&mut |path| is_moved &= reprojection.apply(path));
        if is_moved { Ok(()) } else { Err(OutOfRange) }
    })
}

/// How far the plan turns, counter-clockwise, where a row lies.
struct Rotation {
    row: usize,
    degrees: f64,
}

fn rotations(
    rows: &Batch,
    reprojection: &mut dyn Reprojection,
) -> std::result::Result<Vec<Rotation>, OutOfRange> {
    let mut located = Vec::with_capacity(rows.len());
    let mut probes = Vec::with_capacity(rows.len());
    for row in 0..rows.len() {
        if let Some([x, y]) = rows.bounds(row).centre() {
            located.push(row);
            probes.push([
                Vertex::new(x, y),
                Vertex::new(x + 1.0, y),
                Vertex::new(x, y + 1.0),
            ]);
        }
    }
    if !probes.is_empty() && !reprojection.apply(probes.as_flattened_mut()) {
        return Err(OutOfRange);
    }
    // Eastings alone give the angle, so that it is right in degrees too, whose two axes differ in scale.
    let rotation = |(row, [origin, east, north]): (usize, [Vertex; 3])| Rotation {
        row,
        degrees: (origin.x - north.x).atan2(east.x - origin.x).to_degrees(),
    };
    Ok(located.into_iter().zip(probes).map(rotation).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::testing;

    /// Turns the plan by 30°, and squeezes its northings as degrees of latitude do.
    struct Turning;

    impl Reprojection for Turning {
        fn apply(&mut self, vertices: &mut [Vertex]) -> bool {
            let (sine, cosine) = 30_f64.to_radians().sin_cos();
            for vertex in vertices {
                let north = vertex.x * sine + vertex.y * cosine;
                vertex.x = vertex.x * cosine - vertex.y * sine;
                vertex.y = north * 0.7;
            }
            true
        }
    }

    #[test]
    fn labels_and_symbols_turn_with_the_plan() {
        let reading = testing::read(testing::village(), false);
        for (layer, field) in [("ECRITURE_ATTRIBUT", "ANGLE"), ("SYMBLIM", "ORI")] {
            let before = reading.sheets[0].contents.table(layer).unwrap();
            let mut after = before.clone();
            assert!(move_table(&mut after, &mut Turning).is_ok());
            assert!(!after.rows.is_empty());
            for row in 0..after.rows.len() {
                let [old, new] =
                    [before, &after].map(|table| table.get(row, field).number().unwrap());
                assert!(
                    ((new - old).rem_euclid(360.0) - 30.0).abs() < 1e-3,
                    "{layer} {row}"
                );
            }
        }
    }
}
