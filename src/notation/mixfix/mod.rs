//! The notations that rule files declare. One grammar drives both a generalised LR parser and a printer.

mod automaton;
mod build;
mod choose;
mod forest;
mod grammar;
mod lexicon;
mod print;
mod read;
mod typeset;

pub use typeset::{Piece, Sketch};

use std::sync::OnceLock;

use super::output::{Output, Place};
use super::sexpr::Sexpr;
use crate::model::{Form, FormTerm, Notation, SEXPR};
use crate::term::{Store, Term};
use automaton::Automaton;
use choose::{Chooser, Filling, Fillings};
use grammar::{Grammar, Nonterminal};
use print::Printer;

#[derive(Debug)]
pub(super) struct Mixfix {
    grammar: Grammar,
    /// What a term is printed as; `None` for an s-expression.
    start: Option<Nonterminal>,
    /// The rule of the first extra form.
    first_extra: usize,
    /// What a text is read as.
    goal: Nonterminal,
    automaton: OnceLock<Automaton>,
    sexpr: Sexpr,
}

impl Mixfix {
    /// Reads programs. The `extra` forms are only printed.
    pub fn new(notation: &Notation, extra: Vec<Form>, sexpr: Sexpr) -> Mixfix {
        let count = extra.len();
        let grammar = Grammar::new(notation, extra);
        let (start, first_extra) = ((notation.name != SEXPR).then_some(0), grammar.rules.len() - count);
        Mixfix { grammar, start, first_extra, goal: 0, automaton: OnceLock::new(), sexpr }
    }

    /// Reads any one of `forms`, and not a program.
    pub fn reading(notation: &Notation, forms: Vec<Form>, sexpr: Sexpr) -> Mixfix {
        let syntax = Mixfix::new(notation, forms, sexpr);
        Mixfix { goal: syntax.grammar.extra(), ..syntax }
    }

    fn automaton(&self) -> &Automaton {
        self.automaton.get_or_init(|| Automaton::new(&self.grammar, self.goal))
    }

    pub fn print(&self, store: &Store, term: Term, place: Place, output: &mut Output) {
        Printer::new(Chooser { syntax: self, store, stand_ins: None }, output).phrase(self.start, term, place);
    }

    /// Prints an extra form, whose term is a list of parts, with these terms for them.
    pub fn print_extra(&self, store: &Store, form: usize, terms: &[Term], output: &mut Output) {
        self.print_form(form, terms, &mut Printer::new(Chooser { syntax: self, store, stand_ins: None }, output));
    }

    fn print_form<'a>(&'a self, form: usize, terms: &[Term], printer: &mut Printer<'a, '_>) {
        let rule = &self.grammar.rules[self.first_extra + form];
        let mut fillings = Fillings::from_elem(Filling::default(), rule.items.len());
        let FormTerm::List(positions) = &rule.term else { return };
        for (position, &term) in positions.iter().zip(terms) {
            if let &FormTerm::Part(part) = position {
                fillings[part].term = term;
            }
        }
        printer.form(rule, &fillings);
    }
}
