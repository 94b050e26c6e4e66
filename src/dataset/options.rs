//! Options as they were given. Each format reads them once, into a struct of its own.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::Host;
use super::manifest::{LIMITS, OptionKind, OptionSpec};
use crate::diag::{Error, ErrorKind, Limits, Message, Result, message};
use crate::model::Date;

/// An enum whose variants are the words that an option takes.
pub(crate) trait Choice: Copy + 'static {
    const ALL: &[Self];

    fn word(self) -> &'static str;

    fn named(word: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|choice| choice.word() == word)
    }
}

/// Declares a [`Choice`].
macro_rules! choice {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $crate::dataset::Choice for $name {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };
}
pub(crate) use choice;

/// A driver's options: as given, else from the configuration, else the manifest's defaults.
///
/// Each value has been checked against its type. Asking for an option that the manifest lacks is an error,
/// so a misspelt name cannot pass for an option that was not set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Options(BTreeMap<&'static str, Option<String>>);

impl Options {
    /// `configured` gives the value of an option that was not given.
    pub(crate) fn resolve(
        specs: &[OptionSpec],
        given: &[(String, String)],
        configured: impl Fn(&str) -> Option<String>,
    ) -> Result<Self> {
        let mut values = BTreeMap::new();
        for spec in specs {
            // GDAL passes `@NAME` for an option that other drivers need not know.
            let is_this = |name: &str| name.trim_start_matches('@').eq_ignore_ascii_case(spec.name);
            let stated = match given.iter().find(|(name, _)| is_this(name)) {
                Some((_, value)) => Some(value.clone()),
                None => configured(spec.name),
            };
            let stated = stated
                .as_deref()
                .map(str::trim)
                .filter(|value| !value.is_empty());
            let value = stated.or(spec.default).map(|value| canonical(spec, value));
            values.insert(spec.name, value.transpose()?);
        }
        Ok(Self(values))
    }

    /// Adds configuration options, unchecked, under their own names.
    pub(crate) fn with_configuration(mut self, keys: &[&'static str], host: &dyn Host) -> Self {
        self.0
            .extend(keys.iter().map(|&key| (key, host.config(key))));
        self
    }

    pub(crate) fn text(&self, name: &str) -> Result<Option<&str>> {
        self.0.get(name).map(Option::as_deref).ok_or_else(|| {
            Error::new(
                ErrorKind::Internal,
                message!("the driver has no option {name}", name),
            )
        })
    }

    /// What `parse` makes of the value. `expected` completes "use …" where it makes nothing.
    pub(crate) fn parsed<T>(
        &self,
        name: &str,
        expected: Message,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(value) = self.text(name)? else {
            return Ok(None);
        };
        parse(value)
            .map(Some)
            .ok_or_else(|| invalid(name, value, expected))
    }

    pub(crate) fn choice<T: Choice>(&self, name: &str) -> Result<Option<T>> {
        let words: Vec<_> = T::ALL.iter().map(|choice| choice.word()).collect();
        self.parsed(name, one_of(&words), T::named)
    }

    pub(crate) fn boolean(&self, name: &str) -> Result<Option<bool>> {
        self.parsed(name, one_of(&["YES", "NO"]), boolean)
    }

    /// False where it is not set.
    pub(crate) fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.boolean(name)?.unwrap_or(false))
    }

    pub(crate) fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.parsed(name, message!("a smaller number"), |value| {
            value.parse().ok()
        })
    }

    /// The day that output is dated: `DATE`, else that of `SOURCE_DATE_EPOCH`, else today.
    pub(crate) fn date(&self, host: &dyn Host) -> Result<Date> {
        let given = self.parsed("DATE", message!("a day such as 2026-01-31"), Date::parse)?;
        let reproducible =
            || Date::from_unix(host.config("SOURCE_DATE_EPOCH")?.trim().parse().ok()?);
        Ok(given.or_else(reproducible).unwrap_or_else(Date::today))
    }

    pub(crate) fn limits(&self) -> Result<Limits> {
        /// Places in a file are 32-bit offsets, and UTF-16 can grow by half when it is decoded.
        const MAX_MEGABYTES: usize = 2048;
        let limit = |name| Ok(self.number(name)?.unwrap_or(usize::MAX));
        Ok(Limits {
            unpacked_bytes: (limit("MAX_UNPACKED_MB")?.min(MAX_MEGABYTES) as u64) << 20,
            archive_depth: limit("MAX_ARCHIVE_DEPTH")?,
            members: limit("MAX_MEMBERS")?,
            vertices: limit("MAX_VERTICES")?,
            composite_depth: limit("MAX_COMPOSITE_DEPTH")?,
            format_repeat: limit("MAX_FORMAT_REPEAT")?,
            findings: limit("MAX_FINDINGS")?,
        })
    }

    pub(crate) fn default_limits() -> Limits {
        let defaults = Self::resolve(LIMITS, &[], |_| None);
        defaults
            .and_then(|options| options.limits())
            .expect("the manifest's own limits are valid")
    }
}

