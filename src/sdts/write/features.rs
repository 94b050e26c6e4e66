//! Decides which objects each feature becomes.

use super::drawing::{self, CLASSES_FIELD, Entity, LAYER_FIELD};
use super::fitting::Fitter;
use super::module::max_addresses;
use super::options::{Curves, WriteOptions};
use super::precision::Precision;
use crate::dataset::{Dataset, Layer};
use crate::diag::{Error, Message, Result, message};
use crate::model::style::Tool;
use crate::model::{Batch, Geometry, Polygon, Schema, wkb};
use crate::sdts::curves::{self, Curve};
use crate::sdts::extension::outline::{self, Piece};
use crate::sdts::faces;
use crate::sdts::profile::ObjectCode;

pub(super) struct Feature {
    pub outline: String,
    pub pieces: Vec<Piece>,
    pub has_z: bool,
    /// One of its lines is several pieces.
    pub has_divided_line: bool,
    pub role: Role,
}

/// What a feature is beyond its geometry.
pub(super) enum Role {
    Plain,
    /// A point or a line that was read from SDTS with this code, which its geometry does not show.
    Coded(ObjectCode),
    /// Its one piece is the line that stands for this.
    Curve(Curve),
    Label(Label),
}

pub(super) struct Label {
    pub text: String,
    pub angle: Option<f64>,
    /// The field that holds the text, if one does.
    pub field: Option<usize>,
}

impl Feature {
    /// The text of a label, if no field holds it.
    pub(super) fn loose_text(&self) -> Option<&str> {
        match &self.role {
            Role::Label(label) if label.field.is_none() => Some(&label.text),
            _ => None,
        }
    }
}

/// A row of a layer.
#[derive(Clone, Copy)]
pub(super) struct Row<'r> {
    pub batch: &'r Batch,
    /// Its place in the batch.
    pub index: usize,
    /// Its place in the layer.
    pub fid: usize,
}

/// A layer to be written, and the fields that mean something to SDTS.
pub(super) struct Source<'s> {
    pub layer: &'s Layer,
    /// The field whose values are CADD layers.
    pub layer_field: Option<usize>,
    options: &'s WriteOptions,
    is_drawing: bool,
    classes_field: Option<usize>,
    code_field: Option<usize>,
    text_field: Option<usize>,
    angle_field: Option<usize>,
}

impl<'s> Source<'s> {
    pub(super) fn all(dataset: &'s Dataset, options: &'s WriteOptions) -> Result<Vec<Self>> {
        let layers = dataset.layers.iter();
        let sources: Vec<Self> = layers.map(|layer| Self::new(layer, options)).collect();
        if let Some(name) = &options.layer_field
            && !name.eq_ignore_ascii_case("NONE")
            && sources.iter().all(|source| source.layer_field.is_none())
        {
            return Err(Error::bad_option(message!(
                "LAYER_FIELD={name} is not valid: no layer has such a field",
                name
            )));
        }
        Ok(sources)
    }

    fn new(layer: &'s Layer, options: &'s WriteOptions) -> Self {
        let schema = &layer.schema;
        let is_drawing = drawing::is_drawing(schema);
        let layer_field = match &options.layer_field {
            Some(name) => schema.position(name),
            None if is_drawing => schema.position(LAYER_FIELD),
            None => None,
        };
        Self {
            layer,
            layer_field,
            options,
            is_drawing,
            classes_field: schema.position(CLASSES_FIELD),
            code_field: schema.position("OBRP"),
            text_field: schema.position("TEXT"),
            angle_field: schema.position("ANGLE"),
        }
    }

