//! A layer is the parts that each sheet gave it, under one schema that unites theirs.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::store::{Store, Stored};
use crate::diag::{Code, Finding, Message, Result, message};
use crate::model::{Batch, Bounds, FieldType, Geometry, GeometryKind, Schema, Table, Value};
use crate::topology::pairs::BoxIndex;

/// The spatial index has a leaf for each run of this many rows, which keeps it small enough for memory.
pub(super) const RUN: usize = 128;

/// The rows that one sheet gives to one layer.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub schema: Arc<Schema>,
    pub len: usize,
    rows: Stored,
    /// The extent of each run of rows; empty without geometry.
    runs: Box<[Bounds]>,
}

impl Part {
    pub(crate) fn new(schema: Arc<Schema>, rows: Batch, store: &Store) -> Result<Self> {
        Ok(Self {
            schema,
            len: rows.len(),
            runs: runs(&rows),
            rows: store.put(rows)?,
        })
    }

    pub(crate) fn load(&self) -> Result<Arc<Batch>> {
        self.rows.load()
    }

    pub(crate) fn replace(&mut self, rows: Batch, store: &Store) -> Result<()> {
        self.len = rows.len();
        self.runs = runs(&rows);
        store.replace(&mut self.rows, rows)
    }

    pub(crate) fn extent(&self) -> Bounds {
        self.runs
            .iter()
            .fold(Bounds::EMPTY, |extent, &run| extent.union(run))
    }
}

fn runs(rows: &Batch) -> Box<[Bounds]> {
    let extent = |first: usize| {
        (first..rows.len().min(first + RUN))
            .fold(Bounds::EMPTY, |all, row| all.union(rows.bounds(row)))
    };
    (0..if rows.has_geometry() { rows.len() } else { 0 })
        .step_by(RUN)
        .map(extent)
        .collect()
}

#[derive(Debug)]
pub(super) struct PlacedPart {
    pub part: Part,
    pub first_fid: u64,
    /// For each field of the layer, its column in this part.
    pub columns: Arc<[Option<usize>]>,
}

