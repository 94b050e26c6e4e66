//! Decides which sheets there are, and which objects each one holds.

use std::collections::{BTreeMap, BTreeSet};

use super::finder::Finder;
use crate::diag::{Error, Result, message};
use crate::edigeo::fields::IDU;
use crate::edigeo::ids::{ParcelId, SectionId, SheetId};
use crate::edigeo::rules::links::is_within;
use crate::edigeo::standard::{COMMUNE, Nature, PARCEL, SECTION, SHEET};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan, Sheet};
use crate::model::Geometry;
use crate::topology::measure;
use crate::topology::predicates::segments;

/// A point this near to an outline, in metres, is on it.
const ON_OUTLINE: f64 = 0.02;
/// A line must run this far in a sheet, or along it, to be in it.
const MIN_RUN: f64 = 0.1;
/// A sheet draws names and the starts of roads up to about this far past its edge.
const MARGIN: f64 = 25.0;

/// Gives each outline and each parcel its sheet, and returns the sheets.
pub(super) fn place_parcels(plan: &mut Plan<'_>, notes: &mut Notes) -> Result<BTreeSet<SheetId>> {
    let mut sheets = name_outlines(plan)?;
    let parcels = plan.objects_of(PARCEL);
    let mut named = sheets.clone();
    for &parcel in &parcels {
        named.extend(&plan.objects[parcel].sheets);
    }
    let outlines = Outlines::new(&plan.objects);
    let mut homes = Vec::new();
    for &parcel in &parcels {
        homes.push(outlines.home_of(&plan.objects[parcel], &named, notes)?);
    }
    for (parcel, home) in parcels.into_iter().zip(homes) {
        sheets.extend(&home);
        move_to(home, &mut plan.objects[parcel], notes);
    }
    if sheets.is_empty() {
        return Err(Error::unsuitable(message!(
            "there is no parcel and no sheet; the least is a layer PARCELLE, with IDU"
        )));
    }
    for object in &mut plan.objects {
        object.sheets.retain(|sheet| sheets.contains(sheet));
    }
    Ok(sheets)
}

/// A sheet is named by the IDU of its outline. What it holds follows it to a new name.
fn name_outlines(plan: &mut Plan<'_>) -> Result<BTreeSet<SheetId>> {
    let mut ids = BTreeMap::new();
    let mut new_names = BTreeMap::new();
    for index in plan.objects_of(SHEET) {
        let outline = &plan.objects[index];
        let own = SheetId::parse(outline.idu()).filter(SheetId::is_well_formed);
        let Some(id) = own.or(outline.derived.sheet) else {
            return Err(outline.refuse_field(IDU, message!("this does not name a sheet (§7.10)")));
        };
        if let Some(former) = outline.derived.sheet
            && outline.change.is_renumbered
            && !outline.change.is_new
        {
            new_names.insert(former, id);
        }
        ids.insert(index, id);
    }
    if !new_names.is_empty() {
        let renamed = |sheet: &SheetId| *new_names.get(sheet).unwrap_or(sheet);
        for object in &mut plan.objects {
            object.sheets = object.sheets.iter().map(renamed).collect();
            object.derived.sheet = object.derived.sheet.as_ref().map(renamed);
        }
    }
    for (&index, &id) in &ids {
        plan.objects[index].sheets = BTreeSet::from([id]);
    }
    Ok(ids.into_values().collect())
}

fn move_to(sheets: BTreeSet<SheetId>, object: &mut Object<'_>, notes: &mut Notes) {
    let has_left = |former: SheetId| !sheets.contains(&former);
    if !object.change.is_new && object.derived.sheet.is_some_and(has_left) {
        notes.name(
            message!("these go to another sheet than their FEUILLE, the one where they lie"),
            object.name(),
        );
    }
    object.sheets = sheets;
}

struct Outlines<'o> {
    objects: &'o [Object<'o>],
    finder: Finder<'o>,
    by_sheet: BTreeMap<SheetId, &'o Object<'o>>,
}

