//! A rule set as a language: one reduction and one notation, with the rule file's ways to read, show and complain.

mod admit;
mod datum;
mod misfit;
mod open;
mod show;
mod stuck;

pub use admit::{ReadError, check_program, parse};
pub use datum::{agrees, data, datum};
pub use show::brief;
pub use stuck::Stuck;

use std::sync::Arc;

use crate::compile::{Compiled, CompiledReduction};
use crate::engine::{Halt, Machine};
use crate::model::{Model, ReductionId};
use crate::notation::Syntax;
use crate::source::{Diagnostic, unknown};
use crate::term::Term;

#[derive(Clone, Debug)]
pub struct Calculus {
    pub rules: Arc<Compiled>,
    pub syntax: Syntax,
    pub reduction: ReductionId,
}

/// The reduction of this name, or the file's default.
pub fn find_reduction(model: &Model, name: Option<&str>) -> Result<ReductionId, Diagnostic> {
    let names = || model.reductions.iter().map(|reduction| reduction.name.as_str());
    let Some(last) = names().next_back() else {
        let help = "add one, such as `reduction eval from e to v in E { … }`";
        return Err(Diagnostic::new("the rule file has no reduction").with_help(help));
    };
    let name = name.unwrap_or(last);
    let index = names().rposition(|known| known == name).ok_or_else(|| unknown("reduction", name, names()))?;
    Ok(ReductionId(index as u32))
}

impl Calculus {
    /// `None` chooses the file's default.
    pub fn new(rules: Arc<Compiled>, reduction: Option<&str>, notation: Option<&str>) -> Result<Calculus, Diagnostic> {
        let reduction = find_reduction(&rules.model, reduction)?;
        Ok(Calculus { syntax: Syntax::new(&rules.model, notation)?, rules, reduction })
    }

    pub fn model(&self) -> &Model {
        &self.rules.model
    }

    pub fn compiled(&self) -> &CompiledReduction {
        self.rules.reduction(self.reduction)
    }

    pub fn rule_name(&self, rule: usize) -> &str {
        &self.compiled().rules[rule].name
    }

    /// Whether a normal form is a value, as opposed to stuck.
    pub fn is_value(&self, machine: &mut Machine, term: Term) -> Result<bool, Halt> {
        machine.fits(self.compiled().to, term)
    }
}
