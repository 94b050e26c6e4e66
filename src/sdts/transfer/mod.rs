//! One transfer: its modules parsed, and the pointers between their records followed.

pub(crate) mod attributes;
pub(crate) mod catalog;
pub(crate) mod dictionary;
mod module;
pub(crate) mod setting;

use std::borrow::Cow;

use encoding_rs::Encoding;
use foldhash::{HashMap, HashSet};

pub(crate) use module::{Entry, Module, Pointer};

use super::ReadOptions;
use super::profile::shown;
use crate::diag::{Code, Finding, Findings, Severity};
use crate::iso8211::{Record, Tag};
use crate::storage::File;

/// A record: its module, and its place among that module's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address {
    pub module: usize,
    pub row: usize,
}

pub(crate) struct Transfer<'a> {
    /// In the order of the catalog.
    pub modules: Vec<Module<'a>>,
    /// The primary tags of the modules that are cut, garbled or missing; spaces where the tag is unknown.
    pub damaged: Vec<Tag>,
    pub catalog_label: &'a str,
    numbers: HashMap<Vec<u8>, usize>,
    encoding: Option<&'static Encoding>,
}

impl<'a> Transfer<'a> {
    pub(crate) fn read(
        catalog: &'a File,
        files: &[&'a File],
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Self {
        let mut transfer = Self {
            modules: Vec::new(),
            damaged: Vec::new(),
            catalog_label: &catalog.label,
            numbers: HashMap::default(),
            encoding: options.encoding,
        };
        let mut absent = Vec::new();
        for listing in catalog::listings(catalog, files, &options.limits, findings) {
            match Module::read(&listing, &options.limits, findings) {
                Some(module) => {
                    transfer
                        .numbers
                        .insert(module.name.clone().into_bytes(), transfer.modules.len());
                    transfer.modules.push(module);
                }
                None => {
                    transfer
                        .damaged
                        .extend((!listing.is_external).then_some(listing.tag));
                    absent.push(listing.name);
                }
            }
        }
        transfer.compare_counts(&absent, findings);
        transfer.damaged.extend(
            transfer
                .modules
                .iter()
                .filter(|module| !module.is_whole)
                .map(|module| module.tag),
        );
        for number in 0..transfer.modules.len() {
            transfer.follow_pointers(number, &absent, findings);
        }
        transfer
    }

    /// Only STAT can show that a module was cut between two records.
    fn compare_counts(&mut self, absent: &[String], findings: &mut Findings) {
        let (mut short, mut unknown) = (Vec::new(), false);
        for (address, record) in self.records_of(b"STAT") {
            let name = self.word(record, "MNRF");
            let count = record.get("NREC").and_then(|count| count.integer());
            let (Some(count), false) = (count, absent.contains(&name) || name.is_empty()) else {
                continue;
            };
            let Some(&number) = self.numbers.get(name.as_bytes()) else {
                let text =
                    format!("counts {count} records in {name}, a module that the transfer lacks");
                findings.push(
                    self.finding(address, Code::MISSING_MODULE, &text)
                        .as_damage(),
                );
                unknown = true;
                continue;
            };
            let (module, found) = (
                &self.modules[number],
                self.modules[number].file.len() as i64,
            );
            if module.is_whole && count != found {
                let message = format!("{name} has {found} records where STAT counts {count}");
                let finding = Finding::new(Code::RECORD_COUNT_MISMATCH, &message)
                    .in_file(module.label)
                    .at_line(found as u64);
                let cut = Finding {
                    message: format!("{message}, so it is probably cut short").into(),
                    ..finding.clone()
                };
                findings.push(if count > found {
                    module.rate(cut)
                } else {
                    finding
                });
                short.extend((count > found).then_some(number));
            }
        }
        findings.extend(self.cut_statistics());
        self.damaged.extend(unknown.then_some(*b"    "));
        short
            .into_iter()
            .for_each(|number| self.modules[number].is_whole = false);
    }

    /// STAT cannot count itself short, but then it lacks modules.
    fn cut_statistics(&self) -> Option<Finding> {
        let statistics = self
            .modules
            .iter()
            .find(|module| &module.tag == b"STAT" && module.is_whole)?;
        let counted: HashSet<String> = self
            .records_of(b"STAT")
            .map(|(_, record)| self.word(record, "MNRF"))
            .collect();
        let uncounted = self
            .modules
            .iter()
            .find(|module| !module.is_external && !counted.contains(&module.name))?;
        let message = format!(
            "STAT does not count {}, so STAT may be cut short",
            uncounted.name
        );
        Some(
            Finding::new(Code::RECORD_COUNT_MISMATCH, message)
                .in_file(statistics.label)
                .at_line(counted.len() as u64),
        )
    }

    fn follow_pointers(&mut self, number: usize, absent: &[String], findings: &mut Findings) {
        let mut pointers = std::mem::take(&mut self.modules[number].pointers);
        let mut last: (&[u8], Option<usize>) = (&[], None);
        for (row, entry) in self.modules[number].entries.iter().enumerate() {
            for pointer in &mut pointers[entry.pointers.clone()] {
                if pointer.name != last.0 {
                    let find = |name: &[u8]| self.numbers.get(name).copied();
                    last = (
                        pointer.name,
                        find(pointer.name).or_else(|| find(&pointer.name.to_ascii_uppercase())),
                    );
                }
                let target = last.1.map(|module| &self.modules[module]);
                pointer.module = last.1.unwrap_or(0);
                pointer.rows = target.map_or(0..0, |target| target.rows_named(pointer.id));
                // A cut or missing module has been reported; its many loose pointers would bury that.
                let is_news = || {
                    target.map_or_else(
                        || !absent.iter().any(|name| name == shown(pointer.name)),
                        |to| to.is_whole,
                    )
                };
                if pointer.is_dangling() && is_news() {
                    let (tag, name, id) = (shown(&pointer.tag), shown(pointer.name), pointer.id);
                    let text = format!(
                        "has {tag} {name}#{id}, which does not exist; restore it or remove the pointer"
                    );
                    findings.push(self.finding(
                        Address {
                            module: number,
                            row,
                        },
                        Code::DANGLING_POINTER,
                        &text,
                    ));
                }
            }
        }
        self.modules[number].pointers = pointers;
    }

    pub(crate) fn number_of(&self, name: &str) -> Option<usize> {
        self.numbers.get(name.as_bytes()).copied()
    }

    pub(crate) fn tag(&self, address: Address) -> &Tag {
        &self.modules[address.module].tag
    }

    pub(crate) fn entry(&self, address: Address) -> &Entry {
        &self.modules[address.module].entries[address.row]
    }

    pub(crate) fn record(&self, address: Address) -> Record<'_, 'a> {
        self.modules[address.module]
            .file
            .record(self.entry(address).rank)
    }

    pub(crate) fn addresses_in(&self, module: usize) -> impl Iterator<Item = Address> + use<> {
        (0..self.modules[module].entries.len()).map(move |row| Address { module, row })
    }

    /// The records of all modules with this primary tag.
    pub(crate) fn addresses_of(&self, tag: &Tag) -> impl Iterator<Item = Address> {
        let modules =
            (0..self.modules.len()).filter(move |&module| &self.modules[module].tag == tag);
        modules.flat_map(|module| self.addresses_in(module))
    }

    pub(crate) fn records_of(&self, tag: &Tag) -> impl Iterator<Item = (Address, Record<'_, 'a>)> {
        self.addresses_of(tag)
            .map(|address| (address, self.record(address)))
    }

    pub(crate) fn pointers(
        &self,
        from: Address,
        tag: &Tag,
    ) -> impl DoubleEndedIterator<Item = &Pointer<'a>> + Clone {
        let all = &self.modules[from.module].pointers[self.entry(from).pointers.clone()];
        all.iter().filter(move |pointer| &pointer.tag == tag)
    }

    /// The records that the fields with this tag lead to, wildcards spelt out.
    pub(crate) fn targets(&self, from: Address, tag: &Tag) -> impl Iterator<Item = Address> {
        self.pointers(from, tag).flat_map(Pointer::targets)
    }

    /// UTF-8 where it is valid, and otherwise Latin-1.
    pub(crate) fn decode(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        let text = match (self.encoding, std::str::from_utf8(bytes)) {
            (None, Ok(text)) => Cow::Borrowed(text),
            (encoding, _) => {
                encoding
                    .unwrap_or(encoding_rs::WINDOWS_1252)
                    .decode_without_bom_handling(bytes)
                    .0
            }
        };
        if bytes.contains(&0) {
            text.replace('\0', " ").into()
        } else {
            text
        }
    }

    /// The trimmed text of a subfield; empty if there is none.
    pub(crate) fn text(&self, record: Record<'_, 'a>, label: &str) -> Cow<'a, str> {
        self.decode(
            record
                .get(label)
                .map_or(&[], |subfield| subfield.bytes.trim_ascii()),
        )
    }

