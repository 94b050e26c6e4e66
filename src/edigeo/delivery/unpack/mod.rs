//! Draws exchanges from folders and archives, and hands each to a worker thread.

mod loose;
mod sorter;
mod strays;

use std::path::{Path, PathBuf};

use super::survey::Survey;
use crate::dataset::{Host, Meter, Stage, workers};
use crate::diag::{Finding, Limits, Result};
use crate::edigeo::read::Exchange;
use crate::storage::walk::{Archive, Input, Reader};
use loose::LooseFiles;
use sorter::{Sorted, Sorter};

/// An archive above this size holds many sheets, so its members are shared out among the threads.
const LARGE_ARCHIVE_BYTES: u64 = 4 << 20;
/// A stream below this size has too few blocks to be worth several threads.
const MIN_SHARED_STREAM_BYTES: u64 = 256 << 10;

pub(crate) enum Found {
    /// With the fault of the archive that it came from, or of one of its files.
    Exchange(Exchange, Option<Finding>),
    /// Something that gave no exchange.
    Fault(Finding),
}

enum Job {
    Thf(Input),
    Archive(Archive),
    /// With the bytes of input that it stands for.
    Ready(Box<Found>, u64),
}

/// Calls `take` for all that is found, on several threads. Also returns the files that were used.
pub(crate) fn each_exchange<R: Send>(
    mut survey: Survey,
    host: &dyn Host,
    limits: &Limits,
    take: impl Fn(Found) -> R + Sync,
) -> Result<(Vec<R>, Vec<PathBuf>)> {
    let listing = std::mem::take(&mut survey.listing);
    let total = listing.bytes();
    let mut used: Vec<PathBuf> = listing.archive_paths().cloned().collect();
    let (thfs, lot_files): (Vec<_>, Vec<_>) = listing
        .own
        .into_iter()
        .partition(|input| survey.is_thf(&input.path, &input.label));
    used.extend(thfs.iter().map(|thf| thf.path.clone()));
    let unpacker = Unpacker {
        host,
        reader: Reader {
            files: host.files(),
            sieve: &survey.selection,
            limits,
            is_cancelled: &|| host.keep_going().is_err(),
            doubt: &survey.doubt,
        },
        root: &survey.root,
        loose: LooseFiles::new(lot_files),
        meter: Meter::new(host, Stage::Reading, total),
    };
    let produce = |send: &mut dyn FnMut(Job)| unpacker.hand_out(thfs, listing.archives, send);
    let work = |job| {
        let mut results = Vec::new();
        unpacker.finish(job, &mut |found| results.push(take(found)));
        results
    };
    let mut results: Vec<R> = workers::run(host, produce, work)
        .into_iter()
        .flatten()
        .collect();
    host.keep_going()?;

    let faults = listing
        .failures
        .into_iter()
        .chain(unpacker.loose.strays(host.files()));
    results.extend(faults.map(|fault| take(Found::Fault(fault))));
    used.extend(unpacker.loose.used());
    used.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    unpacker.meter.advance(total.max(1), 0)?;
    Ok((results, used))
}

struct Unpacker<'u> {
    host: &'u dyn Host,
    reader: Reader<'u>,
    root: &'u Path,
    loose: LooseFiles,
    meter: Meter<'u>,
}

