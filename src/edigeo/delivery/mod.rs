//! Makes one dataset of any number of EDIGÉO exchanges.
//!
//! `survey` lists the inputs, `unpack` draws exchanges from them, and `intake` reads and stores each on a
//! worker thread. `reconcile` then sees the sheets together, `merge` drops the objects that several repeat,
//! and `assemble` makes layers of the rest.

mod assemble;
mod census;
mod communes;
mod duplicates;
mod intake;
mod map;
mod merge;
mod reconcile;
mod reproject;
mod restate;
mod sample;
mod selection;
mod survey;
mod systems;
mod unpack;

use std::path::Path;

pub use census::Commune;
pub(crate) use census::communes;
pub(crate) use survey::is_marker;

use super::edges::{self, EdgeMatch};
use super::options::OpenOptions;
use crate::dataset::atlas::Atlas;
use crate::dataset::{Checked, DamagePolicy, Dataset, Delivery, Host, Loss, Stamp, Store, Target};
use crate::diag::Result;
use intake::{Destination, Intake, Outcome};
use reconcile::{Plan, reconcile};
use reproject::Reprojections;
use survey::Survey;

pub(crate) struct Sheets {
    survey: Survey,
    options: OpenOptions,
}

impl Sheets {
    pub(crate) fn survey(
        target: &Target,
        options: OpenOptions,
        host: &dyn Host,
        stamp: &mut Stamp,
    ) -> Result<Self> {
        let survey = Survey::of(target, &options, host, stamp)?;
        Ok(Self { survey, options })
    }
}

impl Delivery for Sheets {
    fn open(self: Box<Self>, host: &dyn Host) -> Result<Option<Dataset>> {
        let Self { survey, options } = *self;
        let root = survey.root.clone();
        let store = Store::new(host);
        let reprojections = Reprojections::new(host);
        let intake = Intake::new(&options, &reprojections, Destination::Store(&store));
        let take = |found| intake.take(found);
        let (outcomes, files) = unpack::each_exchange(survey, host, &options.read.limits, take)?;
        let metadata = intake.into_common_metadata();
        let outcomes: Vec<Outcome> = outcomes.into_iter().collect::<Result<_>>()?;
        if options.communes.is_empty() && outcomes.iter().all(Outcome::is_nothing) {
            return Ok(None);
        }
        refuse_damage(&outcomes, options.damage, &root)?;

        let plan = reconcile(outcomes, &options, &root, &reprojections, Some(&store))?;
        if options.target_crs.is_none() {
            systems::refuse_mixed(&plan.sheets, &root)?;
        }
        let mut dataset = finish(plan, &options, &store, host)?;
        dataset.metadata.extend(metadata);
        dataset.files = files;
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
        let Self { survey, options } = *self;
        let root = survey.root.clone();
        let reprojections = Reprojections::new(host);
        let intake = Intake::new(&options, &reprojections, Destination::Atlas(atlas));
        let take = |found| intake.take(found);
        let (outcomes, _) = unpack::each_exchange(survey, host, &options.read.limits, take)?;
        let outcomes: Vec<Outcome> = outcomes.into_iter().collect::<Result<_>>()?;
        let count = outcomes.iter().map(|outcome| outcome.sheets.len()).sum();
        let plan = reconcile(outcomes, &options, &root, &reprojections, None)?;
        Ok(Checked {
            count,
            findings: plan.findings,
        })
    }
}

/// Matches edges and merges objects, as far as the options ask.
fn finish(
    mut plan: Plan,
    options: &OpenOptions,
    store: &Store,
    host: &dyn Host,
) -> Result<Dataset> {
    let mut additions = Vec::new();
    if options.edge_match != EdgeMatch::No {
        additions.push(edges::run(
            &mut plan.sheets,
            &plan.borders,
            options.edge_match,
            store,
            &mut plan.findings,
        )?);
    }
    if options.merges {
        plan.findings
            .extend(merge::merge_all(&mut plan.sheets, store, host)?);
    }
    let mut dataset = assemble::dataset(plan.sheets, additions, plan.findings, options, store)?;
    dataset.warnings.extend(plan.advice);
    Ok(dataset)
}

fn refuse_damage(outcomes: &[Outcome], policy: DamagePolicy, root: &Path) -> Result<()> {
    let loss = if outcomes.iter().all(|outcome| outcome.sheets.is_empty()) {
        Loss::Everything
    } else {
        Loss::Part
    };
    let damaged = outcomes.iter().filter(|outcome| outcome.damage.is_some());
    if policy.is_fatal(loss)
        && let Some(first) = damaged.clone().min_by_key(|outcome| &outcome.label)
        && let Some(damage) = &first.damage
    {
        let others = damaged.count() - 1;
        return Err(DamagePolicy::refusal(
            root,
            damage,
            others,
            first.is_salvageable,
        ));
    }
    Ok(())
}
