//! Follows the LNK descriptors: what each object is made of, and which objects it is tied to.
//!
//! A link is understood from the kinds of its members, since real lots list them in any order.

use super::catalog::{Catalog, Relation};
use super::elements::{ElementRef, Elements, Kind, Link, Member};
use crate::diag::{Code, Findings, message};
use crate::edigeo::fields;
use crate::edigeo::record::{Pointer, shown};
use crate::topology::Grouped;

/// A primitive of an object, or a member of a complex one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Part {
    pub element: ElementRef,
    pub is_reversed: bool,
    pub link: u32,
}

/// One row of a semantic relation, or of the composition of a complex object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Association {
    pub relation: u32,
    pub child: u32,
    pub parent: u32,
    pub link: u32,
}

pub(crate) struct Graph {
    /// For each object.
    pub parts: Grouped<Part>,
    /// For each face, its arcs: twice an arc that has it on both sides.
    pub borders: Grouped<u32>,
    /// Sorted, and without repeats.
    pub associations: Vec<Association>,
    /// For each object that is a label, the object that it names.
    pub owners: Vec<Option<u32>>,
    /// The objects and faces with a part that is missing, whose shape is therefore unknown. Sorted.
    pub incomplete: Vec<ElementRef>,
    /// The links with a member that does not exist.
    pub dangling: Vec<u32>,
}

impl Graph {
    pub(crate) fn resolve<'a>(
        elements: &Elements<'a>,
        catalog: &Catalog<'a>,
        findings: &mut Findings,
    ) -> Self {
        let mut builder = Builder::new(elements, catalog);
        let mut dangling = Vec::new();
        for (number, link) in (0..).zip(&elements.links) {
            let members = elements.members_of(link);
            if let [first, second] = members
                && let Some(first_target) = first.target
                && let Some(second_target) = second.target
                && builder.add_pair(
                    number,
                    link,
                    [first_target, second_target],
                    second.is_reversed,
                )
            {
                continue;
            }
            if members.iter().any(|member| member.target.is_none()) {
                dangling.push(number);
                builder.mark_incomplete(link);
            }
            builder.add(number, link, findings);
        }
        builder.incomplete.sort_unstable();
        Self {
            parts: Grouped::new(elements.objects.len(), &builder.parts),
            borders: Grouped::new(elements.faces.len(), &builder.borders),
            associations: in_order(&builder.associations, catalog.relations.len()),
            owners: builder.owners,
            incomplete: builder.incomplete,
            dangling,
        }
    }

    pub(crate) fn is_incomplete(&self, element: ElementRef) -> bool {
        self.incomplete.binary_search(&element).is_ok()
    }
}

/// Sorted, and without repeats. The rows of one relation mostly come in order, which leaves little to sort.
fn in_order(rows: &[Association], relation_count: usize) -> Vec<Association> {
    let pairs: Vec<_> = rows.iter().map(|&row| (row.relation, row)).collect();
    let mut by_relation = Grouped::new(relation_count, &pairs);
    for relation in 0..relation_count {
        by_relation.get_mut(relation).sort_unstable();
    }
    let mut rows = by_relation.into_items();
    rows.dedup_by_key(|row| (row.relation, row.child, row.parent));
    rows
}

/// Relations are named `CHILD_PARENT`. Failing that, the SCD lists the parent second.
fn parent_class(relation: &Relation<'_>, catalog: &Catalog<'_>) -> Option<u32> {
    let named = relation
        .id
        .rsplit_once('_')
        .and_then(|(_, name)| catalog.classes.iter().position(|class| class.name == name));
    match relation.classes[..] {
        _ if relation.construction.is_some() => None,
        [child, parent] if named.is_none() && child != parent => Some(parent),
        _ => named.map(|class| class as u32),
    }
}

struct Builder<'b, 'a> {
    elements: &'b Elements<'a>,
    catalog: &'b Catalog<'a>,
    parent_classes: Vec<Option<u32>>,
    is_label: Vec<bool>,
    parts: Vec<(u32, Part)>,
    borders: Vec<(u32, u32)>,
    associations: Vec<Association>,
    owners: Vec<Option<u32>>,
    incomplete: Vec<ElementRef>,
}

