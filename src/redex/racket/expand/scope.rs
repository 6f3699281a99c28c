//! What names mean.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;

use super::macros::Macro;
use super::{Body, Expanded, Expander, Refusal};
use crate::redex::racket::cycles::Cycles;
use crate::redex::racket::node::{Global, Node};
use crate::redex::racket::syntax::{Identifier, Syntax};
use crate::redex::racket::value::Value;
use crate::source::Diagnostic;

pub type ExpressionForm = fn(&mut Expander, &Syntax, &Rc<Scope>) -> Expanded<Node>;
pub type DefinitionForm = fn(&mut Expander, &Syntax, &mut Body) -> Expanded<()>;

pub enum Binding {
    Local {
        level: usize,
        slot: usize,
    },
    Global(Rc<Global>),
    Constant(Value),
    Macro(Macro),
    Expression(ExpressionForm),
    Definition(DefinitionForm),
    /// A name that some forms know more about. As an expression it is the other binding.
    Described(Rc<dyn Any>, Rc<Binding>),
    Unsupported(Diagnostic),
    /// As `Unsupported`, for a definition that may be one of the embedding program's.
    Failed(Diagnostic),
}

/// A module's names, or those of one frame.
pub struct Scope {
    outer: Option<Rc<Scope>>,
    /// How many frames there are at run time; none at a module's level.
    pub(super) level: usize,
    slots: Cell<usize>,
    pub(super) names: RefCell<HashMap<Identifier, Rc<Binding>>>,
    pub(super) cycles: Rc<Cycles>,
}

impl Scope {
    pub(super) fn new(outer: Option<&Rc<Scope>>, level: usize, cycles: &Rc<Cycles>) -> Rc<Scope> {
        let (slots, names) = Default::default();
        let scope = Rc::new(Scope { outer: outer.cloned(), level, slots, names, cycles: cycles.clone() });
        let weak = Rc::downgrade(&scope);
        cycles.add(move || drop(weak.upgrade().map(|scope| scope.names.take())));
        scope
    }

    pub(super) fn module(outer: &Rc<Scope>) -> Rc<Scope> {
        Scope::new(Some(outer), 0, &outer.cycles)
    }

    pub fn frame(outer: &Rc<Scope>) -> Rc<Scope> {
        Scope::new(Some(outer), outer.level + 1, &outer.cycles)
    }

    pub fn is_module_level(&self) -> bool {
        self.level == 0
    }

    pub fn frame_size(&self) -> usize {
        self.slots.get()
    }

    pub fn bind(&self, name: &Identifier, binding: Binding) -> Rc<Binding> {
        let binding = Rc::new(binding);
        self.names.borrow_mut().insert(name.clone(), binding.clone());
        binding
    }

    /// Binds the next slot of the frame, or a new variable of the module.
    pub fn declare(&self, name: &Identifier) -> Rc<Binding> {
        if self.is_module_level() {
            let (value, delayed) = Default::default();
            let global = Rc::new(Global { name: name.name.clone(), value, delayed });
            let binding = self.bind(name, Binding::Global(global.clone()));
            self.cycles.add(move || drop((global.value.take(), global.delayed.take())));
            return binding;
        }
        let slot = self.slots.replace(self.slots.get() + 1);
        self.bind(name, Binding::Local { level: self.level, slot })
    }

    pub fn resolve(&self, name: &Identifier) -> Option<Rc<Binding>> {
        let (mut scope, mut name) = (self, name);
        loop {
            let mut scopes = std::iter::successors(Some(scope), |scope| scope.outer.as_deref());
            if let Some(found) = scopes.find_map(|scope| scope.names.borrow().get(name).cloned()) {
                return Some(found);
            }
            let alias = name.alias.as_ref()?;
            (scope, name) = (&alias.scope, &alias.original);
        }
    }

    /// The description of type `T` that the identifier is bound to.
    pub fn description<T: Any>(&self, name: &Syntax) -> Option<Rc<T>> {
        match &*self.resolve(name.identifier()?)? {
            Binding::Described(description, _) => description.clone().downcast().ok(),
            _ => None,
        }
    }

    /// Refuses a name whose definition was not supported.
    pub fn check_supported(&self, name: &Syntax) -> Expanded<()> {
        match name.identifier().and_then(|name| self.resolve(name)).as_deref() {
            Some(Binding::Failed(reason)) => Err(Box::new(Refusal::Unsupported(reason.clone()))),
            _ => Ok(()),
        }
    }

    /// Whether `name` here means what `other` does in its scope.
    pub fn means(&self, name: &Identifier, other: &Identifier, other_scope: &Scope) -> bool {
        match (self.resolve(name), other_scope.resolve(other)) {
            (Some(left), Some(right)) => Rc::ptr_eq(&left, &right),
            (None, None) => name.name == other.name,
            _ => false,
        }
    }
}
