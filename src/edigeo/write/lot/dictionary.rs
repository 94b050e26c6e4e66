//! The DIC file (§4.4): the standard's definitions, and whatever the lot's objects add to them.

use std::collections::{BTreeMap, BTreeSet};

use crate::edigeo::record::writer::Writer;
use crate::edigeo::write::catalog::Attribute;
use crate::edigeo::write::plan::{Plan, Sheet};
use crate::storage::File;

pub(super) fn write(plan: &Plan<'_>, sheet: &Sheet) -> File {
    let mut file = Writer::new(format!("{}SE.DIC", sheet.lot), &sheet.lot);
    let mut defined = BTreeSet::new();
    for class in &plan.catalog.classes {
        // SYMBLIM and TPOINT have one code.
        if defined.insert(&class.code) {
            file.descriptor("DID", &format!("ID_N_OBJ_{}", class.code));
            define(
                &mut file,
                &class.code,
                &class.name,
                class.standard.is_some(),
            );
        }
    }
    let used = used_codes(plan, sheet);
    for (code, attribute) in &plan.catalog.attributes {
        let standard = attribute.standard;
        let is_general = standard.is_some_and(|standard| standard.is_general);
        let meanings = meanings(attribute, used.get(code.as_str()));
        file.descriptor("DIA", &format!("ID_N_ATT_{code}"));
        define(&mut file, code, code, standard.is_some());
        file.put("CATSA", if is_general { "G" } else { "P" })
            .put("TYPSA", [attribute.format])
            .text("UNIST", standard.map_or("", |standard| standard.unit))
            .count("AVCSN", meanings.len());
        for (value, meaning) in meanings {
            file.put("AVLSA", value).text("AVDST", meaning);
        }
    }
    for (code, definition) in [("IWW", ""), ("APP", "APPARTIENT A")] {
        file.descriptor("DIR", &format!("ID_N_REL_{code}"))
            .put("LABSA", code)
            .text("DEFST", definition)
            .text("ORIST", "CNIG")
            .put("CATSA", "G");
    }
    file.finish()
}

fn define(file: &mut Writer<'_>, code: &str, name: &str, is_standard: bool) {
    file.put("LABSA", code);
    if is_standard {
        file.text("DEFST", "").text("ORIST", "CNIG");
    } else {
        file.text("DEFST", name).text("ORIST", "Autre");
    }
}

/// The values that the lot gives to each attribute with a list of codes.
fn used_codes<'p>(plan: &'p Plan<'_>, sheet: &Sheet) -> BTreeMap<&'p str, BTreeSet<&'p str>> {
    let mut used = BTreeMap::new();
    for (code, attribute) in &plan.catalog.attributes {
        if attribute.has_code_list() {
            used.insert(code.as_str(), BTreeSet::new());
        }
    }
    for &member in &sheet.members {
        for entry in &plan.objects[member].values {
            if let Some(values) = used.get_mut(entry.code) {
                values.insert(entry.text.as_str());
            }
        }
    }
    used
}

/// A code that is in use keeps the meaning that the source gives it: older dictionaries have others.
fn meanings<'a>(
    attribute: &'a Attribute,
    used: Option<&BTreeSet<&'a str>>,
) -> BTreeMap<&'a str, &'a str> {
    let (Some(standard), Some(used)) = (attribute.standard, used) else {
        return BTreeMap::new();
    };
    let mut meanings: BTreeMap<&str, &str> = standard.codes.iter().copied().collect();
    for &(code, meaning) in standard.later_codes {
        if attribute.meanings.contains_key(code) {
            meanings.insert(code, meaning);
        }
    }
    for &code in used {
        let own = attribute.meanings.get(code).map(String::as_str);
        meanings.insert(code, own.or(standard.meaning(code)).unwrap_or(code));
    }
    meanings
}
