//! Reads one exchange and puts its rows away. This runs on the worker threads.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use foldhash::HashSet;

use super::edges::Border;
use super::unpack::Found;
use crate::dataset::layer::Part;
use crate::dataset::store::Store;
use crate::dataset::workers::lock;
use crate::dataset::{Host, Options, Reprojection, findings};
use crate::diag::{Error, Finding, Result, Severity};
use crate::edigeo::{self, ReadOptions, Sheet};
use crate::model::{Bounds, Crs, Date, Domain, Relationship, Schema, Table};

/// What became of one exchange, or of something that gave none.
#[derive(Default)]
pub struct Outcome {
    pub label: String,
    pub sheets: Vec<StoredSheet>,
    /// Those that belong to no stored sheet.
    pub findings: Vec<Finding>,
    /// The first finding that is damage.
    pub damage: Option<Finding>,
    pub is_salvageable: bool,
}

/// The little that stays in memory of a [`Sheet`].
pub struct StoredSheet {
    /// That of its THF.
    pub label: String,
    pub name: Option<String>,
    pub scope: String,
    pub is_in_commune: bool,
    pub is_salvaged: bool,
    pub age: (Option<Date>, Option<Date>),
    pub reference: (String, Option<Crs>),
    pub parts: Vec<Part>,
    pub domains: Vec<Arc<Domain>>,
    pub relationships: Vec<Arc<Relationship>>,
    pub summaries: Vec<(Severity, String)>,
    pub border: Option<Border>,
}

impl StoredSheet {
    pub fn lies_apart_from(&self, other: &Self) -> bool {
        let extent = |sheet: &Self| {
            sheet
                .parts
                .iter()
                .fold(Bounds::EMPTY, |extent, part| extent.union(part.extent()))
        };
        let (one, other) = (extent(self), extent(other));
        !one.is_empty() && !other.is_empty() && !one.intersects(other)
    }
}

/// Shares one copy of what thousands of sheets declare alike.
struct Shared<T>(Mutex<HashSet<Arc<T>>>);

impl<T: Eq + Hash> Shared<T> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn share(&self, item: T) -> Arc<T> {
        let mut known = lock(&self.0);
        known.get(&item).cloned().unwrap_or_else(|| {
            let item = Arc::new(item);
            known.insert(Arc::clone(&item));
            item
        })
    }
}

pub struct Intake<'a> {
    host: &'a dyn Host,
    store: &'a Store,
    options: ReadOptions,
    salvages: bool,
    finds_borders: bool,
    target: Option<Crs>,
    /// Those not in use, each with the system that it starts from. They are slow to make.
    reprojections: Mutex<Vec<(Crs, Box<dyn Reprojection>)>>,
    schemas: Shared<Schema>,
    domains: Shared<Domain>,
    relationships: Shared<Relationship>,
    metadata: Mutex<Option<Vec<(String, String)>>>,
}

pub fn read_options(options: &Options) -> Result<ReadOptions> {
    Ok(ReadOptions {
        department: options.department()?,
        charset: options.charset()?,
        legacy: options.legacy(),
        checks: options.flag("CHECK"),
        limits: options.limits(),
    })
}

impl<'a> Intake<'a> {
    pub fn new(options: &Options, host: &'a dyn Host, store: &'a Store) -> Result<Self> {
        Ok(Self {
            host,
            store,
            options: read_options(options)?,
            // Whoever asks for a check wants to hear of everything, not of the first damage alone.
            salvages: options.is("ON_ERROR", "SALVAGE") || options.flag("CHECK"),
            finds_borders: !options.is("EDGE_MATCH", "NO"),
            target: options
                .text("TARGET_CRS")
                .map(|definition| host.crs(definition))
                .transpose()?,
            reprojections: Mutex::default(),
            schemas: Shared::new(),
            domains: Shared::new(),
            relationships: Shared::new(),
            metadata: Mutex::default(),
        })
    }

    /// The metadata on which all sheets agree.
    pub fn common_metadata(&self) -> Vec<(String, String)> {
        lock(&self.metadata).take().unwrap_or_default()
    }

