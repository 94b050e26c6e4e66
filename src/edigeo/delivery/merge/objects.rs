//! Gathers the copies of each object, and keeps the newest.

use foldhash::HashMap;

use super::edits::{Edits, IdList, Position};
use super::version::{RepeatedUids, Version, hash, holds_objects, is_known_by_idu, text};
use crate::dataset::Part;
use crate::diag::{Code, Finding, Message, Result, message};
use crate::edigeo::fields::{
    CREATED, IDU, LABELS, OWNER_UID, PARCELS, SHEET_ID, SHEET_IDS, UID, UPDATED, WORDS,
};
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Batch, Schema};

/// Distinct objects remembered for one UID. Any more are kept without being compared.
const MAX_NAMESAKES: usize = 8;

pub(super) fn merge(
    sheets: &[StoredSheet],
    repeated: &RepeatedUids,
    edits: &mut Edits,
) -> Result<Vec<Finding>> {
    let mut merger = Merger {
        sheets,
        repeated,
        edits,
        objects: Vec::new(),
        by_uid: HashMap::default(),
        by_idu: HashMap::default(),
        owners: HashMap::default(),
        has_told_of_suffix: false,
        findings: Vec::new(),
    };
    for sheet in 0..sheets.len() {
        merger.add_sheet(sheet)?;
    }
    merger.settle();
    Ok(merger.findings)
}

/// An object, and what its copies so far have in all.
struct Merged {
    uid: String,
    newest: Version,
    copy_count: usize,
    /// The sheet of the last copy.
    last_sheet: usize,
    /// The first `FEUILLE`. Unlike the newest, it does not change when sheets are exported again.
    first_sheet_id: String,
    sheet_ids: IdList,
    parcels: IdList,
    /// For a label: its owner, as it is in the sheet of the newest copy.
    owner: Option<Owner>,
}

/// One sheet's copy of a merged object.
#[derive(Clone, Copy)]
struct Owner {
    /// In `Merger::objects`.
    index: usize,
    updated: Option<i64>,
    words: u64,
}

/// A part, loaded, and the columns that the merge reads.
struct Source<'s> {
    sheet: &'s StoredSheet,
    schema: &'s Schema,
    rows: &'s Batch,
    uid: Option<usize>,
    idu: Option<usize>,
    owner_uid: Option<usize>,
    created: Option<usize>,
    updated: Option<usize>,
    sheet_id: Option<usize>,
    sheet_ids: Option<usize>,
    parcels: Option<usize>,
    words: [Option<usize>; WORDS.len()],
}

impl<'s> Source<'s> {
    fn new(sheet: &'s StoredSheet, schema: &'s Schema, rows: &'s Batch) -> Self {
        Self {
            sheet,
            schema,
            rows,
            uid: schema.position(UID),
            idu: schema.position(IDU),
            owner_uid: schema.position(OWNER_UID),
            created: schema.position(CREATED),
            updated: schema.position(UPDATED),
            sheet_id: schema.position(SHEET_ID),
            sheet_ids: schema.position(SHEET_IDS),
            parcels: schema.position(PARCELS),
            words: WORDS.map(|name| schema.position(name)),
        }
    }

    fn text(&self, row: usize, column: Option<usize>) -> &'s str {
        text(self.rows, row, column)
    }

    /// `owner_uid` is the one that the owner will have after the merge.
    fn version(&self, position: Position, owner_uid: &str, owner: Option<Owner>) -> Version {
        let row = position.row;
        let idu = self.text(row, self.idu).trim();
        let date = |column| self.rows.get_optional(row, column).integer();
        let bounds = self.rows.bounds(row);
        Version {
            position,
            identity: hash((self.sheet.commune_index, &self.schema.name, idu, owner_uid)),
            is_named: !idu.is_empty() || !owner_uid.is_empty(),
            created: date(self.created),
            updated: date(self.updated).or(owner.and_then(|owner| owner.updated)),
            sheet_date: self.sheet.age.exchanged,
            shape: hash(self.rows.wkb(row)),
            bounds,
            // Only reprojection can bring degrees, and no lot in metres lies so near its origin.
            is_in_degrees: self.sheet.system.crs != self.schema.crs
                && bounds.max.iter().all(|value| value.abs() <= 360.0),
            words: hash(self.words.map(|column| self.text(row, column))),
        }
    }

    fn finding(&self, code: Code, message: Message, uid: &str, version: &Version) -> Finding {
        let finding = self.sheet.finding(code, message);
        finding.about(uid).near(version.bounds.centre())
    }
}

struct Merger<'m> {
    sheets: &'m [StoredSheet],
    repeated: &'m RepeatedUids,
    edits: &'m mut Edits,
    objects: Vec<Merged>,
    /// Indexes in `objects`, by the UID in the file.
    by_uid: HashMap<String, Vec<usize>>,
    /// The same for communes and sections, by `Version::identity`.
    by_idu: HashMap<u64, Vec<usize>>,
    /// The objects of the current sheet that are in `objects`, by their UID in it.
    owners: HashMap<String, Owner>,
    /// For the current sheet.
    has_told_of_suffix: bool,
    findings: Vec<Finding>,
}