impl<'b, 'a> Builder<'b, 'a> {
    fn new(elements: &'b Elements<'a>, catalog: &'b Catalog<'a>) -> Self {
        Self {
            elements,
            catalog,
            parent_classes: catalog
                .relations
                .iter()
                .map(|relation| parent_class(relation, catalog))
                .collect(),
            is_label: catalog
                .classes
                .iter()
                .map(|class| class.is(fields::LABELS))
                .collect(),
            parts: Vec::with_capacity(elements.objects.len()),
            borders: Vec::with_capacity(elements.arcs.len() * 2),
            associations: Vec::with_capacity(elements.objects.len()),
            owners: vec![None; elements.objects.len()],
            incomplete: Vec::new(),
        }
    }

    /// Nearly all links have two members, in the order of the standard. False for any other, which needs [`Self::add`].
    #[inline(always)]
    fn add_pair(
        &mut self,
        number: u32,
        link: &Link<'_>,
        [first, second]: [ElementRef; 2],
        is_reversed: bool,
    ) -> bool {
        match (first.kind, second.kind) {
            (Kind::Arc, Kind::Face) => self.borders.push((second.number, first.number)),
            (Kind::Object, Kind::Object) if !self.is_construction(link) => {
                return self.associate(number, link, &[first.number, second.number]);
            }
            (Kind::Object, Kind::Node | Kind::Arc | Kind::Face) if self.is_construction(link) => {
                let part = Part {
                    element: second,
                    is_reversed,
                    link: number,
                };
                self.parts.push((first.number, part));
            }
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn is_construction(&self, link: &Link<'_>) -> bool {
        let relation = &self.catalog.relations[link.relation as usize];
        relation.construction.is_some()
    }

    #[inline(never)]
    fn add(&mut self, number: u32, link: &Link<'_>, findings: &mut Findings) {
        let members = self.elements.members_of(link);
        let mut counts = [0_usize; 4];
        for target in members.iter().filter_map(|member| member.target) {
            counts[target.kind as usize] += 1;
        }
        let is_construction = self.is_construction(link);
        // Counts are of nodes, arcs, faces and objects.
        let is_understood = match counts.into() {
            (0, 1, 1.., 0) | (0, 1.., 1, 0) => {
                for face in self.elements.targets_of(link, Kind::Face) {
                    self.borders.extend(
                        self.elements
                            .targets_of(link, Kind::Arc)
                            .map(|arc| (face, arc)),
                    );
                }
                true
            }
            (0, 0, 0, 2..) if !is_construction => {
                let objects = self.elements.targets_of(link, Kind::Object);
                self.associate(number, link, &Vec::from_iter(objects))
            }
            (_, _, _, 1..) if is_construction => self.compose(number, link, members),
            (1.., _, _, 0) => true,
            _ => false,
        };
        if !is_understood && counts.iter().sum::<usize>() == members.len() {
            let message = message!(
                "{id} does not join elements that go together, so it is ignored",
                id = shown(link.id)
            );
            findings.push(link.place.finding(Code::WRONG_LINK_MEMBERS, message));
        }
    }

    /// The first object is made of the other members.
    fn compose(&mut self, number: u32, link: &Link<'_>, members: &[Member<'_>]) -> bool {
        let Some(index) = members.iter().position(|member| member.is(Kind::Object)) else {
            return false;
        };
        let Some(whole) = members[index].target.map(|target| target.number) else {
            return false;
        };
        // With the complex object missing, the first of its members must not take its place.
        if index > 0
            && members[0].target.is_none()
            && self.elements.targets_of(link, Kind::Object).count() > 1
        {
            return false;
        }
        for member in members[..index].iter().chain(&members[index + 1..]) {
            let Some(element) = member.target else {
                continue;
            };
            self.parts.push((
                whole,
                Part {
                    element,
                    is_reversed: member.is_reversed,
                    link: number,
                },
            ));
            if element.kind == Kind::Object {
                self.associations.push(Association {
                    relation: link.relation,
                    child: element.number,
                    parent: whole,
                    link: number,
                });
            }
        }
        members.len() > 1
    }

    /// False, with nothing changed, if they are all labels.
    #[inline(always)]
    fn associate(&mut self, number: u32, link: &Link<'_>, objects: &[u32]) -> bool {
        let elements = self.elements;
        let objects = objects.iter().copied();
        let class = |object: u32| elements.objects[object as usize].class;
        let is_label = |object: &u32| self.is_label[class(*object) as usize];
        if objects.clone().any(|object| is_label(&object)) {
            let owner = objects.clone().find(|object| !is_label(object));
            for label in objects.filter(is_label) {
                let slot = &mut self.owners[label as usize];
                *slot = slot.or(owner);
            }
            return owner.is_some();
        }

        let parent_class = self.parent_classes[link.relation as usize];
        let is_parent = |object: &u32| Some(class(*object)) == parent_class;
        let parents = objects.clone().filter(is_parent);
        let children = objects.clone().filter(|object| !is_parent(object));
        let row = |child, parent| Association {
            relation: link.relation,
            child,
            parent,
            link: number,
        };
        if let Some(parent) = only(parents.clone()) {
            self.associations
                .extend(children.map(|child| row(child, parent)));
        } else if let Some(child) = only(children) {
            self.associations
                .extend(parents.map(|parent| row(child, parent)));
        } else if let Some(first) = objects.clone().next() {
            // Annex 1: the first member is the parent of the others.
            self.associations
                .extend(objects.skip(1).map(|child| row(child, first)));
        }
        true
    }

    /// A face or an object that is tied to a missing primitive has no known shape.
    #[cold]
    fn mark_incomplete(&mut self, link: &Link<'_>) {
        let members = self.elements.members_of(link);
        let is_missing_primitive = |member: &Member<'_>| {
            member.target.is_none()
                && Pointer::parse(member.pointer).is_none_or(|pointer| &pointer.kind != b"FEA")
        };
        let construction = self.catalog.relations[link.relation as usize].construction;
        let builds_shape = construction.is_some_and(|kind| !matches!(&kind, b"ILI" | b"BET"));
        let targets = members.iter().filter_map(|member| member.target);
        if builds_shape
            && members.iter().any(is_missing_primitive)
            && let Some(whole) = targets.max_by_key(|target| target.kind)
            && whole.kind >= Kind::Face
        {
            self.incomplete.push(whole);
        }
    }
}

