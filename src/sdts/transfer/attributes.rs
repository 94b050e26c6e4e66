//! An attribute module as a typed table. Its columns come from its own first record, as DDSH is often damaged.

use std::ops::Range;

use super::dictionary::Dictionary;
use super::{Address, Transfer};
use crate::diag::{Code, Findings, message};
use crate::iso8211::{Definition, Format, Kind, Number, Scalar, Subfield, Tag};
use crate::model::{Batch, Field, FieldType};
use crate::sdts::profile::{NULL_WORDS, VALUE_TAGS};

#[derive(Default)]
pub(crate) struct Attributes {
    pub fields: Vec<Field>,
    pub rows: Batch,
    /// The first row of each entry, and the end of the last. A record may hold several rows.
    starts: Vec<usize>,
}

/// That of the field which holds the producer's own labels.
pub(crate) fn definition<'t>(transfer: &'t Transfer<'_>, module: usize) -> Option<&'t Definition> {
    let file = &transfer.modules[module].file;
    VALUE_TAGS.iter().find_map(|tag| file.definition(tag))
}

/// `has_null_words` says whether the words of §3.4 stand for null.
pub(crate) fn is_null(subfield: Subfield<'_>, has_null_words: bool) -> bool {
    if subfield.format.is_binary() {
        return subfield.bytes.is_empty();
    }
    let text = subfield.bytes.trim_ascii();
    // Delimited text has no need of a mark, so it is whatever it says.
    if subfield.format.width.is_none() && subfield.format.kind == Kind::Text {
        return text.is_empty();
    }
    text.iter().all(|&byte| byte == b'?') || (has_null_words && is_null_word(text))
}

pub(crate) fn is_null_word(text: &[u8]) -> bool {
    NULL_WORDS.iter().any(|word| word.as_bytes() == text)
}

impl Attributes {
    pub(crate) fn read(
        transfer: &Transfer<'_>,
        module: usize,
        dictionary: &Dictionary,
        findings: &mut Findings,
    ) -> Self {
        let definition = definition(transfer, module);
        let Some(definition) = definition.filter(|found| !found.labels.is_empty()) else {
            return Self {
                starts: vec![0; transfer.modules[module].entries.len() + 1],
                ..Self::default()
            };
        };
        let mut reader = Reader {
            transfer,
            has_null_words: dictionary.has_null_words,
            numbers: Vec::new(),
            fields: Vec::new(),
            is_retyped: false,
        };
        for (label, format) in definition.labels.iter().zip(definition.column_formats()) {
            let number = dictionary.number(&transfer.modules[module].name, label);
            reader.numbers.push(number);
            reader.fields.push(Field {
                alias: dictionary.alias(label),
                ..Field::new(label, field_type(format, number))
            });
        }
        // A column that turns out to be text is read again, so that it keeps every character.
        loop {
            let mut rows = Batch::default();
            let mut starts = vec![0];
            for address in transfer.addresses_in(module) {
                reader.add(address, &definition.tag, &mut rows, findings);
                starts.push(rows.len());
            }
            if !std::mem::take(&mut reader.is_retyped) {
                return Self {
                    fields: reader.fields,
                    rows,
                    starts,
                };
            }
        }
    }

    pub(crate) fn rows_of(&self, entry: usize) -> Range<usize> {
        self.starts[entry]..self.starts[entry + 1]
    }
}

fn field_type(format: Format, bits: Number) -> FieldType {
    match (format.kind, bits) {
        (Kind::Integer, _) => FieldType::Integer,
        (Kind::Real | Kind::LittleEndian(Number::Float), _) | (Kind::Bits, Number::Float) => {
            FieldType::Real
        }
        _ if format.is_binary() && format.width > Some(8) => FieldType::Binary,
        _ if format.is_binary() => FieldType::Integer,
        _ => FieldType::Text,
    }
}

struct Reader<'r, 'a> {
    transfer: &'r Transfer<'a>,
    has_null_words: bool,
    /// How to take each column, if it is binary.
    numbers: Vec<Number>,
    fields: Vec<Field>,
    is_retyped: bool,
}

impl<'a> Reader<'_, 'a> {
    fn add(&mut self, address: Address, tag: &Tag, rows: &mut Batch, findings: &mut Findings) {
        let transfer = self.transfer;
        let fields = transfer.record(address).fields();
        let mut row = 0;
        for subfield in (fields.filter(|field| field.tag() == tag)).flat_map(|it| it.subfields()) {
            if subfield.column == 0 {
                row = rows.push([]);
            }
            if is_null(subfield, self.has_null_words) || self.set(subfield, row, rows) {
                continue;
            }
            let field = &mut self.fields[subfield.column];
            let text = message!(
                "has {label} \"{value}\", which does not fit its format, so that field is text",
                label = field.name,
                value = transfer.decode(subfield.bytes)
            );
            findings.push(transfer.finding(address, Code::VALUE_MISFITS_FORMAT, text));
            field.kind = FieldType::Text;
            self.is_retyped = true;
        }
    }

    /// False if the value is not of its column's type.
    fn set(&mut self, subfield: Subfield<'a>, row: usize, rows: &mut Batch) -> bool {
        let column = subfield.column;
        let kind = &mut self.fields[column].kind;
        if matches!(kind, FieldType::Text | FieldType::Binary) {
            if subfield.format.is_binary() {
                let pairs = subfield.bytes.iter().map(|byte| format!("{byte:02X}"));
                rows.set(row, column, pairs.collect::<String>().as_str());
            } else {
                let text = self.transfer.decode(subfield.bytes.trim_ascii_end());
                rows.set(row, column, &*text);
            }
            return true;
        }
        match subfield.number(self.numbers[column]) {
            Some(number) if *kind == FieldType::Real => rows.set(row, column, number.real()),
            Some(Scalar::Integer(integer)) => {
                if i32::try_from(integer).is_err() {
                    *kind = FieldType::Integer64;
                }
                rows.set(row, column, integer);
            }
            _ => return false,
        }
        true
    }
}
