//! Runs judgments so that they report each instance of a rule that holds.

use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigInt;

use super::Node;
use super::trees::Instances;
use crate::compile::Compiled;
use crate::engine::{Halt, Host, Limits, Machine};
use crate::model::build::{At, name_positions, singles};
use crate::model::{
    Clause, Condition, ConditionKind, HostId, Judgment, JudgmentId, Mode, Model, Template, TemplateItem, TemplateKind,
    Variable,
};
use crate::term::number::Number;
use crate::term::{Atom, Term};

/// Takes a rule's index, its conclusion and its premises. Each of those is a list of a judgment's index, its inputs
/// and its outputs.
const RECORD: HostId = HostId(u32::MAX);

struct Recorder {
    instances: RefCell<Instances>,
    /// The model's own.
    host: Option<Rc<dyn Host>>,
}

impl Host for Recorder {
    fn call(&self, expression: HostId, arguments: &[Term], machine: &mut Machine) -> Result<Option<Term>, Halt> {
        if expression != RECORD {
            return self.host.as_ref().map_or(Ok(None), |host| host.call(expression, arguments, machine));
        }
        self.instances.borrow_mut().add(&mut machine.store, arguments[0].as_count(), arguments[1], &arguments[2..]);
        Ok(Some(Term::TRUE))
    }
}

struct Copier {
    /// How many judgments the model had; the copy of each comes this much later.
    originals: u32,
    /// A search for a judgment without outputs ends at its first derivation, unless it is given one.
    finds_all: bool,
}

fn count(at: At, number: usize) -> Template {
    at.template(TemplateKind::Atom(Atom::Number(Number::from(BigInt::from(number)))))
}

impl Copier {
    fn judgment(&self, index: usize, original: &Judgment) -> Judgment {
        let (mut judgment, at) = (original.clone(), At(original.span));
        let modes = [Mode::In, Mode::Out].map(|mode| vec![mode; original.sorts(mode).count()]).concat();
        for (number, rule) in judgment.rules.iter_mut().enumerate() {
            let conclusion = at.list([count(at, index)].into_iter().chain(name_positions(&mut rule.clause, &modes)));
            let Clause { variables, conditions, outputs, .. } = &mut rule.clause;
            let mut arguments = singles([count(at, number), conclusion]);
            arguments.extend(conditions.iter_mut().filter_map(|condition| self.premise(condition, variables, 0)));
            conditions.push(at.condition(ConditionKind::Holds(at.template(TemplateKind::Host(RECORD, arguments)))));
            outputs.extend((self.finds_all && outputs.is_empty()).then(|| at.boolean(true)));
        }
        if self.finds_all && !modes.contains(&Mode::Out) {
            judgment.positions.push((Mode::Out, at.any()));
        }
        judgment
    }

    /// If the condition is a premise, turns it to the copy, and gives what it has proved.
    fn premise(&self, condition: &mut Condition, variables: &mut Vec<Variable>, depth: usize) -> Option<TemplateItem> {
        let at = At(condition.span);
        match &mut condition.kind {
            ConditionKind::Each(inner) => self.premise(inner, variables, depth + 1),
            ConditionKind::Judgment { judgment, inputs, outputs } => {
                let mut parts = [vec![count(at, judgment.index())], inputs.clone()].concat();
                parts.extend(outputs.iter_mut().map(|output| at.variable(at.name(output, variables, depth))));
                outputs.extend((self.finds_all && outputs.is_empty()).then(|| at.any()));
                judgment.0 += self.originals;
                Some(TemplateItem { template: at.list(parts), ellipses: depth })
            }
            _ => None,
        }
    }
}

pub struct Deriver {
    /// Its rules are the model's, and then the copies.
    pub machine: Machine,
    recorder: Rc<Recorder>,
    originals: u32,
}

impl Deriver {
    /// Without `finds_all`, only the first derivation of each answer is sure to be found.
    pub fn new(mut model: Model, limits: Limits, finds_all: bool) -> Result<Deriver, Halt> {
        let copier = Copier { originals: model.judgments.len() as u32, finds_all };
        let copies: Vec<_> =
            model.judgments.iter().enumerate().map(|(index, each)| copier.judgment(index, each)).collect();
        model.judgments.extend(copies);
        let mut machine = Machine::new(&Compiled::new(model));
        machine.limits = limits;
        let recorder = Rc::new(Recorder { instances: RefCell::default(), host: machine.new_host()? });
        machine.host = Some(recorder.clone());
        Ok(Deriver { machine, recorder, originals: copier.originals })
    }

    /// The outputs that can be derived.
    pub fn answers(&mut self, judgment: JudgmentId, inputs: &[Term]) -> Result<Vec<Vec<Term>>, Halt> {
        let copy = JudgmentId(judgment.0 + self.originals);
        let outputs = self.machine.rules().judgments[judgment.index()].outputs.len();
        let mut rows = self.machine.with_cache(|machine| machine.judge(copy, inputs))?;
        rows.iter_mut().for_each(|row| row.truncate(outputs));
        Ok(rows)
    }

    /// At most `most` derivations of one of the `answers`. None uses a conclusion to prove itself.
    pub fn derivations(
        &mut self,
        judgment: JudgmentId,
        inputs: &[Term],
        outputs: &[Term],
        most: usize,
    ) -> Result<Vec<Vec<Node>>, Halt> {
        let fact = self.machine.store.list(&[&[Term::count(judgment.index())], inputs, outputs].concat());
        self.recorder.instances.borrow().trees(&mut self.machine, fact, most)
    }
}
