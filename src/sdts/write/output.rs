//! Passes each module on as soon as it is whole, and remembers what the catalog must say of it.

use super::module::{ModuleWriter, Summary};
use crate::diag::{Message, Result, message};
use crate::storage::File;

pub(super) struct Output<'o> {
    /// In the order in which the catalog is to list them.
    pub modules: Vec<Summary>,
    pub warnings: Vec<Message>,
    put: &'o mut dyn FnMut(File) -> Result<()>,
}

impl<'o> Output<'o> {
    pub(super) fn new(put: &'o mut dyn FnMut(File) -> Result<()>) -> Self {
        Self {
            modules: Vec::new(),
            warnings: Vec::new(),
            put,
        }
    }

    pub(super) fn put(&mut self, module: ModuleWriter<'_>) -> Result<()> {
        let module = module.finish();
        if let Some(record) = module.first_overlong {
            self.warnings.push(message!(
                "{file}: record {record} cannot be divided, and is longer than older decoders can read; Arpent and GDAL read it",
                file = module.file.label,
                record
            ));
        }
        self.modules.push(module.summary);
        (self.put)(module.file)
    }
}
