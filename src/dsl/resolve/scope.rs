//! The metavariables of one clause, and the ellipses around the place in hand.

use hashbrown::HashMap;

use super::names::Sort;
use super::{Resolver, suggestion};
use crate::dsl::tree::{MAX_NESTING, Term, TermKind, too_deep};
use crate::model::{Pattern, Variable, VariableId};
use crate::source::{Diagnostic, Span};
use crate::stack;

#[derive(Default)]
pub struct Scope<'a> {
    variables: Vec<Variable>,
    /// `None` for a name that a reported mistake involves, and about which nothing more should be said.
    visible: HashMap<&'a str, Option<VariableId>>,
    /// For each enclosing ellipsis, outermost first, whether a variable steps through it.
    stepped: Vec<bool>,
    /// How many variables were bound before the condition in hand.
    settled: usize,
    /// What to say of an unbound variable here, if there is more to say than usual.
    pub unbound_help: Option<&'static str>,
}

/// Stands in for a variable after a mistake.
const UNKNOWN: VariableId = VariableId(0);

impl Scope<'_> {
    pub fn variable(&self, id: VariableId) -> Option<&Variable> {
        self.variables.get(id.index())
    }

    pub fn find(&self, name: &str) -> Option<VariableId> {
        self.visible.get(name).copied().flatten()
    }

    /// Marks the variables so far as known: only they can drive a repeated condition.
    pub fn settle(&mut self) {
        self.settled = self.variables.len();
    }

    /// Hides the variables bound since `settle`.
    pub fn hide_unsettled(&mut self) {
        for variable in &self.variables[self.settled..] {
            self.visible.remove(variable.name.as_str());
        }
    }

    /// Ends the clause.
    pub fn take_variables(&mut self) -> Vec<Variable> {
        self.visible.clear();
        self.settled = 0;
        std::mem::take(&mut self.variables)
    }

    pub fn enter_ellipses(&mut self, count: usize) {
        self.stepped.resize(self.stepped.len() + count, false);
    }

    /// Whether some variable stepped through it.
    pub fn leave_ellipsis(&mut self) -> bool {
        self.stepped.pop().unwrap_or(true)
    }

    /// Keeps a mistake from being blamed on the ellipses around it as well.
    pub fn excuse_ellipses(&mut self) {
        self.stepped.fill(true);
    }

    pub fn add(&mut self, name: &str, sort: Sort, span: Span) -> VariableId {
        let sort = Pattern { kind: sort.pattern(), span };
        self.variables.push(Variable { name: name.to_owned(), depth: self.stepped.len(), sort });
        VariableId(self.variables.len() as u32 - 1)
    }
}

impl Resolver<'_> {
    /// An occurrence in a pattern: the first binds the variable.
    pub(super) fn bind(&mut self, sort: Sort, span: Span) -> VariableId {
        let name = self.text(span);
        if self.scope.visible.contains_key(name) {
            return self.mention(span);
        }
        let id = self.scope.add(name, sort, span);
        self.scope.visible.insert(name, Some(id));
        id
    }

    /// An occurrence of a variable that should be bound by now.
    pub(super) fn mention(&mut self, span: Span) -> VariableId {
        let name = self.text(span);
        let known = self.scope.visible.get(name).copied();
        let Some(Some(id)) = known else {
            if known.is_none() {
                self.unbound(name, span);
                self.scope.visible.insert(name, None);
            }
            self.scope.excuse_ellipses();
            return UNKNOWN;
        };
        let (variable, here) = (&self.scope.variables[id.index()], self.scope.stepped.len());
        match here.checked_sub(variable.depth) {
            Some(repeating) if id.index() < self.scope.settled => self.scope.stepped[repeating..].fill(true),
            Some(_) => {}
            None => {
                let (bound, used) = (ellipses(variable.depth), ellipses(here));
                let error = Diagnostic::at(span, format!("`{name}` is bound under {bound}, but used under {used}"))
                    .with_related(variable.sort.span, "bound here")
                    .with_help(format!("it is a sequence: write `{name}{}`", " ...".repeat(variable.depth - here)));
                self.errors.push(error);
                self.scope.excuse_ellipses();
            }
        }
        id
    }

    fn unbound(&mut self, name: &str, span: Span) {
        let error = Diagnostic::at(span, format!("`{name}` is not bound"));
        let hidden = self.scope.variables.iter().find(|variable| variable.name == name);
        self.errors.push(match (hidden, self.scope.unbound_help) {
            (Some(hidden), _) => error
                .with_related(hidden.sort.span, "this one is seen only in its own condition")
                .with_help("a condition with `not` or `!=` binds nothing"),
            (None, Some(help)) => error.with_help(help),
            (None, None) => {
                let stem = crate::model::stem(name);
                let mut alike: Vec<&str> = self.scope.visible.keys().copied().collect();
                alike.retain(|other| crate::model::stem(other) == stem && self.scope.find(other).is_some());
                alike.sort_unstable();
                let usual = "bind it on the left or in an earlier condition; for the symbol, put it in backquotes";
                error.with_help(match alike.as_slice() {
                    [] => usual.to_owned(),
                    _ => suggestion(name, alike.clone(), &format!("did you mean `{}`?", alike.join("` or `"))),
                })
            }
        });
    }

    /// Says nothing more about the unbound metavariables in a term that could not be resolved.
    pub(super) fn excuse(&mut self, term: &Term) {
        self.scope.excuse_ellipses();
        if matches!(term.kind, TermKind::Word) {
            self.scope.visible.entry(self.sources.text(term.span)).or_insert(None);
        }
        stack::deeper(|| term.for_each_part(|part| self.excuse(part)));
    }

    /// Resolves something that `ellipses` follow, each of which must step through a sequence in it.
    pub(super) fn repeated<T>(&mut self, ellipses: &[Span], resolve: impl FnOnce(&mut Self) -> T) -> T {
        if let Some(&excess) = ellipses.get(MAX_NESTING) {
            self.errors.push(too_deep(excess));
            return resolve(self);
        }
        self.scope.enter_ellipses(ellipses.len());
        let resolved = resolve(self);
        for &ellipsis in ellipses {
            if !self.scope.leave_ellipsis() {
                let help = "remove it, or bind a metavariable before it under one more `...`";
                self.error(ellipsis, "this `...` has no sequence to step through", help);
                self.scope.excuse_ellipses();
            }
        }
        resolved
    }
}

fn ellipses(count: usize) -> String {
    match count {
        0 => "none".to_owned(),
        1 => "one ellipsis".to_owned(),
        _ => format!("{count} ellipses"),
    }
}
