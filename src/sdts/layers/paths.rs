//! The geometry that a single record holds: points, lines and arcs.

use crate::diag::Code;
use crate::iso8211::{Record, Tag};
use crate::model::{CircularArc, Geometry, GeometryKind, Vertex};
use crate::sdts::curves::Curve;
use crate::sdts::profile::ObjectCode;
use crate::sdts::transfer::setting::Grid;

/// A code, and the rest of a sentence about the record.
pub(crate) type Flaw = (Code, &'static str);

const UNREADABLE: Flaw = (
    Code::UNUSABLE_COORDINATES,
    "has coordinates that cannot be read, so it has no geometry",
);
pub(crate) const UNDEFINED: Flaw = (
    Code::UNBUILDABLE_OBJECT,
    "does not have the points that its kind needs, so it has no geometry",
);

/// The spatial addresses in the fields with these tags, tag by tag.
pub(crate) fn addresses(
    record: Record<'_, '_>,
    tags: &[&Tag],
    grid: &Grid,
) -> Result<Vec<Vertex>, Flaw> {
    let mut vertices = Vec::new();
    for &tag in tags {
        for field in record.fields().filter(|field| field.tag() == tag) {
            grid.decode(field, &mut vertices).ok_or(UNREADABLE)?;
        }
    }
    Ok(vertices)
}

/// No source shows whether the parts of an arc's address are one field or three, so both are read.
const ARC_ADDRESS: [&Tag; 4] = [b"ARAD", b"CTAD", b"STAD", b"ENAD"];

pub(crate) fn circular_arc(record: Record<'_, '_>, grid: &Grid) -> Result<Geometry, Flaw> {
    let [centre, start, end] = addresses(record, &ARC_ADDRESS, grid)?[..] else {
        return Err(UNDEFINED);
    };
    // Arpent adds the middle point, which a centre on the grid cannot give back exactly.
    if let [middle] = addresses(record, &[b"CADR"], grid)?[..] {
        return Ok(Geometry::CircularString(vec![start, middle, end]));
    }
    let arc = CircularArc::counter_clockwise(centre, start, end).ok_or(UNDEFINED)?;
    if (centre.distance(end) / arc.radius - 1.0).abs() > 0.25 {
        return Err((
            Code::UNBUILDABLE_OBJECT,
            "starts and ends at very different distances from its centre, so it has no geometry",
        ));
    }
    // Square to the chord, which unlike a sine leaves no noise in round figures.
    let [east, north] = match start.coincides(end) {
        true => [centre.x - start.x, centre.y - start.y],
        false => [end.y - start.y, start.x - end.x],
    };
    let along = |part: f64| part / east.hypot(north) * arc.radius;
    let middle = Vertex {
        x: centre.x + along(east),
        y: centre.y + along(north),
        z: start.z.midpoint(end.z),
    };
    Ok(Geometry::CircularString(vec![start, middle, end]))
}

pub(crate) fn curve(record: Record<'_, '_>, code: ObjectCode, grid: &Grid) -> Result<Curve, Flaw> {
    let points = match &code {
        b"AE" => addresses(
            record,
            &[&ARC_ADDRESS[..], &[b"ELAD", b"MJRA", b"MNRA"]].concat(),
            grid,
        )?,
        _ => addresses(record, &[b"CADR"], grid)?,
    };
    Ok(Curve {
        code,
        order: record.get("ORDR").and_then(|order| order.integer()),
        points,
    })
}

pub(crate) fn ends(curve: &Geometry) -> Option<[Vertex; 2]> {
    let paths = curve.paths();
    Some([*paths.first()?.first()?, *paths.last()?.last()?])
}

/// Puts curves end to end. One whose direction is not stated is turned to fit. If there is a gap, they are
/// given back apart as the error.
pub(crate) fn join(mut members: Vec<(Geometry, bool)>) -> Result<Geometry, Geometry> {
    let turn = |member: &mut Geometry| {
        *member = std::mem::replace(member, Geometry::LineString(vec![])).reversed()
    };
    let mut is_joined = true;
    for rank in 1..members.len() {
        let Some((before, after)) = ends(&members[rank - 1].0).zip(ends(&members[rank].0)) else {
            continue;
        };
        let (may_turn_before, may_turn_after) = (rank == 1 && !members[0].1, !members[rank].1);
        let choices = [
            (false, false),
            (false, may_turn_after),
            (may_turn_before, false),
            (may_turn_before, may_turn_after),
        ];
        let fits = |&(one, other): &(bool, bool)| {
            before[usize::from(!one)].coincides(after[usize::from(other)])
        };
        let fit = choices.into_iter().find(fits);
        is_joined &= fit.is_some();
        for (rank, _) in [rank - 1, rank]
            .into_iter()
            .zip(<[bool; 2]>::from(fit.unwrap_or_default()))
            .filter(|pair| pair.1)
        {
            turn(&mut members[rank].0);
        }
    }
    let pieces: Vec<Geometry> = members
        .iter()
        .flat_map(|(member, _)| member.members())
        .cloned()
        .collect();
    let is_straight = pieces
        .iter()
        .all(|piece| piece.kind() == GeometryKind::LineString);
    match (is_joined, is_straight) {
        (true, true) => {
            let paths = pieces.iter().flat_map(Geometry::paths).enumerate();
            Ok(Geometry::LineString(
                paths
                    .flat_map(|(rank, path)| &path[rank.min(1)..])
                    .copied()
                    .collect(),
            ))
        }
        (true, false) => Ok(Geometry::Parts(GeometryKind::CompoundCurve, pieces)),
        (false, true) => Err(Geometry::Parts(GeometryKind::MultiLineString, pieces)),
        (false, false) => Err(Geometry::Parts(GeometryKind::MultiCurve, pieces)),
    }
}
