//! A search for the signs of each format, within a small budget.

use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::other_drivers;
use crate::dataset::{Form, Format, Options, Sign, Target};
use crate::diag::Limits;
use crate::storage::archive::{
    self, Compression, Container, Member, SNIFF_BYTES, UNNAMED_MEMBER, has_archive_name,
};
use crate::storage::names::{is_other_data, is_plainly_foreign};
use crate::storage::{FileSystem, ReadSeek, Stat, file_name, is_clutter, is_remote, split_folder};

/// The most of an archive that is unpacked to reach a sign.
const MAX_UNPACKED_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::drivers) enum Presence {
    Absent,
    /// Only opening can tell.
    Possible,
    Certain,
}

/// What has been seen of one format.
#[derive(Clone, Copy, Default)]
struct Evidence {
    has_marker: bool,
    has_shared_marker: bool,
    /// A sign of another kind was seen, or may lie in the part of an archive that was not.
    may_be_other_kind: bool,
}

impl Evidence {
    fn presence(self) -> Presence {
        match (self.has_marker, self.has_shared_marker) {
            (false, false) => Presence::Absent,
            (false, true) if self.may_be_other_kind => Presence::Possible,
            _ => Presence::Certain,
        }
    }
}

pub(super) struct Answer {
    evidence: Vec<Evidence>,
    /// The format for which the search stopped early, if it was found.
    asked: usize,
    looked_at: Vec<(PathBuf, Option<Stat>)>,
    is_settled: bool,
}

impl Answer {
    /// `None` if the search stopped before it could tell.
    pub(super) fn presence(&self, format: usize) -> Option<Presence> {
        let is_complete = self.evidence[self.asked].presence() == Presence::Absent;
        (format == self.asked || is_complete).then(|| self.evidence[format].presence())
    }

    pub(super) fn is_current(&self, files: &dyn FileSystem) -> bool {
        self.is_settled
            && self
                .looked_at
                .iter()
                .all(|(path, stat)| files.stat(path) == *stat)
    }

    fn note(&mut self, path: &Path, stat: Option<Stat>) {
        self.is_settled &= stat.is_none_or(|stat| stat.is_settled()) && !is_remote(path);
        self.looked_at.push((path.to_owned(), stat));
    }
}

/// What may still be done before giving up.
struct Budget {
    listings: usize,
    stats: usize,
    /// Files whose first bytes are read to see if they are archives.
    sniffs: usize,
    archives: usize,
    /// Bytes of streams unpacked only to get past them.
    skipped_bytes: u64,
}

impl Budget {
    fn of(target: &Target) -> Self {
        let local = Self {
            listings: 128,
            stats: 512,
            sniffs: 16,
            archives: 4,
            skipped_bytes: 1 << 20,
        };
        match target.form {
            // Each request is a round trip.
            Form::Folder if is_remote(&target.path) => Self {
                listings: 4,
                stats: 8,
                sniffs: 0,
                archives: 0,
                ..local
            },
            Form::Folder => local,
            Form::Archive | Form::Entry => Self {
                skipped_bytes: MAX_UNPACKED_BYTES,
                ..local
            },
        }
    }
}

fn spend(budget: &mut usize) -> bool {
    let is_enough = *budget > 0;
    *budget = budget.saturating_sub(1);
    is_enough
}

/// What a look into an archive has shown, besides signs.
#[derive(Default)]
struct Contents {
    /// The files and folders at its root.
    top_names: Vec<String>,
    has_archives: bool,
    has_other_data: bool,
    is_partial: bool,
}

impl Contents {
    fn add(&mut self, path: &str) {
        let top = path.split('/').next().unwrap_or(path);
        if self.top_names.last().is_none_or(|last| last != top) {
            self.top_names.push(top.to_owned());
        }
        self.has_archives |= has_archive_name(path) || path == UNNAMED_MEMBER;
        self.has_other_data |= is_other_data(path);
    }

    /// A damaged or empty archive keeps the benefit of its name, so that the user hears what is wrong with it.
    fn belies_its_name(&self) -> bool {
        !self.has_archives
            && (self.has_other_data || !(self.is_partial || self.top_names.is_empty()))
    }
}

