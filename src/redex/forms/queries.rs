//! The forms that run one clause. Each makes a [`Matcher`], on which the library builds `redex-match` and the rest.

use std::rc::Rc;

use super::builder::Builder;
use super::conditions::by_mode;
use super::judgment::JudgmentForm;
use super::metafunction::Metafunction;
use super::{described, language_named, term};
use crate::model::build::At;
use crate::model::{ConditionKind, Pattern, PatternKind};
use crate::redex::racket::{Expanded, Expander, Node, Refusal, Scope, Syntax, Value};
use crate::redex::run::Matcher;
use crate::term::Atom;

/// Ends the builder's clause. The matcher's receiver evaluates `body` with its variables.
pub fn matcher(mut builder: Builder, inputs: Vec<Pattern>, body: &[Syntax], form: &Syntax) -> Expanded<Node> {
    // Without a body, only whether there is a match matters.
    let variables = if body.is_empty() { Vec::new() } else { builder.visible() };
    let (receiver, outputs) =
        builder.procedure(&variables, At(form.span), |expander, frame| Ok(expander.block(body, frame)?.body))?;
    let names: Value = variables.into_iter().map(|(name, _)| Value::Symbol(name.name)).collect();
    let clause = builder.clause(inputs, outputs, form.span);
    let index = builder.register(clause);
    Ok(builder.node(vec![receiver], form.span, move |_, _, given, escapes| {
        Ok(Value::object(Matcher { index, escapes, names: names.clone(), receiver: given[0].clone() }))
    }))
}

/// `(%matcher language pattern body ...)`
pub fn pattern_matcher(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [language, pattern, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let mut builder = Builder::new(expander, scope, Some(&language_named(scope, language)?));
    let pattern = builder.pattern(pattern)?;
    matcher(builder, vec![pattern], body, form)
}

/// `(%query procedure (judgment operand ...) body ...)` calls the procedure with a matcher and the list of inputs, and
/// then with the judgment form.
pub fn query(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [procedure, judgment, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let ((used, inputs, outputs), at) = (JudgmentForm::of_use(scope, judgment)?, At(judgment.span));
    let mut builder = Builder::new(expander, scope, Some(&used.language));
    let ids: Vec<_> = inputs.iter().map(|_| at.declare(&mut builder.variables, 0)).collect();
    let outputs = builder.patterns(&outputs, 0)?;
    let premise =
        ConditionKind::Judgment { judgment: used.id, inputs: ids.iter().map(|&id| at.variable(id)).collect(), outputs };
    builder.conditions.insert(0, at.condition(premise));
    let matcher = matcher(builder, vec![at.list_pattern(ids.iter().map(|&id| at.bind_nested(id, 0)))], body, form)?;
    let operands = vec![matcher, term::list(expander, &inputs, judgment, scope)?, Node::Constant(Value::Object(used))];
    Ok(Node::call(expander.expression(procedure, scope)?, operands, expander.site(form.span)))
}

/// `(%output-matcher (judgment operand ...))` fits the lists of outputs that the operands allow.
pub fn output_matcher(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [judgment] = form.operands() else { return Refusal::bad_syntax(form) };
    let (used, _, outputs) = JudgmentForm::of_use(scope, judgment)?;
    let mut builder = Builder::new(expander, scope, Some(&used.language));
    let outputs = At(judgment.span).list_pattern(builder.patterns(&outputs, 0)?);
    matcher(builder, vec![outputs], &[], form)
}

/// `(%satisfier language (judgment pattern ...) body ...)` fits the judgments that hold, and
/// `(%satisfier language ((metafunction pattern ...) = pattern) body ...)` the equations that do.
pub fn satisfier(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [language, goal, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let (mut builder, at) = (Builder::new(expander, scope, Some(&language_named(scope, language)?)), At(goal.span));
    let literal = |text: &str| at.pattern(PatternKind::Atom(Atom::Symbol(text.to_owned())));
    let (call, result) = match goal.expect_items()? {
        [call, sign, result] if sign.is("=") && call.items().is_some() => (call, Some(result)),
        _ => (goal, None),
    };
    let Some((name, operands)) = call.form() else { return Refusal::bad_syntax(form) };
    let mut patterns = builder.patterns(operands, 0)?;
    let ids: Vec<_> = patterns.iter_mut().map(|pattern| at.name(pattern, &mut builder.variables, 0)).collect();
    let mut whole = at.list_pattern([literal(name)].into_iter().chain(patterns));
    let condition = if let Some(result) = result {
        let function = described::<Metafunction>(scope, &call.expect_items()?[0], "a metafunction")?;
        let mut result = builder.pattern(result)?;
        let id = at.name(&mut result, &mut builder.variables, 0);
        whole = at.list_pattern([whole, literal("="), result]);
        ConditionKind::Match(
            at.bind_nested(id, 0),
            at.call(function.id, [at.list(ids.iter().map(|&id| at.variable(id)))]),
        )
    } else {
        let (used, ..) = JudgmentForm::of_use(scope, call)?;
        let (inputs, outputs) = by_mode(&used.modes, &ids);
        let (inputs, outputs) =
            (inputs.into_iter().map(|id| at.variable(id)), outputs.into_iter().map(|id| at.bind_nested(id, 0)));
        ConditionKind::Judgment { judgment: used.id, inputs: inputs.collect(), outputs: outputs.collect() }
    };
    builder.conditions.push(at.condition(condition));
    matcher(builder, vec![whole], body, form)
}
