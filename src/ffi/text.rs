//! Text and paths, to and from their C forms.

use std::ffi::{CStr, CString, OsString};
use std::path::{Path, PathBuf};

use libc::c_char;

use super::abi::{ArpentPair, ArpentText};

// These conversions borrow without a lifetime: the result must not outlive its source.

impl From<&[u8]> for ArpentText {
    fn from(bytes: &[u8]) -> Self {
        Self {
            data: bytes.as_ptr().cast(),
            size: bytes.len(),
        }
    }
}

impl From<&str> for ArpentText {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl<T: Into<ArpentText>> From<Option<T>> for ArpentText {
    fn from(text: Option<T>) -> Self {
        text.map_or_else(Self::default, Into::into)
    }
}

pub(crate) fn pair(key: &str, value: &str) -> ArpentPair {
    ArpentPair {
        key: key.into(),
        value: value.into(),
    }
}

impl ArpentText {
    /// # Safety
    /// `data` is null, or points to `size` bytes that last for `'a`.
    pub(crate) unsafe fn bytes<'a>(self) -> Option<&'a [u8]> {
        // SAFETY: as the caller promises.
        (!self.data.is_null())
            .then(|| unsafe { std::slice::from_raw_parts(self.data.cast(), self.size) })
    }
}

/// Any NUL is dropped, as C would end the text there.
pub(crate) fn c_string(bytes: impl AsRef<[u8]>) -> CString {
    CString::new(bytes.as_ref()).unwrap_or_else(|error| {
        let mut bytes = error.into_vec();
        bytes.retain(|&byte| byte != 0);
        CString::new(bytes).unwrap_or_default()
    })
}

pub(crate) fn c_path(path: &Path) -> CString {
    c_string(path.as_os_str().as_encoded_bytes())
}

/// # Safety
/// `text` is null or a C string.
pub(crate) unsafe fn owned(text: *const c_char) -> Option<String> {
    if text.is_null() {
        return None;
    }
    // SAFETY: as the caller promises.
    let text = unsafe { CStr::from_ptr(text) };
    Some(text.to_string_lossy().into_owned())
}

/// GDAL's paths are any bytes on Unix, and UTF-8 elsewhere.
///
/// # Safety
/// `text` is a C string.
pub(crate) unsafe fn path(text: *const c_char) -> PathBuf {
    // SAFETY: as the caller promises.
    let text = unsafe { CStr::from_ptr(text) };
    #[cfg(unix)]
    let text: OsString = std::os::unix::ffi::OsStringExt::from_vec(text.to_bytes().to_vec());
    #[cfg(not(unix))]
    let text: OsString = text.to_string_lossy().into_owned().into();
    text.into()
}

/// The C strings of a GDAL string list.
///
/// # Safety
/// `list` is null, or an array ended by a null that outlives the iterator.
pub(crate) unsafe fn list(list: *const *const c_char) -> impl Iterator<Item = *const c_char> {
    (0..).map_while(move |index| {
        // SAFETY: as the caller promises; reading stops at the null.
        (!list.is_null())
            .then(|| unsafe { *list.add(index) })
            .filter(|item| !item.is_null())
    })
}

/// The `NAME=VALUE` items of a GDAL string list.
///
/// # Safety
/// As for [`list`].
pub(crate) unsafe fn options(options: *const *const c_char) -> Vec<(String, String)> {
    // SAFETY: as the caller promises, and each item of a string list is a C string.
    let items = unsafe { list(options).filter_map(|item| owned(item)) };
    items
        .filter_map(|item| {
            item.split_once('=')
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
        })
        .collect()
}
