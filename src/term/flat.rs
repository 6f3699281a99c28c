//! Binding forms such as `(λ (x ...) e)`, whose every item is a keyword, binders or a body. Most are, and what they
//! bind can be read off their items' summaries.

use super::binding::{BindingShape, Shape};
use super::node::Term;
use super::store::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Keyword,
    Binders,
    /// In the scope of every binder.
    Body,
    /// In the scope of none.
    Outside,
}

#[derive(Clone, Debug)]
pub(super) struct FlatShape {
    roles: Vec<Role>,
    /// Every variable among the binders is bound.
    binds_all: bool,
}

/// The bits of the variables in a flat form's items, by their roles.
#[derive(Clone, Copy, Default)]
pub(super) struct FlatBits {
    pub binders: u64,
    pub bodies: u64,
    pub outside: u64,
    pub binds_all: bool,
}

/// Whether the shape holds only binders, which all share one scope. `binds_all` is cleared if one is choosy.
fn is_binders(shape: &Shape, binds_all: &mut bool) -> bool {
    match shape {
        Shape::Binder { group: _, only, sees } => {
            *binds_all &= only.is_none();
            sees.is_empty()
        }
        Shape::List { before, repeated, after } => {
            let repeated = repeated.as_deref();
            let mut items = before.iter().chain(after).chain(repeated.map(|repeated| &repeated.shape));
            repeated.is_none_or(|repeated| repeated.separate.is_empty() && repeated.sequential.is_empty())
                && items.all(|item| matches!(item, Shape::Binder { .. }) && is_binders(item, binds_all))
        }
        Shape::Fixed | Shape::Body { .. } => false,
    }
}

impl FlatShape {
    /// A binder that exports keeps scopes of its own wherever it stands, so one such shape leaves no form flat.
    pub fn of_each(shapes: &[BindingShape]) -> Vec<Option<FlatShape>> {
        let none_exports = shapes.iter().all(|shape| shape.exports.is_empty());
        shapes.iter().map(|shape| FlatShape::of(shape).filter(|_| none_exports)).collect()
    }

    fn of(BindingShape { shape, groups, .. }: &BindingShape) -> Option<FlatShape> {
        let Shape::List { before, repeated: None, .. } = shape else { return None };
        let mut binds_all = true;
        let role = |item: &Shape| match item {
            Shape::Fixed => Some(Role::Keyword),
            Shape::Body { sees } if sees.is_empty() => Some(Role::Outside),
            Shape::Body { sees } => (0..*groups).all(|group| sees.contains(&group)).then_some(Role::Body),
            _ => is_binders(item, &mut binds_all).then_some(Role::Binders),
        };
        Some(FlatShape { roles: before.iter().map(role).collect::<Option<_>>()?, binds_all })
    }
}

impl Store {
    /// `None` unless the form is flat, its keywords are no variables, and its binders are no binding forms themselves.
    #[inline(always)]
    pub(super) fn flat_bits(&self, shape: usize, items: &[Term]) -> Option<FlatBits> {
        let flat = self.classifier.sorts().flat_shapes[shape].as_ref()?;
        let mut bits = FlatBits { binds_all: flat.binds_all, ..FlatBits::default() };
        for (role, &item) in flat.roles.iter().zip(items) {
            let variables = self.variables(item);
            match role {
                Role::Keyword if variables == 0 => {}
                Role::Binders if self.binding_shape(item).is_none() => bits.binders |= variables,
                Role::Keyword | Role::Binders => return None,
                Role::Body => bits.bodies |= variables,
                Role::Outside => bits.outside |= variables,
            }
        }
        Some(bits)
    }
}
