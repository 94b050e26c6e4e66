//! Brings the modules of a survey into memory.

use std::collections::BTreeSet;

use super::survey::{Modules, Survey, transfer_of};
use crate::dataset::{Host, Loss, Meter, Stage, workers};
use crate::diag::{Code, Finding, Limits, Result, message};
use crate::iso8211;
use crate::sdts::names::{is_catalog, is_raster_module};
use crate::sdts::transfer::catalog::files_named_by;
use crate::storage::walk::{Archive, Input, Outcome, Reader, Receiver};
use crate::storage::{File, has_suffix, split_folder};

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
    // Each byte counts once when it is loaded, and once when it is parsed.
    let bytes = survey.listing.bytes().max(1);
    let meter = Meter::new(host, Stage::Reading, 2 * bytes);
    let mut loader = Loader {
        reader: &Reader {
            files: host.files(),
            sieve: &Modules,
            limits,
            is_cancelled: &|| host.keep_going().is_err(),
            doubt: &survey.doubt,
        },
        host,
        meter: &meter,
        room: limits.unpacked_bytes,
        files: Vec::new(),
        faults: survey.listing.failures.clone(),
        loss: Loss::Part,
    };
    for input in &survey.listing.own {
        loader.read(input)?;
    }
    for archive in &survey.listing.archives {
        loader.unpack(archive);
        host.keep_going()?;
    }
    let Loader {
        files,
        mut faults,
        loss,
        ..
    } = loader;
    faults.extend(without_catalog(&files));
    let count =
        |is_counted: fn(&str) -> bool| files.iter().filter(|file| is_counted(&file.label)).count();
    let transfers = count(is_catalog)
        .saturating_sub(count(is_raster_module))
        .max(1);
    let progress = Parsing {
        meter,
        work_per_transfer: bytes.div_ceil(transfers as u64),
    };
    Ok(Loaded {
        files,
        faults,
        loss,
        progress,
    })
}

struct Loader<'l> {
    reader: &'l Reader<'l>,
    host: &'l dyn Host,
    meter: &'l Meter<'l>,
    room: u64,
    files: Vec<File>,
    faults: Vec<Finding>,
    loss: Loss,
}

impl Receiver for Loader<'_> {
    fn room(&self) -> u64 {
        self.room
    }

    fn receive(&mut self, label: &str, outcome: Outcome<File>, work: u64) {
        match outcome {
            Outcome::Own(file) => self.add(file),
            Outcome::Archive(nested) => self.unpack(&nested),
            Outcome::Failed(fault) if transfer_of(label).is_some() => self.spoil(fault),
            Outcome::Failed(fault) => self.faults.push(fault),
            Outcome::Duplicate | Outcome::Unwanted | Outcome::Foreign => {}
        }
        self.advance(work);
    }
}

impl Loader<'_> {
    fn add(&mut self, file: File) {
        self.room -= file.bytes.len() as u64;
        self.files.push(file);
    }

    /// Notes a fault that puts in doubt a transfer that will be read.
    fn spoil(&mut self, fault: Finding) {
        let place = if self.loss == Loss::Part {
            0
        } else {
            self.faults.len()
        };
        self.faults.insert(place, fault);
        self.loss = Loss::Unbounded;
    }

    fn read(&mut self, input: &Input) -> Result<()> {
        match self.reader.read(input, self.room) {
            Ok(file) => self.add(file),
            Err(fault) => self.spoil(*fault),
        }
        self.meter.advance(input.size, 0)
    }

    fn unpack(&mut self, archive: &Archive) {
        let files_before = self.files.len();
        let ending = self
            .reader
            .unpack(archive, workers::thread_count(self.host), self);
        match ending.fault {
            Some(fault) if self.files.len() > files_before => self.spoil(fault),
            Some(fault) => self.faults.push(fault),
            None => {}
        }
        self.advance(ending.work);
    }

    fn advance(&self, work: u64) {
        // It only fails on a cancellation, which stops the archive and is reported after it.
        let _ = self.meter.advance(work, 0);
    }
}

/// A master dictionary is published apart from the transfers that use it, and has no catalog.
fn is_of_master_dictionary(label: &str) -> bool {
    ["MDEF.DDF", "MDOM.DDF", "MDIR.DDF"]
        .iter()
        .any(|suffix| has_suffix(label, suffix))
}

/// One finding for each transfer that has lost its catalog, and so would not be read at all.
fn without_catalog(files: &[File]) -> Vec<Finding> {
    let mut settled = BTreeSet::new();
    let mut named = BTreeSet::new();
    for file in files {
        let label = &file.label;
        if is_catalog(label) || is_raster_module(label) || is_of_master_dictionary(label) {
            settled.insert(transfer_of(label));
        }
    }
    let mut strays: Vec<&File> = files
        .iter()
        .filter(|file| !settled.contains(&transfer_of(&file.label)))
        .collect();
    if strays.is_empty() {
        return Vec::new();
    }
    for catalog in files.iter().filter(|file| is_catalog(&file.label)) {
        let folder = split_folder(&catalog.label).0;
        named.extend(
            files_named_by(&catalog.bytes)
                .iter()
                .map(|name| [folder, name].concat().to_ascii_uppercase()),
        );
    }
    strays.retain(|file| {
        iso8211::is_leader(&file.bytes)
            && !named.contains(&file.label.to_ascii_uppercase())
            && settled.insert(transfer_of(&file.label))
    });
    let message = message!(
        "no catalog names this module, so its transfer is not read; restore the CATD file"
    );
    let finding = |file: &&File| {
        Finding::new(Code::NO_CATALOG, message.clone())
            .in_file(&file.label)
            .into_damage()
    };
    strays.iter().map(finding).collect()
}
