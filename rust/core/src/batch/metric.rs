//! The four distances behind one interface.

use crate::control::Control;
use crate::tree::Pair;
use crate::{Error, Result, forest, parsimony};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Tbr,
    Rspr,
    Parsimony,
    TwoStateParsimony,
}

/// Proven bounds on a distance, which is exact when they meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: usize,
    pub upper: usize,
}

impl Metric {
    pub fn from_name(name: &str) -> Result<Self> {
        match name {
            "tbr" => Ok(Self::Tbr),
            "rspr" => Ok(Self::Rspr),
            "mp" => Ok(Self::Parsimony),
            "mp2" => Ok(Self::TwoStateParsimony),
            _ => Err(Error::Argument(format!("unknown metric '{name}'; use tbr, rspr, mp or mp2"))),
        }
    }

    pub fn is_rooted(self) -> bool {
        self == Self::Rspr
    }

    /// For rSPR, `pair` must be planted already. `sharers` is the number of such calls that may
    /// be running at once.
    pub(super) fn bounds(self, pair: &Pair, sharers: usize, control: &Control) -> Result<Bounds> {
        if matches!(self, Self::Tbr | Self::Rspr) {
            let (found, _) = forest::search(pair, forest::Method::default(), control)?;
            return Ok(Bounds { lower: found.lower - 1, upper: found.size - 1 });
        }
        let mut options = parsimony::Options::new(self == Self::TwoStateParsimony);
        options.memory_limit /= sharers;
        let witness = parsimony::solve(pair, &options, control)?;
        Ok(Bounds { lower: witness.distance(), upper: witness.upper })
    }
}
