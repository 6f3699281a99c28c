//! `for/fold`, of which the library makes the other `for` forms.

use super::eval::{Interpreter, spread};
use super::library::Arguments;
use super::node::{Environment, Frame, Node};
use super::print::Style;
use super::runtime::{Failure, Outcome};
use super::value::{Object, Value};
use crate::term::number::Operation;

pub struct Loop {
    pub initial: Vec<Node>,
    pub stages: Vec<Stage>,
    /// Gives the accumulators' next values.
    pub body: Node,
    /// The loop ends once the first accumulator has this truth.
    pub until: Option<bool>,
}

pub enum Stage {
    /// Steps through sequences side by side, each giving so many values. The later stages run in a frame that holds
    /// the accumulators and then those values.
    Iterate(Vec<(usize, Node)>),
    When(Node),
    Break(Node),
    Final(Node),
}

pub struct Range {
    pub start: Value,
    pub end: Option<Value>,
    pub step: Value,
}

impl Object for Range {
    fn kind(&self) -> &'static str {
        "stream"
    }
}

pub enum Cursor {
    List(Value),
    Items(std::vec::IntoIter<Value>),
    /// The comparison holds until the end.
    Range(Range, Operation),
}

impl Cursor {
    pub fn new(sequence: Value) -> Outcome<Cursor> {
        let items = |items: Vec<Value>| Cursor::Items(items.into_iter());
        Ok(match (&sequence, sequence.downcast::<Range>()) {
            (Value::Null | Value::Pair(_), _) => Cursor::List(sequence),
            (Value::Vector(cells), _) => items(cells.to_vec()),
            (Value::String(text), _) => items(text.chars().map(Value::Character).collect()),
            (Value::Table(table), _) => {
                let entry = |(key, value)| if table.is_set { key } else { Value::several(vec![key, value]) };
                items(table.to_pairs().into_iter().map(entry).collect())
            }
            (Value::Integer(0..), _) => {
                let range = Range { start: Value::Integer(0), end: Some(sequence), step: Value::Integer(1) };
                Cursor::Range(range, Operation::Less)
            }
            (_, Some(range)) => {
                let descends = compute(Operation::Less, &range.step, &Value::Integer(0))?.is_true();
                let range = Range { start: range.start.clone(), end: range.end.clone(), step: range.step.clone() };
                Cursor::Range(range, if descends { Operation::Greater } else { Operation::Less })
            }
            _ => return Failure::Contract.raise(format!("for: not a sequence: {}", sequence.brief(Style::Print))),
        })
    }

    pub fn advance(&mut self) -> Outcome<Option<Value>> {
        Ok(match self {
            Cursor::List(Value::Null) => None,
            Cursor::List(list) => {
                let pair = Arguments::new("in-list", std::slice::from_ref(list)).pair(0)?.clone();
                *list = pair.rest.clone();
                Some(pair.first.clone())
            }
            Cursor::Items(items) => items.next(),
            Cursor::Range(range, before) => match &range.end {
                Some(end) if !compute(*before, &range.start, end)?.is_true() => None,
                _ => {
                    let next = compute(Operation::Add, &range.start, &range.step)?;
                    Some(std::mem::replace(&mut range.start, next))
                }
            },
        })
    }
}

fn compute(operation: Operation, left: &Value, right: &Value) -> Outcome {
    Arguments::new("in-range", &[left.clone(), right.clone()]).compute(operation)
}

struct Progress {
    accumulators: Vec<Value>,
    is_last: bool,
    is_over: bool,
}

impl Interpreter<'_> {
    pub(super) fn run_loop(&mut self, code: &Loop, environment: &Environment) -> Outcome {
        let accumulators = code.initial.iter().map(|node| self.eval(node, environment)).collect::<Outcome<_>>()?;
        let mut progress = Progress { accumulators, is_last: false, is_over: false };
        self.run_stages(code, &code.stages, environment, &mut progress)?;
        Ok(Value::several(progress.accumulators))
    }

    fn run_stages(&mut self, code: &Loop, stages: &[Stage], outer: &Environment, state: &mut Progress) -> Outcome<()> {
        let Some((stage, later)) = stages.split_first() else {
            let result = self.eval(&code.body, outer)?;
            state.accumulators.clear();
            spread(result, code.initial.len(), &mut state.accumulators)?;
            let is_decided = code.until.is_some_and(|truth| state.accumulators[0].is_true() == truth);
            state.is_over = state.is_last || is_decided;
            return Ok(());
        };
        match stage {
            Stage::When(test) if !self.eval(test, outer)?.is_true() => return Ok(()),
            Stage::When(_) => {}
            Stage::Break(test) => state.is_over = self.eval(test, outer)?.is_true(),
            Stage::Final(test) => state.is_last |= self.eval(test, outer)?.is_true(),
            Stage::Iterate(sequences) => {
                let mut cursors = Vec::new();
                for (count, sequence) in sequences {
                    cursors.push((*count, Cursor::new(self.eval(sequence, outer)?)?));
                }
                loop {
                    self.runtime.tick()?;
                    let mut slots = state.accumulators.clone();
                    for (count, cursor) in &mut cursors {
                        let Some(value) = cursor.advance()? else { return Ok(()) };
                        spread(value, *count, &mut slots)?;
                    }
                    let size = slots.len();
                    self.run_stages(code, later, &Frame::enter(slots, size, outer), state)?;
                    if state.is_over || cursors.is_empty() {
                        return Ok(());
                    }
                }
            }
        }
        if state.is_over { Ok(()) } else { self.run_stages(code, later, outer, state) }
    }
}
