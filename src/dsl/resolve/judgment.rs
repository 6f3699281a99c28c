//! `judgment` blocks.

use super::names::Callable;
use super::rule_list::RuleList;
use super::{Layers, Resolver, suggestion};
use crate::dsl::tree::{self, Block, JudgmentEntry, Term};
use crate::model::{InferenceRule, Judgment, JudgmentId, Mode, Pattern};
use crate::source::Span;

/// A judgment's blocks, oldest first, and its last signature.
pub struct Merged<'a> {
    id: JudgmentId,
    blocks: Vec<&'a tree::Judgment>,
    positions: Vec<(Mode, Pattern)>,
    span: Span,
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_judgments(&mut self, layers: Layers<'a>) -> Vec<Merged<'a>> {
        let mut judgments: Vec<Merged> = Vec::new();
        for block in layers.iter().flatten() {
            let Block::Judgment(block) = block else { continue };
            let (span, name) = (block.name, self.text(block.name));
            let id = match self.names.callables.get(name).copied() {
                Some(Callable::Function { span: function, .. }) => {
                    let help = "a function and a judgment cannot share a name";
                    self.duplicate(&format!("`{name}`"), span.max(function), span.min(function), help);
                    continue;
                }
                Some(Callable::Judgment { id, .. }) => id,
                _ => {
                    if block.signature.is_none() {
                        let known = judgments.iter().map(|judgment| self.text(judgment.span));
                        let help = suggestion(name, known, &format!("a new one needs modes: `{name}(in e, out v)`"));
                        self.missing(span, format!("there is no judgment `{name}` to change"), help);
                    }
                    let id = JudgmentId(judgments.len() as u32);
                    judgments.push(Merged { id, blocks: Vec::new(), positions: Vec::new(), span });
                    self.names.modes.push(None);
                    id
                }
            };
            let merged = &mut judgments[id.index()];
            if let Some(earlier) = merged.blocks.last().filter(|earlier| earlier.name.file == span.file) {
                self.duplicate(&format!("the judgment `{name}`"), span, earlier.name, "put all its rules in one block");
                continue;
            }
            merged.blocks.push(block);
            if let Some(signature) = &block.signature {
                merged.span = span;
                merged.positions = signature.iter().filter_map(|position| self.position(position)).collect();
                let modes = merged.positions.iter().map(|&(mode, _)| mode).collect();
                self.names.modes[id.index()] = (merged.positions.len() == signature.len()).then_some(modes);
            }
            self.names.callables.insert(name, Callable::Judgment { id, span: merged.span });
        }
        judgments
    }

    fn position(&mut self, (mode, sort): &(Term, Option<Term>)) -> Option<(Mode, Pattern)> {
        match (self.text(mode.span), sort) {
            ("in", Some(sort)) => Some((Mode::In, self.sort(sort))),
            ("out", Some(sort)) => Some((Mode::Out, self.sort(sort))),
            _ => {
                let help = "write `in e` for what the judgment is given, and `out e` for what it finds";
                self.error(mode.span, "each position of a judgment is a mode and then a sort", help);
                None
            }
        }
    }

    pub(super) fn judgment(&mut self, merged: &Merged) -> Judgment {
        let mut rules = RuleList::new();
        for block in &merged.blocks {
            rules.start_block();
            for entry in &block.entries {
                match entry {
                    JudgmentEntry::Rule(rule) => rules.define(&rule.name, rule, self),
                    JudgmentEntry::Remove(name) => rules.remove(name, self),
                }
            }
        }
        Judgment {
            name: self.text(merged.span).to_owned(),
            positions: merged.positions.clone(),
            rules: rules.into_rules().filter_map(|rule| self.inference_rule(merged, rule)).collect(),
            strict: false,
            span: merged.span,
        }
    }

    fn inference_rule(&mut self, judgment: &Merged, rule: &tree::InferenceRule) -> Option<InferenceRule> {
        let (name, conclusion) = (self.text(judgment.span), &rule.conclusion);
        if self.text(conclusion.name) != name {
            let help = format!("under the line comes `{name}(…)`");
            self.error(conclusion.name, format!("this rule does not conclude `{name}`"), help);
            return None;
        }
        let [inputs, outputs] = self.by_mode(judgment.id, judgment.span, conclusion).unwrap_or_default();
        let inputs = inputs.into_iter().map(|term| self.pattern(term)).collect();
        let premises = self.conditions(&rule.premises);
        self.scope.unbound_help = Some("this position is `out`, so the conclusion's inputs or a premise must bind it");
        let outputs = outputs.into_iter().map(|term| self.template(term)).collect();
        self.scope.unbound_help = None;
        Some(InferenceRule { name: rule.name.text.clone(), clause: self.clause(inputs, premises, outputs, rule.span) })
    }
}
