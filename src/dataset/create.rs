//! From layers to a folder, which may only take the place of one that Arpent wrote.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::{Driver, Host, Options, Request, findings};
use crate::diag::{Error, Result};
use crate::model::{Contents, Date};
use crate::storage::archive::{self, has_archive_name};
use crate::storage::{FileSystem, file_name, is_virtual, output};
use crate::{edigeo, sdts};

/// More than any catalog or THF of Arpent's takes.
const ENTRY_BYTES: u64 = 4 << 20;

/// What is in the folder already.
#[derive(Default)]
struct Earlier {
    /// Folders come after their files, and an entry file before the files that it names.
    paths: Vec<PathBuf>,
    prefix: Option<String>,
    is_archived: bool,
}

/// A write whose options and destination have been checked.
pub struct Creation {
    driver: Driver,
    folder: PathBuf,
    options: Options,
    date: Date,
}

impl Creation {
    pub fn new(driver: Driver, request: &Request, host: &dyn Host) -> Result<Self> {
        let (folder, name) = (request.path.clone(), file_name(&request.path));
        let is_virtual_archive = is_virtual(&folder) && name.ends_with(".zip");
        if edigeo::is_thf(&name)
            || sdts::is_module(&name)
            || (has_archive_name(&name) && !is_virtual_archive)
        {
            return Err(Error::unsuitable(format!(
                "{}: this driver writes a folder; name one",
                folder.display()
            )));
        }
        let options = Options::for_creating(driver.manifest(), &request.options, host)?;
        let creation = Self {
            driver,
            folder,
            date: date(&options, host)?,
            options,
        };
        let earlier = earlier(driver, &creation.folder, host.files())?;
        match driver {
            Driver::Edigeo => creation.edigeo_options(&earlier).map(drop),
            Driver::Sdts => creation.sdts_options(&earlier, false).map(drop),
        }?;
        Ok(creation)
    }

    /// Returns the warnings.
    pub fn write(
        &self,
        mut contents: Contents,
        is_geographic: bool,
        host: &dyn Host,
    ) -> Result<Vec<String>> {
        contents
            .tables
            .retain(|table| !findings::is_layer(&table.schema));
        let earlier = earlier(self.driver, &self.folder, host.files())?;
        let output = match self.driver {
            Driver::Edigeo => edigeo::write(&contents, &self.edigeo_options(&earlier)?),
            Driver::Sdts => sdts::write(&contents, &self.sdts_options(&earlier, is_geographic)?),
        };
        let output = output.map_err(|error| {
            Error::new(
                error.kind(),
                format!("{} is not written: {error}", self.folder.display()),
            )
        })?;
        output::publish(&self.folder, &output.files, &earlier.paths, host.files())?;
        Ok(output.warnings)
    }

    fn edigeo_options(&self, earlier: &Earlier) -> Result<edigeo::WriteOptions> {
        let text = |name| self.options.text(name).map(str::to_owned);
        Ok(edigeo::WriteOptions {
            date: self.date,
            department: self.options.department()?,
            author: text("AUTHOR"),
            recipient: text("RECIPIENT"),
            scale: self.options.number("SCALE"),
            is_archived: self
                .options
                .text("ARCHIVE")
                .map_or(earlier.is_archived, |flag| flag == "YES"),
        })
    }

    fn sdts_options(&self, earlier: &Earlier, is_geographic: bool) -> Result<sdts::WriteOptions> {
        let options = &self.options;
        let wrong = |name, expected| {
            Error::bad_option(format!(
                "{name}={} is not valid: use {expected}",
                options.text(name).unwrap_or("")
            ))
        };
        let prefix = options
            .text("PREFIX")
            .or(earlier.prefix.as_deref())
            .unwrap_or("CADD")
            .to_ascii_uppercase();
        if prefix.len() != 4 || !prefix.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(wrong("PREFIX", "four letters or digits"));
        } else if options
            .number("SCALE")
            .is_some_and(|scale: f64| scale <= 0.0)
        {
            return Err(wrong("SCALE", "a number above zero"));
        }
        let number = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
        };
        let origin = |text: &str| {
            let pair = text
                .split_once(',')
                .and_then(|(x, y)| Some([number(x)?, number(y)?]));
            pair.ok_or_else(|| wrong("ORIGIN", "two numbers with a comma between"))
        };
        Ok(sdts::WriteOptions {
            prefix,
            title: options.text("TITLE").map(str::to_owned),
            date: self.date,
            scale: options.number("SCALE"),
            origin: options.text("ORIGIN").map(origin).transpose()?,
            height_unit: options.text("Z_UNIT").and_then(sdts::HeightUnit::named),
            is_geographic,
        })
    }
}

