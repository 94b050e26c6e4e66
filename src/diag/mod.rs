//! What went wrong and where: errors that stop a job, findings that do not, and the limits behind both.

mod codes;
mod error;
mod finding;
mod limits;

pub use codes::Code;
pub use error::{Error, ErrorKind, Result};
pub use finding::{Finding, Findings, Severity, printable};
pub use limits::Limits;
