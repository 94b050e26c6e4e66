use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Dataset, Format, Monitor, OpenOptions, Warning};
use crate::dataset::{self, Host, findings};
use crate::diag::{Error, Message, Result, Severity, message};
use crate::drivers::{Creation, Request};
use crate::model::Date;
use crate::storage::refuse_forbidden_name;
use crate::{geopackage, qgis};

const DATE: &str = "DATE";

/// How to write. See [`Dataset::write`].
#[derive(Clone, Debug)]
pub struct WriteOptions {
    format: Format,
    options: Vec<(String, String)>,
    overwrites: bool,
    pub(super) monitor: Option<Monitor>,
}

impl WriteOptions {
    /// The defaults of a format.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            options: Vec::new(),
            overwrites: false,
            monitor: None,
        }
    }

    /// Whether earlier output may be replaced. A folder that holds anything else never is.
    pub fn overwrite(mut self, overwrites: bool) -> Self {
        self.overwrites = overwrites;
        self
    }

    /// The day that the output is dated. By default that of `SOURCE_DATE_EPOCH`, else today.
    pub fn date(self, date: jiff::civil::Date) -> Self {
        self.with(DATE, &date.to_string())
    }

    /// Sets any creation option by its name on the driver's page, in any case. GeoPackage only has `DATE`.
    pub fn set(self, name: &str, value: &str) -> Result<Self> {
        let known: Vec<&str> = match self.format.driver() {
            Some(driver) => driver
                .manifest()
                .creation_options
                .iter()
                .map(|option| option.name)
                .collect(),
            None => vec![DATE],
        };
        match known.iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(known) => Ok(self.with(known, value)),
            None => Err(Error::bad_option(message!(
                "{format} has no creation option {name}",
                format = self.format.name(),
                name
            ))),
        }
    }

    /// Reports progress to the monitor, and obeys it.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = Some(monitor.clone());
        self
    }

    fn with(mut self, name: &str, value: &str) -> Self {
        self.options.insert(0, (name.to_owned(), value.to_owned()));
        self
    }

    /// Checks all that can be checked without the data.
    pub(super) fn prepare(&self, path: &Path, host: &dyn Host) -> Result<Prepared> {
        refuse_forbidden_name(path)?;
        if path.exists() && !self.overwrites {
            return Err(Error::io(
                path,
                message!("it exists already; allow overwriting, or choose another name"),
            ));
        }
        let Some(driver) = self.format.driver() else {
            let date = self.given_date()?;
            geopackage::check_destination(path)?;
            return Ok(Prepared::GeoPackage {
                path: path.to_owned(),
                date,
            });
        };
        let request = Request {
            path: path.to_owned(),
            options: self.options.clone(),
            is_forced: true,
        };
        Creation::new(driver, &request, host).map(Prepared::Folder)
    }

    fn given_date(&self) -> Result<Option<Date>> {
        let Some((_, text)) = self.options.iter().find(|(name, _)| name == DATE) else {
            return Ok(None);
        };
        match Date::parse(text) {
            None => Err(Error::bad_option(message!(
                "DATE={text} is not a day such as 2026-01-31",
                text
            ))),
            date => Ok(date),
        }
    }
}

/// A write whose options and destination have been checked.
pub(super) enum Prepared {
    Folder(Creation),
    GeoPackage { path: PathBuf, date: Option<Date> },
}

impl Prepared {
    /// Returns the warnings.
    pub(super) fn write(
        &self,
        dataset: &dataset::Dataset,
        host: &dyn Host,
    ) -> Result<Vec<Message>> {
        match self {
            Self::Folder(creation) => creation.write(dataset, host),
            Self::GeoPackage { path, date } => {
                geopackage::write(dataset, &qgis::default_styles(dataset), *date, path, host)
            }
        }
    }
}

/// What a write has to say. Its counts are those of the source; a QGIS project only counts layers.
#[derive(Clone, Debug, Default)]
pub struct Written {
    sheet_count: usize,
    layer_count: usize,
    object_count: u64,
    finding_counts: BTreeMap<String, u64>,
    warnings: Vec<Message>,
}

impl Written {
    pub(super) fn new(dataset: &dataset::Dataset, warnings: Vec<Message>) -> Result<Self> {
        let sheets = dataset
            .metadata
            .iter()
            .find(|(key, _)| key == "SHEET_COUNT");
        let mut written = Self {
            sheet_count: sheets
                .and_then(|(_, count)| count.parse().ok())
                .unwrap_or(0),
            layer_count: dataset.layers.len(),
            warnings,
            ..Self::default()
        };
        for layer in &dataset.layers {
            if findings::is_layer(&layer.schema) {
                written.count_findings(layer)?;
            } else if layer.schema.geometry.is_some() {
                written.object_count += layer.len;
            }
        }
        Ok(written)
    }

    fn count_findings(&mut self, layer: &dataset::Layer) -> Result<()> {
        let column = layer.schema.position("SEVERITY");
        for part in 0..layer.part_count() {
            let rows = layer.batch(part)?;
            for row in 0..rows.len() {
                let severity = rows.get_optional(row, column).to_string();
                *self.finding_counts.entry(severity).or_default() += 1;
            }
        }
        Ok(())
    }

    /// The number of cadastral sheets, or 0 for other data.
    pub fn sheet_count(&self) -> usize {
        self.sheet_count
    }

    /// The number of layers and link tables.
    pub fn layer_count(&self) -> usize {
        self.layer_count
    }

    /// The number of features in layers that have geometry, apart from `FINDINGS`.
    pub fn object_count(&self) -> u64 {
        self.object_count
    }

    /// The number of rows of `FINDINGS` that have this severity.
    pub fn finding_count(&self, severity: Severity) -> u64 {
        self.finding_counts
            .get(severity.name())
            .copied()
            .unwrap_or(0)
    }

    /// What was added, corrected or doubted.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning> {
        self.warnings.iter().cloned().map(Warning)
    }
}

impl Dataset {
    /// Writes every layer. The output appears whole or not at all.
    ///
    /// ```
    /// use arpent::{Format, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let out = folder.path().join("transfer");
    /// let plan = arpent::open("samples/edigeo-99123000AB01.tar.bz2")?;
    /// plan.write(&out, &WriteOptions::new(Format::Sdts))?;
    /// assert_eq!(arpent::open(&out)?.layer("PARCELLE").unwrap().len(), 33);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Written> {
        options.monitor.clone().unwrap_or_default().run(|host| {
            let warnings = options
                .prepare(path.as_ref(), host)?
                .write(&self.inner, host)?;
            Written::new(&self.inner, warnings)
        })
    }
}

impl OpenOptions {
    /// Writes a QGIS project, ending in `.qgs`, that draws a delivery or a GeoPackage like the printed plan.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let project = folder.path().join("village.qgs");
    /// arpent::OpenOptions::new().write_qgis_project("samples/edigeo-99123000AB01.tar.bz2", &project)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_qgis_project(
        &self,
        data: impl AsRef<Path>,
        project: impl AsRef<Path>,
    ) -> Result<Written> {
        let request = self.request(data.as_ref());
        let project = self
            .monitor
            .run(|host| qgis::write_project(&request, project.as_ref(), host))?;
        Ok(Written {
            layer_count: project.layer_count,
            warnings: project.warnings,
            ..Written::default()
        })
    }
}