fn date(options: &Options, host: &dyn Host) -> Result<Date> {
    let Some(text) = options.text("DATE") else {
        let fixed = host
            .config("SOURCE_DATE_EPOCH")
            .and_then(|seconds| Date::from_unix(seconds.trim().parse().ok()?));
        return Ok(fixed.unwrap_or_else(Date::today));
    };
    Date::parse(text).ok_or_else(|| {
        Error::bad_option(format!(
            "DATE={text} is not valid: use a day such as 2026-01-31"
        ))
    })
}

impl Driver {
    /// Whether the path is a folder that holds this driver's output and nothing else.
    pub fn wrote(self, folder: &Path, host: &dyn Host) -> bool {
        earlier(self, folder, host.files()).is_ok_and(|earlier| !earlier.paths.is_empty())
    }

    pub fn delete(self, folder: &Path, host: &dyn Host) -> Result<()> {
        let mut paths = earlier(self, folder, host.files())?.paths;
        paths.push(folder.to_owned());
        output::remove(&paths, host.files())
    }
}

fn earlier(driver: Driver, folder: &Path, files: &dyn FileSystem) -> Result<Earlier> {
    let refuse = |path: &Path| {
        let driver = driver.manifest().name;
        Error::unsuitable(format!(
            "{} is not output of {driver}, which only replaces or deletes a folder that holds nothing else",
            path.display()
        ))
    };
    let mut earlier = Earlier::default();
    match files.stat(folder) {
        None => return Ok(earlier),
        Some(stat) if !stat.is_folder => return Err(refuse(folder)),
        Some(_) => {}
    }
    if driver == Driver::Sdts {
        let named =
            |bytes: &[u8]| sdts::is_written_by_arpent(bytes).then(|| sdts::files_named_by(bytes));
        earlier.paths =
            own_files(folder, files, sdts::is_catalog, named).map_err(|path| refuse(&path))?;
        earlier.prefix = earlier
            .paths
            .first()
            .and_then(|catalog| file_name(catalog).get(..4).map(str::to_owned));
        return Ok(earlier);
    }
    for path in contents(folder, files).map_err(|path| refuse(&path))? {
        let (name, named) = (file_name(&path), |thf: &[u8]| {
            edigeo::is_written_by_arpent(thf).then(|| edigeo::files_named_by(thf))
        });
        if name.starts_with("edigeo-") && files.stat(&path).is_some_and(|stat| stat.is_folder) {
            earlier.paths.extend(
                own_files(&path, files, edigeo::is_thf, named).map_err(|path| refuse(&path))?,
            );
        } else if name.starts_with("edigeo-") && is_own_archive(&path, files) {
            earlier.is_archived = true;
        } else {
            return Err(refuse(&path));
        }
        earlier.paths.push(path);
    }
    Ok(earlier)
}

/// Fails with the folder itself.
fn contents(folder: &Path, files: &dyn FileSystem) -> std::result::Result<Vec<PathBuf>, PathBuf> {
    let mut names = files.list(folder).map_err(|_| folder.to_owned())?;
    names.retain(|name| !output::is_unfinished(Path::new(name)));
    names.sort();
    Ok(names.iter().map(|name| folder.join(name)).collect())
}

/// The entry file and those that it names. Fails with any other.
fn own_files(
    folder: &Path,
    files: &dyn FileSystem,
    is_entry: fn(&str) -> bool,
    named_by: impl Fn(&[u8]) -> Option<Vec<String>>,
) -> std::result::Result<Vec<PathBuf>, PathBuf> {
    let mut paths = contents(folder, files)?;
    paths.sort_by_key(|path| !is_entry(&file_name(path)));
    let Some((entry, others)) = paths.split_first() else {
        return Ok(paths);
    };
    let bytes = is_entry(&file_name(entry))
        .then(|| files.read(entry, ENTRY_BYTES).ok())
        .flatten();
    let named = bytes
        .and_then(|bytes| named_by(&bytes))
        .ok_or_else(|| entry.clone())?;
    others
        .iter()
        .find(|path| !named.contains(&file_name(path)))
        .cloned()
        .map_or(Ok(paths), Err)
}

fn is_own_archive(path: &Path, files: &dyn FileSystem) -> bool {
    let mut is_own = false;
    let walked = files.open(path).and_then(|mut file| {
        archive::walk(&mut file, &Options::default_limits(), &mut |mut member| {
            is_own = edigeo::is_thf(&member.path)
                && edigeo::is_written_by_arpent(&member.read(ENTRY_BYTES)?);
            Ok(ControlFlow::Break(()))
        })
    });
    walked.is_ok() && is_own
}
