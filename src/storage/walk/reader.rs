//! Reads what a listing has found: files whole, and archives member by member.

use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::path::Path;

use super::outcome::{Archive, Content, Input, Outcome, Role, Sieve};
use crate::diag::{Finding, Limits, message};
use crate::storage::archive::{self, Container, Member, SNIFF_BYTES, Settings};
use crate::storage::{
    Doubt, Fault, FaultKind, File, FileSystem, ReadSeek, is_remote, is_virtual, split_folder,
};

/// Takes the members of one archive.
pub(crate) trait Receiver {
    /// The most bytes that the format's next file may take.
    fn room(&self) -> u64;

    /// `work` is the bytes of input that the member stands for. A nested archive carries its own.
    fn receive(&mut self, label: &str, outcome: Outcome<File>, work: u64);
}

/// Any number of threads can share it.
pub(crate) struct Reader<'r> {
    pub files: &'r dyn FileSystem,
    pub sieve: &'r dyn Sieve,
    pub limits: &'r Limits,
    pub is_cancelled: &'r (dyn Fn() -> bool + Sync),
    /// Raised by a failure that may not happen again.
    pub doubt: &'r Doubt,
}

/// How the unpacking of an archive ended.
#[must_use]
pub(crate) struct Ending {
    /// It puts in doubt the members that were received, and there may have been others.
    pub fault: Option<Finding>,
    /// The work that no member stood for.
    pub work: u64,
}

/// Shares out the work of an archive among its members.
struct Shares {
    work: u64,
    size: u64,
    given: u64,
}

impl Shares {
    fn up_to(&mut self, packed_bytes: u64) -> u64 {
        let due = u128::from(packed_bytes.min(self.size)) * u128::from(self.work)
            / u128::from(self.size.max(1));
        let share = (due as u64).saturating_sub(self.given);
        self.given += share;
        share
    }
}

impl Reader<'_> {
    pub(crate) fn read(&self, input: &Input, limit: u64) -> Result<File, Box<Finding>> {
        match self.files.read(&input.path, limit) {
            Ok(bytes) => Ok(File {
                label: input.label.clone(),
                bytes,
            }),
            Err(error) => {
                self.doubt_if_virtual(&input.path);
                Err(Box::new(self.report(&error.into(), &input.label)))
            }
        }
    }

    /// Archives within it are handed over as they are, for the receiver to unpack on any thread.
    pub(crate) fn unpack(
        &self,
        archive: &Archive,
        threads: usize,
        receiver: &mut dyn Receiver,
    ) -> Ending {
        let mut shares = Shares {
            work: archive.work,
            size: archive.size,
            given: 0,
        };
        let settings = Settings {
            limits: self.limits,
            threads,
            is_cancelled: self.is_cancelled,
        };
        let walked = self.open(archive).and_then(|mut source| {
            archive::walk_with(&mut source, settings, &mut |member| {
                self.pass_on(member, archive, &mut shares, receiver)?;
                Ok(ControlFlow::Continue(()))
            })
        });
        if let (Err(_), Content::Stored(path)) = (&walked, &archive.content) {
            self.doubt_if_virtual(path);
        }
        Ending {
            fault: walked
                .err()
                .map(|error| self.report(&error.into(), &archive.label)),
            work: shares.work - shares.given,
        }
    }

    fn open<'a>(&self, archive: &'a Archive) -> io::Result<Box<dyn ReadSeek + 'a>> {
        if archive.depth > self.limits.archive_depth {
            return Err(Fault::limit(message!(
                "it is nested deeper than MAX_ARCHIVE_DEPTH allows"
            ))
            .into());
        }
        match &archive.content {
            Content::Stored(path) if archive.size == 0 && !is_remote(path) => {
                Err(Fault::empty().into())
            }
            Content::Stored(path) => self.files.open(path),
            Content::InMemory(bytes) => Ok(Box::new(Cursor::new(bytes))),
        }
    }

    /// Fails if the rest of the archive cannot be read either.
    fn pass_on(
        &self,
        mut member: Member<'_>,
        archive: &Archive,
        shares: &mut Shares,
        receiver: &mut dyn Receiver,
    ) -> Result<(), Fault> {
        let label = [archive.prefix.as_str(), &member.path].concat();
        let mut outcome = match self.outcome_of(&mut member, &label, archive.depth, receiver.room())
        {
            Ok(outcome) => outcome,
            Err(fault) if member.is_free_to_skip && fault.kind != FaultKind::Limit => {
                Outcome::Failed(self.report(&fault, &label))
            }
            Err(fault) => return Err(fault.inside(&member.path)),
        };
        let mut work = shares.up_to(member.packed_bytes());
        if let Outcome::Archive(nested) = &mut outcome {
            nested.work = std::mem::take(&mut work);
        }
        receiver.receive(&label, outcome, work);
        Ok(())
    }

    fn outcome_of(
        &self,
        member: &mut Member<'_>,
        label: &str,
        depth: usize,
        room: u64,
    ) -> Result<Outcome<File>, Fault> {
        if !self.sieve.may_hold(label) {
            return Ok(Outcome::Unwanted);
        }
        Ok(match Role::of(split_folder(label).1, self.sieve) {
            Role::Own => Outcome::Own(File {
                label: label.to_owned(),
                bytes: member.read(room)?,
            }),
            Role::Foreign => Outcome::Foreign,
            Role::Unsupported(fault) => Outcome::Failed(fault.finding(label)),
            Role::Unknown
                if Container::sniff(&member.read_start(SNIFF_BYTES as u64)?).is_none() =>
            {
                Outcome::Foreign
            }
            Role::Archive | Role::Unknown => {
                let bytes = member.read(self.limits.unpacked_bytes)?;
                Outcome::Archive(Archive {
                    label: label.to_owned(),
                    prefix: format!("{label}/"),
                    size: bytes.len() as u64,
                    content: Content::InMemory(bytes),
                    depth: depth + 1,
                    work: 0,
                })
            }
        })
    }

    /// A download that went wrong behind one of GDAL's file systems can look like a damaged file.
    fn doubt_if_virtual(&self, path: &Path) {
        if is_virtual(path) {
            self.doubt.raise();
        }
    }

    fn report(&self, fault: &Fault, label: &str) -> Finding {
        if fault.kind == FaultKind::Access {
            self.doubt.raise();
        }
        fault.finding(label)
    }
}
