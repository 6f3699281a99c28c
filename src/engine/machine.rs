//! A machine: one thread's terms and scratch space for a compiled rule set.

use std::rc::Rc;
use std::sync::Arc;

use super::clauses::{Cache, Goals, Program, Stacks, Table, Want, with_frame};
use super::limits::{Fallible, Halt, Halted, Limits, WORK_BETWEEN_CHECKS};
use super::profile::Profile;
use super::search::{Planner, Zipper};
use crate::compile::direct::Label;
use crate::compile::{ClauseId, Compiled};
use crate::model::{FunctionId, HostId, JudgmentId};
use crate::term::{Mark, Store, Term};

/// Evaluates the expressions that a front end embeds in templates.
pub trait Host {
    /// `None` if the expression is undefined. It may call back into `machine`, but must keep no term for a later
    /// call: terms may move once it has returned.
    fn call(&self, expression: HostId, arguments: &[Term], machine: &mut Machine) -> Result<Option<Term>, Halt>;
}

/// Makes the host for a machine that has none, when it first needs one.
pub struct HostMaker(pub Box<MakeHost>);

type MakeHost = dyn Fn(&Limits) -> Result<Rc<dyn Host>, Halt> + Send + Sync;

type Rows<'a> = std::slice::Chunks<'a, Term>;

fn owned(rows: Rows) -> Vec<Vec<Term>> {
    rows.map(<[Term]>::to_vec).collect()
}

/// No method moves or frees a term that was made before it was called.
pub struct Machine {
    pub store: Store,
    pub limits: Limits,
    pub profile: Option<Box<Profile>>,
    pub host: Option<Rc<dyn Host>>,
    pub(super) rules: Arc<Compiled>,
    pub(super) program: Rc<Program>,
    /// What the running clauses have yielded.
    pub(super) rows: Vec<Term>,
    pub(super) gathered: Vec<Term>,
    pub(super) joined: Vec<Term>,
    pub(super) pairs: Vec<(Term, Term)>,
    /// Calls and premises that a definition's later clauses may ask for again.
    pub(super) memo: Vec<Term>,
    /// For each input of each definition, by class, the clauses that may fit.
    pub(super) dispatch: Vec<Vec<u64>>,
    /// Likewise, the way into flat code if only that input decides it; zero if that is not known.
    pub(super) shortcuts: Vec<Vec<(Label, u64)>>,
    pub(super) stacks: Stacks,
    pub(super) cache: Cache,
    pub(super) goals: Goals,
    pub(super) table: Table,
    pub(super) planner: Planner,
    #[expect(clippy::vec_box, reason = "one is lent for each search, and moving it whole is slow")]
    pub(super) spare_zippers: Vec<Box<Zipper>>,
    /// Fresh names end in larger numbers than this.
    pub(super) stamp: u32,
    pub(super) depth: usize,
    pub(super) fuel: u32,
    pub(super) work: u64,
    pub(super) host_calls: u64,
    pub(super) next_check: Mark,
    /// What a stepper's frames take.
    pub(super) frame_bytes: usize,
    pub(super) halt: Option<Halt>,
}

impl Machine {
    pub fn new(rules: &Arc<Compiled>) -> Machine {
        Machine::with_store(rules, rules.store.clone())
    }

    /// `store` is a copy of another machine's for the same rules, whose terms then mean the same here.
    pub fn with_store(rules: &Arc<Compiled>, store: Store) -> Machine {
        Machine {
            next_check: store.mark(),
            store,
            limits: Limits::default(),
            profile: None,
            host: None,
            rules: rules.clone(),
            program: Rc::new(Program::new(rules)),
            rows: Vec::new(),
            gathered: Vec::new(),
            joined: Vec::new(),
            pairs: Vec::new(),
            memo: Vec::new(),
            dispatch: vec![Vec::new(); rules.dispatch_tables],
            shortcuts: vec![Vec::new(); rules.dispatch_tables],
            stacks: Stacks::default(),
            cache: Cache::default(),
            goals: Goals::default(),
            table: Table::default(),
            planner: Planner::new(rules.clone()),
            spare_zippers: Vec::new(),
            stamp: 0,
            depth: 0,
            fuel: WORK_BETWEEN_CHECKS,
            work: 0,
            host_calls: 0,
            frame_bytes: 0,
            halt: None,
        }
    }

    pub fn rules(&self) -> &Arc<Compiled> {
        &self.rules
    }

    /// A host for the model's expressions, if it has any.
    pub fn new_host(&self) -> Result<Option<Rc<dyn Host>>, Halt> {
        let maker = self.rules.model.host.as_ref().and_then(|maker| maker.downcast_ref());
        maker.map(|HostMaker(make)| make(&self.limits)).transpose()
    }

    /// Whether a caller may collect the terms made since it was called. Within a judgment, a table may hold some.
    #[inline]
    pub fn may_collect(&self) -> bool {
        self.table.is_empty() && !self.cache.is_on
    }

