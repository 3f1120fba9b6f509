//! Reads trees from a stream of text, telling the format from the content.

use super::lead::{self, Dialect, Lead, lead};
use super::nexus::{self, Nexus};
use super::notes::{Context, Notes};
use super::plain;
use super::scanner::{Failure, Scanner, is_line_end, never_closes};
use super::splitter::{Splitter, Statement};
use super::table::Table;
use super::tnt::Tnt;
use crate::tree::Tree;
use crate::{Error, Result};

/// The most text that one tree, or one other NEXUS command, may take.
pub const MAX_STATEMENT_BYTES: usize = 128 << 20;

#[derive(Clone, Copy)]
struct Position {
    line: usize,
    column: usize,
    after_carriage_return: bool,
}

impl Position {
    fn after(mut self, text: &str) -> Self {
        // Most statements are one line, and these searches take many bytes at a time.
        if !text.is_empty() && !text.contains('\n') && !text.contains('\r') {
            let column = self.column + text.chars().count();
            return Self { column, after_carriage_return: false, ..self };
        }
        for byte in text.bytes() {
            match byte {
                b'\n' if self.after_carriage_return => {}
                b'\n' | b'\r' => (self.line, self.column) = (self.line + 1, 1),
                _ => self.column += usize::from(byte & 0xc0 != 0x80),
            }
            self.after_carriage_return = byte == b'\r';
        }
        self
    }
}

/// A dialect, with what it remembers between statements.
enum Format {
    Unknown,
    Newick,
    Nexus(Box<Nexus>),
    Table(Table),
    Tnt(Tnt),
}

impl Format {
    fn new(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Newick => Self::Newick,
            Dialect::Nexus => Self::Nexus(Box::default()),
            Dialect::Table => Self::Table(Table::default()),
            Dialect::Tnt => Self::Tnt(Tnt::default()),
        }
    }

    fn dialect(&self) -> Dialect {
        match self {
            Self::Unknown | Self::Newick => Dialect::Newick,
            Self::Nexus(_) => Dialect::Nexus,
            Self::Table(_) => Dialect::Table,
            Self::Tnt(_) => Dialect::Tnt,
        }
    }

    fn parse(
        &mut self,
        text: &str,
        statement: Statement,
        context: &mut Context,
    ) -> std::result::Result<Option<Tree>, Failure> {
        if let Some(offset) = statement.unclosed {
            return Err(never_closes(text, offset).into());
        }
        if matches!(self, Self::Newick) && nexus::is_command(text) {
            *self = Self::new(Dialect::Nexus);
        }
        let scanner = &mut Scanner::new(text);
        match self {
            Self::Table(table) => table.row(text, context),
            Self::Tnt(tnt) => tnt.command(text, context),
            Self::Nexus(nexus) => nexus.command(scanner, context),
            _ if matches!(scanner.peek()?, None | Some(';')) => Ok(None),
            _ => plain::statement(scanner, statement.is_terminated, context).map(Some),
        }
    }
}

/// Give it text with [`Self::feed`] and take trees with [`Self::next_tree`].
pub struct Reader {
    file: String,
    buffer: String,
    start: usize,
    position: Position,
    splitter: Splitter,
    format: Format,
    context: Context,
    /// Bytes consumed since the last tree.
    barren: usize,
    most_bytes: usize,
    /// Whether only one tree is wanted.
    is_single: bool,
    /// Then a number on a line of its own may be a taxon, so it is not passed over as a count.
    lacks_semicolons: bool,
    in_remark: bool,
    /// How many trees a PACE header says that there are.
    declared: usize,
    closed: bool,
}

impl Reader {
    /// `file` is how messages name the input.
    pub fn new(file: &str) -> Self {
        Self {
            file: file.to_owned(),
            buffer: String::new(),
            start: 0,
            position: Position { line: 1, column: 1, after_carriage_return: false },
            splitter: Splitter::default(),
            format: Format::Unknown,
            context: Context::default(),
            barren: 0,
            most_bytes: MAX_STATEMENT_BYTES,
            is_single: false,
            lacks_semicolons: false,
            in_remark: false,
            declared: 0,
            closed: false,
        }
    }

    /// Whether a named node with one child becomes a leaf, instead of being suppressed and noted.
    pub fn keeping_ancestors(mut self, keeps: bool) -> Self {
        self.context.keeps_ancestors = keeps;
        self
    }

    pub fn feed(&mut self, text: &str) {
        if !self.closed {
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.buffer.push_str(text);
        }
    }

    /// Says that no more text follows.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// The next tree, or `None` when the text fed so far holds no further whole tree.
    /// After [`Error::Tree`], reading goes on with the tree after the faulty one.
    pub fn next_tree(&mut self) -> Result<Option<Tree>> {
        while let Some(statement) = self.next_statement()? {
            self.context.name = None;
            let text = &self.buffer[self.start..][..statement.length];
            self.lacks_semicolons = !text.ends_with(';');
            let parsed = self.format.parse(text, statement, &mut self.context);
            let mut outcome = parsed.map_err(|failure| self.explain(failure, text, statement));
            if matches!(outcome, Ok(_) | Err(Error::Tree(_))) {
                self.consume(statement.length);
            }
            match &mut outcome {
                Ok(None) => continue,
                Ok(Some(tree)) => {
                    tree.name.clone_from(&self.context.name);
                    if !self.is_single {
                        self.context.precedent.take_in(tree, self.context.trees == 0);
                    }
                }
                Err(Error::Tree(_)) => {}
                Err(_) => return outcome,
            }
            (self.context.trees, self.barren) = (self.context.trees + 1, 0);
            return outcome;
        }
        let (declared, read) = (self.declared, self.context.trees);
        if self.closed && (1..declared).contains(&read) {
            self.context.caution(|| format!(
                "its #p line declares {declared} trees, and it has {read}; check that the file is whole"
            ));
        }
        Ok(None)
    }

