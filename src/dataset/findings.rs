//! Findings as users meet them: the `FINDINGS` layer, and a few lines for GDAL's error handler.

use std::io;

use crate::diag::{Code, Finding, Severity};
use crate::model::{
    Crs, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value, Vertex,
};

pub const LAYER: &str = "FINDINGS";

/// Whether a source's layer is this one, and not a namesake with the user's own data.
pub fn is_layer(schema: &Schema) -> bool {
    schema.name.eq_ignore_ascii_case(LAYER)
        && ["CODE", "SEVERITY", "MESSAGE"]
            .iter()
            .all(|name| schema.position(name).is_some())
}

pub fn unreadable(label: &str, error: &io::Error) -> Finding {
    let (code, advice) = match error.kind() {
        io::ErrorKind::QuotaExceeded => (
            Code::LIMIT_EXCEEDED,
            "raise that option if the file is sound",
        ),
        _ => (Code::UNREADABLE_INPUT, "get a sound copy"),
    };
    Finding::new(code, format!("cannot be read: {error}; {advice}"))
        .in_file(label)
        .as_damage()
}

/// How to end an error about damage.
pub fn advice(is_salvageable: bool) -> &'static str {
    match is_salvageable {
        true => "Set the open option ON_ERROR=SALVAGE to read what is left",
        false => "No ON_ERROR setting can recover it",
    }
}

pub fn table(findings: &[Finding], crs: Option<Crs>) -> Table {
    let field = |name| {
        Field::new(
            name,
            if name == "LINE" {
                FieldType::Integer64
            } else {
                FieldType::Text
            },
        )
    };
    let fields = [
        "CODE", "SEVERITY", "MESSAGE", "FILE", "LINE", "FEUILLE", "UID",
    ]
    .map(field)
    .into();
    let geometry = Some(GeometryType::flat(GeometryKind::Point));
    let mut table = Table::new(Schema {
        name: LAYER.to_owned(),
        fields,
        geometry,
        crs,
    });
    for finding in findings {
        let row = table.rows.push([
            Value::Text(finding.code.id),
            finding.severity.name().into(),
            finding.message.as_str().into(),
            finding.file.as_deref().into(),
            finding.line.map(|line| line as i64).into(),
            finding.sheet.as_deref().into(),
            finding.uid.as_deref().into(),
        ]);
        if let Some([x, y]) = finding.point {
            table
                .rows
                .set_geometry(row, &Geometry::Point(Vertex::new(x, y)), false);
        }
    }
    table
}

/// One line for each file with warnings or errors: the worst, and how many others there are.
pub fn summarise(findings: &[Finding]) -> Vec<(Severity, String)> {
    let mut serious: Vec<&Finding> = findings
        .iter()
        .filter(|finding| finding.severity > Severity::Info)
        .collect();
    serious.sort_by_key(|finding| {
        (
            &finding.file,
            !finding.is_damage,
            std::cmp::Reverse(finding.severity),
        )
    });
    let line = |of_file: &[&Finding]| match of_file.len() - 1 {
        0 => (of_file[0].severity, of_file[0].to_string()),
        others => (
            of_file[0].severity,
            format!("{} (and {others} more for this file)", of_file[0]),
        ),
    };
    serious
        .chunk_by(|a, b| a.file == b.file)
        .map(line)
        .collect()
}

/// The worst few summaries, and a count of the rest.
pub fn warnings(mut summaries: Vec<(Severity, String)>) -> Vec<String> {
    const MOST: usize = 10;
    summaries.sort_by_key(|&(severity, _)| std::cmp::Reverse(severity));
    let others = summaries.len().saturating_sub(MOST);
    let rest = (others > 0).then(|| {
        format!("{others} more files have warnings or errors: see the {LAYER} layer, or run arpent check")
    });
    summaries
        .into_iter()
        .take(MOST)
        .map(|(_, line)| line)
        .chain(rest)
        .collect()
}