    pub(super) fn schema(&self) -> &'s Schema {
        &self.layer.schema
    }

    /// Loads one batch at a time, and gives `after_batch` its number of rows.
    pub(super) fn for_each_row(
        &self,
        after_batch: impl Fn(u64) -> Result<()>,
        mut visit: impl FnMut(Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut first_fid = 0;
        for part in 0..self.layer.part_count() {
            let batch = self.layer.batch(part)?;
            for index in 0..batch.len() {
                visit(Row {
                    batch: &batch,
                    index,
                    fid: first_fid + index,
                })?;
            }
            first_fid += batch.len();
            after_batch(batch.len() as u64)?;
        }
        Ok(())
    }

    /// Its coordinates are the source's. `precision` is the grid that its curves must suit, once that is known.
    pub(super) fn feature(&self, row: Row<'_>, precision: Option<&Precision>) -> Result<Feature> {
        let mut feature = Feature {
            outline: String::new(),
            pieces: Vec::new(),
            has_z: false,
            has_divided_line: false,
            role: Role::Plain,
        };
        let Some(declared) = self.schema().geometry else {
            return Ok(feature);
        };
        let Some(bytes) = row.batch.wkb(row.index) else {
            feature.outline = outline::NONE.to_owned();
            return Ok(feature);
        };
        let geometry = self.geometry(row, bytes)?;
        feature.has_z = row.batch.has_z(row.index);
        feature.role = self.role(row, &geometry).unwrap_or(Role::Plain);

        let max_vertices = max_addresses(precision.is_some_and(|precision| precision.has_z));
        let fitter = self.fitter(row, &geometry, precision, max_vertices);
        let is_plain = matches!(feature.role, Role::Plain);
        let cut = |line: Vec<_>| {
            if !is_plain {
                return vec![Piece::Line(line)];
            }
            let restored = fitter.and_then(|fitter| fitter.pieces(&line));
            let pieces = restored.unwrap_or_else(|| vec![Piece::Line(line)]);
            Piece::shortened(pieces, max_vertices)
        };
        let Some(parts) = outline::take_apart(geometry, feature.has_z, declared, &cut) else {
            let cause = message!("has a line, an arc or a ring with too few points");
            return Err(self.refusal(row, cause));
        };
        feature.outline = parts.outline;
        feature.pieces = parts.pieces;
        feature.has_divided_line = parts.has_divided_line;

        for piece in &mut feature.pieces {
            if let Piece::Polygon(rings) = piece {
                let is_face = feature.has_z && (wkb::is_mesh(bytes) || self.is_face(rings));
                if let Some(rings) = as_rings(rings, is_face, fitter) {
                    *piece = Piece::Rings(rings);
                }
            }
        }
        Ok(feature)
    }

    fn geometry(&self, row: Row<'_>, bytes: &[u8]) -> Result<Geometry> {
        let Some(geometry) = wkb::read(bytes) else {
            return Err(self.refusal(row, message!("is of a type that SDTS lacks")));
        };
        let mut is_usable = true;
        geometry.for_each_path(&mut |path| {
            let is_empty_point = matches!(path, [point] if point.x.is_nan());
            is_usable &= is_empty_point || path.iter().all(|vertex| vertex.is_usable());
        });
        if !is_usable {
            let cause = message!("has a coordinate that is not finite, or is beyond 1e15");
            return Err(self.refusal(row, cause));
        }
        Ok(geometry)
    }

    fn refusal(&self, row: Row<'_>, cause: Message) -> Error {
        Error::unsuitable(message!(
            "layer {layer}, feature {fid}: the geometry {cause}",
            layer = self.schema().name,
            fid = row.fid,
            cause
        ))
    }

    /// Whether the polygon is a face in space, which must keep its side, rather than an area of the map.
    fn is_face(&self, rings: &Polygon) -> bool {
        let shell = &rings[0];
        let is_level = shell.iter().all(|vertex| vertex.z == shell[0].z);
        !is_level && (self.is_drawing || faces::is_upright(shell))
    }

    fn fitter<'f>(
        &self,
        row: Row<'_>,
        geometry: &Geometry,
        precision: Option<&'f Precision>,
        max_vertices: usize,
    ) -> Option<Fitter<'f>> {
        let detects = match self.options.curves {
            Curves::Detect => true,
            Curves::Auto if self.is_drawing => false,
            Curves::Auto | Curves::No => return None,
        };
        let classes = row.batch.get_optional(row.index, self.classes_field);
        Some(Fitter {
            stroking: self.options.stroking,
            entity: self.is_drawing.then(|| Entity::of(classes.text())),
            detects,
            is_alone: matches!(geometry.members(), [Geometry::LineString(_)]),
            precision,
            max_vertices,
        })
    }

    pub(super) fn role_of(&self, row: Row<'_>) -> Role {
        let geometry = row.batch.geometry(row.index);
        let role = geometry.and_then(|geometry| self.role(row, &geometry));
        role.unwrap_or(Role::Plain)
    }

    fn role(&self, row: Row<'_>, geometry: &Geometry) -> Option<Role> {
        let code = row.batch.get_optional(row.index, self.code_field).text();
        let code: Option<ObjectCode> = code.and_then(|code| code.as_bytes().try_into().ok());
        let [only] = geometry.members() else {
            return None;
        };
        match (only, code.as_ref()) {
            (Geometry::Point(point), _) if point.x.is_nan() => None,
            (Geometry::Point(_), Some(code @ b"NP"))
            | (Geometry::LineString(_), Some(code @ (b"LD" | b"LU"))) => Some(Role::Coded(*code)),
            (Geometry::Point(_), _) => self.label(row).map(Role::Label),
            (Geometry::LineString(line), Some(&code)) => {
                let curve = self.curve(row, code)?;
                // If the line was edited since it was read, the line is the truth.
                (curve.line()? == *line).then_some(Role::Curve(curve))
            }
            _ => None,
        }
    }

    fn curve(&self, row: Row<'_>, code: ObjectCode) -> Option<Curve> {
        let value = |name| {
            let field = self.schema().position(name);
            row.batch.get_optional(row.index, field)
        };
        Some(Curve {
            code,
            points: Curve::parse_points(value(curves::POINTS).text()?)?,
            order: value(curves::ORDER).integer(),
        })
    }

    fn label(&self, row: Row<'_>) -> Option<Label> {
        let value = |field| row.batch.get(row.index, field);
        let style = row.batch.style(row.index);
        let tools = match style {
            Some(style) if style.contains("LABEL") => Tool::all(style),
            _ => Vec::new(),
        };
        let Some(tool) = tools.iter().find(|tool| tool.is("LABEL")) else {
            // A GeoPackage drops styles, so the labels of both of Arpent's readers are also known by their fields.
            return Some(Label {
                angle: value(self.angle_field?).number(),
                text: value(self.text_field?).text()?.to_owned(),
                field: self.text_field,
            });
        };
        let text = tool.text("t")?;
        let named = text
            .strip_prefix('{')
            .and_then(|name| self.schema().position(name.strip_suffix('}')?));
        let mut fields = (self.text_field.into_iter()).chain(0..self.schema().fields.len());
        Some(Label {
            text: text.to_owned(),
            angle: tool.number("a"),
            field: named.or_else(|| fields.find(|&field| value(field).text() == Some(text))),
        })
    }
}

/// The pieces of each ring, for a polygon that cannot be made of chains as it is a face or has curves.
fn as_rings(rings: &Polygon, is_face: bool, fitter: Option<Fitter<'_>>) -> Option<Vec<Vec<Piece>>> {
    if !is_face && fitter.is_none() {
        return None;
    }
    let curves: Vec<_> = rings.iter().map(|ring| fitter?.pieces(ring)).collect();
    if !is_face && curves.iter().all(Option::is_none) {
        return None;
    }
    let ring = |(curves, ring): (Option<_>, &Vec<_>)| {
        curves.unwrap_or_else(|| vec![Piece::Line(ring.clone())])
    };
    Some(curves.into_iter().zip(rings).map(ring).collect())
}
