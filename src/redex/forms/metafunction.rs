//! `define-metafunction` and its extensions.

use std::cell::RefCell;
use std::rc::Rc;

use super::builder::{Binds, Builder};
use super::language::is_guarded;
use super::{bind_object, described, language_named, or_unsupported, redex_of, term};
use crate::model::build::{At, edit_templates, sort_of};
use crate::model::{Callee, Clause, FunctionId, Pattern, TemplateKind};
use crate::redex::racket::{Body, Expanded, Expander, Node, Object, Refusal, Scope, Syntax};
use crate::redex::state::complaint;

pub struct Metafunction {
    pub id: FunctionId,
    /// Its own clauses, then the inherited ones.
    pub clauses: RefCell<Vec<Clause>>,
    /// Fits the lists of arguments that the contract's patterns allow.
    domain: RefCell<Option<Clause>>,
}

impl Object for Metafunction {
    fn kind(&self) -> &'static str {
        "metafunction"
    }
}

#[derive(Default)]
struct Contract {
    domain: Vec<Syntax>,
    ranges: Vec<Syntax>,
    before: Option<Syntax>,
    after: Option<Syntax>,
}

/// The contract that `parts` start with, after its name and colon, and the clauses that follow it.
fn split_contract<'s>(parts: &'s [Syntax], form: &Syntax) -> Expanded<(Contract, &'s [Syntax])> {
    let Some(arrow) = parts.iter().position(|part| part.is("->")).filter(|arrow| arrow + 1 < parts.len()) else {
        return Refusal::malformed(form.span, "expected `->` and a range in the contract");
    };
    let (domain, ranges) = (parts[..arrow].to_vec(), vec![parts[arrow + 1].clone()]);
    let (mut contract, mut rest) = (Contract { domain, ranges, ..Contract::default() }, &parts[arrow + 2..]);
    while let [word, operand, more @ ..] = rest {
        match (word.name(), word.keyword()) {
            (Some("or" | "∨" | "∪"), _) => contract.ranges.push(operand.clone()),
            (_, Some("pre")) => contract.before = Some(operand.clone()),
            (_, Some("post")) => contract.after = Some(operand.clone()),
            _ => break,
        }
        rest = more;
    }
    Ok((contract, rest))
}

pub fn define(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    define_with(expander, form, None, form.operands(), body)
}

