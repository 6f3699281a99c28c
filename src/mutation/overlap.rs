//! Whether the order of two clauses can matter.

use crate::model::shapes::Shapes;
use crate::model::{Clause, Model};

/// Whether `later`, if it came first, might take inputs from `earlier`. Two guarded clauses are taken to be disjoint.
pub fn hides(model: &Model, later: &Clause, earlier: &Clause) -> bool {
    let mut shapes = Shapes::new(model);
    later.conditions.is_empty()
        && later.inputs.iter().zip(&earlier.inputs).all(|(a, b)| {
            let (a, b) = (shapes.pattern(a), shapes.pattern(b));
            shapes.may_overlap(a.shape, b.shape)
        })
}
