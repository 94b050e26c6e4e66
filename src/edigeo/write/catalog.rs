//! The DIC and SCD files (§4.4, §4.5), from the standard's tables and whatever the source adds to them.

use std::collections::BTreeSet;

use super::plan::{Class, Plan};
use crate::edigeo::fields::{LABELS, WORDS};
use crate::edigeo::record::writer::Writer;
use crate::edigeo::standard::{
    self, LABEL_CLASS, LABEL_RELATION, Nature, RELATIONS, attribute_id, is_label_attribute,
};
use crate::storage::File;

pub(crate) const SCHEMA: &str = "SeSD";
pub(crate) const DICTIONARY: &str = "SeNM";

pub(crate) const NODE: &str = "ID_S_PRI_NOD";
pub(crate) const ARC: &str = "ID_S_PRI_ARC";
pub(crate) const FACE: &str = "ID_S_PRI_FAC";
pub(crate) const LEFT_FACE: &str = "ID_S_RCO_FAC_GCHE";
pub(crate) const RIGHT_FACE: &str = "ID_S_RCO_FAC_DRTE";
pub(crate) const FIRST_NODE: &str = "ID_S_RCO_NOD_INI";
pub(crate) const LAST_NODE: &str = "ID_S_RCO_NOD_FIN";

/// The type of descriptor, and the SCD's id, of what objects of this nature are made of.
pub(crate) fn primitive_of(nature: Nature) -> (&'static str, &'static str) {
    match nature {
        Nature::Line => ("PAR", ARC),
        Nature::Area => ("PFE", FACE),
        _ => ("PNO", NODE),
    }
}

pub(crate) fn construction_id(class: &Class) -> String {
    format!("ID_S_RCO_{}", class.id().trim_start_matches("ID_S_OBJ_"))
}

pub(crate) fn write(plan: &Plan, lot: &str) -> [File; 2] {
    [dictionary(plan, lot), schema(plan, lot)].map(Writer::finish)
}

fn dictionary<'l>(plan: &Plan, lot: &'l str) -> Writer<'l> {
    let mut file = Writer::new(format!("{lot}SE.DIC"), lot);
    let define = |file: &mut Writer<'_>, code: &str, definition: &str, is_standard: bool| {
        file.put("LABSA", code)
            .text("DEFST", if is_standard { "" } else { definition });
        file.text("ORIST", if is_standard { "CNIG" } else { "Autre" });
    };
    let mut codes = BTreeSet::new();
    for class in plan
        .classes
        .iter()
        .filter(|class| codes.insert(&class.code))
    {
        define(
            file.descriptor("DID", &format!("ID_N_OBJ_{}", class.code)),
            &class.code,
            &class.name,
            class.standard.is_some(),
        );
    }
    for (code, attribute) in &plan.attributes {
        define(
            file.descriptor("DIA", &format!("ID_N_ATT_{code}")),
            code,
            code,
            standard::Attribute::coded(code).is_some(),
        );
        let is_general =
            is_label_attribute(code) || ["IDU", "SUPF", "DIS", "INP"].contains(&code.as_str());
        file.put("CATSA", if is_general { "G" } else { "P" })
            .put("TYPSA", [attribute.format]);
        file.text("UNIST", if code == "SUPF" { "m2" } else { "" })
            .count("AVCSN", attribute.codes.len());
        for (value, meaning) in &attribute.codes {
            file.put("AVLSA", value).text("AVDST", meaning);
        }
    }
    for (code, definition) in [("IWW", ""), ("APP", "APPARTIENT A")] {
        file.descriptor("DIR", &format!("ID_N_REL_{code}"))
            .put("LABSA", code)
            .text("DEFST", definition);
        file.text("ORIST", "CNIG").put("CATSA", "G");
    }
    file
}

/// The end of a relation's descriptor. Each member is a type, an id, and how many a link has, or 0 for any number.
fn members(file: &mut Writer<'_>, [least, most]: [usize; 2], members: &[(&str, String, usize)]) {
    file.count("CA1SN", least)
        .count("CA2SN", most)
        .count("SCCSN", members.len());
    for (kind, id, count) in members {
        file.pointer("SCPCP", SCHEMA, kind, id)
            .count("OCCSN", *count);
    }
    file.count("AACSN", 0).count("QACSN", 0);
}

