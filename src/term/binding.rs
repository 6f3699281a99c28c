//! The shapes of binding forms, and how a term of such a shape falls into scopes.

use std::ops::Range;

use smallvec::SmallVec;

use super::node::{Kind, Term};
use super::sorts::SortId;
use super::store::Store;

#[derive(Clone, Debug)]
pub struct BindingShape {
    /// The lists that have this shape.
    pub sort: SortId,
    pub shape: Shape,
    /// How many binders the shape has. Each starts a group of names.
    pub groups: usize,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// A keyword, or data: it holds no variables.
    Fixed,
    /// Its variables, or only those of one sort, join a group.
    Binder {
        group: usize,
        only: Option<SortId>,
    },
    /// In the scope of these groups, of which later ones shadow earlier.
    Body {
        sees: Vec<usize>,
    },
    List {
        before: Vec<Shape>,
        repeated: Option<Box<Repetition>>,
        after: Vec<Shape>,
    },
}

#[derive(Clone, Debug)]
pub struct Repetition {
    pub shape: Shape,
    /// The groups that start anew with each repetition.
    pub separate: Vec<usize>,
}

impl Shape {
    /// The shape of item `index` in a list of `length`, and the repetition that it is, if any.
    #[inline]
    pub(super) fn of_item(&self, index: usize, length: usize) -> (&Shape, Option<&Repetition>) {
        let Shape::List { before, repeated, after } = self else { return (self, None) };
        match (before.get(index), repeated) {
            (Some(shape), _) => (shape, None),
            (None, Some(repeated)) if index + after.len() < length => (&repeated.shape, Some(repeated)),
            _ => (&after[index + after.len() - length], None),
        }
    }
}

/// A part of a binding form that may hold variables. A binder is a part that is in its own scope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub term: Term,
    sees: (u32, u32),
}

/// A binding form's parts, left to right, and the names that it binds.
#[derive(Debug, Default)]
pub(super) struct Scopes {
    pub parts: SmallVec<[Part; 6]>,
    /// Each name with its group.
    pub names: SmallVec<[(Term, u32); 6]>,
    seen: SmallVec<[u32; 12]>,
    /// The group that each binder of the shape now adds to.
    current: SmallVec<[u32; 4]>,
    group_count: u32,
}

impl Scopes {
    /// The indices in `names` of those that are in scope in `part`, the innermost last.
    #[inline]
    pub fn visible(&self, part: Part) -> impl Iterator<Item = usize> + '_ {
        let groups: Range<usize> = part.sees.0 as usize..part.sees.1 as usize;
        self.seen[groups]
            .iter()
            .flat_map(move |&group| (0..self.names.len()).filter(move |&i| self.names[i].1 == group))
    }

    pub fn binds_in(&self, part: Part, name: Term) -> bool {
        self.visible(part).any(|index| self.names[index].0 == name)
    }

    #[inline]
    fn add_part(&mut self, term: Term, groups: &[usize]) {
        let start = self.seen.len() as u32;
        for &group in groups {
            self.seen.push(self.current[group]);
        }
        self.parts.push(Part { term, sees: (start, self.seen.len() as u32) });
    }
}

impl Store {
    /// The index of the term's binding shape, if it has one.
    #[inline]
    pub(super) fn binding_shape(&self, term: Term) -> Option<usize> {
        self.classifier.binding_shape(self.class(term))
    }

    pub fn is_binding_form(&self, term: Term) -> bool {
        self.binding_shape(term).is_some()
    }

    pub(super) fn is_data(&self, shape: usize) -> bool {
        matches!(self.classifier.sorts().binding_shapes[shape].shape, Shape::Fixed)
    }

    /// Fills the empty `scopes` for a list of this shape.
    pub(super) fn find_scopes(&self, shape: usize, items: &[Term], scopes: &mut Scopes) {
        let form = &self.classifier.sorts().binding_shapes[shape];
        scopes.group_count = form.groups as u32;
        for group in 0..scopes.group_count {
            scopes.current.push(group);
        }
        self.add_items(&form.shape, items, scopes);
    }

    fn add_items(&self, list: &Shape, items: &[Term], scopes: &mut Scopes) {
        for (index, &item) in items.iter().enumerate() {
            let (shape, repetition) = list.of_item(index, items.len());
            for &group in repetition.map_or(&[][..], |repetition| &repetition.separate) {
                scopes.current[group] = scopes.group_count;
                scopes.group_count += 1;
            }
            match shape {
                Shape::Fixed => {}
                Shape::Body { sees } => scopes.add_part(item, sees),
                Shape::List { .. } => self.add_items(shape, self.items(item), scopes),
                &Shape::Binder { group, only } => {
                    self.add_names(item, scopes.current[group], only, scopes);
                    scopes.add_part(item, &[group]);
                }
            }
        }
    }

    #[inline]
    fn add_names(&self, binder: Term, group: u32, only: Option<SortId>, scopes: &mut Scopes) {
        let mut add = |name: Term| {
            if only.is_none_or(|sort| self.is(name, sort)) && !scopes.names.contains(&(name, group)) {
                scopes.names.push((name, group));
            }
        };
        if self.kind(binder) != Kind::Symbol {
            self.free_variables(binder).into_iter().for_each(add);
        } else if self.variables(binder) != 0 {
            add(binder);
        }
    }

    /// The binding form `form` with `parts` in the places of its own.
    pub(super) fn with_parts(&mut self, shape: &Shape, form: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
        let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(self.items(form));
        let (length, mut changed) = (items.len(), false);
        for (index, item) in items.iter_mut().enumerate() {
            let new = match shape.of_item(index, length).0 {
                Shape::Fixed => *item,
                inner @ Shape::List { .. } => self.with_parts(inner, *item, parts),
                Shape::Binder { .. } | Shape::Body { .. } => parts.next().unwrap_or(*item),
            };
            changed |= std::mem::replace(item, new) != new;
        }
        if changed { self.list(&items) } else { form }
    }
}
