//! A geometry as pieces that SDTS has objects for, and an outline that says how they go together.
//!
//! The outline lists `type:count` for the geometry and then for each of its parts, depth first. The
//! type is the WKB code. The count is of parts, rings or arcs, and otherwise 1, or 0 for an empty one.
//! It is left out when the layer's type and a single piece say it all.
//!
//! A piece is a point, a line, one circular arc, a polygon, or a curve polygon whose rings are compound
//! curves of such lines and arcs.

use std::fmt::Write as _;

use crate::model::{Geometry, GeometryKind, GeometryType, Vertex};

/// The outline of a feature without geometry.
pub(crate) const NONE: &str = "NONE";

/// GDAL refuses geometries that nest deeper.
const MOST_DEPTH: usize = 32;

/// `None` for a line of a single point or an arc of two, which no SDTS object can hold.
pub(crate) fn take_apart(
    geometry: Geometry,
    has_z: bool,
    declared: GeometryType,
) -> Option<(String, Vec<Geometry>)> {
    let is_plain = has_z == declared.has_z
        && matches!(geometry.members(), [only] if is_piece(only) && wrapper(only, declared).unwrap_or(only.kind()) == geometry.kind());
    let (mut outline, mut pieces) = (String::new(), Vec::with_capacity(1));
    split(
        geometry,
        has_z,
        (!is_plain).then_some(&mut outline),
        &mut pieces,
    )?;
    outline.pop();
    Some((outline, pieces))
}

fn is_piece(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::Point(point) => !point.x.is_nan(),
        Geometry::LineString(vertices) => !vertices.is_empty(),
        Geometry::Polygon(rings) => !rings.is_empty(),
        _ => false,
    }
}

/// The layer's type, if that is the plural of the piece's.
fn wrapper(piece: &Geometry, declared: GeometryType) -> Option<GeometryKind> {
    Some(declared.kind)
        .filter(|&kind| kind as u32 == piece.kind() as u32 + 3 && (piece.kind() as u32) <= 3)
}

fn split(
    geometry: Geometry,
    has_z: bool,
    mut outline: Option<&mut String>,
    pieces: &mut Vec<Geometry>,
) -> Option<()> {
    let count = match &geometry {
        Geometry::LineString(vertices) if vertices.len() == 1 => return None,
        Geometry::Polygon(rings) if rings.iter().any(|ring| ring.len() < 2) => return None,
        Geometry::CircularString(points)
            if points.len() == 1 || (points.len() % 2 == 0 && !points.is_empty()) =>
        {
            return None;
        }
        Geometry::CircularString(points) => points.len() / 2,
        Geometry::Parts(_, parts) => parts.len(),
        _ => usize::from(is_piece(&geometry)),
    };
    if let Some(outline) = &mut outline {
        let _ = write!(
            outline,
            "{}:{count} ",
            GeometryType {
                kind: geometry.kind(),
                has_z
            }
            .code()
        );
    }
    match geometry {
        _ if count == 0 => {}
        Geometry::CircularString(points) => {
            pieces.extend(
                points
                    .windows(3)
                    .step_by(2)
                    .map(|arc| Geometry::CircularString(arc.to_vec())),
            );
        }
        Geometry::Parts(GeometryKind::CurvePolygon, rings) => {
            let ring = |ring| {
                let mut own = Vec::new();
                split(ring, has_z, outline.as_deref_mut(), &mut own)?;
                Geometry::of_parts(GeometryKind::CompoundCurve, own)
            };
            pieces.push(Geometry::Parts(
                GeometryKind::CurvePolygon,
                rings.into_iter().map(ring).collect::<Option<_>>()?,
            ));
        }
        Geometry::Parts(_, parts) => {
            parts
                .into_iter()
                .try_for_each(|part| split(part, has_z, outline.as_deref_mut(), pieces))?;
        }
        _ => pieces.push(geometry),
    }
    Some(())
}