fn schema<'l>(plan: &Plan, lot: &'l str) -> Writer<'l> {
    let mut file = Writer::new(format!("{lot}SE.SCD"), lot);
    for class in &plan.classes {
        let mut attributes: Vec<String> = class
            .attributes
            .iter()
            .map(|code| attribute_id(code))
            .collect();
        // This is the order of published lots, and so of the fields in GDAL's own driver.
        if class.name != LABELS {
            attributes.sort();
        }
        file.descriptor("OBJ", &class.id()).pointer(
            "DIPCP",
            DICTIONARY,
            "DID",
            &format!("ID_N_OBJ_{}", class.code),
        );
        file.put("KNDSA", class.nature.code())
            .count("AACSN", attributes.len());
        attributes
            .iter()
            .fold(&mut file, |file, id| {
                file.pointer("AAPCP", SCHEMA, "ATT", id)
            })
            .count("QACSN", 0);
    }
    for id in [NODE, ARC, FACE] {
        file.descriptor("PGE", id)
            .put("KNDSA", &id[id.len() - 3..])
            .count("AACSN", 0)
            .count("QACSN", 0);
    }
    for (code, attribute) in &plan.attributes {
        file.descriptor("ATT", &attribute_id(code)).pointer(
            "DIPCP",
            DICTIONARY,
            "DIA",
            &format!("ID_N_ATT_{code}"),
        );
        file.count("CANSN", attribute.length);
        if attribute.format == b'R' {
            file.count("CADSN", 6);
        }
        let nature = if attribute.format == b'P' { 'C' } else { 'S' };
        let [least, most] =
            ["AV1", "AV2"].map(|name| format!("{name}{nature}{}", char::from(attribute.format)));
        file.empty(&["UNIST", &least, &most]);
    }
    semantic_relations(plan, &mut file);
    for class in &plan.classes {
        file.descriptor("REL", &construction_id(class)).put(
            "KNDSA",
            if class.nature == Nature::Line {
                "IDR"
            } else {
                "IDB"
            },
        );
        members(
            &mut file,
            [1, 0],
            &[
                ("OBJ", class.id(), 1),
                ("PGE", primitive_of(class.nature).1.to_owned(), 0),
            ],
        );
    }
    for (id, kind, other, count) in [
        (LEFT_FACE, "LPO", FACE, 0),
        (RIGHT_FACE, "RPO", FACE, 0),
        (FIRST_NODE, "IND", NODE, 1),
        (LAST_NODE, "FND", NODE, 1),
    ] {
        file.descriptor("REL", id).put("KNDSA", kind);
        members(
            &mut file,
            [0, count],
            &[("PGE", ARC.to_owned(), 0), ("PGE", other.to_owned(), count)],
        );
    }
    file
}

fn semantic_relations(plan: &Plan, file: &mut Writer<'_>) {
    let named = plan.classes.iter().filter(|class| {
        class
            .attributes
            .iter()
            .any(|code| WORDS.contains(&code.as_str()))
    });
    let mut ends = vec![("OBJ", LABEL_CLASS.to_owned(), 1)];
    ends.extend(named.map(|class| ("OBJ", class.id(), 0)));
    file.descriptor("ASS", LABEL_RELATION)
        .pointer("DIPCP", DICTIONARY, "DIR", "ID_N_REL_IWW");
    members(file, [0, 0], &ends);
    for (number, id) in plan.relations.iter().enumerate() {
        // Children first, then parents.
        let mut ends: BTreeSet<(usize, String)> = BTreeSet::new();
        if let Some(relation) = RELATIONS.get(number) {
            ends.extend(
                relation
                    .children
                    .iter()
                    .map(|child| (0, format!("{child}_id"))),
            );
            ends.insert((1, format!("{}_id", relation.parent)));
        } else {
            let class = |object: usize| plan.classes[plan.objects[object].class].id();
            let links = plan.links.iter().filter(|link| link.relation == number);
            ends.extend(links.flat_map(|link| [(0, class(link.child)), (1, class(link.parent))]));
        }
        file.descriptor("ASS", id)
            .pointer("DIPCP", DICTIONARY, "DIR", "ID_N_REL_APP");
        members(
            file,
            [0, 0],
            &ends
                .into_iter()
                .map(|(count, id)| ("OBJ", id, count))
                .collect::<Vec<_>>(),
        );
    }
}
