//! The four VEC files of a sheet and its QAL (§4.6, §4.7, §5).

use foldhash::{HashMap, HashSet};

use super::schema::{self, ARC, FACE, NODE, Primitive};
use super::tiling::{Shapes, TILED_CLASSES, Tiling};
use super::{QUALITY, SCHEMA};
use crate::edigeo::record::writer::Writer;
use crate::edigeo::standard::{LABEL_RELATION, SUBSETS, attribute_id};
use crate::edigeo::write::plan::{Object, Plan, Sheet};
use crate::model::{Date, Geometry, Polygon, Vertex, unique_name};
use crate::storage::File;
use crate::topology::partition::Face;
use crate::topology::predicates::signed_area;

/// The index of the subset that is not topological.
const SPAGHETTI: usize = 3;
/// All that lies outside the objects of a topological subset.
const OUTSIDE: &str = "Face_0";
const SIDES: [&str; 2] = ["ID_S_RCO_FAC_GCHE", "ID_S_RCO_FAC_DRTE"];
const ENDS: [&str; 2] = ["ID_S_RCO_NOD_INI", "ID_S_RCO_NOD_FIN"];
/// The TYP of a node.
const END_OF_ARC: &str = "1";
const ISOLATED: &str = "2";
const OBJECT: &str = "FEA";

/// The QAL comes first.
pub(super) fn write(plan: &Plan<'_>, sheet: &Sheet, shapes: &Shapes<'_>, has_z: bool) -> Vec<File> {
    let file = |name: &str| Writer::new(format!("{}{name}", sheet.lot), &sheet.lot);
    let mut records = Records {
        vectors: SUBSETS.map(|(name, _)| file(&format!("{name}.VEC"))),
        quality: file("SE.QAL"),
        count: 0,
        has_z,
    };
    let addresses = addresses(plan, sheet, shapes);
    let mut faces = HashMap::default();
    for (subset, tiling) in shapes.tilings.iter().enumerate() {
        records.face(subset, OUTSIDE);
        if let Some(tiling) = tiling {
            records.topology(subset, tiling, &mut faces);
        }
    }
    for member in &sheet.members {
        let object = &plan.objects[*member];
        let address = &addresses[member];
        let primitives = match (faces.remove(member), shapes.get(*member)) {
            (Some(faces), _) => faces,
            (None, Some(geometry)) => records.primitives(address.subset, object, geometry),
            (None, None) => Vec::new(),
        };
        records.object(plan, object, address);
        records.construction(object, address, &primitives);
    }
    for &child in &sheet.members {
        records.links(plan, child, &addresses);
    }
    let mut files = vec![records.quality.finish()];
    files.extend(records.vectors.map(Writer::finish));
    files
}

/// Where an object is in the lot.
struct Address {
    subset: usize,
    id: String,
}

/// A label is in the subset of its owner.
fn addresses(plan: &Plan<'_>, sheet: &Sheet, shapes: &Shapes<'_>) -> HashMap<usize, Address> {
    let mut addresses = HashMap::default();
    let mut taken = HashSet::default();
    for &member in &sheet.members {
        let object = &plan.objects[member];
        let leader = &plan.objects[object.owner.unwrap_or(member)];
        let subset = match TILED_CLASSES.iter().position(|class| leader.is(class)) {
            Some(subset) if shapes.tilings[subset].is_some() => subset,
            _ => SPAGHETTI,
        };
        // Objects that came from different sheets may have the same id.
        let id = unique_name(&object.id, |id| taken.contains(id));
        taken.insert(id.clone());
        addresses.insert(member, Address { subset, id });
    }
    addresses
}

/// A member of a link.
#[derive(Clone, Copy)]
struct Target<'t> {
    subset: usize,
    descriptor: &'static str,
    id: &'t str,
}

impl<'t> Target<'t> {
    fn object(address: &'t Address) -> Self {
        Self {
            subset: address.subset,
            descriptor: OBJECT,
            id: &address.id,
        }
    }

    fn primitive(subset: usize, primitive: Primitive, id: &'t str) -> Self {
        Self {
            subset,
            descriptor: primitive.descriptor,
            id,
        }
    }
}

