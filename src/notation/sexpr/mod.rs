//! S-expressions, as Racket writes them, with maps and sets.

pub(super) mod atom;
mod print;
mod read;
#[cfg(test)]
mod tests;

use crate::model::{Clause, Model, Pattern, PatternKind, Template, TemplateKind};
use crate::term::number::Decimals;

#[derive(Clone, Debug)]
pub(super) struct Sexpr {
    /// A program is any number of forms, read as one list.
    pub forms: bool,
    pub decimals: Decimals,
    /// Whether `hole` is the hole, not a symbol.
    holes: bool,
    /// The grammar's symbols that are spelt with a look-alike of an ASCII sign, and so are no slip.
    unusual_literals: Vec<String>,
}

impl Sexpr {
    pub fn new(model: &Model) -> Sexpr {
        let unusual = model.literals.iter().filter(|literal| atom::find_look_alike(literal).is_some());
        Sexpr {
            forms: model.program.forms,
            decimals: model.program.decimals,
            holes: stores_holes(model),
            unusual_literals: unusual.cloned().collect(),
        }
    }
}

/// Whether a program can come to hold a context as data.
fn stores_holes(model: &Model) -> bool {
    let sorts = model.nonterminals.iter().filter(|nonterminal| !nonterminal.is_context);
    let starts = model.reductions.iter().map(|reduction| &reduction.from);
    let mut clauses = model.reductions.iter().flat_map(|reduction| &reduction.rules).map(|rule| &rule.clause);
    sorts.flat_map(|sort| &sort.productions).chain(starts).any(|pattern| admits_hole(model, pattern))
        || clauses.any(|clause| clause.outputs.iter().any(|output| builds_hole(model, clause, output)))
}

fn admits_hole(model: &Model, pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Plug(_, filling) => admits_hole(model, filling),
        _ => model.is_context(pattern) || pattern.parts().into_iter().any(|part| admits_hole(model, part)),
    }
}

fn builds_hole(model: &Model, clause: &Clause, template: &Template) -> bool {
    match &template.kind {
        TemplateKind::Hole => true,
        TemplateKind::Variable(id) => model.is_context(&clause.variables[id.index()].sort),
        TemplateKind::Plug(_, filling) => builds_hole(model, clause, filling),
        TemplateKind::Call(..) => false,
        _ => template.parts().into_iter().any(|part| builds_hole(model, clause, part)),
    }
}