impl Unpacker<'_> {
    fn hand_out(&self, thfs: Vec<Input>, archives: Vec<Archive>, send: &mut dyn FnMut(Job)) {
        for thf in thfs {
            send(Job::Thf(thf));
        }
        let is_alone = archives.len() == 1;
        for archive in archives {
            if is_alone || archive.size > LARGE_ARCHIVE_BYTES {
                self.share_out(&archive, send);
            } else {
                send(Job::Archive(archive));
            }
        }
    }

    /// Unpacks an archive on this thread, and leaves what is in it to the workers.
    fn share_out(&self, archive: &Archive, send: &mut dyn FnMut(Job)) {
        let threads = if archive.size < MIN_SHARED_STREAM_BYTES {
            1
        } else {
            workers::thread_count(self.host)
        };
        self.unpack(archive, threads, &mut |job| match job {
            Job::Archive(nested) if nested.size > LARGE_ARCHIVE_BYTES => {
                self.share_out(&nested, send)
            }
            job => send(job),
        });
    }

    /// Does a job, and all that it leads to, on this thread.
    fn finish(&self, job: Job, take: &mut dyn FnMut(Found)) {
        if self.host.keep_going().is_err() {
            return;
        }
        let (found, work) = match job {
            Job::Archive(archive) => {
                return self.unpack(&archive, 1, &mut |job| self.finish(job, take));
            }
            Job::Ready(found, work) => (*found, work),
            Job::Thf(thf) => match self.loose.exchange(&thf, &self.reader) {
                Ok(gathered) => (
                    Found::Exchange(gathered.exchange, gathered.fault),
                    gathered.work,
                ),
                Err(fault) => (Found::Fault(*fault), thf.size),
            },
        };
        let sheets = usize::from(matches!(found, Found::Exchange(..)));
        take(found);
        self.advance(work, sheets);
    }

    fn unpack(&self, archive: &Archive, threads: usize, send: &mut dyn FnMut(Job)) {
        let mut pass_on = |sorted| match sorted {
            Sorted::Exchange(gathered) => {
                send(Job::Ready(
                    Box::new(Found::Exchange(gathered.exchange, gathered.fault)),
                    gathered.work,
                ));
            }
            Sorted::Archive(nested) => send(Job::Archive(nested)),
            Sorted::Fault(fault) => send(Job::Ready(Box::new(Found::Fault(fault)), 0)),
            Sorted::Skipped { work } => self.advance(work, 0),
        };
        let mut sorter = Sorter::new(self.root, self.reader.limits, &mut pass_on);
        let ending = self.reader.unpack(archive, threads, &mut sorter);
        sorter.finish(archive, ending);
    }

    fn advance(&self, work: u64, sheets: usize) {
        // It only fails on a cancellation, which is reported once all threads have stopped.
        let _ = self.meter.advance(work, sheets);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, Mutex};

    use super::*;
    use crate::dataset::{Options, Progress, Stamp, Standalone};
    use crate::diag::ErrorKind;
    use crate::storage::walk::Listing;
    use crate::storage::{FileSystem, Native};

    const SHEETS: usize = 8;

    /// Goes through one tar of several sheets, and cancels once `wanted` of them are done.
    fn reports_until(wanted: usize) -> (Result<usize>, Vec<Progress>) {
        let sheet = include_bytes!("../../../../samples/edigeo-99123000AB01.tar.bz2");
        let mut tar = tar::Builder::new(Vec::new());
        for number in 0..SHEETS {
            let mut header = tar::Header::new_gnu();
            header.set_size(sheet.len() as u64);
            tar.append_data(&mut header, format!("{number}.tar.bz2"), &sheet[..])
                .unwrap();
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, tar.into_inner().unwrap()).unwrap();
        let mut stamp = Stamp::default();
        let survey = Survey {
            root: file.path().to_owned(),
            listing: Listing::of_archive(
                file.path(),
                Native.stat(file.path()).unwrap(),
                &mut stamp,
            ),
            selection: Default::default(),
            doubt: stamp.doubt(),
        };
        let reports = Arc::new(Mutex::new(Vec::new()));
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let host = Standalone {
            threads: Some(1),
            is_cancelled: Arc::clone(&is_cancelled),
            listener: Some(Arc::new({
                let reports = Arc::clone(&reports);
                move |progress: Progress| {
                    is_cancelled.store(progress.sheets >= wanted, Ordering::Relaxed);
                    reports.lock().unwrap().push(progress);
                }
            })),
        };
        let found = each_exchange(survey, &host, &Options::default_limits(), drop);
        let reports = reports.lock().unwrap().clone();
        (found.map(|(results, _)| results.len()), reports)
    }

    #[test]
    fn progress_follows_the_bytes_within_one_archive() {
        let (count, reports) = reports_until(usize::MAX);
        assert_eq!(count.unwrap(), SHEETS);
        assert!(reports.is_sorted_by_key(|report| report.fraction));
        let halfway = reports
            .iter()
            .find(|report| report.sheets == SHEETS / 2)
            .unwrap();
        assert!((0.3..0.8).contains(&halfway.fraction), "{halfway:?}");
        assert_eq!(reports.last().unwrap().fraction, 1.0);
    }

    #[test]
    fn no_sheet_is_started_after_a_cancellation() {
        let (count, reports) = reports_until(2);
        assert_eq!(count.unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(reports.last().unwrap().sheets, 2);
    }
}
