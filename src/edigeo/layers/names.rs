//! `NOM`: the words of `TEX` to `TEX10`, in the order in which the plan shows them.
//!
//! Operators do not always fill the attributes in reading order. But sorting by position would spoil as
//! many names as it mends, since some are set on several lines or round a bend. So the order changes only
//! when the labels make one unbroken line, and the attributes' own order does not.

use super::labels::Label;
use super::shapes::Shapes;
use crate::edigeo::fields::WORDS;
use crate::edigeo::lot::Lot;
use crate::model::{Geometry, Vertex, bearing};
use crate::topology::Grouped;

/// How far, in degrees, the way to the next word may stray from the slopes of the two.
const MAX_DEVIATION: f64 = 30.0;
/// A letter is at least this wide for its height. Anchors that are closer belong to different lines.
const MIN_LETTER_WIDTH: f64 = 0.5;

/// Gives the names of the objects of one class.
pub(super) struct Namer<'n, 'a> {
    lot: &'n Lot<'a>,
    shapes: &'n Shapes,
    /// The class's attributes among `TEX` to `TEX10`, in that order.
    attributes: Vec<u32>,
    /// The labels of each object. Built for the first name of several words.
    labels: Option<Grouped<u32>>,
    words: Vec<Word<'a>>,
}

#[derive(Clone, Copy)]
struct Word<'a> {
    attribute: u32,
    text: &'a str,
}

/// A word as its label draws it.
#[derive(Clone, Copy, Debug)]
struct Drawn<'a> {
    text: &'a str,
    anchor: Vertex,
    angle: f64,
    height: f64,
}

impl<'n, 'a> Namer<'n, 'a> {
    pub(super) fn new(lot: &'n Lot<'a>, shapes: &'n Shapes, used: &[u32]) -> Self {
        let with_code = |code: &&str| {
            let mut attributes = used.iter().copied();
            attributes.find(|&attribute| lot.catalog.attributes[attribute as usize].code == *code)
        };
        Self {
            lot,
            shapes,
            attributes: WORDS.iter().filter_map(with_code).collect(),
            labels: None,
            words: Vec::new(),
        }
    }

    /// Replaces `name` by that of the object.
    pub(super) fn write(&mut self, object: u32, name: &mut String) {
        self.gather_words(object);
        name.clear();
        match self.reordered(object) {
            Some(line) => line.iter().for_each(|word| append(word.text, name)),
            None => self.words.iter().for_each(|word| append(word.text, name)),
        }
    }

    fn gather_words(&mut self, object: u32) {
        let elements = &self.lot.elements;
        let values = elements.values_in(&elements.objects[object as usize].values);
        self.words.clear();
        for &attribute in &self.attributes {
            let entry = values.iter().find(|entry| entry.attribute == attribute);
            let text = entry
                .and_then(|entry| entry.value.text())
                .map_or("", str::trim);
            if !text.is_empty() {
                self.words.push(Word { attribute, text });
            }
        }
    }

    fn reordered(&mut self, object: u32) -> Option<Vec<Drawn<'a>>> {
        if self.words.len() < 2 {
            return None;
        }
        let lot = self.lot;
        let labels = self.labels.get_or_insert_with(|| labels_by_owner(lot));
        let mut line = vec![None; self.words.len()];
        for &index in labels.get(object as usize) {
            let label = Label::of(lot, index as usize);
            let is_shown = |word: &Word<'_>| Some(word.attribute) == label.attribute;
            let Some(position) = self.words.iter().position(is_shown) else {
                continue;
            };
            let Some(Geometry::Point(anchor)) = self.shapes.get(index as usize) else {
                return None;
            };
            // A word that is drawn twice has no one place.
            if line[position].is_some() {
                return None;
            }
            line[position] = Some(Drawn {
                text: self.words[position].text,
                anchor,
                angle: label.angle?,
                height: label.height.unwrap_or(0.0),
            });
        }
        in_reading_order(line.into_iter().collect::<Option<_>>()?)
    }
}

