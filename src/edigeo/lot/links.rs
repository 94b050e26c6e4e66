//! Follows the LNK descriptors: what each object is made of, and which objects it is tied to.
//!
//! A link is understood from the kinds of its members, since real lots list them in any order.

use super::catalog::{Catalog, Relation};
use super::elements::{ElementRef, Elements, Kind, Link, Member};
use super::header::LotHeader;
use crate::diag::{Code, Findings};
use crate::edigeo::fields;
use crate::edigeo::record::{PointerSplitter, shown};
use crate::topology::Grouped;

/// A primitive of an object, or a member of a complex one.
#[derive(Clone, Copy, Debug)]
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
}

impl Graph {
    pub(crate) fn resolve<'a>(
        lot: &LotHeader<'a>,
        elements: &Elements<'a>,
        catalog: &Catalog<'a>,
        findings: &mut Findings,
    ) -> Self {
        let mut builder = Builder {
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
            associations: Vec::new(),
            owners: vec![None; elements.objects.len()],
            incomplete: Vec::new(),
        };
        for (number, link) in elements.links.iter().enumerate() {
            if elements
                .members_of(link)
                .iter()
                .any(|member| member.target.is_none())
            {
                builder.report_dangling(link, lot, findings);
            }
            builder.add(number as u32, link, findings);
        }
        let Builder {
            parts,
            borders,
            mut associations,
            owners,
            mut incomplete,
            ..
        } = builder;
        associations.sort_unstable();
        associations.dedup_by_key(|row| (row.relation, row.child, row.parent));
        incomplete.sort_unstable();
        let (parts, borders) = (
            Grouped::new(elements.objects.len(), &parts),
            Grouped::new(elements.faces.len(), &borders),
        );
        Self {
            parts,
            borders,
            associations,
            owners,
            incomplete,
        }
    }

    pub(crate) fn is_incomplete(&self, element: ElementRef) -> bool {
        self.incomplete.binary_search(&element).is_ok()
    }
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

fn of_kind<'m>(members: &'m [Member<'_>], kind: Kind) -> impl Iterator<Item = u32> + Clone + 'm {
    members
        .iter()
        .filter_map(|member| member.target)
        .filter(move |target| target.kind == kind)
        .map(|target| target.number)
}

impl Builder<'_, '_> {
    fn add(&mut self, number: u32, link: &Link<'_>, findings: &mut Findings) {
        let members = self.elements.members_of(link);
        // Most links put a face on one side of an arc.
        if let [
            Member {
                target: Some(arc), ..
            },
            Member {
                target: Some(face), ..
            },
        ] = members
            && (arc.kind, face.kind) == (Kind::Arc, Kind::Face)
        {
            return self.borders.push((face.number, arc.number));
        }
        let mut counts = [0_usize; 4];
        members
            .iter()
            .filter_map(|member| member.target)
            .for_each(|target| counts[target.kind as usize] += 1);
        let is_construction = self.catalog.relations[link.relation as usize]
            .construction
            .is_some();
        // Counts are of nodes, arcs, faces and objects.
        let is_understood = match counts.into() {
            (0, 1, 1.., 0) | (0, 1.., 1, 0) => {
                for face in of_kind(members, Kind::Face) {
                    self.borders
                        .extend(of_kind(members, Kind::Arc).map(|arc| (face, arc)));
                }
                true
            }
            (0, 0, 0, 2..) if !is_construction => self.associate(number, link, members),
            (_, _, _, 1..) if is_construction => self.compose(number, link, members),
            (1.., _, _, 0) => true,
            _ => false,
        };
        if !is_understood && counts.iter().sum::<usize>() == members.len() {
            let message = format!(
                "{} does not join elements that go together, so it is ignored",
                shown(link.id)
            );
            findings.push(link.place.finding(Code::WRONG_LINK_MEMBERS, message));
        }
    }

    /// The first object is made of the other members.
    fn compose(&mut self, number: u32, link: &Link<'_>, members: &[Member<'_>]) -> bool {
        let is_object = |member: &Member<'_>| {
            member
                .target
                .is_some_and(|target| target.kind == Kind::Object)
        };
        let Some(rank) = members.iter().position(is_object) else {
            return false;
        };
        let Some(whole) = members[rank].target.map(|target| target.number) else {
            return false;
        };
        // With the complex object missing, the first of its members must not take its place.
        if rank > 0 && members[0].target.is_none() && of_kind(members, Kind::Object).count() > 1 {
            return false;
        }
        for member in members[..rank].iter().chain(&members[rank + 1..]) {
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

    fn associate(&mut self, number: u32, link: &Link<'_>, members: &[Member<'_>]) -> bool {
        let objects = of_kind(members, Kind::Object);
        let class = |object: u32| self.elements.objects[object as usize].class;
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
        let parent_count = objects.clone().filter(is_parent).count();
        let child_count = objects.clone().count() - parent_count;
        let row = |child, parent| Association {
            relation: link.relation,
            child,
            parent,
            link: number,
        };
        if parent_count == 1 || (child_count == 1 && parent_count > 0) {
            for parent in objects.clone().filter(is_parent).take(if child_count == 1 {
                parent_count
            } else {
                1
            }) {
                let children = objects
                    .clone()
                    .filter(|object| !is_parent(object))
                    .take(child_count);
                self.associations
                    .extend(children.map(|child| row(child, parent)));
            }
        } else if let Some(first) = objects.clone().next() {
            // Annex 1: the first member is the parent of the others.
            self.associations
                .extend(objects.skip(1).map(|child| row(child, first)));
        }
        true
    }

    #[cold]
    fn report_dangling(&mut self, link: &Link<'_>, lot: &LotHeader<'_>, findings: &mut Findings) {
        let members = self.elements.members_of(link);
        let object = of_kind(members, Kind::Object)
            .next()
            .map(|number| &self.elements.objects[number as usize]);
        let mut lacks_geometry = false;
        for member in members.iter().filter(|member| member.target.is_none()) {
            let pointer = PointerSplitter::default().split(member.pointer);
            lacks_geometry |= pointer.is_none_or(|pointer| &pointer.kind != b"FEA");
            let subset = pointer.and_then(|pointer| {
                lot.vectors
                    .iter()
                    .position(|vector| vector.id.as_bytes() == pointer.subset)
            });
            // A cut or missing file has been reported; its thousands of loose links would bury that.
            if subset.is_none_or(|subset| self.elements.is_complete[subset]) {
                let (id, target) = (shown(link.id), shown(member.pointer));
                let message = format!(
                    "{id} refers to {target}, which does not exist; restore it or remove the link"
                );
                let finding = link
                    .place
                    .source
                    .at(member.offset)
                    .finding(Code::DANGLING_LINK, message);
                findings.push(object.map_or(finding.clone(), |object| finding.about(object.key)));
            }
        }
        let construction = self.catalog.relations[link.relation as usize].construction;
        if lacks_geometry && construction.is_some_and(|kind| !matches!(&kind, b"ILI" | b"BET")) {
            let targets = members.iter().filter_map(|member| member.target);
            self.incomplete.extend(
                targets
                    .max_by_key(|target| target.kind)
                    .filter(|target| target.kind >= Kind::Face),
            );
        }
    }
}
