//! What a running program shares, and the ways in which evaluation can end early.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::cycles::Cycles;
use super::value::{Cells, Object, Parameter, Record, RecordType, Value};
use crate::engine::{Halt, Limits};
use crate::generate::Rng;
use crate::source::{Diagnostic, Span};

const WORK_BETWEEN_CHECKS: u32 = 1 << 13;

pub type Outcome<T = Value> = Result<T, Box<Signal>>;

#[derive(Clone)]
pub enum Signal {
    /// An exception that the library raises; it becomes a record only if something catches it.
    Error(Failure, String),
    Raise(Value),
    /// To the continuation with this number.
    Jump(usize, Value),
    /// No handler catches this, or the next.
    Unsupported(Diagnostic),
    Limit(Halt),
}

/// The built-in exception types; each is the index of its entry in `EXCEPTIONS`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Any,
    General,
    Contract,
    DivideByZero,
    Arity,
    Variable,
    Match,
    Redex,
}

pub const EXCEPTIONS: &[(&str, Option<Failure>)] = &[
    ("exn", None),
    ("exn:fail", Some(Failure::Any)),
    ("exn:fail:contract", Some(Failure::General)),
    ("exn:fail:contract:divide-by-zero", Some(Failure::Contract)),
    ("exn:fail:contract:arity", Some(Failure::Contract)),
    ("exn:fail:contract:variable", Some(Failure::Contract)),
    ("exn:misc:match", Some(Failure::General)),
    ("exn:fail:redex", Some(Failure::General)),
    ("exn:fail:user", Some(Failure::General)),
];

impl Failure {
    pub fn raise<T>(self, message: impl Into<String>) -> Outcome<T> {
        Err(Box::new(Signal::Error(self, message.into())))
    }
}

pub struct Tested {
    pub span: Option<Span>,
    pub result: TestResult,
}

pub enum TestResult {
    Passed,
    /// With the unsupported thing that it needs.
    Skipped(Diagnostic),
    Failed(String),
}

pub enum Port {
    Console,
    Text(RefCell<String>),
}

impl Object for Port {
    fn kind(&self) -> &'static str {
        "output-port"
    }
}

pub struct Runtime {
    /// The user's call that was made last.
    pub site: Cell<Option<Span>>,
    pub depth: Cell<usize>,
    pub tests: RefCell<Vec<Tested>>,
    /// Takes what the program prints.
    pub console: Box<dyn Fn(&str)>,
    pub output_port: Rc<Parameter>,
    pub exceptions: Vec<Rc<RecordType>>,
    pub limits: RefCell<Limits>,
    pub runs_tests: bool,
    pub cycles: Rc<Cycles>,
    /// The seed, and how many of its streams have been used.
    random: Cell<(u64, u64)>,
    counter: Cell<usize>,
    work: Cell<u32>,
}

impl Runtime {
    pub fn new(console: Box<dyn Fn(&str)>, seed: u64, limits: Limits, runs_tests: bool) -> Runtime {
        let mut exceptions: Vec<Rc<RecordType>> = Vec::new();
        for &(name, parent) in EXCEPTIONS {
            let parent = parent.map(|parent| exceptions[parent as usize].clone());
            let procedure = RefCell::default();
            exceptions.push(Rc::new(RecordType {
                name: name.into(),
                parent,
                field_count: 2,
                transparent: false,
                procedure,
            }));
        }
        let output_port = Parameter::new(Value::object(Port::Console));
        let (site, depth, tests, counter, work) = Default::default();
        Runtime {
            site,
            depth,
            tests,
            console,
            output_port,
            exceptions,
            limits: limits.into(),
            runs_tests,
            cycles: Rc::default(),
            random: Cell::new((seed, 0)),
            counter,
            work,
        }
    }

    pub fn random(&self) -> Rng {
        let (seed, used) = self.random.get();
        self.random.set((seed, used + 1));
        Rng::new(seed, used)
    }

    pub fn reseed(&self, seed: u64) {
        self.random.set((seed, 0));
    }

    /// Counts a call or a turn of a loop, and now and then looks at the limits.
    #[inline]
    pub fn tick(&self) -> Outcome<()> {
        let work = self.work.get().wrapping_add(1);
        self.work.set(work);
        if work.is_multiple_of(WORK_BETWEEN_CHECKS) { self.check_limits() } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&self) -> Outcome<()> {
        let limits = self.limits.borrow();
        let is_too_large = resident_bytes().is_some_and(|bytes| bytes > limits.max_memory);
        if is_too_large { Err(limits.out_of_memory()) } else { limits.check_time() }
            .map_err(|halt| Box::new(Signal::Limit(halt)))
    }

    /// A number that no earlier call gave.
    pub fn next_number(&self) -> usize {
        self.counter.replace(self.counter.get() + 1)
    }

    pub fn exception(&self, failure: Failure, message: &str) -> Value {
        let fields = Cells::new(vec![Value::string(message), Value::FALSE]);
        Value::Record(Rc::new(Record { kind: self.exceptions[failure as usize].clone(), fields }))
    }

    pub fn here(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: self.site.get(), ..Diagnostic::new(message) }
    }

    pub fn unsupported<T>(&self, what: impl std::fmt::Display) -> Outcome<T> {
        Err(Box::new(Signal::Unsupported(self.here(format!("{what} is not supported")))))
    }

    /// What to tell the user about a signal that nothing caught.
    pub fn halt(&self, signal: Signal) -> Halt {
        Halt::mistake(match signal {
            Signal::Limit(mut halt) => {
                halt.diagnostic.span = halt.diagnostic.span.or(self.site.get());
                return halt;
            }
            Signal::Error(_, message) => self.here(message),
            Signal::Raise(Value::Record(record)) if record.is_a(&self.exceptions[Failure::Any as usize]) => {
                self.here(record.fields.get(0).to_text(super::Style::Display))
            }
            Signal::Raise(value) => self.here(format!("uncaught exception: {}", value.brief(super::Style::Print))),
            Signal::Jump(..) => self.here("re-entering a continuation is not supported"),
            Signal::Unsupported(diagnostic) => diagnostic,
        })
    }
}

/// The interpreter's values are on the ordinary heap, so it asks the system, where that is Linux.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: usize = status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
