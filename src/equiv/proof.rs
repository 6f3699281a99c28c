//! From egg's explanation to a proof of one law a line, replayed by the plain matcher.

use std::rc::Rc;

use egg::{Id, TreeTerm};
use hashbrown::HashMap;

use super::Cutoff;
use super::language::Node;
use super::names::rename_apart;
use super::search::{Search, law_of};
use crate::stack::{deeper, with_room};
use crate::term::Term;

/// The most nodes in all the lines of a proof together.
const LARGEST_PROOF: u64 = 50_000_000;
/// egg explains by recursion, which in the worst case passes through every term.
const STACK_FOR_A_TERM: usize = 8 << 10;

#[derive(Clone, Debug)]
pub struct Proof {
    pub start: Term,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub law: String,
    index: usize,
    /// The law leads from this line to the one before.
    pub is_backward: bool,
    /// Where this line differs from the one before.
    pub path: Vec<u32>,
    pub term: Term,
}

impl Proof {
    pub fn end(&self) -> Term {
        self.term_before(self.lines.len())
    }

    fn term_before(&self, line: usize) -> Term {
        line.checked_sub(1).map_or(self.start, |previous| self.lines[previous].term)
    }
}

/// A walk through an explanation, which keeps the whole term up to date.
struct Walk {
    lines: Vec<Line>,
    term: Term,
    path: Vec<u32>,
    /// How many lines lead to each α-key, so that a detour that comes back to one is cut out.
    seen: HashMap<Term, usize>,
    first_terms: HashMap<*const TreeTerm<Node>, Term>,
    idle: HashMap<*const TreeTerm<Node>, bool>,
    size: u64,
}

impl Search<'_> {
    /// The proof that the terms with these ids are equal, in the names of `start` and `end` as far as they reach.
    pub fn explain(&mut self, start: Term, [from, to]: [Id; 2], end: Option<Term>) -> Result<Option<Proof>, Cutoff> {
        let (lines, path, first_terms, idle) = Default::default();
        let seen = HashMap::from([(self.machine.store.alpha_key(start), 0)]);
        let mut walk = Walk { lines, term: self.canonical(start), path, seen, first_terms, idle, size: 0 };
        self.terms.egraph.rebuild();
        with_room(self.terms.count() * STACK_FOR_A_TERM, || {
            let explanation = self.terms.egraph.explain_id_equivalence(from, to);
            self.follow(&explanation.explanation_trees, &mut walk)
        })?;
        let mut proof = Proof { start, lines: walk.lines };
        self.restore_names(&mut proof, end)?;
        let arrives = end.is_none_or(|end| self.machine.store.alpha_equal(proof.end(), end));
        Ok((arrives && self.replay(&proof)?).then_some(proof))
    }

    fn follow(&mut self, trees: &[Rc<TreeTerm<Node>>], walk: &mut Walk) -> Result<(), Cutoff> {
        for tree in trees {
            self.poll()?;
            if let Some(reason) = tree.forward_rule.or(tree.backward_rule) {
                let part = self.first_term(tree, walk);
                walk.term = self.machine.store.replace_at(walk.term, &walk.path, part).unwrap_or(walk.term);
                if let Some(law) = law_of(reason) {
                    self.add_line(law, tree.backward_rule.is_some(), walk)?;
                }
            }
            for (place, proof) in tree.child_proofs.iter().enumerate() {
                if !self.is_idle(proof, walk) {
                    let depth = walk.path.len();
                    walk.path.extend(&self.terms.shape(&tree.node).paths[place]);
                    deeper(|| self.follow(proof, walk))?;
                    walk.path.truncate(depth);
                }
            }
        }
        Ok(())
    }

    /// Whether a proof has no steps. Such proofs are shared as their terms are, so they must not be walked.
    fn is_idle(&self, proof: &[Rc<TreeTerm<Node>>], walk: &mut Walk) -> bool {
        let [tree] = proof else { return false };
        if let Some(&known) = walk.idle.get(&Rc::as_ptr(tree)) {
            return known;
        }
        let is_idle = tree.child_proofs.iter().all(|proof| deeper(|| self.is_idle(proof, walk)));
        walk.idle.insert(Rc::as_ptr(tree), is_idle);
        is_idle
    }

    fn first_term(&mut self, tree: &Rc<TreeTerm<Node>>, walk: &mut Walk) -> Term {
        if let Some(&known) = walk.first_terms.get(&Rc::as_ptr(tree)) {
            return known;
        }
        let parts: Vec<Term> =
            tree.child_proofs.iter().map(|proof| deeper(|| self.first_term(&proof[0], walk))).collect();
        let term = self.terms.build(&mut self.machine.store, &tree.node, parts);
        walk.first_terms.insert(Rc::as_ptr(tree), term);
        term
    }

    fn add_line(&mut self, index: usize, is_backward: bool, walk: &mut Walk) -> Result<(), Cutoff> {
        let store = &mut self.machine.store;
        walk.size = walk.size.saturating_add(self.terms.size(store, walk.term));
        if walk.size > LARGEST_PROOF {
            return Err(Cutoff::ProofSize);
        }
        let key = store.alpha_key(walk.term);
        if let Some(&count) = walk.seen.get(&key) {
            walk.lines.drain(count..).for_each(|line| _ = walk.seen.remove(&store.alpha_key(line.term)));
        } else {
            let law = self.laws.all[index].name.clone();
            walk.lines.push(Line { law, index, is_backward, path: walk.path.clone(), term: walk.term });
            walk.seen.insert(key, walk.lines.len());
        }
        Ok(())
    }

    /// What the line's law makes of `source`, if that is α-equal to `target`.
    fn rewritten(&mut self, line: &Line, source: Term, target: Term) -> Result<Option<Term>, Cutoff> {
        self.poll()?;
        let Some(redex) = self.machine.store.at(source, &line.path) else { return Ok(None) };
        let results = self.laws.all[line.index].results(self.machine, redex)?;
        let store = &mut self.machine.store;
        Ok(results.into_iter().find_map(|result| {
            let whole = store.replace_at(source, &line.path, result)?;
            store.alpha_equal(whole, target).then_some(whole)
        }))
    }

    /// The search has its own names for bound variables, but the laws, run on the user's terms, keep the user's.
    fn restore_names(&mut self, proof: &mut Proof, end: Option<Term>) -> Result<(), Cutoff> {
        for at in (0..proof.lines.len()).filter(|&at| !proof.lines[at].is_backward).collect::<Vec<_>>() {
            let line = &proof.lines[at];
            proof.lines[at].term = self.rewritten(line, proof.term_before(at), line.term)?.unwrap_or(line.term);
        }
        if let (Some(last), Some(end)) = (proof.lines.last_mut(), end) {
            last.term = end;
        }
        for at in (1..proof.lines.len()).rev() {
            if !proof.lines[at - 1..=at].iter().all(|line| line.is_backward) {
                continue;
            }
            let (line, before) = (&proof.lines[at], proof.term_before(at));
            proof.lines[at - 1].term = self.rewritten(line, line.term, before)?.unwrap_or(before);
        }
        Ok(())
    }

    /// Whether each line follows from the one before, whatever the search believed.
    fn replay(&mut self, proof: &Proof) -> Result<bool, Cutoff> {
        for (at, line) in proof.lines.iter().enumerate() {
            let before = proof.term_before(at);
            let (source, target) = if line.is_backward { (line.term, before) } else { (before, line.term) };
            let source = rename_apart(&mut self.machine.store, source);
            if self.rewritten(line, source, target)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
