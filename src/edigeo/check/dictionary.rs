//! The rules of the DIC file: that it agrees with itself, and with chapter 8.

use foldhash::HashSet;

use super::report::Report;
use super::scan::scan;
use crate::diag::{Code, Finding, Severity, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::record::{Descriptor, Source};
use crate::edigeo::standard::{Attribute, CLASSES};

pub(super) fn check<'a>(lot: &Lot<'a>, file: Option<&'a Source>, report: &mut Report<'_>) {
    let mut defined = HashSet::default();
    scan(file, Some(lot), report, |descriptor, found| {
        let is_new = defined.insert((descriptor.kind, descriptor.text(b"LAB")));
        label(descriptor, is_new, found);
        match &descriptor.kind {
            b"DIA" => {
                category(descriptor, Code::WRONG_ATTRIBUTE_CATEGORY, found);
                attribute_type(descriptor, found);
                unit(descriptor, found);
                code_list(descriptor, found);
            }
            b"DIR" => category(descriptor, Code::WRONG_RELATION_CATEGORY, found),
            _ => {}
        }
    });
}

fn label(descriptor: &Descriptor<'_, '_>, is_new: bool, found: &mut Vec<Finding>) {
    let label = descriptor.text(b"LAB");
    let (twice, foreign, is_standard) = match &descriptor.kind {
        b"DID" => (
            Code::DUPLICATE_OBJECT_CODE,
            Code::NONSTANDARD_OBJECT_CODE,
            CLASSES.iter().any(|class| class.code == label),
        ),
        b"DIA" => (
            Code::DUPLICATE_ATTRIBUTE_CODE,
            Code::NONSTANDARD_ATTRIBUTE_CODE,
            Attribute::coded(label).is_some(),
        ),
        b"DIR" => (
            Code::DUPLICATE_RELATION_CODE,
            Code::NONSTANDARD_RELATION_CODE,
            matches!(label, "APP" | "IWW"),
        ),
        _ => return,
    };
    if !is_new {
        let message = message!("the code {label} is defined twice; remove one", label);
        found.push(descriptor.place.finding(twice, message));
    } else if !is_standard {
        let message = message!("the standard has no code {label}; remove it", label);
        found.push(descriptor.place.finding(foreign, message));
    }
}

fn category(descriptor: &Descriptor<'_, '_>, code: Code, found: &mut Vec<Finding>) {
    if !matches!(descriptor.text(b"CAT"), "G" | "P") {
        let message = message!(
            "the category of {label} must be G or P",
            label = descriptor.text(b"LAB")
        );
        found.push(descriptor.place.finding(code, message));
    }
}

fn attribute_type(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let label = descriptor.text(b"LAB");
    let format = descriptor.text(b"TYP");
    let mut add = |code, message| found.push(descriptor.place.finding(code, message));
    if format.len() != 1 || !"NIREATPCD".contains(format) {
        add(
            Code::WRONG_ATTRIBUTE_TYPE,
            message!("the type of {label} must be one of NIREATPCD", label),
        );
    } else if format != "A" && descriptor.find(b"AVL").is_some() {
        add(
            Code::MISPLACED_CODE_LIST,
            message!("{label} has a list of codes, so its type must be A", label),
        );
    } else if let Some(standard) = Attribute::coded(label)
        && format.as_bytes() != [standard.format]
    {
        add(
            Code::NONSTANDARD_ATTRIBUTE_TYPE,
            message!(
                "the type of {label} must be {format}",
                label,
                format = char::from(standard.format)
            ),
        );
    }
}

fn unit(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let label = descriptor.text(b"LAB");
    let unit = descriptor.text(b"UNI");
    if let Some(standard) = Attribute::coded(label)
        && !standard.unit.is_empty()
        && !unit.is_empty()
        && !unit.replace('²', "2").eq_ignore_ascii_case(standard.unit)
    {
        let message = message!(
            "the unit of {label} is \"{unit}\", yet it is read as {expected}; correct it",
            label,
            unit,
            expected = standard.unit
        );
        found.push(descriptor.place.finding(Code::NOT_METRES, message));
    }
}

