//! The values that a GeoPackage spells differently from a [`Value`](crate::model::Value).

use std::fmt::Write as _;

use crate::model::{FieldType, list_items};

/// `2026-01-31` for 20260131.
pub(super) fn iso_date(number: i64) -> [u8; 10] {
    let mut text = *b"0000-00-00";
    let mut rest = number.unsigned_abs();
    for index in [9, 8, 6, 5, 3, 2, 1, 0] {
        text[index] += (rest % 10) as u8;
        rest /= 10;
    }
    text
}

/// A date and a time, cut into the pieces that OGR and ISO 8601 join differently.
struct Moment<'t> {
    day: &'t str,
    /// With seconds.
    time: String,
    /// Three digits.
    milliseconds: String,
    /// A sign and four digits, or nothing for local time.
    offset: String,
}

impl<'t> Moment<'t> {
    fn parse(text: &'t str) -> Option<Self> {
        let (day, rest) = text.split_once([' ', 'T']).unwrap_or((text, "00:00"));
        let (clock, zone) = rest.split_at(rest.find(['+', '-', 'Z']).unwrap_or(rest.len()));
        let (time, fraction) = clock.split_once('.').unwrap_or((clock, ""));
        let time = match time.len() {
            5 => format!("{time}:00"),
            _ => time.to_owned(),
        };
        let offset = match zone {
            "" => String::new(),
            "Z" => "+0000".to_owned(),
            _ => format!("{:0<5}", zone.replace(':', "")),
        };
        let milliseconds = format!("{fraction:0<3.3}");
        let is_well_formed = fits(&day.replace('/', "-"), "0000-00-00")
            && fits(&time, "00:00:00")
            && fits(&milliseconds, "000")
            && ["", "+0000", "-0000"].iter().any(|it| fits(&offset, it));
        is_well_formed.then_some(Self {
            day,
            time,
            milliseconds,
            offset,
        })
    }
}

/// In the pattern, 0 stands for any digit.
fn fits(text: &str, pattern: &str) -> bool {
    let matches =
        |(byte, wanted): (u8, u8)| byte == wanted || wanted == b'0' && byte.is_ascii_digit();
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(matches)
}

/// `2026-01-31T10:20:30.000+02:00` for `2026/01/31 10:20:30+02`.
pub(super) fn iso_date_time(text: &str) -> Option<String> {
    let moment = Moment::parse(text)?;
    let zone = match moment.offset.as_str() {
        "" => String::new(),
        "+0000" => "Z".to_owned(),
        offset => format!("{}:{}", &offset[..3], &offset[3..]),
    };
    let day = moment.day.replace('/', "-");
    Some(format!(
        "{day}T{}.{}{zone}",
        moment.time, moment.milliseconds
    ))
}

/// The reverse of [`iso_date_time`].
pub(super) fn ogr_date_time(text: &str) -> Option<String> {
    let moment = Moment::parse(text)?;
    let mut text = format!("{} {}", moment.day.replace('-', "/"), moment.time);
    if moment.milliseconds != "000" {
        text = format!("{text}.{}", moment.milliseconds);
    }
    Some(text + moment.offset.strip_suffix("00").unwrap_or(&moment.offset))
}

pub(super) fn json_list(cell: &str, kind: FieldType) -> String {
    let item = |item: &str| match kind {
        FieldType::TextList => serde_json::Value::from(item).to_string(),
        FieldType::RealList => match item.parse::<f64>() {
            Ok(number) if number.is_finite() => serde_json::Value::from(number).to_string(),
            // JSON has no word for these. GDAL reads the ones of JavaScript.
            Ok(f64::INFINITY) => "Infinity".to_owned(),
            Ok(f64::NEG_INFINITY) => "-Infinity".to_owned(),
            _ => "NaN".to_owned(),
        },
        _ => item.to_owned(),
    };
    let items: Vec<String> = list_items(cell).map(item).collect();
    if items.is_empty() {
        return "[ ]".to_owned();
    }
    format!("[ {} ]", items.join(", "))
}

pub(super) fn hex_text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(2 * bytes.len());
    for byte in bytes {
        let _ = write!(text, "{byte:02X}");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn date_times_keep_their_offset_and_their_fraction() {
        for (ogr, iso) in [
            ("2026/01/31 10:20:30", "2026-01-31T10:20:30.000"),
            ("2026/01/31 10:20:30+00", "2026-01-31T10:20:30.000Z"),
            (
                "2026/01/31 10:20:30.250+10",
                "2026-01-31T10:20:30.250+10:00",
            ),
            ("2026/01/31 10:20:30-0330", "2026-01-31T10:20:30.000-03:30"),
        ] {
            assert_eq!(iso_date_time(ogr).as_deref(), Some(iso));
            assert_eq!(ogr_date_time(iso).as_deref(), Some(ogr));
        }
        for wrong in ["", "yesterday", "2026-01-31T10", "2026-01-31T10:20:30+é"] {
            assert_eq!(ogr_date_time(wrong), None, "{wrong}");
        }
    }

    #[test]
    fn lists_are_json() {
        assert_eq!(
            json_list("a\"\0\0", FieldType::TextList),
            r#"[ "a\"", "" ]"#
        );
        assert_eq!(json_list("1\0-2.5\0", FieldType::RealList), "[ 1.0, -2.5 ]");
        assert_eq!(json_list("", FieldType::IntegerList), "[ ]");
    }
}
