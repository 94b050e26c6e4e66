//! The data dictionary, the external one included: what labels mean, and which values they take.

use foldhash::{HashMap, HashSet};

use super::Transfer;
use crate::iso8211::Number;
use crate::model::{Domain, DomainForm, Field, FieldType};
use crate::sdts::profile::NULL_WORDS;

/// The attribute whose values are the entities that the dictionary defines.
const ENTITY_LABEL: &str = "ENTITY_LABEL";

#[derive(Default)]
struct Values {
    codes: Vec<(String, String)>,
    bounds: [Option<String>; 2],
}

/// Labels and module names are in upper case.
#[derive(Default)]
pub(crate) struct Dictionary {
    definitions: HashMap<String, String>,
    values: HashMap<String, Values>,
    numbers: HashMap<(String, String), Number>,
    keys: HashSet<(String, String)>,
    /// Whether the words of §3.4 stand for null.
    pub has_null_words: bool,
}

impl Dictionary {
    pub(crate) fn read(transfer: &Transfer<'_>, is_cadd: bool) -> Self {
        let mut statements = transfer
            .records_of(b"DQLC")
            .map(|(_, record)| transfer.text(record, "COMT"));
        let has_null_words =
            is_cadd || statements.any(|text| NULL_WORDS.iter().all(|word| text.contains(word)));
        let mut dictionary = Self {
            has_null_words,
            ..Self::default()
        };
        for (_, record) in transfer.records_of(b"DDDF") {
            let (label, meaning) = (
                transfer.text(record, "EALB"),
                summary(&transfer.text(record, "DFIN")),
            );
            if transfer.word(record, "EORA") == "ENT" {
                dictionary
                    .values
                    .entry(ENTITY_LABEL.to_owned())
                    .or_default()
                    .codes
                    .push((label.into(), meaning));
            } else {
                dictionary
                    .definitions
                    .entry(label.to_ascii_uppercase())
                    .or_insert(meaning);
            }
        }
        for (_, record) in transfer.records_of(b"DDOM") {
            let value = transfer.text(record, "DVAL").into_owned();
            let values = dictionary
                .values
                .entry(transfer.word(record, "ATLB"))
                .or_default();
            match transfer.word(record, "RAVA").as_str() {
                _ if value.is_empty() => {}
                "MIN" => values.bounds[0] = Some(value),
                "MAX" => values.bounds[1] = Some(value),
                _ => values
                    .codes
                    .push((value, transfer.text(record, "DVDF").into_owned())),
            }
        }
        for (_, record) in transfer.records_of(b"DDSH") {
            let column = (transfer.word(record, "NAME"), transfer.word(record, "ATLB"));
            if matches!(
                transfer.word(record, "KEY").as_str(),
                "PKEY" | "FKEY" | "PFKEY"
            ) {
                dictionary.keys.insert(column.clone());
            }
            match transfer.word(record, "FMT") {
                format if format.starts_with("BU") => {
                    dictionary.numbers.insert(column, Number::Unsigned)
                }
                format if format.starts_with("BFP") => {
                    dictionary.numbers.insert(column, Number::Float)
                }
                _ => None,
            };
        }
        dictionary
    }

    /// How to take a binary column.
    pub(crate) fn number(&self, module: &str, label: &str) -> Number {
        self.numbers
            .get(&(module.to_owned(), label.to_ascii_uppercase()))
            .copied()
            .unwrap_or(Number::Signed)
    }

    pub(crate) fn is_key(&self, module: &str, label: &str) -> bool {
        self.keys
            .contains(&(module.to_owned(), label.to_ascii_uppercase()))
    }

    pub(crate) fn alias(&self, label: &str) -> Option<String> {
        self.definitions
            .get(&label.to_ascii_uppercase())
            .filter(|text| !text.is_empty())
            .cloned()
    }

    /// `None` also for a range with special values beside it, which OGR has no domain for.
    pub(crate) fn domain(&self, field: &Field) -> Option<Domain> {
        let Values { codes, bounds } = self.values.get(&field.name.to_ascii_uppercase())?;
        let canonical = |value: &String| match field.kind {
            FieldType::Integer | FieldType::Integer64 => {
                value.parse::<i64>().ok().map(|code| code.to_string())
            }
            FieldType::Real => value
                .parse()
                .ok()
                .filter(|real: &f64| real.is_finite())
                .map(|real| real.to_string()),
            FieldType::Text if !codes.is_empty() => Some(value.clone()),
            _ => None,
        };
        let (form, codes): (_, Option<Vec<_>>) = match (&codes[..], bounds) {
            ([_, ..], [None, None]) if field.kind != FieldType::Real => {
                let mut seen = HashSet::default();
                let usable = codes
                    .iter()
                    .filter_map(|(code, meaning)| Some((canonical(code)?, meaning.clone())));
                (
                    DomainForm::Coded,
                    Some(
                        usable
                            .filter(|(code, _)| seen.insert(code.clone()))
                            .collect(),
                    ),
                )
            }
            ([], [Some(_), _] | [_, Some(_)]) => {
                let bound = |bound: &Option<String>| {
                    Some((
                        bound.as_ref().map_or(Some(String::new()), canonical)?,
                        "inclusive".to_owned(),
                    ))
                };
                (DomainForm::Range, bounds.iter().map(bound).collect())
            }
            _ => return None,
        };
        let description = self.alias(&field.name).unwrap_or_default();
        let codes = codes.filter(|codes| !codes.is_empty())?;
        Some(Domain {
            name: field.name.clone(),
            description,
            kind: field.kind,
            form,
            codes,
        })
    }
}

/// The first sentence of a definition, short enough for a column heading.
fn summary(definition: &str) -> String {
    const LONGEST: usize = 100;
    let sentence = definition
        .split(". ")
        .next()
        .unwrap_or("")
        .trim_end_matches('.');
    match sentence.char_indices().nth(LONGEST) {
        Some((end, _)) => format!(
            "{}…",
            &sentence[..sentence[..end].rfind(' ').unwrap_or(end)]
        ),
        None => sentence.to_owned(),
    }
}
