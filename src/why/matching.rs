//! Matching that goes on past a fault, and keeps count of how well it is doing.

use std::cmp::Reverse;
use std::rc::Rc;

use super::Fact;
use super::fault::{Fault, FaultKind};
use super::splits::{Split, Splits};
use crate::engine::Machine;
use crate::model::{BuiltinSort, Clause, Model, Pattern, PatternItem, PatternKind, VariableId};
use crate::stack::deeper;
use crate::term::{Atom, SortId, Term, View};

/// How many ways are followed at once, and how much work one clause may take.
const MOST_WAYS: usize = 200;
const FUEL: usize = 2_000_000;

#[derive(Clone, Copy)]
pub struct Bound {
    pub term: Term,
    /// How many levels of it are sequences. The innermost that many ellipses step through them.
    pub rank: usize,
}

#[derive(Clone, Default)]
pub struct Way<'m> {
    pub bound: Vec<Option<Bound>>,
    /// The first of `faults`.
    pub fault: Option<Fault<'m>>,
    pub faults: usize,
    /// How much has matched.
    pub hits: usize,
    /// Whether the redex, or an argument, has another form altogether.
    pub is_far: bool,
    /// Of the redex, from where the search for one ended.
    pub distance: usize,
    /// Once the patterns have matched.
    pub conditions_passed: Option<usize>,
    /// The premises that have held so far.
    pub proved: Vec<Fact>,
}

impl<'m> Way<'m> {
    /// The least is the nearest.
    pub fn rank(&self) -> impl Ord + use<> {
        let progress = (Reverse(self.conditions_passed), self.faults, Reverse(self.hits));
        (self.is_far, self.distance, progress)
    }

    pub fn failing(mut self, fault: Fault<'m>) -> Way<'m> {
        self.fault.get_or_insert(fault);
        Way { faults: self.faults + 1, ..self }
    }

    fn hit(self, weight: usize) -> Way<'m> {
        Way { hits: self.hits + weight, ..self }
    }
}

/// One attempt at one clause.
pub struct Walk<'a, 'm> {
    pub machine: &'a mut Machine,
    pub model: &'m Model,
    pub splits: &'a mut Splits,
    pub clause: &'m Clause,
    /// Which repetition of each enclosing ellipsis is in hand.
    pub indices: Vec<usize>,
    pub fuel: usize,
}

/// Each occurrence of a metavariable under an ellipsis, and how many ellipses, from that one inwards, are around it.
pub type Uses = Vec<(VariableId, usize)>;

pub fn pattern_uses(pattern: &Pattern, depth: usize, uses: &mut Uses) {
    match &pattern.kind {
        PatternKind::Bind(id, _) => uses.push((*id, depth)),
        PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
            for item in items {
                uses.extend(item.repeat.and_then(|repeat| repeat.length).map(|id| (id, depth)));
                deeper(|| pattern_uses(&item.pattern, depth + usize::from(item.repeat.is_some()), uses));
            }
        }
        _ => pattern.parts().into_iter().for_each(|part| deeper(|| pattern_uses(part, depth, uses))),
    }
}

pub fn keep_nearest<T>(ways: &mut Vec<T>, way: impl Fn(&T) -> &Way) {
    ways.sort_by_key(|each| (way(each).faults > 0, way(each).rank()));
    ways.truncate(MOST_WAYS);
}

impl<'a, 'm> Walk<'a, 'm> {
    pub fn new(machine: &'a mut Machine, model: &'m Model, splits: &'a mut Splits, clause: &'m Clause) -> Walk<'a, 'm> {
        Walk { machine, model, splits, clause, indices: Vec::new(), fuel: FUEL }
    }

    fn spend(&mut self, amount: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(amount);
        self.fuel > 0
    }

