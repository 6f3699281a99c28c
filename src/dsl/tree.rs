//! A rule file as it is written. What a word means is not known until all the files are merged.

pub mod notation;

use crate::model::RuleScope;
use crate::source::{Diagnostic, Span};

pub const MAX_NESTING: usize = 1000;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("this is nested more than {MAX_NESTING} deep"))
        .with_help("build a deeper term with a function; in a test, write it as a program, between `<<` and `>>`")
}

pub enum Unit {
    Block(Box<Block>),
    /// Text outside any block: a query, or a template in a message.
    Fragment(Term, Vec<Condition>),
}

pub enum Block {
    Extends(Name),
    Syntax(Vec<Productions>),
    Binding(Vec<Binding>),
    Reduction(Reduction),
    Function(Function),
    Judgment(Judgment),
    Program(Option<Term>, Vec<ProgramEntry>),
    Laws(Vec<LawEntry>),
    Notation(Name, Vec<notation::NotationEntry>),
    Test(Test),
    Property(Property),
    Snapshots(Snapshots),
}

/// A word, or what a label or a string holds.
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Term {
    pub kind: TermKind,
    pub span: Span,
    height: u32,
}

pub enum TermKind {
    /// A number, a boolean, a metavariable or a symbol; the span gives its text.
    Word,
    /// In backquotes.
    Symbol(String),
    String(String),
    List(Vec<Item>),
    /// Each item is a list of a key and a value.
    Map(Vec<Item>),
    Set(Vec<Item>),
    Call(Call),
    Plug(Box<(Term, Term)>),
    Substitute(Box<Term>, Vec<(Item, Item)>),
}

pub struct Item {
    pub term: Term,
    pub ellipses: Vec<Span>,
}

pub struct Call {
    pub name: Span,
    pub arguments: Vec<Item>,
}

impl Term {
    /// Refuses a term so deep that recursion over it would be unsafe.
    pub fn new(kind: TermKind, span: Span) -> Result<Term, Box<Diagnostic>> {
        let mut term = Term { kind, span, height: 0 };
        let mut height = 0;
        term.for_each_part(|part| height = height.max(part.height + 1));
        term.height = height;
        if height as usize > MAX_NESTING { Err(Box::new(too_deep(span))) } else { Ok(term) }
    }

    pub fn pair(key: Term, value: Term) -> Result<Term, Box<Diagnostic>> {
        let span = key.span.to(value.span);
        Term::new(TermKind::list_of_two(key, value), span)
    }

    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Term)) {
        match &self.kind {
            TermKind::Word | TermKind::Symbol(_) | TermKind::String(_) => {}
            TermKind::List(items)
            | TermKind::Map(items)
            | TermKind::Set(items)
            | TermKind::Call(Call { arguments: items, .. }) => items.iter().for_each(|item| visit(&item.term)),
            TermKind::Plug(parts) => [&parts.0, &parts.1].into_iter().for_each(visit),
            TermKind::Substitute(body, replacements) => {
                visit(body);
                replacements.iter().flat_map(|(names, values)| [&names.term, &values.term]).for_each(visit);
            }
        }
    }
}

impl TermKind {
    pub fn quotation(mark: Span, quoted: Term) -> TermKind {
        TermKind::list_of_two(Term { kind: TermKind::Symbol("quote".to_owned()), span: mark, height: 0 }, quoted)
    }

    fn list_of_two(first: Term, second: Term) -> TermKind {
        TermKind::List([first, second].map(|term| Item { term, ellipses: Vec::new() }).into())
    }
}

pub struct Condition {
    pub negated: bool,
    pub claim: Claim,
    pub ellipses: Vec<Span>,
    /// Without the ellipses.
    pub span: Span,
}

pub enum Claim {
    Matches(Term, Term),
    Differs(Term, Term),
    Holds(Term),
    Fresh(Name, Option<Term>),
}

/// Two sides and their conditions, whatever sign stands between them.
pub struct Equation {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
    pub span: Span,
}

