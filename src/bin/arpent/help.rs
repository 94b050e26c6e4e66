//! The help and the usage errors of `clap`, in the user's language.

use std::ffi::OsString;

use arpent::Language;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Command, ValueEnum};

use crate::words::{Code, say};

/// The value of `--lang`, which is needed before the other arguments are parsed.
pub(crate) fn asked_language(arguments: impl Iterator<Item = OsString>) -> Option<Code> {
    let arguments: Vec<String> = arguments
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    let mut words = arguments
        .iter()
        .take_while(|word| *word != "--")
        .flat_map(|word| word.splitn(2, '='));
    words.find(|&word| word == "--lang")?;
    Code::from_str(words.next()?, true).ok()
}

pub(crate) fn translated(mut command: Command, language: Language) -> Command {
    if language == Language::English {
        return command;
    }
    // Building adds `--help` and `--version`, which need translating too.
    command.build();
    translate(command, language)
}

fn translate(mut command: Command, language: Language) -> Command {
    if let Some(about) = command.get_about().map(ToString::to_string) {
        command = command.about(language.format(&about, &[]));
    }
    let usage = say!(language, "Usage:");
    command
        .help_template(format!(
            "{{about-with-newline}}\n{usage} {{usage}}\n\n{{all-args}}"
        ))
        .subcommand_help_heading(say!(language, "Commands"))
        .mut_args(|argument| translate_argument(argument, language))
        .mut_subcommands(|subcommand| translate(subcommand, language))
}

fn translate_argument(argument: Arg, language: Language) -> Arg {
    let english = match argument.get_id().as_str() {
        "help" => "Print help".to_owned(),
        _ => argument
            .get_help()
            .map(ToString::to_string)
            .unwrap_or_default(),
    };
    let mut help = language.format(&english, &[]);
    let values: Vec<String> = argument
        .get_possible_values()
        .iter()
        .map(|value| value.get_name().to_owned())
        .collect();
    if !values.is_empty() {
        help = format!("{help} [{}]", values.join(", "));
    }
    let takes_values = argument.get_action().takes_values();
    argument
        .help(help)
        .long_help(None)
        .hide_possible_values(takes_values)
        .hide_default_value(takes_values)
}

/// `None` where clap's own message serves: in English, and for help itself.
pub(crate) fn usage_error(error: &clap::Error, language: Language) -> Option<String> {
    if language == Language::English {
        return None;
    }
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let argument = context(ContextKind::InvalidArg);
    let value = context(ContextKind::InvalidValue);
    let cause = match error.kind() {
        ErrorKind::MissingRequiredArgument => say!(language, "{argument} is missing", argument),
        ErrorKind::MissingSubcommand => {
            say!(language, "{argument} is missing", argument = "<COMMAND>")
        }
        ErrorKind::UnknownArgument => say!(language, "{name} is unknown", name = argument),
        ErrorKind::InvalidSubcommand => say!(
            language,
            "{name} is unknown",
            name = context(ContextKind::InvalidSubcommand)
        ),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => say!(
            language,
            "\"{value}\" is not a value for {argument}",
            value,
            argument
        ),
        _ => return None,
    };
    Some(say!(language, "{cause}; see --help", cause))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    fn untranslated(command: &Command, found: &mut Vec<String>) {
        let arguments = command
            .get_arguments()
            .filter(|argument| argument.get_id() != "help");
        let texts = arguments
            .filter_map(Arg::get_help)
            .chain(command.get_about())
            .map(ToString::to_string);
        found.extend(texts.filter(|text| Language::French.format(text, &[]) == *text));
        command
            .get_subcommands()
            .for_each(|subcommand| untranslated(subcommand, found));
    }

    #[test]
    fn all_help_has_a_translation() {
        let mut command = crate::Command::command();
        command.build();
        let mut found = Vec::new();
        untranslated(&command, &mut found);
        found.sort();
        found.dedup();
        assert_eq!(found, [""; 0]);
    }

    #[test]
    fn the_language_is_found_anywhere_before_the_paths() {
        let asked = |line: &str| asked_language(line.split(' ').map(OsString::from));
        assert!(matches!(asked("arpent check x --lang fr"), Some(Code::Fr)));
        assert!(matches!(asked("arpent --lang=en check x"), Some(Code::En)));
        assert!(asked("arpent check -- --lang fr").is_none());
    }
}
