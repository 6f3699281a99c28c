//! `reduction-relation`, and the forms that make one relation from another.

use std::cell::RefCell;
use std::rc::Rc;

use hashbrown::HashMap;

use super::builder::{Binds, Builder};
use super::pattern::check_context;
use super::{language_named, or_unsupported, split_options};
use crate::model::build::{At, edit_patterns, edit_templates, shift_variables, sort_of, variables_in};
use crate::model::{Clause, ConditionKind, Pattern, PatternKind, Template, TemplateItem, TemplateKind, VariableId};
use crate::redex::draft::Language;
use crate::redex::racket::{
    Arguments, Expanded, Expander, Identifier, Node, Outcome, Refusal, Scope, Syntax, Text, Value,
};
use crate::redex::run::{Relation, Rule, Source};
use crate::redex::state::Redex;
use crate::stack::deeper;

/// A rule with a gap: one input, whose first variable stands for an inner rule's left-hand side, and one output, in
/// which the second stands for its right-hand side.
struct Wrapper(Clause);

const LEFT: VariableId = VariableId(0);
const RIGHT: VariableId = VariableId(1);

impl Wrapper {
    fn parse(builder: &mut Builder, [pattern, term, left, right]: [&Syntax; 4], whole: &Syntax) -> Expanded<Wrapper> {
        let at = At(whole.span);
        let [left_name, right_name] = [left.expect_identifier()?, right.expect_identifier()?];
        builder.declare(left_name, 0, at.any());
        at.declare(&mut builder.variables, 0);
        let pattern = builder.pattern(&naming(pattern, left))?;
        // The right-hand side is known only after the match, and a name in the pattern hides it.
        if builder.find(right_name).is_none() {
            builder.names.push((right_name.clone(), RIGHT));
        }
        let term = builder.template(term)?;
        let wrapper = Wrapper(builder.clause(vec![pattern], vec![term], whole.span));
        if !wrapper.has_plain_gap() {
            let what = format_args!(
                "a shortcut whose pattern lacks `{}`, or has it under `...` or `hide-hole`",
                left_name.name
            );
            return Refusal::unsupported(left.span, what);
        }
        Ok(wrapper)
    }

    /// Whether the inner pattern would bind its variables once, and before any condition needs them.
    fn has_plain_gap(&self) -> bool {
        let has_gap = |pattern: &Pattern| variables_in(pattern).contains(&LEFT);
        let mut is_repeated = false;
        self.0.inputs[0].visit(&mut |part| {
            if let PatternKind::List(items) = &part.kind {
                is_repeated |= items.iter().any(|item| item.repeat.is_some() && has_gap(&item.pattern));
            }
        });
        let is_hidden = self.0.conditions.iter().flat_map(|condition| condition.parts().0).any(has_gap);
        has_gap(&self.0.inputs[0]) && !is_repeated && !is_hidden
    }

    fn around(&self, inner: &Source) -> Source {
        let (mut outer, mut clause) = (self.0.clone(), inner.clause.clone());
        let offset = outer.variables.len() as u32;
        shift_variables(&mut clause, offset);
        edit_patterns(&mut outer, &mut |part| {
            if let PatternKind::Bind(LEFT, gap) = &mut part.kind {
                **gap = clause.inputs[0].clone();
            }
        });
        let mut uses_left = false;
        edit_templates(&mut outer, &mut |part| match part.kind {
            TemplateKind::Variable(RIGHT) => *part = clause.outputs[0].clone(),
            TemplateKind::Variable(LEFT) => uses_left = true,
            _ => {}
        });
        // The engine runs a rule at the hole only if it sees the inner pattern as it is.
        edit_patterns(&mut outer, &mut |part| match &part.kind {
            PatternKind::Bind(LEFT, gap) if !uses_left => *part = (**gap).clone(),
            _ => {}
        });
        outer.variables.extend(clause.variables);
        outer.conditions.splice(0..0, clause.conditions);
        outer.outputs.extend(clause.outputs.drain(1..));
        let whole = inner.whole.map(|whole| VariableId(whole.0 + offset));
        Source { name: inner.name.clone(), clause: Clause { span: clause.span, ..outer }, whole }
    }
}

