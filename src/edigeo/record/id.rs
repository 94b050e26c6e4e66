use std::hash::{Hash, Hasher};

/// The id of a descriptor, as a key.
///
/// Nearly all ids have 16 bytes or fewer. Those are compared and hashed as two numbers, without a call
/// to `memcmp` or a visit to the distant line of the file that defined them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Id<'a> {
    /// The first and the last bytes, which may overlap.
    ends: [u64; 2],
    bytes: &'a [u8],
}

const SHORT: usize = 16;

impl<'a> Id<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let ends = if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
            [*first, *last].map(u64::from_le_bytes)
        } else if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
            [*first, *last].map(|four| u32::from_le_bytes(four).into())
        } else {
            [
                bytes
                    .iter()
                    .fold(0, |sum, &byte| sum << 8 | u64::from(byte)),
                0,
            ]
        };
        Self { ends, bytes }
    }
}

impl PartialEq for Id<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.ends[0] == other.ends[0]
            && self.ends[1] == other.ends[1]
            && self.bytes.len() == other.bytes.len()
            && (self.bytes.len() <= SHORT || self.bytes == other.bytes)
    }
}

impl Eq for Id<'_> {}

impl Hash for Id<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.bytes.len() <= SHORT {
            self.ends.into_iter().for_each(|end| state.write_u64(end));
        } else {
            state.write(self.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_and_the_length_count() {
        let text = [b'a'; 40];
        for length in 1..text.len() {
            assert_eq!(Id::new(&text[..length]), Id::new(&text[1..=length]));
            assert_ne!(Id::new(&text[..length]), Id::new(&text[..length - 1]));
            for changed in 0..length {
                let mut other = text;
                other[changed] = b'b';
                assert_ne!(Id::new(&text[..length]), Id::new(&other[..length]));
            }
        }
    }
}
