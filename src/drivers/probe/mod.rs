//! Decides whether a folder or an archive is ours.
//!
//! GDAL asks this of everything it opens, of each driver and several times over. So the search is
//! short, looks for all formats at once, and is remembered for as long as its files are unchanged.

mod other_drivers;
mod search;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::dataset::Target;
use crate::drivers::Driver;
use crate::storage::{FileSystem, lock};
pub(super) use search::Presence;
use search::{Answer, Search};

struct Remembered {
    path: PathBuf,
    is_mounted: bool,
    answer: Answer,
}

static LAST: Mutex<Option<Arc<Remembered>>> = Mutex::new(None);

pub(super) fn presence(driver: Driver, target: &Target, files: &dyn FileSystem) -> Presence {
    let asked = Driver::ALL
        .iter()
        .take_while(|other| other.name() != driver.name())
        .count();
    let last = lock(&LAST).clone();
    if let Some(last) = last
        && last.path == target.path
        && last.is_mounted == target.is_mounted
        && let Some(presence) = last.answer.presence(asked)
        && last.answer.is_current(files)
    {
        return presence;
    }
    let formats = Driver::ALL.map(|driver| driver.0);
    let answer = Search::new(&formats, asked, files).run(target);
    let presence = answer.presence(asked).unwrap_or(Presence::Absent);
    *lock(&LAST) = Some(Arc::new(Remembered {
        path: target.path.clone(),
        is_mounted: target.is_mounted,
        answer,
    }));
    presence
}
