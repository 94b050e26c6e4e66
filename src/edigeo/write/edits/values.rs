//! Holds values to chapter 8.
//!
//! Published lots break its rules here and there. So a fault is an error in a new object, and only a warning
//! in one that came from a lot, which is written back as it was.

use super::lettering;
use crate::diag::{Message, Result, message};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::rules;
use crate::edigeo::standard::{self, ClassAttribute, PARCEL};
use crate::edigeo::write::catalog::Catalog;
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Entry, Object, Plan};
use crate::model::Value;

pub(super) fn check(plan: &mut Plan<'_>, notes: &mut Notes) -> Result<()> {
    for object in plan.objects.iter_mut().filter(|object| !object.is_left_out) {
        if object.change.is_new && object.is(PARCEL) {
            object.set_if_absent("INDP", "01");
        } else if object.change.is_new && object.is(LABELS) {
            lettering::fill_in(object);
        }
        for entry in &object.values {
            note_additions(object, entry, plan.catalog, notes);
        }
        if let Some(class) = object.class.standard {
            check_object(object, class, notes)?;
        }
    }
    Ok(())
}

/// What is written all the same, though the standard has no place for it.
fn note_additions(object: &Object<'_>, entry: &Entry<'_>, catalog: &Catalog, notes: &mut Notes) {
    let Entry { code, text } = entry;
    let mut note = |kind: &str, cause: Message| {
        let key = format!("{kind} {} {code}", object.class.name);
        notes.example(key, object.about_field(code, cause));
    };
    if let Some(character) = text.chars().find(|&character| character > 'ÿ') {
        let cause = message!(
            "\"{character}\" is not in Latin-1, and is written as in Windows-1252",
            character
        );
        note("character", cause);
    }
    if let Some(attribute) = catalog.attributes[*code].standard
        && !attribute.codes.is_empty()
        && attribute.meaning(text).is_none()
    {
        let cause = message!(
            "the standard lacks the code \"{text}\", which is added to the DIC",
            text
        );
        note("code", cause);
    }
}

fn check_object(object: &Object<'_>, class: &standard::Class, notes: &mut Notes) -> Result<()> {
    for attribute in class.attributes {
        let code = attribute.code;
        let text = object.value(code);
        let is_edited = object.is_from_scratch() || (code == IDU && object.change.is_renumbered);
        let cause = match fault(class, attribute, text) {
            Some(cause) if is_edited => return Err(object.refuse_field(code, cause)),
            Some(cause) => Some(cause),
            None => text.and_then(|text| oddity(class, code, text)),
        };
        if let Some(cause) = cause {
            let cause = message!("{cause}; it is written as it is", cause);
            let key = format!("fault {} {code}", class.name);
            notes.example(key, object.about_field(code, cause));
        }
    }
    Ok(())
}

/// What no new object may have.
fn fault(
    class: &standard::Class,
    attribute: &ClassAttribute,
    text: Option<&str>,
) -> Option<Message> {
    let code = attribute.code;
    let Some(text) = text else {
        if attribute.is_required {
            return Some(message!("the standard requires a value"));
        }
        return None;
    };
    if code == IDU {
        let expected = class.expected_id(text.trim())?;
        return Some(message!(
            "the identifier should be {expected} (§7.10)",
            expected
        ));
    }
    let max = match standard::Attribute::coded(code)?.format {
        b'T' | b'A' => class.longest(code)?,
        _ => return None,
    };
    let length = text.chars().count();
    if length <= max {
        return None;
    }
    Some(message!(
        "the value has {length} characters, and the standard allows {max}",
        length,
        max
    ))
}

/// What the checker will remark on, though a lot can hold it.
fn oddity(class: &standard::Class, code: &str, text: &str) -> Option<Message> {
    if rules::values::is_unknown_date(text) {
        return None;
    }
    let value = match standard::Attribute::coded(code)?.format {
        b'R' => Value::Real(text.parse().ok()?),
        _ => Value::Text(text),
    };
    let expected = rules::values::expected_form(class, code, value)?;
    Some(message!("the value should be {expected}", expected))
}
