//! ISO 8211: a file of records, the first of which describes the fields of the others.
//!
//! Nothing here knows SDTS. Reading borrows from the file's bytes and goes on after a bad record.

mod definition;
mod field;
mod format;
mod layout;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use definition::Definition;
pub(crate) use field::{Field, Scalar, Subfield};
pub(crate) use format::{Format, Kind, Number};
pub(crate) use layout::Problem;
pub(crate) use read::{Fault, File, Record, is_leader};
pub(crate) use write::{Description, Writer};

/// Ends a subfield that has no fixed width.
pub(crate) const UNIT_END: u8 = 0x1f;
/// Ends a field, and the directory.
pub(crate) const FIELD_END: u8 = 0x1e;

const LEADER_BYTES: usize = 24;
/// Where the first leader names the character set, unless that is ASCII.
const CHARACTER_SET: std::ops::Range<usize> = 17..20;

/// A field's name, filled with spaces.
pub(crate) type Tag = [u8; 4];

/// Up to nine digits after any spaces: the form of every length, position and record id.
#[inline(always)]
fn digits(mut text: &[u8]) -> Option<usize> {
    while let [b' ', rest @ ..] = text {
        text = rest;
    }
    let add = |sum: usize, byte: &u8| {
        byte.is_ascii_digit()
            .then(|| sum * 10 + usize::from(byte - b'0'))
    };
    if !(1..=9).contains(&text.len()) {
        return None;
    }
    text.iter().try_fold(0, add)
}
