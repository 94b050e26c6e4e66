//! Gives each sheet the outline, the section and the commune that it lacks.

use std::collections::{BTreeMap, BTreeSet};

use crate::diag::{Message, message};
use crate::edigeo::fields::IDU;
use crate::edigeo::ids::{SectionId, SheetId};
use crate::edigeo::standard::{COMMUNE, PARCEL, SECTION, SHEET};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan};
use crate::model::{Geometry, Polygon};
use crate::topology::mend;

pub(super) fn complete(
    plan: &mut Plan<'_>,
    sheets: &BTreeSet<SheetId>,
    scale: u32,
    notes: &mut Notes,
) {
    derive_sheets(plan, sheets, scale, notes);
    place_by_idu(plan, sheets, SECTION);
    derive_sections(plan, sheets, notes);
    place_by_idu(plan, sheets, COMMUNE);
}

/// The objects of one class, by the sheets that they are in.
fn by_sheet(plan: &Plan<'_>, class: &str) -> BTreeMap<SheetId, Vec<usize>> {
    let mut found: BTreeMap<SheetId, Vec<usize>> = BTreeMap::new();
    for index in plan.objects_of(class) {
        for &sheet in &plan.objects[index].sheets {
            found.entry(sheet).or_default().push(index);
        }
    }
    found
}

fn lacking(plan: &Plan<'_>, sheets: &BTreeSet<SheetId>, class: &str) -> Vec<SheetId> {
    let present = by_sheet(plan, class);
    let sheets = sheets.iter().copied();
    sheets
        .filter(|sheet| !present.contains_key(sheet))
        .collect()
}

/// Adds an object whose outline is that of these parts together.
fn derive<'p, 's>(
    plan: &'p mut Plan<'s>,
    class: &str,
    idu: &str,
    parts: &[usize],
) -> &'p mut Object<'s> {
    let shapes = parts
        .iter()
        .filter_map(|&part| plan.objects[part].geometry.as_ref());
    let mut polygons: Vec<Polygon> = shapes.flat_map(Geometry::polygons).cloned().collect();
    let all = vec![true; polygons.len()];
    mend::share_corners(&mut polygons, &all, mend::CENTIMETRE);
    let outline = mend::outline(&polygons.iter().collect::<Vec<_>>());

    let id = plan.new_id();
    let object = plan.add(class, id);
    object.geometry = Geometry::multi_polygon(outline);
    object.set(IDU, idu);
    object
}

fn derive_sheets(plan: &mut Plan<'_>, sheets: &BTreeSet<SheetId>, scale: u32, notes: &mut Notes) {
    let mut parcels = by_sheet(plan, PARCEL);
    for sheet in lacking(plan, sheets, SHEET) {
        let text = message!(
            "these sheets have no SUBDSECT, so their outline is that of their parcels, with QUPL 02, COPL 01 and EOR {scale}",
            scale
        );
        notes.name(text, Message::verbatim(plan.sheet_name(sheet)));
        let parts = parcels.remove(&sheet).unwrap_or_default();
        let outline = derive(plan, SHEET, sheet.as_str(), &parts);
        outline.sheets.insert(sheet);
        // Nothing is known of the survey, so these are the codes that claim least.
        outline.set("QUPL", "02");
        outline.set("COPL", "01");
        outline.set("EOR", scale.to_string());
        outline.set("ICL", "+0.");
    }
}

fn derive_sections(plan: &mut Plan<'_>, sheets: &BTreeSet<SheetId>, notes: &mut Notes) {
    let mut outlines = by_sheet(plan, SHEET);
    let mut sections: BTreeMap<SectionId, Vec<SheetId>> = BTreeMap::new();
    for sheet in lacking(plan, sheets, SECTION) {
        sections.entry(sheet.section()).or_default().push(sheet);
    }
    for (id, sheets) in sections {
        let text = message!("these sections are missing, so their outline is that of their sheets");
        notes.name(text, Message::verbatim(id));
        let parts = sheets.iter().filter_map(|sheet| outlines.remove(sheet));
        let section = derive(
            plan,
            SECTION,
            id.as_str(),
            &parts.flatten().collect::<Vec<_>>(),
        );
        section.set("TEX", id.letters().trim_start_matches('0'));
        section.sheets.extend(sheets);
    }
}

/// Puts a section or a commune in each sheet that has none, and whose IDU starts with its own.
fn place_by_idu(plan: &mut Plan<'_>, sheets: &BTreeSet<SheetId>, class: &str) {
    let candidates = plan.objects_of(class);
    let mut taken_over: BTreeSet<SheetId> = BTreeSet::new();
    for &index in &candidates {
        let object = &mut plan.objects[index];
        if object.change.is_new {
            // A copy still has the sheets of its original.
            object.sheets.clear();
            taken_over.extend(sheets.iter().filter(|&&sheet| holds(object.idu(), sheet)));
        }
    }
    for &index in &candidates {
        let object = &mut plan.objects[index];
        let idu = object.idu().to_owned();
        object
            .sheets
            .retain(|sheet| holds(&idu, *sheet) || !taken_over.contains(sheet));
    }
    for sheet in lacking(plan, sheets, class) {
        let mut indices = candidates.iter().copied();
        if let Some(index) = indices.find(|&index| holds(plan.objects[index].idu(), sheet)) {
            plan.objects[index].sheets.insert(sheet);
        }
    }
}

fn holds(idu: &str, sheet: SheetId) -> bool {
    !idu.is_empty() && sheet.as_str().starts_with(idu)
}
