//! GDAL as the host of a dataset: its files, its configuration and its coordinate systems.

use std::ptr::{NonNull, null, null_mut};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use gdal_sys::{OGRErr, OSRAxisMappingStrategy};
use libc::c_void;

use super::guard::quietly;
use super::text::{self, c_string};
use super::vsi::Vsi;
use crate::dataset::{Host, Progress, Reprojection};
use crate::diag::{Error, Result, message};
use crate::model::{Crs, Vertex};
use crate::storage::{FileSystem, lock};

pub(crate) struct Gdal {
    /// Options such as credentials that were set for the calling thread alone. Workers need them too.
    thread_options: Vec<(String, String)>,
    last_report: Mutex<Instant>,
}

impl Gdal {
    pub(crate) fn on_this_thread() -> Self {
        // SAFETY: the list is a copy that is ours, and is freed once it is read.
        unsafe {
            let list = gdal_sys::CPLGetThreadLocalConfigOptions();
            let thread_options = text::options(list.cast());
            gdal_sys::CSLDestroy(list);
            Self {
                thread_options,
                last_report: Mutex::new(Instant::now()),
            }
        }
    }
}

impl Host for Gdal {
    fn files(&self) -> &dyn FileSystem {
        &Vsi
    }

    fn config(&self, key: &str) -> Option<String> {
        // SAFETY: the key is a C string, and the value is null or a C string that is copied at once.
        unsafe { text::owned(gdal_sys::CPLGetConfigOption(c_string(key).as_ptr(), null())) }
    }

    fn prepare_memory(&self) {
        super::heap::ask_for_large_pages();
    }

    fn enter_thread(&self) {
        for (key, value) in &self.thread_options {
            // SAFETY: both are C strings, which GDAL copies.
            unsafe {
                gdal_sys::CPLSetThreadLocalConfigOption(
                    c_string(key).as_ptr(),
                    c_string(value).as_ptr(),
                )
            };
        }
    }

    /// GDAL has no progress callback for opening or closing, so `CPL_DEBUG=ON` shows it.
    fn report(&self, progress: Progress) {
        let mut last_report = lock(&self.last_report);
        if last_report.elapsed() < Duration::from_secs(1) && progress.fraction < 1.0 {
            return;
        }
        *last_report = Instant::now();
        let percent = (progress.fraction * 100.0) as u32;
        let line = c_string(format!(
            "{:?}: {percent}%, sheets: {}",
            progress.stage, progress.sheets
        ));
        // SAFETY: the format takes one C string, which outlives the call.
        unsafe { gdal_sys::CPLDebug(c"Arpent".as_ptr(), c"%s".as_ptr(), line.as_ptr()) };
    }

    fn crs(&self, option: &str, definition: &str) -> Result<Crs> {
        let wrong = |cause: &str| {
            Error::bad_option(message!(
                "{option}={definition} is not a CRS that GDAL knows. {cause}",
                option,
                definition,
                cause
            ))
        };
        let system = System::new(definition).map_err(|message| wrong(&message))?;
        Crs::from_epsg_name(definition)
            .or_else(|| system.wkt().map(Crs::Wkt))
            .ok_or_else(|| wrong(""))
    }

    fn definition(&self, crs: &Crs) -> Option<String> {
        System::new(&crs.to_string()).ok()?.wkt()
    }

    fn is_in_metres(&self, crs: &Crs) -> bool {
        // SAFETY: the handle is alive, and the unit's name is not asked for.
        System::new(&crs.to_string()).is_ok_and(|system| unsafe {
            gdal_sys::OSRIsProjected(system.0) != 0
                && gdal_sys::OSRGetLinearUnits(system.0, null_mut()) == 1.0
        })
    }

    fn reprojection(&self, from: &Crs, to: &Crs) -> Result<Box<dyn Reprojection>> {
        let failed = |cause: String| {
            Error::unsuitable(message!(
                "cannot reproject from {from} to {to}: {cause}",
                from,
                to,
                cause
            ))
        };
        let source = System::new(&from.to_string()).map_err(failed)?;
        let target = System::new(&to.to_string()).map_err(failed)?;
        // SAFETY: both systems are alive, and the transformation keeps its own copies.
        let (handle, message) =
            quietly(|| unsafe { gdal_sys::OCTNewCoordinateTransformation(source.0, target.0) });
        Ok(Box::new(Transformation(
            NonNull::new(handle).ok_or_else(|| failed(message))?,
        )))
    }
}

struct System(gdal_sys::OGRSpatialReferenceH);

impl System {
    fn new(definition: &str) -> std::result::Result<Self, String> {
        // SAFETY: the new handle is owned by `system`, and the definition is a C string.
        let (system, message) = quietly(|| unsafe {
            let system = Self(gdal_sys::OSRNewSpatialReference(null()));
            gdal_sys::OSRSetAxisMappingStrategy(
                system.0,
                OSRAxisMappingStrategy::OAMS_TRADITIONAL_GIS_ORDER,
            );
            (gdal_sys::OSRSetFromUserInput(system.0, c_string(definition).as_ptr())
                == OGRErr::OGRERR_NONE)
                .then_some(system)
        });
        system.ok_or(message)
    }

    fn wkt(&self) -> Option<String> {
        let mut wkt = null_mut();
        let options = [c"FORMAT=WKT2".as_ptr(), null()];
        // SAFETY: the handle is alive and the options end in a null. The text is ours, and is freed once copied.
        unsafe {
            gdal_sys::OSRExportToWktEx(self.0, &mut wkt, options.as_ptr());
            let copy = text::owned(wkt);
            gdal_sys::VSIFree(wkt.cast());
            copy.filter(|wkt| !wkt.is_empty())
        }
    }
}

impl Drop for System {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is not used again.
        unsafe { gdal_sys::OSRRelease(self.0) };
    }
}

struct Transformation(NonNull<c_void>);

// SAFETY: GDAL lets a transformation move between threads, as long as one uses it at a time.
unsafe impl Send for Transformation {}

impl Reprojection for Transformation {
    fn apply(&mut self, vertices: &mut [Vertex]) -> bool {
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
            vertices.iter().map(|vertex| (vertex.x, vertex.y)).unzip();
        let Ok(count) = vertices.len().try_into() else {
            return false;
        };
        // SAFETY: the handle is alive, and both lists hold `count` numbers.
        let (status, _) = quietly(|| unsafe {
            gdal_sys::OCTTransform(
                self.0.as_ptr(),
                count,
                xs.as_mut_ptr(),
                ys.as_mut_ptr(),
                null_mut(),
            )
        });
        vertices
            .iter_mut()
            .zip(xs.into_iter().zip(ys))
            .for_each(|(vertex, moved)| (vertex.x, vertex.y) = moved);
        status != 0 && vertices.iter().all(|vertex| vertex.is_usable())
    }
}

impl Drop for Transformation {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is not used again.
        unsafe { gdal_sys::OCTDestroyCoordinateTransformation(self.0.as_ptr()) };
    }
}
