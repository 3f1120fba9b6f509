//! Finds where statements end, in text that arrives in pieces.

use super::scanner::{ends_word, is_blank};

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    /// Where a word may start, so a quote mark opens a name.
    #[default]
    Gap,
    Word,
    Quoted(char),
    Comment(usize),
}

#[derive(Default)]
pub(super) struct Splitter {
    mode: Mode,
    /// How much of the statement has been looked at.
    scanned: usize,
}

impl Splitter {
    /// The length of the statement at the start of `text`, semicolon included, once it is all
    /// there. Call again with the same text, grown, to go on.
    pub fn statement_length(&mut self, text: &str) -> Option<usize> {
        for (at, c) in text[self.scanned..].char_indices() {
            self.mode = match (self.mode, c) {
                (Mode::Quoted(mark), _) if c != mark => continue,
                (Mode::Quoted(_), _) | (Mode::Comment(1), ']') => Mode::Gap,
                (Mode::Comment(depth), ']') => Mode::Comment(depth - 1),
                (Mode::Comment(depth), '[') => Mode::Comment(depth + 1),
                (Mode::Comment(_), _) => continue,
                (_, '[') => Mode::Comment(1),
                (_, ';') => return Some(std::mem::take(self).scanned + at + 1),
                (Mode::Gap, '\'' | '"') => Mode::Quoted(c),
                _ if ends_word(c) => Mode::Gap,
                _ => Mode::Word,
            };
        }
        self.scanned = text.len();
        None
    }

    pub fn is_between_statements(&self) -> bool {
        self.scanned == 0
    }
}

/// What stands before a statement.
pub(super) enum Lead {
    Statement,
    /// So many bytes of blanks, a count header or a `#` line.
    Skip(usize),
    /// PAML's `//`, after which nothing is read.
    EndOfTrees,
    /// More text is needed to tell.
    Undecided,
}

/// Classifies the start of `text`. With `complete`, no more text follows.
pub(super) fn lead(text: &str, complete: bool) -> Lead {
    let trimmed = text.trim_start_matches(is_blank);
    if trimmed.len() < text.len() {
        return Lead::Skip(text.len() - trimmed.len());
    }
    if text.starts_with("//") {
        return Lead::EndOfTrees;
    }
    let is_remark = text.starts_with('#')
        && !text.get(..6).is_some_and(|word| word.eq_ignore_ascii_case("#nexus"));
    let end = if is_remark {
        text.find(['\n', '\r'])
    } else if text.starts_with(|c: char| c.is_ascii_digit()) {
        text.find(|c: char| !c.is_ascii_digit() && !is_blank(c))
    } else if matches!(text, "" | "/") && !complete {
        None
    } else {
        return Lead::Statement;
    };
    match end {
        None if !complete => Lead::Undecided,
        _ if is_remark => Lead::Skip(end.unwrap_or(text.len())),
        Some(end) if text[end..].starts_with(['(', '[']) => Lead::Skip(end),
        _ => Lead::Statement,
    }
}
