//! Terms as egg holds them: a node is a skeleton, with a class in each of its places.

use egg::{CostFunction, EGraph, Extractor, Id, Language, RecExpr};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::places::{self, Places};
use crate::stack::deeper;
use crate::term::{Store, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// An index into `Terms::shapes`. It fixes the number of children.
    shape: u32,
    pub children: SmallVec<[Id; 4]>,
}

impl Language for Node {
    type Discriminant = u32;

    fn discriminant(&self) -> u32 {
        self.shape
    }

    fn matches(&self, other: &Node) -> bool {
        self.shape == other.shape
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

pub struct Shape {
    skeleton: Term,
    pub paths: Vec<Vec<u32>>,
    /// The atoms and lists in the skeleton, less its places.
    pub size: u64,
}

/// An e-graph, and the way between its nodes and a store's terms.
pub struct Terms {
    pub egraph: EGraph<Node, ()>,
    pub places: Places,
    shapes: Vec<Shape>,
    shape_ids: HashMap<Term, u32>,
    /// Ids that stand for exactly these terms, as explanations need, and not merely for their classes.
    ids: HashMap<Term, Id>,
    sizes: HashMap<Term, u64>,
    /// The terms entered since this was last emptied.
    pub arrivals: Vec<(Term, Id)>,
}

impl Terms {
    pub fn new(places: Places) -> Terms {
        let (shapes, shape_ids, ids, sizes, arrivals) = Default::default();
        Terms { egraph: EGraph::new(()).with_explanations_enabled(), places, shapes, shape_ids, ids, sizes, arrivals }
    }

    pub fn count(&self) -> usize {
        self.ids.len()
    }

    pub fn shape(&self, node: &Node) -> &Shape {
        &self.shapes[node.shape as usize]
    }

    pub fn build(&self, store: &mut Store, node: &Node, parts: impl IntoIterator<Item = Term>) -> Term {
        places::fill(store, self.shape(node).skeleton, &mut parts.into_iter())
    }

    /// How many atoms and lists the term has when it is written out. An entry of a map or set counts as one.
    pub fn size(&mut self, store: &Store, term: Term) -> u64 {
        if let Some(&size) = self.sizes.get(&term) {
            return size;
        }
        let Some(items) = store.as_list(term) else {
            return if store.is_map(term) || store.is_set(term) { 1 + store.size(term) as u64 } else { 1 };
        };
        let size =
            items.iter().copied().fold(1, |sum: u64, part| sum.saturating_add(deeper(|| self.size(store, part))));
        self.sizes.insert(term, size);
        size
    }

    /// The e-graph must have been rebuilt.
    pub fn smallest(&self, class: Id) -> (u64, RecExpr<Node>) {
        Extractor::new(&self.egraph, self).find_best(class)
    }

    pub fn enter(&mut self, store: &mut Store, term: Term) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let cut = self.places.cut(store, term);
        let children = cut.parts.iter().map(|&part| deeper(|| self.enter(store, part))).collect();
        let size = self.size(store, cut.skeleton) - cut.parts.len() as u64;
        let shape = *self.shape_ids.entry(cut.skeleton).or_insert_with(|| {
            self.shapes.push(Shape { skeleton: cut.skeleton, paths: cut.paths, size });
            self.shapes.len() as u32 - 1
        });
        let id = self.egraph.add_uncanonical(Node { shape, children });
        self.ids.insert(term, id);
        self.arrivals.push((term, id));
        id
    }
}

impl CostFunction<Node> for &Terms {
    type Cost = u64;

    fn cost<C: FnMut(Id) -> u64>(&mut self, node: &Node, mut cost_of: C) -> u64 {
        node.fold(self.shape(node).size, |sum, child| sum.saturating_add(cost_of(child)))
    }
}
