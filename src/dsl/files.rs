//! Reads a rule file and all that it extends.

use super::origin::Origin;
use super::parse::{self, Damage};
use super::tree::Block;
use crate::source::{Diagnostic, Sources, Span};
use crate::stack;

#[derive(Default)]
pub struct Files {
    pub sources: Sources,
    /// The blocks of each file, once, after those of the files that it extends.
    pub layers: Vec<Vec<Block>>,
    pub damage: Damage,
    pub errors: Vec<Diagnostic>,
    /// The files being read, outermost first, each with its name.
    reading: Vec<(Origin, String)>,
    finished: Vec<Origin>,
}

impl Files {
    pub fn read(origin: &Origin) -> Files {
        let mut files = Files::default();
        if let Err(error) = files.visit(origin) {
            files.fail(error, None);
        }
        files
    }

    fn fail(&mut self, error: Diagnostic, span: Option<Span>) {
        self.errors.push(Diagnostic { span, ..error });
        self.damage = Damage::Grammar;
    }

    fn visit(&mut self, origin: &Origin) -> Result<(), Diagnostic> {
        let identity = origin.identity();
        if let Some(start) = self.reading.iter().position(|(open, _)| *open == identity) {
            let names: Vec<&str> = self.reading[start..].iter().map(|(_, name)| name.as_str()).collect();
            return Err(Diagnostic::new(format!("`{}` extends itself", names[0])).with_help(format!(
                "break the cycle {} -> {}",
                names.join(" -> "),
                names[0]
            )));
        }
        if self.finished.contains(&identity) {
            return Ok(());
        }
        let file = origin.read(&mut self.sources)?;
        let name = self.sources.file(file).name.clone();
        let (blocks, damage) = parse::file(&self.sources, file, &mut self.errors);
        if blocks.is_empty() && damage == Damage::None {
            return Err(Diagnostic::new(format!("`{name}` is empty"))
                .with_help("a rule file needs a `syntax` block and some rules; `refocus new NAME` writes one"));
        }
        self.damage = self.damage.max(damage);
        self.reading.push((identity, name));
        for block in &blocks {
            if let Block::Extends(base) = block
                && let Err(error) = origin.neighbour(&base.text).and_then(|base| stack::deeper(|| self.visit(&base)))
            {
                self.fail(error, Some(base.span));
            }
        }
        self.finished.extend(self.reading.pop().map(|(identity, _)| identity));
        self.layers.push(blocks);
        Ok(())
    }
}
