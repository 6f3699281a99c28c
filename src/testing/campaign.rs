//! Looks for a term on which a trial fails, among generated ones, and shrinks it.
//!
//! Attempts come in batches, each decided by the seed and its number alone, so threads and shards change no result.

use std::ops::AddAssign;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashSet;
use rayon::prelude::*;

use super::verdict::ends_everything;
use crate::engine::Halt;
use crate::generate::{Failure, Mix, Rng, Shrinker, size};
use crate::term::{Store, Term};

const BATCH: usize = 100;
/// So many batches are shared out at a time.
const WAVE: usize = 4096;
/// Every fourth attempt takes the next of the smallest terms, while they last.
const ENUMERATED_EVERY: usize = 4;
const MOST_ENUMERATED: usize = 2500;
/// Every eighth goes on from the last term that passed, to one of its relatives.
const RELATED_EVERY: usize = 8;
/// Shrinking can get caught, so more failures are looked for, and the smallest few are shrunk.
const FAILURES_SOUGHT: usize = 100;
const FAILURES_SHRUNK: usize = 12;
const BATCHES_AFTER_A_FAILURE: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    Holds,
    /// The term is not one that the trial is about.
    Discarded,
    Fails,
}

pub trait Trial {
    fn store(&mut self) -> &mut Store;

    /// A limit leaves the term undecided, and a mistake in the rules makes it fail.
    fn rule_on(&mut self, term: Term) -> Result<Ruling, Halt>;

    /// Terms that are likely to fail if this one does.
    fn relatives(&mut self, term: Term) -> Vec<Term>;

    /// Terms that people wrote. They end the first batch, and every batch tries variations on them.
    fn examples(&self) -> &[Term] {
        &[]
    }
}

/// Part `index`, from 1, of `count`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub tested: usize,
    pub discarded: usize,
    /// Left at a limit.
    pub undecided: usize,
    /// In all the tested terms.
    pub nodes: usize,
}

impl Tally {
    pub fn attempts(&self) -> usize {
        self.tested + self.discarded + self.undecided
    }

    pub fn mean_size(&self) -> usize {
        (self.nodes + self.tested / 2) / self.tested.max(1)
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, more: Tally) {
        self.tested += more.tested;
        self.discarded += more.discarded;
        self.undecided += more.undecided;
        self.nodes += more.nodes;
    }
}

pub struct Campaign<'c, 'm, T> {
    pub mix: &'c Mix<'m>,
    pub new_trial: &'c (dyn Fn() -> T + Sync),
    pub seed: u64,
    pub attempts: usize,
    pub shard: Shard,
    /// Whether the counterexample is wanted small, or only known to exist.
    pub shrinks: bool,
}

pub struct Findings<T> {
    /// Up to the first failure.
    pub tally: Tally,
    /// With the trial whose store holds it.
    pub counterexample: Option<(T, Term)>,
    /// Why the campaign was cut short.
    pub halt: Option<Halt>,
}

struct Worker<T> {
    trial: T,
    smallest: Vec<Term>,
}

impl<T: Trial> Campaign<'_, '_, T> {
    pub fn run(&self) -> Findings<T> {
        let mut findings = Findings { tally: Tally::default(), counterexample: None, halt: None };
        let mut batches = (self.shard.index - 1..self.attempts.div_ceil(BATCH)).step_by(self.shard.count).peekable();
        while batches.peek().is_some() {
            for (batch, tally, ending) in self.wave(&batches.by_ref().take(WAVE).collect::<Vec<_>>()) {
                findings.tally += tally;
                match ending {
                    Ok(false) => continue,
                    Ok(true) => findings.counterexample = self.counterexample(batch),
                    Err(halt) => findings.halt = Some(halt),
                }
                return findings;
            }
        }
        findings
    }

