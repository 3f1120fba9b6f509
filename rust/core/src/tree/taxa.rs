//! Matching taxon names, and explaining why they do not match.
//!
//! Programs swap underscores for blanks, and systems differ in how they compose accents. So names
//! that differ only so are the same taxon, wherever that pairs them off one to one.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::{NONE, Tree};
use crate::{Error, Result};

const MOST_LISTED: usize = 20;

pub fn quoted_list(names: &[&str]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_LISTED).map(|name| format!("'{name}'")).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// Equal for names that differ only in underscores against blanks, or in Unicode form.
pub fn normal_form(name: &str) -> String {
    if name.is_ascii() {
        name.replace('_', " ")
    } else {
        name.nfkc().collect::<String>().replace('_', " ")
    }
}

/// Also equal for names that differ in case, or in blanks at their ends.
fn loose_form(name: &str) -> String {
    normal_form(name).trim().to_lowercase()
}

/// For each of `names`, the position of the same taxon among `others`, or [`NONE`].
pub fn match_names(names: &[&str], others: &[&str]) -> Vec<u32> {
    let exact: FxHashMap<&str, u32> = others.iter().copied().zip(0..).collect();
    let mut found: Vec<u32> =
        names.iter().map(|name| exact.get(name).copied().unwrap_or(NONE)).collect();
    if !found.contains(&NONE) {
        return found;
    }
    let mut is_free = vec![true; others.len()];
    found.iter().filter(|&&other| other != NONE).for_each(|&other| is_free[other as usize] = false);
    // For each normal form, its free position and the one name that asks for it, while unique.
    let mut by_form: FxHashMap<String, (u32, Option<&str>)> = FxHashMap::default();
    for (other, position) in others.iter().zip(0..).filter(|entry| is_free[entry.1 as usize]) {
        by_form
            .entry(normal_form(other))
            .and_modify(|entry| entry.0 = NONE)
            .or_insert((position, None));
    }
    let open = (0..names.len()).filter(|&at| found[at] == NONE);
    let open: Vec<(usize, String)> = open.map(|at| (at, normal_form(names[at]))).collect();
    for (at, form) in &open {
        if let Some((position, asker)) = by_form.get_mut(form)
            && *asker.get_or_insert(names[*at]) != names[*at]
        {
            *position = NONE;
        }
    }
    open.iter().for_each(|(at, form)| found[*at] = by_form.get(form).map_or(NONE, |entry| entry.0));
    found
}

/// The positions of `names` among the tree's taxa.
pub fn positions(tree: &Tree, names: &[&str]) -> Result<Vec<u32>> {
    let taxa: Vec<&str> = tree.taxa().collect();
    let found = match_names(names, &taxa);
    let unknown = unmatched(names, &found);
    if unknown.is_empty() {
        return Ok(found);
    }
    Err(Error::Tree(format!(
        "{} has no taxon {}{}",
        tree.describe("the tree"),
        quoted_list(&unknown),
        near_misses(&unknown, &taxa)
    )))
}

fn unmatched<'a>(names: &[&'a str], found: &[u32]) -> Vec<&'a str> {
    names.iter().zip(found).filter(|entry| *entry.1 == NONE).map(|entry| *entry.0).collect()
}

/// The names of each list that the other lacks.
fn leftovers<'a>(first: &[&'a str], second: &[&'a str]) -> [Vec<&'a str>; 2] {
    [(first, second), (second, first)].map(|(own, other)| unmatched(own, &match_names(own, other)))
}

/// The error for two trees on different taxa, which may be among many.
pub fn mismatch(a: &Tree, b: &Tree, role_of_b: &str, among_many: bool) -> Error {
    let [only_a, only_b] = leftovers(&a.taxa().collect::<Vec<_>>(), &b.taxa().collect::<Vec<_>>());
    let [a, b] = described_apart(a, b, role_of_b);
    let mut message = if among_many {
        format!("{a} and {b} have different taxa")
    } else {
        String::from("the trees have different taxa")
    };
    for (tree, only) in [(a, &only_a), (b, &only_b)] {
        if !only.is_empty() {
            message += &format!("; only in {tree}: {}", quoted_list(only));
        }
    }
    let hints = near_misses(&only_a, &only_b);
    Error::Tree(format!(
        "{message}{hints}. {}, or compare the shared taxa with common_taxa=True (--common-taxa)",
        renaming_remedy(&hints)
    ))
}

