//! Writes the records of one file (§2.2).

use std::io::Write as _;

use crate::model::Vertex;
use crate::storage::File;

/// With its header, a line is at most 80 bytes.
pub(crate) const LONGEST_VALUE: usize = 72;

/// The bytes that stand for this text, or the first character that has none.
///
/// They are those of Windows-1252, which is Latin-1 and a few more. A control character could end the record.
pub(crate) fn encode(text: &str) -> Result<std::borrow::Cow<'_, [u8]>, char> {
    let is_unfit = |character: &char| {
        (character.is_ascii_control() && *character != '\t')
            || (!character.is_ascii()
                && encoding_rs::WINDOWS_1252
                    .encode(character.encode_utf8(&mut [0; 4]))
                    .2)
    };
    text.chars()
        .find(is_unfit)
        .map_or_else(|| Ok(encoding_rs::WINDOWS_1252.encode(text).0), Err)
}

/// With a sign and a point, and the fewest digits that give it back.
pub(crate) fn real(number: f64) -> String {
    format!("{number:+}{}", if number.fract() == 0.0 { "." } else { "" })
}

pub(crate) struct Writer<'w> {
    name: String,
    lot: &'w str,
    bytes: Vec<u8>,
    /// Scratch space for a value.
    value: Vec<u8>,
}

impl<'w> Writer<'w> {
    pub(crate) fn new(name: String, lot: &'w str) -> Self {
        let mut writer = Self {
            name: name.clone(),
            lot,
            bytes: Vec::new(),
            value: Vec::new(),
        };
        writer.put("BOMT ", name).put("CSET ", "IRV");
        writer
    }

    pub(crate) fn descriptor(&mut self, kind: &str, id: &str) -> &mut Self {
        self.bytes.extend(b"\r\n");
        self.put("RTYSA", kind).put("RIDSA", id);
        self.bytes.extend(b"\r\n");
        self
    }

    /// `head` is the name, the nature and the format. The value holds no control character.
    pub(crate) fn put(&mut self, head: &str, value: impl AsRef<[u8]>) -> &mut Self {
        let mut head = head;
        let mut rest = value.as_ref();
        loop {
            let piece;
            (piece, rest) = rest.split_at(rest.len().min(LONGEST_VALUE));
            self.bytes.extend_from_slice(head.as_bytes());
            self.bytes.extend([
                b'0' + piece.len() as u8 / 10,
                b'0' + piece.len() as u8 % 10,
                b':',
            ]);
            self.bytes.extend_from_slice(piece);
            self.bytes.extend(b"\r\n");
            if rest.is_empty() {
                return self;
            }
            head = "NEXT ";
        }
    }

    pub(crate) fn empty(&mut self, heads: &[&str]) -> &mut Self {
        heads.iter().fold(self, |writer, head| writer.put(head, ""))
    }

    pub(crate) fn count(&mut self, head: &str, count: usize) -> &mut Self {
        self.put(head, itoa::Buffer::new().format(count))
    }

    /// The text must be one that [`encode`] takes.
    pub(crate) fn text(&mut self, head: &str, text: &str) -> &mut Self {
        let bytes = encode(text).expect("text is checked when it is taken from the source");
        if head == "ATVST" || !text.is_ascii() {
            self.put("TEXT ", "8859-1");
        }
        self.put(head, bytes)
    }

    pub(crate) fn pointer(&mut self, head: &str, subset: &str, kind: &str, id: &str) -> &mut Self {
        let lot = self.lot;
        self.compose(head, |value| {
            [lot, ";", subset, ";", kind, ";", id]
                .iter()
                .for_each(|part| value.extend_from_slice(part.as_bytes()));
        })
    }

    pub(crate) fn position(&mut self, head: &str, vertex: Vertex, has_z: bool) -> &mut Self {
        self.compose(head, |value| {
            for number in [vertex.x, vertex.y, vertex.z]
                .into_iter()
                .take(2 + usize::from(has_z))
            {
                let centimetres = (number * 100.0).round();
                if centimetres / 100.0 == number {
                    let whole = centimetres.abs() as u64;
                    value.push(if number < 0.0 { b'-' } else { b'+' });
                    value.extend(itoa::Buffer::new().format(whole / 100).as_bytes());
                    value.extend([
                        b'.',
                        b'0' + (whole / 10 % 10) as u8,
                        b'0' + (whole % 10) as u8,
                        b';',
                    ]);
                } else {
                    let _ = write!(value, "{};", real(number));
                }
            }
        })
    }

    fn compose(&mut self, head: &str, fill: impl FnOnce(&mut Vec<u8>)) -> &mut Self {
        let mut value = std::mem::take(&mut self.value);
        fill(&mut value);
        self.put(head, &value);
        value.clear();
        self.value = value;
        self
    }

    pub(crate) fn finish(mut self) -> File {
        self.bytes.extend(b"\r\n");
        self.put("EOMT ", "");
        File {
            label: self.name,
            bytes: self.bytes,
        }
    }
}
