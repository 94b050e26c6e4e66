//! The open options of `SDTS_CADD`.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::grid::HeightUnit;
use crate::dataset::{DamagePolicy, Options, choice};
use crate::diag::{Limits, Result, message};
use crate::model::encoding_named;

choice! {
    enum SchemaChoice {
        Layers = "LAYERS",
        Modules = "MODULES",
    }
}

/// What applies to each transfer.
#[derive(Clone, Debug)]
pub(crate) struct ReadOptions {
    pub encoding: Option<&'static Encoding>,
    pub height_unit: Option<HeightUnit>,
    /// One layer for each module, even where the layers that went in could be restored.
    pub shows_modules: bool,
    pub checks: bool,
    pub limits: Limits,
}

#[derive(Clone, Debug)]
pub(crate) struct OpenOptions {
    pub read: ReadOptions,
    pub damage: DamagePolicy,
    pub merges: bool,
    pub dictionary: Option<PathBuf>,
}

impl OpenOptions {
    pub(crate) fn parse(options: &Options) -> Result<Self> {
        let read = ReadOptions {
            encoding: options.parsed(
                "ENCODING",
                message!("a name such as UTF-8, 8859-1 or CP1252"),
                |name| encoding_named(name.as_bytes()),
            )?,
            height_unit: HeightUnit::from_option(options)?,
            shows_modules: options.choice("SCHEMA")? == Some(SchemaChoice::Modules),
            checks: options.flag("CHECK")?,
            limits: options.limits()?,
        };
        Ok(Self {
            read,
            damage: DamagePolicy::parse(options)?,
            merges: options.flag("MERGE")?,
            dictionary: options.text("DICTIONARY")?.map(PathBuf::from),
        })
    }
}
