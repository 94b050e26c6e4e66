//! A geometry as pieces that SDTS has objects for, and an outline that says how they go together.
//!
//! The outline lists `type:count` for the geometry and then for each of its parts, depth first. The type is the WKB
//! code. The count is of parts, of arcs or of the pieces of a line, and otherwise 1, or 0 for an empty geometry.
//! The outline is left out when the layer's type and a single point, line or polygon say it all.

use std::fmt::Write as _;
use std::vec::IntoIter;

use crate::model::{Geometry, GeometryKind, GeometryType, Polygon, Vertex};
use crate::sdts::curves::Curve;

/// The outline of a feature without geometry.
pub(crate) const NONE: &str = "NONE";

/// GDAL refuses geometries that nest deeper.
const MAX_DEPTH: usize = 32;

/// What one object holds.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Point(Vertex),
    Line(Vec<Vertex>),
    /// Its start, a point on it, and its end.
    Arc([Vertex; 3]),
    Restored(Box<RestoredCurve>),
    /// It may share its edges with others.
    Polygon(Polygon),
    /// A polygon on its own, with the lines and curves of each ring.
    Rings(Vec<Vec<Piece>>),
}

/// A circle or an ellipse that came as a line.
#[derive(Clone, Debug)]
pub(crate) struct RestoredCurve {
    pub curve: Curve,
    /// The line runs from the curve's end to its start.
    pub is_backwards: bool,
    /// Those of the line: three or more.
    pub vertices: Vec<Vertex>,
}

impl Piece {
    /// Shows the vertices that the source gave.
    pub(crate) fn for_each_path(&self, visit: &mut impl FnMut(&[Vertex])) {
        match self {
            Self::Point(point) => visit(std::slice::from_ref(point)),
            Self::Line(vertices) => visit(vertices),
            Self::Arc(points) => visit(points),
            Self::Restored(restored) => visit(&restored.vertices),
            Self::Polygon(rings) => rings.iter().for_each(|ring| visit(ring)),
            Self::Rings(rings) => {
                for member in rings.iter().flatten() {
                    member.for_each_path(visit);
                }
            }
        }
    }

    pub(crate) fn try_for_each_path_mut<E>(
        &mut self,
        visit: &mut impl FnMut(&mut [Vertex]) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Point(point) => visit(std::slice::from_mut(point)),
            Self::Line(vertices) => visit(vertices),
            Self::Arc(points) => visit(points),
            Self::Restored(restored) => visit(&mut restored.vertices),
            Self::Polygon(rings) => rings.iter_mut().try_for_each(|ring| visit(ring)),
            Self::Rings(rings) => {
                let mut members = rings.iter_mut().flatten();
                members.try_for_each(|member| member.try_for_each_path_mut(visit))
            }
        }
    }

    /// The same pieces, with each line that is too long divided.
    pub(crate) fn shortened(pieces: Vec<Self>, max_vertices: usize) -> Vec<Self> {
        let mut shortened = Vec::with_capacity(pieces.len());
        for piece in pieces {
            match piece {
                Self::Line(line) if line.len() > max_vertices => {
                    let parts = stretches(&line, max_vertices);
                    shortened.extend(parts.map(|part| Self::Line(part.to_vec())));
                }
                _ => shortened.push(piece),
            }
        }
        shortened
    }
}

/// A line in parts, each of which starts where the one before it ends.
pub(crate) fn stretches(line: &[Vertex], max_vertices: usize) -> impl Iterator<Item = &[Vertex]> {
    let starts = (0..line.len().saturating_sub(1)).step_by(max_vertices - 1);
    starts.map(move |start| &line[start..line.len().min(start + max_vertices)])
}

pub(crate) struct Parts {
    pub outline: String,
    pub pieces: Vec<Piece>,
    pub has_divided_line: bool,
}

/// `cut` makes pieces of a line. `None` for a line of a single point or an arc of two, which no object can hold.
pub(crate) fn take_apart(
    geometry: Geometry,
    has_z: bool,
    declared: GeometryType,
    cut: &dyn Fn(Vec<Vertex>) -> Vec<Piece>,
) -> Option<Parts> {
    let is_plain = match geometry.members() {
        [only] if has_z == declared.has_z && is_simple(only) => {
            wrapper(only, declared).unwrap_or(only.kind()) == geometry.kind()
        }
        _ => false,
    };
    let mut splitter = Splitter {
        outline: (!is_plain).then(String::new),
        has_z,
        has_divided_line: false,
        cut,
    };
    let mut pieces = Vec::with_capacity(1);
    splitter.split(geometry, &mut pieces)?;
    let mut outline = splitter.outline.unwrap_or_default();
    outline.pop();
    Some(Parts {
        outline,
        pieces,
        has_divided_line: splitter.has_divided_line,
    })
}

