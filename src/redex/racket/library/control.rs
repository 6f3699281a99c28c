//! Procedures, exceptions, parameters, continuations and tests.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Arguments, MANY, Primitive, primitives};
use crate::redex::racket::eval::Interpreter;
use crate::redex::racket::looping::{Cursor, Range};
use crate::redex::racket::runtime::{Failure, Outcome, Signal, TestResult, Tested};
use crate::redex::racket::value::{Parameter, Value};

pub static PRIMITIVES: &[Primitive] = primitives! {
    "eq?" [2, 2] |_, given| given[0].is_eqv(&given[1]);
    "eqv?" [2, 2] |_, given| given[0].is_eqv(&given[1]);
    "equal?" [2, 2] |_, given| given[0].is_equal(&given[1]);
    "not" [1, 1] |_, given| !given[0].is_true();
    "boolean?" [1, 1] |_, given| matches!(given[0], Value::Boolean(_));
    "void" [0, MANY] |_, _| Value::Void;
    "void?" [1, 1] |_, given| matches!(given[0], Value::Void);
    "struct?" [1, 1] |_, given| matches!(&given[0], Value::Record(record) if record.kind.transparent);
    "procedure?" [1, 1] |_, given| given[0].is_procedure();
    "procedure-arity-includes?" [2, 2] |_, given| given[0].accepts(given.natural(1)?);
    "object-name" [1, 1] |_, given| given[0].procedure_name().map(Value::symbol);
    // The interpreter makes the calls that have a list of arguments.
    "apply" [1, MANY] |_, given| given.fail::<Value>("expected a list of arguments")?;
    "values" [0, MANY] |_, given| Value::several(given.to_vec());
    "%values->list" [1, 1] |racket, given| match racket.apply(&given[0], Vec::new())? {
        Value::Several(values) => values.to_vec(),
        value => vec![value],
    };
    "raise" [1, 2] |_, given| Err::<Value, _>(Box::new(Signal::Raise(given[0].clone())))?;
    "%fail" [1, 1] |_, given| Failure::General.raise::<Value>(&**given.string(0)?)?;
    "%violation" [1, 1] |_, given| Failure::Contract.raise::<Value>(&**given.string(0)?)?;
    "%unsupported" [1, 1] |racket, given| racket.runtime.unsupported::<Value>(given.string(0)?)?;
    "%catch" [2, 2] |racket, given| catch(racket, given)?;
    "%call/ec" [1, 1] |racket, given| call_with_escape(racket, given)?;
    "dynamic-wind" [3, 3] |racket, given| {
        racket.apply(&given[0], Vec::new())?;
        let result = racket.apply(&given[1], Vec::new());
        racket.apply(&given[2], Vec::new())?;
        result?
    };
    "make-parameter" [1, 3] |_, given| {
        let guard = given.get(1).filter(|guard| guard.is_true()).cloned();
        Value::Parameter(Rc::new(Parameter { value: RefCell::new(given[0].clone()), guard }))
    };
    "parameter?" [1, 1] |_, given| matches!(given[0], Value::Parameter(_));
    "%parameterize" [3, 3] |racket, given| parameterize(racket, given)?;
    "%range" [3, 3] |_, given| {
        let end = Some(given[1].clone()).filter(Value::is_true);
        Value::object(Range { start: given[0].clone(), end, step: given[2].clone() })
    };
    "sequence?" [1, 1] |_, given| Cursor::new(given[0].clone()).is_ok();
    "%runs-tests?" [0, 0] |racket, _| racket.runtime.runs_tests;
    // A list as a sequence of two values at a time.
    "%pairs->several" [1, 1] |_, given| {
        let both = |given: Arguments, index| given.pair(index).map(|pair| Value::several(vec![pair.first.clone(), pair.rest.clone()]));
        Arguments::new("in-dict", &given.list(0)?).each(both)?
    };
    "%test" [1, 1] |racket, given| test(racket, given)?;
    "%test-group" [1, 1] |racket, given| test_group(racket, given)?;
};

/// Calls the first argument, and the second with what that raises.
fn catch(racket: &mut Interpreter, given: Arguments) -> Outcome {
    let raised = match racket.apply(&given[0], Vec::new()).map_err(|signal| *signal) {
        Err(Signal::Error(failure, message)) => racket.runtime.exception(failure, &message),
        Err(Signal::Raise(value)) => value,
        other => return other.map_err(Box::new),
    };
    racket.apply(&given[1], vec![raised])
}

fn call_with_escape(racket: &mut Interpreter, given: Arguments) -> Outcome {
    let (number, is_over) = (racket.runtime.next_number(), Rc::new(std::cell::Cell::new(false)));
    let has_returned = is_over.clone();
    let escape = Value::native("continuation", None, move |racket, values| {
        if has_returned.get() {
            return racket.runtime.unsupported("re-entering a continuation");
        }
        Err(Box::new(Signal::Jump(number, Value::several(values.to_vec()))))
    });
    let result = racket.apply(&given[0], vec![escape]);
    is_over.set(true);
    result.or_else(|signal| match *signal {
        Signal::Jump(target, value) if target == number => Ok(value),
        _ => Err(signal),
    })
}

fn parameterize(racket: &mut Interpreter, given: Arguments) -> Outcome {
    let Value::Parameter(parameter) = &given[0] else { return given.expected(0, "parameter?") };
    let value = racket.guarded(parameter, given[1].clone())?;
    parameter.with(value, || racket.apply(&given[2], Vec::new()))
}

/// Counts a test: a procedure that gives a string, which says what is wrong, if the test fails.
fn test(racket: &mut Interpreter, given: Arguments) -> Outcome {
    if !racket.runtime.runs_tests {
        return Ok(Value::Void);
    }
    let span = racket.runtime.site.get();
    let result = match racket.apply(&given[0], Vec::new()).map_err(|signal| *signal) {
        Ok(Value::String(problem)) => TestResult::Failed(problem.to_string()),
        Ok(_) => TestResult::Passed,
        Err(Signal::Unsupported(reason)) => TestResult::Skipped(reason),
        Err(signal) => return Err(Box::new(signal)),
    };
    racket.runtime.tests.borrow_mut().push(Tested { span, result });
    Ok(Value::Void)
}

/// Counts the tests that a procedure runs as one, which is the first of them that does not pass, if there is one.
fn test_group(racket: &mut Interpreter, given: Arguments) -> Outcome {
    let before = racket.runtime.tests.borrow().len();
    test(racket, given)?;
    let mut tests = racket.runtime.tests.borrow_mut();
    let mut inner = tests.split_off(before);
    let fault = inner.iter().position(|each| !matches!(each.result, TestResult::Passed));
    tests.extend(fault.map(|fault| inner.swap_remove(fault)).or_else(|| inner.pop()));
    Ok(Value::Void)
}
