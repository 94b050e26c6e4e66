//! The rules of the CADD profile alone.

use foldhash::{HashMap, HashSet};

use crate::diag::{Code, Finding, Findings};
use crate::iso8211::Tag;
use crate::sdts::profile::*;
use crate::sdts::transfer::{Address, Module, Transfer, attributes};

/// The order of fields in Part 1's tables. A field that is not here may stand anywhere.
const FIELD_ORDER: [(Tag, &str); 6] = [
    (POINT, "PNTS SADR ATID LNID ARID CPID RPID OSAD PAID SSAD"),
    (LINE, "LINE ATID PIDL PIDR SNID ENID CCID SADR CPID RPID"),
    (ARC, "ARC  ARAD ELAD CADR ATID CPID RPID"),
    (RING, "RING LAID PLID"),
    (POLYGON, "POLY ATID RFID CHID CPID RPID"),
    (COMPOSITE, "COMP ATID FRID CPID"),
];

struct Checker<'c, 'a> {
    transfer: &'c Transfer<'a>,
    findings: &'c mut Findings,
}

pub(crate) fn check(transfer: &Transfer<'_>, findings: &mut Findings) {
    let mut checker = Checker { transfer, findings };
    checker.module_counts();
    checker.global_values();
    checker.statistics();
    checker.shared_attributes();
    for (number, module) in transfer
        .modules
        .iter()
        .enumerate()
        .filter(|(_, module)| !module.is_external)
    {
        checker.name(module);
        checker.null_words(number);
        if is_object(&module.tag) {
            checker.objects(number);
        }
    }
}

impl Checker<'_, '_> {
    fn in_file(&mut self, label: &str, code: Code, message: String) {
        self.findings
            .push(Finding::new(code, message).in_file(label));
    }

    fn at(&mut self, address: Address, code: Code, text: &str) {
        self.findings
            .push(self.transfer.finding(address, code, text));
    }

    fn module_counts(&mut self) {
        let transfer = self.transfer;
        let count = |tag: &Tag| {
            transfer
                .modules
                .iter()
                .filter(|module| &module.tag == tag && !module.is_external)
                .count()
        };
        let single = [b"IDEN", b"CATD", b"CATX", b"XREF", b"STAT"]
            .into_iter()
            .chain(&QUALITY)
            .map(|tag| (tag, 1, 1));
        let others = [
            (b"IREF", 1, usize::MAX),
            (b"DDOM", 1, usize::MAX),
            (b"DDSH", 1, usize::MAX),
            (b"CATS", 0, 0),
        ];
        let is_lost =
            |tag: &Tag| transfer.damaged.contains(tag) || transfer.damaged.contains(b"    ");
        for (tag, least, most) in single.chain(others) {
            let advice = match count(tag) {
                found if found < least && !is_lost(tag) => "add one",
                found if found > most => "that is too many",
                _ => continue,
            };
            self.in_file(
                transfer.catalog_label,
                Code::WRONG_MODULE_COUNT,
                format!(
                    "there are {} {} modules; {advice} (Table 3)",
                    count(tag),
                    shown(tag)
                ),
            );
        }
        for (tag, prefix) in [(POINT, "NE"), (LINE, "LE")] {
            if !is_lost(&tag)
                && !transfer
                    .modules
                    .iter()
                    .any(|module| module.tag == tag && module.name.starts_with(prefix))
            {
                self.in_file(
                    transfer.catalog_label,
                    Code::WRONG_MODULE_COUNT,
                    format!("there is no {prefix} module; add one, even empty (§3.6)"),
                );
            }
        }
        let mut universes = transfer
            .addresses_of(&POLYGON)
            .filter(|&at| &transfer.entry(at).code == b"PW")
            .peekable();
        if universes.peek().is_none() && !is_lost(&POLYGON) {
            self.in_file(
                transfer.catalog_label,
                Code::MISPLACED_UNIVERSE,
                "there is no universe polygon; add a PW as record 1 (§4.4.1)".to_owned(),
            );
        }
        for at in universes.filter(|&at| transfer.entry(at).id != 1) {
            self.at(
                at,
                Code::MISPLACED_UNIVERSE,
                "is the universe polygon, so its RCID must be 1 (§4.4.1)",
            );
        }
    }