/// Whether it is a point, a line or a polygon, and not empty.
fn is_simple(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::Point(point) => !point.x.is_nan(),
        Geometry::LineString(vertices) => !vertices.is_empty(),
        Geometry::Polygon(rings) => !rings.is_empty(),
        _ => false,
    }
}

/// The layer's type, if that is the plural of the geometry's.
fn wrapper(geometry: &Geometry, declared: GeometryType) -> Option<GeometryKind> {
    let plural = match geometry.kind() {
        GeometryKind::Point => GeometryKind::MultiPoint,
        GeometryKind::LineString => GeometryKind::MultiLineString,
        GeometryKind::Polygon => GeometryKind::MultiPolygon,
        _ => return None,
    };
    (declared.kind == plural).then_some(plural)
}

struct Splitter<'s> {
    outline: Option<String>,
    has_z: bool,
    has_divided_line: bool,
    cut: &'s dyn Fn(Vec<Vertex>) -> Vec<Piece>,
}

impl Splitter<'_> {
    fn note(&mut self, kind: GeometryKind, count: usize) {
        if let Some(outline) = &mut self.outline {
            let has_z = self.has_z;
            let _ = write!(outline, "{}:{count} ", GeometryType { kind, has_z }.code());
        }
    }

    fn split(&mut self, geometry: Geometry, pieces: &mut Vec<Piece>) -> Option<()> {
        let kind = geometry.kind();
        match geometry {
            Geometry::Parts(_, parts) => return self.split_parts(kind, parts, pieces),
            Geometry::CircularString(points) => {
                if points.len() == 1 || (points.len() % 2 == 0 && !points.is_empty()) {
                    return None;
                }
                self.note(kind, points.len() / 2);
                let arcs = points.windows(3).step_by(2);
                pieces.extend(arcs.map(|arc| Piece::Arc([arc[0], arc[1], arc[2]])));
            }
            _ if !is_simple(&geometry) => self.note(kind, 0),
            Geometry::Point(point) => {
                self.note(kind, 1);
                pieces.push(Piece::Point(point));
            }
            Geometry::LineString(vertices) if vertices.len() == 1 => return None,
            Geometry::LineString(vertices) => {
                let parts = (self.cut)(vertices);
                self.note(kind, parts.len());
                self.has_divided_line |= parts.len() > 1;
                pieces.extend(parts);
            }
            Geometry::Polygon(rings) if rings.iter().any(|ring| ring.len() < 2) => return None,
            Geometry::Polygon(rings) => {
                self.note(kind, 1);
                pieces.push(Piece::Polygon(rings));
            }
        }
        Some(())
    }

    fn split_parts(
        &mut self,
        kind: GeometryKind,
        parts: Vec<Geometry>,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        self.note(kind, parts.len());
        if kind != GeometryKind::CurvePolygon || parts.is_empty() {
            return parts
                .into_iter()
                .try_for_each(|part| self.split(part, pieces));
        }
        let mut rings = Vec::new();
        for ring in parts {
            let mut members = Vec::new();
            self.split(ring, &mut members)?;
            if members.is_empty() {
                return None;
            }
            rings.push(members);
        }
        pieces.push(Piece::Rings(rings));
        Some(())
    }
}

/// The geometry and whether it has heights. `None` if the pieces are not those of the outline.
///
/// A polygon of rings is given as a curve polygon whose rings are compound curves.
pub(crate) fn put_together(
    outline: &str,
    pieces: Vec<Geometry>,
    declared: GeometryType,
) -> Option<(Geometry, bool)> {
    if outline.is_empty() {
        let simple = match <[Geometry; 1]>::try_from(pieces) {
            Ok([piece]) if piece.kind() == GeometryKind::CurvePolygon => plain_polygon(piece)?,
            Ok([piece]) => piece,
            Err(pieces) => Geometry::LineString(joined(pieces)?),
        };
        let geometry = match wrapper(&simple, declared) {
            Some(kind) => Geometry::Parts(kind, vec![simple]),
            None => simple,
        };
        return Some((geometry, declared.has_z));
    }
    let tokens: Vec<Token> = outline
        .split(' ')
        .map(Token::parse)
        .collect::<Option<_>>()?;
    let has_z = tokens[0].geometry.has_z;
    let mut tokens = tokens.into_iter();
    let mut pieces = pieces.into_iter();
    let geometry = assemble(&mut tokens, &mut pieces, 0)?;
    (tokens.len() + pieces.len() == 0).then_some((geometry, has_z))
}

