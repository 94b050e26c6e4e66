//! Which modules a transfer has, and how they and their files are named (§3.1, §3.6, §4.9, Table 3).

use foldhash::HashSet;

use super::report::Report;
use crate::diag::{Code, message};
use crate::iso8211::Tag;
use crate::sdts::names::{is_path, prefix_of};
use crate::sdts::profile::{
    LINE, POINT, POLYGON, QUALITY, is_dictionary, is_object, shown, tag_of, tag_of_type, type_name,
};
use crate::sdts::transfer::{Module, Transfer};

/// The modules of which there is exactly one, besides those of quality.
const SINGLE: [&Tag; 5] = [b"IDEN", b"CATD", b"CATX", b"XREF", b"STAT"];

pub(super) fn check(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    counts(transfer, report);
    layers(transfer, report);
    for module in transfer.modules.iter().filter(|module| !module.is_external) {
        name(transfer, module, report);
    }
    catalog(transfer, report);
    cross_references(transfer, report);
    statistics(transfer, report);
}

/// Whether the catalog says that a module of this type is shipped apart.
pub(super) fn is_external(transfer: &Transfer<'_>, tag: &Tag) -> bool {
    transfer.records_of(b"CATD").any(|(_, record)| {
        transfer.word(record, "EXTR") == "Y"
            && tag_of_type(&transfer.text(record, "TYPE")) == Some(*tag)
    })
}

fn own_count(transfer: &Transfer<'_>, tag: &Tag) -> usize {
    transfer
        .modules_of(tag)
        .filter(|it| !it.is_external)
        .count()
}

fn counts(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    let single = SINGLE.into_iter().chain(&QUALITY).map(|tag| (tag, 1..=1));
    let several = [b"IREF", b"DDOM", b"DDSH"].map(|tag| (tag, 1..=usize::MAX));
    for (tag, allowed) in single.chain(several).chain([(b"CATS", 0..=0)]) {
        let count = own_count(transfer, tag);
        let name = shown(tag);
        let is_excused =
            || transfer.may_have_lost(tag) || (tag == b"DDOM" && is_external(transfer, tag));
        if count > *allowed.end() {
            let message = message!(
                "there are {count} {name} modules; that is too many (Table 3)",
                count,
                name
            );
            report.on_transfer(Code::WRONG_MODULE_COUNT, message);
        } else if count < *allowed.start() && !is_excused() {
            let message = message!("there is no {name} module; add one (Table 3)", name);
            report.on_transfer(Code::WRONG_MODULE_COUNT, message);
        }
    }
}

/// Nothing says which modules make a layer, but each layer has one universe, one NE module and one LE module.
fn layers(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    let mut planes = HashSet::default();
    for universe in transfer
        .addresses_of(&POLYGON)
        .filter(|&at| transfer.code(at) == b"PW")
    {
        planes.insert(universe.module);
        if transfer.entry(universe).id != 1 {
            let text = message!("is the universe polygon, so its RCID must be 1 (§4.4.1)");
            report.on_record(universe, Code::MISPLACED_UNIVERSE, text);
        }
    }
    if planes.is_empty() && !transfer.may_have_lost(&POLYGON) {
        let message = message!("there is no universe polygon; add a PW as record 1 (§4.4.1)");
        report.on_transfer(Code::MISPLACED_UNIVERSE, message);
    }
    let knows_layers = !planes.is_empty() && !transfer.may_have_lost(&POLYGON);
    for (tag, code) in [(POINT, "NE"), (LINE, "LE"), (POLYGON, "PC")] {
        let modules = transfer.modules_of(&tag);
        let count = modules.filter(|it| it.name.starts_with(code)).count();
        // Table 3 lets the universe have a module of its own, and then makes PC optional.
        let is_short = count < planes.len().max(1) && tag != POLYGON;
        let is_over = knows_layers && count > planes.len();
        if (is_short || is_over) && !transfer.may_have_lost(&tag) {
            let message = message!(
                "there are {count} {code} modules for {layers} universe polygons; each layer must have one of each, even empty (§3.6)",
                count,
                code,
                layers = planes.len()
            );
            report.on_transfer(Code::WRONG_MODULE_COUNT, message);
        }
    }
}

fn name(transfer: &Transfer<'_>, module: &Module<'_>, report: &mut Report<'_, '_>) {
    let name = module.name.as_str();
    let tag = shown(&module.tag);
    if type_name(&module.tag).is_empty() {
        let message = message!(
            "{name} is of type {tag}, which the profile does not permit; remove it (Table 3)",
            name,
            tag
        );
        return report.on_module(module, Code::WRONG_MODULE_COUNT, message);
    }
    let is_well_formed = name.len() == 4 && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if !is_well_formed || !suits_its_type(transfer, module) {
        let message = message!(
            "{name} is not a name for a module of type {tag}; rename it (§3.1)",
            name,
            tag
        );
        report.on_module(module, Code::WRONG_MODULE_NAME, message);
    }
}

