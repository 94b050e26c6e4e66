//! Writes a file in the plainest form: every record has its own leader, and there is no padding.

use super::{FIELD_END, LEADER_BYTES, Tag, UNIT_END};

/// A field as the first record declares it. Labels that start with `*` repeat.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub tag: Tag,
    pub name: &'static str,
    pub labels: String,
    pub formats: String,
}

#[derive(Debug)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
    /// The fields of the record being written, each with where it starts in `area`.
    directory: Vec<(Tag, usize)>,
    area: Vec<u8>,
    records: usize,
}

impl Writer {
    pub(crate) fn new(title: &str, descriptions: &[Description]) -> Self {
        let mut writer = Self {
            bytes: Vec::new(),
            directory: Vec::new(),
            area: Vec::new(),
            records: 0,
        };
        writer
            .field(*b"0000")
            .extend(format!("0000;&{title}").bytes());
        writer
            .field(*b"0001")
            .extend(b"0100;&DDF RECORD IDENTIFIER");
        for Description {
            tag,
            name,
            labels,
            formats,
        } in descriptions
        {
            let controls = if labels.contains('*') {
                "2600;&"
            } else {
                "1600;&"
            };
            let title = format!("{controls}{name}");
            let units = [&title, labels, formats].map(String::as_bytes);
            writer.field(*tag).extend(units.join(&UNIT_END));
        }
        writer.flush(b"2L   06");
        writer
    }

    /// Starts a data record, and returns its number.
    pub(crate) fn record(&mut self) -> usize {
        self.flush(b" D     ");
        self.records += 1;
        let number = self.records;
        self.field(*b"0001")
            .extend(itoa::Buffer::new().format(number).as_bytes());
        number
    }

    pub(crate) fn records(&self) -> usize {
        self.records
    }

    /// Starts a field, whose content is to be appended to the buffer.
    pub(crate) fn field(&mut self, tag: Tag) -> &mut Vec<u8> {
        self.area
            .extend((!self.directory.is_empty()).then_some(FIELD_END));
        self.directory.push((tag, self.area.len()));
        &mut self.area
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.flush(b" D     ");
        self.bytes
    }

    fn flush(&mut self, identification: &[u8; 7]) {
        if self.directory.is_empty() {
            return;
        }
        self.area.push(FIELD_END);
        let size = self.area.len().ilog10() as usize + 1;
        let area_start = LEADER_BYTES + self.directory.len() * (4 + 2 * size) + 1;
        let length = area_start + self.area.len();
        push_digits(if length > 99_999 { 0 } else { length }, 5, &mut self.bytes);
        self.bytes.extend(identification);
        push_digits(area_start, 5, &mut self.bytes);
        self.bytes.extend([
            b' ',
            b' ',
            b' ',
            b'0' + size as u8,
            b'0' + size as u8,
            b'0',
            b'4',
        ]);
        for (rank, &(tag, start)) in self.directory.iter().enumerate() {
            let end = self
                .directory
                .get(rank + 1)
                .map_or(self.area.len(), |next| next.1);
            self.bytes.extend(tag);
            push_digits(end - start, size, &mut self.bytes);
            push_digits(start, size, &mut self.bytes);
        }
        self.bytes.push(FIELD_END);
        self.bytes.append(&mut self.area);
        self.directory.clear();
    }
}

fn push_digits(mut number: usize, count: usize, out: &mut Vec<u8>) {
    let mut digits = [0; 20];
    for digit in digits[..count].iter_mut().rev() {
        (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
    }
    out.extend_from_slice(&digits[..count]);
}
