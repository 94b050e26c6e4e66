//! Transfer conformance (§1.3.1), and the structure and topology that any profile has.

mod profile;
mod topology;

use super::layers::Shapes;
use super::profile::{
    ARC, COMPOSITE, LINE, POINT, POLYGON, PRIMARY, RING, SECONDARY, is_object, shown,
};
use super::transfer::setting::Setting;
use super::transfer::{Address, Transfer};
use crate::diag::{Code, Finding, Findings};
use crate::iso8211::Tag;

pub(crate) fn run(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &Shapes,
    findings: &mut Findings,
) {
    if setting.is_cadd {
        profile::check(transfer, findings);
    } else {
        let name = transfer
            .records_of(b"IDEN")
            .next()
            .map(|(_, record)| transfer.text(record, "PRID"))
            .unwrap_or_default();
        let message = format!(
            "the profile is \"{name}\", not CADD, so only structure and topology are checked (§4.6.1)"
        );
        findings.push(Finding::new(Code::OTHER_PROFILE, message).in_file(transfer.catalog_label));
    }
    for module in (0..transfer.modules.len()).filter(|&module| transfer.modules[module].is_whole) {
        let mut pairs = transfer
            .addresses_in(module)
            .zip(transfer.addresses_in(module).skip(1));
        if let Some((at, _)) = pairs.find(|&(one, next)| {
            transfer.entry(one).id != 0 && transfer.entry(one).rank > transfer.entry(next).rank
        }) {
            findings.push(transfer.finding(
                at,
                Code::RECORDS_OUT_OF_ORDER,
                "comes after a higher RCID; sort the module (§3.2a)",
            ));
        }
        if is_object(&transfer.modules[module].tag) {
            transfer
                .addresses_in(module)
                .for_each(|at| pointer_kinds(transfer, at, findings));
        }
    }
    topology::check(transfer, shapes, findings);
}

fn pointer_kinds(transfer: &Transfer<'_>, at: Address, findings: &mut Findings) {
    for pointer in &transfer.modules[at.module].pointers[transfer.entry(at).pointers.clone()] {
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
        if let Some(target) = pointer
            .targets()
            .next()
            .filter(|&target| !kinds.contains(transfer.tag(target)))
        {
            let (tag, target, kind) = (
                shown(&pointer.tag),
                transfer.name_of(target),
                shown(&kinds[0]),
            );
            findings.push(transfer.finding(
                at,
                Code::WRONG_POINTER_TARGET,
                &format!("has {tag} {target}; it must point to a module such as {kind} (§1.3.1b)"),
            ));
        }
    }
}
