//! The circle or the ellipse along which some vertices go in equal steps, by least squares.

use std::f64::consts::TAU;

use crate::model::Vertex;

/// An arc that runs from the end of `major` towards the end of `minor`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conic {
    pub centre: Vertex,
    /// The two half axes, as vectors.
    pub major: Vertex,
    pub minor: Vertex,
    /// In radians of its parameter, and positive.
    pub sweep: f64,
    pub steps: usize,
    /// A circle that is tilted counts as an ellipse.
    pub is_level_circle: bool,
}

impl Conic {
    /// `None` unless every vertex is within `tolerance` of it.
    pub(super) fn circle(path: &[Vertex], tolerance: f64) -> Option<Self> {
        let first_chord = path[0].distance(path[1]);
        let is_regular = |pair: &[Vertex]| {
            (pair[0].distance(pair[1]) - first_chord).abs() <= 3.0 * tolerance
                && (pair[1].z - path[0].z).abs() <= tolerance
        };
        if first_chord <= tolerance || !path.windows(2).all(is_regular) {
            return None;
        }
        let centre = centre_of_circle(path)?;
        let radius = path.iter().map(|&at| at.distance(centre)).sum::<f64>() / path.len() as f64;
        let is_near = |&at: &Vertex| (at.distance(centre) - radius).abs() <= tolerance;
        if !path.iter().all(is_near) {
            return None;
        }
        let turns = path.windows(2).map(|pair| {
            let from = pair[0] - centre;
            let to = pair[1] - centre;
            from.cross(to).z.atan2(from.dot(to))
        });
        let sweep: f64 = turns.clone().sum();
        if turns.clone().any(|turn| turn * sweep <= 0.0) {
            return None;
        }
        let circle = Self {
            centre,
            major: Vertex::new(radius, 0.0),
            minor: Vertex::new(0.0, radius.copysign(sweep)),
            sweep: sweep.abs(),
            steps: path.len() - 1,
            is_level_circle: true,
        };
        circle.goes_round_once().then_some(circle)
    }

    /// `None` unless every vertex is within `tolerance` of its place on it. Takes four vertices or more.
    pub(super) fn ellipse(path: &[Vertex], tolerance: f64) -> Option<Self> {
        let step = angle_of_step(path)?;
        // Most lines are no ellipse, and their first three chords show it at little cost.
        let [before, own, after] = [0, 1, 2].map(|from| path[from + 1] - path[from]);
        if (before + after - own * (2.0 * step.cos())).length() > 8.0 * tolerance {
            return None;
        }
        let phases: Vec<Vertex> = (0..path.len())
            .map(|index| {
                let (sin, cos) = (index as f64 * step).sin_cos();
                Vertex::new(cos, sin)
            })
            .collect();
        let mean_phase = mean(&phases);
        let mean_point = mean(path);
        let samples = phases.iter().zip(path);
        let [u, v] =
            regression(samples.map(|(&phase, &at)| (phase - mean_phase, at - mean_point)))?;
        let centre = mean_point - u * mean_phase.x - v * mean_phase.y;
        let is_near = |(phase, &at): (&Vertex, &Vertex)| {
            (at - centre - u * phase.x - v * phase.y).length() <= tolerance
        };
        if !phases.iter().zip(path).all(is_near) {
            return None;
        }
        // `u` and `v` are conjugate, and a turn of the parameter makes them the axes.
        let (sin, cos) = ((2.0 * u.dot(v)).atan2(u.dot(u) - v.dot(v)) / 2.0).sin_cos();
        let steps = path.len() - 1;
        let ellipse = Self {
            centre,
            major: u * cos + v * sin,
            minor: v * cos - u * sin,
            sweep: step * steps as f64,
            steps,
            is_level_circle: false,
        };
        ellipse.goes_round_once().then_some(ellipse)
    }

    pub(super) fn step(&self) -> f64 {
        self.sweep / self.steps as f64
    }

    /// As seen from above.
    pub(super) fn is_clockwise(&self) -> bool {
        self.major.cross(self.minor).z < 0.0
    }

    fn goes_round_once(&self) -> bool {
        self.sweep <= TAU + self.step() / 2.0
    }
}

fn mean(points: &[Vertex]) -> Vertex {
    // Summing from the first point spares the digits of large coordinates.
    let offsets = points.iter().map(|&point| point - points[0]);
    let sum = offsets.fold(Vertex::default(), |sum, offset| sum + offset);
    points[0] + sum * (1.0 / points.len() as f64)
}

/// The `u` and `v` that bring `u × input.x + v × input.y` nearest to each output. The inputs sum to zero.
fn regression(samples: impl Iterator<Item = (Vertex, Vertex)>) -> Option<[Vertex; 2]> {
    let [mut xx, mut xy, mut yy] = [0.0; 3];
    let [mut by_x, mut by_y] = [Vertex::default(); 2];
    for (input, output) in samples {
        xx += input.x * input.x;
        xy += input.x * input.y;
        yy += input.y * input.y;
        by_x = by_x + output * input.x;
        by_y = by_y + output * input.y;
    }
    let determinant = xx * yy - xy * xy;
    if determinant <= 1e-12 * (xx + yy).powi(2) {
        return None;
    }
    Some([
        (by_x * yy - by_y * xy) * (1.0 / determinant),
        (by_y * xx - by_x * xy) * (1.0 / determinant),
    ])
}

/// On a circle, the squared distance from any point is linear in the coordinates, and the centre is half its slope.
fn centre_of_circle(path: &[Vertex]) -> Option<Vertex> {
    let middle = mean(path);
    let squares = path.iter().map(|&at| at.distance(middle).powi(2));
    let mean_square = squares.clone().sum::<f64>() / path.len() as f64;
    let samples = path.iter().zip(squares);
    let [east, north] = regression(
        samples.map(|(&at, square)| (at - middle, Vertex::new(square - mean_square, 0.0))),
    )?;
    Some(Vertex {
        x: middle.x + east.x / 2.0,
        y: middle.y + north.x / 2.0,
        z: path[0].z,
    })
}

/// Along an ellipse in equal steps, the chords before and after one add up to it, times twice the step's cosine.
fn angle_of_step(path: &[Vertex]) -> Option<f64> {
    let stride = ((path.len() - 1) / 4).max(1);
    let chord = |from: usize| path[from + stride] - path[from];
    let mut around = 0.0;
    let mut own = 0.0;
    for from in stride..path.len() - 2 * stride {
        around += (chord(from - stride) + chord(from + stride)).dot(chord(from));
        own += chord(from).dot(chord(from));
    }
    let angle = (around / (2.0 * own)).acos();
    (angle > 0.0).then_some(angle / stride as f64)
}
