//! The functions of `ArpentCore` that create and delete. The header states what their arguments must be.

use std::borrow::Cow;
use std::ptr::null_mut;
use std::sync::Arc;

use libc::c_char;

use super::abi::*;
use super::guard::{free, guarded, warn};
use super::host::Gdal;
use super::source::{self, decoded, slice};
use super::text;
use crate::dataset::{Dataset, Layer, Spool, Store};
use crate::diag::{Result, message};
use crate::drivers::{Creation, Driver, Request};
use crate::model::{Batch, Schema, Value};

/// What an `ArpentCreation` is.
struct CreationHandle {
    creation: Creation,
    store: Arc<Store>,
}

/// What an `ArpentRows` is.
struct Rows {
    store: Arc<Store>,
    spool: Spool,
    /// The first text that was not UTF-8.
    first_recoded: Option<Cell>,
}

struct Cell {
    fid: i64,
    column: usize,
}

impl Rows {
    /// Leaves the rows empty.
    fn take_layer(&mut self, schema: Schema) -> Result<Layer> {
        if let Some(Cell { fid, column }) = self.first_recoded {
            let warning = message!(
                "layer {layer}, feature {fid}, field {field}: text that is not UTF-8 is taken as Latin-1",
                layer = schema.name,
                fid,
                field = schema.fields[column].name
            );
            warn(&warning.english());
        }
        std::mem::take(&mut self.spool).finish(schema, &self.store)
    }
}

pub(crate) unsafe extern "C" fn wrote(driver: usize, path: *const c_char) -> bool {
    guarded(false, || {
        // SAFETY: the path is a C string.
        let path = unsafe { text::path(path) };
        Ok(Driver::ALL[driver].wrote(&path, &Gdal::on_this_thread()))
    })
}

pub(crate) unsafe extern "C" fn remove(driver: usize, path: *const c_char) -> bool {
    guarded(false, || {
        // SAFETY: the path is a C string.
        let path = unsafe { text::path(path) };
        Driver::ALL[driver].delete(&path, &Gdal::on_this_thread())?;
        Ok(true)
    })
}

pub(crate) unsafe extern "C" fn creation_new(
    driver: usize,
    path: *const c_char,
    options: *const *const c_char,
) -> *mut ArpentCreation {
    guarded(null_mut(), || {
        // SAFETY: the path is a C string, and the options are null or a string list.
        let request = unsafe {
            Request {
                path: text::path(path),
                options: text::options(options),
                is_forced: true,
            }
        };
        let host = Gdal::on_this_thread();
        let handle = CreationHandle {
            creation: Creation::new(Driver::ALL[driver], &request, &host)?,
            store: Arc::new(Store::new(&host)),
        };
        Ok(Box::into_raw(Box::new(handle)).cast())
    })
}

pub(crate) unsafe extern "C" fn creation_free(creation: *mut ArpentCreation) {
    // SAFETY: this is the box made in `creation_new`, and C++ frees it once.
    unsafe { free::<CreationHandle>(creation.cast()) }
}

pub(crate) unsafe extern "C" fn creation_replaces(creation: *const ArpentCreation) -> bool {
    guarded(true, || {
        // SAFETY: the creation is live.
        let handle = unsafe { &*creation.cast::<CreationHandle>() };
        Ok(handle.creation.replaces_output(&Gdal::on_this_thread()))
    })
}

pub(crate) unsafe extern "C" fn rows_new(creation: *const ArpentCreation) -> *mut ArpentRows {
    // SAFETY: the creation is live.
    let handle = unsafe { &*creation.cast::<CreationHandle>() };
    let rows = Rows {
        store: Arc::clone(&handle.store),
        spool: Spool::default(),
        first_recoded: None,
    };
    Box::into_raw(Box::new(rows)).cast()
}

pub(crate) unsafe extern "C" fn rows_free(rows: *mut ArpentRows) {
    // SAFETY: this is the box made in `rows_new`, and C++ frees it once.
    unsafe { free::<Rows>(rows.cast()) }
}

pub(crate) unsafe extern "C" fn rows_add(rows: *mut ArpentRows, row: *const ArpentRow) -> bool {
    guarded(false, || {
        // SAFETY: the rows are live, and the row is valid for the call.
        let (rows, row) = unsafe { (&mut *rows.cast::<Rows>(), &*row) };
        rows.spool.push(&rows.store, |batch, number| {
            // SAFETY: all that the row points to is valid for the call.
            if let Some(column) = unsafe { copy_row(row, batch, number) } {
                rows.first_recoded.get_or_insert(Cell {
                    fid: row.fid,
                    column,
                });
            }
        })?;
        Ok(true)
    })
}

/// Returns the first column whose text was not UTF-8.
///
/// # Safety
/// All that the row points to is valid.
unsafe fn copy_row(row: &ArpentRow, batch: &mut Batch, number: usize) -> Option<usize> {
    let mut first_recoded = None;
    // SAFETY: as the caller promises, for every pointer below.
    unsafe {
        for (column, value) in slice(row.values, row.value_count).iter().enumerate() {
            match value.kind {
                ARPENT_INTEGER => batch.set(number, column, Value::Integer(value.integer)),
                ARPENT_REAL => batch.set(number, column, Value::Real(value.real)),
                ARPENT_TEXT => {
                    let text = decoded(value.text);
                    if let Some(Cow::Owned(_)) = text {
                        first_recoded.get_or_insert(column);
                    }
                    batch.set(number, column, text.as_deref());
                }
                _ => {}
            }
        }
        batch.set_style(number, decoded(row.style).as_deref());
        if let Some(wkb) = row.wkb.bytes() {
            batch.set_wkb(number, wkb);
        }
    }
    first_recoded
}

pub(crate) unsafe extern "C" fn creation_finish(
    creation: *const ArpentCreation,
    contents: *const ArpentContents,
    rows: *const *mut ArpentRows,
) -> bool {
    guarded(false, || {
        // SAFETY: the creation is live.
        let handle = unsafe { &*creation.cast::<CreationHandle>() };
        // SAFETY: the contents are valid for the call, and there are live rows for each layer.
        let source = unsafe { take_source(&*contents, rows) }?;
        for warning in handle.creation.write(&source, &Gdal::on_this_thread())? {
            warn(&warning.english());
        }
        Ok(true)
    })
}

/// Empties the rows into a dataset.
///
/// # Safety
/// All that `contents` points to is valid, and `rows` has a live handle for each of its layers.
unsafe fn take_source(contents: &ArpentContents, rows: *const *mut ArpentRows) -> Result<Dataset> {
    let mut dataset = Dataset::default();
    // SAFETY: as the caller promises, for every pointer below.
    unsafe {
        let layers = slice(contents.layers, contents.layer_count);
        for (layer, &rows) in layers.iter().zip(slice(rows, layers.len())) {
            let rows = &mut *rows.cast::<Rows>();
            dataset
                .layers
                .push(Arc::new(rows.take_layer(source::schema(layer))?));
            dataset.is_geographic |= layer.is_geographic;
        }
        for domain in slice(contents.domains, contents.domain_count) {
            dataset.domains.push(source::domain(domain));
        }
        dataset.metadata = source::pairs(contents.metadata, contents.metadata_count);
    }
    Ok(dataset)
}
