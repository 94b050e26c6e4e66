//! Builds every object's geometry, from the simplest kinds up.

use foldhash::HashMap;

use super::Shapes;
use super::paths::{self, Flaw, UNDEFINED};
use crate::diag::{Code, Findings, Limits, Severity};
use crate::iso8211::Tag;
use crate::model::{Bounds, Geometry, GeometryKind, Vertex};
use crate::sdts::curves::tolerance_for;
use crate::sdts::profile::{ARC, COMPOSITE, LINE, POINT, POLYGON, RING, is_object, is_universe};
use crate::sdts::transfer::setting::Setting;
use crate::sdts::transfer::{Address, Pointer, Transfer};
use crate::topology::area::{Area, AreaBuilder, Border, DefectKind};
use crate::topology::composite::descend;
use crate::topology::curves::straightened;
use crate::topology::predicates::signed_area;

const INCOMPLETE: Flaw = (
    Code::UNBUILDABLE_OBJECT,
    "is made of something that is missing or unusable, so it has no geometry",
);

/// Without `wants_all`, rings, their polygons and composites are left out.
pub(crate) fn shapes(
    transfer: &Transfer<'_>,
    setting: &Setting,
    wants_all: bool,
    limits: &Limits,
    findings: &mut Findings,
) -> Shapes {
    let shapes = Shapes::new(transfer, setting.has_z(), limits.vertices);
    let (chains, rings, areas) = Default::default();
    let mut builder = Builder {
        transfer,
        setting,
        limits,
        findings,
        shapes,
        chains,
        rings,
        areas,
    };
    builder.reserve(&[POINT, LINE], Builder::stored_vertices);
    builder.each(&[POINT, ARC, LINE], Builder::simple);
    builder.each(&[LINE], Builder::made_of_lines);
    builder.gather_borders();
    if wants_all {
        builder.each(&[RING], Builder::ring);
    }
    builder.reserve(&[POLYGON], Builder::chain_vertices);
    builder.each(&[POLYGON], |builder, at| {
        match wants_all || !builder.rings.contains_key(&at) {
            true => builder.polygon(at),
            false => Ok(None),
        }
    });
    if wants_all {
        builder.each(&[COMPOSITE], Builder::composite);
    }
    builder.shapes
}

/// No geometry and no flaw means that there is none to have, or that the cause has been reported.
type Built = Result<Option<Geometry>, Flaw>;

struct Builder<'b, 'a> {
    transfer: &'b Transfer<'a>,
    setting: &'b Setting,
    limits: &'b Limits,
    findings: &'b mut Findings,
    shapes: Shapes,
    /// For each polygon, its chains, each with whether it has the polygon on its left.
    chains: HashMap<Address, Vec<(Address, bool)>>,
    rings: HashMap<Address, Vec<Address>>,
    areas: AreaBuilder,
}

fn members(pointer: &Pointer<'_>) -> impl DoubleEndedIterator<Item = (Address, bool)> + use<> {
    let is_backwards = pointer.usage == b'B';
    pointer.targets().map(move |target| (target, is_backwards))
}

impl Builder<'_, '_> {
    fn each(&mut self, tags: &[Tag], build: impl Fn(&mut Self, Address) -> Built) {
        let transfer = self.transfer;
        for at in tags.iter().flat_map(|tag| transfer.addresses_of(tag)) {
            match self
                .shapes
                .vertices_left()
                .map_or(Ok(None), |_| build(self, at))
            {
                Ok(Some(geometry)) if self.spend(at, geometry.vertex_count()) => {
                    self.shapes.set(at, &geometry)
                }
                Ok(_) => {}
                // Without IREF, every object would repeat what one finding has said.
                Err(_) if self.setting.grids.iter().all(Option::is_none) => {}
                Err((code, text)) => self.findings.push(transfer.finding(at, code, text)),
            }
        }
    }

