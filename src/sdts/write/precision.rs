//! Chooses the scale and origin with which 32-bit integers hold the coordinates (§3.3.1).

use super::WriteOptions;
use super::features::{Feature, Role};
use crate::diag::{Error, Result};
use crate::iso8211::Scalar;
use crate::model::{CircularArc, Geometry, Vertex};
use crate::sdts::grid::Axis;

const FEWEST_DECIMALS: i32 = 2;
const MOST_DECIMALS: i32 = 12;
/// An origin is a whole number of this many steps, so that it is short to write.
const ORIGIN_STEPS: f64 = 1e6;
/// The steps on either side of the origin, less room for its rounding and for the points that orient labels.
const REACH: f64 = i32::MAX as f64 - 2.0 * ORIGIN_STEPS;
/// The centre of a nearly straight arc must not cost all other points their precision.
const FARTHEST_CENTRE: f64 = 100.0;

pub(crate) struct Precision {
    pub axes: [Axis; 3],
    pub has_z: bool,
    /// The most that a vertex moved, on the map and in height.
    pub shifts: [f64; 2],
}

/// What one axis has to hold.
#[derive(Clone, Copy)]
struct Range {
    low: f64,
    high: f64,
    decimals: i32,
}

impl Range {
    const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        decimals: FEWEST_DECIMALS,
    };

    #[inline]
    fn add(&mut self, value: f64) {
        const POWERS: [f64; 13] = [
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12,
        ];
        (self.low, self.high) = (self.low.min(value), self.high.max(value));
        let is_held = |power: f64| !has_moved(value, (value * power).round_ties_even() / power);
        while self.decimals < MOST_DECIMALS && !is_held(POWERS[self.decimals as usize]) {
            self.decimals += 1;
        }
    }

    /// The finest scale that covers the range from this origin, or from its middle.
    fn most_decimals(self, origin: Option<f64>) -> i32 {
        let origin = origin.unwrap_or(self.low.midpoint(self.high));
        let radius = (self.high - origin).max(origin - self.low);
        if radius > 0.0 {
            (REACH / radius).log10().floor().min(MOST_DECIMALS.into()) as i32
        } else {
            MOST_DECIMALS
        }
    }

    fn axis(self, scale: f64, origin: Option<f64>) -> Axis {
        let is_near_zero = self.low > self.high || self.high.max(-self.low) / scale < REACH;
        let middle = || {
            let steps =
                (self.low.midpoint(self.high) / scale / ORIGIN_STEPS).round() * ORIGIN_STEPS;
            Axis::new(scale, 0.0).times(steps).scale
        };
        Axis::new(
            scale,
            origin.unwrap_or_else(|| if is_near_zero { 0.0 } else { middle() }),
        )
    }
}

/// A difference in the last bits is the noise of the source's own arithmetic.
#[inline]
fn has_moved(from: f64, to: f64) -> bool {
    (from - to).abs() > 4.0 * f64::EPSILON * from.abs()
}

fn for_each_path(layers: &mut [Vec<Feature>], mut visit: impl FnMut(&mut [Vertex])) {
    for feature in layers.iter_mut().flatten() {
        match &mut feature.role {
            Role::Curve(curve) => visit(&mut curve.points),
            _ => feature
                .pieces
                .iter_mut()
                .for_each(|piece| piece.for_each_path_mut(&mut visit)),
        }
    }
}

fn centres(piece: &Geometry, found: &mut Vec<CircularArc>) {
    match piece {
        Geometry::CircularString(arc) => found.extend(CircularArc::through(arc[0], arc[1], arc[2])),
        Geometry::Parts(_, parts) => parts.iter().for_each(|part| centres(part, found)),
        _ => {}
    }
}

/// A line that stays on the origin would be a run of zero bytes, which the reader takes for a lost sector.
/// `None` if no line does; otherwise the X of the next point of the grid where none does.
fn origin_clear_of_stalls(layers: &mut [Vec<Feature>], axes: &[Axis; 3]) -> Option<f64> {
    let mut stalls = foldhash::HashSet::default();
    for_each_path(layers, |path| {
        let repeated = path
            .chunk_by(|a, b| a.coincides(*b))
            .filter(|run| run.len() > 3)
            .map(|run| run[0]);
        stalls.extend(
            repeated
                .filter(|at| axes[1].encode(at.y) == Some(0))
                .filter_map(|at| axes[0].encode(at.x)),
        );
    });
    let steps = (0..)
        .find(|steps| !stalls.contains(steps))
        .filter(|&steps| steps > 0)?;
    Some(axes[0].decode(Scalar::Integer(steps.into())))
}

