//! What was read.

use arpent::arrow_array::ffi_stream::FFI_ArrowArrayStream;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

#[pyclass(frozen, module = "arpent._core")]
pub(crate) struct Dataset {
    pub(crate) inner: arpent::Dataset,
    #[pyo3(get)]
    pub(crate) warnings: Vec<String>,
}

#[pymethods]
impl Dataset {
    fn format(&self) -> &'static str {
        self.inner.format().name()
    }

    fn layer_names(&self) -> Vec<String> {
        let layers = self.inner.layers();
        layers.map(|layer| layer.name().to_owned()).collect()
    }

    fn layer(&self, name: &str) -> Option<Layer> {
        self.inner.layer(name).map(Layer)
    }

    fn metadata(&self, key: &str) -> Option<&str> {
        self.inner.metadata(key)
    }
}

#[pyclass(frozen, module = "arpent._core")]
pub(crate) struct Layer(pub(crate) arpent::Layer);

#[pymethods]
impl Layer {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn count(&self) -> u64 {
        self.0.len()
    }

    fn field_names(&self) -> Vec<&str> {
        self.0.fields().map(|field| field.name()).collect()
    }

    fn has_geometry(&self) -> bool {
        self.0.has_geometry()
    }

    fn crs(&self) -> Option<String> {
        self.0.crs()
    }

    fn bounds(&self) -> Option<(f64, f64, f64, f64)> {
        let extent = self.0.extent()?;
        let min = extent.min();
        let max = extent.max();
        Some((min.x, min.y, max.x, max.y))
    }

    /// The consumer moves the stream out of the capsule. If none does, dropping the capsule releases it.
    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let stream = FFI_ArrowArrayStream::new(Box::new(self.0.arrow()));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}
