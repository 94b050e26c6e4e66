use super::{Group, Tally, decimals_for, groups, place, severity_word};
use crate::diag::{Finding, Language, Message, Severity, message};

/// Findings of one code that are shown, unless all are.
const FEW: usize = 5;

pub(crate) fn text(
    findings: &[Finding],
    checked: usize,
    is_whole: bool,
    language: Language,
) -> String {
    let mut lines = Vec::new();
    let mut has_hidden_notes = false;
    for group in groups(findings) {
        lines.push(heading(&group, language).text(language));
        if group.severity == Severity::Info && !is_whole {
            has_hidden_notes = true;
            continue;
        }
        let shown = if is_whole { group.findings.len() } else { FEW };
        for finding in group.findings.iter().take(shown) {
            lines.push(format!("  {}", line(finding).text(language)));
        }
        if group.findings.len() > shown {
            let rest = message!(
                "and {count} more, which --all shows",
                count = group.findings.len() - shown
            );
            lines.push(format!("  {}", rest.text(language)));
        }
        lines.push(String::new());
    }
    if has_hidden_notes {
        lines.push(format!(
            "  {}\n",
            message!("--all shows each note").text(language)
        ));
    }
    lines.push(Tally::of(findings).summary(checked).text(language));
    lines.join("\n") + "\n"
}

fn heading(group: &Group<'_>, language: Language) -> Message {
    message!(
        "{severity} {code}: {title} ({count})",
        severity = severity_word(group.severity),
        code = group.code,
        title = group.code.title(language),
        count = group.findings.len()
    )
}

fn line(finding: &Finding) -> Message {
    let text = message!(
        "{file}: {text}",
        file = place(finding),
        text = finding.message
    );
    let Some([x, y]) = finding.point else {
        return text;
    };
    // A decimal point in any language, so that the pair can be pasted into QGIS.
    let decimals = decimals_for(x.abs().max(y.abs()));
    message!(
        "{text} (at {point})",
        text,
        point = format!("{x:.decimals$} {y:.decimals$}")
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diag::Code;

    fn seven(severity: Severity) -> Vec<Finding> {
        let finding = Finding::new(Code::SPIKE, Message::verbatim("here"))
            .in_file("A.VEC")
            .at_line(3);
        vec![finding.near([400.0, 2.5]).with_severity(severity); 7]
    }

    #[test]
    fn a_summary_has_a_few_of_each_warning_and_one_line_for_notes() {
        let findings = [seven(Severity::Info), seven(Severity::Warning)].concat();
        let line = "  A.VEC:3: here (at 400.00 2.50)\n";
        let expected = format!(
            "warning T020: Spike or loop without area (7)\n{}  and 2 more, which --all shows\n\n\
             note T020: Spike or loop without area (7)\n  --all shows each note\n\n\
             2 lots or transfers: 0 errors, 7 warnings, 7 notes.\n",
            line.repeat(FEW)
        );
        assert_eq!(text(&findings, 2, false, Language::English), expected);
        assert_eq!(
            text(&findings, 2, true, Language::English)
                .matches(line)
                .count(),
            14
        );
    }
}
