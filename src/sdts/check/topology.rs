//! Hands each plane of a transfer, and each ring, to the shared constraints.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::diag::{Finding, Findings};
use crate::iso8211::Tag;
use crate::model::Vertex;
use crate::sdts::curves::tolerance_for;
use crate::sdts::layers::{Shapes, ends};
use crate::sdts::profile::{LINE, POINT, RING};
use crate::sdts::transfer::{Address, Transfer};
use crate::topology::constraints::{self, Edge, Element, Node, Slot};
use crate::topology::curves::straightened;

/// Numbers records in the order in which they are met.
#[derive(Default)]
struct Numbering {
    addresses: Vec<Address>,
    numbers: HashMap<Address, usize>,
}

impl Numbering {
    fn of(&mut self, address: Address) -> usize {
        *self.numbers.entry(address).or_insert_with(|| {
            self.addresses.push(address);
            self.addresses.len() - 1
        })
    }

    /// What a chain's fields with this tag lead to. A pointer that leads nowhere has been reported.
    fn slot(
        &mut self,
        transfer: &Transfer<'_>,
        chain: Address,
        tag: &Tag,
        is_required: bool,
    ) -> Slot {
        let mut slot = Slot::Empty;
        for target in transfer.targets(chain, tag).take(2) {
            slot.add(self.of(target));
        }
        if slot == Slot::Empty && (!is_required || transfer.has_pointer(chain, tag)) {
            Slot::Unknown
        } else {
            slot
        }
    }
}

/// Chains are in one plane if they share a module of polygons, or else of nodes.
#[derive(Default)]
struct Plane {
    chains: Vec<Address>,
    /// Those that say which polygon they are in.
    points: Vec<Address>,
}

pub(super) fn check(transfer: &Transfer<'_>, shapes: &Shapes, findings: &mut Findings) {
    if !transfer.has_lost(&LINE) {
        for (module, plane) in planes(transfer) {
            check_plane(transfer, shapes, module, &plane, findings);
        }
    }
    // Any number of rings may share a long line, which is only unpacked once.
    let mut known_ends = HashMap::default();
    let mut ends_of = |curve| {
        *known_ends
            .entry(curve)
            .or_insert_with(|| ends(&shapes.get(curve)?))
    };
    for ring in transfer.addresses_of(&RING) {
        if let Some(fault) = ring_fault(transfer, ring, &mut ends_of) {
            findings.push(transfer.locate(ring, fault));
        }
    }
}

fn planes(transfer: &Transfer<'_>) -> BTreeMap<usize, Plane> {
    let mut planes: BTreeMap<usize, Plane> = BTreeMap::new();
    for chain in transfer.addresses_of(&LINE) {
        if matches!(transfer.code(chain), b"LE" | b"LL" | b"LW") {
            let tags = [b"PIDL", b"PIDR", b"SNID", b"ENID"].into_iter();
            let first = tags.flat_map(|tag| transfer.targets(chain, tag)).next();
            let plane = planes.entry(first.unwrap_or(chain).module).or_default();
            plane.chains.push(chain);
        }
    }
    for point in transfer.addresses_of(&POINT) {
        if let Some(polygon) = transfer.targets(point, b"ARID").next()
            && let Some(plane) = planes.get_mut(&polygon.module)
        {
            plane.points.push(point);
        }
    }
    planes
}

/// `None` also for a ring that does not state its directions, or whose members are not all there.
fn ring_fault(
    transfer: &Transfer<'_>,
    ring: Address,
    ends_of: &mut impl FnMut(Address) -> Option<[Vertex; 2]>,
) -> Option<Finding> {
    let mut numbering = Numbering::default();
    let mut members = Vec::new();
    for pointer in transfer.pointers(ring, b"LAID") {
        if !pointer.has_direction() {
            return None;
        }
        let curve = pointer.target()?;
        let mut ends = ends_of(curve)?;
        if pointer.is_backwards() {
            ends.reverse();
        }
        members.push((numbering.of(curve), pointer.is_backwards(), ends));
    }
    constraints::ring_fault(&members, &transfer.name_of(ring))
}

fn check_plane(
    transfer: &Transfer<'_>,
    shapes: &Shapes,
    module: usize,
    plane: &Plane,
    findings: &mut Findings,
) {
    let line = |&chain: &Address| match shapes.get(chain) {
        Some(shape) => straightened(&shape, tolerance_for(shape.bounds()))
            .paths()
            .concat(),
        None => Vec::new(),
    };
    let lines: Vec<Vec<Vertex>> = plane.chains.iter().map(line).collect();
    let mut points = Numbering::default();
    let mut polygons = Numbering::default();
    let mut edges = Vec::new();
    for (&chain, vertices) in plane.chains.iter().zip(&lines) {
        let code = transfer.code(chain);
        edges.push(Edge {
            vertices,
            nodes: [b"SNID", b"ENID"].map(|tag| points.slot(transfer, chain, tag, code != b"LL")),
            faces: [b"PIDL", b"PIDR"].map(|tag| polygons.slot(transfer, chain, tag, code != b"LW")),
        });
        if let Some(finding) = constraints::repeated_point(vertices, || transfer.name_of(chain)) {
            findings.push(transfer.locate(chain, finding));
        }
    }
    for &point in &plane.points {
        points.of(point);
    }
    let node = |&point: &Address| {
        let face = transfer.targets(point, b"ARID").next();
        Node {
            at: shapes.point(point),
            in_face: face
                .filter(|it| it.module == module)
                .map(|it| polygons.of(it)),
            ..Node::default()
        }
    };
    let nodes: Vec<Node> = points.addresses.iter().map(node).collect();
    let address = |element| match element {
        Element::Node(node) => points.addresses[node],
        Element::Edge(edge) => plane.chains[edge],
        Element::Face(face) => polygons.addresses[face],
    };
    let name = |element| transfer.name_of(address(element));
    for (element, finding) in constraints::check(&nodes, &edges, &name) {
        findings.push(transfer.locate(address(element), finding));
    }
}
