//! `define-judgment-form`, its extensions, and `define-relation`.

use std::cell::RefCell;
use std::rc::Rc;

use super::builder::{Binds, Builder};
use super::conditions::by_mode;
use super::language::is_guarded;
use super::{bind_object, described, language_named, modeless, or_unsupported, redex_of, split_options};
use crate::model::build::{At, core_of, name_positions, sort_of};
use crate::model::{Clause, ConditionKind, FunctionId, InferenceRule, Judgment, JudgmentId, Mode, PatternKind};
use crate::redex::draft::{Draft, Language};
use crate::redex::racket::{Body, Expanded, Expander, Object, Refusal, Scope, Syntax, Text, ellipses_after};
use crate::redex::state::complaint;

pub struct JudgmentForm {
    pub id: JudgmentId,
    pub name: Text,
    pub modes: Vec<Mode>,
    /// Its one input is the list of its operands.
    is_variadic: bool,
    pub language: Rc<Language>,
    /// Says whether the judgment holds, if it has no outputs.
    pub predicate: Option<FunctionId>,
    /// Without the checks of its contract.
    pub rules: RefCell<Vec<InferenceRule>>,
}

impl Object for JudgmentForm {
    fn kind(&self) -> &'static str {
        "judgment-form"
    }
}

/// Starts the names that are made up for rules without one. Redex reports those as `#f`.
pub const UNNAMED: &str = "rule ";

impl JudgmentForm {
    /// The form that `(name operand ...)` uses, its inputs and its outputs.
    pub fn of_use(scope: &Scope, syntax: &Syntax) -> Expanded<(Rc<JudgmentForm>, Vec<Syntax>, Vec<Syntax>)> {
        let Some([name, operands @ ..]) = syntax.items() else {
            return Refusal::malformed(syntax.span, "expected a judgment");
        };
        let form = described::<JudgmentForm>(scope, name, "a judgment form with a mode")?;
        if form.is_variadic {
            return Ok((form, vec![Syntax::list(operands.to_vec(), syntax.span)], Vec::new()));
        }
        if operands.len() != form.modes.len() {
            return Refusal::malformed(syntax.span, format!("`{}` has {} positions", form.name, form.modes.len()));
        }
        let (inputs, outputs) = by_mode(&form.modes, operands);
        Ok((form, inputs, outputs))
    }
}

/// A rule as it is written.
pub struct Inference {
    pub name: Option<Text>,
    pub premises: Vec<Syntax>,
    pub conclusion: Syntax,
    pub whole: Syntax,
}

impl Inference {
    fn parse(rule: &Syntax, is_relation: bool) -> Expanded<Inference> {
        let items = rule.expect_items()?;
        let is_line =
            |item: &Syntax| item.name().is_some_and(|name| name.len() >= 3 && name.chars().all(|sign| sign == '-'));
        let name_of =
            |item: &Syntax| item.string().or(item.name()).filter(|_| !item.is("...") && !is_relation).map(Text::from);
        let (name, premises, conclusion) =
            match (items.iter().position(is_line).map(|line| items.split_at(line)), items) {
                (Some((premises, [_, conclusion])), _) => (None, premises, conclusion),
                (Some((premises, [_, name, conclusion])), _) => (name_of(name), premises, conclusion),
                (None, [conclusion, premises @ .., name]) if name_of(name).is_some() => {
                    (name_of(name), premises, conclusion)
                }
                (None, [conclusion, premises @ ..]) => (None, premises, conclusion),
                _ => return Refusal::malformed(rule.span, "expected premises, a line and one conclusion"),
            };
        Ok(Inference { name, premises: premises.to_vec(), conclusion: conclusion.clone(), whole: rule.clone() })
    }

    /// Each premise with the number of ellipses after it.
    pub fn premises(&self) -> impl Iterator<Item = (&Syntax, usize)> {
        let premises = self.premises.iter().enumerate().filter(|(_, premise)| !premise.is("..."));
        premises.map(|(index, premise)| (premise, ellipses_after(&self.premises, index)))
    }
}

#[derive(Default)]
struct Definition {
    contract: Option<Vec<Syntax>>,
    invariant: Option<Syntax>,
    rules: Vec<Inference>,
    parent: Option<Syntax>,
    overrides: bool,
    is_relation: bool,
    is_variadic: bool,
}

