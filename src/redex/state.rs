//! What a file's Redex forms share, and the bridge between the interpreter and the engine: each calls the other.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::convert::Opaque;
use super::draft::Draft;
use super::passes::{self, Finished};
use super::racket::{Failure, Interpreter, Outcome, Runtime, Signal, Style, Value};
use super::wording::in_redex_words;
use crate::compile::Compiled;
use crate::engine::{Halt, Host, Machine, Profile};
use crate::model::{FunctionId, HostId, JudgmentId, Model};
use crate::source::Span;
use crate::term::{Mark, Namer, Store, Term, View};

/// Gives a binding form new names for those that it binds.
pub const OPEN: HostId = HostId(0);
/// Likewise, for every binding form in a term.
pub const OPEN_ALL: HostId = HostId(1);
/// Marks the term of a `where/error` until `passes` replaces it.
pub const REQUIRED: HostId = HostId(2);
/// The error of a `where/error`.
pub const UNMATCHED: HostId = HostId(3);
/// `substitute`, in a language that binds nothing.
pub const REPLACE: HostId = HostId(4);

/// The procedures that one evaluation of a form made for its escapes.
pub type Escapes = Rc<[(HostId, Value)]>;

pub struct Redex {
    pub runtime: Runtime,
    pub draft: RefCell<Draft>,
    pub(super) opaque: RefCell<Opaque>,
    /// For each judgment, the one that also gives its derivations.
    pub derivers: RefCell<HashMap<JudgmentId, JudgmentId>>,
    /// While coverage is measured: how often the clause at each place has fitted.
    pub uses: RefCell<Option<HashMap<Span, u64>>>,
    /// The procedure for each `HostId`.
    escapes: RefCell<Vec<Value>>,
    /// A machine that nothing is using, and the mark of its empty store.
    idle: RefCell<Option<(Box<Machine>, Mark)>>,
    /// Which functions take their arguments one by one.
    spread: RefCell<Vec<bool>>,
    /// What an escape raised, while the engine unwinds.
    raised: Cell<Option<Box<Signal>>>,
    /// While an inherited clause's escape runs: each extended metafunction, and the one that its calls go to.
    redirections: RefCell<Vec<(FunctionId, FunctionId)>>,
    opened_names: Cell<usize>,
    plain_model: RefCell<Rc<Model>>,
}

/// Keeps a file's state usable, and frees it in the end. The file's own code holds the state, but never this.
pub struct Owner(pub Rc<Redex>);

impl Owner {
    pub fn new(runtime: Runtime) -> Owner {
        Owner(Redex::new(runtime))
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        let redex = self.0.clone();
        self.0.runtime.cycles.add(move || drop((redex.escapes.take(), redex.opaque.take(), redex.raised.take())));
        self.0.runtime.cycles.cut();
    }
}

impl Host for Owner {
    fn call(&self, id: HostId, arguments: &[Term], machine: &mut Machine) -> Result<Option<Term>, Halt> {
        Host::call(&*self.0, id, arguments, machine)
    }
}

impl Redex {
    fn new(runtime: Runtime) -> Rc<Redex> {
        let mut escapes = vec![Value::Unset; REPLACE.index() + 1];
        escapes[UNMATCHED.index()] = complaint("where/error did not match\n  term:".to_owned());
        escapes[REPLACE.index()] =
            Value::native("substitute", Some(2), |_, given| super::run::replace(&given[0], &given[1]));
        let (draft, opaque, derivers, uses, idle, spread, raised, opened_names, plain_model) = Default::default();
        Rc::new(Redex {
            runtime,
            draft,
            opaque,
            derivers,
            uses,
            escapes: escapes.into(),
            idle,
            spread,
            raised,
            redirections: RefCell::default(),
            opened_names,
            plain_model,
        })
    }

    pub fn add_escape(&self, procedure: Value) -> HostId {
        let mut escapes = self.escapes.borrow_mut();
        escapes.push(procedure);
        HostId(escapes.len() as u32 - 1)
    }

    /// An escape like this one, whose calls of `parent` go to `child`.
    pub fn redirected(self: &Rc<Self>, escape: HostId, parent: FunctionId, child: FunctionId) -> HostId {
        if escape <= REPLACE {
            return escape;
        }
        let redex = Rc::downgrade(self);
        self.add_escape(Value::native("escape", None, move |racket, given| {
            let Some(redex) = redex.upgrade() else { return Ok(Value::Void) };
            let procedure = redex.escapes.borrow()[escape.index()].clone();
            redex.redirections.borrow_mut().push((parent, child));
            let result = racket.apply(&procedure, given.to_vec());
            redex.redirections.borrow_mut().pop();
            result
        }))
    }

