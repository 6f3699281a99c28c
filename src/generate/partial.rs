//! Terms with unknown parts, which unification fills in and chance completes.

use smallvec::SmallVec;

use super::random::Random;
use crate::model::{BuiltinSort, NonterminalId, Pattern, PatternItem, PatternKind};
use crate::stack::deeper;
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(u32);

pub(super) type Nodes = SmallVec<[NodeId; 6]>;
type Sorts<'m> = SmallVec<[&'m Pattern; 3]>;

#[derive(Clone)]
pub(super) enum Node<'m> {
    /// Any term that has all of these sorts.
    Unknown(Sorts<'m>),
    Same(NodeId),
    Known(Term),
    List(Nodes),
    /// A key, its value, and the map or set that they are added to.
    Entry([NodeId; 3]),
    Plug(&'m Pattern, NodeId),
}

pub(super) struct Partial<'r, 'a, 'm> {
    pub random: &'r mut Random<'a, 'm>,
    nodes: Vec<Node<'m>>,
    /// What each changed node was before, for going back.
    trail: Vec<(NodeId, Node<'m>)>,
    /// How many more nodes may be visited, after which nothing unifies. Shared parts can make a walk exponential.
    visits: usize,
}

/// How often an unknown is drawn before its sorts are taken to have nothing in common.
const DRAWS: usize = 8;

impl<'r, 'a, 'm> Partial<'r, 'a, 'm> {
    pub fn new(random: &'r mut Random<'a, 'm>, visits: usize) -> Self {
        Partial { random, visits, nodes: Vec::with_capacity(20), trail: Vec::with_capacity(16) }
    }

    pub fn add(&mut self, node: Node<'m>) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn unknown(&mut self) -> NodeId {
        self.add(Node::Unknown(Sorts::new()))
    }

    pub fn find(&self, mut id: NodeId) -> (NodeId, &Node<'m>) {
        loop {
            match &self.nodes[id.0 as usize] {
                Node::Same(other) => id = *other,
                node => return (id, node),
            }
        }
    }

    fn set(&mut self, id: NodeId, node: Node<'m>) {
        self.trail.push((id, std::mem::replace(&mut self.nodes[id.0 as usize], node)));
    }

    pub fn moment(&self) -> (usize, usize) {
        (self.nodes.len(), self.trail.len())
    }

    pub fn go_back(&mut self, (nodes, trail): (usize, usize)) {
        for (id, node) in self.trail.drain(trail..).rev() {
            self.nodes[id.0 as usize] = node;
        }
        self.nodes.truncate(nodes);
    }

    /// The items of a node that is known to be a list.
    pub fn items(&mut self, id: NodeId) -> Option<Nodes> {
        match self.find(id).1 {
            Node::List(items) => Some(items.clone()),
            &Node::Known(term) => {
                let items = self.random.store.as_list(term)?.to_vec();
                Some(items.into_iter().map(|item| self.add(Node::Known(item))).collect())
            }
            _ => None,
        }
    }

    fn may_visit(&mut self) -> bool {
        self.visits = self.visits.saturating_sub(1);
        self.visits > 0
    }

    fn may_occur(&self, unknown: NodeId, within: NodeId, visits: &mut usize) -> bool {
        *visits = visits.saturating_sub(1);
        let parts = match self.find(within) {
            _ if *visits == 0 => return true,
            (_, Node::List(parts)) => &parts[..],
            (_, Node::Entry(parts)) => parts,
            (_, Node::Plug(_, filling)) => std::slice::from_ref(filling),
            (id, _) => return id == unknown,
        };
        deeper(|| parts.iter().any(|&part| self.may_occur(unknown, part, visits)))
    }

    /// False only if the two cannot be the same, or the visits are used up. Maps and plugs are given the benefit of the doubt.
    pub fn unify(&mut self, left: NodeId, right: NodeId) -> bool {
        if !self.may_visit() {
            return false;
        }
        match (self.find(left), self.find(right)) {
            ((left, _), (right, _)) if left == right => true,
            ((unknown, Node::Unknown(sorts)), (other, _)) | ((other, _), (unknown, Node::Unknown(sorts))) => {
                let (sorts, mut visits) = (sorts.clone(), self.visits);
                let is_finite = !self.may_occur(unknown, other, &mut visits);
                self.visits = visits;
                self.set(unknown, Node::Same(other));
                is_finite && sorts.into_iter().all(|sort| self.constrain(other, sort))
            }
            ((_, Node::Known(left)), (_, Node::Known(right))) => left == right,
            ((_, Node::Entry(_) | Node::Plug(..)), _) | (_, (_, Node::Entry(_) | Node::Plug(..))) => true,
            _ => match (self.items(left), self.items(right)) {
                (Some(left), Some(right)) if left.len() == right.len() => {
                    deeper(|| left.into_iter().zip(right).all(|(left, right)| self.unify(left, right)))
                }
                _ => false,
            },
        }
    }

    /// Requires the node to have a sort. Where only one production can give it, the parts learn their sorts too.
    pub fn constrain(&mut self, id: NodeId, sort: &'m Pattern) -> bool {
        let is_same = |other: &&Pattern| match (&other.kind, &sort.kind) {
            (PatternKind::Nonterminal(a), PatternKind::Nonterminal(b)) => a == b,
            _ => std::ptr::eq(*other, sort),
        };
        if !self.may_visit() {
            return false;
        }
        match self.find(id) {
            _ if matches!(sort.kind, PatternKind::Builtin(BuiltinSort::Any)) => true,
            (id, Node::Unknown(sorts)) => {
                if !sorts.iter().any(is_same) {
                    self.set(id, Node::Unknown(sorts.iter().copied().chain([sort]).collect()));
                }
                true
            }
            (_, &Node::Known(term)) => self.random.grammar.admits(self.random.store, sort, term),
            (_, Node::List(nodes)) => {
                let (nodes, mut ways) = (nodes.clone(), SmallVec::new());
                self.ways_to_be(sort, &nodes, &mut SmallVec::new(), &mut ways);
                match ways[..] {
                    [Some(items)] => deeper(|| aligned(items, &nodes).all(|(sort, node)| self.constrain(node, sort))),
                    _ => !ways.is_empty(),
                }
            }
            _ => true,
        }
    }

    /// The list patterns that `sort` leads to and these items may match; `None` for one whose parts cannot be told.
    fn ways_to_be(
        &self,
        sort: &'m Pattern,
        nodes: &[NodeId],
        seen: &mut SmallVec<[NonterminalId; 8]>,
        ways: &mut SmallVec<[Option<&'m [PatternItem]>; 4]>,
    ) {
        let grammar = self.random.grammar;
        let may_match = |(sort, node): (&Pattern, NodeId)| match self.find(node).1 {
            &Node::Known(term) => grammar.admits(self.random.store, sort, term),
            Node::Unknown(sorts) if !sorts.is_empty() && matches!(sort.kind, PatternKind::Atom(_)) => {
                let literals = |other: &&Pattern| !grammar.grows(other) && !grammar.is_name(other);
                sorts.iter().all(literals)
            }
            Node::List(_) => !matches!(sort.kind, PatternKind::Atom(_)),
            _ => true,
        };
        match &sort.kind {
            PatternKind::Nonterminal(id) if !seen.contains(id) => {
                seen.push(*id);
                grammar.productions(*id).iter().for_each(|production| self.ways_to_be(production, nodes, seen, ways));
            }
            PatternKind::List(items) => {
                let repeats = items.iter().filter(|item| item.repeat.is_some()).count();
                let length_fits = nodes.len() + repeats >= items.len() && (repeats > 0 || nodes.len() == items.len());
                if length_fits && (repeats > 1 || aligned(items, nodes).all(may_match)) {
                    ways.push((repeats <= 1).then_some(items));
                }
            }
            PatternKind::Builtin(BuiltinSort::Any) | PatternKind::Plug(..) => ways.push(None),
            _ => {}
        }
    }

    pub fn is_unconstrained(&self, id: NodeId) -> bool {
        matches!(self.find(id).1, Node::Unknown(sorts) if sorts.is_empty())
    }

    /// The keys and values of a map or set, with a new entry if the rest of it is unknown.
    pub fn entries(&mut self, mut collection: NodeId, empty: Term) -> Vec<[NodeId; 2]> {
        let mut entries = Vec::new();
        loop {
            match self.find(collection) {
                (_, &Node::Entry([key, value, rest])) => {
                    entries.push([key, value]);
                    collection = rest;
                }
                (id, Node::Unknown(sorts)) => {
                    let rest = if sorts.is_empty() { Node::Known(empty) } else { Node::Unknown(sorts.clone()) };
                    let parts = [self.unknown(), self.unknown(), self.add(rest)];
                    self.set(id, Node::Entry(parts));
                    entries.push([parts[0], parts[1]]);
                    return entries;
                }
                (_, &Node::Known(term)) if self.random.store.is_map(term) || self.random.store.is_set(term) => {
                    let known = self.random.store.entries(term).into_iter().map(<[Term; 2]>::from);
                    entries.extend(known.map(|entry| entry.map(|part| self.add(Node::Known(part)))));
                    return entries;
                }
                _ => return entries,
            }
        }
    }

    /// Completes the node, left to right, with terms of up to `size` for its unknowns.
    pub fn complete(&mut self, id: NodeId, size: usize) -> Option<Term> {
        let (id, node) = self.find(id);
        let term = match node.clone() {
            Node::Same(_) => return None,
            Node::Known(term) => {
                if self.random.store.is_free(term, term) {
                    self.random.scope.push(term);
                }
                return Some(term);
            }
            Node::Unknown(sorts) => self.draw(&sorts, size)?,
            Node::List(nodes) => {
                let outer = self.random.scope.len();
                let items: SmallVec<[Term; 6]> =
                    deeper(|| nodes.into_iter().map(|node| self.complete(node, size)).collect::<Option<_>>())?;
                let list = self.random.store.list(&items);
                self.random.close_scope(list, outer);
                list
            }
            Node::Entry([key, value, rest]) => {
                let rest = deeper(|| self.complete(rest, size))?;
                let (key, value) = (self.complete(key, size)?, self.complete(value, size)?);
                let store = &mut *self.random.store;
                (store.is_map(rest) || store.is_set(rest)).then(|| store.put(rest, key, value))?
            }
            Node::Plug(context, filling) => {
                let filling = self.complete(filling, size)?;
                self.random.context(context, size, filling)?
            }
        };
        self.nodes[id.0 as usize] = Node::Known(term);
        Some(term)
    }

    fn draw(&mut self, sorts: &[&Pattern], size: usize) -> Option<Term> {
        let any = Pattern { kind: PatternKind::Builtin(BuiltinSort::Any), span: Default::default() };
        let random = &mut *self.random;
        (0..DRAWS).find_map(|attempt| {
            let sort = sorts.iter().rev().cycle().nth(attempt).copied().unwrap_or(&any);
            let size = 1 + random.rng.below(size);
            let term = random.term(sort, size)?;
            sorts.iter().all(|sort| random.grammar.admits(random.store, sort, term)).then_some(term)
        })
    }
}

/// Each node with its pattern, where at most one item repeats and the number of nodes suits.
fn aligned<'m>(items: &'m [PatternItem], nodes: &[NodeId]) -> impl Iterator<Item = (&'m Pattern, NodeId)> {
    let count = move |item: &PatternItem| if item.repeat.is_some() { nodes.len() + 1 - items.len() } else { 1 };
    items.iter().flat_map(move |item| std::iter::repeat_n(&item.pattern, count(item))).zip(nodes.iter().copied())
}
