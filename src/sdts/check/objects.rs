//! What each kind of spatial object may and must have (§2.1, §3.3.2, §4.3, §4.4).

use super::report::Report;
use crate::diag::{Code, Message, message};
use crate::sdts::layers::{Shapes, label_column};
use crate::sdts::profile::{ARC, LINE, ObjectCode, POINT, is_object, shown, tag_of};
use crate::sdts::setting::Setting;
use crate::sdts::transfer::{Address, Transfer, attributes};

pub(super) fn check(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &Shapes,
    report: &mut Report<'_, '_>,
) {
    for (index, module) in transfer.modules.iter().enumerate() {
        if !is_object(&module.tag) {
            continue;
        }
        report.on_first(index, Code::OBJECT_NOT_PERMITTED, |at| {
            misplaced(transfer, at)
        });
        report.on_first(index, Code::WRONG_VALUE, |at| unknown_usage(transfer, at));
        if setting.is_geographic && [POINT, LINE, ARC].contains(&module.tag) {
            report.on_first(index, Code::NOT_DEGREES, |at| beyond_the_earth(shapes, at));
        }
        for at in transfer.addresses_in(index) {
            if let Some((code, text)) = breach_of_its_kind(transfer, at) {
                report.on_record(at, code, text);
            }
        }
    }
}

/// The code of the module that such an object belongs in.
fn family(code: &ObjectCode) -> &ObjectCode {
    match code {
        b"PW" | b"PX" => b"PC",
        _ => code,
    }
}

fn misplaced(transfer: &Transfer<'_>, at: Address) -> Option<Message> {
    let module = &transfer.modules[at.module];
    let code = transfer.code(at);
    if tag_of(code) != Some(module.tag) {
        return Some(message!(
            "has an object code that the profile does not permit here; correct it (§2.1)"
        ));
    }
    let named = module.name.as_bytes().first_chunk().map(family);
    (named != Some(family(code)))
        .then(|| message!("is not of its module's one type of object; move it (§4.4.4)"))
}

fn unknown_usage(transfer: &Transfer<'_>, at: Address) -> Option<Message> {
    let mut pointers = transfer.all_pointers(at).iter();
    let pointer = pointers.find(|pointer| !b" SELRFBIX".contains(&pointer.usage))?;
    Some(message!(
        "has the usage {usage} in {tag}, which SDTS does not define (§4.3b)",
        usage = char::from(pointer.usage),
        tag = shown(&pointer.tag)
    ))
}

fn beyond_the_earth(shapes: &Shapes, at: Address) -> Option<Message> {
    let bounds = shapes.bounds(at);
    let is_within = |[x, y]: [f64; 2]| x.abs() <= 360.0 && y.abs() <= 90.0;
    if bounds.is_empty() || (is_within(bounds.min) && is_within(bounds.max)) {
        return None;
    }
    Some(message!(
        "has coordinates that cannot be a longitude in X and a latitude in Y (§3.3.2)"
    ))
}

fn breach_of_its_kind(transfer: &Transfer<'_>, at: Address) -> Option<(Code, Message)> {
    let has = |tag| transfer.has_pointer(at, tag);
    Some(match transfer.code(at) {
        b"PW" | b"PX" if has(b"RFID") => (
            Code::RINGS_ON_UNIVERSE,
            message!(
                "is a universe or void polygon, which has no rings; remove RFID (§4.4.1, §4.4.2)"
            ),
        ),
        b"NA" if has(b"ATID") => (
            Code::AREA_POINT_WITH_ATTRIBUTES,
            message!("is an area point; move its attributes to its polygon (§4.4.3)"),
        ),
        b"NL" if !names_its_text(transfer, at) => (
            Code::LABEL_POINT_WITHOUT_TEXT,
            message!("is a label point; make PAID name a record and one of its labels (§4.4.5)"),
        ),
        b"LD" | b"LU"
            if [b"PIDL", b"PIDR", b"SNID", b"ENID", b"CCID"]
                .into_iter()
                .any(has) =>
        {
            (
                Code::OBJECT_NOT_PERMITTED,
                message!(
                    "is a line without end, which has no nodes, sides or parts; remove them (Table 2)"
                ),
            )
        }
        _ => return None,
    })
}

fn names_its_text(transfer: &Transfer<'_>, point: Address) -> bool {
    let label = label_column(transfer, transfer.record(point));
    let record = transfer.targets(point, b"PAID").next();
    // A pointer that leads nowhere, or to the wrong module, is for another rule to report.
    let columns = record.and_then(|record| attributes::definition(transfer, record.module));
    transfer.has_pointer(point, b"PAID")
        && !label.is_empty()
        && columns.is_none_or(|columns| columns.column(&label).is_some())
}
