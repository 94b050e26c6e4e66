//! Finds the circles and ellipses that stretches of a line stand for.
//!
//! Passing through the vertices is not enough, as a circle does so for any regular polygon. The steps must also be
//! those of a program that turns curves into lines.

use std::f64::consts::PI;

use super::conic::Conic;
use super::drawing::Entity;
use super::options::Stroking;
use super::precision::Precision;
use crate::model::Vertex;
use crate::sdts::curves::Curve;
use crate::sdts::extension::outline::{Piece, RestoredCurve};

/// The widest step that `CURVES=DETECT` accepts: that of a circle of 60 sides.
const MAX_DETECTED_STEP: f64 = PI / 30.0;
/// In steps of the grid. A smaller curve would be spoilt by the rounding of its centre.
const MIN_RADIUS: f64 = 10.0;
/// In steps of the grid. Rounding could swap ends that are nearer.
const MIN_OPENING: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct Fitter<'f> {
    pub stroking: Stroking,
    /// `None` outside a drawing.
    pub entity: Option<Entity>,
    /// Accept the steps of any program, and not only GDAL's.
    pub detects: bool,
    /// The line is the whole feature: not a ring, nor one part of several.
    pub is_alone: bool,
    /// `None` while the grid is still to be chosen.
    pub precision: Option<&'f Precision>,
    pub max_vertices: usize,
}

/// A stretch of a line, and the curve through it.
#[derive(Clone, Copy)]
struct Run<'p> {
    path: &'p [Vertex],
    start: usize,
    conic: Conic,
    /// What the arithmetic that made the line may have added to its coordinates.
    noise: f64,
}

impl Run<'_> {
    fn end(&self) -> usize {
        self.start + self.conic.steps
    }

    fn are_one(&self, one: usize, other: usize) -> bool {
        let both = self.path.get(one).zip(self.path.get(other));
        both.is_some_and(|(&one, &other)| (one - other).length() <= self.noise)
    }

    fn is_closed(&self) -> bool {
        self.are_one(self.start, self.end())
    }

    /// GDAL repeats the vertex where a bulge meets its neighbour.
    fn follows_a_repeat(&self) -> bool {
        self.start > 0 && self.are_one(self.start - 1, self.start)
    }

    fn precedes_a_repeat(&self) -> bool {
        self.are_one(self.end(), self.end() + 1)
    }

    /// The curve of `vertices`, which are the run's and any that repeat its ends. SDTS arcs run counter-clockwise.
    fn restored(&self, vertices: &[Vertex]) -> RestoredCurve {
        let conic = &self.conic;
        let mut ends = [vertices[0], vertices[vertices.len() - 1]];
        if self.is_closed() {
            ends[1] = ends[0];
        }
        let mut minor = conic.minor;
        if conic.is_clockwise() {
            ends.reverse();
            minor = minor * -1.0;
        }
        let mut curve = Curve {
            code: *b"AC",
            order: None,
            points: vec![conic.centre, ends[0], ends[1]],
        };
        if !conic.is_level_circle {
            curve.code = *b"AE";
            curve.points.push(conic.centre + conic.major);
            curve.points.push(conic.centre + minor);
        }
        RestoredCurve {
            curve,
            is_backwards: conic.is_clockwise(),
            vertices: vertices.to_vec(),
        }
    }
}

