//! Named cases, then seeded properties against answers that share no code with the builder.

use geo::{Area as _, BooleanOps, Contains, Validation};

use super::DefectKind::*;
use super::*;

fn path(numbers: &[f64]) -> Vec<Vertex> {
    numbers
        .chunks(2)
        .map(|pair| Vertex::new(pair[0], pair[1]))
        .collect()
}

fn ring(numbers: &[f64]) -> Vec<Vertex> {
    path(&[numbers, &numbers[..2]].concat())
}

fn square(x: f64, y: f64, side: f64) -> Vec<Vertex> {
    ring(&[x, y, x + side, y, x + side, y + side, x, y + side])
}

fn borders(paths: &[Vec<Vertex>]) -> Vec<Border<'_>> {
    paths
        .iter()
        .map(|vertices| Border { vertices, face: 0 })
        .collect()
}

fn build(paths: &[Vec<Vertex>]) -> Area {
    Area::inside(&borders(paths), 0.1)
}

fn to_geo(polygons: &[Polygon]) -> geo::MultiPolygon {
    let line = |ring: &Vec<Vertex>| ring.iter().map(|v| (v.x, v.y)).collect::<geo::LineString>();
    polygons
        .iter()
        .map(|rings| geo::Polygon::new(line(&rings[0]), rings[1..].iter().map(line).collect()))
        .collect()
}

/// Checks validity and winding, and returns the shape.
#[track_caller]
fn valid(area: &Area, case: &str) -> geo::MultiPolygon {
    use geo::Winding;
    let shape = to_geo(&area.polygons);
    assert_eq!(shape.validation_errors(), [], "{case}");
    for polygon in &shape {
        assert!(
            polygon.exterior().is_ccw() && polygon.interiors().iter().all(Winding::is_cw),
            "{case}"
        );
    }
    shape
}

#[track_caller]
fn expect(paths: &[Vec<Vertex>], rings_of_each: &[usize], size: f64, defects: &[DefectKind]) {
    let area = build(paths);
    let found = valid(&area, "").unsigned_area();
    assert_eq!(
        area.polygons.iter().map(Vec::len).collect::<Vec<_>>(),
        rings_of_each
    );
    assert!((found - size).abs() < 1e-9, "the area is {found}");
    assert_eq!(
        area.defects
            .iter()
            .map(|defect| defect.kind)
            .collect::<Vec<_>>(),
        defects
    );
}

#[test]
fn sound_shapes_have_no_defect() {
    let shell = || square(0., 0., 10.);
    expect(
        &[shell(), square(2., 2., 6.), square(4., 4., 2.)],
        &[2, 1],
        68.,
        &[],
    );
    expect(&[shell(), ring(&[0., 0., 4., 2., 2., 4.])], &[2], 94., &[]);
    expect(&[shell(), ring(&[5., 0., 6., 2., 4., 2.])], &[2], 98., &[]);
    expect(
        &[shell(), square(2., 2., 2.), square(4., 4., 2.)],
        &[3],
        92.,
        &[],
    );
    expect(&[shell(), square(10., 10., 5.)], &[1, 1], 125., &[]);
    expect(
        &[ring(&[
            0., 0., 5., 0., 4., 3., 6., 3., 5., 0., 10., 0., 10., 10., 0., 10.,
        ])],
        &[2],
        97.,
        &[],
    );
}

#[test]
fn holes_that_cut_the_inside_in_two_give_two_polygons() {
    let holes = [
        ring(&[0., 0., 5., 2., 5., 5.]),
        ring(&[5., 5., 10., 10., 5., 8.]),
    ];
    expect(
        &[square(0., 0., 10.), holes[0].clone(), holes[1].clone()],
        &[1, 1],
        85.,
        &[],
    );
}

