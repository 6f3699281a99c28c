//! Clauses that earlier ones leave nothing for, where the first that fits decides.

use hashbrown::HashSet;

use crate::model::shapes::{Part, Shapes};
use crate::model::{Clause, Model, Pattern, PatternKind};
use crate::source::{Diagnostic, Span};

pub fn clauses(model: &Model, shapes: &mut Shapes) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for function in &model.functions {
        check(shapes, &function.clauses, &function.parameters, &mut warnings);
    }
    for reduction in &model.reductions {
        for list in [&reduction.read, &reduction.show, &reduction.finished] {
            check(shapes, list, &[], &mut warnings);
        }
        check(shapes, reduction.stuck.iter().map(|complaint| &complaint.clause), &[], &mut warnings);
    }
    warnings
}

fn check<'m>(
    shapes: &mut Shapes,
    clauses: impl IntoIterator<Item = &'m Clause>,
    parameters: &[Pattern],
    warnings: &mut Vec<Diagnostic>,
) {
    let parameters: Vec<Part> = parameters.iter().map(|parameter| shapes.pattern(parameter)).collect();
    let mut earlier: Vec<(Span, Vec<Part>)> = Vec::new();
    for clause in clauses {
        let written: Vec<Part> = clause.inputs.iter().map(|input| shapes.pattern(input)).collect();
        let mut inputs = written.clone();
        for (input, &parameter) in inputs.iter_mut().zip(&parameters) {
            if shapes.includes(input.shape, parameter.shape) {
                *input = parameter;
            }
        }
        // Clauses that go before inherited ones are there to hide them.
        earlier.retain(|(span, _)| span.file == clause.span.file && span.start < clause.span.start);
        if let Some(takers) = takers(shapes, &earlier, &inputs) {
            let mut warning = Diagnostic::at(clause.span, "this clause is never reached");
            let label = if takers.len() == 1 { "this one takes all that it could" } else { "this one takes a part" };
            warning.related = takers.into_iter().take(4).map(|span| (span, label.to_owned())).collect();
            warnings.push(warning.with_help("the first clause that fits decides: move this one up, or remove it"));
        }
        if is_decided_by_shape(clause) {
            earlier.push((clause.span, written));
        }
    }
}

/// Earlier clauses that take all of `inputs`: one alone, or one for each production of some argument.
fn takers(shapes: &mut Shapes, earlier: &[(Span, Vec<Part>)], inputs: &[Part]) -> Option<Vec<Span>> {
    let taker = |shapes: &mut Shapes, inputs: &[Part]| {
        let mut takes = |wide: &[Part]| wide.iter().zip(inputs).all(|(a, b)| shapes.includes(a.shape, b.shape));
        earlier.iter().find(|(_, wide)| takes(wide)).map(|&(span, _)| span)
    };
    taker(shapes, inputs).map(|span| vec![span]).or_else(|| {
        (0..inputs.len()).find_map(|index| {
            let cases = shapes.alternatives(&inputs[index..=index]).into_iter();
            let cases = cases.map(|case| taker(shapes, &[&inputs[..index], &[case], &inputs[index + 1..]].concat()));
            let mut spans = cases.collect::<Option<Vec<Span>>>()?;
            spans.sort();
            spans.dedup();
            Some(spans)
        })
    })
}

/// Whether the clause fits every input that has the shape of its patterns.
fn is_decided_by_shape(clause: &Clause) -> bool {
    let (mut seen, mut is_linear) = (HashSet::new(), true);
    clause.visit_patterns(&mut |part| match &part.kind {
        PatternKind::Bind(id, _) => is_linear &= seen.insert(*id),
        PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
            is_linear &= items.iter().filter_map(|item| item.repeat?.length).all(|id| seen.insert(id));
        }
        _ => {}
    });
    is_linear && clause.conditions.is_empty()
}
