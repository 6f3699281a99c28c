//! The clauses of `for` forms.

use std::rc::Rc;

use super::forms::targets;
use super::{Expanded, Expander, Refusal, Scope};
use crate::redex::racket::looping::{Loop, Stage};
use crate::redex::racket::node::Node;
use crate::redex::racket::syntax::Syntax;
use crate::redex::racket::value::Value;

/// `(%loop nested? until ([accumulator initial] ...) (clause ...) body)`; `until` is a boolean or `never`.
pub(super) fn expand_loop(expander: &mut Expander, form: &Syntax, outer: &Rc<Scope>) -> Expanded<Node> {
    let [nested, until, accumulators, clauses, body] = form.operands() else { return Refusal::bad_syntax(form) };
    let (mut names, mut initial) = (Vec::new(), Vec::new());
    for accumulator in accumulators.expect_items()? {
        let (name, source) = accumulator.expect_pair()?;
        names.push(name);
        initial.push(expander.expression(source, outer)?);
    }
    let mut builder = Builder { accumulators: names, scope: outer.clone(), stages: Vec::new(), group: Vec::new() };
    let mut clauses = clauses.expect_items()?.iter();
    while let Some(clause) = clauses.next() {
        let Some(keyword) = clause.keyword() else {
            builder.group.push(clause.expect_pair()?);
            if nested.to_datum().is_true() {
                builder.close_group(expander)?;
            }
            continue;
        };
        builder.close_group(expander)?;
        let Some(test) = clauses.next() else { return Refusal::bad_syntax(form) };
        if !matches!(keyword, "when" | "unless" | "break" | "final") {
            return Refusal::unsupported(clause.span, format_args!("`#:{keyword}` in a `for` form"));
        }
        let test = expander.expression(test, &builder.scope)?;
        builder.stages.push(match keyword {
            "when" => Stage::When(test),
            "unless" => Stage::When(expander.library_call("not", vec![test], form.span)?),
            "break" => Stage::Break(test),
            _ => Stage::Final(test),
        });
    }
    builder.close_group(expander)?;
    let until = if let Value::Boolean(truth) = until.to_datum() { Some(truth) } else { None };
    let body = expander.expression(body, &builder.scope)?;
    Ok(Node::Loop(Box::new(Loop { initial, stages: builder.stages, body, until })))
}

struct Builder<'a> {
    accumulators: Vec<&'a Syntax>,
    scope: Rc<Scope>,
    stages: Vec<Stage>,
    /// The clauses that will be stepped through side by side.
    group: Vec<(&'a Syntax, &'a Syntax)>,
}

impl Builder<'_> {
    fn close_group(&mut self, expander: &mut Expander) -> Expanded<()> {
        if self.group.is_empty() && !self.stages.is_empty() {
            return Ok(());
        }
        let (inner, mut sequences) = (Scope::frame(&self.scope), Vec::new());
        let variables = self.group.iter().flat_map(|(names, _)| targets(names));
        for name in self.accumulators.iter().copied().chain(variables) {
            inner.declare(name.expect_identifier()?);
        }
        for (names, sequence) in self.group.drain(..) {
            sequences.push((targets(names).len(), expander.expression(sequence, &self.scope)?));
        }
        self.stages.push(Stage::Iterate(sequences));
        self.scope = inner;
        Ok(())
    }
}
