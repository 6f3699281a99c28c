//! `reduction` blocks.

use hashbrown::HashMap;

use super::names::Callable;
use super::rule_list::RuleList;
use super::{Layers, Resolver, suggestion};
use crate::dsl::parse::Damage;
use crate::dsl::tree::{self, Block, Name, ReductionEntry};
use crate::model::{JudgmentId, Mode, Pattern, PatternKind, Reduction, Rule};

/// The blocks of each reduction, oldest first.
type Blocks<'a> = HashMap<&'a str, Vec<&'a tree::Reduction>>;

impl<'a> Resolver<'a> {
    /// In the order of their last blocks.
    pub(super) fn reductions(&mut self, layers: Layers<'a>) -> Vec<Reduction> {
        let (mut blocks, mut order) = (Blocks::new(), Vec::new());
        for block in layers.iter().flatten() {
            let Block::Reduction(block) = block else { continue };
            let name = &block.header.name;
            let own = blocks.entry(&name.text).or_default();
            if let Some(earlier) = own.last().filter(|earlier| earlier.header.name.span.file == name.span.file) {
                let what = format!("the reduction `{}`", name.text);
                self.duplicate(&what, name.span, earlier.header.name.span, "put all its rules in one block");
            }
            own.push(block);
            order.push(name);
        }
        order.retain(|name| blocks[name.text.as_str()].last().is_some_and(|last| last.header.name.span == name.span));
        order.into_iter().map(|name| self.reduction(name, &blocks)).collect()
    }

    /// The blocks that make up a reduction, those of its bases first; and whether every base was found.
    fn lineage(&mut self, name: &'a Name, blocks: &Blocks<'a>) -> (Vec<&'a tree::Reduction>, bool) {
        let (mut lineage, mut seen, mut next) = (Vec::new(), Vec::new(), Some(name));
        while let Some(name) = next {
            let text = name.text.as_str();
            if seen.contains(&text) {
                let help = "to change an inherited reduction, write its name with no `extends`";
                self.error(name.span, format!("the reduction `{text}` extends itself"), help);
                break;
            }
            let Some(own) = blocks.get(text) else {
                self.unknown_reduction(name, blocks.keys().copied());
                break;
            };
            seen.push(text);
            lineage.extend(own.iter().rev());
            next = own.iter().rev().find_map(|block| block.header.base.as_ref());
        }
        lineage.reverse();
        (lineage, next.is_none())
    }

    pub(super) fn unknown_reduction<'n>(&mut self, name: &Name, known: impl Iterator<Item = &'n str>) {
        let help = suggestion(&name.text, known, "define it, or extend the file that does");
        self.missing(name.span, format!("there is no reduction `{}`", name.text), help);
    }

    fn reduction(&mut self, name: &'a Name, blocks: &Blocks<'a>) -> Reduction {
        let (lineage, is_whole) = self.lineage(name, blocks);
        let headers = || lineage.iter().rev().map(|block| &block.header);
        let from = headers().find_map(|header| header.from.as_ref());
        let to = headers().find_map(|header| header.to.as_ref());
        if is_whole && (from.is_none() || to.is_none()) {
            let others = blocks.keys().copied().filter(|&other| from.is_none() && other != name.text);
            let usual = format!("say what programs and values are: `reduction {} from e to v`", name.text);
            let message =
                format!("the reduction `{}` has no `{}`", name.text, if from.is_none() { "from" } else { "to" });
            self.missing(name.span, message, suggestion(&name.text, others, &usual));
        }
        let context = match headers().find_map(|header| header.context.as_ref()) {
            Some(context) => self.sort(context),
            None => Pattern { kind: PatternKind::Hole, span: name.span },
        };
        self.plugged.push(context.clone());
        let mut reduction = Reduction {
            name: name.text.clone(),
            from: self.sort_or_any(from, name.span),
            to: self.sort_or_any(to, name.span),
            context,
            rules: Vec::new(),
            by: lineage.iter().rev().find_map(|block| block.by.as_ref()).and_then(|by| self.stepping_judgment(by)),
            read: Vec::new(),
            show: Vec::new(),
            finished: Vec::new(),
            stuck: Vec::new(),
            span: name.span,
        };
        // Rules that a missing base would have had are not missed again.
        let damage = self.damage;
        self.damage = if is_whole { damage } else { Damage::Definitions };
        reduction.rules = self.rules(&lineage);
        self.damage = damage;
        for entry in lineage.iter().rev().flat_map(|block| &block.entries) {
            match entry {
                ReductionEntry::Read(equation) => reduction.read.push(self.equation(equation)),
                ReductionEntry::Show(equation) => reduction.show.push(self.equation(equation)),
                ReductionEntry::Finished(equation) => reduction.finished.push(self.equation(equation)),
                ReductionEntry::Stuck(complaint) => reduction.stuck.push(self.complaint(complaint)),
                ReductionEntry::Rule { .. } | ReductionEntry::Remove(_) => {}
            }
        }
        reduction
    }

    fn rules(&mut self, lineage: &[&tree::Reduction]) -> Vec<Rule> {
        let mut rules = RuleList::new();
        for block in lineage {
            rules.start_block();
            for entry in &block.entries {
                match entry {
                    ReductionEntry::Rule { name, quiet, scope, equation } => {
                        rules.define(name, (name, *quiet, *scope, equation), self);
                    }
                    ReductionEntry::Remove(name) => rules.remove(name, self),
                    _ => {}
                }
            }
        }
        (rules.into_rules())
            .map(|(name, quiet, scope, rule)| Rule {
                name: name.text.clone(),
                scope,
                quiet,
                clause: self.equation(rule),
            })
            .collect()
    }

    fn stepping_judgment(&mut self, name: &Name) -> Option<JudgmentId> {
        let text = name.text.as_str();
        let Some(&Callable::Judgment { id, .. }) = self.names.callables.get(text) else {
            let judgments = self.names.callables.iter().filter(|(_, each)| matches!(each, Callable::Judgment { .. }));
            let help = suggestion(text, judgments.map(|(&name, _)| name), "`by` names a judgment");
            self.missing(name.span, format!("there is no judgment `{text}`"), help);
            return None;
        };
        if !matches!(self.names.modes[id.index()].as_deref()?, [Mode::In, Mode::Out] | [Mode::Out, Mode::In]) {
            let help = format!("write a rule that uses it instead: `[step] e --> e' where {text}(…)`");
            self.error(name.span, format!("`{text}` does not have just one input and one output"), help);
        }
        Some(id)
    }
}
