//! The data dictionary, the external one included: what labels mean, and which values they take.

use foldhash::{HashMap, HashSet};

use super::Transfer;
use crate::iso8211::Number;
use crate::model::{Domain, DomainForm, Field, FieldType};
use crate::sdts::grid::binary_kind;
use crate::sdts::profile::{NULL_WORDS, VALUE_TAGS};

/// The attribute whose values are the entities that the dictionary defines.
const ENTITY_LABEL: &str = "ENTITY_LABEL";

/// What the dictionary says of one label.
#[derive(Default)]
struct Attribute {
    definition: Option<String>,
    /// Each with its meaning.
    codes: Vec<(String, String)>,
    min: Option<String>,
    max: Option<String>,
}

#[derive(PartialEq, Eq, Hash)]
struct Column {
    module: String,
    label: String,
}

impl Column {
    fn new(module: &str, label: &str) -> Self {
        Self {
            module: module.to_owned(),
            label: label.to_ascii_uppercase(),
        }
    }
}

/// Labels and module names are in upper case.
#[derive(Default)]
pub(crate) struct Dictionary {
    /// Only the labels that the transfer uses: a master dictionary has a great many more.
    attributes: HashMap<String, Attribute>,
    numbers: HashMap<Column, Number>,
    keys: HashSet<Column>,
    /// Whether the words of §3.4 stand for null.
    pub has_null_words: bool,
}

impl Dictionary {
    pub(crate) fn read(transfer: &Transfer<'_>, is_cadd: bool) -> Self {
        let mut reports = transfer.records_of(b"DQLC");
        let states_null_words = reports.any(|(_, record)| {
            let text = transfer.text(record, "COMT");
            NULL_WORDS.iter().all(|word| text.contains(word))
        });
        let mut dictionary = Self {
            has_null_words: is_cadd || states_null_words,
            ..Self::default()
        };
        for field in transfer.modules.iter().flat_map(|it| &it.file.definitions) {
            if VALUE_TAGS.contains(&&field.tag) {
                for label in &field.labels {
                    (dictionary.attributes)
                        .insert(label.to_ascii_uppercase(), Attribute::default());
                }
            }
        }
        dictionary.read_definitions(transfer);
        dictionary.read_domains(transfer);
        dictionary.read_schemas(transfer);
        dictionary
    }

    fn read_definitions(&mut self, transfer: &Transfer<'_>) {
        for (_, record) in transfer.records_of(b"DDDF") {
            let label = transfer.text(record, "EALB");
            let meaning = || summary(&transfer.text(record, "DFIN"));
            if transfer.text(record, "EORA").eq_ignore_ascii_case("ENT") {
                if let Some(entities) = self.attributes.get_mut(ENTITY_LABEL) {
                    entities.codes.push((label.into_owned(), meaning()));
                }
            } else if let Some(attribute) = self.attributes.get_mut(&label.to_ascii_uppercase()) {
                attribute.definition.get_or_insert_with(meaning);
            }
        }
    }

    fn read_domains(&mut self, transfer: &Transfer<'_>) {
        for (_, record) in transfer.records_of(b"DDOM") {
            let Some(attribute) = self.attributes.get_mut(&transfer.word(record, "ATLB")) else {
                continue;
            };
            let value = transfer.text(record, "DVAL").into_owned();
            match transfer.word(record, "RAVA").as_str() {
                _ if value.is_empty() => {}
                "MIN" => attribute.min = Some(value),
                "MAX" => attribute.max = Some(value),
                _ => {
                    let meaning = transfer.text(record, "DVDF").into_owned();
                    attribute.codes.push((value, meaning));
                }
            }
        }
    }

    fn read_schemas(&mut self, transfer: &Transfer<'_>) {
        for (_, record) in transfer.records_of(b"DDSH") {
            let word = |label| transfer.word(record, label);
            let column = || Column::new(&word("NAME"), &word("ATLB"));
            if matches!(word("KEY").as_str(), "PKEY" | "FKEY" | "PFKEY") {
                self.keys.insert(column());
            }
            let number = binary_kind(&word("FMT"));
            if number != Number::Signed {
                self.numbers.insert(column(), number);
            }
        }
    }

