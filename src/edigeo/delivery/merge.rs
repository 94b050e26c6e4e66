//! Shows once, in its newest state and with all its links, an object that sheets of a commune repeat.
//!
//! A shared UID is not trusted alone, since some producers number each sheet from 1. Objects that
//! evidently differ are all kept, and the later ones get the rank of their sheet after their UID.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::dataset::Part;
use crate::dataset::Store;
use crate::dataset::findings;
use crate::diag::{Code, Finding, Result};
use crate::edigeo::fields::*;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Batch, Bounds, Date, Schema};

/// Copies of an object that claim the same state may still be this far apart, in metres: sheets get refitted.
const SAME_PLACE: f64 = 15.0;
/// Distinct objects remembered for one UID. Any more are kept without being compared.
const MOST_NAMESAKES: usize = 8;

/// A row: its sheet, its part in that sheet, and its number in that part.
type Position = (usize, usize, usize);

/// Takes the sheets of one scope.
pub(crate) fn merge(sheets: &mut [StoredSheet], store: &Store) -> Result<Vec<Finding>> {
    let mut merger = Merger {
        repeated: repeated_uids(sheets)?,
        ..Merger::default()
    };
    for (number, sheet) in sheets.iter().enumerate() {
        merger.edits.push(Edits::default());
        // A label's fate follows that of its owner.
        let mut owners = HashMap::default();
        for wants_labels in [false, true] {
            for (rank, part) in
                object_parts(sheet).filter(|(_, part)| (part.schema.name == LABELS) == wants_labels)
            {
                merger.compare(sheet, (number, rank), part, &mut owners)?;
            }
        }
    }
    merger.settle();
    let mut links = HashSet::default();
    for (sheet, edits) in sheets.iter_mut().zip(&merger.edits) {
        for (rank, part) in sheet.parts.iter_mut().enumerate() {
            edits.apply(rank, part, &merger.repeated, &mut links, store)?;
        }
    }
    Ok(merger.findings)
}

fn hash(value: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one(value)
}

fn object_parts(sheet: &StoredSheet) -> impl Iterator<Item = (usize, &Part)> {
    sheet.parts.iter().enumerate().filter(|(_, part)| {
        part.schema.name != findings::LAYER && part.schema.position(UID) == Some(0)
    })
}

fn text(rows: &Batch, row: usize, column: Option<usize>) -> &str {
    rows.get_optional(row, column).text().unwrap_or("")
}

