//! The tables of the sample village.

use std::sync::LazyLock;

use crate::edigeo::testing;
use crate::model::{Contents, Table};

static VILLAGE: LazyLock<Contents> = LazyLock::new(|| {
    testing::read(testing::village(), false)
        .sheets
        .remove(0)
        .contents
});

fn texts<'t>(table: &'t Table, field: &str) -> Vec<&'t str> {
    let text = |row| table.get(row, field).text().unwrap_or("");
    (0..table.rows.len()).map(text).collect()
}

fn row_of(table: &Table, uid: &str) -> usize {
    texts(table, "UID")
        .iter()
        .position(|&own| own == uid)
        .unwrap()
}

#[test]
fn every_row_says_its_commune_and_sheets() {
    assert!(VILLAGE.tables.len() > 10);
    for table in &VILLAGE.tables {
        for (field, value) in [
            ("COMMUNE", "99123"),
            ("FEUILLE", "99123000AB01"),
            ("FEUILLES", "99123000AB01"),
        ] {
            let name = &table.schema.name;
            assert_eq!(
                texts(table, field),
                vec![value; table.rows.len()],
                "{name} {field}"
            );
        }
    }
}

#[test]
fn a_parcel_s_id_is_given_whole_and_in_parts() {
    let parcels = VILLAGE.table("PARCELLE").unwrap();
    let fields = ["ID", "COMMUNE", "PREFIXE", "SECTION", "NUMERO"];
    let values = fields.map(|field| texts(parcels, field)[0]);
    assert_eq!(values, ["99123000AB0001", "99123", "000", "AB", "0001"]);
}

#[test]
fn a_building_lists_the_parcels_that_its_links_give() {
    let [links, buildings, parcels] =
        ["BATIMENT_PARCELLE", "BATIMENT", "PARCELLE"].map(|name| VILLAGE.table(name).unwrap());
    let mut expected = vec![Vec::new(); buildings.rows.len()];
    for (child, parent) in texts(links, "CHILD_UID")
        .into_iter()
        .zip(texts(links, "PARENT_UID"))
    {
        expected[row_of(buildings, child)].push(texts(parcels, "ID")[row_of(parcels, parent)]);
    }
    for (listed, mut ids) in texts(buildings, "PARCELLES").into_iter().zip(expected) {
        ids.sort_unstable();
        assert_eq!(listed, ids.join(","));
    }
}

#[test]
fn a_label_shows_the_attribute_of_its_owner_that_it_names() {
    let labels = VILLAGE.table("ECRITURE_ATTRIBUT").unwrap();
    for row in 0..labels.rows.len() {
        let field = |name| labels.get(row, name).text().unwrap();
        let owners = VILLAGE.table(field("OWNER")).unwrap();
        let shown = owners.get(row_of(owners, field("OWNER_UID")), field("ATR"));
        assert_eq!(Some(field("TEXT")), shown.text());
        assert!(labels.rows.style(row).unwrap().contains(field("TEXT")));
    }
}
