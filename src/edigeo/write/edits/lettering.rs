//! The style and the place of a label that the writer makes or moves (§6).

use crate::edigeo::fields::WORDS;
use crate::edigeo::record::writer::real;
use crate::edigeo::standard::Nature;
use crate::edigeo::write::plan::Object;
use crate::model::{Geometry, Vertex, bearing};
use crate::topology::measure;
use crate::topology::predicates::segments;

/// The height of a label whose owner's class has none.
const USUAL_HEIGHT: f64 = 2.0;
/// The room that a letter of Times New Roman takes, as a share of its height.
const LETTER_WIDTH: f64 = 0.65;
const LINE_SPACING: f64 = 1.5;

/// The lower left corner of a word, and its direction in degrees.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub corner: Vertex,
    pub angle: f64,
}

impl Place {
    pub(super) fn of(label: &Object<'_>) -> Option<Self> {
        Some(Self {
            corner: label.inner_point()?,
            angle: label.label_angle().unwrap_or(0.0),
        })
    }

    /// Where the next word goes: along a line, and otherwise below.
    pub(super) fn after(self, word: &str, height: f64, nature: Nature) -> Self {
        match nature {
            Nature::Line => self.shifted(width(word, height), 0.0),
            _ => self.shifted(0.0, -LINE_SPACING * height),
        }
    }

    fn shifted(self, along: f64, up: f64) -> Self {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let to_centimetres = |value: f64| (value * 100.0).round() / 100.0;
        let corner = Vertex {
            x: to_centimetres(self.corner.x + along * cos - up * sin),
            y: to_centimetres(self.corner.y + along * sin + up * cos),
            ..self.corner
        };
        Self { corner, ..self }
    }
}

/// Gives a new label the values that it lacks.
pub(super) fn fill_in(label: &mut Object<'_>) {
    if label.label_angle().is_none() {
        label.turn_label(0.0);
    }
    label.set_if_absent("FON", "Times New Roman");
    label.set_if_absent("HEI", &real(USUAL_HEIGHT));
    label.set_if_absent("CEF", "+1.");
    label.set_if_absent("CSP", "+0.2");
    label.set_if_absent("ATR", WORDS[0]);
    for code in ["TYU", "TPA", "HTA", "VTA"] {
        label.set_if_absent(code, "1");
    }
}

/// With the space after it.
fn width(word: &str, height: f64) -> f64 {
    (word.chars().count() + 1) as f64 * LETTER_WIDTH * height
}

/// The place of each word of a name that is written in one go.
pub(super) fn places(shape: &Geometry, nature: Nature, words: &[&str], height: f64) -> Vec<Place> {
    let Some(centre) = measure::inner_point(shape) else {
        return Vec::new();
    };
    let length: f64 = words.iter().map(|word| width(word, height)).sum();
    let start = match nature {
        Nature::Line => along_longest_segment(shape, length),
        Nature::Area => centred(shape, centre, length, height),
        _ => None,
    };
    let start = start.unwrap_or(Place {
        corner: centre,
        angle: 0.0,
    });
    let mut along = 0.0;
    let mut places = Vec::new();
    for word in words {
        places.push(start.shifted(along, 0.0));
        along += width(word, height);
    }
    places
}

fn along_longest_segment(line: &Geometry, length: f64) -> Option<Place> {
    let all = line.paths().into_iter().flat_map(segments);
    let [mut from, mut to] =
        all.max_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])))?;
    // Text reads from west to east (§7.5.2).
    if from.sweep_order(to).is_gt() {
        std::mem::swap(&mut from, &mut to);
    }
    let share = (0.5 - length / 2.0 / from.distance(to)).max(0.0);
    Some(Place {
        corner: from.towards(to, share),
        angle: bearing(to.x - from.x, to.y - from.y),
    })
}

/// `None` if the text would start outside the area.
fn centred(area: &Geometry, centre: Vertex, length: f64, height: f64) -> Option<Place> {
    const MIN_DEPTH: f64 = 0.1;
    let corner = Vertex {
        x: centre.x - (length - LETTER_WIDTH * height) / 2.0,
        y: centre.y - height / 3.0,
        ..centre
    };
    (measure::depth(area, corner) > MIN_DEPTH).then_some(Place { corner, angle: 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_road_drawn_westwards_is_named_eastwards() {
        let road = Geometry::LineString(vec![Vertex::new(100.0, 100.0), Vertex::new(0.0, 0.0)]);
        let places = places(&road, Nature::Line, &["Rue", "Haute"], 2.0);
        assert!(places[0].corner.x < places[1].corner.x);
        for place in places {
            assert_eq!((place.angle, place.corner.x), (45.0, place.corner.y));
        }
    }
}
