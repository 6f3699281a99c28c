//! `laws` blocks.

use super::rule_list::RuleList;
use super::{Layers, Resolver};
use crate::dsl::tree::{Block, LawEntry};
use crate::model::Law;

impl<'a> Resolver<'a> {
    /// All the blocks of one file count as one.
    pub(super) fn laws(&mut self, layers: Layers<'a>) -> Vec<Law> {
        let mut laws = RuleList::new();
        for layer in layers {
            laws.start_block();
            for block in layer {
                let Block::Laws(entries) = block else { continue };
                for entry in entries {
                    match entry {
                        LawEntry::Law(name, equation) => laws.define(name, (name, equation), self),
                        LawEntry::Remove(name) => laws.remove(name, self),
                    }
                }
            }
        }
        laws.into_rules()
            .map(|(name, equation)| Law { name: name.text.clone(), clause: self.equation(equation) })
            .collect()
    }
}
