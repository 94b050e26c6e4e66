//! Finds the border points that stand for one corner, and asks Annex 4 where that corner is.

use foldhash::HashMap;

use super::annex4::{self, Agreement, Survey};
use super::border::{Border, ON_LINE};
use crate::model::{Bounds, Vertex};
use crate::topology::pairs::BoxIndex;

/// Points are paired up to this many tolerances apart, so that a discordance is reported and not just missed.
const REACH: f64 = 4.0;

/// A sheet, and a point of its border.
pub(crate) type Member = (usize, usize);

pub(crate) struct Corner {
    /// From different sheets, in their order.
    pub members: Vec<Member>,
    pub at: Vertex,
    /// Between the two members that are farthest apart.
    pub gap: f64,
    pub tolerance: f64,
    pub rule: &'static str,
    pub refusal: Option<String>,
}

/// Also gives each sheet's neighbours.
pub(crate) fn find(borders: &[Border]) -> (Vec<Corner>, Vec<Vec<usize>>) {
    let extent = |border: &Border| {
        border.survey.map_or(Bounds::EMPTY, |survey| {
            border.outline.extent().widened(REACH * survey.tolerance())
        })
    };
    let index = BoxIndex::new(borders.iter().map(extent));
    let (mut pairs, mut neighbours) = (Vec::new(), vec![Vec::new(); borders.len()]);
    for (one, border) in borders.iter().enumerate() {
        neighbours[one] = index
            .search(extent(border))
            .filter(|&other| other != one)
            .collect();
        neighbours[one].sort_unstable();
        for &other in neighbours[one].iter().filter(|&&other| other > one) {
            pairs.extend(
                pair_up(border, &borders[other])
                    .into_iter()
                    .map(|(gap, a, b)| (gap, (one, a), (other, b))),
            );
        }
    }
    // The closest first, as a group takes only one point from each sheet.
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let (mut groups, mut group_of) = (
        Vec::<Vec<Member>>::new(),
        HashMap::<Member, usize>::default(),
    );
    for (_, a, b) in pairs {
        let [a, b] = [a, b].map(|member| {
            *group_of.entry(member).or_insert_with(|| {
                groups.push(vec![member]);
                groups.len() - 1
            })
        });
        if groups[a]
            .iter()
            .all(|one| groups[b].iter().all(|other| one.0 != other.0))
        {
            let moved = std::mem::take(&mut groups[b]);
            group_of.extend(moved.iter().map(|&member| (member, a)));
            groups[a].extend(moved);
        }
    }
    groups.retain(|group| group.len() > 1);
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_unstable();
    (
        groups
            .iter()
            .flat_map(|group| judge(group, borders))
            .collect(),
        neighbours,
    )
}