    /// How to take a binary column.
    pub(crate) fn number(&self, module: &str, label: &str) -> Number {
        let stated = self.numbers.get(&Column::new(module, label));
        stated.copied().unwrap_or(Number::Signed)
    }

    pub(crate) fn is_key(&self, module: &str, label: &str) -> bool {
        self.keys.contains(&Column::new(module, label))
    }

    pub(crate) fn alias(&self, label: &str) -> Option<String> {
        let attribute = self.attributes.get(&label.to_ascii_uppercase())?;
        attribute.definition.clone().filter(|text| !text.is_empty())
    }

    /// `None` also for a range with special values beside it, which OGR has no domain for.
    pub(crate) fn domain(&self, field: &Field) -> Option<Domain> {
        let attribute = self.attributes.get(&field.name.to_ascii_uppercase())?;
        let has_range = attribute.min.is_some() || attribute.max.is_some();
        let (form, codes) = match (attribute.codes.is_empty(), has_range) {
            (false, false) => (DomainForm::Coded, attribute.distinct_codes(field.kind)?),
            (true, true) => (DomainForm::Range, attribute.bounds(field.kind)?),
            _ => return None,
        };
        Some(Domain {
            name: field.name.clone(),
            description: self.alias(&field.name).unwrap_or_default(),
            kind: field.kind,
            form,
            codes: codes.into(),
        })
    }
}

impl Attribute {
    fn distinct_codes(&self, kind: FieldType) -> Option<Vec<(String, String)>> {
        let mut seen = HashSet::default();
        let mut codes = Vec::with_capacity(self.codes.len());
        for (code, meaning) in &self.codes {
            let code = match kind {
                FieldType::Text => Some(code.clone()),
                FieldType::Real => None,
                _ => canonical_number(code, kind),
            };
            if let Some(code) = code
                && seen.insert(code.clone())
            {
                codes.push((code, meaning.clone()));
            }
        }
        (!codes.is_empty()).then_some(codes)
    }

    fn bounds(&self, kind: FieldType) -> Option<Vec<(String, String)>> {
        let bound = |bound: &Option<String>| {
            let number = match bound {
                Some(text) => canonical_number(text, kind)?,
                None => String::new(),
            };
            Some((number, "inclusive".to_owned()))
        };
        Some(vec![bound(&self.min)?, bound(&self.max)?])
    }
}

fn canonical_number(text: &str, kind: FieldType) -> Option<String> {
    match kind {
        FieldType::Integer | FieldType::Integer64 => Some(text.parse::<i64>().ok()?.to_string()),
        FieldType::Real => {
            let real: f64 = text.parse().ok()?;
            real.is_finite().then(|| real.to_string())
        }
        _ => None,
    }
}

/// The first sentence of a definition, short enough for a column heading.
fn summary(definition: &str) -> String {
    const MAX_CHARACTERS: usize = 100;
    let end = memchr::memmem::find(definition.as_bytes(), b". ").unwrap_or(definition.len());
    let sentence = definition[..end].trim_end_matches('.');
    match sentence.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => {
            let last_space = sentence[..end].rfind(' ').unwrap_or(end);
            format!("{}…", &sentence[..last_space])
        }
        None => sentence.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_is_one_short_sentence() {
        assert_eq!(summary("A stream. It flows."), "A stream");
        assert_eq!(
            summary(&"été ".repeat(30)),
            format!("{}été…", "été ".repeat(24))
        );
    }

    #[test]
    fn codes_are_spelt_as_their_field_holds_them() {
        let codes = [("007", "a"), ("7", "b"), ("x", "c")];
        let attribute = Attribute {
            codes: codes
                .map(|(code, text)| (code.to_owned(), text.to_owned()))
                .into(),
            ..Attribute::default()
        };
        let integers = attribute.distinct_codes(FieldType::Integer);
        assert_eq!(integers, Some(vec![("7".to_owned(), "a".to_owned())]));
        assert_eq!(attribute.distinct_codes(FieldType::Text).unwrap().len(), 3);
    }
}
