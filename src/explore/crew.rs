//! The threads that help with a wide search. Each keeps one machine from batch to batch.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::worker::{Batch, Expansion, Task, Worker};
use crate::engine::Machine;

struct Helper {
    batches: Sender<Arc<Batch>>,
    expansions: Receiver<Vec<Expansion>>,
}

pub struct Crew<'a, 'scope> {
    scope: &'a rayon::Scope<'scope>,
    task: Task<'scope>,
    helpers: Vec<Helper>,
    busy: usize,
}

impl<'a, 'scope> Crew<'a, 'scope> {
    pub fn new(scope: &'a rayon::Scope<'scope>, task: Task<'scope>) -> Self {
        Crew { scope, task, helpers: Vec::new(), busy: 0 }
    }

    /// Sets at most `wanted` helpers to work on the batch. A new one starts with a copy of `machine`.
    pub fn start(&mut self, batch: &Arc<Batch>, wanted: usize, machine: &Machine) {
        self.busy = wanted.min(rayon::current_num_threads() - 1);
        while self.helpers.len() < self.busy {
            self.hire(machine);
        }
        for helper in &self.helpers[..self.busy] {
            helper.batches.send(batch.clone()).expect("a helper outlives its crew");
        }
    }

    /// Waits for the helpers, and adds what they found.
    pub fn finish(&mut self, expansions: &mut Vec<Expansion>) {
        for helper in &self.helpers[..self.busy] {
            expansions.extend(helper.expansions.recv().expect("a helper outlives its crew"));
        }
    }

    fn hire(&mut self, machine: &Machine) {
        let ((batches, inbox), (outbox, expansions)) = (channel::<Arc<Batch>>(), channel());
        let (rules, store, limits, task) =
            (machine.rules().clone(), machine.store.clone(), machine.limits.clone(), self.task);
        self.scope.spawn(move |_| {
            let mut machine = Machine::with_store(&rules, store);
            machine.limits = limits;
            let mut worker = Worker::new(&mut machine, task);
            // Either end closes when the search is over.
            let _ = inbox.iter().try_for_each(|batch| outbox.send(worker.work(&batch)));
        });
        self.helpers.push(Helper { batches, expansions });
    }
}
