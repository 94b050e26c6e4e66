//! What the builders of a lot's tables share.

use foldhash::HashSet;

use super::placement::Placement;
use super::shapes::Shapes;
use crate::dataset::findings;
use crate::edigeo::fields::{CHANGES, EDGE_MATCHES, IDU, LABELS};
use crate::edigeo::identity::Identity;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::Object;
use crate::edigeo::standard::PARCEL;
use crate::model::unique_name;
use crate::topology::Grouped;

pub(super) struct Context<'c, 'a> {
    pub lot: &'c Lot<'a>,
    pub identity: &'c Identity,
    pub shapes: &'c Shapes,
    /// The layer of each class; empty for a class without objects.
    pub layer_names: Vec<String>,
    pub parcels: LinkedParcels<'a>,
    pub placement: Placement,
    /// Empty where it is unknown.
    pub department: &'c str,
    uid_start: String,
}

impl<'c, 'a> Context<'c, 'a> {
    pub(super) fn new(
        lot: &'c Lot<'a>,
        identity: &'c Identity,
        shapes: &'c Shapes,
        names: &mut LayerNames,
    ) -> Self {
        let mut layer_names = vec![String::new(); lot.catalog.classes.len()];
        for (index, class) in lot.catalog.classes.iter().enumerate() {
            if !lot.by_class.get(index).is_empty() {
                layer_names[index] = names.claim(class.name);
            }
        }
        Self {
            lot,
            identity,
            shapes,
            layer_names,
            parcels: LinkedParcels::of(lot),
            placement: Placement::of(lot, identity, shapes),
            department: identity.department_code(),
            uid_start: identity.uid("").concat(),
        }
    }

    /// The pieces of an object's UID.
    #[inline]
    pub(super) fn uid(&self, object: &Object<'a>) -> [&str; 2] {
        [&self.uid_start, object.key]
    }
}

/// Layer names in use, in capitals since GDAL ignores their case.
pub(super) struct LayerNames(HashSet<String>);

impl LayerNames {
    pub(super) fn new() -> Self {
        let reserved = [findings::LAYER, EDGE_MATCHES, CHANGES];
        Self(reserved.into_iter().map(str::to_owned).collect())
    }

    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let name = unique_name(wanted, |name| self.0.contains(&name.to_ascii_uppercase()));
        self.0.insert(name.to_ascii_uppercase());
        name
    }
}

/// What the field `PARCELLES` lists.
pub(super) struct LinkedParcels<'a> {
    /// For each object, the IDUs of its parcels, sorted. Two links may give the same one.
    pub idus: Grouped<&'a str>,
    /// For each class, whether its objects can have any.
    pub applies_to: Vec<bool>,
}

impl<'a> LinkedParcels<'a> {
    fn of(lot: &Lot<'a>) -> Self {
        let objects = &lot.elements.objects;
        let mut applies_to = declared_links(lot);
        let mut parcel_idus = vec![None; objects.len()];
        for (index, parcel) in lot.objects_of(PARCEL) {
            parcel_idus[index] = Some(lot.text(parcel, IDU));
        }
        let mut pairs = Vec::with_capacity(lot.graph.associations.len());
        for link in &lot.graph.associations {
            for (object, other) in [(link.child, link.parent), (link.parent, link.child)] {
                if let Some(idu) = parcel_idus[other as usize] {
                    applies_to[objects[object as usize].class as usize] = true;
                    pairs.extend(idu.map(|idu| (object, idu)));
                }
            }
        }
        let mut idus = Grouped::new(objects.len(), &pairs);
        for object in 0..objects.len() {
            idus.get_mut(object).sort_unstable();
        }
        Self { idus, applies_to }
    }
}

/// For each class, whether the SCD has a relation between it and parcels.
fn declared_links(lot: &Lot<'_>) -> Vec<bool> {
    let classes = &lot.catalog.classes;
    let is_parcel: Vec<bool> = classes.iter().map(|class| class.is(PARCEL)).collect();
    let mut is_linked = vec![false; classes.len()];
    for relation in lot.catalog.relations.iter() {
        let members = || relation.classes.iter().map(|&class| class as usize);
        if relation.construction.is_none()
            && members().any(|class| is_parcel[class])
            && !members().any(|class| classes[class].is(LABELS))
        {
            for class in members() {
                is_linked[class] |= !is_parcel[class];
            }
        }
    }
    is_linked
}
