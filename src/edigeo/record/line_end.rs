//! The two ways in which lines commonly end. Code that expects one of them is compiled for each.

pub(crate) trait LineEnd: Copy {
    const BYTES: &[u8];
}

/// As exporters write.
#[derive(Clone, Copy)]
pub(super) struct CrLf;

/// As Git and the editors of Unix leave a file.
#[derive(Clone, Copy)]
pub(super) struct Lf;

impl LineEnd for CrLf {
    const BYTES: &[u8] = b"\r\n";
}

impl LineEnd for Lf {
    const BYTES: &[u8] = b"\n";
}

/// Whether the first line ends in LF alone. A wrong guess for the others only costs time.
pub(super) fn is_lf(text: &[u8]) -> bool {
    memchr::memchr2(b'\r', b'\n', text).is_some_and(|end| text[end] == b'\n')
}
