//! One module being written.

use super::precision::Precision;
use crate::iso8211::{Description, Tag, UNIT_END, Writer};
use crate::model::Vertex;
use crate::sdts::extension::values::encode_text;
use crate::sdts::grid::Axis;
use crate::sdts::profile::{ObjectCode, type_name};
use crate::storage::File;

/// A foreign identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Id {
    pub module: [u8; 4],
    pub record: usize,
}

impl Id {
    pub(crate) fn new(module: &str, record: usize) -> Self {
        Self {
            module: module
                .as_bytes()
                .try_into()
                .expect("a module's name has four characters"),
            record,
        }
    }
}

/// What all modules of a transfer write alike.
pub(crate) struct Encoding {
    pub prefix: String,
    pub axes: Vec<Axis>,
    /// Identifiers have a fixed width, as GDAL reads only the first of a delimited list.
    id_digits: usize,
}

impl Encoding {
    pub(crate) fn new(prefix: &str, precision: &Precision, most_records: usize) -> Self {
        let axes = precision.axes[..2 + usize::from(precision.has_z)].to_vec();
        Self {
            prefix: prefix.to_owned(),
            axes,
            id_digits: most_records.to_string().len().max(6),
        }
    }

    /// A field of identifiers, each followed by the `more` subfields, given as labels and formats.
    pub(crate) fn ids(
        &self,
        tag: &Tag,
        name: &'static str,
        is_list: bool,
        more: &[(&str, &str)],
    ) -> Description {
        let (labels, formats): (String, String) = more
            .iter()
            .map(|(label, format)| (format!("!{label}"), format!(",{format}")))
            .unzip();
        let (star, digits) = (if is_list { "*" } else { "" }, self.id_digits);
        Description {
            tag: *tag,
            name,
            labels: format!("{star}MODN!RCID{labels}"),
            formats: format!("(A(4),I({digits}){formats})"),
        }
    }

    /// `rows` is empty for a single address, `*` for a list, or the names of an array's rows and `*`.
    pub(crate) fn addresses(&self, tag: &Tag, name: &'static str, rows: &str) -> Description {
        let (dimension, labels) = (
            self.axes.len(),
            ["X", "Y", "Z"][..self.axes.len()].join("!"),
        );
        let formats = if rows.is_empty() {
            format!("({dimension}B(32))")
        } else {
            format!("(({dimension}B(32)))")
        };
        Description {
            tag: *tag,
            name,
            labels: format!("{rows}{labels}"),
            formats,
        }
    }

    pub(crate) fn holds(&self, vertex: Vertex) -> bool {
        self.axes
            .iter()
            .zip([vertex.x, vertex.y, vertex.z])
            .all(|(axis, value)| axis.encode(value).is_some())
    }

    fn push_id(&self, id: Id, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(id.record);
        out.extend(id.module);
        out.extend(std::iter::repeat_n(
            b' ',
            self.id_digits.saturating_sub(digits.len()),
        ));
        out.extend(digits.as_bytes());
    }
}

pub(crate) struct ModuleWriter<'e> {
    pub name: String,
    pub tag: Tag,
    pub address_count: usize,
    /// The attribute module that its records point to, and whether several may share a record.
    pub attributes: Option<(String, bool)>,
    encoding: &'e Encoding,
    writer: Writer,
}

impl<'e> ModuleWriter<'e> {
    /// The first description is that of the primary field.
    pub(crate) fn new(name: &str, descriptions: &[Description], encoding: &'e Encoding) -> Self {
        let writer = Writer::new(&format!("{}{name}", encoding.prefix), descriptions);
        Self {
            name: name.to_owned(),
            tag: descriptions[0].tag,
            address_count: 0,
            attributes: None,
            encoding,
            writer,
        }
    }

    /// A module whose primary field is all delimited subfields. `labels` is like `NAME NREC:I`.
    pub(crate) fn delimited(
        name: &str,
        tag: &Tag,
        labels: &str,
        others: &[Description],
        encoding: &'e Encoding,
    ) -> Self {
        let primary = delimited(tag, &format!("MODN RCID:I {labels}"));
        Self::new(name, &[&[primary], others].concat(), encoding)
    }

    pub(crate) fn records(&self) -> usize {
        self.writer.records()
    }

    pub(crate) fn next_id(&self) -> Id {
        Id::new(&self.name, self.records() + 1)
    }

    /// Adds a record to a delimited module.
    pub(crate) fn row(&mut self, cells: &[&str]) -> Id {
        let id = Id::new(&self.name, self.writer.record());
        let (name, number) = (self.name.clone(), id.record.to_string());
        self.cells(
            &{ self.tag },
            &[&[name.as_str(), number.as_str()], cells].concat(),
        );
        id
    }

    pub(crate) fn cells(&mut self, tag: &Tag, cells: &[&str]) {
        let out = self.writer.field(*tag);
        for (rank, cell) in cells.iter().enumerate() {
            out.extend((rank > 0).then_some(UNIT_END));
            if !cell.is_empty() {
                encode_text(cell, out);
            }
        }
    }

    /// Starts a record whose primary field is an identifier followed by `rest`.
    pub(crate) fn start(&mut self, rest: &[u8]) -> Id {
        let id = Id::new(&self.name, self.writer.record());
        self.pointers(&{ self.tag }, [(id, rest)]);
        id
    }

    pub(crate) fn object(&mut self, code: ObjectCode) -> Id {
        self.start(&code)
    }

    pub(crate) fn field(&mut self, tag: &Tag) -> &mut Vec<u8> {
        self.writer.field(*tag)
    }

    /// Writes nothing for an empty list.
    pub(crate) fn ids(&mut self, tag: &Tag, ids: &[Id]) {
        if !ids.is_empty() {
            self.pointers(tag, ids.iter().map(|&id| (id, &[][..])));
        }
    }

    pub(crate) fn pointers<'r>(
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

    /// The encoding must hold every vertex.
    pub(crate) fn addresses(&mut self, tag: &Tag, vertices: &[Vertex]) {
        let out = self.writer.field(*tag);
        for vertex in vertices {
            for (axis, value) in self
                .encoding
                .axes
                .iter()
                .zip([vertex.x, vertex.y, vertex.z])
            {
                out.extend(
                    axis.encode(value)
                        .expect("the grid was fitted to this vertex")
                        .to_be_bytes(),
                );
            }
        }
        self.address_count += vertices.len();
    }

    pub(crate) fn finish(self) -> File {
        File {
            label: format!("{}{}.DDF", self.encoding.prefix, self.name),
            bytes: self.writer.finish(),
        }
    }
}

pub(crate) fn delimited(tag: &Tag, labels: &str) -> Description {
    let (labels, formats): (Vec<&str>, Vec<&str>) = labels
        .split_whitespace()
        .map(|label| label.split_once(':').unwrap_or((label, "A")))
        .unzip();
    let name = if tag == b"CONF" {
        "Conformance"
    } else {
        type_name(tag)
    };
    Description {
        tag: *tag,
        name,
        labels: labels.join("!"),
        formats: format!("({})", formats.join(",")),
    }
}
