//! The functions of `ArpentCore` that open and read. The header states what their arguments must be.

use std::ptr::null_mut;
use std::sync::Arc;

use arrow_array::ffi::FFI_ArrowArray;
use arrow_array::{Array, ArrayRef, StructArray};
use libc::{c_char, c_void};

use super::abi::*;
use super::describe::Description;
use super::guard::{free, guarded, warn};
use super::host::Gdal;
use super::row::RowView;
use super::text;
use super::vsi::Vsi;
use crate::dataset::arrow::{self, Source};
use crate::dataset::{Cursor, Dataset, Row};
use crate::diag::{Error, Message, Result, printable};
use crate::drivers::{Driver, Request, cache};
use crate::model::Bounds;

/// What an `ArpentDataset` is.
struct DatasetHandle {
    dataset: Arc<Dataset>,
    _description: Description,
    driver: Driver,
    request: Request,
}

/// What an `ArpentCursor` is.
struct CursorHandle {
    cursor: Cursor,
    last_row: RowView,
}

pub(crate) unsafe extern "C" fn identify(
    driver: usize,
    path: *const c_char,
    is_folder: bool,
    head: ArpentText,
) -> ArpentVerdict {
    guarded(ARPENT_NO, || {
        // SAFETY: the path is a C string, and the head is GDAL's buffer, both alive for the call.
        let (path, head) = unsafe { (text::path(path), head.bytes()) };
        let verdict = Driver::ALL[driver].identify(&path, is_folder, head, &Vsi);
        Ok(verdict.map_or(
            ARPENT_PERHAPS,
            |is_ours| if is_ours { ARPENT_YES } else { ARPENT_NO },
        ))
    })
}

pub(crate) unsafe extern "C" fn open(
    driver: usize,
    path: *const c_char,
    options: *const *const c_char,
    is_forced: bool,
) -> *mut c_void {
    guarded(null_mut(), || {
        // SAFETY: the path is a C string, and the options are null or a string list.
        let request = unsafe {
            Request {
                path: text::path(path),
                options: text::options(options),
                is_forced,
            }
        };
        wrap(Driver::ALL[driver], &request)
    })
}

pub(crate) unsafe extern "C" fn open_companion(
    dataset: *const ArpentDataset,
    layer_name: *const c_char,
) -> *mut c_void {
    guarded(null_mut(), || {
        // SAFETY: this is the box made in `wrap`, not yet freed, and the name is a C string.
        let (handle, name) =
            unsafe { (&*dataset.cast::<DatasetHandle>(), text::owned(layer_name)) };
        match handle.dataset.conventions.companion {
            Some(companion) if (companion.has_layer)(&name.unwrap_or_default()) => {
                let mut request = handle.request.clone();
                request
                    .options
                    .insert(0, (companion.option.to_owned(), companion.value.to_owned()));
                wrap(handle.driver, &request)
            }
            _ => Ok(null_mut()),
        }
    })
}

fn wrap(driver: Driver, request: &Request) -> Result<*mut c_void> {
    let Some(dataset) = cache::open(driver, request, &Gdal::on_this_thread())? else {
        return Ok(null_mut());
    };
    for warning in &dataset.warnings {
        warn(&printable(&format!(
            "{}: {}",
            request.path.display(),
            warning.english()
        )));
    }
    let description = Description::of(&dataset);
    let contents = description.contents;
    let handle = Box::into_raw(Box::new(DatasetHandle {
        dataset,
        _description: description,
        driver,
        request: request.clone(),
    }));
    // SAFETY: the handle holds all that the contents point to, and C++ takes it and gives it to `dataset_free`.
    Ok(unsafe { arpent_wrap_dataset(handle.cast(), &contents) })
}

pub(crate) unsafe extern "C" fn dataset_free(dataset: *mut ArpentDataset) {
    // SAFETY: this is the box made in `wrap`, and C++ frees it once.
    unsafe { free::<DatasetHandle>(dataset.cast()) }
}

pub(crate) unsafe extern "C" fn cursor_new(
    dataset: *const ArpentDataset,
    layer: usize,
) -> *mut ArpentCursor {
    guarded(null_mut(), || {
        // SAFETY: this is the box made in `wrap`, not yet freed.
        let handle = unsafe { &*dataset.cast::<DatasetHandle>() };
        let last_row = RowView::new(handle.dataset.conventions.text_encoding);
        let cursor = Cursor::new(Arc::clone(&handle.dataset.layers[layer]));
        Ok(Box::into_raw(Box::new(CursorHandle { cursor, last_row })).cast())
    })
}

