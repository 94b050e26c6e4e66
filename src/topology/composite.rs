//! Flattens objects that are made of objects.

use std::hash::Hash;

use foldhash::HashSet;

/// What lies under a composite.
#[derive(Debug)]
pub(crate) struct Descent<K> {
    /// The simple members in order, each with whether it is used backwards.
    pub leaves: Vec<(K, bool)>,
    /// The members visited, as a measure of the work done.
    pub steps: usize,
    pub has_cycle: bool,
    pub is_too_deep: bool,
}

/// `members` gives those of a composite, and `None` for a simple object.
///
/// A nested composite is entered once, so shared ones cannot multiply the work. The descent stops one
/// step past `max_steps`.
pub(crate) fn descend<K, I>(
    root: K,
    max_depth: usize,
    max_steps: usize,
    members: impl Fn(K) -> Option<I>,
) -> Descent<K>
where
    K: Copy + Eq + Hash,
    I: DoubleEndedIterator<Item = (K, bool)>,
{
    let mut descent = Descent {
        leaves: Vec::new(),
        steps: 0,
        has_cycle: false,
        is_too_deep: false,
    };
    let mut entered: HashSet<K> = [root].into_iter().collect();
    let mut trail = Vec::new();
    if let Some(rest) = members(root) {
        trail.push(Level {
            whole: root,
            is_backwards: false,
            rest,
        });
    }
    while descent.steps <= max_steps
        && let Some(level) = trail.last_mut()
    {
        let next = if level.is_backwards {
            level.rest.next_back()
        } else {
            level.rest.next()
        };
        let Some((member, is_reversed)) = next else {
            trail.pop();
            continue;
        };
        let is_backwards = is_reversed != level.is_backwards;
        descent.steps += 1;
        match members(member) {
            None => descent.leaves.push((member, is_backwards)),
            Some(_) if !entered.insert(member) => {
                descent.has_cycle |= trail.iter().any(|level| level.whole == member);
            }
            Some(_) if trail.len() >= max_depth => descent.is_too_deep = true,
            Some(rest) => trail.push(Level {
                whole: member,
                is_backwards,
                rest,
            }),
        }
    }
    descent
}

/// A composite that is being gone through.
struct Level<K, I> {
    whole: K,
    is_backwards: bool,
    rest: I,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Objects below 10 are composites.
    fn descend_in(composites: &[&[(usize, bool)]], max_depth: usize) -> Descent<usize> {
        descend(0, max_depth, usize::MAX, |object| {
            composites
                .get(object)
                .map(|members| members.iter().copied())
        })
    }

    #[test]
    fn a_composite_used_backwards_is_reversed_in_order_and_direction() {
        let descent = descend_in(&[&[(10, false), (1, true)], &[(11, false), (12, true)]], 2);
        assert_eq!(descent.leaves, [(10, false), (12, false), (11, true)]);
        assert!(!descent.has_cycle && !descent.is_too_deep);
    }

    #[test]
    fn cycles_and_depth_are_told_from_sharing() {
        assert!(descend_in(&[&[(1, false)], &[(0, false)]], 9).has_cycle);
        assert!(!descend_in(&[&[(1, false), (1, false)], &[(10, false)]], 9).has_cycle);
        assert!(descend_in(&[&[(1, false)], &[(10, false)]], 1).is_too_deep);
    }
}