#[test]
fn faces_that_share_an_edge_are_united_without_a_defect() {
    let west = square(0., 0., 10.);
    let east = square(10., 0., 10.);
    let area = Area::inside(
        &[
            Border {
                vertices: &west,
                face: 0,
            },
            Border {
                vertices: &east,
                face: 1,
            },
        ],
        0.1,
    );
    assert_eq!(
        (
            area.polygons.len(),
            valid(&area, "").unsigned_area(),
            area.defects.len()
        ),
        (1, 200., 0)
    );
}

#[test]
fn broken_shapes_are_mended_and_reported() {
    expect(
        &[ring(&[
            0., 0., 10., 0., 15., 0., 10., 0., 10., 10., 0., 10.,
        ])],
        &[1],
        100.,
        &[Spike],
    );
    expect(
        &[ring(&[0., 0., 15., 0., 10., 0., 10., 10., 0., 10.])],
        &[1],
        100.,
        &[Spike],
    );
    expect(
        &[ring(&[0., 0., 10., 10., 10., 0., 0., 10.])],
        &[1, 1],
        50.,
        &[Crossing],
    );
    expect(&[ring(&[0., 0., 10., 5.])], &[], 0., &[Spike]);
    expect(&[ring(&[0., 0., 1., 1., 3., 3.])], &[], 0., &[Spike]);
    expect(
        &[path(&[0., 0., 10., 0., 10., 10., 0., 10., 0., 0.05])],
        &[1],
        100.,
        &[Gap],
    );
}

#[test]
fn an_open_boundary_is_never_closed_by_guessing() {
    let open = || path(&[0., 0., 10., 0., 10., 10., 0., 10.]);
    expect(&[open()], &[], 0., &[Open]);
    expect(&[open(), square(4., 4., 2.)], &[], 0., &[Open]);
    expect(&[open(), square(20., 0., 2.)], &[1], 4., &[Open]);
    expect(
        &[square(0., 0., 10.), path(&[0., 0., 3., 3.])],
        &[1],
        100.,
        &[Open],
    );
    expect(
        &[
            square(0., 0., 10.),
            path(&[0., 0., 4., 4.]),
            square(4., 4., 2.),
        ],
        &[2],
        96.,
        &[Open],
    );
    expect(
        &[square(0., 0., 10.), path(&[0., 0., 10., 10.])],
        &[],
        0.,
        &[Open],
    );
}

#[test]
fn a_crossing_takes_its_height_from_the_boundary() {
    let mut bow_tie = ring(&[0., 0., 10., 10., 10., 0., 0., 10.]);
    bow_tie.iter_mut().for_each(|vertex| vertex.z = vertex.x);
    assert!(
        build(&[bow_tie])
            .polygons
            .iter()
            .flatten()
            .flatten()
            .all(|vertex| vertex.z == vertex.x)
    );
}

/// Cuts rings into arcs, and shuffles and reverses those.
fn scatter(rings: &[Vec<Vertex>], random: &mut fastrand::Rng) -> Vec<Vec<Vertex>> {
    let mut arcs = Vec::new();
    for ring in rings {
        let mut start = 0;
        while start + 1 < ring.len() {
            let end = random.usize(start + 1..ring.len());
            arcs.push(ring[start..=end].to_vec());
            start = end;
        }
    }
    arcs.iter_mut()
        .filter(|_| random.bool())
        .for_each(|arc| arc.reverse());
    random.shuffle(&mut arcs);
    arcs
}

/// A random black-and-white grid is full of holes, islands and touching corners. Flood fill counts its parts.
#[test]
fn grids_give_back_their_black_cells() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let side = random.i32(2..10);
        let cells = || (0..side).flat_map(|x| (0..side).map(move |y| (x, y)));
        let mut black: std::collections::BTreeSet<_> =
            cells().filter(|_| random.u8(..10) < 6).collect();
        let squares: Vec<_> = black
            .iter()
            .map(|&(x, y)| square(x.into(), y.into(), 1.))
            .collect();
        let shape = valid(
            &build(&scatter(&squares, &mut random)),
            &format!("seed {seed}"),
        );
        for (x, y) in cells() {
            let centre = geo::Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
            assert_eq!(
                shape.contains(&centre),
                black.contains(&(x, y)),
                "seed {seed}"
            );
        }
        let mut parts = 0;
        while let Some(first) = black.pop_first() {
            parts += 1;
            let mut waiting = vec![first];
            while let Some((x, y)) = waiting.pop() {
                waiting.extend(
                    [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
                        .iter()
                        .filter(|cell| black.remove(cell)),
                );
            }
        }
        assert_eq!(shape.0.len(), parts, "seed {seed}");
    }
}

