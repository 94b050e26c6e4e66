//! Makes the ten files of one sheet.

mod dictionary;
mod header;
mod rounding;
mod schema;
mod tiling;
mod vectors;

pub(super) use header::is_written_by_arpent;

use super::notes::Notes;
use super::options::WriteOptions;
use super::plan::{Plan, Sheet};
use crate::diag::{Message, message};
use crate::model::{Bounds, Geometry};
use crate::storage::File;
use tiling::Shapes;

/// The ids of the subsets that others point into.
const SCHEMA: &str = "SeSD";
const DICTIONARY: &str = "SeNM";
const QUALITY: &str = "SeQL";

struct Extent {
    bounds: Bounds,
    /// The lowest and the highest, unless all are zero.
    heights: Option<[f64; 2]>,
}

impl Extent {
    fn of<'g>(shapes: impl Iterator<Item = &'g Geometry>) -> Self {
        let mut bounds = Bounds::EMPTY;
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for shape in shapes {
            shape.for_each_path(&mut |path| {
                bounds = bounds.union(Bounds::of(path));
                for vertex in path {
                    low = low.min(vertex.z);
                    high = high.max(vertex.z);
                }
            });
        }
        let has_heights = low <= high && [low, high] != [0.0; 2];
        Self {
            bounds,
            heights: has_heights.then_some([low, high]),
        }
    }
}

/// The THF comes first.
pub(super) fn write(
    plan: &Plan<'_>,
    sheet: &Sheet,
    options: &WriteOptions,
    notes: &mut Notes,
) -> Vec<File> {
    let shapes = Shapes::of(plan, sheet, options.decimals, notes);
    let extent = Extent::of(
        sheet
            .members
            .iter()
            .filter_map(|&member| shapes.get(member)),
    );
    if extent.heights.is_some() {
        notes.name(
            message!(
                "these sheets are written with their heights, which the cadastre does not take"
            ),
            Message::verbatim(&sheet.name),
        );
    }
    let mut files = vec![
        header::exchange(sheet, options),
        header::general(sheet, &extent),
        header::geodesy(sheet, plan.reference, &extent),
        dictionary::write(plan, sheet),
        schema::write(plan, sheet),
    ];
    files.extend(vectors::write(
        plan,
        sheet,
        &shapes,
        extent.heights.is_some(),
    ));
    files
}
