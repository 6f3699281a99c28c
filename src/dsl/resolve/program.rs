//! `program` blocks.

use super::{Layers, Resolver};
use crate::dsl::tree::{Block, ProgramEntry};
use crate::model::{Program, Rejection};
use crate::term::number::Decimals;

impl Resolver<'_> {
    pub(super) fn program(&mut self, layers: Layers) -> Program {
        let mut program = Program::default();
        for block in layers.iter().flatten() {
            let Block::Program(shape, entries) = block else { continue };
            if let Some(shape) = shape {
                program.shape = Some(self.sort(shape));
            }
            for entry in entries {
                match entry {
                    ProgramEntry::Forms => program.forms = true,
                    ProgramEntry::ExactDecimals => program.decimals = Decimals::Exact,
                    ProgramEntry::Skip(lines) => program.skip.extend(self.regex(&lines.text, "", lines.span)),
                    ProgramEntry::Reject { anywhere, complaint } => program.rejections.push(Rejection {
                        complaint: self.complaint(complaint),
                        anywhere: *anywhere,
                        culprit: complaint.culprit.as_ref().map(|_| 0),
                    }),
                }
            }
        }
        program
    }
}
