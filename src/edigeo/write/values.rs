//! Turns a feature's fields into attribute values, and holds them to chapter 8.
//!
//! Published lots break its rules here and there. So a fault is an error in a new object, and only a
//! warning in one that came from a lot, which is written back as it was.

use std::collections::BTreeMap;

use super::labels;
use super::plan::{Attribute, Object, Plan};
use super::source::identifier;
use crate::diag::{Error, Result};
use crate::edigeo::fields::{self, IDU, LABELS, legacy};
use crate::edigeo::record::writer::{encode, real};
use crate::edigeo::standard::{PARCEL, SECTION};
use crate::model::{Date, Domain, FieldType, Table, Value, unique_name};

pub(crate) struct Columns<'c> {
    table: &'c Table,
    /// Each field that is written, with its attribute's code and the source's meanings for its values.
    fields: Vec<(usize, String, Option<&'c Domain>)>,
    angle: Option<usize>,
}

fn is_derived(name: &str) -> bool {
    let mut names = fields::DERIVED
        .iter()
        .chain(&fields::PARCEL_ID_PARTS)
        .chain(&legacy::DERIVED)
        .chain(&["FID", "OGC_FID"]);
    names.any(|derived| derived.eq_ignore_ascii_case(name))
}

impl<'c> Columns<'c> {
    pub(crate) fn of(
        table: &'c Table,
        class: usize,
        domains: &'c [Domain],
        plan: &mut Plan,
    ) -> Self {
        let mut columns: Vec<(usize, String, _)> = Vec::new();
        for (number, field) in table
            .schema
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| !is_derived(&field.name))
        {
            let format = match field.kind {
                FieldType::Real => b'R',
                FieldType::Integer | FieldType::Integer64 => b'I',
                FieldType::Date => b'D',
                _ => b'T',
            };
            let mut code = identifier(&field.name);
            let is_listed = |code: &String| columns.iter().any(|(_, known, _)| known == code);
            if !plan.classes[class].attributes.contains(&code) || is_listed(&code) {
                let is_alike =
                    |known: &Attribute| known.format == format || [known.format, format] == *b"AT";
                let clashes = |code: &str| {
                    code.is_empty()
                        || plan
                            .attributes
                            .get(code)
                            .is_some_and(|known| !is_alike(known))
                };
                code = unique_name(&code, |code| clashes(code) || is_listed(&code.to_owned()));
                plan.attributes.entry(code.clone()).or_insert(Attribute {
                    format,
                    length: 1,
                    codes: BTreeMap::new(),
                });
                plan.classes[class].attributes.push(code.clone());
                let (layer, name) = (&table.schema.name, &field.name);
                plan.warnings.add(format!(
                    "layer {layer}, field {name}: the standard lacks it, and it is added to the SCD as {code}"
                ));
            }
            columns.push((
                number,
                code,
                domains
                    .iter()
                    .find(|domain| Some(&domain.name) == field.domain.as_ref()),
            ));
        }
        let angle = [fields::LABEL_ANGLE, legacy::ANGLE]
            .iter()
            .find_map(|name| table.schema.position(name));
        Self {
            table,
            fields: columns,
            angle,
        }
    }

    pub(crate) fn read(&self, row: usize, object: &mut Object, plan: &mut Plan) -> Result<()> {
        for (field, code, _) in &self.fields {
            let value = self.table.rows.get(row, *field);
            if !matches!(value, Value::Null | Value::Text("")) {
                let text = written(value, code, &plan.attributes[code])
                    .map_err(|cause| refusal(plan, object, code, &cause))?;
                object.values.push((code.clone(), text));
            }
        }
        let class = plan.classes[object.class].standard;
        match class.map(|class| class.name) {
            Some(LABELS) => labels::fill_in(
                object,
                self.table.rows.get_optional(row, self.angle).number(),
            ),
            Some(name) if object.is_fresh => fill_in(object, name),
            _ => {}
        }
        for (_, code, domain) in &self.fields {
            let Some(value) = object.value(code) else {
                continue;
            };
            let (length, attribute) = (value.chars().count(), &plan.attributes[code]);
            let most = class
                .and_then(|class| class.longest(code))
                .filter(|_| matches!(attribute.format, b'T' | b'A'));
            if let Some(most) = most.filter(|&most| length > most) {
                fault(
                    plan,
                    object,
                    code,
                    "long",
                    &format!("the value has {length} characters, and the standard allows {most}"),
                )?;
            }
            if let Some(character) = value.chars().find(|&character| character > 'ÿ') {
                let cause =
                    format!("\"{character}\" is not in Latin-1, and is written as in Windows-1252");
                warn(plan, object, code, "1252", &cause);
            }
            if !plan.attributes[code].codes.is_empty()
                && !plan.attributes[code].codes.contains_key(value)
            {
                warn(
                    plan,
                    object,
                    code,
                    "code",
                    &format!("the standard lacks the code \"{value}\", which is added to the DIC"),
                );
                let meaning =
                    domain.and_then(|domain| domain.codes.iter().find(|(known, _)| known == value));
                let meaning = meaning
                    .map(|(_, meaning)| meaning.as_str())
                    .filter(|meaning| encode(meaning).is_ok());
                let codes = plan
                    .attributes
                    .get_mut(code)
                    .map(|attribute| &mut attribute.codes);
                codes.map(|codes| {
                    codes.insert(value.to_owned(), meaning.unwrap_or(value).to_owned())
                });
            }
            plan.attributes
                .get_mut(code)
                .into_iter()
                .for_each(|attribute| attribute.length = attribute.length.max(length));
        }
        let Some(class) = class else { return Ok(()) };
        if let Some(expected) = class
            .id_fault(object.idu())
            .filter(|_| object.value(IDU).is_some())
        {
            fault(
                plan,
                object,
                IDU,
                "id",
                &format!("the identifier should be {expected} (§7.10)"),
            )?;
        }
        for missing in class
            .attributes
            .iter()
            .filter(|wanted| wanted.is_required && object.value(wanted.code).is_none())
        {
            fault(
                plan,
                object,
                missing.code,
                "missing",
                "the standard requires a value",
            )?;
        }
        Ok(())
    }
}

