//! Terms as the rule file wants them shown.

use super::Calculus;
use crate::engine::{Halt, Machine};
use crate::model::{Message, MessagePart};
use crate::notation::{PrintOptions, Syntax};
use crate::term::{Store, Term, View};

const NODES_IN_A_MESSAGE: usize = 40;

/// A term that is ready to be shown, on one line and shortened to fit in a message.
pub fn brief(store: &Store, syntax: &Syntax, shown: Term, program: bool) -> String {
    syntax.text(store, shown, &PrintOptions { budget: NODES_IN_A_MESSAGE, program, ..PrintOptions::default() })
}

pub(super) fn fill_in(message: &Message, store: &Store, syntax: &Syntax, shown: &[Term]) -> String {
    let part = |part: &MessagePart| match *part {
        MessagePart::Text(ref text) => text.clone(),
        MessagePart::Term(index) => brief(store, syntax, shown[index], false),
        MessagePart::Unquoted(index) => match store.view(shown[index]) {
            View::String(text) | View::Symbol(text) => text.to_owned(),
            _ => brief(store, syntax, shown[index], false),
        },
    };
    message.iter().map(part).collect()
}

impl Calculus {
    /// What is printed for a whole term, or for a part of one.
    pub fn show(&self, machine: &mut Machine, term: Term) -> Result<Term, Halt> {
        Ok(machine.with_cache(|machine| machine.rewrite(&self.compiled().show, term))?.unwrap_or(term))
    }

    /// A whole term as text. `options.program` is taken to be set.
    pub fn text(&self, machine: &mut Machine, term: Term, options: &PrintOptions) -> Result<String, Halt> {
        let shown = self.show(machine, term)?;
        Ok(self.syntax.text(&machine.store, shown, &PrintOptions { program: true, ..*options }))
    }

    /// A part of a term, on one line and shortened to fit in a message.
    pub fn brief(&self, machine: &mut Machine, part: Term) -> Result<String, Halt> {
        let shown = self.show(machine, part)?;
        Ok(brief(&machine.store, &self.syntax, shown, false))
    }

    /// The definitions that `show` leaves out of a whole term.
    pub fn finished(&self, machine: &mut Machine, term: Term) -> Result<Vec<Term>, Halt> {
        let list = machine.with_cache(|machine| machine.rewrite(&self.compiled().finished, term))?;
        Ok(list.and_then(|list| machine.store.as_list(list)).unwrap_or_default().to_vec())
    }

    /// The finished definitions that are not in the set `seen`, which they join.
    pub fn newly_finished(&self, machine: &mut Machine, term: Term, seen: &mut Term) -> Result<Vec<Term>, Halt> {
        let mut definitions = self.finished(machine, term)?;
        definitions.retain(|&definition| machine.store.get(*seen, definition).is_none());
        *seen = definitions.iter().fold(*seen, |set, &definition| machine.store.put(set, definition, Term::TRUE));
        Ok(definitions)
    }

    /// Where the subterm of `term` at `path` lies in `shown`, which is what `show` makes of `term`.
    pub fn shown_path(
        &self,
        machine: &mut Machine,
        term: Term,
        shown: Term,
        path: &[u32],
    ) -> Result<Option<Vec<u32>>, Halt> {
        if shown == term {
            return Ok(Some(path.to_vec()));
        }
        // A new variable in the subterm's place passes through `show` as any unfinished expression would.
        let marker = machine.store.fresh_symbol(Term::FALSE, machine.store.stamp(term).max(machine.store.stamp(shown)));
        let Some(marked) = machine.store.replace_at(term, path, marker) else { return Ok(None) };
        let marked = self.show(machine, marked).unwrap_or(marked);
        if let Some(found) = machine.store.path_to_newest(marked, marker)
            && machine.store.replace_at(shown, &found, marker) == Some(marked)
        {
            return Ok(Some(found));
        }
        let Some(part) = machine.store.at(term, path) else { return Ok(None) };
        let part = self.show(machine, part)?;
        Ok(machine.store.find(part, shown))
    }
}
