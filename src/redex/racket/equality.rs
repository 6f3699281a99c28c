//! `eqv?`, `equal?`, and the tables that are keyed by them.

use std::cell::RefCell;
use std::hash::{BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use archery::RcK;
use rpds::HashTrieMap;

use super::value::Value;
use crate::stack::deeper;

/// How many parts of a value its hash looks at.
const HASHED_PARTS: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sameness {
    Identity,
    Contents,
}

#[derive(Clone)]
pub struct Key(pub Value, pub Sameness);

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        if self.1 == Sameness::Identity { self.0.is_eqv(&other.0) } else { self.0.is_equal(&other.0) }
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0.address() {
            Some(address) if self.1 == Sameness::Identity && !matches!(self.0, Value::String(_)) => address.hash(state),
            _ => self.0.hash_contents(state, &mut { HASHED_PARTS }),
        }
    }
}

/// The hasher is fixed, so that a table is listed in the same order on every run.
pub type Entries = HashTrieMap<Key, Value, RcK, BuildHasherDefault<DefaultHasher>>;

/// A hash table, or a set, whose values are all `#t`.
#[derive(Clone)]
pub struct Table {
    pub entries: RefCell<Entries>,
    pub sameness: Sameness,
    pub mutable: bool,
    pub is_set: bool,
}

impl Drop for Table {
    fn drop(&mut self) {
        let entries = self.entries.get_mut();
        if !entries.is_empty() {
            deeper(|| *entries = no_entries());
        }
    }
}

fn no_entries() -> Entries {
    Entries::new_with_hasher_and_ptr_kind(BuildHasherDefault::default())
}

impl Table {
    pub fn new(sameness: Sameness, mutable: bool, is_set: bool) -> Table {
        Table { entries: RefCell::new(no_entries()), sameness, mutable, is_set }
    }

    pub fn get(&self, key: &Value) -> Option<Value> {
        self.entries.borrow().get(&Key(key.clone(), self.sameness)).cloned()
    }

    /// Without a value, removes the key.
    pub fn put(&self, key: &Value, value: Option<&Value>) {
        let key = Key(key.clone(), self.sameness);
        // Comparing keys may read this very table, so it is not borrowed meanwhile.
        let entries = self.entries.borrow().clone();
        self.entries.replace(match value {
            Some(value) => entries.insert(key, value.clone()),
            None => entries.remove(&key),
        });
    }

    pub fn to_pairs(&self) -> Vec<(Value, Value)> {
        self.entries.borrow().iter().map(|(key, value)| (key.0.clone(), value.clone())).collect()
    }

    fn is_equal(&self, other: &Table) -> bool {
        let form = |table: &Table| (table.sameness, table.mutable, table.is_set, table.entries.borrow().size());
        form(self) == form(other)
            && self.to_pairs().iter().all(|(key, value)| other.get(key).is_some_and(|other| other.is_equal(value)))
    }
}

fn all_equal(left: &[Value], right: &[Value]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| left.is_equal(right))
}

impl Value {
    /// Where the value lives, if that is its identity.
    pub fn address(&self) -> Option<*const ()> {
        Some(match self {
            Value::String(text) => Rc::as_ptr(text).cast(),
            Value::Pair(pair) => Rc::as_ptr(pair).cast(),
            Value::Vector(cells) => Rc::as_ptr(cells).cast(),
            Value::Table(table) => Rc::as_ptr(table).cast(),
            Value::Record(record) => Rc::as_ptr(record).cast(),
            Value::Closure(closure) => Rc::as_ptr(closure).cast(),
            Value::Primitive(primitive) => std::ptr::from_ref(*primitive).cast(),
            Value::Native(native) => Rc::as_ptr(native).cast(),
            Value::Parameter(parameter) => Rc::as_ptr(parameter).cast(),
            Value::Object(object) => Rc::as_ptr(object).cast(),
            _ => return None,
        })
    }

    pub fn is_eqv(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Void, Value::Void) | (Value::Null, Value::Null) => true,
            (Value::Boolean(a), Value::Boolean(b)) => a == b,
            (Value::Integer(a), Value::Integer(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            (Value::Character(a), Value::Character(b)) => a == b,
            // Racket interns literal strings, so models that compare them with `eq?` work.
            (Value::Symbol(a), Value::Symbol(b))
            | (Value::Keyword(a), Value::Keyword(b))
            | (Value::String(a), Value::String(b)) => a == b,
            (Value::Unique(a), Value::Unique(b)) => a == b,
            _ => self.address().is_some_and(|address| Some(address) == other.address()),
        }
    }

    pub fn is_equal(&self, other: &Value) -> bool {
        let (mut left, mut right) = (self, other);
        while !left.is_eqv(right) {
            let (Value::Pair(a), Value::Pair(b)) = (left, right) else { return left.has_equal_parts(right) };
            if !(a.first.is_eqv(&b.first) || deeper(|| a.first.is_equal(&b.first))) {
                return false;
            }
            (left, right) = (&a.rest, &b.rest);
        }
        true
    }

    fn has_equal_parts(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Vector(a), Value::Vector(b)) => deeper(|| all_equal(&a.0.borrow(), &b.0.borrow())),
            (Value::Table(a), Value::Table(b)) => deeper(|| a.is_equal(b)),
            (Value::Record(a), Value::Record(b)) if a.kind.transparent && Rc::ptr_eq(&a.kind, &b.kind) => {
                deeper(|| all_equal(&a.fields.0.borrow(), &b.fields.0.borrow()))
            }
            _ => false,
        }
    }

    fn hash_contents(&self, state: &mut impl Hasher, budget: &mut u32) {
        let Some(left) = budget.checked_sub(1) else { return };
        *budget = left;
        match self {
            Value::Boolean(value) => value.hash(state),
            Value::Integer(value) => value.hash(state),
            Value::Number(number) => number.hash(state),
            Value::Character(character) => character.hash(state),
            Value::Symbol(text) | Value::Keyword(text) | Value::String(text) => text.hash(state),
            Value::Pair(pair) => [&pair.first, &pair.rest].iter().for_each(|part| part.hash_contents(state, budget)),
            Value::Vector(cells) => cells.0.borrow().iter().for_each(|item| item.hash_contents(state, budget)),
            Value::Table(table) => table.entries.borrow().size().hash(state),
            Value::Record(record) if record.kind.transparent => {
                record.fields.0.borrow().iter().for_each(|field| field.hash_contents(state, budget));
            }
            _ => self.address().hash(state),
        }
    }
}
