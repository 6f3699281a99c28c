//! The text of each state of a picture.

use std::ops::Range;

use super::{Format, StateText};
use crate::calculus::Calculus;
use crate::engine::{Halt, Limits, Machine, Stepper};
use crate::explore::{Edge, Exploration, Graph, StateId, StateKind};
use crate::notation::{PathMark, PrintOptions};
use crate::term::Term;

const NODES_IN_A_BOX: usize = 2000;
const NODES_IN_A_SAVED_TERM: usize = 1_000_000;
/// Once terms that had to be elided fill this many bytes, each later term gets only `NODES_AFTER_A_FLOOD`.
const FLOOD: usize = 32 << 20;
const NODES_AFTER_A_FLOOD: usize = 200;
const MOST_MARKED: usize = 200;
/// The texts may take as much memory as the search, and at least this.
const LEAST_ROOM: usize = 64 << 20;
/// No printed term holds an escape, and a mark that starts with one takes no columns.
const MARK: char = '\x1b';
const MARK_END: char = ';';

/// Takes the marks out of a text. Gives the number on each, and where it was.
fn unmark(marked: &str) -> (String, Vec<(usize, Range<usize>)>) {
    let mut pieces = marked.split(MARK);
    let (mut text, mut open, mut ranges) = (pieces.next().unwrap_or_default().to_owned(), Vec::new(), Vec::new());
    for (number, rest) in pieces.filter_map(|piece| piece.split_once(MARK_END)) {
        match number.parse() {
            Ok(number) => open.push((number, text.len())),
            Err(_) => ranges.extend(open.pop().map(|(number, start)| (number, start..text.len()))),
        }
        text.push_str(rest);
    }
    (text, ranges)
}

pub struct Captions<'a> {
    calculus: &'a Calculus,
    format: Format,
    states: Vec<StateText>,
    limits: Limits,
    bytes: usize,
    elided_bytes: usize,
}

impl<'a> Captions<'a> {
    pub fn new(calculus: &'a Calculus, format: Format, max_memory: usize) -> Captions<'a> {
        let limits = Limits { max_memory: max_memory.max(LEAST_ROOM), ..Limits::default() };
        Captions { calculus, format, states: Vec::new(), limits, bytes: 0, elided_bytes: 0 }
    }

    /// After a halt, the remaining terms are left out.
    pub fn of_graph(mut self, machine: &mut Machine, exploration: &mut Exploration) -> (Vec<StateText>, Option<Halt>) {
        let halt = exploration.graph.states().try_for_each(|state| self.add_state(machine, exploration, state)).err();
        self.leave_out_the_rest(&exploration.graph);
        (self.states, halt)
    }

    /// Follows the stepper to a normal form or a halt.
    pub fn of_path(mut self, machine: &mut Machine, stepper: &mut Stepper) -> (Graph, Vec<StateText>, Option<Halt>) {
        let mut graph = Graph::new(self.calculus.compiled().rule_names());
        let halt = self.add_path(machine, stepper, &mut graph).err();
        self.leave_out_the_rest(&graph);
        self.states.iter_mut().next_back().into_iter().for_each(|last| last.redexes.clear());
        (graph, self.states, halt)
    }

    fn leave_out_the_rest(&mut self, graph: &Graph) {
        let left_out = StateText { term: "…".to_owned(), is_elided: true, ..StateText::default() };
        self.states.resize(graph.state_count(), left_out);
    }

    fn options(&self) -> PrintOptions<'static> {
        let budget = match self.format {
            _ if self.elided_bytes > FLOOD => NODES_AFTER_A_FLOOD,
            Format::Json => NODES_IN_A_SAVED_TERM,
            _ => NODES_IN_A_BOX,
        };
        PrintOptions { width: self.format.term_width(), budget, ..PrintOptions::default() }
    }

    /// Only the page has redexes and notes.
    fn is_detailed(&self) -> bool {
        self.format == Format::Html
    }

