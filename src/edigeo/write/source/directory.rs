//! The communes of a source, known by their sheets and parcels, and the one that each row belongs to.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::columns::{Columns, Row};
use super::layers::{Source, SourceLayer};
use super::origin::CommuneId;
use crate::dataset::Host;
use crate::diag::Result;
use crate::edigeo::standard::{PARCEL, SHEET};
use crate::model::Bounds;

pub(super) struct Directory {
    /// In the order of their ids. There is at least one.
    pub communes: Vec<Entry>,
    /// The commune of each object whose key does not tell it, by a hash of that key. `None` if there are several.
    by_key: HashMap<u64, Option<usize>>,
}

#[derive(Default)]
pub(super) struct Entry {
    pub id: CommuneId,
    /// The extent of each sheet, by its `FEUILLE`.
    extents: BTreeMap<String, Bounds>,
    is_from_uid: bool,
}

impl Entry {
    pub(super) fn extent(&self) -> Bounds {
        let extents = self.extents.values();
        extents.fold(Bounds::EMPTY, |all, &extent| all.union(extent))
    }

    pub(super) fn may_hold(&self, bounds: Bounds) -> bool {
        self.extents
            .values()
            .any(|extent| extent.intersects(bounds))
    }

    fn cover(&mut self, sheet: &str, bounds: Bounds) {
        let extent = self.extents.entry(sheet.to_owned()).or_default();
        *extent = extent.union(bounds);
    }
}

impl Directory {
    pub(super) fn of(source: &Source<'_>, host: &dyn Host) -> Result<Self> {
        let mut named = BTreeMap::new();
        for layer in &source.layers {
            if matches!(source.class_name(layer), Some(PARCEL | SHEET)) {
                gather(layer, &mut named, host)?;
            }
        }
        // The fullest ids come first, so that a new parcel with no more than an IDU joins its commune.
        let mut named: Vec<Entry> = named.into_values().collect();
        named.sort_by_key(|entry| (!entry.is_from_uid, entry.id.department.is_none()));
        let mut communes: Vec<Entry> = Vec::new();
        for entry in named {
            if entry.is_from_uid || !communes.iter().any(|known| entry.id.may_be(&known.id)) {
                communes.push(entry);
            }
        }
        if communes.is_empty() {
            communes.push(Entry::default());
        }
        share_department(&mut communes);
        communes.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(Self {
            communes,
            by_key: HashMap::default(),
        })
    }

    /// The commune that an object's fields name, unless they fit none or several.
    pub(super) fn of_object(&self, row: Row<'_>, columns: &Columns) -> Option<usize> {
        self.of_uid(row.text(columns.uid))
            .or_else(|| self.find(&CommuneId::of_fields(row, columns)?))
    }

    /// A label goes with its owner, and a link with its child.
    pub(super) fn of_dependant(&self, row: Row<'_>, columns: &Columns) -> Option<usize> {
        let key = row.text(columns.owner.or(columns.child));
        if let Some(&Some(commune)) = self.by_key.get(&hash(key)) {
            return Some(commune);
        }
        self.of_uid(key).or_else(|| self.of_object(row, columns))
    }

    /// What to pass to [`Self::remember`] for an object that its key does not lead to.
    pub(super) fn loose_key(&self, key: &str, commune: usize) -> Option<LooseKey> {
        if key.is_empty() || self.communes.len() == 1 || self.of_uid(key) == Some(commune) {
            return None;
        }
        Some(LooseKey {
            hash: hash(key),
            commune,
        })
    }

    pub(super) fn remember(&mut self, key: LooseKey) {
        let known = self.by_key.entry(key.hash).or_insert(Some(key.commune));
        if *known != Some(key.commune) {
            *known = None;
        }
    }

    fn of_uid(&self, uid: &str) -> Option<usize> {
        let id = CommuneId::of_uid(uid)?;
        let found = self.communes.binary_search_by(|entry| entry.id.cmp(&id));
        found.ok().or_else(|| self.find(&id))
    }

    fn find(&self, id: &CommuneId) -> Option<usize> {
        let first = self
            .communes
            .partition_point(|entry| entry.id.number < id.number);
        let mut fitting = (first..self.communes.len())
            .take_while(|&index| self.communes[index].id.number == id.number)
            .filter(|&index| id.may_be(&self.communes[index].id));
        match (fitting.next(), fitting.next()) {
            (Some(index), None) => Some(index),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct LooseKey {
    hash: u64,
    commune: usize,
}

fn hash(key: &str) -> u64 {
    FixedState::default().hash_one(key)
}

fn gather(
    layer: &SourceLayer<'_>,
    named: &mut BTreeMap<CommuneId, Entry>,
    host: &dyn Host,
) -> Result<()> {
    let columns = &layer.columns;
    for part in 0..layer.layer.part_count() {
        host.keep_going()?;
        let batch = &*layer.layer.batch(part)?;
        for index in 0..batch.len() {
            let row = Row { batch, index };
            let by_uid = CommuneId::of_uid(row.text(columns.uid));
            let is_from_uid = by_uid.is_some();
            let Some(id) = by_uid.or_else(|| CommuneId::of_fields(row, columns)) else {
                continue;
            };
            let entry = named.entry(id.clone()).or_default();
            entry.id = id;
            entry.is_from_uid |= is_from_uid;
            entry.cover(row.text(columns.sheet), row.bounds());
        }
    }
    Ok(())
}

/// Where the source is all in one department, so are the communes that only an IDU names.
fn share_department(communes: &mut [Entry]) {
    let departments: BTreeSet<_> = communes
        .iter()
        .filter_map(|entry| entry.id.department)
        .collect();
    if departments.len() == 1 {
        for entry in communes.iter_mut().filter(|entry| !entry.is_from_uid) {
            entry.id.department = departments.first().copied();
        }
    }
}
