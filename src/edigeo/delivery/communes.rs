//! Which sheets are of one commune, and whether they lie together.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::reproject::Reprojections;
use super::systems::{correction_for, is_on_the_map, known_system};
use crate::diag::{Code, Decimal, Finding, Message, message};
use crate::edigeo::ids::Department;
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::Usage;
use crate::model::Bounds;

/// Two lots of a commune are at most this far apart, in metres, if each has an outline of it. The outlines
/// need not meet, since each part of a commune that was formed lately may have kept its own.
const MAX_GAP: f64 = 10_000.0;
/// The same, where they have only their own sheets.
const MAX_GAP_WITHOUT_OUTLINE: f64 = 50_000.0;

/// Measures between sheets, in whatever systems they are.
pub(super) struct Ruler<'r> {
    reprojections: &'r Reprojections<'r>,
}

impl<'r> Ruler<'r> {
    pub(super) fn new(reprojections: &'r Reprojections<'r>) -> Self {
        Self { reprojections }
    }

    /// In metres. `None` where it cannot be told.
    fn distance(&self, one: &StoredSheet, other: &StoredSheet) -> Option<f64> {
        if !is_located(one) || !is_located(other) {
            return None;
        }
        let mut extent = other.footprint.extent;
        if !one.system.is_same_as(&other.system) {
            let from = other.system.crs.as_ref()?;
            extent = self
                .reprojections
                .move_extent(extent, from, one.system.crs.as_ref()?)?;
        }
        Some(gap(one.footprint.extent, extent))
    }

    fn are_far_apart(&self, one: &StoredSheet, other: &StoredSheet) -> bool {
        if have_one_grid_under_two_names(one, other) {
            return true;
        }
        let distance = self.distance(one, other);
        distance.is_some_and(|distance| distance > max_gap(one, other))
    }

    /// Whether two lots with one commune number are of one commune, whatever their departments.
    fn must_share_commune(&self, one: &StoredSheet, other: &StoredSheet) -> bool {
        let name = &one.identity.commune_name;
        if name.is_none() || *name != other.identity.commune_name {
            return self.distance(one, other) == Some(0.0);
        }
        !self.are_far_apart(one, other)
    }

    /// Whether two lots with one scope can be of one commune.
    fn may_share_commune(&self, one: &StoredSheet, other: &StoredSheet) -> bool {
        match (&one.identity.commune_name, &other.identity.commune_name) {
            // A commune that changes its name stays where it is.
            (Some(name), Some(other_name)) if name != other_name => self
                .distance(one, other)
                .is_none_or(|distance| distance == 0.0),
            _ if one.identity.department.is_some() => true,
            _ => have_one_grid_under_two_names(one, other) || !self.are_far_apart(one, other),
        }
    }
}

fn is_located(sheet: &StoredSheet) -> bool {
    sheet.misplacement.is_none() && is_on_the_map(sheet.footprint.extent)
}

fn max_gap(one: &StoredSheet, other: &StoredSheet) -> f64 {
    if one.footprint.spans_commune && other.footprint.spans_commune {
        MAX_GAP
    } else {
        MAX_GAP_WITHOUT_OUTLINE
    }
}

fn gap(one: Bounds, other: Bounds) -> f64 {
    let along = |axis: usize| {
        let apart = f64::max(
            one.min[axis] - other.max[axis],
            other.min[axis] - one.max[axis],
        );
        apart.max(0.0)
    };
    along(0).hypot(along(1))
}

/// On the mainland, two systems never give one place the same coordinates. Overseas, two datums nearly do.
fn have_one_grid_under_two_names(one: &StoredSheet, other: &StoredSheet) -> bool {
    let is_mainland = |sheet: &StoredSheet| {
        let system = known_system(&sheet.system);
        is_located(sheet) && system.is_some_and(|system| system.usage == Usage::Mainland)
    };
    !one.system.is_same_as(&other.system)
        && is_mainland(one)
        && is_mainland(other)
        && gap(one.footprint.extent, other.footprint.extent) <= max_gap(one, other)
}

