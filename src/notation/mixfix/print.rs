//! Prints a term in a notation's forms.

use std::ops::Range;

use super::choose::{Chooser, Filling, Fillings};
use super::grammar::{Choice, ItemKind, Nonterminal, Repeat, Rule};
use super::lexicon::{self, END, Terminal};
use super::typeset::{Piece, StandIn};
use crate::model::FormTerm;
use crate::notation::layout::Event;
use crate::notation::output::{Output, Place};
use crate::stack::deeper;
use crate::term::{Term, View};

pub(super) struct Printer<'a, 'b> {
    chooser: Chooser<'a>,
    output: &'a mut Output<'b>,
    /// The last token, unless a space has followed it.
    previous: Option<(Terminal, Range<usize>)>,
    /// When typesetting: what has been printed.
    pub pieces: Vec<Piece>,
}

impl<'a, 'b> Printer<'a, 'b> {
    pub fn new(chooser: Chooser<'a>, output: &'a mut Output<'b>) -> Printer<'a, 'b> {
        Printer { chooser, output, previous: None, pieces: Vec::new() }
    }

    /// Prints a term as a phrase of `wanted`; with `None`, as an s-expression.
    pub fn phrase(&mut self, wanted: Option<Nonterminal>, term: Term, place: Place<'a>) {
        if let Some(stand_in) = self.chooser.stand_in(term) {
            return self.pieces.push(match stand_in {
                StandIn::Opaque { index, .. } => Piece::Opaque(index),
                StandIn::Ellipsis => Piece::Ellipsis,
            });
        }
        if !self.output.admit() {
            return;
        }
        let mut fillings = Fillings::new();
        let choice = wanted.and_then(|wanted| self.chooser.choose(wanted, term, place, &mut fillings));
        deeper(|| match choice {
            Some(Choice { brackets, rule }) => self.bracketed(brackets, &mut |printer| {
                printer.output.open_marks(place);
                printer.form(&printer.chooser.syntax.grammar.rules[*rule], &fillings);
                printer.output.close_marks(place);
            }),
            None => self.formless(wanted, term, place),
        });
    }

    fn bracketed(&mut self, brackets: &[usize], inside: &mut dyn FnMut(&mut Self)) {
        let Some((&outermost, others)) = brackets.split_first() else { return inside(self) };
        for item in &self.chooser.syntax.grammar.rules[outermost].items {
            if item.spaced {
                self.space(None);
            }
            match item.kind {
                ItemKind::Terminal(terminal) => self.literal(terminal),
                _ => self.bracketed(others, inside),
            }
        }
    }

