//! The SCD file (§4.5), as the administration writes it, with whatever the source adds.

use std::collections::BTreeSet;

use super::{DICTIONARY, SCHEMA};
use crate::edigeo::fields::{LABELS, WORDS};
use crate::edigeo::record::writer::Writer;
use crate::edigeo::standard::{LABEL_CLASS, LABEL_RELATION, Nature, PRIMITIVE_RELATIONS};
use crate::edigeo::write::catalog::{Attribute, Catalog, Class};
use crate::edigeo::write::plan::{Plan, Sheet};
use crate::storage::File;

/// A kind of primitive: the type of its descriptors, and what the SCD calls it.
#[derive(Clone, Copy)]
pub(super) struct Primitive {
    pub descriptor: &'static str,
    pub id: &'static str,
    kind: &'static str,
}

pub(super) const NODE: Primitive = Primitive::new("PNO", "ID_S_PRI_NOD", "NOD");
pub(super) const ARC: Primitive = Primitive::new("PAR", "ID_S_PRI_ARC", "ARC");
pub(super) const FACE: Primitive = Primitive::new("PFE", "ID_S_PRI_FAC", "FAC");

impl Primitive {
    const fn new(descriptor: &'static str, id: &'static str, kind: &'static str) -> Self {
        Self {
            descriptor,
            id,
            kind,
        }
    }

    /// What objects of this nature are made of.
    pub(super) fn of(nature: Nature) -> Self {
        match nature {
            Nature::Line => ARC,
            Nature::Area => FACE,
            _ => NODE,
        }
    }
}

/// The relation between the objects of a class and their primitives.
pub(super) fn construction_id(class: &Class) -> String {
    format!("ID_S_RCO_{}", class.id.trim_start_matches("ID_S_OBJ_"))
}

/// One end of a relation.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    /// How many of it a link has, or 0 for any number.
    count: usize,
    kind: &'static str,
    id: String,
}

impl Member {
    fn class(id: &str, count: usize) -> Self {
        Self {
            count,
            kind: "OBJ",
            id: id.to_owned(),
        }
    }

    fn primitive(id: &str, count: usize) -> Self {
        Self {
            kind: "PGE",
            ..Self::class(id, count)
        }
    }
}

pub(super) fn write(plan: &Plan<'_>, sheet: &Sheet) -> File {
    let catalog = plan.catalog;
    let mut file = Writer::new(format!("{}SE.SCD", sheet.lot), &sheet.lot);
    for class in &catalog.classes {
        write_class(&mut file, class, catalog);
    }
    for primitive in [NODE, ARC, FACE] {
        file.descriptor("PGE", primitive.id)
            .put("KNDSA", primitive.kind)
            .count("AACSN", 0)
            .count("QACSN", 0);
    }
    for (code, attribute) in &catalog.attributes {
        let length = match attribute.standard {
            Some(standard) => standard.length,
            None => longest_value(plan, sheet, code),
        };
        write_attribute(&mut file, code, attribute, length);
    }
    write_label_relation(&mut file, catalog);
    for relation in 0..catalog.relations.len() {
        write_relation(&mut file, plan, sheet, relation);
    }
    write_constructions(&mut file, catalog);
    file.finish()
}

fn write_class(file: &mut Writer<'_>, class: &Class, catalog: &Catalog) {
    let codes = class.attributes.iter();
    let mut ids: Vec<&str> = codes
        .map(|code| catalog.attributes[code].id.as_str())
        .collect();
    // This is the order of published lots, and so of the fields in GDAL's own driver.
    if class.name != LABELS {
        ids.sort_unstable();
    }
    file.descriptor("OBJ", &class.id)
        .pointer(
            "DIPCP",
            DICTIONARY,
            "DID",
            &format!("ID_N_OBJ_{}", class.code),
        )
        .put("KNDSA", class.nature.code())
        .count("AACSN", ids.len());
    for id in ids {
        file.pointer("AAPCP", SCHEMA, "ATT", id);
    }
    file.count("QACSN", 0);
}

fn longest_value(plan: &Plan<'_>, sheet: &Sheet, code: &str) -> usize {
    let values = sheet.members.iter();
    let values = values.filter_map(|&member| plan.objects[member].value(code));
    values.map(|value| value.chars().count()).max().unwrap_or(1)
}

