//! The fields and subfields of every module: which there must be, their order and their form (§1.3.1, §3.2b, §3.3.1).

use super::report::Report;
use crate::diag::{Code, Message, message};
use crate::iso8211::{Definition, Kind, Record, Subfield, Tag};
use crate::sdts::profile::{ARC, POINTERS, is_object, shown};
use crate::sdts::transfer::attributes::is_null;
use crate::sdts::transfer::{Module, Transfer};

const ADDRESS_TAGS: [&Tag; 6] = [b"SADR", b"OSAD", b"SSAD", b"ARAD", b"ELAD", b"CADR"];

/// The fields of a module, in the order of Part 1's tables. One that is not here may stand anywhere.
fn fields_of(tag: &Tag) -> &'static str {
    match tag {
        b"IDEN" => "IDEN CONF! ATID",
        b"ATPR" => "ATPR ATTP!",
        b"ATSC" => "ATSC ATTS!",
        b"PNTS" => "PNTS SADR! ATID LNID ARID CPID RPID OSAD PAID SSAD",
        b"LINE" => "LINE ATID PIDL PIDR SNID ENID CCID SADR CPID RPID",
        b"ARC " => "ARC ARAD ELAD CADR ATID CPID RPID",
        b"RING" => "RING LAID! PLID",
        b"POLY" => "POLY ATID RFID CHID CPID RPID",
        b"COMP" => "COMP ATID FRID CPID",
        _ => "",
    }
}

/// The subfields of a field, likewise. In both lists, `!` marks what is mandatory.
fn subfields_of(tag: &Tag) -> &'static str {
    match tag {
        b"IDEN" => "MODN! RCID STID! STVS! DOCU PRID PRVS PDOC TITL! DAID DAST MPDT DCDT SCAL COMT",
        b"CONF" => "FFYN! VGYN! GTYN! RCYN! EXSP! FTLV! CDLV NGDM",
        b"CATD" => "MODN! RCID NAME TYPE! VOLM FILE RECD EXTR MVER COMT",
        b"CATX" => "MODN! RCID NAM1! TYP1 NAM2! TYP2 COMT",
        b"SCUR" => "MODN! RCID CLAS CTRL RLIS RVDT RVIS COMT",
        b"IREF" => {
            "MODN! RCID COMT SATP! XLBL YLBL HFMT VFMT SFAX SFAY SFAZ XORG YORG ZORG XHRS YHRS VRES"
        }
        b"XREF" => "MODN! RCID COMT RDOC RSNM VDAT SDAT HDAT ZONE PROJ",
        b"SPDM" => "MODN! RCID DTYP! DSTP! COMT",
        b"DDDF" => "MODN! RCID EORA! EALB! SRCE DFIN AUTH! ADSC",
        b"DDOM" => "MODN! RCID ATLB! AUTH! ATYP ADVF ADMU RAVA DVAL DVDF",
        b"DDSH" => "MODN! RCID NAME! TYPE! ETLB EUTH ATLB AUTH FMT UNIT PREC MXLN KEY",
        b"STAT" => "MODN! RCID MNTF! MNRF! NREC NSAD",
        [b'D', b'Q', ..] => "MODN! RCID COMT!",
        b"ATPR" | b"ATSC" => "MODN! RCID",
        b"TEXT" => "MODN! RCID BSCL SSCL LSCL CLDX CHHT FTDX TPTH UTXA VTXA CHEX CHSP SANG",
        b"LNRP" => "MODN! RCID BSCL SSCL LSCL CLDX LTYP LWTH",
        b"SYRP" => "MODN! RCID BSCL SSCL LSCL CLDX SMKR MKSZ",
        b"AFIL" => "MODN! RCID BSCL SSCL LSCL CLDX FTYP HIDX PIDX",
        b"CLRX" => "MODN! RCID RED GREN BLUE BLCK",
        b"FONT" => "MODN! RCID FNTN",
        _ if tag.starts_with(&ARC[..3]) => "MODN! RCID OBRP! SRFC ORDR",
        _ if is_object(tag) => "MODN! RCID OBRP!",
        _ if POINTERS.contains(&tag) => "MODN RCID USAG ATLB",
        _ if ADDRESS_TAGS.contains(&tag) => "X Y Z",
        _ => "",
    }
}

fn mandatory(list: &str) -> impl Iterator<Item = &str> {
    list.split(' ').filter_map(|name| name.strip_suffix('!'))
}

/// The first two names that are not in the order of the list, as they come.
fn first_swap<'n>(names: impl Iterator<Item = &'n str>, list: &str) -> Option<[&'n str; 2]> {
    let mut previous = None;
    for name in names {
        let Some(place) = list
            .split(' ')
            .position(|it| it.trim_end_matches('!') == name)
        else {
            continue;
        };
        if let Some((earlier, earlier_place)) = previous.replace((name, place))
            && earlier_place > place
        {
            return Some([earlier, name]);
        }
    }
    None
}

