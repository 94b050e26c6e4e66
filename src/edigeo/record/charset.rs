use std::borrow::Cow;

use encoding_rs::Encoding;

/// A character set of Annex 1, or one that the user names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Encoding(&'static Encoding),
    /// ISO 646-FR, which puts accented letters in place of ASCII's brackets.
    French646,
}

impl Charset {
    /// IRV and 8859-1 are both read as Windows-1252. It contains them, and producers overstep them.
    pub const LATIN: Self = Self::Encoding(encoding_rs::WINDOWS_1252);
    pub const UTF_8: Self = Self::Encoding(encoding_rs::UTF_8);

    /// From the value of a CSE or TEX record, or any label that browsers know for an ASCII-based encoding.
    #[inline]
    pub fn from_name(name: &[u8]) -> Option<Self> {
        match name {
            b"8859-1" | b"IRV" => Some(Self::LATIN),
            _ => Self::from_rare_name(&name.trim_ascii().to_ascii_uppercase()),
        }
    }

    fn from_rare_name(name: &[u8]) -> Option<Self> {
        match name {
            b"IRV" => Some(Self::LATIN),
            b"646-FRANCE" => Some(Self::French646),
            _ => Encoding::for_label(name)
                .or_else(|| Encoding::for_label(&[b"ISO-", name].concat()))
                .filter(|encoding| encoding.is_ascii_compatible())
                .map(Self::Encoding),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Encoding(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::French646 => Self::LATIN.decode(bytes).chars().map(french_646).collect(),
        }
    }
}

fn french_646(character: char) -> char {
    let national = "#@[\\]`{|}~"
        .find(character)
        .and_then(|rank| "£à°ç§µéùè¨".chars().nth(rank));
    national.unwrap_or(character)
}
