//! Turns errors and panics into GDAL errors. Every function that C calls goes through [`guarded`].

use std::panic::{AssertUnwindSafe, catch_unwind};

use gdal_sys::CPLErr;

use super::text::c_string;
use crate::diag::{Error, ErrorKind, Result};

// From cpl_error.h, whose macros the bindings lack.
const CPLE_APP_DEFINED: libc::c_int = 1;
const CPLE_FILE_IO: libc::c_int = 3;
const CPLE_OPEN_FAILED: libc::c_int = 4;
const CPLE_ILLEGAL_ARG: libc::c_int = 5;

#[inline]
pub(crate) fn guarded<T>(fallback: T, body: impl FnOnce() -> Result<T>) -> T {
    let error = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => error,
        Err(panic) => Error::from_panic(&*panic),
    };
    let number = match error.kind() {
        ErrorKind::Io => CPLE_FILE_IO,
        ErrorKind::Damaged => CPLE_OPEN_FAILED,
        ErrorKind::BadOption => CPLE_ILLEGAL_ARG,
        ErrorKind::Unsuitable | ErrorKind::Cancelled | ErrorKind::Internal => CPLE_APP_DEFINED,
    };
    report(CPLErr::CE_Failure, number, &error.to_string());
    fallback
}

/// # Safety
/// `boxed` came from `Box::into_raw`, and is not used again.
pub(crate) unsafe fn free<T>(boxed: *mut T) {
    guarded((), || {
        // SAFETY: as the caller promises.
        drop(unsafe { Box::from_raw(boxed) });
        Ok(())
    });
}

/// Findings are warnings to GDAL even when they are errors to us: bindings treat a failure as a failed call.
pub(crate) fn warn(message: &str) {
    report(CPLErr::CE_Warning, CPLE_APP_DEFINED, message);
}

fn report(class: CPLErr::Type, number: libc::c_int, message: &str) {
    // SAFETY: the format takes one C string, which outlives the call.
    unsafe { gdal_sys::CPLError(class, number, c"%s".as_ptr(), c_string(message).as_ptr()) };
}

/// Runs a call to GDAL whose failure is reported in our own words, and returns GDAL's message too.
pub(crate) fn quietly<T>(call: impl FnOnce() -> T) -> (T, String) {
    // SAFETY: the handler is GDAL's own, and is popped on the same thread below.
    unsafe {
        gdal_sys::CPLPushErrorHandler(Some(gdal_sys::CPLQuietErrorHandler));
        gdal_sys::CPLErrorReset();
    }
    let result = call();
    // SAFETY: GDAL returns a C string, which is copied before the reset that ends its life.
    unsafe {
        let message = super::text::owned(gdal_sys::CPLGetLastErrorMsg()).unwrap_or_default();
        gdal_sys::CPLErrorReset();
        gdal_sys::CPLPopErrorHandler();
        (result, message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::read;

    #[test]
    fn a_panic_reaches_the_caller_as_a_gdal_error() {
        // There is no such driver, so the export panics.
        // SAFETY: the path is a C string, and the options may be null.
        let (dataset, message) =
            quietly(|| unsafe { read::open(99, c"x.THF".as_ptr(), std::ptr::null(), false) });
        assert!(dataset.is_null());
        assert!(
            message.contains("internal error") && message.contains("index out of bounds"),
            "{message}"
        );
    }
}
