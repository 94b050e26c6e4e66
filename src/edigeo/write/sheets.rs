//! Finds the sheets, derives the outlines that they lack, and decides which objects each one holds.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::{Object, Plan};
use super::{WriteOptions, values};
use crate::diag::{Error, Result};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::ids::Department;
use crate::edigeo::standard::{self, COMMUNE, Nature, PARCEL, SECTION, SHEET};
use crate::model::{Bounds, Geometry, Polygon};
use crate::topology::pairs::BoxIndex;
use crate::topology::{measure, mend};

/// A corner this near an edge, in metres, was meant to be on it: rounding to the centimetre moves it less.
pub(crate) const CORNER_TOLERANCE: f64 = 0.01;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sheet {
    /// Empty if it is unknown.
    pub department: String,
    /// Commune, prefix, section and subdivision.
    pub idu: String,
    /// The lot's name (§2.1).
    pub lot: String,
}

impl Sheet {
    /// Its `FEUILLE`.
    pub(crate) fn name(&self) -> String {
        format!("{}{}", self.department, self.idu)
    }

    /// The name is checked character by character, as it becomes a path.
    fn named(department: &str, idu: &str) -> Option<Self> {
        let is_sound = standard::Class::named(SHEET)?.id_fault(idu).is_none();
        is_sound.then(|| Self {
            department: department.to_owned(),
            idu: idu.to_owned(),
            lot: String::new(),
        })
    }
}

/// The department and the sheet that an object's `FEUILLE` gives.
fn stated<'o>(object: &'o Object, options: &'o WriteOptions) -> (&'o str, &'o str) {
    let name = &object.stated_sheet;
    let split = name.split_at_checked(2).filter(|(start, rest)| {
        Department::from_code(start).is_some() && matches!(rest.len(), 0 | 10)
    });
    let (department, idu) = split.unwrap_or(("", name));
    (options.department.as_deref().unwrap_or(department), idu)
}

/// The outlines of the sheets, to find those that a shape lies in.
struct Outlines<'p> {
    plan: &'p Plan,
    objects: Vec<usize>,
    index: BoxIndex,
}

impl<'p> Outlines<'p> {
    fn new(plan: &'p Plan) -> Self {
        let objects = plan.objects_of(SHEET);
        Self {
            plan,
            index: plan.index_of(&objects),
            objects,
        }
    }

    /// Those that hold the object, or else the nearest. `is_fit` says which may.
    fn around(&self, object: &Object, is_fit: impl Fn(&Object) -> bool) -> BTreeSet<usize> {
        let points = match &object.geometry {
            Some(line) if self.plan.classes[object.class].nature == Nature::Line => {
                line.paths().concat()
            }
            Some(shape) => measure::inner_point(shape).into_iter().collect(),
            None => Vec::new(),
        };
        let outline = |&rank: &usize| &self.plan.objects[self.objects[rank]];
        let gap = |rank: &usize, point| {
            outline(rank)
                .geometry
                .as_ref()
                .map_or(f64::MAX, |shape| measure::distance(shape, point))
        };
        let mut found = BTreeSet::new();
        for &point in &points {
            let near = self
                .index
                .search(Bounds::of([&point]).widened(CORNER_TOLERANCE))
                .filter(|rank| is_fit(outline(rank)));
            found.extend(near.filter(|rank| gap(rank, point) <= CORNER_TOLERANCE));
        }
        if found.is_empty() {
            let gaps = (0..self.objects.len()).filter(|rank| is_fit(outline(rank)));
            let gaps =
                gaps.map(|rank| (rank, points.first().map_or(0.0, |&point| gap(&rank, point))));
            found.extend(
                gaps.min_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|(rank, _)| rank),
            );
        }
        found.into_iter().map(|rank| self.objects[rank]).collect()
    }
}

