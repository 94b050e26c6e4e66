//! What a check keeps of each sheet's shapes, so that a report can show where its findings lie.
//!
//! A commune is drawn whole. Of a department, only the outlines and what surrounds the worst findings are.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::diag::{Finding, Severity};
use crate::model::{Bounds, Geometry, Table, Vertex};
use crate::storage::lock;
use crate::topology::curves::straightened;

const MAX_WHOLE_SHEETS: usize = 24;
const MAX_DETAILED_SHEETS: usize = 200;
/// For each sheet.
const MAX_PLACES: usize = 20;
const MAX_NEAR_VERTICES: usize = 10_000;
const MAX_VERTICES: usize = 60_000;
/// What surrounds a finding is within this share of its sheet's size: some 80 m.
const SURROUNDINGS: f64 = 0.05;

/// How a layer is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Outline,
    Parcel,
    Building,
    Line,
}

#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub role: Role,
    pub label: String,
    pub paths: Vec<Vec<Vertex>>,
}

/// One sheet or transfer, as a format hands it over.
pub(crate) struct Page<'p> {
    /// The path of its THF or catalog.
    pub file: &'p str,
    pub sheet: Option<&'p str>,
    pub tables: &'p [Table],
    pub findings: &'p [Finding],
    /// `None` for a layer that is not drawn.
    pub role_of: fn(&str) -> Option<Role>,
    /// The field that labels a parcel.
    pub label_field: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Map {
    /// Sorted.
    pub sheets: Vec<String>,
    pub drawings: Vec<Drawing>,
}

/// Pages come from any thread, and the result does not depend on their order.
#[derive(Default)]
pub(crate) struct Atlas(Option<Mutex<Pages>>);

#[derive(Default)]
struct Pages {
    count: usize,
    sheets: Vec<String>,
    outlines: BTreeMap<String, Vec<Drawing>>,
    /// The sheets with the worst findings first.
    near: BTreeMap<(Reverse<Option<Severity>>, String), Vec<Drawing>>,
    far: BTreeMap<String, Vec<Drawing>>,
}

impl Atlas {
    /// By default an atlas keeps nothing.
    pub(crate) fn recording() -> Self {
        Self(Some(Mutex::default()))
    }

    pub(crate) fn add(&self, page: &Page<'_>) {
        let Some(pages) = &self.0 else { return };
        let wants_far = lock(pages).count < MAX_WHOLE_SHEETS;
        let sorted = page.sorted_shapes(wants_far);
        let worst = page.located().map(|finding| finding.severity).max();
        let key = format!("{}/{}", page.file, page.sheet.unwrap_or_default());
        let mut pages = lock(pages);
        pages.count += 1;
        pages.sheets.extend(page.sheet.map(str::to_owned));
        pages
            .outlines
            .entry(key.clone())
            .or_default()
            .extend(sorted.outlines);
        pages
            .near
            .entry((Reverse(worst), key.clone()))
            .or_default()
            .extend(sorted.near);
        if pages.near.len() > MAX_DETAILED_SHEETS {
            pages.near.pop_last();
        }
        pages.far.entry(key).or_default().extend(sorted.far);
        if pages.count > MAX_WHOLE_SHEETS {
            pages.far.clear();
        }
    }

    pub(crate) fn finish(self) -> Map {
        let Some(pages) = &self.0 else {
            return Map::default();
        };
        let mut pages = std::mem::take(&mut *lock(pages));
        pages.sheets.sort();
        let all = pages
            .outlines
            .into_values()
            .chain(pages.near.into_values())
            .chain(pages.far.into_values());
        let mut drawings: Vec<Drawing> = all.flatten().collect();
        drawings.sort_by_key(|drawing| drawing.role);
        Map {
            sheets: pages.sheets,
            drawings,
        }
    }
}

#[derive(Default)]
struct Sorted {
    outlines: Vec<Drawing>,
    near: Vec<Drawing>,
    far: Vec<Drawing>,
}

