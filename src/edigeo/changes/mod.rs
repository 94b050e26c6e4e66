//! What changed between two states of a plan, each a delivery or a GeoPackage made from one.
//!
//! `survey` cuts both sides into communes, and `coverage` says which sheets can be compared. In each `zone`,
//! `identical` sets aside what has not changed by a byte, and a `matcher` pairs the rest: by `lineage` for parcels,
//! and by `likeness` for what has no id. Each `event` is a row of the layer `CHANGES`.

mod class;
mod comparison;
mod coverage;
mod damage;
mod event;
mod groups;
mod identical;
mod likeness;
mod lineage;
mod locate;
mod matcher;
mod piece;
mod place;
mod plane;
mod row;
mod setting;
mod shape;
mod side;
mod survey;
#[cfg(test)]
mod tests;
mod zone;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) use class::is_plan;
pub(crate) use comparison::Comparison;
pub(crate) use event::CHANGE;
pub use event::ChangeKind;

use super::ids::SheetPrefix;
use crate::dataset::{Dataset, Host, Layer, Meter, Part, Stage};
use crate::diag::{Code, Error, Finding, Result, message};
use crate::model::{Batch, Bounds};
use crate::topology::pairs::BoxIndex;
use coverage::Coverage;
use damage::Damage;
use groups::Groups;
use piece::Piece;
use setting::Setting;
use side::{Pair, Side};
use survey::{Survey, in_parallel};
use zone::Outcome;

/// Only the `wanted` sheets are compared, or all if that is empty.
pub(crate) fn compare(
    old: &Dataset,
    new: &Dataset,
    wanted: &[SheetPrefix],
    host: &dyn Host,
) -> Result<Comparison> {
    let datasets = Pair { old, new };
    let mut findings = Vec::new();
    let setting = Setting::new(datasets, wanted, host, &mut findings);
    let mut survey = Survey::of(&setting, &mut findings)?;
    refuse_unmatched(wanted, &survey)?;
    locate::place_rows(&mut survey, &setting)?;
    let damage = Pair {
        old: Damage::of(old)?,
        new: Damage::of(new)?,
    };
    let coverage = Coverage::of(&survey, &damage, &setting);

    let schema = Arc::new(event::schema(setting.crs.clone()));
    let outcomes = compare_zones(&communes(&survey, &coverage), host, |pieces| {
        zone::compare(pieces, &coverage, &schema, &setting)
    })?;
    let mut parts = vec![Part::new(schema, Batch::default(), &setting.store)?];
    let mut replaced = BTreeSet::new();
    for outcome in outcomes {
        parts.extend(outcome.changes);
        replaced.extend(outcome.replaced);
    }
    findings.extend(coverage.findings(&replaced, &survey));
    findings.extend(unread_files(&damage));
    findings.sort_by_key(|finding| finding.code.id);
    let changes = Arc::new(Layer::unite(parts, &setting.store, &mut Vec::new())?);
    Ok(Comparison { changes, findings })
}

/// The pieces of each commune.
fn communes<'s>(survey: &'s Survey, coverage: &Coverage) -> Vec<Vec<&'s Piece>> {
    let mut communes: BTreeMap<_, Vec<&Piece>> = BTreeMap::new();
    for piece in &survey.pieces {
        communes.entry(piece.commune).or_default().push(piece);
    }
    for commune in coverage.unwanted_communes(survey) {
        communes.remove(&Some(commune));
    }
    communes.into_values().collect()
}

/// Compares each commune with itself, and then together those that turn out to have exchanged ground.
fn compare_zones(
    communes: &[Vec<&Piece>],
    host: &dyn Host,
    compare: impl Fn(&[&Piece]) -> Result<Outcome> + Sync,
) -> Result<Vec<Outcome>> {
    let piece_count: usize = communes.iter().map(Vec::len).sum();
    let meter = Meter::new(host, Stage::Comparing, piece_count as u64 + 1);
    let mut outcomes = in_parallel(communes, host, |pieces| {
        let outcome = compare(pieces)?;
        meter.advance(pieces.len() as u64, 0)?;
        Ok(outcome)
    })?;
    let unions = unions(&outcomes);
    let joint = in_parallel(&unions, host, |members| {
        let pieces = members.iter().flat_map(|&member| &communes[member]);
        compare(&pieces.copied().collect::<Vec<_>>())
    })?;
    for (members, outcome) in unions.iter().zip(joint) {
        for &member in members {
            outcomes[member] = Outcome::default();
        }
        outcomes[members[0]] = outcome;
    }
    meter.advance(1, 0)?;
    Ok(outcomes)
}

/// The groups of communes in which one has lost a parcel just where another has gained one.
fn unions(outcomes: &[Outcome]) -> Vec<Vec<usize>> {
    /// Less would join mere neighbours, and in the end a whole department.
    const MIN_LIKENESS: f64 = 0.9;
    let strays = |side: Side| {
        let communes = outcomes.iter().enumerate();
        communes.flat_map(move |(commune, it)| {
            it.strays[side].iter().map(move |&bounds| (commune, bounds))
        })
    };
    let mut groups = Groups::new(outcomes.len());
    // One commune may be compared with a whole department, either way round.
    let fewer = if strays(Side::Old).count() < strays(Side::New).count() {
        Side::Old
    } else {
        Side::New
    };
    let indexed: Vec<(usize, Bounds)> = strays(fewer).collect();
    let index = BoxIndex::new(indexed.iter().map(|(_, bounds)| *bounds));
    for (commune, bounds) in strays(fewer.other()) {
        for (other, other_bounds) in index.search(bounds).map(|found| indexed[found]) {
            if box_likeness(bounds, other_bounds) >= MIN_LIKENESS {
                groups.tie(other, commune);
            }
        }
    }
    groups.finish()
}

/// The area that two boxes share, as a part of the box around both.
fn box_likeness(one: Bounds, other: Bounds) -> f64 {
    let whole = one.union(other);
    let share = |axis: usize| {
        let common = one.max[axis].min(other.max[axis]) - one.min[axis].max(other.min[axis]);
        common / (whole.max[axis] - whole.min[axis])
    };
    share(0) * share(1)
}

/// Reading a delivery refuses the same, but a GeoPackage is read whole.
fn refuse_unmatched(wanted: &[SheetPrefix], survey: &Survey) -> Result<()> {
    for prefix in wanted {
        let mut sheets = survey.sheets.old.keys().chain(survey.sheets.new.keys());
        if !sheets.any(|sheet| prefix.may_match(sheet.commune.department, sheet.id.as_str())) {
            return Err(Error::bad_option(message!(
                "COMMUNES asks for {prefix}, but neither plan has a sheet whose id starts so",
                prefix
            )));
        }
    }
    Ok(())
}

fn unread_files(damage: &Pair<Damage>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for side in Side::BOTH {
        for file in &damage[side].files {
            let text = message!(
                "{file} is damaged in {plan}, so what it holds is not compared",
                file,
                plan = side.name()
            );
            findings.push(Finding::new(Code::DAMAGE_NOT_COMPARED, text));
        }
    }
    findings
}
