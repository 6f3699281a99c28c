//! The built-in functions' names and argument counts.

use crate::term::number::Operation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Number(Operation),
    Equal,
    Free,
    Concat,
    Substring,
    TextLess,
    ToSymbol,
    ToNumber,
    Length,
    Nth,
    Reverse,
    Tails,
    Range,
    Sort,
    Distinct,
    Has,
    Get,
    Put,
    Include,
    Remove,
    Keys,
    Elements,
    Union,
    Intersection,
    Difference,
    Subset,
}

/// A built-in, its name, and the least and most arguments that it takes.
type Signature = (Builtin, &'static str, usize, Option<usize>);

const ON_TERMS: &[Signature] = &[
    (Builtin::Equal, "equal?", 2, Some(2)),
    (Builtin::Free, "free", 1, Some(1)),
    (Builtin::Concat, "concat", 0, None),
    (Builtin::Substring, "substring", 3, Some(3)),
    (Builtin::TextLess, "text-less", 2, Some(2)),
    (Builtin::ToSymbol, "to-symbol", 1, Some(1)),
    (Builtin::ToNumber, "to-number", 1, Some(1)),
    (Builtin::Length, "length", 1, Some(1)),
    (Builtin::Nth, "nth", 2, Some(2)),
    (Builtin::Reverse, "reverse", 1, Some(1)),
    (Builtin::Tails, "tails", 1, Some(1)),
    (Builtin::Range, "range", 1, Some(1)),
    (Builtin::Sort, "sort", 1, Some(1)),
    (Builtin::Distinct, "distinct?", 0, None),
    (Builtin::Has, "has?", 2, Some(2)),
    (Builtin::Get, "get", 2, Some(2)),
    (Builtin::Put, "put", 3, Some(3)),
    (Builtin::Include, "include", 2, Some(2)),
    (Builtin::Remove, "remove", 2, Some(2)),
    (Builtin::Keys, "keys", 1, Some(1)),
    (Builtin::Elements, "elements", 1, Some(1)),
    (Builtin::Union, "union", 1, None),
    (Builtin::Intersection, "intersection", 2, Some(2)),
    (Builtin::Difference, "difference", 2, Some(2)),
    (Builtin::Subset, "subset?", 2, Some(2)),
];

impl Builtin {
    pub fn name(self) -> &'static str {
        Builtin::all().find(|signature| signature.0 == self).map_or("", |signature| signature.1)
    }

    pub fn all() -> impl Iterator<Item = Signature> {
        let numeric = Operation::ALL.iter().map(|&(op, name, least, most)| (Builtin::Number(op), name, least, most));
        numeric.chain(ON_TERMS.iter().copied())
    }
}
