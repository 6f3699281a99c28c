//! Derivation trees.
//!
//! The engine keeps only a judgment's outputs. So `record` copies each judgment, with rules that also report each of
//! their instances; `trees` assembles those, and `why` explains a goal that has none.

mod goal;
mod record;
mod trees;

pub use goal::{Query, query_for_program};
pub use record::Deriver;

use crate::engine::Halt;
use crate::model::JudgmentId;
use crate::term::Term;
use crate::why::{Miss, Stage};

/// One conclusion of a derivation. A derivation lists each before its premises.
pub struct Node {
    pub depth: usize,
    pub judgment: JudgmentId,
    pub inputs: Vec<Term>,
    /// `None` for a goal that fails.
    pub outputs: Option<Vec<Term>>,
    /// `None` for a goal that no rule's conclusion matches.
    pub rule: Option<String>,
}

impl Deriver {
    /// The partial derivation that passes through these stages, and why the last fails.
    pub fn partial(&mut self, stages: Vec<Stage>) -> Result<(Vec<Node>, Option<Miss>), Halt> {
        let (mut nodes, mut last) = (Vec::new(), None);
        for (depth, Stage { judgment, inputs, rule, proved, miss }) in stages.into_iter().enumerate() {
            nodes.push(Node { depth, judgment, inputs, outputs: None, rule });
            for fact in proved {
                // Fresh names may differ from one search to the next.
                let answers = self.answers(fact.judgment, &fact.inputs)?;
                let outputs = answers.iter().find(|&outputs| *outputs == fact.outputs).or(answers.first());
                let Some(outputs) = outputs else { continue };
                let tree = self.derivations(fact.judgment, &fact.inputs, outputs, 1)?.into_iter().flatten();
                nodes.extend(tree.map(|node| Node { depth: node.depth + depth + 1, ..node }));
            }
            last = Some(miss);
        }
        Ok((nodes, last))
    }
}
