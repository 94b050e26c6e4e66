//! The plugin's edge, and the only unsafe code. `cbindings/arpent.h` states who owns what.

mod describe;
mod guard;
mod heap;
mod host;
mod metadata;
mod read;
mod row;
mod source;
mod text;
mod vsi;
mod write;

#[allow(
    non_camel_case_types,
    dead_code,
    unreachable_pub,
    clippy::all,
    clippy::undocumented_unsafe_blocks
)]
mod abi {
    include!(concat!(env!("OUT_DIR"), "/abi.rs"));
}

use crate::drivers::Driver;

static CORE: abi::ArpentCore = abi::ArpentCore {
    identify: Some(read::identify),
    open: Some(read::open),
    open_companion: Some(read::open_companion),
    dataset_free: Some(read::dataset_free),
    cursor_new: Some(read::cursor_new),
    cursor_free: Some(read::cursor_free),
    cursor_seek: Some(read::cursor_seek),
    cursor_next: Some(read::cursor_next),
    cursor_fetch: Some(read::cursor_fetch),
    cursor_next_batch: Some(read::cursor_next_batch),
    wrote: Some(write::wrote),
    remove: Some(write::remove),
    creation_new: Some(write::creation_new),
    creation_free: Some(write::creation_free),
    creation_replaces: Some(write::creation_replaces),
    rows_new: Some(write::rows_new),
    rows_free: Some(write::rows_free),
    rows_add: Some(write::rows_add),
    creation_finish: Some(write::creation_finish),
};

/// The entry that GDAL looks for in `ogr_Arpent.so`. It may be called more than once.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn RegisterOGRArpent() {
    guard::guarded((), || {
        for (number, driver) in Driver::ALL.into_iter().enumerate() {
            let manifest = driver.manifest();
            let metadata = metadata::of(manifest);
            let pairs: Vec<_> = metadata
                .iter()
                .map(|(key, value)| text::pair(key, value))
                .collect();
            // SAFETY: `CORE` is static, and the name and the pairs outlive the call.
            unsafe {
                abi::arpent_register(
                    &CORE,
                    number,
                    manifest.name.into(),
                    pairs.as_ptr(),
                    pairs.len(),
                )
            };
        }
        Ok(())
    });
}
