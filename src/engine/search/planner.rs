//! Says, from classes alone, which rules may fit a term and which of its items are worth entering.
//!
//! It makes the context automata deterministic as terms call for it, and remembers its answers.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::scan::Scan;
use crate::compile::Compiled;
use crate::compile::contexts::{NodeId, Search};
use crate::term::{Class, SortId, Store, Term, TupleCache, TupleKey};

/// A list with more items is scanned as the search goes, and not planned as a whole.
pub(super) const WIDE: usize = 32;
const MOST_LAYOUTS: usize = 1 << 16;

/// A set of the automata's nodes. It depends on the siblings along the way from the root, never on what is in the hole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::engine) struct State(u32);

/// What to do with a term of some class in some state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    first_tag: u32,
    /// Twice the number of tags, and one more if the items are worth a look.
    counts: u32,
}

impl Plan {
    const UNKNOWN: Plan = Plan { first_tag: u32::MAX, counts: 0 };

    #[inline(always)]
    pub fn has_tags(self) -> bool {
        self.counts > 1
    }

    #[inline(always)]
    pub fn tags(self) -> Range<u32> {
        self.first_tag..self.first_tag + self.counts / 2
    }

    #[inline(always)]
    pub fn looks_inside(self) -> bool {
        self.counts & 1 == 1
    }

    /// Whether there is nothing to find.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.counts == 0
    }
}

/// An item that is worth entering. One with an empty plan ends a run of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::engine) struct Descent {
    pub(super) index: u32,
    pub(super) state: State,
    pub(super) plan: Plan,
}

/// What to do with a list whose items have certain classes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    pub plan: Plan,
    /// Zero if it has no descents.
    pub first_descent: u32,
}

type ItemStates = SmallVec<[State; 8]>;

pub(in crate::engine) struct Planner {
    pub(super) rules: Arc<Compiled>,
    states: Vec<Vec<NodeId>>,
    /// For each state, the sorts that its frames ask of the items beside a hole.
    sibling_sorts: Vec<Vec<SortId>>,
    state_ids: HashMap<Vec<NodeId>, State>,
    starts: Vec<Option<State>>,
    /// By state, then class.
    plans: Vec<Vec<Plan>>,
    tags: Vec<u32>,
    descents: Vec<Descent>,
    descent_ids: HashMap<SmallVec<[Descent; 4]>, u32>,
    /// By a state, a length, and which of the state's sibling sorts each item has.
    item_states: HashMap<(State, usize, SmallVec<[u32; 8]>), ItemStates>,
    short_layouts: TupleCache<Layout>,
    /// By the state and the items' classes.
    layouts: HashMap<SmallVec<[u32; 6]>, Layout>,
    key: Vec<u32>,
}

