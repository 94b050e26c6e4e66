//! Draws exchanges from folders and archives, and hands each to a worker thread.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::survey::{Input, Survey, is_named_edigeo};
use crate::dataset::findings::unreadable;
use crate::dataset::{Host, Meter, Stage, workers};
use crate::diag::{Code, Finding, Limits, Result, Severity};
use crate::edigeo::read::{Exchange, files_named_by, is_lot_file, is_thf};
use crate::storage::archive::{self, Container, Member, has_archive_name};
use crate::storage::{File, FileSystem, ReadSeek, file_name, has_suffix, split_folder, too_large};

/// An archive above this size holds many sheets, so its members are shared out among the threads.
const LARGE_ARCHIVE: u64 = 4 << 20;
/// Exchanges wait for this many bytes to follow them, so that a checksum can still condemn them.
const PROBATION_BYTES: usize = 16 << 20;

pub(crate) enum Found {
    /// With the fault of the archive that it came from, if any.
    Exchange(Exchange, Option<Finding>),
    /// Something that gave no exchange.
    Fault(Finding),
}

enum Job {
    Thf(Input),
    Archive(Input),
    /// An archive within an archive, and how deep it is.
    Nested(File, usize),
    Ready(Box<Found>),
}

/// Calls `take` for all that is found, on several threads. Also returns the files that were used.
pub(crate) fn each_exchange<R: Send>(
    survey: Survey,
    host: &dyn Host,
    limits: &Limits,
    take: impl Fn(Found) -> R + Sync,
) -> Result<(Vec<R>, Vec<PathBuf>)> {
    let unpacker = Unpacker {
        files: host.files(),
        limits,
        root: &survey.root,
    };
    let mut used: Vec<PathBuf> = survey
        .archives
        .iter()
        .map(|archive| archive.path.clone())
        .collect();
    let is_alone = survey.archives.len() == 1;
    let meter = Meter::new(
        host,
        Stage::Reading,
        (survey.thfs.len() + used.len()) as u64,
    );
    let produce = |send: &mut dyn FnMut(Job)| {
        survey.thfs.into_iter().map(Job::Thf).for_each(&mut *send);
        for input in survey.archives {
            if is_alone || input.size > LARGE_ARCHIVE {
                unpacker.archive(&input, send)
            } else {
                send(Job::Archive(input))
            }
        }
    };
    let work = |job| {
        let (mut results, mut used) = (Vec::new(), Vec::new());
        if host.keep_going().is_ok() {
            unpacker.finish(job, &mut used, &mut |found| results.push(take(found)));
            // A cancellation is reported once all threads have stopped.
            let _ = meter.advance(1, results.len());
        }
        (results, used)
    };
    let mut results = Vec::new();
    for (of_job, files) in workers::run(host, produce, work) {
        results.extend(of_job);
        used.extend(files);
    }
    host.keep_going()?;
    used.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    used.dedup();

    let is_used = |path: &Path| {
        used.binary_search_by(|known| known.as_os_str().cmp(path.as_os_str()))
            .is_ok()
    };
    let strays = orphans(
        survey
            .vectors
            .iter()
            .filter(|vector| !is_used(&vector.path))
            .map(|vector| vector.label.as_str()),
    );
    results.extend(
        survey
            .unreadable
            .into_iter()
            .chain(strays)
            .map(Found::Fault)
            .map(&take),
    );
    Ok((results, used))
}

/// One finding for each lot among these VEC files, which are sorted.
fn orphans<'l>(labels: impl Iterator<Item = &'l str>) -> Vec<Finding> {
    let mut labels: Vec<&str> = labels.collect();
    labels.dedup_by_key(|label| label.get(..label.len().saturating_sub("S1.VEC".len())));
    let message = "no THF file names this file, so its objects are not read; restore the THF";
    labels
        .into_iter()
        .map(|label| {
            Finding::new(Code::NO_EXCHANGE, message)
                .in_file(label)
                .as_damage()
        })
        .collect()
}

fn fault(finding: Finding) -> Job {
    Job::Ready(Box::new(Found::Fault(finding)))
}

struct Unpacker<'u> {
    files: &'u dyn FileSystem,
    limits: &'u Limits,
    root: &'u Path,
}

