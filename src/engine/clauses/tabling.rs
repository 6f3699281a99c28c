//! Solves goals that depend on themselves. A goal that is met again gives its answers so far, and the outermost goal
//! of each cycle repeats until no answer is new. Cycles are found as in Tarjan's algorithm.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Program;
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::model::JudgmentId;
use crate::term::Term;

type Row = SmallVec<[Term; 3]>;

#[derive(Clone, Copy, Debug)]
enum Status {
    Stale,
    /// Its search has this visit number.
    Running(usize),
    /// Searched in this round, with answers that rest on the search of this visit number.
    Provisional {
        round: usize,
        rests_on: usize,
    },
    Complete,
}

#[derive(Debug)]
struct Goal {
    status: Status,
    answers: Vec<Term>,
}

#[derive(Debug, Default)]
pub(in crate::engine) struct Table {
    goals: Vec<Goal>,
    ids: HashMap<(JudgmentId, Row), usize>,
    answers: HashSet<(usize, Row)>,
    /// The goals that will be complete when the outermost goal of their cycle is.
    provisional: Vec<usize>,
    visits: usize,
    round: usize,
    /// The earliest unfinished search whose answers the running one has used.
    rests_on: usize,
}

impl Table {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    #[cold]
    pub fn clear(&mut self) {
        *self = Table::default();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.goals[..]) + self.ids.allocation_size() + self.answers.allocation_size()
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn solve_with_table(
        &mut self,
        rules: &Program,
        judgment: JudgmentId,
        frame: &mut [Term],
    ) -> Fallible<()> {
        let inputs = Row::from_slice(&frame[..rules.judgments[judgment.index()].inputs.len()]);
        let key = (judgment, self.alpha_row(&inputs));
        let table = &mut self.table;
        let id = *table.ids.entry(key).or_insert_with(|| {
            table.goals.push(Goal { status: Status::Stale, answers: Vec::new() });
            table.goals.len() - 1
        });
        match table.goals[id].status {
            Status::Complete => {}
            Status::Running(visit) => table.rests_on = table.rests_on.min(visit),
            Status::Provisional { round, rests_on } if round == table.round => {
                table.rests_on = table.rests_on.min(rests_on)
            }
            _ => {
                self.search(rules, judgment, id, frame).inspect_err(|_| self.table.goals[id].status = Status::Stale)?
            }
        }
        self.rows.extend_from_slice(&self.table.goals[id].answers);
        Ok(())
    }

    fn search(&mut self, rules: &Program, judgment: JudgmentId, id: usize, frame: &mut [Term]) -> Fallible<()> {
        let width = rules.judgments[judgment.index()].width();
        self.table.visits += 1;
        let (visit, outer, first_provisional) = (self.table.visits, self.table.rests_on, self.table.provisional.len());
        self.table.goals[id].status = Status::Running(visit);
        loop {
            let (start, known) = (self.rows.len(), self.table.answers.len());
            self.table.rests_on = usize::MAX;
            self.try_rules(rules, judgment, frame)?;
            for row in self.rows.split_off(start).chunks(width) {
                let key = (id, self.alpha_row(row));
                if self.table.answers.insert(key) {
                    self.table.goals[id].answers.extend_from_slice(row);
                }
            }
            let table = &mut self.table;
            let rests_on = table.rests_on;
            table.provisional.push(id);
            if rests_on < visit {
                table.goals[id].status = Status::Provisional { round: table.round, rests_on };
                table.rests_on = rests_on.min(outer);
                return Ok(());
            }
            if rests_on == usize::MAX || table.answers.len() == known {
                table.provisional.drain(first_provisional..).for_each(|id| table.goals[id].status = Status::Complete);
                table.rests_on = outer;
                return Ok(());
            }
            table.provisional.truncate(first_provisional);
            table.round += 1;
        }
    }
}
