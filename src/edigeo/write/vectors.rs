//! The four VEC files of a sheet and its QAL (§4.6, §4.7, §5).

use foldhash::{HashMap, HashSet};

use super::catalog::{self, ARC, FACE, NODE, SCHEMA};
use super::plan::{Link, Plan};
use super::sheets::{CORNER_TOLERANCE, Sheet};
use crate::edigeo::record::writer::Writer;
use crate::edigeo::standard::{
    LABEL_RELATION, Nature, PARCEL, SECTION, SHEET, SUBSETS, attribute_id,
};
use crate::model::{Bounds, Geometry, Polygon, Vertex, unique_name};
use crate::storage::File;
use crate::topology::mend;
use crate::topology::partition::{Face, Partition};
use crate::topology::predicates::signed_area;

pub(crate) const QUALITY: &str = "SeQL";
const SPAGHETTI: usize = 3;
/// All that lies outside the objects of a topological subset.
const OUTSIDE: &str = "Face_0";

pub(crate) struct Lot {
    pub files: Vec<File>,
    pub extent: Bounds,
    pub heights: Option<[f64; 2]>,
}

/// The topology of one class, with the object that each polygon is a part of.
struct Tiling {
    partition: Partition,
    owners: Vec<usize>,
}

pub(crate) fn write(plan: &mut Plan, sheet: &Sheet, members: &[usize]) -> Lot {
    let members: Vec<usize> = members
        .iter()
        .copied()
        .filter(|&object| !plan.objects[object].is_left_out)
        .collect();
    let tilings = [PARCEL, SHEET, SECTION].map(|class| tile(plan, class, sheet, &members));
    let shapes = members
        .iter()
        .filter_map(|&object| plan.objects[object].geometry.as_ref());
    let heights = shapes
        .clone()
        .flat_map(Geometry::paths)
        .flatten()
        .fold([f64::MAX, f64::MIN], |[low, high], at| {
            [low.min(at.z), high.max(at.z)]
        });
    let heights = Some(heights).filter(|&[low, high]| low <= high && (low, high) != (0.0, 0.0));
    let extent = shapes.fold(Bounds::EMPTY, |extent, shape| extent.union(shape.bounds()));
    if heights.is_some() {
        plan.warnings.add_like(
            "heights".to_owned(),
            format!(
                "sheet {} is written with its heights, which the cadastre does not take",
                sheet.name()
            ),
        );
    }

    let file = |name: &str| Writer::new(format!("{}{name}", sheet.lot), &sheet.lot);
    let mut lot = LotWriter {
        plan,
        vectors: SUBSETS.map(|(name, _)| file(&format!("{name}.VEC"))),
        quality: file("SE.QAL"),
        places: HashMap::default(),
        faces: HashMap::default(),
        count: 0,
        has_z: heights.is_some(),
    };
    lot.give_places(&members, &tilings);
    for (subset, tiling) in tilings.iter().enumerate() {
        lot.topology(subset, tiling.as_ref());
    }
    members
        .iter()
        .for_each(|&object| lot.object(object, &members));
    members.iter().for_each(|&object| lot.links_of(object));
    Lot {
        files: [lot.quality]
            .into_iter()
            .chain(lot.vectors)
            .map(Writer::finish)
            .collect(),
        extent,
        heights,
    }
}

