//! The data dictionary: that there is one, that it is whole, and its authorities (§4.1, §4.10 to §4.12).

use foldhash::HashSet;

use super::modules::is_external;
use super::report::Report;
use crate::diag::{Code, Message, message};
use crate::sdts::profile::{PRIMARY, SECONDARY, is_dictionary, tag_of_type};
use crate::sdts::transfer::{Transfer, attributes};

pub(super) fn check(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    // At this level every term is one of Part 2, which defines it.
    let has_only_standard_terms = transfer.first_word(b"IDEN", "FTLV") == "1";
    let must_define = !has_only_standard_terms
        && !is_external(transfer, b"DDDF")
        && !transfer.may_have_lost(b"DDDF");
    let has_definitions = transfer.modules_of(b"DDDF").next().is_some();
    if must_define && !has_definitions {
        let message = message!(
            "there is no DDDF module and no external dictionary to define the attributes; add either (§4.1a)"
        );
        report.on_transfer(Code::WRONG_MODULE_COUNT, message);
    }
    coverage(transfer, must_define && has_definitions, report);
    external_entries(transfer, report);
    let modules = [b"DDSH", b"DDOM", b"DDDF"].into_iter();
    for (at, record) in modules.flat_map(|tag| transfer.records_of(tag)) {
        for label in ["AUTH", "EUTH"] {
            let authority = transfer.text(record, label);
            if let Some((code, text)) = authority_breach(&authority, has_only_standard_terms) {
                report.on_record(at, code, text);
            }
        }
    }
}

/// Whether it is `SDTS-` and the code of a country.
fn is_standard(authority: &str) -> bool {
    let country = authority.strip_prefix("SDTS-").unwrap_or("");
    country.len() == 3 && country.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn authority_breach(authority: &str, must_be_standard: bool) -> Option<(Code, Message)> {
    if authority.chars().count() > 8 || authority.contains(char::is_control) {
        let text = message!(
            "has an authority that is not 8 graphic characters or fewer; shorten it (§4.10 to §4.12)"
        );
        return Some((Code::AUTHORITY_TOO_LONG, text));
    }
    let claims_standard = must_be_standard || authority.starts_with("SDTS");
    if claims_standard && !authority.is_empty() && !is_standard(authority) {
        let text = message!(
            "has the authority {authority} for a standard term; write SDTS-USA, or SDTS- and the three letters of another country (§4.10)",
            authority
        );
        return Some((Code::WRONG_AUTHORITY, text));
    }
    None
}

fn external_entries(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    for (at, record) in transfer.records_of(b"CATD") {
        let has = |label| !transfer.text(record, label).is_empty();
        let tag = tag_of_type(&transfer.text(record, "TYPE"));
        let is_apart =
            transfer.word(record, "EXTR") == "Y" && tag.as_ref().is_some_and(is_dictionary);
        if is_apart && !(has("FILE") || has("VOLM") || has("MVER") || has("COMT")) {
            let text = message!(
                "must say which external dictionary it means, in FILE, VOLM, MVER or COMT (§4.1b)"
            );
            report.on_record(at, Code::MANDATORY_ITEM_MISSING, text);
        }
    }
}

/// Each column of each attribute module has its schema, and its definition.
fn coverage(transfer: &Transfer<'_>, must_define: bool, report: &mut Report<'_, '_>) {
    let must_describe =
        transfer.modules_of(b"DDSH").next().is_some() && !transfer.may_have_lost(b"DDSH");
    let definitions = transfer.records_of(b"DDDF");
    let mut defined: HashSet<String> = definitions
        .map(|(_, it)| transfer.word(it, "EALB"))
        .collect();
    let mut described = HashSet::default();
    for (_, record) in transfer.records_of(b"DDSH") {
        let [module, label, authority] =
            ["NAME", "ATLB", "AUTH"].map(|it| transfer.word(record, it));
        if is_standard(&authority) {
            defined.insert(label.clone());
        }
        described.insert([module, label]);
    }
    for index in transfer
        .indices_of(&PRIMARY)
        .chain(transfer.indices_of(&SECONDARY))
    {
        let module = &transfer.modules[index];
        for label in attributes::definition(transfer, index)
            .iter()
            .flat_map(|it| &it.labels)
        {
            let key = [module.name.clone(), label.to_ascii_uppercase()];
            let lacking = if must_describe && !described.contains(&key) {
                "DDSH"
            } else if must_define && !defined.contains(&key[1]) {
                "DDDF"
            } else {
                continue;
            };
            let message = message!(
                "{lacking} has no record for the attribute {label} of {name}; add one (§4.1a)",
                lacking,
                label,
                name = module.name
            );
            report.on_module(module, Code::ATTRIBUTE_NOT_IN_DICTIONARY, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standard_authority_names_its_country() {
        let code = |name, is_level_1| authority_breach(name, is_level_1).map(|(code, _)| code.id);
        assert_eq!(code("SDTS-FRA", true), None);
        assert_eq!(code("USGS/NMD", false), None);
        assert_eq!(code("USGS/NMD", true), Some("P026"));
        assert_eq!(code("SDTS-US", false), Some("P026"));
        assert_eq!(code("NINE CHAR", false), Some("P016"));
    }
}
