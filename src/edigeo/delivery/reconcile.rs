//! Settles what only shows when the sheets of a delivery are seen together.

use std::path::Path;

use super::communes::{self, Ruler};
use super::intake::{Outcome, Taken};
use super::reproject::Reprojections;
use super::selection::Selection;
use super::{duplicates, restate, systems};
use crate::dataset::Store;
use crate::diag::{Finding, Message, Result, message};
use crate::edigeo::edges::Border;
use crate::edigeo::file_names::{components, sheets_in};
use crate::edigeo::ids::NationalSheetId;
use crate::edigeo::options::OpenOptions;
use crate::edigeo::sheet::StoredSheet;

/// The sheets that make the dataset, in the order of their communes and names.
pub(super) struct Plan {
    pub sheets: Vec<StoredSheet>,
    /// One for each sheet.
    pub borders: Vec<Border>,
    /// Those that are in no sheet's rows.
    pub findings: Vec<Finding>,
    /// What the user should know about options, which is no fault of the data.
    pub advice: Vec<Message>,
}

/// `store` is `None` for a check, whose sheets have no rows.
pub(super) fn reconcile(
    mut outcomes: Vec<Outcome>,
    options: &OpenOptions,
    root: &Path,
    reprojections: &Reprojections<'_>,
    store: Option<&Store>,
) -> Result<Plan> {
    outcomes.sort_by(|a, b| a.label.cmp(&b.label));
    let damaged: Vec<NationalSheetId> = outcomes.iter().filter_map(damaged_sheet).collect();
    let mut findings = Vec::new();
    let mut sheets = Vec::new();
    let mut borders = Vec::new();
    for outcome in outcomes {
        findings.extend(outcome.findings);
        for Taken { mut sheet, border } in outcome.sheets {
            sheet.serial = sheets.len();
            sheets.push(sheet);
            borders.push(border);
        }
    }

    let ruler = Ruler::new(reprojections);
    for (index, department) in communes::shared_departments(&sheets, &ruler) {
        restate::in_department(&mut sheets[index], department, store)?;
    }
    let unknown_department = unknown_department(&sheets, options);
    let selection = Selection::of(options);
    if !selection.is_everything() {
        selection.refuse_unmatched(&sheets, &damaged, root)?;
        sheets = selected(sheets, &selection, store)?;
    }
    let unused_corrections = systems::unused_corrections(&sheets, &options.source_crs);

    sheets.sort_by(|a, b| (&a.scope, &a.name).cmp(&(&b.scope, &b.name)));
    for of_scope in sheets.chunk_by_mut(|a, b| a.scope == b.scope) {
        findings.extend(communes::tell_apart(of_scope, &ruler));
    }
    let mut sheets = duplicates::best_copies(sheets, store, &mut findings)?;
    for commune in sheets.chunk_by_mut(StoredSheet::is_in_commune_of) {
        findings.extend(communes::far_sheets(commune, &ruler));
        findings.extend(duplicates::parcels(commune, options.read.limits.findings));
    }
    let border = |sheet: &StoredSheet| borders[sheet.serial].take().unwrap_or_default();
    Ok(Plan {
        borders: sheets.iter().map(border).collect(),
        sheets,
        findings,
        advice: [unknown_department, unused_corrections]
            .into_iter()
            .flatten()
            .collect(),
    })
}

/// Which sheet a damaged exchange or archive is, as far as its content or its name tells.
fn damaged_sheet(outcome: &Outcome) -> Option<NationalSheetId> {
    if let Some(sheet) = &outcome.damage.as_ref()?.sheet {
        return NationalSheetId::parse(sheet);
    }
    let named = components(&outcome.label).flat_map(sheets_in).next()?;
    Some(NationalSheetId {
        department: Some(named.department),
        idu: named.sheet,
    })
}

fn selected(
    sheets: Vec<StoredSheet>,
    selection: &Selection,
    store: Option<&Store>,
) -> Result<Vec<StoredSheet>> {
    let mut kept = Vec::new();
    for mut sheet in sheets {
        if selection.wants(&sheet.identity) {
            let department = sheet.identity.department;
            let is_wanted = |idu: &_| selection.wants_sheet(department, idu);
            restate::keep_sheets(&mut sheet, is_wanted, store)?;
            kept.push(sheet);
        }
    }
    Ok(kept)
}

/// Said once, however many lots it concerns.
fn unknown_department(sheets: &[StoredSheet], options: &OpenOptions) -> Option<Message> {
    let mut unknown = sheets
        .iter()
        .filter(|sheet| sheet.identity.department.is_none() && sheet.identity.commune.is_some());
    let first = &unknown.next()?.label;
    let lots = match unknown.count() {
        0 => Message::verbatim(first),
        others => message!("{first} and {others} more", first, others),
    };
    if !options.communes.is_empty() {
        return Some(message!(
            "nothing tells the department of {lots}, which COMMUNES therefore leaves out; set the open option DEPARTEMENT",
            lots
        ));
    }
    // No field of the legacy schema has the department.
    if options.read.legacy.is_some() {
        return None;
    }
    Some(message!(
        "nothing tells the department of {lots}, so ID is empty and other ids lack their start; set the open option DEPARTEMENT",
        lots
    ))
}
