//! Finds where statements end, in text that arrives in pieces.

use super::scanner::{ends_word, is_blank};

const LONGEST_COUNT_HEADER: usize = 256;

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
    /// So many bytes of blanks, or of a PHYLIP or PAML count header.
    Skip(usize),
    /// A line that starts with `#`, as in PACE files.
    Remark,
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
    let keyword = &text.as_bytes()[..text.len().min(6)];
    if !complete
        && (text == "/"
            || (keyword.len() < 6 && b"#nexus"[..keyword.len()].eq_ignore_ascii_case(keyword)))
    {
        return Lead::Undecided;
    }
    if text.starts_with('#') && !keyword.eq_ignore_ascii_case(b"#nexus") {
        return Lead::Remark;
    }
    let mut start = text.char_indices().take(LONGEST_COUNT_HEADER);
    match start.find(|&(_, c)| !c.is_ascii_digit() && !is_blank(c)) {
        Some((end @ 1.., '(' | '[')) => Lead::Skip(end),
        None if !complete && text.len() < LONGEST_COUNT_HEADER => Lead::Undecided,
        _ => Lead::Statement,
    }
}
