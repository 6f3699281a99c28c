//! Terms, in a hash-consed store.
//!
//! A [`Term`] is a 32-bit id, and equal terms have equal ids. Each node records, once, when it is made: its class
//! (the set of sorts that it belongs to) and a summary of its free variables.

mod alpha;
mod atom;
mod binding;
mod classify;
mod collect;
mod flat;
mod free;
mod map;
mod node;
mod notes;
pub mod number;
mod order;
mod path;
mod pool;
mod port;
mod rename;
mod sorts;
mod store;
mod substitute;
mod table;

pub use atom::Atom;
pub use binding::{BindingShape, Repetition, Shape};
pub use classify::{Class, TupleCache, TupleKey};
pub use collect::Mark;
pub use node::{MAX_BYTES, MAX_LENGTH, Term};
pub use notes::Notes;
pub use pool::{Pool, PoolFull, PoolSize, PoolWriter, Pooled};
pub use port::{Port, transfer};
pub use rename::Namer;
pub use sorts::{Sort, SortId, SortItem, Sorts};
pub use store::{Store, View};
