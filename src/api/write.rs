use std::path::Path;

use super::{Dataset, Format, Monitor, OpenOptions, Warning};
use crate::diag::{Error, Message, Result, message};
use crate::drivers::{Creation, Request};
use crate::qgis;

/// How to write. See [`Dataset::write`].
#[derive(Clone, Debug)]
pub struct WriteOptions {
    format: Format,
    options: Vec<(String, String)>,
    overwrites: bool,
    monitor: Monitor,
}

impl WriteOptions {
    /// The defaults of a format.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            options: Vec::new(),
            overwrites: false,
            monitor: Monitor::new(),
        }
    }

    /// Whether earlier output may be replaced. A folder that holds anything else never is.
    pub fn overwrite(mut self, overwrites: bool) -> Self {
        self.overwrites = overwrites;
        self
    }

    /// The day that the output is dated. By default that of `SOURCE_DATE_EPOCH`, else today.
    pub fn date(self, date: jiff::civil::Date) -> Self {
        self.with("DATE", &date.to_string())
    }

    /// Sets any creation option by its name on the driver's page, in any case.
    pub fn set(self, name: &str, value: &str) -> Result<Self> {
        let known = self.format.driver().manifest().creation_options;
        match known
            .iter()
            .find(|option| option.name.eq_ignore_ascii_case(name))
        {
            Some(option) => Ok(self.with(option.name, value)),
            None => Err(Error::bad_option(message!(
                "{format} has no creation option {name}",
                format = self.format.name(),
                name
            ))),
        }
    }

    /// Reports progress to the monitor, and obeys it.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }

    fn with(mut self, name: &str, value: &str) -> Self {
        self.options.insert(0, (name.to_owned(), value.to_owned()));
        self
    }
}

/// What a write has to say.
#[derive(Clone, Debug)]
pub struct Written {
    layer_count: usize,
    warnings: Vec<Message>,
}

impl Written {
    /// The number of layers in the source.
    pub fn layer_count(&self) -> usize {
        self.layer_count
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
        let path = path.as_ref();
        if path.exists() && !options.overwrites {
            return Err(Error::io(
                path,
                message!("it exists already; allow overwriting, or choose another name"),
            ));
        }
        let request = Request {
            path: path.to_owned(),
            options: options.options.clone(),
            is_forced: true,
        };
        let warnings = options.monitor.run(|host| {
            Creation::new(options.format.driver(), &request, host)?.write(&self.inner, host)
        })?;
        Ok(Written {
            layer_count: self.inner.layers.len(),
            warnings,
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
        })
    }
}
