//! The shapes of binding forms, and how a term of such a shape falls into scopes.

use std::ops::Range;

use smallvec::SmallVec;

use super::node::{Kind, Term};
use super::sorts::SortId;
use super::store::Store;
use crate::stack::deeper;

#[derive(Clone, Debug)]
pub struct BindingShape {
    /// The lists that have this shape.
    pub sort: SortId,
    pub shape: Shape,
    /// How many binders the shape has. Each starts a group of names.
    pub groups: usize,
    /// If there are any: the groups whose names such a term binds where it is a binder. Elsewhere they are free.
    pub exports: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// A keyword, or data: it holds no variables.
    Fixed,
    /// Its variables, or only those of one sort, join a group.
    Binder {
        group: usize,
        only: Option<SortId>,
        /// As for a body.
        sees: Vec<usize>,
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
    /// The groups that grow with each repetition, each with the one that holds its names from before.
    pub sequential: Vec<(usize, usize)>,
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
    /// For each group, or for none, the one that has all its names too.
    parents: Vec<Option<u32>>,
    /// What every part sees, inside a binder that exports.
    around: Vec<u32>,
}

impl Scopes {
    /// The indices in `names` of those that are in scope in `part`, the innermost last.
    #[inline]
    pub fn visible(&self, part: Part) -> impl Iterator<Item = usize> + '_ {
        let groups: Range<usize> = part.sees.0 as usize..part.sees.1 as usize;
        self.seen[groups]
            .iter()
            .flat_map(move |&group| (0..self.names.len()).filter(move |&i| self.is_within(self.names[i].1, group)))
    }

    #[inline]
    fn is_within(&self, inner: u32, outer: u32) -> bool {
        inner == outer
            || !self.parents.is_empty()
                && std::iter::successors(self.parent(inner), |&group| self.parent(group)).any(|group| group == outer)
    }

    fn parent(&self, group: u32) -> Option<u32> {
        *self.parents.get(group as usize)?
    }

    fn set_parent(&mut self, group: u32, parent: Option<u32>) {
        self.parents.resize(self.group_count as usize, None);
        self.parents[group as usize] = parent;
    }

    #[inline]
    fn new_group(&mut self) -> u32 {
        self.group_count += 1;
        self.group_count - 1
    }

    /// Starts a repetition.
    #[inline]
    fn repeat(&mut self, repetition: &Repetition) {
        for &group in &repetition.separate {
            let (old, new) = (self.current[group], self.new_group());
            self.current[group] = new;
            if let Some(parent) = self.parent(old) {
                self.set_parent(new, Some(parent));
            }
        }
        for &(group, earlier) in &repetition.sequential {
            let (old, new) = (self.current[group], self.new_group());
            (self.current[earlier], self.current[group]) = (old, new);
            self.set_parent(new, self.parent(old));
            self.set_parent(old, Some(new));
        }
    }

    pub fn binds_in(&self, part: Part, name: Term) -> bool {
        self.visible(part).any(|index| self.names[index].0 == name)
    }

    #[inline]
    fn add_part(&mut self, term: Term, groups: &[usize]) {
        let start = self.seen.len() as u32;
        if !self.around.is_empty() {
            self.seen.extend_from_slice(&self.around);
        }
        for &group in groups {
            self.seen.push(self.current[group]);
        }
        self.parts.push(Part { term, sees: (start, self.seen.len() as u32) });
    }
}