fn refusal(plan: &Plan, object: &Object, code: &str, cause: &str) -> Error {
    Error::unsuitable(format!("{}, field {code}: {cause}", plan.describe(object)))
}

fn warn(plan: &mut Plan, object: &Object, code: &str, kind: &str, cause: &str) {
    let message = refusal(plan, object, code, cause).to_string();
    plan.warnings
        .add_like(format!("{kind} {} {code}", object.class), message);
}

fn fault(plan: &mut Plan, object: &Object, code: &str, kind: &str, cause: &str) -> Result<()> {
    if object.is_fresh {
        return Err(refusal(plan, object, code, cause));
    }
    warn(
        plan,
        object,
        code,
        kind,
        &format!("{cause}; it is written as it is"),
    );
    Ok(())
}

/// The required values that follow from the others.
pub(crate) fn fill_in(object: &mut Object, class: &str) {
    let number = |start: usize| {
        object
            .idu()
            .get(start..)
            .map(|end| end.trim_start_matches('0').to_owned())
    };
    let defaults = match class {
        PARCEL => vec![("TEX", number(8)), ("INDP", Some("01".to_owned()))],
        SECTION => vec![("TEX", number(6))],
        _ => Vec::new(),
    };
    for (code, value) in defaults {
        if let Some(value) = value.filter(|value| !value.is_empty() && object.value(code).is_none())
        {
            object.set(code, value);
        }
    }
}

/// The value as its record holds it, or why none can.
fn written(
    value: Value<'_>,
    code: &str,
    attribute: &Attribute,
) -> std::result::Result<String, String> {
    let not = |kind: &str| format!("\"{value}\" is not {kind}");
    let text = match (attribute.format, value) {
        (b'R', _) => real(
            value
                .number()
                .filter(|number| number.is_finite())
                .ok_or_else(|| not("a number"))?,
        ),
        (b'I', _) => format!(
            "{:+}",
            value.integer().ok_or_else(|| not("a whole number"))?
        ),
        (b'D', _) => Date::parse(&value.to_string())
            .ok_or_else(|| not("a date"))?
            .to_string(),
        (b'P', _) => identifier(value.to_string().trim_end_matches("_id")),
        // Spreadsheets drop the zero in front of a code.
        (b'A', Value::Integer(number)) if !attribute.codes.is_empty() => format!("{number:02}"),
        (_, Value::Integer(number)) if code == IDU && number < 1000 => format!("{number:03}"),
        _ => value.to_string(),
    };
    match encode(&text) {
        Err(character) => Err(format!(
            "the character {character:?} is outside Latin-1's text; replace it"
        )),
        Ok(_) if attribute.format != b'T' && !text.is_ascii() => Err(not("a code")),
        Ok(_) => Ok(text),
    }
}
