//! Decides which objects each feature becomes.

use crate::diag::{Error, Result};
use crate::model::style::Tool;
use crate::model::{Geometry, Table};
use crate::sdts::curves::{self, Curve};
use crate::sdts::extension::outline;
use crate::sdts::profile::ObjectCode;

pub(crate) struct Feature {
    pub outline: String,
    pub pieces: Vec<Geometry>,
    pub has_z: bool,
    pub role: Role,
}

/// What a feature is beyond its geometry.
pub(crate) enum Role {
    Plain,
    /// A point or a line that was read from SDTS with this code, which its geometry does not show.
    Coded(ObjectCode),
    /// Its one piece is the line that stands for this.
    Curve(Box<Curve>),
    Label(Box<Label>),
}

pub(crate) struct Label {
    pub text: String,
    pub angle: Option<f64>,
    /// The field that holds the text, if one does.
    pub field: Option<usize>,
}

pub(crate) fn of_table(table: &Table) -> Result<Vec<Feature>> {
    let schema = &table.schema;
    let Some(declared) = schema.geometry else {
        return Ok(Vec::new());
    };
    let (code_field, text_field) = (schema.position("OBRP"), schema.position("TEXT"));
    // A GeoPackage drops styles, so the label layers of both of Arpent's readers are also known by their fields.
    let label_fields = text_field.zip(schema.position("ANGLE"));
    let feature = |row: usize| {
        if table.rows.wkb(row).is_none() {
            return Ok(Feature {
                outline: outline::NONE.to_owned(),
                pieces: Vec::new(),
                has_z: false,
                role: Role::Plain,
            });
        }
        let refuse = |cause| {
            Error::unsuitable(format!(
                "layer {}, feature {row}: the geometry {cause}",
                schema.name
            ))
        };
        let geometry = table
            .rows
            .geometry(row)
            .ok_or_else(|| refuse("is of a type that SDTS lacks"))?;
        let has_z = table.rows.has_z(row);
        let (outline, pieces) = outline::take_apart(geometry, has_z, declared)
            .ok_or_else(|| refuse("has a line, an arc or a ring with too few points"))?;
        let mut is_finite = true;
        for piece in &pieces {
            piece.for_each_path(&mut |path| {
                is_finite &= path.iter().all(|vertex| vertex.is_usable())
            });
        }
        if !is_finite {
            return Err(refuse(
                "has a coordinate that is not finite, or is beyond 1e15",
            ));
        }
        let code = table
            .rows
            .get_optional(row, code_field)
            .text()
            .and_then(|code| code.as_bytes().try_into().ok());
        let role = match (&pieces[..], code.as_ref()) {
            ([Geometry::Point(_)], Some(code @ b"NP"))
            | ([Geometry::LineString(_)], Some(code @ (b"LD" | b"LU"))) => Some(Role::Coded(*code)),
            ([Geometry::Point(_)], _) => label(table, row, text_field, label_fields)
                .map(Box::new)
                .map(Role::Label),
            // If the line was edited since it was read, the line is the truth.
            ([Geometry::LineString(line)], Some(&code)) => (table.get(row, curves::POINTS).text())
                .and_then(Curve::parse_points)
                .map(|points| Curve {
                    code,
                    order: table.get(row, curves::ORDER).integer(),
                    points,
                })
                .filter(|curve| curve.line().as_ref() == Some(line))
                .map(|curve| Role::Curve(Box::new(curve))),
            _ => None,
        };
        Ok(Feature {
            outline,
            pieces,
            has_z,
            role: role.unwrap_or(Role::Plain),
        })
    };
    (0..table.rows.len()).map(feature).collect()
}

fn label(
    table: &Table,
    row: usize,
    text_field: Option<usize>,
    label_fields: Option<(usize, usize)>,
) -> Option<Label> {
    let tools = table
        .rows
        .style(row)
        .filter(|style| style.contains("LABEL"))
        .map(Tool::all)
        .unwrap_or_default();
    let Some(tool) = tools.iter().find(|tool| tool.is("LABEL")) else {
        let (text, angle) = label_fields?;
        let (words, angle) = (
            table.rows.get(row, text).text()?,
            table.rows.get(row, angle).number(),
        );
        return Some(Label {
            text: words.to_owned(),
            angle,
            field: Some(text),
        });
    };
    let text = tool.text("t")?;
    let named = text
        .strip_prefix('{')
        .and_then(|name| table.schema.position(name.strip_suffix('}')?));
    let mut fields = text_field.into_iter().chain(0..table.schema.fields.len());
    let field =
        named.or_else(|| fields.find(|&field| table.rows.get(row, field).text() == Some(text)));
    Some(Label {
        text: text.to_owned(),
        angle: tool.measure("a").map(|(angle, _)| angle),
        field,
    })
}

/// No module of the layer has more records than this.
pub(crate) fn most_records(features: &[Feature]) -> usize {
    let of_feature = |feature: &Feature| match &feature.pieces[..] {
        [] | [Geometry::Point(_) | Geometry::LineString(_)] => 1,
        pieces => pieces.iter().map(Geometry::vertex_count).sum(),
    };
    features.iter().map(of_feature).sum::<usize>() + 1
}
