//! What the fuzz targets of all formats share.

use super::Options;
use crate::diag::Limits;
use crate::storage::File;

pub(crate) fn limits() -> Limits {
    Limits {
        vertices: 20_000,
        findings: 50,
        format_repeat: 200,
        ..Options::default_limits()
    }
}

/// Each file is a line with `@@` and its name, then its content.
pub(crate) fn unbundle(mut data: &[u8]) -> Vec<File> {
    let mut files = Vec::new();
    while let Some(start) = data.windows(3).rposition(|three| three == b"\n@@") {
        let mut parts = data[start + 3..].splitn(2, |&byte| byte == b'\n');
        let label = String::from_utf8_lossy(parts.next().unwrap_or(&[])).into_owned();
        files.push(File {
            label,
            bytes: parts.next().unwrap_or(&[]).to_vec(),
        });
        data = &data[..start];
    }
    files
}
