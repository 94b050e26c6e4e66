//! One module being written.

use super::precision::Precision;
use crate::iso8211::{Description, Tag, UNIT_END, Writer};
use crate::model::Vertex;
use crate::sdts::extension::values::encode_text;
use crate::sdts::grid::Axis;
use crate::sdts::profile::{shown, type_name};
use crate::storage::File;

/// The USGS's FIPS 123 library fails on a longer field.
pub(super) const MAX_FIELD_BYTES: usize = 32_767;

/// The spatial addresses that one field may hold.
pub(super) fn max_addresses(has_z: bool) -> usize {
    (MAX_FIELD_BYTES - 1) / if has_z { 12 } else { 8 }
}

/// A foreign identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Id {
    pub module: [u8; 4],
    pub record: usize,
}

impl Id {
    pub(super) fn new(module: &str, record: usize) -> Self {
        let module = module.as_bytes().try_into();
        Self {
            module: module.expect("a module's name has four characters"),
            record,
        }
    }
}

/// How many values a field holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    One,
    Many,
}

/// What all modules of a transfer write alike.
pub(super) struct Encoding {
    pub prefix: String,
    pub precision: Precision,
    /// Identifiers have a fixed width, as GDAL reads only the first of a delimited list.
    id_digits: usize,
}

impl Encoding {
    pub(super) fn new(prefix: &str, precision: Precision, max_records: usize) -> Self {
        Self {
            prefix: prefix.to_owned(),
            precision,
            id_digits: max_records.to_string().len().max(6),
        }
    }

    pub(super) fn axes(&self) -> &[Axis] {
        &self.precision.axes[..2 + usize::from(self.precision.has_z)]
    }

    pub(super) fn max_addresses(&self) -> usize {
        max_addresses(self.precision.has_z)
    }

    /// The identifiers, each with its direction, that one field may hold.
    pub(super) fn max_members(&self) -> usize {
        (MAX_FIELD_BYTES - 1) / (4 + self.id_digits + 1)
    }

    /// A field of identifiers, each followed by the subfields in `more`, which is like `OBRP:A(2) ORDR:I`.
    pub(super) fn ids(
        &self,
        tag: &Tag,
        name: &'static str,
        count: Count,
        more: &str,
    ) -> Description {
        let star = if count == Count::Many { "*" } else { "" };
        let subfields = format!("{star}MODN:A(4) RCID:I({}) {more}", self.id_digits);
        field(tag, name, &subfields)
    }

    /// `rows` is empty for a single address, `*` for a list, or the names of an array's rows and `*`.
    pub(super) fn addresses(&self, tag: &Tag, name: &'static str, rows: &str) -> Description {
        let dimension = self.axes().len();
        let row = format!("({dimension}B(32))");
        Description {
            tag: *tag,
            name,
            labels: format!("{rows}{}", ["X", "Y", "Z"][..dimension].join("!")),
            formats: if rows.is_empty() {
                row
            } else {
                format!("({row})")
            },
        }
    }

    fn push_id(&self, id: Id, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(id.record);
        out.extend(id.module);
        out.resize(
            out.len() + self.id_digits.saturating_sub(digits.len()),
            b' ',
        );
        out.extend(digits.as_bytes());
    }
}

/// `subfields` is like `NAME NREC:I`: each label, with its format unless that is delimited text.
pub(super) fn field(tag: &Tag, name: &'static str, subfields: &str) -> Description {
    let (labels, formats): (Vec<&str>, Vec<&str>) = subfields
        .split_whitespace()
        .map(|label| label.split_once(':').unwrap_or((label, "A")))
        .unzip();
    Description {
        tag: *tag,
        name,
        labels: labels.join("!"),
        formats: format!("({})", formats.join(",")),
    }
}

/// How the records of an object module point to attributes.
#[derive(Clone, Debug)]
pub(super) struct AttributeLink {
    pub module: String,
    /// Several objects may point to one record (§4.2).
    pub is_shared: bool,
}

/// What the catalogs and the statistics say of a module.
#[derive(Clone, Debug)]
pub(super) struct Summary {
    pub name: String,
    pub tag: Tag,
    pub records: usize,
    pub addresses: usize,
    pub attributes: Option<AttributeLink>,
}