/// Rings at random on a coarse grid cross, touch and overlap in every way. `geo`'s overlay gives their area.
#[test]
fn scribbles_agree_with_an_even_odd_overlay() {
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (origin, step) = if seed % 2 == 0 {
            (0.0, 1.0)
        } else {
            (6_700_000.0, 1.37)
        };
        let reach = random.u32(3..30);
        let rings: Vec<_> = (0..random.usize(1..4))
            .map(|_| {
                let count = 2 * random.usize(3..8);
                ring(
                    &(0..count)
                        .map(|_| origin + step * f64::from(random.u32(..reach)))
                        .collect::<Vec<_>>(),
                )
            })
            .collect();
        let area = build(&scatter(&rings, &mut random));
        assert!(
            area.defects
                .iter()
                .all(|defect| matches!(defect.kind, Spike | Crossing)),
            "seed {seed}"
        );
        let shape = valid(&area, &format!("seed {seed}"));
        let difference = shape.xor(&to_geo(&[rings])).unsigned_area();
        assert!(difference < 1e-4, "seed {seed}: off by {difference}");
    }
}

#[test]
fn the_fast_path_agrees_with_the_general_method() {
    let mut taken = 0;
    for seed in 0..20_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rings: Vec<_> = (0..random.usize(1..3))
            .map(|_| {
                ring(
                    &(0..2 * random.usize(3..7))
                        .map(|_| f64::from(random.u8(..6)))
                        .collect::<Vec<_>>(),
                )
            })
            .collect();
        let arcs = scatter(&rings, &mut random);
        let Some(polygons) = simple::FastPath::default().polygons(&borders(&arcs)) else {
            continue;
        };
        let general = repair::area(&borders(&arcs), 0.1);
        let fast = valid(
            &Area {
                polygons,
                defects: Vec::new(),
            },
            &format!("seed {seed}"),
        );
        assert_eq!(
            (fast.unsigned_area(), &general.defects[..]),
            (to_geo(&general.polygons).unsigned_area(), &[][..])
        );
        taken += 1;
    }
    assert!(taken > 2000, "only {taken} cases took the fast path");
}

/// Many small rings among a few large ones, so that they nest, touch and cross in every way.
#[test]
fn the_fast_path_takes_just_the_rings_that_touch_nothing() {
    use geo::Intersects;
    let mut fast_path = simple::FastPath::default();
    let mut with_holes = 0;
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rings: Vec<Vec<Vertex>> = Vec::new();
        let line = |ring: &Vec<Vertex>| {
            ring.iter()
                .map(|at| (at.x, at.y))
                .collect::<geo::LineString>()
        };
        // Only the last ring may be at fault.
        let mut is_sound = true;
        for size in [60, 60, 60, 30, 20, 9, 9, 9, 5, 5, 5, 5, 3, 3, 3, 3, 3, 9] {
            let corner = [0; 2].map(|_| random.u8(..=60 - size));
            let numbers =
                (0..2 * random.usize(3..6)).map(|index| corner[index % 2] + random.u8(..=size));
            let mut new = ring(&numbers.map(f64::from).collect::<Vec<_>>());
            new.dedup();
            let alone = repair::area(&borders(std::slice::from_ref(&new)), 0.0);
            let is_simple = alone.defects.is_empty()
                && matches!(&alone.polygons[..], [only] if only.len() == 1 && only[0].len() == new.len());
            is_sound = is_simple && rings.iter().all(|old| !line(old).intersects(&line(&new)));
            rings.push(new);
            let found = fast_path.polygons(&borders(&rings));
            assert_eq!(found.is_some(), is_sound, "seed {seed}: {rings:?}");
            if !is_sound {
                rings.pop();
            }
        }
        if let Some(polygons) = fast_path.polygons(&borders(&rings)).filter(|_| is_sound) {
            with_holes += usize::from(polygons.iter().any(|rings| rings.len() > 1));
            let fast = valid(
                &Area {
                    polygons,
                    defects: Vec::new(),
                },
                &format!("seed {seed}"),
            );
            let general = to_geo(&repair::area(&borders(&rings), 0.0).polygons);
            assert_eq!(
                (fast.unsigned_area(), fast.0.len()),
                (general.unsigned_area(), general.0.len())
            );
        }
    }
    assert!(with_holes > 50, "only {with_holes} cases had holes");
}