pub fn define_extension(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [parent, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    define_with(expander, form, Some(parent.clone()), parts, body)
}

fn define_with(
    expander: &mut Expander,
    form: &Syntax,
    parent: Option<Syntax>,
    parts: &[Syntax],
    body: &mut Body,
) -> Expanded<()> {
    let (language, name, contract, cases) = match parts {
        [language, name, colon, rest @ ..] if colon.is(":") => {
            let (contract, cases) = split_contract(rest, form)?;
            (language, Some(name), Some(contract), cases)
        }
        [language, cases @ ..] => {
            (language, cases.first().and_then(|case| case.items()?.first()?.items()?.first()), None, cases)
        }
        _ => return Refusal::bad_syntax(form),
    };
    let Some(name) = name else { return Refusal::bad_syntax(form) };
    let Some(language) = body.or_poison(name, language_named(&body.scope.clone(), language))? else { return Ok(()) };
    let text = name.expect_identifier()?.name.clone();
    let id = redex_of(expander).draft.borrow_mut().add_function(&text, Vec::new(), Some(&language), name.span);
    let metafunction = Rc::new(Metafunction { id, clauses: RefCell::default(), domain: RefCell::default() });
    bind_object(body, name, metafunction.clone())?;

    let (cases, form) = (cases.to_vec(), form.clone());
    body.later(move |expander, scope| {
        let (mut builder, mut clauses) = (Builder::new(expander, scope, Some(&language)), Vec::new());
        for (number, case) in (1..).zip(&cases) {
            builder.note_case("clause", format!("{text} #{number}"), case.span);
            let Some([call, rest @ ..]) = case.items().filter(|items| items.len() > 1) else {
                return Refusal::bad_syntax(&form);
            };
            if call.form().is_none_or(|(head, _)| head != &*text) {
                return Refusal::malformed(call.span, format!("expected a clause for `{text}`"));
            }
            // The result of a clause may be the symbol `or`.
            let mut starts = vec![0];
            (1..rest.len()).for_each(|index| {
                starts.extend((rest[index].is("or") && starts.last() != Some(&index)).then_some(index + 1))
            });
            for (number, &start) in starts.iter().enumerate() {
                let branch = &rest[start..starts.get(number + 1).map_or(rest.len(), |next| next - 1)];
                clauses.push(or_unsupported(&mut builder, 1, 1, case.span, |builder| {
                    clause(builder, call, branch, case)
                })?);
            }
        }
        match parent.as_ref().map(|parent| described::<Metafunction>(scope, parent, "a metafunction")) {
            Some(Ok(parent)) => clauses.extend(inherited(&builder, &parent, id)),
            Some(Err(refusal)) => clauses.push(or_unsupported(&mut builder, 1, 1, form.span, |_| Err(refusal))?),
            None => {}
        }
        metafunction.clauses.replace(clauses.clone());
        builder.redex.draft.borrow_mut().model.functions[id.index()].clauses = clauses;
        if let Some(contract) = &contract {
            add_contract(&mut builder, &metafunction, &text, contract, &form)?;
        }
        Ok(builder.definition(form.span))
    });
    Ok(())
}

fn clause(builder: &mut Builder, call: &Syntax, branch: &[Syntax], case: &Syntax) -> Expanded<Clause> {
    let [result, extras @ ..] = branch else { return Refusal::malformed(case.span, "expected a term after `or`") };
    let arguments = builder.sequence(call.operands(), call)?;
    for extra in extras {
        if !matches!(extra.form(), Some(("clause-name", _))) && !builder.extra(extra)? {
            return Refusal::malformed(extra.span, "expected `where`, `side-condition` or `judgment-holds`");
        }
    }
    let result = builder.template(result)?;
    Ok(builder.clause(vec![arguments], vec![result], case.span))
}

/// The parent's clauses in the builder's language, which call `child` where they called the parent.
fn inherited(builder: &Builder, parent: &Metafunction, child: FunctionId) -> Vec<Clause> {
    let (draft, mut clauses) = (&mut *builder.redex.draft.borrow_mut(), parent.clauses.borrow().clone());
    for (clause, language) in clauses.iter_mut().zip(builder.language.iter().cycle()) {
        *clause = draft.reinterpret(clause, language, "");
        edit_templates(clause, &mut |part| match &mut part.kind {
            TemplateKind::Call(Callee::Function(id), _) if *id == parent.id => *id = child,
            TemplateKind::Host(id, _) => *id = builder.redex.redirected(*id, parent.id, child),
            _ => {}
        });
    }
    clauses
}

/// A clause that fits `(arguments result)`, or only the arguments if there is no range, and gives the last of them.
fn contract_clause(
    builder: &mut Builder,
    contract: &Contract,
    range: Option<&Syntax>,
    form: &Syntax,
) -> Expanded<(Clause, Pattern, bool)> {
    let at = At(form.span);
    let arguments = builder.sequence(&contract.domain, form)?;
    let mut parts = vec![arguments];
    parts.extend(range.map(|range| builder.pattern(range)).transpose()?);
    if let Some(test) = if range.is_some() { &contract.after } else { &contract.before } {
        builder.truth(test, 0)?;
    }
    let mut clause = builder.clause(parts, Vec::new(), form.span);
    let (is_guarded, last) = (is_guarded(&clause), clause.inputs.len() - 1);
    let sort = sort_of(&clause.inputs[last]);
    clause.outputs = vec![at.variable(at.name(&mut clause.inputs[last], &mut clause.variables, 0))];
    if range.is_some() {
        clause.inputs = vec![at.list_pattern(std::mem::take(&mut clause.inputs))];
    }
    Ok((clause, sort, is_guarded))
}

/// The signature checks the sorts. What they leave open is checked by functions around the metafunction's own.
fn add_contract(
    builder: &mut Builder,
    metafunction: &Metafunction,
    name: &str,
    contract: &Contract,
    form: &Syntax,
) -> Expanded<()> {
    let (at, id) = (At(form.span), metafunction.id);
    builder.binds = Binds::Subscripted;
    let (domain, parameter, mut is_guarded) = contract_clause(builder, contract, None, form)?;
    let (mut ranges, mut results) = (Vec::new(), Vec::new());
    for range in &contract.ranges {
        let (clause, sort, is_range_guarded) = contract_clause(builder, contract, Some(range), form)?;
        is_guarded |= is_range_guarded;
        ranges.push(clause);
        results.push(sort);
    }
    let patterns_only = Contract { domain: contract.domain.clone(), ..Contract::default() };
    metafunction.domain.replace(Some(contract_clause(builder, &patterns_only, None, form)?.0));
    let draft = &mut *builder.redex.draft.borrow_mut();
    let result = if results.len() == 1 { results.remove(0) } else { draft.either(results, form.span) };
    let function = &mut draft.model.functions[id.index()];
    (function.parameters, function.result) = (vec![parameter], result);
    if is_guarded || builder.language.as_ref().is_some_and(|language| language.has_guards) {
        let own = std::mem::take(&mut function.clauses);
        let own = draft.add_function(name, own, builder.language.as_ref(), form.span);
        let [check_domain, check_range] = [(vec![domain], "not in my domain:"), (ranges, "codomain test failed for")]
            .map(|(mut clauses, fault)| {
                let error = builder.redex.add_escape(complaint(format!("{name}: {fault}")));
                clauses.push(at.catch_all(1, |given| vec![at.host(error, given)]));
                draft.add_function(name, clauses, None, form.span)
            });
        draft.model.functions[id.index()].clauses = vec![at.catch_all(1, |given| {
            let result = at.call(own, [at.call(check_domain, given.clone())]);
            vec![at.call(check_range, [at.list([given[0].clone(), result])])]
        })];
    }
    Ok(())
}

pub fn in_domain(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [call] = form.operands() else { return Refusal::bad_syntax(form) };
    let Some([name, arguments @ ..]) = call.items() else { return Refusal::bad_syntax(form) };
    let metafunction = described::<Metafunction>(scope, name, "a metafunction")?;
    let (arguments, indices) = (term::list(expander, arguments, call, scope)?, std::cell::OnceCell::new());
    Ok(Builder::new(expander, scope, None).node(vec![arguments], form.span, move |redex, racket, given, _| {
        // Without a contract, the domain is what the clauses' left sides match.
        let indices = indices.get_or_init(|| {
            let left_side = |clause: &Clause| Clause { conditions: Vec::new(), outputs: Vec::new(), ..clause.clone() };
            let domain = metafunction.domain.borrow().clone();
            let clauses =
                domain.map_or_else(|| metafunction.clauses.borrow().iter().map(left_side).collect(), |one| vec![one]);
            clauses.into_iter().map(|clause| redex.draft.borrow_mut().add_clause(clause, None)).collect::<Vec<_>>()
        });
        redex.with_machine(racket, |machine| {
            let arguments = redex.to_term(&mut machine.store, &given[0])?;
            indices
                .iter()
                .try_fold(false, |found, &index| Ok(found || redex.fits(machine, index, &[arguments])?))
                .map(Into::into)
        })
    }))
}