    /// Each redex comes with the index of its edge. `seen` is the set of the finished definitions that need no mention.
    fn add(
        &mut self,
        machine: &mut Machine,
        term: Term,
        redexes: &[(usize, Vec<u32>)],
        seen: &mut Term,
    ) -> Result<(), Halt> {
        let calculus = self.calculus;
        let shown = calculus.show(machine, term)?;
        let mut places = Vec::new();
        for (edge, path) in redexes {
            places.extend(
                calculus.shown_path(machine, term, shown, path)?.map(|path| (format!("{MARK}{edge}{MARK_END}"), path)),
            );
        }
        let close = format!("{MARK}{MARK_END}");
        let marks: Vec<PathMark> = places.iter().map(|(open, path)| PathMark { path, open, close: &close }).collect();
        let options = self.options();
        let marked =
            calculus.syntax.text(&machine.store, shown, &PrintOptions { marks: &marks, program: true, ..options });
        let (text, redexes) = unmark(&marked);

        let finished = if self.is_detailed() { calculus.newly_finished(machine, term, seen)? } else { Vec::new() };
        let lines: Vec<String> =
            finished.iter().map(|&each| calculus.syntax.text(&machine.store, each, &options)).collect();
        let note = (!lines.is_empty()).then(|| lines.join("\n"));

        self.bytes += size_of::<StateText>() + marked.len() + note.as_ref().map_or(0, String::len);
        let is_elided = options.has_elided(&text);
        self.elided_bytes += if is_elided { text.len() } else { 0 };
        self.states.push(StateText { term: text, is_elided, redexes, note });
        if self.bytes > self.limits.max_memory { Err(self.limits.out_of_memory()) } else { Ok(()) }
    }

    /// Says why the last state, which is `term`, is stuck.
    fn add_complaint(&mut self, machine: &mut Machine, term: Term) -> Result<(), Halt> {
        if let (Some(message), Some(last)) = (self.calculus.stuck(machine, term)?.message, self.states.last_mut()) {
            last.note = Some([message].into_iter().chain(last.note.take()).collect::<Vec<_>>().join("\n\n"));
        }
        Ok(())
    }

    fn add_state(&mut self, machine: &mut Machine, exploration: &mut Exploration, state: StateId) -> Result<(), Halt> {
        machine.limits.check_time()?;
        exploration.tidy(machine);
        let term = exploration.term(machine, state);
        let (mut redexes, mut seen) = (Vec::new(), Term::EMPTY_SET);
        if !self.is_detailed() {
            return self.add(machine, term, &redexes, &mut seen);
        }
        if !exploration.graph.edges(state).is_empty() {
            for step in machine.successors(self.calculus.reduction, term)?.into_iter().take(MOST_MARKED) {
                let edge =
                    exploration.state_of(machine, step.term).map(|target| Edge { rule: step.rule as u32, target });
                let index = exploration.graph.edges(state).iter().position(|&each| Some(each) == edge);
                redexes.extend(index.map(|index| (index, step.path)));
            }
        }
        if state != StateId::START && !self.calculus.compiled().finished.is_empty() {
            let before = exploration.term(machine, exploration.graph.parent(state));
            self.calculus.newly_finished(machine, before, &mut seen)?;
        }
        self.add(machine, term, &redexes, &mut seen)?;
        if exploration.graph.kind(state) == StateKind::Stuck { self.add_complaint(machine, term) } else { Ok(()) }
    }

    fn add_path(&mut self, machine: &mut Machine, stepper: &mut Stepper, graph: &mut Graph) -> Result<(), Halt> {
        stepper.held = vec![Term::EMPTY_SET];
        loop {
            let next = stepper.next_rule(machine);
            let redex = matches!(next, Ok(Some(_))).then(|| (0, stepper.path()));
            let term = stepper.term(machine);
            self.add(machine, term, redex.as_slice(), &mut stepper.held[0])?;
            let Some(rule) = next? else {
                let is_value = self.calculus.is_value(machine, term)?;
                graph.finish_state(if is_value { StateKind::Value } else { StateKind::Stuck });
                return if is_value { Ok(()) } else { self.add_complaint(machine, term) };
            };
            machine.limits.check_time()?;
            stepper.check_steps(machine)?;
            stepper.step(machine)?;
            let target = graph.add_state();
            graph.add_edge(Edge { rule: rule as u32, target });
            graph.finish_state(StateKind::Reducible);
        }
    }
}