    pub fn form(&mut self, rule: &'a Rule, fillings: &[Filling<'a>]) {
        let grammar = &self.chooser.syntax.grammar;
        let is_large = |index: usize| match &rule.items[index].kind {
            ItemKind::Terminal(_) => false,
            &ItemKind::Phrase { print: slot, .. } | &ItemKind::Repeat(Repeat { element: slot, .. }) => {
                !grammar.is_word[slot]
            }
        };
        let last_large = (0..rule.items.len()).rfind(|&index| is_large(index));
        self.output.event(Event::Open(0));
        let mut is_first = true;
        for (index, (item, filling)) in rule.items.iter().zip(fillings).enumerate() {
            if matches!(item.kind, ItemKind::Repeat(_)) && filling.items.is_empty() {
                continue;
            }
            if item.spaced && !is_first {
                // Lines break before a keyword that ends a large part, and before the last large part.
                self.space(match item.kind {
                    ItemKind::Terminal(keyword) => {
                        (is_large(index - 1) && lexicon::is_word(grammar.lexicon.text(keyword))).then_some(Event::Break)
                    }
                    _ => (last_large == Some(index)).then_some(Event::Hang),
                });
            }
            is_first = false;
            match &item.kind {
                &ItemKind::Terminal(terminal) if matches!(rule.term, FormTerm::Part(_)) => {
                    self.token(terminal, filling)
                }
                &ItemKind::Terminal(terminal) => self.literal(terminal),
                &ItemKind::Phrase { print, .. } => {
                    let brackets = if index == 1 { self.shield(rule, print, filling.term) } else { None };
                    self.bracketed(brackets.as_slice(), &mut |printer| {
                        printer.phrase(Some(print), filling.term, filling.place)
                    });
                }
                ItemKind::Repeat(repeat) => self.repetition(repeat, filling),
            }
        }
        self.output.event(Event::Close);
    }

    /// The brackets that keep an operand from becoming one token with its prefix sign, where a space would not: `-(2)`.
    fn shield(&self, rule: &Rule, wanted: Nonterminal, term: Term) -> Option<usize> {
        let grammar = &self.chooser.syntax.grammar;
        let ItemKind::Terminal(sign) = rule.items[0].kind else { return None };
        let sign = Some(grammar.lexicon.text(sign)).filter(|sign| !lexicon::is_word(sign))?;
        let number = self.first_number(wanted, term)?;
        let (brackets, _) = grammar.rules_of(wanted).find(|(_, rule)| rule.passes_on().is_some())?;
        grammar.lexicon.runs_past(&format!("{sign} {number}"), sign.len()).then_some(brackets)
    }

    /// The number that the term's text starts with, if it does.
    fn first_number(&self, mut wanted: Nonterminal, mut term: Term) -> Option<String> {
        let (syntax, mut fillings) = (self.chooser.syntax, Fillings::new());
        loop {
            let choice = self
                .chooser
                .choose(wanted, term, Place::default(), &mut fillings)
                .filter(|choice| choice.brackets.is_empty())?;
            match syntax.grammar.rules[choice.rule].items[0].kind {
                ItemKind::Phrase { print, .. } => (wanted, term) = (print, fillings[0].term),
                _ => return Some(self.chooser.store.as_number(term)?.to_text(syntax.sexpr.decimals)),
            }
        }
    }

    fn repetition(&mut self, repeat: &Repeat, filling: &Filling<'a>) {
        let (store, grammar) = (self.chooser.store, &self.chooser.syntax.grammar);
        let entries = if store.is_list(filling.term) { Vec::new() } else { store.entries(filling.term) };
        self.output.event(Event::Open(0));
        for index in filling.items.clone() {
            if index > filling.items.start {
                if let Some((separator, spaced)) = repeat.separator {
                    if spaced {
                        self.space(None);
                    }
                    self.literal(separator);
                }
                if repeat.spaced {
                    self.space(Some(if grammar.is_word[repeat.element] { Event::Fill } else { Event::Break }));
                }
            }
            if !self.output.admit() {
                break;
            }
            match entries.get(index) {
                Some(&entry) if store.is_map(filling.term) => self.entry(repeat.element, entry),
                Some(&(element, _)) => self.phrase(Some(repeat.element), element, filling.place),
                None => self.phrase(Some(repeat.element), store.item(filling.term, index), filling.place.item(index)),
            }
        }
        self.output.event(Event::Close);
    }

    /// A map's entry is no term, so it is matched with its form part by part.
    fn entry(&mut self, wanted: Nonterminal, (key, value): (Term, Term)) {
        let grammar = &self.chooser.syntax.grammar;
        let rule = &grammar.rules[grammar.choices[wanted][0].rule];
        let mut fillings = Fillings::from_elem(Filling::default(), rule.items.len());
        if let FormTerm::List(shapes) = &rule.term
            && shapes
                .iter()
                .zip([key, value])
                .all(|(shape, term)| self.chooser.bind(rule, shape, term, Place::default(), &mut fillings))
        {
            return self.form(rule, &fillings);
        }
        self.list(Some(wanted), &[key, value], Place::default());
    }

    /// A term that the notation has no form for is written as an s-expression, with its items in the notation.
    fn formless(&mut self, wanted: Option<Nonterminal>, term: Term, place: Place<'a>) {
        match self.chooser.store.as_list(term) {
            Some(items) => {
                self.output.open_marks(place);
                self.list(wanted, items, place);
                self.output.close_marks(place);
            }
            None => self.sexpr(term, place),
        }
    }

    fn list(&mut self, wanted: Option<Nonterminal>, items: &[Term], place: Place<'a>) {
        let tightest = wanted.map(|_| self.chooser.syntax.grammar.phrases[0].1.end - 1);
        self.output.event(Event::Open(1));
        self.write(END, "(", Piece::Literal);
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.space(Some(Event::Break));
            }
            let is_last = self.output.budget == 0;
            self.phrase(tightest, item, place.item(index));
            if is_last {
                break;
            }
        }
        self.write(END, ")", Piece::Literal);
        self.output.event(Event::Close);
    }

    fn sexpr(&mut self, term: Term, place: Place) {
        let start = self.output.text.len();
        self.output.budget += 1;
        self.chooser.syntax.sexpr.print(self.chooser.store, term, false, place, self.output);
        self.previous = None;
        if self.chooser.stand_ins.is_some() {
            self.pieces.push(Piece::Atom(self.output.text[start..].to_owned()));
        }
    }

    fn token(&mut self, terminal: Terminal, filling: &Filling<'a>) {
        let syntax = self.chooser.syntax;
        let is_sexpr = syntax.grammar.lexicon.is_sexpr(terminal);
        match self.chooser.store.view(filling.term) {
            View::List(items) if self.chooser.stand_ins.is_some() => self.list(None, items, Place::default()),
            View::Symbol(name) if !is_sexpr => self.write(terminal, name, Piece::Atom),
            View::Number(number) => self.write(terminal, &number.to_text(syntax.sexpr.decimals), Piece::Atom),
            _ => self.sexpr(filling.term, filling.place.inside()),
        }
    }

    fn literal(&mut self, terminal: Terminal) {
        self.write(terminal, self.chooser.syntax.grammar.lexicon.text(terminal), Piece::Literal);
    }

    fn write(&mut self, terminal: Terminal, text: &str, piece: fn(String) -> Piece) {
        if let Some((before, range)) = self.previous.take()
            && self.chooser.syntax.grammar.lexicon.joins(before, &self.output.text[range], text)
        {
            self.space(None);
        }
        let start = self.output.text.len();
        self.output.text.push_str(text);
        self.output.charge_from(start);
        if self.chooser.stand_ins.is_some() {
            self.pieces.push(piece(text.to_owned()));
        } else {
            self.previous = Some((terminal, start..self.output.text.len()));
        }
    }

    fn space(&mut self, event: Option<Event>) {
        match event {
            Some(event) => self.output.space(event),
            None => self.output.text.push(' '),
        }
        self.previous = None;
        if self.chooser.stand_ins.is_some() {
            self.pieces.push(Piece::Space);
        }
    }
}