impl Merger<'_> {
    fn add_sheet(&mut self, sheet: usize) -> Result<()> {
        self.owners.clear();
        self.has_told_of_suffix = false;
        let parts = self.sheets[sheet].parts.iter().enumerate();
        let mut parts: Vec<(usize, &Part)> =
            parts.filter(|(_, part)| holds_objects(part)).collect();
        // A label's fate follows that of its owner.
        parts.sort_by_key(|(_, part)| part.schema.name == LABELS);
        for (index, part) in parts {
            let rows = part.load()?;
            let source = Source::new(&self.sheets[sheet], &part.schema, &rows);
            for row in 0..rows.len() {
                self.add_row(
                    &source,
                    Position {
                        sheet,
                        part: index,
                        row,
                    },
                );
            }
        }
        Ok(())
    }

    fn add_row(&mut self, source: &Source<'_>, position: Position) {
        let row = position.row;
        let uid = source.text(row, source.uid);
        let mut owner_uid = source.text(row, source.owner_uid);
        let mut owner = None;
        if !owner_uid.is_empty() {
            owner = self.owners.get(owner_uid).copied();
        }
        if let Some(owner) = owner {
            owner_uid = &self.objects[owner.index].uid;
        } else if !self.repeated.contains(uid) {
            return;
        }
        let version = source.version(position, owner_uid, owner);
        let index = match self.find(source, uid, &version) {
            Some(index) => {
                self.add_copy(source, index, version, owner);
                index
            }
            None => self.add_object(source, uid, version, owner),
        };
        self.remember(source, uid, index, &version);

        let merged = &mut self.objects[index];
        merged.sheet_ids.add(source.text(row, source.sheet_ids));
        merged.parcels.add(source.text(row, source.parcels));
        if merged.uid != uid {
            self.edits.rename(position.sheet, uid, &merged.uid);
        }
    }

    /// The object of which this is a copy.
    fn find(&self, source: &Source<'_>, uid: &str, version: &Version) -> Option<usize> {
        // Only the sheets of a commune repeat objects.
        source.sheet.identity.commune.as_ref()?;
        let namesakes = self.by_uid.get(uid).into_iter().flatten();
        let mut by_uid =
            namesakes.filter(|&&index| self.objects[index].newest.is_of_same_object(version));
        let by_idu = || {
            self.by_idu.get(&version.identity)?.iter().find(|&&index| {
                let merged = &self.objects[index];
                merged.last_sheet != version.position.sheet
                    && merged.newest.covers_same_ground(version)
            })
        };
        by_uid.next().or_else(by_idu).copied()
    }

    fn add_object(
        &mut self,
        source: &Source<'_>,
        uid: &str,
        version: Version,
        owner: Option<Owner>,
    ) -> usize {
        let Position { sheet, row, .. } = version.position;
        let mut own_uid = uid.to_owned();
        if self.by_uid.contains_key(uid) {
            own_uid = format!("{uid}@{}", sheet + 1);
            self.tell_of_suffix(source, &own_uid, &version);
        }
        let index = self.objects.len();
        if version.is_named && is_known_by_idu(source.schema) {
            self.by_idu.entry(version.identity).or_default().push(index);
        }
        self.objects.push(Merged {
            uid: own_uid,
            newest: version,
            copy_count: 1,
            last_sheet: sheet,
            first_sheet_id: source.text(row, source.sheet_id).to_owned(),
            sheet_ids: IdList::default(),
            parcels: IdList::default(),
            owner,
        });
        index
    }

    fn tell_of_suffix(&mut self, source: &Source<'_>, uid: &str, version: &Version) {
        if self.has_told_of_suffix {
            return;
        }
        self.has_told_of_suffix = true;
        let message = message!(
            "{class} {uid} has the id of another object in another sheet; it and any like it get a suffix",
            class = source.schema.name,
            uid
        );
        self.findings
            .push(source.finding(Code::SHARED_OBJECT_ID, message, uid, version));
    }

    fn add_copy(
        &mut self,
        source: &Source<'_>,
        index: usize,
        version: Version,
        owner: Option<Owner>,
    ) {
        let merged = &mut self.objects[index];
        merged.copy_count += 1;
        merged.last_sheet = version.position.sheet;
        if version.shape != merged.newest.shape && version.updated == merged.newest.updated {
            let message = message!(
                "{class} {uid} has another shape in another sheet; the newest sheet's is kept",
                class = source.schema.name,
                uid = merged.uid
            );
            self.findings
                .push(source.finding(Code::COPIES_DIFFER, message, &merged.uid, &version));
        }
        if version.is_newer_than(&merged.newest) {
            self.edits.drop_row(merged.newest.position);
            merged.newest = version;
            merged.owner = owner;
        } else {
            self.edits.drop_row(version.position);
        }
    }

    /// Lets later sheets, and this sheet's labels, find the object by this UID.
    fn remember(&mut self, source: &Source<'_>, uid: &str, index: usize, version: &Version) {
        match self.by_uid.get_mut(uid) {
            Some(namesakes) if namesakes.contains(&index) || namesakes.len() == MAX_NAMESAKES => {}
            Some(namesakes) => namesakes.push(index),
            None => {
                self.by_uid.insert(uid.to_owned(), vec![index]);
            }
        }
        if source.schema.name != LABELS {
            let owner = Owner {
                index,
                updated: version.updated,
                words: version.words,
            };
            self.owners.insert(uid.to_owned(), owner);
        }
    }

    /// Gives each survivor the sheets and parcels of all its copies, and drops labels of words that are no more.
    fn settle(&mut self) {
        for merged in &self.objects {
            let position = merged.newest.position;
            let is_outdated = |owner: Owner| self.objects[owner.index].newest.words != owner.words;
            if merged.owner.is_some_and(is_outdated) {
                self.edits.drop_row(position);
            } else if merged.copy_count > 1 {
                self.edits
                    .set(position, SHEET_ID, merged.first_sheet_id.clone());
                self.edits.set(position, SHEET_IDS, merged.sheet_ids.text());
                self.edits.set(position, PARCELS, merged.parcels.text());
            }
        }
    }
}