impl Unpacker<'_> {
    /// Does a job, and all that it leads to, on this thread.
    fn finish(&self, job: Job, used: &mut Vec<PathBuf>, take: &mut dyn FnMut(Found)) {
        match job {
            Job::Ready(found) => take(*found),
            Job::Thf(input) => take(self.on_disk(&input, used)),
            Job::Archive(input) => self.archive(&input, &mut |job| self.finish(job, used, take)),
            Job::Nested(File { label, bytes }, depth) => {
                self.members(&mut Cursor::new(bytes), &label, depth, &mut |job| {
                    self.finish(job, used, take)
                });
            }
        }
    }

    fn on_disk(&self, thf: &Input, used: &mut Vec<PathBuf>) -> Found {
        let mut room = self.limits.unpacked_bytes;
        let mut read = |path: PathBuf| {
            let label = format!("{}{}", split_folder(&thf.label).0, file_name(&path));
            let bytes = self
                .files
                .read(&path, room)
                .map_err(|error| Box::new(unreadable(&label, &error)));
            used.push(path);
            room -= bytes.as_ref().map_or(0, |bytes| bytes.len() as u64);
            bytes.map(|bytes| File { label, bytes })
        };
        let entry = match read(thf.path.clone()) {
            Ok(entry) => entry,
            Err(fault) => return Found::Fault(*fault),
        };
        let mut names = files_named_by(&entry.bytes);
        names.sort();
        names.dedup();
        let files = names
            .iter()
            .filter_map(|name| self.files.find_beside(&thf.path, name))
            .map(read);
        let files: Vec<_> = files.collect();
        let damage = files
            .iter()
            .find_map(|file| file.as_ref().err().map(|fault| Finding::clone(fault)));
        let files = files.into_iter().flatten().collect();
        Found::Exchange(
            Exchange {
                path: thf.path.display().to_string(),
                thf: entry,
                files,
            },
            damage,
        )
    }

    fn archive(&self, input: &Input, send: &mut dyn FnMut(Job)) {
        match self.files.open(&input.path) {
            Ok(mut file) => self.members(&mut file, &input.label, 1, send),
            Err(error) => send(fault(unreadable(&self.name_of(&input.label), &error))),
        }
    }

    fn name_of(&self, label: &str) -> String {
        if label.is_empty() {
            file_name(self.root)
        } else {
            label.to_owned()
        }
    }

    fn members(
        &self,
        source: &mut dyn ReadSeek,
        label: &str,
        depth: usize,
        send: &mut dyn FnMut(Job),
    ) {
        let name = self.name_of(label);
        if depth > self.limits.archive_depth {
            return send(fault(unreadable(&name, &archive::too_deep())));
        }
        let prefix = if label.is_empty() {
            String::new()
        } else {
            format!("{label}/")
        };
        let mut sorter = Sorter {
            unpacker: self,
            prefix,
            depth,
            send,
            held: Held::default(),
            has_sent: false,
            others: 0,
        };
        let walked = archive::walk(source, self.limits, &mut |member| {
            sorter.add(member).map(ControlFlow::Continue)
        });
        sorter.finish(&name, walked.err().map(|error| unreadable(&name, &error)));
    }
}

/// Sorts the members of one archive into exchanges, in whatever order they come.
struct Sorter<'s> {
    unpacker: &'s Unpacker<'s>,
    prefix: String,
    depth: usize,
    send: &'s mut dyn FnMut(Job),
    held: Held,
    has_sent: bool,
    /// Members that are none of ours.
    others: usize,
}

/// Keys are labels in upper case.
#[derive(Default)]
struct Held {
    files: BTreeMap<String, File>,
    /// Each THF with the keys of its files, under the key of one that has not come yet.
    waiting: BTreeMap<String, Vec<(File, Vec<String>)>>,
    loose_bytes: u64,
    complete: VecDeque<Exchange>,
    complete_bytes: usize,
}

fn size(exchange: &Exchange) -> usize {
    exchange
        .files
        .iter()
        .chain([&exchange.thf])
        .map(|file| file.bytes.len())
        .sum()
}