impl Fitter<'_> {
    /// The line as curves and the lines between them, end to end. `None` if it has no curve.
    pub(super) fn pieces(&self, path: &[Vertex]) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        let mut done = 0;
        for run in self.runs(path) {
            let start = (run.start - usize::from(run.follows_a_repeat())).max(done);
            let end = run.end() + usize::from(run.precedes_a_repeat());
            if start > done {
                pieces.push(Piece::Line(path[done..=start].to_vec()));
            }
            pieces.push(Piece::Restored(Box::new(run.restored(&path[start..=end]))));
            done = end;
        }
        if pieces.is_empty() {
            return None;
        }
        if done + 1 < path.len() {
            pieces.push(Piece::Line(path[done..].to_vec()));
        }
        Some(pieces)
    }

    fn runs<'p>(&self, path: &'p [Vertex]) -> Vec<Run<'p>> {
        let noise = Vertex::noise(path);
        let mut runs = Vec::new();
        let mut start = 0;
        while start + 2 < path.len() {
            let rest = &path[start..path.len().min(start + self.max_vertices - 2)];
            let Some(conic) = self.longest_conic(rest, start == 0, noise) else {
                start += 1;
                continue;
            };
            let run = Run {
                path,
                start,
                conic,
                noise,
            };
            if self.accepts(&run) {
                start = run.end();
                runs.push(run);
            } else {
                // Part of a polygon is no more a curve than all of it, but a curve may start just before its end.
                start = (start + 1).max(run.end() - 1);
            }
        }
        runs
    }

    fn longest_conic(&self, path: &[Vertex], may_be_all: bool, noise: f64) -> Option<Conic> {
        let chord = (path[1] - path[0]).length();
        if chord <= noise {
            return None;
        }
        let tolerance = self.tolerance(chord).max(noise);
        let circle = longest(path, 2, may_be_all, |run| Conic::circle(run, tolerance));
        let ellipse = longest(path, 3, may_be_all, |run| Conic::ellipse(run, tolerance));
        let circle_steps = circle.map_or(0, |circle| circle.steps);
        // An ellipse has more freedom, so it must do better than by a step or two, unless it takes the whole line.
        let is_better = |ellipse: &Conic| {
            let is_all = ellipse.steps + 1 == path.len() && ellipse.steps > circle_steps;
            ellipse.steps > circle_steps + 2 || (is_all && circle_steps <= 2)
        };
        ellipse.filter(is_better).or(circle)
    }

    fn tolerance(&self, chord: f64) -> f64 {
        match self.precision {
            Some(precision) if self.detects => precision.step(),
            // However coarse the grid is, a drawing's vertices are exact, or as good as an earlier transfer left them.
            Some(precision) => precision.step().min(1e-3 * chord),
            None => 1e-4 * chord,
        }
    }

    fn accepts(&self, run: &Run<'_>) -> bool {
        let is_stroked = self.has_steps_of_gdal(run) || (self.detects && self.has_fine_steps(run));
        is_stroked && !self.is_drawn_polygon(run) && self.fits_the_grid(run)
    }

    fn has_steps_of_gdal(&self, run: &Run<'_>) -> bool {
        /// As a share of a step.
        const SLACK: f64 = 0.01;
        let conic = &run.conic;
        let is_all = conic.steps + 1 == run.path.len();
        let min_steps = match self.entity {
            None | Some(Entity::Other) => return false,
            Some(Entity::Conic) if is_all => 2,
            _ if !conic.is_level_circle => 5,
            _ if run.follows_a_repeat() || run.precedes_a_repeat() => 2,
            _ => 3,
        };
        let called_for = conic.sweep / self.stroking.max_step;
        let spare_steps = conic.steps as f64 - called_for;
        conic.steps >= min_steps
            && spare_steps >= -SLACK
            && (spare_steps <= 1.0 + SLACK || !self.stroking.has_fewest_steps)
    }

    fn has_fine_steps(&self, run: &Run<'_>) -> bool {
        let conic = &run.conic;
        let min_steps = if conic.is_level_circle { 4 } else { 8 };
        let bulge = conic.minor.length() * (1.0 - (conic.sweep.min(PI) / 2.0).cos());
        let chord = conic.minor.length() * conic.step();
        // Rounding alone bends a straight line a little.
        let is_bent = bulge >= 5.0 * self.tolerance(chord);
        conic.steps >= min_steps && conic.step() <= 1.01 * MAX_DETECTED_STEP && is_bent
    }

    /// A regular polygon may have the very vertices that GDAL gives to a circle.
    fn is_drawn_polygon(&self, run: &Run<'_>) -> bool {
        if !run.is_closed() {
            return false;
        }
        match self.entity {
            // No bulge goes all the way round.
            Some(Entity::Polyline) => true,
            // GDAL goes clockwise from the east, which a mirror turns into counter-clockwise from the west.
            Some(Entity::Unknown) if self.is_alone && !self.detects => {
                let radius = run.path[run.start] - run.conic.centre;
                let starts_west = radius.x < 0.0 && radius.y.abs() < 1e-6 * radius.x.abs();
                run.conic.is_level_circle && !run.conic.is_clockwise() && !starts_west
            }
            _ => false,
        }
    }

    fn fits_the_grid(&self, run: &Run<'_>) -> bool {
        let Some(precision) = self.precision else {
            return true;
        };
        let conic = &run.conic;
        let mut step = precision.step();
        if conic.major.z.abs().max(conic.minor.z.abs()) > run.noise {
            step = step.max(precision.axes[2].scale);
        }
        let opening = (run.path[run.end()] - run.path[run.start]).length();
        let curve = run.restored(&run.path[run.start..=run.end()]).curve;
        conic.minor.length() >= MIN_RADIUS * step
            && (run.is_closed() || opening >= MIN_OPENING * step)
            && curve.points.iter().all(|&point| precision.holds(point))
    }
}

