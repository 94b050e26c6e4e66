use std::fmt;

use super::Code;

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
    pub fn name(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// Something that was repaired, skipped or doubted: one row of the `FINDINGS` layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    /// Relative to the dataset.
    pub file: Option<String>,
    /// The line in EDIGÉO, the record in SDTS.
    pub line: Option<u64>,
    pub sheet: Option<String>,
    pub uid: Option<String>,
    pub point: Option<[f64; 2]>,
    /// An unknown amount of data is gone, so `ON_ERROR` decides what happens next.
    pub is_damage: bool,
}

impl Finding {
    pub fn new(code: Code, message: impl AsRef<str>) -> Self {
        Self {
            code,
            severity: code.severity,
            message: printable(message.as_ref()),
            file: None,
            line: None,
            sheet: None,
            uid: None,
            point: None,
            is_damage: false,
        }
    }

    pub fn in_file(self, file: &str) -> Self {
        Self {
            file: Some(printable(file)),
            ..self
        }
    }

    pub fn at_line(self, line: u64) -> Self {
        Self {
            line: Some(line),
            ..self
        }
    }

    pub fn about(self, uid: &str) -> Self {
        Self {
            uid: Some(uid.to_owned()),
            ..self
        }
    }

    pub fn near(self, point: impl Into<Option<[f64; 2]>>) -> Self {
        Self {
            point: point.into(),
            ..self
        }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn as_damage(self) -> Self {
        Self {
            is_damage: true,
            severity: Severity::Error,
            ..self
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        write!(f, "{} [{}]", self.message, self.code.id)
    }
}

/// Collects findings up to a limit, and counts the rest.
#[derive(Debug)]
pub struct Findings {
    kept: Vec<Finding>,
    limit: usize,
    dropped: usize,
    worst_dropped: Severity,
    damage_count: usize,
}

impl Findings {
    pub fn new(limit: usize) -> Self {
        Self {
            kept: Vec::new(),
            limit,
            dropped: 0,
            worst_dropped: Severity::Info,
            damage_count: 0,
        }
    }

    pub fn push(&mut self, finding: Finding) {
        let is_first_damage = finding.is_damage && !self.has_damage();
        self.damage_count += usize::from(finding.is_damage);
        if self.kept.len() < self.limit || is_first_damage {
            self.kept.push(finding);
        } else {
            self.dropped += 1;
            self.worst_dropped = self.worst_dropped.max(finding.severity);
        }
    }

    pub fn has_damage(&self) -> bool {
        self.damage_count > 0
    }

    pub fn damage_count(&self) -> usize {
        self.damage_count
    }

    pub fn as_slice(&self) -> &[Finding] {
        &self.kept
    }

    pub fn finish(mut self) -> Vec<Finding> {
        if self.dropped > 0 {
            let message = format!(
                "{} more findings were not kept; raise MAX_FINDINGS to see them",
                self.dropped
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

/// Escapes control characters and cuts overlong text, so that a file's content cannot drive a terminal.
pub fn printable(text: &str) -> String {
    const LONGEST: usize = 2000;
    let mut safe = String::with_capacity(text.len().min(LONGEST));
    for character in text.chars() {
        if safe.len() >= LONGEST {
            safe.push('…');
            break;
        } else if character.is_control() {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_survives_the_limit_and_the_rest_is_counted() {
        let mut findings = Findings::new(1);
        findings.extend((0..3).map(|_| Finding::new(Code::SPIKE, "spike")));
        findings.push(Finding::new(Code::TRUNCATED_FILE, "cut").as_damage());
        let kept = findings.finish();
        assert_eq!(
            kept.iter().map(|f| f.code.id).collect::<Vec<_>>(),
            ["T020", "G005", "A002"]
        );
        assert!(kept[2].message.starts_with("2 more"));
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("é\x1b[2J\n"), "é\\u{1b}[2J\\n");
    }
}