    pub fn take(&self, found: Found) -> Result<Outcome> {
        let (exchange, archive_fault) = match found {
            Found::Exchange(exchange, fault) => (exchange, fault),
            Found::Fault(finding) => {
                let (label, damage) = (
                    finding.file.clone().unwrap_or_default(),
                    finding.is_damage.then(|| finding.clone()),
                );
                return Ok(Outcome {
                    label,
                    findings: vec![finding],
                    damage,
                    ..Outcome::default()
                });
            }
        };
        let label = exchange.thf.label.clone();
        let reading = edigeo::read(exchange, &self.options);
        let mut findings: Vec<Finding> =
            archive_fault.into_iter().chain(reading.findings).collect();
        let of_sheets = reading.sheets.iter().flat_map(|sheet| &sheet.findings);
        let damage = findings
            .iter()
            .chain(of_sheets)
            .find(|finding| finding.is_damage)
            .cloned();
        let is_salvageable = reading
            .sheets
            .iter()
            .any(|sheet| !sheet.contents.tables.is_empty());

        let mut sheets = Vec::new();
        match &damage {
            Some(damage) if !self.salvages || !(is_salvageable || self.options.checks) => {
                let advice = if is_salvageable {
                    "; ON_ERROR=SALVAGE reads what is left"
                } else {
                    ""
                };
                let message = format!("{}. The exchange is skipped{advice}", damage.message);
                let sheet = reading.sheets.first().and_then(|sheet| sheet.name.clone());
                findings = vec![Finding {
                    message,
                    sheet,
                    point: None,
                    ..damage.clone()
                }];
            }
            _ => {
                for sheet in reading.sheets {
                    sheets.push(self.put_away(sheet, &label, damage.is_some())?);
                }
            }
        }
        Ok(Outcome {
            label,
            sheets,
            findings,
            damage,
            is_salvageable,
        })
    }

    fn put_away(&self, sheet: Sheet, label: &str, is_salvaged: bool) -> Result<StoredSheet> {
        let Sheet {
            name,
            scope,
            is_in_commune,
            age,
            reference,
            mut contents,
            findings,
        } = sheet;
        if !findings.is_empty() {
            contents
                .tables
                .push(findings::table(&findings, reference.1.clone()));
        }
        if let Some(target) = self
            .target
            .as_ref()
            .filter(|&target| reference.1.as_ref() != Some(target))
        {
            let unknown = || {
                Error::unsuitable(format!(
                    "{label}: TARGET_CRS cannot apply to the unknown system \"{}\"",
                    reference.0
                ))
            };
            self.reproject(
                &mut contents.tables,
                reference.1.as_ref().ok_or_else(unknown)?,
                target,
                label,
            )?;
        }
        match &mut *lock(&self.metadata) {
            Some(common) => common.retain(|item| contents.metadata.contains(item)),
            none => *none = Some(contents.metadata),
        }
        let part =
            |table: Table| Part::new(self.schemas.share(table.schema), table.rows, self.store);
        Ok(StoredSheet {
            label: label.to_owned(),
            border: self
                .finds_borders
                .then(|| Border::of(&contents.tables))
                .flatten(),
            parts: contents
                .tables
                .into_iter()
                .map(part)
                .collect::<Result<_>>()?,
            domains: contents
                .domains
                .into_iter()
                .map(|domain| self.domains.share(domain))
                .collect(),
            relationships: contents
                .relationships
                .into_iter()
                .map(|link| self.relationships.share(link))
                .collect(),
            summaries: findings::summarise(&findings),
            name,
            scope,
            is_in_commune,
            is_salvaged,
            age,
            reference,
        })
    }

    fn reproject(&self, tables: &mut [Table], from: &Crs, to: &Crs, label: &str) -> Result<()> {
        let mut idle = lock(&self.reprojections);
        let ready = idle
            .iter()
            .position(|(source, _)| source == from)
            .map(|rank| idle.swap_remove(rank).1);
        drop(idle);
        let mut reprojection = ready.map_or_else(|| self.host.reprojection(from, to), Ok)?;
        for table in tables
            .iter_mut()
            .filter(|table| table.schema.geometry.is_some())
        {
            table.schema.crs = Some(to.clone());
            table.rows.map_geometries(|_, geometry, _| {
                let mut is_moved = true;
                geometry.for_each_path_mut(&mut |path| is_moved &= reprojection.apply(path));
                let failed = || {
                    format!(
                        "{label}: a shape of {} lies outside what TARGET_CRS can show",
                        table.schema.name
                    )
                };
                is_moved
                    .then_some(())
                    .ok_or_else(|| Error::unsuitable(failed()))
            })?;
        }
        lock(&self.reprojections).push((from.clone(), reprojection));
        Ok(())
    }
}
