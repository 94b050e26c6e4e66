//! Makes layers, domains and relationships of the parts that the sheets gave.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::dataset::{Alias, Companion, Conventions, Dataset, Layer, Part, Store, findings};
use crate::diag::{Finding, Result};
use crate::edigeo::fields::{LABELS, LABELS_ALIAS};
use crate::edigeo::layers::{LegacyOptions, is_legacy_name, legacy_rank};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Domain, GeometryKind, Relationship, Table};

pub(crate) fn dataset(
    mut sheets: Vec<StoredSheet>,
    additions: Vec<Table>,
    mut remarks: Vec<Finding>,
    options: &OpenOptions,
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
    let legacy = options.read.legacy;
    dataset.conventions = conventions(legacy);
    match legacy {
        None => layers.sort_by(|a, b| {
            (drawing_rank(a), &a.schema.name).cmp(&(drawing_rank(b), &b.schema.name))
        }),
        Some(legacy) if legacy.sorts_for_qgis => {
            layers.sort_by(|a, b| legacy_rank(&a.schema).cmp(&legacy_rank(&b.schema)))
        }
        Some(_) => {}
    }
    for table in additions {
        layers.push(Layer::of(table, store)?);
    }

    if !remarks.is_empty() {
        summaries.splice(0..0, findings::summarise(&remarks));
        let table = findings::table(&remarks, crs);
        findings.insert(0, Part::new(Arc::new(table.schema), table.rows, store)?);
    }
    // A script written for GDAL's own driver would import one layer more than it knows.
    if legacy.is_none() || options.read.checks {
        layers.extend(Layer::gather(findings, store, &mut remarks)?);
    }
    dataset.layers = layers.into_iter().map(Arc::new).collect();
    dataset.warnings = findings::warnings(summaries);
    Ok(dataset)
}

fn conventions(legacy: Option<LegacyOptions>) -> Conventions {
    let mut conventions = Conventions {
        alias: Some(Alias {
            layer: LABELS,
            name: LABELS_ALIAS,
        }),
        ..Conventions::default()
    };
    match legacy {
        Some(legacy) => {
            conventions.leaves_nulls_unset = true;
            conventions.text_encoding =
                (!legacy.recodes_to_utf8).then_some(encoding_rs::WINDOWS_1252);
        }
        None => {
            conventions.companion = Some(Companion {
                has_layer: is_legacy_name,
                option: "SCHEMA",
                value: "LEGACY",
            })
        }
    }
    conventions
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
