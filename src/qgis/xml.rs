//! Just enough to build XML, with all text escaped in one place.

use std::fmt::{self, Display};

#[derive(Clone)]
pub(super) struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Element>,
    text: String,
}

pub(super) fn element(name: &'static str) -> Element {
    Element {
        name,
        attributes: Vec::new(),
        children: Vec::new(),
        text: String::new(),
    }
}

pub(super) fn leaf(name: &'static str, text: impl Display) -> Element {
    Element {
        text: text.to_string(),
        ..element(name)
    }
}

/// A setting, as QGIS writes one.
pub(super) fn option(name: &str, value: &str) -> Element {
    element("Option")
        .with("type", "QString")
        .with("name", name)
        .with("value", value)
}

/// Properties whose values are worked out for each feature.
pub(super) fn expressions(name: &'static str, expressions: &[(&str, &str)]) -> Element {
    let map = |name: &str| element("Option").with("type", "Map").with("name", name);
    let property = |&(name, expression): &(&str, &str)| {
        let is_active = element("Option").with_all("type=bool name=active value=true");
        map(name).children([
            is_active,
            option("expression", expression),
            element("Option").with_all("type=int name=type value=3"),
        ])
    };
    let all = [
        option("name", ""),
        map("properties").children(expressions.iter().map(property)),
        option("type", "collection"),
    ];
    element(name).child(element("Option").with("type", "Map").children(all))
}

impl Element {
    pub(super) fn with(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    /// Takes `name=value` pairs with spaces between.
    pub(super) fn with_all(self, pairs: &'static str) -> Self {
        pairs
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='))
            .fold(self, |it, (name, value)| it.with(name, value))
    }

    pub(super) fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub(super) fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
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
