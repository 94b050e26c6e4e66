//! Findings as users meet them: the `FINDINGS` layer, and a few lines for GDAL's error handler.

use std::cmp::Reverse;

use crate::diag::{Finding, Message, Severity, message};
use crate::model::{
    Crs, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, Value, Vertex,
};

pub(crate) const LAYER: &str = "FINDINGS";

/// Whether a source's layer is this one, and not a namesake with the user's own data.
pub(crate) fn is_layer(schema: &Schema) -> bool {
    schema.name.eq_ignore_ascii_case(LAYER)
        && ["CODE", "SEVERITY", "MESSAGE"]
            .iter()
            .all(|name| schema.position(name).is_some())
}

pub(crate) fn table(findings: &[Finding], crs: Option<Crs>) -> Table {
    let text = |name| Field::new(name, FieldType::Text);
    let fields = vec![
        text("CODE"),
        text("SEVERITY"),
        text("MESSAGE"),
        text("FILE"),
        Field::new("LINE", FieldType::Integer64),
        text("FEUILLE"),
        text("UID"),
    ];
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
            finding.message.english().as_str().into(),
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

/// What is wrong with one file, in one line.
#[derive(Clone, Debug)]
pub(crate) struct Summary {
    severity: Severity,
    line: Message,
}

/// One line for each file with warnings or errors: the worst, and how many others there are.
pub(crate) fn summarise(findings: &[Finding]) -> Vec<Summary> {
    let mut serious: Vec<&Finding> = findings
        .iter()
        .filter(|finding| finding.severity > Severity::Info)
        .collect();
    serious.sort_by_key(|finding| (&finding.file, !finding.is_damage, Reverse(finding.severity)));
    let summary = |of_file: &[&Finding]| {
        let worst = of_file[0];
        let line = match of_file.len() - 1 {
            0 => worst.in_full(),
            others => message!(
                "{finding} (and {others} more for this file)",
                finding = worst.in_full(),
                others
            ),
        };
        Summary {
            severity: worst.severity,
            line,
        }
    };
    serious
        .chunk_by(|a, b| a.file == b.file)
        .map(summary)
        .collect()
}

/// The worst few summaries, and a count of the rest.
pub(crate) fn warnings(mut summaries: Vec<Summary>) -> Vec<Message> {
    const MAX_LINES: usize = 10;
    summaries.sort_by_key(|summary| Reverse(summary.severity));
    let others = summaries.len().saturating_sub(MAX_LINES);
    let mut lines: Vec<Message> = summaries
        .into_iter()
        .take(MAX_LINES)
        .map(|summary| summary.line)
        .collect();
    if others > 0 {
        lines.push(message!("{others} more files have warnings or errors: see the FINDINGS layer, or run arpent check", others));
    }
    lines
}
