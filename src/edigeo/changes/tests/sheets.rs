//! Sheets and communes that are missing, damaged, renamed or not asked for.

use super::*;

/// Three parcels and a building, east of `x`.
fn sheet(name: &str, x: f64) -> Vec<Object> {
    let parcels = [1, 2, 3].map(|number| {
        let west = x + f64::from(number - 1) * 10.0;
        parcel(number, strip(west, west + 10.0))
    });
    let others = [
        building(name, rectangle(x + 2.0, 2.0, x + 6.0, 6.0)),
        object("SUBDSECT", name, strip(x, x + 30.0)),
    ];
    parcels
        .into_iter()
        .chain(others)
        .map(|it| it.on(name))
        .collect()
}

#[test]
fn a_missing_sheet_is_told_once_and_what_it_shares_still_counts() {
    let one = sheet(SHEET, 0.0);
    let shared = stone("a", 30.0, 0.0)
        .on("25354000AA01")
        .with("FEUILLES", "25354000AA01,25354000AB01");
    let own = stone("b", 30.0, 20.0).on("25354000AA01");
    let two = [one.clone(), sheet("25354000AA01", 30.0), vec![shared, own]].concat();
    expect(&two, &one, &["REMOVED a>", "A100 25354000AA01"]);
    expect(&one, &two, &["ADDED >a", "A100 25354000AA01"]);
}

#[test]
fn neighbouring_sheets_are_not_taken_for_each_other() {
    const NEXT: &str = "25354000AC01";
    let old = [sheet(SHEET, 0.0), vec![stone("a", 29.8, 5.0)]].concat();
    let new = [sheet(NEXT, 29.9), vec![stone("b", 30.2, 5.0).on(NEXT)]].concat();
    expect(&old, &new, &["A100 25354000AB01", "A100 25354000AC01"]);
}

#[test]
fn a_salvaged_sheet_is_not_compared() {
    let old = sheet(SHEET, 0.0);
    let mut new = dataset(&[old[0].clone(), parcel(2, None), old[4].clone()], 2154);
    new.metadata
        .push(("SALVAGED_SHEETS".to_owned(), SHEET.to_owned()));
    assert_eq!(
        lines(&dataset(&old, 2154), &new, &[]),
        ["A101 25354000AB01"]
    );
}

#[test]
fn a_sheet_in_another_place_is_not_compared() {
    expect(
        &sheet(SHEET, 0.0),
        &sheet(SHEET, 9e5),
        &["A102 25354000AB01"],
    );
}

#[test]
fn an_absorbed_commune_is_renumbered_and_its_buildings_stay() {
    let shapeless = parcel(4, None);
    let old = [
        sheet(SHEET, 0.0),
        sheet("25100000AB01", 30.0),
        vec![shapeless.clone().on("25100000AB01")],
    ];
    let added = vec![
        building("new", strip(41.0, 45.0)).on("25354100AB01"),
        shapeless.on("25354100AB01"),
    ];
    let new = [sheet(SHEET, 0.0), sheet("25354100AB01", 30.0), added];
    let renumbered =
        [1, 2, 3, 4].map(|it| format!("RENUMBERED 25100000AB000{it}>25354100AB000{it} IDU"));
    let mut expected: Vec<&str> = renumbered.iter().map(String::as_str).collect();
    expected.extend(["ADDED >new", "A103 25100000AB01", "A103 25354100AB01"]);
    expect(&old.concat(), &new.concat(), &expected);
}

#[test]
fn ground_that_no_later_sheet_covers_is_not_removed() {
    let old = sheet(SHEET, 0.0);
    let outline = object("SUBDSECT", "", strip(0.0, 20.0));
    let new =
        [&old[0], &old[1], &old[3], &outline].map(|it| it.clone().with("FEUILLE", "25354000AB02"));
    expect(
        &old,
        &new,
        &[
            "RESHAPED 25354000AB01>",
            "A100 25354000AB01",
            "A103 25354000AB02",
        ],
    );
}

#[test]
fn a_parcel_is_followed_into_the_next_commune_and_onto_another_sheet() {
    let old = [
        sheet(SHEET, 0.0),
        sheet("25100000AB01", 30.0),
        sheet("25354000AB02", 60.0),
    ]
    .concat();
    let mut new = old.clone();
    new[2] = parcel(9, strip(20.0, 30.0)).on("25100000AB01");
    new[3] = new[3].clone().on("25354000AB02");
    expect(&old, &new, &["RENUMBERED 3>25100000AB0009 IDU"]);
}

#[test]
fn a_side_without_a_department_takes_the_others() {
    let mut new = sheet("354000AB01", 0.0);
    new[0] = parcel(7, strip(0.0, 10.0)).on("354000AB01");
    expect(&sheet(SHEET, 0.0), &new, &["RENUMBERED 1>7 IDU"]);
}

#[test]
fn what_is_drawn_without_a_sheet_is_placed_by_its_ground() {
    let old = [sheet(SHEET, 0.0), sheet("25100000AB01", 30.0)].concat();
    let mut new = old.clone();
    new[3] = new[3].clone().with("FEUILLE", "");
    new.push(building("new", strip(24.0, 28.0)).with("FEUILLE", ""));
    let table = changes(&dataset(&old, 2154), &dataset(&new, 2154));
    assert_eq!(table.rows.len(), 1);
    assert_eq!(
        ["NEW_IDS", "COMMUNE"].map(|it| table.get(0, it).to_string()),
        ["new", "25354"]
    );
}

#[test]
fn a_layer_that_an_extract_lacks_is_not_demolished() {
    let old = sheet(SHEET, 0.0);
    expect(&old, &old[..3], &["A104 ", "A104 "]);
    let cleared = [&old[..3], &old[4..]].concat();
    expect(&old, &cleared, &["REMOVED 25354000AB01>"]);
}

#[test]
fn only_the_wanted_sheets_count() {
    let old = dataset(
        &[
            sheet(SHEET, 0.0),
            sheet("25354000AC01", 30.0),
            sheet("25100000AB01", 60.0),
        ]
        .concat(),
        2154,
    );
    let new = dataset(&sheet(SHEET, 0.0)[1..], 2154);
    let wanted = SheetPrefix::parse_list("25354000AB").unwrap();
    assert_eq!(lines(&old, &new, &wanted), ["REMOVED 1>"]);
    let wrong = SheetPrefix::parse_list("39001").unwrap();
    assert!(compare(&old, &new, &wrong, &Standalone::default()).is_err());
}
