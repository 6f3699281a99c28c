//! Faults in words.

use super::fault::FaultKind;
use super::{Attempt, Explainer, Goal, Miss};
use crate::calculus::brief;
use crate::engine::Halt;
use crate::model::{BuiltinSort, Callee, Clause, JudgmentId, Mode, Pattern, PatternKind, ReductionId};
use crate::source::{Sources, Span};
use crate::term::Term;

const MOST_OUTPUTS: usize = 3;
const LONGEST_DEFINITION: usize = 50;
/// How many parts of a term are searched for a redex that the context does not reach.
const MOST_SUBTERMS: usize = 200;

impl Miss {
    /// A line for the miss, one for its deepest cause, and one for its hint.
    pub fn in_brief(&self, sources: &Sources) -> Vec<String> {
        let line = |miss: &Miss| format!("{} ({})", miss.message, sources.place(miss.span));
        let cause = self.causes.last().map(|cause| format!("because {}", line(cause)));
        [line(self)].into_iter().chain(cause).chain(self.hint.clone()).collect()
    }

    fn plain(rule: String, message: String, span: Span) -> Miss {
        Miss { rule, message, span, bindings: Vec::new(), hint: None, causes: Vec::new() }
    }
}

impl<'m> Explainer<'_, 'm> {
    /// As the rules see it, without `show`.
    pub fn text(&self, term: Term) -> String {
        brief(&self.machine.store, self.syntax, term, false)
    }

    fn call_text(&self, name: &str, arguments: impl IntoIterator<Item = String>) -> String {
        format!("{name}({})", arguments.into_iter().collect::<Vec<_>>().join(", "))
    }

    fn callee_text(&self, callee: Callee, arguments: &[Term]) -> String {
        self.call_text(self.model.callee_name(callee), arguments.iter().map(|&term| self.text(term)))
    }

    /// With `_` for the outputs, unless they are given.
    pub fn judgment_text(&self, id: JudgmentId, inputs: &[Term], outputs: &[Term]) -> String {
        let judgment = &self.model.judgments[id.index()];
        let outputs = outputs.iter().map(|&term| self.text(term)).chain(std::iter::repeat("_".to_owned()));
        self.call_text(&judgment.name, judgment.in_order(inputs.iter().map(|&term| self.text(term)), outputs))
    }

    pub fn goal_text(&self, goal: &Goal) -> String {
        match goal {
            Goal::Call(id, arguments) => self.callee_text(Callee::Function(*id), arguments),
            Goal::Judgment(id, inputs) => self.judgment_text(*id, inputs, &[]),
        }
    }

    /// `an integer`, or ``a `v` (n | (λ x e))``.
    fn sort_text(&self, sort: &Pattern) -> String {
        let written = |pattern: &Pattern| self.model.sources.line_of_text(pattern.span);
        match &sort.kind {
            PatternKind::Builtin(BuiltinSort::Integer) => "an integer".to_owned(),
            PatternKind::Builtin(sort @ (BuiltinSort::Natural | BuiltinSort::Real)) => {
                format!("a {} number", sort.name())
            }
            PatternKind::Builtin(sort) => format!("a {}", sort.name()),
            PatternKind::Nonterminal(id) => {
                let nonterminal = &self.model.nonterminals[id.index()];
                if let [only @ Pattern { kind: PatternKind::Builtin(_), .. }] = nonterminal.productions.as_slice() {
                    return self.sort_text(only);
                }
                let definition = nonterminal.productions.iter().map(written).collect::<Vec<_>>().join(" | ");
                match definition.chars().count() <= LONGEST_DEFINITION {
                    true => format!("in {} ::= {definition}", nonterminal.names[0]),
                    false => format!("of the sort `{}`", nonterminal.names[0]),
                }
            }
            _ => format!("of the form {}", written(sort)),
        }
    }

    pub(super) fn describe(&self, attempt: &Attempt<'m>) -> Miss {
        let Attempt { rule, clause, way } = attempt;
        let Some(fault) = &way.fault else { return Miss::plain(rule.clone(), format!("{rule} fits"), clause.span) };
        let mut miss =
            Miss::plain(rule.clone(), format!("{rule} {}", self.need(clause, fault.span, &fault.kind)), fault.span);
        for (variable, bound) in clause.variables.iter().zip(&way.bound) {
            let is_context = self.model.is_context(&variable.sort);
            if let Some(bound) = bound.filter(|_| !is_context && !variable.name.starts_with(['.', '…'])) {
                let name = (0..bound.rank).fold(variable.name.clone(), |name, _| format!("({name} ...)"));
                miss.bindings.push((name, self.text(bound.term)));
            }
        }
        miss
    }

    fn need(&self, clause: &Clause, span: Span, fault: &FaultKind) -> String {
        let written = self.model.sources.line_of_text(span);
        match fault {
            FaultKind::Unlike(Pattern { kind: PatternKind::Bind(_, sort), .. }, term) => {
                format!("needs {written} to be {}, but it is {}", self.sort_text(sort), self.text(*term))
            }
            FaultKind::Unlike(_, term) => format!("needs {written}, but finds {}", self.text(*term)),
            FaultKind::Again { variable, first, second } => {
                let (name, first, second) =
                    (&clause.variables[variable.index()].name, self.text(*first), self.text(*second));
                match name.starts_with(['.', '…']) {
                    true => format!("needs each {name} to repeat {first} times, but {written} repeats {second} times"),
                    false => format!("needs {name} to be {first} here too, but it is {second}"),
                }
            }
            FaultKind::Lengths => format!("needs the sequences in {written} to be equally long"),
            FaultKind::NoSplit(term) => format!("needs a context {written}, but finds none in {}", self.text(*term)),
            FaultKind::Unmet(goal @ Goal::Call(..)) => format!("needs {}, which is undefined", self.goal_text(goal)),
            FaultKind::Unmet(goal) => format!("needs {}, which has no derivation", self.goal_text(goal)),
            FaultKind::Builtin(builtin, arguments) => {
                format!("needs {}, which is undefined", self.callee_text(Callee::Builtin(*builtin), arguments))
            }
            FaultKind::Undefined => format!("needs {written}, which is undefined"),
            FaultKind::OtherOutputs { judgment, inputs, outputs } => {
                format!("needs {written}, but {}", self.derivable(*judgment, inputs, outputs))
            }
            FaultKind::Gives { callee, arguments, result } => {
                format!(
                    "needs {written} to give #t, but {} gives {}",
                    self.callee_text(*callee, arguments),
                    self.text(*result)
                )
            }
            FaultKind::Holds(Some(term)) => format!("needs {written}, but the term {} matches", self.text(*term)),
            FaultKind::Holds(None) => format!("needs {written}, but what it denies holds"),
        }
    }

    /// `only … can be derived`.
    pub fn derivable(&self, judgment: JudgmentId, inputs: &[Term], outputs: &[Vec<Term>]) -> String {
        let mut all: Vec<String> =
            outputs.iter().take(MOST_OUTPUTS).map(|row| self.judgment_text(judgment, inputs, row)).collect();
        all.extend((outputs.len() > MOST_OUTPUTS).then(|| format!("{} more", outputs.len() - MOST_OUTPUTS)));
        format!("only {} can be derived", all.join(" and "))
    }

    pub(super) fn nothing_near(&self, goal: &Goal) -> Miss {
        let (kind, name, span) = match goal {
            Goal::Call(id, _) => {
                ("clause", &self.model.functions[id.index()].name, self.model.functions[id.index()].span)
            }
            Goal::Judgment(id, _) => {
                ("rule", &self.model.judgments[id.index()].name, self.model.judgments[id.index()].span)
            }
        };
        Miss::plain(format!("`{name}`"), format!("`{name}` has no {kind} for {}", self.goal_text(goal)), span)
    }

    pub(super) fn outside_signature(&self, goal: &Goal) -> Option<Miss> {
        let rules = self.machine.rules();
        let (name, definition, patterns, terms): (_, _, Vec<&Pattern>, _) = match goal {
            Goal::Call(id, arguments) => {
                let function = &self.model.functions[id.index()];
                (&function.name, &rules.functions[id.index()], function.parameters.iter().collect(), arguments)
            }
            Goal::Judgment(id, inputs) => {
                let judgment = &self.model.judgments[id.index()];
                (&judgment.name, &rules.judgments[id.index()], judgment.sorts(Mode::In).collect(), inputs)
            }
        };
        let index =
            terms.iter().zip(&definition.inputs).position(|(&term, &sort)| !self.machine.store.is(term, sort))?;
        let (sort, term) = (self.sort_text(patterns[index]), self.text(terms[index]));
        let message = format!("`{name}` needs input {} to be {sort}, but it is {term}", index + 1);
        Some(Miss::plain(format!("`{name}`"), message, patterns[index].span))
    }

    /// A hint, if there is a redex in `part`. The term is stuck, so the context must lack a way to it.
    pub(super) fn out_of_reach(&mut self, id: ReductionId, part: Term) -> Result<Option<String>, Halt> {
        let (reduction, settled) = (&self.model.reductions[id.index()], self.machine.rules().reduction(id).settled);
        let (mut parts, mut next) = (vec![part], 0);
        while let Some(&part) = parts.get(next).filter(|_| next < MOST_SUBTERMS) {
            next += 1;
            if self.machine.store.is(part, settled) {
                continue;
            }
            if let Some(&(rule, _)) = self.machine.contractions(id, part)?.first() {
                let (redex, rule) = (self.text(part), &reduction.rules[rule].name);
                return Ok(Some(match reduction.context.kind {
                    PatternKind::Hole => {
                        format!("[{rule}] fits {redex}, but the reduction names no context after `in`")
                    }
                    _ => {
                        let context = self.model.sources.line_of_text(reduction.context.span);
                        format!("[{rule}] fits {redex}, but no production of the context {context} leads there")
                    }
                }));
            }
            parts.extend(self.machine.store.as_list(part).unwrap_or_default().iter().take(MOST_SUBTERMS));
        }
        Ok(None)
    }
}
