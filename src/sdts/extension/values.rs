//! OGR values as delimited subfields, in which nothing at all is null.

use std::borrow::Cow;
use std::io::Write as _;

use crate::model::{FieldType, Value, list_items, list_text};

/// The ISO 8211 format of a field's values.
pub(crate) fn format(kind: FieldType) -> &'static str {
    match kind {
        FieldType::Integer | FieldType::Integer64 => "I",
        FieldType::Real => "R",
        _ => "A",
    }
}

fn is_list(kind: FieldType) -> bool {
    use FieldType::*;
    matches!(kind, IntegerList | Integer64List | RealList | TextList)
}

pub(crate) fn encode(value: Value<'_>, kind: FieldType, out: &mut Vec<u8>) {
    match value {
        Value::Null => {}
        Value::Integer(integer) => out.extend(itoa::Buffer::new().format(integer).as_bytes()),
        Value::Real(real) => {
            let _ = write!(out, "{real}{}", if real.fract() == 0.0 { ".0" } else { "" });
        }
        Value::Text(list) if kind == FieldType::TextList => {
            encode_text(
                &serde_json::Value::from_iter(list_items(list)).to_string(),
                out,
            );
        }
        Value::Text(list) if is_list(kind) => {
            let _ = write!(
                out,
                "[{}]",
                list.strip_suffix('\0').unwrap_or(list).replace('\0', ",")
            );
        }
        Value::Text(text) => encode_text(text, out),
    }
}

/// Text of nothing but spaces gets one more, so that empty text is not null. A control character becomes
/// `\xHH`, and so does a backslash before an `x`. Other decoders see all other text as it is.
pub(crate) fn encode_text(text: &str, out: &mut Vec<u8>) {
    let mut rest = text.as_bytes();
    while let Some(at) = rest.iter().position(|&byte| byte < b' ' || byte == b'\\') {
        if rest[at] == b'\\' && rest.get(at + 1) != Some(&b'x') {
            out.extend_from_slice(&rest[..=at]);
        } else {
            out.extend_from_slice(&rest[..at]);
            let _ = write!(out, "\\x{:02X}", rest[at]);
        }
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    if text.bytes().all(|byte| byte == b' ') {
        out.push(b' ');
    }
}

pub(crate) fn decode_text(text: &str) -> Option<Cow<'_, str>> {
    if text.bytes().all(|byte| byte == b' ') {
        return text.get(1..).map(Cow::Borrowed);
    }
    let Some((start, rest)) = text.split_once("\\x") else {
        return Some(Cow::Borrowed(text));
    };
    let mut decoded = start.to_owned();
    for piece in rest.split("\\x") {
        let digits = piece.get(..2).unwrap_or("");
        match u8::from_str_radix(digits, 16) {
            Ok(byte) if byte != 0 => {
                decoded.push(char::from(byte));
                decoded.push_str(&piece[2..]);
            }
            _ => decoded.extend(["\\x", piece]),
        }
    }
    Some(Cow::Owned(decoded))
}

/// Hands the value to `take`, unless it is null. `None` if the text is not one of this type.
pub(crate) fn decode(text: &str, kind: FieldType, take: impl FnOnce(Value<'_>)) -> Option<()> {
    let Some(text) = decode_text(text) else {
        return Some(());
    };
    match kind {
        FieldType::Integer | FieldType::Integer64 | FieldType::Date => {
            take(Value::Integer(text.parse().ok()?));
        }
        FieldType::Real => take(Value::Real(text.parse().ok()?)),
        FieldType::TextList => {
            let items: Vec<String> = serde_json::from_str(&text).ok()?;
            if items.iter().any(|item| item.contains('\0')) {
                return None;
            }
            take(Value::Text(&list_text(items)));
        }
        _ if is_list(kind) => {
            let items = text.strip_prefix('[')?.strip_suffix(']')?;
            take(Value::Text(&list_text(items.split_terminator(','))));
        }
        _ => take(Value::Text(&text)),
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_and_holds_no_delimiter() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let letters = ['\\', 'x', '1', 'F', ' ', '\x1e', '\x1f', '\n', 'é'];
            let text: String = (0..random.usize(..6))
                .map(|_| letters[random.usize(..9)])
                .collect();
            let mut bytes = Vec::new();
            encode_text(&text, &mut bytes);
            assert!(bytes.iter().all(|&byte| byte >= b' '));
            assert_eq!(
                decode_text(std::str::from_utf8(&bytes).unwrap()).as_deref(),
                Some(text.as_str())
            );
        }
        assert_eq!(decode_text(""), None);
    }
}