/// `None` if the objects do not tile the plane, and so must all be spaghetti (§8.1).
fn tile(plan: &mut Plan, class: &str, sheet: &Sheet, members: &[usize]) -> Option<Tiling> {
    let objects = members
        .iter()
        .copied()
        .filter(|&object| plan.class_name(object) == class);
    let parts = |object: usize| {
        plan.objects[object]
            .geometry
            .iter()
            .flat_map(Geometry::polygons)
            .map(move |rings| (object, rings.clone()))
    };
    let (owners, mut polygons): (Vec<usize>, Vec<Polygon>) = objects.flat_map(parts).unzip();
    let partition_of = |polygons: &[Polygon]| Partition::of(&polygons.iter().collect::<Vec<_>>());
    let names = |plan: &Plan, ranks: &mut dyn Iterator<Item = usize>| {
        const MOST: usize = 20;
        let objects = ranks.map(|rank| &plan.objects[owners[rank]]);
        let mut names: Vec<&str> = objects
            .map(|object| {
                if object.idu().is_empty() {
                    &object.id
                } else {
                    object.idu()
                }
            })
            .collect();
        names.dedup();
        let rest = if names.len() > MOST {
            format!(" and {} more", names.len() - MOST)
        } else {
            String::new()
        };
        format!("{}{rest}", names[..names.len().min(MOST)].join(", "))
    };
    let mut partition = partition_of(&polygons);
    let mut mended = Vec::new();
    if partition.is_set_aside.contains(&true)
        || owners.iter().any(|&object| plan.objects[object].is_fresh)
    {
        mended = mend::share_corners(&mut polygons, CORNER_TOLERANCE);
        partition = if mended.is_empty() {
            partition
        } else {
            partition_of(&polygons)
        };
    }
    if partition.is_set_aside.contains(&true) {
        let faulty = names(
            plan,
            &mut (0..owners.len()).filter(|&rank| partition.is_set_aside[rank]),
        );
        let message = format!(
            "sheet {}: {class} is written as spaghetti, since these overlap or are invalid: {faulty}",
            sheet.name()
        );
        plan.warnings.add(message);
        return None;
    } else if !mended.is_empty() {
        let names = names(plan, &mut mended.into_iter());
        plan.warnings.add(format!(
            "sheet {}: in {class}, a neighbour's corner within 1 cm is added to the edges of {names}",
            sheet.name()
        ));
    }
    Some(Tiling { partition, owners })
}

struct LotWriter<'w> {
    plan: &'w Plan,
    vectors: [Writer<'w>; 4],
    quality: Writer<'w>,
    /// The subset and the id of each object of the sheet.
    places: HashMap<usize, (usize, String)>,
    /// Those of the objects in topological subsets.
    faces: HashMap<usize, Vec<String>>,
    /// Numbers the primitives and the links, through the whole lot.
    count: usize,
    has_z: bool,
}

/// A subset, the type of a descriptor, and its id.
type Target<'t> = (usize, &'t str, &'t str);

