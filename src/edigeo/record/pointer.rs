use wide::u8x16;

use super::Tag;

/// A reference to a descriptor: `EDAB01;SeTOP_1;PAR;Arc_6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pointer<'a> {
    pub lot: &'a [u8],
    pub subset: &'a [u8],
    pub kind: Tag,
    pub id: &'a [u8],
}

impl<'a> Pointer<'a> {
    #[inline]
    pub(crate) fn parse(value: &'a [u8]) -> Option<Self> {
        let [first, second] = near_semicolons(value).or_else(|| semicolons(value))?;
        let [b';', a, b, c, b';', id @ ..] = value.get(second..)? else {
            return None;
        };
        Some(Self {
            lot: &value[..first],
            subset: &value[first + 1..second],
            kind: [*a, *b, *c],
            id: id.strip_suffix(b";").unwrap_or(id),
        })
    }

    /// How many bytes come before the id.
    pub(crate) fn id_offset(&self) -> usize {
        self.lot.len() + self.subset.len() + self.kind.len() + ";;;".len()
    }
}

/// Where the first two are.
#[cold]
fn semicolons(value: &[u8]) -> Option<[usize; 2]> {
    let mut all = memchr::memchr_iter(b';', value);
    Some([all.next()?, all.next()?])
}

/// As [`semicolons`], if both are in the first 16 bytes.
#[inline(always)]
fn near_semicolons(value: &[u8]) -> Option<[usize; 2]> {
    let start = u8x16::from_array(*value.first_chunk()?);
    let all = start.simd_eq(u8x16::splat(b';')).to_bitmask();
    let later = all & all.wrapping_sub(1);
    (later != 0).then(|| [all, later].map(|bits| bits.trailing_zeros() as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_length_are_told_apart() {
        for lot_length in 0..20 {
            for subset_length in 0..20 {
                let lot = "L".repeat(lot_length);
                let subset = "S".repeat(subset_length);
                let text = format!("{lot};{subset};PAR;Arc;1;");
                let expected = Pointer {
                    lot: lot.as_bytes(),
                    subset: subset.as_bytes(),
                    kind: *b"PAR",
                    id: b"Arc;1",
                };
                assert_eq!(Pointer::parse(text.as_bytes()), Some(expected));
                assert_eq!(&text[expected.id_offset()..], "Arc;1;");
            }
        }
    }

    #[test]
    fn a_pointer_has_four_parts_and_a_kind_of_three_letters() {
        for text in [
            "",
            "EDAB01;SeTOP_1_Arc_123",
            "EDAB01;SeTOP_1;PAR",
            "EDAB01;SeTOP_1;PA;Arc_1",
            "L;S;FACE;1",
            "ED;B01;SeTOP_1;PAR;Arc_1",
        ] {
            assert_eq!(Pointer::parse(text.as_bytes()), None, "{text}");
        }
    }
}