/// The lots that take the department of others of their commune, which know it better. Each comes by its index.
pub(super) fn shared_departments(
    sheets: &[StoredSheet],
    ruler: &Ruler<'_>,
) -> Vec<(usize, Department)> {
    let mut by_number: HashMap<&str, Vec<&StoredSheet>> = HashMap::default();
    for sheet in sheets {
        if let Some(number) = &sheet.identity.commune {
            by_number.entry(number).or_default().push(sheet);
        }
    }
    let mut found = Vec::new();
    for (index, sheet) in sheets.iter().enumerate() {
        if !sheet.identity.is_department_stated
            && let Some(number) = sheet.identity.commune.as_deref()
            && let Some(department) = best_department(sheet, &by_number[number], ruler)
            && sheet.identity.department != Some(department)
        {
            found.push((index, department));
        }
    }
    found
}

/// The one department that names give to the sheet's fellows, or else that the list of communes does.
fn best_department(
    sheet: &StoredSheet,
    others: &[&StoredSheet],
    ruler: &Ruler<'_>,
) -> Option<Department> {
    let departments = |is_stated: bool| -> BTreeSet<Department> {
        others
            .iter()
            .filter(|other| other.identity.is_department_stated == is_stated)
            .filter(|other| ruler.must_share_commune(sheet, other))
            .filter_map(|other| other.identity.department)
            .collect()
    };
    let mut found = departments(true);
    if found.is_empty() && sheet.identity.department.is_none() {
        found = departments(false);
    }
    let first = found.pop_first()?;
    found.is_empty().then_some(first)
}

/// Gives each of the lots of one scope the index of its commune. There is nearly always one.
pub(super) fn tell_apart(sheets: &mut [StoredSheet], ruler: &Ruler<'_>) -> Vec<Finding> {
    if sheets[0].identity.commune.is_none() {
        return Vec::new();
    }
    let mut firsts: Vec<usize> = Vec::new();
    let mut findings = Vec::new();
    for index in 0..sheets.len() {
        let sheet = &sheets[index];
        let mut earlier = sheets[..index].iter();
        let fellow = earlier.find(|other| ruler.may_share_commune(sheet, other));
        let commune_index = fellow.map_or(firsts.len(), |fellow| fellow.commune_index);
        if commune_index == firsts.len() {
            if let Some(&first) = firsts.first() {
                findings.push(shared_code(sheet, &sheets[first]));
            }
            firsts.push(index);
        }
        sheets[index].commune_index = commune_index;
    }
    findings
}

fn shared_code(sheet: &StoredSheet, other: &StoredSheet) -> Finding {
    let number = sheet.identity.commune.as_deref().unwrap_or(&sheet.scope);
    let message = message!(
        "this lot and {other} are of two communes with the code {code}, so they are not merged; open each with its own DEPARTEMENT",
        other = other.label,
        code = sheet.identity.national(number)
    );
    sheet.finding(Code::COMMUNES_SHARE_CODE, message)
}

/// Reports the sheets of one commune that lie far from most of the others.
pub(super) fn far_sheets(sheets: &mut [StoredSheet], ruler: &Ruler<'_>) -> Vec<Finding> {
    if sheets[0].identity.commune.is_none() {
        return Vec::new();
    }
    let mut clusters = clusters(sheets, ruler);
    clusters.sort_by_key(|cluster| (std::cmp::Reverse(cluster.len()), cluster[0]));
    let Some((main, others)) = clusters.split_first() else {
        return Vec::new();
    };
    let mut findings = Vec::new();
    for &index in others.iter().flatten() {
        let message = misplacement(&sheets[index], &sheets[main[0]], ruler);
        sheets[index].misplacement = Some(message.clone());
        findings.push(sheets[index].finding(Code::FAR_FROM_COMMUNE, message));
    }
    findings
}

/// The indexes of the sheets that have a place, in groups that are far from each other.
fn clusters(sheets: &[StoredSheet], ruler: &Ruler<'_>) -> Vec<Vec<usize>> {
    let mut clusters: Vec<Vec<usize>> = Vec::new();
    for (index, sheet) in sheets.iter().enumerate() {
        if !is_located(sheet) {
            continue;
        }
        let is_near = |cluster: &mut Vec<usize>| {
            cluster
                .iter()
                .any(|&other| !ruler.are_far_apart(sheet, &sheets[other]))
        };
        let mut joined: Vec<usize> = clusters.extract_if(.., is_near).flatten().collect();
        joined.push(index);
        clusters.push(joined);
    }
    clusters
}

