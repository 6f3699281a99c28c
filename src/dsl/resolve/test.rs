//! `test` and `snapshots` blocks.

use super::names::Callable;
use super::{Layers, Resolver, suggestion};
use crate::dsl::tree::{self, Block, Item, Name, Term, TermKind};
use crate::model::{
    Assertion, AssertionKind, GraphProperty, Model, ReductionId, Snapshots, Template, TemplateItem, TemplateKind, Test,
    TestTerm,
};
use crate::source::Span;
use crate::stack;
use crate::term::Atom;
use crate::term::number::Decimals;

impl Resolver<'_> {
    /// Tests, properties and snapshots are not inherited.
    pub(super) fn tests(&mut self, layers: Layers, model: &mut Model) {
        self.allow_questions();
        let blocks = || layers.last().into_iter().flatten();
        for block in blocks() {
            let Block::Property(written) = block else { continue };
            if let Some(first) = model.properties.iter().find(|other| other.name == written.name.text) {
                self.duplicate("this property", written.name.span, first.span, "give it a name of its own");
            }
            let property = self.property(written, model);
            model.properties.push(property);
        }
        for block in blocks() {
            match block {
                Block::Test(tree::Test { name, using, notation, assertions }) => {
                    let reduction = using.as_ref().and_then(|name| self.reduction_named(name, model));
                    let assertions = assertions.iter().filter_map(|each| self.assertion(each, model)).collect();
                    let (notation, span) =
                        (notation.as_ref().and_then(|name| self.notation_named(name, model)), name.span);
                    model.tests.push(Test { name: name.text.clone(), reduction, notation, assertions, span });
                }
                Block::Snapshots(tree::Snapshots { folder, using, traces }) => {
                    let reduction = using.as_ref().and_then(|name| self.reduction_named(name, model));
                    let (folder, span) = (folder.text.clone(), folder.span);
                    model.snapshots.push(Snapshots { folder, reduction, traces: *traces, span });
                }
                _ => {}
            }
        }
    }

    pub(super) fn reduction_named(&mut self, name: &Name, model: &Model) -> Option<ReductionId> {
        let names = || model.reductions.iter().map(|reduction| reduction.name.as_str());
        let index = names().position(|known| known == name.text);
        if index.is_none() {
            self.unknown_reduction(name, names());
        }
        Some(ReductionId(index? as u32))
    }

    fn assertion(&mut self, assertion: &tree::Assertion, model: &mut Model) -> Option<Assertion> {
        use tree::AssertionKind as Written;
        let decimals = model.program.decimals;
        let mut all = |terms: &[tree::TestTerm]| terms.iter().map(|term| self.test_term(term, decimals)).collect();
        let kind = match &assertion.kind {
            Written::Successors(terms) => AssertionKind::Successors(all(terms)),
            Written::NormalForms(terms) => AssertionKind::NormalForms(all(terms)),
            Written::Stuck(message) => AssertionKind::Stuck(message.clone()),
            Written::Rejected(message) => AssertionKind::Rejected(message.clone()),
            Written::Reaches(term) => AssertionKind::Reaches(self.test_term(term, decimals)),
            Written::Fires(rule) => AssertionKind::Fires(self.rule_named(rule, model)),
            Written::Loops => AssertionKind::Loops,
            Written::Diverges(steps) => AssertionKind::Diverges(steps.as_ref().and_then(|n| self.positive_number(n))),
            Written::Matches(pattern, conditions) => AssertionKind::Matches(self.sought(pattern, conditions, model)),
            Written::Finds(pattern, conditions) => AssertionKind::Finds(self.sought(pattern, conditions, model)),
            Written::Never(pattern, conditions) => AssertionKind::Never(self.sought(pattern, conditions, model)),
            Written::Is(names) => {
                AssertionKind::Is(names.iter().filter_map(|name| self.graph_property(name)).collect())
            }
            Written::Equals(term) => AssertionKind::Equals(self.test_term(term, decimals)),
            Written::Satisfies(name) => AssertionKind::Satisfies(self.property_named(name, model)?),
            Written::Gives(_) | Written::Holds(_) => return self.assertion_on_a_call(assertion, decimals),
        };
        let subject = self.test_term(&assertion.subject, decimals);
        Some(Assertion { negated: assertion.negated, subject, kind, span: assertion.span })
    }

    fn sought(&mut self, pattern: &Term, conditions: &[tree::Condition], model: &mut Model) -> usize {
        let (inputs, conditions) = (vec![self.pattern(pattern)], self.conditions(conditions));
        let clause = self.clause(inputs, conditions, Vec::new(), pattern.span);
        self.add_test_clause(clause, model)
    }

    fn graph_property(&mut self, name: &Name) -> Option<GraphProperty> {
        let unknown = |help| self.error(name.span, format!("`{}` is not a property of a graph", name.text), help);
        GraphProperty::named(&name.text).map_err(unknown).ok()
    }

    pub(super) fn bare_call(
        &mut self,
        term: Term,
        conditions: &[tree::Condition],
        decimals: Decimals,
    ) -> Option<Assertion> {
        let callee = match &term.kind {
            TermKind::Call(call) if conditions.is_empty() => self.names.callables.get(self.text(call.name)),
            _ => {
                self.error(term.span, "this is not just a call", "write `name(a, b)`, with no space before the `(`");
                return None;
            }
        };
        let kind = match callee {
            Some(Callable::Judgment { .. }) => tree::AssertionKind::Holds(true),
            _ => tree::AssertionKind::Gives(None),
        };
        self.assertion_on_a_call(
            &tree::Assertion { negated: false, span: term.span, subject: tree::TestTerm::Term(term), kind },
            decimals,
        )
    }

    fn assertion_on_a_call(&mut self, assertion: &tree::Assertion, decimals: Decimals) -> Option<Assertion> {
        let (span, mut negated) = (assertion.span, assertion.negated);
        let help = "write `f(a) = b` or `f(a) undefined` for a function, `j(a, b) holds` or `fails` for a judgment";
        let tree::TestTerm::Term(Term { kind: TermKind::Call(call), .. }) = &assertion.subject else {
            self.error(span, "this assertion is about a call, with no space before its `(`", help);
            return None;
        };
        let (inputs, kind) = match (self.names.callables.get(self.text(call.name)).copied(), &assertion.kind) {
            (Some(Callable::Function { id, arity, span }), tree::AssertionKind::Gives(result)) => {
                self.check_arguments(call, arity, span);
                let result = result.as_ref().map(|result| self.datum(result, decimals));
                (call.arguments.iter().map(|argument| &argument.term).collect(), AssertionKind::Gives(id, result))
            }
            (Some(Callable::Judgment { id, span }), tree::AssertionKind::Holds(holds)) => {
                let [inputs, outputs] = self.by_mode(id, span, call)?;
                negated ^= !holds;
                (inputs, AssertionKind::Derives(id, self.list_of(&outputs, assertion.span, decimals)))
            }
            (Some(_), _) => {
                self.error(span, "this assertion does not suit what is called", help);
                return None;
            }
            (None, _) => {
                self.unknown_callee(call, "function or judgment");
                return None;
            }
        };
        Some(Assertion { negated, subject: TestTerm::Term(self.list_of(&inputs, span, decimals)), kind, span })
    }

    fn list_of(&mut self, terms: &[&Term], span: Span, decimals: Decimals) -> Template {
        let items = terms.iter().map(|term| TemplateItem { template: self.datum(term, decimals), ellipses: 0 });
        Template { kind: TemplateKind::List(items.collect()), span }
    }

    fn rule_named(&mut self, name: &Name, model: &Model) -> String {
        let rules = model.reductions.iter().flat_map(|reduction| &reduction.rules).filter(|rule| !rule.quiet);
        let judgments = model.reductions.iter().filter_map(|reduction| Some(&model.judgments[reduction.by?.index()]));
        let inferences = judgments.flat_map(|judgment| &judgment.rules).map(|rule| rule.name.as_str());
        let names: Vec<&str> = rules.map(|rule| rule.name.as_str()).chain(inferences).collect();
        if !names.contains(&name.text.as_str()) {
            let help = suggestion(&name.text, names, "name a rule of the reduction that is not `quiet`");
            self.missing(name.span, format!("no step is named [{}]", name.text), help);
        }
        name.text.clone()
    }

    fn property_named(&mut self, name: &Name, model: &Model) -> Option<usize> {
        let names = || model.properties.iter().map(|property| property.name.as_str());
        let index = names().position(|known| known == name.text);
        if index.is_none() {
            let help = suggestion(&name.text, names(), "give the name of a `property` in this file");
            self.missing(name.span, format!("there is no property `{}`", name.text), help);
        }
        index
    }

    fn test_term(&mut self, term: &tree::TestTerm, decimals: Decimals) -> TestTerm {
        match term {
            tree::TestTerm::Term(term) => TestTerm::Term(self.datum(term, decimals)),
            tree::TestTerm::Text(span) => TestTerm::Text(*span),
        }
    }

    /// A term that stands for itself: no word in it is a metavariable.
    pub(super) fn datum(&mut self, term: &Term, decimals: Decimals) -> Template {
        let kind = match &term.kind {
            TermKind::Word if self.text(term.span) == "hole" => TemplateKind::Hole,
            TermKind::Word => TemplateKind::Atom(self.atom(term.span, decimals)),
            TermKind::Symbol(text) => TemplateKind::Atom(Atom::Symbol(text.clone())),
            TermKind::String(text) => TemplateKind::Atom(Atom::String(text.clone())),
            TermKind::List(items) => TemplateKind::List(self.data(items, decimals)),
            TermKind::Map(items) => TemplateKind::Map(self.data(items, decimals)),
            TermKind::Set(items) => TemplateKind::Set(self.data(items, decimals)),
            TermKind::Call(_) | TermKind::Plug(_) | TermKind::Substitute(..) => {
                let help = "if this is a symbol and then a list, put a space between them";
                self.error(term.span, "a test's term is a program, so it cannot call, plug or substitute", help);
                TemplateKind::Hole
            }
        };
        Template { kind, span: term.span }
    }

    fn data(&mut self, items: &[Item], decimals: Decimals) -> Vec<TemplateItem> {
        if let Some(&ellipsis) = items.iter().find_map(|item| item.ellipses.first()) {
            let help = "write the items out; for the symbol, put `...` in backquotes";
            self.error(ellipsis, "a test's term is a program, so nothing in it repeats", help);
        }
        stack::deeper(|| {
            items.iter().map(|item| TemplateItem { template: self.datum(&item.term, decimals), ellipses: 0 }).collect()
        })
    }
}
