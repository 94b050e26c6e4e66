//! Cuts the parts of a layer into pieces of one commune each, in the coordinate system of the comparison.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::class::{Class, Source};
use super::place::{Commune, Sheet};
use super::row::Row;
use super::setting::Setting;
use super::side::Side;
use crate::dataset::{Layer, Part, Reprojection};
use crate::diag::{Error, Result, message};
use crate::model::{Batch, Bounds};

/// Rows of one class, on one side and in one commune.
pub(super) struct Piece {
    pub side: Side,
    /// Its position among the classes.
    pub class: usize,
    /// `None` if its rows name no sheet.
    pub commune: Option<Commune>,
    rows: Rows,
}

enum Rows {
    /// A delivery has a part for each sheet, which serves as it is.
    Borrowed {
        layer: Arc<Layer>,
        part: usize,
    },
    Copied(Part),
}

impl Piece {
    pub(super) fn load(&self) -> Result<Arc<Batch>> {
        match &self.rows {
            Rows::Borrowed { layer, part } => layer.batch(*part),
            Rows::Copied(part) => part.load(),
        }
    }

    /// A piece for each commune that these rows of `batch` are in.
    pub(super) fn divide(
        &self,
        batch: &Batch,
        rows: BTreeMap<Option<Commune>, Vec<usize>>,
        setting: &Setting<'_>,
    ) -> Result<Vec<Self>> {
        let piece = |(commune, rows): (Option<Commune>, Vec<usize>)| {
            let part = Part::new(Arc::default(), batch.select(rows), &setting.store)?;
            Ok(Self {
                commune,
                rows: Rows::Copied(part),
                ..*self
            })
        };
        rows.into_iter().map(piece).collect()
    }
}

/// What one side has of a sheet.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Presence {
    /// It has its outline or some parcels, and not only objects that its neighbours share.
    pub is_proved: bool,
    ground: Bounds,
    extent: Bounds,
}

impl Presence {
    pub(super) fn add(&mut self, other: Self) {
        self.is_proved |= other.is_proved;
        self.ground = self.ground.union(other.ground);
        self.extent = self.extent.union(other.extent);
    }

    /// Without the outline of the commune and the like, where there is better to go by.
    pub(super) fn bounds(&self) -> Bounds {
        if self.ground.is_empty() {
            self.extent
        } else {
            self.ground
        }
    }
}

/// Some parts of one layer.
pub(super) struct Job<'j> {
    pub side: Side,
    pub class_index: usize,
    pub class: &'j Class,
    pub source: &'j Source,
    pub parts: Range<usize>,
}

/// What a [`Job`] finds.
#[derive(Default)]
pub(super) struct Cut {
    pub pieces: Vec<Piece>,
    pub sheets: BTreeMap<Sheet, Presence>,
    /// The fields that have values, and that the other side lacks.
    pub lone_fields: BTreeSet<String>,
}

impl Job<'_> {
    pub(super) fn run(&self, setting: &Setting<'_>) -> Result<Cut> {
        let layer = &self.source.layer;
        let mut reprojection = setting.reprojection(layer)?;
        let mut cut = Cut::default();
        for part in self.parts.clone() {
            setting.host.keep_going()?;
            let mut batch = layer.batch(part)?;
            if let Some(reprojection) = &mut reprojection {
                self.reproject(Arc::make_mut(&mut batch), reprojection.as_mut())?;
            }
            self.note_lone_fields(&batch, &mut cut);
            let communes = self.sort_rows(&batch, &mut cut);
            let whole = Piece {
                side: self.side,
                class: self.class_index,
                commune: communes.keys().next().copied().flatten(),
                rows: Rows::Borrowed {
                    layer: Arc::clone(layer),
                    part,
                },
            };
            if communes.len() == 1 && reprojection.is_none() {
                cut.pieces.push(whole);
            } else {
                cut.pieces.extend(whole.divide(&batch, communes, setting)?);
            }
        }
        Ok(cut)
    }

    fn sort_rows(&self, batch: &Batch, cut: &mut Cut) -> BTreeMap<Option<Commune>, Vec<usize>> {
        let rows: Vec<Row<'_>> = Row::all(batch, &self.source.columns, None).collect();
        let mut communes: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for run in rows.chunk_by(|one, next| one.sheet_name() == next.sheet_name()) {
            let sheet = run[0].sheet_name().and_then(Sheet::parse);
            let indices = communes.entry(sheet.map(|it| it.commune)).or_default();
            indices.extend(run.iter().map(|row| row.index));
            if let Some(sheet) = sheet {
                let extent = run
                    .iter()
                    .map(Row::bounds)
                    .fold(Bounds::EMPTY, Bounds::union);
                let is_proved = self.class.proves_sheet();
                cut.sheets.entry(sheet).or_default().add(Presence {
                    is_proved,
                    ground: if is_proved { extent } else { Bounds::EMPTY },
                    extent,
                });
            }
        }
        communes
    }

    fn note_lone_fields(&self, batch: &Batch, cut: &mut Cut) {
        for &column in &self.source.lone_columns {
            let mut rows = Row::all(batch, &self.source.columns, None);
            if rows.any(|row| !row.value(Some(column)).is_null()) {
                let field = &self.source.layer.schema.fields[column];
                cut.lone_fields.insert(field.name.clone());
            }
        }
    }

    fn reproject(&self, batch: &mut Batch, reprojection: &mut dyn Reprojection) -> Result<()> {
        batch.map_geometries(|_, geometry, _| {
            let mut is_moved = true;
            geometry.for_each_path_mut(&mut |path| is_moved &= reprojection.apply(path));
            if is_moved {
                return Ok(());
            }
            Err(Error::unsuitable(message!(
                "in {plan}, a shape of {layer} cannot be brought into the CRS of the comparison",
                plan = self.side.name(),
                layer = self.class.name
            )))
        })
    }
}
