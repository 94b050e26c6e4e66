//! Chooses the scale and origin with which 32-bit integers hold the coordinates (§3.3.1).

use super::features::{Feature, Role};
use crate::model::{CircularArc, Vertex};
use crate::sdts::extension::outline::Piece;
use crate::sdts::grid::Axis;

const MIN_DECIMALS: i32 = 2;
const MAX_DECIMALS: i32 = 12;
/// An origin is a whole number of this many steps, so that it is short to write.
const ORIGIN_STEPS: f64 = 1e6;
/// The steps on either side of the origin, less room for its rounding and for the points that orient labels.
const REACH: f64 = i32::MAX as f64 - 2.0 * ORIGIN_STEPS;
/// In sizes of the data. The centre of a nearly straight arc must not cost all other points their precision.
const MAX_RADIUS: f64 = 100.0;

/// What one axis has to hold.
#[derive(Clone, Copy, Debug)]
struct Range {
    low: f64,
    high: f64,
    decimals: i32,
}

impl Default for Range {
    fn default() -> Self {
        Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            decimals: MIN_DECIMALS,
        }
    }
}

impl Range {
    #[inline]
    fn add(&mut self, value: f64) {
        const POWERS: [f64; 13] = [
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12,
        ];
        self.reach(value);
        let is_held = |power: f64| !has_moved(value, (value * power).round_ties_even() / power);
        while self.decimals < MAX_DECIMALS && !is_held(POWERS[self.decimals as usize]) {
            self.decimals += 1;
        }
    }

    /// For a value that may be rounded.
    #[inline]
    fn reach(&mut self, value: f64) {
        self.low = self.low.min(value);
        self.high = self.high.max(value);
    }

    /// Those of the finest scale that covers the range from this origin, or from its middle.
    fn max_decimals(self, origin: Option<f64>) -> i32 {
        let origin = origin.unwrap_or(self.low.midpoint(self.high));
        let radius = (self.high - origin).max(origin - self.low);
        if radius > 0.0 {
            (REACH / radius).log10().floor().min(MAX_DECIMALS.into()) as i32
        } else {
            MAX_DECIMALS
        }
    }

    fn axis(self, scale: f64, origin: Option<f64>) -> Axis {
        if let Some(origin) = origin {
            return Axis::new(scale, origin);
        }
        if self.low > self.high || self.high.max(-self.low) / scale < REACH {
            return Axis::new(scale, 0.0);
        }
        let steps = (self.low.midpoint(self.high) / scale / ORIGIN_STEPS).round() * ORIGIN_STEPS;
        Axis::new(scale, Axis::new(scale, 0.0).times(steps).scale)
    }
}

/// A difference in the last bits, or below the finest grid, is the noise of the source's own arithmetic.
#[inline]
pub(super) fn has_moved(from: f64, to: f64) -> bool {
    (from - to).abs() > (4.0 * f64::EPSILON * from.abs()).max(1e-12)
}

fn step_of(decimals: i32) -> f64 {
    format!("1e{}", -decimals).parse().unwrap_or(1.0)
}

#[derive(Clone, Copy, Debug, Default)]
struct Ranges([Range; 3]);

impl Ranges {
    #[inline]
    fn add(&mut self, vertex: Vertex) {
        for (range, value) in self.0.iter_mut().zip(vertex.xyz()) {
            range.add(value);
        }
    }

    fn reach(&mut self, vertex: Vertex) {
        for (range, value) in self.0.iter_mut().zip(vertex.xyz()) {
            range.reach(value);
        }
    }

    fn needed_decimals(&self) -> i32 {
        self.0[0].decimals.max(self.0[1].decimals)
    }

    fn max_decimals(&self, origin: Option<[f64; 2]>) -> i32 {
        let of = |axis: usize| self.0[axis].max_decimals(origin.map(|origin| origin[axis]));
        of(0).min(of(1))
    }
}

/// A point that defines a curve without being one of its vertices.
struct Centre {
    at: Vertex,
    radius: f64,
    /// The source has the curve itself, so its centre is worth a finer grid.
    is_given: bool,
}

/// All the coordinates of a transfer, summed up.
pub(super) struct Extent {
    ranges: Ranges,
    centres: Vec<Centre>,
    pub has_z: bool,
    /// The shortest step from a vertex to the next, along the axis on which it is longer.
    pub shortest_step: f64,
}

impl Default for Extent {
    fn default() -> Self {
        Self {
            ranges: Ranges::default(),
            centres: Vec::new(),
            has_z: false,
            shortest_step: f64::INFINITY,
        }
    }
}

