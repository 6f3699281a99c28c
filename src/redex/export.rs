//! A Redex file as a rule set, for the commands that take one.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::draft::{Draft, Origin};
use super::forms::{JudgmentForm, Metafunction, UNNAMED};
use super::racket::{Binding, Runtime, Text};
use super::run::Relation;
use super::state::Owner;
use super::{Program, Refused, read_model};
use crate::compile::occurrences;
use crate::engine::{Host, HostMaker, Limits};
use crate::model::build::{At, many, once, sort_of};
use crate::model::{
    BuiltinSort, Clause, Mode, Model, Pattern, PatternKind, Reduction, Rule, RuleScope, TemplateItem, TemplateKind,
};
use crate::source::Span;
use crate::term::Atom;

/// A file, its text, and the state that running it left.
type Loaded = (PathBuf, Arc<str>, Rc<Owner>);

thread_local! {
    /// The interpreter's values cannot cross threads, so each thread that needs an escape runs the file for itself.
    static LOADED: RefCell<Vec<Loaded>> = RefCell::default();
}

/// Its reductions are the relations, and the judgment forms of one input and one output, that the file has names for.
pub fn load(path: &Path) -> Result<Model, Refused> {
    let (path, text) = (path.to_owned(), Arc::<str>::from(read_model(path)?));
    let (_, mut model) = run_quietly(&path, &text, &Limits::default())?;
    model.host = Some(Arc::new(HostMaker(Box::new(move |limits| {
        let known = LOADED
            .with_borrow(|loaded| loaded.iter().find(|each| Arc::ptr_eq(&each.1, &text)).map(|each| each.2.clone()));
        let owner = known.map_or_else(|| run_quietly(&path, &text, limits).map(|(owner, _)| owner), Ok);
        let owner = owner.map_err(|refused| refused.halt)?;
        owner.0.runtime.limits.replace(limits.clone());
        Ok(owner as Rc<dyn Host>)
    }))));
    Ok(model)
}

/// Runs the file without its tests and its output.
fn run_quietly(path: &Path, text: &Arc<str>, limits: &Limits) -> Result<(Rc<Owner>, Model), Refused> {
    let program = Program::expand(path, text, Runtime::new(Box::new(|_| {}), 0, limits.clone(), false))?;
    program.run().map_err(|halt| Refused { sources: program.sources.clone(), halt })?;
    let model = to_model(&program);
    let owner = Rc::new(program.owner);
    LOADED.with_borrow_mut(|loaded| {
        loaded.retain(|each| each.0 != path);
        loaded.push((path.to_owned(), text.clone(), owner.clone()));
    });
    Ok((owner, model))
}

fn to_model(program: &Program) -> Model {
    let (mut metafunctions, mut judgments, mut relations) = (Vec::new(), Vec::new(), Vec::new());
    for (name, binding) in program.module.names() {
        match &*binding {
            Binding::Global(global) => {
                relations.extend(global.value.borrow().downcast::<Relation>().map(|relation| (name, relation)))
            }
            Binding::Described(description, _) => {
                metafunctions
                    .extend(description.clone().downcast::<Metafunction>().ok().map(|each| (name.clone(), each)));
                judgments.extend(description.clone().downcast::<JudgmentForm>().ok().map(|each| (name, each)));
            }
            _ => {}
        }
    }
    let calls = (!metafunctions.is_empty()).then(|| add_calls(&mut program.redex.draft.borrow_mut(), &metafunctions));
    let mut model = program.redex.finish().model;
    if let Some((context, rules)) = calls {
        let rule = |(name, index): (String, usize)| Rule {
            name,
            scope: RuleScope::InContext,
            quiet: false,
            clause: model.clauses[index].clone(),
        };
        let rules = rules.into_iter().map(rule).collect();
        model.reductions.push(Reduction { rules, context: context.clone(), ..empty_reduction("term", context.span) });
    }
    for (name, form) in
        judgments.iter().filter(|(_, form)| matches!(form.modes[..], [Mode::In, Mode::Out] | [Mode::Out, Mode::In]))
    {
        let judgment = &model.judgments[form.id.index()];
        let from = judgment.sorts(Mode::In).next().cloned().unwrap_or(At(judgment.span).any());
        model.reductions.push(Reduction { from, by: Some(form.id), ..empty_reduction(name, judgment.span) });
    }
    for (name, relation) in &relations {
        model.reductions.push(reduction(&model, name, relation));
    }
    model
}

/// Redex does not tell values from stuck terms.
fn empty_reduction(name: &str, span: Span) -> Reduction {
    let (at, (rules, read, show, finished, stuck)) = (At(span), Default::default());
    let context = at.pattern(PatternKind::Hole);
    Reduction {
        name: name.to_owned(),
        from: at.any(),
        to: at.any(),
        context,
        rules,
        by: None,
        read,
        show,
        finished,
        stuck,
        span,
    }
}

