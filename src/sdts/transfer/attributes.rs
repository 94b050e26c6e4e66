//! An attribute module as a typed table. Its columns come from its own first record, as DDSH is often damaged.

use std::fmt::Write as _;
use std::ops::Range;

use super::dictionary::Dictionary;
use super::{Address, Transfer};
use crate::diag::{Code, Findings};
use crate::iso8211::{Definition, Format, Kind, Number, Scalar, Subfield, Tag};
use crate::model::{Batch, Field, FieldType, Value};
use crate::sdts::profile::NULL_WORDS;

/// The fields that hold the producer's own labels.
pub(crate) const VALUE_TAGS: [&Tag; 2] = [b"ATTP", b"ATTS"];

#[derive(Default)]
pub(crate) struct Attributes {
    pub fields: Vec<Field>,
    pub rows: Batch,
    /// The first row of each entry, and the end of the last. A record may hold several rows.
    starts: Vec<usize>,
}

pub(crate) fn definition<'t>(transfer: &'t Transfer<'_>, module: usize) -> Option<&'t Definition> {
    VALUE_TAGS
        .iter()
        .find_map(|tag| transfer.modules[module].file.definition(tag))
}

impl Attributes {
    pub(crate) fn read(
        transfer: &Transfer<'_>,
        module: usize,
        dictionary: &Dictionary,
        findings: &mut Findings,
    ) -> Self {
        let Some(definition) =
            definition(transfer, module).filter(|found| !found.labels.is_empty())
        else {
            return Self {
                starts: vec![0; transfer.modules[module].entries.len() + 1],
                ..Self::default()
            };
        };
        let name = &transfer.modules[module].name;
        let numbers: Vec<Number> = definition
            .labels
            .iter()
            .map(|label| dictionary.number(name, label))
            .collect();
        let columns = definition
            .labels
            .iter()
            .zip(definition.column_formats())
            .zip(&numbers);
        let mut fields: Vec<Field> = columns
            .map(|((label, format), &number)| Field {
                alias: dictionary.alias(label),
                ..Field::new(label, field_type(format, number))
            })
            .collect();
        // A column that turns out to be text is read again, so that it keeps every character.
        loop {
            let mut reader = Reader {
                transfer,
                dictionary,
                numbers: &numbers,
                fields,
                is_retyped: false,
            };
            let (mut rows, mut starts) = (Batch::default(), vec![0]);
            for address in transfer.addresses_in(module) {
                reader.add(address, &definition.tag, &mut rows, findings);
                starts.push(rows.len());
            }
            fields = reader.fields;
            if !reader.is_retyped {
                return Self {
                    fields,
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
    dictionary: &'r Dictionary,
    numbers: &'r [Number],
    fields: Vec<Field>,
    is_retyped: bool,
}

impl<'a> Reader<'_, 'a> {
    fn add(&mut self, address: Address, tag: &Tag, rows: &mut Batch, findings: &mut Findings) {
        let (transfer, mut row) = (self.transfer, 0);
        let fields = transfer
            .record(address)
            .fields()
            .filter(|field| field.tag() == tag);
        for subfield in fields.flat_map(|field| field.subfields()) {
            let column = subfield.column;
            if column == 0 {
                row = rows.push([]);
            }
            if self.is_null(subfield) {
                continue;
            }
            let Field { kind, name, .. } = &mut self.fields[column];
            let number = (*kind != FieldType::Text)
                .then(|| subfield.number(self.numbers[column]))
                .flatten();
            match (number, *kind) {
                (_, FieldType::Text | FieldType::Binary) if subfield.format.is_binary() => {
                    let hexadecimal =
                        subfield.bytes.iter().fold(String::new(), |mut text, byte| {
                            let _ = write!(text, "{byte:02X}");
                            text
                        });
                    rows.set(row, column, hexadecimal.as_str());
                }
                (_, FieldType::Text) => rows.set(
                    row,
                    column,
                    &*transfer.decode(subfield.bytes.trim_ascii_end()),
                ),
                (Some(number), FieldType::Real) => rows.set(row, column, number.real()),
                (Some(Scalar::Integer(integer)), _) => {
                    *kind = if i32::try_from(integer).is_ok() {
                        *kind
                    } else {
                        FieldType::Integer64
                    };
                    rows.set(row, column, Value::Integer(integer));
                }
                _ => {
                    let value = transfer.decode(subfield.bytes);
                    let text = format!(
                        "has {name} \"{value}\", which does not fit its format, so that field is text"
                    );
                    findings.push(transfer.finding(address, Code::VALUE_MISFITS_FORMAT, &text));
                    (*kind, self.is_retyped) = (FieldType::Text, true);
                }
            }
        }
    }

    fn is_null(&self, subfield: Subfield<'_>) -> bool {
        let text = subfield.bytes.trim_ascii();
        let is_word = || NULL_WORDS.iter().any(|word| word.as_bytes() == text);
        let is_marked = || {
            text.iter().all(|&byte| byte == b'?') || (self.dictionary.has_null_words && is_word())
        };
        let can_be_marked = subfield.format.width.is_some() || subfield.format.kind != Kind::Text;
        match subfield.format.is_binary() {
            true => subfield.bytes.is_empty(),
            false => text.is_empty() || (can_be_marked && is_marked()),
        }
    }
}
