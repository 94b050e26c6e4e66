//! Holds each topological subset to §5.3.

use std::ops::Range;

use super::report::{Peers, Report};
use crate::diag::{Code, Decimal, Finding, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{ElementRef, Elements, Kind, Link};
use crate::topology::constraints::{self, Edge, Element, Node, Slot};

pub(super) fn check(lot: &Lot<'_>, report: &mut Report<'_>) {
    let whole = Network::of(lot);
    let areas = lot.signed_areas();
    let owners = face_owners(lot);
    let mut is_mirror_told = false;
    for (subset, file) in lot.header.vectors.iter().enumerate() {
        if !lot.setting.is_topological(file.id)
            || file.name == "S1"
            || !lot.elements.is_complete[subset]
        {
            continue;
        }
        let plane = Plane::of(lot, subset, &whole);
        let name = |element| lot.name_of_element(plane.in_lot(element));
        let mut found = constraints::check(&plane.network.nodes, &plane.network.edges, &name);
        let is_about_sides =
            |finding: &Finding| [Code::SIDES_SWAPPED, Code::OVERLAP_OR_GAP].contains(&finding.code);
        if found.iter().all(|(_, finding)| is_about_sides(finding))
            && !report.has(Code::ON_OUTSIDE_FACE)
            && let Some(finding) = mirror_fault(lot, subset, &areas, &owners)
        {
            // A mirror turns all three subsets.
            if !is_mirror_told {
                report.push(finding);
            }
            is_mirror_told = true;
            continue;
        }
        // Where an arc is missing, two regions run together, and the open face has been reported.
        if report.has(Code::OPEN_FACE)
            && (!lot.graph.dangling.is_empty() || !plane.superfluous_nodes(lot).is_empty())
        {
            found.retain(|(_, finding)| !is_about_sides(finding));
        } else if found.is_empty() {
            found = plane.superfluous_nodes(lot);
            found.extend(plane.empty_faces(lot, &areas, &owners, report));
        }
        for (element, finding) in found {
            plane.report(lot, element, finding, report);
        }
    }
}

/// An object of each face.
fn face_owners(lot: &Lot<'_>) -> Vec<Option<usize>> {
    let mut owners = vec![None; lot.elements.faces.len()];
    for object in 0..lot.elements.objects.len() {
        for part in lot.graph.parts.get(object) {
            if part.element.kind == Kind::Face {
                owners[part.element.number as usize] = Some(object);
            }
        }
    }
    owners
}

/// The finding for a subset in which every face that has an object is on the outer side of its arcs.
fn mirror_fault(
    lot: &Lot<'_>,
    subset: usize,
    areas: &[f64],
    owners: &[Option<usize>],
) -> Option<Finding> {
    let mut owned = Vec::new();
    for face in Elements::range_in(&lot.elements.faces, subset) {
        match owners[face] {
            Some(_) if areas[face] >= 0.0 => return None,
            Some(owner) => owned.push(owner),
            None => {}
        }
    }
    let first = *owned.first()?;
    let name = lot.name_of(first);
    let message = if owned.len() == 1 {
        message!(
            "{name} is on the outer side of its boundary; swap the left and right \
             faces of its arcs, or tie it to the inner face",
            name
        )
    } else {
        message!(
            "all {count} faces, from that of {name} on, are on the wrong side of \
             their arcs, as in a mirror; see whether X and Y are swapped",
            count = owned.len(),
            name
        )
    };
    Some(lot.elements.objects[first].finding(Code::SIDES_SWAPPED, message))
}

struct Network<'l> {
    nodes: Vec<Node>,
    edges: Vec<Edge<'l>>,
}

impl<'l> Network<'l> {
    /// All nodes and arcs of the lot, numbered as in it.
    fn of(lot: &'l Lot<'_>) -> Self {
        let elements = &lot.elements;
        let nodes = elements.nodes.iter().map(|node| Node {
            at: elements.vertices_of(node).first().copied(),
            is_isolated: match node.style {
                1 => Some(false),
                2 => Some(true),
                _ => None,
            },
            ..Node::default()
        });
        let edges = elements.arcs.iter().map(|arc| Edge {
            vertices: elements.vertices_of(arc),
            ..Edge::default()
        });
        let mut network = Self {
            nodes: nodes.collect(),
            edges: edges.collect(),
        };
        for link in &elements.links {
            network.add_link(lot, link);
        }
        network
    }

    fn add_link(&mut self, lot: &Lot<'_>, link: &Link<'_>) {
        let all = |kind| {
            lot.elements
                .targets_of(link, kind)
                .map(|index| index as usize)
        };
        let (side, kind) = match lot.catalog.relations[link.relation as usize]
            .construction
            .as_ref()
        {
            Some(b"IND") => (0, Kind::Node),
            Some(b"FND") => (1, Kind::Node),
            Some(b"LPO") => (0, Kind::Face),
            Some(b"RPO") => (1, Kind::Face),
            Some(b"ILI") => {
                let face = all(Kind::Face).next();
                all(Kind::Node).for_each(|node| self.nodes[node].in_face = face);
                return;
            }
            Some(b"BET") => {
                let arc = all(Kind::Arc).next();
                all(Kind::Node).for_each(|node| self.nodes[node].on_edge = arc);
                return;
            }
            _ => return,
        };
        let mut named = all(kind);
        let first_two = [named.next(), named.next()];
        for arc in all(Kind::Arc) {
            let edge = &mut self.edges[arc];
            let slot = match kind {
                Kind::Node => &mut edge.nodes[side],
                _ => &mut edge.faces[side],
            };
            first_two
                .into_iter()
                .flatten()
                .for_each(|index| slot.add(index));
            // Reading has reported a link whose other end is missing.
            if *slot == Slot::Empty {
                *slot = Slot::Unknown;
            }
        }
    }
}

