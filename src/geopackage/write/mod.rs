//! Writes a dataset as a GeoPackage.
//!
//! SQLite writes on one thread, so that thread does nothing else: another one, in `encode`, turns the layers
//! and their R-trees into rows that are ready to bind. Indexes and triggers are added once a table is full.

mod catalog;
mod destination;
mod encode;
mod fields;
mod relationships;
mod rows;
mod rtree;
mod styles;
mod table;

use std::fs::File;
use std::path::Path;
use std::sync::mpsc::sync_channel;
use std::thread;

use rusqlite::{Connection, ErrorCode};

use super::sql::{self, Access, Failure, Outcome};
use crate::dataset::{Dataset, Host, Meter, Stage, workers};
use crate::diag::{Error, ErrorKind, Message, Result, message};
use crate::model::Date;
use catalog::Catalog;
use destination::Draft;
pub(crate) use destination::check_destination;
use encode::Step;
pub(crate) use styles::Style;
use table::Table;

/// Replaces whatever is at the path, or leaves it as it was. Returns the warnings.
///
/// Without a date, the output bears the time of `SOURCE_DATE_EPOCH`, else the present one.
pub(crate) fn write(
    dataset: &Dataset,
    styles: &[Style],
    date: Option<Date>,
    path: &Path,
    host: &dyn Host,
) -> Result<Vec<Message>> {
    let job = Job {
        dataset,
        styles,
        timestamp: timestamp(date, host),
        host,
    };
    let draft = Draft::new(path)?;
    let warnings = job.fill(&draft).map_err(|failure| explain(failure, path))?;
    host.keep_going()?;
    draft.publish()?;
    Ok(warnings)
}

fn timestamp(date: Option<Date>, host: &dyn Host) -> String {
    if let Some(date) = date {
        return format!("{}T00:00:00.000Z", date.civil());
    }
    let reproducible = host
        .config("SOURCE_DATE_EPOCH")
        .and_then(|seconds| seconds.trim().parse().ok())
        .and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    format!("{:.3}", reproducible.unwrap_or_else(jiff::Timestamp::now))
}

fn explain(failure: Failure, path: &Path) -> Error {
    let cause = match failure {
        Failure::Worded(error) => return error,
        Failure::System(error) => Message::verbatim(error),
        Failure::Sqlite(error) => match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => message!("its disk, or that of temporary files, is full"),
            _ => Message::verbatim(sql::cause(&error)),
        },
    };
    not_written(path, cause)
}

fn not_written(path: &Path, cause: Message) -> Error {
    let message = message!(
        "{path} is not written: {cause}",
        path = path.display(),
        cause
    );
    Error::new(ErrorKind::Io, message).in_file(path)
}

struct Job<'j> {
    dataset: &'j Dataset,
    styles: &'j [Style],
    timestamp: String,
    host: &'j dyn Host,
}

impl Job<'_> {
    fn fill(&self, draft: &Draft) -> Outcome<Vec<Message>> {
        let row_count = self.dataset.layers.iter().map(|layer| layer.len).sum();
        let database = self.open(draft.path(), row_count)?;
        database.execute_batch("BEGIN")?;
        let mut catalog = Catalog::create(&database, &self.timestamp)?;
        let mut tables = Vec::new();
        for layer in &self.dataset.layers {
            let table = Table::new(layer, catalog.srs_id(layer.schema.crs.as_ref())?);
            table.create(&database)?;
            tables.push(table);
        }

        // Each row counts once when it is inserted, and once when it is indexed.
        let meter = Meter::new(self.host, Stage::Writing, 2 * row_count);
        meter.advance(0, 0)?;
        flushing(draft.file(), |flush| {
            self.for_each_step(&tables, &mut |step| {
                let work = take_step(step, &database, &catalog)?;
                flush();
                Ok(meter.advance(work, 0)?)
            })
        })?;

        fields::describe(self.dataset, &database, &mut catalog)?;
        relationships::add(self.dataset, &tables, &database, &catalog)?;
        styles::add(self.styles, &tables, &database, &catalog)?;
        catalog.add_metadata(&self.dataset.metadata)?;
        let warnings = catalog.into_warnings();
        database.execute_batch("COMMIT")?;
        database.close().map_err(|(_, error)| error)?;
        Ok(warnings)
    }

    /// A draft that fails is thrown away, so it needs no journal.
    fn open(&self, path: &Path, row_count: u64) -> Outcome<Connection> {
        let database = sql::open(path, Access::Write)?;
        // Large pages are faster, but each of some two hundred tables and indexes takes at least one.
        let page_size = if row_count > 50_000 { 16_384 } else { 4096 };
        let sorters = workers::thread_count(self.host) - 1;
        database.execute_batch(&format!(
            "PRAGMA page_size = {page_size};
             PRAGMA journal_mode = OFF;
             PRAGMA synchronous = OFF;
             PRAGMA locking_mode = EXCLUSIVE;
             PRAGMA foreign_keys = OFF;
             PRAGMA cache_size = -8192;
             PRAGMA threads = {sorters};"
        ))?;
        Ok(database)
    }

    /// Calls `take` on this thread, while another prepares the next few steps.
    fn for_each_step<'t>(
        &self,
        tables: &'t [Table<'t>],
        take: &mut dyn FnMut(Step<'t>) -> Outcome<()>,
    ) -> Outcome<()> {
        const MAX_WAITING: usize = 8;
        if workers::thread_count(self.host) == 1 {
            return encode::steps(tables, take);
        }
        let (sender, receiver) = sync_channel(MAX_WAITING);
        thread::scope(|scope| {
            let encoder = thread::Builder::new().spawn_scoped(scope, move || {
                encode::steps(tables, &mut |step| {
                    sender.send(step).map_err(|_| Error::cancelled().into())
                })
            })?;
            let taken = receiver.into_iter().try_for_each(take);
            taken.and(join(encoder))
        })
    }
}

/// Returns the work that it counts for.
fn take_step(step: Step<'_>, database: &Connection, catalog: &Catalog<'_>) -> Outcome<u64> {
    match step {
        Step::Features(rows) => {
            rows.insert(database)?;
            Ok(rows.len() as u64)
        }
        Step::Index(rows) => {
            rows.insert(database)?;
            Ok(0)
        }
        Step::Finish(table, shapes) => {
            table.finish(&shapes, database, catalog)?;
            Ok(table.layer.len)
        }
    }
}

/// Lets `job` ask for the file to be sent to the disk while it goes on, so that little is left to wait for at the end.
fn flushing(file: &File, job: impl FnOnce(&dyn Fn()) -> Outcome<()>) -> Outcome<()> {
    const BYTES_EACH: u64 = 16 << 20;
    let (sender, receiver) = sync_channel(1);
    thread::scope(|scope| {
        let flusher = thread::Builder::new().spawn_scoped(scope, move || {
            let mut flushed = 0;
            for () in receiver {
                let size = file.metadata()?.len();
                if size >= flushed + BYTES_EACH {
                    file.sync_data()?;
                    flushed = size;
                }
            }
            Ok(())
        })?;
        let done = job(&move || {
            // If one request is waiting already, it serves for both.
            let _ = sender.try_send(());
        });
        done.and(join(flusher))
    })
}

fn join<T>(thread: thread::ScopedJoinHandle<'_, T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
