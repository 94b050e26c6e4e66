//! What every format is read into and written from, and the [`Format`] trait that each implements.

pub(crate) mod arrow;
pub(crate) mod atlas;
mod cursor;
mod damage;
pub(crate) mod findings;
mod format;
#[cfg(feature = "fuzzing")]
pub(crate) mod fuzzing;
mod host;
mod layer;
pub(crate) mod manifest;
mod options;
mod progress;
mod reproject;
mod spool;
mod standalone;
mod store;
mod target;
pub(crate) mod workers;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use cursor::{Cursor, Row};
pub use damage::OnError;
pub(crate) use damage::{DamagePolicy, Loss};
pub(crate) use format::{Checked, Delivery, Format, Sign, Writer};
pub(crate) use host::{Host, Reprojection};
pub(crate) use layer::{Layer, Part};
pub(crate) use options::{Choice, Options, boolean, choice};
pub(crate) use progress::Meter;
pub use progress::{Progress, Stage};
pub(crate) use spool::Spool;
pub(crate) use standalone::Standalone;
pub(crate) use store::Store;
pub(crate) use target::{Form, Stamp, Target};

use crate::diag::{Message, Result};
use crate::model::{Contents, Domain, Relationship};

/// An opened dataset, or the source of a write. It never changes, so any number of threads can read it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dataset {
    pub layers: Vec<Arc<Layer>>,
    pub domains: Vec<Domain>,
    /// Each with the name that GDAL knows it by.
    pub relationships: Vec<(String, Relationship)>,
    pub metadata: Vec<(String, String)>,
    pub files: Vec<PathBuf>,
    /// The findings that matter, summed up by file.
    pub warnings: Vec<Message>,
    /// Its coordinates are degrees. Only GDAL can tell that of every CRS, so a writer's source says it.
    pub is_geographic: bool,
    pub conventions: Conventions,
}

/// How a dataset departs from the plain way of showing layers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    /// GDAL is to leave an absent value unset, rather than null.
    pub leaves_nulls_unset: bool,
    /// GDAL is to be given text in this encoding, rather than UTF-8.
    pub text_encoding: Option<&'static encoding_rs::Encoding>,
    pub alias: Option<Alias>,
    pub companion: Option<Companion>,
}

/// A second name to which a layer answers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alias {
    pub layer: &'static str,
    pub name: &'static str,
}

/// Another schema of the same data, to open when a caller asks for one of its layers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Companion {
    pub has_layer: fn(&str) -> bool,
    /// The open option that gives it.
    pub option: &'static str,
    pub value: &'static str,
}

impl Dataset {
    /// Finds a layer as OGR does, ignoring case.
    pub(crate) fn layer(&self, name: &str) -> Option<&Arc<Layer>> {
        self.layers.iter().find(|layer| {
            layer.schema.name.eq_ignore_ascii_case(name) || self.alias_of(layer) == Some(name)
        })
    }

    pub(crate) fn alias_of(&self, layer: &Layer) -> Option<&'static str> {
        let alias = self.conventions.alias?;
        (alias.layer == layer.schema.name).then_some(alias.name)
    }

    /// The bytes of rows that it keeps in memory.
    pub(crate) fn memory(&self) -> usize {
        self.layers.iter().map(|layer| layer.memory).sum()
    }

    /// One layer for each table.
    pub(crate) fn of(contents: Contents, store: &Store) -> Result<Self> {
        let layers = contents
            .tables
            .into_iter()
            .map(|table| Layer::of(table, store).map(Arc::new));
        Ok(Self {
            layers: layers.collect::<Result<_>>()?,
            domains: contents.domains,
            metadata: contents.metadata,
            ..Self::default()
        })
    }

    /// Brings every row into memory.
    #[cfg(test)]
    pub(crate) fn contents(&self) -> Result<Contents> {
        Ok(Contents {
            tables: self
                .layers
                .iter()
                .map(|layer| layer.table())
                .collect::<Result<_>>()?,
            domains: self.domains.clone(),
            relationships: Vec::new(),
            metadata: self.metadata.clone(),
        })
    }
}