    /// Gives the procedures that these replace.
    pub fn install(&self, escapes: &[(HostId, Value)]) -> Vec<(HostId, Value)> {
        let mut table = self.escapes.borrow_mut();
        escapes
            .iter()
            .map(|(id, procedure)| (*id, std::mem::replace(&mut table[id.index()], procedure.clone())))
            .collect()
    }

    pub fn with_escapes<T>(&self, escapes: &[(HostId, Value)], work: impl FnOnce() -> T) -> T {
        let outer = self.install(escapes);
        let result = work();
        self.install(&outer);
        result
    }

    /// The model as the engine runs it.
    pub fn finish(&self) -> Finished {
        let finished = passes::finish(&mut self.draft.borrow_mut());
        self.spread.replace(finished.spread.clone());
        finished
    }

    /// A running program adds clauses and judgments, when it extends a relation or asks for derivations.
    fn is_current(&self, known: &Model) -> bool {
        let all = &self.draft.borrow().model;
        known.clauses.len() == all.clauses.len() && known.judgments.len() == all.judgments.len()
    }

    /// The draft's model, whose patterns are as they were written, for making terms from.
    pub fn plain_model(&self) -> Rc<Model> {
        if !self.is_current(&self.plain_model.borrow()) || self.plain_model.borrow().nonterminals.is_empty() {
            self.draft.borrow_mut().finish_closures();
            self.plain_model.replace(Rc::new(self.draft.borrow().model.clone()));
        }
        self.plain_model.borrow().clone()
    }

