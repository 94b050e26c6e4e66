//! Reads two plans alike and compares them: for `arpent diff`, and for the open option `SINCE`.

use std::path::{Path, PathBuf};

use super::portion::Portion;
use super::{Driver, Request};
use crate::dataset::atlas::Atlas;
use crate::dataset::{Checked, Dataset, Delivery, Host, Options, Stamp};
use crate::diag::{Error, ErrorKind, Result, message};
use crate::edigeo::changes::{self, Comparison};
use crate::edigeo::ids::SheetPrefix;
use crate::geopackage;

const SINCE: &str = "SINCE";

/// The request names the later plan.
pub(crate) fn compare(earlier: &Path, request: &Request, host: &dyn Host) -> Result<Comparison> {
    let options = options_of_side(request, &[], host)?;
    let mut stamp = Stamp::default();
    let earlier = Plan::survey(earlier, &options, host, &mut stamp)?;
    let later = Plan::survey(&request.path, &options, host, &mut stamp)?;
    let earlier = earlier.read(&options, &Portion::first_half(host))?;
    let later = later.read(&options, &Portion::second_half(host))?;
    changes::compare(&earlier, &later, &wanted(&options)?, host)
}

/// Makes the delivery give the layer `CHANGES` too, if `SINCE` is set. The earlier plan's files join the stamp.
pub(super) fn since(
    later: Box<dyn Delivery>,
    request: &Request,
    options: &Options,
    host: &dyn Host,
    stamp: &mut Stamp,
) -> Result<Box<dyn Delivery>> {
    // Only one driver has the option.
    let Ok(Some(path)) = options.text(SINCE) else {
        return Ok(later);
    };
    let options = options_of_side(request, &[("CHECK", "NO")], host)?;
    let earlier = Plan::survey(Path::new(path), &options, host, stamp).map_err(about_since)?;
    Ok(Box::new(Since {
        earlier,
        later,
        options,
    }))
}

struct Since {
    earlier: Plan,
    later: Box<dyn Delivery>,
    /// Those of the earlier plan.
    options: Options,
}

impl Delivery for Since {
    fn open(self: Box<Self>, host: &dyn Host) -> Result<Option<Dataset>> {
        let Some(mut dataset) = self.later.open(&Portion::first_half(host))? else {
            return Ok(None);
        };
        if dataset.conventions.leaves_nulls_unset {
            let text = message!("SINCE cannot go with the LEGACY schema; set SCHEMA=PCI");
            return Err(Error::bad_option(text));
        }
        let earlier = self
            .earlier
            .read(&self.options, &Portion::second_half(host));
        let earlier = earlier.map_err(about_since)?;
        let comparison = changes::compare(&earlier, &dataset, &wanted(&self.options)?, host)?;
        comparison.add_to(&mut dataset, host)?;
        Ok(Some(dataset))
    }

    fn check(self: Box<Self>, host: &dyn Host, atlas: &Atlas) -> Result<Checked> {
        self.later.check(host, atlas)
    }
}

/// One side, found and not yet read.
struct Plan {
    path: PathBuf,
    /// `None` for a GeoPackage.
    delivery: Option<Box<dyn Delivery>>,
}

impl Plan {
    fn survey(path: &Path, options: &Options, host: &dyn Host, stamp: &mut Stamp) -> Result<Self> {
        let files = host.files();
        let mut delivery = None;
        if geopackage::is_geopackage(path, host) {
            // What QGIS has saved stays in the log for as long as the file is open there.
            let real_path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let mut log = real_path.clone().into_os_string();
            log.push("-wal");
            for file in [real_path, log.into()] {
                stamp.add(&file, files.stat(&file));
            }
        } else if let Some(target) = Driver::EDIGEO.target(path, files) {
            delivery = Some(Driver::EDIGEO.survey(&target, options, host, stamp)?);
        } else if files.stat(path).is_some() {
            return Err(no_plan(path));
        } else {
            let text = message!("{path} does not exist", path = path.display());
            return Err(Error::new(ErrorKind::Io, text).in_file(path));
        }
        Ok(Self {
            path: path.to_owned(),
            delivery,
        })
    }

    fn read(self, options: &Options, host: &dyn Host) -> Result<Dataset> {
        const TARGET_CRS: &str = "TARGET_CRS";
        let mut dataset = match self.delivery {
            Some(delivery) => delivery.open(host)?.unwrap_or_default(),
            None => geopackage::read(&self.path, host)?,
        };
        if !changes::is_plan(&dataset) {
            return Err(no_plan(&self.path));
        }
        if let Some(definition) = options.text(TARGET_CRS)? {
            dataset.reproject(&host.crs(TARGET_CRS, definition)?, host)?;
        }
        Ok(dataset)
    }
}

/// The caller's, but for those that would make it something else than one plan in the PCI schema.
fn options_of_side(request: &Request, more: &[(&str, &str)], host: &dyn Host) -> Result<Options> {
    let mut request = request.clone();
    for (name, value) in [(SINCE, ""), ("SCHEMA", "PCI")].iter().chain(more) {
        request
            .options
            .insert(0, ((*name).to_owned(), (*value).to_owned()));
    }
    Driver::EDIGEO.open_options(&request, host)
}

fn wanted(options: &Options) -> Result<Vec<SheetPrefix>> {
    let expected = message!("INSEE codes or beginnings of sheet ids, such as 01053,25354000AB");
    let prefixes = options.parsed("COMMUNES", expected, SheetPrefix::parse_list)?;
    Ok(prefixes.unwrap_or_default())
}

fn no_plan(path: &Path) -> Error {
    let text = message!(
        "{path} cannot be compared: it is neither a delivery of EDIGÉO lots nor a GeoPackage made from one in the PCI schema",
        path = path.display()
    );
    Error::unsuitable(text).in_file(path)
}

fn about_since(error: Error) -> Error {
    error.reworded(|cause| message!("in the earlier plan, which SINCE names: {cause}", cause))
}
