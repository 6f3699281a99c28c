//! What most commands start with: a calculus, a machine, and a program that has been read.

use clap::Args;

use super::arguments::{CalculusArguments, LimitArguments, ProgramArguments};
use super::failure::Failure;
use crate::calculus::Calculus;
use crate::engine::{Halt, Machine};
use crate::notation::Parsed;
use crate::source::Sources;
use crate::term::Term;

#[derive(Args)]
pub struct SessionArguments {
    #[command(flatten)]
    pub calculus: CalculusArguments,
    #[command(flatten)]
    pub program: ProgramArguments,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: LimitArguments,
}

pub struct Session {
    pub calculus: Calculus,
    /// The rule files, and the program.
    pub sources: Sources,
    pub machine: Machine,
    /// The first term of the reduction.
    pub start: Term,
    pub written: Parsed,
}

impl SessionArguments {
    pub fn open(&self) -> Result<Session, Failure> {
        self.open_with(self.calculus.load()?)
    }

    pub fn open_with(&self, calculus: Calculus) -> Result<Session, Failure> {
        Session::open(calculus, &self.program, &self.limits)
    }
}

impl Session {
    pub fn open(calculus: Calculus, program: &ProgramArguments, limits: &LimitArguments) -> Result<Session, Failure> {
        let mut sources = calculus.model().sources.clone();
        let span = program.read(&mut sources)?;
        let mut machine = Machine::new(&calculus.rules);
        machine.limits = limits.start();
        let (start, written) =
            calculus.read(&mut machine, &sources, span).map_err(|error| Failure::unread(&sources, error))?;
        Ok(Session { calculus, sources, machine, start, written })
    }

    /// Does some work with the calculus and the machine; a halt ends the command.
    pub fn with<T>(&mut self, work: impl FnOnce(&Calculus, &mut Machine) -> Result<T, Halt>) -> Result<T, Failure> {
        work(&self.calculus, &mut self.machine).map_err(|halt| Failure::halted(&self.sources, halt))
    }
}
