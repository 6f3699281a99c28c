//! Checks an evaluation that was written by hand.

mod compare;
mod marks;
mod reading;
mod search;
mod sheet;

use std::ops::Range;

use crate::calculus::{Calculus, ReadError, check_program};
use crate::engine::{Halt, Limit, Machine, Stepper, Successor};
use crate::model::Notation;
use crate::notation::PrintOptions;
use crate::source::{Diagnostic, Sources, Span, counted, unknown};
use crate::term::Term;
use compare::{Comparer, Names, renamed};
use reading::{Reading, labelled_rules, readings};
use search::{Arrival, Search, State};
use sheet::Sheet;

const MOST_NEXT_STEPS: usize = 4;
const NODES_IN_A_NEXT_STEP: usize = 400;
/// With `strict`, how far to look for a term that is more than one step away, only to say so.
const STATES_FOR_A_HINT: usize = 2_000;
/// The search for one term may keep this share of the memory.
const MEMORY_SHARE: usize = 16;

pub struct Options<'a> {
    pub notation: Option<&'a Notation>,
    /// Each arrow is exactly one step.
    pub strict: bool,
    /// How many terms to search for each line.
    pub max_states: usize,
}

/// What comes after the last line that is right.
pub enum Sequel {
    Value,
    /// With the rule file's message.
    Stuck(Option<String>),
    /// Some possible steps, each as its rule and its result.
    Steps(Vec<(String, String)>),
}

pub struct Verdict {
    /// How many arrows are right.
    pub arrows: usize,
    /// The first thing that is wrong.
    pub slip: Option<Diagnostic>,
    pub sequel: Sequel,
}

enum Stop {
    Slip(Diagnostic),
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

struct Checker<'a> {
    calculus: &'a Calculus,
    machine: &'a mut Machine,
    options: &'a Options<'a>,
    sheet: &'a Sheet,
    text: &'a str,
    origin: Span,
    /// What the last right entry stands for.
    states: Vec<State>,
    arrows: usize,
    comparer: Comparer<'a>,
}

/// Checks the file at `origin`. Its first term is a program, which may be rejected.
pub fn verify(
    calculus: &Calculus,
    machine: &mut Machine,
    sources: &Sources,
    origin: Span,
    options: &Options,
) -> Result<Verdict, ReadError> {
    let text = calculus.model().program.without_header(sources.text(origin));
    let sheet = Sheet::new(&text, calculus.model(), options.notation);
    let mut checker = Checker {
        calculus,
        machine,
        options,
        sheet: &sheet,
        text: &text,
        origin,
        states: Vec::new(),
        arrows: 0,
        comparer: Comparer::new(calculus, u32::MAX),
    };
    let first = checker.start()?;
    let slip = match checker.follow(&first) {
        Ok(()) => None,
        Err(Stop::Slip(slip)) => Some(slip),
        Err(Stop::Halt(halt)) => return Err(halt.into()),
    };
    let (arrows, sequel) = (checker.arrows, checker.sequel()?);
    let false_claim = sheet.stuck.clone().filter(|_| !matches!(sequel, Sequel::Stuck(_)));
    let slip = slip.or(false_claim.map(|claim| Diagnostic::at(checker.span(claim), "the last term is not stuck")));
    Ok(Verdict { arrows, slip, sequel })
}

