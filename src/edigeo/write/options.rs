//! The creation options of `EDIGEO_PCI`.

use std::path::PathBuf;

use crate::dataset::{Host, Options};
use crate::diag::Result;
use crate::edigeo::ids::Department;
use crate::model::Date;
use crate::storage::archive::has_archive_name;
use crate::storage::file_name;

#[derive(Clone, Debug)]
pub(crate) struct WriteOptions {
    pub date: Date,
    pub department: Option<String>,
    pub author: Option<String>,
    pub recipient: Option<String>,
    pub scale: Option<u32>,
    pub is_archived: bool,
}

impl WriteOptions {
    pub(crate) fn parse(options: &Options, earlier: &[PathBuf], host: &dyn Host) -> Result<Self> {
        let was_archived = earlier
            .iter()
            .any(|path| has_archive_name(&file_name(path)));
        Ok(Self {
            date: options.date(host)?,
            department: Department::from_option(options)?.map(|department| department.to_string()),
            author: options.text("AUTHOR")?.map(str::to_owned),
            recipient: options.text("RECIPIENT")?.map(str::to_owned),
            scale: options.number("SCALE")?,
            is_archived: options.boolean("ARCHIVE")?.unwrap_or(was_archived),
        })
    }
}
