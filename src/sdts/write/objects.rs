//! The object modules of one CADD layer: a plane of its own, with its own universe polygon (§3.6).

use std::collections::BTreeMap;

use super::features::{Feature, Label, Role};
use super::graphics::Looks;
use super::layouts;
use super::module::{AttributeLink, Encoding, Id, ModuleWriter};
use super::output::Output;
use crate::diag::Result;
use crate::iso8211::{Tag, UNIT_END};
use crate::model::{CircularArc, Polygon, Vertex};
use crate::sdts::curves::Curve;
use crate::sdts::extension::LABEL_TEXT;
use crate::sdts::extension::outline::{Piece, stretches};
use crate::sdts::profile::{ObjectCode, shown};
use crate::topology::tiling::{Face, Network};

/// An object as part of a ring or of a composite.
#[derive(Clone, Copy)]
struct Member {
    id: Id,
    is_backwards: bool,
}

impl Member {
    fn forwards(id: Id) -> Self {
        Self {
            id,
            is_backwards: false,
        }
    }

    fn pointer(&self) -> (Id, &'static [u8]) {
        (self.id, if self.is_backwards { b"B" } else { b"F" })
    }
}

/// What an object takes from its feature.
#[derive(Clone, Copy, Default)]
pub(super) struct Owner<'o> {
    pub attributes: Option<Id>,
    /// Those of the layer's fields.
    pub labels: &'o [String],
    /// Other objects point to the same attribute record.
    pub is_shared: bool,
    pub looks: Option<&'o Looks>,
}

pub(super) struct Plane<'e> {
    suffix: String,
    encoding: &'e Encoding,
    modules: BTreeMap<ObjectCode, ModuleWriter<'e>>,
    /// For each polygon still to come, whether it has no place among the chains.
    is_set_aside: std::vec::IntoIter<bool>,
    gap_count: usize,
    /// Something was written that a reader of version 1 would not put together.
    pub needs_version_2: bool,
}

impl<'e> Plane<'e> {
    /// Starts with the modules that the profile requires, and the universe polygon (§4.4.1).
    pub(super) fn new(suffix: &str, encoding: &'e Encoding) -> Self {
        let mut plane = Self {
            suffix: suffix.to_owned(),
            encoding,
            modules: BTreeMap::new(),
            is_set_aside: Vec::new().into_iter(),
            gap_count: 0,
            needs_version_2: false,
        };
        plane.module(b"NE");
        plane.module(b"PC").start(b"PW");
        plane
    }

    /// Takes the network of all the polygons to come. Writes the modules of its nodes and chains.
    pub(super) fn tile(&mut self, network: Network, output: &mut Output<'_>) -> Result<()> {
        let universe = Id::new(&self.module(b"PC").summary.name, 1);
        let mut last_record = universe.record;
        let mut records = Vec::with_capacity(network.is_set_aside.len());
        for &is_set_aside in &network.is_set_aside {
            last_record += usize::from(!is_set_aside);
            records.push(last_record);
        }
        let id_of = |face| Id {
            record: match face {
                Face::Outside => universe.record,
                Face::Polygon(polygon) => records[polygon as usize],
                Face::Gap(gap) => last_record + 1 + gap as usize,
            },
            ..universe
        };
        let mut nodes = self.new_module(b"NO");
        let mut chains = self.new_module(b"LE");
        let first_node = nodes.next_id();
        for node in network.nodes() {
            add_node(&mut nodes, node);
            output.relieve(&mut nodes)?;
        }
        for chain in network.chains() {
            let [mut start, last] = chain.nodes.map(|node| Id {
                record: first_node.record + node as usize,
                ..first_node
            });
            let mut parts = stretches(&chain.vertices, self.encoding.max_addresses()).peekable();
            while let Some(vertices) = parts.next() {
                let end = parts
                    .peek()
                    .map_or(last, |next| add_node(&mut nodes, next[0]));
                chains.start(b"LE");
                chains.ids(b"PIDL", &[id_of(chain.faces[0])]);
                chains.ids(b"PIDR", &[id_of(chain.faces[1])]);
                chains.ids(b"SNID", &[start]);
                chains.ids(b"ENID", &[end]);
                chains.addresses(b"SADR", vertices);
                start = end;
            }
            output.relieve(&mut chains)?;
        }
        self.is_set_aside = network.is_set_aside.into_iter();
        self.gap_count = network.gap_count;
        if nodes.summary.records > 0 {
            output.put(nodes)?;
        }
        output.put(chains)
    }

