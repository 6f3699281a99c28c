//! A head start for the search. Saturation takes a round for each step of a long computation, and follows every order
//! of its steps; plain reduction finds where it ends at once.

use hashbrown::HashMap;

use super::Cutoff;
use super::search::Search;
use crate::stack::deeper;
use crate::term::Term;

/// The next step in a term: the one under the fewest binders, and of those the leftmost and outermost. So an argument
/// is reduced before the body of the function that waits for it, which may unfold for ever.
#[derive(Clone, Copy)]
struct Step {
    binders: u32,
    law: usize,
    redex: Term,
    contractum: Term,
    result: Term,
}

#[derive(Default)]
struct Run {
    steps: Vec<Step>,
    /// For the α-key of each term on the way, the number of steps to it.
    seen: HashMap<Term, usize>,
    /// It ends in a normal form, or meets another run.
    is_useful: bool,
}

impl Search<'_> {
    pub fn reduce(&mut self, terms: &[Term]) -> Result<(), Cutoff> {
        let mut runs: Vec<Run> = Vec::new();
        for &term in terms {
            let start = self.canonical(term);
            let run = self.run(start, &mut runs)?;
            runs.push(run);
        }
        for run in runs.iter().filter(|run| run.is_useful) {
            for step in &run.steps {
                let (left, right) = (self.enter_variant(step.redex), self.enter(step.contractum));
                self.equate(left, right, step.law);
            }
            // The terms in between follow by congruence.
            if let Some(last) = run.steps.last() {
                self.enter_variant(last.result);
            }
        }
        Ok(())
    }

    fn run(&mut self, mut term: Term, others: &mut [Run]) -> Result<Run, Cutoff> {
        let (mut run, mut known) = (Run::default(), HashMap::new());
        while known.len() <= self.effort.max_terms {
            let key = self.machine.store.alpha_key(term);
            if let Some(other) = others.iter_mut().find(|other| other.seen.contains_key(&key)) {
                other.steps.truncate(other.seen[&key]);
                (other.is_useful, run.is_useful) = (true, true);
                break;
            } else if run.seen.contains_key(&key) {
                break;
            }
            run.seen.insert(key, run.steps.len());
            let Some(step) = self.next_step(term, &mut known)? else {
                run.is_useful = true;
                break;
            };
            run.steps.push(step);
            term = step.result;
        }
        Ok(run)
    }

    fn next_step(&mut self, term: Term, known: &mut HashMap<Term, Option<Step>>) -> Result<Option<Step>, Cutoff> {
        if let Some(&step) = known.get(&term) {
            return Ok(step);
        }
        self.poll()?;
        let step = match self.contraction(term)? {
            Some(step) => Some(step),
            None => deeper(|| self.inner_step(term, known))?,
        };
        known.insert(term, step);
        Ok(step)
    }

    fn contraction(&mut self, redex: Term) -> Result<Option<Step>, Cutoff> {
        for (law, rule) in self.laws.all.iter().enumerate().filter(|(_, law)| law.is_rule) {
            if let Some(&result) = rule.results(self.machine, redex)?.first() {
                let contractum = self.canonical(result);
                return Ok(Some(Step { binders: 0, law, redex, contractum, result: contractum }));
            }
        }
        Ok(None)
    }

    fn inner_step(&mut self, term: Term, known: &mut HashMap<Term, Option<Step>>) -> Result<Option<Step>, Cutoff> {
        let cut = self.terms.places.cut(&mut self.machine.store, term);
        let mut best: Option<(Step, &[u32])> = None;
        for (&part, path) in cut.parts.iter().zip(&cut.paths) {
            if best.is_some_and(|(best, _)| best.binders == 0) {
                break;
            }
            let step =
                self.next_step(part, known)?.filter(|step| best.is_none_or(|(best, _)| step.binders < best.binders));
            best = step.map(|step| (step, &path[..])).or(best);
        }
        let store = &mut self.machine.store;
        Ok(best.and_then(|(step, path)| {
            Some(Step {
                binders: step.binders + u32::from(store.is_binding_form(term)),
                result: store.replace_at(term, path, step.result)?,
                ..step
            })
        }))
    }
}
