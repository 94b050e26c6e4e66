//! One file that opens offline. Whatever comes from a lot goes through `escape`, or into JSON.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use quick_xml::escape::escape;
use serde_json::json;

use super::{Group, Tally, decimals_for, groups, place, severity_word};
use crate::dataset::atlas::{Drawing, Map, Role};
use crate::diag::{Finding, Language, Message, Severity, message, printable};
use crate::model::Bounds;

/// Of each code. A longer list would only slow the page.
const MAX_LISTED: usize = 200;

pub(crate) fn page(
    subject: &str,
    findings: &[Finding],
    checked: usize,
    map: &Map,
    language: Language,
) -> String {
    let words = |message: Message| escape(message.text(language)).into_owned();
    let tally = Tally::of(findings);
    let (class, verdict) = match tally {
        Tally { errors: 1.., .. } => ("error", message!("Errors were found")),
        Tally { warnings: 1.., .. } => ("warning", message!("No error, but some warnings to read")),
        _ => ("sound", message!("No error and no warning")),
    };
    let code = match language {
        Language::English => "en",
        Language::French => "fr",
    };
    format!(
        include_str!("page.html"),
        language = code,
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        title = words(message!("Check of {subject}", subject)),
        class = class,
        verdict = words(verdict),
        summary = words(tally.summary(checked)),
        findings = groups(findings)
            .iter()
            .map(|group| section(group, language))
            .collect::<String>(),
        sheets = sheet_table(findings, map, language),
        overview = words(message!("Whole map")),
        hint = words(message!("Click a finding to see its place.")),
        footer = words(message!(
            "Checked by Arpent {version} against the published standards. It is not the official certifier.",
            version = env!("CARGO_PKG_VERSION")
        )),
        // Only `<` could end the script element that holds it.
        map = map_data(map).to_string().replace('<', "\\u003c"),
    )
}

fn section(group: &Group<'_>, language: Language) -> String {
    let mut items: String = group
        .findings
        .iter()
        .take(MAX_LISTED)
        .map(|finding| item(finding, language))
        .collect();
    if group.findings.len() > MAX_LISTED {
        let rest = message!(
            "and {count} more, which --all shows",
            count = group.findings.len() - MAX_LISTED
        );
        items += &format!("<li>{}</li>", escape(rest.text(language)));
    }
    let is_open = group.severity > Severity::Info && group.findings.len() <= 20;
    format!(
        "<details class=\"{class}\"{open}><summary><b>{severity}</b> <code>{code}</code> {title} \
         <span class=\"count\">{count}</span></summary><ul>\n{items}</ul></details>\n",
        class = group.severity.name(),
        open = if is_open { " open" } else { "" },
        severity = severity_word(group.severity).text(language),
        code = group.code,
        title = escape(group.code.title(language)),
        count = group.findings.len(),
    )
}

fn item(finding: &Finding, language: Language) -> String {
    let content = format!(
        "{}<small>{}</small>",
        escape(finding.message(language)),
        escape(place(finding))
    );
    match finding.point {
        Some([x, y]) => {
            format!("<li><button data-x=\"{x}\" data-y=\"{y}\">{content}</button></li>\n")
        }
        None => format!("<li>{content}</li>\n"),
    }
}

/// The worst sheets first.
fn sheet_table(findings: &[Finding], map: &Map, language: Language) -> String {
    let mut tallies: BTreeMap<Option<&str>, Tally> = map
        .sheets
        .iter()
        .map(|sheet| (Some(sheet.as_str()), Tally::default()))
        .collect();
    for finding in findings {
        tallies.entry(finding.sheet()).or_default().add(finding);
    }
    let mut rows: Vec<_> = tallies.into_iter().collect();
    rows.sort_by_key(|&(sheet, tally)| (Reverse((tally.errors, tally.warnings)), sheet.is_none()));
    let row = |(sheet, tally): (Option<&str>, Tally)| {
        let name = match sheet {
            Some(sheet) => format!(
                "<button data-sheet=\"{0}\">{0}</button>",
                escape(printable(sheet))
            ),
            None => escape(message!("Files as a whole").text(language)).into_owned(),
        };
        let cell = |class, count| match count {
            0 => Cow::Borrowed("<td>0</td>"),
            _ => format!("<td class=\"{class}\">{count}</td>").into(),
        };
        format!(
            "<tr><th>{name}</th>{}{}{}</tr>\n",
            cell("error", tally.errors),
            cell("warning", tally.warnings),
            cell("info", tally.notes)
        )
    };
    let heads = [
        message!("Sheet"),
        message!("Errors"),
        message!("Warnings"),
        message!("Notes"),
    ];
    let heads = heads
        .map(|head| format!("<th>{}</th>", head.text(language)))
        .concat();
    format!(
        "<thead><tr>{heads}</tr></thead><tbody>\n{}</tbody>",
        rows.into_iter().map(row).collect::<String>()
    )
}

/// Coordinates are whole numbers of `unit`, each given as the step from the one before.
fn map_data(map: &Map) -> serde_json::Value {
    let extent = Bounds::of(
        map.drawings
            .iter()
            .flat_map(|drawing| &drawing.paths)
            .flatten(),
    );
    let largest = extent
        .min
        .iter()
        .chain(&extent.max)
        .fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let per_unit = 10f64.powi(decimals_for(largest) as i32);
    let shape = |drawing: &Drawing| {
        let role = match drawing.role {
            Role::Outline => "outline",
            Role::Parcel => "parcel",
            Role::Building => "building",
            Role::Line => "line",
        };
        let paths: Vec<Vec<i64>> = drawing
            .paths
            .iter()
            .map(|path| steps(path, per_unit))
            .collect();
        json!([role, printable(&drawing.label), paths])
    };
    json!({"unit": per_unit.recip(), "shapes": map.drawings.iter().map(shape).collect::<Vec<_>>()})
}

fn steps(path: &[crate::model::Vertex], per_unit: f64) -> Vec<i64> {
    let mut last = [0i64; 2];
    let mut steps = Vec::with_capacity(2 * path.len());
    for vertex in path {
        let whole = vertex.xy().map(|value| (value * per_unit).round() as i64);
        steps.extend([
            whole[0].saturating_sub(last[0]),
            whole[1].saturating_sub(last[1]),
        ]);
        last = whole;
    }
    steps
}
