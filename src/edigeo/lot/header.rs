//! The THF file (§4.1): who sent the exchange, and which files make up each lot.

use crate::diag::{Code, Finding, Findings, message};
use crate::edigeo::record::{Descriptor, Descriptors, Place, Record, Source, Tag, shown};
use crate::model::Date;

pub(crate) type Metadata<'a> = Vec<MetadataItem<'a>>;

/// A record that is passed on to the user.
pub(crate) struct MetadataItem<'a> {
    prefix: &'a str,
    name: Tag,
    value: &'a str,
}

impl MetadataItem<'_> {
    /// Its key, such as `THF_AUT`, and its value.
    pub(crate) fn to_pair(&self) -> (String, String) {
        let key = [self.prefix, "_", &shown(&self.name)].concat();
        (key, self.value.to_owned())
    }
}

pub(crate) struct Header<'a> {
    pub lots: Vec<LotHeader<'a>>,
    pub date: Option<Date>,
    pub metadata: Metadata<'a>,
}

pub(crate) struct LotHeader<'a> {
    pub id: &'a str,
    pub name: &'a str,
    pub place: Place<'a>,
    pub general: Option<Subset<'a>>,
    pub reference: Option<Subset<'a>>,
    pub quality: Option<Subset<'a>>,
    pub dictionary: Option<Subset<'a>>,
    pub schema: Option<Subset<'a>>,
    pub vectors: Vec<Subset<'a>>,
    pub metadata: Metadata<'a>,
}

/// One file of a lot.
pub(crate) struct Subset<'a> {
    /// The two characters that end the file's name.
    pub name: &'a str,
    /// What pointers call it.
    pub id: &'a str,
    pub file: String,
    pub place: Place<'a>,
}

impl<'a> Header<'a> {
    pub(crate) fn read(thf: &'a Source, findings: &mut Findings) -> Self {
        let mut header = Self {
            lots: Vec::new(),
            date: None,
            metadata: Vec::new(),
        };
        let mut announced = None;
        let mut descriptors = Descriptors::new(thf);
        while let Some(descriptor) = descriptors.next(findings) {
            match &descriptor.kind {
                b"GTS" => {
                    header.date = Date::from_digits(descriptor.text(b"TDA").as_bytes());
                    header.metadata = metadata("THF", &descriptor, |_| true);
                    announced = descriptor.find(b"LOC").copied();
                }
                b"GTL" => header.add_lot(LotHeader::read(&descriptor, findings), findings),
                _ => findings.push(misplaced(&descriptor)),
            }
        }
        header.check_lot_count(thf, announced, findings);
        header
    }

    fn add_lot(&mut self, lot: LotHeader<'a>, findings: &mut Findings) {
        let name = lot.name;
        if self
            .lots
            .iter()
            .any(|other| other.name.eq_ignore_ascii_case(name))
        {
            let message = message!("the lot {name} is listed twice, and is read once", name);
            findings.push(lot.place.finding(Code::LISTED_TWICE, message));
        } else {
            self.lots.push(lot);
        }
    }

    fn check_lot_count(
        &self,
        thf: &Source,
        announced: Option<Record<'_>>,
        findings: &mut Findings,
    ) {
        let count = self.lots.len();
        if count == 0 {
            if !findings.has_damage() {
                let message = message!("the THF describes no lot");
                findings.push(thf.at(0).finding(Code::NO_LOT, message).into_damage());
            }
        } else if let Some(record) = announced
            && record.count() != Some(count)
        {
            let message = message!(
                "LOC announces {announced} lots, but the THF describes {count}",
                announced = shown(record.value),
                count
            );
            let mut finding = thf
                .at(record.offset)
                .finding(Code::WRONG_LOT_COUNT, message);
            if record.count() > Some(count) {
                finding = finding.into_damage();
            }
            findings.push(finding);
        }
    }
}

