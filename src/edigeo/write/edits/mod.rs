//! Finds what was edited in a plan, and works out again what depends on it.
//!
//! Geometry, IDU and text are the truth. Nothing records an edit, so it is known by what no longer agrees with
//! them: a derived field, a link, a label. What agrees is left as it came, however odd.

mod copies;
mod finder;
mod grid;
mod labels;
mod lettering;
mod links;
mod nesting;
mod numbers;
mod outlines;
mod references;
mod reshaping;
mod sheets;
mod summary;
mod values;

use super::notes::Notes;
use super::options::WriteOptions;
use super::plan::{Plan, Sheet};
use crate::diag::Result;

/// Returns the sheets to write, of which there is at least one.
pub(super) fn settle(
    plan: &mut Plan<'_>,
    options: &WriteOptions,
    notes: &mut Notes,
) -> Result<Vec<Sheet>> {
    // What was done.
    copies::tell_apart(plan, notes);
    let mut loose_ends = references::resolve(plan, notes);
    labels::compare_texts(plan, notes)?;
    numbers::settle(plan, notes)?;
    values::check(plan, notes)?;
    reshaping::detect(plan, &mut loose_ends);

    // What follows from it.
    let sheet_ids = sheets::place_parcels(plan, notes)?;
    outlines::complete(plan, &sheet_ids, options.scale, notes);
    links::to_parcels(plan, &loose_ends, notes);
    sheets::place_others(plan, notes);
    nesting::link(plan, notes)?;
    labels::complete(plan, notes);
    summary::date_and_report(plan, options.date, notes);
    Ok(sheets::cut(plan, &sheet_ids))
}
