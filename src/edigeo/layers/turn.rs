//! Turns labels and symbols with the plan, since two projections seldom agree on where north is.

use super::style;
use crate::edigeo::fields::{LABEL_ANGLE, legacy};
use crate::model::{Batch, Schema, Value, bearing};

/// The columns of a table that hold a direction. All run counter-clockwise.
pub(crate) struct Directions {
    /// A symbol's `ORI`, in degrees.
    orientation: Option<usize>,
    /// A label's `DI1` and `DI2`: the way up its letters.
    upright: Option<[usize; 2]>,
    /// A label's `DI3` and `DI4`: the way along its text.
    baseline: Option<[usize; 2]>,
    angle: Option<usize>,
}

impl Directions {
    /// `None` for a table that has none.
    pub(crate) fn of(schema: &Schema) -> Option<Self> {
        let pair = |east, north| Some([schema.position(east)?, schema.position(north)?]);
        let directions = Self {
            orientation: schema.position("ORI"),
            upright: pair("DI1", "DI2"),
            baseline: pair("DI3", "DI4"),
            angle: schema
                .position(LABEL_ANGLE)
                .or(schema.position(legacy::ANGLE)),
        };
        let has_any = directions.orientation.is_some() || directions.baseline.is_some();
        has_any.then_some(directions)
    }

    pub(crate) fn turn(&self, rows: &mut Batch, row: usize, degrees: f64) {
        if let Some(column) = self.orientation
            && let Value::Real(orientation) = rows.get(row, column)
        {
            let turned = rounded((orientation + degrees).rem_euclid(360.0));
            rows.set(row, column, turned % 360.0);
        }
        if let Some(columns) = self.upright {
            turn_vector(rows, row, columns, degrees);
        }
        if let Some(columns) = self.baseline
            && let Some([east, north]) = turn_vector(rows, row, columns, degrees)
        {
            self.set_angle(rows, row, bearing(east, north));
        }
    }

    fn set_angle(&self, rows: &mut Batch, row: usize, angle: f64) {
        if let Some(column) = self.angle
            && !rows.get(row, column).is_null()
        {
            rows.set(row, column, angle);
        }
        if let Some(turned) = rows
            .style(row)
            .and_then(|old| style::with_angle(old, angle))
        {
            rows.set_style(row, Some(&turned));
        }
    }
}

/// Returns the new vector.
fn turn_vector(
    rows: &mut Batch,
    row: usize,
    columns: [usize; 2],
    degrees: f64,
) -> Option<[f64; 2]> {
    let [Value::Real(east), Value::Real(north)] = columns.map(|column| rows.get(row, column))
    else {
        return None;
    };
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let turned = [east * cosine - north * sine, east * sine + north * cosine].map(rounded);
    rows.set(row, columns[0], turned[0]);
    rows.set(row, columns[1], turned[1]);
    Some(turned)
}

/// To the six decimals that lots have. Adding 0 clears -0.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}
