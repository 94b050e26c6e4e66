//! Makes the number that the plan shows agree with the IDU (§7.10), and refuses an IDU that is used twice.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::diag::{Error, Message, Result, message};
use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::ids::{ParcelId, SectionId};
use crate::edigeo::rules::numbers;
use crate::edigeo::standard::{COMMUNE, PARCEL, SECTION, SHEET};
use crate::edigeo::write::notes::{Notes, short_list};
use crate::edigeo::write::plan::{Object, Plan};

const TEXT: &str = "TEX";

pub(super) fn settle(plan: &mut Plan<'_>, notes: &mut Notes) -> Result<()> {
    let shown = shown_numbers(plan);
    let listed_otherwise = listed_otherwise(plan);
    for index in 0..plan.objects.len() {
        let object = &plan.objects[index];
        if !object.class.has_attribute(IDU) || object.is_left_out {
            continue;
        }
        let shown = shown.get(&plan.original_of(index)).map(String::as_str);
        let object = &mut plan.objects[index];
        if object.change.is_new
            && object.idu().is_empty()
            && let Some(idu) = object.derived.former_idu()
        {
            object.set(IDU, idu.to_owned());
        }
        let verdict = match Numbers::of(object, shown, listed_otherwise.contains(&index)) {
            Some(numbers) => numbers.verdict(),
            None => verdict_by_id(object),
        };
        apply(verdict, object, notes)?;
    }
    refuse_duplicates(plan, notes)
}

/// What each object's label showed when it was read.
fn shown_numbers(plan: &Plan<'_>) -> HashMap<usize, String> {
    let mut shown = HashMap::default();
    for label in plan.objects.iter().filter(|object| object.is(LABELS)) {
        if let (Some(owner), Some(text)) = (label.owner, &label.derived.text)
            && !label.change.is_new
            && plan.objects[owner].class.has_attribute(IDU)
        {
            shown.insert(plan.original_of(owner), text.clone());
        }
    }
    shown
}

/// The parcels that what stands on them knows, in `PARCELLES`, only by another IDU.
fn listed_otherwise(plan: &Plan<'_>) -> HashSet<usize> {
    let mut unlisted = HashSet::default();
    let mut listed = HashSet::default();
    for link in &plan.links {
        let parent = &plan.objects[link.parent];
        let list = plan.objects[link.child]
            .derived
            .parcels
            .as_deref()
            .unwrap_or("");
        if list.contains(parent.idu()) {
            listed.insert(link.parent);
        } else if !list.is_empty() {
            unlisted.insert(link.parent);
        }
    }
    &unlisted - &listed
}

#[derive(Debug, PartialEq)]
enum Verdict {
    Agreed,
    /// The IDU is new, and the text follows it.
    IduEdited,
    /// The text is new, and the IDU follows it.
    TextEdited,
    /// Only `ID` or one of its parts is new.
    DerivedEdited,
    /// The lot came with a text that is not its number.
    CameAtOdds,
    Contradiction,
}

/// All that gives the number of a parcel or the letters of a section, without zeros in front.
#[derive(Default)]
struct Numbers<'n> {
    idu: &'n str,
    number: &'n str,
    text: Option<&'n str>,
    /// By its label.
    shown: Option<&'n str>,
    /// The IDUs that its derived fields give.
    derived: Vec<&'n str>,
    had_another_idu: bool,
    is_copy: bool,
    is_from_scratch: bool,
}

fn bare(number: &str) -> &str {
    number.trim_start_matches('0')
}

/// The end of an IDU that the plan shows.
fn number_in(idu: &str) -> Option<&str> {
    let length = match (ParcelId::parse(idu), SectionId::parse(idu)) {
        (Some(parcel), _) => parcel.number().len(),
        (_, Some(section)) => section.letters().len(),
        _ => return None,
    };
    Some(&idu[idu.len() - length..])
}

