//! Sentences for people. Each is written in English where it arises, and translated when it is shown.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};

use super::Language;

/// Makes a [`Message`], as `format!` makes a string: `message!("sheet {name} has {count}", name, count = 3)`.
///
/// Every argument is named and takes no format: see [`Decimal`]. The template is the key of its
/// translation in `locales/`, so it should be a whole sentence or a whole phrase.
macro_rules! message {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($template:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        // The compiler checks that the placeholders and the arguments are the same.
        let _ = format_args!(concat!($template) $(, $name = "")*);
        $crate::diag::Message::new($template, vec![$((
            stringify!($name),
            $crate::diag::Argument::from(&$crate::diag::message!(@value $name $($value)?)),
        )),*])
    }};
}
pub(crate) use message;

/// It has no `Display`, so that it cannot lose its translation by being put in a string.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Message {
    template: &'static str,
    arguments: Vec<(&'static str, Argument)>,
}

/// A number and how many decimals to show. French writes it with a comma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal(pub(crate) f64, pub(crate) usize);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Argument {
    Text(String),
    Decimal(Decimal),
    Message(Message),
}

impl<T: Display> From<&T> for Argument {
    fn from(value: &T) -> Self {
        Self::Text(value.to_string())
    }
}

impl From<&Decimal> for Argument {
    fn from(number: &Decimal) -> Self {
        Self::Decimal(*number)
    }
}

impl From<&Message> for Argument {
    fn from(message: &Message) -> Self {
        Self::Message(message.clone())
    }
}

impl From<&Argument> for Argument {
    fn from(argument: &Argument) -> Self {
        argument.clone()
    }
}

impl From<&&Message> for Argument {
    fn from(message: &&Message) -> Self {
        Self::from(*message)
    }
}

impl Message {
    pub(crate) fn new(template: &'static str, arguments: Vec<(&'static str, Argument)>) -> Self {
        Self {
            template,
            arguments,
        }
    }

    /// Words that are not ours to translate: a name, or what the system or a library says.
    pub(crate) fn verbatim(text: impl Display) -> Self {
        Self::new("{text}", vec![("text", Argument::from(&text))])
    }

    /// The sentence, safe to print.
    pub(crate) fn text(&self, language: Language) -> String {
        printable(&self.raw_text(language))
    }

    pub(crate) fn english(&self) -> String {
        self.text(Language::English)
    }

    fn raw_text(&self, language: Language) -> String {
        language.fill(self.template, |wanted| {
            let (_, argument) = self.arguments.iter().find(|(name, _)| *name == wanted)?;
            Some(match argument {
                Argument::Text(text) => Cow::Borrowed(text.as_str()),
                Argument::Decimal(Decimal(value, decimals)) => {
                    language.decimal(*value, *decimals).into()
                }
                Argument::Message(message) => message.raw_text(language).into(),
            })
        })
    }
}

/// Escapes control characters and cuts overlong text, so that a file's content cannot drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    const MAX_BYTES: usize = 2000;
    let mut safe = String::with_capacity(text.len().min(MAX_BYTES));
    for character in text.chars() {
        if safe.len() >= MAX_BYTES {
            safe.push('…');
            break;
        }
        if character.is_control() {
            let _ = write!(safe, "{}", character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("é\x1b[2J\n"), "é\\u{1b}[2J\\n");
    }

    #[test]
    fn a_message_within_a_message_is_translated_too() {
        let cause = message!("the job was cancelled");
        let whole = message!("{path} is not written: {cause}", path = "{cause}", cause);
        assert_eq!(
            whole.english(),
            "{cause} is not written: the job was cancelled"
        );
        assert_eq!(
            whole.text(Language::French),
            "{cause} n'est pas écrit : le traitement a été annulé"
        );
    }

    #[test]
    fn french_numbers_have_a_comma() {
        let length = message!("{length} m", length = Decimal(1.256, 2));
        assert_eq!(length.english(), "1.26 m");
        assert_eq!(length.text(Language::French), "1,26 m");
    }
}
