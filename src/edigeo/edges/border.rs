//! The points that a sheet has on its outline.

use foldhash::HashMap;

use super::annex4::Survey;
use super::class_of;
use crate::edigeo::fields::LABELS;
use crate::edigeo::standard::{COMMUNE, LABEL_CLASS, PARCEL, SECTION, SHEET};
use crate::model::{Bounds, Table, Vertex};
use crate::topology::measure::{Boundary, Foot};
use crate::topology::pairs::BoxIndex;

/// A point this near a line, in metres, is on it: §7.5 keeps other points 10 cm away.
pub(crate) const ON_LINE: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub at: Vertex,
    /// Where it is along the outline.
    pub foot: Foot,
    /// A corner of the outline or of a parcel. Other points only follow these.
    pub is_corner: bool,
    pub is_on_parcel: bool,
}

#[derive(Default)]
pub(crate) struct Border {
    /// `None` for a sheet that cannot take part, which then has no points.
    pub survey: Option<Survey>,
    pub outline: Boundary,
    /// In their order along the outline.
    pub points: Vec<Point>,
    /// Of the points that are corners.
    pub index: BoxIndex,
}

impl Border {
    pub(crate) fn of(tables: &[Table]) -> Option<Self> {
        let sheet = tables
            .iter()
            .find(|table| class_of(&table.schema) == SHEET)
            .filter(|table| table.rows.len() == 1)?;
        let code = |name| sheet.get(0, name).text().unwrap_or("").trim();
        let survey = Survey::of(sheet.get(0, "EOR").number(), code("QUPL"), code("COPL"))?;
        let outline = Boundary::of(&sheet.rows.geometry(0)?);
        let (mut points, mut known) = (Vec::<Point>::new(), HashMap::default());
        for Table { schema, rows } in tables {
            let class = class_of(schema);
            if [COMMUNE, SECTION, LABELS, LABEL_CLASS].contains(&class) {
                continue;
            }
            for row in
                (0..rows.len()).filter(|&row| outline.may_meet(rows.bounds(row).widened(ON_LINE)))
            {
                let Some(geometry) = rows.geometry(row) else {
                    continue;
                };
                for &at in geometry.paths().into_iter().flatten() {
                    let number = *known.entry(at.key()).or_insert_with(|| {
                        let foot = outline.nearest(at, ON_LINE)?;
                        points.push(Point {
                            at,
                            foot,
                            is_corner: false,
                            is_on_parcel: false,
                        });
                        Some(points.len() - 1)
                    });
                    if let Some(point) = number.map(|number| &mut points[number]) {
                        point.is_on_parcel |= class == PARCEL;
                        point.is_corner |= class == PARCEL || class == SHEET;
                    }
                }
            }
        }
        points.sort_by(|a, b| {
            a.foot
                .ring
                .cmp(&b.foot.ring)
                .then(a.foot.along.total_cmp(&b.foot.along))
                .then(a.at.sweep_order(b.at))
        });
        let index = BoxIndex::new(
            points
                .iter()
                .map(|point| Bounds::of(point.is_corner.then_some(&point.at))),
        );
        Some(Self {
            survey: Some(survey),
            outline,
            points,
            index,
        })
    }

    /// The nearest corner within reach.
    pub(crate) fn corner_near(&self, at: Vertex, reach: f64) -> Option<usize> {
        let near = self.index.search(Bounds::of([&at]).widened(reach));
        let gaps = near
            .map(|number| (self.points[number].at.distance(at), number))
            .filter(|&(gap, _)| gap <= reach);
        gaps.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, number)| number)
    }
}
