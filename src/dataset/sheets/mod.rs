//! Makes one dataset of any number of EDIGÉO exchanges.
//!
//! `survey` lists the inputs, `unpack` draws exchanges from them, `intake` reads and stores each on a
//! worker thread, `edges` mends their borders, and `merge` drops what several sheets repeat.

mod edges;
mod intake;
mod merge;
mod survey;
mod unpack;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use survey::{Survey, is_telling};

use super::layer::{Layer, Part};
use super::store::Store;
use super::{Dataset, Host, Options, findings, workers};
use crate::diag::{Code, Error, ErrorKind, Finding, Result};
use crate::edigeo::{self, fields::LABELS};
use crate::model::{Domain, GeometryKind, Relationship, Table};
use intake::{Intake, Outcome, StoredSheet};
use unpack::Found;

pub fn open(survey: Survey, options: &Options, host: &dyn Host) -> Result<Option<Dataset>> {
    let store = Store::new(host);
    let intake = Intake::new(options, host, &store)?;
    if let Some(target) = options
        .text("TARGET_CRS")
        .filter(|target| !options.is("EDGE_MATCH", "NO") && !host.is_in_metres(target))
    {
        return Err(Error::bad_option(format!(
            "EDGE_MATCH works in metres, and TARGET_CRS={target} is not; reproject afterwards"
        )));
    }
    let root = survey.root.display().to_string();
    let (outcomes, files) =
        unpack::each_exchange(survey, host, &options.limits(), |found| intake.take(found));
    let mut outcomes: Vec<Outcome> = outcomes.into_iter().collect::<Result<_>>()?;
    if outcomes
        .iter()
        .all(|outcome| outcome.sheets.is_empty() && outcome.damage.is_none())
    {
        return Ok(None);
    }
    outcomes.sort_by(|a, b| a.label.cmp(&b.label));
    refuse_damage(&outcomes, options, &root)?;

    let mut remarks: Vec<Finding> = outcomes
        .iter_mut()
        .flat_map(|outcome| outcome.findings.drain(..))
        .collect();
    let mut sheets = newest_copies(
        outcomes
            .into_iter()
            .flat_map(|outcome| outcome.sheets)
            .collect(),
        &mut remarks,
    );
    if options.text("TARGET_CRS").is_none() {
        refuse_mixed_systems(&sheets, &root)?;
    }
    let mut additions = Vec::new();
    if !options.is("EDGE_MATCH", "NO") {
        additions.push(edges::run(
            &mut sheets,
            options.is("EDGE_MATCH", "APPLY"),
            &store,
            &mut remarks,
        )?);
    }
    if options.flag("MERGE") {
        let communes = sheets
            .chunk_by_mut(|a, b| a.scope == b.scope)
            .filter(|commune| commune.len() > 1);
        let merged = workers::run(
            host,
            |send| communes.enumerate().for_each(send),
            |(rank, commune)| (rank, merge::merge(commune, &store)),
        );
        for findings in BTreeMap::from_iter(merged).into_values() {
            remarks.extend(findings?);
        }
    }
    let mut dataset = assemble(sheets, additions, remarks, options, &store)?;
    dataset.metadata.extend(intake.common_metadata());
    dataset.files = files;
    Ok(Some(dataset))
}

/// Reads every exchange for its findings alone. `tick` is told of each one's sheets as they are done.
pub fn findings(
    survey: Survey,
    options: &Options,
    host: &dyn Host,
    tick: &(dyn Fn(usize) + Sync),
) -> Result<Vec<Finding>> {
    let read_options = intake::read_options(options)?;
    let take = |found| match found {
        Found::Fault(finding) => vec![finding],
        Found::Exchange(exchange, fault) => {
            let reading = edigeo::read(exchange, &read_options);
            tick(reading.sheets.len());
            fault
                .into_iter()
                .chain(reading.findings)
                .chain(reading.sheets.into_iter().flat_map(|sheet| sheet.findings))
                .collect()
        }
    };
    Ok(unpack::each_exchange(survey, host, &options.limits(), take)
        .0
        .concat())
}

