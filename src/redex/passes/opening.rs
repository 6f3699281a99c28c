//! Redex renames a binding form's variables whenever a pattern takes it apart. This makes a clause do so, unless
//! nothing could tell: a rule such as β only substitutes for the binders, and stays as fast as in a rule file.

use crate::compile::occurrences;
use crate::model::build::{At, core_of, edit_template, parts_of, sort_of, variables_in};
use crate::model::{
    BindingForm, BuiltinSort, Clause, Condition, ConditionKind, Model, NonterminalId, Pattern, PatternItem,
    PatternKind, Replacement, Template, TemplateKind, Variable, VariableId,
};
use crate::redex::state::{OPEN, OPEN_ALL};
use crate::stack::deeper;
use crate::term::Atom;

pub fn open_binders(clause: &mut Clause, model: &Model, forms: &[BindingForm]) {
    let keeps_context = matches!(
        (clause.inputs.first().map(|input| &input.kind), clause.outputs.first().map(|output| &output.kind)),
        (Some(PatternKind::Plug(..)), Some(TemplateKind::Plug(..)))
    );
    let counts = occurrences(clause);
    let Clause { variables, inputs, conditions, outputs, .. } = clause;
    let mut opener = Opener { model, forms, counts, variables, outputs, conditions: Vec::new() };
    for input in inputs {
        match &mut input.kind {
            PatternKind::Plug(_, filling) if keeps_context => opener.open(filling, 0),
            _ => opener.open(input, 0),
        }
    }
    for mut condition in conditions.drain(..) {
        let (position, is_negated) = (opener.conditions.len(), is_negated(&condition));
        let (core, depth) = core_of(&mut condition);
        parts_of(core).0.iter_mut().filter(|_| !is_negated).for_each(|pattern| opener.open(pattern, depth));
        opener.conditions.insert(position, condition);
    }
    *conditions = opener.conditions;
}

fn is_negated(condition: &Condition) -> bool {
    match &condition.kind {
        ConditionKind::Each(inner) => is_negated(inner),
        kind => matches!(kind, ConditionKind::Not(_)),
    }
}

struct Opener<'a> {
    model: &'a Model,
    forms: &'a [BindingForm],
    /// How often each of the user's variables occurs.
    counts: Vec<usize>,
    variables: &'a mut Vec<Variable>,
    outputs: &'a mut Vec<Template>,
    conditions: Vec<Condition>,
}

