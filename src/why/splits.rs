//! The places in a term that are worth trying as the hole of a context.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::model::NonterminalId;
use crate::term::{Store, Term};

/// How many levels above the place where the search for a redex ended are tried.
const LEVELS: usize = 8;
/// How many other places are, nearest the root first.
const OTHERS: usize = 400;

#[derive(Clone)]
pub struct Split {
    /// With a hole in the place of `filling`.
    pub context: Term,
    pub filling: Term,
}

#[derive(Default)]
pub struct Splits {
    /// Leads to where the search ended, through the terms of `chain`.
    path: Vec<u32>,
    chain: Vec<Term>,
    candidates: HashMap<Term, Rc<[Split]>>,
    pub by_nonterminal: HashMap<(NonterminalId, Term), Rc<[Split]>>,
}

impl Splits {
    pub fn around(store: &Store, term: Term, path: &[u32]) -> Splits {
        Splits { path: path.to_vec(), chain: store.along(term, path).unwrap_or_default(), ..Splits::default() }
    }

    /// How many levels above the end of the search `term` is.
    pub fn distance(&self, term: Term) -> usize {
        self.chain.iter().rev().take(LEVELS).position(|&each| each == term).unwrap_or(LEVELS)
    }

    pub fn candidates(&mut self, store: &mut Store, term: Term) -> Rc<[Split]> {
        if let Some(known) = self.candidates.get(&term) {
            return known.clone();
        }
        let rest = self.chain.iter().position(|&each| each == term).map_or(&[][..], |depth| &self.path[depth..]);
        let mut paths: Vec<Vec<u32>> =
            (0..=rest.len()).rev().take(LEVELS).map(|depth| rest[..depth].to_vec()).collect();
        let (mut pending, mut count) = (VecDeque::from([(Vec::new(), term)]), 1);
        while let Some((path, part)) = pending.pop_front() {
            for (index, &item) in (0..).zip(store.as_list(part).unwrap_or_default()).take(OTHERS - count) {
                pending.push_back(([&path[..], &[index]].concat(), item));
                count += 1;
            }
            if !paths[..paths.len().min(LEVELS)].contains(&path) {
                paths.push(path);
            }
        }
        let split = |path: &Vec<u32>| {
            Some(Split { filling: store.at(term, path)?, context: store.replace_at(term, path, Term::HOLE)? })
        };
        let splits: Rc<[Split]> = paths.iter().filter_map(split).collect();
        self.candidates.insert(term, splits.clone());
        splits
    }
}