    /// Makes room for these modules' geometry in one go, from a guess at each object's vertices.
    fn reserve(&mut self, tags: &[Tag], guess: impl Fn(&Self, Address) -> usize) {
        let (transfer, mut room) = (self.transfer, self.shapes.vertices_left().unwrap_or(0));
        for module in
            (0..transfer.modules.len()).filter(|&at| tags.contains(&transfer.modules[at].tag))
        {
            let vertices = room.min(
                transfer
                    .addresses_in(module)
                    .map(|at| guess(self, at))
                    .sum(),
            );
            self.shapes.reserve(module, vertices);
            room -= vertices;
        }
    }

    fn stored_vertices(&self, at: Address) -> usize {
        let bytes_each = if self.setting.grids[at.module].is_some_and(|grid| grid.has_z) {
            12
        } else {
            8
        };
        self.transfer
            .record(at)
            .field(b"SADR")
            .map_or(0, |field| field.data.len() / bytes_each)
    }

    fn chain_vertices(&self, polygon: Address) -> usize {
        self.chains
            .get(&polygon)
            .into_iter()
            .flatten()
            .filter_map(|&(chain, _)| self.shapes.size(chain))
            .sum()
    }

    fn spend(&mut self, at: Address, work: usize) -> bool {
        self.shapes.spend(self.transfer, at, work, self.findings)
    }

    fn is_compound(&self, at: Address) -> bool {
        let has_own = self
            .transfer
            .record(at)
            .field(b"SADR")
            .is_some_and(|field| !field.data.is_empty());
        !has_own && self.transfer.pointers(at, b"CCID").next().is_some()
    }

    fn simple(&mut self, at: Address) -> Built {
        let Some(grid) = &self.setting.grids[at.module] else {
            return Ok(None);
        };
        let (record, code) = (self.transfer.record(at), self.transfer.entry(at).code);
        if self.transfer.tag(at) == &ARC {
            if &code == b"AC" {
                return paths::circular_arc(record, grid).map(Some);
            }
            let curve = paths::curve(record, code, grid)?;
            if self.shapes.vertices_left() < Some(curve.most_vertices())
                && !self.spend(at, curve.most_vertices())
            {
                return Ok(None);
            }
            return Ok(Some(Geometry::LineString(curve.line().ok_or(UNDEFINED)?)));
        }
        let vertices = paths::addresses(record, &[b"SADR"], grid)?;
        match (*self.transfer.tag(at), &vertices[..]) {
            (POINT, &[point]) => Ok(Some(Geometry::Point(point))),
            (LINE, [_, _, ..]) => Ok(Some(Geometry::LineString(vertices))),
            (LINE, []) if self.is_compound(at) || &code == b"LQ" => Ok(None),
            _ => Err(UNDEFINED),
        }
    }

    fn made_of_lines(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        if self.shapes.size(at).is_some() {
            return Ok(None);
        } else if self.is_compound(at) {
            let leaves = self.leaves(at, b"CCID", |builder, member| builder.is_compound(member))?;
            return self.join(at, &leaves, b"CCID");
        } else if &transfer.entry(at).code != b"LQ" {
            return Ok(None);
        }
        // A link may be no more than its two nodes.
        let node = |tag| self.shapes.point(transfer.targets(at, tag).next()?);
        let ends: Option<Vec<Vertex>> = [b"SNID", b"ENID"].into_iter().map(node).collect();
        Ok(Some(Geometry::LineString(ends.ok_or(INCOMPLETE)?)))
    }

