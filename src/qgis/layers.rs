//! The layers of a dataset of ours, or of a GeoPackage.

use crate::dataset::{self, Host};
use crate::diag::{Error, Message, Result, message};
use crate::drivers::{self, Request};
use crate::edigeo::fields::LABELS;
use crate::edigeo::standard::LABEL_CLASS;
use crate::model::{Bounds, Crs, GeometryKind};
use rusqlite::{Connection, OpenFlags};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    Point,
    Line,
    Area,
    Mixed,
}

pub(crate) struct Layer {
    pub name: String,
    /// `None` for a table.
    pub shape: Option<Shape>,
    pub crs: Option<Crs>,
    pub extent: Bounds,
}

impl Layer {
    /// Its name in the PCI schema.
    pub(crate) fn class(&self) -> String {
        let name = self.name.to_uppercase();
        if name == LABEL_CLASS {
            LABELS.to_owned()
        } else {
            name.trim_end_matches("_ID").to_owned()
        }
    }

    pub(crate) fn is_legacy(&self) -> bool {
        crate::edigeo::is_legacy_name(&self.name)
    }
}

/// Also returns the warnings of the read.
pub(crate) fn of(request: &Request, host: &dyn Host) -> Result<(Vec<Layer>, Vec<Message>)> {
    let path = &request.path;
    if host
        .files()
        .read_start(path, 15)
        .is_ok_and(|head| head == b"SQLite format 3")
    {
        let layers = of_geopackage(request).map_err(|error| {
            Error::io(
                path,
                message!("cannot be read as a GeoPackage: {error}", error),
            )
        })?;
        return Ok((layers, Vec::new()));
    }
    let (_, dataset) = drivers::open(request, host)?;
    let layers = dataset.layers.iter().map(|layer| of_layer(layer)).collect();
    Ok((layers, dataset.warnings))
}

fn of_layer(layer: &dataset::Layer) -> Layer {
    use GeometryKind::*;
    let shape = layer.schema.geometry.map(|geometry| match geometry.kind {
        Point | MultiPoint => Shape::Point,
        Polygon | MultiPolygon | CurvePolygon | MultiSurface => Shape::Area,
        Any | Collection => Shape::Mixed,
        _ => Shape::Line,
    });
    Layer {
        name: layer.schema.name.clone(),
        shape,
        crs: layer.schema.crs.clone(),
        extent: layer.extent,
    }
}

fn of_geopackage(request: &Request) -> rusqlite::Result<Vec<Layer>> {
    let database = Connection::open_with_flags(&request.path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    let mut query = database.prepare(
        "SELECT table_name, geometry_type_name, organization, organization_coordsys_id, definition, min_x, min_y, max_x, max_y
         FROM gpkg_contents LEFT JOIN gpkg_geometry_columns AS geometry USING (table_name)
         LEFT JOIN gpkg_spatial_ref_sys AS system ON system.srs_id = geometry.srs_id
         WHERE data_type IN ('features', 'attributes') AND table_name != 'layer_styles' ORDER BY table_name",
    )?;
    let layers = query.query_map([], |row| {
        let shape = row.get::<_, Option<String>>(1)?.map(|kind| {
            match kind.to_uppercase().trim_start_matches("MULTI") {
                "POINT" => Shape::Point,
                "POLYGON" | "CURVEPOLYGON" | "SURFACE" => Shape::Area,
                "GEOMETRY" | "GEOMETRYCOLLECTION" => Shape::Mixed,
                _ => Shape::Line,
            }
        });
        let crs = match row.get::<_, Option<String>>(2)? {
            Some(authority) if authority.eq_ignore_ascii_case("EPSG") => {
                Some(Crs::Epsg(row.get(3)?))
            }
            _ => row
                .get::<_, Option<String>>(4)?
                .filter(|wkt| wkt.contains('['))
                .map(Crs::Wkt),
        };
        let corners = [5, 6, 7, 8].map(|column| row.get::<_, f64>(column));
        let extent = if let [Ok(west), Ok(south), Ok(east), Ok(north)] = corners {
            Bounds {
                min: [west, south],
                max: [east, north],
            }
        } else {
            Bounds::EMPTY
        };
        Ok(Layer {
            name: row.get(0)?,
            shape,
            crs,
            extent,
        })
    })?;
    layers.collect()
}
