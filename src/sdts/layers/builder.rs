//! Builds every object's geometry, from the simplest kinds up.

use std::cell::Cell;

use super::areas;
use super::borders::Borders;
use super::paths::{self, Flaw};
use super::shapes::Shapes;
use crate::diag::{Code, Findings, Limits, message};
use crate::iso8211::Tag;
use crate::model::{Geometry, GeometryKind, Vertex};
use crate::sdts::profile::{ARC, COMPOSITE, LINE, POINT, POLYGON, RING, is_object, is_universe};
use crate::sdts::setting::Setting;
use crate::sdts::transfer::{Address, Pointer, Transfer};
use crate::topology::area::{Area, AreaBuilder, DefectKind};
use crate::topology::composite::descend;
use crate::topology::predicates::signed_area;

/// Without `wants_all`, rings, their polygons and composites are left out.
pub(super) fn shapes(
    transfer: &Transfer<'_>,
    setting: &Setting,
    wants_all: bool,
    limits: &Limits,
    findings: &mut Findings,
) -> Shapes {
    let mut builder = Builder {
        transfer,
        setting,
        limits,
        findings,
        shapes: Shapes::new(transfer, setting.has_z(), limits.vertices),
        borders: Borders::gather(transfer),
        areas: AreaBuilder::default(),
    };
    builder.reserve(&[POINT, LINE], Builder::stored_vertices);
    builder.each(&[POINT, ARC, LINE], Builder::simple);
    builder.each(&[LINE], Builder::made_of_lines);
    if wants_all {
        builder.each(&[RING], Builder::ring);
    }
    builder.reserve(&[POLYGON], Builder::chain_vertices);
    builder.each(&[POLYGON], |builder, at| {
        if wants_all || builder.borders.rings(at).is_empty() {
            builder.polygon(at)
        } else {
            Ok(None)
        }
    });
    if wants_all {
        builder.each(&[COMPOSITE], Builder::composite);
    }
    builder.shapes
}

/// No geometry and no flaw means that there is none to have, or that the cause has been reported.
type Built = Result<Option<Geometry>, Flaw>;

/// A simple object under one that is made of others.
#[derive(Clone, Copy)]
struct Leaf {
    address: Address,
    is_backwards: bool,
}

struct Builder<'b, 'a> {
    transfer: &'b Transfer<'a>,
    setting: &'b Setting,
    limits: &'b Limits,
    findings: &'b mut Findings,
    shapes: Shapes,
    borders: Borders,
    areas: AreaBuilder,
}

impl Builder<'_, '_> {
    fn each(&mut self, tags: &[Tag], build: impl Fn(&mut Self, Address) -> Built) {
        let transfer = self.transfer;
        for at in tags.iter().flat_map(|tag| transfer.addresses_of(tag)) {
            if self.shapes.vertices_left().is_none() {
                return;
            }
            match build(self, at) {
                Ok(Some(geometry)) => {
                    if self.spend(at, geometry.vertex_count()) {
                        self.shapes.set(at, &geometry);
                    }
                }
                Ok(None) => {}
                // Without IREF, every object would repeat what one finding has said.
                Err(_) if self.setting.grids.iter().all(Option::is_none) => {}
                Err(flaw) => (self.findings).push(transfer.finding(at, flaw.code(), flaw.text())),
            }
        }
    }

    /// Makes room for these modules' geometry in one go, from a guess at each object's vertices.
    fn reserve(&mut self, tags: &[Tag], guess: impl Fn(&Self, Address) -> usize) {
        let transfer = self.transfer;
        let mut room = self.shapes.vertices_left().unwrap_or(0);
        for module in tags.iter().flat_map(|tag| transfer.indices_of(tag)) {
            let guesses = transfer.addresses_in(module).map(|at| guess(self, at));
            let vertices = room.min(guesses.sum());
            self.shapes.reserve(module, vertices);
            room -= vertices;
        }
    }

    fn stored_vertices(&self, at: Address) -> usize {
        let has_z = self.setting.grids[at.module].is_some_and(|grid| grid.has_z);
        let field = self.transfer.record(at).field(b"SADR");
        field.map_or(0, |field| field.data.len() / if has_z { 12 } else { 8 })
    }

