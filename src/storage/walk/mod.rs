//! Goes through the folders and archives of a delivery, whatever its format.
//!
//! Each file goes through one function that must return its [`Outcome`], so none can be passed over.
//! [`Listing`] does so for folders, without unpacking anything, and [`Reader`] for one archive at a time.

mod listing;
mod outcome;
mod reader;
#[cfg(test)]
mod tests;

pub(crate) use listing::Listing;
pub(crate) use outcome::{Archive, Input, Outcome, Sieve};
pub(crate) use reader::{Ending, Reader, Receiver};
