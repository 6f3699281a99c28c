//! Frees a program. Counting references would not: its procedures refer to the variables that hold them, and its macros
//! to the scopes that bind them.

use std::cell::RefCell;

use crate::stack::with_room;

/// Code is dropped by plain recursion.
const STACK_BYTES: usize = 32 << 20;

/// For each place that may be on a cycle, what empties it.
#[derive(Default)]
pub struct Cycles(RefCell<Vec<Box<dyn FnOnce()>>>);

impl Cycles {
    pub fn add(&self, empty: impl FnOnce() + 'static) {
        self.0.borrow_mut().push(Box::new(empty));
    }

    /// The program cannot be used after this.
    pub fn cut(&self) {
        with_room(STACK_BYTES, || self.0.take().into_iter().for_each(|empty| empty()));
    }
}
