//! Changes within one clause that leave it well formed.

use super::overlap::widens;
use super::patterns::{Loosening, is_nonterminal, loosenings};
use crate::model::{
    Builtin, Callee, Clause, Condition, ConditionKind, Model, NonterminalId, Pattern, PatternKind, Template,
    TemplateKind, VariableId,
};
use crate::source::Span;
use crate::term::number::Operation;

/// The metavariables in these patterns and templates, with repeats.
fn variables<'a>(
    patterns: impl IntoIterator<Item = &'a Pattern>,
    templates: impl IntoIterator<Item = &'a Template>,
) -> Vec<VariableId> {
    let mut found = Vec::new();
    for pattern in patterns {
        pattern.visit(&mut |part| match &part.kind {
            PatternKind::Bind(variable, _) => found.push(*variable),
            PatternKind::List(items) => found.extend(items.iter().filter_map(|item| item.repeat?.length)),
            _ => {}
        });
    }
    for template in templates {
        template.visit(&mut |part| {
            if let TemplateKind::Variable(variable) = part.kind {
                found.push(variable);
            }
        });
    }
    found
}

fn mentioned(conditions: &[Condition]) -> Vec<VariableId> {
    let of_one = |condition: &Condition| {
        let (patterns, templates) = condition.parts();
        let mut found = variables(patterns, templates);
        if let ConditionKind::Fresh { variable, .. } = condition.core().kind {
            found.push(variable);
        }
        found
    };
    conditions.iter().flat_map(of_one).collect()
}

/// The clause without each condition that binds nothing that is needed later.
pub fn without_a_condition(clause: &Clause) -> Vec<(Span, Clause)> {
    let mut found = Vec::new();
    for (index, condition) in clause.conditions.iter().enumerate() {
        let earlier = [variables(&clause.inputs, []), mentioned(&clause.conditions[..index])].concat();
        let later = [variables([], &clause.outputs), mentioned(&clause.conditions[index + 1..])].concat();
        if mentioned(std::slice::from_ref(condition)).iter().all(|used| earlier.contains(used) || !later.contains(used))
        {
            let mut less = clause.clone();
            less.conditions.remove(index);
            found.push((condition.span, less));
        }
    }
    found
}

fn is_negated(condition: &Condition) -> bool {
    match &condition.kind {
        ConditionKind::Each(inner) => is_negated(inner),
        other => matches!(other, ConditionKind::Not(_)),
    }
}

/// For each metavariable and the next of the same sort and depth, the clause with the two exchanged in its outputs.
pub fn with_variables_swapped(clause: &Clause) -> Vec<([&str; 2], Clause)> {
    let positive = clause.conditions.iter().filter(|condition| !is_negated(condition));
    let mut bound = variables(clause.inputs.iter().chain(positive.flat_map(|condition| condition.parts().0)), []);
    bound.sort();
    bound.dedup();
    let variable = |id: VariableId| &clause.variables[id.index()];
    let alike = |a: VariableId, b: VariableId| match (&variable(a).sort.kind, &variable(b).sort.kind) {
        _ if variable(a).depth != variable(b).depth => false,
        (PatternKind::Nonterminal(a), PatternKind::Nonterminal(b)) => a == b,
        (PatternKind::Builtin(a), PatternKind::Builtin(b)) => a == b,
        _ => false,
    };
    let mut found = Vec::new();
    for (index, &first) in bound.iter().enumerate() {
        let Some(&second) = bound[index + 1..].iter().find(|&&other| alike(first, other)) else { continue };
        let mut swapped = clause.clone();
        swapped.outputs.iter_mut().for_each(|output| swap(output, first, second));
        if !agree(clause, &swapped) {
            found.push(([variable(first).name.as_str(), &variable(second).name], swapped));
        }
    }
    found
}

fn swap(template: &mut Template, first: VariableId, second: VariableId) {
    let parts: Vec<&mut Template> = match &mut template.kind {
        TemplateKind::Variable(id) if *id == first => return *id = second,
        TemplateKind::Variable(id) if *id == second => return *id = first,
        TemplateKind::Atom(_) | TemplateKind::Hole | TemplateKind::Variable(_) => Vec::new(),
        TemplateKind::List(items)
        | TemplateKind::Map(items)
        | TemplateKind::Set(items)
        | TemplateKind::Host(_, items)
        | TemplateKind::Call(_, items) => items.iter_mut().map(|item| &mut item.template).collect(),
        TemplateKind::Plug(context, filling) => vec![context, filling],
        TemplateKind::Splice(list) => vec![list],
        TemplateKind::Substitute(body, replacements) => {
            let sides = replacements.iter_mut().flat_map(|each| [&mut each.names.template, &mut each.values.template]);
            std::iter::once(&mut **body).chain(sides).collect()
        }
    };
    parts.into_iter().for_each(|part| swap(part, first, second));
}

