//! Reads one exchange and puts its rows away. This runs on the worker threads.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use foldhash::{HashSet, HashSetExt};

use super::reproject::Reprojections;
use super::selection::Selection;
use super::unpack::Found;
use super::{map, systems};
use crate::dataset::atlas::Atlas;
use crate::dataset::{Part, Store, findings};
use crate::diag::{Finding, Result, message};
use crate::edigeo::edges::{Border, EdgeMatch};
use crate::edigeo::fields::{IDU, SHEET_ID, class_of};
use crate::edigeo::ids::{NationalSheetId, ParcelId};
use crate::edigeo::layers::findings_table;
use crate::edigeo::options::OpenOptions;
use crate::edigeo::read::{self, Exchange, Reading, Sheet};
use crate::edigeo::sheet::{Footprint, ParcelMark, StoredSheet};
use crate::edigeo::standard::{COMMUNE, PARCEL};
use crate::model::{Bounds, Contents, Domain, Relationship, Schema, Table};
use crate::storage::lock;

/// A stored sheet, and its border if edges are to be matched.
pub(super) struct Taken {
    pub sheet: StoredSheet,
    pub border: Option<Border>,
}

/// What became of one exchange, or of something that gave none.
#[derive(Default)]
pub(super) struct Outcome {
    pub label: String,
    pub sheets: Vec<Taken>,
    /// Those that are in no stored sheet's rows.
    pub findings: Vec<Finding>,
    /// The first finding that is damage.
    pub damage: Option<Finding>,
    pub is_salvageable: bool,
}

impl Outcome {
    /// Whether it shows no sign of a lot, sound or damaged.
    pub(super) fn is_nothing(&self) -> bool {
        self.sheets.is_empty() && self.damage.is_none()
    }

    fn of_fault(finding: Finding) -> Self {
        Self {
            label: finding.file.clone().unwrap_or_default(),
            damage: finding.is_damage.then(|| finding.clone()),
            findings: vec![finding],
            ..Self::default()
        }
    }
}

/// Shares one copy of what thousands of sheets declare alike.
struct Shared<T>(Mutex<HashSet<Arc<T>>>);

impl<T: Eq + Hash> Shared<T> {
    fn new() -> Self {
        /// One sheet's worth. Growing would hash them all again.
        const FIRST_CAPACITY: usize = 48;
        Self(Mutex::new(HashSet::with_capacity(FIRST_CAPACITY)))
    }

    fn share(&self, item: T) -> Arc<T> {
        let mut known = lock(&self.0);
        if let Some(shared) = known.get(&item) {
            return Arc::clone(shared);
        }
        let shared = Arc::new(item);
        known.insert(Arc::clone(&shared));
        shared
    }

    fn share_all(&self, items: Vec<T>) -> Vec<Arc<T>> {
        items.into_iter().map(|item| self.share(item)).collect()
    }
}

