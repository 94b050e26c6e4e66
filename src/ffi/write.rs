//! The functions of `ArpentCore` that create and delete. The header states what their arguments must be.

use std::borrow::Cow;
use std::ptr::null_mut;

use libc::c_char;

use super::abi::*;
use super::describe::{DOMAIN_FORMS, FIELD_SUBTYPES, FIELD_TYPES, named_by};
use super::guard::{free, guarded, warn};
use super::host::Gdal;
use super::text;
use crate::dataset::{Dataset, Store};
use crate::diag::printable;
use crate::drivers::{Creation, Driver, Request};
use crate::model::{Batch, Contents, Crs, Domain, Field, GeometryType, Schema, Table, Value};

/// What an `ArpentRows` is.
#[derive(Default)]
struct Rows {
    batch: Batch,
    /// The row and the field of the first text that was not UTF-8.
    first_recoded: Option<(usize, usize)>,
}

/// # Safety
/// `items` points to `count` items that outlive `'a`, unless `count` is zero.
unsafe fn slice<'a, T>(items: *const T, count: usize) -> &'a [T] {
    // SAFETY: as the caller promises.
    if count == 0 {
        &[]
    } else {
        unsafe { std::slice::from_raw_parts(items, count) }
    }
}

/// OGR's text should be UTF-8. What is not is most likely Latin-1, in which no byte is lost.
///
/// # Safety
/// As for [`ArpentText::bytes`].
unsafe fn decoded<'a>(text: ArpentText) -> Option<Cow<'a, str>> {
    // SAFETY: as the caller promises.
    let bytes = unsafe { text.bytes() }?;
    Some(
        std::str::from_utf8(bytes)
            .map_or_else(|_| encoding_rs::mem::decode_latin1(bytes), Cow::Borrowed),
    )
}

pub(crate) unsafe extern "C" fn wrote(driver: usize, path: *const c_char) -> bool {
    // SAFETY: the path is a C string.
    guarded(false, || {
        Ok(Driver::ALL[driver].wrote(&unsafe { text::path(path) }, &Gdal::on_this_thread()))
    })
}

pub(crate) unsafe extern "C" fn remove(driver: usize, path: *const c_char) -> bool {
    guarded(false, || {
        // SAFETY: the path is a C string.
        Driver::ALL[driver]
            .delete(&unsafe { text::path(path) }, &Gdal::on_this_thread())
            .map(|()| true)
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
        Ok(Box::into_raw(Box::new(Creation::new(
            Driver::ALL[driver],
            &request,
            &Gdal::on_this_thread(),
        )?))
        .cast())
    })
}

pub(crate) unsafe extern "C" fn creation_free(creation: *mut ArpentCreation) {
    // SAFETY: this is the box made in `creation_new`, and C++ frees it once.
    unsafe { free::<Creation>(creation.cast()) }
}

pub(crate) extern "C" fn rows_new() -> *mut ArpentRows {
    Box::into_raw(Box::<Rows>::default()).cast()
}

pub(crate) unsafe extern "C" fn rows_free(rows: *mut ArpentRows) {
    // SAFETY: this is the box made in `rows_new`, and C++ frees it once.
    unsafe { free::<Rows>(rows.cast()) }
}

pub(crate) unsafe extern "C" fn rows_add(rows: *mut ArpentRows, row: *const ArpentRow) -> bool {
    // SAFETY: the rows are live, and the row and all that it points to are valid for the call.
    guarded(false, || unsafe {
        let (
            Rows {
                batch,
                first_recoded,
            },
            row,
        ) = (&mut *rows.cast::<Rows>(), &*row);
        let number = batch.push([]);
        for (column, value) in slice(row.values, row.value_count).iter().enumerate() {
            match value.kind {
                ARPENT_INTEGER => batch.set(number, column, Value::Integer(value.integer)),
                ARPENT_REAL => batch.set(number, column, Value::Real(value.real)),
                ARPENT_TEXT => {
                    let text = decoded(value.text);
                    *first_recoded = first_recoded
                        .or(matches!(text, Some(Cow::Owned(_))).then_some((number, column)));
                    batch.set(number, column, text.as_deref());
                }
                _ => {}
            }
        }
        batch.set_style(number, decoded(row.style).as_deref());
        row.wkb
            .bytes()
            .into_iter()
            .for_each(|wkb| batch.set_wkb(number, wkb));
        Ok(true)
    })
}