    fn name(&mut self, module: &Module<'_>) {
        let (name, tag) = (module.name.as_str(), shown(&module.tag));
        let kinds = OBJECTS
            .iter()
            .find(|(kind, _)| *kind == module.tag)
            .map(|(_, codes)| *codes);
        let is_fitting = match (kinds, tag) {
            _ if type_name(&module.tag).is_empty() => {
                return self.in_file(
                    module.label,
                    Code::WRONG_MODULE_COUNT,
                    format!(
                        "{name} is of type {tag}, which the profile does not permit; remove it (Table 3)"
                    ),
                );
            }
            (Some(codes), _) => codes.iter().any(|code| name.as_bytes().starts_with(*code)),
            (_, "ATPR") => name.starts_with('A'),
            (_, "ATSC") => name.starts_with('B'),
            _ => [
                tag,
                if tag == "CLRX" {
                    "COLX"
                } else if tag == "SYRP" {
                    "SYMB"
                } else {
                    tag
                },
            ]
            .iter()
            .any(|&usual| {
                name == usual
                    || (name.get(..3) == usual.get(..3)
                        && name.ends_with(|last: char| last.is_ascii_digit()))
            }),
        };
        let is_code = name.len() == 4 && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !is_fitting || !is_code {
            self.in_file(
                module.label,
                Code::WRONG_MODULE_NAME,
                format!("{name} is not a name for a module of type {tag}; rename it (§3.1)"),
            );
        }
    }

    fn global_values(&mut self) {
        let transfer = self.transfer;
        for (at, record) in transfer.records_of(b"IDEN") {
            for (label, wanted) in IDENTIFICATION
                .into_iter()
                .filter(|(label, wanted)| transfer.text(record, label) != *wanted)
            {
                self.at(
                    at,
                    Code::WRONG_PROFILE_ID,
                    &format!("must have {label} \"{wanted}\" (§4.6.1)"),
                );
            }
        }
        let system = transfer
            .records_of(b"XREF")
            .next()
            .map(|(at, record)| (at, transfer.word(record, "RSNM")));
        let labels: &[&str] = match system.as_ref().map(|(at, name)| (*at, name.as_str())) {
            Some((_, "GEO")) => &["LONGITUDE"],
            Some((_, "UTM" | "UPS" | "SPCS")) => &["EASTING"],
            Some((at, name)) if name != "OTHER" => {
                self.at(
                    at,
                    Code::WRONG_SYSTEM_NAME,
                    "must have RSNM GEO, SPCS, UTM, UPS or OTHER (§4.8)",
                );
                &["LONGITUDE", "EASTING", "OTHER"]
            }
            _ => &["LONGITUDE", "EASTING", "OTHER"],
        };
        for (at, record) in transfer.records_of(b"IREF") {
            if transfer.word(record, "HFMT") != "BI32"
                || !matches!(transfer.word(record, "VFMT").as_str(), "" | "BI32")
            {
                self.at(
                    at,
                    Code::NOT_BI32,
                    "must store coordinates as BI32 (§3.3.1)",
                );
            }
            if !labels.contains(&transfer.word(record, "XLBL").as_str()) {
                self.at(
                    at,
                    Code::WRONG_AXIS_LABEL,
                    &format!("must have XLBL {} (§4.7)", labels.join(" or ")),
                );
            }
        }
        for (at, record) in transfer.records_of(b"CATD") {
            let volume = transfer.text(record, "VOLM");
            if transfer.text(record, "FILE").contains(['/', '\\', ':'])
                || !(volume.is_empty() || volume.contains("://"))
            {
                self.at(
                    at,
                    Code::PATH_IN_CATALOG,
                    "must have a bare file name in FILE, and nothing but a URL in VOLM (§4.9)",
                );
            }
        }
        for (at, record) in [b"DDSH", b"DDOM", b"DDDF"]
            .into_iter()
            .flat_map(|tag| transfer.records_of(tag))
        {
            if ["AUTH", "EUTH"]
                .iter()
                .any(|label| transfer.text(record, label).chars().count() > 8)
            {
                self.at(
                    at,
                    Code::AUTHORITY_TOO_LONG,
                    "has an authority of more than 8 characters; shorten it (§4.10 to §4.12)",
                );
            }
        }
    }

