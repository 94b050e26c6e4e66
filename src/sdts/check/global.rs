//! What the global modules must say (§3.3, §4.6 to §4.8).

use super::report::Report;
use crate::diag::{Code, message};
use crate::sdts::profile::{COMPOSITE, IDENTIFICATION, LINE};
use crate::sdts::transfer::{Address, Transfer};

pub(super) fn check(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    for (at, record) in transfer.records_of(b"IDEN") {
        for (label, wanted) in IDENTIFICATION {
            if transfer.text(record, label) != wanted {
                let text = message!("must have {label} \"{wanted}\" (§4.6.1)", label, wanted);
                report.on_record(at, Code::WRONG_PROFILE_ID, text);
            }
        }
        conformance(transfer, at, report);
    }
    for at in transfer.addresses_of(b"XREF") {
        external_reference(transfer, at, report);
    }
    for at in transfer.addresses_of(b"IREF") {
        encoding(transfer, at, report);
        axis_labels(transfer, at, report);
    }
    indices(transfer, report);
}

/// An empty subfield is for another rule to report.
fn one_of(
    transfer: &Transfer<'_>,
    at: Address,
    label: &str,
    allowed: &[&str],
    report: &mut Report<'_, '_>,
) {
    let value = transfer.word(transfer.record(at), label);
    if !value.is_empty() && !allowed.contains(&value.as_str()) {
        let text = message!(
            "has {label} {value}, where this transfer allows only {allowed} (§1.3.1b)",
            label,
            value,
            allowed = allowed.join(", ")
        );
        report.on_record(at, Code::WRONG_VALUE, text);
    }
}

fn conformance(transfer: &Transfer<'_>, at: Address, report: &mut Report<'_, '_>) {
    let yes_if = |has: bool| -> &[&str] { if has { &["Y"] } else { &["Y", "N"] } };
    let has_line = |code| {
        transfer
            .addresses_of(&LINE)
            .any(|at| transfer.code(at) == code)
    };
    let has_composites = transfer.addresses_of(&COMPOSITE).next().is_some();
    for (label, allowed) in [
        ("FFYN", yes_if(has_composites)),
        ("VGYN", yes_if(has_line(b"LS"))),
        ("GTYN", yes_if(has_line(b"LE"))),
        ("RCYN", &["N"]),
        ("EXSP", &["1", "2", "3"]),
        ("FTLV", &["1", "2", "3", "4"]),
    ] {
        one_of(transfer, at, label, allowed, report);
    }
}

fn external_reference(transfer: &Transfer<'_>, at: Address, report: &mut Report<'_, '_>) {
    let record = transfer.record(at);
    let system = transfer.word(record, "RSNM");
    match system.as_str() {
        "UTM" | "UPS" | "SPCS" if transfer.text(record, "ZONE").is_empty() => {
            let text = message!("must have a ZONE for the system {system} (§1.3.1a)", system);
            report.on_record(at, Code::MANDATORY_ITEM_MISSING, text);
        }
        "GEO" | "UTM" | "UPS" | "SPCS" | "OTHER" => {}
        _ => {
            let text = message!("must have RSNM GEO, SPCS, UTM, UPS or OTHER (§4.8)");
            report.on_record(at, Code::WRONG_SYSTEM_NAME, text);
        }
    }
}

fn encoding(transfer: &Transfer<'_>, at: Address, report: &mut Report<'_, '_>) {
    let word = |label| transfer.word(transfer.record(at), label);
    if word("HFMT") != "BI32" || !matches!(word("VFMT").as_str(), "" | "BI32") {
        let text = message!("must store coordinates as BI32 (§3.3.1)");
        report.on_record(at, Code::NOT_BI32, text);
    }
    one_of(transfer, at, "SATP", &["2-TUPLE", "3-TUPLE"], report);
}

fn axis_labels(transfer: &Transfer<'_>, at: Address, report: &mut Report<'_, '_>) {
    const DEGREES: [&str; 2] = ["LONGITUDE", "LATITUDE"];
    const PROJECTED: [&str; 2] = ["EASTING", "NORTHING"];
    let [x, y] = ["XLBL", "YLBL"].map(|label| transfer.word(transfer.record(at), label));
    let wanted = match (transfer.first_word(b"XREF", "RSNM").as_str(), x.as_str()) {
        ("GEO", _) => DEGREES,
        ("UTM" | "UPS" | "SPCS", _) => PROJECTED,
        // A system that SDTS has no name for may still be tied to the earth.
        (_, "LONGITUDE") => DEGREES,
        (_, "EASTING") => PROJECTED,
        // The draft gives no label for Y here.
        (_, "OTHER") if y == PROJECTED[1] => return,
        _ => ["OTHER", "OTHER"],
    };
    for (label, found, wanted) in [("XLBL", x, wanted[0]), ("YLBL", y, wanted[1])] {
        if found != wanted {
            let text = message!(
                "has {label} \"{found}\", and must have {wanted} (§4.7)",
                label,
                found,
                wanted
            );
            report.on_record(at, Code::WRONG_AXIS_LABEL, text);
        }
    }
}

/// Graphic records name their colour and their font by a bare id.
fn indices(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    let graphics = [b"TEXT", b"LNRP", b"SYRP", b"AFIL"].into_iter();
    for (at, record) in graphics.flat_map(|tag| transfer.records_of(tag)) {
        for (label, tag) in [("CLDX", b"CLRX"), ("FTDX", b"FONT")] {
            let id = record.get(label).and_then(|id| id.integer()).unwrap_or(0);
            let exists = transfer
                .modules_of(tag)
                .any(|it| !it.rows_named(id).is_empty());
            if id > 0 && !exists && !transfer.may_have_lost(tag) {
                let text = message!(
                    "has {label} {id}, which no index module has (§1.3.1b)",
                    label,
                    id
                );
                report.on_record(at, Code::WRONG_VALUE, text);
            }
        }
    }
}
