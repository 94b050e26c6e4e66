//! The creation options of `EDIGEO_PCI`.

use std::path::PathBuf;

use crate::dataset::{Host, Options};
use crate::diag::{Error, Result, message};
use crate::edigeo::ids::Department;
use crate::edigeo::record::writer::encode;
use crate::model::Date;
use crate::storage::archive::has_archive_name;
use crate::storage::file_name;

/// The THF's comment, by which a lot is known to be this writer's, and so safe to replace.
pub(super) const SIGNATURE: &str = "Echange produit par Arpent";
/// A coordinate of seven digits has no room for more.
const MAX_DECIMALS: u8 = 8;

#[derive(Clone, Debug)]
pub(crate) struct WriteOptions {
    pub date: Date,
    pub department: Option<Department>,
    pub author: String,
    pub recipient: String,
    /// Of a sheet whose outline is derived.
    pub scale: u32,
    pub decimals: Option<u8>,
    pub is_archived: bool,
}

impl WriteOptions {
    pub(crate) fn new(date: Date) -> Self {
        Self {
            date,
            department: None,
            author: "Arpent".to_owned(),
            recipient: "DGFiP".to_owned(),
            scale: 1000,
            decimals: None,
            is_archived: false,
        }
    }

    pub(crate) fn parse(options: &Options, earlier: &[PathBuf], host: &dyn Host) -> Result<Self> {
        let usual = Self::new(options.date(host)?);
        let was_archived = earlier
            .iter()
            .any(|path| has_archive_name(&file_name(path)));
        let decimals = options.parsed(
            "DECIMALS",
            message!("a number of decimals from 0 to {max}", max = MAX_DECIMALS),
            |text| text.parse().ok().filter(|&count| count <= MAX_DECIMALS),
        )?;
        Ok(Self {
            date: usual.date,
            department: Department::from_option(options)?,
            author: party(options, "AUTHOR")?.unwrap_or(usual.author),
            recipient: party(options, "RECIPIENT")?.unwrap_or(usual.recipient),
            scale: options.number("SCALE")?.unwrap_or(usual.scale),
            decimals,
            is_archived: options.boolean("ARCHIVE")?.unwrap_or(was_archived),
        })
    }
}

/// The name of the sender or the recipient, which a record must be able to hold.
fn party(options: &Options, option: &str) -> Result<Option<String>> {
    let Some(name) = options.text(option)? else {
        return Ok(None);
    };
    match encode(name) {
        Ok(_) => Ok(Some(name.to_owned())),
        Err(character) => Err(Error::bad_option(message!(
            "{option} has the character '{character}', which is outside Latin-1's text",
            option,
            character
        ))),
    }
}
