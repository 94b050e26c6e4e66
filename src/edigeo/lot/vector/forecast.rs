use crate::edigeo::lot::catalog::Definitions;
use crate::edigeo::record::{Ahead, LineEnd, PointerSplitter, Tag};

/// Reads pointers to definitions with a single comparison, as long as each is followed by the one that followed
/// it last time.
#[derive(Default)]
pub(crate) struct Forecast<'a> {
    /// For each definition, the line that followed it and what that pointed to.
    followers: Vec<Option<(&'a [u8], u32)>>,
    last: usize,
    splitter: PointerSplitter,
}

impl<'a> Forecast<'a> {
    /// Takes the next record if it has this name and points to one of the definitions, and says which.
    #[inline(always)]
    pub(crate) fn take<T>(
        &mut self,
        ahead: &mut Ahead<'a, impl LineEnd>,
        name: &Tag,
        definitions: &Definitions<'_, T>,
    ) -> Option<u32> {
        let number = match self.followers.get(self.last) {
            Some(&Some((line, number))) if ahead.passes_again(line) => number,
            _ => {
                let record = ahead.record(name)?;
                self.learn(record.value, ahead.line_of(&record), definitions)?
            }
        };
        self.last = number as usize;
        Some(number)
    }

    #[inline(never)]
    fn learn<T>(
        &mut self,
        pointer: &[u8],
        line: &'a [u8],
        definitions: &Definitions<'_, T>,
    ) -> Option<u32> {
        let number = definitions.number(self.splitter.split(pointer)?.id)?;
        self.followers.resize(definitions.len(), None);
        self.followers[self.last] = Some((line, number));
        Some(number)
    }
}
