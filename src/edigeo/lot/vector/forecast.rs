use crate::edigeo::lot::catalog::Definitions;
use crate::edigeo::record::Id;

/// Finds definitions without hashing, as long as each is followed by the one that followed it last time.
#[derive(Default)]
pub struct Forecast<'a> {
    followers: Vec<Option<(Id<'a>, u32)>>,
    last: usize,
}

impl<'a> Forecast<'a> {
    #[inline(always)]
    pub fn number<T>(&mut self, definitions: &Definitions<'_, T>, id: &'a [u8]) -> Option<u32> {
        let number = match self.followers.get(self.last) {
            Some(&Some((expected, number))) if expected == Id::new(id) => number,
            _ => self.learn(definitions, id)?,
        };
        self.last = number as usize;
        Some(number)
    }

    fn learn<T>(&mut self, definitions: &Definitions<'_, T>, id: &'a [u8]) -> Option<u32> {
        let number = definitions.number(id)?;
        self.followers.resize(definitions.len(), None);
        self.followers[self.last] = Some((Id::new(id), number));
        Some(number)
    }
}
