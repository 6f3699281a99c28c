//! What Redex does to terms without a language.

use std::collections::BTreeSet;

use crate::redex::racket::{Arguments, Failure, Outcome, Primitive, Text, Value, primitives};
use crate::stack::deeper;

pub static PRIMITIVES: &[Primitive] = primitives! {
    "variable-not-in" [2, 2] |_, given| unused_name(&symbols_in(&given[0]), given.symbol(1)?).map(Value::Symbol);
    "variables-not-in" [2, 2] |_, given| {
        let (mut taken, likes) = (symbols_in(&given[0]), given.list(1)?);
        let mut names = Vec::new();
        for like in Arguments::new("variables-not-in", &likes).each(Arguments::symbol)? {
            let name = unused_name(&taken, like);
            names.extend(name.clone().map(Value::Symbol));
            taken.extend(name);
        }
        names
    };
    "plug" [2, 2] |_, given| plug(&given[0], &given[1]).unwrap_or_else(|| given[0].clone());
    "%replace" [2, 2] |_, given| replace(&given[0], &given[1])?;
};

fn symbols_in(term: &Value) -> Vec<Text> {
    let (mut symbols, mut pending) = (Vec::new(), vec![term]);
    while let Some(part) = pending.pop() {
        match part {
            Value::Symbol(text) => symbols.push(text.clone()),
            Value::Pair(pair) => pending.extend([&pair.rest, &pair.first]),
            _ => {}
        }
    }
    symbols
}

/// `like` if it is not taken, and otherwise its stem with the least number that ends no symbol starting with that.
fn unused_name(taken: &[Text], like: &Text) -> Option<Text> {
    if !taken.contains(like) {
        return Some(like.clone());
    }
    let stem_length = |text: &str| text.trim_end_matches(|sign: char| sign.is_ascii_digit()).len();
    let stem = Some(&like[..stem_length(like)]).filter(|stem| !stem.is_empty()).unwrap_or(like);
    let related = taken.iter().filter(|text| text.starts_with(stem));
    let numbers: BTreeSet<u64> = related.filter_map(|text| text[stem_length(text)..].parse().ok()).collect();
    (1..).find(|number| !numbers.contains(number)).map(|number| format!("{stem}{number}").into())
}

/// Fills the first hole, if there is one.
fn plug(context: &Value, filling: &Value) -> Option<Value> {
    if matches!(context, Value::Unique("hole")) {
        return Some(filling.clone());
    }
    let mut before = Vec::new();
    for pair in context.pairs() {
        if let Some(filled) = deeper(|| plug(&pair.first, filling)) {
            return Some(Value::list_with_tail(before, Value::cons(filled, pair.rest.clone())));
        }
        before.push(pair.first.clone());
    }
    None
}

pub(super) fn replacements(pairs: &Value) -> Outcome<Vec<(Text, Value)>> {
    let parse = |pair: &Value| match pair.to_items().as_deref() {
        Some([Value::Symbol(name), value]) => Ok((name.clone(), value.clone())),
        _ => Failure::Redex.raise("substitute: expected a variable and what replaces it"),
    };
    pairs.pairs().map(|pair| parse(&pair.first)).collect()
}

/// Replaces every occurrence of some symbols.
pub fn replace(term: &Value, pairs: &Value) -> Outcome {
    fn walk(term: &Value, pairs: &[(Text, Value)]) -> Value {
        match term {
            Value::Symbol(text) => pairs.iter().find(|(name, _)| name == text).map_or(term, |(_, value)| value).clone(),
            Value::Pair(_) => {
                let items = deeper(|| term.pairs().map(|pair| walk(&pair.first, pairs)).collect());
                Value::list_with_tail(items, walk(term.tail(), pairs))
            }
            _ => term.clone(),
        }
    }
    Ok(walk(term, &replacements(pairs)?))
}
