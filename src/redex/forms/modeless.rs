//! Judgment forms without a mode, which can only check a derivation.

use std::cell::RefCell;
use std::rc::Rc;

use super::builder::Builder;
use super::judgment::{Inference, JudgmentForm, add_premise};
use super::{bind_object, described};
use crate::model::build::{At, many, once};
use crate::model::{Clause, PatternItem, PatternKind};
use crate::redex::draft::Language;
use crate::redex::racket::{Body, Expanded, Object, Syntax, Text, Value};

pub struct Modeless {
    pub rules: RefCell<Vec<Step>>,
}

/// A rule, as a clause that fits `(conclusion premise ...)`.
#[derive(Clone)]
pub struct Step {
    pub name: Option<Text>,
    clause: Clause,
    /// In `Model::clauses`.
    pub index: usize,
    /// The judgment form that each premise's head names.
    pub forms: Vec<(Text, Value)>,
}

impl Object for Modeless {
    fn kind(&self) -> &'static str {
        "judgment-form"
    }
}

pub fn define(
    name: &Syntax,
    language: Rc<Language>,
    parent: Option<Syntax>,
    rules: Vec<Inference>,
    body: &mut Body,
) -> Expanded<()> {
    let (form, span) = (Rc::new(Modeless { rules: RefCell::default() }), name.span);
    bind_object(body, name, form.clone())?;
    body.later(move |expander, scope| {
        let (mut builder, mut steps) = (Builder::new(expander, scope, Some(&language)), Vec::new());
        if let Some(parent) = &parent {
            let parent = described::<Modeless>(scope, parent, "a judgment form without a mode")?;
            steps = parent.rules.borrow().clone();
            for step in &mut steps {
                step.clause = builder.redex.draft.borrow_mut().reinterpret(&step.clause, &language, "");
                step.index = builder.register(step.clause.clone());
                let own = step.forms.iter_mut().filter(|(_, used)| used.is_eqv(&Value::Object(parent.clone())));
                own.for_each(|(_, used)| *used = Value::Object(form.clone()));
            }
        }
        for rule in &rules {
            steps.push(step(&mut builder, rule)?);
        }
        form.rules.replace(steps);
        Ok(builder.definition(span))
    });
    Ok(())
}

fn step(builder: &mut Builder, rule: &Inference) -> Expanded<Step> {
    let (at, scope) = (At(rule.whole.span), builder.scope.clone());
    let form_of = |premise: &Syntax| {
        let head = premise.items()?.first()?;
        let modeless = scope.description::<Modeless>(head).map(|form| Value::Object(form));
        Some((
            head.identifier()?.name.clone(),
            modeless.or(scope.description::<JudgmentForm>(head).map(|form| Value::Object(form)))?,
        ))
    };
    let (mut items, mut others) = (vec![judgment(builder, &rule.conclusion, 0)?], Vec::new());
    for (premise, ellipses) in rule.premises() {
        if form_of(premise).is_some() {
            items.push(judgment(builder, premise, ellipses)?);
        } else {
            others.push((premise, ellipses));
        }
    }
    others.into_iter().try_for_each(|(premise, ellipses)| add_premise(builder, premise, ellipses, false))?;
    let clause = builder.clause(vec![at.pattern(PatternKind::List(items))], Vec::new(), at.0);
    let forms = rule.premises.iter().filter_map(form_of).collect();
    Ok(Step { name: rule.name.clone(), index: builder.register(clause.clone()), clause, forms })
}

/// The pattern for a judgment in a derivation. Its head may be an extension's name, so it is checked elsewhere.
fn judgment(builder: &mut Builder, syntax: &Syntax, ellipses: usize) -> Expanded<PatternItem> {
    let at = At(syntax.span);
    let pattern = at.list_pattern([at.any()].into_iter().chain(builder.patterns(syntax.operands(), ellipses.min(1))?));
    Ok(if ellipses > 0 { many(pattern) } else { once(pattern) })
}
