//! Checks the braces around a redex.

use std::ops::Range;

use super::compare::Names;
use super::reading::Reading;
use super::{Checker, Stop};
use crate::engine::{Halt, Successor};
use crate::model::RuleScope;
use crate::term::Term;

/// How far above what changes a mark is sought.
const MOST_LEVELS: usize = 100;

impl Checker<'_> {
    pub(super) fn check_mark(&mut self, term: Term, reading: &Reading) -> Result<Option<Vec<Term>>, Stop> {
        let marked = self.marked_steps(term, reading)?;
        if marked.as_ref().is_some_and(Vec::is_empty) {
            let redex = self
                .machine
                .successors(self.calculus.reduction, term)?
                .first()
                .and_then(|step| self.machine.store.at(term, &step.path));
            // The place at which a term is stuck may be marked too.
            let Some(redex) = redex else {
                return if self.calculus.is_value(self.machine, term)? {
                    Err(self.slip(&reading.marks[0], "this is a value, which has no redex"))
                } else {
                    Ok(None)
                };
            };
            let redex = self.calculus.brief(self.machine, redex)?;
            return Err(self.slip(&reading.marks[0], format!("this is not the redex, which is {redex}")));
        }
        Ok(marked)
    }

    /// The results of the steps whose redex is marked; `None` if nothing is.
    pub(super) fn marked_steps(&mut self, term: Term, reading: &Reading) -> Result<Option<Vec<Term>>, Halt> {
        if reading.marks.is_empty() {
            return Ok(None);
        }
        let marked: Vec<Vec<u32>> = reading.marks.iter().flat_map(|mark| self.marked_paths(reading, mark)).collect();
        let (shown, mut results) = (self.calculus.show(self.machine, term)?, Vec::new());
        for step in self.machine.successors(self.calculus.reduction, term)? {
            let paths = self.redex_paths(term, shown, &step)?;
            if paths.iter().any(|path| marked.contains(path)) || self.marks_redex(term, &step, reading, &marked)? {
                results.push(step.term);
            }
        }
        Ok(Some(results))
    }

    /// The paths to the written terms that the braces enclose. One piece of text may stand for a term and its one part.
    fn marked_paths(&self, reading: &Reading, mark: &Range<usize>) -> Vec<Vec<u32>> {
        let path = reading.parsed.path_towards(self.span(mark.clone()));
        let spans = reading.parsed.spans_along(&path);
        let is_marked = |&length: &usize| self.sheet.is_same_place(mark, &spans[length].range());
        (0..=path.len()).filter(is_marked).take(MOST_LEVELS).map(|length| path[..length].to_vec()).collect()
    }

    /// What is written may differ from what is shown, so that their paths do. Then a new variable is put in both places.
    fn marks_redex(
        &mut self,
        term: Term,
        step: &Successor,
        reading: &Reading,
        marked: &[Vec<u32>],
    ) -> Result<bool, Halt> {
        let marker = self.machine.store.symbol("the marked redex");
        let Some(actual) = self.machine.store.replace_at(term, &step.path, marker) else { return Ok(false) };
        for path in marked.iter().filter(|path| !(path.is_empty() && self.calculus.model().program.forms)) {
            if let Some(written) = self.machine.store.replace_at(reading.parsed.term, path, marker)
                && self
                    .comparer
                    .compare(self.machine, actual, &Names::new(), written)
                    .is_ok_and(|names| names.is_some())
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The places in `shown` that count as the step's redex. A rule for the whole term names none, so then each place
    /// around all that changes does.
    fn redex_paths(&mut self, term: Term, shown: Term, step: &Successor) -> Result<Vec<Vec<u32>>, Halt> {
        let rule = self.calculus.model().reductions[self.calculus.reduction.index()].rules.get(step.rule);
        if !step.path.is_empty() || rule.is_some_and(|rule| rule.scope == RuleScope::InContext) {
            return Ok(self.calculus.shown_path(self.machine, term, shown, &step.path)?.into_iter().collect());
        }
        let (mut before, mut after, mut path) = (shown, self.calculus.show(self.machine, step.term)?, Vec::new());
        let store = &self.machine.store;
        while let Some((olds, news)) =
            store.as_list(before).zip(store.as_list(after)).filter(|(a, b)| a.len() == b.len())
        {
            let [index] = (0..olds.len()).filter(|&index| olds[index] != news[index]).collect::<Vec<_>>()[..] else {
                break;
            };
            path.push(index as u32);
            (before, after) = (olds[index], news[index]);
        }
        Ok((path.len().saturating_sub(MOST_LEVELS)..=path.len()).map(|length| path[..length].to_vec()).collect())
    }
}
