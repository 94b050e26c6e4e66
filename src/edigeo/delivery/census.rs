//! Lists the communes of a delivery, and reads no more of it than that takes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::sample::Sample;
use super::survey::Survey;
use super::unpack::{self, Found};
use crate::dataset::{Host, Options, Stamp, Target};
use crate::diag::Result;
use crate::edigeo::ids::SheetId;
use crate::edigeo::options::OpenOptions;
use crate::edigeo::read::{self, ReadOptions, Sheet};
use crate::edigeo::standard::COMMUNE;

/// A commune of which a delivery has sheets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Commune {
    code: String,
    name: Option<String>,
    sheets: BTreeSet<SheetId>,
}

impl Commune {
    /// Its INSEE code, as the option `COMMUNES` takes it. Where nothing tells the department, only three digits.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// As the plan writes it. `None` if the sheet that was read does not give it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// How many different sheets of it there are.
    pub fn sheet_count(&self) -> usize {
        self.sheets.len()
    }

    fn of(sheet: &Sheet) -> Option<Self> {
        let identity = &sheet.identity;
        Some(Self {
            code: identity.national(identity.commune.as_deref()?),
            name: commune_name(sheet),
            sheets: identity.sheets.iter().copied().collect(),
        })
    }
}

/// By code. Damage is not reported: reading the communes will tell of it.
pub(crate) fn communes(
    target: &Target,
    options: &Options,
    host: &dyn Host,
) -> Result<Vec<Commune>> {
    let mut options = OpenOptions::parse(options, host)?;
    options.communes.clear();
    options.read.legacy = None;
    options.read.checks = false;

    let sample = Arc::new(Sample::new(options.read.department));
    let mut survey = Survey::of(target, &options, host, &mut Stamp::default())?;
    let listing = &mut survey.listing;
    listing.archives.retain(|it| sample.admits(&it.label));
    listing.own.retain(|it| sample.admits(&it.label));
    survey.selection.sample = Some(Arc::clone(&sample));
    let take = |found| communes_in(found, &options.read);
    let (read, _) = unpack::each_exchange(survey, host, &options.read.limits, take)?;

    let named = sample.named_sheets().into_iter();
    let named = named.map(|(code, sheets)| Commune {
        code,
        name: None,
        sheets,
    });
    Ok(merged(named.chain(read.into_iter().flatten())))
}

fn communes_in(found: Found, options: &ReadOptions) -> Vec<Commune> {
    let Found::Exchange(exchange, _) = found else {
        return Vec::new();
    };
    let reading = read::read(exchange, options);
    reading.sheets.iter().filter_map(Commune::of).collect()
}

fn commune_name(sheet: &Sheet) -> Option<String> {
    let table = sheet.contents.table(COMMUNE)?;
    let name = (0..table.rows.len()).find_map(|row| table.get(row, "TEX2").text())?;
    Some(name.trim().to_owned())
}

fn merged(pieces: impl Iterator<Item = Commune>) -> Vec<Commune> {
    let mut by_code: BTreeMap<String, Commune> = BTreeMap::new();
    for piece in pieces {
        let commune = by_code.entry(piece.code.clone()).or_default();
        commune.code = piece.code;
        commune.sheets.extend(piece.sheets);
        if commune.name.is_none() {
            commune.name = piece.name;
        }
    }
    by_code.into_values().collect()
}