    /// The name of the tree that was last read or refused.
    pub fn last_name(&self) -> Option<&str> {
        self.context.name.as_deref()
    }

    /// What deserves a warning since the last call.
    pub fn take_notes(&mut self) -> Notes {
        std::mem::take(&mut self.context.notes)
    }

    /// What a file without trees holds instead, if that is known.
    pub fn other_content(&self) -> Option<String> {
        match &self.format {
            Format::Nexus(nexus) => nexus.other_content.map(|what| format!("NEXUS with {what}")),
            Format::Table(_) => Some("a tab-separated table".into()),
            Format::Tnt(_) => Some("a TNT script or matrix".into()),
            _ => None,
        }
    }

    fn consume(&mut self, length: usize) {
        self.position = self.position.after(&self.buffer[self.start..][..length]);
        self.start += length;
        self.barren += length;
    }

    /// Passes what stands before a statement, and says whether the statement's start was reached.
    fn pass_lead(&mut self) -> bool {
        let mut decided = true;
        while decided && self.splitter.is_between_statements() {
            let text = &self.buffer[self.start..];
            if self.in_remark {
                let end = text.find(is_line_end);
                (self.in_remark, decided) = (end.is_none(), end.is_some());
                self.consume(end.unwrap_or(text.len()));
                continue;
            }
            match lead(text, self.closed, self.format.dialect(), !self.lacks_semicolons) {
                Lead::Remark => self.in_remark = true,
                Lead::Declaration(trees) => (self.declared, self.in_remark) = (trees, true),
                Lead::Skip(length) => self.consume(length),
                Lead::EndOfTrees => (self.start, self.closed) = (self.buffer.len(), true),
                Lead::Undecided => decided = false,
                Lead::Statement if matches!(self.format, Format::Unknown) => {
                    let dialect = lead::dialect(text, self.closed);
                    self.format = dialect.map_or(Format::Unknown, Format::new);
                    return dialect.is_some();
                }
                Lead::Statement => break,
            }
        }
        decided
    }

    fn next_statement(&mut self) -> Result<Option<Statement>> {
        let decided = self.pass_lead();
        let (text, dialect) = (&self.buffer[self.start..], self.format.dialect());
        let found = if decided { self.splitter.statement(text, dialect) } else { None };
        if self.barren + found.map_or(text.len(), |found| found.length) > self.most_bytes {
            return Err(Error::Limit(format!(
                "{}, line {}: no tree ends within {} MiB of text, which is the limit; remove alignments and annotations from the file",
                self.file,
                self.position.line,
                MAX_STATEMENT_BYTES >> 20
            )));
        }
        let is_last = found.is_none() && self.closed && !text.is_empty();
        Ok(if is_last { Some(self.splitter.remainder(text)) } else { found })
    }

    fn explain(&self, failure: Failure, text: &str, statement: Statement) -> Error {
        let trees = self.context.trees;
        let number = trees + 1;
        let place = format!("{}, line {}, tree {number}", self.file, self.position.line);
        match failure {
            Failure::Content(Error::Limit(message)) => Error::Limit(format!("{place}: {message}")),
            Failure::Content(error) => Error::Tree(format!("{place}: {error}")),
            Failure::Syntax(mut fault) => {
                let hides_more = statement.unclosed.is_some_and(|at| runs_on(&text[at..]));
                let cut_off = !statement.is_terminated && trees > 0 && !hides_more;
                if cut_off {
                    fault.message += &format!(
                        ". Tree {number} looks cut off, as by a program that is still writing. Read the {trees} before it with drop_cut_off=True (--drop-cut-off)"
                    );
                }
                let Position { line, column, .. } = self.position.after(&text[..fault.offset]);
                Error::Parse {
                    file: self.file.clone(),
                    line,
                    column,
                    message: fault.message,
                    cut_off,
                }
            }
        }
    }
}

/// Whether the text of an open quote or comment goes past the end of its tree or line.
fn runs_on(text: &str) -> bool {
    let text = text.trim_end();
    text.ends_with(';') || text.contains(");") || text.contains(is_line_end)
}

/// The only tree in `text`, with every name as the writer wrote it: none is taken for a hybrid
/// node, and no line break in one for wrapping.
///
/// ```
/// let tree = phyloconvex_core::format::parse_one("((a:1,b:2)90,'c d');").unwrap();
/// assert_eq!(tree.taxa().collect::<Vec<_>>(), ["a", "b", "c d"]);
/// ```
pub fn parse_one(text: &str) -> Result<Tree> {
    let mut reader = Reader::new("<string>");
    reader.context.is_verbatim = true;
    only_tree(reader, text).map(|(tree, _)| tree)
}

/// The only tree in `text`, read as a file would be, and what deserves a warning.
pub fn parse_noting(text: &str) -> Result<(Tree, Notes)> {
    only_tree(Reader::new("<string>"), text)
}

fn only_tree(mut reader: Reader, text: &str) -> Result<(Tree, Notes)> {
    // The text is in memory already, and may be a stored tree of any size.
    (reader.most_bytes, reader.is_single) = (usize::MAX, true);
    reader.feed(text);
    reader.close();
    let first = reader.next_tree()?;
    let Position { line, column, .. } = reader.position;
    let message = match (first, reader.next_tree()?) {
        (Some(tree), None) => return Ok((tree, reader.take_notes())),
        (None, _) => "expected a tree such as (a,(b,c));",
        _ => "expected one tree, found more; read several with read_trees",
    };
    Err(Error::Parse { file: reader.file, line, column, message: message.into(), cut_off: false })
}
