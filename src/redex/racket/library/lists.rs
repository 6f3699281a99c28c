//! Pairs, lists and vectors.

use std::rc::Rc;

use super::{Arguments, MANY, Primitive, primitives};
use crate::redex::racket::runtime::Outcome;
use crate::redex::racket::value::{Cells, Pair, Value};

pub static PRIMITIVES: &[Primitive] = primitives! {
    "cons" [2, 2] |_, given| Value::cons(given[0].clone(), given[1].clone());
    "car" [1, 1] |_, given| given.pair(0)?.first.clone();
    "cdr" [1, 1] |_, given| given.pair(0)?.rest.clone();
    "first" [1, 1] |_, given| given.pair(0)?.first.clone();
    "rest" [1, 1] |_, given| given.pair(0)?.rest.clone();
    "pair?" [1, 1] |_, given| given[0].as_pair().is_some();
    "null?" [1, 1] |_, given| matches!(given[0], Value::Null);
    "list?" [1, 1] |_, given| matches!(given[0].tail(), Value::Null);
    "list" [0, MANY] |_, given| given.to_vec();
    "list*" [1, MANY] |_, given| Value::list_with_tail(given[..given.len() - 1].to_vec(), given[given.len() - 1].clone());
    "length" [1, 1] |_, given| given.list(0)?.len();
    "reverse" [1, 1] |_, given| given.list(0)?.into_iter().rev().collect::<Value>();
    "append" [0, MANY] |_, given| append(given)?;
    "make-list" [2, 2] |_, given| vec![given[1].clone(); given.size(0)?];
    "list-tail" [2, 2] |_, given| match given.natural(1)?.checked_sub(1) {
        None => given[0].clone(),
        Some(index) => nth_pair(given, index)?.rest.clone(),
    };
    "list-ref" [2, 2] |_, given| nth_pair(given, given.natural(1)?)?.first.clone();
    "%member" [2, 2] |_, given| member(given, Value::is_equal)?;
    "memv" [2, 2] |_, given| member(given, Value::is_eqv)?;
    "vector" [0, MANY] |_, given| Value::vector(given.to_vec());
    "vector?" [1, 1] |_, given| matches!(given[0], Value::Vector(_));
    "list->vector" [1, 1] |_, given| Value::vector(given.list(0)?);
    "vector->list" [1, 1] |_, given| cells(&given)?.to_vec();
    "vector-length" [1, 1] |_, given| cells(&given)?.0.borrow().len();
    "vector-ref" [2, 2] |_, given| cells(&given)?.get(position(given)?);
    "vector-set!" [3, 3] |_, given| {
        cells(&given)?.set(position(given)?, given[2].clone());
        Value::Void
    };
};

fn append(given: Arguments) -> Outcome {
    let Some((last, others)) = given.split_last() else { return Ok(Value::Null) };
    (0..others.len()).rev().try_fold(last.clone(), |rest, index| Ok(Value::list_with_tail(given.list(index)?, rest)))
}

fn nth_pair(given: Arguments, index: usize) -> Outcome<Rc<Pair>> {
    given[0].pairs().nth(index).cloned().map_or_else(|| given.fail("index too large for list"), Ok)
}

fn member(given: Arguments, same: fn(&Value, &Value) -> bool) -> Outcome {
    match given[1].pairs().find(|pair| same(&given[0], &pair.first)) {
        Some(pair) => Ok(Value::Pair(pair.clone())),
        None if matches!(given[1].tail(), Value::Null) => Ok(Value::FALSE),
        None => given.expected(1, "list?"),
    }
}

fn cells<'a>(given: &'a Arguments) -> Outcome<&'a Cells> {
    if let Value::Vector(cells) = &given[0] { Ok(cells) } else { given.expected(0, "vector?") }
}

fn position(given: Arguments) -> Outcome<usize> {
    let index = given.natural(1)?;
    if index < cells(&given)?.0.borrow().len() { Ok(index) } else { given.fail("index is out of range") }
}
