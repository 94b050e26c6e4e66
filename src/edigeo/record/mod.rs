//! The syntax that all files share (§2.2): lines such as `RIDSA06:Face_9`, grouped into descriptors.

mod ahead;
mod charset;
mod descriptors;
mod id;
mod line_end;
mod lines;
mod number;
mod pattern;
mod pointer;
mod position;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod writer;

pub(crate) use ahead::{Ahead, ShortCut};
pub(crate) use charset::Charset;
pub(crate) use descriptors::{Descriptor, Descriptors};
pub(crate) use id::IdMap;
pub(crate) use line_end::LineEnd;
pub(crate) use pattern::Pattern;
pub(crate) use pointer::Pointer;
pub(crate) use source::{Place, Source, announced_name};

use crate::model::Vertex;
use number::leading_number;

/// Name, nature, format, length and colon.
pub(crate) const HEADER_BYTES: usize = 8;

/// The name of a record, or the type of a descriptor.
pub(crate) type Tag = [u8; 3];

/// One logical record, its continuations joined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    pub value: &'a [u8],
    header: &'a [u8; HEADER_BYTES],
    pub charset: Charset,
    /// Where its line starts in the file.
    pub offset: u32,
}

impl Record<'_> {
    #[inline]
    pub(crate) fn name(&self) -> &Tag {
        self.header
            .first_chunk()
            .expect("a header is longer than a name")
    }

    pub(crate) fn nature(&self) -> u8 {
        self.header[3]
    }

    /// That of the value on its first line, as declared.
    pub(crate) fn line_length(&self) -> usize {
        lines::declared_length(self.header).unwrap_or(0)
    }

    pub(crate) fn format(&self) -> u8 {
        self.header[4]
    }

    #[inline]
    pub(crate) fn count(&self) -> Option<usize> {
        match self.value {
            &[digit @ b'0'..=b'9'] => Some(usize::from(digit - b'0')),
            &[tens @ b'0'..=b'9', units @ b'0'..=b'9'] => {
                Some(usize::from((tens - b'0') * 10 + (units - b'0')))
            }
            digits => std::str::from_utf8(digits.trim_ascii()).ok()?.parse().ok(),
        }
    }

    pub(crate) fn integer(&self) -> Option<i64> {
        std::str::from_utf8(self.value.trim_ascii())
            .ok()?
            .parse()
            .ok()
    }

    #[inline]
    pub(crate) fn real(&self) -> Option<f64> {
        let whole = leading_number(self.value).filter(|(_, rest)| rest.trim_ascii().is_empty());
        whole.map(|(real, _)| real).filter(|real| real.is_finite())
    }

    pub(crate) fn tag(&self) -> Option<Tag> {
        self.value
            .try_into()
            .or_else(|_| self.value.trim_ascii().try_into())
            .ok()
    }

    /// Reads `x;y;` or `x;y;z;`, and says which it was.
    pub(crate) fn coordinates(&self) -> Option<(Vertex, bool)> {
        let mut rest = self.value;
        let x = take_number(&mut rest)?;
        let y = take_number(&mut rest)?;
        let has_z = !matches!(rest, [] | [b';']);
        let z = if has_z { take_number(&mut rest)? } else { 0.0 };
        let vertex = Vertex { x, y, z };
        if (has_z && !rest.is_empty()) || !vertex.is_usable() {
            return None;
        }
        Some((vertex, has_z))
    }
}

/// Takes a number and the semicolon after it.
fn take_number(rest: &mut &[u8]) -> Option<f64> {
    let (number, after) = leading_number(rest)?;
    *rest = match after {
        [b';', after @ ..] => after,
        _ => after
            .trim_ascii_start()
            .strip_prefix(b";")
            .or(after.trim_ascii().is_empty().then_some(&[]))?,
    };
    Some(number)
}

/// Bytes of a file, as text for a message.
pub(crate) fn shown(bytes: &[u8]) -> String {
    const LONGEST: usize = 120;
    let (text, _) =
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes[..bytes.len().min(LONGEST)]);
    if bytes.len() > LONGEST {
        format!("{text}…")
    } else {
        text.into_owned()
    }
}
