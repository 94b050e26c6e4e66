//! The layers of a dataset of ours, or of a GeoPackage.

use anyhow::{Context, Result, bail};
use arpent::dataset::{Driver, Request, Standalone};
use arpent::edigeo::fields::LABELS;
use arpent::edigeo::standard::LABEL_CLASS;
use arpent::model::{Bounds, Crs, GeometryKind};
use arpent::storage::{FileSystem, Native};
use rusqlite::{Connection, OpenFlags};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Point,
    Line,
    Area,
    Mixed,
}

pub struct Layer {
    pub name: String,
    /// `None` for a table.
    pub shape: Option<Shape>,
    pub crs: Option<Crs>,
    pub extent: Bounds,
}

impl Layer {
    /// Its name in the PCI schema.
    pub fn class(&self) -> String {
        let name = self.name.to_uppercase();
        if name == LABEL_CLASS {
            LABELS.to_owned()
        } else {
            name.trim_end_matches("_ID").to_owned()
        }
    }

    pub fn is_legacy(&self) -> bool {
        arpent::edigeo::is_legacy_name(&self.name)
    }
}

pub fn of(request: &Request) -> Result<Vec<Layer>> {
    let path = request.path.display();
    if Native
        .read_start(&request.path, 15)
        .is_ok_and(|head| head == b"SQLite format 3")
    {
        return of_geopackage(request)
            .with_context(|| format!("{path} cannot be read as a GeoPackage"));
    }
    for driver in Driver::ALL {
        let Some(dataset) = driver.open(request, &Standalone)? else {
            continue;
        };
        dataset
            .warnings
            .iter()
            .for_each(|warning| eprintln!("warning: {warning}"));
        let layer = |layer: &std::sync::Arc<arpent::dataset::Layer>| {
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
        };
        return Ok(dataset.layers.iter().map(layer).collect());
    }
    bail!("{path} is neither EDIGÉO, SDTS nor a GeoPackage")
}

fn of_geopackage(request: &Request) -> Result<Vec<Layer>> {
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
    Ok(layers.collect::<Result<_, _>>()?)
}
