//! Hash tables and sets.

use std::rc::Rc;

use super::{Arguments, Primitive, primitives};
use crate::redex::racket::equality::{Sameness, Table};
use crate::redex::racket::print::Style;
use crate::redex::racket::runtime::Outcome;
use crate::redex::racket::value::Value;

pub static PRIMITIVES: &[Primitive] = primitives! {
    // Whether it compares with `equal?`, is mutable and is a set; then its keys, paired with their values.
    "%table" [4, 4] |_, given| {
        let sameness = if given[0].is_true() { Sameness::Contents } else { Sameness::Identity };
        let table = Table::new(sameness, given[1].is_true(), given[2].is_true());
        for entry in given.list(3)? {
            let Some(pair) = entry.as_pair() else { return given.expected(3, "(listof pair?)") };
            table.put(&pair.first, Some(&pair.rest));
        }
        Value::Table(Rc::new(table))
    };
    "hash?" [1, 1] |_, given| matches!(&given[0], Value::Table(table) if !table.is_set);
    "%set?" [1, 1] |_, given| matches!(&given[0], Value::Table(table) if table.is_set);
    "immutable?" [1, 1] |_, given| matches!(&given[0], Value::String(_)) || table(&given).is_ok_and(|table| !table.mutable);
    "hash-equal?" [1, 1] |_, given| table(&given)?.sameness == Sameness::Contents;
    "hash-count" [1, 1] |_, given| table(&given)?.entries.borrow().size();
    "hash-has-key?" [2, 2] |_, given| table(&given)?.get(&given[1]).is_some();
    "hash-ref" [2, 3] |racket, given| match (table(&given)?.get(&given[1]), given.get(2)) {
        (Some(value), _) => value,
        (None, Some(otherwise)) if otherwise.is_procedure() => racket.apply(otherwise, Vec::new())?,
        (None, Some(otherwise)) => otherwise.clone(),
        (None, None) => {
            let key = given[1].brief(Style::Print);
            return given.fail(format_args!("no value found for key\n  key: {key}"));
        }
    };
    "%table-pairs" [1, 1] |_, given| {
        table(&given)?.to_pairs().into_iter().map(|(key, value)| Value::cons(key, value)).collect::<Value>()
    };
    "hash-set" [3, 3] |_, given| changed(given)?;
    "hash-remove" [2, 2] |_, given| changed(given)?;
    "hash-set!" [3, 3] |_, given| change(given)?;
    "hash-remove!" [2, 2] |_, given| change(given)?;
    "hash-copy" [1, 1] |_, given| {
        let mut copy = table(&given)?.clone();
        copy.mutable = true;
        Value::Table(Rc::new(copy))
    };
};

fn table<'a>(given: &'a Arguments) -> Outcome<&'a Table> {
    if let Value::Table(table) = &given[0] { Ok(table) } else { given.expected(0, "hash?") }
}

fn changed(given: Arguments) -> Outcome {
    let copy = table(&given)?.clone();
    if copy.mutable {
        return given.expected(0, "immutable?");
    }
    copy.put(&given[1], given.get(2));
    Ok(Value::Table(Rc::new(copy)))
}

fn change(given: Arguments) -> Outcome {
    let table = table(&given)?;
    if !table.mutable {
        return given.expected(0, "(not/c immutable?)");
    }
    table.put(&given[1], given.get(2));
    Ok(Value::Void)
}
