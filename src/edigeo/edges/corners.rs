//! Groups the border points that stand for one corner, and asks Annex 4 where that corner is.

use foldhash::HashMap;

use super::annex4::{self, Agreement, Position};
use super::border::Border;
use super::pairing::{REACH, pair_up};
use crate::model::{Bounds, Vertex};
use crate::topology::pairs::BoxIndex;

/// A point of one sheet's border.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Member {
    pub sheet: usize,
    pub point: usize,
}

pub(super) struct Corner {
    /// From different sheets, in their order.
    pub members: Vec<Member>,
    pub at: Vertex,
    /// Between the two members that are farthest apart.
    pub gap: f64,
    pub tolerance: f64,
    /// How many times its sheet's tolerance each member may move.
    pub factor: f64,
    pub rule: &'static str,
    pub refusal: Option<String>,
    /// Its sheets agree, and it would do harm to draw it onto the edge of a third.
    pub is_pinned: bool,
}

/// For each sheet, the others that it may touch, in order.
pub(super) fn neighbours(borders: &[Border]) -> Vec<Vec<usize>> {
    let extent = |border: &Border| match border.accuracy {
        Some(accuracy) => border
            .outline
            .extent()
            .widened(REACH * accuracy.tolerance()),
        None => Bounds::EMPTY,
    };
    let index = BoxIndex::new(borders.iter().map(extent));
    let around = |sheet: usize| {
        let mut others: Vec<usize> = index
            .search(extent(&borders[sheet]))
            .filter(|&other| other != sheet)
            .collect();
        others.sort_unstable();
        others
    };
    (0..borders.len()).map(around).collect()
}

pub(super) fn find(borders: &[Border], neighbours: &[Vec<usize>]) -> Vec<Corner> {
    let mut links = Vec::new();
    for (sheet, others) in neighbours.iter().enumerate() {
        for &other in others.iter().filter(|&&other| other > sheet) {
            for pair in pair_up(&borders[sheet], &borders[other]) {
                let members = [
                    Member {
                        sheet,
                        point: pair.first,
                    },
                    Member {
                        sheet: other,
                        point: pair.second,
                    },
                ];
                links.push(Link {
                    members,
                    residual: pair.residual,
                });
            }
        }
    }
    group(links)
        .iter()
        .flat_map(|members| judge(members, borders))
        .collect()
}

struct Link {
    members: [Member; 2],
    residual: f64,
}

/// The surest links first, as a group takes only one point from each sheet.
fn group(mut links: Vec<Link>) -> Vec<Vec<Member>> {
    links.sort_by(|a, b| {
        a.residual
            .total_cmp(&b.residual)
            .then(a.members.cmp(&b.members))
    });
    let mut groups: Vec<Vec<Member>> = Vec::new();
    let mut group_of: HashMap<Member, usize> = HashMap::default();
    for link in links {
        let [kept, joining] = link.members.map(|member| {
            *group_of.entry(member).or_insert_with(|| {
                groups.push(vec![member]);
                groups.len() - 1
            })
        });
        let has_sheet = |sheet| groups[kept].iter().any(|member| member.sheet == sheet);
        if !groups[joining].iter().any(|member| has_sheet(member.sheet)) {
            let members = std::mem::take(&mut groups[joining]);
            group_of.extend(members.iter().map(|&member| (member, kept)));
            groups[kept].extend(members);
        }
    }
    groups.retain(|group| group.len() > 1);
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_unstable();
    groups
}

/// The corners on which the members agree, and one that is refused for those that agree with none.
fn judge(members: &[Member], borders: &[Border]) -> Vec<Corner> {
    let group = Group {
        members,
        positions: members
            .iter()
            .filter_map(|member| borders[member.sheet].position(member.point))
            .collect(),
        is_public: members
            .iter()
            .all(|member| !borders[member.sheet].points[member.point].is_on_parcel),
    };
    let (agreed, alone): (Vec<Agreement>, Vec<Agreement>) =
        annex4::reconcile(&group.positions, group.factor())
            .into_iter()
            .partition(|agreement| agreement.members.len() > 1);
    let mut corners: Vec<Corner> = agreed
        .iter()
        .map(|agreement| group.corner(&agreement.members, agreement.at))
        .collect();
    if let Some(first) = alone.first() {
        let mut refused = group.corner(&Vec::from_iter(0..members.len()), first.at);
        refused.members = alone
            .iter()
            .map(|agreement| members[agreement.members[0]])
            .collect();
        refused.members.sort_unstable();
        let reason = if group.is_public {
            "the gap is beyond twice the tolerance (2.2)"
        } else {
            "the gap is beyond the tolerance (2.1)"
        };
        refused.refusal = Some(reason.to_owned());
        corners.push(refused);
    }
    corners
}

struct Group<'g> {
    members: &'g [Member],
    positions: Vec<Position>,
    /// On a road or a river.
    is_public: bool,
}

impl Group<'_> {
    fn factor(&self) -> f64 {
        if self.is_public { 2.0 } else { 1.0 }
    }

    fn corner(&self, indexes: &[usize], at: Vertex) -> Corner {
        let positions: Vec<Position> = indexes.iter().map(|&index| self.positions[index]).collect();
        let mut gap = 0.0;
        let mut tolerance = 0.0;
        for (index, one) in positions.iter().enumerate() {
            for other in &positions[index + 1..] {
                if one.at.distance(other.at) >= gap {
                    gap = one.at.distance(other.at);
                    tolerance = annex4::pair_tolerance(one.accuracy, other.accuracy);
                }
            }
        }
        let are_alike = positions
            .iter()
            .all(|position| position.accuracy.is_regular == positions[0].accuracy.is_regular);
        let rule = match (are_alike, positions.len()) {
            _ if gap == 0.0 => "the sheets already agree",
            _ if self.is_public => "on public land, within twice the tolerance (2.2)",
            (true, 2) => "mean of two like plans, weighted by scale (2.1 A.1)",
            (false, 2) => "the regular plan prevails (2.1 A.2)",
            (true, _) => "mean of like plans, weighted by scale (2.1 B.1)",
            (false, _) => "the regular plans prevail (2.1 B.2)",
        };
        let mut members: Vec<Member> = indexes.iter().map(|&index| self.members[index]).collect();
        members.sort_unstable();
        Corner {
            members,
            at,
            gap,
            tolerance: self.factor() * tolerance,
            factor: self.factor(),
            rule,
            refusal: None,
            is_pinned: false,
        }
    }
}
