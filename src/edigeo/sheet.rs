//! The little that stays in memory of a lot once its rows are in the store.

use std::sync::Arc;

use super::identity::Identity;
use super::ids::{ParcelId, SheetId};
use super::read::{Age, DeclaredSystem};
use crate::dataset::Part;
use crate::dataset::findings::Summary;
use crate::diag::{Code, Finding, Message};
use crate::model::{Bounds, Domain, Relationship};

#[derive(Default)]
pub(crate) struct StoredSheet {
    /// Its place among all the lots that were read, in the order of their labels.
    pub serial: usize,
    /// That of its THF.
    pub label: String,
    /// Its `FEUILLE`, as in its identity.
    pub name: Option<String>,
    /// What its UIDs start with, as in its identity.
    pub scope: String,
    pub identity: Identity,
    /// Tells apart the communes of one scope, in the rare case that there are several.
    pub commune_index: usize,
    pub fingerprint: Option<u64>,
    pub is_salvaged: bool,
    pub age: Age,
    pub system: DeclaredSystem,
    pub footprint: Footprint,
    /// Why it seems to be in the wrong place.
    pub misplacement: Option<Message>,
    pub parcels: Vec<ParcelMark>,
    /// Empty for a check, which keeps no rows.
    pub parts: Vec<Part>,
    pub domains: Vec<Arc<Domain>>,
    pub relationships: Vec<Arc<Relationship>>,
    pub summaries: Vec<Summary>,
}

/// Where a lot lies, in its own coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Footprint {
    pub extent: Bounds,
    /// Whether the extent takes in the commune's outline, and so meets that of every other sheet.
    pub spans_commune: bool,
}

/// Enough of a parcel to report that its id is used twice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ParcelMark {
    pub id: ParcelId,
    pub sheet: Option<SheetId>,
    /// Single precision is within half a metre, and a department has a million parcels.
    pub point: Option<[f32; 2]>,
}

impl StoredSheet {
    pub(crate) fn set_identity(&mut self, identity: Identity) {
        self.name.clone_from(&identity.sheet);
        self.scope.clone_from(&identity.scope);
        self.identity = identity;
    }

    pub(crate) fn is_in_commune_of(&self, other: &Self) -> bool {
        self.scope == other.scope && self.commune_index == other.commune_index
    }

    /// For a message: its `FEUILLE`, or else its file.
    pub(crate) fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.label)
    }

    /// A finding about the lot as a whole.
    pub(crate) fn finding(&self, code: Code, message: Message) -> Finding {
        let mut finding = Finding::new(code, message).in_file(&self.label);
        finding.sheet.clone_from(&self.name);
        finding.crs = self.system.crs.as_ref().map(ToString::to_string);
        finding
    }
}

#[cfg(test)]
impl StoredSheet {
    /// A lot in Lambert 93 without rows, 1 km wide, whose west side is `east` km from the central meridian.
    pub(crate) fn example(label: &str, national_ids: &str, east: f64) -> Self {
        let sheets: Vec<SheetId> = national_ids
            .split(',')
            .filter_map(|id| SheetId::parse(&id[2..]))
            .collect();
        let identity = Identity {
            department: super::ids::Department::from_code(&national_ids[..2]),
            is_department_stated: true,
            commune: Some(national_ids[2..5].to_owned()),
            commune_name: Some("VILLAGE".to_owned()),
            scope: national_ids[..5].to_owned(),
            ..Identity::default()
        };
        let west = 700_000.0 + east * 1000.0;
        let mut sheet = Self {
            label: label.to_owned(),
            system: DeclaredSystem {
                code: "LAMB93".to_owned(),
                crs: Some(crate::model::Crs::Epsg(2154)),
                file: label.to_owned(),
            },
            footprint: Footprint {
                extent: Bounds {
                    min: [west, 6_600_000.0],
                    max: [west + 1000.0, 6_601_000.0],
                },
                spans_commune: true,
            },
            ..Self::default()
        };
        let own = sheets.first().copied();
        sheet.set_identity(identity.holding(sheets, own));
        sheet
    }
}
