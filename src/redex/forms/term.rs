//! `term` in Racket code, and the variables that it sees.

use std::rc::Rc;

use super::builder::{Binds, Builder};
use super::template::callee;
use super::{language_named, queries};
use crate::model::build::At;
use crate::model::{NonterminalId, TemplateKind, VariableId};
use crate::redex::convert::HOLE;
use crate::redex::racket::{
    Binding, Body, Expanded, Expander, Failure, Identifier, Node, Refusal, Scope, Syntax, SyntaxKind, Value,
    ellipses_after,
};
use crate::redex::state::UNDEFINED;
use crate::source::Span;
use crate::stack::deeper;

/// Describes a variable that `term` puts in.
pub struct TermVariable {
    pub depth: usize,
    /// What it has matched, if that is a nonterminal.
    pub sort: Option<NonterminalId>,
}

pub fn declare_term_variable(scope: &Scope, name: &Identifier, variable: TermVariable) {
    let place = scope.declare(name);
    scope.bind(name, Binding::Described(Rc::new(variable), place));
}

pub fn is_substitute(expander: &Expander, head: &Syntax, scope: &Scope) -> bool {
    expander.refers_to(head, scope, "substitute")
}

/// What follows the first operand of `substitute`, as `(old new)` pairs and their ellipses.
pub fn substitution_pairs(operands: &[Syntax], whole: &Syntax) -> Vec<Syntax> {
    let is_pair = |operand: &Syntax| operand.items().is_some_and(|items| items.len() == 2 && !items[0].is("unquote"));
    match operands {
        [old, new] if !(new.is("...") || is_pair(old) && is_pair(new)) => {
            vec![Syntax::list(operands.to_vec(), whole.span)]
        }
        _ => operands.to_vec(),
    }
}

pub fn expand_term(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    match form.operands() {
        [term] => Maker { expander, scope, substitute: "%substitute" }.term(term),
        [term, keyword, language] if keyword.keyword() == Some("lang") => {
            let substitute = if language_named(scope, language)?.binds() { "%substitute" } else { "%replace" };
            Maker { expander, scope, substitute }.term(term)
        }
        _ => Refusal::bad_syntax(form),
    }
}

/// The list of these terms.
pub fn list(expander: &mut Expander, items: &[Syntax], whole: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    Maker { expander, scope, substitute: "%substitute" }.list(items, Node::Constant(Value::Null), whole)
}

/// Builds lists as `quasiquote` does, and leaves calls and ellipses to the engine.
struct Maker<'a> {
    expander: &'a mut Expander,
    scope: &'a Rc<Scope>,
    substitute: &'static str,
}