fn reduction(model: &Model, name: &str, relation: &Relation) -> Reduction {
    let first = relation.rules.first().map(|(rule, _)| rule.source.clause.span);
    let mut reduction =
        empty_reduction(name, first.unwrap_or(model.nonterminals[relation.language.unmentioned.index()].span));
    reduction.from = relation.domain.map_or(reduction.from, |domain| sort_of(&model.clauses[domain].inputs[0]));
    let mut rules: Vec<_> = relation.rules.iter().map(|(rule, _)| rule).collect();
    rules.sort_by_key(|rule| rule.source.clause.span);
    for (number, rule) in (1..).zip(rules) {
        let name = rule.source.name.as_ref().map_or_else(|| format!("{UNNAMED}{number}"), Text::to_string);
        let mut clause = model.clauses[rule.index].clone();
        clause.outputs.truncate(1);
        let scope = if contract(&mut clause, &mut reduction.context).is_some() {
            RuleScope::InContext
        } else {
            RuleScope::WholeTerm
        };
        reduction.rules.push(Rule { name, scope, quiet: false, clause });
    }
    reduction
}

/// Makes `E[l] --> E[r]` into `l ~> r`, if `E` is the reduction's context or that is still `hole`.
fn contract(clause: &mut Clause, context: &mut Pattern) -> Option<()> {
    let (PatternKind::Plug(around, left), TemplateKind::Plug(again, right)) =
        (&clause.inputs[0].kind, &clause.outputs[0].kind)
    else {
        return None;
    };
    let (PatternKind::Bind(variable, sort), TemplateKind::Variable(used)) = (&around.kind, &again.kind) else {
        return None;
    };
    let is_context = match (&sort.kind, &context.kind) {
        (PatternKind::Nonterminal(id), PatternKind::Nonterminal(chosen)) => id == chosen,
        (kind, _) => matches!(kind, PatternKind::Nonterminal(_)),
    };
    (is_context && variable == used && occurrences(clause)[variable.index()] == 2).then_some(())?;
    (*context, clause.inputs[0], clause.outputs[0]) = ((**sort).clone(), (**left).clone(), (**right).clone());
    Some(())
}

/// A context and named clauses that make the calls in a term as `term` does, innermost and leftmost first.
fn add_calls(draft: &mut Draft, metafunctions: &[(Text, Rc<Metafunction>)]) -> (Pattern, Vec<(String, usize)>) {
    let at = At(draft.model.functions[metafunctions[0].1.id.index()].span);
    let [done, context] =
        ["datum", "call-context"].map(|name| draft.add_nonterminal(Origin::Named, name, Vec::new(), at.0));
    let names = metafunctions.iter().map(|(name, _)| name.to_string()).collect();
    let atoms = [BuiltinSort::Number, BuiltinSort::String, BuiltinSort::Boolean].map(PatternKind::Builtin);
    let others = [PatternKind::SymbolExcept(names), PatternKind::List(vec![many(at.nonterminal(done))])];
    draft.model.nonterminals[done.index()].productions =
        atoms.into_iter().chain(others).map(|kind| at.pattern(kind)).collect();
    let inside = [many(at.nonterminal(done)), once(at.nonterminal(context)), many(at.any())];
    let call = [&[once(at.pattern(PatternKind::Builtin(BuiltinSort::Symbol)))], &inside[..]].concat();
    let contexts = &mut draft.model.nonterminals[context.index()];
    contexts.productions = [PatternKind::Hole, PatternKind::List(inside.to_vec()), PatternKind::List(call)]
        .map(|kind| at.pattern(kind))
        .into();
    contexts.is_context = true;

    let finished = super::passes::finish(draft);
    let rules = metafunctions.iter().map(|(name, metafunction)| {
        let id = metafunction.id;
        let (at, function) = (At(draft.model.functions[id.index()].span), &finished.model.functions[id.index()]);
        let (mut clause, ellipses) = (at.catch_all(0, |_| Vec::new()), usize::from(!finished.spread[id.index()]));
        let (mut items, mut arguments) =
            (vec![once(at.pattern(PatternKind::Atom(Atom::Symbol(name.to_string()))))], Vec::new());
        for _ in &function.parameters {
            let variable = at.declare(&mut clause.variables, ellipses);
            items.push([once, many][ellipses](at.bind(variable, at.nonterminal(done))));
            arguments.push(TemplateItem { template: at.variable(variable), ellipses });
        }
        clause.inputs = vec![at.pattern(PatternKind::List(items))];
        clause.outputs = vec![at.call(id, [at.template(TemplateKind::List(arguments))])];
        (name.to_string(), draft.add_clause(clause, None))
    });
    (at.nonterminal(context), rules.collect())
}