/// Points that are each other's nearest, once the shift between the two sheets is taken out.
fn pair_up(one: &Border, other: &Border) -> Vec<(f64, usize, usize)> {
    let Some((first, second)) = one.survey.zip(other.survey) else {
        return Vec::new();
    };
    let reach = REACH * annex4::pair_tolerance(first, second);
    let (window, shifted) = (
        other.outline.extent().widened(reach),
        |at: Vertex, [x, y]: [f64; 2]| Vertex::new(at.x + x, at.y + y),
    );
    let mutual =
        |candidates: &mut dyn Iterator<Item = usize>, shift: [f64; 2]| -> Vec<(usize, usize)> {
            let twin = |a: usize| {
                let at = shifted(one.points[a].at, shift);
                let b = other.corner_near(at, reach)?;
                let is_mutual = other.points[b].at.coincides(at)
                    || one.corner_near(shifted(other.points[b].at, shift.map(|part| -part)), reach)
                        == Some(a);
                is_mutual.then_some((a, b))
            };
            candidates.filter_map(twin).collect()
        };
    let mut pairs = mutual(&mut one.index.search(window), [0.0; 2]);
    let median = |axis: usize| {
        let mut steps: Vec<f64> = pairs
            .iter()
            .map(|&(a, b)| other.points[b].at.xy()[axis] - one.points[a].at.xy()[axis])
            .collect();
        steps.sort_by(f64::total_cmp);
        // So few pairs show no shift of the sheet, only their own gaps.
        steps
            .get(steps.len() / 2)
            .copied()
            .filter(|_| steps.len() > 4)
            .unwrap_or(0.0)
    };
    let shift = [median(0), median(1)];
    if shift != [0.0; 2] {
        pairs = mutual(&mut one.index.search(window), shift);
    }
    let gap = |&(a, b): &(usize, usize)| {
        let (from, to) = (shifted(one.points[a].at, shift), other.points[b].at);
        // Where both outlines run from one point to the other, and in opposite directions, the sheets
        // agree and these are different corners. In the same direction, the sheets overlap.
        let ways = || {
            let there = one.outline.runs_forward(
                one.points[a].foot,
                shifted(to, shift.map(|part| -part)),
                ON_LINE,
            )?;
            Some((
                there,
                other
                    .outline
                    .runs_forward(other.points[b].foot, from, ON_LINE)?,
            ))
        };
        let are_distinct =
            from.distance(to) > ON_LINE && ways().is_some_and(|(there, back)| there == back);
        (!are_distinct).then_some((from.distance(to), a, b))
    };
    pairs.iter().filter_map(gap).collect()
}

fn judge(group: &[Member], borders: &[Border]) -> Vec<Corner> {
    let position =
        |&(sheet, point): &Member| Some((borders[sheet].points[point].at, borders[sheet].survey?));
    let positions: Vec<(Vertex, Survey)> = group.iter().filter_map(position).collect();
    let is_public = group
        .iter()
        .all(|&(sheet, point)| !borders[sheet].points[point].is_on_parcel);
    let factor = if is_public { 2.0 } else { 1.0 };
    let corner = |ranks: &[usize], at: Vertex| {
        let pairs = ranks
            .iter()
            .flat_map(|&a| ranks.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
        let gaps = pairs.map(|(a, b)| {
            (
                positions[a].0.distance(positions[b].0),
                annex4::pair_tolerance(positions[a].1, positions[b].1),
            )
        });
        let (gap, tolerance) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let are_alike = ranks
            .iter()
            .all(|&rank| positions[rank].1.is_regular == positions[ranks[0]].1.is_regular);
        let rule = match (are_alike, ranks.len()) {
            _ if gap == 0.0 => "the sheets already agree",
            _ if is_public => "on public land, within twice the tolerance (2.2)",
            (true, 2) => "mean of two like plans, weighted by scale (2.1 A.1)",
            (false, 2) => "the regular plan prevails (2.1 A.2)",
            (true, _) => "mean of like plans, weighted by scale (2.1 B.1)",
            (false, _) => "the regular plans prevail (2.1 B.2)",
        };
        let mut members: Vec<Member> = ranks.iter().map(|&rank| group[rank]).collect();
        members.sort_unstable();
        Corner {
            members,
            at,
            gap,
            tolerance: factor * tolerance,
            rule,
            refusal: None,
        }
    };
    let (agreed, alone): (Vec<Agreement>, Vec<Agreement>) = annex4::reconcile(&positions, factor)
        .into_iter()
        .partition(|agreement| agreement.members.len() > 1);
    let mut corners: Vec<Corner> = agreed
        .iter()
        .map(|agreement| corner(&agreement.members, agreement.at))
        .collect();
    if let Some(first) = alone.first() {
        let whole = corner(&Vec::from_iter(0..group.len()), first.at);
        let members = alone
            .iter()
            .map(|agreement| group[agreement.members[0]])
            .collect::<std::collections::BTreeSet<_>>();
        let reason = if is_public {
            "the gap is beyond twice the tolerance (2.2)"
        } else {
            "the gap is beyond the tolerance (2.1)"
        };
        corners.push(Corner {
            members: members.into_iter().collect(),
            refusal: Some(reason.to_owned()),
            ..whole
        });
    }
    corners
}
