//! Compiles a model into sorts, context automata and instructions.

mod binding;
pub mod code;
mod constants;
pub mod contexts;
pub mod direct;
mod lower;
mod reduction;
mod regularity;
mod sorts;
mod split;

use std::ops::Range;
use std::sync::Arc;

pub use code::{ClauseId, Owner};
pub use lower::occurrences;
pub use reduction::{CompiledReduction, CompiledRule};
pub use split::Effect;

use crate::model::{
    Callee, Clause, ConditionKind, FunctionId, JudgmentId, Mode, Model, NonterminalId, Pattern, ReductionId,
    TemplateKind,
};
use crate::term::{SortId, Sorts, Store, Term};
use code::{Code, Op};
use constants::Constants;
use contexts::Automata;
use direct::{Direct, Entry};
use lower::Convention;
use sorts::SortTable;

/// A rule set, ready to run. It never changes, so threads share it.
#[derive(Debug)]
pub struct Compiled {
    pub model: Model,
    pub clauses: Vec<Code>,
    pub functions: Vec<Definition>,
    /// The model's judgments, then one for each nonterminal: see `membership`.
    pub judgments: Vec<Definition>,
    pub reductions: Vec<CompiledReduction>,
    pub program_shape: Option<ClauseId>,
    pub rejections: Vec<ClauseId>,
    /// The code of each of `Model::clauses`.
    pub free_clauses: Vec<ClauseId>,
    pub automata: Automata,
    /// Every machine starts with a copy of this store, which holds `constants`.
    pub store: Store,
    pub constants: Vec<Term>,
    /// How many tables of candidate clauses the definitions need in all.
    pub dispatch_tables: usize,
    pub direct: Direct,
    /// Whether a call or a premise may make fresh names.
    definitions_have_fresh: bool,
}

/// A function or a judgment.
#[derive(Clone, Debug)]
pub struct Definition {
    pub clauses: Range<u32>,
    pub inputs: Vec<SortId>,
    pub outputs: Vec<SortId>,
    /// Enough for each clause, and for each function that it may end by calling.
    pub registers: usize,
    pub strict: bool,
    /// It says whether a term belongs to a nonterminal.
    pub is_membership: bool,
    /// From here on it has a table for each input, for each batch of clauses.
    pub first_table: usize,
    pub entry: Entry,
}

impl Definition {
    /// How many clauses one table tells apart.
    pub const BATCH: usize = 62;

    pub fn clauses(&self) -> impl Iterator<Item = ClauseId> + use<> {
        self.clauses.clone().map(ClauseId)
    }

    /// The number of terms in an answer.
    #[inline]
    pub fn width(&self) -> usize {
        self.outputs.len().max(1)
    }

    #[inline]
    pub fn batches(&self) -> usize {
        self.clauses.len().div_ceil(Definition::BATCH).max(1)
    }
}

/// The judgment that confirms a match against a nonterminal whose sort is only approximate.
fn membership(model: &Model, nonterminal: NonterminalId) -> JudgmentId {
    JudgmentId(model.judgments.len() as u32 + nonterminal.0)
}

fn has_fresh(clause: &Clause) -> bool {
    clause.conditions.iter().any(|condition| matches!(condition.core().kind, ConditionKind::Fresh { .. }))
}

/// A tail call runs in its caller's frame.
fn make_room_for_tail_calls(functions: &mut [Definition], clauses: &[Code]) {
    let mut callers = vec![Vec::new(); functions.len()];
    for code in clauses {
        if let (Owner::Function(caller, _), Some(Op::TailCall { function, .. })) = (code.owner, code.ops.last()) {
            callers[function.index()].push(caller.index());
        }
    }
    let mut pending: Vec<usize> = (0..functions.len()).collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            if functions[caller].registers < functions[callee].registers {
                functions[caller].registers = functions[callee].registers;
                pending.push(caller);
            }
        }
    }
}

struct Compiler<'a> {
    table: SortTable<'a>,
    constants: Constants,
    clauses: Vec<Code>,
    dispatch_tables: usize,
    definitions_have_fresh: bool,
}

impl Compiled {
    pub fn new(model: Model) -> Arc<Compiled> {
        // A host may ask for fresh names.
        let definitions_have_fresh = model.host.is_some()
            || model.functions.iter().flat_map(|function| &function.clauses).any(has_fresh)
            || model.judgments.iter().flat_map(|judgment| &judgment.rules).any(|rule| has_fresh(&rule.clause));
        let (table, constants) = (SortTable::new(&model), Constants::default());
        let mut compiler =
            Compiler { table, constants, clauses: Vec::new(), dispatch_tables: 0, definitions_have_fresh };

        let up_to = |count: usize| 0..count as u32;
        let mut functions: Vec<_> = up_to(model.functions.len()).map(|id| compiler.function(FunctionId(id))).collect();
        let mut judgments: Vec<_> = up_to(model.judgments.len()).map(|id| compiler.judgment(JudgmentId(id))).collect();
        judgments.extend(up_to(model.nonterminals.len()).map(|id| compiler.membership(NonterminalId(id))));
        let reductions =
            up_to(model.reductions.len()).map(|id| compiler.reduction(ReductionId(id), &judgments)).collect();
        let program_shape = model.program.shape.as_ref().map(|shape| compiler.recogniser(shape, Owner::Other));
        let rejections = compiler.plain_clauses(model.program.rejections.iter().map(|each| &each.complaint.clause));
        let free_clauses = compiler.plain_clauses(&model.clauses);

        let Compiler { mut table, constants, clauses, dispatch_tables, .. } = compiler;
        let shapes = model.binding_forms.iter().map(|form| binding::shape(&mut table, form)).collect();
        let names = binding::names(&mut table);
        let automata = table.finish_contexts();
        let mut store = Store::new(Arc::new(Sorts::new(table.sorts, names, shapes)));
        let constants = constants.make(&mut store);
        make_room_for_tail_calls(&mut functions, &clauses);
        let mut compiled = Compiled {
            model,
            clauses,
            functions,
            judgments,
            reductions,
            program_shape,
            rejections,
            free_clauses,
            automata,
            store,
            constants,
            dispatch_tables,
            direct: Direct::default(),
            definitions_have_fresh,
        };
        direct::translate(&mut compiled);
        Arc::new(compiled)
    }

