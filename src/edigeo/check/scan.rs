//! Goes through the descriptors of a file once more, for the rules that look at records.

use super::grammar::Grammar;
use super::pointers::Pointers;
use super::report::{Report, folded};
use crate::diag::{Code, Finding, Findings, Severity, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::record::{self, Descriptor, Descriptors, Place, Source, Tag};

/// A fault that a file has more often than this is a habit of its producer, and is told once.
const MAX_REPEATS: usize = 20;

/// The findings of one code in one file.
struct Repeats<'a> {
    /// Each with the start of its descriptor.
    first: Vec<(Finding, Place<'a>)>,
    count: usize,
}

/// Checks the grammar and the pointers of each whole descriptor, and has `visit` add its own findings.
///
/// `lot` is `None` for the THF.
pub(super) fn scan<'a>(
    file: Option<&'a Source>,
    lot: Option<&Lot<'a>>,
    report: &mut Report<'_>,
    mut visit: impl FnMut(&Descriptor<'_, 'a>, &mut Vec<Finding>),
) {
    let Some(file) = file else { return };
    announced_name(file, report);
    // Reading has said what is wrong with the lines themselves.
    let mut already_told = Findings::new(0);
    let mut descriptors = Descriptors::new(file);
    let mut grammar = Grammar::new(file);
    let mut pointers = lot.map(Pointers::new);
    let mut found = Vec::new();
    let mut repeats = Vec::new();
    while let Some(descriptor) = descriptors.next(&mut already_told) {
        if !descriptor.is_whole {
            continue;
        }
        grammar.check(&descriptor, &mut found);
        if let Some(pointers) = &mut pointers {
            pointers.check(&descriptor, &mut found);
        }
        visit(&descriptor, &mut found);
        for finding in found.drain(..).filter(|finding| report.is_news(finding)) {
            count(&mut repeats, finding, descriptor.place);
        }
    }
    for Repeats { first, count } in repeats {
        let mut findings = first
            .into_iter()
            .map(|(finding, start)| with_names(lot, finding, start));
        if count <= MAX_REPEATS {
            findings.for_each(|finding| report.push(finding));
        } else if let Some(finding) = findings.next() {
            report.push(folded(finding, count));
        }
    }
}

/// Annex 1: the first record gives the file's name.
fn announced_name(file: &Source, report: &mut Report<'_>) {
    let head = &file.bytes()[..file.bytes().len().min(100)];
    if let Some(announced) = record::announced_name(head)
        && !announced.eq_ignore_ascii_case(file.name())
    {
        let message = message!(
            "the file calls itself \"{announced}\" in its BOM record; see that it \
             belongs here",
            announced
        );
        report.push(
            file.at(0)
                .finding(Code::INVALID_VALUE, message)
                .with_severity(Severity::Warning),
        );
    }
}

fn count<'a>(all: &mut Vec<Repeats<'a>>, finding: Finding, start: Place<'a>) {
    let is_alike = |repeats: &&mut Repeats<'a>| {
        let (first, _) = &repeats.first[0];
        first.code == finding.code && first.severity == finding.severity
    };
    let Some(repeats) = all.iter_mut().find(is_alike) else {
        all.push(Repeats {
            first: vec![(finding, start)],
            count: 1,
        });
        return;
    };
    repeats.count += 1;
    if repeats.count <= MAX_REPEATS {
        repeats.first.push((finding, start));
    }
}

fn with_names<'a>(lot: Option<&Lot<'a>>, finding: Finding, start: Place<'a>) -> Finding {
    if let Some(lot) = lot
        && let Some(element) = lot.element_at(start)
    {
        return lot.with_names(element, finding);
    }
    finding
}

/// The line of a record, or else that of its descriptor.
pub(super) fn place_of<'a>(descriptor: &Descriptor<'_, 'a>, name: &'static Tag) -> Place<'a> {
    match descriptor.find(name) {
        Some(record) => descriptor.place.with(record),
        None => descriptor.place,
    }
}