/// The error for two trees without a common taxon.
pub fn disjoint(a: &Tree, b: &Tree, role_of_b: &str) -> Error {
    let hints = near_misses(&a.taxa().collect::<Vec<_>>(), &b.taxa().collect::<Vec<_>>());
    let [a, b] = described_apart(a, b, role_of_b);
    Error::Tree(format!("{a} and {b} share no taxon{hints}. {}", renaming_remedy(&hints)))
}

/// Two trees of one name, as from files of one name in two folders, go by their places.
fn described_apart(a: &Tree, b: &Tree, role_of_b: &str) -> [String; 2] {
    let roles = ["the first tree", role_of_b];
    let names = [a.describe(roles[0]), b.describe(roles[1])];
    if names[0] == names[1] { roles.map(str::to_owned) } else { names }
}

fn renaming_remedy(hints: &str) -> &'static str {
    if hints.contains("differ only in case") {
        "Match them with ignore_case=True (--ignore-case), or rename them with renamed (--rename)"
    } else {
        "Rename them with renamed (--rename)"
    }
}

/// A warning if comparing some two of these trees on their common taxa would drop names that are
/// probably the same taxon.
pub fn dropped_near_misses(trees: &[&Tree]) -> Option<String> {
    let mut holders: FxHashMap<&str, usize> = FxHashMap::default();
    trees
        .iter()
        .flat_map(|tree| tree.taxa())
        .for_each(|name| *holders.entry(name).or_default() += 1);
    let mut alike: FxHashMap<String, Vec<&str>> = FxHashMap::default();
    for (&name, _) in holders.iter().filter(|entry| *entry.1 < trees.len()) {
        alike.entry(loose_form(name)).or_default().push(name);
    }
    let groups = alike.into_values().filter(|group| group.len() > 1).enumerate();
    let group_of: FxHashMap<&str, usize> = groups
        .flat_map(|(group, names)| names.into_iter().map(move |name| (name, group)))
        .collect();
    // Each different choice that a tree makes from one group.
    let mut choices: FxHashSet<Vec<(usize, &str)>> = FxHashSet::default();
    for tree in trees.iter().filter(|_| !group_of.is_empty()) {
        let mut own: Vec<_> =
            tree.taxa().filter_map(|name| Some((*group_of.get(name)?, name))).collect();
        own.sort_unstable();
        choices.extend(own.chunk_by(|x, y| x.0 == y.0).map(<[_]>::to_vec));
    }
    let mut choices: Vec<_> = choices.into_iter().collect();
    choices.sort_unstable();
    let hints: String = choices
        .chunk_by(|x, y| x[0].0 == y[0].0)
        .filter_map(first_near_miss)
        .take(MOST_LISTED)
        .collect();
    (!hints.is_empty()).then(|| {
        format!(
            "common_taxa (--common-taxa) leaves out names that nearly match{hints}. {}",
            renaming_remedy(&hints)
        )
    })
}

fn first_near_miss(choices: &[Vec<(usize, &str)>]) -> Option<String> {
    let lists: Vec<Vec<&str>> = choices
        .iter()
        .take(MOST_LISTED)
        .map(|choice| choice.iter().map(|entry| entry.1).collect())
        .collect();
    let pairs = lists.iter().flat_map(|first| lists.iter().map(|second| leftovers(first, second)));
    pairs.map(|[first, second]| near_misses(&first, &second)).find(|hint| !hint.is_empty())
}

fn near_misses(names: &[&str], candidates: &[&str]) -> String {
    let by_loose: FxHashMap<String, &str> =
        candidates.iter().map(|&name| (loose_form(name), name)).collect();
    let hint = |name: &&str| {
        let other = by_loose.get(&loose_form(name))?;
        let [own, others] = [name, other].map(|name| normal_form(name));
        let cause = if own == others {
            "underscores or Unicode form, but so does another name"
        } else if own.trim() == others.trim() {
            "blanks or underscores at their ends"
        } else {
            "case"
        };
        Some(format!("; '{name}' and '{other}' differ only in {cause}"))
    };
    names.iter().filter_map(hint).take(MOST_LISTED).collect()
}
