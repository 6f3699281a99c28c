//! The matcher takes terms, not classes of them. So each class keeps a few of its terms, and laws are tried on the
//! terms that a node makes of its children's.
//!
//! Terms with the same sorts match the same patterns, so a class keeps the smallest term for each set of sorts, and
//! beyond that one for each of its smaller nodes.

use std::hash::{DefaultHasher, Hash, Hasher};

use egg::{EGraph, Id, Language};
use hashbrown::{HashMap, HashSet};

use super::language::Node;
use crate::term::{SortId, Store, Term};

/// A class keeps this many terms, and any more whose sorts are new.
const SAMPLES_IN_A_CLASS: usize = 32;
/// About how many ways a node tries of changing several children at once.
const MOST_COMBINATIONS: f64 = 150.0;

#[derive(Clone)]
pub struct Sample {
    pub term: Term,
    pub size: u64,
    pub node: Node,
}

/// By class, each list in order of size.
#[derive(Default)]
pub struct Samples(HashMap<Id, Vec<Sample>>);

impl Samples {
    pub fn of(&self, class: Id) -> &[Sample] {
        self.0.get(&class).map_or(&[], Vec::as_slice)
    }

    /// Follows the unions since the last call. The e-graph must have been rebuilt.
    pub fn regroup(&mut self, egraph: &EGraph<Node, ()>, store: &Store) {
        let mut merged: Vec<Id> = self.0.keys().copied().filter(|&class| egraph.find(class) != class).collect();
        merged.sort_unstable();
        for class in merged {
            let samples = self.0.remove(&class).unwrap_or_default();
            self.add(egraph, store, egraph.find(class), samples);
        }
    }

    pub fn add(&mut self, egraph: &EGraph<Node, ()>, store: &Store, class: Id, new: Vec<Sample>) {
        let samples = self.0.entry(class).or_default();
        samples.extend(new);
        samples.sort_by_key(|sample| sample.size);
        let (mut sorts, mut kept) = (HashSet::new(), HashSet::new());
        samples.retain(|sample| {
            let class = store.class(sample.term);
            let node = sample.node.clone().map_children(|child| egraph.find(child));
            (sorts.insert(class) || kept.len() < SAMPLES_IN_A_CLASS) && kept.insert((class, node))
        });
    }

    /// A number that changes when the terms that the node can make do.
    pub fn fingerprint(&self, node: &Node) -> u64 {
        let mut hasher = DefaultHasher::new();
        node.discriminant().hash(&mut hasher);
        for &child in &node.children {
            self.of(child).len().hash(&mut hasher);
            self.of(child).iter().for_each(|sample| sample.term.hash(&mut hasher));
        }
        hasher.finish()
    }

    /// Choices of a term for each child: the smallest; those with one child changed; those with all children of one
    /// sort, such as the values; and every choice among each child's first few.
    pub fn choices(&self, node: &Node, store: &Store, sorts: &[SortId]) -> Vec<Vec<&Sample>> {
        let options: Vec<&[Sample]> = node.children.iter().map(|&child| self.of(child)).collect();
        let Some(smallest) = options.iter().map(|samples| samples.first()).collect::<Option<Vec<_>>>() else {
            return Vec::new();
        };
        let varying: Vec<usize> = (0..options.len()).filter(|&child| options[child].len() > 1).collect();
        let few = MOST_COMBINATIONS.powf(1.0 / varying.len().max(1) as f64) as usize;
        let changed = |choice: &[_], child: usize, sample| [&choice[..child], &[sample], &choice[child + 1..]].concat();

        let mut choices = vec![smallest.clone()];
        for &child in &varying {
            let earlier = choices.len();
            for sample in options[child].iter().take(few).skip(1) {
                (0..earlier).for_each(|index| choices.push(changed(&choices[index], child, sample)));
            }
        }
        for &child in &varying {
            choices.extend(options[child].iter().skip(few).map(|sample| changed(&smallest, child, sample)));
        }
        for &sort in sorts.iter().filter(|_| varying.len() > 1) {
            let of_sort = options.iter().map(|samples| samples.iter().find(|sample| store.is(sample.term, sort)));
            choices.push(of_sort.zip(&smallest).map(|(found, &smallest)| found.unwrap_or(smallest)).collect());
        }
        choices
    }
}
