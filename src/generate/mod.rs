//! Makes terms: all the small ones in order, random ones, ones that fit a clause, and smaller ones that still fail.
//!
//! What is made follows the grammar, but may miss a clause's conditions: whoever needs those checks the term forwards.

mod backward;
mod enumerate;
mod form;
mod grammar;
mod leaves;
mod mix;
mod partial;
mod parts;
mod random;
mod rng;
mod shrink;

pub use backward::Backward;
pub use form::Plan;
pub use grammar::Grammar;
pub use leaves::spellings;
pub use mix::Mix;
pub use parts::{size, transplant};
pub use random::Random;
pub use rng::Rng;
pub use shrink::{Failure, Shrinker};
