//! Tests a property on generated terms.

use std::sync::Arc;

use super::campaign::{Campaign, Findings, Ruling, Tally, Trial};
use super::paths::Paths;
use super::questions::{DEFAULT_STEPS, successors};
use super::runner::Runner;
use super::suite::{Options, Suite};
use super::verdict::{Detail, Failure, Note, PropertyFacts, Verdict};
use crate::compile::Compiled;
use crate::dsl::quoted;
use crate::engine::Halt;
use crate::generate::{Mix, size};
use crate::model::{Requirement, TemplateKind};
use crate::term::{Store, Term};

const DEFAULT_ATTEMPTS: usize = 1000;
pub const DEFAULT_SIZE: usize = 30;
/// A counterexample is shown with no more steps than this.
const STEPS_SHOWN: usize = 6;

pub struct PropertyTrial {
    runner: Runner,
    rules: Arc<Compiled>,
    index: usize,
}

/// What a term does to a property.
enum Standing<'r> {
    Outside,
    Holds,
    /// With the values of the premise's metavariables.
    Breaks(&'r Requirement, Vec<Term>),
}

impl PropertyTrial {
    pub fn new(mut runner: Runner, index: usize) -> PropertyTrial {
        let rules = runner.rules().clone();
        let property = &rules.model.properties[index];
        runner.use_reduction(property.reduction, property.steps.unwrap_or(DEFAULT_STEPS));
        PropertyTrial { runner, rules, index }
    }

    fn standing(&mut self, term: Term) -> Result<Standing<'_>, Halt> {
        let (property, machine) = (&self.rules.model.properties[self.index], &mut self.runner.machine);
        let ways = machine.all(self.rules.free_clauses[property.premise], &[term])?;
        for values in &ways {
            for requirement in &property.requirements {
                let mut tries = requirement
                    .alternatives
                    .iter()
                    .map(|&each| machine.fits_all(self.rules.free_clauses[each], values));
                if !tries.find(|fits| *fits != Ok(false)).unwrap_or(Ok(false))? {
                    return Ok(Standing::Breaks(requirement, values.clone()));
                }
            }
        }
        Ok(if ways.is_empty() { Standing::Outside } else { Standing::Holds })
    }

    /// How the term breaks the property, if it does.
    pub fn explain(&mut self, term: Term) -> Result<Option<Failure>, Halt> {
        let Standing::Breaks(requirement, values) = self.standing(term)? else { return Ok(None) };
        let (span, model) = (requirement.span, &self.rules.model);
        let required = model.sources.line_of_text(span);
        let mut details = vec![Detail::line("requires", required)];
        let premise = &model.clauses[model.properties[self.index].premise];
        for (output, value) in premise.outputs.iter().zip(values).filter(|&(_, value)| value != term) {
            let mut name = String::new();
            output.visit(&mut |part| match part.kind {
                TemplateKind::Variable(id) => name.insert_str(0, &premise.variables[id.index()].name),
                _ => name += " ...",
            });
            details.push(Detail::line(name, self.runner.spelt(value)));
        }
        details.extend(self.steps_from(term));
        Ok(Some(Failure::new("the property does not hold").with(details)))
    }

    /// How the term starts to reduce, if it is one that the reduction works on.
    fn steps_from(&mut self, term: Term) -> Option<Detail> {
        let (reduction, machine) = (self.runner.reduction().ok()?, &mut self.runner.machine);
        machine.fits(self.rules.reduction(reduction).from, term).ok().filter(|&fits| fits)?;
        let start = machine.settle(reduction, term).ok()?;
        let paths = Paths::bounded(machine, reduction, start, STEPS_SHOWN).ok()?;
        let path = paths.graph.path_to(paths.graph.states().next_back()?);
        (!path.is_empty()).then(|| Detail::Trace("trace".to_owned(), self.runner.trace(&paths, &path)))
    }
}

impl Trial for PropertyTrial {
    fn store(&mut self) -> &mut Store {
        &mut self.runner.machine.store
    }

    fn rule_on(&mut self, term: Term) -> Result<Ruling, Halt> {
        Ok(match self.standing(term)? {
            Standing::Outside => Ruling::Discarded,
            Standing::Holds => Ruling::Holds,
            Standing::Breaks(..) => Ruling::Fails,
        })
    }

    fn relatives(&mut self, term: Term) -> Vec<Term> {
        self.runner.reduction().and_then(|id| successors(&mut self.runner.machine, id, term)).unwrap_or_default()
    }
}

pub fn check(suite: &Suite, index: usize, options: &Options) -> Verdict {
    let model = &suite.rules.model;
    let property = &model.properties[index];
    let reduction = property.reduction.map_or(model.reductions.last(), |id| model.reductions.get(id.index()));
    let mix = Mix::new(model, &model.clauses[property.premise], reduction, property.size.unwrap_or(DEFAULT_SIZE));
    let campaign = Campaign {
        mix: &mix,
        new_trial: &|| PropertyTrial::new(Runner::for_generated_terms(suite, &options.limits), index),
        seed: options.seed,
        attempts: options.attempts.or(property.attempts).unwrap_or(DEFAULT_ATTEMPTS),
        shard: options.shard,
        shrinks: !options.is_hasty,
    };
    let Findings { tally, counterexample, halt } = campaign.run();
    let summary = format!("{}; seed {}", counts(&tally), options.seed);
    let counts = Detail::line("attempts", &summary);
    let mut facts = PropertyFacts { tally, counterexample: None };
    let failure = match (counterexample, halt) {
        (Some((mut trial, term)), _) => {
            let mut failure = trial
                .explain(term)
                .unwrap_or_else(|halt| Some(halt.into()))
                .unwrap_or_else(|| Failure::new("the property does not hold"));
            let (nodes, name) = (size(trial.store(), term), quoted(&property.name, '"'));
            let text = trial.runner.spelt(term);
            facts.counterexample = Some((text.clone(), nodes));
            let test = format!("test {name} {{\n  {text} satisfies {name}\n}}");
            failure
                .details
                .splice(..0, [Detail::line("counterexample", text), Detail::line("nodes", nodes.to_string())]);
            failure.with([counts, Detail::Paste(test)])
        }
        (None, Some(halt)) => Failure::from(halt).with([counts]),
        _ if tally.attempts() == 0 => return Verdict::Skipped("all its attempts are in other shards"),
        _ if tally.tested == 0 => {
            Failure::new("the property was never tested: every term was discarded").with([counts])
        }
        _ => return Verdict::Passed(Some(Note { summary, details: Vec::new(), facts: Some(facts) })),
    };
    Verdict::Failed(Failure { facts: Some(Box::new(facts)), ..failure })
}

fn counts(tally: &Tally) -> String {
    let mut text = format!("{} tested", tally.tested);
    if tally.tested > 0 {
        text += &format!(" ({} nodes on average)", tally.mean_size());
    }
    text += &format!(", {} discarded", tally.discarded + tally.undecided);
    if tally.undecided > 0 {
        text += &format!(" ({} at a limit)", tally.undecided);
    }
    text
}
