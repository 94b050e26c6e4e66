//! Measures in metres, even where coordinates are degrees.

use crate::model::{Bounds, Geometry};

/// How many metres a unit makes along each axis, around some place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    east: f64,
    north: f64,
}

impl Plane {
    pub(super) const METRIC: Self = Self {
        east: 1.0,
        north: 1.0,
    };

    pub(super) fn around(place: Bounds, is_geographic: bool) -> Self {
        /// Of the GRS 80 ellipsoid.
        const SEMI_MAJOR_AXIS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_380_023;
        if !is_geographic {
            return Self::METRIC;
        }
        let latitude = place.centre().map_or(0.0, |[_, y]| y.clamp(-89.0, 89.0));
        let (sine, cosine) = latitude.to_radians().sin_cos();
        let divisor = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
        let normal = SEMI_MAJOR_AXIS / divisor.sqrt();
        Self {
            east: (normal * cosine).to_radians(),
            north: (normal * (1.0 - ECCENTRICITY_SQUARED) / divisor).to_radians(),
        }
    }

    pub(super) fn flatten(self, geometry: &mut Geometry) {
        geometry.for_each_path_mut(&mut |path| {
            for vertex in path {
                vertex.x *= self.east;
                vertex.y *= self.north;
            }
        });
    }

    /// No less than this many metres, in either direction.
    pub(super) fn units(self, metres: f64) -> f64 {
        metres / self.east.min(self.north)
    }

    pub(super) fn square_metres(self, area: f64) -> f64 {
        area * self.east * self.north
    }
}