impl LotWriter<'_> {
    fn give_places(&mut self, members: &[usize], tilings: &[Option<Tiling>; 3]) {
        let mut subsets = HashMap::default();
        for (subset, tiling) in tilings.iter().enumerate() {
            subsets.extend(
                tiling
                    .iter()
                    .flat_map(|tiling| &tiling.owners)
                    .map(|&object| (object, subset)),
            );
        }
        let mut taken = HashSet::default();
        for &number in members {
            let object = &self.plan.objects[number];
            // Objects that came from different sheets may have the same id.
            let id = unique_name(&object.id, |id| taken.contains(id));
            taken.insert(id.clone());
            self.places.insert(
                number,
                (
                    subsets
                        .get(&object.owner.unwrap_or(number))
                        .copied()
                        .unwrap_or(SPAGHETTI),
                    id,
                ),
            );
        }
    }

    fn new_id(&mut self, kind: &str) -> String {
        self.count += 1;
        [kind, "_", itoa::Buffer::new().format(self.count)].concat()
    }

    fn node(&mut self, subset: usize, at: Vertex, kind: &str) -> String {
        let id = self.new_id("Noeud");
        let file = self.vectors[subset]
            .descriptor("PNO", &id)
            .pointer("SCPCP", SCHEMA, "PGE", NODE)
            .put("TYPSN", kind);
        file.position("CORCC", at, self.has_z)
            .count("ATCSN", 0)
            .count("QACSN", 0);
        id
    }

    fn arc(&mut self, subset: usize, vertices: &[Vertex]) -> String {
        let id = self.new_id("Arc");
        let file = self.vectors[subset]
            .descriptor("PAR", &id)
            .pointer("SCPCP", SCHEMA, "PGE", ARC);
        file.empty(&["CM1CC", "CM2CC"])
            .count("TYPSN", 1)
            .count("PTCSN", vertices.len());
        vertices
            .iter()
            .fold(file, |file, &at| file.position("CORCC", at, self.has_z))
            .count("ATCSN", 0)
            .count("QACSN", 0);
        id
    }

    fn face(&mut self, subset: usize, id: &str) {
        let file = self.vectors[subset]
            .descriptor("PFE", id)
            .pointer("SCPCP", SCHEMA, "PGE", FACE);
        file.empty(&["CM1CC", "CM2CC"])
            .count("ATCSN", 0)
            .count("QACSN", 0);
    }

    /// It goes in the file of its first member. `kind` is `REL` or `ASS`.
    fn link(&mut self, kind: &str, relation: &str, members: &[Target<'_>]) {
        let id = self.new_id(if kind == "REL" { "Compo" } else { "Rel" });
        let file = self.vectors[members[0].0]
            .descriptor("LNK", &id)
            .pointer("SCPCP", SCHEMA, kind, relation);
        file.count("FTCSN", members.len());
        for &(subset, kind, id) in members {
            file.pointer("FTPCP", SUBSETS[subset].1, kind, id);
            if kind == "PAR" && members[0].1 == "FEA" {
                file.put("SNSSA", "P");
            }
        }
        file.count("ATCSN", 0).count("QACSN", 0);
    }

    fn topology(&mut self, subset: usize, tiling: Option<&Tiling>) {
        self.face(subset, OUTSIDE);
        let Some(Tiling { partition, owners }) = tiling else {
            return;
        };
        let mut faces = Vec::new();
        for &owner in owners {
            let id = self.new_id("Face");
            self.face(subset, &id);
            self.faces.entry(owner).or_default().push(id.clone());
            faces.push(id);
        }
        let nodes: Vec<String> = partition
            .nodes
            .iter()
            .map(|&at| self.node(subset, at, "1"))
            .collect();
        for chain in &partition.chains {
            let arc = self.arc(subset, &chain.vertices);
            for (relation, node) in [catalog::FIRST_NODE, catalog::LAST_NODE]
                .into_iter()
                .zip(chain.nodes)
            {
                self.link(
                    "REL",
                    relation,
                    &[
                        (subset, "PAR", &arc),
                        (subset, "PNO", &nodes[node as usize]),
                    ],
                );
            }
            for (relation, face) in [catalog::LEFT_FACE, catalog::RIGHT_FACE]
                .into_iter()
                .zip(chain.faces)
            {
                let face = if let Face::Polygon(polygon) = face {
                    &faces[polygon as usize]
                } else {
                    OUTSIDE
                };
                self.link(
                    "REL",
                    relation,
                    &[(subset, "PAR", &arc), (subset, "PFE", face)],
                );
            }
        }
    }

    fn loose_face(&mut self, rings: &Polygon) -> String {
        let face = self.new_id("Face");
        self.face(SPAGHETTI, &face);
        for (rank, ring) in rings.iter().enumerate() {
            let side = if (signed_area(ring) >= 0.0) == (rank == 0) {
                catalog::LEFT_FACE
            } else {
                catalog::RIGHT_FACE
            };
            let arc = self.arc(SPAGHETTI, ring);
            self.link(
                "REL",
                side,
                &[(SPAGHETTI, "PAR", &arc), (SPAGHETTI, "PFE", &face)],
            );
        }
        face
    }

    fn primitives(&mut self, number: usize, subset: usize, members: &[usize]) -> Vec<String> {
        let objects = &self.plan.objects;
        let Some(geometry) = &objects[number].geometry else {
            // Other readers drop a parcel that has no face. One without area, at its label, claims no land.
            let is_area = self.plan.classes[objects[number].class].nature == Nature::Area;
            let label = members
                .iter()
                .map(|&member| &objects[member])
                .find(|label| is_area && label.owner == Some(number));
            let at =
                label.and_then(|label| label.geometry.as_ref()?.paths().concat().first().copied());
            return at
                .map(|at| self.loose_face(&vec![vec![at; 3]]))
                .into_iter()
                .collect();
        };
        self.faces.remove(&number).unwrap_or_else(|| {
            let primitive = |part: &Geometry| match part {
                Geometry::Point(at) => self.node(subset, *at, "2"),
                Geometry::Polygon(rings) => self.loose_face(rings),
                line => self.arc(subset, line.paths()[0]),
            };
            geometry.members().iter().map(primitive).collect()
        })
    }

    fn object(&mut self, number: usize, members: &[usize]) {
        let ((subset, id), object) = (self.places[&number].clone(), &self.plan.objects[number]);
        let class = &self.plan.classes[object.class];
        let primitives = self.primitives(number, subset, members);
        let file = self.vectors[subset].descriptor("FEA", &id).pointer(
            "SCPCP",
            SCHEMA,
            "OBJ",
            &class.id(),
        );
        file.empty(&["CM1CC", "CM2CC", "REFCC"])
            .count("ATCSN", object.values.len());
        for (code, value) in &object.values {
            file.pointer("ATPCP", SCHEMA, "ATT", &attribute_id(code));
            match self.plan.attributes[code].format {
                b'P' => file.pointer("ATVCP", SCHEMA, "ATT", &attribute_id(value)),
                b'T' => file.text("ATVST", value),
                format => file.put(&format!("ATVS{}", char::from(format)), value),
            };
        }
        let dates = [object.dates.created, object.dates.updated];
        file.count("QACSN", usize::from(dates != [None, None]));
        if dates != [None, None] {
            let (name, [created, updated]) = (
                format!("Actualite_{id}"),
                dates.map(|date| date.map_or(String::new(), |date| date.to_string())),
            );
            file.pointer("QAPCP", QUALITY, "QUP", &name);
            let file = self
                .quality
                .descriptor("QUP", &name)
                .put("ODASD", created)
                .count("UTYSN", 1)
                .count("ULOSN", 2);
            file.put("UDASD", updated)
                .empty(&["RATSR", "EDASD"])
                .count("COCSN", 1)
                .pointer("COPCP", SCHEMA, "OBJ", &class.id());
        }
        if !primitives.is_empty() {
            let parts = primitives
                .iter()
                .map(|part| (subset, catalog::primitive_of(class.nature).0, part.as_str()));
            let members: Vec<Target<'_>> = [(subset, "FEA", id.as_str())]
                .into_iter()
                .chain(parts)
                .collect();
            self.link("REL", &catalog::construction_id(class), &members);
        }
    }

    /// The child comes first, as in published lots, which is what other readers expect.
    fn links_of(&mut self, child: usize) {
        let plan = self.plan;
        let parents = plan
            .relations
            .iter()
            .enumerate()
            .flat_map(|(relation, id)| {
                let link = |parent| Link {
                    relation,
                    child,
                    parent,
                };
                plan.links
                    .range(link(0)..=link(usize::MAX))
                    .map(move |link| (id.as_str(), link.parent))
            });
        for (relation, parent) in plan.objects[child]
            .owner
            .map(|owner| (LABEL_RELATION, owner))
            .into_iter()
            .chain(parents)
        {
            if let Some(to) = self.places.get(&parent).cloned() {
                let from = self.places[&child].clone();
                self.link(
                    "ASS",
                    relation,
                    &[(from.0, "FEA", &from.1), (to.0, "FEA", &to.1)],
                );
            }
        }
    }
}
