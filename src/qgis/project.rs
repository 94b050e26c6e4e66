//! The XML of a project.

use super::layers::Layer;
use super::style::{QGIS_VERSION, styled};
use super::xml::{Element, element, leaf, option};
use crate::edigeo::fields::{CHILD_UID, PARENT_UID, UID};
use crate::edigeo::standard::{PARCEL, RELATIONS, SHEET};
use crate::model::{Bounds, Crs};

/// A layer of the project.
struct Entry<'e> {
    id: String,
    source: String,
    layer: &'e Layer,
}

pub(super) fn write(
    title: &str,
    path: &str,
    options: &[(String, String)],
    layers: &[Layer],
) -> String {
    let entries = entries(path, options, layers);
    let crs = layers.iter().find_map(|layer| layer.schema.crs.as_ref());
    let mut canvas = element("mapcanvas").with("name", "theMapCanvas");
    let mut view = element("ProjectViewSettings");
    if let Some(extent) = first_view(layers) {
        canvas = canvas.child(rectangle("extent", extent));
        view = view.child(default_view(extent, crs));
    }
    let setting =
        |group, name, kind, value| element(group).child(leaf(name, value).with("type", kind));
    let project = element("qgis")
        .with("version", QGIS_VERSION)
        .with("projectname", title)
        .children([
            leaf("title", title),
            element("projectCrs").child(system(crs)),
            tree(&entries),
            element("relations").children(relations(&entries)),
            canvas.child(element("destinationsrs").child(system(crs))),
            element("projectlayers").children(entries.iter().map(map_layer)),
            element("properties").children([
                setting("SpatialRefSys", "ProjectionsEnabled", "int", "1"),
                setting("Paths", "Absolute", "bool", "false"),
            ]),
            view,
        ]);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{project}")
}

/// From the top of the drawing to the bottom, and then the tables.
fn entries<'e>(path: &str, options: &[(String, String)], layers: &'e [Layer]) -> Vec<Entry<'e>> {
    let options: String = options
        .iter()
        .map(|(name, value)| format!("|option:{name}={value}"))
        .collect();
    let mut entries = Vec::new();
    for layer in layers.iter().filter(|layer| layer.is_shown()) {
        entries.push(Entry {
            id: format!("arpent_layer_{:04}", entries.len()),
            source: format!("{path}|layername={}{options}", layer.schema.name),
            layer,
        });
    }
    entries.sort_by_key(|Entry { layer, .. }| {
        (
            layer.shape.is_none(),
            layer.look_index.unwrap_or(usize::MAX),
            layer.shape,
        )
    });
    entries
}

/// The sheets if there are any, since a commune's outline reaches far beyond them.
fn first_view(layers: &[Layer]) -> Option<Bounds> {
    let has_sheets = layers.iter().any(|layer| layer.class == SHEET);
    let extent = layers
        .iter()
        .filter(|layer| !has_sheets || layer.class == SHEET)
        .fold(Bounds::EMPTY, |extent, layer| extent.union(layer.extent));
    if extent.is_empty() {
        return None;
    }
    Some(extent.widened((extent.max[0] - extent.min[0]) / 30.0))
}

fn default_view(Bounds { min, max }: Bounds, crs: Option<&Crs>) -> Element {
    element("DefaultViewExtent")
        .with("xmin", min[0])
        .with("ymin", min[1])
        .with("xmax", max[0])
        .with("ymax", max[1])
        .child(system(crs))
}

fn system(crs: Option<&Crs>) -> Element {
    element("spatialrefsys").children(match crs {
        // QGIS only reads the code if the system has some number among its own, and never looks that one up.
        Some(code @ Crs::Epsg(_)) => vec![leaf("srsid", 1), leaf("authid", code)],
        Some(Crs::Wkt(wkt)) => vec![leaf("wkt", wkt)],
        None => Vec::new(),
    })
}

fn rectangle(name: &'static str, Bounds { min, max }: Bounds) -> Element {
    element(name).children([
        leaf("xmin", min[0]),
        leaf("ymin", min[1]),
        leaf("xmax", max[0]),
        leaf("ymax", max[1]),
    ])
}

fn tree(entries: &[Entry<'_>]) -> Element {
    let node = |entry: &Entry<'_>| {
        element("layer-tree-layer")
            .with("id", &entry.id)
            .with("name", entry.layer.title())
            .with("source", &entry.source)
            .with_all("providerKey=ogr checked=Qt::Checked expanded=0")
    };
    let group = |members: &[Entry<'_>]| {
        element("layer-tree-group")
            .with("name", members[0].layer.group())
            .with("checked", "Qt::Checked")
            .with("expanded", u8::from(members[0].layer.shape.is_some()))
            .children(members.iter().map(node))
    };
    let groups = entries.chunk_by(|a, b| a.layer.group() == b.layer.group());
    element("layer-tree-group").children(groups.map(group))
}

/// Two for each link table, which QGIS follows as one relation of many to many.
fn relations(entries: &[Entry<'_>]) -> Vec<Element> {
    let find = |class: &str| entries.iter().find(|entry| entry.layer.class == class);
    let mut found = Vec::new();
    for relation in RELATIONS {
        let Some(table) = find(relation.id) else {
            continue;
        };
        let children = relation.children.iter().map(|&class| (class, CHILD_UID));
        for (class, key) in children.chain([(relation.parent, PARENT_UID)]) {
            if let Some(end) = find(class) {
                found.push(one_to_many(end, table, key));
            }
        }
    }
    found
}

fn one_to_many(end: &Entry<'_>, table: &Entry<'_>, key: &str) -> Element {
    let keys = element("fieldRef")
        .with("referencingField", key)
        .with("referencedField", UID);
    element("relation")
        .with("id", format!("{}_{}", table.layer.class, end.layer.class))
        .with(
            "name",
            format!("{} ({})", table.layer.class, end.layer.class),
        )
        .with("referencingLayer", &table.id)
        .with("referencedLayer", &end.id)
        .with("strength", "Association")
        .child(keys)
}

fn map_layer(entry: &Entry<'_>) -> Element {
    let layer = entry.layer;
    let mut root = element("maplayer").with("type", "vector").children([
        leaf("id", &entry.id),
        leaf("datasource", &entry.source),
        leaf("layername", layer.title()),
        element("srs").child(system(layer.schema.crs.as_ref())),
        leaf("provider", "ogr").with("encoding", "UTF-8"),
    ]);
    if layer.shape.is_none() {
        root = root.with("geometry", "No geometry");
    }
    if layer.class == PARCEL {
        // A parcel's form then lists its buildings, and not the rows that lead to them.
        let buildings = many_to_many("BATIMENT_PARCELLE_PARCELLE", "BATIMENT_PARCELLE_BATIMENT");
        root = root.child(element("widgets").child(buildings));
    }
    styled(root, layer)
}

fn many_to_many(relation: &str, other: &str) -> Element {
    element("widget").with("name", relation).child(
        element("config")
            .with("type", "Map")
            .child(option("nm-rel", other)),
    )
}