impl<'o> Outlines<'o> {
    fn new(objects: &'o [Object<'o>]) -> Self {
        let outlines = objects.iter().filter(|object| object.is(SHEET));
        let by_sheet = outlines.filter_map(|outline| Some((*outline.sheets.first()?, outline)));
        Self {
            objects,
            finder: Finder::of_class(objects, SHEET),
            by_sheet: by_sheet.collect(),
        }
    }

    fn sheet_of(&self, outline: usize) -> Option<SheetId> {
        self.objects[outline].sheets.first().copied()
    }

    /// False if either has no geometry.
    fn is_away(&self, object: &Object<'_>, sheet: SheetId, reach: f64) -> bool {
        let outline = self
            .by_sheet
            .get(&sheet)
            .and_then(|it| it.geometry.as_ref());
        match (&object.geometry, outline) {
            (Some(shape), Some(outline)) => !is_within(shape, outline, reach),
            _ => false,
        }
    }

    /// A parcel is in a sheet of the section that its IDU names.
    fn home_of(
        &self,
        parcel: &Object<'_>,
        named: &BTreeSet<SheetId>,
        notes: &mut Notes,
    ) -> Result<BTreeSet<SheetId>> {
        let stated = parcel.sheets.first().copied();
        let section = ParcelId::parse(parcel.idu()).map(|id| id.section());
        let is_edited = parcel.change.is_certain() || parcel.change.may_be_reshaped();
        let is_of_section =
            |sheet: &SheetId| section.is_none_or(|section| sheet.section() == section);
        let siblings: Vec<SheetId> = named.iter().copied().filter(is_of_section).collect();
        if stated.is_some() && !is_edited && siblings.len() < 2 {
            return Ok(parcel.sheets.clone());
        }
        let point = parcel.inner_point();
        let gap = |sheet: &SheetId| match (self.by_sheet.get(sheet), point) {
            (Some(outline), Some(point)) => outline.distance_to(point),
            _ => f64::INFINITY,
        };
        if let Some(stated) = stated.filter(|sheet| !is_edited || is_of_section(sheet)) {
            let is_in_sibling =
                gap(&stated) > 0.0 && siblings.iter().any(|sheet| gap(sheet) == 0.0);
            let has_no_outline = !self.by_sheet.contains_key(&stated);
            if has_no_outline || (!is_in_sibling && (!is_edited || gap(&stated) == 0.0)) {
                return Ok(parcel.sheets.clone());
            }
        }
        // The sheet that it came from wins a tie.
        let candidates = stated
            .filter(is_of_section)
            .into_iter()
            .chain(siblings.iter().copied());
        let nearest = candidates.min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let Some(home) = nearest.or_else(|| first_sheet_of(section?)) else {
            return Err(parcel.refuse(message!("neither FEUILLE nor IDU tells its sheet")));
        };
        if gap(&home) > 0.0 {
            let lies_in = point.and_then(|point| self.sheet_of(self.finder.at(point)?));
            self.check_outside(parcel, home, lies_in, notes)?;
        }
        Ok(BTreeSet::from([home]))
    }

    /// A parcel whose middle is not in its sheet may overhang it, but may not be wholly in another.
    fn check_outside(
        &self,
        parcel: &Object<'_>,
        home: SheetId,
        lies_in: Option<SheetId>,
        notes: &mut Notes,
    ) -> Result<()> {
        if !parcel.change.is_certain() {
            return Ok(());
        }
        if let Some(other) = lies_in {
            return Err(parcel.refuse(message!(
                "its IDU is of the section {section}, but it lies in the sheet {other}; correct the IDU, or redraw the sheets",
                section = home.section(),
                other
            )));
        }
        if parcel.is_from_scratch() && self.by_sheet.contains_key(&home) {
            let text = message!("these parcels lie outside the outline of their sheet; redraw it");
            notes.name(text, parcel.name());
        }
        Ok(())
    }

    /// The sheets that an object lies in.
    fn under(&self, object: &Object<'_>) -> BTreeSet<SheetId> {
        let Some(shape) = &object.geometry else {
            return BTreeSet::new();
        };
        let mut outlines = match object.class.nature {
            Nature::Area => Vec::from_iter(object.inner_point().and_then(|at| self.finder.at(at))),
            _ => self.finder.within(shape, ON_OUTLINE),
        };
        if object.class.nature == Nature::Line {
            outlines.retain(|&outline| {
                let outline = self.objects[outline].geometry.as_ref();
                outline.is_some_and(|outline| runs_in(shape, outline))
            });
        }
        let sheets = outlines.into_iter();
        sheets
            .filter_map(|outline| self.sheet_of(outline))
            .collect()
    }

    /// The sheets of an object that has no parcel to follow.
    fn sheets_of(&self, object: &Object<'_>) -> BTreeSet<SheetId> {
        let mut sheets = object.sheets.clone();
        let is_placed = !sheets.is_empty() && !object.change.is_reshaped();
        let has_left = |&sheet: &SheetId| {
            let is_redrawn = self
                .by_sheet
                .get(&sheet)
                .is_some_and(|it| it.change.is_reshaped());
            let is_edited = is_redrawn || object.change.may_be_reshaped();
            self.is_away(object, sheet, if is_edited { ON_OUTLINE } else { MARGIN })
        };
        if is_placed && !sheets.iter().any(has_left) {
            // Without FEUILLES, only its place says that a road along an edge is in both sheets.
            if !object.derived.lists_sheets && object.class.nature == Nature::Line {
                sheets.extend(self.under(object));
            }
            return sheets;
        }
        let under = self.under(object);
        if !under.is_empty() {
            return under;
        }
        if !is_placed {
            let shape = object.geometry.as_ref();
            let nearest = shape.and_then(|shape| self.sheet_of(self.finder.nearest(shape)?));
            let fallback = sheets.first().or(self.by_sheet.keys().next()).copied();
            return BTreeSet::from_iter(nearest.or(fallback));
        }
        sheets
    }
}

