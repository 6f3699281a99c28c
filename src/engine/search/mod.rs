//! Finds the places in a term where a context allows a hole and something is to be found.

mod branches;
mod frames;
mod planner;
mod scan;
mod zipper;

pub use branches::Branches;
pub(super) use branches::PartialStep;
pub(super) use planner::{Descent, Planner};
pub(super) use zipper::{Stop, Zipper};

use super::machine::Machine;
use crate::compile::contexts::Search;
use crate::term::Term;

impl Machine {
    /// Lends a zipper that stands at the root of `term`.
    #[inline]
    pub(super) fn with_zipper<T>(
        &mut self,
        search: Search,
        term: Term,
        work: impl FnOnce(&mut Machine, &mut Zipper) -> T,
    ) -> T {
        let mut zipper = self.spare_zippers.pop().unwrap_or_default();
        zipper.start(self.planner.start(search), term);
        let result = work(self, &mut zipper);
        self.spare_zippers.push(zipper);
        result
    }

    /// The path to the innermost of the leftmost places that `search` finds and `is_wanted` accepts, which is also
    /// told whether the place is the head of a list. It does not look inside the others.
    pub fn innermost_place(
        &mut self,
        search: Search,
        term: Term,
        is_wanted: impl Fn(&Machine, Term, bool) -> bool,
    ) -> Vec<u32> {
        self.with_zipper(search, term, |machine, zipper| {
            let mut path = Vec::new();
            while zipper.advance(&mut machine.store, &mut machine.planner) && zipper.lowest_depth() >= path.len() {
                let focus = zipper.focus(&mut machine.store);
                if is_wanted(machine, focus, zipper.frames.last().is_some_and(|frame| frame.index == 0)) {
                    zipper.extend_path(&mut path);
                } else {
                    zipper.skip_inside();
                }
            }
            path
        })
    }
}