#[derive(Clone, Copy)]
struct Token {
    geometry: GeometryType,
    count: usize,
}

impl Token {
    fn parse(text: &str) -> Option<Self> {
        let (code, count) = text.split_once(':')?;
        Some(Self {
            geometry: GeometryType::from_code(code.parse().ok()?)?,
            count: count.parse().ok()?,
        })
    }
}

/// `None` unless there are lines, and each starts where the one before it ends.
fn joined(lines: impl IntoIterator<Item = Geometry>) -> Option<Vec<Vertex>> {
    let mut whole = Vec::new();
    for line in lines {
        let Geometry::LineString(vertices) = line else {
            return None;
        };
        if whole.is_empty() {
            whole = vertices;
        } else if whole.last() == vertices.first() {
            whole.extend_from_slice(&vertices[1..]);
        } else {
            return None;
        }
    }
    (!whole.is_empty()).then_some(whole)
}

fn plain_polygon(piece: Geometry) -> Option<Geometry> {
    match piece {
        Geometry::Parts(GeometryKind::CurvePolygon, rings) => {
            let rings = rings.into_iter().map(|ring| joined(ring.into_members()));
            rings.collect::<Option<_>>().map(Geometry::Polygon)
        }
        Geometry::Polygon(_) => Some(piece),
        _ => None,
    }
}

fn assemble(
    tokens: &mut IntoIter<Token>,
    pieces: &mut IntoIter<Geometry>,
    depth: usize,
) -> Option<Geometry> {
    use GeometryKind::*;
    if depth >= MAX_DEPTH {
        return None;
    }
    let Token { geometry, count } = tokens.next()?;
    let parts: Vec<Geometry> = match (geometry.kind, count) {
        (Point, 0) => return Some(Geometry::Point(Vertex::default() * f64::NAN)),
        (LineString, 0) => return Some(Geometry::LineString(Vec::new())),
        (Polygon, 0) => return Some(Geometry::Polygon(Vec::new())),
        (Point, _) => return pieces.next().filter(|piece| piece.kind() == Point),
        (LineString, _) if count > pieces.len() => return None,
        (LineString, _) => return joined(pieces.take(count)).map(Geometry::LineString),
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
            let ring =
                |ring: Geometry| assemble(tokens, &mut ring.into_members().into_iter(), depth + 1);
            rings.into_iter().map(ring).collect::<Option<_>>()?
        }
        _ => (0..count)
            .map(|_| assemble(tokens, pieces, depth + 1))
            .collect::<Option<_>>()?,
    };
    let is_allowed = |part: &Geometry| may_hold(geometry.kind, part.kind());
    if geometry.kind == Any || !parts.iter().all(is_allowed) {
        return None;
    }
    Some(Geometry::Parts(geometry.kind, parts))
}

fn may_hold(whole: GeometryKind, part: GeometryKind) -> bool {
    use GeometryKind::*;
    matches!(
        (whole, part),
        (MultiPoint, Point)
            | (MultiLineString, LineString)
            | (MultiPolygon, Polygon)
            | (CompoundCurve, LineString | CircularString)
            | (
                CurvePolygon | MultiCurve,
                LineString | CircularString | CompoundCurve
            )
            | (MultiSurface, Polygon | CurvePolygon)
            | (Collection, _)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(xs: std::ops::Range<u8>) -> Geometry {
        Geometry::LineString(xs.map(|x| Vertex::new(x.into(), 0.0)).collect())
    }

    #[test]
    fn divided_lines_are_counted_and_joined_again() {
        let any = GeometryType::flat(GeometryKind::Any);
        let lines = Geometry::Parts(GeometryKind::MultiLineString, vec![line(0..6), line(5..7)]);
        let cut = |line| Piece::shortened(vec![Piece::Line(line)], 3);
        let parts = take_apart(lines.clone(), false, any, &cut).unwrap();
        assert_eq!(parts.outline, "5:2 2:3 2:1");

        let pieces = vec![line(0..3), line(2..5), line(4..6), line(5..7)];
        assert_eq!(
            put_together(&parts.outline, pieces, any),
            Some((lines, false))
        );
    }

    #[test]
    fn no_gap_is_bridged() {
        let any = GeometryType::flat(GeometryKind::Any);
        assert_eq!(put_together("", vec![line(0..3), line(4..6)], any), None);
        assert_eq!(put_together("2:2", vec![line(0..3)], any), None);
    }
}