impl Page<'_> {
    fn located(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.point.is_some())
    }

    fn windows(&self, margin: f64) -> Vec<Bounds> {
        let mut worst_first: Vec<&Finding> = self.located().collect();
        worst_first.sort_by_key(|finding| Reverse(finding.severity));
        let points = worst_first
            .iter()
            .take(MAX_PLACES)
            .filter_map(|finding| finding.point);
        points
            .map(|point| {
                Bounds {
                    min: point,
                    max: point,
                }
                .widened(margin)
            })
            .collect()
    }

    fn sorted_shapes(&self, wants_far: bool) -> Sorted {
        let drawn = || {
            self.tables
                .iter()
                .filter_map(|table| Some((table, (self.role_of)(&table.schema.name)?)))
        };
        let extent = drawn().fold(Bounds::EMPTY, |extent, (table, _)| {
            extent.union(table.rows.extent())
        });
        let size = (extent.max[0] - extent.min[0])
            .max(extent.max[1] - extent.min[1])
            .max(f64::MIN_POSITIVE);
        let windows = self.windows(size * SURROUNDINGS);
        let mut sorted = Sorted::default();
        let mut near_room = MAX_NEAR_VERTICES;
        let mut far_room = if wants_far { MAX_VERTICES } else { 0 };
        for (table, role) in drawn() {
            for row in 0..table.rows.len() {
                let is_near = windows
                    .iter()
                    .any(|window| window.intersects(table.rows.bounds(row)));
                let (list, room) = match role {
                    Role::Outline => (&mut sorted.outlines, &mut { MAX_VERTICES }),
                    _ if is_near && near_room > 0 => (&mut sorted.near, &mut near_room),
                    _ => (&mut sorted.far, &mut far_room),
                };
                if *room > 0
                    && let Some(geometry) = table.rows.geometry(row)
                {
                    *room = room.saturating_sub(geometry.vertex_count());
                    let label = match role {
                        Role::Outline => self.sheet.unwrap_or_default().to_owned(),
                        _ => table.get(row, self.label_field).to_string(),
                    };
                    list.push(Drawing {
                        role,
                        label,
                        paths: paths(&geometry, role, size),
                    });
                }
            }
        }
        sorted
    }
}

/// A department has thousands of outlines, so those keep only their broad shape.
fn paths(geometry: &Geometry, role: Role, sheet_size: f64) -> Vec<Vec<Vertex>> {
    use geo::Simplify;
    let simplified = |path: &[Vertex]| {
        let line: geo::LineString = path.iter().map(|vertex| vertex.xy()).collect();
        line.simplify_idx(sheet_size / 200.0)
            .into_iter()
            .map(|index| path[index])
            .collect()
    };
    let straight = straightened(geometry, sheet_size / 1e5);
    let paths = straight.paths().into_iter();
    paths
        .map(|path| {
            if role == Role::Outline {
                simplified(path)
            } else {
                path.to_vec()
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diag::{Code, Message};
    use crate::model::Schema;

    /// How many shapes are drawn of so many sheets, each a row of 100 with a finding at one end.
    fn drawn(sheets: usize) -> usize {
        let mut table = Table::new(Schema::default());
        for x in (0..100).map(f64::from) {
            let row = table.rows.push([]);
            table.rows.set_geometry(
                row,
                &Geometry::LineString(vec![Vertex::new(x, 0.0), Vertex::new(x + 1.0, 0.0)]),
                false,
            );
        }
        let findings = [Finding::new(Code::SPIKE, Message::verbatim("")).near([0.5, 0.0])];
        let atlas = Atlas::recording();
        for sheet in 0..sheets {
            let file = &sheet.to_string();
            let tables = std::slice::from_ref(&table);
            atlas.add(&Page {
                file,
                sheet: None,
                tables,
                findings: &findings,
                role_of: |_| Some(Role::Line),
                label_field: "",
            });
        }
        atlas.finish().drawings.len()
    }

    #[test]
    fn a_commune_is_drawn_whole_and_a_department_only_around_some_findings() {
        assert_eq!(drawn(MAX_WHOLE_SHEETS), MAX_WHOLE_SHEETS * 100);
        assert_eq!(drawn(MAX_WHOLE_SHEETS + 1), (MAX_WHOLE_SHEETS + 1) * 6);
        assert_eq!(drawn(2 * MAX_DETAILED_SHEETS), MAX_DETAILED_SHEETS * 6);
    }
}