fn write_attribute(file: &mut Writer<'_>, code: &str, attribute: &Attribute, length: usize) {
    const FOREIGN_DECIMALS: usize = 6;
    file.descriptor("ATT", &attribute.id)
        .pointer("DIPCP", DICTIONARY, "DIA", &format!("ID_N_ATT_{code}"))
        .count("CANSN", length);
    if attribute.format == b'R' {
        let decimals = attribute.standard.and_then(|standard| standard.decimals);
        file.count("CADSN", decimals.unwrap_or(FOREIGN_DECIMALS));
    }
    let nature = if attribute.format == b'P' { 'C' } else { 'S' };
    let format = char::from(attribute.format);
    let [min, max] = ["AV1", "AV2"].map(|name| format!("{name}{nature}{format}"));
    file.empty(&["UNIST", &min, &max]);
}

/// The end of a relation's descriptor.
fn write_members(file: &mut Writer<'_>, [min, max]: [usize; 2], members: &[Member]) {
    file.count("CA1SN", min)
        .count("CA2SN", max)
        .count("SCCSN", members.len());
    for member in members {
        file.pointer("SCPCP", SCHEMA, member.kind, &member.id)
            .count("OCCSN", member.count);
    }
    file.count("AACSN", 0).count("QACSN", 0);
}

fn write_label_relation(file: &mut Writer<'_>, catalog: &Catalog) {
    let mut members = vec![Member::class(LABEL_CLASS, 1)];
    for class in &catalog.classes {
        if WORDS.iter().any(|word| class.has_attribute(word)) {
            members.push(Member::class(&class.id, 0));
        }
    }
    file.descriptor("ASS", LABEL_RELATION)
        .pointer("DIPCP", DICTIONARY, "DIR", "ID_N_REL_IWW");
    write_members(file, [0, 0], &members);
}

fn write_relation(file: &mut Writer<'_>, plan: &Plan<'_>, sheet: &Sheet, index: usize) {
    let relation = &plan.catalog.relations[index];
    let member = |name: &str, count| Member::class(&plan.catalog.class(name).id, count);
    let mut max = 0;
    let mut members = Vec::new();
    match relation.standard {
        // The administration declares the one relation of several classes from the parent's side.
        Some(known) if known.children.len() > 1 => {
            max = 1;
            members.push(member(known.parent, 0));
            members.extend(known.children.iter().map(|child| member(child, 1)));
        }
        Some(known) => members = vec![member(known.children[0], 0), member(known.parent, 1)],
        None => members.extend(members_in_use(plan, sheet, index)),
    }
    if !members.is_empty() {
        file.descriptor("ASS", &relation.id)
            .pointer("DIPCP", DICTIONARY, "DIR", "ID_N_REL_APP");
        write_members(file, [0, max], &members);
    }
}

/// Children come before parents.
fn members_in_use(plan: &Plan<'_>, sheet: &Sheet, relation: usize) -> BTreeSet<Member> {
    let mut members = BTreeSet::new();
    for &child in &sheet.members {
        for parent in plan.parents(child, relation) {
            members.insert(Member::class(&plan.objects[child].class.id, 0));
            members.insert(Member::class(&plan.objects[parent].class.id, 1));
        }
    }
    members
}

fn write_constructions(file: &mut Writer<'_>, catalog: &Catalog) {
    for class in &catalog.classes {
        let kind = if class.nature == Nature::Line {
            "IDR"
        } else {
            "IDB"
        };
        let primitive = Member::primitive(Primitive::of(class.nature).id, 0);
        file.descriptor("REL", &construction_id(class))
            .put("KNDSA", kind);
        write_members(file, [1, 0], &[Member::class(&class.id, 1), primitive]);
    }
    for relation in &PRIMITIVE_RELATIONS {
        let [first, second] = relation.members;
        let members = [
            Member::primitive(first, 0),
            Member::primitive(second, relation.max_count),
        ];
        file.descriptor("REL", relation.id)
            .put("KNDSA", relation.kind);
        write_members(file, [0, relation.max_count], &members);
    }
}
