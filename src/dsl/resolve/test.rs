//! `test` blocks.

use super::{Layers, Resolver};
use crate::dsl::tree::{self, Block, Item, Name, Term, TermKind};
use crate::model::{
    Assertion, AssertionKind, Model, ReductionId, Template, TemplateItem, TemplateKind, Test, TestTerm,
};
use crate::stack;
use crate::term::Atom;
use crate::term::number::Decimals;

impl Resolver<'_> {
    /// Tests are not inherited.
    pub(super) fn tests(&mut self, layers: Layers, model: &Model) -> Vec<Test> {
        let mut tests = Vec::new();
        for block in layers.last().into_iter().flatten() {
            let Block::Test(test) = block else { continue };
            tests.push(Test {
                name: test.name.text.clone(),
                reduction: test.using.as_ref().and_then(|name| self.reduction_named(name, model)),
                assertions: test.assertions.iter().map(|each| self.assertion(each, model.program.decimals)).collect(),
                span: test.name.span,
            });
        }
        tests
    }

    pub(super) fn reduction_named(&mut self, name: &Name, model: &Model) -> Option<ReductionId> {
        let names = || model.reductions.iter().map(|reduction| reduction.name.as_str());
        let index = names().position(|known| known == name.text);
        if index.is_none() {
            self.unknown_reduction(name, names());
        }
        Some(ReductionId(index? as u32))
    }

    fn assertion(&mut self, assertion: &tree::Assertion, decimals: Decimals) -> Assertion {
        let mut all = |terms: &[tree::TestTerm]| terms.iter().map(|term| self.test_term(term, decimals)).collect();
        let kind = match &assertion.kind {
            tree::AssertionKind::Successors(terms) => AssertionKind::Successors(all(terms)),
            tree::AssertionKind::NormalForms(terms) => AssertionKind::NormalForms(all(terms)),
            tree::AssertionKind::Stuck(message) => AssertionKind::Stuck(message.clone()),
            tree::AssertionKind::Rejected(message) => AssertionKind::Rejected(message.clone()),
        };
        Assertion { subject: self.test_term(&assertion.subject, decimals), kind, span: assertion.span }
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
