//! The rules of Annex 2 that reading does not already apply, and those that the text states without a code.
//!
//! What the administration's own exporter does is at most a warning.

mod catalog;
mod elements;
mod grammar;
mod header;
mod objects;
mod topology;

use foldhash::HashSet;

use super::identity::Identity;
use super::layers::Shapes;
use super::lot::header::Header;
use super::lot::{Lot, find_file};
use super::record::{Descriptor, Descriptors, Place, Source};
use crate::diag::{Code, Finding, Findings, Message, Severity};

/// Takes findings, but for those on a line that already has one: the first is the cause.
struct Report<'r> {
    findings: &'r mut Findings,
    lines: HashSet<(Option<String>, Option<u64>)>,
}

impl<'r> Report<'r> {
    fn new(findings: &'r mut Findings) -> Self {
        let serious = findings
            .as_slice()
            .iter()
            .filter(|finding| finding.severity > Severity::Info);
        Self {
            lines: serious
                .map(|finding| (finding.file.clone(), finding.line))
                .collect(),
            findings,
        }
    }

    fn push(&mut self, finding: Finding) {
        if !self.lines.contains(&(finding.file.clone(), finding.line)) {
            self.findings.push(finding);
        }
    }

    fn add(&mut self, place: Place<'_>, code: Code, message: impl Into<Message>) {
        self.push(place.finding(code, message));
    }

    fn warn(&mut self, place: Place<'_>, code: Code, message: impl Into<Message>) {
        self.push(
            place
                .finding(code, message)
                .with_severity(Severity::Warning),
        );
    }

    /// Checks the grammar of each whole descriptor of a file, and then shows it to `visit`.
    fn scan<'a>(
        &mut self,
        file: Option<&'a Source>,
        mut visit: impl FnMut(&mut Self, &Descriptor<'_, 'a>),
    ) {
        let Some(file) = file else { return };
        // Reading has said what is wrong with the lines themselves.
        let (mut descriptors, mut known) = (Descriptors::new(file), Findings::new(0));
        let mut grammar = grammar::Grammar::new(file);
        while let Some(descriptor) = descriptors.next(&mut known) {
            if descriptor.is_whole {
                grammar.check(&descriptor, self);
                visit(self, &descriptor);
            }
        }
    }
}

pub(crate) fn exchange(thf: &Source, header: &Header<'_>, findings: &mut Findings) {
    header::exchange(thf, header, &mut Report::new(findings));
}

pub(crate) fn lot<'a>(
    lot: &Lot<'a>,
    files: &'a [Source],
    identity: &Identity,
    shapes: &Shapes,
    findings: &mut Findings,
) {
    let is_whole = !findings.has_damage();
    let report = &mut Report::new(findings);
    let file =
        |subset: &Option<super::lot::header::Subset<'_>>| find_file(files, &subset.as_ref()?.file);
    header::setting(
        lot,
        [file(&lot.header.general), file(&lot.header.reference)],
        identity,
        is_whole,
        report,
    );
    report.scan(file(&lot.header.quality), |_, _| {});
    let primitives = catalog::check(
        lot,
        file(&lot.header.dictionary),
        file(&lot.header.schema),
        report,
    );
    for subset in &lot.header.vectors {
        report.scan(find_file(files, &subset.file), |report, descriptor| {
            elements::primitive(descriptor, &primitives, lot, report)
        });
    }
    elements::links(lot, report);
    objects::check(lot, identity, shapes, is_whole, report);
    topology::check(lot, report);
}
