//! Assembles instances of rules into trees.

use hashbrown::{HashMap, HashSet};

use super::Node;
use crate::engine::{Halt, Limit, Machine};
use crate::model::JudgmentId;
use crate::term::{Store, Term};

const MOST_NODES: usize = 5_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    rule: usize,
    /// Each as it was asked for, and as its key.
    premises: Box<[(Term, Term)]>,
}

/// For the α-key of each conclusion, its instances in the order in which they were found. A premise is found before
/// what it proves, so following first instances always ends.
#[derive(Default)]
pub struct Instances {
    by_conclusion: HashMap<Term, Vec<Instance>>,
    seen: HashSet<(Term, Instance)>,
}

/// A node of the tree in hand.
#[derive(Clone, Copy)]
struct Choice {
    fact: Term,
    key: Term,
    parent: Option<usize>,
    /// Which of its parent's premises it is.
    position: usize,
    instance: usize,
}

impl Instances {
    pub fn add(&mut self, store: &mut Store, rule: usize, conclusion: Term, premises: &[Term]) {
        let key = store.alpha_key(conclusion);
        let instance =
            Instance { rule, premises: premises.iter().map(|&fact| (fact, store.alpha_key(fact))).collect() };
        if self.seen.insert((key, instance.clone())) {
            self.by_conclusion.entry(key).or_default().push(instance);
        }
    }

    fn instance(&self, choice: &Choice) -> Option<&Instance> {
        self.by_conclusion.get(&choice.key)?.get(choice.instance)
    }

    /// The node that comes after the last of `tree`, which is complete if there is none.
    fn next(&self, tree: &[Choice]) -> Option<Choice> {
        let (mut parent, mut position) = (tree.len() - 1, 0);
        loop {
            if let Some(&(fact, key)) = self.instance(&tree[parent])?.premises.get(position) {
                return Some(Choice { fact, key, parent: Some(parent), position, instance: 0 });
            }
            (parent, position) = (tree[parent].parent?, tree[parent].position + 1);
        }
    }

    /// Moves on to the last choice's next instance, or else an earlier one's. Says whether there was one.
    fn backtrack(&self, tree: &mut Vec<Choice>) -> bool {
        while let Some(last) = tree.pop() {
            let other = Choice { instance: last.instance + 1, ..last };
            if self.instance(&other).is_some() {
                tree.push(other);
                return true;
            }
        }
        false
    }

    pub fn trees(&self, machine: &mut Machine, fact: Term, most: usize) -> Result<Vec<Vec<Node>>, Halt> {
        let root = Choice { fact, key: machine.store.alpha_key(fact), parent: None, position: 0, instance: 0 };
        let (mut trees, mut tree, mut has_backtracked) = (Vec::new(), vec![root], false);
        let mut room = MOST_NODES;
        while trees.len() < most && self.instance(&root).is_some() {
            machine.limits.check_time()?;
            room = room.checked_sub(1).ok_or_else(|| {
                Halt::at_limit(Limit::Size, format!("the derivation has more than {MOST_NODES} rules"))
            })?;
            let ancestors = |choice: &Choice| std::iter::successors(choice.parent, |&at| tree[at].parent);
            let is_circular =
                |choice: &Choice| has_backtracked && ancestors(choice).any(|at| tree[at].key == choice.key);
            match self.next(&tree) {
                Some(choice) if self.instance(&choice).is_some() && !is_circular(&choice) => {
                    tree.push(choice);
                    continue;
                }
                Some(_) => {}
                None => trees.push(self.nodes(machine, &tree)),
            }
            has_backtracked = true;
            if !self.backtrack(&mut tree) {
                break;
            }
        }
        Ok(trees)
    }

    fn nodes(&self, machine: &Machine, tree: &[Choice]) -> Vec<Node> {
        let (rules, mut nodes) = (machine.rules(), Vec::<Node>::new());
        for choice in tree {
            let items = machine.store.items(choice.fact);
            let index = items[0].as_count();
            let (inputs, outputs) = items[1..].split_at(rules.judgments[index].inputs.len());
            nodes.push(Node {
                depth: choice.parent.map_or(0, |parent| nodes[parent].depth + 1),
                judgment: JudgmentId(index as u32),
                inputs: inputs.to_vec(),
                outputs: Some(outputs.to_vec()),
                rule: self
                    .instance(choice)
                    .map(|instance| rules.model.judgments[index].rules[instance.rule].name.clone()),
            });
        }
        nodes
    }
}
