//! Turns Racket's values into terms, and back.
//!
//! A value that no term spells, such as a keyword or a structure, becomes a set that holds a label for it. No Redex
//! pattern takes a set apart, so it matches only `any` and itself.

use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::racket::{Key, Outcome, Sameness, Signal, Style, Value};
use super::state::Redex;
use crate::engine::{Halt, Limit};
use crate::stack::deeper;
use crate::term::{Atom, MAX_LENGTH, Store, Term, View};

pub const HOLE: Value = Value::Unique("hole");

/// Past this many lists a term may share its parts many times over, so what they become is remembered.
const SMALL_TERM: usize = 200;

#[derive(Default)]
pub(super) struct Opaque {
    labels: HashMap<Key, Rc<str>>,
    values: HashMap<Rc<str>, Value>,
}

struct Memory<K, V> {
    lists: usize,
    known: HashMap<K, V>,
}

impl<K: std::hash::Hash + Eq, V: Clone> Memory<K, V> {
    fn new() -> Self {
        Memory { lists: 0, known: HashMap::new() }
    }

    fn keep(&mut self, key: K, value: &V) {
        self.lists += 1;
        if self.lists > SMALL_TERM {
            self.known.insert(key, value.clone());
        }
    }
}

pub fn to_atom(value: &Value) -> Option<Atom> {
    match value {
        Value::Symbol(text) => Some(Atom::Symbol(text.to_string())),
        Value::String(text) => Some(Atom::String(text.to_string())),
        Value::Boolean(truth) => Some(Atom::Boolean(*truth)),
        _ => value.to_number().map(Atom::Number),
    }
}

impl Redex {
    /// What stands for `value` in a set.
    pub fn label(&self, value: &Value) -> Atom {
        let is_mutable = matches!(value, Value::Table(table) if table.mutable);
        let key = Key(value.clone(), if is_mutable { Sameness::Identity } else { Sameness::Contents });
        let Opaque { labels, values } = &mut *self.opaque.borrow_mut();
        let label = labels.entry(key).or_insert_with(|| {
            let text = value.brief(Style::Write);
            let label: Rc<str> =
                if values.contains_key(&*text) { format!("{text} {}", values.len()) } else { text }.into();
            values.insert(label.clone(), value.clone());
            label
        });
        Atom::String(label.to_string())
    }

    pub fn to_term(&self, store: &mut Store, value: &Value) -> Outcome<Term> {
        self.term_of(store, value, &mut Memory::new())
    }

    fn term_of(&self, store: &mut Store, value: &Value, memory: &mut Memory<*const (), Term>) -> Outcome<Term> {
        let too_large = || Err(Box::new(Signal::Limit(Halt::at_limit(Limit::Size, "a term grew too large"))));
        Ok(match value {
            Value::Symbol(text) | Value::String(text) if text.len() > MAX_LENGTH => return too_large(),
            Value::Symbol(text) => store.symbol(text),
            Value::String(text) => store.string(text),
            Value::Integer(value) => store.integer(*value),
            Value::Number(number) => store.number(number),
            Value::Boolean(truth) => Term::boolean(*truth),
            Value::Null => Term::EMPTY_LIST,
            Value::Unique("hole") => Term::HOLE,
            Value::Pair(pair) if matches!(value.tail(), Value::Null) => {
                let address = Rc::as_ptr(pair).cast();
                if let Some(&known) = memory.known.get(&address) {
                    return Ok(known);
                }
                let items = value.pairs().map(|pair| self.term_of(store, &pair.first, memory));
                let items = deeper(|| items.collect::<Outcome<SmallVec<[Term; 8]>>>())?;
                if items.len() > MAX_LENGTH {
                    return too_large();
                }
                let list = store.list(&items);
                memory.keep(address, &list);
                list
            }
            _ => {
                let label = store.atom(&self.label(value));
                store.set(&[label])
            }
        })
    }

    pub fn to_value(&self, store: &Store, term: Term) -> Value {
        self.value_of(store, term, &mut Memory::new())
    }

    pub fn to_values(&self, store: &Store, terms: &[Term]) -> Value {
        terms.iter().map(|&term| self.to_value(store, term)).collect()
    }

    fn value_of(&self, store: &Store, term: Term, memory: &mut Memory<Term, Value>) -> Value {
        match store.view(term) {
            View::Symbol(text) => Value::symbol(text),
            View::String(text) => Value::string(text),
            View::Number(number) => number.into(),
            View::Boolean(truth) => truth.into(),
            View::Hole => HOLE,
            View::List(items) => memory.known.get(&term).cloned().unwrap_or_else(|| {
                let prepend = |rest, &item| Value::cons(self.value_of(store, item, memory), rest);
                let list = deeper(|| items.iter().rev().fold(Value::Null, prepend));
                memory.keep(term, &list);
                list
            }),
            View::Map | View::Set => match store.elements(term).first().map(|&label| store.view(label)) {
                Some(View::String(label)) => self.opaque.borrow().values.get(label).cloned().unwrap_or(Value::Void),
                _ => Value::Void,
            },
        }
    }
}
