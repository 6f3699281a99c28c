//! Binding forms such as `(λ (x ...) e)`, whose every item is a keyword, binders or a body. Most are, and what they
//! bind can be read off their items' summaries.

use super::binding::{BindingShape, Shape};
use super::node::{Kind, Term};
use super::sorts::SortId;
use super::store::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Keyword,
    Binders,
    /// Binds only the symbols of this sort.
    Choosy(SortId),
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
    /// A keyword may be spelt like a variable, and is still none.
    pub keywords: u64,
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
            Shape::Binder { only: Some(sort), sees, .. } if sees.is_empty() => Some(Role::Choosy(*sort)),
            _ => is_binders(item, &mut binds_all).then_some(Role::Binders),
        };
        Some(FlatShape { roles: before.iter().map(role).collect::<Option<_>>()?, binds_all })
    }
}

/// A binder with more nodes than this is left to the general case.
const LARGEST_PATTERN: u32 = 32;

impl Store {
    /// The bits of the variables of one sort, in a small term of plain lists.
    fn bits_of_sort(&self, term: Term, sort: SortId, budget: &mut u32) -> Option<u64> {
        *budget = budget.checked_sub(1)?;
        match self.kind(term) {
            Kind::Symbol if self.is(term, sort) => Some(self.variables(term)),
            Kind::List if self.binding_shape(term).is_none() => {
                self.items(term).iter().try_fold(0, |bits, &item| Some(bits | self.bits_of_sort(item, sort, budget)?))
            }
            Kind::Symbol | Kind::String | Kind::Number | Kind::False | Kind::True => Some(0),
            _ => None,
        }
    }

    /// `None` unless the form is flat, and its binders are no binding forms themselves.
    #[inline(always)]
    pub(super) fn flat_bits(&self, shape: usize, items: &[Term]) -> Option<FlatBits> {
        let flat = self.classifier.sorts().flat_shapes[shape].as_ref()?;
        let mut bits = FlatBits { binds_all: flat.binds_all, ..FlatBits::default() };
        for (role, &item) in flat.roles.iter().zip(items) {
            let variables = self.variables(item);
            match role {
                Role::Keyword => bits.keywords |= variables,
                Role::Binders if self.binding_shape(item).is_none() => bits.binders |= variables,
                &Role::Choosy(sort) => {
                    bits.binders |= self.bits_of_sort(item, sort, &mut { LARGEST_PATTERN })?;
                    bits.bodies |= variables;
                }
                Role::Binders => return None,
                Role::Body => bits.bodies |= variables,
                Role::Outside => bits.outside |= variables,
            }
        }
        Some(bits)
    }
}