    /// The outputs for the first way in which the clause fits. A clause without outputs gives one `#t`.
    pub fn first(&mut self, clause: ClauseId, inputs: &[Term]) -> Result<Option<Vec<Term>>, Halt> {
        self.results(clause, inputs, Want::FIRST, |mut rows| rows.next_back().map(<[Term]>::to_vec))
    }

    /// The outputs for each way in which the clause fits, repeats included.
    pub fn all(&mut self, clause: ClauseId, inputs: &[Term]) -> Result<Vec<Vec<Term>>, Halt> {
        self.results(clause, inputs, Want::ALL, owned)
    }

    pub fn fits(&mut self, clause: ClauseId, term: Term) -> Result<bool, Halt> {
        self.fits_all(clause, &[term])
    }

    pub fn fits_all(&mut self, clause: ClauseId, inputs: &[Term]) -> Result<bool, Halt> {
        self.results(clause, inputs, Want::FIRST, |rows| rows.len() > 0)
    }

    /// The first output of the first of `clauses` that fits.
    pub fn rewrite(&mut self, clauses: &[ClauseId], term: Term) -> Result<Option<Term>, Halt> {
        for &clause in clauses {
            if let Some(outputs) = self.first(clause, &[term])? {
                return Ok(Some(outputs[0]));
            }
        }
        Ok(None)
    }

    /// `None` where the function is undefined.
    pub fn call(&mut self, function: FunctionId, arguments: &[Term]) -> Result<Option<Term>, Halt> {
        let registers = self.rules.functions[function.index()].registers;
        self.entered_with(arguments, registers, |machine, rules, frame| machine.call_function(rules, function, frame))
    }

    /// The outputs of each derivation, distinct up to α. A judgment without outputs that holds gives one `#t`.
    pub fn judge(&mut self, judgment: JudgmentId, inputs: &[Term]) -> Result<Vec<Vec<Term>>, Halt> {
        self.entered_with(inputs, self.rules.judgments[judgment.index()].registers, |machine, rules, frame| {
            let start = machine.rows.len();
            machine.solve(rules, judgment, frame)?;
            Ok(machine.take_rows(start, rules.judgments[judgment.index()].outputs.len(), owned))
        })
    }

    /// For a host: symbols that end in larger numbers than this are nowhere in the program.
    pub fn fresh_stamp(&self) -> u32 {
        self.stamp
    }

    /// For a host that has made names: keeps later fresh ones apart from them.
    pub fn avoid_names_in(&mut self, term: Term) {
        self.stamp = self.stamp.max(self.store.stamp(term));
    }

    fn results<T>(
        &mut self,
        clause: ClauseId,
        inputs: &[Term],
        want: Want,
        read: impl FnOnce(Rows) -> T,
    ) -> Result<T, Halt> {
        let sorts = &self.rules.clauses[clause.index()].inputs;
        if !inputs.iter().zip(sorts).all(|(&input, &sort)| self.store.is(input, sort)) {
            return Ok(read([].chunks(1)));
        }
        self.entered_with(inputs, self.rules.clauses[clause.index()].registers, |machine, rules, frame| {
            let start = machine.rows.len();
            machine.run_clause(rules, clause, frame, want)?;
            Ok(machine.take_rows(start, rules.clauses[clause.index()].outputs, read))
        })
    }

    fn take_rows<T>(&mut self, start: usize, outputs: usize, read: impl FnOnce(Rows) -> T) -> T {
        let result = read(self.rows[start..].chunks(outputs.max(1)));
        self.rows.truncate(start);
        result
    }

    fn entered_with<T>(
        &mut self,
        inputs: &[Term],
        registers: usize,
        work: impl FnOnce(&mut Machine, &Program, &mut [Term]) -> Fallible<T>,
    ) -> Result<T, Halt> {
        self.entered(|machine, rules| {
            machine.stamp = inputs.iter().fold(machine.stamp, |stamp, &input| stamp.max(machine.store.stamp(input)));
            with_frame(registers, |frame| {
                frame[..inputs.len()].copy_from_slice(inputs);
                work(machine, rules, frame)
            })
        })
    }

    /// The way in from outside, or from a host. After a halt it leaves the machine as it found it.
    #[inline]
    pub(super) fn entered<T>(&mut self, work: impl FnOnce(&mut Machine, &Program) -> Fallible<T>) -> Result<T, Halt> {
        let rules = self.program.clone();
        if self.depth == 0 {
            (self.work, self.stamp) = (0, 0);
        }
        let (goals, landmarks) = (self.goals.depth, self.goals.landmarks.len());
        let (rows, memo) = (self.rows.len(), self.memo.len());
        work(self, &rules).map_err(|Halted| {
            self.goals.depth = goals;
            self.goals.landmarks.truncate(landmarks);
            self.rows.truncate(rows);
            self.memo.truncate(memo);
            self.leave_goal();
            self.take_halt()
        })
    }
}
