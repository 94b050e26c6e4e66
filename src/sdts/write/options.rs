//! The creation options of `SDTS_CADD`.

use std::path::PathBuf;

use crate::dataset::{Host, Options, choice};
use crate::diag::{Result, message};
use crate::model::Date;
use crate::sdts::grid::HeightUnit;
use crate::storage::file_name;

const DEFAULT_PREFIX: &str = "CADD";

choice! {
    /// Where to look for the curves that lines stand for.
    pub(crate) enum Curves {
        Auto = "AUTO",
        Detect = "DETECT",
        No = "NO",
    }
}

/// How GDAL was told to turn curves into lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroking {
    /// In radians.
    pub max_step: f64,
    /// A curve has no more steps than `max_step` calls for.
    pub has_fewest_steps: bool,
}

impl Default for Stroking {
    fn default() -> Self {
        Self {
            max_step: 4_f64.to_radians(),
            has_fewest_steps: true,
        }
    }
}

impl Stroking {
    fn configured(host: &dyn Host) -> Self {
        let setting = |key| positive(&host.config(key)?);
        Self {
            max_step: setting("OGR_ARC_STEPSIZE").map_or(Self::default().max_step, f64::to_radians),
            has_fewest_steps: setting("OGR_ARC_MAX_GAP").is_none(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct WriteOptions {
    /// Four capitals or digits.
    pub prefix: String,
    pub title: Option<String>,
    pub date: Date,
    pub scale: Option<f64>,
    pub origin: Option<[f64; 2]>,
    pub height_unit: Option<HeightUnit>,
    pub layer_field: Option<String>,
    pub curves: Curves,
    pub stroking: Stroking,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            prefix: DEFAULT_PREFIX.to_owned(),
            title: None,
            date: Date::today(),
            scale: None,
            origin: None,
            height_unit: None,
            layer_field: None,
            curves: Curves::Auto,
            stroking: Stroking::default(),
        }
    }
}

impl WriteOptions {
    /// `earlier` starts with the catalog of the transfer to be replaced.
    pub(crate) fn parse(options: &Options, earlier: &[PathBuf], host: &dyn Host) -> Result<Self> {
        let given_prefix = options.parsed("PREFIX", message!("four letters or digits"), prefix)?;
        let earlier_prefix = || prefix(file_name(earlier.first()?).get(..4)?);
        Ok(Self {
            prefix: given_prefix
                .or_else(earlier_prefix)
                .unwrap_or_else(|| DEFAULT_PREFIX.to_owned()),
            title: options.text("TITLE")?.map(str::to_owned),
            date: options.date(host)?,
            scale: options.parsed("SCALE", message!("a number above zero"), positive)?,
            origin: options.parsed(
                "ORIGIN",
                message!("two numbers with a comma between"),
                origin,
            )?,
            height_unit: HeightUnit::from_option(options)?,
            layer_field: options.text("LAYER_FIELD")?.map(str::to_owned),
            curves: options.choice("CURVES")?.unwrap_or(Curves::Auto),
            stroking: Stroking::configured(host),
        })
    }
}

fn prefix(text: &str) -> Option<String> {
    let is_valid = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_valid.then(|| text.to_ascii_uppercase())
}

fn number(text: &str) -> Option<f64> {
    let number: f64 = text.trim().parse().ok()?;
    number.is_finite().then_some(number)
}

fn positive(text: &str) -> Option<f64> {
    number(text).filter(|&number| number > 0.0)
}

fn origin(text: &str) -> Option<[f64; 2]> {
    let (x, y) = text.split_once(',')?;
    Some([number(x)?, number(y)?])
}
