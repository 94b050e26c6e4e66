//! Takes layers of either schema into a plan.

use foldhash::{HashMap, HashSet};

use super::plan::{Class, Object, Plan};
use super::values::Columns;
use crate::diag::{Error, Result};
use crate::edigeo::fields::{
    self, CHILD_UID, LABELS, LABELS_ALIAS, OBJECT_RID, PARENT_UID, UID, legacy,
};
use crate::edigeo::lot::elements::Dates;
use crate::edigeo::standard::{LABEL_CLASS, Nature};
use crate::model::{Contents, Date, Geometry, GeometryKind, Table, Value, Vertex};
use crate::topology::curves::straightened;

/// Layers that Arpent or QGIS add to a dataset.
const IGNORED: [&str; 3] = [fields::EDGE_MATCHES, "LAYER_STYLES", "QGIS_PROJECTS"];
/// Classes of the standard of 2002, with their codes.
const FORMER_CLASSES: [(&str, &str); 2] = [("CIMETIERE", "E_9_3_1"), ("POINTCST", "I_3_0_0")];
/// An id that a pointer can hold within one line.
const LONGEST_ID: usize = 48;
const ARC_TOLERANCE: f64 = 0.001;

/// How the source's rows refer to each other: by `UID`, or in the legacy schema by `OBJECT_RID`.
#[derive(Default)]
pub(crate) struct References<'c> {
    objects: HashMap<&'c str, Vec<usize>>,
    /// The relation, the child, the parent and the sheet of each row of the link tables.
    pub links: Vec<(usize, [&'c str; 3])>,
    pub has_links: bool,
    /// Each label and its owner.
    pub labels: Vec<(usize, &'c str)>,
    pub has_labels: bool,
}

impl References<'_> {
    /// The objects with this key: those in the given sheet, if there are any. A split leaves several.
    pub(crate) fn find(&self, plan: &Plan, key: &str, sheet: &str) -> Vec<usize> {
        let all = self.objects.get(key).map_or(&[][..], Vec::as_slice);
        let own: Vec<usize> = all
            .iter()
            .copied()
            .filter(|&object| plan.objects[object].stated_sheet == sheet)
            .collect();
        if own.is_empty() { all.to_vec() } else { own }
    }
}

fn text(table: &Table, row: usize, field: Option<usize>) -> &str {
    table
        .rows
        .get_optional(row, field)
        .text()
        .unwrap_or("")
        .trim()
}

pub(crate) fn read<'c>(contents: &'c Contents, plan: &mut Plan) -> Result<References<'c>> {
    let mut references = References::default();
    let name_of = |table: &Table| table.schema.name.to_uppercase();
    let is_labels = |name: &str| [LABELS, LABELS_ALIAS, LABEL_CLASS].contains(&name);
    let has_own_labels = contents
        .tables
        .iter()
        .any(|table| is_labels(&name_of(table)));
    for table in &contents.tables {
        let (name, schema) = (name_of(table), &table.schema);
        let is_label_copy =
            name.ends_with(legacy::LABEL_SUFFIX) && schema.position(legacy::OWNER_RID).is_some();
        if IGNORED.contains(&name.as_str()) || (is_label_copy && has_own_labels) {
            continue;
        } else if let (Some(child), Some(parent)) =
            (schema.position(CHILD_UID), schema.position(PARENT_UID))
        {
            read_links(
                table,
                [Some(child), Some(parent), schema.position(fields::SHEET)],
                plan,
                &mut references,
            );
            continue;
        }
        let name = if is_label_copy || is_labels(&name) {
            LABELS
        } else {
            name.strip_suffix("_ID").unwrap_or(&name)
        };
        let class = plan
            .class_number(name)
            .map_or_else(|| foreign_class(table, name, plan), Ok)?;
        plan.classes[class].layer.clone_from(&schema.name);
        references.has_labels |= name == LABELS;
        read_objects(table, class, contents, plan, &mut references)?;
    }
    give_ids(plan, &references);
    Ok(references)
}

/// A name that the SCD can hold.
pub(crate) fn identifier(name: &str) -> String {
    name.chars()
        .take(32)
        .map(|letter| {
            if letter.is_ascii_alphanumeric() {
                letter.to_ascii_uppercase()
            } else {
                '_'
            }
        })
        .collect()
}

