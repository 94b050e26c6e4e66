//! What the merge changes in the rows of each sheet.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::dataset::{Part, Store};
use crate::diag::Result;
use crate::edigeo::fields::UID_FIELDS;
use crate::edigeo::sheet::StoredSheet;
use crate::model::Batch;

/// A row, among the sheets of one scope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub sheet: usize,
    pub part: usize,
    pub row: usize,
}

/// The union of fields such as `PARCELLES`, which are sorted lists with commas.
#[derive(Default)]
pub(super) struct IdList(BTreeSet<String>);

impl IdList {
    pub(super) fn add(&mut self, list: &str) {
        for id in list.split(',') {
            if !id.is_empty() && !self.0.contains(id) {
                self.0.insert(id.to_owned());
            }
        }
    }

    pub(super) fn text(&self) -> String {
        let ids: Vec<&str> = self.0.iter().map(String::as_str).collect();
        ids.join(",")
    }
}

pub(super) struct Edits(Vec<SheetEdits>);

struct SheetEdits {
    parts: Vec<PartEdits>,
    /// The new UIDs, by the old.
    renamed: HashMap<String, String>,
}

#[derive(Clone, Default)]
struct PartEdits {
    dropped: BTreeSet<usize>,
    values: Vec<NewValue>,
}

#[derive(Clone)]
struct NewValue {
    row: usize,
    field: &'static str,
    text: String,
}

impl Edits {
    pub(super) fn new(sheets: &[StoredSheet]) -> Self {
        let none = |sheet: &StoredSheet| SheetEdits {
            parts: vec![PartEdits::default(); sheet.parts.len()],
            renamed: HashMap::default(),
        };
        Self(sheets.iter().map(none).collect())
    }

    pub(super) fn drop_row(&mut self, at: Position) {
        self.0[at.sheet].parts[at.part].dropped.insert(at.row);
    }

    /// Empty text changes nothing.
    pub(super) fn set(&mut self, at: Position, field: &'static str, text: String) {
        if !text.is_empty() {
            let row = at.row;
            self.0[at.sheet].parts[at.part]
                .values
                .push(NewValue { row, field, text });
        }
    }

    pub(super) fn rename(&mut self, sheet: usize, old: &str, new: &str) {
        self.0[sheet].renamed.insert(old.to_owned(), new.to_owned());
    }

    /// What a UID of this sheet becomes.
    pub(super) fn final_uid<'e>(&'e self, sheet: usize, uid: &'e str) -> &'e str {
        self.0[sheet].renamed.get(uid).map_or(uid, String::as_str)
    }

    pub(super) fn apply(&self, sheets: &mut [StoredSheet], store: &Store) -> Result<()> {
        for (sheet, edits) in sheets.iter_mut().zip(&self.0) {
            for (part, of_part) in sheet.parts.iter_mut().zip(&edits.parts) {
                if let Some(rows) = of_part.edited(part, &edits.renamed)? {
                    part.replace(rows, store)?;
                }
            }
        }
        Ok(())
    }
}

impl PartEdits {
    /// `None` if there is nothing to do.
    fn edited(&self, part: &Part, renamed: &HashMap<String, String>) -> Result<Option<Batch>> {
        if self.dropped.is_empty() && self.values.is_empty() && renamed.is_empty() {
            return Ok(None);
        }
        let old = part.load()?;
        let kept: Vec<usize> = (0..old.len())
            .filter(|row| !self.dropped.contains(row))
            .collect();
        let mut rows = if self.dropped.is_empty() {
            Batch::clone(&old)
        } else {
            old.select(kept.iter().copied())
        };
        for value in &self.values {
            if let Some(column) = part.schema.position(value.field)
                && let Ok(row) = kept.binary_search(&value.row)
            {
                rows.set(row, column, value.text.as_str());
            }
        }
        if !renamed.is_empty() {
            for column in UID_FIELDS
                .iter()
                .filter_map(|name| part.schema.position(name))
            {
                rename(&mut rows, column, renamed);
            }
        }
        Ok(Some(rows))
    }
}

fn rename(rows: &mut Batch, column: usize, renamed: &HashMap<String, String>) {
    for row in 0..rows.len() {
        if let Some(new) = rows
            .get(row, column)
            .text()
            .and_then(|old| renamed.get(old))
        {
            rows.set(row, column, new.as_str());
        }
    }
}
