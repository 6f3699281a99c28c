//! Programs as they were read, or as macros wrote them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::expand::Scope;
use super::value::{Text, Value};
use crate::source::Span;
use crate::stack::deeper;

#[derive(Clone)]
pub struct Syntax {
    pub kind: SyntaxKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum SyntaxKind {
    Identifier(Identifier),
    List(Rc<[Syntax]>),
    /// A list whose last item follows a dot, and is no list.
    Dotted(Rc<[Syntax]>),
    Vector(Rc<[Syntax]>),
    Datum(Value),
}

/// Two identifiers are equal when a binding of one would bind the other.
#[derive(Clone)]
pub struct Identifier {
    pub name: Text,
    pub alias: Option<Rc<Alias>>,
}

/// An identifier that one use of a macro introduced. Unless that use binds it, it means what it did in the macro.
pub struct Alias {
    pub original: Identifier,
    pub scope: Rc<Scope>,
}

impl Identifier {
    pub fn plain(name: &str) -> Identifier {
        Identifier { name: name.into(), alias: None }
    }

    /// An identifier with another name that is seen wherever this one is, if the user wrote this one.
    pub fn respelt(&self, name: &str) -> Identifier {
        if name == &*self.name { self.clone() } else { Identifier::plain(name) }
    }
}

impl PartialEq for Identifier {
    fn eq(&self, other: &Identifier) -> bool {
        self.name == other.name && self.alias.as_ref().map(Rc::as_ptr) == other.alias.as_ref().map(Rc::as_ptr)
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
        self.alias.as_ref().map(Rc::as_ptr).hash(state);
    }
}

impl Syntax {
    pub fn list(items: Vec<Syntax>, span: Span) -> Syntax {
        Syntax { kind: SyntaxKind::List(items.into()), span }
    }

    pub fn list_with_tail(mut items: Vec<Syntax>, tail: Syntax, span: Span) -> Syntax {
        match &tail.kind {
            _ if items.is_empty() => return tail,
            SyntaxKind::List(more) => return Syntax::list([&items[..], more].concat(), span),
            SyntaxKind::Dotted(more) => items.extend_from_slice(more),
            _ => items.push(tail),
        }
        Syntax { kind: SyntaxKind::Dotted(items.into()), span }
    }

    pub fn of_identifier(identifier: Identifier, span: Span) -> Syntax {
        Syntax { kind: SyntaxKind::Identifier(identifier), span }
    }

    pub fn identifier(&self) -> Option<&Identifier> {
        if let SyntaxKind::Identifier(identifier) = &self.kind { Some(identifier) } else { None }
    }

    /// An identifier's spelling.
    pub fn name(&self) -> Option<&str> {
        self.identifier().map(|identifier| &*identifier.name)
    }

    pub fn is(&self, name: &str) -> bool {
        self.name() == Some(name)
    }

    pub fn keyword(&self) -> Option<&str> {
        if let SyntaxKind::Datum(Value::Keyword(name)) = &self.kind { Some(name) } else { None }
    }

    pub fn string(&self) -> Option<&str> {
        if let SyntaxKind::Datum(Value::String(text)) = &self.kind { Some(text) } else { None }
    }

    pub fn items(&self) -> Option<&[Syntax]> {
        if let SyntaxKind::List(items) = &self.kind { Some(items) } else { None }
    }

    /// The items before any dot, and what follows it. Anything but a list is all tail.
    pub fn items_and_tail(&self) -> (&[Syntax], Option<&Syntax>) {
        match &self.kind {
            SyntaxKind::List(items) => (items, None),
            SyntaxKind::Dotted(items) => (&items[..items.len() - 1], items.last()),
            _ => (&[], Some(self)),
        }
    }

    /// The spelling of a list's first item, and the other items.
    pub fn form(&self) -> Option<(&str, &[Syntax])> {
        let (head, rest) = self.items()?.split_first()?;
        Some((head.name()?, rest))
    }

    /// The items of a list after the first.
    pub fn operands(&self) -> &[Syntax] {
        self.items().and_then(|items| items.get(1..)).unwrap_or_default()
    }

    pub fn to_datum(&self) -> Value {
        let data = |items: &[Syntax]| deeper(|| items.iter().map(Syntax::to_datum).collect());
        match (&self.kind, self.items_and_tail()) {
            (SyntaxKind::Identifier(identifier), _) => Value::Symbol(identifier.name.clone()),
            (SyntaxKind::Datum(value), _) => value.clone(),
            (SyntaxKind::Vector(items), _) => Value::vector(data(items)),
            (_, (items, tail)) => Value::list_with_tail(data(items), tail.map_or(Value::Null, Syntax::to_datum)),
        }
    }
}

impl Drop for Syntax {
    fn drop(&mut self) {
        if let SyntaxKind::List(items) | SyntaxKind::Dotted(items) | SyntaxKind::Vector(items) = &self.kind
            && Rc::strong_count(items) == 1
        {
            deeper(|| self.kind = SyntaxKind::Datum(Value::Null));
        }
    }
}
