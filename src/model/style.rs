//! OGR style strings, such as `PEN(c:#FF0000,w:0.2mm)`.

/// Appends text in quotes, escaped so that it cannot end the parameter.
pub(crate) fn push_quoted(text: &str, style: &mut String) {
    style.push('"');
    if text.bytes().any(|byte| byte == b'"' || byte == b'\\') {
        style.push_str(&text.replace('\\', "\\\\").replace('"', "\\\""));
    } else {
        style.push_str(text);
    }
    style.push('"');
}

/// Appends a number to the nearest thousandth, without trailing zeros. `format!` is several times slower.
pub(crate) fn push_number(number: f64, style: &mut String) {
    let thousandths = (number.abs() * 1000.0).round() as u64;
    if number < 0.0 && thousandths > 0 {
        style.push('-');
    }
    style.push_str(itoa::Buffer::new().format(thousandths / 1000));
    let mut buffer = itoa::Buffer::new();
    let decimals = buffer.format(1000 + thousandths % 1000)[1..].trim_end_matches('0');
    if !decimals.is_empty() {
        style.extend([".", decimals]);
    }
}

/// One part of a style string, such as a pen.
#[derive(Debug, PartialEq)]
pub(crate) struct Tool<'s> {
    pub name: &'s str,
    parameters: Vec<(&'s str, String)>,
}

impl<'s> Tool<'s> {
    /// The tools of a style string, up to the first that is malformed.
    pub(crate) fn all(mut style: &'s str) -> Vec<Self> {
        let mut tools = Vec::new();
        while let Some((name, rest)) = style.split_once('(') {
            let mut tool = Self {
                name: name.trim_matches([';', ' ']),
                parameters: Vec::new(),
            };
            style = rest;
            while let Some((key, rest)) =
                style.split_once(':').filter(|(key, _)| !key.contains(')'))
            {
                style = rest;
                let value = take_value(&mut style);
                tool.parameters.push((key.trim_matches([',', ' ']), value));
            }
            let Some(rest) = style.trim_start().strip_prefix(')') else {
                break;
            };
            style = rest;
            tools.push(tool);
        }
        tools
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(known, _)| *known == key)
            .map(|(_, value)| value.as_str())
    }

    /// A number, and the unit after it.
    pub(crate) fn measure(&self, key: &str) -> Option<(f64, &str)> {
        let text = self.text(key)?.trim();
        let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        Some((
            number
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())?,
            unit,
        ))
    }

    /// A number, whatever its unit.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        self.measure(key).map(|(number, _)| number)
    }

    /// Whether the colour has an opacity, of zero.
    pub(crate) fn is_transparent(&self, key: &str) -> bool {
        self.text(key).and_then(|colour| colour.get(7..)) == Some("00")
    }

    /// Red, green and blue.
    pub(crate) fn colour(&self, key: &str) -> Option<[u8; 3]> {
        let [_, colour @ ..] = u32::from_str_radix(self.text(key)?.get(1..7)?, 16)
            .ok()?
            .to_be_bytes();
        Some(colour)
    }
}

/// Takes a value from the start of `text`, up to the comma or the bracket that ends it.
fn take_value(text: &mut &str) -> String {
    let mut value = String::new();
    let mut is_quoted = false;
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted && characters.as_str().starts_with(['"', '\\']) => {
                value.extend(characters.next());
            }
            ',' | ')' if !is_quoted => break,
            _ => value.push(character),
        }
        *text = characters.as_str();
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_cannot_start_another_tool() {
        let text = r#"a",s:9);PEN(c:\"#;
        let mut style = "LABEL(t:".to_owned();
        push_quoted(text, &mut style);
        style.push_str(",s:2.5g);PEN(c:#FF800040)");
        let [label, pen] = &Tool::all(&style)[..] else {
            panic!("{style}")
        };
        assert_eq!(
            (label.text("t"), label.measure("s")),
            (Some(text), Some((2.5, "g")))
        );
        assert_eq!(pen.colour("c"), Some([255, 128, 0]));
    }
}