/// The pattern with `(name gap any)` for each `gap`.
fn naming(pattern: &Syntax, gap: &Syntax) -> Syntax {
    let word = |text| Syntax::of_identifier(Identifier::plain(text), pattern.span);
    match pattern.items() {
        _ if matches!(pattern.form(), Some(("side-condition", [_, _]))) => {
            let parts = pattern.operands();
            Syntax::list(vec![word("side-condition"), naming(&parts[0], gap), parts[1].clone()], pattern.span)
        }
        Some(items) => Syntax::list(items.iter().map(|item| deeper(|| naming(item, gap))).collect(), pattern.span),
        None if pattern.identifier() == gap.identifier() => {
            Syntax::list(vec![word("name"), gap.clone(), word("_")], pattern.span)
        }
        None => pattern.clone(),
    }
}

/// What `fresh` must avoid in a rule: the whole term, and what `fresh` and `where` have bound so far.
struct Taken {
    whole: Option<VariableId>,
    names: Vec<TemplateItem>,
}

fn fresh(builder: &mut Builder, clause: &Syntax, taken: &mut Taken) -> Expanded<()> {
    let at = At(clause.span);
    let whole = *taken.whole.get_or_insert_with(|| at.declare(&mut builder.variables, 0));
    let avoided = at.list([at.variable(whole), at.template(TemplateKind::List(taken.names.clone()))]);
    let (name, depth, procedure, arguments): (_, _, _, Vec<Template>) = match clause.items() {
        None => (clause, 0, "variable-not-in", vec![at.symbol(&clause.expect_identifier()?.name)]),
        Some([name, like]) if name.name().is_some() => (name, 0, "variable-not-in", vec![builder.template(like)?]),
        Some([names, counted, like @ ..]) if matches!(names.items(), Some([_, ellipsis]) if ellipsis.is("...")) => {
            let name = &names.expect_items()?[0];
            match like {
                [like] => (name, 1, "variables-not-in", vec![builder.template(like)?]),
                _ => (
                    name,
                    1,
                    "%fresh-for-each",
                    vec![at.symbol(&name.expect_identifier()?.name), builder.template(counted)?],
                ),
            }
        }
        _ => return Refusal::malformed(clause.span, "expected a variable, or `((x ...) (y ...))`"),
    };
    let procedure = builder.expander.library_value(procedure, clause.span)?;
    let made = at.host(builder.add_escape(procedure), [avoided].into_iter().chain(arguments));
    let id = builder.declare(name.expect_identifier()?, depth, at.any());
    builder.conditions.push(at.condition(ConditionKind::Match(at.bind_nested(id, depth), made)));
    taken.names.push(TemplateItem { template: at.variable(id), ellipses: depth });
    Ok(())
}

fn rule(builder: &mut Builder, case: &Syntax) -> Expanded<Source> {
    let [left, right, extras @ ..] = case.operands() else {
        return Refusal::malformed(case.span, "expected an arrow, a pattern and a term");
    };
    let name = extras.iter().find_map(|extra| extra.string().or(extra.name())).map(Text::from);
    builder.note_case("rule", format!("[{}]", name.as_deref().unwrap_or("unnamed")), case.span);
    let mut taken = Taken { whole: None, names: Vec::new() };
    let clause = or_unsupported(builder, 1, 1, case.span, |builder| {
        let (left, mut computed) = (builder.pattern(left)?, None);
        for extra in extras.iter().filter(|extra| extra.items().is_some()) {
            let bound = builder.names.len();
            match extra.form() {
                Some(("fresh", clauses)) => clauses.iter().try_for_each(|clause| fresh(builder, clause, &mut taken))?,
                Some(("computed-name", [code])) => computed = Some(code),
                Some(("judgment-holds", _)) if builder.extra(extra)? => {}
                _ if builder.extra(extra)? => taken.names.extend(builder.names[bound..].iter().map(|&(_, id)| {
                    TemplateItem { template: At(extra.span).variable(id), ellipses: builder.depth(id) }
                })),
                _ => {
                    return Refusal::malformed(
                        extra.span,
                        "expected a name, `where`, `side-condition`, `fresh` or `judgment-holds`",
                    );
                }
            }
        }
        let mut outputs = vec![builder.template(right)?];
        outputs.extend(computed.map(|code| builder.escape(code)).transpose()?);
        Ok(builder.clause(vec![left], outputs, case.span))
    })?;
    Ok(Source { name, whole: taken.whole.filter(|whole| whole.index() < clause.variables.len()), clause })
}

