//! Format controls, such as `(A(4),I(6),2(2B(32)))`.

use super::UNIT_END;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Integer,
    Real,
    /// Big-endian. What the bits mean is stated outside the format.
    Bits,
    /// The `b14` family of the 1994 edition.
    LittleEndian(Number),
    /// Bytes that belong to no subfield.
    Filler,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub kind: Kind,
    /// In bytes, never zero. `None` for a value that runs to the delimiter.
    pub width: Option<usize>,
    pub delimiter: u8,
}

impl Format {
    pub(crate) const TEXT: Self = Self {
        kind: Kind::Text,
        width: None,
        delimiter: UNIT_END,
    };

    pub(crate) fn is_binary(self) -> bool {
        matches!(self.kind, Kind::Bits | Kind::LittleEndian(_))
    }
}

/// Format controls with their groups and repeat counts written out.
pub(crate) struct Expansion {
    pub formats: Vec<Format>,
    /// Some item made no sense, and stands as delimited text.
    pub is_malformed: bool,
}

/// Formats that are repeated together.
struct Group {
    count: usize,
    first: usize,
}

impl Group {
    /// Writes out the repeats of the formats from its first on. `None` if there would be more than `limit`.
    fn close(self, formats: &mut Vec<Format>, limit: usize) -> Option<()> {
        let once = self.first..formats.len();
        if once
            .len()
            .checked_mul(self.count)?
            .checked_add(self.first)?
            > limit
        {
            return None;
        }
        if !once.is_empty() {
            for _ in 1..self.count {
                formats.extend_from_within(once.clone());
            }
        }
        Some(())
    }
}

/// `None` if there would be more than `limit` formats.
pub(crate) fn expand(mut text: &[u8], limit: usize) -> Option<Expansion> {
    let mut formats = Vec::new();
    let mut is_malformed = false;
    let mut open_groups: Vec<Group> = Vec::new();
    loop {
        text = text.trim_ascii_start();
        match text {
            [] => break,
            [b',', rest @ ..] => text = rest,
            [b')' | b'}' | b']', rest @ ..] => {
                text = rest;
                if let Some(group) = open_groups.pop() {
                    group.close(&mut formats, limit)?;
                }
            }
            _ => {
                let group = Group {
                    count: take_number(&mut text).unwrap_or(1).max(1),
                    first: formats.len(),
                };
                if let [b'(' | b'{' | b'[', rest @ ..] = text {
                    text = rest;
                    open_groups.push(group);
                    continue;
                }
                let format = take_item(&mut text);
                is_malformed |= format.is_none();
                formats.push(format.unwrap_or(Format::TEXT));
                group.close(&mut formats, limit)?;
            }
        }
    }
    Some(Expansion {
        formats,
        is_malformed,
    })
}

fn take_number(text: &mut &[u8]) -> Option<usize> {
    let length = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let digits = text.split_off(..length)?;
    let add = |number: usize, digit: &u8| {
        number
            .saturating_mul(10)
            .saturating_add(usize::from(digit - b'0'))
    };
    (!digits.is_empty()).then(|| digits.iter().fold(0, add))
}

fn take_item(text: &mut &[u8]) -> Option<Format> {
    let (&letter, rest) = text
        .split_first()
        .filter(|(letter, _)| !b",)".contains(letter))?;
    *text = rest;
    if let (b'b', &[number, width @ b'1'..=b'8', ref rest @ ..]) = (letter, *text) {
        *text = rest;
        let number = match number {
            b'1' => Number::Unsigned,
            b'2' => Number::Signed,
            b'4' => Number::Float,
            _ => return None,
        };
        let width = Some(usize::from(width - b'0'));
        return Some(Format {
            kind: Kind::LittleEndian(number),
            width,
            ..Format::TEXT
        });
    }
    let mut format = Format::TEXT;
    if let [b'(', inside @ ..] = *text {
        let end = inside.iter().position(|&byte| byte == b')')?;
        let mut argument = inside[..=end].trim_ascii_start();
        *text = &inside[end + 1..];
        match take_number(&mut argument) {
            Some(width) => format.width = Some(width).filter(|&width| width > 0),
            None if argument.len() == 2 => format.delimiter = argument[0],
            None => {}
        }
    }
    format.kind = match letter {
        b'A' | b'C' => Kind::Text,
        b'I' => Kind::Integer,
        b'R' | b'S' => Kind::Real,
        b'B' => {
            format.width = Some(format.width?.div_ceil(8));
            Kind::Bits
        }
        b'X' => {
            format.width = format.width.or(Some(1));
            Kind::Filler
        }
        _ => return None,
    };
    Some(format)
}