/// The name has four ASCII characters.
fn suits_its_type(transfer: &Transfer<'_>, module: &Module<'_>) -> bool {
    let name = module.name.as_str();
    let standard_names: &[&str] = match &module.tag {
        tag if is_object(tag) => {
            return name.as_bytes().first_chunk().and_then(tag_of) == Some(*tag);
        }
        b"ATPR" => return name.starts_with('A'),
        b"ATSC" => return name.starts_with('B'),
        b"CLRX" => &["CLRX", "COLX"],
        b"SYRP" => &["SYRP", "SYMB"],
        tag => &[shown(tag)],
    };
    let is_numbered = name.ends_with(|last: char| last.is_ascii_digit())
        && standard_names.iter().any(|it| it.starts_with(&name[..3]));
    let is_standard = standard_names.contains(&name);
    let must_be_numbered =
        is_dictionary(&module.tag) || matches!(&module.tag, b"IREF" | b"SCUR" | b"SPDM");
    if SINGLE.contains(&&module.tag) {
        is_standard
    } else if must_be_numbered && own_count(transfer, &module.tag) > 1 {
        is_numbered
    } else {
        is_standard || is_numbered
    }
}

fn catalog(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    let mut first_prefix = None;
    for (at, record) in transfer.records_of(b"CATD") {
        let [name, file, volume, kind] =
            ["NAME", "FILE", "VOLM", "TYPE"].map(|it| transfer.text(record, it));
        if is_path(&file) || !(volume.is_empty() || volume.contains("://")) {
            let text = message!(
                "must have a bare file name in FILE, and nothing but a URL in VOLM (§4.9)"
            );
            report.on_record(at, Code::PATH_IN_CATALOG, text);
            continue;
        }
        if transfer.word(record, "EXTR") == "Y" {
            continue;
        }
        if name.contains(char::is_lowercase) {
            let text = message!("names {name}; module names are in upper case (§3.1)", name);
            report.on_record(at, Code::WRONG_MODULE_NAME, text);
        }
        let own_prefix = prefix_of(&file).unwrap_or("").to_ascii_uppercase();
        let prefix: &String = first_prefix.get_or_insert(own_prefix);
        if prefix.len() != 4 || file != format!("{prefix}{}.DDF", name.to_ascii_uppercase()) {
            let text = message!(
                "has FILE \"{file}\"; that must be the transfer's four characters, then {name}.DDF, in upper case (§1.3.1e)",
                file,
                name
            );
            report.on_record(at, Code::WRONG_FILE_NAME, text);
        }
        let module = transfer
            .index_of(&name)
            .map(|index| &transfer.modules[index]);
        if let Some((module, stated)) = module.zip(tag_of_type(&kind))
            && stated != module.tag
        {
            let text = message!(
                "says that {name} is of TYPE \"{kind}\", but its records are {tag} (§1.3.1b)",
                name,
                kind,
                tag = shown(&module.tag)
            );
            report.on_record(at, Code::WRONG_VALUE, text);
        }
    }
}

fn cross_references(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    for (at, record) in transfer.records_of(b"CATX") {
        for label in ["NAM1", "NAM2"] {
            let name = transfer.word(record, label);
            let is_listed = transfer.index_of(&name).is_some() || transfer.is_absent(&name);
            if !is_listed && !name.is_empty() && !name.contains(['*', '?']) {
                let text = message!(
                    "has {label} {name}, a module that the transfer lacks (§1.3.1b)",
                    label,
                    name
                );
                report.on_record(at, Code::WRONG_VALUE, text);
            }
        }
    }
}

fn statistics(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    let mut counted = HashSet::default();
    for (at, record) in transfer.records_of(b"STAT") {
        let index = transfer.index_of(&transfer.word(record, "MNRF"));
        let module = index.map(|index| &transfer.modules[index]);
        let Some(module) = module.filter(|module| module.is_whole) else {
            continue;
        };
        counted.insert(&module.name);
        let is_stated = |label, count: usize| {
            record.get(label).and_then(|count| count.integer()) == Some(count as i64)
        };
        let records = module.file.len();
        let addresses = address_count(module);
        if !is_stated("NREC", records) || (is_object(&module.tag) && !is_stated("NSAD", addresses))
        {
            let text = message!(
                "must count {records} records and {addresses} spatial addresses in {name} (§1.3.1b)",
                records,
                addresses,
                name = module.name
            );
            report.on_record(at, Code::WRONG_STATISTICS, text);
        }
    }
    let Some(statistics) = transfer.modules_of(b"STAT").find(|module| module.is_whole) else {
        return;
    };
    for module in &transfer.modules {
        if module.is_whole && !module.is_external && !counted.contains(&module.name) {
            let message = message!(
                "STAT has no record for {name}; add one (§1.3.1b)",
                name = module.name
            );
            report.on_module(statistics, Code::WRONG_STATISTICS, message);
        }
    }
}

fn address_count(module: &Module<'_>) -> usize {
    let fields = module.file.records().flat_map(|record| record.fields());
    fields
        .filter(|field| !field.data.is_empty() && field.definition.column("X").is_some())
        .flat_map(|field| field.subfields())
        .filter(|subfield| subfield.column == 0)
        .count()
}
