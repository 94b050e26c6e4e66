//! The DIC file (§4.4): the codes and the meanings of objects, attributes and relations.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::header::misplaced;
use crate::diag::Findings;
use crate::edigeo::record::{Charset, Descriptor, Descriptors, Pointer, Source, Tag};
use crate::model::Codes;

const KINDS: [&Tag; 3] = [b"DID", b"DIA", b"DIR"];

/// Real ones have 15 kB.
const MAX_KEPT_BYTES: usize = 256 << 10;

/// What the DIC says of an object, an attribute or a relation.
pub(super) struct Entry {
    /// Its LAB.
    pub code: String,
    pub definition: String,
    /// The format letter of an attribute's values.
    pub format: u8,
    /// Sorted. A code that is listed twice keeps its first meaning.
    pub codes: Codes,
}

/// For each of [`KINDS`], the entries by id.
#[derive(Default)]
pub(super) struct Dictionary([HashMap<Vec<u8>, Entry>; KINDS.len()]);

/// Keeps the dictionary that a lot borrows its texts from.
#[derive(Default)]
pub(crate) struct DictionarySlot(OnceCell<Rc<Dictionary>>);

impl DictionarySlot {
    /// Without a file, the dictionary is empty.
    pub(super) fn fill(&self, file: Option<&Source>, findings: &mut Findings) -> &Dictionary {
        self.0.get_or_init(|| match file {
            Some(file) => Dictionary::read(file, findings),
            None => Rc::default(),
        })
    }
}

/// A dictionary that gave no finding, and what it was read from.
struct Sound {
    charset: Option<Charset>,
    text: Vec<u8>,
    dictionary: Rc<Dictionary>,
}

thread_local! {
    /// All the lots of one year have the same DIC, but for its name.
    static LAST: RefCell<Option<Sound>> = const { RefCell::new(None) };
}

impl Dictionary {
    fn read(file: &Source, findings: &mut Findings) -> Rc<Self> {
        let content = file.without_name();
        LAST.with_borrow_mut(|last| {
            if let Some(last) = last
                && content == Some((last.charset, &last.text))
            {
                return Rc::clone(&last.dictionary);
            }
            let findings_before = findings.count();
            let dictionary = Rc::new(Self::parse(file, findings));
            if findings.count() == findings_before
                && let Some((charset, text)) = content
                && text.len() <= MAX_KEPT_BYTES
            {
                *last = Some(Sound {
                    charset,
                    text: text.to_vec(),
                    dictionary: Rc::clone(&dictionary),
                });
            }
            dictionary
        })
    }

    fn parse(file: &Source, findings: &mut Findings) -> Self {
        let mut dictionary = Self::default();
        let mut descriptors = Descriptors::new(file);
        while let Some(descriptor) = descriptors.next(findings) {
            match index_of(&descriptor.kind) {
                Some(index) => {
                    let slot = dictionary.0[index].entry(descriptor.id.to_vec());
                    slot.or_insert_with(|| Entry::of(&descriptor));
                }
                None => findings.push(misplaced(&descriptor)),
            }
        }
        dictionary
    }

    pub(super) fn get(&self, pointer: Pointer<'_>) -> Option<&Entry> {
        self.0[index_of(&pointer.kind)?].get(pointer.id)
    }
}

fn index_of(kind: &Tag) -> Option<usize> {
    KINDS.iter().position(|&known| known == kind)
}

impl Entry {
    fn of(descriptor: &Descriptor<'_, '_>) -> Self {
        let file = descriptor.place.source;
        let mut code = "";
        let mut definition = "";
        let mut format = b'T';
        let mut codes: Vec<(String, String)> = Vec::new();
        for record in descriptor.records {
            match (record.name(), codes.last_mut()) {
                (b"LAB", _) => code = file.text(record).trim(),
                (b"DEF", _) => definition = file.text(record).trim(),
                (b"TYP", _) => format = record.value.first().copied().unwrap_or(b'T'),
                (b"AVL", _) => codes.push((file.text(record).to_owned(), String::new())),
                (b"AVD", Some((_, meaning))) => file.text(record).clone_into(meaning),
                _ => {}
            }
        }
        let mut codes = Codes::from(codes);
        codes.tidy();
        Self {
            code: code.to_owned(),
            definition: definition.to_owned(),
            format,
            codes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A DIC with one code, and how many findings it gives.
    fn read(name: &str, meaning: &[u8], charset: Option<Charset>) -> (Rc<Dictionary>, usize) {
        let head = format!("BOMT 05:{name}\r\nRTYSA03:DIA\r\nRIDSA01:A\r\nAVLSA01:1\r\nAVDST03:");
        let bytes = [head.as_bytes(), meaning, b"\r\nEOMT 00:\r\n"].concat();
        let mut findings = Findings::new(0);
        let file = Source::new(name.to_owned(), bytes, charset);
        (Dictionary::read(&file, &mut findings), findings.count())
    }

    fn meaning(dictionary: &Dictionary) -> &str {
        let pointer = Pointer::parse(b"L;S;DIA;A").unwrap();
        &dictionary.get(pointer).unwrap().codes[0].1
    }

    #[test]
    fn files_that_differ_only_by_name_are_parsed_once() {
        let (first, _) = read("A.DIC", b"mur", None);
        let (second, _) = read("B.DIC", b"mur", None);
        assert!(Rc::ptr_eq(&first, &second));
    }

    #[test]
    fn another_byte_or_character_set_gives_another_dictionary() {
        assert_eq!(meaning(&read("A.DIC", b"mur", None).0), "mur");
        assert_eq!(meaning(&read("A.DIC", b"pr{", None).0), "pr{");
        let french = Some(Charset::French646);
        assert_eq!(meaning(&read("A.DIC", b"pr{", french).0), "pré");
    }

    #[test]
    fn each_file_is_told_of_its_own_faults() {
        for _ in 0..2 {
            assert_eq!(read("A.DIC", b"haie", None).1, 1);
        }
        assert_eq!(read("A.DIC", b"mur", None).1, 0);
        assert_eq!(read("LONG.DIC", b"mur", None).1, 1);
    }
}
