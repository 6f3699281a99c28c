//! Finds the clauses of a definition that may fit its inputs: one table lookup for each input.

use crate::compile::{ClauseId, Compiled, Definition};
use crate::engine::machine::Machine;
use crate::term::{Class, Term};

/// Beside a bit for each clause of the batch, a table's entry has these two.
const KNOWN: u64 = 1 << 63;
const IN_SIGNATURE: u64 = 1 << Definition::BATCH;

/// The clauses that are still to be tried.
pub(super) struct Candidates {
    pub mask: u64,
    /// The first clause of the batch.
    first: u32,
}

impl Candidates {
    #[inline(always)]
    pub fn has_more(&self, definition: &Definition) -> bool {
        self.mask != 0 || self.has_more_batches(definition)
    }

    #[inline(always)]
    fn has_more_batches(&self, definition: &Definition) -> bool {
        self.first + (Definition::BATCH as u32) < definition.clauses.end
    }
}

impl Machine {
    /// `None` if an input is outside the signature.
    #[inline(always)]
    pub(super) fn candidates(
        &mut self,
        rules: &Compiled,
        definition: &Definition,
        inputs: &[Term],
    ) -> Option<Candidates> {
        let mask = self.mask(rules, definition, 0, inputs);
        Some(Candidates { mask: Self::within_signature(mask)?, first: definition.clauses.start })
    }

    /// The clauses in the intersection of some tables' entries.
    #[inline(always)]
    pub(super) fn within_signature(entries: u64) -> Option<u64> {
        (entries & IN_SIGNATURE != 0).then_some(entries % IN_SIGNATURE)
    }

    #[inline(always)]
    pub(super) fn next_candidate(
        &mut self,
        rules: &Compiled,
        definition: &Definition,
        candidates: &mut Candidates,
        frame: &[Term],
    ) -> Option<ClauseId> {
        while candidates.mask == 0 {
            if !candidates.has_more_batches(definition) {
                return None;
            }
            *candidates = self.next_batch(rules, definition, candidates.first, frame);
        }
        let clause = ClauseId(candidates.first + candidates.mask.trailing_zeros());
        candidates.mask &= candidates.mask - 1;
        Some(clause)
    }

    #[cold]
    fn next_batch(&mut self, rules: &Compiled, definition: &Definition, first: u32, frame: &[Term]) -> Candidates {
        let first = first + Definition::BATCH as u32;
        let batch = (first - definition.clauses.start) as usize / Definition::BATCH;
        Candidates {
            mask: self.mask(rules, definition, batch, &frame[..definition.inputs.len()]) % IN_SIGNATURE,
            first,
        }
    }

    #[inline(always)]
    fn mask(&mut self, rules: &Compiled, definition: &Definition, batch: usize, inputs: &[Term]) -> u64 {
        let arity = inputs.len();
        match arity {
            0 => {
                IN_SIGNATURE
                    | ((1 << (definition.clauses.len() - batch * Definition::BATCH).min(Definition::BATCH)) - 1)
            }
            2 => self.entry(rules, definition, batch, 0, inputs) & self.entry(rules, definition, batch, 1, inputs),
            _ => {
                let mut mask = !0;
                for input in 0..arity {
                    mask &= self.entry(rules, definition, batch, input, inputs);
                }
                mask
            }
        }
    }

    #[inline(always)]
    fn entry(&mut self, rules: &Compiled, definition: &Definition, batch: usize, input: usize, inputs: &[Term]) -> u64 {
        self.fitting(rules, definition, definition.first_table + batch * inputs.len() + input, inputs[input])
    }

    /// The entry for a term in one of the definition's tables.
    #[inline(always)]
    pub(super) fn fitting(&mut self, rules: &Compiled, definition: &Definition, table: usize, term: Term) -> u64 {
        let class = self.store.class(term);
        match self.dispatch[table].get(class.index()) {
            Some(&known) if known != 0 => known,
            _ => self.tabulate(rules, definition, table, class),
        }
    }

    #[cold]
    fn tabulate(&mut self, rules: &Compiled, definition: &Definition, table: usize, class: Class) -> u64 {
        let (index, arity) = (table - definition.first_table, definition.inputs.len());
        let (batch, input) = (index / arity, index % arity);
        let has = |sort| u64::from(self.store.classifier().has(class, sort));
        let clauses = definition.clauses().skip(batch * Definition::BATCH).take(Definition::BATCH);
        let bits = clauses.enumerate().map(|(bit, clause)| has(rules.clauses[clause.index()].inputs[input]) << bit);
        let entry = KNOWN | (has(definition.inputs[input]) * IN_SIGNATURE) | bits.sum::<u64>();
        let table = &mut self.dispatch[table];
        table.resize(table.len().max(class.index() + 1), 0);
        table[class.index()] = entry;
        entry
    }
}
