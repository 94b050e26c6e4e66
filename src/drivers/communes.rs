//! The communes at a path.

use super::{Driver, Request};
use crate::dataset::Host;
use crate::diag::{Error, ErrorKind, Result, message};
use crate::edigeo::{self, Commune};

pub(crate) fn communes(request: &Request, host: &dyn Host) -> Result<Vec<Commune>> {
    let path = &request.path;
    if host.files().stat(path).is_none() {
        let text = message!("{path} does not exist", path = path.display());
        return Err(Error::new(ErrorKind::Io, text).in_file(path));
    }
    let Some(target) = Driver::EDIGEO.target(path, host.files()) else {
        return Ok(Vec::new());
    };
    let options = Driver::EDIGEO.open_options(request, host)?;
    edigeo::communes(&target, &options, host)
}