pub fn define(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let (language, parent, parts) = match form.form().unwrap_or_default() {
        ("define-extended-judgment-form" | "define-overriding-judgment-form", [language, parent, parts @ ..]) => {
            (language, Some(parent.clone()), parts)
        }
        (_, [language, parts @ ..]) => (language, None, parts),
        _ => return Refusal::bad_syntax(form),
    };
    let ([mode, contract, invariant], rules) = split_options(parts, ["mode", "contract", "inv"])?;
    let rules: Vec<Inference> = rules.iter().map(|rule| Inference::parse(rule, false)).collect::<Expanded<_>>()?;
    let Some(name) = mode
        .or(contract)
        .or(rules.first().map(|rule| &rule.conclusion))
        .and_then(|named| named.items()?.first().cloned())
    else {
        return Refusal::bad_syntax(form);
    };
    let Some(language) = body.or_poison(&name, language_named(&body.scope.clone(), language))? else { return Ok(()) };
    let Some(mode) = mode else { return modeless::define(&name, language, parent, rules, body) };
    let modes = mode.operands().iter().map(|mode| match mode.name() {
        Some("I") => Ok(Mode::In),
        Some("O") => Ok(Mode::Out),
        _ => Refusal::malformed(mode.span, "expected `I` or `O`"),
    });
    let (contract, invariant) = (contract.map(|contract| contract.operands().to_vec()), invariant.cloned());
    let overrides = matches!(form.form(), Some(("define-overriding-judgment-form", _)));
    let definition = Definition { contract, invariant, rules, parent, overrides, ..Definition::default() };
    add(expander, &name, language, modes.collect::<Expanded<_>>()?, definition, body)
}