pub(super) fn check(transfer: &Transfer<'_>, report: &mut Report<'_, '_>) {
    for (index, module) in transfer.modules.iter().enumerate() {
        if module.is_external {
            continue;
        }
        for definition in &module.file.definitions {
            description(module, definition, report);
        }
        let needs_a_record = matches!(&module.tag, b"XREF" | [b'D', b'Q', ..]);
        if needs_a_record && module.file.faults.is_empty() && module.entries.is_empty() {
            let message = message!("{name} must have a record (§1.3.1a)", name = module.name);
            report.on_module(module, Code::MANDATORY_ITEM_MISSING, message);
        }
        let record = |at| transfer.record(at);
        report.on_first(index, Code::MANDATORY_ITEM_MISSING, |at| {
            missing(module, record(at))
        });
        report.on_first(index, Code::FIELDS_OUT_OF_ORDER, |at| {
            swapped(module, record(at))
        });
        report.on_first(index, Code::NOT_A_NUMBER, |at| not_a_number(record(at)));
        report.on_first(index, Code::UNDECLARED_CHARACTER_SET, |at| {
            undeclared_text(module, record(at))
        });
        report.on_first(index, Code::WRONG_VALUE, |at| {
            let stated = transfer.word(record(at), "MODN");
            if !stated.is_empty() && stated != module.name {
                return Some(message!(
                    "has MODN {stated}, which is not its module's name (§1.3.1b)",
                    stated
                ));
            }
            (transfer.entry(at).id < 0).then(|| message!("must have an unsigned RCID (Table 2)"))
        });
    }
}

fn description(module: &Module<'_>, definition: &Definition, report: &mut Report<'_, '_>) {
    let name = &module.name;
    let tag = shown(&definition.tag);
    let labels = definition.labels.iter().map(String::as_str);
    if let Some([first, second]) = first_swap(labels, subfields_of(&definition.tag)) {
        let message = message!(
            "{name} has the subfield {first} before {second} in {tag}; put them in the order of Part 1 (§3.2b)",
            name,
            first,
            second,
            tag
        );
        report.on_module(module, Code::FIELDS_OUT_OF_ORDER, message);
    }
    let mut formats = definition.formats.iter();
    if ADDRESS_TAGS.contains(&&definition.tag)
        && formats.any(|format| format.kind != Kind::Bits || format.width != Some(4))
    {
        let message = message!(
            "the addresses in {tag} of {name} must have the format B(32) (§3.3.1)",
            tag,
            name
        );
        report.on_module(module, Code::NOT_BI32, message);
    }
}

fn missing(module: &Module<'_>, record: Record<'_, '_>) -> Option<Message> {
    let has_field = |name: &str| record.fields().any(|field| shown(field.tag()) == name);
    if let Some(tag) = mandatory(fields_of(&module.tag)).find(|tag| !has_field(tag)) {
        return Some(message!("lacks the mandatory field {tag} (§1.3.1a)", tag));
    }
    let mut empty = Vec::new();
    for field in record.fields() {
        let is_empty = |label: &&str| {
            field
                .get(label)
                .is_none_or(|it| it.bytes.trim_ascii().is_empty())
        };
        empty.extend(mandatory(subfields_of(field.tag())).filter(is_empty));
    }
    (!empty.is_empty()).then(|| {
        message!(
            "has nothing in the mandatory subfields {labels} (§1.3.1a)",
            labels = empty.join(", ")
        )
    })
}

fn swapped(module: &Module<'_>, record: Record<'_, '_>) -> Option<Message> {
    let tags = record.fields().map(|field| shown(field.tag()));
    let [first, second] = first_swap(tags, fields_of(&module.tag))?;
    Some(message!(
        "has the field {first} before {second}; put them in the order of Part 1 (§3.2b)",
        first,
        second
    ))
}

/// The label and the content of the first subfield in text form for which `is_wrong` holds.
fn find_subfield<'f, 'a>(
    record: Record<'f, 'a>,
    is_wrong: impl Fn(Subfield<'a>) -> bool,
) -> Option<(&'f str, &'a [u8])> {
    let mut fields = record
        .fields()
        .filter(|field| !ADDRESS_TAGS.contains(&field.tag()));
    fields.find_map(|field| {
        let mut subfields = field.subfields().filter(|it| !it.format.is_binary());
        let wrong = subfields.find(|&subfield| is_wrong(subfield))?;
        Some((
            field.definition.labels.get(wrong.column)?.as_str(),
            wrong.bytes,
        ))
    })
}

fn not_a_number(record: Record<'_, '_>) -> Option<Message> {
    let (label, value) = find_subfield(record, |subfield| match subfield.format.kind {
        Kind::Integer => subfield.integer().is_none() && !is_null(subfield, true),
        Kind::Real => subfield.real().is_none() && !is_null(subfield, true),
        _ => false,
    })?;
    Some(message!(
        "has {label} \"{value}\", which is not a number of its format (§1.3.1d)",
        label,
        value = String::from_utf8_lossy(value)
    ))
}

fn undeclared_text(module: &Module<'_>, record: Record<'_, '_>) -> Option<Message> {
    if module.file.declares_character_set {
        return None;
    }
    let (label, _) = find_subfield(record, |subfield| !subfield.bytes.is_ascii())?;
    Some(message!(
        "has text in {label} that is not ASCII; declare its character set in the file's leader (§1.3.1d)",
        label
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unknown_and_absent_names_do_not_break_the_order() {
        let swap = |names: &'static str| first_swap(names.split(' '), "A! B C");
        assert_eq!(swap("A X C C"), None);
        assert_eq!(swap("B X A"), Some(["B", "A"]));
    }
}