fn first_sheet_of(section: SectionId) -> Option<SheetId> {
    SheetId::parse(&format!("{section}01")).filter(SheetId::is_well_formed)
}

/// Whether a line does more than end on the outline.
fn runs_in(line: &Geometry, outline: &Geometry) -> bool {
    let mut edges = line.paths().into_iter().flat_map(segments);
    edges.any(|[a, b]| {
        let is_along =
            a.distance(b) > MIN_RUN && measure::distance(outline, a.towards(b, 0.5)) <= ON_OUTLINE;
        is_along || measure::depth(outline, a) > MIN_RUN || measure::depth(outline, b) > MIN_RUN
    })
}

/// Gives a sheet to all that is not a parcel or an outline, and puts both ends of each link in one.
pub(super) fn place_others(plan: &mut Plan<'_>, notes: &mut Notes) {
    let outlines = Outlines::new(&plan.objects);
    let mut moves = Vec::new();
    for (index, object) in plan.objects.iter().enumerate() {
        let is_placed = object.is(PARCEL)
            || object.is(SHEET)
            || object.owner.is_some()
            || ((object.is(SECTION) || object.is(COMMUNE)) && !object.sheets.is_empty());
        if is_placed || object.is_left_out {
            continue;
        }
        let sheets = match sheets_of_parcels(plan, index) {
            Some(sheets) => sheets,
            None if outlines.by_sheet.len() == 1 => outlines.by_sheet.keys().copied().collect(),
            None => outlines.sheets_of(object),
        };
        if sheets != object.sheets {
            moves.push((index, sheets));
        }
    }
    for (index, sheets) in moves {
        move_to(sheets, &mut plan.objects[index], notes);
    }
    for link in &plan.links {
        let [child, parent] = [&plan.objects[link.child], &plan.objects[link.parent]];
        let is_foreign = plan.catalog.relations[link.relation].standard.is_none();
        if is_foreign && !child.shares_sheet_with(parent) && !parent.is(SHEET) {
            let sheets = child.sheets.clone();
            plan.objects[link.parent].sheets.extend(sheets);
        }
    }
}

