//! Brings the modules of a survey into memory.

use std::io::Cursor;
use std::ops::ControlFlow;

use super::survey::{Survey, is_raster};
use crate::dataset::{Host, Loss, Meter, Stage, findings};
use crate::diag::{Finding, Limits, Result};
use crate::sdts::read::{is_catalog, is_module};
use crate::storage::archive::{self, has_archive_name};
use crate::storage::{File, ReadSeek, file_name, too_large};

pub(crate) struct Loaded<'h> {
    pub files: Vec<File>,
    /// Those of the files and archives around the modules.
    pub faults: Vec<Finding>,
    /// What the first of the faults takes away. No other takes more.
    pub loss: Loss,
    pub progress: Parsing<'h>,
}

/// The progress that remains to be made once the modules are in memory.
pub(crate) struct Parsing<'h> {
    meter: Meter<'h>,
    work_per_transfer: u64,
}

impl Parsing<'_> {
    /// Fails if the job has been cancelled.
    pub(crate) fn count_transfer(&self) -> Result<()> {
        self.meter.advance(self.work_per_transfer, 1)
    }
}

pub(crate) fn load<'h>(survey: &Survey, limits: &Limits, host: &'h dyn Host) -> Result<Loaded<'h>> {
    let mut loader = Loader {
        limits,
        room: limits.unpacked_bytes,
        files: Vec::new(),
        faults: Vec::new(),
    };
    for (path, label) in &survey.inputs {
        host.keep_going()?;
        let loaded = match survey.is_archive || !is_module(label) {
            true => host
                .files()
                .open(path)
                .and_then(|mut file| loader.unpack(&mut file, label, 1)),
            false => host
                .files()
                .read(path, loader.room)
                .map(|bytes| loader.add(label.clone(), bytes)),
        };
        let shown = if label.is_empty() {
            file_name(path)
        } else {
            label.clone()
        };
        loader.faults.extend(
            loaded
                .err()
                .map(|error| findings::unreadable(&shown, &error)),
        );
    }
    let catalogs = loader.files.iter().filter(|file| is_catalog(file.name()));
    let progress = Parsing {
        meter: Meter::new(host, Stage::Reading, catalogs.count() as u64),
        work_per_transfer: 1,
    };
    Ok(Loaded {
        files: loader.files,
        faults: loader.faults,
        loss: Loss::Unbounded,
        progress,
    })
}

/// The modules in memory.
struct Loader<'l> {
    limits: &'l Limits,
    room: u64,
    files: Vec<File>,
    faults: Vec<Finding>,
}

impl Loader<'_> {
    fn add(&mut self, label: String, bytes: Vec<u8>) {
        self.room -= bytes.len() as u64;
        self.files.push(File { label, bytes });
    }

    fn unpack(
        &mut self,
        source: &mut dyn ReadSeek,
        label: &str,
        depth: usize,
    ) -> std::io::Result<()> {
        if depth > self.limits.archive_depth {
            return Err(archive::too_deep());
        }
        archive::walk(source, self.limits, &mut |mut member| {
            let inner = if label.is_empty() {
                member.path.clone()
            } else {
                format!("{label}/{}", member.path)
            };
            if is_module(&inner)
                && !is_raster(&inner, self.files.iter().map(|file| file.label.as_str()))
            {
                let bytes = member.read(self.room)?;
                self.add(inner, bytes);
            } else if has_archive_name(&inner) {
                let bytes = member.read(self.room)?;
                self.room = self
                    .room
                    .checked_sub(bytes.len() as u64)
                    .ok_or_else(too_large)?;
                self.unpack(&mut Cursor::new(bytes), &inner, depth + 1)?;
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}