    /// The simple objects under one that is made of others, each with whether it is used backwards.
    fn leaves(
        &mut self,
        at: Address,
        tag: &'static Tag,
        is_nested: impl Fn(&Self, Address) -> bool,
    ) -> Result<Vec<(Address, bool)>, Flaw> {
        let (transfer, is_complete) = (self.transfer, std::cell::Cell::new(true));
        let most_steps = self.shapes.vertices_left().unwrap_or(0);
        let descent = descend(at, self.limits.composite_depth, most_steps, |whole| {
            (whole == at || is_nested(self, whole)).then(|| {
                is_complete.set(
                    is_complete.get() && !transfer.pointers(whole, tag).any(Pointer::is_dangling),
                );
                transfer.pointers(whole, tag).flat_map(members)
            })
        });
        if descent.has_cycle {
            let text = "is among its own members, directly or not; remove that pointer";
            self.findings
                .push(transfer.finding(at, Code::CYCLIC_OBJECT, text));
        }
        if descent.is_too_deep {
            return Err((
                Code::LIMIT_EXCEEDED,
                "nests deeper than MAX_COMPOSITE_DEPTH allows, so it has no geometry",
            ));
        }
        let vertices = descent
            .leaves
            .iter()
            .filter_map(|&(leaf, _)| self.shapes.size(leaf));
        // The vertices are only counted here so that they are never copied past the limit.
        let work = descent.steps
            + Some(vertices.sum())
                .filter(|&sum| sum > most_steps)
                .unwrap_or(0);
        (self.spend(at, work) && is_complete.get())
            .then_some(descent.leaves)
            .ok_or(INCOMPLETE)
    }

    fn directed(&self, (member, is_backwards): (Address, bool)) -> Option<Geometry> {
        let geometry = self.shapes.get(member)?;
        Some(if is_backwards {
            geometry.reversed()
        } else {
            geometry
        })
    }

