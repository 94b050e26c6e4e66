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

use crate::diag::{Code, Finding, Severity};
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

    /// What to tell the user about the area of `subject`.
    pub(crate) fn findings(&self, subject: &str) -> Vec<Finding> {
        let is_lost = self.polygons.is_empty();
        let describe = |defect: &Defect| {
            let (code, text) = match defect.kind {
                DefectKind::Spike if is_lost => (
                    Code::FACE_WITHOUT_AREA,
                    "encloses no area, so it has no geometry; redraw it",
                ),
                DefectKind::Spike => (
                    Code::SPIKE,
                    "has a spike or a ring without area, which is left out; remove it",
                ),
                DefectKind::Crossing => (
                    Code::SELF_INTERSECTION,
                    "has a boundary that crosses itself, and is split there; uncross it",
                ),
                DefectKind::Gap => (
                    Code::OPEN_FACE,
                    "has a small gap in its boundary, which is bridged; join the arcs",
                ),
                DefectKind::Open if is_lost => (
                    Code::OPEN_FACE,
                    "has a boundary that does not close, so it has no geometry; add the missing arc",
                ),
                DefectKind::Open => (
                    Code::OPEN_FACE,
                    "has arcs that do not close, so only its closed rings are kept; add the missing arc",
                ),
                DefectKind::TooComplex => (
                    Code::FACE_TOO_COMPLEX,
                    "has a boundary that crosses itself too often, so it has no geometry; redraw it",
                ),
            };
            let severity = if defect.kind == DefectKind::Gap {
                Severity::Warning
            } else {
                code.severity
            };
            Finding::new(code, format!("{subject} {text}"))
                .with_severity(severity)
                .near(defect.at.xy())
        };
        let mut findings: Vec<Finding> = self.defects.iter().map(describe).collect();
        if is_lost
            && findings
                .iter()
                .all(|finding| finding.severity < Severity::Error)
        {
            findings.push(Finding::new(
                Code::FACE_WITHOUT_AREA,
                format!("{subject} encloses no area, so it has no geometry; redraw it"),
            ));
        }
        findings
    }
}
