//! Writes a file in the plainest form: every record has its own leader, and there is no padding.

use super::{CHARACTER_SET, FIELD_END, LEADER_BYTES, Tag, UNIT_END};

const DATA_RECORD: &[u8; 7] = b" D     ";
/// A longer record has zero for its length.
const MAX_RECORD_BYTES: usize = 99_999;
/// Its ISO 2022 escape sequence, without the escape.
const UTF_8: &[u8; 3] = b"%/G";

/// A field as the first record declares it. Labels that start with `*` repeat.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub tag: Tag,
    pub name: &'static str,
    pub labels: String,
    pub formats: String,
}

pub(crate) struct Written {
    pub bytes: Vec<u8>,
    /// The first record with a field above the writer's limit, or a length that its leader cannot state.
    pub first_overlong: Option<usize>,
}

/// A field of the record being written.
#[derive(Clone, Copy, Debug)]
struct Entry {
    tag: Tag,
    start: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
    directory: Vec<Entry>,
    area: Vec<u8>,
    records: usize,
    has_binary: bool,
    max_field_bytes: usize,
    first_overlong: Option<usize>,
}

impl Writer {
    /// Text is UTF-8, and only ASCII in a file that has binary fields.
    pub(crate) fn new(title: &str, descriptions: &[Description], max_field_bytes: usize) -> Self {
        let mut writer = Self {
            has_binary: descriptions.iter().any(|field| field.formats.contains('B')),
            max_field_bytes,
            ..Self::default()
        };
        writer
            .field(*b"0000")
            .extend(format!("0000;&{title}").bytes());
        writer
            .field(*b"0001")
            .extend(b"0100;&DDF RECORD IDENTIFIER");
        for field in descriptions {
            let structure = if field.labels.contains('*') { 2 } else { 1 };
            let title = format!("{structure}600;&{}", field.name);
            let units = [&title, &field.labels, &field.formats].map(String::as_bytes);
            writer.field(field.tag).extend(units.join(&UNIT_END));
        }
        writer.flush(b"2L   06");
        writer
    }

    /// Starts a data record, and returns its number.
    pub(crate) fn record(&mut self) -> usize {
        self.flush(DATA_RECORD);
        self.records += 1;
        let number = self.records;
        self.field(*b"0001")
            .extend(itoa::Buffer::new().format(number).as_bytes());
        number
    }

    /// Starts a field, whose content is to be appended to the buffer.
    pub(crate) fn field(&mut self, tag: Tag) -> &mut Vec<u8> {
        if !self.directory.is_empty() {
            self.area.push(FIELD_END);
        }
        let start = self.area.len();
        self.directory.push(Entry { tag, start });
        &mut self.area
    }

    /// The finished records, if they take this much. A file of text stays whole, as its leader depends on all of it.
    pub(crate) fn take_part(&mut self, min_bytes: usize) -> Option<Vec<u8>> {
        (self.has_binary && self.bytes.len() >= min_bytes).then(|| std::mem::take(&mut self.bytes))
    }

    pub(crate) fn finish(mut self) -> Written {
        self.flush(DATA_RECORD);
        if !self.has_binary && !self.bytes.is_ascii() {
            self.bytes[CHARACTER_SET].copy_from_slice(UTF_8);
        }
        Written {
            bytes: self.bytes,
            first_overlong: self.first_overlong,
        }
    }

    fn flush(&mut self, identification: &[u8; 7]) {
        if self.directory.is_empty() {
            return;
        }
        self.area.push(FIELD_END);
        let digits = self.area.len().ilog10() as usize + 1;
        let area_start = LEADER_BYTES + self.directory.len() * (4 + 2 * digits) + 1;
        let length = area_start + self.area.len();
        let mut is_overlong = length > MAX_RECORD_BYTES;
        push_digits(if is_overlong { 0 } else { length }, 5, &mut self.bytes);
        self.bytes.extend(identification);
        push_digits(area_start, 5, &mut self.bytes);
        self.bytes.extend(b"   ");
        self.bytes.extend([b'0' + digits as u8; 2]);
        self.bytes.extend(b"04");
        for (index, entry) in self.directory.iter().enumerate() {
            let next = self.directory.get(index + 1);
            let length = next.map_or(self.area.len(), |next| next.start) - entry.start;
            is_overlong |= length > self.max_field_bytes;
            self.bytes.extend(entry.tag);
            push_digits(length, digits, &mut self.bytes);
            push_digits(entry.start, digits, &mut self.bytes);
        }
        self.bytes.push(FIELD_END);
        self.bytes.append(&mut self.area);
        self.directory.clear();
        if is_overlong {
            self.first_overlong.get_or_insert(self.records);
        }
    }
}

fn push_digits(mut number: usize, count: usize, out: &mut Vec<u8>) {
    let mut digits = [0; 20];
    for digit in digits[..count].iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
    out.extend_from_slice(&digits[..count]);
}
