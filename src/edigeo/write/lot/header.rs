//! The THF, GEN and GEO files (§4.1 to §4.3).

use super::{DICTIONARY, Extent, QUALITY, SCHEMA};
use crate::edigeo::record::writer::Writer;
use crate::edigeo::standard::SUBSETS;
use crate::edigeo::write::options::{SIGNATURE, WriteOptions};
use crate::edigeo::write::plan::Sheet;
use crate::model::Vertex;
use crate::storage::File;

pub(in crate::edigeo::write) fn is_written_by_arpent(thf: &[u8]) -> bool {
    let record = format!("INFST{}:{SIGNATURE}\r\n", SIGNATURE.len());
    memchr::memmem::find(thf, record.as_bytes()).is_some()
}

pub(super) fn exchange(sheet: &Sheet, options: &WriteOptions) -> File {
    let section = sheet.id.section();
    let name = format!(
        "E{}{}{}.THF",
        section.prefix(),
        section.letters(),
        sheet.id.subdivision()
    );
    let mut file = Writer::new(name, &sheet.lot);
    file.descriptor("GTS", "SUPPORT_01")
        .text("AUTST", &options.author)
        .text("ADRST", &options.recipient)
        .count("LOCSN", 1)
        .empty(&["VOCSN"])
        .count("SECSN", 7)
        .empty(&["RDIST"])
        .put("VERST", "1.0")
        .put("VDASD", "19920801")
        .put("TRLST", "01")
        .count("EDNSN", 1)
        .put("TDASD", options.date.to_string())
        .put("INFST", SIGNATURE);
    file.descriptor("GTL", &sheet.lot)
        .put("LONSA", &sheet.lot)
        .empty(&["INFST"]);
    for (start, id) in [
        ("GN", "SeGN"),
        ("GO", "SeGO"),
        ("QA", QUALITY),
        ("DI", DICTIONARY),
        ("SC", SCHEMA),
    ] {
        file.put(&format!("{start}NSA"), "SE")
            .put(&format!("{start}ISA"), id);
    }
    file.count("GDCSN", SUBSETS.len());
    for (subset, id) in SUBSETS {
        file.put("GDNSA", subset).put("GDISA", id);
    }
    file.finish()
}

pub(super) fn general(sheet: &Sheet, extent: &Extent) -> File {
    const TOPOLOGICAL: usize = 1;
    const SPAGHETTI: usize = 3;
    let lot = &sheet.lot;
    let mut file = Writer::new(format!("{lot}SE.GEN"), lot);
    let mut corners = [extent.bounds.min, extent.bounds.max];
    if extent.bounds.is_empty() {
        corners = [[0.0; 2]; 2];
    }
    let heights = extent.heights.unwrap_or_default();
    file.descriptor("DEG", &format!("EMPRISE_{lot}"));
    for (index, head) in ["CM1CC", "CM2CC"].into_iter().enumerate() {
        let [x, y] = corners[index];
        let z = heights[index];
        file.position(head, Vertex { x, y, z }, extent.heights.is_some());
    }
    for (subset, id) in SUBSETS {
        let structure = if subset == "S1" {
            SPAGHETTI
        } else {
            TOPOLOGICAL
        };
        file.descriptor("GSE", id)
            .empty(&["INFST"])
            .count("STRSN", structure)
            .empty(&["REGSA"]);
    }
    file.finish()
}

pub(super) fn geodesy(sheet: &Sheet, reference: &str, extent: &Extent) -> File {
    let lot = &sheet.lot;
    let has_z = extent.heights.is_some();
    let mut file = Writer::new(format!("{lot}SE.GEO"), lot);
    file.descriptor("GEO", &format!("GEODESIE_{lot}"))
        .put("RETSA", "MAP")
        .empty(&["RENST"])
        .put("RELSA", reference)
        .count("DIMSN", if has_z { 3 } else { 2 })
        .count("ALSSN", 2)
        .put("UNHST", "m");
    if has_z {
        file.put("UNVST", "m");
    }
    file.finish()
}