    /// Says of each batch, in order and at least up to the first that does, whether it holds a failure.
    fn wave(&self, batches: &[usize]) -> Vec<(usize, Tally, Result<bool, Halt>)> {
        let next = AtomicUsize::new(0);
        let work = |_| {
            let (mut worker, mut done) = (None, Vec::new());
            while let Some(&batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
                let mut tally = Tally::default();
                let failures = self.batch(worker.get_or_insert_with(|| self.worker()), batch, 1, &mut tally);
                let ending = failures.map(|failures| !failures.is_empty());
                if ending != Ok(false) {
                    next.fetch_max(batches.len(), Ordering::Relaxed);
                }
                done.push((batch, tally, ending));
            }
            done
        };
        let mut done: Vec<_> = (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect();
        done.sort_by_key(|&(batch, ..)| batch);
        done
    }

    fn worker(&self) -> Worker<T> {
        let mut trial = (self.new_trial)();
        let smallest = self.mix.smallest(trial.store(), MOST_ENUMERATED.min(self.attempts.div_ceil(ENUMERATED_EVERY)));
        Worker { trial, smallest }
    }

    /// The first failures of the batch, up to as many as are `wanted`.
    fn batch(&self, worker: &mut Worker<T>, batch: usize, wanted: usize, tally: &mut Tally) -> Result<Vec<Term>, Halt> {
        let Worker { trial, smallest } = worker;
        let (start, mut accepted, mut failures) = (trial.store().mark(), trial.examples().to_vec(), Vec::new());
        let listed = |attempt: usize| {
            smallest.get(attempt / ENUMERATED_EVERY).filter(|_| attempt.is_multiple_of(ENUMERATED_EVERY))
        };
        let attempts = (batch * BATCH..self.attempts).take(BATCH).map(|attempt| (attempt, listed(attempt).copied()));
        let examples = if batch == 0 { accepted.clone() } else { Vec::new() };
        for (attempt, given) in attempts.chain(examples.into_iter().map(|example| (0, Some(example)))) {
            let mut rng = Rng::new(self.seed, attempt as u64);
            let parent = accepted.last().filter(|_| attempt % RELATED_EVERY == 2);
            let given = given.or_else(|| rng.pick(&trial.relatives(*parent?)).copied());
            let drawn = || self.mix.draw(trial.store(), rng, &accepted);
            let Some(term) = given.or_else(drawn) else {
                tally.discarded += 1;
                continue;
            };
            match ruling(trial, term)? {
                None => tally.undecided += 1,
                Some(Ruling::Discarded) => tally.discarded += 1,
                Some(ruling) => {
                    tally.tested += 1;
                    tally.nodes += size(trial.store(), term);
                    if ruling == Ruling::Holds { &mut accepted } else { &mut failures }.push(term);
                }
            }
            if failures.len() == wanted {
                break;
            }
            if trial.store().is_crowded_since(start) {
                trial.store().collect(start, &mut [&mut accepted, &mut failures]);
            }
        }
        trial.store().collect(start, &mut [&mut failures]);
        Ok(failures)
    }

    /// The smallest that can be made of the failures from batch `first` on.
    fn counterexample(&self, first: usize) -> Option<(T, Term)> {
        let (mut worker, mut failures) = (self.worker(), Vec::new());
        let wanted = if self.shrinks { FAILURES_SOUGHT } else { 1 };
        for batch in (first..).take(BATCHES_AFTER_A_FAILURE) {
            // More attempts are made than were asked for, if that is what it takes to have a choice.
            let longer = Campaign { attempts: if batch == first { self.attempts } else { usize::MAX }, ..*self };
            let Ok(more) = longer.batch(&mut worker, batch, wanted - failures.len(), &mut Tally::default()) else {
                break;
            };
            failures.extend(more);
            if failures.len() == wanted {
                break;
            }
        }
        let mut failing = Failing(worker.trial);
        if self.shrinks {
            let mut seen = HashSet::new();
            failures.retain(|&term| seen.insert(term));
            failures.sort_by_cached_key(|&term| size(failing.store(), term));
            failures.truncate(FAILURES_SHRUNK);
            let mut shrinker = Shrinker::new(&self.mix.grammar, failing.store());
            failures.iter_mut().for_each(|term| *term = shrinker.shrink(&mut failing, *term));
        }
        let smallest = failures.into_iter().min_by_key(|&term| size(failing.store(), term))?;
        Some((failing.0, smallest))
    }
}

/// `None` if the term is left undecided.
fn ruling(trial: &mut impl Trial, term: Term) -> Result<Option<Ruling>, Halt> {
    match trial.rule_on(term) {
        Err(halt) if !ends_everything(&halt) => Ok(halt.limit.is_none().then_some(Ruling::Fails)),
        other => other.map(Some),
    }
}

struct Failing<T>(T);

impl<T: Trial> Failure for Failing<T> {
    fn store(&mut self) -> &mut Store {
        self.0.store()
    }

    fn fails(&mut self, term: Term) -> bool {
        let start = self.store().mark();
        let ruling = ruling(&mut self.0, term);
        self.store().collect(start, &mut []);
        ruling == Ok(Some(Ruling::Fails))
    }

    fn relatives(&mut self, term: Term) -> Vec<Term> {
        self.0.relatives(term)
    }
}
