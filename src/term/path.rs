//! Subterms by their paths. A path is the item indices that lead from a term through its lists.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::node::Term;
use super::store::Store;

/// A term's distinct subterms within lists, the shallowest and leftmost first.
pub struct Subterms {
    /// Each with the position of its parent here, and its own index there.
    found: Vec<(Term, u32, u32)>,
}

impl Subterms {
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.found.iter().map(|&(term, ..)| term)
    }

    fn path_to(&self, part: Term) -> Option<Vec<u32>> {
        self.terms().position(|each| each == part).map(|position| self.path(position))
    }

    /// The path to the subterm at this position in `terms`.
    pub fn path(&self, mut position: usize) -> Vec<u32> {
        let mut path = Vec::new();
        while position > 0 {
            let (_, parent, index) = self.found[position];
            path.push(index);
            position = parent as usize;
        }
        path.reverse();
        path
    }
}

impl Store {
    pub fn subterms(&self, term: Term) -> Subterms {
        self.subterms_from(term, false)
    }

    fn subterms_from(&self, term: Term, from_right: bool) -> Subterms {
        let (mut found, mut seen, mut next) = (vec![(term, 0, 0)], HashSet::new(), 0);
        while let Some(&(parent, ..)) = found.get(next) {
            let items = self.as_list(parent).unwrap_or_default();
            for index in (0..items.len()).map(|index| if from_right { items.len() - 1 - index } else { index }) {
                if seen.insert(items[index]) {
                    found.push((items[index], next as u32, index as u32));
                }
            }
            next += 1;
        }
        Subterms { found }
    }

    /// The path to the shallowest, and then leftmost, occurrence of `part`.
    pub fn find(&self, part: Term, term: Term) -> Option<Vec<u32>> {
        self.subterms(term).path_to(part)
    }

    /// The path to the shallowest, and then rightmost, occurrence of `part`.
    pub fn find_last(&self, part: Term, term: Term) -> Option<Vec<u32>> {
        self.subterms_from(term, true).path_to(part)
    }

    /// The path to `part`, if it occurs just once.
    pub fn find_only(&self, part: Term, term: Term) -> Option<Vec<u32>> {
        let path = self.find(part, term)?;
        let lists = self.along(term, &path)?;
        let items = self
            .subterms(term)
            .terms()
            .flat_map(|each| self.as_list(each).unwrap_or_default())
            .copied()
            .collect::<Vec<_>>();
        let on_path: HashSet<Term> = lists[1..].iter().copied().collect();
        (items.iter().filter(|&item| on_path.contains(item)).count() == path.len()).then_some(path)
    }

    /// As `find`, but quick, for a symbol whose stamp is above those of all the others in `term`.
    pub fn path_to_newest(&self, mut term: Term, symbol: Term) -> Option<Vec<u32>> {
        let mut path = Vec::new();
        while term != symbol {
            let index = self.as_list(term)?.iter().position(|&item| self.stamp(item) == self.stamp(symbol))?;
            path.push(index as u32);
            term = self.item(term, index);
        }
        Some(path)
    }

    /// The terms that the path passes, from `term` to its end.
    pub fn along(&self, mut term: Term, path: &[u32]) -> Option<Vec<Term>> {
        let mut terms = vec![term];
        for &index in path {
            term = *self.as_list(term)?.get(index as usize)?;
            terms.push(term);
        }
        Some(terms)
    }

    pub fn at(&self, term: Term, path: &[u32]) -> Option<Term> {
        path.iter().try_fold(term, |list, &index| self.as_list(list)?.get(index as usize).copied())
    }

    #[inline(always)]
    pub fn with_item(&mut self, list: Term, index: usize, item: Term) -> Term {
        let pick = |at: usize, old: Term| if at == index { item } else { old };
        match *self.items(list) {
            [a, b] => self.short_list([pick(0, a), pick(1, b)]),
            [a, b, c] => self.short_list([pick(0, a), pick(1, b), pick(2, c)]),
            ref items => {
                let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(items);
                items[index] = item;
                self.list(&items)
            }
        }
    }

    pub fn replace_at(&mut self, term: Term, path: &[u32], filling: Term) -> Option<Term> {
        let lists = self.along(term, path)?;
        Some(
            path.iter()
                .zip(lists)
                .rev()
                .fold(filling, |item, (&index, list)| self.with_item(list, index as usize, item)),
        )
    }
}
