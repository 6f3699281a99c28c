//! `--find`, `--never` and `--expect`.

use clap::Args;

use crate::cli::session::Session;
use crate::compile::{ClauseId, Compiled};
use crate::dsl::{self, LoadError};
use crate::explore::{Analysis, Exploration, StateId, Verdict};
use crate::lint;
use crate::model::{GraphProperty, Model};
use crate::source::Diagnostic;

#[derive(Args)]
#[command(next_help_heading = "Checks")]
pub struct CheckArguments {
    /// Some state must match; conditions may follow `where`
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    find: Vec<String>,
    /// No state may match
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    never: Vec<String>,
    /// Any of deterministic, confluent, terminating and no-stuck, with commas between
    #[arg(long, value_name = "PROPERTIES", value_delimiter = ',', value_parser = |name: &str| GraphProperty::named(name.trim()))]
    expect: Vec<GraphProperty>,
}

#[derive(Clone, Copy)]
pub enum Claim<'a> {
    Find(&'a str),
    Never(&'a str),
    Expect(GraphProperty),
}

#[derive(Clone, Copy)]
pub struct Check<'a> {
    pub claim: Claim<'a>,
    /// `None` if a partial graph cannot tell.
    pub holds: Option<bool>,
    pub witness: Option<StateId>,
}

impl<'a> Claim<'a> {
    /// The option's name, and what follows it.
    pub fn words(self) -> (&'static str, &'a str) {
        match self {
            Claim::Find(pattern) => ("find", pattern),
            Claim::Never(pattern) => ("never", pattern),
            Claim::Expect(property) => ("expect", property.name()),
        }
    }
}

impl CheckArguments {
    fn patterns(&self) -> impl Iterator<Item = Claim<'_>> {
        self.find.iter().map(|text| Claim::Find(text)).chain(self.never.iter().map(|text| Claim::Never(text)))
    }

    /// The patterns become the model's last clauses.
    pub fn add_patterns(&self, model: &mut Model) -> Result<(), LoadError> {
        for (option, text) in self.patterns().map(Claim::words) {
            let clause = dsl::query(model, &format!("<--{option}>"), text)?;
            model.clauses.push(clause);
        }
        Ok(())
    }

    pub fn sought<'a>(&self, rules: &'a Compiled) -> &'a [ClauseId] {
        &rules.free_clauses[rules.free_clauses.len() - self.patterns().count()..]
    }

    /// A pattern with a symbol that neither the rule file nor the program has is most likely misspelt.
    pub fn strange_symbols(&self, session: &mut Session) -> Vec<Diagnostic> {
        let (model, store) = (session.calculus.model(), &mut session.machine.store);
        let patterns = &model.clauses[model.clauses.len() - self.patterns().count()..];
        let known = |text| model.all_clauses().any(|clause| lint::symbols(clause).iter().any(|each| each.0 == text));
        let mut warnings = Vec::new();
        for (text, span) in patterns.iter().flat_map(lint::symbols) {
            let (symbol, may_be_fresh) = (store.symbol(text), text.ends_with(|last: char| last.is_ascii_digit()));
            if !may_be_fresh
                && !model.literals.contains(text)
                && !known(text)
                && store.find(symbol, session.start).is_none()
            {
                let warning =
                    Diagnostic::at(span, format!("neither the rules nor the program have the symbol `{text}`"));
                warnings.push(warning.with_help("a pattern is an s-expression, whatever the notation"));
            }
        }
        warnings
    }

    /// Whether these witnesses decide the exit status.
    pub fn are_settled(&self, witnesses: &[Option<StateId>]) -> bool {
        let (found, forbidden) = witnesses.split_at(self.find.len());
        let only_finds = !found.is_empty() && forbidden.is_empty() && self.expect.is_empty();
        forbidden.iter().any(Option::is_some) || only_finds && found.iter().all(Option::is_some)
    }

    pub fn judge(&self, exploration: &Exploration, analysis: &Analysis) -> Vec<Check<'_>> {
        let patterns = self.patterns().zip(&exploration.witnesses).map(|(claim, &witness)| {
            let is_decided = witness.is_some() || exploration.graph.is_complete();
            Check { claim, holds: is_decided.then_some(witness.is_some() == matches!(claim, Claim::Find(_))), witness }
        });
        let properties = self.expect.iter().map(|&property| {
            let verdict = analysis.verdict(property);
            let witness = if let Verdict::Fails(counterexample) = verdict { Some(counterexample.state) } else { None };
            Check { claim: Claim::Expect(property), holds: verdict.as_bool(), witness }
        });
        patterns.chain(properties).collect()
    }
}
