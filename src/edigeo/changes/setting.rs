//! What every step of a comparison needs.

use std::collections::BTreeSet;

use super::class::{self, Class};
use super::place::Sheet;
use super::plane::Plane;
use super::side::{Pair, Side};
use crate::dataset::{Dataset, Host, Layer, Reprojection, Store};
use crate::diag::{Code, Finding, Result, message};
use crate::edigeo::ids::SheetPrefix;
use crate::model::{Bounds, Crs};
use crate::projection;

pub(super) struct Setting<'s> {
    pub host: &'s dyn Host,
    pub store: Store,
    pub classes: Vec<Class>,
    /// That of the later plan.
    pub crs: Option<Crs>,
    pub is_geographic: bool,
    /// Empty when every sheet is wanted.
    pub wanted: &'s [SheetPrefix],
}

impl<'s> Setting<'s> {
    pub(super) fn new(
        datasets: Pair<&Dataset>,
        wanted: &'s [SheetPrefix],
        host: &'s dyn Host,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let classes = class::classes(datasets, findings);
        let systems = |side: Side| {
            let sources = classes
                .iter()
                .filter_map(move |it| it.sources[side].as_ref());
            sources.filter_map(|source| source.layer.schema.crs.as_ref())
        };
        let all: Vec<&Crs> = systems(Side::New).chain(systems(Side::Old)).collect();
        let crs = all.first().copied().cloned();
        if let Some(target) = &crs {
            findings.extend(datum_warnings(&all, target));
        }
        Self {
            host,
            store: Store::new(host),
            is_geographic: crs.as_ref().is_some_and(projection::is_geographic),
            classes,
            crs,
            wanted,
        }
    }

    /// `None` if the layer is in the system of the comparison, or does not say which it is in.
    pub(super) fn reprojection(&self, layer: &Layer) -> Result<Option<Box<dyn Reprojection>>> {
        match (&layer.schema.crs, &self.crs) {
            (Some(from), Some(to)) if from != to => self.host.reprojection(from, to).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn wants(&self, sheet: Sheet) -> bool {
        let matches =
            |prefix: &SheetPrefix| prefix.may_match(sheet.commune.department, sheet.id.as_str());
        self.wanted.is_empty() || self.wanted.iter().any(matches)
    }

    pub(super) fn plane(&self, place: Bounds) -> Plane {
        Plane::around(place, self.is_geographic)
    }

    pub(super) fn widened(&self, bounds: Bounds, metres: f64) -> Bounds {
        bounds.widened(self.plane(bounds).units(metres))
    }

    pub(super) fn position(&self, class: &str) -> Option<usize> {
        self.classes.iter().position(|known| known.name == class)
    }
}

fn datum_warnings(systems: &[&Crs], target: &Crs) -> impl Iterator<Item = Finding> {
    let shifted: BTreeSet<String> = systems
        .iter()
        .filter(|crs| !is_same_datum(crs, target))
        .map(|crs| crs.name())
        .collect();
    shifted.into_iter().map(|from| {
        let text = message!(
            "going from {from} to {to} may move shapes by more than the tolerance, and then they are listed as changed",
            from,
            to = target.name()
        );
        Finding::new(Code::DATUM_SHIFT, text)
    })
}

/// As far as is known without PROJ. RGF93 is taken for WGS 84, as PROJ takes it.
fn is_same_datum(one: &Crs, other: &Crs) -> bool {
    let is_rgf93 = |crs: &Crs| matches!(crs, Crs::Epsg(2154 | 3942..=3950 | 4171 | 4326 | 3857));
    let is_ntf = |crs: &Crs| matches!(crs, Crs::Epsg(27561..=27564 | 27571..=27574));
    one == other || (is_rgf93(one) && is_rgf93(other)) || (is_ntf(one) && is_ntf(other))
}
