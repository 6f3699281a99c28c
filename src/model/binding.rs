//! Binding declarations.

use super::{Pattern, Variable, VariableId};
use crate::source::Span;

/// The pattern is a `List` made of lists, atoms and distinct metavariables, with at most one ellipsis in each list.
/// All the declarations that share a pattern are one form.
#[derive(Clone, Debug)]
pub struct BindingForm {
    pub variables: Vec<Variable>,
    pub pattern: Pattern,
    /// With no scopes and no exports, `p is data`: nothing inside such a term is a variable.
    pub scopes: Vec<Scope>,
    /// Where such a term is itself a binder, these are the names that it binds. Anywhere else they are free.
    pub exports: Vec<Binder>,
    pub span: Span,
}

/// `binds x, y in e_1, e_2`. No variable is both a binder and a body of one scope. A later binder shadows an earlier one.
#[derive(Clone, Debug)]
pub struct Scope {
    pub binders: Vec<Binder>,
    pub bodies: Vec<VariableId>,
    /// The binders and the bodies are under one ellipsis, and each repetition sees the binders of those before it.
    pub is_sequential: bool,
}

#[derive(Clone, Debug)]
pub struct Binder {
    /// Every variable in the term, or terms, that this matched is bound.
    pub variable: VariableId,
    /// For `x of p`: only the symbols of this sort are bound.
    pub only: Option<Pattern>,
    /// How many of the ellipses around the binder, outermost first, start a scope of their own with each repetition:
    /// 1 for `(match e (p e_arm) ...) binds p in e_arm`, 0 for `(letrec ((x e) ...) e_body) binds x ... in e ..., e_body`.
    pub separate_depth: usize,
}
