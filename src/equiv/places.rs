//! Where in a term a law may apply. The grammar decides: `(f x)` is an application as an operand, but not as a list
//! of parameters or as a clause of a `cond`.

use std::sync::Arc;

use crate::model::{Model, NonterminalId, Pattern, PatternKind, Reduction};
use crate::stack::deeper;
use crate::term::{Sort, SortId, SortItem, Sorts, Store, Term};

/// A term cut at the outermost places inside it.
#[derive(Default)]
pub struct Cut {
    /// The term with `Term::FOCUS` in each place.
    pub skeleton: Term,
    pub paths: Vec<Vec<u32>>,
    pub parts: Vec<Term>,
}

pub struct Places {
    sorts: Arc<Sorts>,
    nonterminal_count: u32,
    /// The nonterminals whose terms stand on their own, rather than being a piece of a larger form.
    phrases: Vec<SortId>,
    /// Those of them that the reduction's programs and contexts are made of.
    main_phrases: Vec<SortId>,
}

/// The sorts that are no unions, and of which these are unions.
fn alternatives(sorts: &Sorts, of: &[SortId]) -> Vec<SortId> {
    let mut found = of.to_vec();
    let mut next = 0;
    while let Some(&sort) = found.get(next) {
        if let Sort::Union(members) = sorts.get(sort) {
            members.iter().for_each(|member| found.extend((!found.contains(member)).then_some(member)));
        }
        next += 1;
    }
    found.retain(|&sort| !matches!(sorts.get(sort), Sort::Union(_)));
    found
}

/// A phrase has lists, and either has atoms too or nests directly in itself.
fn is_phrase(sorts: &Sorts, sort: SortId) -> bool {
    let all = alternatives(sorts, &[sort]);
    let items = |&each: &SortId| if let Sort::List(items) = sorts.get(each) { Some(items) } else { None };
    let lists: Vec<_> = all.iter().filter_map(items).collect();
    all.iter().any(|&each| matches!(sorts.get(each), Sort::Any))
        || (1..all.len()).contains(&lists.len())
        || lists.iter().copied().flatten().any(|item| item.sort == sort)
}

/// The nonterminals in the pattern, and in the productions of the contexts among them.
fn add_mentioned(model: &Model, pattern: &Pattern, found: &mut Vec<NonterminalId>) {
    pattern.visit(&mut |part| {
        if let PatternKind::Nonterminal(id) = part.kind
            && !found.contains(&id)
        {
            found.push(id);
            let nonterminal = &model.nonterminals[id.index()];
            let productions = nonterminal.productions.iter().filter(|_| nonterminal.is_context);
            productions.for_each(|production| deeper(|| add_mentioned(model, production, found)));
        }
    });
}

impl Places {
    pub fn new(model: &Model, reduction: &Reduction, store: &Store) -> Places {
        let sorts = store.classifier().sorts().clone();
        let nonterminal_count = model.nonterminals.len() as u32;
        let is_term = |sort: &SortId| !model.nonterminals[sort.index()].is_context && is_phrase(&sorts, *sort);
        let phrases: Vec<SortId> = (0..nonterminal_count).map(SortId).filter(is_term).collect();
        let mut mentioned = Vec::new();
        [&reduction.from, &reduction.context].into_iter().for_each(|each| add_mentioned(model, each, &mut mentioned));
        let main_phrases = mentioned.iter().map(|id| SortId(id.0)).filter(|sort| phrases.contains(sort)).collect();
        Places { sorts, nonterminal_count, phrases, main_phrases }
    }

    pub fn main_phrases(&self) -> &[SortId] {
        &self.main_phrases
    }

    /// The main phrases that the term is; or, if it is none, all its nonterminals.
    pub fn readings(&self, store: &Store, term: Term) -> Vec<SortId> {
        let main: Vec<SortId> = self.main_phrases.iter().copied().filter(|&sort| store.is(term, sort)).collect();
        if main.is_empty() {
            (0..self.nonterminal_count).map(SortId).filter(|&sort| store.is(term, sort)).collect()
        } else {
            main
        }
    }

    pub fn cut(&self, store: &mut Store, term: Term) -> Cut {
        let mut cut = Cut::default();
        let readings = self.readings(store, term);
        cut.skeleton = self.cut_inside(store, term, &readings, &mut Vec::new(), &mut Vec::new(), &mut cut);
        cut
    }

    /// `lists` are those around `term`, and `path` has the index that leads on from each.
    fn cut_inside(
        &self,
        store: &mut Store,
        term: Term,
        readings: &[SortId],
        lists: &mut Vec<Term>,
        path: &mut Vec<u32>,
        cut: &mut Cut,
    ) -> Term {
        let Some(mut items) = store.as_list(term).map(<[Term]>::to_vec) else { return term };
        let mut item_readings = vec![Vec::new(); items.len()];
        for sort in alternatives(&self.sorts, readings).into_iter().filter(|&sort| store.is(term, sort)) {
            if let Sort::List(pattern) = self.sorts.get(sort) {
                align(store, &items, pattern, &mut item_readings);
            }
        }
        lists.push(term);
        for (index, (item, readings)) in (0..).zip(items.iter_mut().zip(item_readings)) {
            path.push(index);
            let is_fixed = lists.iter().enumerate().any(|(at, &list)| store.is_fixed_by_binding(list, &path[at..]));
            let is_open = |sort: &SortId| self.phrases.contains(sort) || matches!(self.sorts.get(*sort), Sort::Any);
            if !is_fixed && (readings.is_empty() || readings.iter().any(is_open)) {
                cut.paths.push(path.clone());
                cut.parts.push(std::mem::replace(item, Term::FOCUS));
            } else if !is_fixed {
                *item = deeper(|| self.cut_inside(store, *item, &readings, lists, path, cut));
            }
            path.pop();
        }
        lists.pop();
        store.list(&items)
    }
}

/// Adds to each item's readings the sorts that it can stand for when the list matches `pattern`.
fn align(store: &Store, items: &[Term], pattern: &[SortItem], readings: &mut [Vec<SortId>]) {
    let after = |at: usize| at + usize::from(!pattern[at].repeats);
    // Whether the items from each on match the pattern from each position on.
    let mut matches = vec![vec![false; pattern.len() + 1]; items.len() + 1];
    matches[items.len()][pattern.len()] = true;
    let takes = |matches: &[Vec<bool>], index: usize, at: usize| {
        items.get(index).is_some_and(|&item| store.is(item, pattern[at].sort) && matches[index + 1][after(at)])
    };
    for index in (0..=items.len()).rev() {
        for at in (0..pattern.len()).rev() {
            matches[index][at] = takes(&matches, index, at) || pattern[at].repeats && matches[index][at + 1];
        }
    }
    let mut reached = vec![false; pattern.len() + 1];
    reached[0] = true;
    for (index, readings) in readings.iter_mut().enumerate() {
        let mut next = vec![false; pattern.len() + 1];
        for at in 0..pattern.len() {
            reached[at + 1] |= reached[at] && pattern[at].repeats;
            if reached[at] && takes(&matches, index, at) {
                readings.push(pattern[at].sort);
                next[after(at)] = true;
            }
        }
        reached = next;
    }
}

/// The skeleton with the next of `parts` in each of its places.
pub fn fill(store: &mut Store, skeleton: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
    if skeleton == Term::FOCUS {
        return parts.next().unwrap_or(skeleton);
    }
    if !store.has_focus(skeleton) {
        return skeleton;
    }
    let mut items = store.items(skeleton).to_vec();
    items.iter_mut().for_each(|item| *item = deeper(|| fill(store, *item, parts)));
    store.list(&items)
}
