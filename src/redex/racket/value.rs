//! Racket's values.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::equality::Table;
use super::eval::Interpreter;
use super::library::Primitive;
use super::node::{Environment, Lambda};
use super::runtime::Outcome;
use crate::stack::deeper;
use crate::term::number::Number;

pub type Text = Rc<str>;

#[derive(Clone, Default)]
pub enum Value {
    /// What a variable holds before its definition has run.
    #[default]
    Unset,
    Void,
    Null,
    Boolean(bool),
    Integer(i64),
    /// Never one that fits in `Integer`.
    Number(Rc<Number>),
    Character(char),
    Symbol(Text),
    Keyword(Text),
    String(Text),
    /// A value that is equal only to itself, such as `eof`.
    Unique(&'static str),
    Pair(Rc<Pair>),
    Vector(Rc<Cells>),
    Table(Rc<Table>),
    Record(Rc<Record>),
    Closure(Rc<Closure>),
    Primitive(&'static Primitive),
    Native(Rc<Native>),
    Parameter(Rc<Parameter>),
    /// What `values` gives for any number of values but one.
    Several(Rc<[Value]>),
    Object(Rc<dyn Object>),
}

/// A value whose insides only Rust code sees.
pub trait Object: Any {
    fn kind(&self) -> &'static str;
}

pub struct Pair {
    pub first: Value,
    pub rest: Value,
}

impl Drop for Pair {
    fn drop(&mut self) {
        if matches!(&self.first, Value::Pair(inner) if Rc::strong_count(inner) == 1) {
            deeper(|| self.first = Value::Null);
        }
        let mut rest = std::mem::take(&mut self.rest);
        while let Value::Pair(pair) = rest {
            rest = Rc::into_inner(pair).map_or(Value::Null, |mut pair| std::mem::take(&mut pair.rest));
        }
    }
}

/// Mutable places, which may hold a long chain of others.
#[derive(Default)]
pub struct Cells(pub RefCell<Vec<Value>>);

impl Cells {
    pub fn new(values: Vec<Value>) -> Cells {
        Cells(RefCell::new(values))
    }

    pub fn get(&self, index: usize) -> Value {
        self.0.borrow()[index].clone()
    }

    pub fn set(&self, index: usize, value: Value) {
        self.0.borrow_mut()[index] = value;
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.0.borrow().clone()
    }
}

impl Drop for Cells {
    fn drop(&mut self) {
        deeper(|| self.0.get_mut().clear());
    }
}

pub struct RecordType {
    pub name: Text,
    pub parent: Option<Rc<RecordType>>,
    /// The parent's fields included.
    pub field_count: usize,
    pub transparent: bool,
    /// The value of `prop:procedure`.
    pub procedure: RefCell<Option<Value>>,
}

impl RecordType {
    pub fn lineage(&self) -> impl Iterator<Item = &RecordType> {
        std::iter::successors(Some(self), |kind| kind.parent.as_deref())
    }
}

pub struct Record {
    pub kind: Rc<RecordType>,
    pub fields: Cells,
}

impl Record {
    pub fn is_a(&self, kind: &RecordType) -> bool {
        self.kind.lineage().any(|ancestor| std::ptr::eq(ancestor, kind))
    }

    /// What to call in the record's place, and whether the record is its first argument.
    pub fn procedure(&self) -> Option<(Value, bool)> {
        self.kind.lineage().find_map(|kind| {
            Some(match kind.procedure.borrow().clone()? {
                Value::Integer(index) => {
                    let inherited = kind.parent.as_ref().map_or(0, |parent| parent.field_count);
                    (self.fields.0.borrow().get(inherited.checked_add(index as usize)?)?.clone(), false)
                }
                procedure => (procedure, true),
            })
        })
    }
}

pub struct Closure {
    pub lambda: Rc<Lambda>,
    pub environment: Environment,
}

type NativeCode = dyn Fn(&mut Interpreter, &[Value]) -> Outcome;

pub struct Native {
    pub name: Text,
    /// `None` for any number of arguments.
    pub arity: Option<usize>,
    pub code: Box<NativeCode>,
}

impl Drop for Native {
    fn drop(&mut self) {
        deeper(|| self.code = Box::new(|_, _| Ok(Value::Void)));
    }
}

#[derive(Default)]
pub struct Parameter {
    pub value: RefCell<Value>,
    pub guard: Option<Value>,
}

impl Drop for Parameter {
    fn drop(&mut self) {
        deeper(|| drop((self.value.take(), self.guard.take())));
    }
}

impl Parameter {
    pub fn new(value: Value) -> Rc<Parameter> {
        Rc::new(Parameter { value: RefCell::new(value), guard: None })
    }

    pub fn get(&self) -> Value {
        self.value.borrow().clone()
    }

    pub fn with<T>(&self, value: Value, work: impl FnOnce() -> T) -> T {
        let outer = self.value.replace(value);
        let result = work();
        self.value.replace(outer);
        result
    }
}

impl Value {
    pub const FALSE: Value = Value::Boolean(false);

    pub fn symbol(text: &str) -> Value {
        Value::Symbol(text.into())
    }

    pub fn string(text: &str) -> Value {
        Value::String(text.into())
    }

    pub fn cons(first: Value, rest: Value) -> Value {
        Value::Pair(Rc::new(Pair { first, rest }))
    }

    pub fn list(items: Vec<Value>) -> Value {
        Value::list_with_tail(items, Value::Null)
    }

    pub fn list_with_tail(items: Vec<Value>, tail: Value) -> Value {
        items.into_iter().rev().fold(tail, |rest, first| Value::cons(first, rest))
    }

    pub fn vector(items: Vec<Value>) -> Value {
        Value::Vector(Rc::new(Cells::new(items)))
    }

    pub fn several(mut values: Vec<Value>) -> Value {
        if values.len() == 1 { values.remove(0) } else { Value::Several(values.into()) }
    }

    pub fn object(object: impl Object) -> Value {
        Value::Object(Rc::new(object))
    }

    pub fn native(
        name: &str,
        arity: Option<usize>,
        code: impl Fn(&mut Interpreter, &[Value]) -> Outcome + 'static,
    ) -> Value {
        Value::Native(Rc::new(Native { name: name.into(), arity, code: Box::new(code) }))
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Boolean(false))
    }

    pub fn is_procedure(&self) -> bool {
        match self {
            Value::Closure(_) | Value::Primitive(_) | Value::Native(_) | Value::Parameter(_) => true,
            Value::Record(record) => record.procedure().is_some(),
            _ => false,
        }
    }

    /// The pairs of a list, proper or not.
    pub fn pairs(&self) -> impl Iterator<Item = &Rc<Pair>> {
        std::iter::successors(self.as_pair(), |pair| pair.rest.as_pair())
    }

    /// What follows the last pair.
    pub fn tail(&self) -> &Value {
        self.pairs().last().map_or(self, |pair| &pair.rest)
    }

    pub fn as_pair(&self) -> Option<&Rc<Pair>> {
        if let Value::Pair(pair) = self { Some(pair) } else { None }
    }

    pub fn to_items(&self) -> Option<Vec<Value>> {
        matches!(self.tail(), Value::Null).then(|| self.pairs().map(|pair| pair.first.clone()).collect())
    }

    pub fn to_number(&self) -> Option<Number> {
        match self {
            Value::Integer(value) => Some(Number::Small(*value)),
            Value::Number(number) => Some((**number).clone()),
            _ => None,
        }
    }

    pub fn downcast<T: Object>(&self) -> Option<Rc<T>> {
        let Value::Object(object) = self else { return None };
        (object.clone() as Rc<dyn Any>).downcast().ok()
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Boolean(value)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::Integer(count as i64)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::String(text.into())
    }
}

impl From<Vec<Value>> for Value {
    fn from(items: Vec<Value>) -> Value {
        Value::list(items)
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Number::Small(value) => Value::Integer(value),
            number => Value::Number(Rc::new(number)),
        }
    }
}

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::Void
    }
}

/// `None` is `#f`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::FALSE, Into::into)
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Value {
        Value::list(items.into_iter().collect())
    }
}
