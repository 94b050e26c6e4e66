//! Compares one commune, or the few that exchanged ground. Only one class is in memory at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::class::Class;
use super::coverage::{Coverage, Gap};
use super::event::Event;
use super::identical::{self, Tally};
use super::matcher::{Matcher, Object};
use super::piece::Piece;
use super::place::Sheet;
use super::plane::Plane;
use super::row::Row;
use super::setting::Setting;
use super::shape::Shape;
use super::side::{Pair, Side};
use super::{likeness, lineage};
use crate::dataset::Part;
use crate::diag::Result;
use crate::edigeo::standard::{PARCEL, SHEET};
use crate::model::{Batch, Bounds, Schema};

/// What changed in a zone.
#[derive(Default)]
pub(super) struct Outcome {
    pub changes: Vec<Part>,
    /// The lone sheets whose ground the other side has under other names.
    pub replaced: BTreeSet<Sheet>,
    /// Where the parcels are that have no counterpart here. Another commune may have it.
    pub strays: Pair<Vec<Bounds>>,
}

pub(super) fn compare(
    pieces: &[&Piece],
    coverage: &Coverage,
    schema: &Arc<Schema>,
    setting: &Setting<'_>,
) -> Result<Outcome> {
    let mut zone = Zone {
        pieces,
        coverage,
        setting,
        plane: None,
        tally: Tally::default(),
        traced: BTreeSet::new(),
        outlines: Pair::default(),
        outcome: Outcome::default(),
    };
    for class in 0..setting.classes.len() {
        setting.host.keep_going()?;
        let changes = zone.compare_class(class)?;
        if !changes.is_empty() {
            let part = Part::new(Arc::clone(schema), changes, &setting.store)?;
            zone.outcome.changes.push(part);
        }
    }
    Ok(zone.outcome)
}

struct Zone<'z> {
    pieces: &'z [&'z Piece],
    coverage: &'z Coverage,
    setting: &'z Setting<'z>,
    /// Set by the first shape that is met.
    plane: Option<Plane>,
    tally: Tally,
    /// The lone sheets most of whose parcels have a counterpart.
    traced: BTreeSet<Sheet>,
    /// Those of the sheets. Only loaded if some are traced.
    outlines: Pair<Vec<Shape>>,
    outcome: Outcome,
}

/// The pieces of one class, in memory.
struct Loaded<'z>(Vec<(&'z Piece, Arc<Batch>)>);

impl<'z> Loaded<'z> {
    fn rows(&self, side: Side, setting: &'z Setting<'_>) -> Vec<Row<'_>> {
        let mut rows = Vec::new();
        for (piece, batch) in self.0.iter().filter(|(piece, _)| piece.side == side) {
            if let Some(source) = &setting.classes[piece.class].sources[side] {
                rows.extend(Row::all(batch, &source.columns, piece.commune));
            }
        }
        rows
    }
}