impl Equation {
    pub fn new(left: Term, right: Term, conditions: Vec<Condition>, span: Span) -> Equation {
        Equation { left, right, conditions, span }
    }
}

pub enum Productions {
    /// `None` is `...`, the productions so far.
    Define {
        names: Vec<Name>,
        alternatives: Vec<Option<Term>>,
    },
    Remove {
        name: Name,
        alternatives: Vec<Term>,
    },
}

pub struct Binding {
    pub pattern: Term,
    /// Empty for `is data`.
    pub scopes: Vec<Scope>,
    pub span: Span,
}

pub struct Scope {
    pub binders: Vec<Binder>,
    pub bodies: Vec<Item>,
}

pub struct Binder {
    pub item: Item,
    pub only: Option<Term>,
}

pub struct Reduction {
    pub header: ReductionHeader,
    pub by: Option<Name>,
    pub entries: Vec<ReductionEntry>,
}

pub struct ReductionHeader {
    pub name: Name,
    pub base: Option<Name>,
    pub from: Option<Term>,
    pub to: Option<Term>,
    pub context: Option<Term>,
}

pub enum ReductionEntry {
    Rule { name: Name, quiet: bool, scope: RuleScope, equation: Equation },
    Remove(Name),
    Read(Equation),
    Show(Equation),
    Finished(Equation),
    Stuck(Complaint),
}

pub enum LawEntry {
    Law(Name, Box<Equation>),
    Remove(Name),
}

pub struct Complaint {
    pub pattern: Term,
    /// The string, with its quotes.
    pub message: Span,
    pub culprit: Option<Term>,
    pub conditions: Vec<Condition>,
}

pub struct Function {
    pub head: Call,
    pub result: Term,
    pub entries: Vec<FunctionEntry>,
}

pub enum FunctionEntry {
    Clause(Equation),
    Inherited(Span),
}

pub struct Judgment {
    pub name: Span,
    pub signature: Option<Signature>,
    pub entries: Vec<JudgmentEntry>,
}

/// Each position should be a mode and a sort.
pub type Signature = Vec<(Term, Option<Term>)>;

pub enum JudgmentEntry {
    Rule(InferenceRule),
    Remove(Name),
}

pub struct InferenceRule {
    pub name: Name,
    pub premises: Vec<Condition>,
    pub conclusion: Call,
    pub span: Span,
}

pub enum ProgramEntry {
    Forms,
    ExactDecimals,
    Skip(Name),
    Reject { anywhere: bool, complaint: Box<Complaint> },
}

pub struct Test {
    pub name: Name,
    pub using: Option<Name>,
    pub notation: Option<Name>,
    pub assertions: Vec<Assertion>,
}

pub struct Assertion {
    pub negated: bool,
    pub subject: TestTerm,
    pub kind: AssertionKind,
    pub span: Span,
}

pub enum AssertionKind {
    Successors(Vec<TestTerm>),
    NormalForms(Vec<TestTerm>),
    Stuck(Option<String>),
    Rejected(Option<String>),
    Reaches(TestTerm),
    Fires(Name),
    Loops,
    Diverges(Option<Name>),
    Matches(Term, Vec<Condition>),
    Finds(Term, Vec<Condition>),
    Never(Term, Vec<Condition>),
    Is(Vec<Name>),
    Equals(TestTerm),
    Satisfies(Name),
    /// `None` is `undefined`.
    Gives(Option<Term>),
    /// `holds`, or else `fails`.
    Holds(bool),
}

pub enum TestTerm {
    Term(Term),
    Text(Span),
}

pub struct Property {
    pub name: Name,
    pub using: Option<Name>,
    pub pattern: Term,
    pub conditions: Vec<Condition>,
    pub entries: Vec<PropertyEntry>,
}

pub enum PropertyEntry {
    /// The alternatives that `or` separates.
    Require(Vec<Vec<Condition>>),
    Attempts(Name),
    Size(Name),
    Steps(Name),
}

pub struct Snapshots {
    pub folder: Name,
    pub using: Option<Name>,
    pub traces: bool,
}
