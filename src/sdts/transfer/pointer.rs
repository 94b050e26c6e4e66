//! Foreign identifiers: how one record names another.

use std::ops::Range;

use crate::iso8211::{Field, Kind, Subfield, Tag};

/// A record: its module, and its place among that module's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address {
    pub module: usize,
    pub row: usize,
}

pub(crate) struct Pointer<'a> {
    pub tag: Tag,
    pub name: &'a [u8],
    /// A negative one stands for all records up to it.
    pub id: i64,
    /// USAG, or a space.
    pub usage: u8,
    /// Where it leads, once it has been followed.
    pub module: usize,
    pub rows: Range<usize>,
}

impl<'a> Pointer<'a> {
    pub(crate) fn targets(&self) -> impl DoubleEndedIterator<Item = Address> + Clone + use<> {
        let module = self.module;
        self.rows.clone().map(move |row| Address { module, row })
    }

    pub(crate) fn target(&self) -> Option<Address> {
        self.targets().next()
    }

    pub(crate) fn is_dangling(&self) -> bool {
        self.rows.is_empty() && self.id >= 0
    }

    pub(crate) fn is_backwards(&self) -> bool {
        self.usage == b'B'
    }

    pub(crate) fn has_direction(&self) -> bool {
        matches!(self.usage, b'F' | b'B')
    }

    /// Appends those of a field.
    pub(super) fn read(field: Field<'_, 'a>, pointers: &mut Vec<Self>) {
        let mut add = |name: &'a [u8], id: i64, usage: u8| {
            // A blank identifier is how a field of fixed width says "none".
            if !name.is_empty() && id != 0 {
                pointers.push(Self {
                    tag: *field.tag(),
                    name,
                    id,
                    usage,
                    module: 0,
                    rows: 0..0,
                });
            }
        };
        if let Some((name, id)) = single_of_fixed_width(field) {
            return add(name, id, b' ');
        }
        let labels = &field.definition.labels;
        let mut name: &[u8] = &[];
        let mut id = 0;
        let mut usage = b' ';
        for subfield in field.subfields() {
            let text = subfield.bytes.trim_ascii();
            match labels.get(subfield.column).map_or("", String::as_str) {
                "MODN" => name = text,
                "RCID" => id = subfield.integer().unwrap_or(0),
                "USAG" => usage = text.first().map_or(b' ', u8::to_ascii_uppercase),
                _ => {}
            }
            if subfield.column + 1 == labels.len() {
                add(name, id, usage);
            }
        }
    }
}

/// Nearly every such field is just one name and one id, which is worth a path of its own.
#[inline]
fn single_of_fixed_width<'a>(field: Field<'_, 'a>) -> Option<(&'a [u8], i64)> {
    let [module, record] = &field.definition.labels[..] else {
        return None;
    };
    let [name_format, format] = field.definition.formats[..] else {
        return None;
    };
    let (name, bytes) = field.data.split_at_checked(name_format.width?)?;
    let is_usual = module == "MODN"
        && record == "RCID"
        && name_format.kind == Kind::Text
        && format.kind != Kind::Filler
        && format.width == Some(bytes.len());
    let id = Subfield {
        column: 1,
        format,
        bytes,
    };
    is_usual.then(|| (name.trim_ascii(), id.integer().unwrap_or(0)))
}
