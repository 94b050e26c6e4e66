use std::cmp::Reverse;
use std::sync::Arc;

use super::read::{Age, DeclaredSystem};
use crate::dataset::Part;
use crate::dataset::findings::Summary;
use crate::model::{Bounds, Domain, Relationship};

/// The little that stays in memory of a sheet once its rows are in the store.
pub(crate) struct StoredSheet {
    /// That of its THF.
    pub label: String,
    pub name: Option<String>,
    pub scope: String,
    pub is_in_commune: bool,
    pub is_salvaged: bool,
    pub age: Age,
    pub system: DeclaredSystem,
    pub parts: Vec<Part>,
    pub domains: Vec<Arc<Domain>>,
    pub relationships: Vec<Arc<Relationship>>,
    pub summaries: Vec<Summary>,
}

impl StoredSheet {
    /// Orders sheets by commune and name, and copies of one sheet from the best: whole, then newest.
    pub(crate) fn precedence(&self) -> impl Ord {
        (
            &self.scope,
            &self.name,
            self.is_salvaged,
            Reverse(self.age),
            &self.label,
        )
    }

    pub(crate) fn lies_apart_from(&self, other: &Self) -> bool {
        let extent = |sheet: &Self| {
            sheet
                .parts
                .iter()
                .fold(Bounds::EMPTY, |extent, part| extent.union(part.extent()))
        };
        let (one, other) = (extent(self), extent(other));
        !one.is_empty() && !other.is_empty() && !one.intersects(other)
    }
}
