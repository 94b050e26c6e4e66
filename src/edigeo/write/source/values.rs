//! Turns a feature's fields into the text of its attributes.

use super::columns::{Columns, Row};
use crate::diag::{Message, Result, message};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::record::writer::{encode, real};
use crate::edigeo::rules::values::max_written_length;
use crate::edigeo::write::catalog::{Attribute, Catalog, identifier};
use crate::edigeo::write::plan::{Entry, Object};
use crate::model::{Date, Value};

/// No lot has more, so further decimals come from a calculation.
const MAX_DECIMALS: usize = 6;

pub(super) fn read<'s>(
    row: Row<'_>,
    columns: &'s Columns,
    catalog: &Catalog,
    object: &mut Object<'s>,
) -> Result<()> {
    object.values.reserve_exact(columns.attributes.len());
    for column in &columns.attributes {
        let code = column.code.as_str();
        let value = match (code, row.value(Some(column.field))) {
            (_, Value::Null | Value::Text("")) => continue,
            // Etalab says whether a parcel was surveyed, where a lot has `A` or nothing.
            ("COAR", Value::Integer(0) | Value::Text("false")) => continue,
            ("COAR", Value::Integer(1) | Value::Text("true")) => Value::Text("A"),
            (_, value) => value,
        };
        match written(value, code, &catalog.attributes[code]) {
            Ok(text) => object.values.push(Entry { code, text }),
            Err(cause) => return Err(object.refuse_field(code, cause)),
        }
    }
    if object.is(LABELS)
        && let Some(angle) = row.value(columns.label_angle).number()
    {
        object.turn_label(angle);
    }
    Ok(())
}

/// The value as its record holds it, or why none can.
fn written(
    value: Value<'_>,
    code: &str,
    attribute: &Attribute,
) -> std::result::Result<String, Message> {
    let text = match (attribute.format, value) {
        (b'R', _) => match value.number() {
            Some(number) if number.is_finite() => fitted(number, code),
            _ => return Err(message!("\"{value}\" is not a number", value)),
        },
        (b'I', Value::Integer(number)) => format!("{number:+}"),
        (b'I', _) => return Err(message!("\"{value}\" is not a whole number", value)),
        (b'D', _) => match Date::parse(&value.to_string()) {
            Some(date) => date.to_string(),
            None => return Err(message!("\"{value}\" is not a date", value)),
        },
        (b'P', _) => identifier(value.to_string().trim_end_matches("_id")),
        // Spreadsheets drop the zero in front of a code.
        (_, Value::Integer(number)) if attribute.has_code_list() => format!("{number:02}"),
        (_, Value::Integer(number)) if code == IDU => format!("{number:03}"),
        (_, Value::Text(text)) => text.to_owned(),
        _ => value.to_string(),
    };
    if let Err(character) = encode(&text) {
        return Err(message!(
            "the character '{character}' is outside Latin-1's text; replace it",
            character
        ));
    }
    if attribute.format != b'T' && !text.is_ascii() {
        return Err(message!("\"{value}\" is not a code", value));
    }
    Ok(text)
}

/// A calculated number is rounded to the room that the standard gives it. Any other is kept as it is.
fn fitted(number: f64, code: &str) -> String {
    let text = real(number);
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    match max_written_length(code) {
        Some(max) if text.len() > max && decimals.len() > MAX_DECIMALS => {
            let kept = max.saturating_sub(whole.len() + 1).min(MAX_DECIMALS);
            real(format!("{number:.kept$}").parse().unwrap_or(number))
        }
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(code: &str, value: Value<'_>) -> std::result::Result<String, String> {
        written(value, code, &Catalog::standard().attributes[code]).map_err(|cause| cause.english())
    }

    #[test]
    fn only_a_calculated_number_is_rounded() {
        assert_eq!(text("ORI", Value::Real(100.0 / 3.0)).unwrap(), "+33.333333");
        assert_eq!(
            text("ORI", Value::Real(359.999_999)).unwrap(),
            "+359.999999"
        );
        assert_eq!(text("SUPF", Value::Integer(1099)).unwrap(), "+1099.");
    }

    #[test]
    fn a_code_gets_its_zero_back_and_a_word_is_no_number() {
        assert_eq!(text("DUR", Value::Integer(1)).unwrap(), "01");
        assert_eq!(text("IDU", Value::Integer(53)).unwrap(), "053");
        assert_eq!(
            text("SUPF", Value::Text("big")).unwrap_err(),
            "\"big\" is not a number"
        );
    }
}
