//! Terms as templates.

use super::names::{Callable, Word};
use super::{Resolver, counted, suggestion};
use crate::dsl::tree::{Call, Item, Term, TermKind};
use crate::model::{BuiltinSort, Callee, Pattern, PatternKind, Replacement, Template, TemplateItem, TemplateKind};
use crate::source::{Diagnostic, Span};
use crate::stack;
use crate::term::Atom;

/// Stands in for a template that has a mistake.
const UNKNOWN: TemplateKind = TemplateKind::Hole;

impl Resolver<'_> {
    /// A template of the clause in hand, which may use all the variables bound so far.
    pub(super) fn template(&mut self, term: &Term) -> Template {
        self.scope.settle();
        self.build(term)
    }

    fn build(&mut self, term: &Term) -> Template {
        let span = term.span;
        let kind = match &term.kind {
            TermKind::Word => match self.word(span) {
                Word::Hole => TemplateKind::Hole,
                Word::Literal(atom) => TemplateKind::Atom(atom),
                Word::Metavariable(_) => TemplateKind::Variable(self.mention(span)),
                Word::Wildcard => {
                    let help = "name the part with a metavariable; for the symbol, put `_` in backquotes";
                    self.error(span, "`_` matches anything, so it cannot build a term", help);
                    self.scope.excuse_ellipses();
                    UNKNOWN
                }
            },
            TermKind::Symbol(text) => TemplateKind::Atom(Atom::Symbol(text.clone())),
            TermKind::String(text) => TemplateKind::Atom(Atom::String(text.clone())),
            TermKind::List(items) => TemplateKind::List(self.template_items(items)),
            TermKind::Map(items) => TemplateKind::Map(self.template_items(items)),
            TermKind::Set(items) => TemplateKind::Set(self.template_items(items)),
            TermKind::Call(call) => self.call(call, term),
            TermKind::Plug(parts) => stack::deeper(|| {
                let context = self.build(&parts.0);
                self.expect_context(&context);
                TemplateKind::Plug(Box::new(context), Box::new(self.build(&parts.1)))
            }),
            TermKind::Substitute(body, replacements) => stack::deeper(|| {
                let body = Box::new(self.build(body));
                TemplateKind::Substitute(body, replacements.iter().map(|each| self.replacement(each)).collect())
            }),
        };
        Template { kind, span }
    }

    fn template_items(&mut self, items: &[Item]) -> Vec<TemplateItem> {
        stack::deeper(|| items.iter().map(|item| self.template_item(item)).collect())
    }

    fn template_item(&mut self, item: &Item) -> TemplateItem {
        let template = self.repeated(&item.ellipses, |this| this.build(&item.term));
        TemplateItem { template, ellipses: item.ellipses.len() }
    }

    fn expect_context(&mut self, context: &Template) {
        let span = context.span;
        let kind = match &context.kind {
            TemplateKind::Atom(atom) => PatternKind::Atom(atom.clone()),
            TemplateKind::Variable(_) => {
                match self.scope.find(self.text(span)).and_then(|id| self.scope.variable(id)) {
                    Some(variable) => variable.sort.kind.clone(),
                    None => return,
                }
            }
            _ => return,
        };
        if !matches!(kind, PatternKind::Builtin(BuiltinSort::Any)) {
            self.plugged.push(Pattern { kind, span });
        }
    }

    fn replacement(&mut self, (names, values): &(Item, Item)) -> Replacement {
        if names.ellipses.is_empty() != values.ellipses.is_empty() {
            let span = names.term.span.to(*values.ellipses.last().unwrap_or(&values.term.span));
            self.error(span, "only one side of this `:=` is a sequence", "write `x := v` or `x ... := v ...`");
        }
        Replacement { names: self.template_item(names), values: self.template_item(values) }
    }

    fn call(&mut self, call: &Call, whole: &Term) -> TemplateKind {
        let name = self.text(call.name);
        let callee = match self.names.callables.get(name).copied() {
            Some(Callable::Function { id, arity, span }) => {
                self.check_arguments(call, arity, span);
                Callee::Function(id)
            }
            Some(Callable::Builtin { builtin, least, most }) => {
                self.check_builtin_arguments(call, least, most);
                Callee::Builtin(builtin)
            }
            Some(Callable::Question(question)) => {
                self.check_builtin_arguments(call, 1, Some(2));
                return TemplateKind::Host(question.host(), self.template_items(&call.arguments));
            }
            Some(Callable::Judgment { .. }) => {
                let help = format!("make it a condition, `where {name}(…)`, and use the outputs that it binds");
                self.error(call.name, format!("`{name}` is a judgment, so it gives no term"), help);
                self.excuse(whole);
                return UNKNOWN;
            }
            None => {
                self.unknown_callee(call, "function");
                self.template_items(&call.arguments);
                return UNKNOWN;
            }
        };
        TemplateKind::Call(callee, self.template_items(&call.arguments))
    }

    pub(super) fn unknown_callee(&mut self, call: &Call, what: &str) {
        let name = self.text(call.name);
        let otherwise = format!("define it; or, if `{name}` is a symbol, put a space before the `(`");
        let help = suggestion(name, self.names.callables.keys().copied(), &otherwise);
        self.missing(call.name, format!("there is no {what} `{name}`"), help);
    }

    /// Whether a call of the function or judgment defined at `definition` has just `arity` arguments.
    pub(super) fn check_arguments(&mut self, call: &Call, arity: usize, definition: Span) -> bool {
        let (name, given) = (self.text(call.name), call.arguments.len());
        let error = if let Some(&ellipsis) = call.arguments.iter().find_map(|item| item.ellipses.first()) {
            Diagnostic::at(ellipsis, format!("the arguments of `{name}` cannot repeat"))
                .with_help("pass the sequence as one list: `(e ...)`")
        } else if given != arity {
            Diagnostic::at(call.name, format!("`{name}` takes {}, but is given {given}", counted(arity, "argument")))
                .with_related(definition, "defined here")
                .with_help(if given < arity { "add what is missing, with commas between" } else { "remove the extra" })
        } else {
            return true;
        };
        self.errors.push(error);
        false
    }

    fn check_builtin_arguments(&mut self, call: &Call, least: usize, most: Option<usize>) {
        let given = call.arguments.iter().filter(|item| item.ellipses.is_empty()).count();
        if most.is_some_and(|most| given > most) || given < least && given == call.arguments.len() {
            let wanted = match most {
                None => format!("at least {}", counted(least, "argument")),
                Some(most) if most == least => counted(least, "argument"),
                Some(most) => format!("{least} to {most} arguments"),
            };
            let name = self.text(call.name);
            let help = format!("this is the built-in `{name}`; a function of that name would hide it");
            self.error(call.name, format!("`{name}` takes {wanted}, but is given {given}"), help);
        }
    }
}
