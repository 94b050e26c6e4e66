//! What a dataset says of the damage that was met when it was read, perhaps long ago.

use std::collections::BTreeSet;

use super::place::Sheet;
use crate::dataset::{Dataset, findings};
use crate::diag::{Code, Result, Severity};
use crate::edigeo::fields;
use crate::edigeo::standard::SHEET;

#[derive(Default)]
pub(super) struct Damage {
    /// The sheets that were read in part.
    pub salvaged: BTreeSet<Sheet>,
    /// Those with an error. If the dataset lacks one, that is why.
    pub faulty: BTreeSet<Sheet>,
    /// The files that could not be read, and whose names tell no sheet.
    pub files: BTreeSet<String>,
}

impl Damage {
    pub(super) fn of(dataset: &Dataset) -> Result<Self> {
        let mut damage = Self::default();
        for (_, list) in dataset
            .metadata
            .iter()
            .filter(|(key, _)| key == fields::SALVAGED_SHEETS)
        {
            damage
                .salvaged
                .extend(list.split(',').filter_map(Sheet::parse));
        }
        let Some(layer) = dataset.layer(findings::LAYER) else {
            return Ok(damage);
        };
        // What release 0.1 converted has neither that field nor the list of salvaged sheets.
        let outlines = dataset.layer(SHEET);
        let lists_salvaged =
            outlines.is_some_and(|it| it.schema.position(fields::SHEET_IDS).is_some());
        let columns =
            ["CODE", "SEVERITY", "FILE", fields::SHEET_ID].map(|name| layer.schema.position(name));
        for part in 0..layer.part_count() {
            let rows = layer.batch(part)?;
            for row in 0..rows.len() {
                let [code, severity, file, sheet] =
                    columns.map(|column| rows.get_optional(row, column).text().unwrap_or_default());
                if severity == Severity::Error.name() {
                    damage.add_error(code, file, sheet, lists_salvaged);
                }
            }
        }
        Ok(damage)
    }

    fn add_error(&mut self, code: &str, file: &str, sheet: &str, lists_salvaged: bool) {
        const LOSSES: [Code; 6] = [
            Code::UNREADABLE_INPUT,
            Code::NO_EXCHANGE,
            Code::UNREADABLE_FILE,
            Code::TRUNCATED_FILE,
            Code::MISSING_FILE,
            Code::NOT_A_RECORD,
        ];
        let is_loss = LOSSES.iter().any(|loss| loss.id == code);
        let mut words = file.rsplit(|character: char| !character.is_ascii_alphanumeric());
        let named = |word: &str| Sheet::parse(word).filter(|it| it.id.is_well_formed());
        match Sheet::parse(sheet).or_else(|| words.find_map(named)) {
            Some(sheet) if is_loss && !lists_salvaged => self.salvaged.insert(sheet),
            Some(sheet) => self.faulty.insert(sheet),
            None => is_loss && self.files.insert(file.to_owned()),
        };
    }
}
