//! The area inside some curves, on the map or in space.

use super::paths::ends;
use crate::model::{Geometry, GeometryKind, Vertex};
use crate::sdts::curves::tolerance_for;
use crate::sdts::faces::{self, SideView};
use crate::topology::area::{Area, AreaBuilder, Border};
use crate::topology::curves::straightened;

pub(super) fn is_sound(area: &Area) -> bool {
    !area.polygons.is_empty() && area.defects.is_empty()
}

/// Stored coordinates are exact, so no gap is bridged.
pub(super) fn inside(curves: &[Geometry], builder: &mut AreaBuilder) -> Area {
    let straight = |curve: &Geometry| match curve {
        Geometry::LineString(_) => None,
        _ => Some(straightened(curve, tolerance_for(curve.bounds()))),
    };
    let stroked: Vec<Option<Geometry>> = curves.iter().map(straight).collect();
    let mut borders = Vec::with_capacity(curves.len());
    for (curve, stroked) in curves.iter().zip(&stroked) {
        let line = stroked.as_ref().unwrap_or(curve);
        line.for_each_path(&mut |vertices| borders.push(Border { vertices, face: 0 }));
    }
    builder.inside(&borders, 0.0)
}

/// The face inside some rings, if it is sound when seen from the side. It keeps the direction of its shell.
pub(super) fn upright_face(rings: &[Geometry], builder: &mut AreaBuilder) -> Option<Area> {
    let line = |ring: &Geometry| {
        straightened(ring, tolerance_for(ring.bounds()))
            .paths()
            .concat()
    };
    let mut lines: Vec<Vec<Vertex>> = rings.iter().map(line).collect();
    let normals = lines.iter().map(|line| faces::normal(line));
    let normal = normals.max_by(|one, other| one.length().total_cmp(&other.length()))?;
    let view = SideView::facing(normal)?;
    for vertex in lines.iter_mut().flatten() {
        *vertex = view.turn(*vertex);
    }
    let turned: Vec<Geometry> = lines.into_iter().map(Geometry::LineString).collect();
    let mut area = inside(&turned, builder);
    for polygon in &mut area.polygons {
        view.turn_back(polygon, normal);
    }
    is_sound(&area).then_some(area)
}

/// A sound polygon whose rings have circular arcs keeps them.
pub(super) fn with_arcs(rings: &[Geometry], area: &Area) -> Option<Geometry> {
    use GeometryKind::*;
    let [polygon] = &area.polygons[..] else {
        return None;
    };
    let is_closed = |ring: &Geometry| {
        matches!(ring.kind(), LineString | CompoundCurve)
            && ends(ring).is_some_and(|[start, end]| start == end)
    };
    let has_arcs = rings.iter().any(|ring| ring.kind() == CompoundCurve);
    if !has_arcs || !is_sound(area) || polygon.len() != rings.len() || !rings.iter().all(is_closed)
    {
        return None;
    }
    let width = |ring: &Geometry| {
        let bounds = ring.bounds();
        bounds.max[0] - bounds.min[0]
    };
    let mut rings = rings.to_vec();
    rings.sort_by(|one, other| width(other).total_cmp(&width(one)));
    let polygon = Geometry::Parts(CurvePolygon, rings);
    Some(Geometry::Parts(MultiSurface, vec![polygon]))
}