fn code_list(descriptor: &Descriptor<'_, '_>, found: &mut Vec<Finding>) {
    let label = descriptor.text(b"LAB");
    let Some(standard) = Attribute::coded(label).filter(|it| !it.codes.is_empty()) else {
        return;
    };
    let file = descriptor.place.source;
    let mut unknown = Vec::new();
    let mut later = Vec::new();
    let mut redefined = Vec::new();
    for (index, record) in descriptor.records.iter().enumerate() {
        if record.name() != b"AVL" {
            continue;
        }
        let code = file.text(record);
        let Some(expected) = standard.meaning(code) else {
            unknown.push(code);
            continue;
        };
        if standard.later_codes.iter().any(|(later, _)| *later == code) {
            later.push(code);
        } else if let Some(next) = descriptor.records.get(index + 1)
            && next.name() == b"AVD"
            && !is_same_definition(file.text(next), expected)
        {
            redefined.push(Redefinition {
                code,
                given: file.text(next),
                expected,
            });
        }
    }
    let place = descriptor.place;
    if !unknown.is_empty() {
        let message = message!(
            "the standard of 2013 lacks these codes of {label}: {codes}; check that \
             the receiver knows them",
            label,
            codes = unknown.join(", ")
        );
        found.push(place.finding(Code::NONSTANDARD_CODE, message));
    }
    if !later.is_empty() {
        let message = message!(
            "the administration's dictionary of 2025 adds these codes of {label} to \
             the standard: {codes}",
            label,
            codes = later.join(", ")
        );
        found.push(
            place
                .finding(Code::NONSTANDARD_CODE, message)
                .with_severity(Severity::Info),
        );
    }
    if let Some(&Redefinition {
        code,
        given,
        expected,
    }) = redefined.first()
    {
        let codes: Vec<&str> = redefined.iter().map(|it| it.code).collect();
        let message = message!(
            "the DIC does not define {label} {codes} as chapter 8 does: {code} is \
             \"{given}\", not \"{expected}\"; correct it",
            label,
            codes = codes.join(", "),
            code,
            given,
            expected
        );
        found.push(place.finding(Code::WRONG_CODE_DEFINITION, message));
    }
}

struct Redefinition<'a> {
    code: &'a str,
    given: &'a str,
    expected: &'static str,
}

/// Capitals, accents and punctuation aside. A long definition may be cut short.
fn is_same_definition(given: &str, expected: &str) -> bool {
    const MIN_SHORTENED: usize = 18;
    if given == expected {
        return true;
    }
    let given = letters(given);
    let expected = letters(expected);
    // SYM 98 has a definition in each class, such as "objet ponctuel divers".
    let is_sundry = expected == "divers" && given.ends_with("divers");
    given == expected || is_sundry || (given.len() >= MIN_SHORTENED && expected.starts_with(&given))
}

fn letters(text: &str) -> String {
    let unaccented = text
        .chars()
        .flat_map(char::to_lowercase)
        .map(|letter| match letter {
            'à' | 'â' => 'a',
            'ç' => 'c',
            'é' | 'è' | 'ê' | 'ë' => 'e',
            'î' | 'ï' => 'i',
            'ô' => 'o',
            'ù' | 'û' => 'u',
            other => other,
        });
    unaccented
        .filter(|letter| letter.is_alphanumeric())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_definition_may_differ_in_its_spelling_but_not_in_its_words() {
        assert!(is_same_definition("bati leger", "Bâti léger"));
        assert!(is_same_definition(
            "Flèche de rattachement",
            "Flèche de rattachement d'un numéro"
        ));
        assert!(!is_same_definition("Mur mitoyen", "Mur non mitoyen"));
        assert!(!is_same_definition("Bâti", "Bâti léger"));
    }
}
