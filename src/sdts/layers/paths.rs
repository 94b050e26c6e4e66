//! The geometry that a single record holds: points, lines and arcs.

use std::borrow::Cow;

use crate::diag::{Code, Message, message};
use crate::iso8211::{Record, Tag};
use crate::model::{CircularArc, Geometry, GeometryKind, Vertex};
use crate::sdts::curves::Curve;
use crate::sdts::grid::Grid;
use crate::sdts::profile::ObjectCode;
use crate::sdts::transfer::Transfer;

/// Why an object has no geometry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Unreadable,
    Undefined,
    UnevenRadius,
    Incomplete,
    TooDeep,
    Unbounded,
}

impl Flaw {
    pub(super) fn code(self) -> Code {
        match self {
            Self::Unreadable => Code::UNUSABLE_COORDINATES,
            Self::Undefined | Self::UnevenRadius | Self::Incomplete => Code::UNBUILDABLE_OBJECT,
            Self::TooDeep => Code::LIMIT_EXCEEDED,
            Self::Unbounded => Code::FACE_WITHOUT_ARCS,
        }
    }

    /// The rest of a sentence about the record.
    pub(super) fn text(self) -> Message {
        let cause = match self {
            Self::Unreadable => message!("has coordinates that cannot be read"),
            Self::Undefined => message!("does not have the points that its kind needs"),
            Self::UnevenRadius => {
                message!("starts and ends at very different distances from its centre")
            }
            Self::Incomplete => message!("is made of something that is missing or unusable"),
            Self::TooDeep => message!("nests deeper than MAX_COMPOSITE_DEPTH allows"),
            Self::Unbounded => message!("has no chain or ring around it"),
        };
        message!("{cause}, so it has no geometry", cause)
    }
}

/// The spatial addresses in the fields with these tags, tag by tag.
pub(super) fn addresses(
    record: Record<'_, '_>,
    tags: &[&Tag],
    grid: &Grid,
) -> Result<Vec<Vertex>, Flaw> {
    let mut vertices = Vec::new();
    for &tag in tags {
        for field in record.fields().filter(|field| field.tag() == tag) {
            grid.decode(field, &mut vertices).ok_or(Flaw::Unreadable)?;
        }
    }
    Ok(vertices)
}

// No source shows whether the parts of an arc's address are one field or several, so both are read.
const ARC_ADDRESS: [&Tag; 4] = [b"ARAD", b"CTAD", b"STAD", b"ENAD"];
const ELLIPSE_ADDRESS: [&Tag; 3] = [b"ELAD", b"MJRA", b"MNRA"];

pub(super) fn circular_arc(record: Record<'_, '_>, grid: &Grid) -> Result<Geometry, Flaw> {
    let [centre, start, end] = addresses(record, &ARC_ADDRESS, grid)?[..] else {
        return Err(Flaw::Undefined);
    };
    // Arpent adds the middle point, which a centre on the grid cannot give back exactly.
    if let [middle] = addresses(record, &[b"CADR"], grid)?[..] {
        return Ok(Geometry::CircularString(vec![start, middle, end]));
    }
    let arc = CircularArc::counter_clockwise(centre, start, end).ok_or(Flaw::Undefined)?;
    if (centre.distance(end) / arc.radius - 1.0).abs() > 0.25 {
        return Err(Flaw::UnevenRadius);
    }
    // Square to the chord, which unlike a sine leaves no noise in round figures.
    let [east, north] = if start.coincides(end) {
        [centre.x - start.x, centre.y - start.y]
    } else {
        [end.y - start.y, start.x - end.x]
    };
    let along = |part: f64| part / east.hypot(north) * arc.radius;
    let middle = Vertex {
        x: centre.x + along(east),
        y: centre.y + along(north),
        z: start.z.midpoint(end.z),
    };
    Ok(Geometry::CircularString(vec![start, middle, end]))
}