    fn join(&mut self, at: Address, leaves: &[(Address, bool)], tag: &Tag) -> Built {
        // The direction of a nested chain says nothing of its own members.
        let is_directed = self
            .transfer
            .pointers(at, tag)
            .any(|pointer| matches!(pointer.usage, b'F' | b'B'))
            && !(tag == b"CCID"
                && self
                    .transfer
                    .targets(at, tag)
                    .any(|member| self.is_compound(member)));
        let curve = |&leaf: &(Address, bool)| {
            Some((
                self.directed(leaf)
                    .filter(|_| [LINE, ARC].contains(self.transfer.tag(leaf.0)))?,
                is_directed,
            ))
        };
        let curves = leaves
            .iter()
            .map(curve)
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty());
        Ok(Some(paths::join(curves.ok_or(INCOMPLETE)?).unwrap_or_else(
            |apart| {
                let text = "has members that do not follow each other, so they are given apart";
                let finding = self.transfer.warning(at, Code::UNBUILDABLE_OBJECT, text);
                self.findings.push(finding.near(apart.bounds().centre()));
                apart
            },
        )))
    }

    fn ring(&mut self, at: Address) -> Built {
        let leaves = self.leaves(at, b"LAID", |_, _| false)?;
        self.join(at, &leaves, b"LAID")
    }

    /// A polygon and its parts may each point to the other, and either is enough.
    fn gather_borders(&mut self) {
        let transfer = self.transfer;
        let single = |from, tag| {
            transfer
                .pointers(from, tag)
                .filter(|pointer| pointer.id > 0)
                .flat_map(Pointer::targets)
        };
        for chain in transfer.addresses_of(&LINE) {
            for (tag, is_left) in [(b"PIDL", true), (b"PIDR", false)] {
                single(chain, tag)
                    .take(1)
                    .for_each(|side| self.chains.entry(side).or_default().push((chain, is_left)));
            }
        }
        for polygon in transfer.addresses_of(&POLYGON) {
            let has_no_side = |&chain: &Address| {
                single(chain, b"PIDL")
                    .chain(single(chain, b"PIDR"))
                    .next()
                    .is_none()
            };
            for chain in single(polygon, b"CHID").filter(has_no_side) {
                self.chains.entry(polygon).or_default().push((chain, true));
            }
            single(polygon, b"RFID")
                .for_each(|ring| self.rings.entry(polygon).or_default().push(ring));
        }
        for ring in transfer.addresses_of(&RING) {
            single(ring, b"PLID")
                .take(1)
                .for_each(|polygon| self.rings.entry(polygon).or_default().push(ring));
        }
        for rings in self.rings.values_mut() {
            rings.sort_unstable();
            rings.dedup();
        }
    }

    fn polygon(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        if is_universe(&transfer.entry(at).code) {
            return Ok(None);
        }
        let is_listed_whole = ![b"RFID", b"CHID"]
            .iter()
            .any(|tag| transfer.pointers(at, tag).any(Pointer::is_dangling));
        let parts = self
            .rings
            .get(&at)
            .cloned()
            .unwrap_or_else(|| self.boundary(&[at]));
        let work = parts
            .iter()
            .map(|&part| self.shapes.size(part))
            .sum::<Option<_>>()
            .ok_or(INCOMPLETE)?;
        if !is_listed_whole {
            return Err(INCOMPLETE);
        } else if parts.is_empty() {
            return Err((
                Code::FACE_WITHOUT_ARCS,
                "has no chain or ring around it, so it has no geometry",
            ));
        }
        if self.shapes.vertices_left() < Some(work) && !self.spend(at, work) {
            return Ok(None);
        }
        let parts: Vec<Geometry> = parts
            .into_iter()
            .filter_map(|part| self.shapes.get(part))
            .collect();
        let area = inside(&parts, &mut self.areas);
        let curved = with_arcs(&parts, &area).filter(|_| self.rings.contains_key(&at));
        if area.polygons.is_empty() && !self.spend(at, work) {
            return Ok(None);
        }
        if area.polygons.is_empty() || !area.defects.is_empty() {
            let findings = area.findings(&transfer.name_of(at));
            self.findings.extend(
                findings
                    .into_iter()
                    .map(|finding| transfer.locate(at, finding)),
            );
        }
        // With chains lost, the rings that still close may be the holes of a polygon whose shell is gone.
        let is_damaged = [LINE, ARC, RING, *b"    "]
            .iter()
            .any(|tag| transfer.damaged.contains(tag));
        let is_open = area
            .defects
            .iter()
            .any(|defect| defect.kind == DefectKind::Open);
        if is_damaged && !area.polygons.is_empty() && (is_open || self.is_inside_out(at)) {
            return Err(INCOMPLETE);
        }
        Ok(curved.or_else(|| Geometry::multi_polygon(area.polygons)))
    }

    /// The chains that have one of these polygons on exactly one side.
    fn boundary(&self, polygons: &[Address]) -> Vec<Address> {
        let chains = polygons
            .iter()
            .filter_map(|polygon| self.chains.get(polygon))
            .flatten();
        let mut chains: Vec<Address> = chains.map(|&(chain, _)| chain).collect();
        chains.sort_unstable();
        chains
            .chunk_by(|a, b| a == b)
            .filter(|uses| uses.len() % 2 == 1)
            .map(|uses| uses[0])
            .collect()
    }

    fn is_inside_out(&self, polygon: Address) -> bool {
        let sides = self.chains.get(&polygon).into_iter().flatten();
        let paths = sides.filter_map(|&(chain, is_left)| self.directed((chain, !is_left)));
        let paths: Vec<Vec<Vertex>> = paths.map(|path| path.paths().concat()).collect();
        let origin = paths.iter().flatten().next().copied();
        paths
            .iter()
            .map(|path| signed_area(&[origin.as_slice(), path].concat()))
            .sum::<f64>()
            < 0.0
    }

    fn composite(&mut self, at: Address) -> Built {
        let transfer = self.transfer;
        // Each DLG has such a composite for its header. Its geometry would be a second copy of every layer.
        let has_all = |tag: &Tag| {
            let mut pointers = transfer.pointers(at, b"FRID");
            pointers.any(|pointer| {
                pointer.id < 0
                    && !pointer.rows.is_empty()
                    && &transfer.modules[pointer.module].tag == tag
            })
        };
        if [POINT, LINE, POLYGON].iter().all(has_all) {
            return Ok(None);
        }
        let mut leaves =
            self.leaves(at, b"FRID", |_, member| transfer.tag(member) == &COMPOSITE)?;
        leaves.retain(|&(leaf, _)| {
            is_object(transfer.tag(leaf)) && !is_universe(&transfer.entry(leaf).code)
        });
        let parts: Vec<Geometry> = leaves
            .iter()
            .filter_map(|&leaf| self.directed(leaf))
            .collect();
        if parts.len() < leaves.len() {
            let finding = transfer.finding(
                at,
                Code::UNBUILDABLE_OBJECT,
                "has members without geometry, which are left out",
            );
            self.findings.push(finding.with_severity(Severity::Warning));
        }
        let are_all =
            |kinds: &[GeometryKind]| parts.iter().all(|part| kinds.contains(&part.kind()));
        let is_tile = |&(leaf, _): &(Address, bool)| {
            leaf.module == leaves[0].0.module && self.chains.contains_key(&leaf)
        };
        use GeometryKind::*;
        if parts.len() == leaves.len() && leaves.iter().all(is_tile) {
            // Neighbours cannot be parts of one valid multipolygon, so the edges between them go.
            let mut tiles: Vec<Address> = leaves.iter().map(|&(leaf, _)| leaf).collect();
            tiles.sort_unstable();
            tiles.dedup();
            let borders: Vec<_> = self
                .boundary(&tiles)
                .into_iter()
                .filter_map(|chain| self.shapes.get(chain))
                .collect();
            return Ok(Geometry::multi_polygon(
                inside(&borders, &mut self.areas).polygons,
            ));
        }
        let kind = match () {
            () if are_all(&[Point]) => MultiPoint,
            () if are_all(&[LineString]) => MultiLineString,
            () if are_all(&[LineString, CircularString, CompoundCurve]) => MultiCurve,
            () => Collection,
        };
        Ok(Geometry::of_parts(kind, parts))
    }
}