pub(crate) unsafe extern "C" fn creation_finish(
    creation: *const ArpentCreation,
    contents: *const ArpentContents,
    rows: *const *mut ArpentRows,
) -> bool {
    guarded(false, || {
        // SAFETY: the creation is live, the contents are valid for the call, and there are live rows for each layer.
        let (creation, (contents, is_geographic)) =
            unsafe { (&*creation.cast::<Creation>(), take(&*contents, rows)) };
        let host = Gdal::on_this_thread();
        let mut source = Dataset::of(contents, &Store::new(&host))?;
        source.is_geographic = is_geographic;
        for warning in creation.write(&source, &host)? {
            warn(&warning.english());
        }
        Ok(true)
    })
}

/// Empties the rows into tables, and says whether their CRS is geographic.
///
/// # Safety
/// All that `contents` points to is valid, and `rows` has a live handle for each of its layers.
unsafe fn take(contents: &ArpentContents, rows: *const *mut ArpentRows) -> (Contents, bool) {
    // SAFETY: as the caller promises, for every pointer below.
    unsafe {
        let optional = |text| {
            decoded(text)
                .map(Cow::into_owned)
                .filter(|text| !text.is_empty())
        };
        let owned = |text| optional(text).unwrap_or_default();
        let pairs = |items, count| {
            slice(items, count)
                .iter()
                .map(|pair: &ArpentPair| (owned(pair.key), owned(pair.value)))
                .collect()
        };
        let field = |field: &ArpentField| Field {
            name: owned(field.name),
            kind: named_by(&FIELD_TYPES, field.type_),
            subtype: named_by(&FIELD_SUBTYPES, field.subtype),
            width: field.width,
            precision: field.precision,
            alias: optional(field.alias),
            domain: optional(field.domain),
        };
        let table = |(layer, &rows): (&ArpentLayer, &*mut ArpentRows)| {
            let Rows {
                batch,
                first_recoded,
            } = std::mem::take(&mut *rows.cast::<Rows>());
            let schema = Schema {
                name: owned(layer.name),
                fields: slice(layer.fields, layer.field_count)
                    .iter()
                    .map(field)
                    .collect(),
                geometry: GeometryType::from_code(layer.geometry_type)
                    .filter(|_| layer.has_geometry),
                crs: (layer.epsg != 0)
                    .then_some(Crs::Epsg(layer.epsg))
                    .or_else(|| optional(layer.wkt).map(Crs::Wkt)),
            };
            if let Some((row, column)) = first_recoded {
                let (layer, field) = (&schema.name, &schema.fields[column].name);
                warn(&printable(&format!(
                    "layer {layer}, feature {row}, field {field}: text that is not UTF-8 is taken as Latin-1"
                )));
            }
            Table {
                schema,
                rows: batch,
            }
        };
        let domain = |domain: &ArpentDomain| Domain {
            name: owned(domain.name),
            description: owned(domain.description),
            kind: named_by(&FIELD_TYPES, domain.type_),
            form: named_by(&DOMAIN_FORMS, domain.form),
            codes: pairs(domain.codes, domain.code_count),
        };
        let layers = slice(contents.layers, contents.layer_count);
        let taken = Contents {
            tables: layers
                .iter()
                .zip(slice(rows, layers.len()))
                .map(table)
                .collect(),
            domains: slice(contents.domains, contents.domain_count)
                .iter()
                .map(domain)
                .collect(),
            metadata: pairs(contents.metadata, contents.metadata_count),
            relationships: Vec::new(),
        };
        (taken, layers.iter().any(|layer| layer.is_geographic))
    }
}
