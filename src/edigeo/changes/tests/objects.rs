//! What becomes of the objects of one sheet.

use super::*;

#[test]
fn another_way_to_say_the_same_is_no_change() {
    let old = [
        parcel(1, strip(0.0, 10.0))
            .with("TEX", "1")
            .with("UPDATED", "2020"),
        parcel(2, None),
        stone("a", 0.0, 0.0),
    ];
    let redrawn = polygon(&[
        [10.014, 20.0],
        [10.02, 7.0],
        [10.0, -0.014],
        [0.0, 0.0],
        [0.0, 20.0],
    ]);
    let new = [
        stone("b", 0.01, 0.01).with("TEX", " "),
        parcel(2, None),
        parcel(1, redrawn).with("TEX", "1 ").with("UPDATED", "2026"),
    ];
    expect(&old, &new, &[]);
}

#[test]
fn five_centimetres_are_a_change() {
    let bent = polygon(&[
        [0.0, 0.0],
        [10.0, 0.0],
        [9.95, 7.0],
        [10.0, 20.0],
        [0.0, 20.0],
    ]);
    expect(
        &[parcel(1, strip(0.0, 10.0))],
        &[parcel(1, bent)],
        &["RESHAPED 1>1"],
    );
}

#[test]
fn the_same_corners_joined_otherwise_are_a_change() {
    let line = |diagonal: [[f64; 2]; 2]| {
        let parts = [
            [[0.0, 0.0], [40.0, 0.0]],
            [[0.0, 4.0], [40.0, 4.0]],
            diagonal,
        ];
        let lines = parts.map(|part| Geometry::LineString(path(&part)));
        [object(
            "TLINE",
            "a",
            Geometry::Parts(GeometryKind::MultiLineString, lines.into()),
        )]
    };
    expect(
        &line([[0.0, 0.0], [40.0, 4.0]]),
        &line([[0.0, 4.0], [40.0, 0.0]]),
        &["RESHAPED a>a"],
    );
}

#[test]
fn a_split_is_one_row_whichever_ids_the_halves_take() {
    let whole = [parcel(1, strip(0.0, 30.0))];
    for (left, right, expected) in [
        (2, 3, "SPLIT 1>2,3"),
        (1, 2, "SPLIT 1>1,2"),
        (1, 1, "SPLIT 1>1,1"),
    ] {
        let halves = [
            parcel(left, strip(0.0, 29.8)),
            parcel(right, strip(29.8, 30.0)),
        ];
        expect(&whole, &halves, &[expected]);
    }
}

#[test]
fn a_row_has_the_areas_and_one_valid_shape() {
    let old = dataset(&[parcel(1, strip(0.0, 30.0))], 2154);
    let new = dataset(
        &[parcel(2, strip(0.0, 10.0)), parcel(3, strip(10.0, 29.0))],
        2154,
    );
    let table = changes(&old, &new);
    let values =
        ["CLASS", "COMMUNE", "OLD_AREA", "NEW_AREA"].map(|it| table.get(0, it).to_string());
    assert_eq!(values, ["PARCELLE", "25354", "600", "580"]);
    let shape = table.rows.geometry(0).unwrap();
    assert_eq!(shape.polygons().len(), 1);
    assert!((measure::area(&shape) - 580.0).abs() < 1e-3);
}

#[test]
fn parcels_merge_and_are_redrawn() {
    let old = [parcel(1, strip(0.0, 10.0)), parcel(2, strip(10.0, 20.0))];
    expect(&old, &[parcel(1, strip(0.0, 20.0))], &["MERGED 1,2>1"]);
    let across = [
        parcel(3, rectangle(0.0, 0.0, 20.0, 10.0)),
        parcel(4, rectangle(0.0, 10.0, 20.0, 20.0)),
    ];
    expect(&old, &across, &["REDRAWN 1,2>3,4"]);
    expect(
        &old[..1],
        &[parcel(3, strip(0.0, 2.0))],
        &["REDRAWN 1>3 IDU"],
    );
}

#[test]
fn neighbours_that_keep_their_ids_only_move_their_boundary() {
    let plan = |x| [parcel(1, strip(0.0, x)), parcel(2, strip(x, 20.0))];
    expect(&plan(10.0), &plan(15.0), &["RESHAPED 1>1", "RESHAPED 2>2"]);
}

#[test]
fn a_sliver_makes_no_parent() {
    let old = [parcel(1, strip(0.0, 20.0)), parcel(2, strip(20.0, 40.0))];
    let new = [
        parcel(3, strip(0.0, 10.0)),
        parcel(4, strip(10.0, 20.4)),
        parcel(5, strip(20.4, 40.0)),
    ];
    expect(&old, &new, &["RENUMBERED 2>5 IDU,geometry", "SPLIT 1>3,4"]);
}

#[test]
fn a_plan_that_is_fitted_anew_keeps_its_narrow_objects() {
    let plan = |x: f64, first: u32| {
        [
            parcel(first, strip(x, x + 3.0)),
            parcel(first + 1, strip(x + 3.0, x + 6.0)),
            building("a", strip(x, x + 0.5)),
        ]
    };
    let expected = [
        "RENUMBERED 1>3 IDU,geometry",
        "RENUMBERED 2>4 IDU,geometry",
        "RESHAPED a>a",
    ];
    expect(&plan(0.0, 1), &plan(0.6, 3), &expected);
}

