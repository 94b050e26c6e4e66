//! Gathers numbered things into the groups that ties between them make.

use std::collections::BTreeMap;

/// A union-find forest.
pub(super) struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    pub(super) fn new(count: usize) -> Self {
        Self {
            parents: (0..count).collect(),
        }
    }

    pub(super) fn tie(&mut self, one: usize, other: usize) {
        let root = self.root(one);
        let other_root = self.root(other);
        self.parents[root] = other_root;
    }

    /// The groups that have more than one member.
    pub(super) fn finish(mut self) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for member in 0..self.parents.len() {
            let root = self.root(member);
            if root != member {
                groups
                    .entry(root)
                    .or_insert_with(|| vec![root])
                    .push(member);
            }
        }
        groups.into_values().collect()
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}
