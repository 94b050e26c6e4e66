//! What the command says, and in which language.

use std::fmt::Display;

use arpent::Language;

/// Words a sentence of the catalogue: `say!(language, "{count} sheets", count = 3)`.
macro_rules! say {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($language:expr, $template:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        // The compiler checks that the placeholders and the arguments are the same.
        let _ = format_args!(concat!($template) $(, $name = "")*);
        $language.format($template, &[$((stringify!($name), &$crate::words::say!(@value $name $($value)?))),*])
    }};
}
pub(crate) use say;

/// What to print on standard output, and whether to exit with 0 or with 1.
pub(crate) struct Verdict {
    pub(crate) text: String,
    pub(crate) is_well: bool,
}

impl Verdict {
    pub(crate) fn well(text: String) -> Self {
        Self {
            text,
            is_well: true,
        }
    }
}

/// A value of `--lang`.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Code {
    Fr,
    En,
}

#[derive(Clone, Copy)]
pub(crate) struct Speech {
    pub(crate) for_people: Language,
    /// A script's input must not change with the locale.
    pub(crate) for_programs: Language,
}

impl Speech {
    pub(crate) fn new(asked: Option<Code>) -> Self {
        let asked = asked.map(|code| match code {
            Code::Fr => Language::French,
            Code::En => Language::English,
        });
        Self {
            for_people: asked.unwrap_or_else(of_locale),
            for_programs: asked.unwrap_or(Language::English),
        }
    }
}

fn of_locale() -> Language {
    let locale = sys_locale::get_locale().unwrap_or_default();
    match locale.split(['-', '_']).next() {
        Some("fr") => Language::French,
        _ => Language::English,
    }
}

/// Text from outside, which must not drive the terminal.
pub(crate) fn printable(text: impl Display) -> String {
    say!(Language::English, "{text}", text)
}