/// Afterwards every sheet has an outline and a section, and each object that says where it belongs is there.
pub(crate) fn find(plan: &mut Plan, options: &WriteOptions) -> Result<Vec<Sheet>> {
    let mut departments = plan
        .objects
        .iter()
        .map(|object| stated(object, options).0)
        .filter(|code| !code.is_empty());
    let first = departments.next().unwrap_or("");
    let common = if departments.all(|code| code == first) {
        first.to_owned()
    } else {
        String::new()
    };
    let sheet_named = |object: &Object, idu: Option<&str>| {
        let (department, own) = stated(object, options);
        Sheet::named(
            if department.is_empty() {
                &common
            } else {
                department
            },
            idu.unwrap_or(own),
        )
    };
    let mut homes: BTreeMap<usize, Sheet> = BTreeMap::new();
    for number in plan.objects_of(SHEET) {
        let object = &plan.objects[number];
        let sheet = sheet_named(object, Some(object.idu())).or_else(|| sheet_named(object, None));
        let unnamed = || {
            Error::unsuitable(format!(
                "{}, field {IDU}: this does not name a sheet (§7.10)",
                plan.describe(object)
            ))
        };
        homes.insert(number, sheet.ok_or_else(unnamed)?);
    }
    let outlines = Outlines::new(plan);
    for number in plan.objects_of(PARCEL) {
        let object = &plan.objects[number];
        let section = object.idu().get(..8);
        let by_place = || {
            let found = outlines.around(object, |outline| {
                section.is_none_or(|section| outline.idu().starts_with(section))
            });
            found.first().map(|outline| homes[outline].clone())
        };
        let first_of_section = || sheet_named(object, Some(&format!("{}01", section?)));
        let lost = || {
            Error::unsuitable(format!(
                "{}: neither FEUILLE nor {IDU} tells its sheet",
                plan.describe(object)
            ))
        };
        let home = sheet_named(object, None)
            .or_else(by_place)
            .or_else(first_of_section)
            .ok_or_else(lost)?;
        homes.insert(number, home);
    }
    let mut sheets: Vec<Sheet> = BTreeSet::from_iter(homes.values().cloned())
        .into_iter()
        .collect();
    if sheets.is_empty() {
        return Err(Error::unsuitable(
            "there is no parcel and no sheet; the least is a layer PARCELLE, with IDU",
        ));
    }
    for number in 0..plan.objects.len() {
        let object = &plan.objects[number];
        let home = homes
            .remove(&number)
            .or_else(|| sheet_named(object, None))
            .and_then(|home| sheets.binary_search(&home).ok());
        if !stated(object, options).1.is_empty()
            && sheet_named(object, None).is_none_or(|own| sheets.binary_search(&own).is_err())
        {
            let message = format!(
                "{}, field FEUILLE: there is no such sheet, so it goes where it lies",
                plan.describe(object)
            );
            plan.warnings.add_like("FEUILLE".to_owned(), message);
        }
        plan.objects[number].sheets.extend(home);
    }
    name_lots(&mut sheets);
    derive_sheet_outlines(plan, &sheets, options);
    place_by_id(plan, &sheets, SECTION, 8);
    derive_section_outlines(plan, &sheets);
    place_by_id(plan, &sheets, COMMUNE, 3);
    Ok(sheets)
}

/// An absorbed commune's lots start with `A` and its rank among those of its commune.
fn name_lots(sheets: &mut [Sheet]) {
    for commune in
        sheets.chunk_by_mut(|a, b| (&a.department, &a.idu[..3]) == (&b.department, &b.idu[..3]))
    {
        let mut ranks = ('1'..='9').chain('A'..='Z').cycle();
        for prefix in commune.chunk_by_mut(|a, b| a.idu[3..6] == b.idu[3..6]) {
            let start = if &prefix[0].idu[3..6] == "000" {
                "ED".to_owned()
            } else {
                format!("A{}", ranks.next().unwrap_or('1'))
            };
            prefix
                .iter_mut()
                .for_each(|sheet| sheet.lot = format!("{start}{}", &sheet.idu[6..]));
        }
    }
}

/// For each sheet, the objects of one class in it.
fn by_sheet(plan: &Plan, class: &str, count: usize) -> Vec<Vec<usize>> {
    let mut found = vec![Vec::new(); count];
    for object in plan.objects_of(class) {
        plan.objects[object]
            .sheets
            .iter()
            .for_each(|&sheet| found[sheet].push(object));
    }
    found
}

fn derive_outline(plan: &mut Plan, class: &str, idu: &str, parts: &[usize]) -> usize {
    let shapes = parts
        .iter()
        .filter_map(|&part| plan.objects[part].geometry.as_ref());
    let mut polygons: Vec<Polygon> = shapes.flat_map(Geometry::polygons).cloned().collect();
    mend::share_corners(&mut polygons, CORNER_TOLERANCE);
    let number = plan.derive(
        class,
        None,
        Geometry::multi_polygon(mend::outline(&polygons.iter().collect::<Vec<_>>())),
    );
    plan.objects[number].set(IDU, idu);
    values::fill_in(&mut plan.objects[number], class);
    number
}