impl Sorter<'_> {
    fn add(&mut self, mut member: Member<'_>) -> io::Result<()> {
        let label = format!("{}{}", self.prefix, member.path);
        let (folder, name) = split_folder(&label);
        let limit = self.unpacker.limits.unpacked_bytes;
        if is_thf(name) || is_lot_file(name) {
            let bytes = member.read(
                limit
                    .checked_sub(self.held.loose_bytes)
                    .ok_or_else(too_large)?,
            )?;
            self.held.loose_bytes += bytes.len() as u64;
            if is_thf(name) {
                let keys = files_named_by(&bytes)
                    .iter()
                    .map(|name| format!("{folder}{name}").to_uppercase())
                    .collect();
                self.complete_or_wait(File { label, bytes }, keys);
            } else {
                self.hold(File { label, bytes });
            }
        } else if has_archive_name(name) || is_named_edigeo(name) {
            let bytes = member.read(limit)?;
            if has_archive_name(name) || Container::sniff(&bytes).is_some() {
                self.has_sent = true;
                (self.send)(Job::Nested(File { label, bytes }, self.depth + 1));
            }
        } else {
            self.others += 1;
        }
        while self.held.complete_bytes > PROBATION_BYTES && self.held.complete.len() > 1 {
            self.release_oldest(None);
        }
        Ok(())
    }

    fn hold(&mut self, file: File) {
        let key = file.label.to_uppercase();
        let waiting = self.held.waiting.remove(&key).unwrap_or_default();
        if let Some(old) = self.held.files.insert(key, file) {
            self.held.loose_bytes -= old.bytes.len() as u64;
            let message = "the archive holds this file twice, and the later one is read";
            (self.send)(fault(
                Finding::new(Code::LISTED_TWICE, message).in_file(&old.label),
            ));
        }
        waiting
            .into_iter()
            .for_each(|(thf, keys)| self.complete_or_wait(thf, keys));
    }

    fn complete_or_wait(&mut self, thf: File, keys: Vec<String>) {
        match keys.iter().find(|key| !self.held.files.contains_key(*key)) {
            Some(missing) => self
                .held
                .waiting
                .entry(missing.clone())
                .or_default()
                .push((thf, keys)),
            None => self.complete(thf, &keys),
        }
    }

    fn complete(&mut self, thf: File, keys: &[String]) {
        let files = keys
            .iter()
            .filter_map(|key| self.held.files.remove(key))
            .collect();
        let exchange = Exchange {
            path: format!("{}/{}", self.unpacker.root.display(), thf.label),
            thf,
            files,
        };
        self.held.loose_bytes -= size(&exchange) as u64;
        self.held.complete_bytes += size(&exchange);
        self.held.complete.push_back(exchange);
    }

    fn release_oldest(&mut self, damage: Option<Finding>) {
        if let Some(exchange) = self.held.complete.pop_front() {
            self.held.complete_bytes -= size(&exchange);
            self.has_sent = true;
            (self.send)(Job::Ready(Box::new(Found::Exchange(exchange, damage))));
        }
    }

    fn finish(mut self, name: &str, damage: Option<Finding>) {
        for (thf, keys) in std::mem::take(&mut self.held.waiting)
            .into_values()
            .flatten()
        {
            self.complete(thf, &keys);
        }
        if let Some(damage) = damage.clone().filter(|_| self.held.complete.is_empty()) {
            return (self.send)(fault(damage));
        }
        while !self.held.complete.is_empty() {
            self.release_oldest(damage.clone());
        }
        let strays = orphans(
            self.held
                .files
                .values()
                .map(|file| file.label.as_str())
                .filter(|label| has_suffix(label, ".VEC")),
        );
        if !self.has_sent {
            let what = if self.others + self.held.files.len() == 0 {
                "is empty"
            } else {
                "holds no THF file"
            };
            let finding = Finding::new(
                Code::NO_EXCHANGE,
                format!("the archive {what}, so nothing is read from it"),
            )
            .in_file(name);
            let is_unrelated =
                self.others > 0 && strays.is_empty() && !is_named_edigeo(split_folder(name).1);
            (self.send)(fault(if is_unrelated {
                finding.with_severity(Severity::Warning)
            } else {
                finding.as_damage()
            }));
        } else if damage.is_none() {
            strays.into_iter().map(fault).for_each(self.send);
        }
    }
}