/// The hashes of the UIDs met more than once. Only those objects need to be remembered.
fn repeated_uids(sheets: &[StoredSheet]) -> Result<HashSet<u64>> {
    let mut hashes = Vec::new();
    for (_, part) in sheets.iter().flat_map(object_parts) {
        let rows = part.load()?;
        hashes.extend((0..rows.len()).map(|row| hash(text(&rows, row, Some(0)))));
    }
    hashes.sort_unstable();
    Ok(hashes
        .windows(2)
        .filter(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
        .collect())
}

/// One sheet's copy of an object.
#[derive(Clone, Copy)]
struct Version {
    position: Position,
    /// A hash of its class, its IDU and its owner.
    identity: u64,
    /// Whether it has an IDU or an owner, which settles what it is.
    is_named: bool,
    created: Option<i64>,
    updated: Option<i64>,
    sheet_date: Option<Date>,
    shape: u64,
    bounds: Bounds,
    words: u64,
}

impl Version {
    fn is_of_same_object(&self, other: &Self, is_geographic: bool) -> bool {
        const METRES_IN_A_DEGREE: f64 = 111_000.0;
        let margin = if is_geographic {
            SAME_PLACE / METRES_IN_A_DEGREE
        } else {
            SAME_PLACE
        };
        let is_near = self.bounds.widened(margin).contains(other.bounds)
            && other.bounds.widened(margin).contains(self.bounds);
        let is_as_old = self
            .created
            .zip(other.created)
            .is_none_or(|(one, other)| one == other);
        let was_updated = self
            .updated
            .zip(other.updated)
            .is_some_and(|(one, other)| one != other);
        let lost_shape = self.bounds.is_empty() || other.bounds.is_empty();
        self.identity == other.identity
            && (self.is_named || is_near || (is_as_old && (was_updated || lost_shape)))
    }

    fn rank(&self) -> impl Ord + use<> {
        (self.updated, !self.bounds.is_empty(), self.sheet_date)
    }
}

struct Merged {
    uid: String,
    newest: Version,
    parcels: BTreeSet<String>,
    sheets: BTreeSet<String>,
    copies: usize,
    /// The first sheet that has it. Unlike the newest, that does not change when sheets are exported again.
    sheet: Option<String>,
    /// For a label: its owner's place in `Merger::objects`, and a hash of that owner's words in the label's sheet.
    owner: Option<(usize, u64)>,
}

#[derive(Default)]
struct Merger {
    repeated: HashSet<u64>,
    objects: Vec<Merged>,
    by_uid: HashMap<String, Vec<usize>>,
    /// For each sheet.
    edits: Vec<Edits>,
    findings: Vec<Finding>,
}

impl Merger {
    /// `owners` has the objects of this sheet that other sheets repeat, by their UID here.
    fn compare(
        &mut self,
        sheet: &StoredSheet,
        (number, rank): (usize, usize),
        part: &Part,
        owners: &mut HashMap<String, (usize, Version)>,
    ) -> Result<()> {
        let (rows, schema) = (part.load()?, &*part.schema);
        let [idu, owner, created, updated, parcels] =
            [IDU, OWNER_UID, CREATED, UPDATED, PARCELS].map(|name| schema.position(name));
        let words = WORDS.map(|name| schema.position(name));
        for row in 0..rows.len() {
            let (uid, owner_uid) = (text(&rows, row, Some(0)), text(&rows, row, owner));
            let owner = owners.get(owner_uid).copied();
            if owner.is_none() && !self.repeated.contains(&hash(uid)) {
                continue;
            }
            let name = (
                text(&rows, row, idu).trim(),
                owner.map_or(owner_uid, |(object, _)| &self.objects[object].uid),
            );
            let version = Version {
                position: (number, rank, row),
                identity: hash((&schema.name, name)),
                is_named: name != ("", ""),
                created: rows.get_optional(row, created).integer(),
                updated: rows
                    .get_optional(row, updated)
                    .integer()
                    .or(owner.and_then(|(_, version)| version.updated)),
                sheet_date: sheet.age.exchanged,
                shape: hash(rows.wkb(row)),
                bounds: rows.bounds(row),
                words: hash(words.map(|column| text(&rows, row, column))),
            };
            let object = self.admit(
                uid,
                version,
                owner.map(|(object, version)| (object, version.words)),
                sheet,
                schema,
            );
            let listed = text(&rows, row, parcels)
                .split(',')
                .filter(|id| !id.is_empty());
            self.objects[object]
                .parcels
                .extend(listed.map(str::to_owned));
            if schema.name != LABELS {
                owners.insert(uid.to_owned(), (object, version));
            }
        }
        Ok(())
    }

    /// Returns the place in `objects` of the object that this is a version of.
    fn admit(
        &mut self,
        uid: &str,
        version: Version,
        owner: Option<(usize, u64)>,
        sheet: &StoredSheet,
        schema: &Schema,
    ) -> usize {
        let number = version.position.0;
        let namesakes = self.by_uid.entry(uid.to_owned()).or_default();
        // Only reprojection can bring degrees, and no lot in metres lies so near its origin.
        let is_geographic = sheet.system.crs != schema.crs
            && version.bounds.max.iter().all(|value| value.abs() <= 360.0);
        let is_same = |&object: &usize| {
            sheet.is_in_commune
                && self.objects[object]
                    .newest
                    .is_of_same_object(&version, is_geographic)
        };
        let finding = |code, text: &str, uid: &str| Finding {
            sheet: sheet.name.clone(),
            ..Finding::new(code, format!("{} {uid} {text}", schema.name))
                .in_file(&sheet.label)
                .about(uid)
                .near(version.bounds.centre())
        };

        let object = namesakes.iter().copied().find(is_same).unwrap_or_else(|| {
            let mut own_uid = uid.to_owned();
            if !namesakes.is_empty() {
                own_uid = format!("{uid}@{}", number + 1);
                if self.edits[number].renamed.is_empty() {
                    let text =
                        "has the id of another object in another sheet; it and any like it get a suffix";
                    self.findings.push(finding(Code::SHARED_OBJECT_ID, text, &own_uid));
                }
            }
            namesakes.extend((namesakes.len() < MOST_NAMESAKES).then_some(self.objects.len()));
            self.objects.push(Merged {
                uid: own_uid,
                newest: version,
                parcels: BTreeSet::new(),
                sheets: BTreeSet::new(),
                copies: 0,
                sheet: sheet.name.clone(),
                owner,
            });
            self.objects.len() - 1
        });
        let merged = &mut self.objects[object];
        merged.copies += 1;
        merged.sheets.extend(sheet.name.clone());
        if merged.uid != uid {
            self.edits[number]
                .renamed
                .insert(uid.to_owned(), merged.uid.clone());
        }
        if merged.copies > 1 {
            if version.shape != merged.newest.shape && version.updated == merged.newest.updated {
                self.findings.push(finding(
                    Code::COPIES_DIFFER,
                    "has another shape in another sheet; the newest sheet's is kept",
                    &merged.uid,
                ));
            }
            let (sheet, part, row) = match version.rank() > merged.newest.rank() {
                true => {
                    merged.owner = owner;
                    std::mem::replace(&mut merged.newest, version).position
                }
                false => version.position,
            };
            self.edits[sheet]
                .dropped
                .entry(part)
                .or_default()
                .insert(row);
        }
        object
    }

    /// Gives each survivor the parcels of all its copies, and drops labels of words that are no more.
    fn settle(&mut self) {
        for merged in &self.objects {
            let (sheet, part, row) = merged.newest.position;
            let edits = &mut self.edits[sheet];
            if merged
                .owner
                .is_some_and(|(owner, words)| self.objects[owner].newest.words != words)
            {
                edits.dropped.entry(part).or_default().insert(row);
            } else if merged.copies > 1 {
                let parcels = merged
                    .parcels
                    .iter()
                    .map(String::as_str)
                    .collect::<Vec<_>>()
                    .join(",");
                let values = [
                    (PARCELS, Some(parcels).filter(|list| !list.is_empty())),
                    (SHEET_ID, merged.sheet.clone()),
                    (
                        SHEET_IDS,
                        merged
                            .sheets
                            .iter()
                            .cloned()
                            .reduce(|list, sheet| list + "," + &sheet),
                    ),
                ];
                let values = values
                    .into_iter()
                    .filter_map(|(field, value)| Some((row, field, value?)));
                edits.values.entry(part).or_default().extend(values);
            }
        }
    }
}

/// What must change in one sheet. Rows are listed by part.
#[derive(Default)]
struct Edits {
    dropped: HashMap<usize, HashSet<usize>>,
    values: HashMap<usize, Vec<(usize, &'static str, String)>>,
    renamed: HashMap<String, String>,
}

impl Edits {
    /// `links` has the rows of link tables, seen in earlier sheets, whose two ends are both repeated.
    fn apply(
        &self,
        rank: usize,
        part: &mut Part,
        repeated: &HashSet<u64>,
        links: &mut HashSet<[String; 3]>,
        store: &Store,
    ) -> Result<()> {
        let ends = part
            .schema
            .position(CHILD_UID)
            .zip(part.schema.position(PARENT_UID))
            .filter(|_| part.schema.geometry.is_none());
        let mut dropped = self.dropped.get(&rank).cloned().unwrap_or_default();
        if dropped.is_empty()
            && ends.is_none()
            && self.renamed.is_empty()
            && !self.values.contains_key(&rank)
        {
            return Ok(());
        }
        let old = part.load()?;
        let current = |row, column| {
            let uid = text(&old, row, Some(column));
            self.renamed.get(uid).map_or(uid, String::as_str)
        };
        if let Some((child, parent)) = ends {
            let may_repeat = |&row: &usize| {
                [child, parent]
                    .iter()
                    .all(|&end| repeated.contains(&hash(text(&old, row, Some(end)))))
            };
            let key = |row| {
                [
                    part.schema.name.as_str(),
                    current(row, child),
                    current(row, parent),
                ]
                .map(str::to_owned)
            };
            dropped.extend(
                (0..old.len())
                    .filter(may_repeat)
                    .filter(|&row| !links.insert(key(row))),
            );
            if dropped.is_empty() && self.renamed.is_empty() {
                return Ok(());
            }
        }

        let kept: Vec<usize> = (0..old.len())
            .filter(|row| !dropped.contains(row))
            .collect();
        let mut rows = old.select(kept.iter().copied());
        for (old_row, field, value) in self.values.get(&rank).into_iter().flatten() {
            if let Some(column) = part.schema.position(field) {
                rows.set(
                    kept.partition_point(|row| row < old_row),
                    column,
                    value.as_str(),
                );
            }
        }
        for column in [UID, OWNER_UID, CHILD_UID, PARENT_UID]
            .iter()
            .filter_map(|name| part.schema.position(name))
        {
            for (row, &old_row) in kept.iter().enumerate().filter(|_| !self.renamed.is_empty()) {
                if let Some(uid) = self.renamed.get(text(&old, old_row, Some(column))) {
                    rows.set(row, column, uid.as_str());
                }
            }
        }
        part.replace(rows, store)
    }
}
