//! Gathers the exchanges whose files lie unpacked in folders.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use super::strays::{self, Stray};
use crate::diag::Finding;
use crate::edigeo::read::{Exchange, files_named_by};
use crate::storage::archive::SNIFF_BYTES;
use crate::storage::walk::{Input, Reader};
use crate::storage::{FileSystem, split_folder};

/// The files of an exchange, as far as they could be read.
pub(super) struct Gathered {
    pub exchange: Exchange,
    pub fault: Option<Finding>,
    /// The bytes of input that it stands for.
    pub work: u64,
}

/// The files that a THF could name, sorted by key.
pub(super) struct LooseFiles(Vec<LooseFile>);

struct LooseFile {
    /// Its label in upper case.
    key: String,
    input: Input,
    is_used: AtomicBool,
}

impl LooseFiles {
    pub(super) fn new(inputs: Vec<Input>) -> Self {
        let loose = |input: Input| LooseFile {
            key: input.label.to_ascii_uppercase(),
            input,
            is_used: AtomicBool::new(false),
        };
        let mut files: Vec<LooseFile> = inputs.into_iter().map(loose).collect();
        files.sort_by(|a, b| a.key.cmp(&b.key));
        Self(files)
    }

    /// The file of this name in the folder, in any case if none has the very name.
    fn find(&self, folder: &str, name: &str) -> Option<&LooseFile> {
        let label = [folder, name].concat();
        let key = label.to_ascii_uppercase();
        let first = self.0.partition_point(|file| file.key < key);
        self.0[first..]
            .iter()
            .take_while(|file| file.key == key)
            .filter(|file| split_folder(&file.input.label).0 == folder)
            .min_by_key(|file| file.input.label != label)
    }

    /// Fails if the THF itself cannot be read.
    pub(super) fn exchange(
        &self,
        thf: &Input,
        reader: &Reader<'_>,
    ) -> Result<Gathered, Box<Finding>> {
        let mut room = reader.limits.unpacked_bytes;
        let header = reader.read(thf, room)?;
        room -= header.bytes.len() as u64;
        let mut names = files_named_by(&header.bytes);
        names.sort();
        names.dedup();
        let mut gathered = Gathered {
            exchange: Exchange {
                path: thf.path.display().to_string(),
                thf: header,
                files: Vec::new(),
            },
            fault: None,
            work: thf.size,
        };
        let folder = split_folder(&thf.label).0;
        for loose in names.iter().filter_map(|name| self.find(folder, name)) {
            loose.is_used.store(true, Ordering::Relaxed);
            gathered.work += loose.input.size;
            match reader.read(&loose.input, room) {
                Ok(file) => {
                    room -= file.bytes.len() as u64;
                    gathered.exchange.files.push(file);
                }
                Err(fault) => gathered.fault = gathered.fault.or(Some(*fault)),
            }
        }
        Ok(gathered)
    }

    pub(super) fn used(&self) -> impl Iterator<Item = PathBuf> {
        let used = self
            .0
            .iter()
            .filter(|file| file.is_used.load(Ordering::Relaxed));
        used.map(|file| file.input.path.clone())
    }

    /// The findings of the files that no THF has named.
    pub(super) fn strays(&self, files: &dyn FileSystem) -> Vec<Finding> {
        let unused = self
            .0
            .iter()
            .filter(|file| !file.is_used.load(Ordering::Relaxed));
        strays::findings(unused.filter_map(|file| {
            let head = files.read_start(&file.input.path, SNIFF_BYTES as u64);
            Stray::of(&file.input.label, &head.unwrap_or_default())
        }))
    }
}
