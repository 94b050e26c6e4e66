//! Makes layers, domains and relationships of the parts that the sheets gave.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashSet;

use crate::dataset::{Alias, Companion, Conventions, Dataset, Layer, Part, Store, findings};
use crate::diag::{Finding, Result};
use crate::edigeo::fields::{LABELS, LABELS_ALIAS, SALVAGED_SHEETS};
use crate::edigeo::layers::{LegacyOptions, findings_table, is_legacy_name, legacy_order};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Domain, GeometryKind, Relationship, Table};

/// `remarks` are the findings that are in no sheet's rows.
pub(super) fn dataset(
    mut sheets: Vec<StoredSheet>,
    additions: Vec<Table>,
    mut remarks: Vec<Finding>,
    options: &OpenOptions,
    store: &Store,
) -> Result<Dataset> {
    let legacy = options.read.legacy;
    let mut dataset = Dataset {
        domains: take_domains(&mut sheets),
        relationships: relationships(&sheets),
        metadata: metadata(&sheets),
        conventions: conventions(legacy),
        ..Dataset::default()
    };
    let mut summaries = Vec::new();
    let mut parts = Vec::new();
    for sheet in sheets {
        summaries.extend(sheet.summaries);
        parts.extend(sheet.parts);
    }
    let crs = parts.iter().find_map(|part| part.schema.crs.clone());
    let is_findings = |part: &mut Part| part.schema.name == findings::LAYER;
    let mut finding_parts: Vec<Part> = parts.extract_if(.., is_findings).collect();

    let mut layers = Layer::gather(parts, store, &mut remarks)?;
    sort(&mut layers, legacy);
    for table in additions {
        layers.push(Layer::of(table, store)?);
    }
    if !remarks.is_empty() {
        summaries.splice(0..0, findings::summarise(&remarks));
        let table = findings_table(&remarks, crs);
        finding_parts.insert(0, Part::new(Arc::new(table.schema), table.rows, store)?);
    }
    // A script written for GDAL's own driver would import one layer more than it knows.
    if legacy.is_none() || options.read.checks {
        layers.extend(Layer::gather(finding_parts, store, &mut remarks)?);
    }
    dataset.layers = layers.into_iter().map(Arc::new).collect();
    dataset.warnings = findings::warnings(summaries);
    Ok(dataset)
}

fn metadata(sheets: &[StoredSheet]) -> Vec<(String, String)> {
    let mut metadata = vec![("SHEET_COUNT".to_owned(), sheets.len().to_string())];
    let salvaged: Vec<String> = sheets
        .iter()
        .filter(|sheet| sheet.is_salvaged)
        .flat_map(|lot| {
            let idus = lot.identity.sheets.iter();
            idus.map(|idu| lot.identity.national(idu.as_str()))
        })
        .collect();
    if !salvaged.is_empty() {
        metadata.push((SALVAGED_SHEETS.to_owned(), salvaged.join(",")));
    }
    metadata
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
            if !legacy.recodes_to_utf8 {
                conventions.text_encoding = Some(encoding_rs::WINDOWS_1252);
            }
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

fn sort(layers: &mut [Layer], legacy: Option<LegacyOptions>) {
    match legacy {
        None => {
            layers.sort_by_cached_key(|layer| (DrawingOrder::of(layer), layer.schema.name.clone()))
        }
        Some(legacy) if legacy.sorts_for_qgis => {
            layers.sort_by_cached_key(|layer| legacy_order(&layer.schema));
        }
        Some(_) => {}
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum DrawingOrder {
    Areas,
    Lines,
    Points,
    Labels,
    Links,
}

impl DrawingOrder {
    fn of(layer: &Layer) -> Self {
        match layer.schema.geometry.map(|geometry| geometry.kind) {
            Some(GeometryKind::MultiPolygon) => Self::Areas,
            Some(GeometryKind::MultiLineString) => Self::Lines,
            Some(_) if layer.schema.name == LABELS => Self::Labels,
            Some(_) => Self::Points,
            None => Self::Links,
        }
    }
}

/// All the codes of all years, each with the meaning that the newest sheet gives it.
fn take_domains(sheets: &mut [StoredSheet]) -> Vec<Domain> {
    let mut newest_first: Vec<&mut StoredSheet> = sheets.iter_mut().collect();
    newest_first.sort_by_key(|sheet| Reverse(sheet.age));
    let mut seen = HashSet::default();
    let variants: Vec<Arc<Domain>> = newest_first
        .into_iter()
        .flat_map(|sheet| std::mem::take(&mut sheet.domains))
        .filter(|domain| seen.insert(Arc::as_ptr(domain)))
        .collect();
    let mut united: BTreeMap<String, Domain> = BTreeMap::new();
    for domain in variants.into_iter().map(Arc::unwrap_or_clone) {
        match united.entry(domain.name.clone()) {
            Entry::Occupied(known) => known
                .into_mut()
                .codes
                .to_mut()
                .extend_from_slice(&domain.codes),
            Entry::Vacant(free) => {
                free.insert(domain);
            }
        }
    }
    for domain in united.values_mut() {
        domain.codes.tidy();
    }
    united.into_values().collect()
}

/// A GDAL relationship joins two layers, so a table with several kinds of child gives several.
fn relationships(sheets: &[StoredSheet]) -> Vec<(String, Relationship)> {
    let mut all = BTreeSet::new();
    for sheet in sheets {
        all.extend(sheet.relationships.iter().map(Arc::as_ref));
    }
    let mut named: Vec<(String, Relationship)> = Vec::new();
    for relationship in all {
        let Relationship {
            table,
            child_layer,
            parent_layer,
        } = relationship;
        let words = [table, child_layer, parent_layer].map(String::as_str);
        let mut names = (1..=words.len()).map(|count| words[..count].join("_"));
        let is_free = |name: &String| named.iter().all(|(taken, _)| taken != name);
        if let Some(name) = names.find(is_free) {
            named.push((name, relationship.clone()));
        }
    }
    named
}