#[test]
fn a_wide_piece_makes_a_parent_however_large_the_fields() {
    let field = |number, west, east| parcel(number, rectangle(west, 0.0, east, 300.0));
    let old = [field(1, 0.0, 300.0), field(2, 300.0, 600.0)];
    expect(
        &old,
        &[field(3, 0.0, 310.0), field(4, 310.0, 600.0)],
        &["REDRAWN 1,2>3,4"],
    );
}

#[test]
fn swapped_numbers_are_two_renumberings() {
    let plan = |left, right| {
        [
            parcel(left, strip(0.0, 10.0)),
            parcel(right, strip(10.0, 20.0)),
        ]
    };
    expect(
        &plan(1, 2),
        &plan(2, 1),
        &["RENUMBERED 1>2 IDU", "RENUMBERED 2>1 IDU"],
    );
}

#[test]
fn a_hole_is_not_ground() {
    let inner = rectangle(5.0, 5.0, 10.0, 10.0);
    let ring = with_hole(&strip(0.0, 20.0), &inner);
    let whole = [parcel(1, strip(0.0, 20.0))];
    expect(&whole, &[parcel(1, ring.clone())], &["RESHAPED 1>1"]);
    expect(
        &whole,
        &[parcel(1, ring.clone()), parcel(2, inner.clone())],
        &["SPLIT 1>1,2"],
    );
    let filled = [parcel(2, ring.clone()), parcel(3, inner)];
    expect(
        &[parcel(1, ring)],
        &filled,
        &["ADDED >3", "RENUMBERED 1>2 IDU"],
    );
}

#[test]
fn parcels_without_geometry_go_by_their_ids() {
    let old = [
        parcel(1, None),
        parcel(2, strip(0.0, 10.0)),
        parcel(3, None),
    ];
    let new = [
        parcel(1, None).with("TEX", "1"),
        parcel(2, None),
        parcel(4, None),
    ];
    expect(
        &old,
        &new,
        &["ADDED >4", "REMOVED 3>", "RESHAPED 2>2", "MODIFIED 1>1 TEX"],
    );
}

#[test]
fn buildings_are_extended_altered_replaced_and_cut() {
    let old = [
        building("a", strip(0.0, 10.0)),
        building("b", strip(20.0, 30.0)),
        building("c", strip(40.0, 41.0)),
        building("d", strip(60.0, 70.0)),
    ];
    let new = [
        building("e", strip(0.0, 18.0)),
        building("f", strip(20.0, 30.0)).with("TEX", "Mairie"),
        building("c", strip(38.0, 50.0)),
        building("g", strip(60.0, 64.0)),
        building("h", strip(64.0, 70.0)),
    ];
    expect(
        &old,
        &new,
        &[
            "ADDED >c",
            "REMOVED c>",
            "RESHAPED a>e",
            "MODIFIED b>f TEX",
            "SPLIT d>g,h",
        ],
    );
}

#[test]
fn a_record_id_only_follows_a_building_where_the_others_kept_theirs() {
    let plan = |prefix: &str, x: f64| {
        let kept = (0..30).map(|index| {
            let west = f64::from(index) * 10.0;
            building(&format!("{prefix}{index}"), strip(west, west + 5.0))
        });
        kept.chain([building("a", rectangle(x, 50.0, x + 4.0, 55.0))])
            .collect::<Vec<_>>()
    };
    expect(&plan("x", 0.0), &plan("x", 90.0), &["RESHAPED a>a"]);
    expect(
        &plan("x", 0.0),
        &plan("y", 90.0),
        &["ADDED >a", "REMOVED a>"],
    );
}

#[test]
fn a_point_may_move_a_little_and_further_if_it_has_a_name() {
    let plan = |x| [stone("a", x, 0.0), stone("b", x, 100.0).with("TEX", "12")];
    expect(&plan(0.0), &plan(0.5), &["RESHAPED a>a", "RESHAPED b>b"]);
    expect(
        &plan(0.0),
        &plan(5.0),
        &["ADDED >a", "REMOVED a>", "RESHAPED b>b"],
    );
}

#[test]
fn duplicates_count_within_a_sheet_and_not_between_sheets() {
    const OTHER: &str = "25354000AC01";
    let twins = [stone("a", 0.0, 0.0), stone("b", 0.0, 0.0)];
    expect(&twins, &twins[..1], &["REMOVED b>"]);
    expect(&twins, &twins[1..], &["REMOVED a>"]);
    let merged = [
        parcel(1, strip(0.0, 9.0)),
        parcel(1, strip(9.0, 20.0)).on(OTHER),
        stone("a", 9.0, 0.0),
    ];
    let repeated = [&merged[..], &[stone("b", 9.0, 0.0).on(OTHER)]].concat();
    expect(&repeated, &merged, &[]);
}

#[test]
fn degrees_are_measured_in_metres() {
    // At 47° north, this is about 76 m by 111 m.
    let plan = |east| dataset(&[parcel(1, rectangle(6.0, 47.0, east, 47.001))], 4326);
    assert_eq!(changes(&plan(6.001), &plan(6.001_000_2)).rows.len(), 0);
    let table = changes(&plan(6.001), &plan(6.001_002));
    assert!((table.get(0, "OLD_AREA").number().unwrap() - 8455.0).abs() < 2.0);
}

#[test]
fn a_symbol_may_turn_as_much_as_north_does() {
    let plan = |angle| [stone("a", 0.0, 0.0).with("ORI", angle)];
    expect(&plan("359.8"), &plan("0.3"), &[]);
    expect(&plan("359.8"), &plan("2"), &["MODIFIED a>a ORI"]);
}