    fn chain_vertices(&self, polygon: Address) -> usize {
        let sides = self.borders.sides(polygon).iter();
        sides.filter_map(|side| self.shapes.size(side.chain)).sum()
    }

    fn spend(&mut self, at: Address, work: usize) -> bool {
        self.shapes.spend(self.transfer, at, work, self.findings)
    }

    /// Whether the limit allows this much work. Nothing is counted, unless to report that it does not.
    fn can_afford(&mut self, at: Address, work: usize) -> bool {
        self.shapes.vertices_left() >= Some(work) || self.spend(at, work)
    }

    /// Whether it is a chain of other lines.
    fn is_compound(&self, at: Address) -> bool {
        let own = self.transfer.record(at).field(b"SADR");
        own.is_none_or(|field| field.data.is_empty()) && self.transfer.has_pointer(at, b"CCID")
    }

    fn simple(&mut self, at: Address) -> Built {
        let Some(grid) = &self.setting.grids[at.module] else {
            return Ok(None);
        };
        let record = self.transfer.record(at);
        let code = self.transfer.code(at);
        if self.transfer.tag(at) == &ARC {
            if code == b"AC" {
                return paths::circular_arc(record, grid).map(Some);
            }
            let curve = paths::curve(record, *code, grid)?;
            if !self.can_afford(at, curve.max_vertices()) {
                return Ok(None);
            }
            return Ok(Some(Geometry::LineString(
                curve.line().ok_or(Flaw::Undefined)?,
            )));
        }
        let vertices = paths::addresses(record, &[b"SADR"], grid)?;
        match (*self.transfer.tag(at), &vertices[..]) {
            (POINT, &[point]) => Ok(Some(Geometry::Point(point))),
            (LINE, [_, _, ..]) => Ok(Some(Geometry::LineString(vertices))),
            (LINE, []) if self.is_compound(at) || code == b"LQ" => Ok(None),
            _ => Err(Flaw::Undefined),
        }
    }

    fn made_of_lines(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        if self.shapes.size(at).is_some() {
            return Ok(None);
        }
        if self.is_compound(at) {
            let leaves = self.leaves(at, b"CCID", Self::is_compound)?;
            // The direction of a nested chain says nothing of its own members.
            let are_directed = transfer.pointers(at, b"CCID").any(Pointer::has_direction)
                && !transfer.targets(at, b"CCID").any(|it| self.is_compound(it));
            return self.join(at, &leaves, are_directed);
        }
        if transfer.code(at) != b"LQ" {
            return Ok(None);
        }
        // A link may be no more than its two nodes.
        let node = |tag| self.shapes.point(transfer.targets(at, tag).next()?);
        let ends: Option<Vec<Vertex>> = [b"SNID", b"ENID"].into_iter().map(node).collect();
        Ok(Some(Geometry::LineString(ends.ok_or(Flaw::Incomplete)?)))
    }

    fn leaves(
        &mut self,
        at: Address,
        tag: &'static Tag,
        is_nested: impl Fn(&Self, Address) -> bool,
    ) -> Result<Vec<Leaf>, Flaw> {
        let transfer = self.transfer;
        let is_complete = Cell::new(true);
        let max_steps = self.shapes.vertices_left().unwrap_or(0);
        let descent = descend(at, self.limits.composite_depth, max_steps, |whole| {
            if whole != at && !is_nested(self, whole) {
                return None;
            }
            if transfer.pointers(whole, tag).any(Pointer::is_dangling) {
                is_complete.set(false);
            }
            Some(transfer.pointers(whole, tag).flat_map(|pointer| {
                pointer
                    .targets()
                    .map(|target| (target, pointer.is_backwards()))
            }))
        });
        if descent.has_cycle {
            let text = message!("is among its own members, directly or not; remove that pointer");
            (self.findings).push(transfer.finding(at, Code::CYCLIC_OBJECT, text));
        }
        if descent.is_too_deep {
            return Err(Flaw::TooDeep);
        }
        let leaf = |(address, is_backwards)| Leaf {
            address,
            is_backwards,
        };
        let leaves: Vec<Leaf> = descent.leaves.into_iter().map(leaf).collect();
        let sizes = leaves
            .iter()
            .filter_map(|leaf| self.shapes.size(leaf.address));
        let vertices = sizes.sum();
        if self.spend(at, descent.steps) && self.can_afford(at, vertices) && is_complete.get() {
            Ok(leaves)
        } else {
            Err(Flaw::Incomplete)
        }
    }