impl<'z> Zone<'z> {
    fn load(&self, class: Option<usize>) -> Result<Loaded<'z>> {
        let pieces = self
            .pieces
            .iter()
            .filter(|piece| Some(piece.class) == class);
        let batches = pieces.map(|&piece| Ok((piece, piece.load()?)));
        batches.collect::<Result<_>>().map(Loaded)
    }

    fn compare_class(&mut self, index: usize) -> Result<Batch> {
        let class = &self.setting.classes[index];
        let loaded = self.load(Some(index))?;
        let rows = Pair::from_fn(|side| loaded.rows(side, self.setting));
        let left = identical::remove(&rows, |pair| self.tally.count(pair));

        let plane = self.plane(&rows);
        let mut matcher = Matcher::new(&left, plane);
        matcher.match_same_shapes();
        for found in matcher.matches() {
            self.tally
                .count(matcher.rows(Pair::from_fn(|side| found.members[side][0])));
        }
        if class.has_lineage() {
            lineage::trace(&mut matcher);
        } else {
            likeness::trace(&mut matcher, self.tally.trusts_uids());
        }
        if class.name == PARCEL {
            self.trace_sheets(&rows, &matcher, plane)?;
        }

        let mut changes = Batch::default();
        for event in self.events(class, &matcher) {
            event.write(class, self.setting.is_geographic, &mut changes);
        }
        Ok(changes)
    }

    fn plane(&mut self, rows: &Pair<Vec<Row<'_>>>) -> Plane {
        if self.plane.is_none() {
            let mut bounds = rows.new.iter().chain(&rows.old).map(Row::bounds);
            self.plane = bounds
                .find(|it| !it.is_empty())
                .map(|it| self.setting.plane(it));
        }
        self.plane.unwrap_or(Plane::METRIC)
    }

    /// Tells, by their parcels, the lone sheets that were renamed or divided anew from those that are missing.
    fn trace_sheets(
        &mut self,
        parcels: &Pair<Vec<Row<'_>>>,
        matcher: &Matcher<'_>,
        plane: Plane,
    ) -> Result<()> {
        let strays: Pair<Vec<&Object<'_>>> = Pair::from_fn(|side| {
            matcher
                .free(side)
                .map(|it| matcher.object(side, it))
                .collect()
        });
        for side in Side::BOTH {
            self.outcome.strays[side] = strays[side].iter().map(|it| it.row.bounds()).collect();
            let lost = self.count_on_lone_sheets(side, strays[side].iter().map(|it| &it.row));
            for (sheet, total) in self.count_on_lone_sheets(side, parcels[side].iter()) {
                if 2 * lost.get(&sheet).copied().unwrap_or(0) < total {
                    self.traced.insert(sheet);
                }
            }
        }
        if self.traced.is_empty() {
            return Ok(());
        }
        let outlines = self.load(self.setting.position(SHEET))?;
        self.outcome.replaced.clone_from(&self.traced);
        for side in Side::BOTH {
            let rows = outlines.rows(side.other(), self.setting);
            let sound = rows.iter().filter(|row| !self.coverage.hides(row));
            self.outlines[side.other()] = sound
                .filter_map(|row| Shape::new(&row.geometry()?, plane))
                .collect();
            for stray in &strays[side] {
                if !self.is_covered(side, stray) {
                    for sheet in stray.row.sheets() {
                        self.outcome.replaced.remove(&sheet);
                    }
                }
            }
        }
        Ok(())
    }

    fn count_on_lone_sheets<'r>(
        &self,
        side: Side,
        rows: impl Iterator<Item = &'r Row<'r>>,
    ) -> BTreeMap<Sheet, usize> {
        let mut counts = BTreeMap::new();
        for sheet in rows.flat_map(Row::sheets) {
            if self.coverage.gap(sheet) == Some(Gap::Lone(side)) {
                *counts.entry(sheet).or_default() += 1;
            }
        }
        counts
    }

    /// Whether the other side has a sheet where the object is. Without outlines, it is taken to.
    fn is_covered(&self, side: Side, object: &Object<'_>) -> bool {
        /// In metres, for what stands on the border of a sheet.
        const REACH: f64 = 1.0;
        let outlines = &self.outlines[side.other()];
        let Some(shape) = &object.shape else {
            return true;
        };
        let mut near = outlines
            .iter()
            .filter(|it| it.bounds.widened(REACH).intersects(shape.bounds));
        outlines.is_empty() || near.any(|outline| outline.holds(shape, REACH))
    }

    fn is_traced(&self, row: &Row<'_>) -> bool {
        row.sheets().any(|sheet| self.traced.contains(&sheet))
    }

    /// Those that can be relied on, in the order of the layer.
    fn events<'a>(&self, class: &Class, matcher: &Matcher<'a>) -> Vec<Event<'a>> {
        let matches = matcher.matches().iter();
        let mut events: Vec<Event<'a>> = matches.filter_map(|it| Event::of(it, matcher)).collect();
        events.retain(|event| {
            let rows = || event.rows.old.iter().chain(&event.rows.new);
            // Along the border of two sheets that each side has one of, a wall may look like its neighbour.
            let is_chance = !class.has_lineage()
                && !rows().any(|row| self.coverage.expects(row) || self.is_traced(row));
            !is_chance && !rows().any(|row| self.coverage.hides(row))
        });
        for side in Side::BOTH {
            for object in matcher.free(side).map(|index| matcher.object(side, index)) {
                if self.coverage.expects(&object.row)
                    || (self.is_traced(&object.row) && self.is_covered(side, object))
                {
                    events.push(Event::alone(side, object.row));
                }
            }
        }
        events
            .sort_by_cached_key(|it| (it.commune(), it.kind, it.ids(Side::Old), it.ids(Side::New)));
        events
    }
}