/// Whether the outputs are written alike, but for the order of arguments where that does not matter.
pub fn agree(left: &Clause, right: &Clause) -> bool {
    let outlines = |clause: &Clause| clause.outputs.iter().map(|output| outline(clause, output)).collect::<Vec<_>>();
    outlines(left) == outlines(right)
}

fn outline(clause: &Clause, template: &Template) -> String {
    use Operation::{Add, Gcd, Lcm, Max, Min, Mul, NumberEqual};
    let mut parts: Vec<String> = template.parts().into_iter().map(|part| outline(clause, part)).collect();
    let head = match &template.kind {
        TemplateKind::Atom(atom) => format!("{atom:?}"),
        TemplateKind::Variable(id) => clause.variables[id.index()].name.clone(),
        TemplateKind::Call(callee, _) => format!("{callee:?}"),
        other => format!("{:?}", std::mem::discriminant(other)),
    };
    if let TemplateKind::Set(_)
    | TemplateKind::Call(
        Callee::Builtin(
            Builtin::Equal | Builtin::Distinct | Builtin::Number(Add | Mul | Gcd | Lcm | Min | Max | NumberEqual),
        ),
        _,
    ) = template.kind
    {
        parts.sort();
    }
    format!("{head}({})", parts.join(" "))
}

/// The clause with each metavariable of its inputs loosened, unless something else holds it to its sort.
pub fn loosened(model: &Model, clause: &Clause, signature: &[Pattern]) -> Vec<(Loosening, Clause)> {
    let mut occurrences = Vec::new();
    clause.visit_patterns(&mut |pattern| {
        if let PatternKind::Bind(variable, _) = pattern.kind {
            occurrences.push(variable);
        }
    });
    let mut found = Vec::new();
    for (index, input) in clause.inputs.iter().enumerate() {
        for looser in loosenings(model, input) {
            let is_held = looser.variable.is_some_and(|variable| {
                occurrences.iter().filter(|&&other| other == variable).count() > 1
                    || is_checked_by_a_call(model, clause, variable, looser.from)
            });
            let is_widened = widens(model, signature.get(index), &looser);
            if !is_held && is_widened {
                let mut changed = clause.clone();
                changed.inputs[index] = looser.pattern.clone();
                found.push((looser, changed));
            }
        }
    }
    found
}

/// Whether the variable is passed to arithmetic, or as a key or a parameter of its own sort, where anything else is undefined.
fn is_checked_by_a_call(model: &Model, clause: &Clause, variable: VariableId, sort: NonterminalId) -> bool {
    let mut is_checked = false;
    let templates = clause.conditions.iter().flat_map(|condition| condition.parts().1).chain(&clause.outputs);
    templates.for_each(|template| {
        template.visit(&mut |part| {
            let TemplateKind::Call(callee, arguments) = &part.kind else { return };
            for (index, argument) in arguments.iter().enumerate() {
                is_checked |= matches!(argument.template.kind, TemplateKind::Variable(id) if id == variable)
                    && match callee {
                        Callee::Builtin(Builtin::Get) => {
                            index == 1 && has_keys(model, clause, &arguments[0].template, sort)
                        }
                        Callee::Builtin(builtin) => matches!(builtin, Builtin::Number(_)),
                        Callee::Function(id) => is_nonterminal(&model.functions[id.index()].parameters[index], sort),
                    };
            }
        });
    });
    is_checked
}

/// Whether the template is a metavariable for maps whose keys are of this sort.
fn has_keys(model: &Model, clause: &Clause, map: &Template, keys: NonterminalId) -> bool {
    let TemplateKind::Variable(variable) = map.kind else { return false };
    let PatternKind::Nonterminal(id) = clause.variables[variable.index()].sort.kind else { return false };
    model.nonterminals[id.index()].productions.iter().all(|production| match &production.kind {
        PatternKind::Map(entries) => entries.iter().all(|entry| is_nonterminal(entry.pattern.parts()[0], keys)),
        _ => false,
    })
}
