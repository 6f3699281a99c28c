//! Checks an assertion. Those about terms as they are written are here; those about reduction are in `behaviour`.

use super::behaviour::Behaviour;
use super::equations;
use super::property::PropertyTrial;
use super::runner::Runner;
use super::verdict::{Detail, Failure};
use crate::calculus::agrees;
use crate::model::{Assertion, AssertionKind, FunctionId, JudgmentId, Template};
use crate::term::Term;
use crate::why::Goal;

/// What was found to be the case, in words that suit whichever way it was meant to be.
pub struct Finding {
    pub holds: bool,
    pub account: Failure,
}

impl Finding {
    pub fn new(holds: bool, if_it_holds: impl Into<String>, if_not: impl Into<String>) -> Finding {
        Finding { holds, account: Failure::new(if holds { if_it_holds.into() } else { if_not.into() }) }
    }

    pub fn with(self, details: impl IntoIterator<Item = Detail>) -> Finding {
        Finding { account: self.account.with(details), ..self }
    }
}

pub fn check(runner: &mut Runner, assertion: &Assertion, max_states: usize) -> Result<(), Failure> {
    let subject = &assertion.subject;
    let finding = match &assertion.kind {
        AssertionKind::Gives(function, result) => {
            let arguments = runner.term(subject)?;
            gives(runner, *function, arguments, result.as_ref())?
        }
        AssertionKind::Derives(judgment, outputs) => {
            let inputs = runner.term(subject)?;
            derives(runner, *judgment, inputs, outputs, assertion.negated)?
        }
        AssertionKind::Matches(clause) => {
            let (term, clause) = (runner.term(subject)?, runner.rules().free_clauses[*clause]);
            Finding::new(runner.machine.fits(clause, term)?, "the term matches", "the term does not match")
        }
        AssertionKind::Satisfies(index) => {
            let mut runner = Runner::new(&runner.suite, &runner.machine.limits);
            let term = runner.term(subject)?;
            let breach = PropertyTrial::new(runner, *index).explain(term)?;
            Finding { holds: breach.is_none(), account: breach.unwrap_or_else(|| Failure::new("the property holds")) }
        }
        AssertionKind::Equals(other) => equations::prove(runner, [subject, other], max_states)?,
        AssertionKind::Rejected(message) => rejected(runner, assertion, message.as_deref())?,
        kind => {
            let start = runner.first_term(subject)?;
            Behaviour::new(runner, start, assertion.negated, max_states)?.check(kind)?
        }
    };
    if finding.holds == assertion.negated { Err(finding.account) } else { Ok(()) }
}

fn rejected(runner: &mut Runner, assertion: &Assertion, expected: Option<&str>) -> Result<Finding, Failure> {
    let refusal = match runner.program(&assertion.subject) {
        Ok(program) => runner.start(program)?.err(),
        Err(unreadable) => Some(unreadable.message),
    };
    Ok(match (refusal, expected) {
        (None, _) => Finding::new(false, "", "the program is accepted"),
        (Some(actual), Some(expected)) if actual != expected => {
            Finding::new(false, "", "the program is rejected with another message")
                .with([Detail::unexpected(expected, actual)])
        }
        (Some(actual), _) => Finding::new(true, "the program is rejected", "").with([Detail::line("message", actual)]),
    })
}

fn gives(runner: &mut Runner, id: FunctionId, arguments: Term, result: Option<&Template>) -> Result<Finding, Failure> {
    let arguments = runner.machine.store.items(arguments).to_vec();
    let actual = runner.machine.call(id, &arguments)?;
    let expected = result.map(|result| runner.datum(result));
    let holds = match (expected, actual) {
        (Some(expected), Some(actual)) => agrees(&mut runner.machine.store, expected, actual),
        _ => expected == actual,
    };
    let miss = if !holds && actual.is_none() { runner.goal_miss(&Goal::Call(id, arguments)) } else { Vec::new() };
    let [expected, actual] =
        [expected, actual].map(|each| each.map_or("undefined".to_owned(), |term| runner.spelt(term)));
    let finding = Finding::new(holds, "the function gives just that", "the function gives something else");
    Ok(finding.with((!holds).then(|| Detail::unexpected(expected, actual))).with(miss))
}

fn derives(
    runner: &mut Runner,
    id: JudgmentId,
    inputs: Term,
    outputs: &Template,
    negated: bool,
) -> Result<Finding, Failure> {
    let (inputs, outputs) = (runner.machine.store.items(inputs).to_vec(), runner.datum(outputs));
    let (wanted, answers) = (runner.machine.store.items(outputs).to_vec(), runner.machine.judge(id, &inputs)?);
    let store = &mut runner.machine.store;
    let holds = answers.iter().any(|answer| wanted.iter().zip(answer).all(|(&a, &b)| agrees(store, a, b)));
    let spelt = |row: &[Term]| row.iter().map(|&term| runner.spelt(term)).collect::<Vec<_>>().join(", ");
    let details = match &answers[..] {
        _ if wanted.is_empty() => Vec::new(),
        [only] if !holds => vec![Detail::unexpected(spelt(&wanted), spelt(only))],
        _ => answers.iter().map(|answer| Detail::line("derivable", spelt(answer))).collect(),
    };
    let miss = if answers.is_empty() && !negated { runner.goal_miss(&Goal::Judgment(id, inputs)) } else { Vec::new() };
    let otherwise = if answers.is_empty() { "there is no derivation" } else { "only other outputs can be derived" };
    Ok(Finding::new(holds, "the judgment holds", otherwise).with(details).with(miss))
}
