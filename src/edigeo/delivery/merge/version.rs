//! One sheet's copy of an object, and whether two copies are of the same one.

use std::hash::{BuildHasher, Hash};

use foldhash::HashSet;
use foldhash::quality::FixedState;

use super::edits::Position;
use crate::dataset::{Part, findings};
use crate::diag::Result;
use crate::edigeo::fields::UID;
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::{COMMUNE, SECTION};
use crate::model::{Batch, Bounds, Date, Schema};

/// Copies of an object that claim the same state may still be this far apart, in metres: sheets get refitted.
const MAX_SHIFT: f64 = 15.0;
const METRES_IN_A_DEGREE: f64 = 111_000.0;

pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// Empty for a null, and where there is no such column.
pub(super) fn text(rows: &Batch, row: usize, column: Option<usize>) -> &str {
    rows.get_optional(row, column).text().unwrap_or("")
}

pub(super) fn holds_objects(part: &Part) -> bool {
    part.schema.name != findings::LAYER && part.schema.position(UID).is_some()
}

/// Whether an IDU settles which object of this class a row is, whatever its record id. Sheets that were
/// exported years apart may number them differently.
pub(super) fn is_known_by_idu(schema: &Schema) -> bool {
    schema.name == COMMUNE || schema.name == SECTION
}

/// The objects that may be on several sheets. Only they need to be compared and remembered.
pub(super) struct RepeatedUids(HashSet<u64>);

impl RepeatedUids {
    pub(super) fn of(sheets: &[StoredSheet]) -> Result<Self> {
        let parts = sheets.iter().flat_map(|sheet| &sheet.parts);
        let parts = parts.filter(|part| holds_objects(part));
        let mut repeated = HashSet::default();
        let mut all = Vec::with_capacity(parts.clone().map(|part| part.len).sum());
        for part in parts {
            let rows = part.load()?;
            let uid = part.schema.position(UID);
            let hashes = (0..rows.len()).map(|row| hash(text(&rows, row, uid)));
            if is_known_by_idu(&part.schema) {
                repeated.extend(hashes.clone());
            }
            all.extend(hashes);
        }
        all.sort_unstable();
        let twins = all.windows(2).filter(|pair| pair[0] == pair[1]);
        repeated.extend(twins.map(|pair| pair[0]));
        Ok(Self(repeated))
    }

    pub(super) fn contains(&self, uid: &str) -> bool {
        self.0.contains(&hash(uid))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Version {
    pub position: Position,
    /// A hash of its commune, its class, its IDU and its owner.
    pub identity: u64,
    /// Whether it has an IDU or an owner, which settles what it is.
    pub is_named: bool,
    pub created: Option<i64>,
    pub updated: Option<i64>,
    pub sheet_date: Option<Date>,
    /// A hash of its geometry.
    pub shape: u64,
    pub bounds: Bounds,
    pub is_in_degrees: bool,
    /// A hash of `TEX` to `TEX10`.
    pub words: u64,
}

impl Version {
    /// For two copies with one UID.
    pub(super) fn is_of_same_object(&self, other: &Self) -> bool {
        if self.identity != other.identity {
            return false;
        }
        if self.is_named || self.lies_on(other) {
            return true;
        }
        let was_updated = differ(self.updated, other.updated);
        !differ(self.created, other.created) && (was_updated || self.either_lost_its_shape(other))
    }

    /// For two copies with one IDU. Pieces of a section that lie side by side are not copies.
    pub(super) fn covers_same_ground(&self, other: &Self) -> bool {
        let [one, two] = [self.bounds, other.bounds];
        let shares_most = |axis: usize| {
            let shared = one.max[axis].min(two.max[axis]) - one.min[axis].max(two.min[axis]);
            let shorter = f64::min(one.max[axis] - one.min[axis], two.max[axis] - two.min[axis]);
            shared >= 0.9 * shorter
        };
        self.either_lost_its_shape(other) || (shares_most(0) && shares_most(1))
    }

    pub(super) fn is_newer_than(&self, other: &Self) -> bool {
        let key = |version: &Self| {
            (
                version.updated,
                !version.bounds.is_empty(),
                version.sheet_date,
            )
        };
        key(self) > key(other)
    }

    fn lies_on(&self, other: &Self) -> bool {
        let margin = if other.is_in_degrees {
            MAX_SHIFT / METRES_IN_A_DEGREE
        } else {
            MAX_SHIFT
        };
        self.bounds.widened(margin).contains(other.bounds)
            && other.bounds.widened(margin).contains(self.bounds)
    }

    fn either_lost_its_shape(&self, other: &Self) -> bool {
        self.bounds.is_empty() || other.bounds.is_empty()
    }
}

/// Only where both are known.
fn differ(one: Option<i64>, other: Option<i64>) -> bool {
    one.is_some() && other.is_some() && one != other
}
