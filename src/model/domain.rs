use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use super::FieldType;

/// The codes that a field may hold, and what each means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Domain {
    pub name: String,
    pub description: String,
    pub kind: FieldType,
    pub form: DomainForm,
    pub codes: Codes,
}

/// Every sheet's domains are looked up, and few have the same name.
impl Hash for Domain {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// What the pairs of a [`Domain`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DomainForm {
    /// Each code and its meaning.
    Coded,
    /// The lower bound and then the upper one, empty if there is none, each with `inclusive` or `exclusive`.
    Range,
    /// One pattern, and nothing.
    Glob,
}

/// Codes and their meanings. Its copies share one list, as thousands of sheets declare the same.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Codes(Arc<Vec<(String, String)>>);

impl Codes {
    pub(crate) fn to_mut(&mut self) -> &mut Vec<(String, String)> {
        Arc::make_mut(&mut self.0)
    }

    /// Sorts them. A code that is there twice keeps its first meaning.
    pub(crate) fn tidy(&mut self) {
        if !self.is_sorted_by(|(one, _), (other, _)| one < other) {
            let pairs = self.to_mut();
            pairs.sort_by(|(one, _), (other, _)| one.cmp(other));
            pairs.dedup_by(|(one, _), (other, _)| one == other);
        }
    }
}

impl From<Vec<(String, String)>> for Codes {
    fn from(pairs: Vec<(String, String)>) -> Self {
        Self(Arc::new(pairs))
    }
}

impl Deref for Codes {
    type Target = [(String, String)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn codes(pairs: &[(&str, &str)]) -> Codes {
        let owned = |&(code, meaning): &(&str, &str)| (code.to_owned(), meaning.to_owned());
        Codes::from(Vec::from_iter(pairs.iter().map(owned)))
    }

    #[test]
    fn tidying_keeps_the_first_meaning_and_leaves_other_copies_alone() {
        let pairs = [("2", "haie"), ("1", "mur"), ("2", "fossé")];
        let original = codes(&pairs);
        let mut copy = original.clone();
        copy.tidy();
        assert_eq!(copy, codes(&[("1", "mur"), ("2", "haie")]));
        assert_eq!(original, codes(&pairs));
    }
}
