//! `function` blocks.

use super::names::Callable;
use super::{Layers, Resolver};
use crate::dsl::tree::{self, Block, Equation, FunctionEntry, TermKind};
use crate::model::{Clause, Function, FunctionId};

/// A function's last definition, and its clauses with the inherited ones in place.
pub struct Merged<'a> {
    definition: &'a tree::Function,
    clauses: Vec<&'a Equation>,
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_functions(&mut self, layers: Layers<'a>) -> Vec<Merged<'a>> {
        let mut functions: Vec<Merged> = Vec::new();
        for block in layers.iter().flatten() {
            let Block::Function(definition) = block else { continue };
            let (span, name) = (definition.head.name, self.text(definition.head.name));
            let (id, mut inherited) = match self.names.callables.get(name).copied() {
                Some(Callable::Function { span: earlier, .. }) if earlier.file == span.file => {
                    self.duplicate(
                        &format!("the function `{name}`"),
                        span,
                        earlier,
                        "put all its clauses in one block",
                    );
                    continue;
                }
                Some(Callable::Function { id, .. }) => (id, Some(std::mem::take(&mut functions[id.index()].clauses))),
                _ => (FunctionId(functions.len() as u32), None),
            };
            let mut clauses = Vec::new();
            for entry in &definition.entries {
                match (entry, &mut inherited) {
                    (FunctionEntry::Clause(clause), _) => clauses.push(clause),
                    (FunctionEntry::Inherited(_), Some(old)) => clauses.append(old),
                    (FunctionEntry::Inherited(span), None) => {
                        let help = "`inherited` stands for the clauses in a file that this one extends";
                        self.missing(*span, format!("there is no earlier `{name}` to inherit from"), help);
                    }
                }
            }
            self.names.callables.insert(name, Callable::Function { id, arity: definition.head.arguments.len(), span });
            match functions.get_mut(id.index()) {
                Some(old) => *old = Merged { definition, clauses },
                None => functions.push(Merged { definition, clauses }),
            }
        }
        functions
    }

    pub(super) fn function(&mut self, merged: &Merged) -> Function {
        let tree::Function { head, result, .. } = merged.definition;
        self.check_arguments(head, head.arguments.len(), head.name);
        Function {
            name: self.text(head.name).to_owned(),
            parameters: head.arguments.iter().map(|parameter| self.sort(&parameter.term)).collect(),
            result: self.sort(result),
            clauses: merged.clauses.iter().filter_map(|clause| self.function_clause(head, clause)).collect(),
            strict: false,
            span: head.name,
        }
    }

    fn function_clause(&mut self, head: &tree::Call, equation: &Equation) -> Option<Clause> {
        let name = self.text(head.name);
        match &equation.left.kind {
            TermKind::Call(call) if self.text(call.name) == name => {
                if !self.check_arguments(call, head.arguments.len(), head.name) {
                    return None;
                }
                let inputs = call.arguments.iter().map(|argument| self.pattern(&argument.term)).collect();
                Some(self.finish_equation(inputs, equation))
            }
            _ => {
                let help = format!("each clause starts with `{name}(`");
                self.error(equation.left.span, format!("this is not a clause of `{name}`"), help);
                None
            }
        }
    }
}