    fn directed(&self, leaf: Leaf) -> Option<Geometry> {
        let geometry = self.shapes.get(leaf.address)?;
        Some(if leaf.is_backwards {
            geometry.reversed()
        } else {
            geometry
        })
    }

    fn join(&mut self, at: Address, leaves: &[Leaf], are_directed: bool) -> Built {
        let is_curve = |leaf: &Leaf| [LINE, ARC].contains(self.transfer.tag(leaf.address));
        if leaves.is_empty() || !leaves.iter().all(is_curve) {
            return Err(Flaw::Incomplete);
        }
        let curves: Option<_> = leaves.iter().map(|&leaf| self.directed(leaf)).collect();
        match paths::join(curves.ok_or(Flaw::Incomplete)?, are_directed) {
            Ok(joined) => Ok(Some(joined)),
            Err(apart) => {
                let text =
                    message!("has members that do not follow each other, so they are given apart");
                let finding = self.transfer.warning(at, Code::UNBUILDABLE_OBJECT, text);
                self.findings.push(finding.near(apart.bounds().centre()));
                Ok(Some(apart))
            }
        }
    }

    fn ring(&mut self, at: Address) -> Built {
        let leaves = self.leaves(at, b"LAID", |_, _| false)?;
        let are_directed = self
            .transfer
            .pointers(at, b"LAID")
            .any(Pointer::has_direction);
        self.join(at, &leaves, are_directed)
    }

    fn polygon(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        if is_universe(transfer.code(at)) {
            return Ok(None);
        }
        let has_rings = !self.borders.rings(at).is_empty();
        let parts = self.parts_of_polygon(at)?;
        let sizes = parts.iter().map(|&part| self.shapes.size(part));
        let work = sizes.sum::<Option<_>>().ok_or(Flaw::Incomplete)?;
        if !self.can_afford(at, work) {
            return Ok(None);
        }
        let curves: Vec<Geometry> = parts
            .into_iter()
            .filter_map(|it| self.shapes.get(it))
            .collect();
        let mut area = areas::inside(&curves, &mut self.areas);
        if has_rings && !areas::is_sound(&area) {
            area = areas::upright_face(&curves, &mut self.areas).unwrap_or(area);
        }
        if area.polygons.is_empty() && !self.spend(at, work) {
            return Ok(None);
        }
        if !areas::is_sound(&area) {
            for finding in area.findings(&transfer.name_of(at)) {
                self.findings.push(transfer.locate(at, finding));
            }
        }
        if self.may_be_only_holes(at, &area) {
            return Err(Flaw::Incomplete);
        }
        if has_rings && let Some(curved) = areas::with_arcs(&curves, &area) {
            return Ok(Some(curved));
        }
        Ok(Geometry::multi_polygon(area.polygons))
    }

    /// Its rings, or else its chains.
    fn parts_of_polygon(&self, at: Address) -> Result<Vec<Address>, Flaw> {
        let is_lost = |it: &Pointer<'_>| matches!(&it.tag, b"RFID" | b"CHID") && it.is_dangling();
        if self.transfer.all_pointers(at).iter().any(is_lost) {
            return Err(Flaw::Incomplete);
        }
        let parts = match self.borders.rings(at) {
            [] => self.borders.boundary(&[at]),
            rings => rings.to_vec(),
        };
        if parts.is_empty() {
            return Err(Flaw::Unbounded);
        }
        Ok(parts)
    }

