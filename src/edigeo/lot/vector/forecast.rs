//! What the short cut has read before, so that it knows it again with a single comparison.

use super::body::typed;
use crate::edigeo::lot::catalog::Definitions;
use crate::edigeo::lot::elements::AttributeValue;
use crate::edigeo::record::{Ahead, Charset, LineEnd, Pattern, Pointer, Tag};
use crate::model::Value;

/// Reads pointers to definitions, quickly as long as each is followed by the one that followed it last time.
#[derive(Default)]
pub(super) struct Forecast {
    /// For each definition, the line that followed it and what that pointed to.
    followers: Vec<(Pattern, u32)>,
    last: usize,
}

impl Forecast {
    /// Takes the next record if it has this name and points to one of the definitions, and says which.
    #[inline(always)]
    pub(super) fn take<T>(
        &mut self,
        ahead: &mut Ahead<'_, impl LineEnd>,
        name: &Tag,
        definitions: &Definitions<'_, T>,
    ) -> Option<u32> {
        let number = match self.followers.get(self.last) {
            Some((line, number)) if ahead.passes_again(line) => *number,
            _ => {
                let record = ahead.record(name)?;
                let number = self.find(record.value, definitions)?;
                self.followers[self.last] = (ahead.taken_since(record.offset), number);
                number
            }
        };
        self.last = number as usize;
        Some(number)
    }

    #[cold]
    fn find<T>(&mut self, pointer: &[u8], definitions: &Definitions<'_, T>) -> Option<u32> {
        self.followers
            .resize(definitions.len(), (Pattern::NEVER, 0));
        definitions.number(Pointer::parse(pointer)?.id)
    }
}

/// The last value of an attribute in one file. Every label has the same font, for one.
#[derive(Clone, Copy)]
pub(super) struct LastValue<'a> {
    lines: Pattern,
    /// That of the file, where the lines were.
    charset: Charset,
    /// How far into the lines the ATV record is.
    indent: u32,
    value: Value<'a>,
}

impl<'a> LastValue<'a> {
    pub(super) const NONE: Self = Self {
        lines: Pattern::NEVER,
        charset: Charset::LATIN,
        indent: 0,
        value: Value::Null,
    };

    /// Takes the attribute's next value, if it is of this format.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        ahead: &mut Ahead<'a, impl LineEnd>,
        attribute: u32,
        format: u8,
    ) -> Option<AttributeValue<'a>> {
        let start = ahead.offset();
        if !(self.charset == ahead.charset && ahead.passes_again(&self.lines)) {
            let record = ahead.text_record(b"ATV")?;
            *self = Self {
                value: typed(&record, format, ahead.source)?,
                lines: ahead.taken_since(start),
                charset: ahead.charset,
                indent: record.offset - start,
            };
        }
        Some(AttributeValue {
            attribute,
            offset: start + self.indent,
            value: self.value,
        })
    }
}