pub(super) struct FinishedModule {
    pub summary: Summary,
    pub file: File,
    /// The first record that is too long for older decoders. The description is record 0.
    pub first_overlong: Option<usize>,
}

pub(super) struct ModuleWriter<'e> {
    pub summary: Summary,
    encoding: &'e Encoding,
    writer: Writer,
}

impl<'e> ModuleWriter<'e> {
    /// The first description is that of the primary field.
    pub(super) fn new(name: &str, descriptions: &[Description], encoding: &'e Encoding) -> Self {
        let title = format!("{}{name}", encoding.prefix);
        Self {
            summary: Summary {
                name: name.to_owned(),
                tag: descriptions[0].tag,
                records: 0,
                addresses: 0,
                attributes: None,
            },
            encoding,
            writer: Writer::new(&title, descriptions, MAX_FIELD_BYTES),
        }
    }

    /// A module that is named as its one field, whose subfields are all delimited.
    pub(super) fn table(tag: &Tag, subfields: &str, encoding: &'e Encoding) -> Self {
        Self::new(shown(tag), &[Self::primary_field(tag, subfields)], encoding)
    }

    pub(super) fn primary_field(tag: &Tag, subfields: &str) -> Description {
        field(tag, type_name(tag), &format!("MODN RCID:I {subfields}"))
    }

    pub(super) fn next_id(&self) -> Id {
        Id::new(&self.summary.name, self.summary.records + 1)
    }

    /// Starts a record whose primary field is all delimited subfields.
    pub(super) fn row(&mut self, cells: &[&str]) {
        self.summary.records = self.writer.record();
        let Summary { name, tag, .. } = self.summary.clone();
        let number = self.summary.records.to_string();
        self.cells(&tag, &[&[name.as_str(), number.as_str()], cells].concat());
    }

    pub(super) fn cells(&mut self, tag: &Tag, cells: &[&str]) {
        let out = self.writer.field(*tag);
        for (index, cell) in cells.iter().enumerate() {
            if index > 0 {
                out.push(UNIT_END);
            }
            if !cell.is_empty() {
                encode_text(cell, out);
            }
        }
    }

    /// Starts a record whose primary field is an identifier followed by `rest`.
    pub(super) fn start(&mut self, rest: &[u8]) -> Id {
        let id = self.next_id();
        let tag = self.summary.tag;
        self.summary.records = self.writer.record();
        self.pointers(&tag, [(id, rest)]);
        id
    }

    pub(super) fn field(&mut self, tag: &Tag) -> &mut Vec<u8> {
        self.writer.field(*tag)
    }

    /// Writes nothing for an empty list.
    pub(super) fn ids(&mut self, tag: &Tag, ids: &[Id]) {
        if !ids.is_empty() {
            self.pointers(tag, ids.iter().map(|&id| (id, &[][..])));
        }
    }

    /// Each identifier comes with the subfields that follow it.
    pub(super) fn pointers<'r>(
        &mut self,
        tag: &Tag,
        pointers: impl IntoIterator<Item = (Id, &'r [u8])>,
    ) {
        let out = self.writer.field(*tag);
        for (id, rest) in pointers {
            self.encoding.push_id(id, out);
            out.extend_from_slice(rest);
        }
    }

    /// The grid must hold every vertex.
    pub(super) fn addresses(&mut self, tag: &Tag, vertices: &[Vertex]) {
        let out = self.writer.field(*tag);
        for vertex in vertices {
            for (axis, value) in self.encoding.axes().iter().zip(vertex.xyz()) {
                let stored = axis.encode(value).expect("the grid holds this vertex");
                out.extend(stored.to_be_bytes());
            }
        }
        self.summary.addresses += vertices.len();
    }

    fn file_name(&self) -> String {
        format!("{}{}.DDF", self.encoding.prefix, self.summary.name)
    }

    /// The finished records, if they take this much and can leave before the others.
    pub(super) fn take_part(&mut self, min_bytes: usize) -> Option<File> {
        Some(File {
            bytes: self.writer.take_part(min_bytes)?,
            label: self.file_name(),
        })
    }

    pub(super) fn finish(self) -> FinishedModule {
        let label = self.file_name();
        let written = self.writer.finish();
        FinishedModule {
            file: File {
                label,
                bytes: written.bytes,
            },
            summary: self.summary,
            first_overlong: written.first_overlong,
        }
    }
}
