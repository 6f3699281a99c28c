//! Contexts as finite automata that walk from a term's root towards the hole.
//!
//! A context is a word whose letters are lists with one item missing, and composing contexts joins their words. An
//! automaton is instantiated with the targets to look for at the hole; each of its nodes then has a sort that says
//! whether a target lies at or below a term, so a search never enters a subterm in vain.

use std::rc::Rc;

use hashbrown::HashMap;

use super::sorts::SortTable;
use crate::model::{NonterminalId, Pattern, PatternKind};
use crate::term::{SortId, SortItem};

/// The siblings on either side of the way to the hole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    pub before: Vec<SortItem>,
    pub after: Vec<SortItem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into `Automata::searches`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search(pub u32);

/// Subterms of this sort are reported with this tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub sort: SortId,
    pub tag: u32,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The terms with a target at or below their root.
    pub potential: SortId,
    /// The terms with a target below their root.
    pub below: SortId,
    /// Empty where the hole cannot be.
    pub targets: Vec<Target>,
    /// The index of a letter, and the node for its missing item.
    pub edges: Vec<(usize, NodeId)>,
}

#[derive(Clone, Debug, Default)]
pub struct Automata {
    pub letters: Vec<Letter>,
    pub nodes: Vec<Node>,
    /// The nodes at which each search starts.
    pub searches: Vec<Vec<NodeId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Letter(usize),
    Nonterminal(NonterminalId),
}

pub(super) type Word = Vec<Step>;

/// A state of a word's automaton, which starts at its first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct State {
    is_final: bool,
    edges: Vec<(usize, usize)>,
}

#[derive(Default)]
pub(super) struct Contexts {
    pub nodes: Vec<Node>,
    letters: Vec<Letter>,
    searches: Vec<Vec<NodeId>>,
    letter_ids: HashMap<Letter, usize>,
    automata: HashMap<Word, Rc<[State]>>,
    instances: HashMap<(Word, Vec<Target>), NodeId>,
    /// A context's productions may mention the context's own instances, so these are filled in last.
    unfinished: Vec<(Word, Vec<Target>, NodeId)>,
}

impl SortTable<'_> {
    pub fn letter(&mut self, letter: Letter) -> Step {
        let Contexts { letters, letter_ids, .. } = &mut self.contexts;
        Step::Letter(*letter_ids.entry(letter).or_insert_with_key(|letter| {
            letters.push(letter.clone());
            letters.len() - 1
        }))
    }

    pub fn word(&mut self, context: &Pattern) -> Word {
        match &context.kind {
            PatternKind::Nonterminal(id) => vec![Step::Nonterminal(*id)],
            PatternKind::List(items) => {
                let is_inner =
                    |index: &usize| items[*index].repeat.is_none() && self.model.is_context(&items[*index].pattern);
                let Some(inner) = (0..items.len()).find(is_inner) else { return Vec::new() };
                let letter = Letter { before: self.items(&items[..inner]), after: self.items(&items[inner + 1..]) };
                [vec![self.letter(letter)], self.word(&items[inner].pattern)].concat()
            }
            _ => context.parts().into_iter().flat_map(|part| self.word(part)).collect(),
        }
    }

    fn add_node(&mut self) -> NodeId {
        let node = Node { potential: self.reserve(), below: self.reserve(), targets: Vec::new(), edges: Vec::new() };
        self.contexts.nodes.push(node);
        NodeId(self.contexts.nodes.len() as u32 - 1)
    }

    /// The first node of the automaton that looks for `targets` at the hole of `word`.
    pub fn instance(&mut self, word: Word, targets: Vec<Target>) -> NodeId {
        let key = (word, targets);
        if let Some(&start) = self.contexts.instances.get(&key) {
            return start;
        }
        let start = self.add_node();
        self.contexts.unfinished.push((key.0.clone(), key.1.clone(), start));
        self.contexts.instances.insert(key, start);
        start
    }

    pub fn search(&mut self, mut starts: Vec<NodeId>) -> Search {
        starts.sort_unstable();
        let searches = &mut self.contexts.searches;
        let index = searches.iter().position(|known| *known == starts).unwrap_or_else(|| {
            searches.push(starts);
            searches.len() - 1
        });
        Search(index as u32)
    }

    /// The search for terms of one sort at the hole of `context`.
    pub fn search_for(&mut self, context: &Pattern, sort: SortId) -> Search {
        let word = self.word(context);
        let start = self.instance(word, vec![Target { sort, tag: 0 }]);
        self.search(vec![start])
    }

    /// The least number of lists around the hole.
    pub fn least_depth(&mut self, context: &Pattern) -> usize {
        let word = self.word(context);
        let states = self.automaton(word);
        let mut level = vec![0];
        for depth in 0..states.len() {
            if level.iter().any(|&state| states[state].is_final) {
                return depth;
            }
            level = level.iter().flat_map(|&state| &states[state].edges).map(|&(_, next)| next).collect();
            level.sort_unstable();
            level.dedup();
        }
        0
    }

    pub fn finish_contexts(&mut self) -> Automata {
        while let Some((word, targets, start)) = self.contexts.unfinished.pop() {
            let states = self.automaton(word);
            let ids: Vec<NodeId> =
                (0..states.len()).map(|state| if state == 0 { start } else { self.add_node() }).collect();
            for (state, &id) in states.iter().zip(&ids) {
                let edges: Vec<_> = state.edges.iter().map(|&(letter, next)| (letter, ids[next])).collect();
                let targets = if state.is_final { targets.clone() } else { Vec::new() };
                let lists = edges.iter().map(|&(letter, next)| self.around(letter, next)).collect();
                let Node { potential, below, .. } = self.contexts.nodes[id.index()];
                self.define(below, lists);
                self.define(potential, targets.iter().map(|target| target.sort).chain([below]).collect());
                self.contexts.nodes[id.index()] = Node { potential, below, targets, edges };
            }
        }
        let Contexts { letters, nodes, searches, .. } = std::mem::take(&mut self.contexts);
        Automata { letters, nodes, searches }
    }

    fn around(&mut self, letter: usize, inner: NodeId) -> SortId {
        let Letter { before, after } = &self.contexts.letters[letter];
        let inner = SortItem { sort: self.contexts.nodes[inner.index()].potential, repeats: false };
        self.list([before, &[inner][..], after].concat())
    }

    fn automaton(&mut self, word: Word) -> Rc<[State]> {
        if let Some(known) = self.contexts.automata.get(&word) {
            return known.clone();
        }
        let mut network = Network::default();
        let (start, end) = (network.add(), network.add());
        network.connect(self, start, &word, end, &[]);
        let states: Rc<[State]> = merge_equivalent(network.without_jumps(end)).into();
        self.contexts.automata.insert(word, states.clone());
        states
    }
}

