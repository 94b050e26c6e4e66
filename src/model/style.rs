//! OGR style strings, such as `PEN(c:#FF0000,w:0.2mm)`.

/// Appends text in quotes, escaped so that it cannot end the parameter.
pub fn push_quoted(text: &str, style: &mut String) {
    style.push('"');
    if memchr::memchr2(b'"', b'\\', text.as_bytes()).is_some() {
        style.push_str(&text.replace('\\', "\\\\").replace('"', "\\\""));
    } else {
        style.push_str(text);
    }
    style.push('"');
}

/// Appends a number to the nearest thousandth, without trailing zeros. `format!` is several times slower.
pub fn push_number(number: f64, style: &mut String) {
    let thousandths = (number.abs() * 1000.0).round() as u64;
    if number < 0.0 && thousandths > 0 {
        style.push('-');
    }
    style.push_str(itoa::Buffer::new().format(thousandths / 1000));
    let mut buffer = itoa::Buffer::new();
    let decimals = buffer.format(1000 + thousandths % 1000)[1..].trim_end_matches('0');
    style.extend([if decimals.is_empty() { "" } else { "." }, decimals]);
}
