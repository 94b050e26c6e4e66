//! Holds each sheet's coordinate system to its coordinates, and applies `SOURCE_CRS`.

use std::path::Path;

use crate::diag::{Code, Decimal, Error, Finding, Message, Result, message};
use crate::edigeo::identity::Identity;
use crate::edigeo::options::SourceCrs;
use crate::edigeo::read::{DeclaredSystem, Sheet};
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::{System, Usage, reference_of};
use crate::model::{Bounds, Crs};

/// Puts the most particular of the corrections that apply in the place of what the GEO file says.
pub(super) fn correct(sheet: &mut Sheet, corrections: &[SourceCrs]) {
    let Some(SourceCrs { crs, .. }) = corrections
        .iter()
        .filter(|correction| applies(correction, &sheet.identity))
        .max_by_key(|correction| correction.sheets.as_ref().map(|prefix| prefix.len()))
    else {
        return;
    };
    let reference = match crs {
        Crs::Epsg(epsg) => reference_of(*epsg),
        Crs::Wkt(_) => None,
    };
    sheet.system.code = reference.map_or_else(|| crs.name(), str::to_owned);
    sheet.system.crs = Some(crs.clone());
    sheet
        .findings
        .retain(|finding| finding.code != Code::UNKNOWN_CRS);
    for table in &mut sheet.contents.tables {
        if table.schema.geometry.is_some() {
            table.schema.crs = Some(crs.clone());
        }
    }
}

fn applies(correction: &SourceCrs, identity: &Identity) -> bool {
    let prefix = correction.sheets.as_ref();
    prefix.is_none_or(|prefix| identity.may_start_with(prefix))
}

/// A mistyped id would otherwise leave its sheet in the wrong place without a word.
pub(super) fn unused_corrections(
    sheets: &[StoredSheet],
    corrections: &[SourceCrs],
) -> Option<Message> {
    let unused: Vec<String> = corrections
        .iter()
        .filter(|correction| {
            !sheets
                .iter()
                .any(|sheet| applies(correction, &sheet.identity))
        })
        .filter_map(|correction| Some(correction.sheets.as_ref()?.to_string()))
        .collect();
    if unused.is_empty() {
        return None;
    }
    Some(message!(
        "SOURCE_CRS names {codes}, but no sheet that was read has an id that starts so",
        codes = unused.join(", ")
    ))
}

pub(super) fn known_system(declared: &DeclaredSystem) -> Option<&'static System> {
    match declared.crs {
        Some(Crs::Epsg(epsg)) => System::with_epsg(epsg),
        _ => None,
    }
}

/// A drawing about its own origin is plainly not on the map, and no system would put it there.
pub(super) fn is_on_the_map(extent: Bounds) -> bool {
    const DRAWING: Bounds = Bounds {
        min: [-10_000.0; 2],
        max: [10_000.0; 2],
    };
    !extent.is_empty() && !DRAWING.contains(extent)
}

pub(super) fn impossible_coordinates(sheet: &StoredSheet) -> Option<Finding> {
    let extent = sheet.footprint.extent;
    let declared = known_system(&sheet.system)?;
    if declared.can_hold(extent) || !is_on_the_map(extent) {
        return None;
    }
    let [x, y] = extent.centre()?;
    let fault = message!(
        "sheet {sheet} lies near X {x}, Y {y}, which cannot be in {system}",
        sheet = sheet.title(),
        x = Decimal(x, 0),
        y = Decimal(y, 0),
        system = describe(declared)
    );
    let fitting = fitting_systems(extent, &sheet.identity);
    let names = fitting
        .iter()
        .map(|system| Message::verbatim(describe(system)));
    let message = match names.reduce(|one, other| message!("{one} or {other}", one, other)) {
        Some(systems) => message!(
            "{fault}; it would fit {systems}. If so, set {option}",
            fault,
            systems,
            option = correction_for(sheet, &Crs::Epsg(fitting[0].epsg))
        ),
        None => message!(
            "{fault}, nor in any other French system; if you know its CRS, set SOURCE_CRS",
            fault
        ),
    };
    let finding = sheet.finding(Code::IMPOSSIBLE_COORDINATES, message);
    Some(finding.in_file(&sheet.system.file))
}