/// The rules for `arrow`: those that shortcuts give it, and then its own.
fn rules_for(
    builder: &mut Builder,
    arrow: &str,
    cases: &[Syntax],
    shortcuts: &[Syntax],
    depth: usize,
) -> Expanded<Vec<Source>> {
    let mut rules = Vec::new();
    for shortcut in shortcuts {
        let (long, short) = shortcut.expect_pair()?;
        let (Some((old, [pattern, term])), Some((new, [left, right]))) = (long.form(), short.form()) else {
            return Refusal::malformed(shortcut.span, "expected `[(arrow pattern term) (new-arrow a b)]`");
        };
        if old == arrow && depth == shortcuts.len() {
            return Refusal::malformed(shortcut.span, "this shortcut is defined by itself");
        } else if old == arrow {
            let wrapper = Wrapper::parse(builder, [pattern, term, left, right], shortcut)?;
            rules.extend(
                rules_for(builder, new, cases, shortcuts, depth + 1)?.iter().rev().map(|inner| wrapper.around(inner)),
            );
        }
    }
    for case in cases.iter().filter(|case| case.form().is_some_and(|(head, _)| head == arrow)) {
        rules.push(rule(builder, case)?);
    }
    Ok(rules)
}

/// A relation without any inherited rules, whose escapes have no procedures yet.
fn parse(builder: &mut Builder, language: &Rc<Language>, parts: &[Syntax]) -> Expanded<Relation> {
    let ([domain, codomain, arrow], cases) = split_options(parts, ["domain", "codomain", "arrow"])?;
    let with = cases.iter().position(|case| case.is("with"));
    let (cases, shortcuts) = with.map_or((&cases[..], &[][..]), |with| (&cases[..with], &cases[with + 1..]));
    let arrow = arrow.and_then(Syntax::name).unwrap_or("-->");
    let is_defined = |head: &str| {
        head == arrow
            || shortcuts
                .iter()
                .any(|each| each.operands().iter().any(|new| new.form().is_some_and(|new| new.0 == head)))
    };
    if let Some(case) = cases.iter().find(|case| !case.form().is_some_and(|(head, _)| is_defined(head))) {
        return Refusal::malformed(
            case.span,
            format!("expected a rule that starts with `{arrow}`, or with a shortcut's arrow"),
        );
    }
    let mut contracts = [None, None];
    for (contract, written) in contracts.iter_mut().zip([domain, codomain]) {
        let Some(written) = written else { continue };
        builder.binds = Binds::Subscripted;
        let pattern = builder.pattern(written)?;
        let clause = builder.clause(vec![pattern], Vec::new(), written.span);
        *contract = Some(builder.redex.draft.borrow_mut().add_clause(clause, None));
    }
    builder.binds = Binds::Sorts;
    let sources = rules_for(builder, arrow, cases, shortcuts, 0)?;
    let rules = sources.into_iter().map(|source| (Rule::new(&builder.redex, source, language), Rc::from([]))).collect();
    Ok(Relation { rules, domain: contracts[0], codomain: contracts[1], language: language.clone() })
}

/// Code that evaluates `operands` and makes a relation. Its procedures are kept with it where they may see a local
/// variable, which another evaluation would bind anew.
fn relation_node(
    builder: Builder,
    operands: Vec<Node>,
    form: &Syntax,
    make: impl Fn(&Redex, Arguments) -> Outcome<Relation> + 'static,
) -> Node {
    let is_local = !builder.scope.is_module_level();
    builder.node(operands, form.span, move |redex, _, given, escapes| {
        redex.install(&escapes);
        let mut relation = make(redex, Arguments::new("reduction-relation", given))?;
        if is_local && !escapes.is_empty() {
            relation.rules.iter_mut().for_each(|(_, own)| *own = own.iter().chain(&*escapes).cloned().collect());
        }
        Ok(Value::object(relation))
    })
}