fn derive_sheet_outlines(plan: &mut Plan, sheets: &[Sheet], options: &WriteOptions) {
    let (outlines, parcels) = (
        by_sheet(plan, SHEET, sheets.len()),
        by_sheet(plan, PARCEL, sheets.len()),
    );
    for (rank, sheet) in sheets
        .iter()
        .enumerate()
        .filter(|(rank, _)| outlines[*rank].is_empty())
    {
        let (number, scale) = (
            derive_outline(plan, SHEET, &sheet.idu, &parcels[rank]),
            options.scale.unwrap_or(1000).to_string(),
        );
        // Nothing is known of the survey, so these are the codes that claim least.
        for (code, value) in [
            ("QUPL", "02"),
            ("COPL", "01"),
            ("EOR", &scale),
            ("ICL", "+0."),
        ] {
            plan.objects[number].set(code, value);
        }
        plan.objects[number].sheets.insert(rank);
        let message = format!(
            "sheet {} has no {SHEET}, so its outline is that of its parcels, with QUPL 02, COPL 01 and EOR {scale}",
            sheet.name()
        );
        plan.warnings.add_like("derived".to_owned(), message);
    }
}

fn derive_section_outlines(plan: &mut Plan, sheets: &[Sheet]) {
    let (sections, outlines) = (
        by_sheet(plan, SECTION, sheets.len()),
        by_sheet(plan, SHEET, sheets.len()),
    );
    let lacking: Vec<usize> = (0..sheets.len())
        .filter(|&rank| sections[rank].is_empty())
        .collect();
    let section = |rank: usize| (&sheets[rank].department, &sheets[rank].idu[..8]);
    for ranks in lacking.chunk_by(|&a, &b| section(a) == section(b)) {
        let parts: Vec<usize> = ranks
            .iter()
            .flat_map(|&rank| &outlines[rank])
            .copied()
            .collect();
        let number = derive_outline(plan, SECTION, section(ranks[0]).1, &parts);
        plan.objects[number].sheets.extend(ranks);
    }
}

/// Puts a section or a commune in each of its sheets that has none.
fn place_by_id(plan: &mut Plan, sheets: &[Sheet], class: &str, length: usize) {
    let (present, objects) = (by_sheet(plan, class, sheets.len()), plan.objects_of(class));
    for (rank, sheet) in sheets
        .iter()
        .enumerate()
        .filter(|(rank, _)| present[*rank].is_empty())
    {
        let is_own = |object: &Object| {
            object.idu() == &sheet.idu[..length]
                && object
                    .sheets
                    .iter()
                    .all(|&other| sheets[other].department == sheet.department)
        };
        if let Some(&object) = objects
            .iter()
            .find(|&&object| is_own(&plan.objects[object]))
        {
            plan.objects[object].sheets.insert(rank);
        }
    }
}

/// Gives a sheet to all that has none yet, and puts both ends of each link in one sheet.
pub(crate) fn distribute(plan: &mut Plan, sheets: &[Sheet]) {
    let follow = |plan: &mut Plan, follower: usize, leader: usize| {
        let wanted = plan.objects[leader].sheets.clone();
        plan.objects[follower].sheets.extend(wanted);
    };
    let links = Vec::from_iter(plan.links.iter().copied());
    for link in &links {
        if plan.class_name(link.parent) == PARCEL {
            follow(plan, link.child, link.parent);
        }
    }
    let outlines = Outlines::new(plan);
    let place = |object: &Object| match (
        object.sheets.is_empty() && object.owner.is_none(),
        sheets.len(),
    ) {
        (false, _) => BTreeSet::new(),
        (true, 1) => BTreeSet::from([0]),
        (true, _) => outlines
            .around(object, |_| true)
            .iter()
            .flat_map(|&outline| &plan.objects[outline].sheets)
            .copied()
            .collect(),
    };
    let placed: Vec<BTreeSet<usize>> = plan.objects.iter().map(place).collect();
    plan.objects
        .iter_mut()
        .zip(placed)
        .for_each(|(object, sheets)| object.sheets.extend(sheets));
    // A parcel belongs to one sheet, whatever a stale link says.
    for link in links {
        let is_apart = plan.objects[link.child]
            .sheets
            .is_disjoint(&plan.objects[link.parent].sheets);
        if is_apart && plan.class_name(link.parent) == SHEET {
            let message = format!(
                "{}: its link to another sheet is not written",
                plan.describe(&plan.objects[link.child])
            );
            plan.warnings.add_like("other sheet".to_owned(), message);
        } else if is_apart {
            follow(plan, link.parent, link.child);
        }
    }
    for label in plan.objects_of(LABELS) {
        if let Some(owner) = plan.objects[label].owner {
            plan.objects[label].sheets = plan.objects[owner].sheets.clone();
        }
    }
}

pub(crate) fn members(plan: &Plan, count: usize) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); count];
    for (number, object) in plan.objects.iter().enumerate() {
        object
            .sheets
            .iter()
            .for_each(|&sheet| members[sheet].push(number));
    }
    members
}
