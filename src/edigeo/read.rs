//! From the files of an exchange to its sheets.

use super::identity::Identity;
use super::ids::Department;
use super::lot::Lot;
use super::lot::header::Header;
use super::record::{Charset, Source};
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Age {
    pub exchanged: Option<Date>,
    /// The latest change to an object.
    pub updated: Option<Date>,
}

/// The coordinate system that a GEO file states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeclaredSystem {
    /// Its REL record. Empty if that is lost.
    pub code: String,
    pub crs: Option<Crs>,
}

/// One lot, as layers.
#[derive(Debug)]
pub(crate) struct Sheet {
    /// Its `FEUILLE`.
    pub name: Option<String>,
    /// What its UIDs start with.
    pub scope: String,
    /// Whether the scope is a commune, so that other sheets in it repeat some of its objects.
    pub is_in_commune: bool,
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
        let lot = Lot::read(&header, lot, &files, options.checks, &mut findings);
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
    let identity = Identity::of(
        lot,
        path,
        options.department.as_ref().map(Department::as_str),
    );
    let shapes = layers::shapes(lot, &options.limits, &mut findings);
    let mut contents = match options.legacy {
        Some(legacy) => layers::legacy(lot, &shapes, legacy, &mut findings),
        None => layers::pci(lot, &identity, &shapes, &mut findings),
    };
    if options.checks {
        check::lot(lot, files, &identity, &shapes, &mut findings);
    }
    contents.metadata = [
        &header.metadata[..],
        &lot.header.metadata,
        &lot.setting.metadata,
    ]
    .concat();
    contents.metadata.extend(
        identity
            .sheet
            .clone()
            .map(|sheet| ("FEUILLE".to_owned(), sheet)),
    );
    contents.metadata.extend(
        identity
            .department
            .clone()
            .map(|department| ("DEPARTEMENT".to_owned(), department)),
    );

    let mut findings = findings.finish();
    for finding in &mut findings {
        finding.sheet.clone_from(&identity.sheet);
        if let Some(key) = finding.uid.take() {
            let shape = lot
                .elements
                .objects_by_key
                .get(key.as_str())
                .and_then(|&object| shapes[object as usize].as_ref());
            finding.point = finding
                .point
                .or_else(|| shape.and_then(|shape| shape.bounds().centre()));
            finding.uid = Some(identity.uid(&key).concat());
        }
    }
    Sheet {
        age: Age {
            exchanged: header.date,
            updated: lot
                .elements
                .objects
                .iter()
                .filter_map(|object| object.dates.updated)
                .max(),
        },
        system: DeclaredSystem {
            code: lot.setting.reference.to_owned(),
            crs: lot.setting.crs.clone(),
        },
        is_in_commune: identity.commune.is_some(),
        name: identity.sheet,
        scope: identity.scope,
        contents,
        findings,
    }
}