impl PlacedPart {
    fn append_to(&self, all: &mut Batch, rows: &Batch) {
        for source_row in 0..rows.len() {
            let row = all.push_shape_of(rows, source_row);
            for (field, &column) in self.columns.iter().enumerate() {
                all.set(row, field, rows.get_optional(source_row, column));
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Layer {
    pub schema: Arc<Schema>,
    /// FIDs run from 0 up to this.
    pub len: u64,
    pub extent: Bounds,
    pub(super) parts: Vec<PlacedPart>,
    /// The bytes of rows that it keeps in memory.
    pub(super) memory: usize,
    /// An R-tree of the runs, and the first FID of each. Built by the first spatial filter.
    index: OnceLock<(BoxIndex, Vec<u64>)>,
}

impl Layer {
    pub(crate) fn of(table: Table, store: &Store) -> Result<Self> {
        let part = Part::new(Arc::new(table.schema), table.rows, store)?;
        Self::unite(vec![part], store, &mut Vec::new())
    }

    pub(crate) fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// The rows of one part, in the columns of the layer's own schema.
    pub(crate) fn batch(&self, part: usize) -> Result<Arc<Batch>> {
        let placed = &self.parts[part];
        let rows = placed.part.load()?;
        if placed
            .columns
            .iter()
            .enumerate()
            .all(|(field, &column)| column == Some(field))
        {
            return Ok(rows);
        }
        let mut arranged = Batch::default();
        placed.append_to(&mut arranged, &rows);
        Ok(Arc::new(arranged))
    }

    /// Brings every row into memory.
    #[cfg(test)]
    pub(crate) fn table(&self) -> Result<Table> {
        let mut table = Table::new(Schema::clone(&self.schema));
        for placed in &self.parts {
            placed.append_to(&mut table.rows, &*placed.part.load()?);
        }
        Ok(table)
    }

    /// One layer for each name, in the order of first appearance.
    pub(crate) fn gather(
        parts: impl IntoIterator<Item = Part>,
        store: &Store,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Self>> {
        let mut groups: Vec<Vec<Part>> = Vec::new();
        let mut indexes: HashMap<String, usize> = HashMap::default();
        for part in parts {
            let index = *indexes
                .entry(part.schema.name.to_ascii_uppercase())
                .or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(part);
        }
        groups
            .into_iter()
            .map(|parts| Self::unite(parts, store, findings))
            .collect()
    }

    /// There is at least one part.
    pub(crate) fn unite(
        parts: Vec<Part>,
        store: &Store,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let mut variants: Vec<Arc<Schema>> = Vec::new();
        let mut variant_of = HashMap::default();
        for part in &parts {
            variant_of
                .entry(Arc::as_ptr(&part.schema))
                .or_insert_with(|| {
                    variants.push(Arc::clone(&part.schema));
                    variants.len() - 1
                });
        }
        let mut schema = Arc::clone(&variants[0]);
        for variant in &variants[1..] {
            widen(Arc::make_mut(&mut schema), variant);
        }
        let columns = columns_of(&variants, &schema);
        let misfits: Vec<_> = variants
            .iter()
            .zip(&columns)
            .map(|(own, columns)| misfit(own, &schema, columns))
            .collect();
        if let Some(what) = misfits.iter().flatten().next() {
            let message = message!(
                "sheets disagree on {what} in {layer}, so all take the wider type",
                what,
                layer = schema.name
            );
            findings.push(Finding::new(Code::LAYER_TYPE_CONFLICT, message));
        }

        let mut layer = Self {
            schema,
            len: 0,
            extent: Bounds::EMPTY,
            parts: Vec::with_capacity(parts.len()),
            memory: 0,
            index: OnceLock::new(),
        };
        for mut part in parts.into_iter().filter(|part| part.len > 0) {
            let variant = variant_of[&Arc::as_ptr(&part.schema)];
            if misfits[variant].is_some() {
                part.replace(
                    converted(&*part.load()?, &part.schema, &layer.schema),
                    store,
                )?;
            }
            let first_fid = layer.len;
            layer.len += part.len as u64;
            layer.extent = layer.extent.union(part.extent());
            layer.memory += size_of::<PlacedPart>() + part.rows.memory();
            layer.parts.push(PlacedPart {
                part,
                first_fid,
                columns: Arc::clone(&columns[variant]),
            });
        }
        Ok(layer)
    }

    /// The first FIDs, ascending, of the runs that may have a row in the window.
    pub(super) fn runs_in(&self, window: Bounds) -> Vec<u64> {
        let (index, starts) = self.index.get_or_init(|| {
            let starts = self.parts.iter().flat_map(|placed| {
                (placed.first_fid..)
                    .step_by(RUN)
                    .take(placed.part.runs.len())
            });
            (
                BoxIndex::new(
                    self.parts
                        .iter()
                        .flat_map(|placed| placed.part.runs.iter().copied()),
                ),
                starts.collect(),
            )
        });
        let mut found: Vec<u64> = index.search(window).map(|run| starts[run]).collect();
        found.sort_unstable();
        found
    }
}

/// Adds to `united` what `other` has. A new field goes after the one that it follows there.
fn widen(united: &mut Schema, other: &Schema) {
    let mut next = 0;
    for field in &other.fields {
        let position = united.position(&field.name).unwrap_or_else(|| {
            united.fields.insert(next, field.clone());
            next
        });
        let known = &mut united.fields[position];
        known.kind = known.kind.union(field.kind);
        known.alias = known.alias.take().or_else(|| field.alias.clone());
        known.domain = known.domain.take().or_else(|| field.domain.clone());
        next = position + 1;
    }
    united.geometry = united
        .geometry
        .into_iter()
        .chain(other.geometry)
        .reduce(|a, b| a.union(b));
    united.crs = united.crs.take().or_else(|| other.crs.clone());
}

/// For each variant of a schema, its column for each field of the united one.
fn columns_of(variants: &[Arc<Schema>], united: &Schema) -> Vec<Arc<[Option<usize>]>> {
    // A lone schema may have two fields whose names differ only in case.
    if variants.len() == 1 {
        return vec![(0..united.fields.len()).map(Some).collect()];
    }
    let columns = |own: &Arc<Schema>| {
        united
            .fields
            .iter()
            .map(|field| own.position(&field.name))
            .collect()
    };
    variants.iter().map(columns).collect()
}

/// What a part would have to convert to fit the layer.
fn misfit(own: &Schema, united: &Schema, columns: &[Option<usize>]) -> Option<Message> {
    for (field, column) in united.fields.iter().zip(columns) {
        if column.is_some_and(|column| own.fields[column].kind != field.kind) {
            return Some(message!("the type of {field}", field = field.name));
        }
    }
    (own.geometry.is_some() && own.geometry != united.geometry)
        .then(|| message!("the geometry type"))
}

fn converted(rows: &Batch, own: &Schema, united: &Schema) -> Batch {
    let mut converted = rows.clone();
    for (column, field) in own.fields.iter().enumerate() {
        let kind = united
            .position(&field.name)
            .map_or(field.kind, |position| united.fields[position].kind);
        if kind == field.kind {
            continue;
        }
        for row in 0..rows.len() {
            match (rows.get(row, column), kind) {
                (Value::Null, _) => {}
                (value, FieldType::Real) => converted.set(row, column, value.number()),
                (value, FieldType::Text) => converted.set(row, column, value.to_string().as_str()),
                _ => {}
            }
        }
    }
    if let Some(wanted) = united.geometry {
        let Ok(()) = converted.map_geometries(|_, geometry, has_z| {
            if wanted.kind == GeometryKind::MultiPoint && geometry.kind() == GeometryKind::Point {
                *geometry = Geometry::Parts(wanted.kind, vec![geometry.clone()]);
            }
            *has_z = wanted.has_z;
            Ok::<(), Infallible>(())
        });
    }
    converted
}
