//! A lot has a million texts of a few bytes each, for which a call to `memcmp` costs more than its work.

/// As `one == other`.
#[inline(always)]
pub(crate) fn is_same(one: &[u8], other: &[u8]) -> bool {
    if one.len() != other.len() {
        return false;
    }
    match one.len() {
        0 => true,
        1..4 => has_same_ends::<1>(one, other) && one[one.len() / 2] == other[one.len() / 2],
        4..8 => has_same_ends::<4>(one, other),
        8..16 => has_same_ends::<8>(one, other),
        16..32 => has_same_ends::<16>(one, other),
        32..64 => has_same_ends::<32>(one, other),
        _ => one == other,
    }
}

/// The first and the last `N` bytes, of at least that many.
#[inline(always)]
pub(crate) fn ends<const N: usize>(bytes: &[u8]) -> [[u8; N]; 2] {
    [0, bytes.len() - N].map(|start| bytes[start..].as_chunks().0[0])
}

#[inline(always)]
fn has_same_ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
    let last = one.len() - N;
    one[last..][..N] == other[last..][..N] && one[..N] == other[..N]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_and_the_length_count() {
        let text = [b'a'; 80];
        for length in 0..text.len() {
            assert!(is_same(&text[..length], &text[1..=length]));
            assert!(!is_same(&text[..length], &text[..=length]));
            for changed in 0..length {
                let mut other = text;
                other[changed] = b'b';
                assert!(!is_same(&text[..length], &other[..length]));
            }
        }
    }
}
