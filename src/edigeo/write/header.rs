//! The THF, GEN and GEO files (§4.1 to §4.3).

use super::WriteOptions;
use super::catalog::{DICTIONARY, SCHEMA};
use super::sheets::Sheet;
use super::vectors::{Lot, QUALITY};
use crate::diag::{Error, Result};
use crate::edigeo::record::writer::{Writer, encode};
use crate::edigeo::standard::SUBSETS;
use crate::model::Vertex;
use crate::storage::File;

/// The THF's comment, by which a folder is known to be safe to replace.
const SIGNATURE: &str = "Echange produit par Arpent";

pub(crate) fn is_written_by_arpent(thf: &[u8]) -> bool {
    memchr::memmem::find(
        thf,
        format!("INFST{}:{SIGNATURE}\r\n", SIGNATURE.len()).as_bytes(),
    )
    .is_some()
}

/// The THF comes first.
pub(crate) fn write(
    sheet: &Sheet,
    lot: &Lot,
    reference: &str,
    options: &WriteOptions,
) -> Result<Vec<File>> {
    let name = sheet.lot.as_str();
    let mut exchange = Writer::new(format!("E{}.THF", &sheet.idu[3..]), name);
    exchange.descriptor("GTS", "SUPPORT_01");
    for (head, option, given, usual) in [
        ("AUTST", "AUTHOR", &options.author, "Arpent"),
        ("ADRST", "RECIPIENT", &options.recipient, "DGFiP"),
    ] {
        let text = given.as_deref().unwrap_or(usual);
        encode(text).map_err(|character| {
            Error::bad_option(format!(
                "{option} has the character {character:?}, which is outside Latin-1's text"
            ))
        })?;
        exchange.text(head, text);
    }
    exchange
        .count("LOCSN", 1)
        .empty(&["VOCSN"])
        .count("SECSN", 7)
        .empty(&["RDIST"])
        .put("VERST", "1.0")
        .put("VDASD", "19920801");
    exchange
        .put("TRLST", "01")
        .count("EDNSN", 1)
        .put("TDASD", options.date.to_string())
        .put("INFST", SIGNATURE);
    exchange
        .descriptor("GTL", name)
        .put("LONSA", name)
        .empty(&["INFST"]);
    for (start, id) in [
        ("GN", "SeGN"),
        ("GO", "SeGO"),
        ("QA", QUALITY),
        ("DI", DICTIONARY),
        ("SC", SCHEMA),
    ] {
        exchange
            .put(&format!("{start}NSA"), "SE")
            .put(&format!("{start}ISA"), id);
    }
    exchange.count("GDCSN", SUBSETS.len());

    let mut general = Writer::new(format!("{name}SE.GEN"), name);
    general.descriptor("DEG", &format!("EMPRISE_{name}"));
    let corners = if lot.extent.is_empty() {
        [[0.0; 2]; 2]
    } else {
        [lot.extent.min, lot.extent.max]
    };
    for ((head, [x, y]), z) in ["CM1CC", "CM2CC"]
        .into_iter()
        .zip(corners)
        .zip(lot.heights.unwrap_or_default())
    {
        general.position(head, Vertex { x, y, z }, lot.heights.is_some());
    }
    for (subset, id) in SUBSETS {
        exchange.put("GDNSA", subset).put("GDISA", id);
        general
            .descriptor("GSE", id)
            .empty(&["INFST"])
            .count("STRSN", if subset == "S1" { 3 } else { 1 })
            .empty(&["REGSA"]);
    }

    let mut system = Writer::new(format!("{name}SE.GEO"), name);
    system
        .descriptor("GEO", &format!("GEODESIE_{name}"))
        .put("RETSA", "MAP")
        .empty(&["RENST"])
        .put("RELSA", reference);
    match lot.heights {
        None => system.count("DIMSN", 2).count("ALSSN", 2).put("UNHST", "m"),
        Some(_) => system
            .count("DIMSN", 3)
            .count("ALSSN", 2)
            .put("UNHST", "m")
            .put("UNVST", "m"),
    };
    Ok([exchange, general, system].map(Writer::finish).into())
}
