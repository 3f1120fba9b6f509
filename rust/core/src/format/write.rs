//! Writes Newick.

use std::borrow::Cow;
use std::fmt::Write;

use super::scanner::ends_word;
use crate::tree::{Binary, NONE, Tree};

/// A name in single quotes, with its own quotes doubled.
pub fn quoted(name: &str) -> String {
    format!("'{}'", name.replace('\'', "''"))
}

/// A name as a Newick word that reads back as the same name.
fn quote(name: &str) -> Cow<'_, str> {
    let special = |c: char| ends_word(c) || matches!(c, '\'' | '"' | '=' | '{' | '}' | '\\');
    if name.contains(special) || name.starts_with(['#', '/']) {
        Cow::Owned(quoted(name))
    } else {
        Cow::Borrowed(name)
    }
}

impl Tree {
    /// With `annotated`, lengths and inner labels are written too.
    pub fn to_newick(&self, annotated: bool) -> String {
        let mut opens = vec![0_u32; self.node_count()];
        let mut has_comma = vec![false; self.node_count()];
        self.fold(|node, children: &mut [usize]| {
            let Some((&first_leaf, later)) = children.split_first() else {
                return node;
            };
            opens[first_leaf] += 1;
            later.iter().for_each(|&leaf| has_comma[leaf] = true);
            first_leaf
        });
        let mut text = String::new();
        for node in 0..self.node_count() {
            let is_leaf = self.arity(node) == 0;
            text.extend(has_comma[node].then_some(','));
            text.extend(std::iter::repeat_n('(', opens[node] as usize));
            text.extend((!is_leaf).then_some(')'));
            if is_leaf || annotated {
                text += &quote(self.label(node));
            }
            if let (true, Some(length)) = (annotated, self.length(node)) {
                let written = format!("{length:?}");
                let _ = write!(text, ":{}", written.strip_suffix(".0").unwrap_or(&written));
            }
        }
        text + ";"
    }
}

/// Extended Newick for a network whose nodes are the taxa, and then the others with children before
/// parents. A node with two `parents` has its subtree below the first, and its bare tag below the
/// second. Tags are numbered in the order of the nodes.
pub fn write_network(parents: &[[u32; 2]], names: &[&str]) -> String {
    enum Step {
        Open(u32),
        Tag(u32),
        Text(&'static str),
    }
    let (mut children, mut tags, mut count) = (vec![Vec::new(); parents.len()], Vec::new(), 0);
    for (node, above) in (0..).zip(parents) {
        count += u32::from(above[1] != NONE);
        tags.push((above[1] != NONE).then_some(count));
        for (side, &parent) in above.iter().enumerate().filter(|entry| *entry.1 != NONE) {
            children[parent as usize].push((side, node));
        }
    }
    let (mut text, mut stack) =
        (String::new(), vec![Step::Text(";"), Step::Open(parents.len() as u32 - 1)]);
    while let Some(step) = stack.pop() {
        match step {
            Step::Text(symbol) => text += symbol,
            Step::Tag(node) => text.extend(tags[node as usize].map(|tag| format!("#H{tag}"))),
            Step::Open(node) => match names.get(node as usize) {
                // A bare name with `#` in it would be read as a reticulation.
                Some(name) if name.contains('#') => text += &quoted(name),
                Some(name) => text += &quote(name),
                None => {
                    let below = &mut children[node as usize];
                    below.sort_unstable();
                    stack.extend([Step::Tag(node), Step::Text(")")]);
                    for (index, &(side, child)) in below.iter().enumerate().rev() {
                        stack.push(if side == 0 { Step::Open(child) } else { Step::Tag(child) });
                        stack.push(Step::Text(if index == 0 { "(" } else { "," }));
                    }
                }
            },
        }
    }
    text
}

/// The Newick tree of each block, where `block_of` numbers the blocks of a convex character.
/// If the tree has polytomies, each block must be a clade.
/// A planted leaf, which has no name, is left out.
pub fn write_forest(tree: &Binary, names: &[&str], block_of: &[u32], blocks: usize) -> Vec<String> {
    let mut missing = vec![0_usize; blocks];
    block_of[..names.len()].iter().for_each(|&block| missing[block as usize] += 1);
    let (mut texts, mut kids) = (vec![String::new(); blocks], vec![[NONE; 2]; tree.node_count()]);
    // For each node, the unfinished block that passes up through it, and that block's top so far.
    let mut open: Vec<Option<(usize, u32)>> = Vec::with_capacity(tree.node_count());
    for node in 0..tree.node_count() as u32 {
        let block = if tree.is_leaf(node) {
            if node as usize >= names.len() {
                open.push(None);
                continue;
            }
            block_of[node as usize] as usize
        } else {
            match tree.kids(node).map(|kid| open[kid as usize]) {
                [Some((block, left)), Some((_, right))] => {
                    kids[node as usize] = [left, right];
                    missing[block] -= 1;
                    block
                }
                [left, right] => {
                    open.push(left.or(right));
                    continue;
                }
            }
        };
        if missing[block] == 1 {
            texts[block] = write_below(node, &kids, names, tree);
        }
        open.push((missing[block] > 1).then_some((block, node)));
    }
    texts
}

fn write_below(top: u32, kids: &[[u32; 2]], names: &[&str], tree: &Binary) -> String {
    let (mut text, mut stack) = (String::new(), vec![Err(';'), Ok(top)]);
    while let Some(step) = stack.pop() {
        match step.map(|node| (names.get(node as usize), kids[node as usize])) {
            Err(symbol) => text.push(symbol),
            Ok((Some(name), _)) => text += &quote(name),
            Ok((None, [left, right])) if step.is_ok_and(|node| tree.is_soft(node)) => {
                stack.extend([Ok(right), Err(','), Ok(left)])
            }
            Ok((None, [left, right])) => {
                stack.extend([Err(')'), Ok(right), Err(','), Ok(left), Err('(')])
            }
        }
    }
    text
}