/// Where the rows of each sheet go.
#[derive(Clone, Copy)]
pub(super) enum Destination<'a> {
    Store(&'a Store),
    /// A check keeps only what its report draws.
    Atlas(&'a Atlas),
}

pub(super) struct Intake<'a> {
    options: &'a OpenOptions,
    selection: Selection,
    reprojections: &'a Reprojections<'a>,
    destination: Destination<'a>,
    schemas: Shared<Schema>,
    domains: Shared<Domain>,
    relationships: Shared<Relationship>,
    metadata: Mutex<Option<Vec<(String, String)>>>,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        options: &'a OpenOptions,
        reprojections: &'a Reprojections<'a>,
        destination: Destination<'a>,
    ) -> Self {
        Self {
            options,
            selection: Selection::of(options),
            reprojections,
            destination,
            schemas: Shared::new(),
            domains: Shared::new(),
            relationships: Shared::new(),
            metadata: Mutex::default(),
        }
    }

    /// The metadata on which all sheets agree.
    pub(super) fn into_common_metadata(self) -> Vec<(String, String)> {
        lock(&self.metadata).take().unwrap_or_default()
    }

    pub(super) fn take(&self, found: Found) -> Result<Outcome> {
        match found {
            Found::Exchange(exchange, fault) => self.take_exchange(exchange, fault),
            Found::Fault(Finding {
                file: Some(file), ..
            }) if !self.selection.may_hold(&file) => Ok(Outcome::default()),
            Found::Fault(finding) => Ok(Outcome::of_fault(finding)),
        }
    }

    fn take_exchange(&self, exchange: Exchange, archive_fault: Option<Finding>) -> Result<Outcome> {
        let label = exchange.thf.label.clone();
        let mut reading = read::read(exchange, &self.options.read);
        if let Some(fault) = archive_fault {
            reading.findings.insert(0, fault);
        }
        let has_lots = !reading.sheets.is_empty();
        reading
            .sheets
            .retain(|sheet| self.selection.may_want(&sheet.identity));
        if has_lots && reading.sheets.is_empty() {
            return Ok(Outcome::default());
        }

        let has_rows = |sheet: &Sheet| !sheet.contents.tables.is_empty();
        let mut outcome = Outcome {
            label,
            damage: first_damage(&reading),
            is_salvageable: reading.sheets.iter().any(has_rows),
            ..Outcome::default()
        };
        if let Some(damage) = &outcome.damage
            && !self.options.damage.keeps_damaged(outcome.is_salvageable)
        {
            outcome
                .findings
                .push(skipped(damage, outcome.is_salvageable));
            return Ok(outcome);
        }
        outcome.findings = reading.findings;
        for sheet in reading.sheets {
            self.take_sheet(sheet, &mut outcome)?;
        }
        Ok(outcome)
    }

    fn take_sheet(&self, mut sheet: Sheet, outcome: &mut Outcome) -> Result<()> {
        systems::correct(&mut sheet, &self.options.source_crs);
        let mut stored = StoredSheet {
            label: outcome.label.clone(),
            fingerprint: sheet.fingerprint,
            is_salvaged: outcome.damage.is_some(),
            age: sheet.age,
            system: sheet.system,
            footprint: footprint(&sheet.contents),
            ..StoredSheet::default()
        };
        stored.set_identity(sheet.identity);
        if let Some(finding) = systems::impossible_coordinates(&stored) {
            stored.misplacement = Some(finding.message.clone());
            sheet.findings.push(finding);
        }

        let mut border = None;
        match self.destination {
            Destination::Store(store) => {
                let mut contents = sheet.contents;
                self.complete(&mut stored, &mut contents, &sheet.findings)?;
                if self.options.edge_match != EdgeMatch::No {
                    border = Border::of(&contents.tables);
                }
                stored.parcels = parcel_marks(&contents);
                self.put_away(&mut stored, contents, store)?;
            }
            Destination::Atlas(atlas) => {
                map::draw(&stored, &sheet.contents.tables, &sheet.findings, atlas);
                stored.parcels = parcel_marks(&sheet.contents);
                for finding in &mut sheet.findings {
                    finding.crs = stored.system.crs.as_ref().map(ToString::to_string);
                }
                outcome.findings.append(&mut sheet.findings);
            }
        }
        outcome.sheets.push(Taken {
            sheet: stored,
            border,
        });
        Ok(())
    }

    /// Adds the findings to the tables, and brings all into `TARGET_CRS`.
    fn complete(
        &self,
        sheet: &mut StoredSheet,
        contents: &mut Contents,
        found: &[Finding],
    ) -> Result<()> {
        if !found.is_empty() {
            contents
                .tables
                .push(findings_table(found, sheet.system.crs.clone()));
            sheet.summaries = findings::summarise(found);
        }
        match &self.options.target_crs {
            Some(target) => self
                .reprojections
                .move_sheet(sheet, &mut contents.tables, target),
            None => Ok(()),
        }
    }

    fn put_away(&self, sheet: &mut StoredSheet, contents: Contents, store: &Store) -> Result<()> {
        match &mut *lock(&self.metadata) {
            Some(common) => common.retain(|item| contents.metadata.contains(item)),
            none => *none = Some(contents.metadata),
        }
        sheet.parts.reserve_exact(contents.tables.len());
        for table in contents.tables {
            let schema = self.schemas.share(table.schema);
            sheet.parts.push(Part::new(schema, table.rows, store)?);
        }
        sheet.domains = self.domains.share_all(contents.domains);
        sheet.relationships = self.relationships.share_all(contents.relationships);
        Ok(())
    }
}

fn first_damage(reading: &Reading) -> Option<Finding> {
    let of_sheets = reading.sheets.iter().flat_map(|sheet| &sheet.findings);
    let mut all = reading.findings.iter().chain(of_sheets);
    let mut damage = all.find(|finding| finding.is_damage)?.clone();
    if damage.sheet.is_none()
        && let Some(first) = reading.sheets.first()
    {
        damage.sheet.clone_from(&first.identity.sheet);
    }
    Some(damage)
}

/// The one finding that stands for an exchange which is left out.
fn skipped(damage: &Finding, is_salvageable: bool) -> Finding {
    let cause = &damage.message;
    let message = if is_salvageable {
        message!(
            "{cause}. The exchange is skipped; ON_ERROR=SALVAGE reads what is left",
            cause
        )
    } else {
        message!("{cause}. The exchange is skipped", cause)
    };
    Finding {
        message,
        point: None,
        ..damage.clone()
    }
}

/// In either schema.
fn table_of<'c>(contents: &'c Contents, class: &str) -> Option<&'c Table> {
    let mut tables = contents.tables.iter();
    tables.find(|table| class_of(&table.schema.name) == class)
}

fn footprint(contents: &Contents) -> Footprint {
    let extents = contents.tables.iter().map(|table| table.rows.extent());
    Footprint {
        extent: extents.fold(Bounds::EMPTY, Bounds::union),
        spans_commune: table_of(contents, COMMUNE).is_some_and(|table| table.rows.has_geometry()),
    }
}

fn parcel_marks(contents: &Contents) -> Vec<ParcelMark> {
    let Some(Table { schema, rows }) = table_of(contents, PARCEL) else {
        return Vec::new();
    };
    let idu = schema.position(IDU);
    let sheet = schema.position(SHEET_ID);
    let mut marks = Vec::with_capacity(rows.len());
    for row in 0..rows.len() {
        let text = |column| rows.get_optional(row, column).text().map_or("", str::trim);
        if let Some(id) = ParcelId::parse(text(idu)) {
            let centre = rows.bounds(row).centre();
            marks.push(ParcelMark {
                id,
                sheet: NationalSheetId::parse(text(sheet)).map(|sheet| sheet.idu),
                point: centre.map(|point| point.map(|value| value as f32)),
            });
        }
    }
    marks
}
