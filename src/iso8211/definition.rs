//! What the first record says of one field: `controls name UT labels UT formats`.

use super::format::{Expansion, expand};
use super::{FIELD_END, Format, Kind, Tag, UNIT_END};

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub tag: Tag,
    /// Those of one row, trimmed. Of a two-dimensional label, the columns.
    pub labels: Vec<String>,
    /// Used in turn, and from the start again when they run out. At least one is not filler.
    pub formats: Vec<Format>,
    pub is_malformed: bool,
}

impl Definition {
    /// `text` is what follows the controls. `None` if the formats expand to more than `limit`.
    pub(super) fn parse(tag: Tag, text: &[u8], limit: usize) -> Option<Self> {
        // The Census Bureau ends the name with the wrong delimiter.
        let mut units = text
            .split(|byte| [UNIT_END, FIELD_END].contains(byte))
            .skip(1);
        let labels = units
            .next()
            .unwrap_or(&[])
            .rsplit(|&byte| byte == b'*')
            .next()
            .unwrap_or(&[]);
        let labels: Vec<String> = match labels.trim_ascii() {
            [] => Vec::new(),
            labels => labels
                .split(|&byte| byte == b'!')
                .take(limit.saturating_add(1))
                .map(label)
                .collect(),
        };
        let Expansion {
            mut formats,
            is_malformed,
        } = expand(units.next().unwrap_or(&[]), limit)?;
        let is_value = |format: &Format| format.kind != Kind::Filler;
        let values = formats.iter().filter(|format| is_value(format)).count();
        if values == 0 {
            formats = vec![Format::TEXT];
        } else if !labels.is_empty()
            && values > labels.len()
            && !values.is_multiple_of(labels.len())
        {
            let mut kept = 0;
            formats.retain(|format| {
                kept += usize::from(is_value(format));
                kept <= labels.len()
            });
        }
        (labels.len() <= limit).then_some(Self {
            tag,
            labels,
            formats,
            is_malformed,
        })
    }

    pub(crate) fn column(&self, label: &str) -> Option<usize> {
        self.labels
            .iter()
            .position(|known| known.eq_ignore_ascii_case(label))
    }

    /// The format of each label in the first row.
    pub(crate) fn column_formats(&self) -> impl Iterator<Item = Format> {
        let values = self
            .formats
            .iter()
            .filter(|format| format.kind != Kind::Filler);
        values.copied().cycle().take(self.labels.len())
    }
}

fn label(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii();
    let text = std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::mem::decode_latin1(bytes), Into::into);
    text.replace('\0', "")
}
