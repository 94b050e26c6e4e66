//! The languages that Arpent speaks, and the catalogue of translations in `locales/`.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::LazyLock;

use super::printable;

/// Each English template with its translation. A test holds the files to the source.
static FRENCH: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let files = [
        include_str!("../../locales/fr/check.toml"),
        include_str!("../../locales/fr/command.toml"),
        include_str!("../../locales/fr/core.toml"),
        include_str!("../../locales/fr/delivery.toml"),
        include_str!("../../locales/fr/diff.toml"),
        include_str!("../../locales/fr/edges.toml"),
        include_str!("../../locales/fr/files.toml"),
        include_str!("../../locales/fr/geopackage.toml"),
        include_str!("../../locales/fr/help.toml"),
        include_str!("../../locales/fr/lot.toml"),
        include_str!("../../locales/fr/record.toml"),
        include_str!("../../locales/fr/report.toml"),
        include_str!("../../locales/fr/sdts.toml"),
        include_str!("../../locales/fr/write.toml"),
    ];
    let parse = |file| toml::from_str::<HashMap<String, String>>(file).unwrap_or_default();
    files.into_iter().flat_map(parse).collect()
});

/// A language in which findings and errors can be worded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The language of `Display`, of the `FINDINGS` layer and of GDAL's messages.
    #[default]
    English,
    /// In the terms of the French cadastre's standard.
    French,
}

impl Language {
    /// Words a sentence of Arpent's catalogue, for a program that shows it beside findings.
    ///
    /// A template that the catalogue lacks stays in English. Control characters in arguments are escaped.
    ///
    /// ```
    /// use arpent::Language;
    ///
    /// let text = Language::French.format("{path} does not exist", &[("path", &"plan")]);
    /// assert_eq!(text, "plan n'existe pas");
    /// ```
    pub fn format(self, template: &str, arguments: &[(&str, &dyn Display)]) -> String {
        self.fill(template, |wanted| {
            let (_, value) = arguments.iter().find(|(name, _)| *name == wanted)?;
            Some(printable(&value.to_string()).into())
        })
    }

    pub(super) fn translate(self, english: &str) -> &str {
        match self {
            Self::English => english,
            Self::French => FRENCH.get(english).map_or(english, String::as_str),
        }
    }

    /// Translates the template, and puts the value of each `{name}` in its place.
    pub(super) fn fill<'v>(
        self,
        template: &str,
        value_of: impl Fn(&str) -> Option<Cow<'v, str>>,
    ) -> String {
        let mut pieces = self.translate(template).split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece
                .split_once('}')
                .and_then(|(name, rest)| Some((value_of(name)?, rest)))
            {
                Some((value, rest)) => text.extend([&value, rest]),
                None => text.extend(["{", piece]),
            }
        }
        text
    }

    pub(super) fn decimal(self, value: f64, decimals: usize) -> String {
        let text = format!("{value:.decimals$}");
        match self {
            Self::English => text,
            Self::French => text.replace('.', ","),
        }
    }
}