/// A class outside the standard is only written back if it came from a lot.
fn foreign_class(table: &Table, name: &str, plan: &mut Plan) -> Result<usize> {
    let layer = &table.schema.name;
    let known = FORMER_CLASSES.iter().find(|(known, _)| *known == name);
    let first = (0..table.rows.len()).find_map(|row| table.rows.geometry(row));
    let nature = first.and_then(|geometry| {
        Some(nature_of(
            straightened(&geometry, ARC_TOLERANCE).members().first()?,
        ))
    });
    let is_from_lot = known.is_some()
        || (table.schema.position(OBJECT_RID).is_some() && name == identifier(name));
    let Some(nature) = nature
        .or(known.map(|_| Nature::Point))
        .filter(|&nature| is_from_lot && nature != Nature::Complex)
    else {
        return Err(Error::unsuitable(format!(
            "layer {layer} is not a class of the standard; leave it out, or name it as one, as with -nln PARCELLE"
        )));
    };
    plan.warnings.add(format!(
        "layer {layer} is not a class of the standard, and is added to the SCD"
    ));
    let code = known.map_or_else(
        || format!("Z_99_0_{}", plan.classes.len()),
        |(_, code)| (*code).to_owned(),
    );
    plan.classes.push(Class {
        name: name.to_owned(),
        layer: layer.clone(),
        code,
        nature,
        standard: None,
        attributes: Vec::new(),
    });
    Ok(plan.classes.len() - 1)
}

fn nature_of(geometry: &Geometry) -> Nature {
    match geometry {
        Geometry::Point(_) => Nature::Point,
        Geometry::LineString(_) => Nature::Line,
        Geometry::Polygon(_) => Nature::Area,
        _ => Nature::Complex,
    }
}

fn read_links<'c>(
    table: &'c Table,
    columns: [Option<usize>; 3],
    plan: &mut Plan,
    references: &mut References<'c>,
) {
    let (layer, id) = (&table.schema.name, identifier(&table.schema.name));
    let relation = plan
        .relations
        .iter()
        .position(|known| *known == id)
        .unwrap_or_else(|| {
            plan.warnings.add(format!(
                "layer {layer} is not a relation of the standard, and is added to the SCD"
            ));
            plan.relations.push(id);
            plan.relations.len() - 1
        });
    for (_, field) in table
        .schema
        .fields
        .iter()
        .enumerate()
        .filter(|(field, _)| !columns.contains(&Some(*field)))
    {
        plan.warnings.add(format!(
            "layer {layer}, field {}: a link has no attributes, so it is not written",
            field.name
        ));
    }
    references.has_links = true;
    references.links.extend(
        (0..table.rows.len()).map(|row| (relation, columns.map(|field| text(table, row, field)))),
    );
}

fn read_objects<'c>(
    table: &'c Table,
    class: usize,
    contents: &Contents,
    plan: &mut Plan,
    references: &mut References<'c>,
) -> Result<()> {
    let either = |one, other| {
        table
            .schema
            .position(one)
            .or_else(|| table.schema.position(other))
    };
    let [id, key] = [either(OBJECT_RID, OBJECT_RID), either(UID, OBJECT_RID)];
    let [sheet, national_id] =
        [fields::SHEET, fields::NATIONAL_ID].map(|name| table.schema.position(name));
    let dates = [
        either(fields::CREATED, legacy::CREATED),
        either(fields::UPDATED, legacy::UPDATED),
    ];
    let owner =
        either(fields::OWNER_UID, legacy::OWNER_RID).filter(|_| plan.classes[class].name == LABELS);
    let columns = Columns::of(table, class, &contents.domains, plan);
    for row in 0..table.rows.len() {
        let number = plan.objects.len();
        let mut object = Object {
            class,
            row: Some(row),
            id: text(table, row, id).to_owned(),
            ..Object::default()
        };
        object.is_fresh = object.id.is_empty();
        columns.read(row, &mut object, plan)?;
        let department = text(table, row, national_id)
            .strip_suffix(object.idu())
            .filter(|start| start.len() == 2);
        object.stated_sheet = Some(text(table, row, sheet))
            .filter(|name| !name.is_empty())
            .or(department)
            .unwrap_or("")
            .to_owned();
        let [created, updated] = dates.map(|field| match table.rows.get_optional(row, field) {
            Value::Null | Value::Integer(0) => Ok(None),
            value => Date::parse(&value.to_string()).map(Some).ok_or_else(|| {
                let field = field.map_or("", |field| &table.schema.fields[field].name);
                Error::unsuitable(format!(
                    "{}, field {field}: \"{value}\" is not a date",
                    plan.describe(&object)
                ))
            }),
        });
        object.dates = Dates {
            created: created?,
            updated: updated?,
        };
        object.geometry = geometry(table, row, &object, plan)?;
        if !text(table, row, key).is_empty() {
            references
                .objects
                .entry(text(table, row, key))
                .or_default()
                .push(number);
        }
        references
            .labels
            .extend(owner.map(|_| (number, text(table, row, owner))));
        plan.objects.push(object);
    }
    Ok(())
}

