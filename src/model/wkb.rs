//! ISO well-known binary, little-endian: how geometry is stored, and how it crosses to and from GDAL.

use super::{Geometry, GeometryKind, GeometryType, Vertex};

const LITTLE_ENDIAN: u8 = 1;

pub(crate) fn write(geometry: &Geometry, has_z: bool, out: &mut Vec<u8>) {
    out.push(LITTLE_ENDIAN);
    out.extend(
        GeometryType {
            kind: geometry.kind(),
            has_z,
        }
        .code()
        .to_le_bytes(),
    );
    match geometry {
        Geometry::Point(vertex) => write_vertex(*vertex, has_z, out),
        Geometry::LineString(path) | Geometry::CircularString(path) => write_path(path, has_z, out),
        Geometry::Polygon(rings) => {
            write_count(rings.len(), out);
            rings.iter().for_each(|ring| write_path(ring, has_z, out));
        }
        Geometry::Parts(_, parts) => {
            write_count(parts.len(), out);
            parts.iter().for_each(|part| write(part, has_z, out));
        }
    }
}

pub(crate) fn vertex_size(has_z: bool) -> usize {
    if has_z { 24 } else { 16 }
}

fn write_count(count: usize, out: &mut Vec<u8>) {
    out.extend((count as u32).to_le_bytes());
}

fn write_path(path: &[Vertex], has_z: bool, out: &mut Vec<u8>) {
    write_count(path.len(), out);
    if has_z {
        for &vertex in path {
            write_vertex(vertex, has_z, out);
        }
        return;
    }
    let start = out.len();
    out.resize(start + 16 * path.len(), 0);
    for (bytes, vertex) in out[start..].as_chunks_mut::<16>().0.iter_mut().zip(path) {
        bytes.copy_from_slice(vertex.xy().map(f64::to_le_bytes).as_flattened());
    }
}

fn write_vertex(vertex: Vertex, has_z: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(vertex.xy().map(f64::to_le_bytes).as_flattened());
    if has_z {
        out.extend_from_slice(&vertex.z.to_le_bytes());
    }
}

pub(crate) fn geometry_type(mut wkb: &[u8]) -> Option<GeometryType> {
    read_type(&mut wkb)
}

/// `None` for anything but the two- and three-dimensional types that [`Geometry`] has.
pub(crate) fn read(mut wkb: &[u8]) -> Option<Geometry> {
    read_geometry(&mut wkb)
}

fn take<const N: usize>(wkb: &mut &[u8]) -> Option<[u8; N]> {
    let (head, rest) = wkb.split_first_chunk()?;
    *wkb = rest;
    Some(*head)
}

/// Whether it is a polyhedral surface, a TIN or a triangle, which [`read`] gives as polygons.
pub(crate) fn is_mesh(mut wkb: &[u8]) -> bool {
    read_code(&mut wkb).is_some_and(|code| without_mesh(code) != code)
}

/// The type code of the polygons that a mesh is read as. Any other stays as it is.
pub(crate) fn without_mesh(code: u32) -> u32 {
    const POLYHEDRAL_SURFACE: u32 = 15;
    const TIN: u32 = 16;
    const TRIANGLE: u32 = 17;
    let flat = code % 1000;
    match flat {
        POLYHEDRAL_SURFACE | TIN => code - flat + GeometryKind::MultiPolygon as u32,
        TRIANGLE => code - flat + GeometryKind::Polygon as u32,
        _ => code,
    }
}

fn read_code(wkb: &mut &[u8]) -> Option<u32> {
    if take(wkb)? != [LITTLE_ENDIAN] {
        return None;
    }
    Some(u32::from_le_bytes(take(wkb)?))
}

fn read_type(wkb: &mut &[u8]) -> Option<GeometryType> {
    GeometryType::from_code(without_mesh(read_code(wkb)?))
}