fn misplacement(sheet: &StoredSheet, other: &StoredSheet, ruler: &Ruler<'_>) -> Message {
    if have_one_grid_under_two_names(sheet, other)
        && let Some(crs) = &other.system.crs
    {
        return message!(
            "sheet {sheet} declares {declared}, which puts it far from the rest of its commune; it would fit {system}, like sheet {other}. If so, set {option}",
            sheet = sheet.title(),
            declared = sheet.system.code,
            system = other.system.code,
            other = other.title(),
            option = correction_for(sheet, crs)
        );
    }
    message!(
        "sheet {sheet}, in {declared}, lies {distance} km from sheet {other} of its commune; if either system is wrong, set SOURCE_CRS",
        sheet = sheet.title(),
        declared = sheet.system.code,
        distance = Decimal(ruler.distance(sheet, other).unwrap_or(0.0) / 1000.0, 0),
        other = other.title()
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::Standalone;
    use crate::model::Crs;

    fn with_ruler<R>(work: impl FnOnce(&Ruler<'_>) -> R) -> R {
        work(&Ruler::new(&Reprojections::new(&Standalone::default())))
    }

    fn sheets_at(kilometres: &[f64]) -> Vec<StoredSheet> {
        let sheet =
            |(index, &east)| StoredSheet::example("a", &format!("25354000AB0{index}"), east);
        kilometres.iter().enumerate().map(sheet).collect()
    }

    fn far(sheets: &mut [StoredSheet]) -> Vec<String> {
        let findings = with_ruler(|ruler| far_sheets(sheets, ruler));
        findings
            .iter()
            .map(|finding| finding.message.english())
            .collect()
    }

    #[test]
    fn a_long_commune_is_whole_and_a_stray_sheet_is_not() {
        assert!(far(&mut sheets_at(&[0.0, 18.0, 9.0])).is_empty());
        let told = far(&mut sheets_at(&[41.0, 0.0, 1.0]));
        assert_eq!(told.len(), 1);
        assert!(
            told[0]
                .starts_with("sheet 25354000AB00, in LAMB93, lies 40 km from sheet 25354000AB01")
        );
    }

    #[test]
    fn a_former_zone_is_held_to_those_of_its_neighbours() {
        let mut sheets = sheets_at(&[0.0, 1.0, 2.0]);
        for (sheet, epsg) in sheets.iter_mut().zip([27563, 27562, 27562]) {
            sheet.system.crs = Some(Crs::Epsg(epsg));
        }
        assert!(far(&mut sheets)[0].ends_with("SOURCE_CRS=25354000AB00=EPSG:27562"));
    }

    #[test]
    fn another_name_is_another_commune_only_in_another_place() {
        let mut sheets = sheets_at(&[0.0, 0.5, 5.0]);
        sheets[1].identity.commune_name = Some("RENAMED".to_owned());
        sheets[2].identity.commune_name = Some("ELSEWHERE".to_owned());
        assert_eq!(with_ruler(|ruler| tell_apart(&mut sheets, ruler)).len(), 1);
        let indexes: Vec<usize> = sheets.iter().map(|sheet| sheet.commune_index).collect();
        assert_eq!(indexes, [0, 0, 1]);
    }

    #[test]
    fn a_department_is_shared_only_nearby_and_beyond_doubt() {
        let mut sheets = sheets_at(&[0.0, 1.0, 90.0]);
        for sheet in &mut sheets[1..] {
            sheet.identity.department = None;
            sheet.identity.is_department_stated = false;
        }
        let shared = with_ruler(|ruler| shared_departments(&sheets, ruler));
        assert_eq!(shared, [(1, Department::from_code("25").unwrap())]);
        sheets.push(StoredSheet::example("b", "39354000AB01", 0.0));
        assert!(with_ruler(|ruler| shared_departments(&sheets, ruler)).is_empty());
    }
}