/// A collection of points, lines or polygons, whichever the class has. Rings are closed and repeat no vertex.
fn geometry(
    table: &Table,
    row: usize,
    object: &Object,
    plan: &mut Plan,
) -> Result<Option<Geometry>> {
    fn leaves(geometry: Geometry, found: &mut Vec<Geometry>) {
        match geometry {
            Geometry::Parts(_, parts) => parts.into_iter().for_each(|part| leaves(part, found)),
            Geometry::Point(point) if point.x.is_nan() => {}
            _ => found.extend(Some(geometry).filter(|geometry| geometry.vertex_count() > 0)),
        }
    }
    let (nature, mut parts) = (plan.classes[object.class].nature, Vec::new());
    let refuse = |plan: &Plan, cause: &str| {
        Err(Error::unsuitable(format!(
            "{}: the geometry {cause}",
            plan.describe(object)
        )))
    };
    if table.rows.wkb(row).is_some() {
        let Some(found) = table.rows.geometry(row) else {
            return refuse(plan, "is of a type that EDIGÉO lacks");
        };
        if found
            .paths()
            .iter()
            .copied()
            .flatten()
            .any(|vertex| !vertex.is_usable())
            && found.kind() != GeometryKind::Point
        {
            return refuse(plan, "has a coordinate that is not finite");
        }
        let straight = straightened(&found, ARC_TOLERANCE);
        if straight.vertex_count() > found.vertex_count() {
            let message = format!(
                "{}: the cadastre has no arcs, so they become lines within 1 mm",
                plan.describe(object)
            );
            plan.warnings
                .add_like(format!("arcs {}", object.class), message);
        }
        leaves(straight, &mut parts);
    }
    for part in &mut parts {
        match part {
            _ if nature_of(part) != nature => {
                return refuse(
                    plan,
                    &format!("is not {}, as its class requires", nature.description()),
                );
            }
            Geometry::Point(point) if !point.is_usable() => {
                return refuse(plan, "has a coordinate that is not finite");
            }
            Geometry::LineString(line) if line.len() < 2 => {
                return refuse(plan, "has a line of one point");
            }
            Geometry::Polygon(rings) => {
                rings.retain(|ring| !ring.is_empty());
                for ring in rings {
                    ring.push(ring[0]);
                    ring.dedup_by(|a: &mut Vertex, b| a.coincides(*b));
                    ring.truncate((ring.len() - 1).max(1));
                    ring.push(ring[0]);
                }
            }
            _ => {}
        }
    }
    if parts.is_empty() {
        let message = format!(
            "{}: it has no geometry, which the standard requires",
            plan.describe(object)
        );
        plan.warnings
            .add_like(format!("shapeless {}", object.class), message);
    }
    Ok(Geometry::of_parts(GeometryKind::Collection, parts))
}

/// Keeps each id that is sound and not yet used in its sheet, and makes the others.
fn give_ids(plan: &mut Plan, references: &References<'_>) {
    let number = |object: &Object| {
        object
            .id
            .strip_prefix("Objet_")?
            .parse::<u64>()
            .ok()
            .filter(|&number| number < 1 << 60)
    };
    plan.last_number = plan.objects.iter().filter_map(number).max().unwrap_or(0);
    for namesakes in references.objects.values() {
        let mut sheets = HashMap::default();
        for &object in namesakes {
            if let Some(twin) = sheets.insert(plan.objects[object].stated_sheet.clone(), object) {
                (plan.objects[twin].is_fresh, plan.objects[object].is_fresh) = (true, true);
            }
        }
    }
    let mut taken = HashSet::default();
    for number in 0..plan.objects.len() {
        let object = &plan.objects[number];
        let is_sound = object.id.len() <= LONGEST_ID
            && object
                .id
                .bytes()
                .all(|byte| byte.is_ascii_graphic() && byte != b';');
        if !is_sound {
            let message = format!(
                "{}, field {OBJECT_RID}: a pointer cannot hold this id, so it gets a new one",
                plan.describe(object)
            );
            plan.warnings.add_like("id".to_owned(), message);
        }
        if object.id.is_empty()
            || !is_sound
            || !taken.insert((object.id.clone(), object.stated_sheet.clone()))
        {
            let (id, today) = (
                plan.new_id(),
                Some(plan.date).filter(|_| plan.class_name(number) != LABELS),
            );
            let object = &mut plan.objects[number];
            object.dates = Dates {
                created: object.dates.created.or(today),
                updated: object.dates.updated.or(today),
            };
            (object.id, object.is_fresh) = (id, object.is_fresh || is_sound);
        }
    }
}