/// Applies `ON_ERROR`. Whatever it says, a dataset of which nothing could be read is an error, but for a check.
fn refuse_damage(outcomes: &[Outcome], options: &Options, root: &str) -> Result<()> {
    let mut damaged = outcomes.iter().filter(|outcome| outcome.damage.is_some());
    let is_empty = outcomes.iter().all(|outcome| outcome.sheets.is_empty());
    let Some(first) = damaged
        .next()
        .filter(|_| (is_empty && !options.flag("CHECK")) || options.is("ON_ERROR", "FAIL"))
    else {
        return Ok(());
    };
    let others = match damaged.count() {
        0 => String::new(),
        count => format!(", and {count} more exchanges are damaged"),
    };
    let advice = findings::advice(first.is_salvageable);
    let damage = first
        .damage
        .as_ref()
        .map(Finding::to_string)
        .unwrap_or_default();
    Err(Error::new(
        ErrorKind::Damaged,
        format!("{root}: {damage}{others}. {advice}."),
    ))
}

/// Sorts the sheets, and keeps only the newest of those that are the same sheet.
fn newest_copies(mut sheets: Vec<StoredSheet>, remarks: &mut Vec<Finding>) -> Vec<StoredSheet> {
    sheets.sort_by(|a, b| {
        (&a.scope, &a.name, a.is_salvaged, b.age, &a.label).cmp(&(
            &b.scope,
            &b.name,
            b.is_salvaged,
            a.age,
            &b.label,
        ))
    });
    let mut kept: Vec<StoredSheet> = Vec::with_capacity(sheets.len());
    for sheet in sheets {
        // Two sheets of one name that lie apart are not the same, whatever their files say.
        let is_same = |newer: &&StoredSheet| {
            newer.reference != sheet.reference || !newer.lies_apart_from(&sheet)
        };
        let mut namesakes = kept
            .iter()
            .rev()
            .take_while(|newer| (&newer.scope, &newer.name) == (&sheet.scope, &sheet.name));
        match (&sheet.name, namesakes.find(is_same)) {
            (Some(name), Some(newer)) => {
                let message = format!(
                    "sheet {name} is given twice; this copy is left out in favour of {}",
                    newer.label
                );
                remarks.push(Finding {
                    sheet: sheet.name,
                    ..Finding::new(Code::DUPLICATE_SHEET, message).in_file(&sheet.label)
                });
            }
            _ => kept.push(sheet),
        }
    }
    kept
}

fn refuse_mixed_systems(sheets: &[StoredSheet], root: &str) -> Result<()> {
    let differs = |pair: &&[&StoredSheet]| match (&pair[0].reference, &pair[1].reference) {
        ((_, Some(one)), (_, Some(other))) => one != other,
        (one, other) => one != other,
    };
    let describe = |sheet: &StoredSheet| match &sheet.reference {
        (code, Some(crs)) => format!("{} is in {code} ({crs})", sheet.label),
        (code, None) => format!("{} is in the unknown system \"{code}\"", sheet.label),
    };
    // A salvaged sheet that lost its GEO file has said so, and must not stop the others.
    let known: Vec<&StoredSheet> = sheets
        .iter()
        .filter(|sheet| !sheet.reference.0.is_empty())
        .collect();
    known.windows(2).find(differs).map_or(Ok(()), |pair| {
        let (one, other) = (describe(pair[0]), describe(pair[1]));
        Err(Error::unsuitable(format!(
            "{root}: {one}, but {other}. Set the open option TARGET_CRS to bring them together."
        )))
    })
}