/// `None` if it is linked to no parcel. It stays in a sheet that merely repeats it, unless something has moved.
fn sheets_of_parcels(plan: &Plan<'_>, child: usize) -> Option<BTreeSet<SheetId>> {
    let object = &plan.objects[child];
    let mut sheets = BTreeSet::new();
    for link in plan.links_of(child) {
        let parent = &plan.objects[link.parent];
        if parent.is(PARCEL) {
            sheets.extend(&parent.sheets);
        }
    }
    if sheets.is_empty() {
        return None;
    }
    if !object.change.is_reshaped() && !object.sheets.is_disjoint(&sheets) {
        sheets.extend(&object.sheets);
    }
    Some(sheets)
}

/// The lots, each with its objects.
pub(super) fn cut(plan: &Plan<'_>, ids: &BTreeSet<SheetId>) -> Vec<Sheet> {
    let mut members: BTreeMap<SheetId, Vec<usize>> = BTreeMap::new();
    for (index, object) in plan.objects.iter().enumerate() {
        if !object.is_left_out {
            for &sheet in &object.sheets {
                members.entry(sheet).or_default().push(index);
            }
        }
    }
    let sheet = |(&id, lot): (&SheetId, String)| Sheet {
        id,
        name: plan.sheet_name(id),
        lot,
        members: members.remove(&id).unwrap_or_default(),
    };
    ids.iter().zip(lot_names(ids)).map(sheet).collect()
}

/// The lots of an absorbed commune start with `A` and its rank among those of its commune (§2.1).
fn lot_names(ids: &BTreeSet<SheetId>) -> Vec<String> {
    const RANKS: &[u8] = b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let mut absorbed: Vec<String> = Vec::new();
    let mut names = Vec::new();
    for id in ids {
        let section = id.section();
        let end = format!("{}{}", section.letters(), id.subdivision());
        if section.prefix() == "000" {
            names.push(format!("ED{end}"));
            continue;
        }
        if absorbed.last().is_none_or(|last| last != section.prefix()) {
            absorbed.push(section.prefix().to_owned());
        }
        let rank = char::from(RANKS[(absorbed.len() - 1) % RANKS.len()]);
        names.push(format!("A{rank}{end}"));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Vertex;

    fn path(points: &[(f64, f64)]) -> Vec<Vertex> {
        points.iter().map(|&(x, y)| Vertex::new(x, y)).collect()
    }

    #[test]
    fn a_road_is_in_a_sheet_that_it_enters_or_follows_but_not_in_one_that_it_ends_on() {
        let ring = [(0.0, 0.0), (9.0, 0.0), (9.0, 9.0), (0.0, 9.0), (0.0, 0.0)];
        let outline = Geometry::Polygon(vec![path(&ring)]);
        let is_in = |points| runs_in(&Geometry::LineString(path(points)), &outline);
        assert!(is_in(&[(2.0, -0.01), (7.0, -0.01)]));
        assert!(is_in(&[(2.0, -30.0), (2.0, 1.0)]));
        assert!(!is_in(&[(2.0, -30.0), (2.0, 0.0)]));
    }

    #[test]
    fn each_absorbed_commune_has_its_rank() {
        let ids = ["354000AB01", "3540120A01", "3540120A02", "354300ZB01"];
        let ids = ids.map(|id| SheetId::parse(id).unwrap());
        assert_eq!(
            lot_names(&BTreeSet::from(ids)),
            ["EDAB01", "A10A01", "A10A02", "A2ZB01"]
        );
    }
}
