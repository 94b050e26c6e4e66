//! The XML of a project, in the form that QGIS 3.22 and later read.

use std::collections::BTreeMap;

use crate::edigeo::fields::{self, CHILD_UID, LABELS, PARENT_UID, UID, legacy};
use crate::edigeo::standard::{RELATIONS, SHEET};
use crate::model::{Bounds, Crs};

use super::layers::{Layer, Shape};
use super::plan::{self, LOOKS, Look, Rule, Stroke};
use super::xml::{Element, element, leaf};

/// A layer of the project.
struct Entry<'e> {
    id: String,
    layer: &'e Layer,
    look: Option<&'static Look>,
    source: String,
}

impl Entry<'_> {
    fn title(&self) -> &str {
        self.look.map_or(&self.layer.name, |look| look.title)
    }

    fn group(&self) -> &'static str {
        self.look
            .map_or(self.layer.shape.map_or("Liens", |_| "Autres"), |look| {
                look.group
            })
    }

    /// A mixed layer is shown by the geometry that its class should have.
    fn shape(&self) -> Option<Shape> {
        use crate::edigeo::standard::{Class, Nature};
        match (
            self.layer.shape?,
            Class::named(&self.layer.class()).map(|class| class.nature),
        ) {
            (Shape::Mixed, Some(Nature::Point)) => Some(Shape::Point),
            (Shape::Mixed, Some(Nature::Line)) => Some(Shape::Line),
            (Shape::Mixed, Some(Nature::Area)) => Some(Shape::Area),
            (shape, _) => Some(shape),
        }
    }
}

pub(crate) fn write(
    title: &str,
    path: &str,
    options: &[(String, String)],
    layers: &[Layer],
) -> String {
    let options: String = options
        .iter()
        .map(|(name, value)| format!("|option:{name}={value}"))
        .collect();
    let is_copy = |layer: &&Layer| layer.is_legacy() && layer.name.ends_with(legacy::LABEL_SUFFIX);
    let mut entries: Vec<Entry<'_>> = (layers
        .iter()
        .filter(|layer| !is_copy(layer) && !layer.name.contains('|'))
        .enumerate())
    .map(|(number, layer)| Entry {
        id: format!("arpent_layer_{number:04}"),
        look: LOOKS.iter().find(|look| look.class == layer.class()),
        source: format!("{path}|layername={}{options}", layer.name),
        layer,
    })
    .collect();
    let rank = |entry: &Entry<'_>| {
        entry
            .look
            .and_then(|own| LOOKS.iter().position(|look| look.class == own.class))
    };
    entries.sort_by_key(|entry| {
        (
            entry.layer.shape.is_none(),
            rank(entry).unwrap_or(usize::MAX),
            entry.layer.shape,
        )
    });

    let crs = layers.iter().find_map(|layer| layer.crs.as_ref());
    // A commune's outline reaches far beyond a sheet.
    let has_sheets = layers.iter().any(|layer| layer.class() == SHEET);
    let framed = layers
        .iter()
        .filter(|layer| !has_sheets || layer.class() == SHEET);
    let extent = framed.fold(Bounds::EMPTY, |extent, layer| extent.union(layer.extent));
    let extent =
        (!extent.is_empty()).then(|| extent.widened((extent.max[0] - extent.min[0]) / 30.0));
    let canvas = element("mapcanvas")
        .with("name", "theMapCanvas")
        .children(extent.map(|extent| rectangle("extent", extent)));
    let view = extent.map(|Bounds { min, max }| {
        element("DefaultViewExtent")
            .with("xmin", min[0])
            .with("ymin", min[1])
            .with("xmax", max[0])
            .with("ymax", max[1])
            .child(system(crs))
    });
    let setting =
        |group, name, kind, value| element(group).child(leaf(name, value).with("type", kind));
    let project = element("qgis")
        .with("version", "3.22.0")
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
            element("ProjectViewSettings").children(view),
        ]);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{project}")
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
        let node = element("layer-tree-layer")
            .with("id", &entry.id)
            .with("name", entry.title());
        node.with("source", &entry.source)
            .with_all("providerKey=ogr checked=Qt::Checked expanded=0")
    };
    let group = |members: &[Entry<'_>]| {
        let group = element("layer-tree-group")
            .with("name", members[0].group())
            .with("checked", "Qt::Checked");
        group
            .with("expanded", u8::from(members[0].layer.shape.is_some()))
            .children(members.iter().map(node))
    };
    element("layer-tree-group").children(entries.chunk_by(|a, b| a.group() == b.group()).map(group))
}

