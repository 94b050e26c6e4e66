//! The creation options of `SDTS_CADD`.

use std::path::PathBuf;

use crate::dataset::{Host, Options};
use crate::diag::{Result, message};
use crate::model::Date;
use crate::sdts::grid::HeightUnit;
use crate::storage::file_name;

#[derive(Clone, Debug)]
pub(crate) struct WriteOptions {
    /// Four capitals or digits.
    pub prefix: String,
    pub title: Option<String>,
    pub date: Date,
    pub scale: Option<f64>,
    pub origin: Option<[f64; 2]>,
    pub height_unit: Option<HeightUnit>,
    pub is_geographic: bool,
}

impl WriteOptions {
    /// `earlier` starts with the catalog of the transfer to be replaced.
    pub(crate) fn parse(options: &Options, earlier: &[PathBuf], host: &dyn Host) -> Result<Self> {
        let given_prefix = options.parsed("PREFIX", message!("four letters or digits"), prefix)?;
        let earlier_prefix = || prefix(file_name(earlier.first()?).get(..4)?);
        Ok(Self {
            prefix: given_prefix
                .or_else(earlier_prefix)
                .unwrap_or_else(|| "CADD".to_owned()),
            title: options.text("TITLE")?.map(str::to_owned),
            date: options.date(host)?,
            scale: options.parsed("SCALE", message!("a number above zero"), |text| {
                number(text).filter(|&scale| scale > 0.0)
            })?,
            origin: options.parsed(
                "ORIGIN",
                message!("two numbers with a comma between"),
                origin,
            )?,
            height_unit: options.choice("Z_UNIT")?,
            is_geographic: false,
        })
    }
}

fn prefix(text: &str) -> Option<String> {
    let is_valid = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_valid.then(|| text.to_ascii_uppercase())
}

fn number(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

fn origin(text: &str) -> Option<[f64; 2]> {
    let (x, y) = text.split_once(',')?;
    Some([number(x)?, number(y)?])
}