    pub(super) fn finish(mut self) -> impl Iterator<Item = ModuleWriter<'e>> {
        for _ in 0..self.gap_count {
            self.module(b"PC").start(b"PX");
        }
        self.modules.into_values()
    }

    pub(super) fn relieve(&mut self, output: &mut Output<'_>) -> Result<()> {
        let mut modules = self.modules.values_mut();
        modules.try_for_each(|module| output.relieve(module))
    }

    pub(super) fn add(&mut self, feature: &Feature, owner: Owner<'_>) {
        let members: Vec<Member> = (feature.pieces.iter())
            .map(|piece| self.piece(piece, &feature.role, owner))
            .collect();
        // A restored curve has its direction in its vertices. Any other needs a composite to turn it round.
        let is_turned = matches!(feature.pieces[..], [Piece::Arc(_)]) && members[0].is_backwards;
        if members.len() > 1 || is_turned {
            self.composite(members, owner);
        }
    }

    fn new_module(&self, code: &ObjectCode) -> ModuleWriter<'e> {
        let name = format!("{}{}", shown(code), self.suffix);
        ModuleWriter::new(&name, &layouts::of(*code, self.encoding), self.encoding)
    }

    fn module(&mut self, code: &ObjectCode) -> &mut ModuleWriter<'e> {
        if !self.modules.contains_key(code) {
            self.modules.insert(*code, self.new_module(code));
        }
        self.modules.get_mut(code).expect("it was just made")
    }

    /// Too many members for one field are gathered in composites of their own.
    fn composite(&mut self, mut members: Vec<Member>, owner: Owner<'_>) {
        let max_members = self.encoding.max_members();
        self.needs_version_2 |= members.len() > max_members;
        let module = self.module(b"FF");
        while members.len() > max_members {
            let gather = |part: &[Member]| {
                let id = module.start(b"FF");
                module.pointers(b"FRID", part.iter().map(Member::pointer));
                Member::forwards(id)
            };
            members = members.chunks(max_members).map(gather).collect();
        }
        module.start(b"FF");
        point_to_attributes(module, owner.shared());
        module.pointers(b"FRID", members.iter().map(Member::pointer));
    }

    fn piece(&mut self, piece: &Piece, role: &Role, owner: Owner<'_>) -> Member {
        let id = match (piece, role) {
            (Piece::Point(point), Role::Label(label)) => self.label(*point, label, owner),
            (Piece::Point(point), Role::Coded(code)) => self.point(code, *point, owner),
            (Piece::Point(point), _) => self.point(b"NE", *point, owner),
            (Piece::Line(_), Role::Curve(curve)) => self.curve(curve, &[], owner),
            (Piece::Line(line), Role::Coded(code)) => self.line(code, line, owner),
            (Piece::Line(line), _) => self.line(b"LS", line, owner),
            (Piece::Arc(points), _) => return self.arc(*points, owner),
            (Piece::Restored(restored), _) => {
                self.needs_version_2 = true;
                return Member {
                    id: self.curve(&restored.curve, &restored.vertices, owner),
                    is_backwards: restored.is_backwards,
                };
            }
            (Piece::Polygon(rings), _) => self.polygon(rings, owner),
            (Piece::Rings(rings), _) => self.polygon_of_rings(rings, owner),
        };
        Member::forwards(id)
    }

    fn located(&mut self, code: &ObjectCode, point: Vertex, owner: Owner<'_>) -> Id {
        let module = self.module(code);
        let id = module.start(code);
        module.addresses(b"SADR", &[point]);
        point_to_attributes(module, owner);
        point_to_looks(module, owner);
        id
    }

    /// Writes a second point that shows a direction to within a twentieth of a degree.
    fn orient(&mut self, code: &ObjectCode, tag: &Tag, from: Vertex, degrees: Option<f64>) {
        let Some(degrees) = degrees else {
            return;
        };
        let precision = &self.encoding.precision;
        let (sin, cos) = degrees.to_radians().sin_cos();
        let to = from + Vertex::new(cos, sin) * (1000.0 * precision.step());
        if precision.holds(to) {
            self.module(code).addresses(tag, &[to]);
        }
    }

    fn point(&mut self, code: &ObjectCode, point: Vertex, owner: Owner<'_>) -> Id {
        let id = self.located(code, point, owner);
        let angle = owner.looks.and_then(|looks| looks.symbol_angle);
        self.orient(code, b"SSAD", point, angle);
        id
    }

    fn label(&mut self, point: Vertex, label: &Label, owner: Owner<'_>) -> Id {
        let id = self.located(b"NL", point, owner);
        self.orient(b"NL", b"OSAD", point, label.angle);
        let column = label.field.map_or(LABEL_TEXT, |field| &owner.labels[field]);
        let pointer = owner.attributes.map(|record| (record, column.as_bytes()));
        self.module(b"NL").pointers(b"PAID", pointer);
        id
    }

    fn line(&mut self, code: &ObjectCode, line: &[Vertex], owner: Owner<'_>) -> Id {
        let module = self.module(code);
        let id = module.start(code);
        point_to_attributes(module, owner);
        module.addresses(b"SADR", line);
        point_to_looks(module, owner);
        id
    }

    /// AC only runs counter-clockwise. An arc too flat to have its centre on the grid is a line of three points.
    fn arc(&mut self, [start, middle, end]: [Vertex; 3], owner: Owner<'_>) -> Member {
        let arc = CircularArc::through(start, middle, end);
        let Some(arc) = arc.filter(|arc| self.encoding.precision.holds(arc.centre)) else {
            return Member::forwards(self.line(b"LS", &[start, middle, end], owner));
        };
        let is_backwards = arc.sweep < 0.0;
        let mut curve = Curve {
            code: *b"AC",
            order: None,
            points: vec![arc.centre, start, end],
        };
        let id = if is_backwards {
            curve.points.swap(1, 2);
            self.curve(&curve, &[middle], owner.shared())
        } else {
            self.curve(&curve, &[middle], owner)
        };
        Member { id, is_backwards }
    }

    /// `through` is points of a circle or an ellipse that its definition could not give back exactly.
    fn curve(&mut self, curve: &Curve, through: &[Vertex], owner: Owner<'_>) -> Id {
        let order = curve.order.map_or(String::new(), |order| order.to_string());
        let module = self.module(&curve.code);
        let id =
            module.start(&[&curve.code[..], b"PLANAR", &[UNIT_END], order.as_bytes()].concat());
        match &curve.code {
            b"AC" => module.addresses(b"ARAD", &curve.points),
            b"AE" => {
                module.addresses(b"ARAD", &curve.points[..3]);
                module.addresses(b"ELAD", &curve.points[3..]);
            }
            _ => module.addresses(b"CADR", &curve.points),
        }
        if !through.is_empty() {
            module.addresses(b"CADR", through);
        }
        point_to_attributes(module, owner);
        point_to_looks(module, owner);
        id
    }

    fn polygon(&mut self, rings: &Polygon, owner: Owner<'_>) -> Id {
        if self.is_set_aside.next().unwrap_or(true) {
            let ring = |vertices: &Vec<Vertex>| vec![Piece::Line(vertices.clone())];
            return self.polygon_of_rings(&rings.iter().map(ring).collect::<Vec<_>>(), owner);
        }
        let module = self.module(b"PC");
        let id = module.start(b"PC");
        point_to_attributes(module, owner);
        point_to_looks(module, owner);
        id
    }

    fn polygon_of_rings(&mut self, rings: &[Vec<Piece>], owner: Owner<'_>) -> Id {
        let polygon = self.module(b"PG").next_id();
        let ring_ids: Vec<Id> = rings.iter().map(|ring| self.ring(ring, polygon)).collect();
        let module = self.module(b"PG");
        module.start(b"PG");
        point_to_attributes(module, owner);
        module.ids(b"RFID", &ring_ids);
        point_to_looks(module, owner);
        polygon
    }

    fn ring(&mut self, pieces: &[Piece], polygon: Id) -> Id {
        let mut members = Vec::new();
        for piece in pieces {
            let Piece::Line(line) = piece else {
                members.push(self.piece(piece, &Role::Plain, Owner::default()));
                continue;
            };
            self.needs_version_2 |= line.len() > self.encoding.max_addresses();
            for stretch in stretches(line, self.encoding.max_addresses()) {
                let id = self.line(b"LS", stretch, Owner::default());
                members.push(Member::forwards(id));
            }
        }
        let is_arc = |member: &&Member| member.id.module.starts_with(b"A");
        let code = match members.iter().filter(is_arc).count() {
            0 => b"RS",
            arcs if arcs == members.len() => b"RA",
            _ => b"RM",
        };
        let module = self.module(code);
        let id = module.start(code);
        module.pointers(b"LAID", members.iter().map(Member::pointer));
        module.ids(b"PLID", &[polygon]);
        id
    }
}

impl Owner<'_> {
    fn shared(self) -> Self {
        Self {
            is_shared: true,
            ..self
        }
    }
}

fn add_node(nodes: &mut ModuleWriter<'_>, at: Vertex) -> Id {
    let id = nodes.start(b"NO");
    nodes.addresses(b"SADR", &[at]);
    id
}

/// Also notes the link for CATX.
fn point_to_attributes(module: &mut ModuleWriter<'_>, owner: Owner<'_>) {
    let Some(record) = owner.attributes else {
        return;
    };
    module.ids(b"ATID", &[record]);
    let link = (module.summary.attributes).get_or_insert_with(|| AttributeLink {
        module: shown(&record.module).to_owned(),
        is_shared: false,
    });
    link.is_shared |= owner.is_shared;
}

fn point_to_looks(module: &mut ModuleWriter<'_>, owner: Owner<'_>) {
    if let Some(looks) = owner.looks {
        module.ids(b"RPID", &looks.records);
    }
}
