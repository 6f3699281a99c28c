//! Random terms of a pattern, whose variables are mostly in scope.

use smallvec::SmallVec;

use super::grammar::{EMPTY, Grammar};
use super::parts::{replace_at, subterms};
use super::rng::Rng;
use crate::model::{BuiltinSort, NonterminalId, Pattern, PatternItem, PatternKind};
use crate::stack::deeper;
use crate::term::{Store, Term};

/// How often a binding form is made again because a name of its own is used outside its scope.
const SCOPE_TRIES: usize = 3;
const LEVELS_BETWEEN_STACK_CHECKS: usize = 8;

/// Makes one term, or a few that belong together. A `size` is a rough number of nodes.
pub struct Random<'a, 'm> {
    pub(super) grammar: &'a Grammar<'m>,
    pub store: &'a mut Store,
    pub rng: Rng,
    /// The chance, in percent, that a variable is chosen without regard to scope.
    pub stray: usize,
    /// How many different names there are. With few, binders often shadow one another.
    pub names: usize,
    /// A term to use once, in some place where the grammar allows it.
    pub graft: Option<Term>,
    /// The names introduced to the left, less those whose binding forms have closed.
    pub(super) scope: Vec<Term>,
    introducing: bool,
    /// How many more nonterminals may be expanded: some grammars can wander without making a node.
    fuel: usize,
    depth: usize,
}

impl<'a, 'm> Random<'a, 'm> {
    pub fn new(grammar: &'a Grammar<'m>, store: &'a mut Store, rng: Rng) -> Self {
        Random {
            grammar,
            store,
            rng,
            stray: 2,
            names: usize::MAX,
            graft: None,
            scope: Vec::new(),
            introducing: false,
            fuel: 0,
            depth: 0,
        }
    }

    /// Repeated metavariables are independent here: `Backward` ties them.
    pub fn term(&mut self, pattern: &Pattern, size: usize) -> Option<Term> {
        self.context(pattern, size, Term::HOLE)
    }

    /// A term of a context, with `filling` in its hole.
    pub fn context(&mut self, pattern: &Pattern, size: usize, filling: Term) -> Option<Term> {
        self.fuel = size.saturating_mul(50).saturating_add(2000);
        self.make(pattern, size, filling)
    }

    /// The term with one part changed: to a new term, or to a part of itself or of `donor`.
    pub fn vary(&mut self, term: Term, donor: Term, size: usize) -> Option<Term> {
        let parts = subterms(self.store, term);
        let (position, id) = (0..8).find_map(|_| {
            let position = self.rng.below(parts.len());
            Some((position, *self.rng.pick(&self.grammar.nonterminals_of(self.store, parts[position]))?))
        })?;
        let mut spare = subterms(self.store, if self.rng.percent(50) { term } else { donor });
        spare.retain(|&part| part != parts[position] && self.grammar.derives(self.store, id, part));
        let new = match self.rng.pick(&spare) {
            Some(&part) if self.rng.percent(50) => part,
            _ => {
                self.scope = self.store.free_variables(parts[position]);
                self.scope.extend(parts[..position].iter().filter(|&&part| self.store.is_free(part, part)));
                self.graft = self.rng.percent(30).then_some(parts[position]);
                self.term(&Pattern { kind: PatternKind::Nonterminal(id), span: Default::default() }, size)?
            }
        };
        Some(replace_at(self.store, term, position, new))
    }

    fn make(&mut self, pattern: &Pattern, size: usize, filling: Term) -> Option<Term> {
        match &pattern.kind {
            PatternKind::Atom(atom) => Some(self.store.atom(atom)),
            PatternKind::Hole => Some(filling),
            PatternKind::Bind(_, inner) => self.make(inner, size, filling),
            PatternKind::Nonterminal(id) => {
                self.depth += 1;
                let term = match self.depth % LEVELS_BETWEEN_STACK_CHECKS {
                    0 => deeper(|| self.expand(*id, size, filling)),
                    _ => self.expand(*id, size, filling),
                };
                self.depth -= 1;
                term
            }
            PatternKind::Builtin(BuiltinSort::Any) => self.anything(pattern, size),
            PatternKind::Plug(context, inner) => {
                let share = self.rng.share(size, 2);
                let filling = self.make(inner, share, filling)?;
                self.make(context, size - share, filling)
            }
            PatternKind::List(items) => self.list(pattern, items, size, filling),
            PatternKind::Set(items) => self.items(pattern, items, size, filling).map(|all| self.store.set(&all)),
            PatternKind::Map(items) => {
                let pairs = self.items(pattern, items, size, filling)?;
                Some(super::parts::map_of_pairs(self.store, &pairs))
            }
            _ if self.grammar.is_name(pattern) => self.introduce(pattern),
            _ => self.leaf(pattern),
        }
    }

    fn leaf(&mut self, pattern: &Pattern) -> Option<Term> {
        let atoms = self.grammar.leaves.of(pattern, self.grammar.model);
        let index =
            self.rng.below(if self.grammar.is_name(pattern) { atoms.len().min(self.names) } else { atoms.len() });
        let plainer = if self.rng.percent(60) { self.rng.below(index + 1) } else { index };
        Some(self.store.atom(atoms.get(plainer)?))
    }

