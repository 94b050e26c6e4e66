//! The rules of chapters 6 to 8 on the values of objects.

use super::outline::Outlines;
use super::report::{Peers, Report};
use crate::diag::{Code, Decimal, Finding, Severity, message};
use crate::edigeo::fields::IDU;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::catalog::Attribute;
use crate::edigeo::lot::elements::{AttributeValue, Object};
use crate::edigeo::record::{HEADER_BYTES, Source};
use crate::edigeo::rules::{legal_area, values};
use crate::edigeo::standard::{self, CLASSES, Class, PARCEL, SHEET};
use crate::model::{Date, Value};
use crate::topology::measure;

pub(super) fn check(lot: &Lot<'_>, report: &mut Report<'_>) {
    for (index, object) in lot.elements.objects.iter().enumerate() {
        for entry in lot.elements.values_in(&object.values) {
            check_value(lot, index, entry, report);
        }
        if let Some(class) = lot.class(object).standard
            && lot.catalog.is_complete
        {
            required_values(lot, index, class, report);
        }
        update_dates(lot, index, report);
    }
    for (index, _) in lot.objects_of(SHEET) {
        sheet_dates(lot, index, report);
    }
}

fn check_value(lot: &Lot<'_>, index: usize, entry: &AttributeValue<'_>, report: &mut Report<'_>) {
    let object = &lot.elements.objects[index];
    let class = lot.class(object).standard;
    let attribute = &lot.catalog.attributes[entry.attribute as usize];
    let fault = code_fault(class, attribute, entry.value)
        .or_else(|| length_fault(class, attribute, entry, object.place.source))
        .or_else(|| form_fault(class?, attribute.code, entry.value));
    let Some(mut finding) = fault else { return };
    finding.message = message!(
        "{code} of {name} is \"{value}\": {cause}",
        code = attribute.code,
        name = lot.name_of(index),
        value = entry.value,
        cause = finding.message
    );
    let topic = standard::Attribute::coded(attribute.code).map_or("", |it| it.code);
    let place = object.place.source.at(entry.offset);
    report.push_among(
        Peers::of_object(lot, index).on(topic),
        place.locate(finding).about(object.key),
    );
}

fn code_fault(
    class: Option<&Class>,
    attribute: &Attribute<'_>,
    value: Value<'_>,
) -> Option<Finding> {
    let text = value.text()?;
    if let Some(codes) = attribute.codes
        && codes.iter().all(|(code, _)| code != text)
    {
        let cause = message!("the DIC does not list that code; correct it, or add the code");
        return Some(Finding::new(Code::VALUE_NOT_IN_DIC, cause));
    }
    if attribute.code == "SYM"
        && let Ok(symbol) = text.parse()
        && !class?.symbols.contains(&symbol)
        && CLASSES.iter().any(|other| other.symbols.contains(&symbol))
    {
        let cause = message!("that is a symbol of another class; correct it");
        return Some(Finding::new(Code::NONSTANDARD_CODE, cause));
    }
    None
}

fn length_fault(
    class: Option<&Class>,
    attribute: &Attribute<'_>,
    entry: &AttributeValue<'_>,
    file: &Source,
) -> Option<Finding> {
    let (length, max_length) = match (entry.value, class) {
        // The form of an IDU includes its length.
        _ if attribute.code == IDU => return None,
        (Value::Text(text), Some(class)) if attribute.code == "TEX" => {
            (text.chars().count(), class.longest("TEX")?)
        }
        (Value::Text(text), _) => (text.chars().count(), attribute.max_length?),
        (Value::Real(_), Some(_)) => (
            written_length(file, entry.offset),
            values::max_written_length(attribute.code)?,
        ),
        _ => return None,
    };
    if max_length == 0 || length <= max_length {
        return None;
    }
    let cause = message!(
        "it is written with {length} characters, and may have {max_length}; shorten it",
        length,
        max_length
    );
    Some(Finding::new(Code::VALUE_TOO_LONG, cause))
}

/// That of the value on the line that starts at `offset`.
fn written_length(file: &Source, offset: u32) -> usize {
    let value = file
        .bytes()
        .get(offset as usize + HEADER_BYTES..)
        .unwrap_or_default();
    value
        .trim_ascii_start()
        .iter()
        .take_while(|byte| byte.is_ascii_graphic())
        .count()
}

fn form_fault(class: &Class, code: &str, value: Value<'_>) -> Option<Finding> {
    let expected = values::expected_form(class, code, value)?;
    let finding = Finding::new(
        Code::MALFORMED_VALUE,
        message!("it must be {expected}", expected),
    );
    if matches!(code, "DEDI" | "DIS" | "DRED") && value.text().is_some_and(values::is_unknown_date)
    {
        return Some(finding.with_severity(Severity::Info));
    }
    Some(finding)
}

