//! Hands each plane of a transfer, and each ring, to the shared constraints.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::diag::Findings;
use crate::model::Vertex;
use crate::sdts::curves::tolerance_for;
use crate::sdts::layers::{Shapes, ends};
use crate::sdts::profile::{LINE, POINT, RING};
use crate::sdts::transfer::{Address, Pointer, Transfer};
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
}

pub(crate) fn check(transfer: &Transfer<'_>, shapes: &Shapes, findings: &mut Findings) {
    // Chains are in one plane if they share a module of polygons, or else of nodes.
    let mut planes: BTreeMap<usize, Vec<Address>> = BTreeMap::new();
    for chain in transfer
        .addresses_of(&LINE)
        .filter(|&at| matches!(&transfer.entry(at).code, b"LE" | b"LL" | b"LW"))
    {
        let mut targets = [b"PIDL", b"PIDR", b"SNID", b"ENID"]
            .into_iter()
            .flat_map(|tag| transfer.targets(chain, tag));
        planes
            .entry(targets.next().unwrap_or(chain).module)
            .or_default()
            .push(chain);
    }
    if !transfer.damaged.contains(&LINE) {
        planes
            .iter()
            .for_each(|(&module, chains)| plane(transfer, shapes, module, chains, findings));
    }
    // Any number of rings may share a long line, which is only unpacked once.
    let mut known_ends = HashMap::default();
    for ring in transfer.addresses_of(&RING) {
        let mut numbering = Numbering::default();
        let member = |pointer: &Pointer<'_>| {
            let (target, is_backwards) = (pointer.targets().next()?, pointer.usage == b'B');
            let known = *known_ends
                .entry(target)
                .or_insert_with(|| ends(&shapes.get(target)?));
            let [start, end] = known.filter(|_| matches!(pointer.usage, b'F' | b'B'))?;
            Some((
                numbering.of(target),
                is_backwards,
                if is_backwards {
                    [end, start]
                } else {
                    [start, end]
                },
            ))
        };
        let members: Option<Vec<_>> = transfer.pointers(ring, b"LAID").map(member).collect();
        let fault =
            members.and_then(|members| constraints::ring_fault(&members, &transfer.name_of(ring)));
        findings.extend(fault.map(|finding| transfer.locate(ring, finding)));
    }
}

fn plane(
    transfer: &Transfer<'_>,
    shapes: &Shapes,
    module: usize,
    chains: &[Address],
    findings: &mut Findings,
) {
    let line = |&chain: &Address| {
        shapes.get(chain).map_or(Vec::new(), |shape| {
            straightened(&shape, tolerance_for(shape.bounds()))
                .paths()
                .concat()
        })
    };
    let lines: Vec<Vec<Vertex>> = chains.iter().map(line).collect();
    let (mut points, mut polygons) = (Numbering::default(), Numbering::default());
    let slot = |chain: Address, tag, numbering: &mut Numbering, is_required: bool| {
        let mut slot = Slot::Empty;
        transfer
            .targets(chain, tag)
            .take(2)
            .for_each(|target| slot.add(numbering.of(target)));
        let is_excused = !is_required || transfer.pointers(chain, tag).next().is_some();
        if slot == Slot::Empty && is_excused {
            Slot::Unknown
        } else {
            slot
        }
    };
    let mut edges = Vec::new();
    for (&chain, vertices) in chains.iter().zip(&lines) {
        let code = &transfer.entry(chain).code;
        let nodes = [b"SNID", b"ENID"].map(|tag| slot(chain, tag, &mut points, code != b"LL"));
        let faces = [b"PIDL", b"PIDR"].map(|tag| slot(chain, tag, &mut polygons, code != b"LW"));
        edges.push(Edge {
            vertices,
            nodes,
            faces,
        });
        findings.extend(
            constraints::repeated_point(vertices, || transfer.name_of(chain))
                .map(|finding| transfer.locate(chain, finding)),
        );
    }
    let face_of = |point| {
        transfer
            .targets(point, b"ARID")
            .next()
            .filter(|polygon| polygon.module == module)
    };
    for point in transfer
        .addresses_of(&POINT)
        .filter(|&point| face_of(point).is_some())
    {
        points.of(point);
    }
    let node = |&point: &Address| Node {
        at: shapes.point(point),
        in_face: face_of(point).map(|polygon| polygons.of(polygon)),
        ..Node::default()
    };
    let nodes: Vec<Node> = points.addresses.iter().map(node).collect();
    let address = |element| match element {
        Element::Node(node) => points.addresses[node],
        Element::Edge(edge) => chains[edge],
        Element::Face(face) => polygons.addresses[face],
    };
    let found = constraints::check(&nodes, &edges, &|element| {
        transfer.name_of(address(element))
    });
    findings.extend(
        found
            .into_iter()
            .map(|(element, finding)| transfer.locate(address(element), finding)),
    );
}