impl Store {
    /// The index of the term's binding shape, if it has one.
    #[inline(always)]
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
        if !form.exports.is_empty() {
            return self.find_unexported_scopes(form, items, scopes);
        }
        scopes.group_count = form.groups as u32;
        for group in 0..scopes.group_count {
            scopes.current.push(group);
        }
        self.add_items(&form.shape, items, scopes);
    }

    #[cold]
    fn find_unexported_scopes(&self, form: &BindingShape, items: &[Term], scopes: &mut Scopes) {
        let outside = scopes.new_group();
        self.add_exporter(form, items, outside, scopes);
        let mut names = std::mem::take(&mut scopes.names);
        names.retain(|&mut (_, group)| !scopes.is_within(group, outside));
        scopes.names = names;
    }

    /// The shape of a binder that says for itself which names it binds.
    #[inline]
    fn exporter(&self, binder: Term) -> Option<&BindingShape> {
        Some(&self.classifier.sorts().binding_shapes[self.binding_shape(binder)?])
            .filter(|form| !form.exports.is_empty())
    }

    /// Adds the parts of such a binder, whose exports join the group `into`.
    fn add_exporter(&self, form: &BindingShape, items: &[Term], into: u32, scopes: &mut Scopes) {
        let groups = (0..form.groups).map(|_| scopes.new_group()).collect();
        let outer = std::mem::replace(&mut scopes.current, groups);
        form.exports.iter().for_each(|&group| scopes.set_parent(scopes.current[group], Some(into)));
        deeper(|| self.add_items(&form.shape, items, scopes));
        scopes.current = outer;
    }

    fn add_items(&self, list: &Shape, items: &[Term], scopes: &mut Scopes) {
        for (index, &item) in items.iter().enumerate() {
            let (shape, repetition) = list.of_item(index, items.len());
            if let Some(repetition) = repetition {
                scopes.repeat(repetition);
            }
            match shape {
                Shape::Fixed => {}
                Shape::Body { sees } => scopes.add_part(item, sees),
                Shape::List { .. } => self.add_items(shape, self.items(item), scopes),
                &Shape::Binder { group, only, ref sees } => {
                    let outer = scopes.around.len();
                    sees.iter().for_each(|&seen| scopes.around.push(scopes.current[seen]));
                    if let Some(form) = self.exporter(item) {
                        self.add_exporter(form, self.items(item), scopes.current[group], scopes);
                    } else {
                        self.add_names(item, scopes.current[group], only, scopes);
                        scopes.add_part(item, &[group]);
                    }
                    scopes.around.truncate(outer);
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

    /// The path to each of a binding form's parts, in their order.
    pub(super) fn part_paths(&self, shape: &Shape, form: Term) -> Vec<Vec<u32>> {
        let (items, mut paths) = (self.items(form), Vec::new());
        for (index, &item) in items.iter().enumerate() {
            let within = match (shape.of_item(index, items.len()).0, self.exporter(item)) {
                (Shape::Fixed, _) => Vec::new(),
                (list @ Shape::List { .. }, _) => self.part_paths(list, item),
                (Shape::Binder { .. }, Some(exporter)) => deeper(|| self.part_paths(&exporter.shape, item)),
                _ => vec![Vec::new()],
            };
            paths.extend(within.into_iter().map(|rest| [&[index as u32], &rest[..]].concat()));
        }
        paths
    }

    #[cold]
    fn exporter_with_parts(&mut self, binder: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
        let (sorts, Some(shape)) = (self.classifier.sorts().clone(), self.binding_shape(binder)) else { return binder };
        deeper(|| self.with_parts(&sorts.binding_shapes[shape].shape, binder, parts))
    }

    /// The binding form `form` with `parts` in the places of its own.
    pub(super) fn with_parts(&mut self, shape: &Shape, form: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
        let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(self.items(form));
        let (length, mut changed) = (items.len(), false);
        for (index, item) in items.iter_mut().enumerate() {
            let new = match shape.of_item(index, length).0 {
                Shape::Fixed => *item,
                inner @ Shape::List { .. } => self.with_parts(inner, *item, parts),
                Shape::Binder { .. } if self.exporter(*item).is_some() => self.exporter_with_parts(*item, parts),
                Shape::Binder { .. } | Shape::Body { .. } => parts.next().unwrap_or(*item),
            };
            changed |= std::mem::replace(item, new) != new;
        }
        if changed { self.list(&items) } else { form }
    }
}
