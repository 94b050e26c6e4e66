use std::collections::BTreeMap;

use super::Host;
use super::manifest::{EDIGEO_PCI, Manifest, OptionSpec};
use crate::diag::{Error, Limits, Result};
use crate::edigeo::{Charset, LegacyOptions, is_department};

const LEGACY_OPTIONS: [&str; 5] = [
    "OGR_EDIGEO_CREATE_LABEL_LAYERS",
    "OGR_EDIGEO_FONT_SIZE_FACTOR",
    "OGR_EDIGEO_INCLUDE_FONT_FAMILY",
    "OGR_EDIGEO_RECODE_TO_UTF8",
    "OGR_EDIGEO_SORT_FOR_QGIS",
];

/// A driver's options: as given, else from the configuration, else the manifest's defaults.
///
/// Each value has been checked against its type, and is spelt as in the manifest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options(BTreeMap<&'static str, String>);

impl Options {
    pub fn for_opening(
        manifest: &Manifest,
        given: &[(String, String)],
        host: &dyn Host,
    ) -> Result<Self> {
        let mut options = Self::resolve(manifest.open_options, given, |name| {
            host.config(&format!("{}_{name}", manifest.name))
        })?;
        if manifest.name == EDIGEO_PCI.name {
            // A caller who sets one of these was written for GDAL's own driver.
            for (name, value) in LEGACY_OPTIONS
                .into_iter()
                .filter_map(|name| Some((name, host.config(name)?)))
            {
                options.0.insert(name, value);
                options
                    .0
                    .entry("SCHEMA")
                    .or_insert_with(|| "LEGACY".to_owned());
            }
        }
        Ok(options)
    }

    /// As in GDAL's own driver, anything but a word for no is yes.
    pub fn legacy_flag(&self, name: &str) -> bool {
        self.text(&format!("OGR_EDIGEO_{name}"))
            .and_then(boolean)
            .unwrap_or(true)
    }

    pub fn legacy(&self) -> Option<LegacyOptions> {
        let factor = self
            .number("OGR_EDIGEO_FONT_SIZE_FACTOR")
            .filter(|&factor: &f64| factor > 0.0 && factor < 100.0);
        self.is("SCHEMA", "LEGACY").then(|| LegacyOptions {
            has_label_layers: self.legacy_flag("CREATE_LABEL_LAYERS"),
            font_size_factor: factor.unwrap_or(2.0),
            has_font_family: self.legacy_flag("INCLUDE_FONT_FAMILY"),
        })
    }

    pub fn for_creating(
        manifest: &Manifest,
        given: &[(String, String)],
        host: &dyn Host,
    ) -> Result<Self> {
        Self::resolve(manifest.creation_options, given, |name| {
            host.config(&format!("{}_{name}", manifest.name))
        })
    }

    fn resolve(
        specs: &[OptionSpec],
        given: &[(String, String)],
        config: impl Fn(&str) -> Option<String>,
    ) -> Result<Self> {
        let mut values = BTreeMap::new();
        for spec in specs {
            // GDAL passes `@NAME` for an option that other drivers need not know.
            let given = given
                .iter()
                .find(|(name, _)| name.trim_start_matches('@').eq_ignore_ascii_case(spec.name));
            let value = given
                .map(|(_, value)| value.clone())
                .or_else(|| config(spec.name));
            if let Some(value) = value
                .as_deref()
                .map(str::trim)
                .filter(|value| !value.is_empty())
                .or(spec.default)
            {
                values.insert(spec.name, canonical(spec, value)?);
            }
        }
        Ok(Self(values))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn is(&self, name: &str, value: &str) -> bool {
        self.text(name) == Some(value)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.is(name, "YES")
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.text(name)?.parse().ok()
    }

    pub fn limits(&self) -> Limits {
        /// Places in a file are 32-bit offsets, and UTF-16 can grow by half when it is decoded.
        const MOST_MEGABYTES: usize = 2048;
        let limit = |name| self.number(name).unwrap_or(usize::MAX);
        Limits {
            unpacked_bytes: (limit("MAX_UNPACKED_MB").min(MOST_MEGABYTES) as u64) << 20,
            archive_depth: limit("MAX_ARCHIVE_DEPTH"),
            members: limit("MAX_MEMBERS"),
            vertices: limit("MAX_VERTICES"),
            composite_depth: limit("MAX_COMPOSITE_DEPTH"),
            format_repeat: limit("MAX_FORMAT_REPEAT"),
            findings: limit("MAX_FINDINGS"),
        }
    }

    pub fn default_limits() -> Limits {
        let defaults = EDIGEO_PCI
            .open_options
            .iter()
            .filter_map(|spec| Some((spec.name, spec.default?.to_owned())));
        Self(defaults.collect()).limits()
    }

    pub fn department(&self) -> Result<Option<String>> {
        let department = |given: &str| {
            // Overseas codes have three digits, of which the last is also the first of the commune's.
            let code = format!(
                "{:0>2}",
                if given.len() == 3 && given.starts_with("97") {
                    "97"
                } else {
                    given
                }
            )
            .to_ascii_uppercase();
            let wrong = || {
                Error::bad_option(format!(
                    "DEPARTEMENT={given} is not valid: use a code such as 01, 2A or 974"
                ))
            };
            is_department(&code).then_some(code).ok_or_else(wrong)
        };
        self.text("DEPARTEMENT").map(department).transpose()
    }

    pub fn charset(&self) -> Result<Option<Charset>> {
        let known = |name: &str| {
            let unknown = || {
                Error::bad_option(format!(
                    "ENCODING={name} is unknown; try UTF-8, 8859-1 or CP1252"
                ))
            };
            Charset::from_name(name.as_bytes()).ok_or_else(unknown)
        };
        self.text("ENCODING").map(known).transpose()
    }
}

/// Reads a boolean as GDAL does, but refuses what is neither.
pub fn boolean(value: &str) -> Option<bool> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(value));
    is_among(["YES", "TRUE", "ON", "1"])
        .then_some(true)
        .or(is_among(["NO", "FALSE", "OFF", "0"]).then_some(false))
}

fn canonical(spec: &OptionSpec, value: &str) -> Result<String> {
    let (checked, expected) = match spec.kind {
        "boolean" => (
            boolean(value).map(|flag| if flag { "YES" } else { "NO" }),
            "YES or NO".to_owned(),
        ),
        "int" => (
            value.parse::<u64>().is_ok().then_some(value),
            "a whole number".to_owned(),
        ),
        "float" => (
            value.parse().is_ok_and(f64::is_finite).then_some(value),
            "a number".to_owned(),
        ),
        "string-select" => (
            spec.values
                .iter()
                .copied()
                .find(|known| known.eq_ignore_ascii_case(value)),
            spec.values.join(" or "),
        ),
        _ => (Some(value), String::new()),
    };
    checked.map(str::to_owned).ok_or_else(|| {
        Error::bad_option(format!(
            "{}={value} is not valid: use {expected}",
            spec.name
        ))
    })
}
