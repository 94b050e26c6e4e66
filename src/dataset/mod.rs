//! From a path to layers: identify, open, merge and cache, whatever the format.

pub mod arrow;
mod cache;
mod check;
mod create;
mod cursor;
mod findings;
mod host;
mod layer;
pub mod manifest;
mod open;
mod options;
mod probe;
mod sheets;
mod store;
mod transfers;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;

pub use check::{Report, check};
pub use create::Creation;
pub use cursor::{Cursor, Row};
pub use host::{Host, Reprojection, Standalone};
pub use layer::Layer;
pub use open::{Driver, Request};
pub use options::Options;

use crate::model::{Domain, Relationship};

/// An opened dataset. It never changes, so any number of threads can read it.
#[derive(Debug, Default)]
pub struct Dataset {
    pub layers: Vec<Arc<Layer>>,
    pub domains: Vec<Domain>,
    /// Each with the name that GDAL knows it by.
    pub relationships: Vec<(String, Relationship)>,
    pub metadata: Vec<(String, String)>,
    pub files: Vec<PathBuf>,
    /// The findings that matter, summed up by file.
    pub warnings: Vec<String>,
    /// It has the schema of GDAL's own EDIGÉO driver, which leaves absent values unset rather than null.
    pub is_legacy: bool,
    /// Its text is to be given as Latin-1, as `OGR_EDIGEO_RECODE_TO_UTF8=NO` asks.
    pub is_latin1: bool,
    /// The bytes of rows that it keeps in memory.
    memory: usize,
}

impl Dataset {
    pub fn layer(&self, name: &str) -> Option<&Arc<Layer>> {
        self.layers.iter().find(|layer| layer.schema.name == name)
    }

    fn measured(self) -> Self {
        Self {
            memory: self.layers.iter().map(|layer| layer.memory()).sum(),
            ..self
        }
    }
}
