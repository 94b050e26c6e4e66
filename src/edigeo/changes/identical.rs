//! Sets aside the objects that are the same to the byte, which is nearly all of them, without decoding a shape.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;

use super::row::Row;
use super::side::{Pair, Side};

/// How many objects were found unchanged, and how many of those kept their record id.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    unchanged: usize,
    same_uid: usize,
}

impl Tally {
    pub(super) fn count(&mut self, rows: Pair<&Row<'_>>) {
        self.unchanged += 1;
        self.same_uid += usize::from(rows.old.uid() == rows.new.uid());
    }

    /// Whether record ids have shown that they mean the same objects on both sides, as in an edited copy.
    pub(super) fn trusts_uids(self) -> bool {
        const MIN_WITNESSES: usize = 20;
        self.unchanged >= MIN_WITNESSES && self.same_uid * 100 >= self.unchanged * 99
    }
}

/// Returns the rows that are left, and shows the others in pairs.
pub(super) fn remove<'a>(
    rows: &Pair<Vec<Row<'a>>>,
    mut on_pair: impl FnMut(Pair<&Row<'a>>),
) -> Pair<Vec<Row<'a>>> {
    let mut hashed = Vec::with_capacity(rows.old.len() + rows.new.len());
    for side in Side::BOTH {
        hashed.extend(rows[side].iter().map(|row| (hash(row), side, row)));
    }
    hashed.sort_by_key(|(hash, ..)| *hash);

    let mut left: Pair<Vec<Row<'a>>> = Pair::default();
    let mut twins: Pair<Vec<Row<'a>>> = Pair::default();
    for run in hashed.chunk_by(|one, other| one.0 == other.0) {
        for &(_, side, row) in run {
            if !twins[side].first().is_some_and(|first| repeats(row, first)) {
                twins[side].push(*row);
            }
        }
        // Among true duplicates, the one that went is the one whose record id did.
        if twins.old.len() != twins.new.len() {
            pair_off(&mut twins, &mut on_pair, |old, new| {
                old.uid() == new.uid() && is_identical(old, new)
            });
        }
        pair_off(&mut twins, &mut on_pair, is_identical);
        left.old.append(&mut twins.old);
        left.new.append(&mut twins.new);
    }
    left
}

fn pair_off<'a>(
    twins: &mut Pair<Vec<Row<'a>>>,
    on_pair: &mut impl FnMut(Pair<&Row<'a>>),
    is_match: impl Fn(&Row<'a>, &Row<'a>) -> bool,
) {
    for index in (0..twins.old.len()).rev() {
        let old = twins.old[index];
        if let Some(position) = twins.new.iter().rposition(|new| is_match(&old, new)) {
            let new = twins.new.remove(position);
            twins.old.remove(index);
            on_pair(Pair {
                old: &old,
                new: &new,
            });
        }
    }
}

/// Whether it is another sheet's copy of an object. Those that differ in their record id were not merged.
fn repeats(row: &Row<'_>, first: &Row<'_>) -> bool {
    let sheets = row.sheet_name().zip(first.sheet_name());
    sheets.is_some_and(|(own, other)| own != other)
        && row.wkb().is_some()
        && is_identical(row, first)
}

fn is_identical(one: &Row<'_>, other: &Row<'_>) -> bool {
    one.wkb() == other.wkb() && one.is_like(other)
}

/// The other attributes are left out, since a value may be the same without being spelt the same.
fn hash(row: &Row<'_>) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    row.wkb().hash(&mut hasher);
    row.idu().hash(&mut hasher);
    hasher.finish()
}
