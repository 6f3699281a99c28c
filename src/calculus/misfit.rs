//! Finds the part of a term that keeps it out of a sort, by following the productions that come nearest.

use crate::model::Model;
use crate::term::{Atom, Sort, SortId, SortItem, Store, Term};

/// How many alternatives a message spells out, and how deep.
const MOST_ALTERNATIVES: usize = 12;
const DEEPEST_DESCRIPTION: usize = 4;

pub(super) struct Misfit {
    pub path: Vec<u32>,
    pub term: Term,
    pub expected: String,
    pub help: Option<String>,
}

/// How a list's items line up with a list sort's.
#[derive(Clone, Copy, Default)]
struct Alignment {
    misses: usize,
    /// The first item that does not fit, and the sort that it should have.
    first_miss: Option<(usize, SortId)>,
}

struct Grammar<'a> {
    model: &'a Model,
    store: &'a Store,
}

pub(super) fn misfit(model: &Model, store: &Store, mut term: Term, mut sort: SortId) -> Misfit {
    let (grammar, mut path) = (Grammar { model, store }, Vec::new());
    while let Some(items) = store.as_list(term).filter(|_| !store.is(term, sort)) {
        let lists = grammar.lists(sort);
        let most_keywords = lists.iter().map(|(_, list)| grammar.keywords(list, items)).max().unwrap_or(0);
        let nearest = || lists.iter().filter(|(_, list)| grammar.keywords(list, items) == most_keywords);
        let best = nearest().filter_map(|(_, list)| grammar.align(list, items)).min_by_key(|alignment| {
            // Of two productions that miss as often, the one that fails deeper is nearer.
            let fails_at_top =
                |(index, sort): (usize, SortId)| !store.is_list(items[index]) || grammar.lists(sort).is_empty();
            (alignment.misses, alignment.first_miss.is_none_or(fails_at_top))
        });
        match best.and_then(|alignment| alignment.first_miss) {
            // An unknown head says more about the whole list than about itself.
            Some((0, _)) if most_keywords == 0 && !store.is_list(items[0]) && !path.is_empty() => break,
            Some((index, inner)) => {
                path.push(index as u32);
                (term, sort) = (items[index], inner);
            }
            None if most_keywords > 0 => {
                let forms: Vec<String> = nearest().map(|&(id, _)| format!("`{}`", grammar.describe(id, 0))).collect();
                return Misfit { path, term, expected: forms.join(" or "), help: None };
            }
            None => break,
        }
    }
    let name = grammar.describe(sort, 0);
    let help = match grammar.sort(sort) {
        Sort::Union(members) if sort.index() < model.nonterminals.len() => {
            Some(format!("{name} ::= {}", grammar.alternatives(members, 0)))
        }
        _ => None,
    };
    Misfit { path, term, expected: format!("`{name}`"), help }
}

impl<'a> Grammar<'a> {
    fn sort(&self, id: SortId) -> &'a Sort {
        self.store.classifier().sorts().get(id)
    }

    /// The list sorts that `sort` is a union of.
    fn lists(&self, sort: SortId) -> Vec<(SortId, &'a [SortItem])> {
        let (mut members, mut lists, mut next) = (vec![sort], Vec::new(), 0);
        while let Some(&id) = members.get(next) {
            next += 1;
            match self.sort(id) {
                Sort::List(items) => lists.push((id, &items[..])),
                Sort::Union(inner) => {
                    let new: Vec<SortId> = inner.iter().copied().filter(|each| !members.contains(each)).collect();
                    members.extend(new);
                }
                _ => {}
            }
        }
        lists
    }

    fn is_keyword(&self, item: &SortItem) -> bool {
        matches!(self.sort(item.sort), Sort::Atom(_))
    }

    /// How many of the list sort's leading literals stand in their places.
    fn keywords(&self, list: &[SortItem], items: &[Term]) -> usize {
        let leading = list.iter().take_while(|item| !item.repeats).zip(items);
        leading.filter(|&(item, &term)| self.is_keyword(item) && self.store.is(term, item.sort)).count()
    }

    /// The alignment with the fewest misses; `None` if the length or a literal is wrong.
    fn align(&self, list: &[SortItem], items: &[Term]) -> Option<Alignment> {
        let offer = |place: &mut Option<Alignment>, new: Option<Alignment>| {
            *place = [*place, new].into_iter().flatten().min_by_key(|alignment| alignment.misses);
        };
        let skip_repetitions = |best: &mut [Option<Alignment>]| {
            for position in (0..list.len()).filter(|&position| list[position].repeats) {
                let skipped = best[position];
                offer(&mut best[position + 1], skipped);
            }
        };
        let mut best = vec![None; list.len() + 1];
        best[0] = Some(Alignment::default());
        for (index, &term) in items.iter().enumerate() {
            skip_repetitions(&mut best);
            let mut next = vec![None; list.len() + 1];
            for (position, item) in list.iter().enumerate() {
                let missed = |so_far: Alignment| Alignment {
                    misses: so_far.misses + 1,
                    first_miss: so_far.first_miss.or(Some((index, item.sort))),
                };
                let read = match self.store.is(term, item.sort) {
                    true => best[position],
                    false => best[position].filter(|_| !self.is_keyword(item)).map(missed),
                };
                offer(&mut next[position + usize::from(!item.repeats)], read);
            }
            best = next;
        }
        skip_repetitions(&mut best);
        best[list.len()]
    }

    fn alternatives(&self, members: &[SortId], depth: usize) -> String {
        let shown = members.iter().take(MOST_ALTERNATIVES).map(|&member| self.describe(member, depth + 1));
        shown.chain((members.len() > MOST_ALTERNATIVES).then(|| "…".to_owned())).collect::<Vec<_>>().join(" | ")
    }

    fn describe(&self, id: SortId, depth: usize) -> String {
        if let Some(nonterminal) = self.model.nonterminals.get(id.index()) {
            return nonterminal.names[0].clone();
        }
        let inner = |id| self.describe(id, depth + 1);
        match self.sort(id) {
            Sort::Atom(Atom::Symbol(name)) => name.clone(),
            Sort::Atom(Atom::String(text)) => format!("{text:?}"),
            Sort::Atom(Atom::Number(number)) => number.to_text(self.model.program.decimals),
            Sort::Atom(Atom::Boolean(value)) => if *value { "#t" } else { "#f" }.to_owned(),
            Sort::Matching(regex, _) => format!("matching({:?})", regex.as_str()),
            Sort::List(items) if depth < DEEPEST_DESCRIPTION => {
                let item = |item: &SortItem| inner(item.sort) + if item.repeats { " ..." } else { "" };
                format!("({})", items.iter().map(item).collect::<Vec<_>>().join(" "))
            }
            Sort::Union(members) if depth < DEEPEST_DESCRIPTION => self.alternatives(members, depth),
            &Sort::Map(keys, values) => format!("{{{} -> {} ...}}", inner(keys), inner(values)),
            &Sort::Set(elements) => format!("#{{{} ...}}", inner(elements)),
            simple => match simple {
                Sort::Any => "any",
                Sort::Hole => "hole",
                Sort::Integer => "integer",
                Sort::Natural => "natural",
                Sort::Real => "real",
                Sort::Number => "number",
                Sort::String => "string",
                Sort::Boolean => "boolean",
                Sort::SymbolExcept(others) if others.is_empty() => "symbol",
                Sort::SymbolExcept(_) => "variable",
                _ => "…",
            }
            .to_owned(),
        }
    }
}
