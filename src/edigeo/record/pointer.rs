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
    pub(crate) fn parse(value: &'a [u8]) -> Option<Self> {
        PointerSplitter::default().split(value)
    }
}

/// Splits pointers without searching them, as long as each has its semicolons where the last one had.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PointerSplitter {
    first: usize,
    second: usize,
}

impl PointerSplitter {
    #[inline]
    pub(crate) fn split<'a>(&mut self, value: &'a [u8]) -> Option<Pointer<'a>> {
        if let Some(pointer) = self.split_as_before(value) {
            return Some(pointer);
        }
        *self = Self::fitting(value)?;
        self.split_as_before(value)
    }

    fn fitting(value: &[u8]) -> Option<Self> {
        let semicolon = |text: &[u8]| text.iter().position(|&byte| byte == b';');
        let first = semicolon(value)?;
        let second = first + 1 + semicolon(&value[first + 1..])?;
        Some(Self { first, second })
    }

    #[inline]
    fn split_as_before<'a>(&self, value: &'a [u8]) -> Option<Pointer<'a>> {
        let [b';', a, b, c, b';', id @ ..] = value.get(self.second..)? else {
            return None;
        };
        let [b';', subset @ ..] = &value[self.first..self.second] else {
            return None;
        };
        Some(Pointer {
            lot: &value[..self.first],
            subset,
            kind: [*a, *b, *c],
            id: id.strip_suffix(b";").unwrap_or(id),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_malformed_pointer_does_not_spoil_the_next() {
        let mut splitter = PointerSplitter::default();
        let sound = b"L;S;PAR;Arc_1";
        assert!(splitter.split(sound).is_some());
        assert_eq!(splitter.split(b"LONG_LOT;S"), None);
        assert_eq!(splitter.split(sound), Pointer::parse(sound));
    }
}
