//! Equality saturation: in each round, every node tries the laws on the terms that it can make.

use egg::{Id, Language, Symbol};
use hashbrown::HashSet;

use super::language::{Node, Terms};
use super::laws::Laws;
use super::names::Canonical;
use super::places::Places;
use super::samples::{Sample, Samples};
use super::{Cutoff, Effort};
use crate::engine::{Halt, Machine};
use crate::term::{MAX_BYTES, Term};

/// The reason for a union of two α-equal terms. Every other reason is the index of a law.
const RENAMING: &str = "α";
/// Most of the terms that a round makes fit no law, and never enter the e-graph.
const CANDIDATES_FOR_A_TERM: usize = 4;
/// About what the e-graph and its explanations take.
const BYTES_FOR_A_TERM: usize = 800;
/// Rules can be undone without end, so that is done only when all else has failed, and only this often.
const RULE_UNDOINGS: usize = 3;

pub fn law_of(reason: Symbol) -> Option<usize> {
    reason.as_str().parse().ok()
}

/// No term in the e-graph binds a symbol that a law mentions, so a law holds wherever it fits.
pub struct Search<'a> {
    pub machine: &'a mut Machine,
    pub laws: &'a Laws,
    pub effort: Effort,
    pub terms: Terms,
    names: Canonical,
    samples: Samples,
    /// The fingerprints of nodes that have made all their terms.
    expanded: HashSet<u64>,
    tried: HashSet<Term>,
}