fn required_values(lot: &Lot<'_>, index: usize, class: &'static Class, report: &mut Report<'_>) {
    let object = &lot.elements.objects[index];
    for attribute in class.attributes.iter().filter(|it| it.is_required) {
        let code = attribute.code;
        if has_value(lot, object, code, report) {
            continue;
        }
        let name = lot.name_of(index);
        let severity = match (class.name, code) {
            // The exporter leaves RCAD out, and §8.1 gives no letter to the subdivision that is built on.
            (_, "RCAD") | ("SUBDFISC", "TEX") => Severity::Info,
            (_, "INDP" | "TEX") => Severity::Warning,
            _ => Severity::Error,
        };
        let message = if severity == Severity::Info {
            message!(
                "{name} lacks {code}, as is usual in published lots",
                name,
                code
            )
        } else {
            message!(
                "{name} lacks {code}, which chapter 8 requires; add it",
                name,
                code
            )
        };
        let finding = object
            .finding(Code::MISSING_ATTRIBUTE, message)
            .with_severity(severity);
        report.push_among(Peers::of_object(lot, index).on(code), finding);
    }
}

/// A value that could not be read counts, since it has been reported.
fn has_value(lot: &Lot<'_>, object: &Object<'_>, code: &str, report: &Report<'_>) -> bool {
    let mut entries = lot.elements.values_in(&object.values).iter();
    let Some(entry) = entries.find(|it| lot.catalog.attributes[it.attribute as usize].code == code)
    else {
        return false;
    };
    match entry.value {
        Value::Text(text) => !text.trim().is_empty(),
        Value::Null => report.has_fault_at(object.place.source.at(entry.offset)),
        _ => true,
    }
}

/// Those of the QAL (§4.6).
fn update_dates(lot: &Lot<'_>, index: usize, report: &mut Report<'_>) {
    let dates = lot.elements.objects[index].dates;
    let is_in_order = dates_in_order(
        lot,
        index,
        ("ODA", dates.created),
        ("UDA", dates.updated),
        report,
    );
    if is_in_order {
        dates_in_order(
            lot,
            index,
            ("UDA", dates.updated),
            ("TDA", lot.exchanged),
            report,
        );
    }
}

fn sheet_dates(lot: &Lot<'_>, index: usize, report: &mut Report<'_>) {
    let sheet = &lot.elements.objects[index];
    let date = |code| (code, lot.text(sheet, code).and_then(values::parse_date));
    let mut is_in_order = true;
    for code in ["DEDI", "DIS", "DRED"] {
        is_in_order &= dates_in_order(lot, index, date(code), ("TDA", lot.exchanged), report);
    }
    if is_in_order {
        dates_in_order(lot, index, date("DEDI"), date("DRED"), report);
    }
}

/// The name of a record or an attribute, and its date.
type NamedDate = (&'static str, Option<Date>);

/// Reports two dates that are not in order, and says whether they are.
fn dates_in_order(
    lot: &Lot<'_>,
    index: usize,
    (first_code, first): NamedDate,
    (second_code, second): NamedDate,
    report: &mut Report<'_>,
) -> bool {
    let (Some(first), Some(second)) = (first, second) else {
        return true;
    };
    if first <= second {
        return true;
    }
    let message = message!(
        "{first_code} of {name} is {first}, later than {second_code}, {second}; \
         correct one",
        first_code,
        name = lot.name_of(index),
        first = first.civil().strftime("%d/%m/%Y"),
        second_code,
        second = second.civil().strftime("%d/%m/%Y")
    );
    let finding = lot.elements.objects[index].finding(Code::DATES_OUT_OF_ORDER, message);
    report.push_among(Peers::of_object(lot, index).on(first_code), finding);
    false
}

pub(super) fn legal_areas(lot: &Lot<'_>, outlines: &Outlines<'_>, report: &mut Report<'_>) {
    for (index, parcel) in lot.objects_of(PARCEL) {
        if let Some(shape) = outlines.shape(index)
            && let Some(legal) = lot.value(parcel, "SUPF").number()
            && legal >= 0.0
            && !legal_area::fits(legal, shape)
        {
            let message = message!(
                "{name} has a legal area of {legal} m², and is drawn with {drawn} m²",
                name = lot.name_of(index),
                legal = Decimal(legal, 0),
                drawn = Decimal(measure::area(shape), 0)
            );
            report.add_object(lot, index, Code::LEGAL_AREA_MISFITS, message);
        }
    }
}