    /// Reading has compared the counts of records.
    fn statistics(&mut self) {
        let transfer = self.transfer;
        let mut counted = HashSet::default();
        for (at, record) in transfer.records_of(b"STAT") {
            let number = transfer.number_of(&transfer.word(record, "MNRF"));
            let Some(module) = number
                .map(|number| &transfer.modules[number])
                .filter(|module| module.is_whole)
            else {
                continue;
            };
            counted.insert(&module.name);
            let fields = module.file.records().flat_map(|record| record.fields());
            let is_address = |label: &str| label == "X";
            let found: usize = fields
                .filter(|field| {
                    !field.data.is_empty()
                        && field
                            .definition
                            .labels
                            .first()
                            .is_some_and(|label| is_address(label))
                })
                .map(|field| {
                    field
                        .subfields()
                        .filter(|subfield| subfield.column == 0)
                        .count()
                })
                .sum();
            let stated = |label| record.get(label).and_then(|count| count.integer());
            if stated("NREC") != Some(module.file.len() as i64)
                || (is_object(&module.tag) && stated("NSAD") != Some(found as i64))
            {
                let text = format!(
                    "must count {} records and {found} spatial addresses in {} (§1.3.1b)",
                    module.file.len(),
                    module.name
                );
                self.at(at, Code::WRONG_STATISTICS, &text);
            }
        }
        if let Some(statistics) = transfer
            .modules
            .iter()
            .find(|module| &module.tag == b"STAT" && module.is_whole)
        {
            for module in transfer.modules.iter().filter(|module| {
                module.is_whole && !module.is_external && !counted.contains(&module.name)
            }) {
                self.in_file(
                    statistics.label,
                    Code::WRONG_STATISTICS,
                    format!("STAT has no record for {}; add one (§1.3.1b)", module.name),
                );
            }
        }
    }

    fn shared_attributes(&mut self) {
        let transfer = self.transfer;
        for (number, module) in transfer
            .modules
            .iter()
            .enumerate()
            .filter(|(_, module)| is_object(&module.tag))
        {
            let (mut users, mut judged) = (HashMap::default(), HashSet::default());
            for at in transfer.addresses_in(number) {
                for target in transfer
                    .pointers(at, b"ATID")
                    .filter_map(|pointer| pointer.targets().next())
                {
                    let other = &transfer.modules[target.module].name;
                    let is_flagged = || {
                        transfer
                            .relation(&module.name, other)
                            .is_some_and(|record| transfer.text(record, "COMT").starts_with("JJ"))
                    };
                    if *users.entry(target).or_insert(at) != at
                        && judged.insert(target.module)
                        && !is_flagged()
                    {
                        let text = format!(
                            "shares {} with another object; start the CATX comment on the two modules with JJ (§4.2)",
                            transfer.name_of(target)
                        );
                        self.at(at, Code::SHARED_ATTRIBUTES_WITHOUT_JJ, &text);
                    }
                }
            }
        }
    }