    /// With chains lost, the rings that still close may be the holes of a polygon whose shell is gone.
    fn may_be_only_holes(&self, polygon: Address, area: &Area) -> bool {
        let is_damaged = [LINE, ARC, RING]
            .iter()
            .any(|tag| self.transfer.may_have_lost(tag));
        if !is_damaged || area.polygons.is_empty() {
            return false;
        }
        area.defects
            .iter()
            .any(|defect| defect.kind == DefectKind::Open)
            || self.is_inside_out(polygon)
    }

    fn is_inside_out(&self, polygon: Address) -> bool {
        let mut origin = None;
        let mut area = 0.0;
        for side in self.borders.sides(polygon) {
            let chain = self.directed(Leaf {
                address: side.chain,
                is_backwards: !side.is_left,
            });
            let path = chain.map_or(Vec::new(), |chain| chain.paths().concat());
            origin = origin.or(path.first().copied());
            area += signed_area(&[origin.as_slice(), &path].concat());
        }
        area < 0.0
    }

    fn composite(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        if self.stands_for_everything(at) {
            return Ok(None);
        }
        let mut leaves = self.leaves(at, b"FRID", |_, it| transfer.tag(it) == &COMPOSITE)?;
        leaves.retain(|leaf| {
            is_object(transfer.tag(leaf.address)) && !is_universe(transfer.code(leaf.address))
        });
        let parts: Vec<Geometry> = leaves.iter().filter_map(|&it| self.directed(it)).collect();
        let is_tile = |leaf: &Leaf| {
            leaf.address.module == leaves[0].address.module
                && !self.borders.sides(leaf.address).is_empty()
        };
        if parts.len() < leaves.len() {
            let text = message!("has members without geometry, which are left out");
            (self.findings).push(transfer.warning(at, Code::UNBUILDABLE_OBJECT, text));
        } else if leaves.iter().all(is_tile) {
            return Ok(self.dissolved(&leaves));
        }
        Ok(collection(parts))
    }

    /// Each DLG has such a composite for its header. Its geometry would be a second copy of every layer.
    fn stands_for_everything(&self, at: Address) -> bool {
        let transfer = self.transfer;
        let wildcards = transfer.pointers(at, b"FRID").filter(|it| it.id < 0);
        let tags = wildcards
            .filter_map(Pointer::target)
            .map(|it| transfer.tag(it));
        [POINT, LINE, POLYGON]
            .iter()
            .all(|tag| tags.clone().any(|own| own == tag))
    }

    /// Neighbours cannot be parts of one valid multipolygon, so the edges between them go.
    fn dissolved(&mut self, tiles: &[Leaf]) -> Option<Geometry> {
        let mut tiles: Vec<Address> = tiles.iter().map(|tile| tile.address).collect();
        tiles.sort_unstable();
        tiles.dedup();
        let chains = self.borders.boundary(&tiles).into_iter();
        let curves: Vec<Geometry> = chains.filter_map(|chain| self.shapes.get(chain)).collect();
        Geometry::multi_polygon(areas::inside(&curves, &mut self.areas).polygons)
    }
}

/// Of the narrowest type that holds these parts.
fn collection(parts: Vec<Geometry>) -> Option<Geometry> {
    use GeometryKind::*;
    let candidates: [(GeometryKind, &[GeometryKind]); 5] = [
        (MultiPoint, &[Point]),
        (MultiLineString, &[LineString]),
        (MultiCurve, &[LineString, CircularString, CompoundCurve]),
        (MultiPolygon, &[MultiPolygon]),
        (MultiSurface, &[MultiPolygon, MultiSurface]),
    ];
    let holds_all = |kinds: &[GeometryKind]| parts.iter().all(|part| kinds.contains(&part.kind()));
    match candidates.into_iter().find(|(_, kinds)| holds_all(kinds)) {
        Some((kind @ (MultiPolygon | MultiSurface), _)) => {
            let surfaces = parts.into_iter().flat_map(Geometry::into_members);
            Geometry::of_parts(kind, surfaces.collect())
        }
        Some((kind, _)) => Geometry::of_parts(kind, parts),
        None => Geometry::of_parts(Collection, parts),
    }
}
