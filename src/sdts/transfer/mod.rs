//! One transfer: its modules parsed, and the pointers between their records followed.

pub(crate) mod attributes;
pub(crate) mod catalog;
pub(crate) mod dictionary;
mod module;
mod pointer;
mod severity;

use std::borrow::Cow;

use encoding_rs::Encoding;
use foldhash::{HashMap, HashSet};

pub(crate) use module::{Entry, Module};
pub(crate) use pointer::{Address, Pointer};

use super::options::ReadOptions;
use super::profile::{UNKNOWN_TAG, shown};
use crate::diag::{Code, Finding, Findings, Message, Severity, message};
use crate::iso8211::{Record, Tag};
use crate::storage::File;

pub(crate) struct Transfer<'a> {
    /// In the order of the catalog.
    pub modules: Vec<Module<'a>>,
    pub catalog_label: &'a str,
    /// The primary tags of the modules that are cut, garbled or missing.
    damaged: Vec<Tag>,
    /// The names of the modules that are listed and could not be read, the external ones included.
    absent: Vec<String>,
    indices: HashMap<Vec<u8>, usize>,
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
            catalog_label: &catalog.label,
            damaged: Vec::new(),
            absent: Vec::new(),
            indices: HashMap::default(),
            encoding: options.encoding,
        };
        for listing in catalog::listings(catalog, files, &options.limits, findings) {
            let Some(module) = Module::read(&listing, &options.limits, findings) else {
                if !listing.is_external {
                    transfer.damaged.push(listing.tag);
                }
                transfer.absent.push(listing.name);
                continue;
            };
            let name = listing.name.into_bytes();
            transfer.indices.insert(name, transfer.modules.len());
            transfer.encoding = transfer.encoding.or(module.file.single_byte_encoding);
            transfer.modules.push(module);
        }
        transfer.compare_counts(findings);
        for module in &transfer.modules {
            if !module.is_whole {
                transfer.damaged.push(module.tag);
            }
        }
        for module in 0..transfer.modules.len() {
            transfer.follow_pointers(module, findings);
        }
        transfer
    }

    /// Only STAT can show that a module was cut between two records.
    fn compare_counts(&mut self, findings: &mut Findings) {
        let mut short = Vec::new();
        let mut has_unknown_module = false;
        for (address, record) in self.records_of(b"STAT") {
            let name = self.word(record, "MNRF");
            let Some(count) = record.get("NREC").and_then(|count| count.integer()) else {
                continue;
            };
            match self.index_of(&name) {
                Some(index) => {
                    let module = &self.modules[index];
                    findings.extend(count_mismatch(module, count));
                    if count > module.file.len() as i64 {
                        short.push(index);
                    }
                }
                None if name.is_empty() || self.absent.contains(&name) => {}
                None => {
                    let text = message!(
                        "counts {count} records in {name}, a module that the transfer lacks",
                        count,
                        name
                    );
                    findings.push(
                        self.finding(address, Code::MISSING_MODULE, text)
                            .into_damage(),
                    );
                    has_unknown_module = true;
                }
            }
        }
        findings.extend(self.cut_statistics());
        if has_unknown_module {
            self.damaged.push(UNKNOWN_TAG);
        }
        for index in short {
            self.modules[index].is_whole = false;
        }
    }

    /// STAT cannot count itself short, but then it lacks modules.
    fn cut_statistics(&self) -> Option<Finding> {
        let statistics = self.modules_of(b"STAT").find(|module| module.is_whole)?;
        let counted: HashSet<String> = self
            .records_of(b"STAT")
            .map(|(_, record)| self.word(record, "MNRF"))
            .collect();
        let is_uncounted =
            |module: &&Module<'_>| !module.is_external && !counted.contains(&module.name);
        let message = message!(
            "STAT does not count {name}, so STAT may be cut short",
            name = self.modules.iter().find(is_uncounted)?.name
        );
        let finding = Finding::new(Code::RECORD_COUNT_MISMATCH, message);
        Some(
            finding
                .in_file(statistics.label)
                .at_line(counted.len() as u64),
        )
    }

    fn follow_pointers(&mut self, module: usize, findings: &mut Findings) {
        let mut pointers = std::mem::take(&mut self.modules[module].pointers);
        let mut last_name: &[u8] = &[];
        let mut target = None;
        for (row, entry) in self.modules[module].entries.iter().enumerate() {
            for pointer in &mut pointers[entry.pointers.clone()] {
                if pointer.name != last_name {
                    let find = |name: &[u8]| self.indices.get(name).copied();
                    last_name = pointer.name;
                    target = find(last_name).or_else(|| find(&last_name.to_ascii_uppercase()));
                }
                if let Some(target) = target {
                    pointer.module = target;
                    pointer.rows = self.modules[target].rows_named(pointer.id);
                }
                if pointer.is_dangling() {
                    findings.extend(self.dangling(Address { module, row }, pointer, target));
                }
            }
        }
        self.modules[module].pointers = pointers;
    }

    /// `None` if its module is cut or missing. That has been reported, and its many loose pointers would bury it.
    fn dangling(
        &self,
        from: Address,
        pointer: &Pointer<'_>,
        target: Option<usize>,
    ) -> Option<Finding> {
        let name = shown(pointer.name);
        let is_explained = match target {
            Some(target) => !self.modules[target].is_whole,
            None => self.is_absent(name),
        };
        if is_explained {
            return None;
        }
        let text = message!(
            "has {tag} {name}#{id}, which does not exist; restore it or remove the pointer",
            tag = shown(&pointer.tag),
            name,
            id = pointer.id
        );
        Some(self.finding(from, Code::DANGLING_POINTER, text))
    }

    /// Whether the catalog lists the module, which is not at hand.
    pub(crate) fn is_absent(&self, name: &str) -> bool {
        self.absent.iter().any(|absent| absent == name)
    }

    /// Whether a module with this tag is known to be cut, garbled or missing.
    pub(crate) fn has_lost(&self, tag: &Tag) -> bool {
        self.damaged.contains(tag)
    }

    /// As [`Self::has_lost`], or a module of unknown type is lost.
    pub(crate) fn may_have_lost(&self, tag: &Tag) -> bool {
        self.has_lost(tag) || self.has_lost(&UNKNOWN_TAG)
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name.as_bytes()).copied()
    }

    pub(crate) fn tag(&self, address: Address) -> &Tag {
        &self.modules[address.module].tag
    }

    pub(crate) fn entry(&self, address: Address) -> &Entry {
        &self.modules[address.module].entries[address.row]
    }

    pub(crate) fn code(&self, address: Address) -> &[u8; 2] {
        &self.entry(address).code
    }

    pub(crate) fn record(&self, address: Address) -> Record<'_, 'a> {
        let file = &self.modules[address.module].file;
        file.record(self.entry(address).index)
    }

    /// Those with this primary tag.
    pub(crate) fn modules_of(&self, tag: &Tag) -> impl Iterator<Item = &Module<'a>> {
        self.modules.iter().filter(move |module| &module.tag == tag)
    }

    pub(crate) fn indices_of(&self, tag: &Tag) -> impl Iterator<Item = usize> {
        (0..self.modules.len()).filter(move |&module| &self.modules[module].tag == tag)
    }

    pub(crate) fn addresses_in(&self, module: usize) -> impl Iterator<Item = Address> + use<> {
        (0..self.modules[module].entries.len()).map(move |row| Address { module, row })
    }

    /// The records of all modules with this primary tag.
    pub(crate) fn addresses_of(&self, tag: &Tag) -> impl Iterator<Item = Address> {
        self.indices_of(tag)
            .flat_map(|module| self.addresses_in(module))
    }

    pub(crate) fn records_of(&self, tag: &Tag) -> impl Iterator<Item = (Address, Record<'_, 'a>)> {
        self.addresses_of(tag)
            .map(|address| (address, self.record(address)))
    }

    pub(crate) fn all_pointers(&self, from: Address) -> &[Pointer<'a>] {
        &self.modules[from.module].pointers[self.entry(from).pointers.clone()]
    }

    pub(crate) fn pointers(
        &self,
        from: Address,
        tag: &Tag,
    ) -> impl DoubleEndedIterator<Item = &Pointer<'a>> + Clone {
        let all = self.all_pointers(from).iter();
        all.filter(move |pointer| &pointer.tag == tag)
    }

    pub(crate) fn has_pointer(&self, from: Address, tag: &Tag) -> bool {
        self.pointers(from, tag).next().is_some()
    }

    /// The records that the fields with this tag lead to, wildcards spelt out.
    pub(crate) fn targets(&self, from: Address, tag: &Tag) -> impl Iterator<Item = Address> {
        self.pointers(from, tag).flat_map(Pointer::targets)
    }

    /// In the character set that is asked for or declared; else UTF-8 where it is valid, and otherwise Latin-1.
    pub(crate) fn decode(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        let text = match (self.encoding, std::str::from_utf8(bytes)) {
            (None, Ok(text)) => Cow::Borrowed(text),
            (encoding, _) => {
                let encoding = encoding.unwrap_or(encoding_rs::WINDOWS_1252);
                encoding.decode_without_bom_handling(bytes).0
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
        match record.get(label) {
            Some(subfield) => self.decode(subfield.bytes.trim_ascii()),
            None => Cow::Borrowed(""),
        }
    }

    /// A name or a keyword, in upper case.
    pub(crate) fn word(&self, record: Record<'_, 'a>, label: &str) -> String {
        self.text(record, label).to_ascii_uppercase()
    }

    /// That of the first record with this primary tag.
    pub(crate) fn first_word(&self, tag: &Tag, label: &str) -> String {
        let first = self.records_of(tag).next();
        first.map_or(String::new(), |(_, record)| self.word(record, label))
    }

    /// The packed form of a foreign identifier: `LE01#12`.
    pub(crate) fn name_of(&self, address: Address) -> String {
        let module = &self.modules[address.module].name;
        format!("{module}#{}", self.entry(address).id)
    }

    /// `text` continues a sentence that starts with the record's name.
    pub(crate) fn finding(&self, address: Address, code: Code, text: Message) -> Finding {
        let message = message!("{name} {text}", name = self.name_of(address), text);
        self.locate(address, Finding::new(code, message))
    }

    pub(crate) fn warning(&self, address: Address, code: Code, text: Message) -> Finding {
        self.finding(address, code, text)
            .with_severity(Severity::Warning)
    }

    pub(crate) fn locate(&self, address: Address, finding: Finding) -> Finding {
        finding
            .in_file(self.modules[address.module].label)
            .at_line(self.record(address).number.into())
            .about(&self.name_of(address))
    }

    /// The record of CATX that relates the two modules, in either order. A name there may end in `*`.
    pub(crate) fn relation(&self, one: &str, other: &str) -> Option<Record<'_, 'a>> {
        let mut records = self.records_of(b"CATX").map(|(_, record)| record);
        records.find(|&record| {
            let fits = |label, name: &str| {
                let pattern = self.word(record, label);
                match pattern.strip_suffix('*') {
                    Some(prefix) => name.starts_with(prefix),
                    None => pattern == name,
                }
            };
            (fits("NAM1", one) && fits("NAM2", other)) || (fits("NAM1", other) && fits("NAM2", one))
        })
    }
}

fn count_mismatch(module: &Module<'_>, count: i64) -> Option<Finding> {
    let found = module.file.len() as i64;
    if !module.is_whole || count == found {
        return None;
    }
    let message = message!(
        "{name} has {found} records where STAT counts {count}",
        name = module.name,
        found,
        count
    );
    let finding = if count > found {
        let message = message!("{message}, so it is probably cut short", message);
        module.loss(Finding::new(Code::RECORD_COUNT_MISMATCH, message))
    } else {
        Finding::new(Code::RECORD_COUNT_MISMATCH, message).in_file(module.label)
    };
    Some(finding.at_line(found as u64))
}
