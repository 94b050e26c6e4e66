use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::model::encoding_named;

/// A character set of Annex 1, or one that the user names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Encoding(&'static Encoding),
    /// ISO 646-FR, which puts accented letters in place of ASCII's brackets.
    French646,
}

impl Charset {
    /// IRV and 8859-1 are both read as Windows-1252. It contains them, and producers overstep them.
    pub(crate) const LATIN: Self = Self::Encoding(encoding_rs::WINDOWS_1252);
    pub(crate) const UTF_8: Self = Self::Encoding(encoding_rs::UTF_8);

    /// From the value of a CSE or TEX record, or any label that browsers know for an ASCII-based encoding.
    #[inline]
    pub(crate) fn from_name(name: &[u8]) -> Option<Self> {
        match name {
            b"8859-1" | b"IRV" => Some(Self::LATIN),
            _ if name.trim_ascii().eq_ignore_ascii_case(b"646-FRANCE") => Some(Self::French646),
            _ => encoding_named(name).map(Self::Encoding),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Encoding(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::French646 => Self::LATIN.decode(bytes).chars().map(french_646).collect(),
        }
    }
}

fn french_646(character: char) -> char {
    let national = "#@[\\]`{|}~"
        .find(character)
        .and_then(|index| "£à°ç§µéùè¨".chars().nth(index));
    national.unwrap_or(character)
}
