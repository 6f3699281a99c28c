//! Gives a function a parameter for each argument, where its clauses and its calls agree on how many there are.
//! The engine then makes no list for a call.

use crate::model::build::{At, edit_templates};
use crate::model::{Callee, Clause, Function, Model, Pattern, PatternKind, TemplateItem, TemplateKind};

fn fixed_items(list: &Pattern) -> Option<Vec<Pattern>> {
    let PatternKind::List(items) = &list.kind else { return None };
    items.iter().map(|item| item.repeat.is_none().then(|| item.pattern.clone())).collect()
}

fn arity(function: &Function) -> Option<usize> {
    let declared = function.parameters.iter().filter(|list| matches!(list.kind, PatternKind::List(_)));
    let mut counts = declared
        .chain(function.clauses.iter().map(|clause| &clause.inputs[0]))
        .map(|list| Some(fixed_items(list)?.len()));
    let first = counts.next()??;
    counts.all(|count| count == Some(first)).then_some(first)
}

fn fixed_arguments(list: &TemplateItem) -> Option<&Vec<TemplateItem>> {
    let TemplateKind::List(items) = &list.template.kind else { return None };
    items
        .iter()
        .all(|item| item.ellipses == 0 && !matches!(item.template.kind, TemplateKind::Splice(_)))
        .then_some(items)
}

fn edit_calls(model: &mut Model, mut edit: impl FnMut(usize, &mut Vec<TemplateItem>)) {
    let functions = model.functions.iter_mut().flat_map(|function| &mut function.clauses);
    let judgments = model.judgments.iter_mut().flat_map(|judgment| &mut judgment.rules).map(|rule| &mut rule.clause);
    let guards = model.nonterminals.iter_mut().flat_map(|nonterminal| &mut nonterminal.guards);
    functions.chain(judgments).chain(guards).chain(&mut model.clauses).for_each(|clause: &mut Clause| {
        edit_templates(clause, &mut |part| {
            if let TemplateKind::Call(Callee::Function(id), arguments) = &mut part.kind {
                edit(id.index(), arguments);
            }
        });
    });
}

/// Says for each function whether it was changed.
pub fn spread_arguments(model: &mut Model) -> Vec<bool> {
    let mut arities: Vec<Option<usize>> = model.functions.iter().map(arity).collect();
    edit_calls(model, |id, arguments| {
        if fixed_arguments(&arguments[0]).map(Vec::len) != arities[id] {
            arities[id] = None;
        }
    });
    edit_calls(model, |id, arguments| {
        if let Some(items) = arities[id].and(fixed_arguments(&arguments[0])) {
            *arguments = items.clone();
        }
    });
    for (function, arity) in model.functions.iter_mut().zip(&arities) {
        if let &Some(arity) = arity {
            function.parameters =
                fixed_items(&function.parameters[0]).unwrap_or_else(|| vec![At(function.span).any(); arity]);
            function
                .clauses
                .iter_mut()
                .for_each(|clause| clause.inputs = fixed_items(&clause.inputs[0]).unwrap_or_default());
        }
    }
    arities.iter().map(Option::is_some).collect()
}
