//! Prints the terms of rules, which hold metavariables and ellipses, as pieces for a typesetter.

use std::collections::HashMap;

use super::Mixfix;
use super::choose::Chooser;
use super::print::Printer;
use crate::notation::output::{Output, Place, PrintOptions};
use crate::term::{Atom, Store, Term};

/// A pattern or a template, as far as a notation needs to know it.
#[derive(Clone, Debug)]
pub enum Sketch {
    Atom(Atom),
    List(Vec<Sketch>),
    /// An item of a list, after the item that it repeats.
    Ellipsis,
    /// What the caller typesets itself: a metavariable, a call, a plug. It is never put in brackets. Only if it
    /// `is_atomic` (it stands for atoms alone) may it stand where a form wants a name, a number or an operator.
    Opaque {
        index: usize,
        is_atomic: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// A keyword, sign or bracket.
    Literal(String),
    Atom(String),
    Space,
    Ellipsis,
    Opaque(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StandIn {
    Ellipsis,
    Opaque { index: usize, is_atomic: bool },
}

/// The terms that stand for the parts of a sketch that are no terms.
pub(super) type StandIns = HashMap<Term, StandIn>;

fn term_of(sketch: &Sketch, store: &mut Store, stand_ins: &mut StandIns) -> Term {
    let stand_in = match sketch {
        Sketch::Atom(atom) => return store.atom(atom),
        Sketch::List(items) => {
            let items: Vec<_> = items.iter().map(|item| term_of(item, store, stand_ins)).collect();
            return store.list(&items);
        }
        Sketch::Ellipsis => StandIn::Ellipsis,
        &Sketch::Opaque { index, is_atomic } => StandIn::Opaque { index, is_atomic },
    };
    // A sketch holds no sets, so a set cannot be mistaken for a part of it.
    let term = store.set(&[Term::count(stand_ins.len())]);
    stand_ins.insert(term, stand_in);
    term
}

impl Mixfix {
    /// Typesets one sketch as a term, or with `judgment` (an index into the forms) several as its positions.
    pub fn typeset(&self, judgment: Option<usize>, sketches: &[Sketch]) -> Vec<Piece> {
        let (mut store, mut stand_ins) = (Store::plain(), StandIns::new());
        let terms: Vec<_> = sketches.iter().map(|sketch| term_of(sketch, &mut store, &mut stand_ins)).collect();
        let mut pieces = Vec::new();
        Output::write(&PrintOptions::default(), &mut String::new(), |output, _| {
            let mut printer =
                Printer::new(Chooser { syntax: self, store: &store, stand_ins: Some(&stand_ins) }, output);
            match judgment {
                Some(form) => self.print_form(form, &terms, &mut printer),
                None => printer.phrase(self.start, terms[0], Place::default()),
            }
            pieces = printer.pieces;
        });
        pieces
    }
}
