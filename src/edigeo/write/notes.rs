//! What a write has added, corrected or doubted, summed up so that a department says no more than a sheet.

use crate::diag::{Message, message};

/// How many objects a note names.
const MAX_NAMES: usize = 10;
/// How many names fit in one message, when all must be given.
const NAMES_PER_MESSAGE: usize = 25;

#[derive(Default)]
pub(super) struct Notes(Vec<Note>);

struct Note {
    text: Message,
    form: Form,
    names: Vec<Message>,
    count: usize,
}

#[derive(PartialEq)]
enum Form {
    /// The text, and the first few names.
    SomeNames,
    AllNames,
    /// The text is about one object, and stands for all that have this key.
    Example(String),
}

impl Notes {
    /// Says something that concerns no object.
    pub(super) fn say(&mut self, text: Message) {
        self.add(text, Form::SomeNames, Vec::new());
    }

    /// Adds an object to those of which `text` is true.
    pub(super) fn name(&mut self, text: Message, name: Message) {
        self.add(text, Form::SomeNames, vec![name]);
    }

    /// As [`Self::name`], where the user has to look at every one.
    pub(super) fn name_each(&mut self, text: Message, name: Message) {
        self.add(text, Form::AllNames, vec![name]);
    }

    /// Only the first text with each key is given in full.
    pub(super) fn example(&mut self, key: String, text: Message) {
        self.add(text, Form::Example(key), Vec::new());
    }

    pub(super) fn merge(&mut self, other: Self) {
        for note in other.0 {
            self.join(note);
        }
    }

    pub(super) fn into_messages(self) -> Vec<Message> {
        self.0.into_iter().flat_map(Note::into_messages).collect()
    }

    fn add(&mut self, text: Message, form: Form, names: Vec<Message>) {
        self.join(Note {
            text,
            form,
            names,
            count: 1,
        });
    }

    fn join(&mut self, note: Note) {
        let Some(known) = self.0.iter_mut().find(|known| known.is_like(&note)) else {
            self.0.push(note);
            return;
        };
        known.count += note.count;
        known.names.extend(note.names);
        if known.form == Form::SomeNames {
            known.names.truncate(MAX_NAMES);
        }
    }
}

impl Note {
    fn is_like(&self, other: &Self) -> bool {
        self.form == other.form
            && (matches!(self.form, Form::Example(_)) || self.text == other.text)
    }

    fn into_messages(self) -> Vec<Message> {
        let text = self.text;
        if matches!(self.form, Form::Example(_)) && self.count > 1 {
            let others = self.count - 1;
            return vec![message!("{text} (and {others} more like it)", text, others)];
        }
        if self.names.is_empty() {
            return vec![text];
        }
        let unnamed = self.count - self.names.len();
        let lists = self.names.chunks(NAMES_PER_MESSAGE);
        lists
            .map(|names| message!("{text}: {names}", text, names = list(names, unnamed)))
            .collect()
    }
}

/// The first few of these names, and how many more there are.
pub(super) fn short_list(names: &[Message]) -> Message {
    let shown = names.len().min(MAX_NAMES);
    list(&names[..shown], names.len() - shown)
}

fn list(names: &[Message], unnamed: usize) -> Message {
    let joined = names
        .iter()
        .cloned()
        .reduce(|names, name| message!("{names}, {name}", names, name));
    let names = joined.unwrap_or_else(|| Message::verbatim(""));
    if unnamed == 0 {
        return names;
    }
    message!("{names} and {unnamed} more", names, unnamed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(notes: Notes) -> Vec<String> {
        notes.into_messages().iter().map(Message::english).collect()
    }

    #[test]
    fn the_notes_of_two_communes_become_one_line_each() {
        let mut all = Notes::default();
        for names in [0..7, 7..14] {
            let mut own = Notes::default();
            for name in names {
                own.name(Message::verbatim("moved"), Message::verbatim(name));
                own.example("long".to_owned(), Message::verbatim(name));
            }
            all.merge(own);
        }
        assert_eq!(
            texts(all),
            [
                "moved: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 4 more",
                "0 (and 13 more like it)"
            ]
        );
    }

    #[test]
    fn a_full_list_goes_on_in_further_messages() {
        let mut notes = Notes::default();
        for name in 0..27 {
            notes.name_each(Message::verbatim("area"), Message::verbatim(name));
        }
        assert_eq!(texts(notes)[1..], ["area: 25, 26"]);
    }
}