    /// A name or a keyword, in upper case.
    pub(crate) fn word(&self, record: Record<'_, 'a>, label: &str) -> String {
        self.text(record, label).to_ascii_uppercase()
    }

    /// The packed form of a foreign identifier: `LE01#12`.
    pub(crate) fn name_of(&self, address: Address) -> String {
        format!(
            "{}#{}",
            self.modules[address.module].name,
            self.entry(address).id
        )
    }

    /// `text` continues a sentence that starts with the record's name.
    pub(crate) fn finding(&self, address: Address, code: Code, text: &str) -> Finding {
        self.locate(
            address,
            Finding::new(code, format!("{} {text}", self.name_of(address))),
        )
    }

    pub(crate) fn warning(&self, address: Address, code: Code, text: &str) -> Finding {
        self.finding(address, code, text)
            .with_severity(Severity::Warning)
    }

    pub(crate) fn locate(&self, address: Address, finding: Finding) -> Finding {
        let line = self.record(address).number.into();
        finding
            .in_file(self.modules[address.module].label)
            .at_line(line)
            .about(&self.name_of(address))
    }

    /// Whether CATX relates the two modules, in either order. A name there may end in `*`.
    pub(crate) fn relation(&self, one: &str, other: &str) -> Option<Record<'_, 'a>> {
        let mut records = self.records_of(b"CATX").map(|(_, record)| record);
        records.find(|&record| {
            let fits = |label, name: &str| {
                let pattern = self.word(record, label);
                pattern
                    .strip_suffix('*')
                    .map_or(pattern == name, |prefix| name.starts_with(prefix))
            };
            (fits("NAM1", one) && fits("NAM2", other)) || (fits("NAM1", other) && fits("NAM2", one))
        })
    }
}
