//! The syntax that all files share (§2.2): lines such as `RIDSA06:Face_9`, grouped into descriptors.

mod charset;
mod descriptors;
mod lines;
mod pointer;
mod source;
#[cfg(test)]
mod tests;

pub use charset::Charset;
pub use descriptors::{Descriptor, Descriptors};
pub use pointer::{Pointer, PointerSplitter};
pub use source::{Place, Source, announced_name};

use crate::model::Vertex;

/// Name, nature, format, length and colon.
pub const HEADER_BYTES: usize = 8;

/// The name of a record, or the type of a descriptor.
pub type Tag = [u8; 3];

/// One logical record, its continuations joined.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub value: &'a [u8],
    /// Where its line starts in the file.
    pub offset: u32,
    pub name: Tag,
    pub nature: u8,
    pub format: u8,
    pub charset: Charset,
}

impl Record<'_> {
    pub fn count(&self) -> Option<usize> {
        match self.value.trim_ascii() {
            &[digit @ b'0'..=b'9'] => Some(usize::from(digit - b'0')),
            digits => std::str::from_utf8(digits).ok()?.parse().ok(),
        }
    }

    pub fn integer(&self) -> Option<i64> {
        std::str::from_utf8(self.value.trim_ascii()).ok()?.parse().ok()
    }

    pub fn real(&self) -> Option<f64> {
        fast_float2::parse(self.value.trim_ascii()).ok().filter(|real: &f64| real.is_finite())
    }

    pub fn tag(&self) -> Option<Tag> {
        self.value.trim_ascii().try_into().ok()
    }

    /// Reads `x;y;` or `x;y;z;`, and says which it was.
    #[inline]
    pub fn coordinates(&self) -> Option<(Vertex, bool)> {
        let mut rest = self.value;
        let (x, y) = (take_number(&mut rest)?, take_number(&mut rest)?);
        let has_z = !matches!(rest, [] | [b';']);
        let z = if has_z { take_number(&mut rest).filter(|_| rest.is_empty())? } else { 0.0 };
        Some((Vertex { x, y, z }, has_z)).filter(|(vertex, _)| vertex.is_usable())
    }
}

/// Takes a number and the semicolon after it.
#[inline]
fn take_number(rest: &mut &[u8]) -> Option<f64> {
    let text = rest.trim_ascii_start();
    let (number, length) = fast_float2::parse_partial(text).ok()?;
    *rest = match text[length..].trim_ascii_start() {
        [b';', after @ ..] => after,
        [] => &[],
        _ => return None,
    };
    Some(number)
}

/// Bytes of a file, as text for a message.
pub fn shown(bytes: &[u8]) -> String {
    const LONGEST: usize = 120;
    let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes[..bytes.len().min(LONGEST)]);
    if bytes.len() > LONGEST { format!("{text}…") } else { text.into_owned() }
}
