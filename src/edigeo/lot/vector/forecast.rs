use crate::edigeo::lot::catalog::Definitions;
use crate::edigeo::record::{Ahead, PointerSplitter, Record, Tag};

/// Reads pointers to definitions with a single comparison, as long as each is followed by the one that followed
/// it last time.
#[derive(Default)]
pub(crate) struct Forecast<'a> {
    followers: Vec<Option<(Record<'a>, u32)>>,
    last: usize,
    splitter: PointerSplitter,
}

impl<'a> Forecast<'a> {
    /// Takes the next record if it has this name and points to one of the definitions, and says which.
    #[inline(always)]
    pub(crate) fn take<T>(
        &mut self,
        ahead: &mut Ahead<'a>,
        name: &Tag,
        definitions: &Definitions<'_, T>,
    ) -> Option<u32> {
        let number = match self.followers.get(self.last) {
            Some(Some((expected, number))) if ahead.again(expected).is_some() => *number,
            _ => self.learn(ahead.record(name)?, definitions)?,
        };
        self.last = number as usize;
        Some(number)
    }

    fn learn<T>(&mut self, record: Record<'a>, definitions: &Definitions<'_, T>) -> Option<u32> {
        let number = definitions.number(self.splitter.split(record.value)?.id)?;
        self.followers.resize(definitions.len(), None);
        self.followers[self.last] = Some((record, number));
        Some(number)
    }
}