impl Planner {
    pub fn new(rules: Arc<Compiled>) -> Planner {
        Planner {
            starts: vec![None; rules.automata.searches.len()],
            rules,
            states: Vec::new(),
            sibling_sorts: Vec::new(),
            state_ids: HashMap::new(),
            plans: Vec::new(),
            tags: Vec::new(),
            descents: vec![Descent::default()],
            descent_ids: HashMap::from([(SmallVec::new(), 0)]),
            item_states: HashMap::new(),
            short_layouts: TupleCache::default(),
            layouts: HashMap::new(),
            key: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn start(&mut self, search: Search) -> State {
        let index = search.0 as usize;
        self.starts[index].unwrap_or_else(|| {
            let state = self.state(self.rules.automata.searches[index][..].into());
            *self.starts[index].insert(state)
        })
    }

    /// Whether the search may find anything in the term.
    pub fn has_potential(&mut self, store: &Store, search: Search, term: Term) -> bool {
        let state = self.start(search);
        !self.plan(store, state, store.class(term)).is_empty()
    }

    pub(super) fn state(&mut self, mut nodes: SmallVec<[NodeId; 8]>) -> State {
        nodes.sort_unstable();
        nodes.dedup();
        self.state_ids.get(&nodes[..]).copied().unwrap_or_else(|| {
            let state = State(self.states.len() as u32);
            self.state_ids.insert(nodes.to_vec(), state);
            let automata = &self.rules.automata;
            let edges = nodes.iter().flat_map(|node| &automata.nodes[node.index()].edges);
            let letters = edges.map(|&(letter, _)| &automata.letters[letter]);
            let mut sorts: Vec<SortId> =
                letters.flat_map(|each| each.before.iter().chain(&each.after)).map(|item| item.sort).collect();
            sorts.sort_unstable();
            sorts.dedup();
            self.sibling_sorts.push(sorts);
            self.states.push(nodes.into_vec());
            self.plans.push(Vec::new());
            state
        })
    }

    pub(super) fn nodes(&self, state: State) -> &[NodeId] {
        &self.states[state.0 as usize]
    }

    #[inline(always)]
    pub fn tag(&self, index: u32) -> u32 {
        self.tags[index as usize]
    }

    #[inline(always)]
    pub(super) fn descent(&self, index: u32) -> Descent {
        self.descents[index as usize]
    }

    #[inline(always)]
    pub(super) fn plan(&mut self, store: &Store, state: State, class: Class) -> Plan {
        match self.plans[state.0 as usize].get(class.index()) {
            Some(&plan) if plan.first_tag != Plan::UNKNOWN.first_tag => plan,
            _ => self.make_plan(store, state, class),
        }
    }

    #[cold]
    fn make_plan(&mut self, store: &Store, state: State, class: Class) -> Plan {
        let has = |sort| store.classifier().has(class, sort);
        let nodes = || self.nodes(state).iter().map(|node| &self.rules.automata.nodes[node.index()]);
        let targets = nodes().flat_map(|node| &node.targets);
        let mut tags: Vec<u32> = targets.filter(|target| has(target.sort)).map(|target| target.tag).collect();
        tags.sort_unstable();
        tags.dedup();
        let counts = 2 * tags.len() as u32 + u32::from(nodes().any(|node| has(node.below)));
        let plan = Plan { first_tag: if tags.is_empty() { 0 } else { self.tags.len() as u32 }, counts };
        self.tags.extend(tags);
        let plans = &mut self.plans[state.0 as usize];
        plans.resize(plans.len().max(class.index() + 1), Plan::UNKNOWN);
        plans[class.index()] = plan;
        plan
    }

    /// For a list that is not wide.
    #[inline(always)]
    pub(super) fn layout(&mut self, store: &mut Store, state: State, items: &[Term]) -> Layout {
        let mut key = TupleKey::new(state.0);
        items.iter().for_each(|&item| key.push(store.class(item)));
        match self.short_layouts.get(key) {
            Some(layout) if items.len() <= TupleKey::MAX_LENGTH => layout,
            _ => self.find_layout(store, state, items, key),
        }
    }

    #[inline(never)]
    fn find_layout(&mut self, store: &mut Store, state: State, items: &[Term], short_key: TupleKey) -> Layout {
        self.key.clear();
        self.key.extend(items.iter().map(|&item| store.class(item).index() as u32).chain([state.0]));
        let layout = self.layouts.get(&self.key[..]).copied().unwrap_or_else(|| {
            if self.layouts.len() >= MOST_LAYOUTS {
                self.layouts.clear();
                self.item_states.clear();
            }
            let layout = self.make_layout(store, state, items);
            self.layouts.insert(SmallVec::from_slice(&self.key), layout);
            layout
        });
        if items.len() <= TupleKey::MAX_LENGTH {
            self.short_layouts.set(short_key, layout);
        }
        layout
    }

    #[cold]
    fn make_layout(&mut self, store: &mut Store, state: State, items: &[Term]) -> Layout {
        let mut descents: SmallVec<[Descent; 4]> = SmallVec::new();
        for (index, state) in self.item_states(store, state, items).into_iter().enumerate() {
            let plan = self.plan(store, state, store.class(items[index]));
            if !plan.is_empty() {
                descents.push(Descent { index: index as u32, state, plan });
            }
        }
        let first_descent = *self.descent_ids.entry(descents).or_insert_with_key(|descents| {
            self.descents.extend_from_slice(descents);
            self.descents.push(Descent::default());
            (self.descents.len() - descents.len() - 1) as u32
        });
        let class = store.classify_list(items);
        Layout { plan: self.plan(store, state, class), first_descent }
    }

    /// The state of each item. Contexts tell few sorts apart, so lists of many different classes share an answer.
    fn item_states(&mut self, store: &Store, state: State, items: &[Term]) -> ItemStates {
        let mut fits = SmallVec::new();
        for sorts in self.sibling_sorts[state.0 as usize].chunks(u32::BITS as usize) {
            for &item in items {
                fits.push(sorts.iter().fold(0, |bits, &sort| bits << 1 | u32::from(store.is(item, sort))));
            }
        }
        let key = (state, items.len(), fits);
        self.item_states.get(&key).cloned().unwrap_or_else(|| {
            let mut scan = Scan::new(self, store, state, items);
            let states: ItemStates = (0..items.len()).map(|index| scan.state_at(self, store, items, index)).collect();
            self.item_states.insert(key, states.clone());
            states
        })
    }
}
