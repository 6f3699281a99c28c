//! The interpreter.

use std::any::Any;
use std::rc::Rc;

use super::expand::Module;
use super::library::Arguments;
use super::node::{Call, Delayed, Environment, Frame, Global, Lambda, Node, Place};
use super::print::Style;
use super::runtime::{Failure, Outcome, Runtime, Signal, TestResult, Tested};
use super::value::{Closure, Parameter, Text, Value};
use crate::engine::{Halt, Limit};
use crate::stack::deeper;

/// Calls that are waiting for a result. This bounds the memory that a runaway recursion takes.
const DEEPEST_RECURSION: usize = 1_000_000;

pub struct Interpreter<'a> {
    pub runtime: &'a Runtime,
    /// What the embedding program lends to its own procedures while this interpreter runs.
    pub lent: Option<&'a mut dyn Any>,
}

/// A result, or the call in tail position that will give it.
enum Step {
    Done(Value),
    Enter(Rc<Lambda>, Environment),
}

impl Interpreter<'_> {
    /// Runs a module, after those that it requires, unless it has run. A form that needs something unsupported is
    /// skipped, and the variables that it would define are unsupported in their turn.
    pub fn instantiate(&mut self, module: &Module) -> Outcome<()> {
        if module.has_run.replace(true) {
            return Ok(());
        }
        for required in module.requires.borrow().clone() {
            deeper(|| self.instantiate(&required))?;
        }
        for node in module.body.take() {
            match (self.eval(&node, &None).map_err(|signal| *signal), &node) {
                (Ok(value), _) => self.print_result(&value),
                (Err(Signal::Unsupported(reason)), Node::Set(places, _)) if !places.is_empty() => {
                    for place in places {
                        if let Place::Global(global) = place {
                            global.value.take();
                            global.delayed.replace(Delayed::Unsupported(reason.clone()));
                        }
                    }
                }
                (Err(Signal::Unsupported(reason)), _) => self
                    .runtime
                    .tests
                    .borrow_mut()
                    .push(Tested { span: reason.span, result: TestResult::Skipped(reason) }),
                (Err(signal), _) => return Err(Box::new(signal)),
            }
        }
        Ok(())
    }

    fn print_result(&self, value: &Value) {
        match value {
            Value::Void => {}
            Value::Several(values) => values.iter().for_each(|value| self.print_result(value)),
            _ => (self.runtime.console)(&(value.to_text(Style::Print) + "\n")),
        }
    }

    pub fn apply(&mut self, callee: &Value, arguments: Vec<Value>) -> Outcome {
        self.apply_with_keywords(callee, arguments, Vec::new())
    }

    pub fn apply_with_keywords(&mut self, callee: &Value, arguments: Vec<Value>, named: Vec<(Text, Value)>) -> Outcome {
        self.nested(|this| this.begin_call(callee, arguments, named))
    }

    pub fn eval(&mut self, node: &Node, environment: &Environment) -> Outcome {
        match node {
            Node::Constant(value) => Ok(value.clone()),
            Node::Get(place) => self.get(place, environment),
            _ => self.nested(|this| this.step(node, environment.clone())),
        }
    }

    /// Takes the first step, and then each tail call that follows from it.
    fn nested(&mut self, first: impl FnOnce(&mut Self) -> Outcome<Step>) -> Outcome {
        let depth = self.runtime.depth.get();
        if depth >= DEEPEST_RECURSION {
            let message = format!("Racket code recursed more than {DEEPEST_RECURSION} deep");
            return Err(Box::new(Signal::Limit(Halt::at_limit(Limit::Size, message))));
        }
        self.runtime.depth.set(depth + 1);
        let result = deeper(|| {
            let mut step = first(self)?;
            loop {
                match step {
                    Step::Done(value) => return Ok(value),
                    Step::Enter(lambda, environment) => step = self.step(&lambda.block.body, environment)?,
                }
            }
        });
        self.runtime.depth.set(depth);
        result
    }

    fn step(&mut self, mut node: &Node, mut environment: Environment) -> Outcome<Step> {
        loop {
            node = match node {
                Node::Constant(_) | Node::Get(_) => return self.eval(node, &environment).map(Step::Done),
                Node::Call(call) => return self.call(call, &environment),
                Node::If(parts) => &parts[if self.eval(&parts[0], &environment)?.is_true() { 1 } else { 2 }],
                Node::Or(parts) => match self.eval(&parts[0], &environment)? {
                    Value::Boolean(false) => &parts[1],
                    value => return Ok(Step::Done(value)),
                },
                Node::Sequence(effects, last) => {
                    effects.iter().try_for_each(|effect| self.eval(effect, &environment).map(drop))?;
                    last
                }
                Node::Let(initial, block) => {
                    let mut slots = Vec::with_capacity(block.frame_size);
                    for (count, node) in initial {
                        spread(self.eval(node, &environment)?, *count, &mut slots)?;
                    }
                    environment = Frame::enter(slots, block.frame_size, &environment);
                    &block.body
                }
                Node::Match(subject, clauses, site) => {
                    let body;
                    (body, environment) = self.choose_clause(subject, clauses, *site, &environment)?;
                    body
                }
                Node::Lambda(lambda) => {
                    return Ok(Step::Done(Value::Closure(Rc::new(Closure { lambda: lambda.clone(), environment }))));
                }
                Node::Set(places, source) => return self.set(places, source, &environment).map(Step::Done),
                Node::Loop(code) => return self.run_loop(code, &environment).map(Step::Done),
                Node::Unsupported(reason) => return Err(Box::new(Signal::Unsupported(reason.clone()))),
            }
        }
    }

    fn get(&mut self, place: &Place, environment: &Environment) -> Outcome {
        match place {
            Place::Local { up, slot, name } => match Frame::slots_at(environment, *up).get(*slot) {
                Value::Unset => undefined(name),
                value => Ok(value),
            },
            Place::Global(global) => self.global(global),
        }
    }

    pub fn global(&mut self, global: &Global) -> Outcome {
        let value = global.value.borrow().clone();
        if !matches!(value, Value::Unset) {
            return Ok(value);
        }
        if let Delayed::Unsupported(reason) = &*global.delayed.borrow() {
            return Err(Box::new(Signal::Unsupported(reason.clone())));
        }
        let Delayed::Unevaluated(node) = global.delayed.take() else { return undefined(&global.name) };
        let value = self.eval(&node, &None)?;
        global.value.replace(value.clone());
        Ok(value)
    }

    fn set(&mut self, places: &[Place], source: &Node, environment: &Environment) -> Outcome {
        let mut values = Vec::new();
        spread(self.eval(source, environment)?, places.len(), &mut values)?;
        for (place, value) in places.iter().zip(values) {
            match place {
                Place::Local { up, slot, .. } => Frame::slots_at(environment, *up).set(*slot, value),
                Place::Global(global) => drop(global.value.replace(value)),
            }
        }
        Ok(Value::Void)
    }

    fn call(&mut self, call: &Call, environment: &Environment) -> Outcome<Step> {
        let callee = self.eval(&call.callee, environment)?;
        let mut arguments = Vec::with_capacity(call.arguments.len() + 1);
        for argument in &call.arguments {
            spread(self.eval(argument, environment)?, 1, &mut arguments)?;
        }
        let named = call.keywords.iter().rev().map(|(index, name)| (name.clone(), arguments.remove(*index))).collect();
        if call.site.is_some() {
            self.runtime.site.set(call.site);
        }
        self.begin_call(&callee, arguments, named)
    }

    fn begin_call(&mut self, callee: &Value, mut arguments: Vec<Value>, named: Vec<(Text, Value)>) -> Outcome<Step> {
        self.runtime.tick()?;
        let count = arguments.len();
        let result = match callee {
            Value::Closure(closure) => return self.enter(callee, closure, arguments, named),
            Value::Record(record) if callee.is_procedure() => {
                let (procedure, takes_itself) = record.procedure().unwrap_or_default();
                arguments.splice(0..0, takes_itself.then(|| callee.clone()));
                self.apply_with_keywords(&procedure, arguments, named)
            }
            // `apply` is here so that its call is a tail call, and has the keyword arguments.
            Value::Primitive(primitive) if primitive.name == "apply" && count >= 2 => {
                let last = Arguments::new("apply", &arguments).list(count - 1)?;
                arguments.splice(count - 1.., last);
                let procedure = arguments.remove(0);
                return deeper(|| self.begin_call(&procedure, arguments, named));
            }
            _ if !callee.is_procedure() => Failure::Contract.raise(format!(
                "application: not a procedure;\n expected a procedure that can be applied to arguments\n  given: {}",
                callee.brief(Style::Print)
            )),
            _ if !named.is_empty() => self.unknown_keyword(callee, &named[0].0),
            _ if !callee.accepts(count) => wrong_count(callee, count),
            Value::Primitive(primitive) => (primitive.code)(self, Arguments::new(primitive.name, &arguments)),
            Value::Native(native) => (native.code)(self, &arguments),
            Value::Parameter(parameter) => match arguments.pop() {
                None => Ok(parameter.get()),
                Some(value) => {
                    parameter.value.replace(self.guarded(parameter, value)?);
                    Ok(Value::Void)
                }
            },
            _ => wrong_count(callee, count),
        };
        result.map(Step::Done)
    }

    /// What a parameter holds when it is given `value`.
    pub(super) fn guarded(&mut self, parameter: &Parameter, value: Value) -> Outcome {
        match &parameter.guard {
            Some(guard) => self.apply(guard, vec![value]),
            None => Ok(value),
        }
    }

    fn unknown_keyword<T>(&self, callee: &Value, keyword: &str) -> Outcome<T> {
        let name = callee.procedure_name().unwrap_or("this procedure");
        self.runtime.unsupported(format_args!("the argument `#:{keyword}` of `{name}`"))
    }

    fn enter(
        &mut self,
        callee: &Value,
        closure: &Closure,
        mut slots: Vec<Value>,
        mut named: Vec<(Text, Value)>,
    ) -> Outcome<Step> {
        let Some(lambda) = closure.lambda.cases().find(|case| case.accepts(slots.len())) else {
            return wrong_count(callee, slots.len());
        };
        if !lambda.is_plain {
            for (index, formal) in lambda.parameters.iter().enumerate() {
                match &formal.keyword {
                    None if index < slots.len() => {}
                    None => slots.push(Value::Unset),
                    Some(keyword) => {
                        let given = named.iter().position(|(name, _)| name == keyword);
                        slots.insert(index, given.map_or(Value::Unset, |given| named.remove(given).1));
                    }
                }
            }
        }
        if let Some((keyword, _)) = named.first() {
            return self.unknown_keyword(callee, keyword);
        }
        if lambda.has_rest {
            let rest = slots.split_off(lambda.parameters.len());
            slots.push(rest.into());
        }
        if lambda.sees_itself {
            slots.insert(0, callee.clone());
        }
        let environment = Frame::enter(slots, lambda.block.frame_size, &closure.environment);
        if !lambda.is_plain {
            self.fill_defaults(lambda, &environment)?;
        }
        Ok(Step::Enter(lambda.clone(), environment))
    }

    fn fill_defaults(&mut self, lambda: &Lambda, environment: &Environment) -> Outcome<()> {
        let slots = Frame::slots_at(environment, 0);
        for (slot, formal) in (usize::from(lambda.sees_itself)..).zip(&lambda.parameters) {
            match (slots.get(slot), &formal.default, &formal.keyword) {
                (Value::Unset, Some(default), _) => slots.set(slot, self.eval(default, environment)?),
                (Value::Unset, None, Some(keyword)) => {
                    return Failure::Contract.raise(format!("application: required keyword #:{keyword} not supplied"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Value {
    /// Whether this is a procedure that takes so many arguments.
    pub fn accepts(&self, count: usize) -> bool {
        match self {
            Value::Closure(closure) => closure.lambda.cases().any(|case| case.accepts(count)),
            Value::Primitive(primitive) => (primitive.least..=primitive.most).contains(&count),
            Value::Native(native) => native.arity.is_none_or(|arity| arity == count),
            Value::Parameter(_) => count <= 1,
            _ => self.is_procedure(),
        }
    }
}

/// Adds the `count` values that an expression gave to `slots`.
pub(super) fn spread(value: Value, count: usize, slots: &mut Vec<Value>) -> Outcome<()> {
    let before = slots.len();
    match value {
        Value::Several(values) => slots.extend_from_slice(&values),
        value => slots.push(value),
    }
    match slots.len() - before {
        received if received == count => Ok(()),
        received => {
            Failure::Arity.raise(format!("result arity mismatch;\n  expected: {count}\n  received: {received}"))
        }
    }
}

fn undefined<T>(name: &str) -> Outcome<T> {
    Failure::Variable.raise(format!("{name}: undefined;\n cannot reference an identifier before its definition"))
}

fn wrong_count<T>(callee: &Value, count: usize) -> Outcome<T> {
    Failure::Arity.raise(format!(
        "{}: arity mismatch;\n the expected number of arguments does not match the given number\n  given: {count}",
        callee.procedure_name().unwrap_or("#<procedure>")
    ))
}