impl<'n> Numbers<'n> {
    fn of(object: &'n Object<'_>, shown: Option<&'n str>, had_another_idu: bool) -> Option<Self> {
        let is_numbered = object.is(PARCEL) || object.is(SECTION);
        if !is_numbered || object.class.standard?.expected_id(object.idu()).is_some() {
            return None;
        }
        let derived = [&object.derived.idu_by_id, &object.derived.idu_by_parts];
        Some(Self {
            idu: object.idu(),
            number: bare(number_in(object.idu())?),
            text: object.value(TEXT).map(|text| bare(text.trim())),
            shown: shown.map(bare),
            derived: derived.into_iter().flatten().map(String::as_str).collect(),
            had_another_idu,
            is_copy: object.original.is_some(),
            is_from_scratch: object.is_from_scratch(),
        })
    }

    fn verdict(&self) -> Verdict {
        let mut others = self.derived.clone();
        others.retain(|&idu| idu != self.idu);
        let do_all_differ = others.len() == self.derived.len();
        others.dedup();
        let other_number = match others[..] {
            [] => return self.verdict_by_text(),
            [other] => number_in(other).map(bare),
            _ => return Verdict::Contradiction,
        };
        let is_shown = self.shown.map(|shown| shown == self.number);
        if self.text.is_none_or(|text| text == self.number) {
            // A label cannot tell a change of section, which keeps the number.
            let is_idu_new = match is_shown {
                Some(false) => true,
                Some(true) if other_number != Some(self.number) => false,
                _ => do_all_differ,
            };
            if is_idu_new {
                return Verdict::IduEdited;
            }
            return Verdict::DerivedEdited;
        }
        if self.text == other_number && is_shown == Some(true) {
            Verdict::TextEdited
        } else if self.text == other_number || self.text == self.shown {
            Verdict::IduEdited
        } else {
            Verdict::Contradiction
        }
    }

    /// Where the derived fields, if there are any, agree with the IDU.
    fn verdict_by_text(&self) -> Verdict {
        let Some(text) = self.text.filter(|&text| text != self.number) else {
            return Verdict::Agreed;
        };
        if self.is_from_scratch {
            Verdict::Contradiction
        } else if self.shown == Some(self.number) {
            Verdict::TextEdited
        } else if self.shown.is_some_and(|shown| shown != text) {
            Verdict::Contradiction
        } else if self.derived.is_empty() || self.is_copy || self.had_another_idu {
            Verdict::IduEdited
        } else {
            Verdict::CameAtOdds
        }
    }
}

/// For a class that shows no number, or an IDU that has none.
fn verdict_by_id(object: &Object<'_>) -> Verdict {
    let mut former = object.derived.former_idu();
    if object.is(SHEET) && former.is_none() {
        former = object.derived.sheet.as_ref().map(|sheet| sheet.as_str());
    }
    match former {
        Some(former) if former != object.idu() => Verdict::IduEdited,
        _ => Verdict::Agreed,
    }
}

fn apply(verdict: Verdict, object: &mut Object<'_>, notes: &mut Notes) -> Result<()> {
    let idu = object.idu().to_owned();
    let number = number_in(&idu).unwrap_or("");
    match verdict {
        Verdict::Agreed => {}
        Verdict::IduEdited => object.change.is_renumbered = true,
        Verdict::TextEdited => {
            let start = &idu[..idu.len() - number.len()];
            let text = object.word(TEXT).to_ascii_uppercase();
            object.set(IDU, format!("{start}{text:0>width$}", width = number.len()));
            object.change.is_renumbered = true;
            let text = message!("TEX has a new number, which the IDU takes too");
            notes.name(text, object.name());
            return Ok(());
        }
        Verdict::DerivedEdited => {
            let text = message!(
                "ID, NUMERO and the like follow from IDU, so their edit is not written; edit IDU instead"
            );
            notes.name_each(text, object.name());
        }
        Verdict::CameAtOdds => {
            let text = message!("TEX is not the number in the IDU; both are written as they are");
            notes.name(text, object.name());
            return Ok(());
        }
        Verdict::Contradiction => return Err(contradiction(object)),
    }
    let class = &object.class.name;
    let is_edited = object.change.is_new || object.change.is_renumbered;
    let is_right = object
        .value(TEXT)
        .is_some_and(|text| numbers::agrees(class, &idu, text));
    if is_edited
        && !is_right
        && let Some(text) = numbers::text_for(class, &idu)
    {
        object.set(TEXT, text);
    }
    Ok(())
}

