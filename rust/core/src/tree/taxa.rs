//! Matching taxon names, and explaining why they do not match.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::Tree;
use crate::{Error, Result};

const MOST_LISTED: usize = 20;

pub fn quoted_list(names: &[&str]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_LISTED).map(|name| format!("'{name}'")).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// Each taxon's position, by name.
pub fn index(tree: &Tree) -> FxHashMap<&str, u32> {
    tree.taxa().zip(0..).collect()
}

/// The positions of `names` among the tree's taxa.
pub fn positions(tree: &Tree, names: &[&str]) -> Result<Vec<u32>> {
    let index = index(tree);
    let unknown: Vec<&str> =
        names.iter().copied().filter(|name| !index.contains_key(name)).collect();
    if unknown.is_empty() {
        return Ok(names.iter().map(|name| index[name]).collect());
    }
    Err(Error::Tree(format!(
        "{} has no taxon {}{}",
        tree.describe("the tree"),
        quoted_list(&unknown),
        near_misses(&unknown, &tree.taxa().collect::<Vec<_>>())
    )))
}

/// The error for two trees on different taxa.
pub fn mismatch(a: &Tree, b: &Tree) -> Error {
    let (only_a, only_b) = (absent_from(b, a), absent_from(a, b));
    let mut message = String::from("the trees have different taxa");
    for (tree, role, only) in [(a, "the first tree", &only_a), (b, "the second tree", &only_b)] {
        if !only.is_empty() {
            message += &format!("; only in {}: {}", tree.describe(role), quoted_list(only));
        }
    }
    message += &near_misses(&only_a, &only_b);
    Error::Tree(
        message + ". Rename them, or compare the shared taxa with common_taxa=True (--common-taxa)",
    )
}

fn absent_from<'a>(other: &Tree, tree: &'a Tree) -> Vec<&'a str> {
    let known: FxHashSet<&str> = other.taxa().collect();
    tree.taxa().filter(|name| !known.contains(name)).collect()
}

fn near_misses(names: &[&str], candidates: &[&str]) -> String {
    let normal = |name: &str| name.nfkc().collect::<String>();
    let spaced = |name: &str| normal(name).replace('_', " ").trim().to_owned();
    let loose = |name: &str| spaced(name).to_lowercase();
    let by_loose: FxHashMap<String, &str> =
        candidates.iter().map(|&name| (loose(name), name)).collect();
    let hint = |name: &&str| {
        let other = by_loose.get(&loose(name))?;
        let cause = if normal(name) == normal(other) {
            "Unicode form"
        } else if spaced(name) == spaced(other) {
            "underscores or spaces"
        } else if normal(name).to_lowercase() == normal(other).to_lowercase() {
            "case"
        } else {
            "case and underscores or spaces"
        };
        Some(format!("; '{name}' and '{other}' differ only in {cause}"))
    };
    names.iter().filter_map(hint).take(MOST_LISTED).collect()
}
