//! Shows once, in its newest state and with all its links, an object that sheets of a commune repeat.
//!
//! A shared UID is not trusted alone, since some producers number each sheet from 1. Objects that
//! evidently differ are all kept, and the later ones get the number of their sheet after their UID.
//!
//! `objects` and `links` decide, and note in `edits` what must change in each sheet.

mod edits;
mod links;
mod objects;
#[cfg(test)]
mod tests;
mod version;

use crate::dataset::{Host, Store, workers};
use crate::diag::{Finding, Result};
use crate::edigeo::sheet::StoredSheet;
use edits::Edits;
use version::RepeatedUids;

/// The sheets are sorted by scope.
pub(super) fn merge_all(
    sheets: &mut [StoredSheet],
    store: &Store,
    host: &dyn Host,
) -> Result<Vec<Finding>> {
    let scopes = sheets
        .chunk_by_mut(|a, b| a.scope == b.scope)
        .filter(|scope| scope.len() > 1);
    let work = |(index, scope): (usize, &mut [StoredSheet])| {
        let merged = host.keep_going().and_then(|()| merge(scope, store));
        (index, merged)
    };
    let mut results = workers::run(host, |send| scopes.enumerate().for_each(send), work);
    results.sort_by_key(|&(index, _)| index);
    let mut findings = Vec::new();
    for (_, merged) in results {
        findings.extend(merged?);
    }
    Ok(findings)
}

/// Takes the sheets of one scope.
fn merge(sheets: &mut [StoredSheet], store: &Store) -> Result<Vec<Finding>> {
    let repeated = RepeatedUids::of(sheets)?;
    let mut edits = Edits::new(sheets);
    let findings = objects::merge(sheets, &repeated, &mut edits)?;
    links::merge(sheets, &repeated, &mut edits)?;
    edits.apply(sheets, store)?;
    Ok(findings)
}