pub(crate) unsafe extern "C" fn cursor_free(cursor: *mut ArpentCursor) {
    // SAFETY: this is the box made in `cursor_new`, and C++ frees it once.
    unsafe { free::<CursorHandle>(cursor.cast()) }
}

/// # Safety
/// `cursor` came from `cursor_new` and is not freed. GDAL uses a layer from one thread at a time.
unsafe fn handle<'a>(cursor: *mut ArpentCursor) -> &'a mut CursorHandle {
    // SAFETY: as the caller promises.
    unsafe { &mut *cursor.cast() }
}

pub(crate) unsafe extern "C" fn cursor_seek(
    cursor: *mut ArpentCursor,
    fid: i64,
    window: *const ArpentBounds,
) -> bool {
    guarded(false, || {
        // SAFETY: the cursor is live, and the window is null or valid.
        let (handle, window) = unsafe { (handle(cursor), window.as_ref()) };
        let window = window.map(|window| Bounds {
            min: [window.min_x, window.min_y],
            max: [window.max_x, window.max_y],
        });
        handle.cursor.seek(fid as u64, window);
        Ok(true)
    })
}

pub(crate) unsafe extern "C" fn cursor_next(
    cursor: *mut ArpentCursor,
    row: *mut ArpentStoredRow,
) -> ArpentStatus {
    // SAFETY: the cursor is live, and the row is writable.
    guarded(ARPENT_FAILED, || unsafe {
        let CursorHandle { cursor, last_row } = handle(cursor);
        Ok(give(cursor.advance()?, last_row, row))
    })
}

pub(crate) unsafe extern "C" fn cursor_fetch(
    cursor: *mut ArpentCursor,
    fid: i64,
    row: *mut ArpentStoredRow,
) -> ArpentStatus {
    // SAFETY: the cursor is live, and the row is writable. A negative FID becomes one past any end.
    guarded(ARPENT_FAILED, || unsafe {
        let CursorHandle { cursor, last_row } = handle(cursor);
        Ok(give(cursor.fetch(fid as u64)?, last_row, row))
    })
}

/// # Safety
/// `out` is writable.
#[inline(always)]
unsafe fn give(
    row: Option<Row<'_>>,
    view: &mut RowView,
    out: *mut ArpentStoredRow,
) -> ArpentStatus {
    let Some(row) = row else { return ARPENT_END };
    // SAFETY: as the caller promises.
    unsafe { out.write(view.show(row)) };
    ARPENT_FOUND
}

pub(crate) unsafe extern "C" fn cursor_next_batch(
    cursor: *mut ArpentCursor,
    wanted: *const bool,
    max_rows: usize,
    array: *mut c_void,
) -> ArpentStatus {
    guarded(ARPENT_FAILED, || {
        // SAFETY: the cursor is live.
        let cursor = unsafe { &mut handle(cursor).cursor };
        let field_count = cursor.layer().schema.fields.len();
        // SAFETY: there is a flag for the FID, each field and the geometry.
        let wanted = unsafe { std::slice::from_raw_parts(wanted, field_count + 2) };
        let all = [Source::Fid]
            .into_iter()
            .chain((0..field_count).map(Source::Field))
            .chain([Source::Geometry]);
        let sources: Vec<Source> = all
            .zip(wanted)
            .filter(|(_, is_wanted)| **is_wanted)
            .map(|(source, _)| source)
            .collect();
        let Some(batch) = arrow::next_batch(cursor, &sources, max_rows)? else {
            return Ok(ARPENT_END);
        };
        let batch = as_struct(batch)?;
        // SAFETY: `array` is a writable ArrowArray, whose layout this type has. Its reader releases it.
        unsafe {
            array
                .cast::<FFI_ArrowArray>()
                .write(FFI_ArrowArray::new(&batch.to_data()))
        };
        Ok(ARPENT_FOUND)
    })
}

fn as_struct(columns: arrow::Columns) -> Result<StructArray> {
    let field = |array: &ArrayRef| arrow_schema::Field::new("", array.data_type().clone(), true);
    let fields = columns.arrays.iter().map(field).collect();
    StructArray::try_new_with_length(fields, columns.arrays, None, columns.rows)
        .map_err(|error| Error::unsuitable(Message::verbatim(error)))
}
