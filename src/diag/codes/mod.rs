//! Every finding code: what it prints as, its name in this crate, its usual severity, and its title.
//!
//! `docs/codes.md` lists them, and a test holds it to these tables.

use std::fmt;

use super::{Language, Severity};

macro_rules! codes {
    ($($id:ident $name:ident $severity:ident $title:literal)*) => {
        impl super::Code {
            $(pub(crate) const $name: Self = Self {
                id: stringify!($id),
                severity: super::Severity::$severity,
                title: $title,
            };)*
        }
    };
}

mod annex2;
mod delivery;
mod diff;
mod files;
mod plan;
mod sdts;

/// A kind of finding. It prints as its id, such as `G019`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    pub(crate) id: &'static str,
    /// The usual severity; a finding may differ where its case is milder or worse.
    pub(crate) severity: Severity,
    title: &'static str,
}

impl Code {
    /// A letter and three digits, which never change their meaning.
    pub fn id(self) -> &'static str {
        self.id
    }

    /// What it means, in a few words.
    pub fn title(self, language: Language) -> &'static str {
        language.translate(self.title)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id)
    }
}