fn contradiction(object: &Object<'_>) -> Error {
    let mut values = vec![Message::verbatim(format!("{IDU} {}", object.idu()))];
    let others = [
        (TEXT, object.value(TEXT)),
        (
            "ID",
            object.derived.idu_by_id.as_deref().and_then(number_in),
        ),
        (
            "NUMERO",
            object.derived.idu_by_parts.as_deref().and_then(number_in),
        ),
    ];
    for (field, value) in others {
        if let Some(value) = value {
            values.push(Message::verbatim(format!("{field} {value}")));
        }
    }
    object.refuse(message!(
        "its fields give different numbers ({values}); make them agree",
        values = short_list(&values)
    ))
}

/// Published lots do use an IDU twice now and then, so only an edit that does is refused.
fn refuse_duplicates(plan: &Plan<'_>, notes: &mut Notes) -> Result<()> {
    let mut users: BTreeMap<(&str, &str), Vec<&Object<'_>>> = BTreeMap::new();
    for object in &plan.objects {
        if object.class.standard.is_some() && !object.idu().is_empty() && !object.is_left_out {
            let name = (object.class.name.as_str(), object.idu());
            users.entry(name).or_default().push(object);
        }
    }
    let mut refused = Vec::new();
    for ((class, idu), objects) in users.into_iter().filter(|(_, objects)| objects.len() > 1) {
        if class == COMMUNE && are_two_communes(objects[0], &objects) {
            return Err(Error::unsuitable(message!(
                "two communes have the number {idu}; write them one at a time, each with its own DEPARTEMENT",
                idu
            )));
        }
        if objects
            .iter()
            .any(|object| object.change.is_new || object.change.is_certain())
        {
            refused.extend(objects.iter().map(|object| object.describe()));
        } else if class == PARCEL {
            let text = message!("several parcels came with one IDU, and are written so");
            notes.name(text, Message::verbatim(idu));
        }
    }
    if refused.is_empty() {
        return Ok(());
    }
    Err(Error::unsuitable(message!(
        "an IDU is used twice; give each of these its own: {objects}",
        objects = short_list(&refused)
    )))
}

/// The legacy schema has no field to tell them by, but they have other names and lie apart.
fn are_two_communes(first: &Object<'_>, all: &[&Object<'_>]) -> bool {
    all.iter().any(|other| {
        other.word("TEX2") != first.word("TEX2") && !other.bounds().intersects(first.bounds())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Parcel 10, after its IDU, ID, NUMERO and TEX have been given these numbers.
    fn verdict([idu, id, numero, text]: [u32; 4]) -> Verdict {
        let idus = [idu, id, numero].map(|number| format!("354000AK{number:04}"));
        let text = text.to_string();
        let numbers = Numbers {
            idu: &idus[0],
            number: bare(&idus[0][8..]),
            text: Some(&text),
            shown: Some("10"),
            derived: vec![&idus[1], &idus[2]],
            ..Numbers::default()
        };
        numbers.verdict()
    }

    #[test]
    fn the_field_that_was_edited_is_told_from_those_that_were_left() {
        assert_eq!(verdict([10, 10, 10, 10]), Verdict::Agreed);
        for edited in [
            [91, 10, 10, 10],
            [91, 10, 10, 91],
            [91, 10, 91, 91],
            [91, 91, 10, 10],
        ] {
            assert_eq!(verdict(edited), Verdict::IduEdited, "{edited:?}");
        }
        for edited in [[10, 10, 10, 91], [10, 91, 91, 91]] {
            assert_eq!(verdict(edited), Verdict::TextEdited, "{edited:?}");
        }
        for edited in [[10, 91, 10, 10], [10, 10, 91, 10], [10, 91, 91, 10]] {
            assert_eq!(verdict(edited), Verdict::DerivedEdited, "{edited:?}");
        }
    }

    #[test]
    fn two_new_numbers_contradict_each_other() {
        for edited in [
            [91, 10, 10, 92],
            [91, 10, 92, 10],
            [10, 91, 92, 10],
            [10, 91, 10, 92],
        ] {
            assert_eq!(verdict(edited), Verdict::Contradiction, "{edited:?}");
        }
    }
}
