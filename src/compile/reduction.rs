//! Compiles a reduction: all its rules become one search.

use super::code::{ClauseId, Owner};
use super::contexts::{Search, Target, Word};
use super::lower::Convention;
use super::split::{Effect, split};
use super::{Compiler, Definition};
use crate::model::{
    Clause, NonterminalId, Pattern, PatternKind, Reduction, ReductionId, RuleScope, Template, TemplateKind, Variable,
    VariableId,
};
use crate::term::SortId;

#[derive(Clone, Debug)]
pub struct CompiledRule {
    pub name: String,
    pub quiet: bool,
    pub code: ClauseId,
    pub effect: Effect,
    /// The focus need not be made into a term first.
    pub takes_sequence: bool,
    pub makes_fresh_names: bool,
    /// For a `~>` rule, its code without the context.
    pub contraction: Option<ClauseId>,
}

/// Tags are tried in ascending order, and this puts the quiet rules first.
const NOT_QUIET: u32 = 1 << 31;

impl CompiledRule {
    /// The index of the rule that a search reports with this tag.
    #[inline(always)]
    pub fn index(tag: u32) -> usize {
        (tag & !NOT_QUIET) as usize
    }
}

#[derive(Clone, Debug)]
pub struct CompiledReduction {
    /// The model's rules, then those of the judgment after `by`.
    pub rules: Vec<CompiledRule>,
    pub redexes: Search,
    /// For the quiet rules alone.
    pub quiet_redexes: Option<Search>,
    /// The most lists in a rule's skeleton.
    pub skeleton_depth: usize,
    /// Finds every place where the reduction's context allows a hole.
    pub places: Search,
    /// What stands in such a place in a value.
    pub settled: SortId,
    pub from: ClauseId,
    pub to: ClauseId,
    pub read: Vec<ClauseId>,
    pub show: Vec<ClauseId>,
    pub finished: Vec<ClauseId>,
    pub stuck: Vec<ClauseId>,
}

impl CompiledReduction {
    pub fn rule_names(&self) -> Vec<String> {
        self.rules.iter().map(|rule| rule.name.clone()).collect()
    }
}

/// `C[l] --> C[r]` for `l ~> r`.
fn in_context(context: &Pattern, clause: &Clause) -> Clause {
    let (mut clause, span) = (clause.clone(), clause.span);
    let variable = VariableId(clause.variables.len() as u32);
    clause.variables.push(Variable { name: String::new(), depth: 0, sort: context.clone() });
    let bound = Pattern { kind: PatternKind::Bind(variable, Box::new(context.clone())), span };
    let used = Template { kind: TemplateKind::Variable(variable), span };
    clause.inputs[0].kind = PatternKind::Plug(Box::new(bound), Box::new(clause.inputs[0].clone()));
    clause.outputs[0].kind = TemplateKind::Plug(Box::new(used), Box::new(clause.outputs[0].clone()));
    clause
}