impl Opener<'_> {
    /// Moves each part of the pattern that takes a binding form apart into a condition on the renamed term.
    fn open(&mut self, pattern: &mut Pattern, depth: usize) {
        if variables_in(pattern).iter().all(|id| self.counts.get(id.index()).is_none_or(|&count| count < 2)) {
            return;
        }
        let host = match &pattern.kind {
            PatternKind::List(items) => {
                let mut forms = self.forms.iter().filter(|form| may_be(self.model, items, form));
                forms.any(|form| !self.only_substitutes(pattern, form)).then_some(OPEN)
            }
            PatternKind::Plug(context, _) => self.passes_binder(context, &mut Vec::new()).then_some(OPEN_ALL),
            _ => None,
        };
        let Some(host) = host else { return self.open_parts(pattern, depth) };
        let at = At(pattern.span);
        let mut inner = std::mem::replace(pattern, sort_of(pattern));
        let renamed = at.host(host, [at.variable(at.name(pattern, self.variables, depth))]);
        let position = self.conditions.len();
        if host == OPEN {
            self.open_parts(&mut inner, depth);
        }
        self.conditions.insert(position, at.each(depth, ConditionKind::Match(inner, renamed)));
    }

    fn open_parts(&mut self, pattern: &mut Pattern, depth: usize) {
        deeper(|| match &mut pattern.kind {
            PatternKind::Bind(_, inner) | PatternKind::Plug(_, inner) => self.open(inner, depth),
            PatternKind::List(items) => {
                items
                    .iter_mut()
                    .for_each(|item| self.open(&mut item.pattern, depth + usize::from(item.repeat.is_some())));
            }
            _ => {}
        });
    }

    /// Whether the context's hole may be in the scope of a binder.
    fn passes_binder(&self, context: &Pattern, seen: &mut Vec<NonterminalId>) -> bool {
        match &context.kind {
            PatternKind::Nonterminal(id) if !seen.contains(id) => {
                seen.push(*id);
                self.model.nonterminals[id.index()]
                    .productions
                    .iter()
                    .any(|each| deeper(|| self.passes_binder(each, seen)))
            }
            PatternKind::List(items) => {
                let Some(index) =
                    items.iter().position(|item| item.repeat.is_none() && self.model.is_context(&item.pattern))
                else {
                    return false;
                };
                let is_scoped = |form: &BindingForm| {
                    let parts = form.pattern.parts();
                    let is_aligned = parts.len() == items.len() && items.iter().all(|item| item.repeat.is_none());
                    let bodies = variables_in(if is_aligned { parts[index] } else { &form.pattern });
                    form.scopes.iter().any(|scope| scope.bodies.iter().any(|body| bodies.contains(body)))
                };
                self.forms.iter().any(|form| may_be(self.model, items, form) && is_scoped(form))
                    || self.passes_binder(&items[index].pattern, seen)
            }
            _ => context.parts().into_iter().any(|part| self.passes_binder(part, seen)),
        }
    }

    /// Whether the binders and their scopes are used only to copy the form, and to substitute for all the binders of
    /// a scope. If so, substitutions that follow one another become simultaneous, as fresh names would make them.
    fn only_substitutes(&mut self, pattern: &Pattern, form: &BindingForm) -> bool {
        let mut own = vec![None; form.variables.len()];
        if !form.exports.is_empty()
            || form.scopes.iter().any(|scope| scope.is_sequential)
            || !align(&form.pattern, pattern, &mut own)
        {
            return false;
        }
        let binders_of = |body: VariableId| -> Vec<VariableId> {
            let scopes = form.scopes.iter().filter(|scope| scope.bodies.iter().any(|id| own[id.index()] == Some(body)));
            scopes.flat_map(|scope| &scope.binders).filter_map(|binder| own[binder.variable.index()]).collect()
        };
        let in_scopes = form
            .scopes
            .iter()
            .flat_map(|scope| scope.binders.iter().map(|binder| &binder.variable).chain(&scope.bodies));
        let watched: Vec<VariableId> = in_scopes.filter_map(|id| own[id.index()]).collect();
        let (mut outputs, mut harmless) = (self.outputs.clone(), variables_in(pattern));
        for output in &mut outputs {
            edit_template(output, &mut |part| join_substitutions(part, &binders_of));
            output.visit(&mut |part| match &part.kind {
                TemplateKind::Substitute(body, replacements) => {
                    let names: Vec<_> = replacements.iter().map(|each| variable_of(&each.names.template)).collect();
                    if let Some(body) = variable_of(body)
                        && names == binders_of(body).into_iter().map(Some).collect::<Vec<_>>()
                    {
                        harmless.extend(names.into_iter().flatten().chain([body]));
                    }
                }
                _ if is_copy(part, pattern) => harmless.extend(variables_in(pattern)),
                _ => {}
            });
        }
        let is_harmless =
            watched.iter().all(|id| harmless.iter().filter(|other| *other == id).count() == self.counts[id.index()]);
        if is_harmless {
            *self.outputs = outputs;
        }
        is_harmless
    }
}

fn variable_of(template: &Template) -> Option<VariableId> {
    if let TemplateKind::Variable(id) = template.kind { Some(id) } else { None }
}

/// Makes `e[x := a][y := b]` one substitution if `x` and `y` are binders of `e`, and puts it in the binders' order.
fn join_substitutions(template: &mut Template, binders_of: &impl Fn(VariableId) -> Vec<VariableId>) {
    let TemplateKind::Substitute(body, outer) = &template.kind else { return };
    let (body, mut all): (&Template, Vec<Replacement>) = match &body.kind {
        TemplateKind::Substitute(body, inner) => (body, [&outer[..], inner].concat()),
        _ => (body, outer.clone()),
    };
    let binders = variable_of(body).map(binders_of).unwrap_or_default();
    let position = |each: &Replacement| binders.iter().position(|&id| Some(id) == variable_of(&each.names.template));
    if all.iter().all(|each| position(each).is_some()) {
        all.sort_by_key(position);
        template.kind = TemplateKind::Substitute(Box::new(body.clone()), all);
    }
}