impl Extent {
    pub(super) fn add(&mut self, feature: &Feature) {
        self.has_z |= feature.has_z;
        if let Role::Curve(curve) = &feature.role {
            self.add_path(&curve.points);
            // Rounding can leave a tiny curve without a definition, and it is then written as its line.
            feature.pieces[0].for_each_path(&mut |line| {
                line.iter().for_each(|&vertex| self.ranges.reach(vertex));
            });
            return;
        }
        for piece in &feature.pieces {
            piece.for_each_path(&mut |path| self.add_path(path));
            self.add_centres(piece);
        }
    }

    fn add_path(&mut self, path: &[Vertex]) {
        for &vertex in path {
            self.ranges.add(vertex);
        }
        for pair in path.windows(2) {
            let step = pair[1] - pair[0];
            self.shortest_step = self.shortest_step.min(step.x.abs().max(step.y.abs()));
        }
    }

    fn add_centres(&mut self, piece: &Piece) {
        match piece {
            &Piece::Arc([start, middle, end]) => {
                if let Some(arc) = CircularArc::through(start, middle, end) {
                    self.centres.push(Centre {
                        at: arc.centre,
                        radius: arc.radius,
                        is_given: true,
                    });
                }
            }
            Piece::Restored(restored) => {
                let centre = |&at: &Vertex| Centre {
                    at,
                    radius: at.distance(restored.vertices[0]),
                    is_given: false,
                };
                self.centres
                    .extend(restored.curve.points.iter().map(centre));
            }
            Piece::Rings(rings) => {
                for member in rings.iter().flatten() {
                    self.add_centres(member);
                }
            }
            Piece::Point(_) | Piece::Line(_) | Piece::Polygon(_) => {}
        }
    }

    /// Those of the coarsest grid that loses nothing, or else of the finest that covers it all.
    pub(super) fn axes(&self, scale: Option<f64>, origin: Option<[f64; 2]>) -> [Axis; 3] {
        let ranges = self.ranges(origin);
        let decimals = ranges.needed_decimals().min(ranges.max_decimals(origin));
        let scale = scale.unwrap_or_else(|| step_of(decimals));
        let [east, north, up] = ranges.0;
        [
            east.axis(scale, origin.map(|origin| origin[0])),
            north.axis(scale, origin.map(|origin| origin[1])),
            up.axis(step_of(up.decimals.min(up.max_decimals(None))), None),
        ]
    }

    /// With the centres, unless vertices that could be exact would be rounded for their sake.
    fn ranges(&self, origin: Option<[f64; 2]>) -> Ranges {
        let [east, north, _] = self.ranges.0;
        let size = (east.high - east.low).hypot(north.high - north.low);
        let mut with_centres = self.ranges;
        for centre in &self.centres {
            if centre.radius >= MAX_RADIUS * size {
                continue;
            }
            if centre.is_given {
                with_centres.add(centre.at);
            } else {
                with_centres.reach(centre.at);
            }
        }
        let is_exact =
            |ranges: &Ranges| ranges.max_decimals(origin) >= self.ranges.needed_decimals();
        if is_exact(&self.ranges) && !is_exact(&with_centres) {
            self.ranges
        } else {
            with_centres
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid_of(points: &[[f64; 2]]) -> [Axis; 3] {
        let path: Vec<Vertex> = points.iter().map(|&[x, y]| Vertex::new(x, y)).collect();
        let mut extent = Extent::default();
        extent.add_path(&path);
        extent.axes(None, None)
    }

    #[test]
    fn the_step_is_the_largest_that_loses_nothing() {
        assert_eq!(grid_of(&[[0.0, 0.0], [7.0, 1.0]])[0].scale, 0.01);
        assert_eq!(grid_of(&[[0.0, 0.0], [7.1234, 1.0]])[0].scale, 0.0001);
    }

    #[test]
    fn noise_calls_for_no_finer_step() {
        assert_eq!(
            grid_of(&[[2.4e-16, 0.0], [3.99999999999999, 1.0]])[0].scale,
            0.01
        );
    }

    #[test]
    fn the_origin_moves_to_data_that_is_far_from_zero() {
        let grid = grid_of(&[[650_000.123_4, 6_860_000.0], [650_900.0, 6_860_900.0]]);
        assert_eq!(grid[0].scale, 0.0001);
        assert!(grid[1].encode(6_860_900.0).is_some());
        assert!(grid[1].encode(0.0).is_none());
    }
}
