//! Transfer conformance (§1.3.1), and the structure and topology that any profile has.
//!
//! `docs/sdts_conformance.md` gives the rule for each requirement of the profile.

mod attributes;
mod dictionary;
mod fields;
mod global;
mod modules;
mod objects;
mod report;
mod topology;

use super::layers::Shapes;
use super::profile::{
    ARC, COMPOSITE, LINE, POINT, POLYGON, PRIMARY, RING, SECONDARY, is_object, shown,
};
use super::setting::Setting;
use super::transfer::{Address, Transfer};
use crate::diag::{Code, Findings, message};
use crate::iso8211::Tag;
use report::Report;

pub(crate) fn run(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &Shapes,
    findings: &mut Findings,
) {
    let mut report = Report::new(transfer, findings);
    if setting.is_cadd {
        modules::check(transfer, &mut report);
        fields::check(transfer, &mut report);
        global::check(transfer, &mut report);
        dictionary::check(transfer, &mut report);
        attributes::check(transfer, &mut report);
        objects::check(transfer, setting, shapes, &mut report);
    } else {
        let message = message!(
            "the profile is \"{name}\", not CADD, so only structure and topology are checked (§4.6.1)",
            name = transfer.first_word(b"IDEN", "PRID")
        );
        report.on_transfer(Code::OTHER_PROFILE, message);
    }
    for (index, module) in transfer.modules.iter().enumerate() {
        if !module.is_whole {
            continue;
        }
        order_of_records(transfer, index, &mut report);
        if is_object(&module.tag) {
            for at in transfer.addresses_in(index) {
                kinds_of_targets(transfer, at, &mut report);
            }
        }
    }
    topology::check(transfer, shapes, findings);
}

fn order_of_records(transfer: &Transfer<'_>, module: usize, report: &mut Report<'_, '_>) {
    let mut pairs = transfer.modules[module].entries.windows(2);
    if let Some(row) = pairs.position(|pair| pair[0].id != 0 && pair[0].index > pair[1].index) {
        let text = message!("comes after a higher RCID; sort the module (§3.2a)");
        report.on_record(Address { module, row }, Code::RECORDS_OUT_OF_ORDER, text);
    }
}

fn kinds_of_targets(transfer: &Transfer<'_>, at: Address, report: &mut Report<'_, '_>) {
    for pointer in transfer.all_pointers(at) {
        let kinds: &[Tag] = match &pointer.tag {
            b"ATID" => &[PRIMARY],
            b"PAID" => &[PRIMARY, SECONDARY],
            b"SNID" | b"ENID" => &[POINT],
            b"PIDL" | b"PIDR" | b"ARID" | b"PLID" => &[POLYGON],
            b"LAID" | b"CCID" | b"CHID" | b"LNID" => &[LINE, ARC],
            b"RFID" => &[RING],
            b"CPID" => &[COMPOSITE],
            b"RPID" => &[*b"TEXT", *b"LNRP", *b"SYRP", *b"AFIL"],
            _ => continue,
        };
        if let Some(target) = pointer.target()
            && !kinds.contains(transfer.tag(target))
        {
            let text = message!(
                "has {tag} {target}; it must point to a module such as {kind} (§1.3.1b)",
                tag = shown(&pointer.tag),
                target = transfer.name_of(target),
                kind = shown(&kinds[0])
            );
            report.on_record(at, Code::WRONG_POINTER_TARGET, text);
        }
    }
}