pub(super) fn curve(record: Record<'_, '_>, code: ObjectCode, grid: &Grid) -> Result<Curve, Flaw> {
    let points = match &code {
        b"AE" => addresses(record, &[&ARC_ADDRESS[..], &ELLIPSE_ADDRESS].concat(), grid)?,
        _ => addresses(record, &[b"CADR"], grid)?,
    };
    Ok(Curve {
        code,
        order: record.get("ORDR").and_then(|order| order.integer()),
        points,
    })
}

/// The label of the attribute that a label point shows. It may be a subfield of PAID, or a field of its own.
pub(crate) fn label_column<'a>(transfer: &Transfer<'a>, record: Record<'_, 'a>) -> Cow<'a, str> {
    match record.field(b"ATLB") {
        Some(field) => transfer.decode(field.data.trim_ascii()),
        None => transfer.text(record, "ATLB"),
    }
}

pub(crate) fn ends(curve: &Geometry) -> Option<[Vertex; 2]> {
    let paths = curve.paths();
    Some([*paths.first()?.first()?, *paths.last()?.last()?])
}

/// Puts curves end to end. Unless they are `directed`, they are turned to fit. If there is a gap, they are given
/// back apart as the error.
pub(super) fn join(mut curves: Vec<Geometry>, are_directed: bool) -> Result<Geometry, Geometry> {
    let mut is_joined = true;
    for index in 1..curves.len() {
        let Some((before, after)) = ends(&curves[index - 1]).zip(ends(&curves[index])) else {
            continue;
        };
        let choices: &[[bool; 2]] = match (are_directed, index) {
            (true, _) => &[[false, false]],
            (false, 1) => &[[false, false], [false, true], [true, false], [true, true]],
            (false, _) => &[[false, false], [false, true]],
        };
        let Some(turns) = turns_to_meet(before, after, choices) else {
            is_joined = false;
            continue;
        };
        for (curve, is_turned) in curves[index - 1..].iter_mut().zip(turns) {
            if is_turned {
                *curve = curve.clone().reversed();
            }
        }
    }
    let pieces: Vec<Geometry> = curves
        .into_iter()
        .flat_map(Geometry::into_members)
        .collect();
    let is_straight = pieces
        .iter()
        .all(|it| it.kind() == GeometryKind::LineString);
    match (is_joined, is_straight) {
        (true, true) => {
            let mut line = Vec::new();
            for path in pieces.iter().flat_map(Geometry::paths) {
                let shared = usize::from(!line.is_empty());
                line.extend_from_slice(&path[shared..]);
            }
            Ok(Geometry::LineString(line))
        }
        (true, false) => Ok(Geometry::Parts(GeometryKind::CompoundCurve, pieces)),
        (false, true) => Err(Geometry::Parts(GeometryKind::MultiLineString, pieces)),
        (false, false) => Err(Geometry::Parts(GeometryKind::MultiCurve, pieces)),
    }
}

/// Whether to turn each of two curves round, from their ends. Heights decide, as both ends of a wall's side coincide.
fn turns_to_meet(
    before: [Vertex; 2],
    after: [Vertex; 2],
    choices: &[[bool; 2]],
) -> Option<[bool; 2]> {
    let find = |do_meet: fn(Vertex, Vertex) -> bool| {
        choices
            .iter()
            .copied()
            .find(|&[turns_before, turns_after]| {
                do_meet(
                    before[usize::from(!turns_before)],
                    after[usize::from(turns_after)],
                )
            })
    };
    find(|one, other| one == other).or_else(|| find(Vertex::coincides))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(points: &str) -> Geometry {
        Geometry::LineString(Curve::parse_points(points).unwrap())
    }

    #[test]
    fn the_sides_of_a_wall_are_turned_by_their_heights() {
        let sides = vec![
            line("4 0 0,0 0 0"),
            line("4 0 3,4 0 0"),
            line("4 0 3,0 0 0"),
        ];
        assert_eq!(join(sides, false), Ok(line("0 0 0,4 0 0,4 0 3,0 0 0")));
    }

    #[test]
    fn a_stated_direction_is_never_turned() {
        assert!(join(vec![line("0 0,1 0"), line("2 0,1 0")], true).is_err());
    }
}
