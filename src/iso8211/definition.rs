//! What the first record says of one field: `controls name UT labels UT formats`.

use super::format::expand;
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
        let labels = labels(units.next().unwrap_or(&[]), limit)?;
        let expansion = expand(units.next().unwrap_or(&[]), limit)?;
        Some(Self {
            tag,
            formats: without_surplus(expansion.formats, labels.len()),
            labels,
            is_malformed: expansion.is_malformed,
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

/// `None` if there are more than `limit`.
fn labels(text: &[u8], limit: usize) -> Option<Vec<String>> {
    let columns = text.rsplit(|&byte| byte == b'*').next()?.trim_ascii();
    if columns.is_empty() {
        return Some(Vec::new());
    }
    let labels = columns.split(|&byte| byte == b'!');
    (labels.clone().count() <= limit).then(|| labels.map(label).collect())
}

/// GRASS declares more formats than labels. A field with no format at all is text.
fn without_surplus(mut formats: Vec<Format>, columns: usize) -> Vec<Format> {
    let is_value = |format: &Format| format.kind != Kind::Filler;
    let values = formats.iter().filter(|format| is_value(format)).count();
    if values == 0 {
        return vec![Format::TEXT];
    }
    if columns > 0 && values > columns && !values.is_multiple_of(columns) {
        let mut kept = 0;
        formats.retain(|format| {
            kept += usize::from(is_value(format));
            kept <= columns
        });
    }
    formats
}

fn label(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii();
    let text = std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::mem::decode_latin1(bytes), Into::into);
    text.replace('\0', "")
}
