//! Takes terms apart and puts them together, treating lists, maps and sets alike.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::stack::deeper;
use crate::term::{Store, Term, View};

/// A map's children are its keys and values in turn.
pub fn children(store: &Store, term: Term) -> Vec<Term> {
    match store.view(term) {
        View::List(items) => items.to_vec(),
        View::Map => store.entries(term).into_iter().flat_map(<[Term; 2]>::from).collect(),
        View::Set => store.elements(term),
        _ => Vec::new(),
    }
}

/// A term of the same kind as `like`, with these children.
pub fn rebuild(store: &mut Store, like: Term, children: &[Term]) -> Term {
    if store.is_map(like) {
        store.map(&children.chunks_exact(2).map(|entry| (entry[0], entry[1])).collect::<Vec<_>>())
    } else if store.is_set(like) {
        store.set(children)
    } else {
        store.list(children)
    }
}

/// Terms past this size are all just "huge": sharing can make a true count exponential.
const HUGE: usize = 20_000;

/// Visits the term and all inside it, outermost first and left to right.
fn visit(store: &Store, term: Term, mut visitor: impl FnMut(Term)) {
    let mut pending: SmallVec<[Term; 32]> = smallvec![term];
    for _ in 0..HUGE {
        let Some(term) = pending.pop() else { break };
        visitor(term);
        match store.as_list(term) {
            Some(items) => items.iter().rev().for_each(|&item| pending.push(item)),
            None if store.is_map(term) || store.is_set(term) => pending.extend(children(store, term).into_iter().rev()),
            None => {}
        }
    }
}

/// The term and all inside it, outermost first and left to right.
pub fn subterms(store: &Store, term: Term) -> Vec<Term> {
    let mut found = Vec::with_capacity(32);
    visit(store, term, |part| found.push(part));
    found
}

/// The number of nodes: each atom, list, map and set counts one.
pub fn size(store: &Store, term: Term) -> usize {
    let mut count = 0;
    visit(store, term, |_| count += 1);
    count
}

/// The term with `new` in place of the subterm that has `position` in `subterms`.
pub fn replace_at(store: &mut Store, term: Term, position: usize, new: Term) -> Term {
    let Some(mut position) = position.checked_sub(1) else { return new };
    let mut children = children(store, term);
    for child in &mut children {
        let Some(later) = position.checked_sub(size(store, *child)) else {
            *child = deeper(|| replace_at(store, *child, position, new));
            break;
        };
        position = later;
    }
    rebuild(store, term, &children)
}

/// The term with `new` in place of every `old`, whatever binds it.
pub fn replace_all(store: &mut Store, term: Term, old: Term, new: Term) -> Term {
    if term == old {
        return new;
    }
    let mut children = children(store, term);
    children.iter_mut().for_each(|child| *child = deeper(|| replace_all(store, *child, old, new)));
    if children.is_empty() { term } else { rebuild(store, term, &children) }
}

/// The map whose entries are these lists of a key and a value.
pub fn map_of_pairs(store: &mut Store, pairs: &[Term]) -> Term {
    let children: Vec<Term> = pairs.iter().flat_map(|&pair| store.items(pair)).copied().collect();
    rebuild(store, Term::EMPTY_MAP, &children)
}

/// The same term in the store of another rule set.
pub fn transplant(from: &Store, term: Term, to: &mut Store) -> Term {
    fn copy(from: &Store, term: Term, to: &mut Store, done: &mut HashMap<Term, Term>) -> Term {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let mut parts = children(from, term);
        deeper(|| parts.iter_mut().for_each(|part| *part = copy(from, *part, to, done)));
        let new = match from.view(term) {
            View::Symbol(text) => return to.symbol(text),
            View::String(text) => return to.string(text),
            View::Number(number) => return to.number(&number),
            View::Boolean(_) | View::Hole => return term,
            View::List(_) => to.list(&parts),
            View::Map => rebuild(to, Term::EMPTY_MAP, &parts),
            View::Set => to.set(&parts),
        };
        done.insert(term, new);
        new
    }
    copy(from, term, to, &mut HashMap::new())
}
