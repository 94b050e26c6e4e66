//! A setting of SQLite that holds for a whole process, and so is the command's to make, not the library's.

use std::ffi::c_int;

use rusqlite::ffi::{SQLITE_CONFIG_MEMSTATUS, sqlite3_config};

/// SQLite takes a lock for each allocation, only to count it: a fifth of the time that it takes to write a plan.
pub(crate) fn stop_counting_memory() {
    let is_counted = c_int::from(false);
    // SAFETY: this option takes one int, and `main` calls this before it starts any thread.
    unsafe { sqlite3_config(SQLITE_CONFIG_MEMSTATUS, is_counted) };
}
