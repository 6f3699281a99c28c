//! Templates: the terms that clauses build.

use super::{Builtin, FunctionId, HostId, VariableId};
use crate::source::Span;
use crate::term::Atom;

#[derive(Clone, Debug)]
pub struct Template {
    pub kind: TemplateKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TemplateKind {
    Atom(Atom),
    Hole,
    /// A variable of depth d stands under d ellipses or more, and the innermost d of them step through it.
    Variable(VariableId),
    List(Vec<TemplateItem>),
    /// Each item is a two-element `List`, of a key and a value. Of two equal keys the later wins.
    Map(Vec<TemplateItem>),
    Set(Vec<TemplateItem>),
    /// `context[filling]`.
    Plug(Box<Template>, Box<Template>),
    /// Only a built-in's arguments may have ellipses.
    Call(Callee, Vec<TemplateItem>),
    Substitute(Box<Template>, Vec<Replacement>),
    Host(HostId, Vec<TemplateItem>),
    /// As an item, stands for the items of a list; undefined for any other term.
    Splice(Box<Template>),
}

#[derive(Clone, Debug)]
pub struct TemplateItem {
    pub template: Template,
    /// How many `...` follow. Each steps through at least one variable.
    pub ellipses: usize,
}

/// `x := v`, or `x ... := v ...`. Sides of unequal length make the template undefined.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub names: TemplateItem,
    pub values: TemplateItem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(FunctionId),
    Builtin(Builtin),
}

impl Template {
    /// The templates directly inside this one, left to right.
    pub fn parts(&self) -> Vec<&Template> {
        match &self.kind {
            TemplateKind::Atom(_) | TemplateKind::Hole | TemplateKind::Variable(_) => Vec::new(),
            TemplateKind::List(items)
            | TemplateKind::Map(items)
            | TemplateKind::Set(items)
            | TemplateKind::Host(_, items)
            | TemplateKind::Call(_, items) => items.iter().map(|item| &item.template).collect(),
            TemplateKind::Plug(context, filling) => vec![context, filling],
            TemplateKind::Splice(list) => vec![list],
            TemplateKind::Substitute(body, replacements) => {
                let sides = replacements.iter().flat_map(|each| [&each.names.template, &each.values.template]);
                std::iter::once(&**body).chain(sides).collect()
            }
        }
    }

    /// Visits this template and all inside it, outermost first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Template)) {
        visitor(self);
        self.parts().into_iter().for_each(|part| part.visit(visitor));
    }
}
