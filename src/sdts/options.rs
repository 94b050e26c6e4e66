//! The open options of `SDTS_CADD`.

use super::read::ReadOptions;
use crate::dataset::{DamagePolicy, Options, choice};
use crate::diag::{Result, message};
use crate::model::encoding_named;

choice! {
    enum SchemaChoice {
        Layers = "LAYERS",
        Modules = "MODULES",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct OpenOptions {
    /// What applies to each transfer.
    pub read: ReadOptions,
    pub damage: DamagePolicy,
}

impl OpenOptions {
    pub(crate) fn parse(options: &Options) -> Result<Self> {
        let read = ReadOptions {
            encoding: options.parsed(
                "ENCODING",
                message!("a name such as UTF-8, 8859-1 or CP1252"),
                |name| encoding_named(name.as_bytes()),
            )?,
            height_unit: options.choice("Z_UNIT")?,
            shows_modules: options.choice("SCHEMA")? == Some(SchemaChoice::Modules),
            checks: options.flag("CHECK")?,
            limits: options.limits()?,
        };
        Ok(Self {
            read,
            damage: DamagePolicy::parse(options)?,
        })
    }
}
