//! A lot says the same few things again and again. What was understood once is known by a comparison.

use wide::u8x16;

const VECTORS: usize = 3;
const WINDOW_BYTES: usize = 16 * VECTORS;

/// The next bytes of a file.
type Window = [u8; WINDOW_BYTES];

/// A short text. Comparing it takes the same few steps whatever its length.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    /// Zeros follow the text.
    bytes: [u8x16; VECTORS],
    /// All ones where the text is.
    mask: [u8x16; VECTORS],
    length: u8,
}

impl Pattern {
    /// No text starts with this one.
    pub(crate) const NEVER: Self = Self {
        bytes: [u8x16::MAX; VECTORS],
        mask: [u8x16::ZERO; VECTORS],
        length: 0,
    };

    /// The first `length` bytes of a text. [`Self::NEVER`] if they are too many, or the text is about to end.
    #[inline(always)]
    pub(super) fn of(text: &[u8], length: usize) -> Self {
        const ONES_THEN_ZEROS: [Window; 2] = [[u8::MAX; WINDOW_BYTES], [0; WINDOW_BYTES]];
        if let Some(window) = text.first_chunk()
            && let Some(skipped) = WINDOW_BYTES.checked_sub(length)
            && let Some(mask) = ONES_THEN_ZEROS.as_flattened()[skipped..].first_chunk()
        {
            let [a, b, c] = vectors(window);
            let mask = vectors(mask);
            return Self {
                bytes: [a & mask[0], b & mask[1], c & mask[2]],
                mask,
                length: length as u8,
            };
        }
        Self::NEVER
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length.into()
    }

    #[inline(always)]
    pub(super) fn starts(&self, text: &[u8]) -> bool {
        let Some(window) = text.first_chunk() else {
            return false;
        };
        let next = vectors(window);
        let fits = |index: usize| (next[index] & self.mask[index]).simd_eq(self.bytes[index]);
        (fits(0) & fits(1) & fits(2)).all()
    }
}

#[inline(always)]
fn vectors(window: &Window) -> [u8x16; VECTORS] {
    let vector = |index: usize| u8x16::from_array(window.as_chunks().0[index]);
    [vector(0), vector(1), vector(2)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_the_text_counts_and_none_after_it() {
        let text = [b'a'; WINDOW_BYTES];
        for length in 0..=WINDOW_BYTES {
            let pattern = Pattern::of(&text, length);
            for changed in 0..WINDOW_BYTES {
                let mut other = text;
                other[changed] = 0;
                assert_eq!(pattern.starts(&other), changed >= length);
            }
        }
    }

    #[test]
    fn a_text_that_does_not_fit_is_never_found() {
        for byte in [0, b'a', u8::MAX] {
            let text = [byte; 2 * WINDOW_BYTES];
            assert!(!Pattern::of(&text, WINDOW_BYTES + 1).starts(&text));
            assert!(!Pattern::of(&text[..9], 9).starts(&text));
        }
    }
}
