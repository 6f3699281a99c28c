//! Racket's `match`, at run time.

use std::ops::Range;
use std::rc::Rc;

use super::eval::Interpreter;
use super::node::{Block, Environment, Frame, Node};
use super::print::Style;
use super::runtime::{Failure, Outcome};
use super::value::{RecordType, Value};
use crate::source::Span;
use crate::stack::deeper;

/// The pattern, the guard and the body all use the block's frame.
pub struct MatchClause {
    pub pattern: MatchPattern,
    pub guard: Option<Node>,
    pub block: Block,
}

pub enum MatchPattern {
    Bind(usize),
    /// Equal to what the node gives.
    Equal(Node),
    Test(Node),
    Apply(Node, Box<MatchPattern>),
    All(Vec<MatchPattern>),
    Either(Vec<MatchPattern>),
    Not(Box<MatchPattern>),
    Pair(Box<[MatchPattern; 2]>),
    /// A list that starts with as many items as can match, and goes on as `rest`.
    Repeat {
        item: Box<MatchPattern>,
        least: usize,
        /// The variables of `item`, which become lists.
        slots: Range<usize>,
        rest: Box<MatchPattern>,
    },
    /// Its pattern matches the list of the items.
    Vector(Box<MatchPattern>),
    Record(Rc<RecordType>, Vec<MatchPattern>),
}

impl Interpreter<'_> {
    pub(super) fn choose_clause<'n>(
        &mut self,
        subject: &Node,
        clauses: &'n [MatchClause],
        site: Option<Span>,
        outer: &Environment,
    ) -> Outcome<(&'n Node, Environment)> {
        let value = self.eval(subject, outer)?;
        for clause in clauses {
            let frame = Frame::enter(Vec::new(), clause.block.frame_size, outer);
            if self.matches(&clause.pattern, &value, &frame)?
                && clause.guard.as_ref().map_or(Ok(true.into()), |guard| self.eval(guard, &frame))?.is_true()
            {
                return Ok((&clause.block.body, frame));
            }
        }
        self.runtime.site.set(site.or(self.runtime.site.get()));
        Failure::Match.raise(format!("match: no matching clause for {}", value.brief(Style::Print)))
    }

    fn matches(&mut self, pattern: &MatchPattern, value: &Value, frame: &Environment) -> Outcome<bool> {
        deeper(|| match (pattern, value) {
            (MatchPattern::Bind(slot), _) => {
                Frame::slots_at(frame, 0).set(*slot, value.clone());
                Ok(true)
            }
            (MatchPattern::Equal(node), _) => Ok(self.eval(node, frame)?.is_equal(value)),
            (MatchPattern::Test(test), _) => Ok(self.apply_node(test, value, frame)?.is_true()),
            (MatchPattern::Apply(procedure, inner), _) => {
                let result = self.apply_node(procedure, value, frame)?;
                self.matches(inner, &result, frame)
            }
            (MatchPattern::All(parts), _) => self.all_match(parts.iter().map(|part| (part, value)), frame),
            (MatchPattern::Either(parts), _) => {
                parts.iter().try_fold(false, |found, part| Ok(found || self.matches(part, value, frame)?))
            }
            (MatchPattern::Not(inner), _) => Ok(!self.matches(inner, value, frame)?),
            (MatchPattern::Pair(parts), Value::Pair(pair)) => {
                self.all_match(parts.iter().zip([&pair.first, &pair.rest]), frame)
            }
            (MatchPattern::Repeat { item, least, slots, rest }, _) => {
                let cells = Frame::slots_at(frame, 0);
                let (mut tails, mut columns) = (vec![value], vec![Vec::new(); slots.len()]);
                for pair in value.pairs() {
                    if !self.matches(item, &pair.first, frame)? {
                        break;
                    }
                    slots.clone().zip(&mut columns).for_each(|(slot, column)| column.push(cells.get(slot)));
                    tails.push(&pair.rest);
                }
                for (count, tail) in tails.iter().enumerate().skip(*least).rev() {
                    for (slot, column) in slots.clone().zip(&columns) {
                        cells.set(slot, column[..count].to_vec().into());
                    }
                    if self.matches(rest, tail, frame)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (MatchPattern::Vector(items), Value::Vector(cells)) => self.matches(items, &cells.to_vec().into(), frame),
            (MatchPattern::Record(kind, fields), Value::Record(record)) if record.is_a(kind) => {
                self.all_match(fields.iter().zip(&record.fields.to_vec()), frame)
            }
            _ => Ok(false),
        })
    }

    fn all_match<'p>(
        &mut self,
        mut pairs: impl Iterator<Item = (&'p MatchPattern, &'p Value)>,
        frame: &Environment,
    ) -> Outcome<bool> {
        pairs.try_fold(true, |so_far, (pattern, value)| Ok(so_far && self.matches(pattern, value, frame)?))
    }

    fn apply_node(&mut self, procedure: &Node, argument: &Value, frame: &Environment) -> Outcome {
        let procedure = self.eval(procedure, frame)?;
        self.apply(&procedure, vec![argument.clone()])
    }
}