/// Also moves every vertex onto the grid, so that topology is built from what will be read back.
pub(crate) fn fit(
    layers: &mut [Vec<Feature>],
    options: &WriteOptions,
    warnings: &mut Vec<String>,
) -> Result<Precision> {
    let mut ranges = [Range::EMPTY; 3];
    let add = |ranges: &mut [Range; 3], at: &Vertex| {
        (0..3).for_each(|axis| ranges[axis].add([at.x, at.y, at.z][axis]))
    };
    for_each_path(layers, |path| {
        path.iter().for_each(|vertex| add(&mut ranges, vertex))
    });
    let size = (ranges[0].high - ranges[0].low).hypot(ranges[1].high - ranges[1].low);
    let mut arcs = Vec::new();
    layers
        .iter()
        .flatten()
        .flat_map(|feature| &feature.pieces)
        .for_each(|piece| centres(piece, &mut arcs));
    let needed = ranges[0].decimals.max(ranges[1].decimals);
    let origins = [0, 1].map(|axis| options.origin.map(|origin| origin[axis]));
    let room = |ranges: &[Range; 3]| {
        ranges[0]
            .most_decimals(origins[0])
            .min(ranges[1].most_decimals(origins[1]))
    };
    let mut with_centres = ranges;
    arcs.iter()
        .filter(|arc| arc.radius < FARTHEST_CENTRE * size)
        .for_each(|arc| add(&mut with_centres, &arc.centre));
    if room(&with_centres) >= needed || room(&ranges) < needed {
        ranges = with_centres;
    }

    let step = |decimals: i32| format!("1e{}", -decimals).parse().unwrap_or(1.0);
    let scale = options.scale.unwrap_or_else(|| {
        step(
            ranges[0]
                .decimals
                .max(ranges[1].decimals)
                .min(room(&ranges)),
        )
    });
    let height_scale = step(ranges[2].decimals.min(ranges[2].most_decimals(None)));
    let mut axes = [
        ranges[0].axis(scale, origins[0]),
        ranges[1].axis(scale, origins[1]),
        ranges[2].axis(height_scale, None),
    ];

    let (mut shifts, mut stray) = ([0.0_f64; 2], None);
    let mut snap = |path: &mut [Vertex]| {
        for vertex in path {
            let before = *vertex;
            for (axis, value) in [&mut vertex.x, &mut vertex.y, &mut vertex.z]
                .into_iter()
                .enumerate()
            {
                let Some(snapped) = axes[axis].snap(*value) else {
                    return stray = Some(before);
                };
                if has_moved(*value, snapped) {
                    shifts[axis / 2] = shifts[axis / 2].max((snapped - *value).abs());
                }
                *value = snapped;
            }
        }
    };
    for_each_path(layers, &mut snap);
    for feature in layers.iter_mut().flatten() {
        // Rounding can leave a tiny curve without a definition. It is then written as its line.
        if matches!(&feature.role, Role::Curve(curve) if curve.line().is_none()) {
            feature.role = Role::Plain;
            feature
                .pieces
                .iter_mut()
                .for_each(|piece| piece.for_each_path_mut(&mut snap));
        }
    }
    if let Some(Vertex { x, y, .. }) = stray {
        return Err(Error::unsuitable(format!(
            "the point ({x}, {y}) does not fit 32 bits with SCALE={scale} and ORIGIN={},{}; raise SCALE or leave both out",
            axes[0].origin, axes[1].origin
        )));
    }
    if let Some(origin) = origin_clear_of_stalls(layers, &axes) {
        axes[0] = Axis::new(scale, origin);
        let message = || {
            format!(
                "ORIGIN is moved to X = {origin}, as a line repeats the point that was asked for"
            )
        };
        warnings.extend(options.origin.map(|_| message()));
    }
    let cause = if options.scale.is_some() {
        "as SCALE asks"
    } else {
        "the finest that 32 bits allow over this extent"
    };
    for (what, shift, scale) in [
        ("coordinates", shifts[0], scale),
        ("heights", shifts[1], height_scale),
    ] {
        warnings.extend((shift > 0.0).then(|| {
            format!("{what} are rounded to {scale}, {cause}, and move by up to {shift:.2e}")
        }));
    }
    Ok(Precision {
        axes,
        has_z: layers.iter().flatten().any(|feature| feature.has_z),
        shifts,
    })
}
