//! The long jobs, and their errors.

use std::path::PathBuf;

use arpent::{ErrorKind, Finding, Format, Language, OpenOptions, Warning, WriteOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::dataset::{Dataset, Layer};
use crate::watch;

/// The names and values of a driver's options.
type Settings = Vec<(String, String)>;
/// The arguments of `arpent.Finding`, for each finding.
type Records<'py> = Vec<Bound<'py, PyDict>>;

/// How to read, in which language to answer, and whom to tell of progress.
#[pyclass(frozen, module = "arpent._core")]
pub(crate) struct Job {
    options: OpenOptions,
    language: Language,
    listener: Option<Py<PyAny>>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        py: Python<'_>,
        settings: Settings,
        is_french: bool,
        listener: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let language = if is_french {
            Language::French
        } else {
            Language::English
        };
        let mut options = OpenOptions::new();
        for (name, value) in &settings {
            options = options
                .set(name, value)
                .map_err(|error| exception(py, &error, language))?;
        }
        Ok(Self {
            options,
            language,
            listener,
        })
    }

    fn open(&self, py: Python<'_>, path: PathBuf) -> PyResult<Dataset> {
        let inner = self.run(py, |options| options.open(path))?;
        let warnings = self.sentences(inner.warnings());
        Ok(Dataset { inner, warnings })
    }

    fn check<'py>(&self, py: Python<'py>, path: PathBuf) -> PyResult<Records<'py>> {
        let report = self.run(py, |options| options.check(path))?;
        self.records(py, report.findings())
    }

    /// Returns the layer of changes, the findings, and whether the plans are the same.
    fn diff<'py>(
        &self,
        py: Python<'py>,
        old: PathBuf,
        new: PathBuf,
    ) -> PyResult<(Layer, Records<'py>, bool)> {
        let changes = self.run(py, |options| options.diff(old, new))?;
        let findings = self.records(py, changes.findings())?;
        Ok((Layer(changes.layer()), findings, changes.is_same()))
    }

    /// Returns the warnings.
    fn convert(
        &self,
        py: Python<'_>,
        source: PathBuf,
        destination: PathBuf,
        to: &str,
        settings: Settings,
        overwrites: bool,
    ) -> PyResult<Vec<String>> {
        let format = match to {
            "edigeo" => Format::Edigeo,
            "sdts" => Format::Sdts,
            _ => Format::GeoPackage,
        };
        let written = self.run(py, move |options| {
            let mut output = WriteOptions::new(format).overwrite(overwrites);
            for (name, value) in &settings {
                output = output.set(name, value)?;
            }
            options.convert(source, destination, &output)
        })?;
        Ok(self.sentences(written.warnings()))
    }
}

impl Job {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(OpenOptions) -> arpent::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let options = self.options.clone();
        let outcome = watch::run(py, self.listener.as_ref(), |monitor| {
            job(options.monitor(monitor))
        })?;
        outcome.map_err(|error| exception(py, &error, self.language))
    }

    fn sentences(&self, warnings: impl Iterator<Item = Warning>) -> Vec<String> {
        warnings.map(|it| it.message(self.language)).collect()
    }

    fn records<'py>(&self, py: Python<'py>, findings: &[Finding]) -> PyResult<Records<'py>> {
        findings.iter().map(|it| self.fields(py, it)).collect()
    }

    fn fields<'py>(&self, py: Python<'py>, finding: &Finding) -> PyResult<Bound<'py, PyDict>> {
        let fields = PyDict::new(py);
        fields.set_item("code", finding.code().id())?;
        fields.set_item("severity", finding.severity().name())?;
        fields.set_item("message", finding.message(self.language))?;
        fields.set_item("file", finding.file())?;
        fields.set_item("line", finding.line())?;
        fields.set_item("feuille", finding.sheet())?;
        fields.set_item("uid", finding.uid())?;
        fields.set_item("x", finding.point().map(|point| point.x()))?;
        fields.set_item("y", finding.point().map(|point| point.y()))?;
        Ok(fields)
    }
}

/// An instance of the class in `arpent._errors` that matches the kind.
fn exception(py: Python<'_>, error: &arpent::Error, language: Language) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Io => "FileError",
        ErrorKind::Damaged => "DamagedError",
        ErrorKind::BadOption => "OptionError",
        ErrorKind::Unsuitable => "UnsuitableError",
        _ => "Error",
    };
    let file = error.file().map(|file| file.as_os_str());
    let arguments = (error.message(language), file, error.line());
    let instance = py
        .import("arpent._errors")
        .and_then(|module| module.call_method1(class, arguments));
    match instance {
        Ok(instance) => PyErr::from_value(instance),
        Err(failure) => failure,
    }
}
