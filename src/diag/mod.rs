//! What went wrong and where: errors that stop a job, findings that do not, and the limits behind both.

mod codes;
mod error;
mod finding;
mod language;
mod limits;
mod message;

pub use codes::Code;
pub use error::{Error, ErrorKind, Result};
pub(crate) use finding::Findings;
pub use finding::{Finding, Severity};
pub use language::Language;
pub(crate) use limits::Limits;
pub(crate) use message::{Argument, Decimal, Message, message, printable};