/// Finds the variable of `pattern` for each of the form's; `false` unless the two have one shape.
fn align(form: &Pattern, pattern: &Pattern, own: &mut [Option<VariableId>]) -> bool {
    match (&form.kind, &pattern.kind) {
        (PatternKind::List(parts), PatternKind::List(items)) => {
            parts.len() == items.len()
                && parts.iter().zip(items).all(|(part, item)| {
                    part.repeat.is_some() == item.repeat.is_some() && align(&part.pattern, &item.pattern, own)
                })
        }
        (PatternKind::Bind(id, _), PatternKind::Bind(variable, inner)) if inner.parts().is_empty() => {
            own[id.index()].replace(*variable).is_none()
        }
        (PatternKind::Atom(keyword), PatternKind::Atom(atom)) => keyword == atom,
        _ => false,
    }
}

fn is_copy(template: &Template, pattern: &Pattern) -> bool {
    match (&template.kind, &pattern.kind) {
        (TemplateKind::List(copies), PatternKind::List(items)) => {
            copies.len() == items.len()
                && copies.iter().zip(items).all(|(copy, item)| {
                    copy.ellipses == usize::from(item.repeat.is_some()) && is_copy(&copy.template, &item.pattern)
                })
        }
        (TemplateKind::Variable(copy), PatternKind::Bind(variable, _)) => copy == variable,
        (TemplateKind::Atom(copy), PatternKind::Atom(atom)) => copy == atom,
        _ => false,
    }
}

/// Whether a list that matches `items` may have the form, to judge by its length and its keywords.
fn may_be(model: &Model, items: &[PatternItem], form: &BindingForm) -> bool {
    let PatternKind::List(parts) = &form.pattern.kind else { return false };
    let single = |list: &[PatternItem]| list.iter().filter(|item| item.repeat.is_none()).count();
    let can_reach =
        |list: &[PatternItem], other: &[PatternItem]| single(list) < list.len() || single(other) <= list.len();
    let leading = parts.iter().take_while(|part| part.repeat.is_none());
    let has_keyword = |(index, part): (usize, &PatternItem)| {
        let PatternKind::Atom(keyword) = &part.pattern.kind else { return true };
        let first_repeat = items.iter().position(|item| item.repeat.is_some()).filter(|&first| first <= index);
        let candidates = first_repeat.map_or(items.get(index..=index).unwrap_or_default(), |first| &items[first..]);
        candidates.iter().any(|item| admits(model, &item.pattern, keyword, &mut Vec::new()))
    };
    can_reach(items, parts) && can_reach(parts, items) && leading.enumerate().all(has_keyword)
}

fn admits(model: &Model, pattern: &Pattern, keyword: &Atom, seen: &mut Vec<NonterminalId>) -> bool {
    match (&pattern.kind, keyword) {
        (PatternKind::Atom(atom), _) => atom == keyword,
        (PatternKind::Bind(_, inner) | PatternKind::Plug(_, inner), _) => admits(model, inner, keyword, seen),
        (PatternKind::Nonterminal(id), _) if !seen.contains(id) => {
            seen.push(*id);
            model.nonterminals[id.index()].productions.iter().any(|each| admits(model, each, keyword, seen))
        }
        (PatternKind::SymbolExcept(others), Atom::Symbol(text)) => !others.contains(text),
        (PatternKind::Matching { regex, .. }, Atom::Symbol(text)) => regex.is_match(text),
        (PatternKind::Builtin(sort), Atom::Symbol(_)) => matches!(sort, BuiltinSort::Any | BuiltinSort::Symbol),
        (kind, _) => matches!(kind, PatternKind::Builtin(_)),
    }
}
