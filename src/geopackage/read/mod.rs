//! Reads the feature and attribute tables of any GeoPackage.

mod catalog;
mod domains;
mod metadata;
mod rows;

use std::path::Path;
use std::sync::Arc;

use rusqlite::{Connection, ErrorCode};

use super::sql::{self, Access, Failure, Outcome};
use crate::dataset::{Dataset, Host, Meter, Stage, Store};
use crate::diag::{Error, ErrorKind, Message, Result, message};
use crate::projection;
use crate::storage::{canonical, file_name, has_suffix};
use catalog::Table;

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// By its first bytes, or else by its name, so that a damaged one is reported as such.
pub(crate) fn is_geopackage(path: &Path, host: &dyn Host) -> bool {
    let files = host.files();
    if files.stat(path).is_none_or(|stat| stat.is_folder) {
        return false;
    }
    let head = files.read_start(path, SQLITE_MAGIC.len() as u64);
    head.is_ok_and(|head| head == SQLITE_MAGIC) || has_suffix(&file_name(path), ".gpkg")
}

/// Its layers, without reading their rows.
pub(crate) fn describe(path: &Path, host: &dyn Host) -> Result<Vec<Table>> {
    open(path, host)
        .and_then(|database| catalog::tables(&database))
        .map_err(|failure| explain(failure, path))
}

/// Rows come in the order of their FIDs, and are numbered anew.
pub(crate) fn read(path: &Path, host: &dyn Host) -> Result<Dataset> {
    read_dataset(path, host).map_err(|failure| explain(failure, path))
}

fn read_dataset(path: &Path, host: &dyn Host) -> Outcome<Dataset> {
    let database = open(path, host)?;
    let tables = catalog::tables(&database)?;
    let mut dataset = Dataset {
        domains: domains::read(&database, &tables)?,
        relationships: catalog::relationships(&database)?,
        metadata: metadata::read(&database)?,
        files: vec![path.to_owned()],
        is_geographic: tables.iter().any(|table| {
            table
                .schema
                .crs
                .as_ref()
                .is_some_and(projection::is_geographic)
        }),
        ..Dataset::default()
    };
    for name in catalog::other_contents(&database)? {
        let warning = message!("{name} is left out, as it is not a vector layer", name);
        dataset.warnings.push(warning);
    }

    let mut row_count = 0;
    for table in &tables {
        row_count += table.count_rows(&database)?;
    }
    let mut reader = rows::Reader {
        database: &database,
        path,
        store: Store::new(host),
        meter: Meter::new(host, Stage::Reading, row_count),
        warnings: &mut dataset.warnings,
    };
    for table in &tables {
        dataset.layers.push(Arc::new(reader.layer(table)?));
    }
    Ok(dataset)
}

/// Begins a transaction, so that all tables are of one moment even while the file is being edited.
fn open(path: &Path, host: &dyn Host) -> Outcome<Connection> {
    let access = if is_closed_in_wal_mode(path, host) {
        Access::ReadImmutable
    } else {
        Access::Read
    };
    let database = sql::open(path, access)?;
    database.execute_batch("BEGIN")?;
    Ok(database)
}

/// Reading such a file in the usual way leaves two more beside it, or fails in a read-only folder.
fn is_closed_in_wal_mode(path: &Path, host: &dyn Host) -> bool {
    const WRITE_VERSION: usize = 18;
    const WAL: u8 = 2;
    // The log is beside the file itself, not beside a link to it.
    let Ok(real_path) = canonical(path) else {
        return false;
    };
    let mut log = real_path.into_os_string();
    log.push("-wal");
    let head = host.files().read_start(path, 20).unwrap_or_default();
    head.get(WRITE_VERSION) == Some(&WAL) && !Path::new(&log).exists()
}

fn explain(failure: Failure, path: &Path) -> Error {
    let error = match failure {
        Failure::Worded(error) => return error,
        Failure::System(error) => return Error::io(path, error),
        Failure::Sqlite(error) => error,
    };
    let cause = Message::verbatim(sql::cause(&error));
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy) => Error::io(
            path,
            message!("another program is writing to it; try again"),
        ),
        Some(ErrorCode::CannotOpen | ErrorCode::SystemIoFailure) => Error::io(path, cause),
        _ => {
            let message = message!(
                "{path} cannot be read as a GeoPackage: {cause}",
                path = path.display(),
                cause
            );
            Error::new(ErrorKind::Damaged, message).in_file(path)
        }
    }
}
