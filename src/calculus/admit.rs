//! Turns a program into the first term of a reduction, or refuses it.

use super::Calculus;
use super::misfit::misfit;
use super::show::{brief, fill_in};
use crate::compile::ClauseId;
use crate::engine::{Halt, Machine};
use crate::notation::{Parsed, Syntax};
use crate::source::{Diagnostic, Sources, Span};
use crate::term::{Store, Term};

#[derive(Clone, Debug)]
pub enum ReadError {
    /// The program is at fault.
    Rejected(Diagnostic),
    Halted(Halt),
}

impl From<Halt> for ReadError {
    fn from(halt: Halt) -> ReadError {
        ReadError::Halted(halt)
    }
}

/// Gives the place in the text of the subterm at a path.
pub(super) type Locate<'a> = &'a dyn Fn(&[u32]) -> Option<Span>;

/// Reads the program whose text is at `span`, without checking it.
pub fn parse(machine: &mut Machine, syntax: &Syntax, sources: &Sources, span: Span) -> Result<Parsed, ReadError> {
    let text = machine.rules().model.program.without_header(sources.text(span));
    syntax.read(&mut machine.store, &text, span).map_err(ReadError::Rejected)
}

/// Checks a program as it is written against the `program` block.
fn check_written(machine: &mut Machine, syntax: &Syntax, written: Term, locate: Locate) -> Result<(), ReadError> {
    let rules = machine.rules().clone();
    let rejections = || rules.model.program.rejections.iter().zip(&rules.rejections);
    let subterms = rejections().any(|(each, _)| each.anywhere).then(|| machine.store.subterms(written));
    for (rejection, &clause) in rejections() {
        let subterms = subterms.as_ref().filter(|_| rejection.anywhere);
        let inside = subterms.into_iter().flat_map(|subterms| subterms.terms().skip(1));
        for (position, term) in std::iter::once(written).chain(inside).enumerate() {
            let Some(outputs) = machine.first(clause, &[term])? else { continue };
            let mut path = subterms.map(|subterms| subterms.path(position)).unwrap_or_default();
            path.extend(
                rejection.culprit.and_then(|at| culprit(&machine.store, outputs[at], term)).unwrap_or_default(),
            );
            let message = fill_in(&rejection.complaint.message, &machine.store, syntax, &outputs);
            return Err(ReadError::Rejected(Diagnostic { span: locate(&path), ..Diagnostic::new(message) }));
        }
    }
    check_program(machine, syntax, written, locate)
}

/// Checks only the pattern of the `program` block.
pub fn check_program(machine: &mut Machine, syntax: &Syntax, written: Term, locate: Locate) -> Result<(), ReadError> {
    machine
        .rules()
        .program_shape
        .map_or(Ok(()), |shape| check_shape(machine, syntax, shape, (written, written), locate))
}

/// The path to a variable's first free occurrence, or else to the last of the part's shallowest ones: of a name that
/// is bound twice, the second is at fault.
fn culprit(store: &Store, part: Term, term: Term) -> Option<Vec<u32>> {
    if store.is_free(part, term) { store.find_free(part, term) } else { store.find_last(part, term) }
}

/// `term` is `written`, or what `read` has made of it.
pub(super) fn check_shape(
    machine: &mut Machine,
    syntax: &Syntax,
    shape: ClauseId,
    (term, written): (Term, Term),
    locate: Locate,
) -> Result<(), ReadError> {
    if machine.fits(shape, term)? {
        return Ok(());
    }
    let (rules, store) = (machine.rules(), &machine.store);
    let found = misfit(&rules.model, store, term, rules.clauses[shape.index()].inputs[0]);
    let path = if term == written { found.path } else { store.find(found.term, written).unwrap_or_default() };
    let message = match brief(store, syntax, found.term, found.term == written).as_str() {
        "" => format!("the program is empty: expected {}", found.expected),
        text => format!("bad syntax: expected {}, but found `{text}`", found.expected),
    };
    Err(ReadError::Rejected(Diagnostic { span: locate(&path), help: found.help, ..Diagnostic::new(message) }))
}

impl Calculus {
    /// The first term for the program whose text is at `span`, and the program as it is written.
    pub fn read(&self, machine: &mut Machine, sources: &Sources, span: Span) -> Result<(Term, Parsed), ReadError> {
        let parsed = parse(machine, &self.syntax, sources, span)?;
        machine.store.index_binders();
        let term = self.admit(machine, parsed.term, &|path| Some(parsed.span_at(path)))?;
        Ok((term, parsed))
    }

    /// The settled first term for a program as it is written.
    pub fn admit(&self, machine: &mut Machine, written: Term, locate: Locate) -> Result<Term, ReadError> {
        check_written(machine, &self.syntax, written, locate)?;
        let term = machine.rewrite(&self.compiled().read, written)?.unwrap_or(written);
        check_shape(machine, &self.syntax, self.compiled().from, (term, written), locate)?;
        Ok(machine.settle(self.reduction, term)?)
    }
}
