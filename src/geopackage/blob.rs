//! Geometry as a GeoPackage stores it: a header, then WKB.

use crate::model::{Bounds, Geometry, GeometryKind, Vertex, wkb};

const MAGIC: &[u8] = b"GP\0";
const LITTLE_ENDIAN: u8 = 1;
const XY_ENVELOPE: u8 = 1 << 1;
const EMPTY: u8 = 1 << 4;
const EXTENDED: u8 = 1 << 5;

pub(super) fn write(shape: &[u8], bounds: Bounds, srs_id: i32, out: &mut Vec<u8>) {
    let is_point = wkb::geometry_type(shape).is_some_and(|it| it.kind == GeometryKind::Point);
    let content = match (bounds.is_empty(), is_point) {
        (true, _) => EMPTY,
        (false, true) => 0,
        (false, false) => XY_ENVELOPE,
    };
    out.extend_from_slice(MAGIC);
    out.push(LITTLE_ENDIAN | content);
    out.extend_from_slice(&srs_id.to_le_bytes());
    if content == XY_ENVELOPE {
        let envelope = [bounds.min[0], bounds.max[0], bounds.min[1], bounds.max[1]];
        out.extend_from_slice(envelope.map(f64::to_le_bytes).as_flattened());
    }
    out.extend_from_slice(shape);
}

#[derive(Debug, PartialEq)]
pub(super) struct Shape {
    pub geometry: Geometry,
    pub has_z: bool,
    /// It had M values, which are dropped.
    pub has_m: bool,
}

/// Takes either byte order and any dimensions, unlike [`wkb::read`], which only meets what Arpent made.
pub(super) fn read(blob: &[u8]) -> Option<Shape> {
    let flags = *blob.strip_prefix(MAGIC)?.first()?;
    if flags & EXTENDED != 0 {
        return None;
    }
    let envelope_size = *[0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    let mut reader = Reader {
        rest: blob.get(8 + envelope_size..)?,
        layout: Layout::default(),
        has_z: false,
        has_m: false,
    };
    Some(Shape {
        geometry: reader.geometry(0)?,
        has_z: reader.has_z,
        has_m: reader.has_m,
    })
}

/// How the numbers of one geometry are stored. Each part states its own.
#[derive(Clone, Copy, Default)]
struct Layout {
    is_big_endian: bool,
    has_z: bool,
    has_m: bool,
}

struct Reader<'b> {
    rest: &'b [u8],
    layout: Layout,
    has_z: bool,
    has_m: bool,
}

impl Reader<'_> {
    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        const MAX_DEPTH: usize = 32;
        if depth > MAX_DEPTH {
            return None;
        }
        Some(match self.header()? {
            GeometryKind::Any => return None,
            GeometryKind::Point => Geometry::Point(self.vertex()?),
            GeometryKind::LineString => Geometry::LineString(self.path()?),
            GeometryKind::CircularString => {
                let path = self.path()?;
                if !path.is_empty() && (path.len() < 3 || path.len() % 2 == 0) {
                    return None;
                }
                Geometry::CircularString(path)
            }
            GeometryKind::Polygon => Geometry::Polygon(self.many(Self::path)?),
            kind => {
                let parts = self.many(|reader| reader.geometry(depth + 1))?;
                if !parts.iter().all(|part| can_hold(kind, part.kind())) {
                    return None;
                }
                Geometry::Parts(kind, parts)
            }
        })
    }

    fn header(&mut self) -> Option<GeometryKind> {
        /// How Z was marked before ISO numbered the types.
        const OLD_Z: u32 = 1 << 31;
        self.layout.is_big_endian = match self.bytes()? {
            [0] => true,
            [1] => false,
            _ => return None,
        };
        let marked = u32::from_le_bytes(self.bytes()?);
        let code = marked & !OLD_Z;
        self.layout.has_z = marked != code || matches!(code / 1000, 1 | 3);
        self.layout.has_m = matches!(code / 1000, 2 | 3);
        self.has_z |= self.layout.has_z;
        self.has_m |= self.layout.has_m;
        match code {
            4000.. => None,
            _ => GeometryKind::from_code(wkb::without_mesh(code % 1000)),
        }
    }

    /// In little-endian order.
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (head, rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;
        let mut bytes = *head;
        if self.layout.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn number(&mut self) -> Option<f64> {
        self.bytes().map(f64::from_le_bytes)
    }

    fn vertex(&mut self) -> Option<Vertex> {
        let mut vertex = Vertex::new(self.number()?, self.number()?);
        if self.layout.has_z {
            vertex.z = self.number()?;
        }
        if self.layout.has_m {
            self.number()?;
        }
        Some(vertex)
    }

    fn path(&mut self) -> Option<Vec<Vertex>> {
        self.many(Self::vertex)
    }

    fn many<T>(&mut self, mut read_one: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = u32::from_le_bytes(self.bytes()?) as usize;
        let mut items = Vec::with_capacity(count.min(self.rest.len() / 16));
        for _ in 0..count {
            items.push(read_one(self)?);
        }
        Some(items)
    }
}

fn can_hold(whole: GeometryKind, part: GeometryKind) -> bool {
    use GeometryKind::*;
    match whole {
        MultiPoint => part == Point,
        MultiLineString => part == LineString,
        MultiPolygon => part == Polygon,
        CompoundCurve => matches!(part, LineString | CircularString),
        CurvePolygon | MultiCurve => matches!(part, LineString | CircularString | CompoundCurve),
        MultiSurface => matches!(part, Polygon | CurvePolygon),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BARE_HEADER: &[u8] = b"GP\0\0\0\0\0\0";

    #[test]
    fn a_line_comes_back_and_a_cut_one_does_not() {
        let line = Geometry::LineString(vec![Vertex::new(1.0, 2.0), Vertex::new(3.0, 4.0)]);
        let mut shape = Vec::new();
        wkb::write(&line, false, &mut shape);
        let mut blob = Vec::new();
        write(&shape, line.bounds(), 2154, &mut blob);
        assert_eq!(blob.len(), 8 + 32 + shape.len());
        assert_eq!(read(&blob).unwrap().geometry, line);
        assert!((0..blob.len()).all(|length| read(&blob[..length]).is_none()));
    }

    #[test]
    fn a_big_endian_point_keeps_z_and_drops_m() {
        let numbers = [1.0, 2.0, 3.0, 4.0].map(f64::to_be_bytes);
        let blob = [
            BARE_HEADER,
            &[0],
            &3001_u32.to_be_bytes(),
            numbers.as_flattened(),
        ]
        .concat();
        let expected = Shape {
            geometry: Geometry::Point(Vertex {
                x: 1.0,
                y: 2.0,
                z: 3.0,
            }),
            has_z: true,
            has_m: true,
        };
        assert_eq!(read(&blob), Some(expected));
    }

    #[test]
    fn endless_nesting_is_refused() {
        let collection_of_one = [1, 7, 0, 0, 0, 1, 0, 0, 0];
        assert_eq!(
            read(&[BARE_HEADER, &collection_of_one.repeat(100_000)].concat()),
            None
        );
    }
}
