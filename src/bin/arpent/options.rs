//! The drivers' options on the command line.

use arpent::{OpenOptions, Result};

#[derive(Clone)]
pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) value: String,
}

pub(crate) fn setting(text: &str) -> std::result::Result<Setting, &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok(Setting {
        name: name.to_owned(),
        value: value.to_owned(),
    })
}

#[derive(clap::Args)]
pub(crate) struct OpenArguments {
    /// An open option of the driver, such as DEPARTEMENT=25
    #[arg(long = "oo", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<Setting>,
}

impl OpenArguments {
    pub(crate) fn options(&self) -> Result<OpenOptions> {
        // As in GDAL, the first of two values for one option wins.
        let mut last_first = self.settings.iter().rev();
        last_first.try_fold(OpenOptions::new(), |options, setting| {
            options.set(&setting.name, &setting.value)
        })
    }
}
