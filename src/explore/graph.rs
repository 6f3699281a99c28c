//! A reduction graph without its terms: eight bytes a state, and eight an edge.

/// States are numbered as a breadth-first search meets them, so a lower number is never further from the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub u32);

impl StateId {
    pub const START: StateId = StateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Steps that agree in source, rule and target are one edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// An index into the graph's rule names.
    pub rule: u32,
    pub target: StateId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateKind {
    Reducible,
    Value,
    Stuck,
    /// The search stopped before it had all the state's successors.
    Unexplored,
}

impl StateKind {
    pub fn name(self) -> &'static str {
        match self {
            StateKind::Reducible => "reducible",
            StateKind::Value => "value",
            StateKind::Stuck => "stuck",
            StateKind::Unexplored => "unexplored",
        }
    }
}

/// It is built in order: edges are added to the first unexplored state, until that is finished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    rule_names: Vec<String>,
    /// The state from which each was first reached.
    parents: Vec<StateId>,
    /// Where the edges of each explored state, and of the first unexplored one, begin.
    edge_starts: Vec<u32>,
    edges: Vec<Edge>,
    /// In order, each `Value` or `Stuck`.
    normal_forms: Vec<(StateId, StateKind)>,
}

impl Graph {
    /// The most states, and the most edges.
    pub const CAPACITY: usize = u32::MAX as usize - 1;

    /// A graph of the start alone.
    pub fn new(rule_names: Vec<String>) -> Graph {
        let (edges, normal_forms) = Default::default();
        Graph { rule_names, parents: vec![StateId::START], edge_starts: vec![0], edges, normal_forms }
    }

    pub fn reserve(&mut self, edges: usize) {
        self.parents.reserve(edges);
        self.edge_starts.reserve(edges);
        self.edges.reserve(edges);
    }

    /// Adds a state, which the next edge must lead to.
    #[inline]
    pub fn add_state(&mut self) -> StateId {
        self.parents.push(StateId(self.explored_count() as u32));
        StateId(self.parents.len() as u32 - 1)
    }

    #[inline]
    pub fn add_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    #[inline]
    pub fn finish_state(&mut self, kind: StateKind) {
        if kind != StateKind::Reducible {
            self.normal_forms.push((StateId(self.explored_count() as u32), kind));
        }
        self.edge_starts.push(self.edges.len() as u32);
    }

    pub fn state_count(&self) -> usize {
        self.parents.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The states before this one have all their edges.
    #[inline]
    pub fn explored_count(&self) -> usize {
        self.edge_starts.len() - 1
    }

    pub fn is_complete(&self) -> bool {
        self.explored_count() == self.state_count()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.parents[..]) + size_of_val(&self.edge_starts[..]) + size_of_val(&self.edges[..])
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.state_count() as u32).map(StateId)
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        let start = |index: usize| self.edge_starts.get(index).map_or(self.edges.len(), |&start| start as usize);
        &self.edges[start(state.index())..start(state.index() + 1)]
    }

    /// Every edge, after its source.
    pub fn all_edges(&self) -> impl Iterator<Item = (StateId, Edge)> {
        self.states().flat_map(|state| self.edges(state).iter().map(move |&edge| (state, edge)))
    }

    pub fn rule_names(&self) -> &[String] {
        &self.rule_names
    }

    pub fn rule_name(&self, edge: Edge) -> &str {
        &self.rule_names[edge.rule as usize]
    }

    pub fn normal_forms(&self) -> &[(StateId, StateKind)] {
        &self.normal_forms
    }

    pub fn kind(&self, state: StateId) -> StateKind {
        match self.normal_forms.binary_search_by_key(&state, |&(state, _)| state) {
            Ok(found) => self.normal_forms[found].1,
            Err(_) if state.index() < self.explored_count() => StateKind::Reducible,
            Err(_) => StateKind::Unexplored,
        }
    }

    /// The state before this one on a shortest path from the start. The start is its own.
    pub fn parent(&self, state: StateId) -> StateId {
        self.parents[state.index()]
    }

    /// A shortest path from the start.
    pub fn path_to(&self, state: StateId) -> Vec<Edge> {
        self.path_by(StateId::START, state, |state| self.parent(state))
    }

    /// The edges that lead from `first` to `last`, given the state `before` each.
    pub(super) fn path_by(&self, first: StateId, mut last: StateId, before: impl Fn(StateId) -> StateId) -> Vec<Edge> {
        let mut path = Vec::new();
        while last != first {
            path.extend(self.edge_between(before(last), last));
            last = before(last);
        }
        path.reverse();
        path
    }

    pub(super) fn edge_between(&self, source: StateId, target: StateId) -> Option<Edge> {
        self.edges(source).iter().copied().find(|edge| edge.target == target)
    }
}
