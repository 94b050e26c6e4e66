//! The form and the range that chapters 6 to 8 give to values.

use crate::diag::{Message, message};
use crate::edigeo::fields::WORDS;
use crate::edigeo::standard::Class;
use crate::model::{Date, Value};

const FONT: &str = "Times New Roman";
/// The tallest characters of §6.2, in millimetres.
const MAX_HEIGHT: f64 = 6.0;
/// No plan of the cadastre is older.
const FIRST_YEAR: i64 = 1790;

/// What a value must be, if it is not that. Lengths and code lists are the class's and the DIC's concern.
pub(crate) fn expected_form(class: &Class, code: &str, value: Value<'_>) -> Option<Message> {
    match value {
        Value::Null => None,
        Value::Text(text) if text.trim().is_empty() => None,
        Value::Text(text) => expected_text(class, code, text.trim()),
        Value::Integer(_) | Value::Real(_) => expected_number(code, value.number()?),
    }
}

fn expected_number(code: &str, number: f64) -> Option<Message> {
    Some(match code {
        "SUPF" if number < 0.0 || number.fract() != 0.0 => {
            message!("a whole number of square metres, not below zero")
        }
        "ICL" if !(0.0..=400.0).contains(&number) => message!("an angle from 0 to 400 grades"),
        "ORI" if number.abs() > 360.0 => message!("an angle of at most 360 degrees"),
        "HEI" if number <= 0.0 || number > MAX_HEIGHT => {
            message!("a height above 0 and of at most 6 mm")
        }
        "CEF" if number <= 0.0 => message!("a factor above zero"),
        _ => return None,
    })
}

fn expected_text(class: &Class, code: &str, text: &str) -> Option<Message> {
    Some(match (class.name, code) {
        (_, "EOR") if !is_scale(text) => message!("the denominator of the scale alone, as in 2000"),
        (_, "DEDI" | "DIS" | "DRED") if parse_date(text).is_none() => {
            message!("a date that exists, written JJ/MM/AAAA")
        }
        (_, "COAR") if text != "A" => message!("A, or nothing"),
        (_, "FON") if !text.eq_ignore_ascii_case(FONT) => Message::verbatim(FONT),
        (_, "TPA" | "HTA" | "VTA") if !matches!(text, "1" | "01") => {
            message!("01, the only value that the DGFiP keeps")
        }
        (_, "TYU") if text.len() > 2 || !is_digits(text) => message!("a code of one or two digits"),
        ("SUBDFISC" | "CHARGE", "TEX") if !text.bytes().all(|byte| byte.is_ascii_lowercase()) => {
            message!("a small letter")
        }
        ("NUMVOIE", "TEX") if !is_street_number(text) => {
            message!("up to four digits, then at most one letter, as in 12B")
        }
        ("TRONROUTE" | "ZONCOMMUNI" | "TRONFLUV", _)
            if WORDS.contains(&code) && text.contains("  ") =>
        {
            message!("words with one space between them")
        }
        _ => return None,
    })
}

/// The most characters that a real number may be written with.
///
/// Chapter 8 gives 9 to ORI and 5 to HEI, but the administration writes both with six decimals.
pub(crate) fn max_written_length(code: &str) -> Option<usize> {
    match code {
        "SUPF" => Some(10),
        "ICL" => Some(7),
        "ORI" => Some(11),
        "HEI" | "CEF" | "CSP" | "DI1" | "DI2" | "DI3" | "DI4" => Some(9),
        _ => None,
    }
}

/// From `JJ/MM/AAAA`.
pub(crate) fn parse_date(text: &str) -> Option<Date> {
    let &[d1, d2, b'/', m1, m2, b'/', y1, y2, y3, y4] = text.as_bytes() else {
        return None;
    };
    let date = Date::from_digits(&[y1, y2, y3, y4, m1, m2, d1, d2])?;
    if date.number() / 10_000 < FIRST_YEAR {
        return None;
    }
    Some(date)
}

/// What the administration writes for a date that it does not know.
pub(crate) fn is_unknown_date(text: &str) -> bool {
    matches!(text.trim(), "01/01/0000" | "Absent")
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_scale(text: &str) -> bool {
    is_digits(text) && text.trim_start_matches('0').len() >= 3
}

fn is_street_number(text: &str) -> bool {
    let number = text.strip_suffix(|last: char| last.is_ascii_alphabetic());
    let digits = number.unwrap_or(text).trim_end();
    is_digits(digits) && digits.len() <= 4
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fits(class: &str, code: &str, value: Value<'_>) -> bool {
        expected_form(Class::named(class).unwrap(), code, value).is_none()
    }

    #[test]
    fn text_is_held_to_its_form() {
        for (class, code, good, bad) in [
            ("SUBDSECT", "EOR", "500", "1/500"),
            ("SUBDSECT", "EOR", "1250", "000"),
            ("SUBDSECT", "DEDI", "29/02/1960", "29/02/1961"),
            ("SUBDSECT", "DIS", "01/12/2008", "2008-12-01"),
            ("SUBDSECT", "DRED", " ", "01/01/0961"),
            ("PARCELLE", "COAR", "A", "Z"),
            ("SUBDFISC", "TEX", "a", "7"),
            ("NUMVOIE", "TEX", "460B", "B"),
            ("NUMVOIE", "TEX", "7", "12345"),
            ("ZONCOMMUNI", "TEX3", "du Lac  ", "du  Lac"),
            ("ECRITURE_ATTRIBUT", "HTA", "1", "03"),
            ("ECRITURE_ATTRIBUT", "TYU", "1", "mm"),
        ] {
            assert!(fits(class, code, Value::Text(good)), "{good}");
            assert!(!fits(class, code, Value::Text(bad)), "{bad}");
        }
    }

    #[test]
    fn numbers_are_held_to_their_range() {
        for (class, code, good, bad) in [
            ("PARCELLE", "SUPF", 0.0, -1.0),
            ("PARCELLE", "SUPF", 12.0, 12.5),
            ("SUBDSECT", "ICL", 398.49, 410.0),
            ("TPOINT", "ORI", -90.0, 400.0),
            ("ECRITURE_ATTRIBUT", "HEI", 6.0, 0.0),
            ("ECRITURE_ATTRIBUT", "CEF", 0.9, 0.0),
        ] {
            assert!(fits(class, code, Value::Real(good)), "{good}");
            assert!(!fits(class, code, Value::Real(bad)), "{bad}");
        }
    }
}
