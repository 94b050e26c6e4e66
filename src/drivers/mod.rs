//! From a path to the format that reads or writes it. This is the only list of formats.

#[cfg(feature = "plugin")]
pub(crate) mod cache;
mod communes;
mod compare;
mod create;
mod identify;
mod open;
mod portion;
mod probe;

use std::path::PathBuf;

pub(crate) use communes::communes;
pub(crate) use compare::compare;
pub(crate) use create::Creation;
pub(crate) use identify::identify;
pub(crate) use open::{check, open};

use crate::dataset::manifest::Manifest;
use crate::dataset::{Format, Host, Options};
use crate::diag::Result;
use crate::{edigeo, sdts};

#[derive(Clone, Copy)]
pub(crate) struct Driver(&'static dyn Format);

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub path: PathBuf,
    /// Where a name is repeated, the first wins.
    pub options: Vec<(String, String)>,
    /// The caller asked for this driver alone, so there is no other to leave the path to.
    pub is_forced: bool,
}

impl Driver {
    pub(crate) const EDIGEO: Self = Self(&edigeo::Edigeo);
    pub(crate) const SDTS: Self = Self(&sdts::Sdts);
    pub(crate) const ALL: [Self; 2] = [Self::EDIGEO, Self::SDTS];

    pub(crate) fn manifest(self) -> &'static Manifest {
        self.0.manifest()
    }

    pub(crate) fn name(self) -> &'static str {
        self.manifest().name
    }

    fn open_options(self, request: &Request, host: &dyn Host) -> Result<Options> {
        let configured = |name: &str| self.configured(name, host);
        let options = Options::resolve(self.manifest().open_options, &request.options, configured)?;
        Ok(options.with_configuration(self.0.configuration_keys(), host))
    }

    fn creation_options(self, request: &Request, host: &dyn Host) -> Result<Options> {
        let configured = |name: &str| self.configured(name, host);
        Options::resolve(
            self.manifest().creation_options,
            &request.options,
            configured,
        )
    }

    /// Each option can also be a configuration option, such as `EDIGEO_PCI_MERGE`.
    fn configured(self, option: &str, host: &dyn Host) -> Option<String> {
        host.config(&format!("{}_{option}", self.name()))
    }
}