pub fn define_relation(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [language, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let (mut name, mut contract, mut clauses) = (None, None, parts);
    if let [written, sign, first, rest @ ..] = parts
        && (sign.is("⊂") || sign.is("⊆"))
    {
        (name, clauses) = (Some(written.clone()), rest);
        let contract = contract.insert(vec![first.clone()]);
        while let [times, next, rest @ ..] = clauses
            && (times.is("x") || times.is("×"))
        {
            contract.push(next.clone());
            clauses = rest;
        }
    }
    let rules: Vec<Inference> = clauses.iter().map(|rule| Inference::parse(rule, true)).collect::<Expanded<_>>()?;
    let first = rules.first().and_then(|rule| rule.conclusion.items());
    let Some(name) = name.or(first.and_then(|items| items.first().cloned())) else { return Refusal::bad_syntax(form) };
    let arity = contract.as_ref().map_or(first.map_or(0, |items| items.len() - 1), Vec::len);
    let is_fixed = |operands: &[Syntax]| operands.len() == arity && !operands.iter().any(|operand| operand.is("..."));
    let is_variadic = !rules.iter().all(|rule| is_fixed(rule.conclusion.operands()));
    let modes = vec![Mode::In; if is_variadic { 1 } else { arity }];
    let contract = contract.map(|sorts| if is_variadic { vec![Syntax::list(sorts, form.span)] } else { sorts });
    let Some(language) = body.or_poison(&name, language_named(&body.scope.clone(), language))? else { return Ok(()) };
    add(
        expander,
        &name,
        language,
        modes,
        Definition { contract, rules, is_relation: true, is_variadic, ..Definition::default() },
        body,
    )
}

fn add(
    expander: &mut Expander,
    name: &Syntax,
    language: Rc<Language>,
    modes: Vec<Mode>,
    definition: Definition,
    body: &mut Body,
) -> Expanded<()> {
    let (redex, at, text) = (redex_of(expander), At(name.span), name.expect_identifier()?.name.clone());
    let draft = &mut *redex.draft.borrow_mut();
    let positions = modes.iter().map(|&mode| (mode, at.any())).collect();
    let id = draft.add_judgment(
        Judgment { name: text.to_string(), positions, rules: Vec::new(), strict: true, span: name.span },
        Some(&language),
    );
    let predicate = (!modes.contains(&Mode::Out))
        .then(|| add_predicate(draft, id, &text, (!definition.is_variadic).then_some(modes.len()), at));
    let form = Rc::new(JudgmentForm {
        id,
        name: text,
        modes,
        is_variadic: definition.is_variadic,
        language,
        predicate,
        rules: RefCell::default(),
    });
    bind_object(body, name, form.clone())?;
    body.later(move |expander, scope| {
        let mut builder = Builder::new(expander, scope, Some(&form.language));
        let rules = rules(&mut builder, &form, &definition, at)?;
        form.rules.replace(rules.clone());
        builder.redex.draft.borrow_mut().model.judgments[id.index()].rules = rules;
        if let Some(contract) = &definition.contract {
            add_contract(&mut builder, &form, &Syntax::list(contract.clone(), at.0), definition.invariant.as_ref())?;
        }
        Ok(builder.definition(at.0))
    });
    Ok(())
}

/// `arity` is `None` if the judgment takes the list of the arguments.
fn add_predicate(draft: &mut Draft, judgment: JudgmentId, name: &str, arity: Option<usize>, at: At) -> FunctionId {
    let mut holds = at.catch_all(arity.unwrap_or(1), |inputs| inputs);
    if arity.is_some() {
        holds.inputs = vec![at.list_pattern(std::mem::take(&mut holds.inputs))];
    }
    let fails = Clause { outputs: vec![at.boolean(false)], ..holds.clone() };
    let inputs = std::mem::replace(&mut holds.outputs, vec![at.boolean(true)]);
    holds.conditions = vec![at.condition(ConditionKind::Judgment { judgment, inputs, outputs: Vec::new() })];
    draft.add_function(name, vec![holds, fails], None, at.0)
}

fn rules(builder: &mut Builder, form: &JudgmentForm, definition: &Definition, at: At) -> Expanded<Vec<InferenceRule>> {
    let outputs = form.modes.iter().filter(|&&mode| mode == Mode::Out).count();
    let (inputs, mut rules) = (form.modes.len() - outputs, Vec::new());
    match definition.parent.as_ref().map(|parent| described::<JudgmentForm>(&builder.scope, parent, "a judgment form"))
    {
        Some(Ok(parent)) if parent.modes != form.modes => {
            return Refusal::malformed(at.0, "the extended form has another mode");
        }
        Some(Ok(parent)) => {
            rules = parent.rules.borrow().clone();
            rules.retain(|old| {
                !definition.overrides || definition.rules.iter().all(|new| new.name.as_deref() != Some(&old.name))
            });
            for InferenceRule { clause, .. } in &mut rules {
                *clause = builder.redex.draft.borrow_mut().reinterpret(clause, &form.language, "");
                clause.conditions.iter_mut().for_each(|condition| match core_of(condition).0 {
                    ConditionKind::Judgment { judgment, .. } if *judgment == parent.id => *judgment = form.id,
                    _ => {}
                });
            }
        }
        Some(Err(refusal)) => {
            let clause = or_unsupported(builder, inputs, outputs, at.0, |_| Err(refusal))?;
            rules.push(InferenceRule { name: UNNAMED.to_owned(), clause });
        }
        None => {}
    }
    for rule in &definition.rules {
        let name = rule.name.as_ref().map_or_else(|| format!("{UNNAMED}{}", rules.len() + 1), Text::to_string);
        builder.note_case("inference", format!("{} [{name}]", form.name), rule.whole.span);
        let clause = or_unsupported(builder, inputs, outputs, rule.whole.span, |builder| {
            clause(builder, form, rule, definition.is_relation)
        })?;
        rules.push(InferenceRule { name, clause });
    }
    Ok(rules)
}

fn clause(builder: &mut Builder, form: &JudgmentForm, rule: &Inference, is_relation: bool) -> Expanded<Clause> {
    let (concluded, inputs, outputs) = JudgmentForm::of_use(&builder.scope, &rule.conclusion)?;
    if concluded.id != form.id {
        return Refusal::malformed(rule.conclusion.span, format!("expected a conclusion for `{}`", form.name));
    }
    let inputs = builder.patterns(&inputs, 0)?;
    rule.premises().try_for_each(|(premise, ellipses)| add_premise(builder, premise, ellipses, is_relation))?;
    let outputs = outputs.iter().map(|output| builder.template(output)).collect::<Expanded<_>>()?;
    Ok(builder.clause(inputs, outputs, rule.whole.span))
}

pub fn add_premise(builder: &mut Builder, premise: &Syntax, ellipses: usize, is_relation: bool) -> Expanded<()> {
    let is_judgment = |head: &Syntax| builder.scope.description::<JudgmentForm>(head).is_some();
    match premise.form() {
        Some(_) if premise.items().is_some_and(|items| is_judgment(&items[0])) => builder.premise(premise, ellipses),
        Some(("side-condition" | "side-condition/hidden", [term])) if !is_relation => builder.truth(term, ellipses),
        Some(("judgment-holds", [inner])) => builder.premise(inner, ellipses),
        _ if ellipses == 0 && builder.extra(premise)? => Ok(()),
        _ if is_relation => builder.truth(premise, ellipses),
        _ => builder.premise(premise, ellipses),
    }
}

/// The signature checks the sorts. What they leave open is checked by a last premise in each rule.
fn add_contract(
    builder: &mut Builder,
    form: &JudgmentForm,
    contract: &Syntax,
    invariant: Option<&Syntax>,
) -> Expanded<()> {
    let at = At(contract.span);
    builder.binds = Binds::Subscripted;
    let pattern = builder.sequence(contract.expect_items()?, contract)?;
    invariant.map(|invariant| builder.truth(invariant, 0)).transpose()?;
    let check = builder.clause(vec![pattern], vec![at.boolean(true)], contract.span);
    let (draft, mut is_open) = (&mut *builder.redex.draft.borrow_mut(), is_guarded(&check) || form.language.has_guards);
    match sort_of(&check.inputs[0]).kind {
        PatternKind::List(items)
            if items.len() == form.modes.len() && items.iter().all(|item| item.repeat.is_none()) =>
        {
            let sorts = items.into_iter().map(|item| item.pattern);
            draft.model.judgments[form.id.index()].positions = form.modes.iter().copied().zip(sorts).collect();
        }
        _ => is_open = true,
    }
    if is_open {
        let error =
            builder.redex.add_escape(complaint(format!("{}: judgment values do not match its contract:", form.name)));
        let check = draft.add_function(
            &form.name,
            vec![check, at.catch_all(1, |given| vec![at.host(error, given)])],
            None,
            at.0,
        );
        for rule in &mut draft.model.judgments[form.id.index()].rules {
            let positions = name_positions(&mut rule.clause, &form.modes);
            rule.clause.conditions.push(at.condition(ConditionKind::Holds(at.call(check, [at.list(positions)]))));
        }
    }
    Ok(())
}