pub fn reduction_relation(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [language, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let language = language_named(scope, language)?;
    let mut builder = Builder::new(expander, scope, Some(&language));
    let relation = parse(&mut builder, &language, parts)?;
    Ok(relation_node(builder, Vec::new(), form, move |_, _| Ok(relation.clone())))
}

/// What a form has made from each of `Model::clauses`, so that evaluating it again adds nothing to the model.
struct Derived<T>(RefCell<HashMap<usize, T>>);

impl<T: Clone> Derived<T> {
    fn new() -> Derived<T> {
        Derived(RefCell::default())
    }

    fn get(&self, index: usize, make: impl FnOnce() -> T) -> T {
        self.0.borrow_mut().entry(index).or_insert_with(make).clone()
    }
}

fn reinterpreted(redex: &Redex, source: &Source, language: &Language) -> Source {
    Source { clause: redex.draft.borrow_mut().reinterpret(&source.clause, language, ""), ..source.clone() }
}

pub fn extend(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [base, language, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let (base, language) = (expander.expression(base, scope)?, language_named(scope, language)?);
    let mut builder = Builder::new(expander, scope, Some(&language));
    let (own, derived_rules) = (parse(&mut builder, &language, parts)?, Derived::new());
    Ok(relation_node(builder, vec![base], form, move |redex, given| {
        let base = given.object::<Relation>(0, "reduction-relation?")?;
        let mut rules = base.rules.clone();
        rules.retain(|(old, _)| {
            old.source.name.is_none() || own.rules.iter().all(|(new, _)| new.source.name != old.source.name)
        });
        for (rule, _) in &mut rules {
            *rule = derived_rules
                .get(rule.index, || Rule::new(redex, reinterpreted(redex, &rule.source, &language), &language));
        }
        rules.extend(own.rules.iter().cloned());
        Ok(Relation { rules, ..own.clone() })
    }))
}

pub fn context_closure(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [base, language, context] = form.operands() else { return Refusal::bad_syntax(form) };
    let (base, language, at) = (expander.expression(base, scope)?, language_named(scope, language)?, At(context.span));
    let mut builder = Builder::new(expander, scope, Some(&language));
    let [_, _, around] = [(); 3].map(|()| at.declare(&mut builder.variables, 0));
    let context = builder.pattern(context)?;
    check_context(&builder.redex.draft.borrow().model, &context)?;
    builder.variables[around.index()].sort = sort_of(&context);
    let left = PatternKind::Plug(
        Box::new(at.bind(around, without_own_name(context, &builder))),
        Box::new(at.bind_nested(LEFT, 0)),
    );
    let right = TemplateKind::Plug(Box::new(at.variable(around)), Box::new(at.variable(RIGHT)));
    let (wrapper, derived) =
        (Wrapper(builder.clause(vec![at.pattern(left)], vec![at.template(right)], at.0)), Derived::new());
    Ok(relation_node(builder, vec![base], form, move |redex, given| {
        let mut rules = given.object::<Relation>(0, "reduction-relation?")?.rules.clone();
        for (rule, _) in &mut rules {
            let wrapped = || wrapper.around(&reinterpreted(redex, &rule.source, &language));
            *rule = derived.get(rule.index, || Rule::new(redex, wrapped(), &language));
        }
        Ok(Relation { rules, domain: None, codomain: None, language: language.clone() })
    }))
}

/// A context that is only a nonterminal needs no second variable, which would keep the engine from refocusing.
fn without_own_name(context: Pattern, builder: &Builder) -> Pattern {
    match context.kind {
        PatternKind::Bind(_, sort)
            if builder.conditions.is_empty() && matches!(sort.kind, PatternKind::Nonterminal(_)) =>
        {
            *sort
        }
        _ => context,
    }
}
