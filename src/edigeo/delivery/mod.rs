//! Makes one dataset of any number of EDIGÉO exchanges.
//!
//! `survey` lists the inputs, `unpack` draws exchanges from them, `intake` reads and stores each on a
//! worker thread, `merge` drops what several sheets repeat, and `assemble` makes layers of the rest.

mod assemble;
mod intake;
mod map;
mod merge;
mod selection;
mod survey;
mod unpack;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use survey::is_marker;

use super::edges::{self, EdgeMatch};
use super::ids::Department;
use super::options::OpenOptions;
use super::read;
use super::sheet::StoredSheet;
use crate::dataset::atlas::Atlas;
use crate::dataset::{
    Checked, DamagePolicy, Dataset, Delivery, Host, Loss, Stamp, Store, Target, workers,
};
use crate::diag::{Code, Error, Finding, Result};
use intake::{Intake, Outcome, Taken};
use selection::Selection;
use survey::Survey;
use unpack::Found;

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
        let store = Store::new(host);
        let intake = Intake::new(&options, host, &store);
        let root = survey.root.clone();
        let (outcomes, files) =
            unpack::each_exchange(survey, host, &options.read.limits, |found| {
                intake.take(found)
            })?;
        let mut outcomes: Vec<Outcome> = outcomes.into_iter().collect::<Result<_>>()?;
        let sheets = outcomes.iter().flat_map(|outcome| &outcome.sheets);
        let ids: Vec<_> = sheets
            .filter_map(|taken| national_id(taken.sheet.name.as_deref()?))
            .collect();
        Selection::of(&options).refuse_unmatched(&ids, &root.display().to_string())?;
        if outcomes
            .iter()
            .all(|outcome| outcome.sheets.is_empty() && outcome.damage.is_none())
        {
            return Ok(None);
        }
        outcomes.sort_by(|a, b| a.label.cmp(&b.label));
        refuse_damage(&outcomes, options.damage, &root)?;

        let mut remarks: Vec<Finding> = outcomes
            .iter_mut()
            .flat_map(|outcome| outcome.findings.drain(..))
            .collect();
        let copies = outcomes
            .into_iter()
            .flat_map(|outcome| outcome.sheets)
            .collect();
        let (mut sheets, borders): (Vec<_>, Vec<_>) = newest_copies(copies, &mut remarks)
            .into_iter()
            .map(|taken| (taken.sheet, taken.border.unwrap_or_default()))
            .unzip();
        if options.target_crs.is_none() {
            refuse_mixed_systems(&sheets, &root.display().to_string())?;
        }
        let mut additions = Vec::new();
        if options.edge_match != EdgeMatch::No {
            additions.push(edges::run(
                &mut sheets,
                &borders,
                options.edge_match,
                &store,
                &mut remarks,
            )?);
        }
        if options.merges {
            remarks.extend(merge_communes(&mut sheets, &store, host)?);
        }
        let mut dataset = assemble::dataset(sheets, additions, remarks, &options, &store)?;
        dataset.metadata.extend(intake.common_metadata());
        dataset.files = files;
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
        let options = &self.options.read;
        let count = AtomicUsize::new(0);
        let take = |found| match found {
            Found::Fault(finding) => vec![finding],
            Found::Exchange(exchange, fault) => {
                let file = exchange.path.clone();
                let reading = read::read(exchange, options);
                map::draw(&file, &reading.sheets, atlas);
                count.fetch_add(reading.sheets.len(), Ordering::Relaxed);
                let of_sheets = reading.sheets.into_iter().flat_map(|sheet| sheet.findings);
                fault
                    .into_iter()
                    .chain(reading.findings)
                    .chain(of_sheets)
                    .collect()
            }
        };
        let (findings, _) = unpack::each_exchange(self.survey, host, &options.limits, take)?;
        Ok(Checked {
            count: count.into_inner(),
            findings: findings.concat(),
        })
    }
}