/// Rings long enough for trees of several levels, of which one vertex is moved to anywhere on a fine grid.
#[test]
fn one_touch_is_found_anywhere_in_long_rings() {
    use geo::Intersects;
    let mut fast_path = simple::FastPath::default();
    let mut verdicts = [0, 0];
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rings = [300.0, 294.0, 288.0, 282.0].map(|radius: f64| {
            let count = [random.u32(60..70), random.u32(70..700)][random.usize(..2)];
            let angles =
                (0..count).map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(count));
            ring(
                &angles
                    .flat_map(|at| [at.cos(), at.sin()].map(|part| (radius * part).round()))
                    .collect::<Vec<_>>(),
            )
        });
        let moved = random.usize(..rings.len());
        let index = random.usize(1..rings[moved].len() - 1);
        rings[moved][index].x += f64::from(random.i8(-9..=9));
        rings[moved][index].y += f64::from(random.i8(-9..=9));
        rings[moved].dedup();

        let line = |pair: &[Vertex]| geo::Line::new((pair[0].x, pair[0].y), (pair[1].x, pair[1].y));
        let lines = rings
            .each_ref()
            .map(|ring| ring.windows(2).map(line).collect::<Vec<_>>());
        let count = lines[moved].len();
        let touches = |near: usize| {
            let is_apart = |far: usize| (2..count - 1).contains(&near.abs_diff(far));
            (0..rings.len()).any(|ring| {
                let mut others =
                    (0..lines[ring].len()).filter(|&far| ring != moved || is_apart(far));
                others.any(|far| lines[moved][near].intersects(&lines[ring][far]))
            })
        };
        let is_sound = !(index + count - 2..index + count + 2).any(|near| touches(near % count));
        verdicts[usize::from(is_sound)] += 1;

        // So far from the first ring, single precision cannot tell neighbouring points apart.
        let mut all = vec![square([1e3, 1e8][random.usize(..2)], 0.0, 1.0)];
        random.shuffle(&mut rings);
        all.extend(rings);
        let found = fast_path.polygons(&borders(&all));
        assert_eq!(found.is_some(), is_sound, "seed {seed}");
        let mut shapes: Vec<_> = found
            .iter()
            .flatten()
            .map(|rings| rings.iter().map(|ring| ring[0].x).collect::<Vec<_>>())
            .collect();
        shapes.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert!(
            !is_sound || shapes[..2] == [[288.0, 282.0], [300.0, 294.0]],
            "seed {seed}: {shapes:?}"
        );
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn rings_too_tangled_for_the_fast_path_still_give_their_area() {
    let nested: Vec<_> = (0..2000)
        .map(f64::from)
        .map(|step| square(-step, -step, 2.0 * step + 1.0))
        .collect();
    assert!(
        simple::FastPath::default()
            .polygons(&borders(&nested))
            .is_none()
    );
    let area = build(&nested);
    assert_eq!((area.polygons.len(), &area.defects[..]), (1000, &[][..]));
    assert_eq!(to_geo(&area.polygons).unsigned_area(), 8e6);
}
