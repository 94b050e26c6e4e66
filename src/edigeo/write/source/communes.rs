//! Sorts the rows of every layer into communes, through a store that spills to disk.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::columns::Row;
use super::directory::{Directory, LooseKey};
use super::layers::{Source, SourceLayer};
use super::origin::CommuneId;
use crate::dataset::{Host, Meter, Part, Store, workers};
use crate::diag::Result;
use crate::edigeo::fields::LABELS;
use crate::edigeo::rules::links::Parents;
use crate::edigeo::standard::{PARCEL, RELATIONS, SHEET};
use crate::model::{Batch, Bounds, Geometry, Value, Vertex};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;

/// The bytes of one layer that wait in memory to be stored.
const MAX_PENDING: usize = 4 << 20;
/// How far, in metres, a row is measured against a commune's own shapes rather than its extent.
const MAX_REACH: f64 = 200.0;
/// A row stays in the commune that it names unless another is nearer by this much.
const LOYALTY: f64 = 25.0;

pub(in crate::edigeo::write) struct Commune {
    pub id: CommuneId,
    /// By the index of their layer. A row has its number in that layer, from 1, in a last column.
    pub(super) parts: BTreeMap<usize, Vec<Part>>,
}

impl Commune {
    pub(in crate::edigeo::write) fn row_count(&self) -> u64 {
        let parts = self.parts.values().flatten();
        parts.map(|part| part.len as u64).sum()
    }
}

pub(in crate::edigeo::write) fn sort(
    source: &Source<'_>,
    host: &dyn Host,
    meter: &Meter<'_>,
) -> Result<Vec<Commune>> {
    let directory = Directory::of(source, host)?;
    let communes = directory.communes.iter().map(|entry| Commune {
        id: entry.id.clone(),
        parts: BTreeMap::new(),
    });
    let mut sorter = Sorter {
        source,
        store: Store::new(host),
        communes: communes.collect(),
        directory,
    };
    // Labels and links follow the objects, so those are sorted first.
    let (dependants, objects): (Vec<usize>, Vec<usize>) =
        (0..source.layers.len()).partition(|&layer| is_dependant(source, &source.layers[layer]));
    sorter.sort(&objects, host, meter)?;
    sorter.sort(&dependants, host, meter)?;
    Ok(sorter.communes)
}

fn is_dependant(source: &Source<'_>, layer: &SourceLayer<'_>) -> bool {
    matches!(source.class_name(layer), None | Some(LABELS))
}

struct Sorter<'s> {
    source: &'s Source<'s>,
    store: Store,
    directory: Directory,
    communes: Vec<Commune>,
}

/// A row that is placed by where it lies.
struct Stray {
    point: Option<Vertex>,
    /// The commune that its fields name.
    named: Option<usize>,
    nearest: usize,
    gap: f64,
}