    /// No term outlasts `work`.
    pub fn with_machine<T>(
        self: &Rc<Self>,
        racket: &mut Interpreter,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Outcome<T> {
        let lent = racket.lent.as_mut().and_then(|lent| lent.downcast_mut::<Machine>());
        if let Some(machine) = lent.filter(|machine| self.is_current(&machine.rules().model)) {
            return work(machine);
        }
        let (mut machine, mark) =
            self.idle.take().filter(|(machine, _)| self.is_current(&machine.rules().model)).unwrap_or_else(|| {
                let machine = Box::new(Machine::new(&Compiled::new(self.finish().model)));
                let mark = machine.store.mark();
                (machine, mark)
            });
        machine.host = Some(self.clone());
        machine.limits = self.runtime.limits.borrow().clone();
        machine.profile = self.uses.borrow().as_ref().map(|_| Profile::new(machine.rules(), false));
        let result = work(&mut machine);
        if let (Some(profile), Some(uses)) = (machine.profile.take(), &mut *self.uses.borrow_mut()) {
            for (code, usage) in
                machine.rules().clauses.iter().zip(profile.clauses).filter(|(_, usage)| usage.successes > 0)
            {
                *uses.entry(code.span).or_default() += usage.successes;
            }
        }
        machine.host = None;
        if machine.store.is_crowded_since(mark) {
            machine.store.collect(mark, &mut []);
        }
        self.idle.replace(Some((machine, mark)));
        result
    }

    /// Calls a Racket procedure with terms.
    pub fn apply(&self, machine: &mut Machine, procedure: &Value, terms: &[Term]) -> Outcome {
        let arguments = terms.iter().map(|&term| self.to_value(&machine.store, term)).collect();
        Interpreter { runtime: &self.runtime, lent: Some(machine) }.apply(procedure, arguments)
    }

    /// Every result of one of `Model::clauses`.
    pub fn all(&self, machine: &mut Machine, clause: usize, inputs: &[Term]) -> Outcome<Vec<Vec<Term>>> {
        let mut rows = machine.all(machine.rules().free_clauses[clause], inputs).map_err(|halt| self.signal(halt))?;
        if rows.len() > 1 {
            let mut seen = HashSet::new();
            rows.retain(|row| seen.insert(row.clone()));
        }
        Ok(rows)
    }

    pub fn fits(&self, machine: &mut Machine, clause: usize, inputs: &[Term]) -> Outcome<bool> {
        Ok(machine.first(machine.rules().free_clauses[clause], inputs).map_err(|halt| self.signal(halt))?.is_some())
    }

    pub fn call(self: &Rc<Self>, racket: &mut Interpreter, id: FunctionId, list: &Value) -> Outcome {
        let redirections = self.redirections.take();
        let id = redirections.iter().rev().fold(id, |id, &(parent, child)| if id == parent { child } else { id });
        let result = self.call_directly(racket, id, list);
        self.redirections.replace(redirections);
        result
    }

    fn call_directly(self: &Rc<Self>, racket: &mut Interpreter, id: FunctionId, list: &Value) -> Outcome {
        self.with_machine(racket, |machine| {
            let list = self.to_term(&mut machine.store, list)?;
            let arguments =
                if self.spread.borrow()[id.index()] { machine.store.items(list).to_vec() } else { vec![list] };
            let rules = machine.rules().clone();
            let function = &rules.model.functions[id.index()];
            if arguments.len() != function.parameters.len() {
                let cause = "is not in my domain, and no clauses matched";
                return Failure::Redex.raise(format!(
                    "{}: a call with {} arguments {cause}",
                    function.name,
                    arguments.len()
                ));
            }
            match machine.call(id, &arguments).map_err(|halt| self.signal(halt))? {
                Some(result) => Ok(self.to_value(&machine.store, result)),
                None => Failure::Redex.raise(format!("{}: {UNDEFINED}", function.name)),
            }
        })
    }

    /// What a halt of the engine is to Racket.
    pub fn signal(&self, halt: Halt) -> Box<Signal> {
        self.raised.take().unwrap_or_else(|| {
            if halt.limit.is_some() {
                return Box::new(Signal::Limit(halt));
            }
            Box::new(Signal::Error(Failure::Redex, in_redex_words(&halt.diagnostic.message)))
        })
    }

    fn open(&self, machine: &mut Machine, term: Term, is_deep: bool) -> Outcome<Term> {
        // A command's output must not depend on what was run before, so there the names follow the program's.
        let (stamp, is_command) = (machine.fresh_stamp(), machine.rules().model.host.is_some());
        let mut namer = if is_command { Opener::Above(stamp) } else { Opener::Counted(&self.opened_names) };
        let store = &mut machine.store;
        let opened =
            if is_deep { store.rename_bound(term, &mut namer) } else { store.rename_outermost(term, &mut namer) };
        machine.avoid_names_in(opened);
        Ok(opened)
    }

    fn run_escape(&self, id: HostId, arguments: &[Term], machine: &mut Machine) -> Outcome<Term> {
        let procedure = self.escapes.borrow()[id.index()].clone();
        match (id, procedure) {
            (OPEN | OPEN_ALL, _) => self.open(machine, arguments[0], id == OPEN_ALL),
            (_, Value::Unset) => Failure::Variable.raise("a Redex form is used before its definition"),
            (_, procedure) => {
                let value = self.apply(machine, &procedure, arguments)?;
                self.to_term(&mut machine.store, &value)
            }
        }
    }
}

pub const UNDEFINED: &str = "a term has sequences of different lengths under one ellipsis, or splices what is no list";

impl Host for Redex {
    fn call(&self, id: HostId, arguments: &[Term], machine: &mut Machine) -> Result<Option<Term>, Halt> {
        self.run_escape(id, arguments, machine).map(Some).map_err(|signal| {
            let halt = self.runtime.halt((*signal).clone());
            self.raised.set(Some(signal));
            halt
        })
    }
}

/// An escape that raises an error: the message, and then its argument.
pub fn complaint(message: String) -> Value {
    Value::native("error", Some(1), move |_, given| {
        Failure::Redex.raise(format!("{message} {}", given[0].brief(Style::Write)))
    })
}

enum Opener<'a> {
    /// As Redex spells names: `x«7»`.
    Counted(&'a Cell<usize>),
    /// As `fresh` does in a rule file.
    Above(u32),
}

impl Namer for Opener<'_> {
    fn rename(&mut self, store: &mut Store, name: Term, form: Term, _: &[Term]) -> Term {
        let count = match self {
            Opener::Counted(count) => count.replace(count.get() + 1),
            Opener::Above(stamp) => {
                let fresh = store.fresh_symbol(name, store.stamp(form).max(*stamp));
                *stamp = store.stamp(fresh);
                return fresh;
            }
        };
        let View::Symbol(text) = store.view(name) else { return name };
        let text = format!("{}«{count}»", text.split('«').next().unwrap_or(text));
        store.symbol(&text)
    }
}
