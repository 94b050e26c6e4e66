//! Reads one exchange and puts its rows away. This runs on the worker threads.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use foldhash::HashSet;

use super::selection::Selection;
use super::unpack::Found;
use crate::dataset::workers::lock;
use crate::dataset::{Host, Part, Reprojection, Store, findings};
use crate::diag::{Error, Finding, Result, message};
use crate::edigeo::edges::{Border, EdgeMatch};
use crate::edigeo::options::OpenOptions;
use crate::edigeo::read::{self, Sheet};
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Crs, Domain, Relationship, Schema, Table};

/// A stored sheet, and its border if edges are to be matched.
pub(crate) struct Taken {
    pub sheet: StoredSheet,
    pub border: Option<Border>,
}

/// What became of one exchange, or of something that gave none.
#[derive(Default)]
pub(crate) struct Outcome {
    pub label: String,
    pub sheets: Vec<Taken>,
    /// Those that belong to no stored sheet.
    pub findings: Vec<Finding>,
    /// The first finding that is damage.
    pub damage: Option<Finding>,
    pub is_salvageable: bool,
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

pub(crate) struct Intake<'a> {
    host: &'a dyn Host,
    store: &'a Store,
    options: &'a OpenOptions,
    /// Those not in use, each with the system that it starts from. They are slow to make.
    reprojections: Mutex<Vec<(Crs, Box<dyn Reprojection>)>>,
    schemas: Shared<Schema>,
    domains: Shared<Domain>,
    relationships: Shared<Relationship>,
    metadata: Mutex<Option<Vec<(String, String)>>>,
}

impl<'a> Intake<'a> {
    pub(crate) fn new(options: &'a OpenOptions, host: &'a dyn Host, store: &'a Store) -> Self {
        Self {
            host,
            store,
            options,
            reprojections: Mutex::default(),
            schemas: Shared::new(),
            domains: Shared::new(),
            relationships: Shared::new(),
            metadata: Mutex::default(),
        }
    }

    /// The metadata on which all sheets agree.
    pub(crate) fn common_metadata(&self) -> Vec<(String, String)> {
        lock(&self.metadata).take().unwrap_or_default()
    }

    pub(crate) fn take(&self, found: Found) -> Result<Outcome> {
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
        let selection = Selection::of(self.options);
        if !selection.may_hold(&label) {
            return Ok(Outcome::default());
        }
        let mut reading = read::read(exchange, &self.options.read);
        reading.sheets.retain(|sheet| {
            let id = sheet.name.as_deref().and_then(super::national_id);
            id.is_none_or(|(department, idu)| selection.may_want(Some(department), idu))
        });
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
            Some(damage) if !self.options.damage.keeps_damaged(is_salvageable) => {
                let cause = &damage.message;
                let message = if is_salvageable {
                    message!(
                        "{cause}. The exchange is skipped; ON_ERROR=SALVAGE reads what is left",
                        cause
                    )
                } else {
                    message!("{cause}. The exchange is skipped", cause)
                };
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

    fn put_away(&self, sheet: Sheet, label: &str, is_salvaged: bool) -> Result<Taken> {
        let Sheet {
            name,
            scope,
            is_in_commune,
            age,
            system,
            mut contents,
            findings,
        } = sheet;
        if !findings.is_empty() {
            contents
                .tables
                .push(findings::table(&findings, system.crs.clone()));
        }
        if let Some(target) = self
            .options
            .target_crs
            .as_ref()
            .filter(|&target| system.crs.as_ref() != Some(target))
        {
            let unknown = || {
                Error::unsuitable(format!(
                    "{label}: TARGET_CRS cannot apply to the unknown system \"{}\"",
                    system.code
                ))
            };
            self.reproject(
                &mut contents.tables,
                system.crs.as_ref().ok_or_else(unknown)?,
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
        let border = match self.options.edge_match {
            EdgeMatch::No => None,
            _ => Border::of(&contents.tables),
        };
        let sheet = StoredSheet {
            label: label.to_owned(),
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
            system,
        };
        Ok(Taken { sheet, border })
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
