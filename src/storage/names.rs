//! What names and paths say of files.

use std::path::Path;

const ARCHIVE_SUFFIXES: [&str; 16] = [
    ".tar.bz2", ".zip", ".tar", ".tar.gz", ".tar.xz", ".tar.zst", ".tbz2", ".tbz", ".tgz", ".txz",
    ".tzst", ".7z", ".rar", ".tar.lz", ".tar.lz4", ".tar.Z",
];

const COMPRESSION_SUFFIXES: [&str; 4] = [".gz", ".bz2", ".xz", ".zst"];

/// Extensions of geographic data that other drivers read, with their companions.
const DATA_EXTENSIONS: &str = "shp shx dbf prj cpg qix shz tab mif mid gpkg gpkg-wal gpkg-shm \
    gpkg-journal sqlite db gdb gdbtable gdbtablx fgb parquet csv csvt json geojson gml kml kmz dxf \
    dwg tif tiff jp2 ecw las laz pbf mbtiles";

/// Extensions of documents, many of which are zips inside.
const DOCUMENT_EXTENSIONS: &str = "txt md pdf htm html xml log png jpg jpeg doc docx xls xlsx \
    pptx odt ods odp qgs qgz qml jar md5 sha1 sha256";

/// Whether `name` ends in `suffix`, in any case.
pub(crate) fn has_suffix(name: &str, suffix: &str) -> bool {
    name.len()
        .checked_sub(suffix.len())
        .is_some_and(|at| name.as_bytes()[at..].eq_ignore_ascii_case(suffix.as_bytes()))
}

fn without_suffix<'n>(name: &'n str, suffixes: &[&str]) -> Option<&'n str> {
    let suffix = suffixes.iter().find(|suffix| has_suffix(name, suffix))?;
    name.get(..name.len() - suffix.len())
}

fn has_extension_among(name: &str, extensions: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| {
        extensions
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(extension))
    })
}

pub(crate) fn has_archive_name(name: &str) -> bool {
    // A browser names a second download `x.tar (1).bz2`.
    without_suffix(name, &ARCHIVE_SUFFIXES).is_some()
        || without_compression(name).is_some_and(|stem| stem.contains(".tar"))
}

/// `a.csv` for `a.csv.gz`.
pub(crate) fn without_compression(name: &str) -> Option<&str> {
    without_suffix(name, &COMPRESSION_SUFFIXES)
}

/// Whether the name is that of geographic data in another format, packed or not: `a.shp`, `a.shp.zip`.
pub(crate) fn is_other_data(name: &str) -> bool {
    let stem = without_suffix(name, &ARCHIVE_SUFFIXES).or(without_compression(name));
    has_extension_among(stem.unwrap_or(name), DATA_EXTENSIONS)
}

/// Whether the name is enough to tell that the file is no delivery, so that it need not be opened.
pub(crate) fn is_plainly_foreign(name: &str) -> bool {
    let stem = without_compression(name).unwrap_or(name);
    has_extension_among(stem, DATA_EXTENSIONS) || has_extension_among(stem, DOCUMENT_EXTENSIONS)
}

/// Whether a name is hidden, or is what systems add to archives and disks.
pub(crate) fn is_clutter(name: &str) -> bool {
    let is_hidden = name.starts_with('.') && name != "." && name != "..";
    is_hidden
        || matches!(
            name,
            "__MACOSX" | "$RECYCLE.BIN" | "System Volume Information" | "lost+found"
        )
}

/// Splits a `/`-separated path after its last slash.
pub(crate) fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The last component of a path, as text.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

/// Whether the path is one that only GDAL can follow, such as `/vsimem/…`.
pub(crate) fn is_virtual(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(b"/vsi")
}

/// Whether each request for the path is a round trip to a server.
pub(crate) fn is_remote(path: &Path) -> bool {
    const LOCAL: [&str; 6] = [
        "/vsimem", "/vsizip", "/vsitar", "/vsigzip", "/vsi7z", "/vsirar",
    ];
    let bytes = path.as_os_str().as_encoded_bytes();
    is_virtual(path)
        && !LOCAL
            .iter()
            .any(|prefix| bytes.starts_with(prefix.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_judged_by_what_is_inside_its_packing() {
        assert!(has_archive_name("a.TAR.XZ") && has_archive_name("a.tar (1).bz2"));
        assert!(!has_archive_name("a.tar.bz2.md5") && !has_archive_name("a.json.gz"));
        assert!(is_plainly_foreign("a.json.gz") && is_plainly_foreign("é.PDF"));
        assert!(!is_plainly_foreign("a.shp.zip") && !is_plainly_foreign("St.Malo"));
        assert!(is_other_data("a.shp.zip") && !is_other_data("a.zip") && !is_other_data("a.txt"));
    }
}
