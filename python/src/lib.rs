//! `arpent._core`: Arpent's public API in plain Python values. The `arpent` package gives it its shape.

mod dataset;
mod job;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::dataset::{Dataset, Layer};
    #[pymodule_export]
    use crate::job::Job;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
