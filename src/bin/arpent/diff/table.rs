//! Counts the changes by commune, class and kind.

use std::collections::{BTreeMap, BTreeSet};

use arpent::{ChangeKind, Changes, Language, Result};
use serde_json::json;

use crate::words::{printable, say};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    commune: String,
    /// Parcels come first.
    is_minor: bool,
    class: String,
}

type Counts = BTreeMap<ChangeKind, u64>;

pub(super) struct Table(BTreeMap<Line, Counts>);

impl Table {
    pub(super) fn of(changes: &Changes) -> Result<Self> {
        let mut lines: BTreeMap<Line, Counts> = BTreeMap::new();
        for feature in changes.layer().features() {
            let feature = feature?;
            let text = |name| {
                feature
                    .get(name)
                    .and_then(|value| value.as_str())
                    .unwrap_or_default()
            };
            let line = Line {
                commune: text("COMMUNE").to_owned(),
                is_minor: text("CLASS") != "PARCELLE",
                class: text("CLASS").to_owned(),
            };
            if let Some(kind) = ChangeKind::from_name(text("CHANGE")) {
                *lines.entry(line).or_default().entry(kind).or_default() += 1;
            }
        }
        Ok(Self(lines))
    }

    pub(super) fn as_json(&self) -> Vec<serde_json::Value> {
        let mut cells = Vec::new();
        for (line, counts) in &self.0 {
            cells.extend(counts.iter().map(|(kind, count)| {
                json!({"commune": line.commune, "class": line.class, "change": kind.name(), "count": count})
            }));
        }
        cells
    }

    /// It has a column for each kind that occurs.
    pub(super) fn as_text(&self, language: Language) -> String {
        let kinds: BTreeSet<ChangeKind> = self.0.values().flat_map(Counts::keys).copied().collect();
        let cells = |commune: String, class: String, counts: &Counts| {
            let numbers = kinds
                .iter()
                .map(|kind| counts.get(kind).map_or("-".to_owned(), u64::to_string));
            [commune, class].into_iter().chain(numbers).collect()
        };
        let mut headings = vec![say!(language, "Commune"), say!(language, "Class")];
        headings.extend(kinds.iter().map(|&kind| heading(kind, language)));
        let mut rows = vec![headings];
        let mut totals = Counts::new();
        for (line, counts) in &self.0 {
            rows.push(cells(
                printable(&line.commune),
                printable(&line.class),
                counts,
            ));
            for (&kind, count) in counts {
                *totals.entry(kind).or_default() += count;
            }
        }
        if self.0.len() > 1 {
            rows.push(cells(say!(language, "Total"), String::new(), &totals));
        }
        aligned(&rows)
    }
}

fn heading(kind: ChangeKind, language: Language) -> String {
    match kind {
        ChangeKind::Added => say!(language, "Added"),
        ChangeKind::Removed => say!(language, "Removed"),
        ChangeKind::Reshaped => say!(language, "Reshaped"),
        ChangeKind::Modified => say!(language, "Modified"),
        ChangeKind::Renumbered => say!(language, "Renumbered"),
        ChangeKind::Split => say!(language, "Split"),
        ChangeKind::Merged => say!(language, "Merged"),
        ChangeKind::Redrawn => say!(language, "Redrawn"),
        _ => kind.name().to_owned(),
    }
}

/// Names to the left, and numbers to the right.
fn aligned(rows: &[Vec<String>]) -> String {
    const NAME_COLUMNS: usize = 2;
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let mut text = String::new();
    for row in rows {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, &width))| {
                if column < NAME_COLUMNS {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
        text += &cells.collect::<Vec<_>>().join("  ");
        text.push('\n');
    }
    text
}