impl<'a> LotHeader<'a> {
    fn read(descriptor: &Descriptor<'_, 'a>, findings: &mut Findings) -> Self {
        let place = descriptor.place;
        let name = descriptor.text(b"LON");
        let subset = |record: &Record<'a>, id: &'a str, extension: &str| {
            let suffix = place.source.text(record).trim();
            if suffix.is_empty() {
                return None;
            }
            Some(Subset {
                name: suffix,
                id,
                file: [name, suffix, ".", extension].concat(),
                place: place.with(record),
            })
        };
        let single = |suffix: &'static Tag, id: &'static Tag, extension: &str| {
            descriptor
                .find(suffix)
                .and_then(|record| subset(record, descriptor.text(id), extension))
        };
        let mut vectors: Vec<Subset<'a>> = Vec::new();
        for (record, id) in descriptor.all(b"GDN").zip(descriptor.all(b"GDI")) {
            if let Some(new) = subset(record, place.source.text(id).trim(), "VEC")
                && !vectors
                    .iter()
                    .any(|old| old.name.eq_ignore_ascii_case(new.name))
            {
                vectors.push(new);
            }
        }
        let lot = Self {
            id: descriptor.id_text(),
            name,
            place,
            general: single(b"GNN", b"GNI", "GEN"),
            reference: single(b"GON", b"GOI", "GEO"),
            quality: single(b"QAN", b"QAI", "QAL"),
            dictionary: single(b"DIN", b"DII", "DIC"),
            schema: single(b"SCN", b"SCI", "SCD"),
            vectors,
            metadata: metadata("LOT", descriptor, |name| matches!(name, b"LON" | b"INF")),
        };
        if descriptor.is_whole {
            lot.check_subsets(descriptor, findings);
        }
        lot
    }

    /// A subset that is left out of the THF would otherwise vanish without a word.
    fn check_subsets(&self, descriptor: &Descriptor<'_, 'a>, findings: &mut Findings) {
        let name = self.name;
        let count = self.vectors.len();
        let announced = descriptor.find(b"GDC").and_then(Record::count);
        let listed = descriptor
            .all(b"GDN")
            .count()
            .max(descriptor.all(b"GDI").count());
        if count == 0 {
            let message = message!("the lot {name} names no VEC file", name);
            findings.push(self.place.finding(Code::NO_SUBSET, message).into_damage());
            return;
        }
        if announced != Some(count) || listed != count {
            let message = message!(
                "the lot {name} names {count} distinct VEC files, which GDC, GDN or GDI \
                 contradicts",
                name,
                count
            );
            let mut finding = self.place.finding(Code::INCONSISTENT_THF, message);
            if announced.unwrap_or(0).max(listed) > count {
                finding = finding.into_damage();
            }
            findings.push(finding);
        }
        for (subset, extension) in [(&self.dictionary, "DIC"), (&self.schema, "SCD")] {
            if subset.is_none() {
                let message = message!(
                    "the lot {name} names no {extension} file, so its objects cannot be understood",
                    name,
                    extension
                );
                findings.push(
                    self.place
                        .finding(Code::INCONSISTENT_THF, message)
                        .into_damage(),
                );
            }
        }
    }

    pub(crate) fn subsets(&self) -> impl Iterator<Item = &Subset<'a>> {
        [
            &self.general,
            &self.reference,
            &self.quality,
            &self.dictionary,
            &self.schema,
        ]
        .into_iter()
        .flatten()
        .chain(&self.vectors)
    }
}

/// The non-empty values of a descriptor, each under `prefix` and its record's name.
pub(crate) fn metadata<'a>(
    prefix: &'a str,
    descriptor: &Descriptor<'_, 'a>,
    is_wanted: impl Fn(&Tag) -> bool,
) -> Metadata<'a> {
    let wanted = descriptor
        .records
        .iter()
        .filter(|record| !record.value.is_empty() && is_wanted(record.name()));
    wanted
        .map(|record| MetadataItem {
            prefix,
            name: *record.name(),
            value: descriptor.place.source.text(record),
        })
        .collect()
}

/// A descriptor of a type that its file cannot hold. It may be an object whose type is garbled.
pub(crate) fn misplaced(descriptor: &Descriptor<'_, '_>) -> Finding {
    let message = message!(
        "{id} is of type {kind}, which does not belong in this file, so it is ignored",
        id = descriptor.id_text(),
        kind = shown(&descriptor.kind)
    );
    descriptor
        .place
        .finding(Code::MISPLACED_DESCRIPTOR, message)
        .into_damage()
}
