//! Builds valid polygons from the arcs that bound an area.
//!
//! The area is what lies inside the arcs by the even-odd rule, so neither their order, their direction
//! nor the side that a file claims for them matters. Shells come out counter-clockwise, holes clockwise.
//!
//! Plain rings take the fast path in `simple`, `nesting` and `forest`. The rest is mended in `repair`, and
//! traced in `sweep`.

mod forest;
mod nesting;
mod repair;
mod simple;
mod sweep;
mod sweep_line;
#[cfg(test)]
mod tests;

use crate::diag::{Argument, Code, Finding, Severity, message};
use crate::model::{Polygon, Vertex};

/// A stretch of boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Border<'a> {
    pub vertices: &'a [Vertex],
    /// Two faces of one object may share an edge; within one face, a doubled edge is a defect.
    pub face: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefectKind {
    /// The boundary runs out and back along one line. That stretch is left out.
    Spike,
    /// The boundary crosses itself. The crossing becomes a vertex.
    Crossing,
    /// Two loose ends were within the tolerance, and are joined.
    Gap,
    /// Part of the boundary does not close, and is left out.
    Open,
    /// The boundary crosses itself too often to be sorted out.
    TooComplex,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Defect {
    pub kind: DefectKind,
    pub at: Vertex,
}

#[derive(Debug, Default)]
pub(crate) struct Area {
    pub polygons: Vec<Polygon>,
    /// The first defect of each kind.
    pub defects: Vec<Defect>,
}

/// Builds one area after another, reusing its scratch space.
#[derive(Default)]
pub(crate) struct AreaBuilder(simple::FastPath);

impl AreaBuilder {
    /// Loose ends closer than `gap_tolerance` are taken to be one point.
    pub(crate) fn inside(&mut self, borders: &[Border<'_>], gap_tolerance: f64) -> Area {
        match self.0.polygons(borders) {
            Some(polygons) => Area {
                polygons,
                defects: Vec::new(),
            },
            None => repair::area(borders, gap_tolerance),
        }
    }
}

impl Area {
    /// As [`AreaBuilder::inside`], for a single area.
    pub(crate) fn inside(borders: &[Border<'_>], gap_tolerance: f64) -> Self {
        AreaBuilder::default().inside(borders, gap_tolerance)
    }

    fn note(&mut self, kind: DefectKind, at: Vertex) {
        if !self.defects.iter().any(|defect| defect.kind == kind) {
            self.defects.push(Defect { kind, at });
        }
    }

    /// What to tell the user about the area of `subject`, which is a name or a message.
    pub(crate) fn findings(&self, subject: impl Into<Argument>) -> Vec<Finding> {
        let subject = subject.into();
        let is_lost = self.polygons.is_empty();
        let located = |defect: &Defect| defect.kind.finding(&subject, is_lost).near(defect.at.xy());
        let mut findings: Vec<Finding> = self.defects.iter().map(located).collect();
        if is_lost
            && findings
                .iter()
                .all(|finding| finding.severity < Severity::Error)
        {
            findings.push(DefectKind::Spike.finding(&subject, is_lost));
        }
        findings
    }
}

impl DefectKind {
    fn finding(self, subject: &Argument, is_lost: bool) -> Finding {
        let subject = subject.clone();
        match self {
            Self::Spike if is_lost => Finding::new(
                Code::FACE_WITHOUT_AREA,
                message!(
                    "{subject} encloses no area, so it has no geometry; redraw it",
                    subject
                ),
            ),
            Self::Spike => Finding::new(
                Code::SPIKE,
                message!(
                    "{subject} has a spike or a ring without area, which is left out; remove it",
                    subject
                ),
            ),
            Self::Crossing => Finding::new(
                Code::SELF_INTERSECTION,
                message!(
                    "{subject} has a boundary that crosses itself, and is split there; uncross it",
                    subject
                ),
            ),
            Self::Gap => Finding::new(
                Code::OPEN_FACE,
                message!(
                    "{subject} has a small gap in its boundary, which is bridged; join the arcs",
                    subject
                ),
            )
            .with_severity(Severity::Warning),
            Self::Open if is_lost => Finding::new(
                Code::OPEN_FACE,
                message!(
                    "{subject} has a boundary that does not close, so it has no geometry; add the missing arc",
                    subject
                ),
            ),
            Self::Open => Finding::new(
                Code::OPEN_FACE,
                message!(
                    "{subject} has arcs that do not close, so only its closed rings are kept; add the missing arc",
                    subject
                ),
            ),
            Self::TooComplex => Finding::new(
                Code::FACE_TOO_COMPLEX,
                message!(
                    "{subject} has a boundary that crosses itself too often, so it has no geometry; redraw it",
                    subject
                ),
            ),
        }
    }
}