/// An automaton with jumps, which read no letter. Each cycle of nonterminals has one entry and one exit for each
/// member, which is exact for the cycles that `regularity` accepts.
#[derive(Default)]
struct Network {
    jumps: Vec<Vec<usize>>,
    edges: Vec<Vec<(usize, usize)>>,
    /// The entry to a nonterminal, by the state that follows it.
    entries: HashMap<(NonterminalId, usize), usize>,
}

type Member = (NonterminalId, usize, usize);

impl Network {
    fn add(&mut self) -> usize {
        self.jumps.push(Vec::new());
        self.edges.push(Vec::new());
        self.jumps.len() - 1
    }

    fn connect(&mut self, table: &mut SortTable, from: usize, word: &[Step], to: usize, cycle: &[Member]) {
        let mut next = to;
        for &step in word.iter().rev() {
            next = match step {
                Step::Letter(letter) => {
                    let state = self.add();
                    self.edges[state].push((letter, next));
                    state
                }
                Step::Nonterminal(id) => match cycle.iter().find(|member| member.0 == id) {
                    Some(&(_, entry, exit)) => {
                        self.jumps[exit].push(next);
                        entry
                    }
                    None => self.enter(table, id, next),
                },
            };
        }
        self.jumps[from].push(next);
    }

    fn enter(&mut self, table: &mut SortTable, id: NonterminalId, to: usize) -> usize {
        if let Some(&entry) = self.entries.get(&(id, to)) {
            return entry;
        }
        let cycle: Vec<Member> = table.regularity.cycle(id).iter().map(|&id| (id, self.add(), self.add())).collect();
        for &(member, entry, exit) in &cycle {
            for production in &table.model.nonterminals[member.index()].productions {
                let word = table.word(production);
                self.connect(table, entry, &word, exit, &cycle);
            }
        }
        let (_, entry, exit) = cycle[0];
        self.jumps[exit].push(to);
        self.entries.insert((id, to), entry);
        entry
    }

    /// The states that can be reached from the first.
    fn without_jumps(&self, end: usize) -> Vec<State> {
        let (mut kept, mut states) = (vec![0], Vec::new());
        let mut numbers: HashMap<usize, usize> = HashMap::from([(0, 0)]);
        let mut seen_from = vec![usize::MAX; self.jumps.len()];
        while let Some(&origin) = kept.get(states.len()) {
            let (mut state, mut pending) = (State::default(), vec![origin]);
            while let Some(at) = pending.pop() {
                if std::mem::replace(&mut seen_from[at], origin) == origin {
                    continue;
                }
                state.is_final |= at == end;
                pending.extend(&self.jumps[at]);
                for &(letter, next) in &self.edges[at] {
                    let number = *numbers.entry(next).or_insert_with(|| {
                        kept.push(next);
                        kept.len() - 1
                    });
                    state.edges.push((letter, number));
                }
            }
            states.push(state);
        }
        states
    }
}

/// Merges the states that no word tells apart, by refining a partition.
fn merge_equivalent(states: Vec<State>) -> Vec<State> {
    let (mut blocks, mut count) = (vec![0; states.len()], 0);
    loop {
        let (mut numbers, mut merged) = (HashMap::new(), Vec::new());
        let refine = |state: &State| {
            let mut edges: Vec<_> = state.edges.iter().map(|&(letter, next)| (letter, blocks[next])).collect();
            edges.sort_unstable();
            edges.dedup();
            *numbers.entry(State { is_final: state.is_final, edges }).or_insert_with_key(|state| {
                merged.push(state.clone());
                merged.len() - 1
            })
        };
        blocks = states.iter().map(refine).collect();
        if std::mem::replace(&mut count, merged.len()) == merged.len() {
            return merged;
        }
    }
}
