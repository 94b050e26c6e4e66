//! Finds the commune of the rows that name no sheet, such as those that someone has drawn in QGIS.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::piece::Piece;
use super::place::Commune;
use super::row::Row;
use super::setting::Setting;
use super::side::Side;
use super::survey::Survey;
use crate::diag::Result;
use crate::edigeo::standard::PARCEL;
use crate::model::{Batch, Bounds, Vertex};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;

/// How far from a sheet or a parcel, in metres, an object is taken to be in its commune.
const REACH: f64 = 200.0;

pub(super) fn place_rows(survey: &mut Survey, setting: &Setting<'_>) -> Result<()> {
    let unplaced: Vec<Piece> = survey
        .pieces
        .extract_if(.., |it| it.commune.is_none())
        .collect();
    if unplaced.is_empty() {
        return Ok(());
    }
    let mut locator = Locator::new(survey, setting);
    let mut placed = Vec::new();
    for piece in unplaced {
        setting.host.keep_going()?;
        let Some(source) = &setting.classes[piece.class].sources[piece.side] else {
            continue;
        };
        let batch = piece.load()?;
        let mut communes: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for row in Row::all(&batch, &source.columns, None) {
            communes
                .entry(locator.commune(&row)?)
                .or_default()
                .push(row.index);
        }
        placed.extend(piece.divide(&batch, communes, setting)?);
    }
    survey.pieces.append(&mut placed);
    Ok(())
}

struct Locator<'l> {
    setting: &'l Setting<'l>,
    /// For each box of the index.
    communes: Vec<Commune>,
    sheets: BoxIndex,
    parcels: BTreeMap<Commune, Vec<&'l Piece>>,
    /// The parcels of the last few communes.
    loaded: BTreeMap<Commune, Vec<Arc<Batch>>>,
}

impl<'l> Locator<'l> {
    fn new(survey: &'l Survey, setting: &'l Setting<'l>) -> Self {
        let sheets = || Side::BOTH.into_iter().flat_map(|side| &survey.sheets[side]);
        let parcel_class = setting.position(PARCEL);
        let mut parcels: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for piece in survey
            .pieces
            .iter()
            .filter(|it| Some(it.class) == parcel_class)
        {
            if let Some(commune) = piece.commune {
                parcels.entry(commune).or_default().push(piece);
            }
        }
        Self {
            setting,
            communes: sheets().map(|(sheet, _)| sheet.commune).collect(),
            sheets: BoxIndex::new(sheets().map(|(_, presence)| presence.bounds())),
            parcels,
            loaded: BTreeMap::new(),
        }
    }

    fn commune(&mut self, row: &Row<'_>) -> Result<Option<Commune>> {
        let window = self.setting.widened(row.bounds(), REACH);
        let near: BTreeSet<Commune> = self
            .sheets
            .search(window)
            .map(|it| self.communes[it])
            .collect();
        let own = row.commune();
        let is_own = |known: &&Commune| {
            own.is_some_and(|own| {
                own.number == known.number
                    && own.department.is_none_or(|it| Some(it) == known.department)
            })
        };
        if near.is_empty() {
            // Without a sheet to go by, an id could part a parcel from the one that it replaces.
            return Ok(own.and_then(|_| self.communes.iter().find(is_own).copied()));
        }
        if let Some(&commune) = near.iter().find(is_own) {
            return Ok(Some(commune));
        }
        let first = near.first().copied();
        if near.len() == 1 {
            return Ok(first);
        }
        let Some(point) = row.geometry().as_ref().and_then(measure::inner_point) else {
            return Ok(first);
        };
        let mut nearest = first;
        let mut least = f64::INFINITY;
        for commune in near {
            let distance = self.distance_to_parcels(commune, point, window)?;
            if distance < least {
                least = distance;
                nearest = Some(commune);
            }
        }
        Ok(nearest)
    }

    fn distance_to_parcels(
        &mut self,
        commune: Commune,
        point: Vertex,
        window: Bounds,
    ) -> Result<f64> {
        const MAX_LOADED: usize = 8;
        if !self.loaded.contains_key(&commune) {
            if self.loaded.len() == MAX_LOADED {
                self.loaded.clear();
            }
            let pieces = self.parcels.get(&commune).into_iter().flatten();
            let batches = pieces.map(|piece| piece.load()).collect::<Result<_>>()?;
            self.loaded.insert(commune, batches);
        }
        let mut least = f64::INFINITY;
        for batch in &self.loaded[&commune] {
            let near = (0..batch.len()).filter(|&row| batch.bounds(row).intersects(window));
            for parcel in near.filter_map(|row| batch.geometry(row)) {
                least = least.min(measure::distance(&parcel, point));
            }
        }
        Ok(least)
    }
}