    fn null_words(&mut self, number: usize) {
        let transfer = self.transfer;
        let is_fixed = attributes::definition(transfer, number)
            .is_some_and(|found| found.formats.iter().any(|format| format.width.is_some()));
        let uses_one = |&at: &Address| {
            let mut subfields = transfer
                .record(at)
                .fields()
                .flat_map(|field| field.subfields());
            subfields.any(|it| {
                it.format.width.is_some()
                    && NULL_WORDS
                        .iter()
                        .any(|word| word.as_bytes() == it.bytes.trim_ascii())
            })
        };
        let Some(at) = transfer
            .addresses_in(number)
            .take_while(|_| is_fixed)
            .find(uses_one)
        else {
            return;
        };
        let is_stated = transfer.records_of(b"DQLC").any(|(statement, record)| {
            NULL_WORDS
                .iter()
                .all(|word| transfer.text(record, "COMT").contains(word))
                && transfer
                    .relation(
                        &transfer.modules[statement.module].name,
                        &transfer.modules[number].name,
                    )
                    .is_some()
        });
        if !is_stated {
            self.at(
                at,
                Code::UNSTATED_NULL_WORDS,
                "uses a word for null; state the scheme in DQLC, and relate the two in CATX (§3.4)",
            );
        }
    }

    fn objects(&mut self, number: usize) {
        let (transfer, module) = (self.transfer, &self.transfer.modules[number]);
        let order = FIELD_ORDER
            .iter()
            .find(|(tag, _)| *tag == module.tag)
            .map_or("", |(_, order)| order);
        let allowed = OBJECTS
            .iter()
            .find(|(tag, _)| *tag == module.tag)
            .map_or(&[][..], |(_, codes)| codes);
        if module.file.definition(b"SADR").is_some_and(|found| {
            found
                .formats
                .iter()
                .any(|format| !format.is_binary() || format.width != Some(4))
        }) {
            self.in_file(
                module.label,
                Code::NOT_BI32,
                format!(
                    "the addresses of {} must have the format B(32) (§3.3.1)",
                    module.name
                ),
            );
        }
        // One fault of these kinds is the encoder's, and would be in every record.
        let mut told = HashSet::default();
        for at in transfer.addresses_in(number) {
            let (code, has) = (&transfer.entry(at).code, |tag| {
                transfer.pointers(at, tag).next().is_some()
            });
            let family = |code: &[u8]| {
                if matches!(code, b"PW" | b"PX") {
                    *b"PC"
                } else {
                    code.first_chunk().copied().unwrap_or_default()
                }
            };
            let is_ordered = transfer
                .record(at)
                .fields()
                .filter_map(|field| order.find(shown(field.tag())))
                .is_sorted();
            let has_label = || {
                let label = transfer.word(transfer.record(at), "ATLB");
                let columns = transfer
                    .targets(at, b"PAID")
                    .next()
                    .and_then(|target| attributes::definition(transfer, target.module));
                has(b"PAID")
                    && (label.is_empty()
                        || columns.is_none_or(|columns| columns.column(&label).is_some()))
            };
            let (fault, text) = match code {
                _ if !allowed.contains(&code) => (
                    Code::OBJECT_NOT_PERMITTED,
                    "has an object code that the profile does not permit here; correct it (§2.1)",
                ),
                _ if family(code) != family(module.entries[0].code.as_slice())
                    || family(code) != family(module.name.as_bytes().get(..2).unwrap_or(&[])) =>
                {
                    (
                        Code::OBJECT_NOT_PERMITTED,
                        "is not of its module's one type of object; move it (§4.4.4)",
                    )
                }
                _ if !is_ordered => (
                    Code::FIELDS_OUT_OF_ORDER,
                    "does not have its fields in the order of Part 1; reorder them (§3.2b)",
                ),
                b"PW" | b"PX" if has(b"RFID") => (
                    Code::RINGS_ON_UNIVERSE,
                    "is a universe or void polygon, which has no rings; remove RFID (§4.4.1, §4.4.2)",
                ),
                b"NA" if has(b"ATID") => (
                    Code::AREA_POINT_WITH_ATTRIBUTES,
                    "is an area point; move its attributes to its polygon (§4.4.3)",
                ),
                b"NL" if !has_label() => (
                    Code::LABEL_POINT_WITHOUT_TEXT,
                    "is a label point; make PAID name a record and one of its labels (§4.4.5)",
                ),
                _ => continue,
            };
            if told.insert(fault.id)
                || ![Code::FIELDS_OUT_OF_ORDER, Code::OBJECT_NOT_PERMITTED].contains(&fault)
            {
                self.at(at, fault, text);
            }
        }
    }
}
