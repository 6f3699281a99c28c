//! Patterns, in productions and in clauses.

use super::{NonterminalId, VariableId};
use crate::source::Span;
use crate::term::Atom;

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Atom(Atom),
    Hole,
    /// A built-in sort; `_` is `Any` with no `Bind` around it.
    Builtin(BuiltinSort),
    /// The symbols whose whole text matches: the expression is anchored at both ends.
    Matching {
        regex: regex::Regex,
        /// It admits no literal of the grammar.
        is_variable: bool,
    },
    /// Every symbol but these.
    SymbolExcept(Vec<String>),
    Nonterminal(NonterminalId),
    /// A metavariable. Where it is already bound, the terms must be α-equal. Productions have none.
    Bind(VariableId, Box<Pattern>),
    List(Vec<PatternItem>),
    /// `context[filling]`; the first is a context (see `Model::is_context`).
    Plug(Box<Pattern>, Box<Pattern>),
    /// Each item is a two-element `List`, of a key and a value. At most one item repeats, and takes the entries that
    /// the others leave. In a production there is no other item.
    Map(Vec<PatternItem>),
    /// As `Map`, but each item is an element.
    Set(Vec<PatternItem>),
}

#[derive(Clone, Debug)]
pub struct PatternItem {
    pub pattern: Pattern,
    pub repeat: Option<Repeat>,
}

#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    /// For `..._k`, a variable that is bound to the number of repetitions, at the depth of the enclosing list.
    pub length: Option<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltinSort {
    Any,
    Integer,
    Natural,
    Real,
    Number,
    String,
    Boolean,
    Symbol,
    Variable,
}

impl BuiltinSort {
    pub const ALL: [BuiltinSort; 9] = {
        use BuiltinSort::{Any, Boolean, Integer, Natural, Number, Real, String, Symbol, Variable};
        [Any, Integer, Natural, Real, Number, String, Boolean, Symbol, Variable]
    };

    /// The narrowest sort of an atom that the grammar does not mention.
    pub fn of(atom: &Atom) -> BuiltinSort {
        match atom {
            Atom::Symbol(_) => BuiltinSort::Variable,
            Atom::String(_) => BuiltinSort::String,
            Atom::Boolean(_) => BuiltinSort::Boolean,
            Atom::Number(number) if number.is_natural() => BuiltinSort::Natural,
            Atom::Number(number) if number.is_exact_integer() => BuiltinSort::Integer,
            Atom::Number(number) if number.is_real() => BuiltinSort::Real,
            Atom::Number(_) => BuiltinSort::Number,
        }
    }

    pub fn includes(self, narrow: BuiltinSort) -> bool {
        use BuiltinSort::{Any, Integer, Natural, Number, Real, Symbol, Variable};
        self == narrow
            || matches!(
                (self, narrow),
                (Any, _)
                    | (Symbol, Variable)
                    | (Number, Real)
                    | (Number | Real, Integer)
                    | (Number | Real | Integer, Natural)
            )
    }

    /// What rule files call it.
    pub fn name(self) -> &'static str {
        match self {
            BuiltinSort::Any => "any",
            BuiltinSort::Integer => "integer",
            BuiltinSort::Natural => "natural",
            BuiltinSort::Real => "real",
            BuiltinSort::Number => "number",
            BuiltinSort::String => "string",
            BuiltinSort::Boolean => "boolean",
            BuiltinSort::Symbol => "symbol",
            BuiltinSort::Variable => "variable",
        }
    }
}

impl Pattern {
    /// Whether the two are written alike, but for spans and the names of metavariables.
    pub fn same_as(&self, other: &Pattern) -> bool {
        use PatternKind::{Atom, Bind, Builtin, Hole, List, Map, Matching, Nonterminal, Plug, Set, SymbolExcept};
        match (&self.kind, &other.kind) {
            (Hole, Hole) => true,
            (Atom(a), Atom(b)) => a == b,
            (Builtin(a), Builtin(b)) => a == b,
            (Matching { regex: a, is_variable }, Matching { regex: b, is_variable: also }) => {
                a.as_str() == b.as_str() && is_variable == also
            }
            (SymbolExcept(a), SymbolExcept(b)) => a == b,
            (Nonterminal(a), Nonterminal(b)) => a == b,
            (Bind(x, a), Bind(y, b)) => x == y && a.same_as(b),
            (Plug(a, inside_a), Plug(b, inside_b)) => a.same_as(b) && inside_a.same_as(inside_b),
            (List(a), List(b)) | (Map(a), Map(b)) | (Set(a), Set(b)) => {
                let length = |item: &PatternItem| item.repeat.map(|repeat| repeat.length);
                a.len() == b.len()
                    && a.iter().zip(b).all(|(a, b)| length(a) == length(b) && a.pattern.same_as(&b.pattern))
            }
            _ => false,
        }
    }

    /// The patterns directly inside this one, left to right.
    pub fn parts(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Bind(_, inner) => vec![inner],
            PatternKind::Plug(context, filling) => vec![context, filling],
            PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
                items.iter().map(|item| &item.pattern).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Visits this pattern and all inside it, outermost first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Pattern)) {
        visitor(self);
        self.parts().into_iter().for_each(|part| part.visit(visitor));
    }
}
