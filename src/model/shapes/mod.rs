//! Patterns and templates as sets of terms, for comparing them without running anything.
//!
//! A shape forgets metavariables and tied lengths, so it holds every term that its pattern matches or its template
//! builds, and perhaps more.

mod compare;
mod places;

use hashbrown::HashMap;

use super::{
    Builtin, BuiltinSort, Callee, Model, Pattern, PatternItem, PatternKind, Template, TemplateItem, TemplateKind,
    Variable,
};
use crate::source::Span;
use crate::stack::deeper;
use crate::term::Atom;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ShapeId(u32);

#[derive(Clone, Debug)]
pub enum Shape {
    Atom(Atom),
    Hole,
    Builtin(BuiltinSort),
    Matching(regex::Regex),
    /// A nonterminal, with its productions.
    Union(Vec<Part>),
    List(Vec<Part>),
    Map(Vec<Part>),
    Set(Vec<Part>),
    Plug(Part, Part),
}

/// A shape, and the place where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub shape: ShapeId,
    pub repeats: bool,
    pub span: Span,
}

pub struct Shapes<'m> {
    model: &'m Model,
    /// The nonterminals, then `any`, then the rest.
    shapes: Vec<Shape>,
    any: ShapeId,
    overlaps: HashMap<(ShapeId, ShapeId), bool>,
    inclusions: HashMap<(ShapeId, ShapeId), bool>,
    /// The inclusions found to hold, in order: each may rest on those before it that are still being checked.
    assumed: Vec<(ShapeId, ShapeId)>,
    places: HashMap<(ShapeId, ShapeId), Vec<Part>>,
}

impl<'m> Shapes<'m> {
    pub fn new(model: &'m Model) -> Shapes<'m> {
        let count = model.nonterminals.len();
        let (overlaps, inclusions, assumed, places) = Default::default();
        let shapes = vec![Shape::Builtin(BuiltinSort::Any); count + 1];
        let mut this = Shapes { model, shapes, any: ShapeId(count as u32), overlaps, inclusions, assumed, places };
        for (index, nonterminal) in model.nonterminals.iter().enumerate() {
            this.shapes[index] = Shape::Union(nonterminal.productions.iter().map(|each| this.pattern(each)).collect());
        }
        this
    }

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }

    pub fn nonterminals(&self) -> Vec<Part> {
        let part = |(index, span)| Part { shape: ShapeId(index), repeats: false, span };
        (0..).zip(self.model.nonterminals.iter().map(|each| each.span)).map(part).collect()
    }

    /// The productions that these stand for, with no nonterminal left among them.
    pub fn alternatives(&self, parts: &[Part]) -> Vec<Part> {
        let (mut found, mut seen) = (Vec::new(), hashbrown::HashSet::new());
        let mut pending: Vec<Part> = parts.iter().rev().copied().collect();
        while let Some(part) = pending.pop() {
            match self.get(part.shape) {
                _ if !seen.insert(part.shape) => {}
                Shape::Union(productions) => pending.extend(productions.iter().rev()),
                _ => found.push(part),
            }
        }
        found
    }

    fn add(&mut self, shape: Shape, span: Span) -> Part {
        self.shapes.push(shape);
        Part { shape: ShapeId(self.shapes.len() as u32 - 1), repeats: false, span }
    }

    pub fn atom(&mut self, atom: Atom, span: Span) -> Part {
        self.add(Shape::Atom(atom), span)
    }

    pub fn pattern(&mut self, pattern: &Pattern) -> Part {
        let shape = match &pattern.kind {
            PatternKind::Nonterminal(id) => return Part { shape: ShapeId(id.0), repeats: false, span: pattern.span },
            PatternKind::Bind(_, inner) => return self.pattern(inner),
            PatternKind::Atom(atom) => Shape::Atom(atom.clone()),
            PatternKind::Hole => Shape::Hole,
            PatternKind::Builtin(sort) => Shape::Builtin(*sort),
            PatternKind::Matching { regex, .. } => Shape::Matching(regex.clone()),
            PatternKind::SymbolExcept(_) => Shape::Builtin(BuiltinSort::Symbol),
            PatternKind::List(items) => Shape::List(self.pattern_items(items)),
            PatternKind::Map(items) => Shape::Map(self.pattern_items(items)),
            PatternKind::Set(items) => Shape::Set(self.pattern_items(items)),
            PatternKind::Plug(context, filling) => deeper(|| Shape::Plug(self.pattern(context), self.pattern(filling))),
        };
        self.add(shape, pattern.span)
    }

    fn pattern_items(&mut self, items: &[PatternItem]) -> Vec<Part> {
        deeper(|| {
            items.iter().map(|item| Part { repeats: item.repeat.is_some(), ..self.pattern(&item.pattern) }).collect()
        })
    }

    /// `variables` are those of the template's clause.
    pub fn template(&mut self, template: &Template, variables: &[Variable]) -> Part {
        let (model, span) = (self.model, template.span);
        let mut parts = |items: &[TemplateItem]| {
            let part = |item: &TemplateItem| Part {
                repeats: item.ellipses > 0 || matches!(item.template.kind, TemplateKind::Splice(_)),
                ..self.template(&item.template, variables)
            };
            deeper(|| items.iter().map(part).collect())
        };
        let shape = match &template.kind {
            TemplateKind::Variable(id) => return Part { span, ..self.pattern(&variables[id.index()].sort) },
            TemplateKind::Call(Callee::Function(id), _) => {
                return Part { span, ..self.pattern(&model.functions[id.index()].result) };
            }
            TemplateKind::Call(Callee::Builtin(builtin), _) => Shape::Builtin(result_of(*builtin)),
            TemplateKind::Atom(atom) => Shape::Atom(atom.clone()),
            TemplateKind::Hole => Shape::Hole,
            TemplateKind::List(items) => Shape::List(parts(items)),
            // Entries with equal keys become one, so only an empty collection is known for what it is.
            TemplateKind::Map(items) | TemplateKind::Set(items) => {
                let entries: Vec<Part> = parts(items);
                let entries =
                    entries.into_iter().map(|entry| Part { repeats: entry.repeats || items.len() > 1, ..entry });
                let collection = if matches!(template.kind, TemplateKind::Map(_)) { Shape::Map } else { Shape::Set };
                collection(entries.collect())
            }
            TemplateKind::Plug(context, filling) => {
                deeper(|| Shape::Plug(self.template(context, variables), self.template(filling, variables)))
            }
            TemplateKind::Substitute(..) | TemplateKind::Host(..) | TemplateKind::Splice(_) => {
                Shape::Builtin(BuiltinSort::Any)
            }
        };
        self.add(shape, span)
    }
}

fn result_of(builtin: Builtin) -> BuiltinSort {
    match builtin {
        Builtin::Number(operation) if operation.is_predicate() => BuiltinSort::Boolean,
        Builtin::Number(_) | Builtin::Length => BuiltinSort::Number,
        Builtin::Equal | Builtin::TextLess | Builtin::Distinct | Builtin::Has | Builtin::Subset => BuiltinSort::Boolean,
        Builtin::ToSymbol => BuiltinSort::Symbol,
        _ => BuiltinSort::Any,
    }
}
