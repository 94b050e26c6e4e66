//! Annex 1: a pointer names this lot, the right subset of it, and the right type of descriptor.

use crate::diag::{Code, Finding, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::header::Subset;
use crate::edigeo::record::{Descriptor, Pointer, Record, Tag, shown};

const QUALITY_KINDS: &[&Tag] = &[
    b"QLI", b"QUP", b"QPA", b"QAA", b"QMA", b"QCO", b"QSA", b"QLC", b"QSP",
];

/// What a record must point to.
struct Target<'l, 'a> {
    subset: &'l Option<Subset<'a>>,
    kinds: &'static [&'static Tag],
    wrong_kind: Code,
}

pub(super) struct Pointers<'l, 'a> {
    lot: &'l Lot<'a>,
    /// The last lot that was wrongly named. A file taken from another lot names it in every pointer.
    foreign_lot: Option<&'a [u8]>,
}

impl<'l, 'a> Pointers<'l, 'a> {
    pub(super) fn new(lot: &'l Lot<'a>) -> Self {
        Self {
            lot,
            foreign_lot: None,
        }
    }

    pub(super) fn check(&mut self, descriptor: &Descriptor<'_, 'a>, found: &mut Vec<Finding>) {
        for record in descriptor.records {
            if record.format() == b'P'
                && let Some(finding) = self.fault(record, &descriptor.kind)
            {
                found.push(descriptor.place.with(record).locate(finding));
            }
        }
    }

    #[inline]
    fn fault(&mut self, record: &Record<'a>, descriptor: &Tag) -> Option<Finding> {
        let pointer = Pointer::parse(record.value)?;
        let own = self.lot.header.id;
        if pointer.lot != own.as_bytes()
            && self.foreign_lot.replace(pointer.lot) != Some(pointer.lot)
        {
            let message = message!(
                "{pointer} points into the lot {other}, and is read as if it named \
                 {own}; correct it, and see that the file belongs here",
                pointer = shown(record.value),
                other = shown(pointer.lot),
                own
            );
            return Some(Finding::new(Code::FOREIGN_POINTER, message));
        }
        let target = self.target(record.name(), descriptor)?;
        if !target.kinds.contains(&&pointer.kind) {
            let kinds: Vec<String> = target.kinds.iter().map(|kind| shown(*kind)).collect();
            let message = message!(
                "{name} must point to a descriptor of type {kinds}",
                name = shown(record.name()),
                kinds = kinds.join("/")
            );
            return Some(Finding::new(target.wrong_kind, message));
        }
        let subset = target.subset.as_ref()?.id;
        if pointer.subset != subset.as_bytes() {
            let message = message!(
                "{pointer} must name the subset {subset}",
                pointer = shown(record.value),
                subset
            );
            return Some(Finding::new(Code::FOREIGN_POINTER, message));
        }
        let catalog = &self.lot.catalog;
        if record.name() == b"COP"
            && &pointer.kind == b"OBJ"
            && catalog.is_complete
            && catalog.classes.number(pointer.id).is_none()
        {
            let message = message!(
                "{id} refers to {target}, which the SCD lacks; add it there",
                id = "COP",
                target = shown(record.value)
            );
            return Some(Finding::new(Code::NOT_IN_SCD, message));
        }
        None
    }

    /// `None` for the members of a link, which reading has followed.
    #[inline]
    fn target(&self, record: &Tag, descriptor: &Tag) -> Option<Target<'l, 'a>> {
        let header = self.lot.header;
        let in_dictionary = |kinds| Target {
            subset: &header.dictionary,
            kinds,
            wrong_kind: Code::WRONG_DIC_ENTRY_TYPE,
        };
        let in_schema = |kinds| Target {
            subset: &header.schema,
            kinds,
            wrong_kind: Code::WRONG_SCD_ENTRY_TYPE,
        };
        Some(match (record, descriptor) {
            (b"DIP", b"OBJ") => in_dictionary(&[b"DID"]),
            (b"DIP", b"ATT") => in_dictionary(&[b"DIA"]),
            (b"DIP", _) => in_dictionary(&[b"DIR"]),
            (b"AAP" | b"ATP" | b"ATV", _) => in_schema(&[b"ATT"]),
            (b"SCP", b"ASS" | b"FEA") => in_schema(&[b"OBJ"]),
            (b"SCP", b"LNK") => in_schema(&[b"REL", b"ASS"]),
            (b"SCP", b"REL") => in_schema(&[b"OBJ", b"PGE"]),
            (b"SCP", _) => in_schema(&[b"PGE"]),
            (b"COP", _) => in_schema(&[b"OBJ", b"PGE", b"ATT", b"ASS", b"REL"]),
            (b"QAP", _) => Target {
                subset: &header.quality,
                kinds: QUALITY_KINDS,
                wrong_kind: Code::UNKNOWN_QUALITY_TYPE,
            },
            _ => return None,
        })
    }
}