fn assemble(
    mut sheets: Vec<StoredSheet>,
    additions: Vec<Table>,
    mut remarks: Vec<Finding>,
    options: &Options,
    store: &Store,
) -> Result<Dataset> {
    let mut dataset = Dataset {
        domains: domains(&sheets),
        relationships: relationships(&sheets),
        ..Dataset::default()
    };
    dataset
        .metadata
        .push(("SHEET_COUNT".to_owned(), sheets.len().to_string()));
    let mut summaries: Vec<_> = sheets
        .iter_mut()
        .flat_map(|sheet| sheet.summaries.drain(..))
        .collect();
    let crs = sheets
        .iter()
        .flat_map(|sheet| &sheet.parts)
        .find_map(|part| part.schema.crs.clone());
    let parts = sheets.into_iter().flat_map(|sheet| sheet.parts);
    let (mut findings, parts): (Vec<Part>, Vec<Part>) =
        parts.partition(|part| part.schema.name == findings::LAYER);
    let mut layers = Layer::gather(parts, store, &mut remarks)?;
    dataset.is_legacy = options.legacy().is_some();
    dataset.is_latin1 = dataset.is_legacy && !options.legacy_flag("RECODE_TO_UTF8");
    if !dataset.is_legacy {
        layers.sort_by(|a, b| {
            (drawing_rank(a), &a.schema.name).cmp(&(drawing_rank(b), &b.schema.name))
        });
    } else if options.legacy_flag("SORT_FOR_QGIS") {
        layers.sort_by(|a, b| edigeo::legacy_rank(&a.schema).cmp(&edigeo::legacy_rank(&b.schema)));
    }
    for Table { schema, rows } in additions {
        layers.push(Layer::unite(
            vec![Part::new(Arc::new(schema), rows, store)?],
            store,
            &mut remarks,
        )?);
    }

    if !remarks.is_empty() {
        summaries.splice(0..0, findings::summarise(&remarks));
        let table = findings::table(&remarks, crs);
        findings.insert(0, Part::new(Arc::new(table.schema), table.rows, store)?);
    }
    // A script written for GDAL's own driver would import one layer more than it knows.
    if !dataset.is_legacy || options.flag("CHECK") {
        layers.extend(Layer::gather(findings, store, &mut remarks)?);
    }
    dataset.layers = layers.into_iter().map(Arc::new).collect();
    dataset.warnings = findings::warnings(summaries);
    Ok(dataset)
}

/// Areas, lines, points, labels, then link tables.
fn drawing_rank(layer: &Layer) -> u8 {
    match layer.schema.geometry.map(|geometry| geometry.kind) {
        Some(GeometryKind::MultiPolygon) => 0,
        Some(GeometryKind::MultiLineString) => 1,
        Some(_) if layer.schema.name != LABELS => 2,
        Some(_) => 3,
        None => 4,
    }
}

/// All the codes of all years, each with the meaning that the newest sheet gives it.
fn domains(sheets: &[StoredSheet]) -> Vec<Domain> {
    let mut newest_first: Vec<&StoredSheet> = sheets.iter().collect();
    newest_first.sort_by_key(|sheet| std::cmp::Reverse(sheet.age));
    let mut seen = foldhash::HashSet::default();
    let mut united: BTreeMap<&str, Domain> = BTreeMap::new();
    for domain in newest_first
        .iter()
        .flat_map(|sheet| &sheet.domains)
        .filter(|domain| seen.insert(Arc::as_ptr(domain)))
    {
        let known = united
            .entry(&domain.name)
            .and_modify(|known| known.codes.extend_from_slice(&domain.codes));
        let codes = &mut known.or_insert_with(|| Domain::clone(domain)).codes;
        codes.sort_by(|a, b| a.0.cmp(&b.0));
        codes.dedup_by(|a, b| a.0 == b.0);
    }
    united.into_values().collect()
}

/// A GDAL relationship joins two layers, so a table with several kinds of child gives several.
fn relationships(sheets: &[StoredSheet]) -> Vec<(String, Relationship)> {
    let all: std::collections::BTreeSet<&Relationship> = sheets
        .iter()
        .flat_map(|sheet| &sheet.relationships)
        .map(Arc::as_ref)
        .collect();
    let mut named: Vec<(String, Relationship)> = Vec::new();
    for relationship in all {
        let Relationship {
            table,
            child_layer,
            parent_layer,
        } = relationship;
        let names = [
            table.clone(),
            format!("{table}_{child_layer}"),
            format!("{table}_{child_layer}_{parent_layer}"),
        ];
        let name = names
            .into_iter()
            .find(|name| named.iter().all(|(taken, _)| taken != name));
        named.extend(name.map(|name| (name, relationship.clone())));
    }
    named
}