#[derive(Clone, Copy)]
enum LinkKind {
    Construction,
    Semantic,
}

struct Records<'w> {
    vectors: [Writer<'w>; 4],
    quality: Writer<'w>,
    /// Numbers the primitives and the links, through the whole lot.
    count: usize,
    has_z: bool,
}

impl<'w> Records<'w> {
    fn new_id(&mut self, kind: &str) -> String {
        self.count += 1;
        [kind, "_", itoa::Buffer::new().format(self.count)].concat()
    }

    fn primitive(&mut self, subset: usize, primitive: Primitive, id: &str) -> &mut Writer<'w> {
        self.vectors[subset]
            .descriptor(primitive.descriptor, id)
            .pointer("SCPCP", SCHEMA, "PGE", primitive.id)
    }

    fn node(&mut self, subset: usize, at: Vertex, kind: &str) -> String {
        let id = self.new_id("Noeud");
        let has_z = self.has_z;
        self.primitive(subset, NODE, &id)
            .put("TYPSN", kind)
            .position("CORCC", at, has_z)
            .count("ATCSN", 0)
            .count("QACSN", 0);
        id
    }

    fn arc(&mut self, subset: usize, vertices: &[Vertex]) -> String {
        let id = self.new_id("Arc");
        let has_z = self.has_z;
        let file = self.primitive(subset, ARC, &id);
        file.empty(&["CM1CC", "CM2CC"])
            .count("TYPSN", 1)
            .count("PTCSN", vertices.len());
        for &vertex in vertices {
            file.position("CORCC", vertex, has_z);
        }
        file.count("ATCSN", 0).count("QACSN", 0);
        id
    }

    fn face(&mut self, subset: usize, id: &str) {
        self.primitive(subset, FACE, id)
            .empty(&["CM1CC", "CM2CC"])
            .count("ATCSN", 0)
            .count("QACSN", 0);
    }

    /// It goes in the file of its first member.
    fn link(&mut self, kind: LinkKind, relation: &str, members: &[Target<'_>]) {
        let (id, descriptor) = match kind {
            LinkKind::Construction => (self.new_id("Compo"), "REL"),
            LinkKind::Semantic => (self.new_id("Rel"), "ASS"),
        };
        let file = self.vectors[members[0].subset].descriptor("LNK", &id);
        file.pointer("SCPCP", SCHEMA, descriptor, relation)
            .count("FTCSN", members.len());
        for member in members {
            let (_, subset) = SUBSETS[member.subset];
            file.pointer("FTPCP", subset, member.descriptor, member.id);
            if member.descriptor == ARC.descriptor && members[0].descriptor == OBJECT {
                file.put("SNSSA", "P");
            }
        }
        file.count("ATCSN", 0).count("QACSN", 0);
    }

    fn link_arc(&mut self, relation: &str, arc: &str, other: Target<'_>) {
        let arc = Target::primitive(other.subset, ARC, arc);
        self.link(LinkKind::Construction, relation, &[arc, other]);
    }

    /// Adds the ids of each object's faces to `faces_of`.
    fn topology(
        &mut self,
        subset: usize,
        tiling: &Tiling,
        faces_of: &mut HashMap<usize, Vec<String>>,
    ) {
        let mut faces = Vec::new();
        for &owner in &tiling.owners {
            let id = self.new_id("Face");
            self.face(subset, &id);
            faces_of.entry(owner).or_default().push(id.clone());
            faces.push(id);
        }
        let mut nodes = Vec::new();
        for &at in &tiling.partition.nodes {
            nodes.push(self.node(subset, at, END_OF_ARC));
        }
        for chain in &tiling.partition.chains {
            let arc = self.arc(subset, &chain.vertices);
            for (relation, node) in ENDS.into_iter().zip(chain.nodes) {
                let node = Target::primitive(subset, NODE, &nodes[node as usize]);
                self.link_arc(relation, &arc, node);
            }
            for (relation, face) in SIDES.into_iter().zip(chain.faces) {
                let id = match face {
                    Face::Polygon(polygon) => &faces[polygon as usize],
                    Face::Gap(_) | Face::Outside => OUTSIDE,
                };
                self.link_arc(relation, &arc, Target::primitive(subset, FACE, id));
            }
        }
    }

    fn loose_face(&mut self, polygons: &[&Polygon]) -> String {
        let face = self.new_id("Face");
        self.face(SPAGHETTI, &face);
        for (index, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
            let [left, right] = SIDES;
            let is_shell = index == 0;
            let side = if (signed_area(ring) >= 0.0) == is_shell {
                left
            } else {
                right
            };
            let arc = self.arc(SPAGHETTI, ring);
            self.link_arc(side, &arc, Target::primitive(SPAGHETTI, FACE, &face));
        }
        face
    }

    /// Writes those of an object that is not in a tiling, and returns their ids.
    fn primitives(&mut self, subset: usize, object: &Object<'_>, shape: &Geometry) -> Vec<String> {
        // Where a class has one face, published lots give that face several shells.
        let has_one_face = object
            .class
            .standard
            .is_some_and(|class| !class.has_many_faces);
        let polygons = shape.polygons();
        if has_one_face && polygons.len() > 1 && !object.change.is_reshaped() {
            return vec![self.loose_face(&polygons)];
        }
        let mut ids = Vec::new();
        for part in shape.members() {
            ids.push(match part {
                Geometry::Point(at) => self.node(subset, *at, ISOLATED),
                Geometry::Polygon(rings) => self.loose_face(&[rings]),
                line => self.arc(subset, line.paths()[0]),
            });
        }
        ids
    }

    fn object(&mut self, plan: &Plan<'_>, object: &Object<'_>, address: &Address) {
        let file = self.vectors[address.subset].descriptor(OBJECT, &address.id);
        file.pointer("SCPCP", SCHEMA, "OBJ", &object.class.id)
            .empty(&["CM1CC", "CM2CC", "REFCC"])
            .count("ATCSN", object.values.len());
        for entry in &object.values {
            let attribute = &plan.catalog.attributes[entry.code];
            file.pointer("ATPCP", SCHEMA, "ATT", &attribute.id);
            match attribute.format {
                b'P' => file.pointer("ATVCP", SCHEMA, "ATT", &attribute_id(&entry.text)),
                b'T' => file.text("ATVST", &entry.text),
                format => file.put(&format!("ATVS{}", char::from(format)), &entry.text),
            };
        }
        if object.dates.created.is_none() && object.dates.updated.is_none() {
            file.count("QACSN", 0);
            return;
        }
        let id = format!("Actualite_{}", address.id);
        file.count("QACSN", 1).pointer("QAPCP", QUALITY, "QUP", &id);
        self.dates(object, &id);
    }

    fn dates(&mut self, object: &Object<'_>, id: &str) {
        let text = |date: Option<Date>| date.map(|date| date.to_string()).unwrap_or_default();
        self.quality
            .descriptor("QUP", id)
            .put("ODASD", text(object.dates.created))
            .count("UTYSN", 1)
            .count("ULOSN", 2)
            .put("UDASD", text(object.dates.updated))
            .empty(&["RATSR", "EDASD"])
            .count("COCSN", 1)
            .pointer("COPCP", SCHEMA, "OBJ", &object.class.id);
    }

    fn construction(&mut self, object: &Object<'_>, address: &Address, primitives: &[String]) {
        if primitives.is_empty() {
            return;
        }
        let primitive = Primitive::of(object.class.nature);
        let mut members = vec![Target::object(address)];
        for id in primitives {
            members.push(Target::primitive(address.subset, primitive, id));
        }
        let relation = schema::construction_id(object.class);
        self.link(LinkKind::Construction, &relation, &members);
    }

    /// The child comes first, as in published lots, which is what other readers expect.
    fn links(&mut self, plan: &Plan<'_>, child: usize, addresses: &HashMap<usize, Address>) {
        let mut link = |relation: &str, parent: usize| {
            if let Some(parent) = addresses.get(&parent) {
                let members = [&addresses[&child], parent].map(Target::object);
                self.link(LinkKind::Semantic, relation, &members);
            }
        };
        if let Some(owner) = plan.objects[child].owner {
            link(LABEL_RELATION, owner);
        }
        for own in plan.links_of(child) {
            link(&plan.catalog.relations[own.relation].id, own.parent);
        }
    }
}