fn read_many<T>(
    wkb: &mut &[u8],
    mut read_one: impl FnMut(&mut &[u8]) -> Option<T>,
) -> Option<Vec<T>> {
    let count = u32::from_le_bytes(take(wkb)?) as usize;
    let mut items = Vec::with_capacity(count.min(wkb.len() / 16));
    for _ in 0..count {
        items.push(read_one(wkb)?);
    }
    Some(items)
}

#[inline(always)]
fn read_vertex(bytes: &[u8]) -> Vertex {
    let number = |axis: usize| {
        bytes
            .as_chunks()
            .0
            .get(axis)
            .map_or(0.0, |&bytes| f64::from_le_bytes(bytes))
    };
    Vertex {
        x: number(0),
        y: number(1),
        z: number(2),
    }
}

fn read_path(wkb: &mut &[u8], has_z: bool) -> Option<Vec<Vertex>> {
    let count = u32::from_le_bytes(take(wkb)?) as usize;
    let bytes = wkb.split_off(..count.checked_mul(vertex_size(has_z))?)?;
    Some(if has_z {
        read_vertices::<24>(bytes)
    } else {
        read_vertices::<16>(bytes)
    })
}

fn read_vertices<const SIZE: usize>(bytes: &[u8]) -> Vec<Vertex> {
    let (vertices, _) = bytes.as_chunks::<SIZE>();
    vertices.iter().map(|bytes| read_vertex(bytes)).collect()
}

fn read_geometry(wkb: &mut &[u8]) -> Option<Geometry> {
    let GeometryType { kind, has_z } = read_type(wkb)?;
    Some(match kind {
        GeometryKind::Any => return None,
        GeometryKind::Point => Geometry::Point(read_vertex(wkb.split_off(..vertex_size(has_z))?)),
        GeometryKind::LineString => Geometry::LineString(read_path(wkb, has_z)?),
        GeometryKind::CircularString => Geometry::CircularString(read_path(wkb, has_z)?),
        GeometryKind::Polygon => Geometry::Polygon(read_many(wkb, |wkb| read_path(wkb, has_z))?),
        _ => Geometry::Parts(kind, read_many(wkb, read_geometry)?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_with_height_has_the_iso_bytes() {
        let mut bytes = Vec::new();
        write(
            &Geometry::Point(Vertex {
                x: 1.0,
                y: 2.0,
                z: -2.0,
            }),
            true,
            &mut bytes,
        );
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(
            hex,
            "01e9030000000000000000f03f000000000000004000000000000000c0"
        );
    }

    #[test]
    fn a_tin_with_heights_is_read_as_polygons() {
        let corner = |x, y, z| Vertex { x, y, z };
        let ring = vec![
            corner(0.0, 0.0, 0.0),
            corner(1.0, 0.0, 0.0),
            corner(1.0, 1.0, 1.0),
            corner(0.0, 0.0, 0.0),
        ];
        let polygons = Geometry::multi_polygon(vec![vec![ring]]).unwrap();
        let mut bytes = Vec::new();
        write(&polygons, true, &mut bytes);
        assert!(!is_mesh(&bytes));
        bytes[1..5].copy_from_slice(&1016_u32.to_le_bytes());
        bytes[10..14].copy_from_slice(&1017_u32.to_le_bytes());
        assert!(is_mesh(&bytes));
        assert_eq!(read(&bytes), Some(polygons));
    }

    #[test]
    fn nested_parts_come_back_and_cut_bytes_do_not() {
        let arc = Geometry::CircularString(vec![
            Vertex::new(0.0, 0.0),
            Vertex::new(1.0, 1.0),
            Vertex::new(2.0, 0.0),
        ]);
        let nested = Geometry::Parts(
            GeometryKind::Collection,
            vec![Geometry::Parts(GeometryKind::MultiCurve, vec![arc])],
        );
        let mut bytes = Vec::new();
        write(&nested, false, &mut bytes);
        assert_eq!(read(&bytes), Some(nested));
        assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_none()));
    }
}
