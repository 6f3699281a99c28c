//! Redex's forms. Each adds to the draft as it is expanded, and leaves code that runs what it added.

mod binding;
mod builder;
mod conditions;
mod judgment;
mod language;
mod metafunction;
mod modeless;
mod native;
mod pattern;
mod queries;
mod relation;
mod template;
mod term;

use std::any::Any;
use std::rc::Rc;

pub use judgment::{JudgmentForm, UNNAMED};
pub use metafunction::Metafunction;
pub use modeless::Modeless;

use super::draft::Language;
use super::racket::{
    Binding, Body, DefinitionForm, Expanded, Expander, ExpressionForm, Object, Refusal, Scope, Signal, Syntax, Value,
};
use super::state::Redex;
use crate::model::build::At;
use crate::model::{Clause, ConditionKind};
use crate::source::Span;
use builder::Builder;

pub const EXPRESSIONS: &[(&str, ExpressionForm)] = &[
    ("term", term::expand_term),
    ("reduction-relation", relation::reduction_relation),
    ("extend-reduction-relation", relation::extend),
    ("context-closure", relation::context_closure),
    ("in-domain?", metafunction::in_domain),
    ("%term-let", term::term_let),
    ("%matcher", queries::pattern_matcher),
    ("%query", queries::query),
    ("%output-matcher", queries::output_matcher),
    ("%satisfier", queries::satisfier),
];

pub const DEFINITIONS: &[(&str, DefinitionForm)] = &[
    ("define-language", language::define_language),
    ("define-extended-language", language::define_extended),
    ("define-union-language", language::define_union),
    ("define-metafunction", metafunction::define),
    ("define-metafunction/extension", metafunction::define_extension),
    ("define-judgment-form", judgment::define),
    ("define-extended-judgment-form", judgment::define),
    ("define-overriding-judgment-form", judgment::define),
    ("define-relation", judgment::define_relation),
    ("define-term", term::define_term),
    ("redex-define", term::redex_define),
];

fn redex_of(expander: &Expander) -> Rc<Redex> {
    expander.embedded.clone().downcast().unwrap_or_else(|_| unreachable!("these forms come with their state"))
}

/// Binds a name that forms can look into, and that is the object as an expression.
fn bind_object<T: Object>(body: &mut Body, name: &Syntax, object: Rc<T>) -> Expanded<()> {
    body.bind(name, Binding::Described(object.clone(), Rc::new(Binding::Constant(Value::Object(object)))))
}

fn described<T: Any>(scope: &Scope, name: &Syntax, expected: &str) -> Expanded<Rc<T>> {
    scope.check_supported(name)?;
    match (scope.description(name), name.identifier()) {
        (Some(description), _) => Ok(description),
        // It may come from a module, or a macro, that is not supported.
        (None, Some(identifier)) if scope.resolve(identifier).is_none() => Refusal::undefined(name),
        (None, _) => Refusal::malformed(name.span, format!("expected the name of {expected}")),
    }
}

fn language_named(scope: &Scope, name: &Syntax) -> Expanded<Rc<Language>> {
    described(scope, name, "a language")
}

/// The operand of each of these keywords, and the parts that are left.
fn split_options<'s, const N: usize>(
    mut parts: &'s [Syntax],
    keywords: [&str; N],
) -> Expanded<([Option<&'s Syntax>; N], Vec<Syntax>)> {
    let (mut options, mut rest) = ([None; N], Vec::new());
    while let Some(part) = parts.split_off_first() {
        match part.keyword().map(|keyword| keywords.iter().position(|known| *known == keyword)) {
            None => rest.push(part.clone()),
            Some(Some(index)) if !parts.is_empty() => options[index] = parts.split_off_first(),
            Some(_) => return Refusal::malformed(part.span, "this keyword does not belong here"),
        }
    }
    Ok((options, rest))
}

/// The clause that `build` makes, or, if that needs something unsupported, one that says so whenever it is tried.
fn or_unsupported(
    builder: &mut Builder,
    inputs: usize,
    outputs: usize,
    span: Span,
    build: impl FnOnce(&mut Builder) -> Expanded<Clause>,
) -> Expanded<Clause> {
    let reason = match build(builder).map_err(|refusal| *refusal) {
        Err(Refusal::Unsupported(reason)) => reason,
        built => return built.map_err(Box::new),
    };
    let refuse = Value::native("unsupported", None, move |_, _| Err(Box::new(Signal::Unsupported(reason.clone()))));
    let (at, refuse) = (At(span), builder.redex.add_escape(refuse));
    builder.clause(Vec::new(), Vec::new(), span);
    builder.conditions.push(at.condition(ConditionKind::Holds(at.host(refuse, []))));
    Ok(builder.clause(vec![at.any(); inputs], vec![at.boolean(false); outputs], span))
}
