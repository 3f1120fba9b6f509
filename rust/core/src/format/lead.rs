//! What stands before a statement, and which dialect a file's first line shows.

use super::nexus;
use super::scanner::{is_blank, is_line_end};

const LONGEST_COUNT_HEADER: usize = 256;
/// How many characters of the first line may be needed to tell the dialect.
const WINDOW: usize = 4096;
/// The commands that a TNT file starts with.
const TNT_COMMANDS: [&str; 6] = ["tread", "xread", "mxram", "nstates", "taxname", "taxonomy"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Newick,
    Nexus,
    Table,
    Tnt,
}

/// What stands before a statement.
pub(super) enum Lead {
    Statement,
    /// So many bytes of blanks, or of a PHYLIP or PAML count header.
    Skip(usize),
    /// A line that starts with `#`, as in PACE files.
    Remark,
    /// The remark `#p TREES TAXA` of a PACE instance, with its number of trees.
    Declaration(usize),
    /// PAML's `//`, after which nothing is read.
    EndOfTrees,
    /// More text is needed to tell.
    Undecided,
}

/// Classifies the start of `text`. With `complete`, no more text follows.
/// With `may_count`, a line of numbers is a header.
pub(super) fn lead(text: &str, complete: bool, dialect: Dialect, may_count: bool) -> Lead {
    let trimmed = text.trim_start_matches(is_blank);
    if trimmed.len() < text.len() {
        return Lead::Skip(text.len() - trimmed.len());
    }
    if text.starts_with("//") {
        return if dialect == Dialect::Newick { Lead::EndOfTrees } else { Lead::Remark };
    }
    let keyword = &text.as_bytes()[..text.len().min(6)];
    if !complete
        && (text == "/"
            || (keyword.len() < 6 && b"#nexus"[..keyword.len()].eq_ignore_ascii_case(keyword)))
    {
        return Lead::Undecided;
    }
    if text.starts_with('#') && !keyword.eq_ignore_ascii_case(b"#nexus") {
        return remark(text, complete);
    }
    if !may_count || matches!(dialect, Dialect::Table | Dialect::Tnt) {
        return Lead::Statement;
    }
    count_header(text, complete)
}

fn remark(text: &str, complete: bool) -> Lead {
    let Some(rest) = text.strip_prefix("#p") else { return Lead::Remark };
    let mut start = rest.char_indices().take(LONGEST_COUNT_HEADER);
    let line = match start.find(|&(_, c)| !c.is_ascii_digit() && c != ' ' && c != '\t') {
        Some((end, next)) if is_line_end(next) => &rest[..end],
        None if !complete && rest.len() < LONGEST_COUNT_HEADER => return Lead::Undecided,
        _ => "",
    };
    match line.split_whitespace().map(str::parse).collect::<Vec<_>>()[..] {
        [Ok(trees), Ok(_)] => Lead::Declaration(trees),
        _ => Lead::Remark,
    }
}

fn count_header(text: &str, complete: bool) -> Lead {
    let mut start = text.char_indices().take(LONGEST_COUNT_HEADER);
    match start.find(|&(_, c)| !c.is_ascii_digit() && !is_blank(c)) {
        Some((end @ 1.., next)) => {
            let header = &text[..end];
            // One number that touches its tree, or a tab before it, is a name.
            let is_name = header.trim_end_matches('\t').bytes().all(|byte| byte.is_ascii_digit());
            match (next, header.rfind(is_line_end)) {
                ('(' | '[', Some(line_end)) => Lead::Skip(line_end + 1),
                ('(' | '[', None) if !is_name && !header.ends_with('\t') => Lead::Skip(end),
                ('A'..='Z' | 'a'..='z' | '\'' | '>', Some(line_end))
                    if header.lines().next().is_some_and(|line| line.trim().contains(is_blank)) =>
                {
                    Lead::Skip(line_end + 1)
                }
                _ => Lead::Statement,
            }
        }
        None if !complete && text.len() < LONGEST_COUNT_HEADER => Lead::Undecided,
        _ => Lead::Statement,
    }
}

/// The dialect of a file whose first statement starts `text`, unless more text is needed to tell.
/// NEXUS is told later, from a whole statement.
pub(super) fn dialect(text: &str, complete: bool) -> Option<Dialect> {
    if text.starts_with(['(', '[', '#']) {
        return Some(Dialect::Newick);
    }
    let mut characters = text.char_indices().enumerate();
    let end = characters.find(|&(count, (_, c))| count == WINDOW || is_line_end(c));
    let line = &text[..end.map(|(_, (at, _))| at).or(complete.then_some(text.len()))?];
    Some(if is_tnt(line) {
        Dialect::Tnt
    } else if is_row(line) && !nexus::is_command(line) {
        Dialect::Table
    } else {
        Dialect::Newick
    })
}

fn is_tnt(line: &str) -> bool {
    let (word, rest) = line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
    // A taxon of that name is followed by its length or semicolon.
    TNT_COMMANDS.iter().any(|command| word.eq_ignore_ascii_case(command))
        && rest.chars().next().is_none_or(|c| is_blank(c) || "'=+(".contains(c))
}

fn is_row(line: &str) -> bool {
    let before = &line[..line.find(['(', ';']).unwrap_or(line.len())];
    let tabs = before.trim_end_matches('\t').matches('\t').count();
    let is_cell = before.ends_with('\t') || before.ends_with("\t\"");
    !before.starts_with('\'') && (tabs > 0 || (is_cell && line.contains(";\t")))
}
