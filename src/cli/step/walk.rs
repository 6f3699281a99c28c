//! A path that is chosen by hand, and its breakpoints.

use crate::calculus::Calculus;
use crate::cli::arguments::add_text;
use crate::cli::failure::Failure;
use crate::compile::Compiled;
use crate::dsl;
use crate::engine::{Halt, Machine, Successor};
use crate::explore::fits;
use crate::model::{Pattern, PatternKind};
use crate::source::{Diagnostic, Sources, Span, nearest};
use crate::term::{Atom, Mark, Term, transfer};

/// Terms that are off the path are collected once they are this many words more than those on it.
const LEAST_GARBAGE: usize = 1 << 20;

pub struct Breakpoint {
    text: String,
    /// An index into the model's clauses; `None` if the text is a rule's name.
    pattern: Option<usize>,
}

pub struct Walk {
    pub calculus: Calculus,
    pub sources: Sources,
    pub machine: Machine,
    pub terms: Vec<Term>,
    /// The rule that led to each term but the first.
    pub rules: Vec<usize>,
    pub breakpoints: Vec<Breakpoint>,
    base: Mark,
    live_words: usize,
}

impl Walk {
    /// It has no term until `start` has succeeded.
    pub fn new(calculus: Calculus) -> Walk {
        let (machine, sources) = (Machine::new(&calculus.rules), calculus.model().sources.clone());
        let (terms, rules, breakpoints) = Default::default();
        Walk { base: machine.store.mark(), calculus, sources, machine, terms, rules, breakpoints, live_words: 0 }
    }

    pub fn start(&mut self, program: Span) -> Result<(), Failure> {
        let read = self.calculus.read(&mut self.machine, &self.sources, program);
        (self.terms, self.rules) = (vec![read.map_err(|error| Failure::unread(&self.sources, error))?.0], Vec::new());
        Ok(())
    }

    pub fn start_from_text(&mut self, text: &str) -> Result<(), Failure> {
        let span = add_text(&mut self.sources, text)?;
        self.start(span)
    }

    pub fn term(&self) -> Term {
        self.terms[self.rules.len()]
    }

    pub fn steps(&mut self) -> Result<Vec<Successor>, Halt> {
        self.machine.successors(self.calculus.reduction, self.term())
    }

    /// Frees terms, so `step` and its fellows are of no use afterwards.
    pub fn take(&mut self, step: &Successor) {
        self.terms.push(step.term);
        self.rules.push(step.rule);
        if self.machine.store.mark().words_since(self.base) > 2 * self.live_words + LEAST_GARBAGE {
            self.machine.store.collect(self.base, &mut [&mut self.terms]);
            self.live_words = self.machine.store.mark().words_since(self.base);
        }
    }

    pub fn back(&mut self, count: u64) {
        self.rules.truncate(self.rules.len().saturating_sub(usize::try_from(count).unwrap_or(usize::MAX)));
        self.terms.truncate(self.rules.len() + 1);
    }

    /// Takes the first step, at most `count` times. Gives the name of the breakpoint that stopped it, if one did.
    pub fn run(&mut self, count: Option<u64>) -> Result<Option<String>, Halt> {
        let mut taken = 0;
        loop {
            let steps = self.steps()?;
            if taken > 0
                && let Some(text) = self.breakpoint_at(&steps)?
            {
                return Ok(Some(text));
            }
            let Some(step) = steps.first().filter(|_| count != Some(taken)) else { return Ok(None) };
            if count.is_none() && taken == self.machine.limits.max_steps {
                return Err(self.machine.limits.out_of_steps());
            }
            self.machine.limits.check_time()?;
            self.take(step);
            taken += 1;
        }
    }

    fn breakpoint_at(&mut self, steps: &[Successor]) -> Result<Option<String>, Halt> {
        let (term, machine) = (self.term(), &mut self.machine);
        for breakpoint in &self.breakpoints {
            let mut is_hit = false;
            if let Some(clause) = breakpoint.pattern.map(|index| self.calculus.rules.free_clauses[index]) {
                is_hit = fits(machine, self.calculus.reduction, clause, term)?;
                for step in steps {
                    is_hit = is_hit
                        || machine.store.at(term, &step.path).map_or(Ok(false), |redex| machine.fits(clause, redex))?;
                }
            } else {
                is_hit |= steps.iter().any(|step| self.calculus.rule_name(step.rule) == breakpoint.text);
            }
            if is_hit {
                return Ok(Some(breakpoint.to_string()));
            }
        }
        Ok(None)
    }

    pub fn add_breakpoint(&mut self, text: &str) -> Result<&Breakpoint, Failure> {
        let label = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let name = label.unwrap_or(text);
        let breakpoint = match self.calculus.compiled().rules.iter().find(|rule| rule.name == name) {
            Some(rule) if rule.quiet => {
                return Err(Diagnostic::new(format!("[{name}] is quiet, so no step is by it")).into());
            }
            Some(_) => Breakpoint { text: name.to_owned(), pattern: None },
            None if label.is_some() => return Err(self.no_such_rule(name).into()),
            None => Breakpoint { text: text.to_owned(), pattern: Some(self.compile_pattern(text)?) },
        };
        self.breakpoints.push(breakpoint);
        Ok(&self.breakpoints[self.breakpoints.len() - 1])
    }

    fn no_such_rule(&self, name: &str) -> Diagnostic {
        let names = self.calculus.compiled().rules.iter().filter(|rule| !rule.quiet).map(|rule| rule.name.as_str());
        let help = match nearest(name, names.clone()) {
            Some(meant) => format!("did you mean [{meant}]?"),
            None => format!("the rules are {}", names.collect::<Vec<_>>().join(", ")),
        };
        Diagnostic::new(format!("there is no rule [{name}]")).with_help(help)
    }

    /// A new pattern brings new sorts, so the rules are compiled again and the path moves to a new machine.
    fn compile_pattern(&mut self, text: &str) -> Result<usize, Failure> {
        let mut model = self.calculus.model().clone();
        let clause = dsl::query(&mut model, "<break>", text)?;
        // A bare word that is no metavariable is far more often a slip in a rule's name than a symbol to wait for.
        let is_word =
            |pattern: &Pattern| matches!(&pattern.kind, PatternKind::Atom(Atom::Symbol(word)) if word == text);
        if clause.inputs.iter().any(is_word) {
            let mut mistake = self.no_such_rule(text);
            mistake.message += &format!("; to stop at that symbol, write `{text}` in backquotes");
            return Err(mistake.into());
        }
        model.clauses.push(clause);
        let (index, sources, rules) = (model.clauses.len() - 1, model.sources.clone(), Compiled::new(model));
        let mut machine = Machine::new(&rules);
        let base = machine.store.mark();
        let terms = transfer(&self.machine.store, &self.terms, &mut machine.store);
        self.terms = terms.map_err(|full| Failure::halted(&self.sources, full.into()))?;
        machine.store.index_binders();
        machine.limits = self.machine.limits.clone();
        (self.calculus.rules, self.sources, self.machine, self.base) = (rules, sources, machine, base);
        Ok(index)
    }
}

impl std::fmt::Display for Breakpoint {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.pattern {
            None => write!(out, "the rule [{}]", self.text),
            Some(_) => write!(out, "the pattern {}", self.text),
        }
    }
}
