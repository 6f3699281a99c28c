//! Holds binding forms to what [`BindingForm`] promises.

use hashbrown::{HashMap, HashSet};

use crate::model::{BindingForm, Pattern, PatternKind, VariableId};
use crate::source::{Diagnostic, Span};

pub fn binding_pattern(pattern: &Pattern) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut error = |span, message, help| errors.push(Diagnostic::at(span, message).with_help(help));
    if !matches!(pattern.kind, PatternKind::List(_)) {
        error(pattern.span, "a binding form must be a list", "write the whole form: `(λ x e) binds x in e`");
        return errors;
    }
    let (mut seen, mut pending) = (HashSet::new(), vec![pattern]);
    while let Some(part) = pending.pop() {
        match &part.kind {
            PatternKind::Atom(_) => {}
            PatternKind::Bind(id, _) if seen.insert(*id) => {}
            PatternKind::Bind(..) => {
                error(
                    part.span,
                    "this metavariable stands twice in a binding form",
                    "give each its own suffix: `e_1`, `e_2`",
                );
            }
            PatternKind::List(items) => {
                let repeats = items.iter().filter_map(|item| Some((item.pattern.span, item.repeat?)));
                for (index, (span, repeat)) in repeats.enumerate() {
                    if index > 0 {
                        error(
                            span,
                            "only one item may repeat in each list of a binding form",
                            "put one in a list of its own",
                        );
                    } else if repeat.length.is_some() {
                        error(span, "lengths cannot be tied in a binding form", "write a plain `...`");
                    }
                }
                pending.extend(items.iter().rev().map(|item| &item.pattern));
            }
            _ => {
                error(part.span, "a binding form has only lists, literals and metavariables", "use a metavariable here")
            }
        }
    }
    errors
}

/// Notes, for each variable, the repeated items around it, outermost first.
fn repetitions(pattern: &Pattern, around: &mut Vec<Span>, found: &mut HashMap<VariableId, Vec<Span>>) {
    match &pattern.kind {
        PatternKind::Bind(id, _) => drop(found.insert(*id, around.clone())),
        PatternKind::List(items) => {
            let depth = around.len();
            for item in items {
                around.extend(item.repeat.map(|_| item.pattern.span));
                repetitions(&item.pattern, around, found);
                around.truncate(depth);
            }
        }
        _ => {}
    }
}

/// The form's pattern must have passed [`binding_pattern`].
pub fn binding_scopes(form: &BindingForm) -> Vec<Diagnostic> {
    let mut around = HashMap::new();
    repetitions(&form.pattern, &mut Vec::new(), &mut around);
    let outer = |id: VariableId, depth: usize| around.get(&id).and_then(|items| items.get(..depth));
    let all_binders = || form.scopes.iter().flat_map(|scope| &scope.binders);
    let mut errors = Vec::new();
    for scope in &form.scopes {
        for binder in &scope.binders {
            let (variable, depth) = (&form.variables[binder.variable.index()], binder.separate_depth);
            let name = &variable.name;
            let mut error = |message, help| errors.push(Diagnostic::at(variable.sort.span, message).with_help(help));
            if form.scopes.iter().any(|scope| scope.bodies.contains(&binder.variable)) {
                error(
                    format!("`{name}` is both a binder and a body"),
                    "a part either binds names or is in their scope".to_owned(),
                );
            } else if let Some(body) =
                scope.bodies.iter().find(|&&body| outer(body, depth) != outer(binder.variable, depth))
            {
                let body = &form.variables[body.index()].name;
                let help = format!("to bind them all, write `binds {name}{}`", " ...".repeat(variable.depth));
                error(format!("`{name}` is a sequence, and `{body}` does not repeat with it"), help);
            } else if all_binders().any(|other| other.variable == binder.variable && other.separate_depth != depth) {
                error(
                    format!("`{name}` binds with different ellipses"),
                    "write it the same way after each `binds`".to_owned(),
                );
            }
        }
    }
    errors
}