/// What `fit` makes of the longest start of `path` that it takes, found by doubling and then halving.
fn longest(
    path: &[Vertex],
    min_steps: usize,
    may_be_all: bool,
    fit: impl Fn(&[Vertex]) -> Option<Conic>,
) -> Option<Conic> {
    /// With rounded coordinates, a stretch up to this long may show no curve where a longer one does.
    const PATIENCE: usize = 16;
    let max_steps = path.len() - 1;
    if max_steps < min_steps {
        return None;
    }
    if may_be_all && let Some(conic) = fit(path) {
        return Some(conic);
    }
    let mut best = None;
    let mut steps = min_steps;
    loop {
        match fit(&path[..=steps]) {
            Some(conic) if steps == max_steps => return Some(conic),
            Some(conic) => best = Some(conic),
            None if steps >= PATIENCE || steps == max_steps => break,
            None => {}
        }
        steps = (2 * steps).min(max_steps);
    }
    let mut best: Conic = best?;
    let mut too_many = steps.min(2 * best.steps);
    while too_many > best.steps + 1 {
        let steps = too_many.midpoint(best.steps);
        match fit(&path[..=steps]) {
            Some(conic) => best = conic,
            None => too_many = steps,
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `steps` along an ellipse around (100, 200), from and to angles in degrees.
    fn stroke(axes: [f64; 2], from: f64, to: f64, steps: u32) -> Vec<Vertex> {
        let point = |step| {
            let angle = from + (to - from) * f64::from(step) / f64::from(steps);
            let (sin, cos) = angle.to_radians().sin_cos();
            Vertex::new(100.0 + axes[0] * cos, 200.0 + axes[1] * sin)
        };
        (0..=steps).map(point).collect()
    }

    fn fitter(entity: Option<Entity>) -> Fitter<'static> {
        Fitter {
            stroking: Stroking::default(),
            entity,
            detects: entity.is_none(),
            is_alone: true,
            precision: None,
            max_vertices: 4000,
        }
    }

    fn codes(fitter: Fitter<'_>, path: &[Vertex]) -> String {
        let code = |piece: &Piece| match piece {
            Piece::Restored(restored) => String::from_utf8_lossy(&restored.curve.code).into_owned(),
            _ => "LS".to_owned(),
        };
        let pieces = fitter.pieces(path).unwrap_or_default();
        pieces.iter().map(code).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_clockwise_arc_is_turned_round() {
        let path = stroke([5.0, 5.0], 90.0, 0.0, 23);
        let pieces = fitter(Some(Entity::Unknown)).pieces(&path).unwrap();
        let [Piece::Restored(arc)] = &pieces[..] else {
            panic!("{pieces:?}")
        };
        assert!(arc.is_backwards && arc.vertices == path);
        assert!(arc.curve.points[0].distance(Vertex::new(100.0, 200.0)) < 1e-9);
        assert_eq!(arc.curve.points[1..], [path[23], path[0]]);
    }

    #[test]
    fn an_ellipse_gets_its_axes() {
        let path = stroke([2.0, 8.0], 10.0, 130.0, 30);
        let pieces = fitter(Some(Entity::Unknown)).pieces(&path).unwrap();
        let [Piece::Restored(arc)] = &pieces[..] else {
            panic!("{pieces:?}")
        };
        let points = &arc.curve.points;
        assert!((points[3].distance(points[0]) - 8.0).abs() < 1e-8);
        assert!((points[4].distance(points[0]) - 2.0).abs() < 1e-8);
    }

    #[test]
    fn no_regular_polygon_becomes_a_circle() {
        for sides in [3, 4, 6, 12, 36, 64, 89, 90, 92, 100, 360] {
            let path = stroke([5.0, 5.0], 0.0, 360.0, sides);
            for entity in [Entity::Polyline, Entity::Unknown] {
                assert_eq!(codes(fitter(Some(entity)), &path), "", "{sides}");
            }
            assert_eq!(codes(fitter(None), &path) == "AC", sides >= 60, "{sides}");
        }
    }

    #[test]
    fn a_bulge_is_found_between_straight_sides() {
        let mut path = vec![Vertex::new(0.0, 0.0), Vertex::new(105.0, 200.0)];
        path.extend(stroke([5.0, 5.0], 0.0, 50.0, 13));
        path.push(Vertex::new(0.0, 300.0));
        assert_eq!(codes(fitter(Some(Entity::Polyline)), &path), "LS AC LS");
    }

    #[test]
    fn a_slight_bend_is_an_arc_only_if_the_drawing_says_so() {
        let path = stroke([5.0, 5.0], 7.0, 0.0, 2);
        assert_eq!(codes(fitter(Some(Entity::Conic)), &path), "AC");
        assert_eq!(codes(fitter(Some(Entity::Polyline)), &path), "");
    }
}