fn national_id(sheet: &str) -> Option<(Department, &str)> {
    let (department, idu) = sheet.split_at_checked(sheet.len().checked_sub(10)?)?;
    Some((Department::parse(department)?, idu))
}

fn merge_communes(
    sheets: &mut [StoredSheet],
    store: &Store,
    host: &dyn Host,
) -> Result<Vec<Finding>> {
    let communes = sheets
        .chunk_by_mut(|a, b| a.scope == b.scope)
        .filter(|commune| commune.len() > 1);
    let merged = workers::run(
        host,
        |send| communes.enumerate().for_each(send),
        |(index, commune)| {
            (
                index,
                host.keep_going()
                    .and_then(|()| merge::merge(commune, store)),
            )
        },
    );
    let mut findings = Vec::new();
    for of_commune in BTreeMap::from_iter(merged).into_values() {
        findings.extend(of_commune?);
    }
    Ok(findings)
}

fn refuse_damage(outcomes: &[Outcome], policy: DamagePolicy, root: &Path) -> Result<()> {
    let is_empty = outcomes.iter().all(|outcome| outcome.sheets.is_empty());
    let loss = if is_empty {
        Loss::Everything
    } else {
        Loss::Part
    };
    let mut damaged = outcomes
        .iter()
        .filter_map(|outcome| Some((outcome.damage.as_ref()?, outcome.is_salvageable)));
    match damaged.next() {
        Some((damage, is_salvageable)) if policy.is_fatal(loss) => Err(DamagePolicy::refusal(
            root,
            damage,
            damaged.count(),
            is_salvageable,
        )),
        _ => Ok(()),
    }
}

/// Sorts the sheets, and keeps only the newest of those that are the same sheet.
fn newest_copies(mut copies: Vec<Taken>, remarks: &mut Vec<Finding>) -> Vec<Taken> {
    copies.sort_by(|a, b| a.sheet.precedence().cmp(&b.sheet.precedence()));
    let mut kept: Vec<Taken> = Vec::with_capacity(copies.len());
    for copy in copies {
        let sheet = &copy.sheet;
        // Two sheets of one name that lie apart are not the same, whatever their files say.
        let newer = kept
            .iter()
            .rev()
            .map(|taken| &taken.sheet)
            .take_while(|newer| newer.scope == sheet.scope && newer.name == sheet.name)
            .find(|newer| newer.system != sheet.system || !newer.lies_apart_from(sheet));
        match (&sheet.name, newer) {
            (Some(name), Some(newer)) => {
                let message = format!(
                    "sheet {name} is given twice; this copy is left out in favour of {}",
                    newer.label
                );
                remarks.push(Finding {
                    sheet: sheet.name.clone(),
                    ..Finding::new(Code::DUPLICATE_SHEET, message).in_file(&sheet.label)
                });
            }
            _ => kept.push(copy),
        }
    }
    kept
}

fn refuse_mixed_systems(sheets: &[StoredSheet], root: &str) -> Result<()> {
    let differs = |pair: &&[&StoredSheet]| match (&pair[0].system.crs, &pair[1].system.crs) {
        (Some(one), Some(other)) => one != other,
        _ => pair[0].system != pair[1].system,
    };
    let describe = |sheet: &StoredSheet| {
        let code = &sheet.system.code;
        match &sheet.system.crs {
            Some(crs) => format!("{} is in {code} ({crs})", sheet.label),
            None => format!("{} is in the unknown system \"{code}\"", sheet.label),
        }
    };
    // A salvaged sheet that lost its GEO file has said so, and must not stop the others.
    let known: Vec<&StoredSheet> = sheets
        .iter()
        .filter(|sheet| !sheet.system.code.is_empty())
        .collect();
    known.windows(2).find(differs).map_or(Ok(()), |pair| {
        let (one, other) = (describe(pair[0]), describe(pair[1]));
        Err(Error::unsuitable(format!(
            "{root}: {one}, but {other}. Set the open option TARGET_CRS to bring them together."
        )))
    })
}