/// The nodes and arcs of one subset, numbered from 0. Faces keep their numbers in the lot.
struct Plane<'l> {
    subset: usize,
    nodes: Range<usize>,
    arcs: Range<usize>,
    network: Network<'l>,
}

impl<'l> Plane<'l> {
    fn of(lot: &Lot<'_>, subset: usize, whole: &Network<'l>) -> Self {
        let nodes = Elements::range_in(&lot.elements.nodes, subset);
        let arcs = Elements::range_in(&lot.elements.arcs, subset);
        // A link between two files is out of place, and counts as none.
        let local = |index: usize, range: &Range<usize>| {
            index
                .checked_sub(range.start)
                .filter(|&local| local < range.len())
        };
        let local_end = |slot| match slot {
            Slot::One(node) => local(node, &nodes).map_or(Slot::Empty, Slot::One),
            other => other,
        };
        let local_node = |node: &Node| Node {
            on_edge: node.on_edge.and_then(|arc| local(arc, &arcs)),
            ..node.clone()
        };
        let local_edge = |edge: &Edge<'l>| Edge {
            nodes: edge.nodes.map(local_end),
            ..edge.clone()
        };
        let network = Network {
            nodes: whole.nodes[nodes.clone()].iter().map(local_node).collect(),
            edges: whole.edges[arcs.clone()].iter().map(local_edge).collect(),
        };
        Self {
            subset,
            nodes,
            arcs,
            network,
        }
    }

    fn in_lot(&self, element: Element) -> ElementRef {
        match element {
            Element::Node(node) => ElementRef::new(Kind::Node, self.nodes.start + node),
            Element::Edge(arc) => ElementRef::new(Kind::Arc, self.arcs.start + arc),
            Element::Face(face) => ElementRef::new(Kind::Face, face),
        }
    }

    fn report(&self, lot: &Lot<'_>, element: Element, finding: Finding, report: &mut Report<'_>) {
        let peer_count = match element {
            Element::Node(_) => self.nodes.len(),
            Element::Edge(_) => self.arcs.len(),
            Element::Face(_) => Elements::range_in(&lot.elements.faces, self.subset).len(),
        };
        let element = self.in_lot(element);
        if let Some(primitive) = lot.elements.primitive(element) {
            let finding = primitive.place.locate(lot.about_user(element, finding));
            report.push_among(Peers::in_subset(self.subset, peer_count), finding);
        }
    }

    /// §5.3.1: a node joins three arcs or more, or closes a ring.
    fn superfluous_nodes(&self, lot: &Lot<'_>) -> Vec<(Element, Finding)> {
        let mut degrees = vec![0_usize; self.nodes.len()];
        for edge in &self.network.edges {
            let [Slot::One(start), Slot::One(end)] = edge.nodes else {
                return Vec::new();
            };
            // A ring is reason enough for its node.
            let weight = if start == end { 3 } else { 1 };
            degrees[start] += weight;
            degrees[end] += weight;
        }
        // An arc that is missing has been reported, and leaves its nodes short.
        if !lot.graph.dangling.is_empty() {
            return Vec::new();
        }
        // An arc that is loose at both ends is one fault.
        for edge in &self.network.edges {
            if let [Slot::One(start), Slot::One(end)] = edge.nodes
                && degrees[start] == 1
                && degrees[end] == 1
            {
                degrees[end] = 0;
            }
        }
        let mut found = Vec::new();
        for (index, degree) in degrees.into_iter().enumerate() {
            let element = Element::Node(index);
            let name = || lot.name_of_element(self.in_lot(element));
            let message = match degree {
                1 => message!(
                    "{name} is the loose end of an arc that bounds nothing; remove the arc, \
                     or extend it",
                    name = name()
                ),
                2 => message!("{name} joins only two arcs; make them one", name = name()),
                _ => continue,
            };
            let point = self.network.nodes[index].at.map(|at| at.xy());
            found.push((
                element,
                Finding::new(Code::SUPERFLUOUS_NODE, message).near(point),
            ));
        }
        found
    }

    /// The standard lets public land have faces of its own, but the administration gives it all to the outside face.
    fn empty_faces(
        &self,
        lot: &Lot<'_>,
        areas: &[f64],
        owners: &[Option<usize>],
        report: &Report<'_>,
    ) -> Vec<(Element, Finding)> {
        let faces = Elements::range_in(&lot.elements.faces, self.subset);
        // An object that has lost its face, or has taken a wrong one, has been reported.
        let causes = [
            Code::SHARED_PRIMITIVE,
            Code::ON_OUTSIDE_FACE,
            Code::DANGLING_LINK,
            Code::MISSING_GEOMETRY_OR_LINK,
        ];
        if causes.into_iter().any(|code| report.has(code)) {
            return Vec::new();
        }
        let mut found = Vec::new();
        for face in faces.filter(|&face| owners[face].is_none() && areas[face] > 0.0) {
            let Some(arc) = lot.graph.borders.get(face).first().map(|&arc| arc as usize) else {
                continue;
            };
            let element = Element::Face(face);
            let message = message!(
                "{name}, of {area} m² and bounded by {arc}, has no object; restore it, \
                 unless this is land outside the cadastre",
                name = lot.name_of_element(self.in_lot(element)),
                area = Decimal(areas[face], 0),
                arc = lot.name_of_element(ElementRef::new(Kind::Arc, arc))
            );
            let point = lot
                .elements
                .vertices_of(&lot.elements.arcs[arc])
                .first()
                .map(|at| at.xy());
            found.push((
                element,
                Finding::new(Code::FACE_WITHOUT_OBJECT, message).near(point),
            ));
        }
        found
    }
}
