//! One pass over both sides, to learn which sheets each has and where the rows of each commune are.

use std::collections::{BTreeMap, BTreeSet};

use super::piece::{Job, Piece, Presence};
use super::place::{Commune, Sheet};
use super::setting::Setting;
use super::side::{Pair, Side};
use crate::dataset::{Host, workers};
use crate::diag::{Code, Finding, Result, message};
use crate::edigeo::ids::Department;
use crate::model::Bounds;

#[derive(Default)]
pub(super) struct Survey {
    pub pieces: Vec<Piece>,
    pub sheets: Pair<BTreeMap<Sheet, Presence>>,
}

impl Survey {
    pub(super) fn of(setting: &Setting<'_>, findings: &mut Vec<Finding>) -> Result<Self> {
        let jobs = jobs(setting);
        let cuts = in_parallel(&jobs, setting.host, |job| job.run(setting))?;
        let mut survey = Self::default();
        let mut told = BTreeSet::new();
        for (job, cut) in jobs.iter().zip(cuts) {
            survey.pieces.extend(cut.pieces);
            for (sheet, presence) in cut.sheets {
                survey.sheets[job.side]
                    .entry(sheet)
                    .or_default()
                    .add(presence);
            }
            for field in cut.lone_fields {
                if told.insert((job.class_index, field.clone())) {
                    findings.push(lone_field(job, &field));
                }
            }
        }
        for side in Side::BOTH {
            survey.adopt_departments(side, setting);
        }
        Ok(survey)
    }

    /// A commune whose department is unknown takes that of the one with its number, on its ground, on the other side.
    fn adopt_departments(&mut self, side: Side, setting: &Setting<'_>) {
        const REACH: f64 = 1000.0;
        let others = commune_bounds(&self.sheets[side.other()]);
        let mut adopted: BTreeMap<Commune, Option<Department>> = BTreeMap::new();
        for (commune, bounds) in commune_bounds(&self.sheets[side]) {
            if commune.department.is_some() {
                continue;
            }
            let window = setting.widened(bounds, REACH);
            let namesakes = others
                .iter()
                .filter(|(other, _)| other.number == commune.number);
            let mut near = namesakes
                .filter(|(_, it)| it.is_empty() || bounds.is_empty() || it.intersects(window));
            adopted.insert(commune, near.find_map(|(other, _)| other.department));
        }
        for (sheet, presence) in std::mem::take(&mut self.sheets[side]) {
            let sheet = sheet.or_in(adopted.get(&sheet.commune).copied().flatten());
            self.sheets[side].entry(sheet).or_default().add(presence);
        }
        for piece in self.pieces.iter_mut().filter(|piece| piece.side == side) {
            if let Some(commune) = &mut piece.commune
                && let Some(&department) = adopted.get(commune)
            {
                commune.department = department;
            }
        }
    }
}

/// The results come in the order of the jobs.
pub(super) fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    host: &dyn Host,
    work: impl Fn(&J) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let results = workers::run(
        host,
        |send| jobs.iter().enumerate().for_each(send),
        |(index, job)| (index, host.keep_going().and_then(|()| work(job))),
    );
    BTreeMap::from_iter(results).into_values().collect()
}

fn jobs<'j>(setting: &'j Setting<'_>) -> Vec<Job<'j>> {
    /// A job may have to make a reprojection, which is slow.
    const PARTS_EACH: usize = 64;
    let mut jobs = Vec::new();
    for (class_index, class) in setting.classes.iter().enumerate() {
        for side in Side::BOTH {
            let Some(source) = &class.sources[side] else {
                continue;
            };
            let count = source.layer.part_count();
            jobs.extend((0..count).step_by(PARTS_EACH).map(|first| Job {
                side,
                class_index,
                class,
                source,
                parts: first..count.min(first + PARTS_EACH),
            }));
        }
    }
    jobs
}

fn commune_bounds(sheets: &BTreeMap<Sheet, Presence>) -> BTreeMap<Commune, Bounds> {
    let mut communes: BTreeMap<Commune, Bounds> = BTreeMap::new();
    for (sheet, presence) in sheets {
        let bounds = communes.entry(sheet.commune).or_default();
        *bounds = bounds.union(presence.bounds());
    }
    communes
}

fn lone_field(job: &Job<'_>, field: &str) -> Finding {
    let text = message!(
        "only {plan} has the field {field} in {layer}, so it is not compared",
        plan = job.side.name(),
        field,
        layer = job.class.name
    );
    Finding::new(Code::NOT_COMPARED, text)
}
