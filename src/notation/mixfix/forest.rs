//! Generalised LR parsing (after Tomita): all stacks advance together, and share their parts.
//!
//! Where the grammar has no conflict there is one stack, so the time is linear.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::automaton::Automaton;
use super::lexicon::Terminal;

const NONE: u32 = u32::MAX;

/// One reading of a stretch of text.
#[derive(Clone, Copy)]
pub(super) struct Tree {
    /// A production, or for a leaf its terminal.
    pub label: u32,
    start: u32,
    end: u32,
    first_child: u32,
    /// Another reading of the same text, in the same place.
    rival: u32,
}

impl Tree {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn rival(self) -> Option<u32> {
        (self.rival != NONE).then_some(self.rival)
    }
}

#[derive(Clone, Copy)]
struct Node {
    state: u32,
    first_link: u32,
}

/// Leads from a node of the stack to the one below it.
#[derive(Clone, Copy)]
struct Link {
    below: u32,
    tree: u32,
    next: u32,
}

pub(super) struct Forest<'a> {
    pub automaton: &'a Automaton,
    pub trees: Vec<Tree>,
    children: Vec<u32>,
    nodes: Vec<Node>,
    links: Vec<Link>,
    /// The nodes that the last token led to.
    tops: SmallVec<[u32; 4]>,
    /// For the present token: the tree between a state and the node below it.
    reduced: HashMap<(u32, u32), u32>,
    /// How many more steps down a stack may be taken. Only a very ambiguous text uses them up.
    fuel: usize,
}

const FUEL_AT_START: usize = 1_000_000;
const FUEL_PER_TOKEN: usize = 64;

impl<'a> Forest<'a> {
    pub fn new(automaton: &'a Automaton) -> Forest<'a> {
        Forest {
            automaton,
            trees: Vec::new(),
            children: Vec::new(),
            nodes: vec![Node { state: 0, first_link: NONE }],
            links: Vec::new(),
            tops: SmallVec::from_elem(0, 1),
            reduced: HashMap::new(),
            fuel: FUEL_AT_START,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    pub fn child(&self, tree: Tree, index: usize) -> u32 {
        self.children[tree.first_child as usize + index]
    }

    /// The tree of the whole text, once the end has been read.
    pub fn root(&self) -> u32 {
        let below = self.links[self.nodes[self.tops[0] as usize].first_link as usize].below;
        self.links[self.nodes[below as usize].first_link as usize].tree
    }

    /// Reads a token, which is each of `terminals`. If no stack can take it, says so and stays as it was.
    pub fn advance(&mut self, terminals: &[Terminal], range: Range<usize>) -> bool {
        self.fuel += FUEL_PER_TOKEN;
        let mut tops = SmallVec::new();
        for node in self.reduce_before(terminals) {
            for &terminal in terminals {
                let Some(state) = self.shift(node, terminal) else { continue };
                let (start, end) = (range.start as u32, range.end as u32);
                self.trees.push(Tree { label: terminal as u32, start, end, first_child: NONE, rival: NONE });
                self.link(&mut tops, state, node);
            }
        }
        if self.is_exhausted() || tops.is_empty() {
            return false;
        }
        self.tops = tops;
        true
    }

    /// Whether `terminal` could come next.
    pub fn admits(&mut self, terminal: Terminal) -> bool {
        let sizes = (self.trees.len(), self.children.len(), self.nodes.len(), self.links.len(), self.fuel);
        let admitted = self.reduce_before(&[terminal]).iter().any(|&node| self.shift(node, terminal).is_some());
        self.trees.truncate(sizes.0);
        self.children.truncate(sizes.1);
        self.nodes.truncate(sizes.2);
        self.links.truncate(sizes.3);
        self.fuel = sizes.4;
        admitted
    }

    fn shift(&self, node: u32, terminal: Terminal) -> Option<u32> {
        self.automaton.states[self.nodes[node as usize].state as usize].shifts[terminal]
    }

    /// Puts the newest tree between `below` and the node of `level` that has this state.
    fn link(&mut self, level: &mut SmallVec<[u32; 4]>, state: u32, below: u32) {
        let known = level.iter().copied().find(|&node| self.nodes[node as usize].state == state);
        let node = known.unwrap_or_else(|| {
            level.push(self.nodes.len() as u32);
            self.nodes.push(Node { state, first_link: NONE });
            self.nodes.len() as u32 - 1
        });
        let next = std::mem::replace(&mut self.nodes[node as usize].first_link, self.links.len() as u32);
        self.links.push(Link { below, tree: self.trees.len() as u32 - 1, next });
    }

    fn links_of(&self, node: u32) -> impl Iterator<Item = Link> + '_ {
        let get = |link: u32| self.links.get(link as usize).copied();
        std::iter::successors(get(self.nodes[node as usize].first_link), move |link| get(link.next))
    }

    /// Makes every reduction that one of `terminals` may follow, and gives all the nodes that are then on top.
    fn reduce_before(&mut self, terminals: &[Terminal]) -> SmallVec<[u32; 4]> {
        let automaton = self.automaton;
        let mut level = self.tops.clone();
        let with_state = |&node: &u32| std::iter::repeat(self.nodes[node as usize].state).zip(self.links_of(node));
        let mut pending: SmallVec<[(u32, Link); 4]> = level.iter().flat_map(with_state).collect();
        self.reduced.clear();
        self.reduced.shrink_to(16);
        while let Some((state, link)) = pending.pop() {
            for &label in &automaton.states[state as usize].reductions {
                let production = &automaton.productions[label as usize];
                if !terminals.iter().any(|&terminal| automaton.follows[production.home][terminal]) {
                    continue;
                }
                let mut path: SmallVec<[u32; 8]> = SmallVec::from_elem(0, production.length());
                let mut descents: SmallVec<[(Link, usize); 4]> = SmallVec::from_elem((link, path.len() - 1), 1);
                while let Some((link, index)) = descents.pop().filter(|_| self.fuel > 0) {
                    self.fuel -= 1;
                    path[index] = link.tree;
                    if index > 0 {
                        descents.extend(self.links_of(link.below).map(|lower| (lower, index - 1)));
                    } else if let Some(state) = self.reduce(label, &path, link.below) {
                        self.link(&mut level, state, link.below);
                        pending.extend(self.links.last().map(|&link| (state, link)));
                    }
                }
            }
        }
        level
    }

    /// Makes a tree over `below`, and gives the state that it leads to, unless an earlier tree has led there.
    fn reduce(&mut self, label: u32, children: &[u32], below: u32) -> Option<u32> {
        let home = self.automaton.productions[label as usize].home;
        let state = self.automaton.states[self.nodes[below as usize].state as usize].gotos[home]?;
        let (start, end) =
            (self.trees[children[0] as usize].start, self.trees[children[children.len() - 1] as usize].end);
        let made = self.trees.len() as u32;
        let first = *self.reduced.entry((state, below)).or_insert(made);
        let rival = if first == made { NONE } else { std::mem::replace(&mut self.trees[first as usize].rival, made) };
        self.trees.push(Tree { label, start, end, first_child: self.children.len() as u32, rival });
        self.children.extend_from_slice(children);
        (first == made).then_some(state)
    }
}