impl Sorter<'_> {
    fn sort(&mut self, layers: &[usize], host: &dyn Host, meter: &Meter<'_>) -> Result<()> {
        let mut sorted = workers::run(
            host,
            |send| layers.iter().copied().for_each(send),
            |layer| (layer, self.sort_layer(layer, meter)),
        );
        sorted.sort_by_key(|&(layer, _)| layer);
        let mut unplaced = Vec::new();
        for (layer, bins) in sorted {
            unplaced.push((layer, self.take(bins?)));
        }
        for (layer, parts) in unplaced {
            if !parts.is_empty() {
                host.keep_going()?;
                let bins = self.sort_strays(layer, &parts)?;
                self.take(bins);
            }
        }
        Ok(())
    }

    /// Gives each commune its parts, and returns those of no commune.
    fn take(&mut self, mut bins: Bins) -> Vec<Part> {
        for key in bins.loose_keys {
            self.directory.remember(key);
        }
        let unplaced = bins.parts.remove(&None).unwrap_or_default();
        for (commune, parts) in bins.parts {
            if let Some(commune) = commune {
                let known = self.communes[commune].parts.entry(bins.layer).or_default();
                known.extend(parts);
            }
        }
        unplaced
    }

    fn sort_layer(&self, index: usize, meter: &Meter<'_>) -> Result<Bins> {
        let layer = &self.source.layers[index];
        let mut bins = Bins::new(index);
        let mut number = 1;
        for part in 0..layer.layer.part_count() {
            let batch = &*layer.layer.batch(part)?;
            for index in 0..batch.len() {
                let row = Row { batch, index };
                bins.add(self, row, Value::Integer(number), self.home(layer, row))?;
                number += 1;
            }
            meter.advance(batch.len() as u64, 0)?;
        }
        bins.flush(self)?;
        Ok(bins)
    }

    /// `None` if its place has to decide.
    fn home(&self, layer: &SourceLayer<'_>, row: Row<'_>) -> Option<usize> {
        if self.communes.len() == 1 {
            return Some(0);
        }
        if is_dependant(self.source, layer) {
            return self.directory.of_dependant(row, &layer.columns);
        }
        let named = self.directory.of_object(row, &layer.columns)?;
        // What stands on a parcel may have been moved to the next commune. Other details are drawn past its edge.
        let class = self.source.class_name(layer)?;
        let stands_on_parcels = RELATIONS
            .iter()
            .any(|relation| relation.parent == PARCEL && relation.children.contains(&class));
        if stands_on_parcels && !self.directory.communes[named].may_hold(row.bounds()) {
            return None;
        }
        Some(named)
    }

    fn sort_strays(&self, index: usize, parts: &[Part]) -> Result<Bins> {
        let layer = &self.source.layers[index];
        let mut strays = Vec::new();
        for part in parts {
            let batch = &*part.load()?;
            for index in 0..batch.len() {
                let named = self
                    .directory
                    .of_object(Row { batch, index }, &layer.columns);
                let centre = Row { batch, index }.bounds().centre();
                strays.push(Stray {
                    point: centre.map(|[x, y]| Vertex::new(x, y)),
                    named,
                    nearest: named.unwrap_or(0),
                    gap: f64::INFINITY,
                });
            }
        }
        self.locate(&mut strays)?;

        let mut homes = strays.iter().map(|stray| stray.nearest);
        let mut bins = Bins::new(index);
        for part in parts {
            let batch = &*part.load()?;
            for index in 0..batch.len() {
                let number = batch.get(index, layer.layer.schema.fields.len());
                bins.add(self, Row { batch, index }, number, homes.next())?;
            }
        }
        bins.flush(self)?;
        Ok(bins)
    }

    /// Finds the nearest commune of each, loading the shapes of one commune at a time.
    fn locate(&self, strays: &mut [Stray]) -> Result<()> {
        let communes = &self.directory.communes;
        let extents: Vec<Bounds> = communes.iter().map(|entry| entry.extent()).collect();
        let index = BoxIndex::new(extents.iter().copied());
        let mut candidates: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (number, stray) in strays.iter_mut().enumerate() {
            let Some(point) = stray.point else { continue };
            let near: Vec<usize> = index
                .search(Bounds::of([&point]).widened(MAX_REACH))
                .collect();
            for &commune in &near {
                candidates.entry(commune).or_default().push(number);
            }
            stray.nearest = stray.named.unwrap_or_else(|| match near[..] {
                [only] => only,
                _ => nearest_extent(&extents, point),
            });
        }
        for (commune, numbers) in candidates {
            let shapes = self.ground_of(commune)?;
            let ground = Parents::new(shapes.iter().map(Some));
            for number in numbers {
                let stray = &mut strays[number];
                let Some(point) = stray.point else { continue };
                let Some(shape) = ground.nearest(&Geometry::Point(point), MAX_REACH) else {
                    continue;
                };
                let mut gap = measure::distance(&shapes[shape], point);
                if stray.named == Some(commune) {
                    gap -= LOYALTY;
                }
                if gap < stray.gap {
                    stray.gap = gap;
                    stray.nearest = commune;
                }
            }
        }
        Ok(())
    }

    /// The outlines of a commune's sheets, or else its parcels.
    fn ground_of(&self, commune: usize) -> Result<Vec<Geometry>> {
        let mut shapes = Vec::new();
        for class in [SHEET, PARCEL] {
            for (&layer, parts) in &self.communes[commune].parts {
                if self.source.class_name(&self.source.layers[layer]) != Some(class) {
                    continue;
                }
                for part in parts {
                    let batch = part.load()?;
                    shapes.extend((0..batch.len()).filter_map(|row| batch.geometry(row)));
                }
            }
            if !shapes.is_empty() {
                break;
            }
        }
        Ok(shapes)
    }
}

fn nearest_extent(extents: &[Bounds], point: Vertex) -> usize {
    let gap = |&index: &usize| match extents[index].centre() {
        Some([x, y]) => Vertex::new(x, y).distance(point),
        None => f64::INFINITY,
    };
    let nearest = (0..extents.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    nearest.unwrap_or(0)
}

/// The rows of one layer, by commune.
struct Bins {
    layer: usize,
    pending: BTreeMap<Option<usize>, Batch>,
    pending_bytes: usize,
    parts: BTreeMap<Option<usize>, Vec<Part>>,
    loose_keys: Vec<LooseKey>,
}

impl Bins {
    fn new(layer: usize) -> Self {
        Self {
            layer,
            pending: BTreeMap::new(),
            pending_bytes: 0,
            parts: BTreeMap::new(),
            loose_keys: Vec::new(),
        }
    }

    fn add(
        &mut self,
        sorter: &Sorter<'_>,
        row: Row<'_>,
        number: Value<'_>,
        commune: Option<usize>,
    ) -> Result<()> {
        let layer = &sorter.source.layers[self.layer];
        let field_count = layer.layer.schema.fields.len();
        let batch = self.pending.entry(commune).or_default();
        let bytes_before = batch.memory();
        let values = (0..field_count).map(|column| row.value(Some(column)));
        let copy = batch.push(values.chain([number]));
        if let Some(wkb) = row.batch.wkb(row.index) {
            batch.set_wkb(copy, wkb);
        }
        self.pending_bytes += batch.memory() - bytes_before;

        if !is_dependant(sorter.source, layer)
            && let Some(commune) = commune
            && let Some(key) = sorter.directory.loose_key(layer.columns.key(row), commune)
        {
            self.loose_keys.push(key);
        }
        if self.pending_bytes > MAX_PENDING {
            self.flush(sorter)?;
        }
        Ok(())
    }

    fn flush(&mut self, sorter: &Sorter<'_>) -> Result<()> {
        let schema = Arc::default();
        for (commune, batch) in std::mem::take(&mut self.pending) {
            let part = Part::new(Arc::clone(&schema), batch, &sorter.store)?;
            self.parts.entry(commune).or_default().push(part);
        }
        self.pending_bytes = 0;
        Ok(())
    }
}