impl Checker<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.origin.file, range)
    }

    fn slip(&self, range: &Range<usize>, message: impl Into<String>) -> Stop {
        Stop::Slip(Diagnostic::at(self.span(range.clone()), message))
    }

    fn readings(&mut self, entry: &Range<usize>) -> Result<Vec<Reading>, Diagnostic> {
        readings(self.calculus, &mut self.machine.store, (self.sheet, self.text, self.origin), entry)
    }

    /// Takes the first reading that is a program and marks a redex, or else the first that is a program.
    fn start(&mut self) -> Result<Reading, ReadError> {
        let readings = self.readings(&self.sheet.entries[0]).map_err(ReadError::Rejected)?;
        self.machine.store.index_binders();
        let mut best = None;
        for reading in readings {
            let admitted =
                self.calculus.admit(self.machine, reading.parsed.term, &|path| Some(reading.parsed.span_at(path)));
            let rank = match &admitted {
                Ok(term) => 2 + usize::from(self.marked_steps(*term, &reading)?.is_none_or(|steps| !steps.is_empty())),
                Err(_) => usize::from(!reading.marks.is_empty()),
            };
            if best.as_ref().is_none_or(|&(highest, _, _)| rank > highest) {
                best = Some((rank, admitted, reading));
            }
        }
        let (_, admitted, reading) = best.expect("an entry has a reading");
        self.states = vec![State { term: admitted?, names: Names::new(), marked: None }];
        Ok(reading)
    }

    fn follow(&mut self, first: &Reading) -> Result<(), Stop> {
        if let Some(label) = &first.label {
            return Err(self.slip(label, "no step leads to the first term: name a rule after the term that it gives"));
        }
        self.states[0].marked = self.check_mark(self.states[0].term, first)?;
        self.comparer = Comparer::new(self.calculus, self.machine.store.stamp(self.states[0].term));
        for entry in &self.sheet.entries[1..] {
            self.states = self.reach(entry).map_err(|stop| match stop {
                Stop::Halt(mut halt) if halt.limit.is_some() => {
                    halt.diagnostic.span = Some(self.span(entry.clone()));
                    Stop::Halt(halt)
                }
                other => other,
            })?;
            self.arrows += 1;
        }
        Ok(())
    }

    /// The states that the entry stands for.
    fn reach(&mut self, entry: &Range<usize>) -> Result<Vec<State>, Stop> {
        let readings = self.readings(entry).map_err(Stop::Slip)?;
        let origins = self.states.clone();
        let mut search = Search::new(self.calculus, &origins);
        let most_bytes = self.machine.bytes() + self.machine.limits.max_memory / MEMORY_SHARE;
        let most_states = if self.options.strict { STATES_FOR_A_HINT } else { self.options.max_states };
        let (mut first_slip, mut steps) = (None, 0);
        let is_complete = loop {
            let (mut states, mut slips) = (Vec::new(), Vec::new());
            for arrival in search.arrivals(self.machine, &mut self.comparer, &readings)? {
                match self.check_arrival(&arrival, &readings[arrival.reading], entry) {
                    Ok(marked) => states.push(State { marked, ..arrival.state }),
                    Err(Stop::Slip(slip)) => slips.push(slip),
                    Err(halt) => return Err(halt),
                }
            }
            if !states.is_empty() {
                return Ok(states);
            }
            // A term that is the same as the last may also be one step from it.
            first_slip = slips.into_iter().next().or(first_slip);
            if steps > 0 && first_slip.is_some() || !search.advance(self.machine)? {
                break true;
            }
            steps += 1;
            if steps > 1 && (search.effort() > most_states || self.machine.bytes() > most_bytes) {
                break self.options.strict;
            }
        };
        if let Some(slip) = first_slip {
            return Err(Stop::Slip(slip));
        }
        self.check_syntax(&readings)?;
        if is_complete {
            return Err(self.slip(entry, "this does not follow from the term before it"));
        }
        let message = format!("this term is not among the first {} that follow, and there are more", search.visited());
        Ok(vec![self.run_to(&readings)?.ok_or_else(|| Halt::at_limit(Limit::States, message))?])
    }

    /// The end of a run, which is much quicker to reach than each term on the way, if a reading stands for it.
    fn run_to(&mut self, readings: &[Reading]) -> Result<Option<State>, Halt> {
        let State { term, names, .. } = &self.states[0];
        let mut stepper = Stepper::new(self.machine, self.calculus.reduction, *term);
        if !stepper.take(self.machine, self.machine.limits.max_steps)? {
            return Ok(None);
        }
        let term = stepper.term(self.machine);
        for reading in readings.iter().filter(|reading| reading.label.is_none() && reading.marks.is_empty()) {
            if let Some(names) = self.comparer.compare(self.machine, term, names, reading.parsed.term)? {
                return Ok(Some(State { term, names, marked: None }));
            }
        }
        Ok(None)
    }

    /// Fails if no reading is a term of the calculus.
    fn check_syntax(&mut self, readings: &[Reading]) -> Result<(), Stop> {
        for reading in readings {
            if self.comparer.written_face(self.machine, reading.parsed.term)?.is_some() {
                return Ok(());
            }
        }
        let parsed = &readings.iter().find(|reading| !reading.marks.is_empty()).unwrap_or(&readings[0]).parsed;
        match check_program(self.machine, &self.calculus.syntax, parsed.term, &|path| Some(parsed.span_at(path))) {
            Ok(()) => Ok(()),
            Err(ReadError::Rejected(slip)) => Err(Stop::Slip(slip)),
            Err(ReadError::Halted(halt)) => Err(halt.into()),
        }
    }

    /// Checks the remarks on a term that is right. Gives the results of the redex that it marks.
    fn check_arrival(
        &mut self,
        arrival: &Arrival,
        reading: &Reading,
        entry: &Range<usize>,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let calculus = self.calculus;
        let is_quiet = |rules: &Vec<usize>| rules.iter().any(|&rule| calculus.compiled().rules[rule].quiet);
        let mut names_quiet_rule = false;
        if let Some(label) = &reading.label {
            let named = labelled_rules(calculus, &self.text[label.clone()]).map_err(|name| {
                let known = calculus.compiled().rules.iter().map(|rule| rule.name.as_str());
                Stop::Slip(Diagnostic { span: Some(self.span(label.clone())), ..unknown("rule", name, known) })
            })?;
            names_quiet_rule = named.iter().all(is_quiet);
            let is_used = |rules: &Vec<usize>| arrival.rules.iter().any(|rule| rules.contains(rule));
            if !named.iter().all(|rules| is_used(rules) || is_quiet(rules) && arrival.rules.len() != 1) {
                let used: Vec<_> = arrival
                    .rules
                    .iter()
                    .take(MOST_NEXT_STEPS)
                    .map(|&rule| format!("[{}]", calculus.rule_name(rule)))
                    .collect();
                return Err(self.slip(
                    label,
                    match (used.join(", "), arrival.rules.len()) {
                        (_, 0) => "this is the same term again, so no rule was used".to_owned(),
                        (used, 1) => format!("the term is right, but the rule is {used}"),
                        (used, count) => format!(
                            "the term is right, but the rules are {used}{}",
                            if count > MOST_NEXT_STEPS { ", …" } else { "" }
                        ),
                    },
                ));
            }
        }
        if !arrival.follows_mark {
            return Err(self.slip(entry, "this comes from another redex than the one that is marked before it"));
        }
        match arrival.rules.len() {
            0 if self.options.strict && !names_quiet_rule => {
                Err(self.slip(entry, "this is the same term again, not one step on"))
            }
            count @ 2.. if self.options.strict => {
                Err(self.slip(entry, format!("this takes {}, not one", counted(count, "step"))))
            }
            _ => self.check_mark(arrival.state.term, reading),
        }
    }

    fn sequel(&mut self) -> Result<Sequel, Halt> {
        let (calculus, machine, State { term, names, marked }) = (self.calculus, &mut *self.machine, &self.states[0]);
        let mut steps = machine.successors(calculus.reduction, *term)?;
        if steps.is_empty() {
            let is_value = calculus.is_value(machine, *term)?;
            return Ok(if is_value { Sequel::Value } else { Sequel::Stuck(calculus.stuck(machine, *term)?.message) });
        }
        steps.retain(|step| marked.as_ref().is_none_or(|marked| marked.contains(&step.term)));
        let options = PrintOptions { budget: NODES_IN_A_NEXT_STEP, program: true, ..PrintOptions::default() };
        let describe = |step: &Successor| {
            let shown = calculus.show(machine, step.term)?;
            let shown = renamed(&mut machine.store, shown, names);
            Ok((calculus.rule_name(step.rule).to_owned(), calculus.syntax.text(&machine.store, shown, &options)))
        };
        steps.iter().take(MOST_NEXT_STEPS).map(describe).collect::<Result<_, _>>().map(Sequel::Steps)
    }
}
