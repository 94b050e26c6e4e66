//! The CATD module: which file holds each module.

use foldhash::{HashMap, HashSet};

use crate::diag::{Code, Finding, Findings, Limits, Severity};
use crate::iso8211::{self, Record, Tag};
use crate::sdts::extension::SIGNATURE;
use crate::sdts::profile::TYPES;
use crate::sdts::read::catalog_of;
use crate::storage::File;

pub(crate) struct Listing<'a> {
    /// In upper case.
    pub name: String,
    /// As the catalog's TYPE implies; spaces if it is unknown.
    pub tag: Tag,
    pub file: Option<&'a File>,
    /// Shipped apart from the transfer, as the master dictionary is.
    pub is_external: bool,
}

fn text(record: Record<'_, '_>, label: &str) -> String {
    String::from_utf8_lossy(
        record
            .get(label)
            .map_or(&[], |subfield| subfield.bytes.trim_ascii()),
    )
    .into_owned()
}

fn column(catalog: &[u8], label: &str) -> Vec<String> {
    /// Far more subfields than any catalog has.
    const MOST_FORMATS: usize = 1000;
    let file = iso8211::File::parse(catalog, MOST_FORMATS);
    file.iter()
        .flat_map(|file| file.records().map(|record| text(record, label)))
        .collect()
}

pub(crate) fn files_named_by(catalog: &[u8]) -> Vec<String> {
    column(catalog, "FILE")
}

pub(crate) fn is_written_by_arpent(catalog: &[u8]) -> bool {
    column(catalog, "COMT")
        .iter()
        .any(|comment| comment == SIGNATURE)
}

/// The modules that the catalog lists, then any others whose files have its prefix.
pub(crate) fn listings<'a>(
    catalog: &'a File,
    files: &[&'a File],
    limits: &Limits,
    findings: &mut Findings,
) -> Vec<Listing<'a>> {
    // Files are only ever found by a bare name among those given, so no entry can lead out of the folder.
    let mut unused: HashMap<String, &File> = files
        .iter()
        .chain([&catalog])
        .map(|&file| (file.name().to_ascii_uppercase(), file))
        .collect();
    let own_name = catalog.name().to_ascii_uppercase();
    let prefix = own_name.strip_suffix("CATD.DDF").unwrap_or("");
    let (mut listings, mut names) = (Vec::new(), HashSet::default());
    let parsed = iso8211::File::parse(&catalog.bytes, limits.format_repeat);
    for record in parsed.iter().flat_map(iso8211::File::records) {
        let (name, file_name) = (
            text(record, "NAME").to_ascii_uppercase(),
            text(record, "FILE"),
        );
        let at = |finding: Finding| {
            finding
                .in_file(&catalog.label)
                .at_line(record.number.into())
        };
        if name.is_empty() || !names.insert(name.clone()) {
            let message = format!(
                "the module name \"{name}\" is empty or listed twice, so this entry is ignored"
            );
            findings.push(at(Finding::new(Code::BAD_RECORD_ID, message)));
            continue;
        }
        let kind = text(record, "TYPE");
        let tag = TYPES
            .iter()
            .find(|(_, known)| known.eq_ignore_ascii_case(&kind))
            .map_or(*b"    ", |entry| *entry.0);
        // People rename transfers, and the catalog still has the old prefix.
        let renamed = format!("{prefix}{name}.DDF");
        let file = unused
            .remove(&renamed)
            .or_else(|| unused.remove(&file_name.to_ascii_uppercase()));
        let is_external = text(record, "EXTR").eq_ignore_ascii_case("Y");
        if file.is_none() && !is_external {
            let cause = match file_name.contains(['/', '\\', ':']) {
                true => "a path, which is never followed",
                false => "which is missing",
            };
            let message =
                format!("{name} is in \"{file_name}\", {cause}; put the file beside the catalog");
            findings.push(super::module::rate(
                &tag,
                at(Finding::new(Code::MISSING_MODULE, message)),
            ));
        }
        listings.push(Listing {
            name,
            tag,
            file,
            is_external,
        });
    }

    let is_own = |name: &str| catalog_of(name).is_some_and(|found| found == own_name);
    let mut strays: Vec<_> = unused
        .into_iter()
        .filter(|(name, _)| is_own(name))
        .collect();
    strays.sort_by(|a, b| a.0.cmp(&b.0));
    for (file_name, file) in strays {
        let name = file_name[prefix.len()..file_name.len() - ".DDF".len()].to_owned();
        if parsed.as_ref().is_ok_and(|parsed| parsed.faults.is_empty()) {
            let message = format!(
                "the catalog does not list {name}, and may be cut; the module is read anyway"
            );
            findings.push(
                Finding::new(Code::UNCATALOGUED_MODULE, message)
                    .in_file(&file.label)
                    .with_severity(Severity::Warning),
            );
        }
        if names.insert(name.clone()) {
            listings.push(Listing {
                name,
                tag: *b"    ",
                file: Some(file),
                is_external: false,
            });
        }
    }
    listings
}