/// The area inside some curves. Stored coordinates are exact, so no gap is bridged.
fn inside(curves: &[Geometry], areas: &mut AreaBuilder) -> Area {
    let straight = |curve: &Geometry| match curve {
        Geometry::LineString(_) => None,
        _ => Some(straightened(curve, tolerance_for(curve.bounds()))),
    };
    let stroked: Vec<Option<Geometry>> = curves.iter().map(straight).collect();
    let mut borders = Vec::with_capacity(curves.len());
    for (curve, stroked) in curves.iter().zip(&stroked) {
        stroked
            .as_ref()
            .unwrap_or(curve)
            .for_each_path(&mut |vertices| borders.push(Border { vertices, face: 0 }));
    }
    areas.inside(&borders, 0.0)
}

/// A sound polygon whose rings have circular arcs keeps them.
fn with_arcs(rings: &[Geometry], area: &Area) -> Option<Geometry> {
    let [polygon] = &area.polygons[..] else {
        return None;
    };
    let is_closed = |ring: &Geometry| {
        matches!(
            ring.kind(),
            GeometryKind::LineString | GeometryKind::CompoundCurve
        ) && paths::ends(ring).is_some_and(|[start, end]| start == end)
    };
    let has_arcs = rings
        .iter()
        .any(|ring| ring.kind() == GeometryKind::CompoundCurve);
    (has_arcs
        && area.defects.is_empty()
        && polygon.len() == rings.len()
        && rings.iter().all(is_closed))
    .then(|| {
        let size = |ring: &Geometry| {
            Some(ring.bounds()).map_or(0.0, |Bounds { min, max }| max[0] - min[0])
        };
        let mut rings = rings.to_vec();
        rings.sort_by(|a, b| size(b).total_cmp(&size(a)));
        Geometry::Parts(
            GeometryKind::MultiSurface,
            vec![Geometry::Parts(GeometryKind::CurvePolygon, rings)],
        )
    })
}
