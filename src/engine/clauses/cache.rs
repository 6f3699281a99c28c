//! Remembers the results of functions. Mostly that costs more than it saves, so the cache is on only while a term is
//! shown, since terms share their parts, and for as long as a trial in a long computation finds that it pays.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Program;
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::model::FunctionId;
use crate::term::Term;

/// The first trial comes after this much work in one step, and each later one after four times as much as the last.
const WORK_BEFORE_A_TRIAL: u64 = 1 << 18;
/// A trial goes on while the cache saves this many times the work that is done.
const LEAST_GAIN: u64 = 8;

type Key = (FunctionId, SmallVec<[Term; 4]>);

#[derive(Default)]
pub(in crate::engine) struct Cache {
    pub is_on: bool,
    /// Each with the work that finding it again would take.
    results: HashMap<Key, (Option<Term>, u64)>,
    /// The store's count when the results were found.
    collections: u64,
    saved: u64,
    /// During a trial: what had been saved at the last review.
    trial: Option<u64>,
    next_trial: u64,
}

impl Cache {
    pub fn bytes(&self) -> usize {
        self.results.allocation_size()
    }
}

impl Machine {
    /// Does the work with every function call cached, and nothing collected.
    pub fn with_cache<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let before = (std::mem::replace(&mut self.cache.is_on, true), self.cache.trial.take());
        let result = work(self);
        (self.cache.is_on, self.cache.trial) = before;
        result
    }

    /// Starts or ends a trial, after so much more work.
    pub(in crate::engine) fn review_cache(&mut self, work: u64) {
        let cache = &mut self.cache;
        match cache.trial {
            Some(before) if cache.saved.wrapping_sub(before) >= LEAST_GAIN * work => cache.trial = Some(cache.saved),
            Some(_) => {
                (cache.is_on, cache.trial, cache.next_trial) = (false, None, self.work.saturating_mul(4));
                cache.results = HashMap::new();
            }
            None if self.work < WORK_BEFORE_A_TRIAL => cache.next_trial = 0,
            None if !cache.is_on && self.work >= cache.next_trial => {
                (cache.is_on, cache.trial) = (true, Some(cache.saved))
            }
            None => {}
        }
    }

    /// The work done and saved so far, of which only differences mean anything.
    fn effort(&self) -> u64 {
        self.work_done().wrapping_add(self.cache.saved)
    }

    #[inline(never)]
    pub(super) fn apply_cached(
        &mut self,
        rules: &Program,
        function: FunctionId,
        frame: &mut [Term],
    ) -> Fallible<Option<Term>> {
        if std::mem::replace(&mut self.cache.collections, self.store.collections()) != self.store.collections() {
            self.cache.results.clear();
        }
        let arguments = &frame[..rules.functions[function.index()].inputs.len()];
        let key = (function, SmallVec::from_slice(arguments));
        if let Some(&(known, cost)) = self.cache.results.get(&key) {
            self.cache.saved = self.cache.saved.wrapping_add(cost);
            return Ok(known);
        }
        let (stamp, effort, collections) = (self.stamp, self.effort(), self.store.collections());
        let result = self.apply(rules, function, frame)?;
        // A trial may have ended meanwhile, and the arguments have been collected.
        if self.stamp == stamp && self.cache.is_on && collections == self.store.collections() {
            let cost = self.effort().wrapping_sub(effort).min(u32::MAX.into());
            self.cache.results.insert(key, (result, cost));
        }
        Ok(result)
    }
}
