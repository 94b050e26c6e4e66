//! Passes each module on as soon as it is whole, and remembers what the catalog must say of it.

use super::module::{ModuleWriter, Summary};
use crate::diag::{Message, Result, message};
use crate::storage::File;

pub(super) struct Output<'o> {
    /// In the order in which the catalog is to list them.
    pub modules: Vec<Summary>,
    pub warnings: Vec<Message>,
    append: &'o mut dyn FnMut(File) -> Result<()>,
}

impl<'o> Output<'o> {
    pub(super) fn new(append: &'o mut dyn FnMut(File) -> Result<()>) -> Self {
        Self {
            modules: Vec::new(),
            warnings: Vec::new(),
            append,
        }
    }

    /// Passes on what an unfinished module holds so far, if that is much.
    pub(super) fn relieve(&mut self, module: &mut ModuleWriter<'_>) -> Result<()> {
        const MIN_BYTES: usize = 1 << 20;
        match module.take_part(MIN_BYTES) {
            Some(part) => (self.append)(part),
            None => Ok(()),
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
        (self.append)(module.file)
    }
}
