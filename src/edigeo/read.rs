//! From the files of an exchange to its sheets.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;

use super::fields::SHEET_ID;
use super::identity::Identity;
use super::ids::Department;
use super::layers::Shapes;
use super::lot::header::{Header, MetadataItem};
use super::lot::{DictionarySlot, Lot, find_file};
use super::record::{Charset, Source};
use super::standard::SHEET;
use super::{check, layers};
use crate::diag::{Finding, Findings, Limits};
use crate::model::{Contents, Crs, Date};
use crate::storage::{File, has_suffix};

pub(crate) fn is_thf(name: &str) -> bool {
    has_suffix(name, ".THF")
}

/// Whether a THF could name this file.
pub(crate) fn is_lot_file(name: &str) -> bool {
    [".VEC", ".GEN", ".GEO", ".QAL", ".DIC", ".SCD"]
        .iter()
        .any(|extension| has_suffix(name, extension))
}

/// The names of the files that go with a THF.
pub(crate) fn files_named_by(thf: &[u8]) -> Vec<String> {
    let source = Source::new(String::new(), thf.to_vec(), None);
    let header = Header::read(&source, &mut Findings::new(0));
    header
        .lots
        .iter()
        .flat_map(|lot| lot.subsets().map(|subset| subset.file.clone()))
        .collect()
}

/// A THF and the files found beside it.
pub(crate) struct Exchange {
    /// The whole path of the THF, through any archives. The department is looked for in it.
    pub path: String,
    pub thf: File,
    pub files: Vec<File>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ReadOptions {
    pub department: Option<Department>,
    pub charset: Option<Charset>,
    pub legacy: Option<layers::LegacyOptions>,
    pub checks: bool,
    pub limits: Limits,
}

/// How recent a lot is. The later is the greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Age {
    pub exchanged: Option<Date>,
    /// The latest change to an object.
    pub updated: Option<Date>,
}

/// The coordinate system that a GEO file states, or that `SOURCE_CRS` puts in its place.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeclaredSystem {
    /// Its REL record. Empty if that is lost.
    pub code: String,
    pub crs: Option<Crs>,
    /// The label of the GEO file, or else of the THF.
    pub file: String,
}

impl DeclaredSystem {
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        match (&self.crs, &other.crs) {
            (None, None) => self.code == other.code,
            (one, other) => one == other,
        }
    }
}

/// One lot, as layers.
#[derive(Debug)]
pub(crate) struct Sheet {
    pub identity: Identity,
    /// A hash of its objects, where none of them says which sheet it is.
    pub fingerprint: Option<u64>,
    pub age: Age,
    pub system: DeclaredSystem,
    pub contents: Contents,
    pub findings: Vec<Finding>,
}

pub(crate) struct Reading {
    pub sheets: Vec<Sheet>,
    /// Those about the THF.
    pub findings: Vec<Finding>,
}

/// Reads all that can be read. The caller decides what to do about findings that are damage.
pub(crate) fn read(exchange: Exchange, options: &ReadOptions) -> Reading {
    let source = |file: File| Source::new(file.label, file.bytes, options.charset);
    let thf = source(exchange.thf);
    let files: Vec<Source> = exchange.files.into_iter().map(source).collect();
    let mut findings = Findings::new(options.limits.findings);
    let header = Header::read(&thf, &mut findings);
    if options.checks {
        check::exchange(&thf, &header, &mut findings);
    }
    let sheets = header.lots.iter().map(|lot| {
        let mut findings = Findings::new(options.limits.findings);
        let dictionary = DictionarySlot::default();
        let lot = Lot::read(
            &header,
            lot,
            &files,
            &dictionary,
            options.checks,
            &mut findings,
        );
        sheet(&header, &lot, &files, &exchange.path, options, findings)
    });
    Reading {
        sheets: sheets.collect(),
        findings: findings.finish(),
    }
}

fn sheet(
    header: &Header<'_>,
    lot: &Lot<'_>,
    files: &[Source],
    path: &str,
    options: &ReadOptions,
    mut findings: Findings,
) -> Sheet {
    let identity = Identity::of(lot, path, options.department, &mut findings);
    let shapes = Shapes::of(lot, &options.limits, &mut findings);
    let mut contents = match options.legacy {
        Some(legacy) => layers::legacy(lot, &shapes, legacy, &mut findings),
        None => layers::pci(lot, &identity, &shapes, &mut findings),
    };
    if options.checks {
        check::lot(lot, files, &identity, &shapes, &mut findings);
    }
    contents.metadata = metadata(header, lot, &identity);
    let mut findings = findings.finish();
    for finding in &mut findings {
        locate(finding, lot, &identity, &shapes);
    }
    Sheet {
        identity,
        fingerprint: fingerprint(lot),
        age: age(header, lot),
        system: system(lot, files),
        contents,
        findings,
    }
}

fn metadata(header: &Header<'_>, lot: &Lot<'_>, identity: &Identity) -> Vec<(String, String)> {
    let lists = [
        &header.metadata,
        &lot.header.metadata,
        &lot.setting.metadata,
    ];
    let items = lists.into_iter().flatten();
    let mut metadata: Vec<_> = items.map(MetadataItem::to_pair).collect();
    if let Some(sheet) = &identity.sheet {
        metadata.push((SHEET_ID.to_owned(), sheet.clone()));
    }
    if let Some(department) = identity.department {
        metadata.push(("DEPARTEMENT".to_owned(), department.to_string()));
    }
    metadata
}

/// Gives a finding its sheet, and turns the key of its object into a UID and a point.
fn locate(finding: &mut Finding, lot: &Lot<'_>, identity: &Identity, shapes: &Shapes) {
    finding.sheet.clone_from(&identity.sheet);
    let Some(key) = finding.uid.take() else {
        return;
    };
    if finding.point.is_none()
        && let Some(&object) = lot.elements.objects_by_key.get(key.as_bytes())
    {
        finding.point = shapes.bounds(object as usize).centre();
    }
    finding.uid = Some(identity.uid(&key).concat());
}

fn fingerprint(lot: &Lot<'_>) -> Option<u64> {
    if lot.objects_of(SHEET).next().is_some() || lot.elements.objects.is_empty() {
        return None;
    }
    let mut hasher = FixedState::default().build_hasher();
    for object in &lot.elements.objects {
        object.id.hash(&mut hasher);
    }
    for entry in &lot.elements.values {
        entry.value.text().hash(&mut hasher);
    }
    for vertex in &lot.elements.vertices {
        vertex.key().hash(&mut hasher);
    }
    Some(hasher.finish())
}

fn age(header: &Header<'_>, lot: &Lot<'_>) -> Age {
    let objects = lot.elements.objects.iter();
    Age {
        exchanged: header.date,
        updated: objects.filter_map(|object| object.dates.updated).max(),
    }
}

fn system(lot: &Lot<'_>, files: &[Source]) -> DeclaredSystem {
    let subset = lot.header.reference.as_ref();
    let file = subset.and_then(|subset| find_file(files, &subset.file));
    DeclaredSystem {
        code: lot.setting.reference.to_owned(),
        crs: lot.setting.crs.clone(),
        file: file.unwrap_or(lot.header.place.source).label.clone(),
    }
}
