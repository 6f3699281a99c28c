//! Says whether a term as someone wrote it is a given term of the evaluation.
//!
//! The writer may leave out finished definitions, use other spellings, and choose other names where a rule makes
//! fresh ones.

use hashbrown::{HashMap, HashSet};

use crate::calculus::Calculus;
use crate::engine::{Halt, Machine};
use crate::term::{Store, Term};

/// Each fresh name that has been written so far, and what the writer calls it.
pub type Names = Vec<(Term, Term)>;

/// What is shown of a term, and the list of its finished definitions.
type Face = [Term; 2];

pub struct Comparer<'a> {
    calculus: &'a Calculus,
    /// Names with a larger stamp were made by rules.
    first_stamp: u32,
    /// The faces of programs as they are written.
    faces: HashMap<Term, Option<Face>>,
}

pub fn renamed(store: &mut Store, term: Term, names: &Names) -> Term {
    if names.is_empty() { term } else { store.substitute(term, names.iter().copied()) }
}

impl<'a> Comparer<'a> {
    pub fn new(calculus: &'a Calculus, first_stamp: u32) -> Comparer<'a> {
        Comparer { calculus, first_stamp, faces: HashMap::new() }
    }

    fn face(&self, machine: &mut Machine, term: Term) -> Result<Face, Halt> {
        let finished = self.calculus.finished(machine, term)?;
        Ok([self.calculus.show(machine, term)?, machine.store.list(&finished)])
    }

    /// `None` if it is no term of the calculus.
    pub fn written_face(&mut self, machine: &mut Machine, written: Term) -> Result<Option<Face>, Halt> {
        if let Some(&known) = self.faces.get(&written) {
            return Ok(known);
        }
        let (reduction, mut face) = (self.calculus.compiled(), None);
        let term = machine.rewrite(&reduction.read, written)?.unwrap_or(written);
        if machine.fits(reduction.from, term)? {
            let settled = machine.settle(self.calculus.reduction, term)?;
            face = Some(self.face(machine, settled)?);
        }
        self.faces.insert(written, face);
        Ok(face)
    }

    /// If `written` is `term`: `names`, and those that it adds.
    pub fn compare(
        &mut self,
        machine: &mut Machine,
        term: Term,
        names: &Names,
        written: Term,
    ) -> Result<Option<Names>, Halt> {
        let actual = self.face(machine, term)?;
        let known = renamed(&mut machine.store, actual[1], names);
        let mut faces = vec![Some([written, machine.store.list(&[])]), self.written_face(machine, written)?];
        // How a form is read may depend on the definitions before it.
        if self.calculus.model().program.forms && machine.store.length(known) > 0 {
            let whole = [machine.store.items(known), machine.store.items(written)].concat();
            let whole = machine.store.list(&whole);
            faces.push(self.written_face(machine, whole)?);
        }
        Ok(faces
            .into_iter()
            .flatten()
            .find_map(|face| self.compare_faces(&mut machine.store, actual, face, known, names)))
    }

    fn compare_faces(
        &self,
        store: &mut Store,
        actual: Face,
        written: Face,
        known: Term,
        names: &Names,
    ) -> Option<Names> {
        let mut names = self.unify(store, actual[0], written[0], names.clone())?;
        let known: HashSet<Term> = store.items(known).iter().copied().collect();
        let definitions = store.items(actual[1]).to_vec();
        for new in store.items(written[1]).to_vec().into_iter().filter(|each| !known.contains(each)) {
            names = definitions.iter().find_map(|&definition| self.unify(store, definition, new, names.clone()))?;
        }
        let whole = store.list(&actual);
        let clashes = |&(fresh, name): &(Term, Term)| {
            let is_kept = names.iter().all(|&(other, _)| other != name);
            let is_shared = names
                .iter()
                .any(|&(other, its_name)| other != fresh && its_name == name && store.is_free(other, whole));
            store.is_free(fresh, whole) && (is_shared || is_kept && store.is_free(name, whole))
        };
        (!names.iter().any(clashes)).then_some(names)
    }

    /// The names, with those added that make the two terms α-equal.
    fn unify(&self, store: &mut Store, actual: Term, written: Term, mut names: Names) -> Option<Names> {
        let (mut pending, mut seen) = (vec![(actual, written)], HashSet::new());
        while let Some((one, other)) = pending.pop() {
            if store.stamp(one) <= self.first_stamp || !seen.insert((one, other)) {
                continue;
            }
            match (store.as_list(one), store.as_list(other)) {
                (Some(ones), Some(others)) if ones.len() == others.len() => {
                    pending.extend(ones.iter().copied().zip(others.iter().copied()))
                }
                (None, None)
                    if store.is_free(one, actual)
                        && store.is_free(other, other)
                        && names.iter().all(|&(known, _)| known != one) =>
                {
                    names.push((one, other));
                }
                (None, None) => {}
                _ => return None,
            }
        }
        let actual = renamed(store, actual, &names);
        store.alpha_equal(actual, written).then_some(names)
    }
}