/// Reads a boolean as GDAL does, but refuses what is neither.
pub(crate) fn boolean(value: &str) -> Option<bool> {
    match value.to_ascii_uppercase().as_str() {
        "YES" | "TRUE" | "ON" | "1" => Some(true),
        "NO" | "FALSE" | "OFF" | "0" => Some(false),
        _ => None,
    }
}

fn one_of(words: &[&str]) -> Message {
    let words = words.iter().map(Message::verbatim);
    let list = words.reduce(|one, other| message!("{one} or {other}", one, other));
    list.unwrap_or_else(|| Message::verbatim(""))
}

fn invalid(name: &str, value: &str, expected: Message) -> Error {
    Error::bad_option(message!(
        "{name}={value} is not valid: use {expected}",
        name,
        value,
        expected
    ))
}

/// The value as the manifest spells it, so that equal options compare equal.
fn canonical(spec: &OptionSpec, value: &str) -> Result<String> {
    let refuse = |expected| invalid(spec.name, value, expected);
    let spelling = match spec.kind {
        OptionKind::Boolean => match boolean(value) {
            Some(true) => "YES",
            Some(false) => "NO",
            None => return Err(refuse(one_of(&["YES", "NO"]))),
        },
        OptionKind::Choice => {
            let known = spec
                .values
                .iter()
                .find(|known| known.eq_ignore_ascii_case(value));
            known.ok_or_else(|| refuse(one_of(spec.values)))?
        }
        OptionKind::Integer if value.parse::<u64>().is_err() => {
            return Err(refuse(message!("a whole number")));
        }
        OptionKind::Real if !value.parse().is_ok_and(f64::is_finite) => {
            return Err(refuse(message!("a number")));
        }
        OptionKind::Integer | OptionKind::Real | OptionKind::Text => value,
    };
    Ok(spelling.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits_with(name: &str, value: &str) -> Result<Options> {
        Options::resolve(LIMITS, &[(name.to_owned(), value.to_owned())], |_| {
            Some("7".to_owned())
        })
    }

    #[test]
    fn a_given_option_wins_over_the_configuration() {
        let limits = limits_with("@max_members", " 12 ")
            .unwrap()
            .limits()
            .unwrap();
        assert_eq!((limits.members, limits.vertices), (12, 7));
    }

    #[test]
    fn a_wrong_value_and_a_misspelt_name_are_errors() {
        let error = limits_with("MAX_MEMBERS", "-1").unwrap_err();
        assert_eq!(
            error.to_string(),
            "MAX_MEMBERS=-1 is not valid: use a whole number"
        );
        let error = limits_with("MAX_MEMBERS", "1")
            .unwrap()
            .flag("MAX_MEMBER")
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
    }
}