/// The geometry and whether it has heights. `None` if the pieces are not those of the outline.
pub(crate) fn put_together(
    outline: &str,
    pieces: Vec<Geometry>,
    declared: GeometryType,
) -> Option<(Geometry, bool)> {
    if outline.is_empty() {
        let [piece] = <[Geometry; 1]>::try_from(pieces).ok()?;
        let piece = if piece.kind() == GeometryKind::CurvePolygon {
            plain_polygon(piece)?
        } else {
            piece
        };
        let geometry = match wrapper(&piece, declared) {
            Some(kind) => Geometry::Parts(kind, vec![piece]),
            None => piece,
        };
        return Some((geometry, declared.has_z));
    }
    let token = |token: &str| {
        let (code, count) = token.split_once(':')?;
        Some((
            GeometryType::from_code(code.parse().ok()?)?,
            count.parse().ok()?,
        ))
    };
    let tokens: Vec<(GeometryType, usize)> =
        outline.split(' ').map(token).collect::<Option<_>>()?;
    let has_z = tokens[0].0.has_z;
    let (mut tokens, mut pieces) = (tokens.into_iter(), pieces.into_iter());
    let geometry = assemble(&mut tokens, &mut pieces, 0)?;
    (tokens.len() + pieces.len() == 0).then_some((geometry, has_z))
}

fn plain_polygon(piece: Geometry) -> Option<Geometry> {
    let ring = |ring: &Geometry| match ring.members() {
        [Geometry::LineString(vertices)] => Some(vertices.clone()),
        _ => None,
    };
    match &piece {
        Geometry::Parts(GeometryKind::CurvePolygon, rings) => rings
            .iter()
            .map(ring)
            .collect::<Option<_>>()
            .map(Geometry::Polygon),
        _ => Some(piece).filter(|piece| piece.kind() == GeometryKind::Polygon),
    }
}

fn assemble(
    tokens: &mut std::vec::IntoIter<(GeometryType, usize)>,
    pieces: &mut std::vec::IntoIter<Geometry>,
    depth: usize,
) -> Option<Geometry> {
    use GeometryKind::*;
    let (GeometryType { kind, .. }, count) = tokens.next().filter(|_| depth < MOST_DEPTH)?;
    let parts: Vec<Geometry> = match (kind, count) {
        (Point, 0) => {
            return Some(Geometry::Point(Vertex {
                x: f64::NAN,
                y: f64::NAN,
                z: f64::NAN,
            }));
        }
        (LineString, 0) => return Some(Geometry::LineString(Vec::new())),
        (Polygon, 0) => return Some(Geometry::Polygon(Vec::new())),
        (Point | LineString, _) => return pieces.next().filter(|piece| piece.kind() == kind),
        (Polygon, _) => return plain_polygon(pieces.next()?),
        (CircularString, _) => {
            let mut points = Vec::new();
            for _ in 0..count {
                points.pop();
                points.extend(<[Vertex; 3]>::try_from(pieces.next()?.paths().concat()).ok()?);
            }
            return Some(Geometry::CircularString(points));
        }
        (CurvePolygon, 1..) => {
            let Geometry::Parts(CurvePolygon, rings) = pieces.next()? else {
                return None;
            };
            let mut ring = |ring: &Geometry| {
                assemble(
                    tokens,
                    &mut Vec::from(ring.members()).into_iter(),
                    depth + 1,
                )
            };
            rings.iter().map(&mut ring).collect::<Option<_>>()?
        }
        _ => (0..count)
            .map(|_| assemble(tokens, pieces, depth + 1))
            .collect::<Option<_>>()?,
    };
    let allowed: &[GeometryKind] = match kind {
        MultiPoint => &[Point],
        MultiLineString => &[LineString],
        MultiPolygon => &[Polygon],
        CompoundCurve => &[LineString, CircularString],
        CurvePolygon | MultiCurve => &[LineString, CircularString, CompoundCurve],
        MultiSurface => &[Polygon, CurvePolygon],
        Collection => return Some(Geometry::Parts(kind, parts)),
        _ => return None,
    };
    parts
        .iter()
        .all(|part| allowed.contains(&part.kind()))
        .then_some(Geometry::Parts(kind, parts))
}
