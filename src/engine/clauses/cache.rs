//! Remembers the results of functions while a term is shown. A term may share its parts a vast number of times, and
//! the terms of a trace differ in little; elsewhere a cache costs more than it saves.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Program;
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::model::FunctionId;
use crate::term::Term;

#[derive(Default)]
pub(in crate::engine) struct Cache {
    pub is_on: bool,
    results: HashMap<(FunctionId, SmallVec<[Term; 4]>), Option<Term>>,
    /// The store's count when the results were found.
    collections: u64,
}

impl Cache {
    pub fn bytes(&self) -> usize {
        self.results.allocation_size()
    }
}

impl Machine {
    /// Does the work with every function call cached, and nothing collected.
    pub fn with_cache<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let was_on = std::mem::replace(&mut self.cache.is_on, true);
        let result = work(self);
        self.cache.is_on = was_on;
        result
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
        if let Some(&known) = self.cache.results.get(&key) {
            return Ok(known);
        }
        let stamp = self.stamp;
        let result = self.apply(rules, function, frame)?;
        if self.stamp == stamp {
            self.cache.results.insert(key, result);
        }
        Ok(result)
    }
}
