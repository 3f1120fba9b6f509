//! Seeded random trees.

use super::arena::too_many_taxa;
use super::{Binary, Builder, MAX_TAXA, NONE, Tree};
use crate::random::Random;
use crate::{Error, Result};

/// A uniformly random rooted binary tree, by Rémy's insertion of each leaf above a random node.
pub(super) fn uniform(leaves: usize, random: &mut Random) -> Binary {
    let mut parent = vec![NONE; 2 * leaves - 1];
    let mut kids = vec![[NONE; 2]; 2 * leaves - 1];
    let mut root = 0;
    for leaf in 1..leaves {
        let pick = random.below(2 * leaf - 1);
        let below = if pick < leaf { pick } else { leaves + pick - leaf };
        let joint = (leaves + leaf - 1) as u32;
        match parent[below] {
            NONE => root = joint,
            above => {
                let siblings = &mut kids[above as usize];
                siblings[usize::from(siblings[1] == below as u32)] = joint;
            }
        }
        parent[joint as usize] = parent[below];
        (parent[below], parent[leaf]) = (joint, joint);
        kids[joint as usize] = [below as u32, leaf as u32];
        kids[joint as usize].rotate_left(random.below(2));
    }
    Binary::from_links(leaves, root, |node| kids[node as usize])
}

impl Tree {
    /// A uniformly random rooted binary tree on the taxa `1` to `taxa`.
    pub fn random(taxa: usize, seed: u64) -> Result<Tree> {
        if taxa == 0 {
            return Err(Error::Tree("a tree needs at least one taxon".into()));
        }
        if taxa > MAX_TAXA {
            return Err(too_many_taxa());
        }
        let mut builder = Builder::default();
        for node in uniform(taxa, &mut Random::new(seed)).postorder() {
            if (node as usize) < taxa {
                builder.push(0, &(node + 1).to_string(), None)?;
            } else {
                builder.push(2, "", None)?;
            }
        }
        builder.finish()
    }
}
