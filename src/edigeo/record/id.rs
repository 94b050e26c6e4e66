//! Finds things by the ids of their descriptors.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::model::ends;

/// An id, as a key.
///
/// Most ids have 16 bytes or fewer. Those are compared and hashed as two numbers, without a call
/// to `memcmp` or a visit to the distant line of the file that defined them.
#[derive(Clone, Copy, Debug)]
struct Id<'a> {
    /// The first and the last bytes, which may overlap.
    ends: [u64; 2],
    bytes: &'a [u8],
}

const SHORT: usize = 16;

impl<'a> Id<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8]) -> Self {
        let ends = match bytes.len() {
            8.. => ends(bytes).map(u64::from_le_bytes),
            4.. => ends(bytes).map(|four| u32::from_le_bytes(four).into()),
            _ => [bytes.iter().fold(0, |sum, &it| sum << 8 | u64::from(it)), 0],
        };
        Self { ends, bytes }
    }

    #[inline(always)]
    fn hash(self, state: &RandomState) -> u64 {
        let mut hasher = state.build_hasher();
        if self.bytes.len() <= SHORT {
            hasher.write_u64(self.ends[0]);
            hasher.write_u64(self.ends[1]);
        } else {
            hasher.write(self.bytes);
        }
        hasher.finish()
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

/// A map in which an id keeps its first value.
///
/// A file refers to its descriptors in much the order in which it defines them. So the entries stay in that order,
/// and the table, which is read at random, has only their positions: it fits in the processor's cache.
pub(crate) struct IdMap<'a, T> {
    entries: Vec<(Id<'a>, T)>,
    positions: HashTable<u32>,
    state: RandomState,
}

impl<T> Default for IdMap<'_, T> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<'a, T> IdMap<'a, T> {
    pub(crate) fn with_capacity(count: usize) -> Self {
        Self {
            entries: Vec::with_capacity(count),
            positions: HashTable::with_capacity(count),
            state: RandomState::default(),
        }
    }

    #[inline(never)]
    pub(crate) fn get(&self, id: &[u8]) -> Option<&T> {
        let id = Id::new(id);
        let entry = |position: &u32| &self.entries[*position as usize];
        let is_it = |position: &u32| entry(position).0 == id;
        let position = self.positions.find(id.hash(&self.state), is_it)?;
        Some(&entry(position).1)
    }

    /// False, with nothing changed, if the id is taken.
    #[inline(never)]
    pub(crate) fn insert(&mut self, id: &'a [u8], value: T) -> bool {
        let id = Id::new(id);
        let id_at = |position: &u32| self.entries[*position as usize].0;
        let is_it = |position: &u32| id_at(position) == id;
        let rehash = |position: &u32| id_at(position).hash(&self.state);
        let Entry::Vacant(free) = self.positions.entry(id.hash(&self.state), is_it, rehash) else {
            return false;
        };
        free.insert(self.entries.len() as u32);
        self.entries.push((id, value));
        true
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

    #[test]
    fn an_id_keeps_its_first_value_as_the_map_grows() {
        let id = |number: usize| format!("{}{number}", "Noeud_".repeat(number % 5));
        let ids: Vec<String> = (0..1000).map(id).collect();
        let mut map = IdMap::default();
        for (number, id) in ids.iter().enumerate() {
            assert!(map.insert(id.as_bytes(), number));
        }
        for (number, id) in ids.iter().enumerate() {
            assert!(!map.insert(id.as_bytes(), 0));
            assert_eq!(map.get(id.as_bytes()), Some(&number));
        }
        assert_eq!(map.get(id(1000).as_bytes()), None);
    }
}
