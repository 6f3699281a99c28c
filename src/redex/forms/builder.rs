//! Builds clauses from Redex's patterns, terms and conditions.

use std::rc::Rc;

use super::redex_of;
use super::term::{TermVariable, declare_term_variable};
use crate::model::build::At;
use crate::model::{Clause, Condition, HostId, Pattern, PatternKind, Template, Variable, VariableId};
use crate::redex::draft::Language;
use crate::redex::racket::{
    Expanded, Expander, Identifier, Interpreter, Node, Outcome, Scope, Syntax, Value, visit_identifiers,
};
use crate::redex::state::{Escapes, Redex};
use crate::source::Span;

/// Which names a pattern binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binds {
    Sorts,
    /// In a production or a contract: only those with an underscore.
    Subscripted,
    /// As `Subscripted`, when a grammar is first read: side conditions cannot be expanded yet, and hold.
    SubscriptedUnguarded,
    /// In `term-let`.
    Everything,
}

pub struct Builder<'a> {
    pub expander: &'a mut Expander,
    pub redex: Rc<Redex>,
    pub scope: Rc<Scope>,
    pub language: Option<Rc<Language>>,
    pub binds: Binds,
    pub variables: Vec<Variable>,
    /// The variables that are in scope; a later one hides an earlier.
    pub names: Vec<(Identifier, VariableId)>,
    pub conditions: Vec<Condition>,
    /// While a side condition in a pattern is built: its ellipses, and the first variable that they step through.
    pub stepped: (usize, usize),
    /// The code for the escapes of every clause so far.
    escapes: Vec<(HostId, Node)>,
}

impl<'a> Builder<'a> {
    pub fn new(expander: &'a mut Expander, scope: &Rc<Scope>, language: Option<&Rc<Language>>) -> Builder<'a> {
        let (variables, names, conditions, stepped, escapes) = Default::default();
        let (redex, scope, language) = (redex_of(expander), scope.clone(), language.cloned());
        Builder {
            expander,
            redex,
            scope,
            language,
            binds: Binds::Sorts,
            variables,
            names,
            conditions,
            stepped,
            escapes,
        }
    }

    /// Ends a clause. The next has its own variables.
    pub fn clause(&mut self, inputs: Vec<Pattern>, outputs: Vec<Template>, span: Span) -> Clause {
        self.names.clear();
        let (variables, conditions) = (std::mem::take(&mut self.variables), std::mem::take(&mut self.conditions));
        Clause { variables, inputs, conditions, outputs, span }
    }

    /// Adds a clause to `Model::clauses`.
    pub fn register(&self, clause: Clause) -> usize {
        self.redex.draft.borrow_mut().add_clause(clause, self.language.as_ref())
    }

    /// Makes a clause count towards coverage.
    pub fn note_case(&self, kind: &'static str, name: String, span: Span) {
        self.redex.draft.borrow_mut().cases.push((kind, name, span));
    }

    pub fn find(&self, name: &Identifier) -> Option<VariableId> {
        self.names.iter().rev().find(|(other, _)| other == name).map(|&(_, id)| id)
    }

    pub fn declare(&mut self, name: &Identifier, depth: usize, sort: Pattern) -> VariableId {
        let id = VariableId(self.variables.len() as u32);
        self.variables.push(Variable { name: name.name.to_string(), depth, sort });
        self.names.push((name.clone(), id));
        id
    }

    pub fn depth(&self, id: VariableId) -> usize {
        self.variables[id.index()].depth
    }

    /// The named variables, in alphabetical order and without the lengths of ellipses.
    pub fn visible(&self) -> Vec<(Identifier, VariableId)> {
        let mut visible = self.names.clone();
        visible.retain(|(name, id)| !name.name.starts_with("...") && self.find(name) == Some(*id));
        visible.sort_by(|left, right| left.0.name.cmp(&right.0.name));
        visible
    }

    /// A procedure of these variables, whose body `expand` gives, and the templates for its arguments.
    pub fn procedure(
        &mut self,
        variables: &[(Identifier, VariableId)],
        at: At,
        expand: impl FnOnce(&mut Expander, &Rc<Scope>) -> Expanded<Node>,
    ) -> Expanded<(Node, Vec<Template>)> {
        let (frame, mut arguments) = (Scope::frame(&self.scope), Vec::new());
        for (name, id) in variables {
            let stepped = if id.index() >= self.stepped.1 { self.stepped.0 } else { 0 };
            let depth = self.depth(*id).saturating_sub(stepped);
            let sort = if let PatternKind::Nonterminal(sort) = self.variables[id.index()].sort.kind {
                Some(sort)
            } else {
                None
            };
            declare_term_variable(&frame, name, TermVariable { depth, sort });
            arguments.push(at.nested(*id, depth));
        }
        let body = expand(self.expander, &frame)?;
        Ok((Node::procedure(arguments.len(), &frame, body), arguments))
    }

    /// A call to the interpreter, which evaluates `code` with the variables that it mentions.
    pub fn escape(&mut self, code: &Syntax) -> Expanded<Template> {
        let mut mentioned = Vec::new();
        visit_identifiers(code, &mut |name| match self.find(name) {
            Some(id) if mentioned.iter().all(|&(_, other)| other != id) => mentioned.push((name.clone(), id)),
            _ => {}
        });
        let at = At(code.span);
        let (node, arguments) = self.procedure(&mentioned, at, |expander, frame| expander.expression(code, frame))?;
        Ok(at.host(self.add_escape(node), arguments))
    }

    pub fn add_escape(&mut self, procedure: Node) -> HostId {
        let id = self.redex.add_escape(Value::Unset);
        self.escapes.push((id, procedure));
        id
    }

    /// Code that evaluates `operands`, makes the escapes' procedures, and gives both to `work`.
    pub fn node(
        self,
        mut operands: Vec<Node>,
        span: Span,
        work: impl Fn(&Rc<Redex>, &mut Interpreter, &[Value], Escapes) -> Outcome + 'static,
    ) -> Node {
        let (ids, procedures): (Vec<HostId>, Vec<Node>) = self.escapes.into_iter().unzip();
        let (redex, count) = (self.redex, operands.len());
        operands.extend(procedures);
        let native = Value::native("redex", None, move |racket, given| {
            work(&redex, racket, &given[..count], ids.iter().copied().zip(given[count..].iter().cloned()).collect())
        });
        Node::call(Node::Constant(native), operands, self.expander.site(span))
    }

    /// The code of a definition, which makes its escapes callable.
    pub fn definition(self, span: Span) -> Node {
        self.node(Vec::new(), span, |redex, _, _, escapes| {
            redex.install(&escapes);
            Ok(Value::Void)
        })
    }
}