/// The item, if there is just one.
fn only(mut items: impl Iterator<Item = u32>) -> Option<u32> {
    match (items.next(), items.next()) {
        (Some(item), None) => Some(item),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::lot::tests::with_lot;
    use crate::edigeo::testing::village;

    /// Gives each link any relation, and members of any kind.
    fn scramble(elements: &mut Elements<'_>, relation_count: u32) {
        let mut random = fastrand::Rng::with_seed(5);
        for link in &mut elements.links {
            link.relation = random.u32(..relation_count);
        }
        let targets: Vec<_> = elements.members.iter().map(|it| it.target).collect();
        for member in &mut elements.members {
            member.target = targets[random.usize(..targets.len())];
            member.is_reversed = random.bool();
        }
    }

    #[test]
    fn a_pair_is_added_as_any_other_link_would_be() {
        with_lot(village(), |lot, _| {
            scramble(&mut lot.elements, lot.catalog.relations.len() as u32);
            let mut quick = Builder::new(&lot.elements, &lot.catalog);
            let mut general = Builder::new(&lot.elements, &lot.catalog);
            let mut findings = Findings::new(1);
            for (number, link) in (0..).zip(&lot.elements.links) {
                if let [first, second] = lot.elements.members_of(link)
                    && let targets = [first, second].map(|member| member.target.unwrap())
                    && quick.add_pair(number, link, targets, second.is_reversed)
                {
                    general.add(number, link, &mut findings);
                }
            }
            assert_eq!(findings.count(), 0);
            assert!(!quick.parts.is_empty() && quick.parts == general.parts);
            assert!(!quick.borders.is_empty() && quick.borders == general.borders);
            assert!(!quick.associations.is_empty() && quick.associations == general.associations);
            assert!(quick.owners.iter().any(Option::is_some) && quick.owners == general.owners);
        });
    }
}
