//! Attribute records: how null is written, and what may point to them (§3.4, §4.2, §4.4.1, §4.4.2).

use foldhash::{HashMap, HashSet};

use super::report::Report;
use crate::diag::{Code, message};
use crate::iso8211::Subfield;
use crate::sdts::profile::{NULL_WORDS, POLYGON, VALUE_TAGS, is_attribute, is_object};
use crate::sdts::transfer::attributes::{is_null, is_null_word};
use crate::sdts::transfer::{Address, Pointer, Transfer};

pub(super) fn check(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    for (index, module) in transfer.modules.iter().enumerate() {
        if is_object(&module.tag) {
            shared_records(transfer, index, report);
        } else if is_attribute(&module.tag) {
            nulls(transfer, index, report);
        }
    }
    for at in transfer.addresses_of(&POLYGON) {
        if matches!(transfer.code(at), b"PW" | b"PU" | b"PX" | b"PV") {
            empty_polygon(transfer, at, report);
        }
    }
}

fn values<'a>(transfer: &Transfer<'a>, record: Address) -> impl Iterator<Item = Subfield<'a>> {
    let fields = transfer.record(record).fields();
    let own = fields.filter(|field| VALUE_TAGS.contains(&field.tag()));
    own.flat_map(|field| field.subfields())
}

fn empty_polygon(transfer: &Transfer<'_>, polygon: Address, report: &mut Report<'_, '_>) {
    let has_value = |&record: &Address| {
        values(transfer, record)
            .any(|it| !is_null(it, true) && !is_null_word(it.bytes.trim_ascii()))
    };
    let mut records = transfer
        .pointers(polygon, b"ATID")
        .filter_map(Pointer::target);
    if let Some(record) = records.find(has_value) {
        let text = message!(
            "is a universe or void polygon, but its attributes in {record} are not null (§4.4.1, §4.4.2)",
            record = transfer.name_of(record)
        );
        report.on_record(polygon, Code::ATTRIBUTES_ON_UNIVERSE, text);
    }
}

fn shared_records(transfer: &Transfer<'_>, module: usize, report: &mut Report<'_, '_>) {
    let mut first_users = HashMap::default();
    let mut judged_modules = HashSet::default();
    for at in transfer.addresses_in(module) {
        for record in transfer.pointers(at, b"ATID").filter_map(Pointer::target) {
            let is_shared = *first_users.entry(record).or_insert(at) != at;
            if !is_shared || !judged_modules.insert(record.module) {
                continue;
            }
            let [own, other] = [module, record.module].map(|it| &transfer.modules[it].name);
            let relation = transfer.relation(own, other);
            if !relation.is_some_and(|it| transfer.text(it, "COMT").starts_with("JJ")) {
                let text = message!(
                    "shares {record} with another object; start the CATX comment on the two modules with JJ (§4.2)",
                    record = transfer.name_of(record)
                );
                report.on_record(at, Code::SHARED_ATTRIBUTES_WITHOUT_JJ, text);
            }
        }
    }
}

fn nulls(transfer: &Transfer<'_>, module: usize, report: &mut Report<'_, '_>) {
    let fixed = |at| {
        let subfields = values(transfer, at);
        subfields.filter(|it| it.format.width.is_some() && !it.format.is_binary())
    };
    report.on_first(module, Code::NULL_OF_ANOTHER_SCHEME, |at| {
        // The words do not fit a narrower subfield.
        let has_room = |subfield: Subfield<'_>| subfield.bytes.len() >= NULL_WORDS[2].len();
        let is_blank = fixed(at).any(|it| is_null(it, false) && has_room(it));
        is_blank.then(|| {
            message!("has only spaces or question marks in a subfield of fixed width; write Undefined, Not Applied or Unknown (§3.4)")
        })
    });
    let mut records = transfer.addresses_in(module);
    let user = records.find(|&at| fixed(at).any(|it| is_null_word(it.bytes.trim_ascii())));
    if let Some(user) = user
        && !states_null_words(transfer, &transfer.modules[module].name)
    {
        let text = message!(
            "uses a word for null; state the scheme in DQLC, and relate the two in CATX (§3.4)"
        );
        report.on_record(user, Code::UNSTATED_NULL_WORDS, text);
    }
}

fn states_null_words(transfer: &Transfer<'_>, module: &str) -> bool {
    transfer.records_of(b"DQLC").any(|(at, record)| {
        let text = transfer.text(record, "COMT");
        NULL_WORDS.iter().all(|word| text.contains(word))
            && transfer
                .relation(&transfer.modules[at.module].name, module)
                .is_some()
    })
}
