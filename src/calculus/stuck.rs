//! Says where a stuck term is stuck, in the rule file's words.

use super::Calculus;
use super::show::fill_in;
use crate::engine::{Halt, Machine};
use crate::term::{Term, View};

/// How far above the innermost unfinished subterm a `stuck` clause may fit, the whole term apart.
const LEVELS_TRIED: usize = 8;

#[derive(Clone, Debug)]
pub struct Stuck {
    pub path: Vec<u32>,
    pub subterm: Term,
    /// From the first `stuck` clause that fits.
    pub message: Option<String>,
}

impl Calculus {
    /// The innermost unfinished subterm where the context allows a redex, or the nearest around it that has a message.
    pub fn stuck(&self, machine: &mut Machine, term: Term) -> Result<Stuck, Halt> {
        let reduction = self.compiled();
        // A context such as `(E e ...)` also leads to the keyword of any other form, and one for statements to numbers.
        let is_unfinished = |machine: &Machine, place, is_head: bool| match machine.store.view(place) {
            View::Symbol(text) if is_head && self.model().literals.contains(text) => false,
            View::Number(_) | View::String(_) | View::Boolean(_) => false,
            _ => !machine.store.is(place, reduction.settled),
        };
        let mut path = machine.innermost_place(reduction.places, term, is_unfinished);
        let subterms = machine.store.along(term, &path).unwrap_or(vec![term]);
        let complaints = &self.model().reductions[self.reduction.index()].stuck;
        for depth in (1..subterms.len()).rev().take(LEVELS_TRIED).chain([0]) {
            for (complaint, &clause) in complaints.iter().zip(&reduction.stuck) {
                let Some(mut parts) = machine.first(clause, &[subterms[depth]])? else { continue };
                for part in &mut parts {
                    *part = self.show(machine, *part)?;
                }
                if depth > 0 {
                    path.truncate(depth);
                }
                let message = Some(fill_in(&complaint.message, &machine.store, &self.syntax, &parts));
                return Ok(Stuck { subterm: subterms[path.len()], path, message });
            }
        }
        Ok(Stuck { subterm: subterms[path.len()], path, message: None })
    }
}
