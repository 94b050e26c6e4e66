//! Sorts the members of one archive into exchanges, in whatever order they come.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use foldhash::HashMap;

use super::loose::Gathered;
use super::strays::{self, Stray};
use crate::diag::{Code, Finding, Limits, Severity, message};
use crate::edigeo::delivery::survey::is_published_archive;
use crate::edigeo::read::{Exchange, files_named_by, is_lot_file, is_thf};
use crate::storage::names::is_other_data;
use crate::storage::walk::{Archive, Ending, Outcome, Receiver};
use crate::storage::{File, split_folder};

/// Exchanges wait for this many bytes to follow them, so that a checksum can still condemn them.
const PROBATION_BYTES: u64 = 16 << 20;

pub(super) enum Sorted {
    Exchange(Gathered),
    Archive(Archive),
    Fault(Finding),
    /// Bytes of input that need no more work.
    Skipped {
        work: u64,
    },
}

/// A THF that lacks one of its files so far.
struct Waiting {
    thf: File,
    keys: Vec<String>,
}

/// What an archive held, for telling why it gave nothing.
#[derive(Default)]
struct Tally {
    /// Something in it was read, reported, or not asked for.
    is_accounted_for: bool,
    has_foreign_files: bool,
    has_other_data: bool,
}

/// A key is a label whose last name is in upper case.
pub(super) struct Sorter<'s> {
    root: &'s Path,
    limits: &'s Limits,
    send: &'s mut dyn FnMut(Sorted),
    /// Those that no exchange has taken yet, or why they could not be read.
    lot_files: BTreeMap<String, Result<File, Finding>>,
    /// Under the key of a file that has not come yet.
    waiting: BTreeMap<String, Vec<Waiting>>,
    /// The label of each THF, under a digest of its folder and content.
    thfs: HashMap<u64, String>,
    /// Those of `lot_files` and `waiting`.
    loose_bytes: u64,
    /// That of the files received since the last exchange was complete.
    loose_work: u64,
    on_probation: VecDeque<Gathered>,
    probation_bytes: u64,
    tally: Tally,
}

fn key(folder: &str, name: &str) -> String {
    [folder, &name.to_ascii_uppercase()].concat()
}

fn size(exchange: &Exchange) -> u64 {
    let files = exchange.files.iter().chain([&exchange.thf]);
    files.map(|file| file.bytes.len() as u64).sum()
}

impl Receiver for Sorter<'_> {
    fn room(&self) -> u64 {
        self.limits.unpacked_bytes.saturating_sub(self.loose_bytes)
    }

    fn receive(&mut self, label: &str, outcome: Outcome<File>, work: u64) {
        if matches!(outcome, Outcome::Own(_)) {
            self.loose_work += work;
        } else {
            self.skip(work);
        }
        match outcome {
            Outcome::Own(file) if is_thf(label) => self.add_thf(file),
            Outcome::Own(file) => self.add_lot_file(label, Ok(file)),
            Outcome::Failed(fault) if is_lot_file(label) => self.add_lot_file(label, Err(fault)),
            Outcome::Failed(fault) => self.account_for(Sorted::Fault(fault)),
            Outcome::Archive(nested) => self.account_for(Sorted::Archive(nested)),
            Outcome::Duplicate | Outcome::Unwanted => self.tally.is_accounted_for = true,
            Outcome::Foreign => {
                self.tally.has_foreign_files = true;
                self.tally.has_other_data |= is_other_data(label);
            }
        }
        while self.probation_bytes > PROBATION_BYTES && self.on_probation.len() > 1 {
            self.release_oldest(None);
        }
    }
}

impl<'s> Sorter<'s> {
    pub(super) fn new(root: &'s Path, limits: &'s Limits, send: &'s mut dyn FnMut(Sorted)) -> Self {
        Self {
            root,
            limits,
            send,
            lot_files: BTreeMap::new(),
            waiting: BTreeMap::new(),
            thfs: HashMap::default(),
            loose_bytes: 0,
            loose_work: 0,
            on_probation: VecDeque::new(),
            probation_bytes: 0,
            tally: Tally::default(),
        }
    }

    fn skip(&mut self, work: u64) {
        if work > 0 {
            (self.send)(Sorted::Skipped { work });
        }
    }

    fn account_for(&mut self, sorted: Sorted) {
        self.tally.is_accounted_for = true;
        (self.send)(sorted);
    }

    fn add_thf(&mut self, thf: File) {
        let folder = split_folder(&thf.label).0;
        let mut digest = DefaultHasher::new();
        (folder, &thf.bytes).hash(&mut digest);
        let original = self
            .thfs
            .entry(digest.finish())
            .or_insert_with(|| thf.label.clone());
        // The original has taken the lot's files, which the copy would then seem to have lost.
        if *original != thf.label {
            let message = message!(
                "this is a copy of {original}, which is read instead",
                original
            );
            let finding = Finding::new(Code::DUPLICATE_FILE, message).in_file(&thf.label);
            return (self.send)(Sorted::Fault(finding));
        }
        let keys = files_named_by(&thf.bytes)
            .iter()
            .map(|name| key(folder, name))
            .collect();
        self.loose_bytes += thf.bytes.len() as u64;
        self.complete_or_wait(Waiting { thf, keys });
    }