    pub fn reduction(&self, id: ReductionId) -> &CompiledReduction {
        &self.reductions[id.index()]
    }

    pub fn codes(&self, definition: &Definition) -> &[Code] {
        &self.clauses[definition.clauses.start as usize..definition.clauses.end as usize]
    }

    /// What a message calls the definition that the clause is part of.
    pub fn describe(&self, clause: ClauseId) -> Option<String> {
        let model = &self.model;
        match self.clauses[clause.index()].owner {
            Owner::Rule(id, index) => Some(format!("rule [{}]", model.reductions[id.index()].rules[index].name)),
            Owner::Function(id, _) => Some(format!("function `{}`", model.functions[id.index()].name)),
            Owner::Inference(id, index) => {
                let judgment = &model.judgments[id.index()];
                Some(format!("rule [{}] of judgment `{}`", judgment.rules[index].name, judgment.name))
            }
            Owner::Other => None,
        }
    }
}

impl Compiler<'_> {
    fn clause(&mut self, clause: &Clause, convention: Convention, owner: Owner) -> ClauseId {
        self.clauses.push(lower::lower(&mut self.table, &mut self.constants, clause, convention, owner));
        ClauseId(self.clauses.len() as u32 - 1)
    }

    fn plain_clauses<'c>(&mut self, clauses: impl IntoIterator<Item = &'c Clause>) -> Vec<ClauseId> {
        clauses.into_iter().map(|clause| self.clause(clause, Convention::default(), Owner::Other)).collect()
    }

    /// A clause that fits the terms that match a pattern without metavariables.
    fn recogniser(&mut self, pattern: &Pattern, owner: Owner) -> ClauseId {
        let (variables, conditions, outputs) = Default::default();
        let clause = Clause { variables, inputs: vec![pattern.clone()], conditions, outputs, span: pattern.span };
        self.clause(&clause, Convention::default(), owner)
    }

    fn makes_fresh_names(&self, clause: &Clause) -> bool {
        let is_premise = |kind: &ConditionKind| matches!(kind, ConditionKind::Judgment { .. });
        let mut calls = clause.conditions.iter().any(|condition| is_premise(&condition.core().kind));
        for template in clause.parts().1 {
            template.visit(&mut |part| {
                calls |= matches!(part.kind, TemplateKind::Call(Callee::Function(_), _) | TemplateKind::Host(..))
            });
        }
        has_fresh(clause) || calls && self.definitions_have_fresh
    }

    /// The definition whose clauses are those compiled from `first` on.
    fn definition(&mut self, first: usize, inputs: Vec<SortId>, outputs: Vec<SortId>, strict: bool) -> Definition {
        let registers = self.clauses[first..].iter().map(|code| code.registers).fold(inputs.len(), usize::max);
        let clauses = first as u32..self.clauses.len() as u32;
        let definition = Definition {
            clauses,
            inputs,
            outputs,
            registers,
            strict,
            is_membership: false,
            first_table: self.dispatch_tables,
            entry: Entry::default(),
        };
        self.dispatch_tables += definition.batches() * definition.inputs.len();
        definition
    }

    fn function(&mut self, id: FunctionId) -> Definition {
        let (function, first) = (&self.table.model.functions[id.index()], self.clauses.len());
        let result = self.table.of(&function.result);
        let convention =
            Convention { returns: Some(result), checks_ambiguity: function.strict, ..Convention::default() };
        for (index, clause) in function.clauses.iter().enumerate() {
            self.clause(clause, convention, Owner::Function(id, index));
        }
        let inputs = function.parameters.iter().map(|parameter| self.table.of(parameter)).collect();
        self.definition(first, inputs, vec![result], function.strict)
    }

    fn judgment(&mut self, id: JudgmentId) -> Definition {
        let (judgment, first) = (&self.table.model.judgments[id.index()], self.clauses.len());
        for (index, rule) in judgment.rules.iter().enumerate() {
            self.clause(&rule.clause, Convention::default(), Owner::Inference(id, index));
        }
        let [inputs, outputs] = [Mode::In, Mode::Out].map(|mode| {
            judgment
                .positions
                .iter()
                .filter(|position| position.0 == mode)
                .map(|(_, sort)| self.table.of(sort))
                .collect()
        });
        self.definition(first, inputs, outputs, judgment.strict)
    }

    fn membership(&mut self, id: NonterminalId) -> Definition {
        let first = self.clauses.len();
        let nonterminal = &self.table.model.nonterminals[id.index()];
        if !nonterminal.guards.is_empty() {
            self.plain_clauses(&nonterminal.guards);
        } else if self.table.regularity.is_approximate(id) {
            for production in &nonterminal.productions {
                self.recogniser(production, Owner::Other);
            }
        }
        let anything = self.table.any();
        Definition { is_membership: true, ..self.definition(first, vec![anything], Vec::new(), false) }
    }
}
