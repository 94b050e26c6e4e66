//! Writes one exchange for each sheet, from features alone.
//!
//! `source` sorts the rows into communes and reads one commune into a [`Plan`]. `edits` finds what was changed
//! in it and works out again what depends on that. `lot` makes the ten files of a sheet.

mod catalog;
mod earlier;
mod edits;
mod lot;
mod notes;
mod options;
mod plan;
mod source;
#[cfg(test)]
mod tests;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::HashMap;

pub(crate) use earlier::own_output;
pub(crate) use options::WriteOptions;

use crate::dataset::{Dataset, Host, Meter, Stage, Writer, workers};
use crate::diag::{Error, Message, Result, message};
use crate::storage::lock;
use crate::storage::output::Sink;
use crate::storage::{File, archive};
use notes::Notes;
use plan::{Plan, Sheet};
use source::{Commune, CommuneId, Source};

/// Writing a row takes about this many times as long as sorting it.
const WRITING_WORK: u64 = 9;

/// Takes the files of one sheet, from any thread.
type Deliver<'d> = dyn Fn(Vec<File>) -> Result<()> + Sync + 'd;

impl Writer for WriteOptions {
    fn write(&self, source: &Dataset, sink: &Sink<'_>, host: &dyn Host) -> Result<Vec<Message>> {
        write(source, self, host, &|files| sink.put(files))
    }
}

/// Returns the warnings.
pub(crate) fn write(
    dataset: &Dataset,
    options: &WriteOptions,
    host: &dyn Host,
    deliver: &Deliver<'_>,
) -> Result<Vec<Message>> {
    let mut notes = Notes::default();
    let source = Source::of(dataset, &mut notes)?;
    let meter = Meter::new(
        host,
        Stage::Writing,
        source.row_count() * (1 + WRITING_WORK),
    );
    let communes = source::sort(&source, host, &meter)?;
    let job = Job {
        source: &source,
        options,
        host,
        deliver,
        meter: &meter,
        shares_out_sheets: communes.len() == 1,
        written: Mutex::default(),
    };
    for commune_notes in in_parallel(host, &communes, |commune| job.write_commune(commune))? {
        notes.merge(commune_notes);
    }
    Ok(notes.into_messages())
}

/// The results in the order of the items, or the error of the first that fails, whatever the threads.
fn in_parallel<T: Sync, R: Send>(
    host: &dyn Host,
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |index: usize| {
        if index > first_failure.load(Ordering::Relaxed) {
            return None;
        }
        let result = work(&items[index]);
        if result.is_err() {
            first_failure.fetch_min(index, Ordering::Relaxed);
        }
        Some((index, result))
    };
    let done = workers::run(host, |send| (0..items.len()).for_each(send), attempt);
    let mut results: Vec<_> = done.into_iter().flatten().collect();
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// What the communes of one write share.
struct Job<'j> {
    source: &'j Source<'j>,
    options: &'j WriteOptions,
    host: &'j dyn Host,
    deliver: &'j Deliver<'j>,
    meter: &'j Meter<'j>,
    /// A lone commune leaves the other cores to its sheets.
    shares_out_sheets: bool,
    /// The commune of each sheet so far, by the sheet's name.
    written: Mutex<HashMap<String, CommuneId>>,
}

impl Job<'_> {
    fn write_commune(&self, commune: &Commune) -> Result<Notes> {
        self.host.keep_going()?;
        let mut notes = Notes::default();
        let mut plan = source::read(self.source, commune, self.options, &mut notes)?;
        let sheets = edits::settle(&mut plan, self.options, &mut notes)?;
        self.claim(&sheets, &commune.id)?;

        let work = (commune.row_count() * WRITING_WORK).div_ceil(sheets.len() as u64);
        let write_sheet = |sheet: &Sheet| {
            let notes = self.write_sheet(&plan, sheet)?;
            self.meter.advance(work, 1)?;
            Ok(notes)
        };
        let written = if self.shares_out_sheets {
            in_parallel(self.host, &sheets, write_sheet)?
        } else {
            sheets.iter().map(write_sheet).collect::<Result<_>>()?
        };
        for sheet_notes in written {
            notes.merge(sheet_notes);
        }
        Ok(notes)
    }

    /// Fails if another commune has a sheet of the same name.
    fn claim(&self, sheets: &[Sheet], commune: &CommuneId) -> Result<()> {
        let mut written = lock(&self.written);
        for sheet in sheets {
            if let Some(other) = written.insert(sheet.name.clone(), commune.clone()) {
                return Err(Error::unsuitable(message!(
                    "the communes {one} and {other} both have a sheet {sheet}; write them one at a time, each with its own DEPARTEMENT",
                    one = commune.min(&other),
                    other = commune.max(&other),
                    sheet = sheet.name
                )));
            }
        }
        Ok(())
    }

    fn write_sheet(&self, plan: &Plan<'_>, sheet: &Sheet) -> Result<Notes> {
        let mut notes = Notes::default();
        let mut files = lot::write(plan, sheet, self.options, &mut notes);
        let name = format!("edigeo-{}", sheet.name);
        if self.options.is_archived {
            let days = u64::try_from(self.options.date.days_since_1970()).unwrap_or(0);
            let bytes = archive::pack(&files, days * 86_400)
                .map_err(|error| Error::io(name.as_ref(), error))?;
            let label = format!("{name}.tar.bz2");
            files = vec![File { label, bytes }];
        } else {
            // The THF goes last, since the others are opened by it.
            files.rotate_left(1);
            for file in &mut files {
                file.label = format!("{name}/{}", file.label);
            }
        }
        (self.deliver)(files)?;
        Ok(notes)
    }
}
