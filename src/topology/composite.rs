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
/// step past `most_steps`.
pub(crate) fn descend<K, I>(
    root: K,
    most_depth: usize,
    most_steps: usize,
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
    let mut trail: Vec<(K, bool, I)> = members(root)
        .map(|rest| (root, false, rest))
        .into_iter()
        .collect();
    while let Some((_, is_backwards, rest)) =
        trail.last_mut().filter(|_| descent.steps <= most_steps)
    {
        let Some((member, is_reversed)) = (if *is_backwards {
            rest.next_back()
        } else {
            rest.next()
        }) else {
            trail.pop();
            continue;
        };
        let is_reversed = is_reversed != *is_backwards;
        descent.steps += 1;
        match members(member) {
            None => descent.leaves.push((member, is_reversed)),
            Some(_) if !entered.insert(member) => {
                descent.has_cycle |= trail.iter().any(|(whole, ..)| *whole == member)
            }
            Some(_) if trail.len() >= most_depth => descent.is_too_deep = true,
            Some(rest) => trail.push((member, is_reversed, rest)),
        }
    }
    descent
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Objects below 10 are composites.
    fn descend_in(composites: &[&[(usize, bool)]], most_depth: usize) -> Descent<usize> {
        descend(0, most_depth, usize::MAX, |object| {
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
