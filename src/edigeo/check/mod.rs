//! The rules of Annex 2 that reading does not already apply, and those that chapters 4 to 8 state without a code.
//!
//! What the administration's exporter always does is a note, and what its lots sometimes do is at most a
//! warning. `docs/rules.md` goes through the standard.

mod bonds;
mod classes;
mod dictionary;
mod elements;
mod grammar;
mod header;
mod labels;
mod links;
mod objects;
mod outline;
mod overlaps;
mod places;
mod pointers;
mod report;
mod scan;
mod schema;
mod setting;
mod spacing;
#[cfg(test)]
mod tests;
mod topology;
mod values;

use super::identity::Identity;
use super::layers::Shapes;
use super::lot::header::{Header, Subset};
use super::lot::{Lot, find_file};
use super::record::Source;
use super::standard::PARCEL;
use crate::diag::Findings;
use outline::{Layer, Outlines};
use report::Report;
use scan::scan;

pub(crate) fn exchange(thf: &Source, header: &Header<'_>, findings: &mut Findings) {
    let mut report = Report::new(findings);
    header::check(thf, header, &mut report);
    report.finish();
}

pub(crate) fn lot<'a>(
    lot: &Lot<'a>,
    files: &'a [Source],
    identity: &Identity,
    shapes: &Shapes,
    findings: &mut Findings,
) {
    let department = identity.department.as_ref().map(|code| code.as_str());
    let mut report = Report::new(findings);
    check_records(lot, files, department, &mut report);
    elements::links(lot, &mut report);
    values::check(lot, &mut report);
    objects::check(lot, department, &mut report);
    labels::check(lot, &mut report);
    topology::check(lot, &mut report);
    spacing::check(lot, &mut report);

    // These come last, to pass over the shapes that are known to be wrong.
    let shapes = shapes.all();
    let outlines = Outlines::new(lot, &shapes, &report);
    let displaced = places::check(lot, &outlines, &mut report);
    let outlines = outlines.without(&displaced);
    let parcels = Layer::of(lot, &outlines, PARCEL);
    links::check(lot, &outlines, &parcels, &mut report);
    overlaps::check(lot, &outlines, &parcels, &mut report);
    values::legal_areas(lot, &outlines, &mut report);
    report.adopt_known(lot);
    report.finish();
}

fn check_records<'a>(
    lot: &Lot<'a>,
    files: &'a [Source],
    department: Option<&str>,
    report: &mut Report<'_>,
) {
    let file = |subset: &Option<Subset<'_>>| find_file(files, &subset.as_ref()?.file);
    let header = lot.header;
    setting::check(
        lot,
        file(&header.general),
        file(&header.reference),
        department,
        report,
    );
    scan(file(&header.quality), Some(lot), report, |_, _| {});
    dictionary::check(lot, file(&header.dictionary), report);
    let primitives = schema::check(lot, file(&header.schema), report);
    if let Some(schema) = file(&header.schema)
        && lot.catalog.is_complete
    {
        classes::check(lot, schema, report);
    }
    for subset in &header.vectors {
        scan(
            find_file(files, &subset.file),
            Some(lot),
            report,
            |descriptor, found| {
                elements::primitive(descriptor, &primitives, lot, found);
            },
        );
    }
}