/// The first few, of those that are used where the department is.
fn fitting_systems(extent: Bounds, identity: &Identity) -> Vec<&'static System> {
    const MAX_SUGGESTIONS: usize = 3;
    let mut fitting: Vec<&System> = System::all()
        .filter(|system| system.can_hold(extent))
        .collect();
    let usage = match identity.department_code() {
        "97" => Usage::Overseas,
        _ => Usage::Mainland,
    };
    if identity.department.is_some() && fitting.iter().any(|system| system.usage == usage) {
        fitting.retain(|system| system.usage == usage);
    }
    fitting.truncate(MAX_SUGGESTIONS);
    fitting
}

fn describe(system: &System) -> String {
    format!("{} (EPSG:{})", system.reference(), system.epsg)
}

/// The option that would put this sheet in that system.
pub(super) fn correction_for(sheet: &StoredSheet, crs: &Crs) -> String {
    match (&sheet.name, sheet.identity.department) {
        (Some(name), Some(_)) => format!("SOURCE_CRS={name}={}", crs.name()),
        _ => format!("SOURCE_CRS={}", crs.name()),
    }
}

/// A layer has one CRS, so sheets in two need `TARGET_CRS`.
pub(super) fn refuse_mixed(sheets: &[StoredSheet], root: &Path) -> Result<()> {
    // A salvaged sheet that lost its GEO file has said so, and must not stop the others.
    let mut known = sheets.iter().filter(|sheet| !sheet.system.code.is_empty());
    let Some(first) = known.next() else {
        return Ok(());
    };
    let Some(other) = known.find(|sheet| !sheet.system.is_same_as(&first.system)) else {
        return Ok(());
    };
    let conflict = message!(
        "{root}: {one}, but {other}",
        root = root.display(),
        one = whereabouts(first),
        other = whereabouts(other)
    );
    let misplacement = sheets.iter().find_map(|sheet| sheet.misplacement.as_ref());
    Err(Error::unsuitable(match misplacement {
        Some(cause) => message!(
            "{conflict}. One seems wrong: {cause}. For systems that truly differ, set TARGET_CRS.",
            conflict,
            cause
        ),
        None => message!(
            "{conflict}. Set the open option TARGET_CRS to bring them together.",
            conflict
        ),
    }))
}

fn whereabouts(sheet: &StoredSheet) -> Message {
    let file = &sheet.label;
    let code = &sheet.system.code;
    match &sheet.system.crs {
        Some(crs) => message!("{file} is in {code} ({crs})", file, code, crs = crs.name()),
        None => message!("{file} is in the unknown system \"{code}\"", file, code),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn told(id: &str, epsg: u32, at: [f64; 2]) -> Option<String> {
        let mut sheet = StoredSheet::example("a.THF", id, 0.0);
        sheet.system.crs = Some(Crs::Epsg(epsg));
        sheet.footprint.extent = Bounds { min: at, max: at };
        impossible_coordinates(&sheet).map(|finding| finding.message.english())
    }

    #[test]
    fn the_corners_of_france_are_possible() {
        for (epsg, at) in [
            (2154, [99_000.0, 6_847_000.0]),
            (2154, [1_242_000.0, 6_050_000.0]),
            (2154, [668_000.0, 7_111_000.0]),
            (3948, [1_098_000.0, 7_283_000.0]),
            (3942, [2_242_000.0, 1_150_000.0]),
            (2969, [490_000.0, 1_998_000.0]),
        ] {
            assert_eq!(told("25354000AB01", epsg, at), None, "{epsg}");
        }
    }

    #[test]
    fn the_system_that_would_fit_is_named() {
        let conic = told("25354000AB01", 3948, [1_950_000.0, 6_245_000.0]).unwrap();
        assert!(
            conic.ends_with(
                "fit RGF93CC47 (EPSG:3947). If so, set SOURCE_CRS=25354000AB01=EPSG:3947"
            )
        );
        let at = [650_000.0, 1_800_000.0];
        assert!(
            told("97101000AB01", 2154, at)
                .unwrap()
                .contains("fit GUAD48UTM20")
        );
        assert!(
            told("11069000AB01", 2154, at)
                .unwrap()
                .contains("fit LAMB2C (EPSG:27572).")
        );
        let swapped = told("25354000AB01", 2154, [6_700_000.0, 950_000.0]).unwrap();
        assert!(swapped.contains("nor in any other"));
    }
}
