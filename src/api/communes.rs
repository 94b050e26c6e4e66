use std::path::Path;

use super::OpenOptions;
use crate::diag::Result;
use crate::drivers;
use crate::edigeo::Commune;

impl OpenOptions {
    /// The communes of a delivery of EDIGÉO lots, by code. Anything else has none.
    ///
    /// Where files are named after their sheets, as published ones are, only one sheet of each commune is read.
    ///
    /// ```
    /// let communes = arpent::OpenOptions::new().communes("samples/edigeo-99123000AB01.tar.bz2")?;
    /// assert_eq!(communes[0].code(), "99123");
    /// assert_eq!(communes[0].sheet_count(), 1);
    /// # Ok::<(), arpent::Error>(())
    /// ```
    pub fn communes(&self, path: impl AsRef<Path>) -> Result<Vec<Commune>> {
        let request = self.request(path.as_ref());
        self.monitor.run(|host| drivers::communes(&request, host))
    }
}