impl<'a> Search<'a> {
    pub fn new(machine: &'a mut Machine, laws: &'a Laws, effort: Effort) -> Search<'a> {
        let model = &laws.compiled.model;
        let terms = Terms::new(Places::new(model, &model.reductions[laws.reduction.index()], &machine.store));
        let reserved = laws.mentioned_symbols().into_iter().map(|text| machine.store.symbol(text)).collect();
        let (samples, expanded, tried) = Default::default();
        Search { machine, laws, effort, terms, names: Canonical::avoiding(reserved), samples, expanded, tried }
    }

    pub fn canonical(&mut self, term: Term) -> Term {
        self.machine.store.rename_bound(term, &mut self.names)
    }

    /// Enters any term, under its canonical names.
    pub fn enter(&mut self, term: Term) -> Id {
        let canonical = self.canonical(term);
        self.terms.enter(&mut self.machine.store, canonical)
    }

    /// Joins a term to its canonical α-variant. Its binders must already be safe.
    pub fn enter_variant(&mut self, term: Term) -> Id {
        let (variant, canonical) = (self.terms.enter(&mut self.machine.store, term), self.enter(term));
        self.terms.egraph.union_trusted(variant, canonical, RENAMING);
        variant
    }

    pub fn equate(&mut self, left: Id, right: Id, law: usize) {
        self.terms.egraph.union_trusted(left, right, law.to_string());
    }

    pub fn are_equal(&self, left: Id, right: Id) -> bool {
        self.terms.egraph.find(left) == self.terms.egraph.find(right)
    }

    pub fn holds_atom(&self, class: Id) -> bool {
        self.terms.egraph[class].iter().any(|node| node.is_leaf() && self.terms.shape(node).size == 1)
    }

    /// Whether the goal was met before there was nothing left to try.
    pub fn saturate(&mut self, is_done: impl Fn(&Search) -> bool) -> Result<bool, Cutoff> {
        let mut undoings = 0..RULE_UNDOINGS;
        for _ in 0..self.effort.max_rounds {
            self.terms.egraph.rebuild();
            if is_done(self) {
                return Ok(true);
            }
            let progress = self.round().and_then(|has_changed| {
                if has_changed || undoings.next().is_none() {
                    return Ok(has_changed);
                }
                self.undo_rules().map(|()| true)
            });
            self.terms.egraph.rebuild();
            if is_done(self) {
                return Ok(true);
            } else if !progress? {
                return Ok(false);
            }
        }
        Err(Cutoff::Rounds)
    }

    fn classes(&self) -> Vec<(Id, Vec<Node>)> {
        let mut classes: Vec<_> = self.terms.egraph.classes().map(|class| (class.id, class.nodes.clone())).collect();
        classes.sort_unstable_by_key(|&(id, _)| id);
        classes
    }

    /// Whether there was anything new to try.
    fn round(&mut self) -> Result<bool, Cutoff> {
        self.samples.regroup(&self.terms.egraph, &self.machine.store);
        let mut candidates = Vec::new();
        for (term, id) in std::mem::take(&mut self.terms.arrivals) {
            let sample = self.sample(term, self.terms.egraph.id_to_node(id).clone());
            self.samples.add(&self.terms.egraph, &self.machine.store, self.terms.egraph.find(id), vec![sample]);
            candidates.push(term);
        }
        // The laws wait until all the samples are made, since a union would change the classes under them.
        let mut gathered = Ok(());
        for (class, nodes) in self.classes() {
            gathered = gathered.and_then(|()| self.expand(class, nodes, &mut candidates));
        }
        let has_changed = !candidates.is_empty();
        candidates.into_iter().try_for_each(|term| self.try_laws(term))?;
        gathered.map(|()| has_changed)
    }

    fn sample(&mut self, term: Term, node: Node) -> Sample {
        Sample { term, size: self.terms.size(&self.machine.store, term), node }
    }

    fn expand(&mut self, class: Id, nodes: Vec<Node>, candidates: &mut Vec<Term>) -> Result<(), Cutoff> {
        for node in nodes {
            if !self.expanded.insert(self.samples.fingerprint(&node)) {
                continue;
            }
            self.poll()?;
            if candidates.len() > CANDIDATES_FOR_A_TERM.saturating_mul(self.effort.max_terms) {
                return Err(Cutoff::Terms);
            }
            let first = candidates.len();
            for choice in self.samples.choices(&node, &self.machine.store, self.terms.places.main_phrases()) {
                candidates.push(self.terms.build(
                    &mut self.machine.store,
                    &node,
                    choice.iter().map(|sample| sample.term),
                ));
            }
            let made = candidates[first..].iter().map(|&term| self.sample(term, node.clone())).collect();
            self.samples.add(&self.terms.egraph, &self.machine.store, class, made);
        }
        Ok(())
    }

    pub fn poll(&self) -> Result<(), Halt> {
        let limits = &self.machine.limits;
        if self.machine.bytes() + self.terms.count() * BYTES_FOR_A_TERM > limits.max_memory.min(MAX_BYTES) {
            return Err(limits.out_of_memory());
        }
        limits.check_time()
    }

    fn check_limits(&mut self) -> Result<(), Cutoff> {
        self.poll()?;
        if self.terms.count() > self.effort.max_terms { Err(Cutoff::Terms) } else { Ok(()) }
    }

    fn try_laws(&mut self, term: Term) -> Result<(), Cutoff> {
        if !self.tried.insert(term) {
            return Ok(());
        }
        self.check_limits()?;
        if self.machine.store.is_binding_form(term) && self.canonical(term) != term {
            self.enter_variant(term);
        }
        for (index, law) in self.laws.all.iter().enumerate() {
            for result in law.results(self.machine, term)? {
                let (left, right) = (self.enter_variant(term), self.enter(result));
                self.equate(left, right, index);
            }
            if !law.is_rule {
                self.undo(index, term)?;
            }
        }
        Ok(())
    }

    fn undo(&mut self, law: usize, term: Term) -> Result<(), Cutoff> {
        for source in self.laws.all[law].sources(self.machine, term)? {
            let (left, right) = (self.enter(source), self.enter_variant(term));
            self.equate(left, right, law);
        }
        Ok(())
    }

    /// Reads each rule backwards from each class's terms: other laws may fit what they could have come from.
    fn undo_rules(&mut self) -> Result<(), Cutoff> {
        for (class, _) in self.classes() {
            for term in self.samples.of(class).iter().map(|sample| sample.term).collect::<Vec<_>>() {
                self.check_limits()?;
                let laws = self.laws;
                (0..laws.all.len()).filter(|&law| laws.all[law].is_rule).try_for_each(|law| self.undo(law, term))?;
            }
        }
        Ok(())
    }

    /// The smallest term of a class, if it is smaller than `term`.
    pub fn smaller_than(&mut self, term: Term, class: Id) -> Option<Id> {
        self.terms.egraph.rebuild();
        let (size, smallest) = self.terms.smallest(class);
        (size < self.terms.size(&self.machine.store, term)).then(|| self.terms.egraph.add_expr_uncanonical(&smallest))
    }
}