impl Maker<'_> {
    fn depth(&self, syntax: &Syntax) -> Option<usize> {
        self.scope.description::<TermVariable>(syntax).map(|variable| variable.depth)
    }

    fn term(&mut self, syntax: &Syntax) -> Expanded<Node> {
        match (&syntax.kind, self.depth(syntax)) {
            (_, Some(0)) => self.expander.expression(syntax, self.scope),
            (SyntaxKind::Identifier(name), Some(_)) => {
                Refusal::malformed(syntax.span, format!("`{}` needs an ellipsis", name.name))
            }
            _ if syntax.is("hole") => Ok(Node::Constant(HOLE)),
            _ if syntax.is("...") => Refusal::malformed(syntax.span, "this ellipsis follows no term"),
            (SyntaxKind::List(items), _) => deeper(|| self.compound(syntax, items)),
            (SyntaxKind::Dotted(items), _) => {
                let tail = self.term(&items[items.len() - 1])?;
                self.list(&items[..items.len() - 1], tail, syntax)
            }
            _ => self.scope.check_supported(syntax).map(|()| Node::Constant(syntax.to_datum())),
        }
    }

    fn compound(&mut self, syntax: &Syntax, items: &[Syntax]) -> Expanded<Node> {
        let (span, end) = (syntax.span, Node::Constant(Value::Null));
        match syntax.form().filter(|_| self.depth(&items[0]).is_none()).unwrap_or_default() {
            ("unquote", [code]) => self.expander.expression(code, self.scope),
            ("...", [ellipsis]) if ellipsis.is("...") => Ok(Node::Constant(ellipsis.to_datum())),
            ("in-hole", [context, filling]) => {
                let parts = vec![self.term(context)?, self.term(filling)?];
                match self.scope.description::<TermVariable>(context).and_then(|variable| variable.sort) {
                    Some(sort) => Ok(self.plug_by_sort(sort, parts, span)),
                    None => self.expander.library_call("plug", parts, span),
                }
            }
            ("mf-apply", [_, ..]) => self.term(&Syntax::list(items[1..].to_vec(), span)),
            ("", _) => self.list(items, end, syntax),
            (_, [body, rest @ ..]) if is_substitute(self.expander, &items[0], self.scope) => {
                let parts = vec![self.term(body)?, self.list(&substitution_pairs(rest, syntax), end, syntax)?];
                self.expander.library_call(self.substitute, parts, span)
            }
            (_, arguments) => {
                let Some(id) = callee(self.scope, &items[0])? else { return self.list(items, end, syntax) };
                let arguments = self.list(arguments, end, syntax)?;
                let builder = Builder::new(self.expander, self.scope, None);
                Ok(builder
                    .node(vec![arguments], span, move |redex, racket, given, _| redex.call(racket, id, &given[0])))
            }
        }
    }

    fn list(&mut self, items: &[Syntax], tail: Node, whole: &Syntax) -> Expanded<Node> {
        let mut parts = Vec::new();
        for (index, item) in items.iter().enumerate().filter(|(index, item)| *index == 0 || !item.is("...")) {
            parts.push(match (ellipses_after(items, index), item.form()) {
                (0, Some(("unquote-splicing", [code]))) => (true, self.expander.expression(code, self.scope)?),
                (0, _) => (false, self.term(item)?),
                (1, _) if self.depth(item) == Some(1) => (true, self.expander.expression(item, self.scope)?),
                (ellipses, _) => (true, self.repeated(&items[index..=index + ellipses])?),
            });
        }
        self.expander.list_node(parts, tail, whole)
    }

    /// A context may hold others as data, so that only its grammar tells which hole is its own.
    fn plug_by_sort(&mut self, sort: NonterminalId, parts: Vec<Node>, span: Span) -> Node {
        let (at, builder) = (At(span), Builder::new(self.expander, self.scope, None));
        let mut clause = at.catch_all(2, |parts| {
            vec![at.template(TemplateKind::Plug(parts[0].clone().into(), parts[1].clone().into()))]
        });
        clause.variables[0].sort = at.nonterminal(sort);
        clause.inputs[0] = at.bind(VariableId(0), at.nonterminal(sort));
        let index = builder.register(clause);
        builder.node(parts, span, move |redex, racket, given, _| {
            redex.with_machine(racket, |machine| {
                let parts =
                    [redex.to_term(&mut machine.store, &given[0])?, redex.to_term(&mut machine.store, &given[1])?];
                let rows = redex.all(machine, index, &parts)?;
                Ok(rows.first().map_or_else(|| given[0].clone(), |row| redex.to_value(&machine.store, row[0])))
            })
        })
    }

    /// The list that a term and its ellipses give.
    fn repeated(&mut self, items: &[Syntax]) -> Expanded<Node> {
        let (mut builder, span) = (Builder::new(self.expander, self.scope, None), items[0].span);
        let list = At(span).template(TemplateKind::List(builder.template_items(items, 0)?));
        let clause = builder.clause(Vec::new(), vec![list], span);
        let index = builder.register(clause);
        Ok(builder.node(Vec::new(), span, move |redex, racket, _, escapes| {
            redex.with_machine(racket, |machine| {
                match redex.with_escapes(&escapes, || redex.all(machine, index, &[]))?.first() {
                    Some(row) => Ok(redex.to_value(&machine.store, row[0])),
                    None => Failure::Redex.raise(format!("term: {UNDEFINED}")),
                }
            })
        }))
    }
}

pub fn define_term(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [name, _, ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let source = expander.library_form("term", &form.operands()[1..], form.span);
    define_variables(body, std::slice::from_ref(name), &[0], source)
}

fn define_variables(body: &mut Body, names: &[Syntax], depths: &[usize], source: Syntax) -> Expanded<()> {
    for ((name, &depth), place) in names.iter().zip(depths).zip(body.define(names, source)?) {
        body.scope
            .bind(name.expect_identifier()?, Binding::Described(Rc::new(TermVariable { depth, sort: None }), place));
    }
    Ok(())
}

pub fn redex_define(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [language, pattern, source] = form.operands() else { return Refusal::bad_syntax(form) };
    let mut builder = Builder::new(expander, &body.scope, Some(&language_named(&body.scope, language)?));
    builder.pattern(pattern)?;
    let describe = |(name, id)| (Syntax::of_identifier(name, pattern.span), builder.depth(id));
    let (names, depths): (Vec<Syntax>, Vec<usize>) = builder.visible().into_iter().map(describe).unzip();
    let bindings = Syntax::list(vec![Syntax::list(vec![pattern.clone(), source.clone()], form.span)], form.span);
    let values = expander.library_form("values", &names, form.span);
    define_variables(
        body,
        &names,
        &depths,
        expander.library_form("redex-let", &[language.clone(), bindings, values], form.span),
    )
}

/// `(%term-let pattern value body ...)`
pub fn term_let(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [pattern, source, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let source = expander.expression(source, scope)?;
    if let Some(name) = pattern.identifier() {
        let frame = Scope::frame(scope);
        declare_term_variable(&frame, name, TermVariable { depth: 0, sort: None });
        return Ok(Node::Let(vec![(1, source)], Box::new(expander.block(body, &frame)?)));
    }
    let mut builder = Builder::new(expander, scope, None);
    builder.binds = Binds::Everything;
    let pattern = builder.pattern(pattern)?;
    let matcher = queries::matcher(builder, vec![pattern], body, form)?;
    expander.library_call("%only-match", vec![Node::Constant(Value::symbol("term-let")), matcher, source], form.span)
}