    /// What the variable stands for here, leaving `inner` levels of it as sequences.
    pub fn look_up(&self, way: &Way, variable: VariableId, inner: usize) -> Option<Term> {
        let Bound { term, rank } = way.bound[variable.index()]?;
        let stepped = &self.indices[self.indices.len().checked_sub(rank.checked_sub(inner)?)?..];
        stepped.iter().try_fold(term, |sequence, &index| self.machine.store.items(sequence).get(index).copied())
    }

    /// The lengths of the bound sequences that an ellipsis steps through, without repeats.
    pub fn lengths(&self, way: &Way, uses: &Uses) -> Vec<usize> {
        let sequences = uses.iter().filter_map(|&(variable, depth)| self.look_up(way, variable, depth));
        let mut lengths: Vec<usize> = sequences.map(|sequence| self.machine.store.length(sequence)).collect();
        lengths.dedup();
        lengths
    }

    /// `before`, and as sequences those of `uses` that each of the `rounds` has bound.
    pub fn gather(&mut self, before: &Way<'m>, uses: &Uses, rounds: &[Way<'m>]) -> Way<'m> {
        let mut way = before.clone();
        for &(variable, depth) in uses {
            if way.bound[variable.index()].is_none()
                && let Some(items) =
                    rounds.iter().map(|round| Some(round.bound[variable.index()]?.term)).collect::<Option<Vec<_>>>()
            {
                way.bound[variable.index()] = Some(Bound { term: self.machine.store.list(&items), rank: depth });
            }
        }
        self.spend(rounds.len());
        rounds.iter().filter_map(|round| round.fault.clone()).take(2).fold(way, Way::failing)
    }

    /// As `pattern`, for a whole redex or argument.
    pub fn root(&mut self, pattern: &'m Pattern, term: Term, way: Way<'m>) -> Vec<Way<'m>> {
        let has_form = self.has_form(pattern, term) && !self.has_other_keyword(pattern, term);
        let is_named =
            matches!(&pattern.kind, PatternKind::List(items) if self.keyword_fits(items, term) == Some(true));
        self.pattern(pattern, term, Way { is_far: way.is_far || !(has_form || is_named), ..way })
    }

    pub fn pattern(&mut self, pattern: &'m Pattern, term: Term, way: Way<'m>) -> Vec<Way<'m>> {
        let unlike =
            |way: Way<'m>| vec![way.failing(Fault { span: pattern.span, kind: FaultKind::Unlike(pattern, term) })];
        match &pattern.kind {
            _ if !self.spend(1 + way.bound.len()) => Vec::new(),
            _ if !self.has_form(pattern, term) => unlike(way),
            PatternKind::Bind(variable, _) => vec![self.bind(*variable, term, pattern, way).hit(1)],
            PatternKind::List(items) => {
                let terms = self.machine.store.items(term).to_vec();
                let ways = deeper(|| self.sequence(items, &terms, way.clone().hit(1)));
                if ways.is_empty() { unlike(way) } else { ways }
            }
            PatternKind::Map(items) | PatternKind::Set(items) => {
                let store = &mut self.machine.store;
                let entries = match pattern.kind {
                    PatternKind::Map(_) => store.entries(term).into_iter().map(|(k, v)| store.list(&[k, v])).collect(),
                    _ => store.elements(term),
                };
                let items: Vec<&PatternItem> = items.iter().collect();
                let ways = deeper(|| self.unordered(&items, &entries, &way));
                if ways.is_empty() { unlike(way) } else { ways }
            }
            PatternKind::Plug(context, filling) => deeper(|| self.plug(context, filling, term, way)),
            PatternKind::Atom(_) => vec![way.hit(3)],
            _ => vec![way],
        }
    }

    /// Whether the term starts with a keyword, which is no term by itself, where the pattern wants something else.
    fn has_other_keyword(&mut self, pattern: &Pattern, term: Term) -> bool {
        let store = &self.machine.store;
        let (PatternKind::List(items), Some(&[head, ..])) = (&pattern.kind, store.as_list(term)) else { return false };
        let is_keyword = matches!(store.view(head), View::Symbol(text) if self.model.literals.contains(text))
            && !(0..self.model.nonterminals.len() as u32).any(|sort| store.is(head, SortId(sort)));
        is_keyword && items.first().is_some_and(|first| first.repeat.is_none() && !self.has_form(&first.pattern, head))
    }

    fn keyword_fits(&mut self, items: &[PatternItem], term: Term) -> Option<bool> {
        let PatternItem { pattern: Pattern { kind: PatternKind::Atom(keyword @ Atom::Symbol(_)), .. }, repeat: None } =
            items.first()?
        else {
            return None;
        };
        let keyword = self.machine.store.atom(keyword);
        Some(self.machine.store.as_list(term).and_then(<[Term]>::first) == Some(&keyword))
    }

    /// Whether the term matches, as far as can be told without looking into its parts.
    fn has_form(&mut self, pattern: &Pattern, term: Term) -> bool {
        let store = &mut self.machine.store;
        match &pattern.kind {
            PatternKind::Atom(atom) => store.atom(atom) == term,
            PatternKind::Hole => term == Term::HOLE,
            PatternKind::Nonterminal(id) => store.is(term, SortId(id.0)),
            PatternKind::Bind(_, sort) => self.has_form(sort, term),
            PatternKind::List(items) => {
                let least = items.iter().filter(|item| item.repeat.is_none()).count();
                let length = store.as_list(term).map(<[Term]>::len);
                length.is_some_and(|length| length == least || length > least && least < items.len())
                    && self.keyword_fits(items, term) != Some(false)
            }
            PatternKind::Map(_) => store.is_map(term),
            PatternKind::Set(_) => store.is_set(term),
            PatternKind::Plug(..) | PatternKind::Builtin(BuiltinSort::Any) => true,
            PatternKind::Builtin(_) | PatternKind::Matching { .. } | PatternKind::SymbolExcept(_) => {
                store.view(term).to_atom().is_some_and(|atom| self.model.admits_atom(&pattern.kind, &atom))
            }
        }
    }

    fn bind(&mut self, variable: VariableId, term: Term, at: &Pattern, mut way: Way<'m>) -> Way<'m> {
        let kind = match (way.bound[variable.index()], self.look_up(&way, variable, 0)) {
            (None, _) => {
                way.bound[variable.index()] = Some(Bound { term, rank: 0 });
                return way;
            }
            (_, Some(first)) if self.machine.store.alpha_equal(first, term) => return way,
            (_, Some(first)) => FaultKind::Again { variable, first, second: term },
            (_, None) => FaultKind::Lengths,
        };
        way.failing(Fault { span: at.span, kind })
    }

    fn sequence(&mut self, items: &'m [PatternItem], terms: &[Term], way: Way<'m>) -> Vec<Way<'m>> {
        let mut states = vec![(0, way)];
        for (index, item) in items.iter().enumerate() {
            let singles = items[index + 1..].iter().filter(|later| later.repeat.is_none()).count();
            let takes_all = index + 1 + singles == items.len();
            let mut next = Vec::new();
            for (start, way) in states {
                let available = terms.get(start..terms.len().saturating_sub(singles)).unwrap_or_default();
                if item.repeat.is_some() {
                    let ways = self.repetition(item, available, if takes_all { available.len() } else { 0 }, &way);
                    next.extend(ways.into_iter().map(|(count, way)| (start + count, way)));
                } else if let Some(&term) = available.first() {
                    next.extend(self.pattern(&item.pattern, term, way).into_iter().map(|way| (start + 1, way)));
                }
            }
            if item.repeat.is_none() {
                keep_nearest(&mut next, |(_, way)| way);
            }
            states = next;
        }
        states.into_iter().filter(|&(end, _)| end == terms.len()).map(|(_, way)| way).collect()
    }

    /// A way for each count, from `least` on, of the leading `terms`. Each term is matched in its best way only.
    fn repetition(
        &mut self,
        item: &'m PatternItem,
        terms: &[Term],
        least: usize,
        way: &Way<'m>,
    ) -> Vec<(usize, Way<'m>)> {
        let mut uses = Uses::new();
        pattern_uses(&item.pattern, 1, &mut uses);
        let (lengths, mut rounds, mut ways) = (self.lengths(way, &uses), Vec::new(), Vec::new());
        for count in 0..=terms.len() {
            if count >= least && self.fuel > 0 {
                let mut whole = self.gather(way, &uses, &rounds);
                if lengths.iter().any(|&length| length != count) {
                    whole = whole.failing(Fault { span: item.pattern.span, kind: FaultKind::Lengths });
                }
                if let Some(length) = item.repeat.and_then(|repeat| repeat.length) {
                    whole = self.bind(length, Term::count(count), &item.pattern, whole);
                }
                ways.push((count, whole));
            }
            let Some(&term) = terms.get(count) else { break };
            self.indices.push(count);
            let best = self.pattern(&item.pattern, term, Way { bound: way.bound.clone(), ..Way::default() });
            self.indices.pop();
            let Some(best) = best.into_iter().min_by_key(|each| each.faults) else { break };
            rounds.push(best);
        }
        ways
    }

    /// Only ways with no further fault.
    fn unordered(&mut self, items: &[&'m PatternItem], entries: &[Term], way: &Way<'m>) -> Vec<Way<'m>> {
        let mut ways = Vec::new();
        match (items.iter().position(|item| item.repeat.is_none()), items.first()) {
            (Some(single), _) => {
                let other_items = [&items[..single], &items[single + 1..]].concat();
                for (index, &entry) in entries.iter().enumerate() {
                    for next in self.pattern(&items[single].pattern, entry, way.clone()) {
                        if next.faults == way.faults && ways.len() < MOST_WAYS && self.spend(entries.len()) {
                            let others = [&entries[..index], &entries[index + 1..]].concat();
                            ways.extend(deeper(|| self.unordered(&other_items, &others, &next)));
                        }
                    }
                }
            }
            (None, Some(rest)) => {
                ways.extend(self.repetition(rest, entries, entries.len(), way).pop().map(|(_, way)| way))
            }
            (None, None) => ways.extend(entries.is_empty().then(|| way.clone())),
        }
        ways.retain(|each| each.faults == way.faults);
        ways
    }

    pub fn plug(&mut self, context: &'m Pattern, filling: &'m Pattern, term: Term, way: Way<'m>) -> Vec<Way<'m>> {
        let mut ways = Vec::new();
        for split in self.splits_by(context, term).iter() {
            for around in self.pattern(context, split.context, way.clone()) {
                if around.faults == way.faults {
                    let distance = self.splits.distance(split.filling);
                    ways.extend(self.root(filling, split.filling, Way { distance, hits: 0, ..around }));
                }
            }
        }
        if ways.is_empty() {
            return vec![
                Way { is_far: true, ..way }.failing(Fault { span: context.span, kind: FaultKind::NoSplit(term) }),
            ];
        }
        keep_nearest(&mut ways, |way| way);
        ways
    }

    fn splits_by(&mut self, context: &Pattern, term: Term) -> Rc<[Split]> {
        let store = &mut self.machine.store;
        let id = match &context.kind {
            PatternKind::Bind(_, sort) => return self.splits_by(sort, term),
            PatternKind::Nonterminal(id) => *id,
            _ => return self.splits.candidates(store, term),
        };
        let all = self.splits.candidates(store, term);
        let fitting = || all.iter().filter(|split| store.is(split.context, SortId(id.0))).cloned().collect();
        self.splits.by_nonterminal.entry((id, term)).or_insert_with(fitting).clone()
    }
}