pub(super) struct Search<'s> {
    formats: &'s [&'s dyn Format],
    files: &'s dyn FileSystem,
    limits: Limits,
    answer: Answer,
}

impl<'s> Search<'s> {
    pub(super) fn new(
        formats: &'s [&'s dyn Format],
        asked: usize,
        files: &'s dyn FileSystem,
    ) -> Self {
        Self {
            formats,
            files,
            limits: Limits {
                unpacked_bytes: MAX_UNPACKED_BYTES,
                ..Options::default_limits()
            },
            answer: Answer {
                evidence: vec![Evidence::default(); formats.len()],
                asked,
                looked_at: Vec::new(),
                is_settled: true,
            },
        }
    }

    pub(super) fn run(mut self, target: &Target) -> Answer {
        let budget = &mut Budget::of(target);
        self.answer.note(&target.path, Some(target.stat));
        if target.form == Form::Folder {
            self.folder(&target.path, 0, budget);
            return self.answer;
        }
        let is_shared =
            target.is_mounted || other_drivers::open_zip_named(&file_name(&target.path));
        let contents = self.stored_archive(&target.path, 0, budget);
        if is_shared && other_drivers::open_folder_of(&contents.top_names) {
            self.answer.evidence.fill(Evidence::default());
        }
        self.answer
    }

    fn is_done(&self) -> bool {
        self.answer.evidence[self.answer.asked].presence() != Presence::Absent
    }

    /// `level` counts the folders between the target and the file.
    fn see(&mut self, name: &str, level: usize, trusts_published: bool) {
        for (format, evidence) in self.formats.iter().zip(&mut self.answer.evidence) {
            match format.sign(name) {
                _ if level > format.probe_depth() => {}
                Some(Sign::Marker) => evidence.has_marker = true,
                Some(Sign::Published) => evidence.has_marker |= trusts_published,
                Some(Sign::SharedMarker) => evidence.has_shared_marker = true,
                Some(Sign::OtherKind) => evidence.may_be_other_kind = true,
                None => {}
            }
        }
    }

    fn is_published(&self, name: &str) -> bool {
        self.formats
            .iter()
            .any(|format| format.sign(name) == Some(Sign::Published))
    }

    fn folder(&mut self, path: &Path, level: usize, budget: &mut Budget) {
        if level > self.formats[self.answer.asked].probe_depth() || !spend(&mut budget.listings) {
            return;
        }
        let mut listed = self.files.list(path).unwrap_or_default();
        let names: Vec<_> = listed.iter().map(|name| name.to_string_lossy()).collect();
        if level == 0 && other_drivers::open_folder_of(&names) {
            return;
        }
        for name in names.iter().filter(|name| !is_clutter(name)) {
            self.see(name, level, false);
        }
        if self.is_done() {
            return;
        }
        listed.retain(|name| !is_clutter(&name.to_string_lossy()));
        listed
            .sort_by_cached_key(|name| (self.unlikeliness(&name.to_string_lossy()), name.clone()));
        for name in listed {
            if self.is_done() || !spend(&mut budget.stats) {
                return;
            }
            self.item(&path.join(name), level, budget);
        }
    }

    /// The order in which the budget is spent.
    fn unlikeliness(&self, name: &str) -> u8 {
        if self.is_published(name) {
            0
        } else if is_plainly_foreign(name) || is_other_data(name) {
            4
        } else if name.to_ascii_lowercase().contains("edigeo") {
            1
        } else if has_archive_name(name) || !name.contains('.') {
            2
        } else {
            3
        }
    }

    fn item(&mut self, path: &Path, level: usize, budget: &mut Budget) {
        let name = file_name(path);
        let stat = self.files.stat(path);
        self.answer.note(path, stat);
        let size = match stat {
            Some(stat) if stat.is_folder => return self.folder(path, level + 1, budget),
            Some(stat) => stat.size,
            None => 0,
        };
        if size == 0 || budget.archives == 0 {
            self.see(&name, level, true);
        } else if has_archive_name(&name) || self.is_nameless_archive(path, &name, budget) {
            self.stored_archive(path, level, budget);
        }
    }

    fn is_nameless_archive(&self, path: &Path, name: &str, budget: &mut Budget) -> bool {
        self.may_sniff(name, budget) && self.container_at(path).is_some()
    }

    /// Once a format has shown itself, files of unknown names are most likely its own.
    fn may_sniff(&self, name: &str, budget: &mut Budget) -> bool {
        let has_found_any = self
            .answer
            .evidence
            .iter()
            .any(|evidence| evidence.presence() != Presence::Absent);
        !has_found_any && !is_plainly_foreign(name) && spend(&mut budget.sniffs)
    }

    fn container_at(&self, path: &Path) -> Option<Container> {
        Container::sniff(&self.files.read_start(path, SNIFF_BYTES as u64).ok()?)
    }

    fn stored_archive(&mut self, path: &Path, level: usize, budget: &mut Budget) -> Contents {
        let name = file_name(path);
        // No other driver can read bzip2, and a look would cost a good part of reading the sheet.
        let is_taken_on_trust = self.is_published(&name)
            && self.container_at(path) == Some(Container::Compressed(Compression::Bzip2));
        let mut contents = Contents::default();
        if !is_taken_on_trust && let Ok(mut file) = self.files.open(path) {
            contents = self.archive(&mut file, level, budget);
        }
        self.see(&name, level, !contents.belies_its_name());
        contents
    }

    fn archive(
        &mut self,
        source: &mut dyn ReadSeek,
        level: usize,
        budget: &mut Budget,
    ) -> Contents {
        budget.archives = budget.archives.saturating_sub(1);
        let mut contents = Contents::default();
        let limits = self.limits;
        let walked = archive::walk(source, &limits, &mut |mut member| {
            contents.add(&member.path);
            self.member(&mut member, level, budget)?;
            // Names in a zip cost nothing, and a later one may be another driver's.
            if member.is_free_to_skip || self.may_skip(&member, budget) {
                return Ok(ControlFlow::Continue(()));
            }
            contents.is_partial = true;
            Ok(ControlFlow::Break(()))
        });
        contents.is_partial |= walked.is_err();
        for evidence in &mut self.answer.evidence {
            evidence.may_be_other_kind |= contents.is_partial && evidence.has_shared_marker;
        }
        contents
    }

    fn member(
        &mut self,
        member: &mut Member<'_>,
        level: usize,
        budget: &mut Budget,
    ) -> io::Result<()> {
        let name = split_folder(&member.path).1.to_owned();
        self.see(&name, level, true);
        if self.is_done() || budget.archives == 0 {
            return Ok(());
        }
        let is_archive = has_archive_name(&name)
            || (self.may_sniff(&name, budget)
                && Container::sniff(&start_of(member, SNIFF_BYTES as u64)?).is_some());
        if is_archive {
            self.archive(
                &mut Cursor::new(start_of(member, MAX_UNPACKED_BYTES)?),
                level,
                budget,
            );
        }
        Ok(())
    }

    fn may_skip(&self, member: &Member<'_>, budget: &mut Budget) -> bool {
        /// What a header costs, so that many tiny members also exhaust the budget.
        const MEMBER_BYTES: u64 = 4096;
        let is_worth_it =
            !self.answer.evidence[self.answer.asked].has_marker && member.path != UNNAMED_MEMBER;
        match budget
            .skipped_bytes
            .checked_sub(member.size.saturating_add(MEMBER_BYTES))
        {
            Some(left) if is_worth_it => {
                budget.skipped_bytes = left;
                true
            }
            _ => false,
        }
    }
}

/// A member that cannot be read shows nothing, and only stops the search in a stream.
fn start_of(member: &mut Member<'_>, count: u64) -> io::Result<Vec<u8>> {
    match member.read_start(count) {
        Err(_) if member.is_free_to_skip => Ok(Vec::new()),
        start => start,
    }
}
