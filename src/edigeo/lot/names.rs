//! What findings call things: the parcel or the building that a person knows, and not only `Arc_534`.
//!
//! Names are made of classes, ids and values, so they read the same in every language.

use super::Lot;
use super::elements::{ElementRef, Kind, Link};
use crate::diag::{Finding, message};
use crate::edigeo::fields::{IDU, WORDS};
use crate::edigeo::record::{Place, shown};
use crate::edigeo::standard::PARCEL;

/// The first objects that are drawn with a primitive. Two are enough for both sides of an arc.
#[derive(Clone, Copy, Default)]
struct FirstUsers([Option<u32>; 2]);

impl FirstUsers {
    fn add(&mut self, objects: impl IntoIterator<Item = u32>) {
        for object in objects {
            let is_free_or_it = |slot: &&mut Option<u32>| slot.is_none_or(|known| known == object);
            if let Some(slot) = self.0.iter_mut().find(is_free_or_it) {
                *slot = Some(object);
            }
        }
    }

    fn iter(self) -> impl Iterator<Item = u32> {
        self.0.into_iter().flatten()
    }
}

/// The users of each primitive.
pub(super) struct Users {
    nodes: Vec<FirstUsers>,
    arcs: Vec<FirstUsers>,
    faces: Vec<FirstUsers>,
}

impl Users {
    fn of(lot: &Lot<'_>) -> Self {
        let elements = &lot.elements;
        let mut nodes = vec![FirstUsers::default(); elements.nodes.len()];
        let mut arcs = vec![FirstUsers::default(); elements.arcs.len()];
        let mut faces = vec![FirstUsers::default(); elements.faces.len()];
        for object in 0..elements.objects.len() {
            for part in lot.graph.parts.get(object) {
                let users = match part.element.kind {
                    Kind::Node => &mut nodes,
                    Kind::Arc => &mut arcs,
                    Kind::Face => &mut faces,
                    Kind::Object => continue,
                };
                users[part.element.number as usize].add([object as u32]);
            }
        }
        for (face, users) in faces.iter().enumerate() {
            for &arc in lot.graph.borders.get(face) {
                arcs[arc as usize].add(users.iter());
            }
        }
        for link in &elements.links {
            let arc = elements.targets_of(link, Kind::Arc).next();
            let node = elements.targets_of(link, Kind::Node).next();
            if let (Some(arc), Some(node)) = (arc, node) {
                nodes[node as usize].add(arcs[arc as usize].iter());
            }
        }
        Self { nodes, arcs, faces }
    }
}

impl<'a> Lot<'a> {
    /// Such as `PARCELLE 354000AK0231`, or `BATIMENT Objet_12 (PARCELLE 354000AK0231)`.
    pub(crate) fn name_of(&self, object: usize) -> String {
        let own = self.own_name(object);
        let owner = self.graph.owners[object].map(|owner| owner as usize);
        match owner.or_else(|| self.first_parcel_of(object)) {
            Some(holder) => format!("{own} ({})", self.own_name(holder)),
            None => own,
        }
    }

    /// The name without the parcel, for a message that doubts the link to it.
    pub(crate) fn own_name(&self, object: usize) -> String {
        let object = &self.elements.objects[object];
        let class = self.class(object).name;
        if let Some(idu) = self.text(object, IDU) {
            return format!("{class} {idu}");
        }
        let words: Vec<&str> = WORDS
            .iter()
            .filter_map(|code| self.text(object, code))
            .collect();
        if words.is_empty() {
            format!("{class} {}", object.id)
        } else {
            format!("{class} {} \"{}\"", object.id, words.join(" "))
        }
    }

    fn first_parcel_of(&self, object: usize) -> Option<usize> {
        let is_parcel = |&parent: &usize| self.class(&self.elements.objects[parent]).is(PARCEL);
        self.parents_of(object).find(is_parcel)
    }

    /// The objects that are drawn with an element: two at most.
    pub(crate) fn users_of(&self, element: ElementRef) -> impl Iterator<Item = usize> + use<> {
        let users = self.users.get_or_init(|| Users::of(self));
        let index = element.number as usize;
        let first = match element.kind {
            Kind::Node => users.nodes[index],
            Kind::Arc => users.arcs[index],
            Kind::Face => users.faces[index],
            Kind::Object => FirstUsers([Some(element.number), None]),
        };
        first.iter().map(|object| object as usize)
    }

    fn names_of_users(&self, element: ElementRef) -> Option<String> {
        let names = self.users_of(element).map(|user| self.name_of(user));
        names.reduce(|first, second| format!("{first}, {second}"))
    }

    /// Such as `Arc_534 (PARCELLE 354000AK0231, PARCELLE 354000AK0232)`.
    pub(crate) fn name_of_element(&self, element: ElementRef) -> String {
        let Some(primitive) = self.elements.primitive(element) else {
            return self.name_of(element.number as usize);
        };
        let id = shown(primitive.id);
        match self.names_of_users(element) {
            Some(users) => format!("{id} ({users})"),
            None => id,
        }
    }

    /// Makes a finding about the first object that is drawn with an element.
    pub(crate) fn about_user(&self, element: ElementRef, finding: Finding) -> Finding {
        match self.users_of(element).next() {
            Some(user) if finding.uid.is_none() => finding.about(self.elements.objects[user].key),
            _ => finding,
        }
    }

    /// Says which objects a finding on an element concerns, ahead of its message.
    pub(crate) fn with_names(&self, element: ElementRef, mut finding: Finding) -> Finding {
        if let Some(name) = self.names_of_users(element) {
            finding.message = message!("{name}: {text}", name, text = finding.message);
        }
        self.about_user(element, finding)
    }

    /// The element whose descriptor starts at a place, or for a link its first member.
    ///
    /// It searches the whole lot, so it is only for a few findings.
    pub(crate) fn element_at(&self, start: Place<'a>) -> Option<ElementRef> {
        let elements = &self.elements;
        let is_there = |place: Place<'a>| {
            place.offset == start.offset && std::ptr::eq(place.source, start.source)
        };
        for (kind, primitives) in [
            (Kind::Node, &elements.nodes),
            (Kind::Arc, &elements.arcs),
            (Kind::Face, &elements.faces),
        ] {
            if let Some(index) = primitives.iter().position(|it| is_there(it.place)) {
                return Some(ElementRef::new(kind, index));
            }
        }
        if let Some(index) = elements.objects.iter().position(|it| is_there(it.place)) {
            return Some(ElementRef::new(Kind::Object, index));
        }
        self.first_member(elements.links.iter().find(|link| is_there(link.place))?)
    }

    /// The member that says most about a link: an object if it has one.
    pub(crate) fn first_member(&self, link: &Link<'_>) -> Option<ElementRef> {
        let members = self.elements.members_of(link);
        let targets = members.iter().filter_map(|member| member.target);
        targets.min_by_key(|target| target.kind != Kind::Object)
    }
}