impl Compiler<'_> {
    pub(super) fn reduction(&mut self, id: ReductionId, judgments: &[Definition]) -> CompiledReduction {
        let model = self.table.model;
        let reduction = &model.reductions[id.index()];
        let mut rules: Vec<(Word, CompiledRule)> =
            (0..reduction.rules.len()).map(|index| self.rule(id, reduction, index)).collect();
        if let Some(by) = reduction.by {
            for (rule, code) in model.judgments[by.index()].rules.iter().zip(judgments[by.index()].clauses()) {
                let (name, effect, makes_fresh_names) =
                    (rule.name.clone(), Effect::Contract, self.makes_fresh_names(&rule.clause));
                let (quiet, takes_sequence, contraction) = (false, false, None);
                rules.push((
                    Vec::new(),
                    CompiledRule { name, quiet, code, effect, takes_sequence, makes_fresh_names, contraction },
                ));
            }
        }

        let mut families: Vec<(&Word, bool, Vec<Target>)> = Vec::new();
        for (index, (word, rule)) in (0..).zip(&rules) {
            let tag = if rule.quiet { index } else { index | NOT_QUIET };
            let target = Target { sort: self.clauses[rule.code.index()].inputs[0], tag };
            match families.iter_mut().find(|family| (family.0, family.1) == (word, rule.quiet)) {
                Some(family) => family.2.push(target),
                None => families.push((word, rule.quiet, vec![target])),
            }
        }
        let starts: Vec<_> = families
            .into_iter()
            .map(|(word, quiet, targets)| (self.table.instance(word.clone(), targets), quiet))
            .collect();
        let quiet_starts: Vec<_> = starts.iter().filter(|start| start.1).map(|start| start.0).collect();
        let depth_of = |(_, rule): &(Word, CompiledRule)| match rule.effect {
            Effect::Contract => 0,
            Effect::Keep { depth } | Effect::Rebuild { depth, .. } => depth,
        };

        let (anything, depth) = (self.table.any(), self.table.least_depth(&reduction.context));
        let mut settled = Vec::new();
        self.sorts_at_depth(&reduction.to, depth, &mut Vec::new(), &mut settled);
        CompiledReduction {
            redexes: self.table.search(starts.iter().map(|start| start.0).collect()),
            quiet_redexes: (!quiet_starts.is_empty()).then(|| self.table.search(quiet_starts)),
            skeleton_depth: rules.iter().map(depth_of).max().unwrap_or(0),
            rules: rules.into_iter().map(|(_, rule)| rule).collect(),
            places: self.table.search_for(&reduction.context, anything),
            settled: self.table.union(settled),
            from: self.recogniser(&reduction.from, Owner::Other),
            to: self.recogniser(&reduction.to, Owner::Other),
            read: self.plain_clauses(&reduction.read),
            show: self.plain_clauses(&reduction.show),
            finished: self.plain_clauses(&reduction.finished),
            stuck: self.plain_clauses(reduction.stuck.iter().map(|complaint| &complaint.clause)),
        }
    }

    fn rule(&mut self, id: ReductionId, reduction: &Reduction, index: usize) -> (Word, CompiledRule) {
        let (rule, owner) = (&reduction.rules[index], Owner::Rule(id, index));
        let is_contraction = rule.scope == RuleScope::InContext;
        let is_in_frames = is_contraction && self.table.regularity.is_exact(&reduction.context);
        let (split_rule, composed);
        let (word, clause, effect, spine) = if is_in_frames {
            (self.table.word(&reduction.context), &rule.clause, Effect::Contract, None)
        } else if is_contraction {
            composed = in_context(&reduction.context, &rule.clause);
            (Vec::new(), &composed, Effect::Contract, None)
        } else if let Some(found) = split(&mut self.table, &rule.clause) {
            split_rule = found;
            (split_rule.word, &split_rule.clause, split_rule.effect, split_rule.spine)
        } else {
            (Vec::new(), &rule.clause, Effect::Contract, None)
        };
        let takes_sequence = matches!(clause.inputs[0].kind, PatternKind::List(_));
        let code = self.clause(clause, Convention { takes_sequence, spine, ..Convention::default() }, owner);
        let contraction = is_contraction
            .then(|| if is_in_frames { code } else { self.clause(&rule.clause, Convention::default(), owner) });
        let (name, quiet, makes_fresh_names) = (rule.name.clone(), rule.quiet, self.makes_fresh_names(clause));
        (word, CompiledRule { name, quiet, code, effect, takes_sequence, makes_fresh_names, contraction })
    }

    /// The sorts of what stands `depth` lists down in a term that matches `pattern`.
    fn sorts_at_depth(
        &mut self,
        pattern: &Pattern,
        depth: usize,
        seen: &mut Vec<(NonterminalId, usize)>,
        found: &mut Vec<SortId>,
    ) {
        match &pattern.kind {
            _ if depth == 0 => found.push(self.table.of(pattern)),
            PatternKind::List(items) => {
                items.iter().for_each(|item| self.sorts_at_depth(&item.pattern, depth - 1, seen, found))
            }
            PatternKind::Nonterminal(id) if !seen.contains(&(*id, depth)) => {
                seen.push((*id, depth));
                for production in &self.table.model.nonterminals[id.index()].productions {
                    self.sorts_at_depth(production, depth, seen, found);
                }
            }
            _ => {}
        }
    }
}
