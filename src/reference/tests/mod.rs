//! Seeded tests of the fast code against the reference. `REFOCUS_SEEDS=50` makes them try fifty times as much.

mod graphs;
mod notations;
mod random_definitions;
mod random_rules;
mod stepping;
mod terms;

use std::ops::Range;
use std::sync::Arc;

use crate::compile::Compiled;
use crate::dsl::{self, Origin};
use crate::generate::Grammar;
use crate::model::Model;
use crate::term::Store;

fn seeds(count: u64) -> Range<u64> {
    0..count * std::env::var("REFOCUS_SEEDS").map_or(1, |factor| factor.parse().expect("a whole number"))
}

struct Subject {
    rules: Arc<Compiled>,
}

impl Subject {
    fn try_load(text: &str) -> Result<Subject, dsl::LoadError> {
        let model = dsl::load(Origin::Text { name: "subject.rules".to_owned(), text: text.to_owned() })?;
        Ok(Subject { rules: Compiled::new(model) })
    }

    fn load(text: &str) -> Subject {
        Subject::try_load(text).unwrap_or_else(|error| {
            let place = |span| error.sources.place(span);
            panic!(
                "{:#?}",
                error.diagnostics.iter().map(|each| (each.span.map(place), &each.message)).collect::<Vec<_>>()
            )
        })
    }

    fn model(&self) -> &Model {
        &self.rules.model
    }

    fn grammar(&self) -> Grammar<'_> {
        Grammar::new(self.model())
    }

    fn store(&self) -> Store {
        self.rules.store.clone()
    }
}
