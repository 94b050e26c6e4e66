//! Shares out the two characters that end the names of each layer's modules (§3.1).

use super::census::Census;
use super::features::Source;
use crate::diag::{Error, Message, Result, message};

/// Two letters are left out, as they could spell another module's name.
fn all() -> impl Iterator<Item = String> {
    let characters = || ('0'..='9').chain('A'..='Z');
    let pairs = characters().flat_map(move |first| characters().map(move |second| [first, second]));
    let mixed = pairs.filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit());
    (1..100)
        .map(|number| format!("{number:02}"))
        .chain(mixed.map(String::from_iter))
}

/// For each layer, a suffix for each of its CADD layers as long as they last, and at least one.
pub(super) fn assign(
    sources: &[Source<'_>],
    censuses: &[Census],
    warnings: &mut Vec<Message>,
) -> Result<Vec<Vec<String>>> {
    let limit = all().count();
    let Some(mut spare) = limit.checked_sub(sources.len()) else {
        return Err(Error::unsuitable(message!(
            "SDTS module names allow {limit} layers, and there are {count}",
            limit,
            count = sources.len()
        )));
    };
    let mut unused = all();
    let mut assigned = Vec::new();
    for (source, census) in sources.iter().zip(censuses) {
        let wanted = census.groups.count();
        let granted = wanted.min(1 + spare);
        spare -= granted - 1;
        if granted < wanted {
            warnings.push(message!(
                "layer {layer}: module names allow {limit} CADD layers in all, so the last {count} share their modules",
                layer = source.schema().name,
                limit,
                count = wanted - granted + 1
            ));
        }
        assigned.push(unused.by_ref().take(granted).collect());
    }
    Ok(assigned)
}