    fn add_lot_file(&mut self, label: &str, file: Result<File, Finding>) {
        let (folder, name) = split_folder(label);
        let key = key(folder, name);
        let waiting = self.waiting.remove(&key).unwrap_or_default();
        self.loose_bytes += file.as_ref().map_or(0, |file| file.bytes.len() as u64);
        match self.lot_files.insert(key, file) {
            Some(Ok(old)) => {
                self.loose_bytes -= old.bytes.len() as u64;
                let message =
                    message!("the archive holds this file twice, and the later one is read");
                (self.send)(Sorted::Fault(
                    Finding::new(Code::LISTED_TWICE, message).in_file(&old.label),
                ));
            }
            Some(Err(fault)) => (self.send)(Sorted::Fault(fault)),
            None => {}
        }
        for exchange in waiting {
            self.complete_or_wait(exchange);
        }
    }

    fn complete_or_wait(&mut self, exchange: Waiting) {
        match exchange
            .keys
            .iter()
            .find(|key| !self.lot_files.contains_key(*key))
        {
            Some(missing) => self
                .waiting
                .entry(missing.clone())
                .or_default()
                .push(exchange),
            None => self.complete(exchange),
        }
    }

    fn complete(&mut self, Waiting { thf, keys }: Waiting) {
        let path = format!("{}/{}", self.root.display(), thf.label);
        let mut gathered = Gathered {
            exchange: Exchange {
                path,
                thf,
                files: Vec::new(),
            },
            fault: None,
            work: std::mem::take(&mut self.loose_work),
        };
        for file in keys.iter().filter_map(|key| self.lot_files.remove(key)) {
            match file {
                Ok(file) => gathered.exchange.files.push(file),
                Err(fault) => gathered.fault = gathered.fault.or(Some(fault)),
            }
        }
        self.loose_bytes -= size(&gathered.exchange);
        self.probation_bytes += size(&gathered.exchange);
        self.on_probation.push_back(gathered);
    }

    fn release_oldest(&mut self, archive_fault: Option<Finding>) {
        if let Some(mut gathered) = self.on_probation.pop_front() {
            self.probation_bytes -= size(&gathered.exchange);
            gathered.fault = archive_fault.or(gathered.fault);
            self.account_for(Sorted::Exchange(gathered));
        }
    }

    pub(super) fn finish(mut self, archive: &Archive, ending: Ending) {
        for exchange in std::mem::take(&mut self.waiting).into_values().flatten() {
            self.complete(exchange);
        }
        let has_exchanges = !self.on_probation.is_empty();
        while !self.on_probation.is_empty() {
            self.release_oldest(ending.fault.clone());
        }
        match ending.fault {
            Some(_) if has_exchanges => {}
            Some(fault) => self.account_for(Sorted::Fault(fault)),
            None => self.report_leftovers(archive),
        }
        self.skip(self.loose_work + ending.work);
    }

    fn report_leftovers(&mut self, archive: &Archive) {
        let mut readable = Vec::new();
        let mut faults: Vec<Finding> = Vec::new();
        for file in std::mem::take(&mut self.lot_files).into_values() {
            match file {
                Ok(file) => readable.push(file),
                Err(fault) => faults.push(fault),
            }
        }
        self.tally.has_foreign_files |= !readable.is_empty();
        faults.extend(strays::findings(
            readable
                .iter()
                .filter_map(|file| Stray::of(&file.label, &file.bytes)),
        ));
        // An archive that is named for a sheet has lost it, whatever harmless leftovers it holds.
        self.tally.is_accounted_for |= faults.iter().any(|fault| fault.is_damage);
        for fault in faults {
            (self.send)(Sorted::Fault(fault));
        }
        if !self.tally.is_accounted_for && archive.is_announced() {
            (self.send)(Sorted::Fault(self.tally.no_exchange_in(archive)));
        }
    }
}

impl Tally {
    fn no_exchange_in(&self, archive: &Archive) -> Finding {
        let finding = |message| Finding::new(Code::NO_EXCHANGE, message).in_file(&archive.label);
        if !self.has_foreign_files {
            return finding(message!("the archive is empty, so nothing is read from it"))
                .into_damage();
        }
        let finding = finding(message!(
            "the archive holds no THF file, so nothing is read from it"
        ));
        if is_published_archive(archive.name()) && !self.has_other_data {
            finding.into_damage()
        } else {
            finding.with_severity(Severity::Warning)
        }
    }
}