fn labels_by_owner(lot: &Lot<'_>) -> Grouped<u32> {
    let owners = &lot.graph.owners;
    let pairs: Vec<(u32, u32)> = (0..)
        .zip(owners)
        .filter_map(|(label, owner)| Some(((*owner)?, label)))
        .collect();
    Grouped::new(owners.len(), &pairs)
}

fn append(text: &str, name: &mut String) {
    for word in text.split_whitespace() {
        if !name.is_empty() {
            name.push(' ');
        }
        name.push_str(word);
    }
}

/// `None` if the words are in order already, or if their labels do not settle it.
fn in_reading_order(mut words: Vec<Drawn<'_>>) -> Option<Vec<Drawn<'_>>> {
    if is_one_line(&words) {
        return None;
    }
    let east: f64 = words.iter().map(|word| word.angle.to_radians().cos()).sum();
    let north: f64 = words.iter().map(|word| word.angle.to_radians().sin()).sum();
    let along = |word: &Drawn<'_>| word.anchor.x * east + word.anchor.y * north;
    words.sort_by(|a, b| along(a).total_cmp(&along(b)));
    is_one_line(&words).then_some(words)
}

fn is_one_line(words: &[Drawn<'_>]) -> bool {
    words.windows(2).all(|pair| follows(&pair[0], &pair[1]))
}

fn follows(word: &Drawn<'_>, next: &Drawn<'_>) -> bool {
    let way = bearing(next.anchor.x - word.anchor.x, next.anchor.y - word.anchor.y);
    let bend = turn(word.angle, next.angle);
    let deviation = turn(word.angle + bend / 2.0, way).abs() - bend.abs() / 2.0;
    let width = word.text.chars().count() as f64 * word.height * MIN_LETTER_WIDTH;
    deviation <= MAX_DEVIATION && word.anchor.distance(next.anchor) > width
}

/// The short way from one angle to another, from -180 to 180 degrees.
fn turn(from: f64, to: f64) -> f64 {
    (to - from + 180.0).rem_euclid(360.0) - 180.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(words: &[(&'static str, f64, f64, f64)]) -> Option<String> {
        let drawn = words.iter().map(|&(text, x, y, angle)| Drawn {
            text,
            anchor: Vertex::new(x, y),
            angle,
            height: 2.5,
        });
        let line = in_reading_order(drawn.collect())?;
        let texts: Vec<&str> = line.iter().map(|word| word.text).collect();
        Some(texts.join(" "))
    }

    #[test]
    fn words_along_a_street_are_put_in_order_whichever_way_it_runs() {
        let south_east = [("Haute", 40.0, -25.0, 330.0), ("Rue", 0.0, 0.0, 325.0)];
        assert_eq!(read(&south_east).as_deref(), Some("Rue Haute"));
        let westward_bend = [
            ("Rue", 0.0, 0.0, 170.0),
            ("Four", -60.0, -10.0, 210.0),
            ("du", -30.0, 2.0, 185.0),
        ];
        assert_eq!(read(&westward_bend).as_deref(), Some("Rue du Four"));
    }

    #[test]
    fn lines_one_under_another_are_left_alone() {
        let centred = [
            ("LES", 12.0, 4.0, 0.0),
            ("GRANDS CHAMPS DU BAS", 0.0, 0.0, 0.0),
        ];
        assert_eq!(read(&centred), None);
        let stacked = [("Place", 5.0, 9.0, 0.0), ("Neuve", 0.0, 0.0, 0.0)];
        assert_eq!(read(&stacked), None);
    }

    #[test]
    fn words_in_order_round_a_hairpin_are_left_alone() {
        let hairpin = [
            ("Route", 0.0, 0.0, 0.0),
            ("du", 50.0, 20.0, 90.0),
            ("Col", 20.0, 50.0, 170.0),
        ];
        assert_eq!(read(&hairpin), None);
    }
}
