use encoding_rs::Encoding;

/// An ASCII-based encoding by a label that browsers know, or by its ISO number alone, such as `8859-15`.
///
/// IRV, which is ASCII, is read as Windows-1252 like Latin-1: it contains both, and producers overstep them.
pub(crate) fn encoding_named(name: &[u8]) -> Option<&'static Encoding> {
    let name = name.trim_ascii();
    if name.eq_ignore_ascii_case(b"IRV") {
        return Some(encoding_rs::WINDOWS_1252);
    }
    Encoding::for_label(name)
        .or_else(|| Encoding::for_label(&[b"ISO-", name].concat()))
        .filter(|encoding| encoding.is_ascii_compatible())
}
