//! Terms as patterns.

use regex::Regex;

use super::Resolver;
use super::names::{Sort, Word};
use crate::dsl::tree::{Call, Item, Term, TermKind};
use crate::model::{BuiltinSort, Pattern, PatternItem, PatternKind, Repeat};
use crate::source::Span;
use crate::stack;
use crate::term::Atom;

const ANY: PatternKind = PatternKind::Builtin(BuiltinSort::Any);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Metavariables bind.
    Clause,
    /// A production or a signature, whose occurrences are independent.
    Sort,
}

impl Resolver<'_> {
    /// A pattern of the clause in hand.
    pub(super) fn pattern(&mut self, term: &Term) -> Pattern {
        self.pattern_as(Role::Clause, term)
    }

    /// A pattern with no metavariables.
    pub(super) fn sort(&mut self, term: &Term) -> Pattern {
        self.pattern_as(Role::Sort, term)
    }

    /// A sort, or `any` in the place of one that is missing.
    pub(super) fn sort_or_any(&mut self, term: Option<&Term>, span: Span) -> Pattern {
        term.map_or(Pattern { kind: ANY, span }, |term| self.sort(term))
    }

    fn pattern_as(&mut self, role: Role, term: &Term) -> Pattern {
        let span = term.span;
        let kind = match &term.kind {
            TermKind::Word => match self.word(span) {
                Word::Wildcard => ANY,
                Word::Hole => PatternKind::Hole,
                Word::Literal(atom) => PatternKind::Atom(atom),
                Word::Metavariable(sort) if role == Role::Sort => sort.pattern(),
                Word::Metavariable(sort) => {
                    PatternKind::Bind(self.bind(sort, span), Box::new(Pattern { kind: sort.pattern(), span }))
                }
            },
            TermKind::Symbol(text) => PatternKind::Atom(Atom::Symbol(text.clone())),
            TermKind::String(text) => PatternKind::Atom(Atom::String(text.clone())),
            TermKind::List(items) => PatternKind::List(self.pattern_items(role, items)),
            TermKind::Map(items) => PatternKind::Map(self.collection(role, items)),
            TermKind::Set(items) => PatternKind::Set(self.collection(role, items)),
            TermKind::Plug(parts) => stack::deeper(|| {
                let context = self.pattern_as(role, &parts.0);
                self.plugged.push(context.clone());
                PatternKind::Plug(Box::new(context), Box::new(self.pattern_as(role, &parts.1)))
            }),
            TermKind::Call(call) if self.is_class_of_symbols(call) => self.matching(call, span),
            TermKind::Call(call) => {
                let name = self.text(call.name);
                let help = if self.names.callables.contains_key(name) {
                    "call it in a condition, on the right of `=`: `where pattern = f(…)`".to_owned()
                } else {
                    format!("if `{name}` is a symbol, put a space before the `(`")
                };
                self.misplaced(role, term, format!("a pattern cannot call `{name}`"), help)
            }
            TermKind::Substitute(..) => {
                let help = "substitute in a condition, on the right of `=`: `where pattern = e[x := v]`";
                self.misplaced(role, term, "a pattern cannot substitute".to_owned(), help.to_owned())
            }
        };
        Pattern { kind, span }
    }

    fn misplaced(&mut self, role: Role, term: &Term, message: String, help: String) -> PatternKind {
        self.error(term.span, message, help);
        if role == Role::Clause {
            self.excuse(term);
        }
        ANY
    }

    fn pattern_items(&mut self, role: Role, items: &[Item]) -> Vec<PatternItem> {
        stack::deeper(|| items.iter().map(|item| self.pattern_item(role, item)).collect())
    }

    fn pattern_item(&mut self, role: Role, item: &Item) -> PatternItem {
        let Some(&ellipsis) = item.ellipses.first() else {
            return PatternItem { pattern: self.pattern_as(role, &item.term), repeat: None };
        };
        if let Some(&second) = item.ellipses.get(1) {
            self.error(
                second,
                "in a pattern, only one `...` may follow an item",
                "for a list of lists, write `(p ...) ...`",
            );
        }
        let is_named = self.text(ellipsis).contains('_');
        if is_named && role == Role::Sort {
            let help = "write a plain `...`, and compare the lengths in a rule";
            self.error(ellipsis, "lengths cannot be tied in a production or a signature", help);
        }
        let length =
            (is_named && role == Role::Clause).then(|| self.bind(Sort::Builtin(BuiltinSort::Natural), ellipsis));
        self.scope.enter_ellipses(1);
        let pattern = self.pattern_as(role, &item.term);
        self.scope.leave_ellipsis();
        PatternItem { pattern, repeat: Some(Repeat { length }) }
    }

    fn collection(&mut self, role: Role, items: &[Item]) -> Vec<PatternItem> {
        if let Some(second) = items.iter().filter(|item| !item.ellipses.is_empty()).nth(1) {
            let help = "the one repeated entry takes all that the others leave";
            self.error(second.term.span, "only one entry of a map or set pattern may repeat", help);
        }
        if let Some(single) = items.iter().find(|item| role == Role::Sort && item.ellipses.is_empty()) {
            let message = "in a production or a signature, a map or set has just one entry, which repeats";
            self.error(single.term.span, message, "write `{key -> value ...}` or `#{element ...}`");
        }
        self.pattern_items(role, items)
    }

    pub(super) fn is_class_of_symbols(&self, call: &Call) -> bool {
        matches!(self.text(call.name), "matching" | "variable")
    }

    fn matching(&mut self, call: &Call, span: Span) -> PatternKind {
        let name = self.text(call.name);
        match call.arguments.as_slice() {
            [Item { term: Term { kind: TermKind::String(expression), span, .. }, ellipses }] if ellipses.is_empty() => {
                self.regex(expression, "$", *span)
                    .map_or(ANY, |regex| PatternKind::Matching { regex, is_variable: name == "variable" })
            }
            _ => {
                let help = format!(r#"write a regular expression: `{name}("[A-Z].*")`"#);
                self.error(span, format!("`{name}` takes one string"), help);
                ANY
            }
        }
    }

    /// The expression, anchored at the start and followed by `ending`.
    pub(super) fn regex(&mut self, expression: &str, ending: &str, span: Span) -> Option<Regex> {
        // Parsed alone first, or `a)(b` would pass.
        let fault = match regex_syntax::ast::parse::Parser::new().parse(expression) {
            Err(error) => error.kind().to_string(),
            Ok(_) => match Regex::new(&format!("^(?:{expression}){ending}")) {
                Ok(regex) => return Some(regex),
                Err(error) => error.to_string().lines().last().unwrap_or_default().replace("error: ", ""),
            },
        };
        let help = r"to match a sign such as `(` or `*` itself, put `\\` before it";
        self.error(span, format!("this is not a regular expression: {fault}"), help);
        None
    }
}
