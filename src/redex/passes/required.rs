//! `where/error`: its term goes through a function that raises an error unless the pattern matches.

use crate::model::build::{At, variables_in};
use crate::model::{Clause, ConditionKind, Function, FunctionId, TemplateKind, VariableId};
use crate::redex::state::{REQUIRED, UNMATCHED};

/// `helpers` will be the model's functions from `first` on.
pub fn add_checks(clause: &mut Clause, helpers: &mut Vec<Function>, first: usize) {
    let mut bound: Vec<_> = clause.inputs.iter().flat_map(variables_in).collect();
    for condition in &mut clause.conditions {
        let at = At(condition.span);
        if let ConditionKind::Match(pattern, term) = &mut condition.kind
            && let TemplateKind::Host(REQUIRED, marked) = &term.kind
        {
            let mut shared = variables_in(pattern);
            shared.retain(|id| bound.contains(id));
            let (mut variables, mut whole) = (clause.variables.clone(), pattern.clone());
            let outputs = vec![at.variable(at.name(&mut whole, &mut variables, 0))];
            let depth = |id: &VariableId| clause.variables[id.index()].depth;
            let inputs: Vec<_> = shared.iter().map(|id| at.bind_nested(*id, depth(id))).chain([whole]).collect();
            let arguments = shared.iter().map(|id| at.nested(*id, depth(id))).chain([marked[0].template.clone()]);
            *term = at.call(FunctionId((first + helpers.len()) as u32), arguments);

            let parameters = vec![at.any(); inputs.len()];
            let fails = at.catch_all(inputs.len(), |mut given| vec![at.host(UNMATCHED, given.pop())]);
            let clauses = vec![Clause { variables, inputs, conditions: Vec::new(), outputs, span: at.0 }, fails];
            helpers.push(Function {
                name: "where/error".to_owned(),
                parameters,
                result: at.any(),
                clauses,
                strict: false,
                span: at.0,
            });
        }
        bound.extend(condition.parts().0.into_iter().flat_map(variables_in));
    }
}