    /// A name that may be a binder. Now and then it is one that is in scope already, to shadow it or to refer to it.
    fn introduce(&mut self, pattern: &Pattern) -> Option<Term> {
        let name = match self.in_scope(pattern) {
            Some(name) if self.rng.percent(25) => name,
            _ => self.leaf(pattern)?,
        };
        self.scope.push(name);
        Some(name)
    }

    fn in_scope(&mut self, pattern: &Pattern) -> Option<Term> {
        let start = self.rng.below(self.scope.len());
        let mut names = self.scope[start..].iter().chain(&self.scope[..start]).copied();
        names.find(|&name| self.grammar.admits(self.store, pattern, name))
    }

    fn anything(&mut self, pattern: &Pattern, size: usize) -> Option<Term> {
        let id = self.rng.below(self.grammar.nonterminals.len());
        let is_term = self.grammar.model.nonterminals.get(id).is_some_and(|nonterminal| !nonterminal.is_context);
        if is_term && self.grammar.nonterminals[id].least <= size && self.rng.percent(60) {
            return self.expand(NonterminalId(id as u32), size - 1, Term::HOLE);
        }
        if size < 2 || self.rng.percent(30) {
            return self.leaf(pattern);
        }
        let length = self.rng.below(4);
        let items: Vec<Term> =
            (0..length).map(|_| self.anything(pattern, (size - 1) / length)).collect::<Option<_>>()?;
        Some(self.store.list(&items))
    }

    fn expand(&mut self, id: NonterminalId, size: usize, filling: Term) -> Option<Term> {
        self.fuel = self.fuel.checked_sub(1)?;
        let (grammar, facts) = (self.grammar, &self.grammar.nonterminals[id.index()]);
        let is_context = grammar.model.nonterminals[id.index()].is_context;
        if self.graft.is_some_and(|graft| !is_context && grammar.derives(self.store, id, graft) && self.rng.percent(50))
        {
            return self.graft.take();
        }
        let introducing = self.introducing || facts.introduces || facts.is_name;
        let is_stray = self.rng.percent(self.stray);
        let size = size.max(facts.least);
        let mut weights = facts.weights(size);
        let mut choice = self.rng.weighted_out_of(weights.total, &weights.each)?;
        while facts.productions[choice].is_name && !introducing && !is_stray {
            if let Some(name) = self.in_scope(&grammar.productions(id)[choice]) {
                return Some(name);
            }
            weights.to_mut().each[choice] = 0;
            let smallest_closed = || {
                let closed =
                    facts.productions.iter().enumerate().filter(|(_, each)| !each.is_name && each.least < EMPTY);
                closed.min_by_key(|(_, each)| each.least).map(|(index, _)| index).filter(|_| self.fuel > 1900)
            };
            let Some(other) = self.rng.weighted(&weights.each).or_else(smallest_closed) else { break };
            choice = other;
        }
        let (outer_names, outer_mode) = (self.scope.len(), std::mem::replace(&mut self.introducing, introducing));
        let term = self.make(&grammar.productions(id)[choice], size, if is_context { filling } else { Term::HOLE });
        self.introducing = outer_mode;
        if facts.productions[choice].is_name && !introducing {
            self.scope.truncate(outer_names);
        }
        term
    }

    fn list(&mut self, pattern: &Pattern, items: &[PatternItem], size: usize, filling: Term) -> Option<Term> {
        let outer = self.scope.len();
        let mut list = None;
        for _ in 0..SCOPE_TRIES {
            let items = self.items(pattern, items, size, filling)?;
            let made = *list.insert(self.store.list(&items));
            if !self.close_scope(made, outer) {
                break;
            }
        }
        list
    }

    /// If `list` is a binding form, forgets the names after the first `outer`, and says whether one of them escapes.
    pub(super) fn close_scope(&mut self, list: Term, outer: usize) -> bool {
        if self.scope.len() == outer || !self.store.is_binding_form(list) {
            return false;
        }
        let (outside, inside) = self.scope.split_at(outer);
        let escapes = inside.iter().any(|name| !outside.contains(name) && self.store.is_free(*name, list));
        self.scope.truncate(outer);
        escapes
    }

    fn items(
        &mut self,
        whole: &Pattern,
        items: &[PatternItem],
        size: usize,
        filling: Term,
    ) -> Option<SmallVec<[Term; 8]>> {
        let grammar = self.grammar;
        let mut spare = size.saturating_sub(grammar.least(whole));
        let (mut slots, mut growing) = (SmallVec::<[(&PatternItem, usize, bool); 6]>::new(), 0);
        for item in items {
            let least = grammar.least(&item.pattern);
            let mut count = 1;
            if item.repeat.is_some() {
                let most = if self.rng.percent(10) { 6 } else { 3 };
                count = self.rng.below((spare / least).min(most) + 1);
                spare -= count * least;
            }
            let grows = grammar.grows(&item.pattern);
            growing += if grows { count } else { 0 };
            (0..count).for_each(|_| slots.push((item, least, grows)));
        }
        let mut terms = SmallVec::new();
        for &(item, least, grows) in &slots {
            let mut share = 0;
            if grows {
                share = self.rng.share(spare, growing);
                (spare, growing) = (spare - share, growing - 1);
            }
            terms.push(self.make(
                &item.pattern,
                least + share,
                if item.repeat.is_none() { filling } else { Term::HOLE },
            )?);
        }
        Some(terms)
    }
}
