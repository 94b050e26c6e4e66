//! The CATD module: which file holds each module.

use foldhash::{HashMap, HashSet};

use super::severity;
use crate::diag::{Code, Finding, Findings, Limits, message};
use crate::iso8211::{self, Record, Tag};
use crate::sdts::names::{is_module, is_path, prefix_of};
use crate::sdts::profile::{SIGNATURE, UNKNOWN_TAG, is_dictionary, tag_of_type};
use crate::storage::File;

pub(crate) struct Listing<'a> {
    /// In upper case.
    pub name: String,
    /// As the catalog's TYPE implies.
    pub tag: Tag,
    pub file: Option<&'a File>,
    /// Shipped apart from the transfer, as the master dictionary is.
    pub is_external: bool,
}

/// One record of the catalog.
struct Entry {
    name: String,
    tag: Tag,
    file_name: String,
    is_external: bool,
    comment: String,
}

impl Entry {
    fn read(record: Record<'_, '_>) -> Self {
        let text = |label| match record.get(label) {
            Some(subfield) => String::from_utf8_lossy(subfield.bytes.trim_ascii()).into_owned(),
            None => String::new(),
        };
        Self {
            name: text("NAME").to_ascii_uppercase(),
            tag: tag_of_type(&text("TYPE")).unwrap_or(UNKNOWN_TAG),
            file_name: text("FILE"),
            is_external: text("EXTR").eq_ignore_ascii_case("Y"),
            comment: text("COMT"),
        }
    }

    fn all(catalog: &[u8]) -> Vec<Self> {
        /// Far more subfields than any catalog has.
        const MAX_FORMATS: usize = 1000;
        match iso8211::File::parse(catalog, MAX_FORMATS) {
            Ok(file) => file.records().map(Self::read).collect(),
            Err(_) => Vec::new(),
        }
    }

    fn missing(&self) -> Finding {
        let name = &self.name;
        let file = &self.file_name;
        let message = if is_path(file) {
            message!(
                "{name} is in \"{file}\", a path, which is never followed; put the file beside the catalog",
                name,
                file
            )
        } else {
            message!(
                "{name} is in \"{file}\", which is missing; put the file beside the catalog",
                name,
                file
            )
        };
        severity::as_loss(&self.tag, Finding::new(Code::MISSING_MODULE, message))
    }
}

pub(crate) fn files_named_by(catalog: &[u8]) -> Vec<String> {
    let entries = Entry::all(catalog).into_iter();
    entries.map(|entry| entry.file_name).collect()
}

pub(crate) fn is_written_by_arpent(catalog: &[u8]) -> bool {
    let entries = Entry::all(catalog);
    entries.iter().any(|entry| entry.comment == SIGNATURE)
}

/// The files of the master dictionary that the catalog names and that are not among `files`, in upper case.
pub(crate) fn missing_dictionary(catalog: &File, files: &[&File]) -> Vec<String> {
    let mut files = Files::new(catalog, files);
    let mut missing = Vec::new();
    for entry in Entry::all(&catalog.bytes) {
        let is_bare = is_module(&entry.file_name) && !is_path(&entry.file_name);
        if entry.is_external && is_dictionary(&entry.tag) && is_bare && files.take(&entry).is_none()
        {
            missing.push(entry.file_name.to_ascii_uppercase());
        }
    }
    missing
}

/// The files that no entry has claimed. They are only ever found by a bare name, so none can be outside the folder.
struct Files<'a> {
    /// That of the catalog, in upper case like the names.
    prefix: String,
    by_name: HashMap<String, &'a File>,
}

impl<'a> Files<'a> {
    fn new(catalog: &'a File, files: &[&'a File]) -> Self {
        let all = files.iter().copied().chain([catalog]);
        Self {
            prefix: prefix_of(catalog.name()).unwrap_or("").to_ascii_uppercase(),
            by_name: all
                .map(|file| (file.name().to_ascii_uppercase(), file))
                .collect(),
        }
    }

    fn take(&mut self, entry: &Entry) -> Option<&'a File> {
        // People rename transfers, and the catalog still has the old prefix.
        let renamed = format!("{}{}.DDF", self.prefix, entry.name);
        (self.by_name.remove(&renamed))
            .or_else(|| self.by_name.remove(&entry.file_name.to_ascii_uppercase()))
    }

    /// Those with the catalog's prefix, by the names of their modules.
    fn strays(self) -> Vec<(String, &'a File)> {
        let mut strays = Vec::new();
        for (name, file) in self.by_name {
            if prefix_of(&name) == Some(&self.prefix) {
                let module = &name[self.prefix.len()..name.len() - ".DDF".len()];
                strays.push((module.to_owned(), file));
            }
        }
        strays.sort_by(|(one, _), (other, _)| one.cmp(other));
        strays
    }
}

/// The modules that the catalog lists, then any others whose files have its prefix.
pub(crate) fn listings<'a>(
    catalog: &'a File,
    files: &[&'a File],
    limits: &Limits,
    findings: &mut Findings,
) -> Vec<Listing<'a>> {
    let mut files = Files::new(catalog, files);
    let mut listings = Vec::new();
    let mut names = HashSet::default();
    let parsed = iso8211::File::parse(&catalog.bytes, limits.format_repeat);
    for record in parsed.iter().flat_map(iso8211::File::records) {
        let entry = Entry::read(record);
        let here = |finding: Finding| {
            finding
                .in_file(&catalog.label)
                .at_line(record.number.into())
        };
        if entry.name.is_empty() || !names.insert(entry.name.clone()) {
            let message = message!(
                "the module name \"{name}\" is empty or listed twice, so this entry is ignored",
                name = entry.name
            );
            findings.push(here(Finding::new(Code::BAD_RECORD_ID, message)));
            continue;
        }
        let file = files.take(&entry);
        if file.is_none() && !entry.is_external {
            findings.push(here(entry.missing()));
        }
        listings.push(Listing {
            name: entry.name,
            tag: entry.tag,
            file,
            is_external: entry.is_external,
        });
    }

    let is_sound = parsed.is_ok_and(|parsed| parsed.faults.is_empty());
    for (name, file) in files.strays() {
        if is_sound {
            let message = message!(
                "the catalog does not list {name}, and may be cut; the module is read anyway",
                name
            );
            findings.push(Finding::new(Code::UNCATALOGUED_MODULE, message).in_file(&file.label));
        }
        if names.insert(name.clone()) {
            listings.push(Listing {
                name,
                tag: UNKNOWN_TAG,
                file: Some(file),
                is_external: false,
            });
        }
    }
    listings
}
