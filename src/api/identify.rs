use std::path::Path;

use super::{Format, Monitor};
use crate::drivers;

/// Whether a path looks like a delivery of EDIGÉO lots or an SDTS transfer, without reading it.
///
/// The search is short, so [`open`](crate::open) may find a lot that lies deep among other files.
///
/// ```
/// use arpent::{Format, identify};
///
/// assert_eq!(identify("samples/edigeo-99123000AB01.tar.bz2"), Some(Format::Edigeo));
/// assert_eq!(identify("Cargo.toml"), None);
/// ```
pub fn identify(path: impl AsRef<Path>) -> Option<Format> {
    let found = Monitor::new().run(|host| Ok(drivers::identify(path.as_ref(), host.files())));
    found.ok()?.map(Format::of)
}
