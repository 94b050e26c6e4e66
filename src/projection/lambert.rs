//! Lambert 93 and the nine conic zones: conformal conic projections with two standard parallels.
//!
//! All ten share the datum RGF93 and the meridian 3° E, so a point passes from one to another by its isometric
//! latitude, in closed form.

use crate::model::{Crs, Vertex};

/// GRS 80.
const SEMI_MAJOR_AXIS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_222_101;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lambert {
    /// The angle between two meridians on the map, for each radian of longitude.
    cone: f64,
    /// The radius of the equator on the map.
    equator_radius: f64,
    /// Where the pole is on the map.
    pole: Vertex,
}

impl Lambert {
    /// `None` for any other system.
    pub(crate) fn of(crs: &Crs) -> Option<Self> {
        match *crs {
            Crs::Epsg(2154) => Some(Self::new(46.5, 2.5, Vertex::new(700_000.0, 6_600_000.0))),
            Crs::Epsg(code @ 3942..=3950) => {
                let latitude = f64::from(code - 3900);
                let northing = (latitude - 41.0) * 1e6 + 200_000.0;
                Some(Self::new(
                    latitude,
                    0.75,
                    Vertex::new(1_700_000.0, northing),
                ))
            }
            _ => None,
        }
    }

    /// The standard parallels are `spread` degrees on each side of the origin's latitude.
    fn new(latitude: f64, spread: f64, origin: Vertex) -> Self {
        let south = (latitude - spread).to_radians();
        let north = (latitude + spread).to_radians();
        let cone = (parallel_radius(south) / parallel_radius(north)).ln()
            / (isometric_latitude(north) - isometric_latitude(south));
        let equator_radius =
            parallel_radius(south) / cone * (cone * isometric_latitude(south)).exp();
        let origin_radius =
            equator_radius * (-cone * isometric_latitude(latitude.to_radians())).exp();
        Self {
            cone,
            equator_radius,
            pole: Vertex::new(origin.x, origin.y + origin_radius),
        }
    }

    /// The same place in another zone, at the same height.
    pub(crate) fn to(&self, target: &Self, vertex: Vertex) -> Vertex {
        let east = vertex.x - self.pole.x;
        let south = self.pole.y - vertex.y;
        let ratio = target.cone / self.cone;
        let radius = target.equator_radius * (east.hypot(south) / self.equator_radius).powf(ratio);
        let (sine, cosine) = (east.atan2(south) * ratio).sin_cos();
        Vertex {
            x: target.pole.x + radius * sine,
            y: target.pole.y - radius * cosine,
            z: vertex.z,
        }
    }
}

/// On the ellipsoid.
fn parallel_radius(latitude: f64) -> f64 {
    SEMI_MAJOR_AXIS * latitude.cos() / (1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2)).sqrt()
}

fn isometric_latitude(latitude: f64) -> f64 {
    let eccentricity = ECCENTRICITY_SQUARED.sqrt();
    latitude.sin().atanh() - eccentricity * (eccentricity * latitude.sin()).atanh()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lambert_93_has_its_published_constants() {
        let zone = Lambert::of(&Crs::Epsg(2154)).unwrap();
        assert!((zone.cone - 0.725_607_765_0).abs() < 1e-9);
        assert!((zone.equator_radius - 11_754_255.426).abs() < 1e-3);
        assert!((zone.pole.y - 12_655_612.050).abs() < 1e-3);
    }

    #[test]
    fn a_point_comes_back_from_every_zone() {
        let national = Lambert::of(&Crs::Epsg(2154)).unwrap();
        let brest = Vertex::new(146_000.0, 6_836_000.0);
        for code in 3942..=3950 {
            let zone = Lambert::of(&Crs::Epsg(code)).unwrap();
            assert!(
                zone.to(&national, national.to(&zone, brest))
                    .distance(brest)
                    < 1e-7
            );
        }
    }
}