/// Two for each link table, which QGIS follows as one relation of many to many.
fn relations(entries: &[Entry<'_>]) -> Vec<Element> {
    let find = |class: &str| entries.iter().find(|entry| entry.layer.class() == class);
    let mut found = Vec::new();
    for (relation, table) in RELATIONS
        .iter()
        .filter_map(|relation| Some((relation, find(relation.id)?)))
    {
        let children = relation.children.iter().map(|&class| (class, CHILD_UID));
        for (class, key) in children.chain([(relation.parent, PARENT_UID)]) {
            let Some(end) = find(class) else { continue };
            let link = element("relation")
                .with("id", format!("{}_{class}", relation.id))
                .with("name", format!("{} ({class})", relation.id));
            let link = link
                .with("referencingLayer", &table.id)
                .with("referencedLayer", &end.id)
                .with("strength", "Association");
            found.push(
                link.child(
                    element("fieldRef")
                        .with("referencingField", key)
                        .with("referencedField", UID),
                ),
            );
        }
    }
    found
}

fn map_layer(entry: &Entry<'_>) -> Element {
    let layer = element("maplayer").with("type", "vector").children([
        leaf("id", &entry.id),
        leaf("datasource", &entry.source),
        leaf("layername", entry.title()),
        element("srs").child(system(entry.layer.crs.as_ref())),
        leaf("provider", "ogr").with("encoding", "UTF-8"),
    ]);
    let Some(shape) = entry.shape() else {
        return layer.with("geometry", "No geometry");
    };
    let farthest = entry.look.map_or(0, |look| look.farthest);
    let layer = layer
        .with("hasScaleBasedVisibilityFlag", u8::from(farthest > 0))
        .with("minScale", farthest)
        .with("maxScale", 0);
    let rules = entry.look.map_or(plan::plain(shape), |look| look.rules);
    let layer = layer.child(renderer(
        rules,
        shape,
        entry.look.is_some_and(|look| look.is_oriented),
    ));
    match entry.layer.class().as_str() {
        LABELS => layer
            .with("labelsEnabled", 1)
            .child(labeling(entry.layer.is_legacy())),
        // A parcel's form then lists its buildings, and not the rows that lead to them.
        "PARCELLE" => layer.child(element("widgets").child(many_to_many(
            "BATIMENT_PARCELLE_PARCELLE",
            "BATIMENT_PARCELLE_BATIMENT",
        ))),
        _ => layer,
    }
}

fn many_to_many(relation: &str, other: &str) -> Element {
    element("widget").with("name", relation).child(
        element("config")
            .with("type", "Map")
            .child(option("nm-rel", other)),
    )
}

fn option(name: &str, value: &str) -> Element {
    element("Option")
        .with("type", "QString")
        .with("name", name)
        .with("value", value)
}

fn expressions(name: &'static str, expressions: &[(&str, &str)]) -> Element {
    let map = |name: &str| element("Option").with("type", "Map").with("name", name);
    let property = |&(name, expression): &(&str, &str)| {
        let is_active = element("Option").with_all("type=bool name=active value=true");
        map(name).children([
            is_active,
            option("expression", expression),
            element("Option").with_all("type=int name=type value=3"),
        ])
    };
    let all = [
        option("name", ""),
        map("properties").children(expressions.iter().map(property)),
        option("type", "collection"),
    ];
    element(name).child(element("Option").with("type", "Map").children(all))
}

fn renderer(rules: &[Rule], shape: Shape, is_oriented: bool) -> Element {
    if rules.is_empty() {
        return element("renderer-v2").with("type", "nullSymbol");
    }
    let rule = |(number, &(title, filter, strokes)): (usize, &Rule)| {
        let filter = if filter.is_empty() && rules.len() > 1 {
            "ELSE"
        } else {
            filter
        };
        let rule = element("rule")
            .with("key", format!("rule{number}"))
            .with("label", title)
            .with("filter", filter);
        if strokes.is_empty() {
            rule
        } else {
            rule.with("symbol", number)
        }
    };
    let kind = match shape {
        Shape::Point => "marker",
        Shape::Line => "line",
        _ => "fill",
    };
    let symbol = |(number, &(.., strokes)): (usize, &Rule)| {
        let symbol = element("symbol")
            .with("name", number)
            .with("type", kind)
            .with_all("alpha=1 clip_to_extent=1");
        (!strokes.is_empty()).then(|| {
            symbol.children(
                strokes
                    .iter()
                    .map(|&stroke| symbol_layer(stroke, is_oriented)),
            )
        })
    };
    element("renderer-v2")
        .with("type", "RuleRenderer")
        .children([
            element("rules")
                .with("key", "root")
                .children(rules.iter().enumerate().map(rule)),
            element("symbols").children(rules.iter().enumerate().filter_map(symbol)),
        ])
}

fn symbol_layer((class, own): Stroke, is_oriented: bool) -> Element {
    let pairs = [plan::defaults(class), own]
        .into_iter()
        .flat_map(str::split_whitespace)
        .filter_map(|pair| pair.split_once('='));
    let properties: BTreeMap<&str, &str> = pairs.collect();
    let options = properties.iter().map(|(name, value)| {
        option(
            name,
            &value.replace(
                '_',
                if name.ends_with("line_style") {
                    " "
                } else {
                    "_"
                },
            ),
        )
    });
    // ORI runs counter-clockwise, and QGIS's angles clockwise.
    let angle = format!(
        "{} - coalesce(\"ORI\", 0)",
        properties.get("angle").unwrap_or(&"0")
    );
    let layer = element("layer")
        .with("class", class)
        .with("enabled", 1)
        .child(element("Option").with("type", "Map").children(options));
    layer
        .children(is_oriented.then(|| expressions("data_defined_properties", &[("angle", &angle)])))
}

/// Each word at its own place, angle and size. It grows when the view is too far out to read it, up to a point.
fn labeling(is_legacy: bool) -> Element {
    let (text, angle, owner) = match is_legacy {
        true => (
            legacy::TEXT,
            legacy::ANGLE,
            format!("replace(\"{}\", '_id', '')", legacy::OWNER_LAYER),
        ),
        false => (
            fields::LABEL_TEXT,
            fields::LABEL_ANGLE,
            format!("\"{}\"", fields::OWNER),
        ),
    };
    // The words of a name have their own places, so only single numbers and letters can grow much.
    let growth = format!(
        "CASE WHEN {owner} = 'SECTION' THEN 20 WHEN {owner} IN ('PARCELLE', 'SUBDFISC') THEN 4 WHEN {owner} = 'LIEUDIT' THEN 2 ELSE 1.3 END"
    );
    let size = format!("\"HEI\" * clamp(1.3, @map_scale / 900, {growth})");
    let colour = format!(
        "coalesce(map('TRONFLUV', '#2a6ea6', 'LIEUDIT', '#2f6b28', 'SECTION', '#c96f00')[{owner}], '#000000')"
    );
    let properties = [
        ("Size", size.as_str()),
        ("Color", &colour),
        ("Italic", &format!("{owner} IN ('TRONFLUV', 'SUBDFISC')")),
        ("LabelRotation", &format!("360 - coalesce(\"{angle}\", 0)")),
        ("PositionX", "x($geometry)"),
        ("PositionY", "y($geometry)"),
        ("Hali", "'Left'"),
        ("Vali", "'Base'"),
        // Below a millimetre on the screen, text is only noise.
        ("Show", &format!("{size} * 1000 / @map_scale >= 1")),
    ];
    let style = element("text-style")
        .with("fieldName", text)
        .with("fontFamily", "Times New Roman");
    let substitutes =
        ["Liberation Serif", "DejaVu Serif"].map(|name| element("family").with("name", name));
    let style = style
        .with("fontWeight", 50)
        .child(element("families").children(substitutes));
    element("labeling").with("type", "simple").child(element("settings").children([
        style.with_all("isExpression=0 allowHtml=0 fontSize=2 fontSizeUnit=MapUnit textColor=0,0,0,255 textOpacity=1 multilineHeight=1"),
        element("placement").with_all("placement=1 quadOffset=2 preserveRotation=1 rotationUnit=AngleDegrees"),
        element("rendering").with_all("drawLabels=1 displayAll=1 upsidedownLabels=2 obstacle=0"),
        expressions("dd_properties", &properties),
    ]))
}
