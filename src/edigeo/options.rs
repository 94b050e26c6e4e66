//! The open options of `EDIGEO_PCI`.

use super::edges::EdgeMatch;
use super::ids::{Department, SheetPrefix};
use super::layers::LegacyOptions;
use super::read::ReadOptions;
use super::record::Charset;
use super::standard::epsg_of;
use crate::dataset::{DamagePolicy, Host, Options, boolean, choice};
use crate::diag::{Error, Result, message};
use crate::model::Crs;

const LABEL_LAYERS: &str = "OGR_EDIGEO_CREATE_LABEL_LAYERS";
const FONT_SIZE_FACTOR: &str = "OGR_EDIGEO_FONT_SIZE_FACTOR";
const FONT_FAMILY: &str = "OGR_EDIGEO_INCLUDE_FONT_FAMILY";
const RECODE: &str = "OGR_EDIGEO_RECODE_TO_UTF8";
const SORT: &str = "OGR_EDIGEO_SORT_FOR_QGIS";

/// The configuration options of GDAL's own driver.
pub(crate) const LEGACY_KEYS: &[&str] =
    &[LABEL_LAYERS, FONT_SIZE_FACTOR, FONT_FAMILY, RECODE, SORT];

choice! {
    enum SchemaChoice {
        Pci = "PCI",
        Legacy = "LEGACY",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct OpenOptions {
    /// What applies to each lot.
    pub read: ReadOptions,
    pub damage: DamagePolicy,
    /// Empty when every sheet is wanted.
    pub communes: Vec<SheetPrefix>,
    pub merges: bool,
    pub source_crs: Vec<SourceCrs>,
    pub target_crs: Option<Crs>,
    pub edge_match: EdgeMatch,
}

/// One item of `SOURCE_CRS`.
#[derive(Clone, Debug)]
pub(crate) struct SourceCrs {
    /// `None` for every sheet.
    pub sheets: Option<SheetPrefix>,
    pub crs: Crs,
}

impl OpenOptions {
    pub(crate) fn parse(options: &Options, host: &dyn Host) -> Result<Self> {
        let target = options.text("TARGET_CRS")?;
        let target_crs = target
            .map(|definition| host.crs("TARGET_CRS", definition))
            .transpose()?;
        let edge_match = options.choice("EDGE_MATCH")?.unwrap_or(EdgeMatch::No);
        if edge_match != EdgeMatch::No
            && target_crs
                .as_ref()
                .is_some_and(|crs| !host.is_in_metres(crs))
        {
            return Err(Error::bad_option(message!(
                "EDGE_MATCH works in metres, and TARGET_CRS={target} is not; reproject afterwards",
                target = target.unwrap_or_default()
            )));
        }
        let read = ReadOptions {
            department: Department::from_option(options)?,
            charset: options.parsed(
                "ENCODING",
                message!("a name such as UTF-8, 8859-1 or CP1252"),
                |name| Charset::from_name(name.as_bytes()),
            )?,
            legacy: legacy(options)?,
            checks: options.flag("CHECK")?,
            limits: options.limits()?,
        };
        let communes = options.parsed(
            "COMMUNES",
            message!("INSEE codes or beginnings of sheet ids, such as 01053,25354000AB"),
            SheetPrefix::parse_list,
        )?;
        Ok(Self {
            read,
            communes: communes.unwrap_or_default(),
            damage: DamagePolicy::parse(options)?,
            merges: options.flag("MERGE")?,
            source_crs: source_crs(options, host)?,
            target_crs,
            edge_match,
        })
    }
}

fn source_crs(options: &Options, host: &dyn Host) -> Result<Vec<SourceCrs>> {
    const NAME: &str = "SOURCE_CRS";
    let Some(text) = options.text(NAME)? else {
        return Ok(Vec::new());
    };
    // WKT and PROJ strings have commas and equals signs of their own.
    let items: Vec<&str> = if text.contains(['[', '{']) || text.starts_with('+') {
        vec![text]
    } else {
        text.split(',').map(str::trim).collect()
    };
    let mut corrections: Vec<SourceCrs> = Vec::new();
    for item in items.into_iter().filter(|item| !item.is_empty()) {
        let (sheets, definition) = split_correction(item)?;
        let crs = match epsg_of(definition) {
            Some(epsg) => Crs::Epsg(epsg),
            None => host.crs(NAME, definition)?,
        };
        if corrections
            .iter()
            .any(|other| other.sheets == sheets && other.crs != crs)
        {
            return Err(Error::bad_option(message!(
                "SOURCE_CRS={text} gives two systems for the same sheets",
                text
            )));
        }
        corrections.push(SourceCrs { sheets, crs });
    }
    Ok(corrections)
}

/// The sheets and the definition in `25354=EPSG:3947`, or in `EPSG:3947`.
fn split_correction(item: &str) -> Result<(Option<SheetPrefix>, &str)> {
    let is_id = |text: &str| text.trim().bytes().all(|byte| byte.is_ascii_alphanumeric());
    match item.split_once('=') {
        Some((sheets, definition)) if is_id(sheets) => match SheetPrefix::parse(sheets.trim()) {
            Some(prefix) => Ok((Some(prefix), definition.trim())),
            None => Err(Error::bad_option(message!(
                "SOURCE_CRS={item} is not valid: put an INSEE code or the beginning of a sheet id before the =, as in 25354000AB01=EPSG:3947",
                item
            ))),
        },
        _ => Ok((None, item)),
    }
}

fn legacy(options: &Options) -> Result<Option<LegacyOptions>> {
    // A caller who sets one of its options was written for GDAL's own driver.
    let is_implied = LEGACY_KEYS
        .iter()
        .any(|key| matches!(options.text(key), Ok(Some(_))));
    match options.choice("SCHEMA")? {
        Some(SchemaChoice::Legacy) => {}
        None if is_implied => {}
        _ => return Ok(None),
    }
    // As in that driver, anything but a word for no is yes.
    let flag = |key| Ok(options.text(key)?.and_then(boolean).unwrap_or(true));
    let factor: Option<f64> = options
        .text(FONT_SIZE_FACTOR)?
        .and_then(|text| text.parse().ok());
    Ok(Some(LegacyOptions {
        has_label_layers: flag(LABEL_LAYERS)?,
        font_size_factor: factor
            .filter(|&factor| factor > 0.0 && factor < 100.0)
            .unwrap_or(2.0),
        has_font_family: flag(FONT_FAMILY)?,
        recodes_to_utf8: flag(RECODE)?,
        sorts_for_qgis: flag(SORT)?,
    }))
}
