//! Just enough to build XML, with all text escaped in one place.

use std::fmt::{self, Display};

#[derive(Clone)]
pub(crate) struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Element>,
    text: String,
}

pub(crate) fn element(name: &'static str) -> Element {
    Element {
        name,
        attributes: Vec::new(),
        children: Vec::new(),
        text: String::new(),
    }
}

pub(crate) fn leaf(name: &'static str, text: impl Display) -> Element {
    Element {
        text: text.to_string(),
        ..element(name)
    }
}

impl Element {
    pub(crate) fn with(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    /// Takes `name=value` pairs with spaces between.
    pub(crate) fn with_all(self, pairs: &'static str) -> Self {
        pairs
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='))
            .fold(self, |it, (name, value)| it.with(name, value))
    }

    pub(crate) fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub(crate) fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    fn write(&self, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // XML has no way to write most control characters.
        let escape = |text: &str| {
            quick_xml::escape::escape(text.replace(char::is_control, " ")).into_owned()
        };
        write!(f, "{:depth$}<{}", "", self.name)?;
        self.attributes
            .iter()
            .try_for_each(|(name, value)| write!(f, " {name}=\"{}\"", escape(value)))?;
        if self.children.is_empty() {
            return writeln!(f, ">{}</{}>", escape(&self.text), self.name);
        }
        writeln!(f, ">")?;
        self.children
            .iter()
            .try_for_each(|child| child.write(depth + 1, f))?;
        writeln!(f, "{:depth$}</{}>", "", self.name)
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(0, f)
    }
}
