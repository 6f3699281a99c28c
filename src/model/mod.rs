//! A rule set, resolved and checked: what every front end produces, and all that `compile` reads.
//!
//! Names are resolved to indices and `extends` is already merged. `docs/rule-language.md` gives each part's meaning.

mod binding;
pub mod build;
mod builtin;
pub mod check;
mod clause;
mod definition;
mod graph_property;
mod notation;
mod pattern;
pub mod shapes;
mod template;
mod test;
mod walk;

pub use binding::{Binder, BindingForm, Scope};
pub use builtin::Builtin;
pub use clause::{Clause, Condition, ConditionKind, Variable, stem};
pub use definition::{
    Complaint, Function, InferenceRule, Judgment, Law, Message, MessagePart, Mode, Nonterminal, Program, Reduction,
    Rejection, Rule, RuleScope,
};
pub use graph_property::GraphProperty;
pub use notation::{
    Associativity, Comment, Form, FormTerm, Level, Notation, Part, PartKind, Phrase, Repetition, SEXPR, TokenClass,
};
pub use pattern::{BuiltinSort, Pattern, PatternItem, PatternKind, Repeat};
pub use template::{Callee, Replacement, Template, TemplateItem, TemplateKind};
pub use test::{Assertion, AssertionKind, Property, Question, Requirement, Snapshots, Test, TestTerm};

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::source::Sources;
use crate::term::Atom;

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_types!(
    NonterminalId,
    FunctionId,
    JudgmentId,
    ReductionId,
    /// An index into the `phrases` of the enclosing notation.
    PhraseId,
    /// An expression of the language that a front end embeds, which the engine's `Host` evaluates.
    HostId,
    /// An index into the `variables` of the enclosing clause or binding form.
    VariableId
);

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub sources: Sources,
    pub nonterminals: Vec<Nonterminal>,
    /// The symbols that productions mention, which the sort `variable` leaves out.
    pub literals: BTreeSet<String>,
    /// Where several fit a term, the first decides.
    pub binding_forms: Vec<BindingForm>,
    pub functions: Vec<Function>,
    pub judgments: Vec<Judgment>,
    /// The last is the default.
    pub reductions: Vec<Reduction>,
    pub laws: Vec<Law>,
    pub program: Program,
    /// The last is the default.
    pub notations: Vec<Notation>,
    /// Clauses that belong to no definition, for a front end to run by itself.
    pub clauses: Vec<Clause>,
    /// The `engine::HostMaker` for the model's host expressions, so that any machine on any thread can run them.
    pub host: Option<Arc<dyn Any + Send + Sync>>,
    pub tests: Vec<Test>,
    pub properties: Vec<Property>,
    pub snapshots: Vec<Snapshots>,
}

impl Model {
    pub fn callee_name(&self, callee: Callee) -> &str {
        match callee {
            Callee::Function(id) => &self.functions[id.index()].name,
            Callee::Builtin(builtin) => builtin.name(),
        }
    }

    /// Whether a pattern with no parts matches the atom.
    pub fn admits_atom(&self, pattern: &PatternKind, atom: &Atom) -> bool {
        match (pattern, atom) {
            (PatternKind::Atom(wanted), _) => wanted == atom,
            (PatternKind::Matching { regex, is_variable }, Atom::Symbol(text)) => {
                regex.is_match(text) && !(*is_variable && self.literals.contains(text))
            }
            (PatternKind::SymbolExcept(others), Atom::Symbol(text)) => !others.contains(text),
            (PatternKind::Builtin(BuiltinSort::Variable), Atom::Symbol(text)) => !self.literals.contains(text),
            (PatternKind::Builtin(sort), _) => sort.includes(BuiltinSort::of(atom)),
            _ => false,
        }
    }

    /// Whether each term that `pattern` matches has a hole. The part around a `Plug` does not count: its hole is filled.
    pub fn is_context(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Hole => true,
            PatternKind::Nonterminal(id) => self.nonterminals[id.index()].is_context,
            PatternKind::Bind(_, inner) | PatternKind::Plug(_, inner) => self.is_context(inner),
            PatternKind::List(items) => {
                items.iter().any(|item| item.repeat.is_none() && self.is_context(&item.pattern))
            }
            _ => false,
        }
    }
}
