//! How `run` and `trace` report the end of a path.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::console::{self, NODES_IN_A_GLIMPSE};
use super::failure::{Failure, Status};
use super::session::Session;
use crate::calculus::Stuck;
use crate::engine::Halt;
use crate::notation::PrintOptions;
use crate::report::diagnostic::{Severity, printable};
use crate::report::profile;
use crate::source::Diagnostic;
use crate::term::Term;
use crate::why::Explainer;

pub const NODES_AT_A_LIMIT: usize = 100_000;
/// How much of a large term is shown around the place where it is stuck.
const LEVELS_OF_CONTEXT: usize = 12;

pub enum Outcome {
    Value,
    Stuck(Stuck),
    Limit(Halt),
}

pub struct Ending {
    pub term: Term,
    pub steps: u64,
    pub outcome: Outcome,
}

pub fn steps_text(steps: u64) -> String {
    if steps == 1 { "1 step".to_owned() } else { format!("{steps} steps") }
}

impl Ending {
    /// `term` is a normal form, unless there is a halt. A mistake in the rule file is a failure.
    pub fn new(session: &mut Session, term: Term, steps: u64, halt: Option<Halt>) -> Result<Ending, Failure> {
        let outcome = match halt {
            Some(halt) if halt.limit.is_none() => return Err(Failure::halted(&session.sources, halt)),
            Some(halt) => {
                session.machine.limits.deadline = Some(Instant::now());
                session.machine.start_grace(Duration::ZERO);
                Outcome::Limit(halt)
            }
            None if session.with(|calculus, machine| calculus.is_value(machine, term))? => Outcome::Value,
            None => Outcome::Stuck(session.with(|calculus, machine| calculus.stuck(machine, term))?),
        };
        Ok(Ending { term, steps, outcome })
    }

    /// The last term as text. After a limit, one that cannot be shown in time is left out.
    pub fn text(&self, session: &mut Session, options: &PrintOptions) -> Result<String, Failure> {
        let text = session.with(|calculus, machine| calculus.text(machine, self.term, options));
        if let Outcome::Limit(_) = self.outcome { Ok(text.unwrap_or_else(|_| "…".to_owned())) } else { text }
    }

    pub fn json(&self, session: &mut Session) -> Result<Value, Failure> {
        let mut options = PrintOptions::default();
        let outcome = match self.outcome {
            Outcome::Value => "value",
            Outcome::Stuck(_) => "stuck",
            Outcome::Limit(_) => {
                options.budget = NODES_AT_A_LIMIT;
                "limit"
            }
        };
        let result = self.text(session, &options)?;
        let is_elided = options.has_elided(&result);
        let mut object = json!({"outcome": outcome, "result": result, "steps": self.steps});
        if is_elided {
            object["elided"] = true.into();
        }
        match &self.outcome {
            Outcome::Value => {}
            Outcome::Stuck(stuck) => {
                object["subterm"] = session.with(|calculus, machine| calculus.brief(machine, stuck.subterm))?.into();
                object["message"] = stuck.message.clone().into();
            }
            Outcome::Limit(halt) => object["message"] = halt.diagnostic.message.clone().into(),
        }
        if let Some(counts) = &session.machine.profile {
            object["profile"] = profile::json(&session.calculus.rules, counts);
        }
        Ok(object)
    }

    /// Says on standard error why there is no value, and gives the exit status. With JSON, only a limit is told.
    pub fn explain(self, session: &mut Session, is_json: bool) -> Result<Status, Failure> {
        if let Some(counts) = session.machine.profile.take().filter(|_| !is_json) {
            console::complain(profile::table(&session.calculus.rules, &counts));
        }
        match &self.outcome {
            Outcome::Value => Ok(Status::Success),
            Outcome::Stuck(_) if is_json => Ok(Status::Negative),
            Outcome::Stuck(stuck) => self.explain_stuck(session, stuck).map(|()| Status::Negative),
            Outcome::Limit(halt) => Ok(Failure::halted(&session.sources, halt.clone()).report()),
        }
    }

    fn explain_stuck(&self, session: &mut Session, stuck: &Stuck) -> Result<(), Failure> {
        let (part, shown, path) = session.with(|calculus, machine| {
            let shown = calculus.show(machine, self.term)?;
            Ok((
                calculus.show(machine, stuck.subterm)?,
                shown,
                calculus.shown_path(machine, self.term, shown, &stuck.path)?,
            ))
        })?;
        let (store, syntax, written) = (&session.machine.store, &session.calculus.syntax, &session.written);
        let message = stuck.message.clone().unwrap_or_else(|| "no rule fits, and this is no value".to_owned());
        let span = store.find_only(part, written.term).map(|path| written.span_at(&path));
        console::diagnose(&session.sources, &Diagnostic { span, ..Diagnostic::new(message) }, Severity::Note("stuck"));

        let style = console::error_style();
        let options =
            PrintOptions { width: style.width, indent: 7, budget: NODES_IN_A_GLIMPSE, ..PrintOptions::default() };
        console::complain(format!("    at {}", syntax.text(store, part, &options)));
        let path = path.unwrap_or_default();
        let (outer, inner) = path.split_at(path.len().saturating_sub(LEVELS_OF_CONTEXT));
        if let Some(around) = store.at(shown, outer) {
            let options = PrintOptions { program: outer.is_empty(), ..options };
            if syntax.text(store, around, &options)
                != syntax.text(store, part, &PrintOptions { program: false, ..options })
            {
                let marks = [console::redex_mark(style, inner)];
                let text = syntax.text(
                    store,
                    around,
                    &PrintOptions { marks: if inner.is_empty() { &[] } else { &marks }, ..options },
                );
                console::complain(if outer.is_empty() {
                    format!("    in {text}")
                } else {
                    format!("    in … {text} …")
                });
            }
        }
        console::complain(format!(" after {}", steps_text(self.steps)));
        let Session { calculus, machine, sources, .. } = session;
        // A limit that is met while explaining must not turn a stuck term into a failure.
        let found = Explainer::new(machine, calculus.model(), &calculus.syntax).stuck(
            calculus.reduction,
            self.term,
            &stuck.path,
        );
        if let Some(miss) = found.unwrap_or_default().first() {
            console::complain(format!("  miss {}", printable(&miss.in_brief(sources).join("\n       "))));
        }
        Ok(())
    }
}
