use std::fmt;

use super::{Code, Language, Message, message, printable};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing; the data is as the producer meant it.
    Info,
    /// Repaired or doubtful; nothing is lost.
    Warning,
    /// Something is lost, or breaks the standard.
    Error,
}

impl Severity {
    /// `info`, `warning` or `error`, as in the `FINDINGS` layer.
    pub fn name(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// Something that was repaired, skipped or doubted: one row of the `FINDINGS` layer.
///
/// ```
/// let report = arpent::check("samples/edigeo-99123000AB01.tar.bz2")?;
/// for finding in report.findings() {
///     println!("{}: {}", finding.code(), finding.message(arpent::Language::French));
/// }
/// # Ok::<(), arpent::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) message: Message,
    /// Relative to the dataset.
    pub(crate) file: Option<String>,
    /// The line in EDIGÉO, the record in SDTS.
    pub(crate) line: Option<u64>,
    pub(crate) sheet: Option<String>,
    pub(crate) uid: Option<String>,
    pub(crate) point: Option<[f64; 2]>,
    /// The system of the point. Only a check needs it, since a layer has its own.
    pub(crate) crs: Option<String>,
    /// An unknown amount of data is gone, so `ON_ERROR` decides what happens next.
    pub(crate) is_damage: bool,
}

impl Finding {
    /// The kind of finding.
    pub fn code(&self) -> Code {
        self.code
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, without the place.
    pub fn message(&self, language: Language) -> String {
        self.message.text(language)
    }

    /// The file, relative to the dataset, with `/` between folders and archives.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in EDIGÉO, or the record in SDTS, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The sheet, as in the field `FEUILLE`.
    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// The `UID` of the object that it is about.
    pub fn uid(&self) -> Option<&str> {
        self.uid.as_deref()
    }

    /// Where the fault lies, in the sheet's own coordinates.
    pub fn point(&self) -> Option<geo::Point> {
        self.point.map(geo::Point::from)
    }

    /// In a check, the system of that point where it is known: a code such as `EPSG:2154`, or WKT.
    pub fn crs(&self) -> Option<&str> {
        self.point.and(self.crs.as_deref())
    }

    /// The place, the message and the code, as one line.
    pub(crate) fn in_full(&self) -> Message {
        let text = message!("{text} [{code}]", text = self.message, code = self.code);
        match (&self.file, self.line) {
            (Some(file), Some(line)) => message!("{file}:{line}: {text}", file, line, text),
            (Some(file), None) => message!("{file}: {text}", file, text),
            (None, _) => text,
        }
    }

    pub(crate) fn new(code: Code, message: impl Into<Message>) -> Self {
        Self {
            code,
            severity: code.severity,
            message: message.into(),
            file: None,
            line: None,
            sheet: None,
            uid: None,
            point: None,
            crs: None,
            is_damage: false,
        }
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        Self {
            file: Some(printable(file)),
            ..self
        }
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self {
            line: Some(line),
            ..self
        }
    }

    pub(crate) fn about(self, uid: &str) -> Self {
        Self {
            uid: Some(uid.to_owned()),
            ..self
        }
    }

    pub(crate) fn near(self, point: impl Into<Option<[f64; 2]>>) -> Self {
        Self {
            point: point.into(),
            ..self
        }
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub(crate) fn into_damage(self) -> Self {
        Self {
            is_damage: true,
            severity: Severity::Error,
            ..self
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_full().english())
    }
}

/// Collects findings up to a limit, and counts the rest.
#[derive(Debug)]
pub(crate) struct Findings {
    kept: Vec<Finding>,
    limit: usize,
    dropped: usize,
    worst_dropped: Severity,
    damage_count: usize,
}

impl Findings {
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            kept: Vec::new(),
            limit,
            dropped: 0,
            worst_dropped: Severity::Info,
            damage_count: 0,
        }
    }

    pub(crate) fn push(&mut self, finding: Finding) {
        let is_first_damage = finding.is_damage && !self.has_damage();
        self.damage_count += usize::from(finding.is_damage);
        if self.kept.len() < self.limit || is_first_damage {
            self.kept.push(finding);
        } else {
            self.dropped += 1;
            self.worst_dropped = self.worst_dropped.max(finding.severity);
        }
    }

    /// Also those that were past the limit.
    pub(crate) fn count(&self) -> usize {
        self.kept.len() + self.dropped
    }

    pub(crate) fn has_damage(&self) -> bool {
        self.damage_count > 0
    }

    pub(crate) fn damage_count(&self) -> usize {
        self.damage_count
    }

    pub(crate) fn as_slice(&self) -> &[Finding] {
        &self.kept
    }

    /// Takes back some findings, to be summed up. Damage stays.
    pub(crate) fn take_if(&mut self, is_wanted: impl Fn(&Finding) -> bool) -> Vec<Finding> {
        self.kept
            .extract_if(.., |finding| !finding.is_damage && is_wanted(finding))
            .collect()
    }

    pub(crate) fn finish(mut self) -> Vec<Finding> {
        if self.dropped > 0 {
            let message = message!(
                "{count} more findings were not kept; raise MAX_FINDINGS to see them",
                count = self.dropped
            );
            self.kept.push(
                Finding::new(Code::FINDINGS_DROPPED, message).with_severity(self.worst_dropped),
            );
        }
        self.kept
    }
}

impl Extend<Finding> for Findings {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        findings.into_iter().for_each(|finding| self.push(finding));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_survives_the_limit_and_the_rest_is_counted() {
        let mut findings = Findings::new(1);
        findings.extend((0..3).map(|_| Finding::new(Code::SPIKE, Message::verbatim("spike"))));
        findings.push(Finding::new(Code::TRUNCATED_FILE, Message::verbatim("cut")).into_damage());
        let kept = findings.finish();
        assert_eq!(
            kept.iter().map(|f| f.code.id).collect::<Vec<_>>(),
            ["T020", "G005", "A002"]
        );
        assert!(kept[2].message.english().starts_with("2 more"));
    }
}
