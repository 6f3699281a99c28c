//! Terms on their own, which may have free variables. `read` and `show` know only programs, so such a term passes
//! through them in the place of a program's one expression.

use super::admit::{Locate, check_program, check_shape};
use super::{Calculus, ReadError};
use crate::engine::{Halt, Machine};
use crate::notation::PrintOptions;
use crate::term::{SortId, Term};

/// Above the stamp of any name that a person writes.
const MARKER_STAMP: u32 = 1 << 30;

/// What `read` makes of a program that is one variable, and where that variable then is.
struct Frame {
    whole: Term,
    marker: Term,
    path: Vec<u32>,
}

impl Calculus {
    fn as_program(&self, machine: &mut Machine, term: Term) -> Term {
        if self.model().program.forms { machine.store.list(&[term]) } else { term }
    }

    fn read_alone(&self, machine: &mut Machine, term: Term) -> Result<Term, Halt> {
        let program = self.as_program(machine, term);
        Ok(machine.rewrite(&self.compiled().read, program)?.unwrap_or(program))
    }

    fn frame(&self, machine: &mut Machine, is_settled: bool) -> Result<Option<Frame>, Halt> {
        let marker = machine.store.fresh_symbol(Term::FALSE, MARKER_STAMP);
        let whole = self.read_alone(machine, marker)?;
        let whole = if is_settled { machine.settle(self.reduction, whole)? } else { whole };
        Ok(machine.store.find(marker, whole).map(|path| Frame { whole, marker, path }))
    }

    /// The term as the rules see it. It must belong to the grammar, but no `reject` applies.
    pub fn admit_open(&self, machine: &mut Machine, written: Term, locate: Locate) -> Result<Term, ReadError> {
        let whole = self.read_alone(machine, written)?;
        if machine.fits(self.compiled().from, whole)? {
            let frame = self.frame(machine, false)?;
            let frame =
                frame.filter(|frame| machine.store.replace_at(whole, &frame.path, frame.marker) == Some(frame.whole));
            return Ok(frame.and_then(|frame| machine.store.at(whole, &frame.path)).unwrap_or(whole));
        }
        if !(0..self.model().nonterminals.len() as u32).any(|sort| machine.store.is(written, SortId(sort))) {
            let program = self.as_program(machine, written);
            let locate = |path: &[u32]| locate(path.get(usize::from(program != written)..).unwrap_or_default());
            check_program(machine, &self.syntax, program, &locate)?;
            check_shape(machine, &self.syntax, self.compiled().from, (whole, program), &locate)?;
        }
        Ok(written)
    }

    pub fn open_text(&self, machine: &mut Machine, term: Term, options: &PrintOptions) -> Result<String, Halt> {
        let framed =
            self.frame(machine, true)?.and_then(|frame| machine.store.replace_at(frame.whole, &frame.path, term));
        for whole in framed.into_iter().chain([term]) {
            if machine.fits(self.compiled().from, whole)? {
                return self.text(machine, whole, options);
            }
        }
        Ok(self.syntax.text(&machine.store, term, options))
    }
}
