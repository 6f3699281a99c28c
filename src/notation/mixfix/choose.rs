//! Finds the form in which a term is printed.

use std::ops::Range;

use smallvec::SmallVec;

use super::Mixfix;
use super::grammar::{Choice, ItemKind, Nonterminal, Rule};
use super::lexicon::{Lexicon, Token};
use super::typeset::{StandIn, StandIns};
use crate::model::{FormTerm, TokenClass};
use crate::notation::output::Place;
use crate::notation::sexpr::atom;
use crate::term::{Atom, Store, Term, View};

/// What one item of a rule prints: a term, or for a repetition these items of a list, or all of a map or set.
#[derive(Clone, Default)]
pub(super) struct Filling<'a> {
    pub term: Term,
    pub place: Place<'a>,
    pub items: Range<usize>,
}

pub(super) type Fillings<'a> = SmallVec<[Filling<'a>; 6]>;

#[derive(Clone, Copy)]
pub(super) struct Chooser<'a> {
    pub syntax: &'a Mixfix,
    pub store: &'a Store,
    pub stand_ins: Option<&'a StandIns>,
}

impl<'a> Chooser<'a> {
    pub fn stand_in(self, term: Term) -> Option<StandIn> {
        self.stand_ins?.get(&term).copied()
    }

    /// The first form that fits, with the fewest brackets.
    pub fn choose(
        self,
        wanted: Nonterminal,
        term: Term,
        place: Place<'a>,
        fillings: &mut Fillings<'a>,
    ) -> Option<&'a Choice> {
        let grammar = &self.syntax.grammar;
        self.choose_surely(wanted, term, place, fillings).map(Some).unwrap_or_else(|doubtful| {
            // A term may stand where the notation does not expect it, as a definition does when it is shown alone.
            let mut named = grammar.phrases.iter().filter(|(name, _)| !name.is_empty());
            let elsewhere = named.find_map(|(_, levels)| self.choose_surely(levels.start, term, place, fillings).ok());
            elsewhere
                .or_else(|| doubtful.filter(|choice| self.fill(&grammar.rules[choice.rule], term, place, fillings)))
        })
    }

    /// The first choice that fits beyond doubt; failing that, the first that fits at all.
    fn choose_surely(
        self,
        wanted: Nonterminal,
        term: Term,
        place: Place<'a>,
        fillings: &mut Fillings<'a>,
    ) -> Result<&'a Choice, Option<&'a Choice>> {
        let mut doubtful = None;
        for choice in self.plausible(wanted, term) {
            let rule = &self.syntax.grammar.rules[choice.rule];
            if self.fill(rule, term, place, fillings) {
                if !self.is_doubtful(rule, fillings) {
                    return Ok(choice);
                }
                doubtful.get_or_insert(choice);
            }
        }
        Err(doubtful)
    }

    /// The choices that a glance at the term does not rule out.
    fn plausible(self, wanted: Nonterminal, term: Term) -> impl Iterator<Item = &'a Choice> {
        let (grammar, view) = (&self.syntax.grammar, self.store.view(term));
        let head = self.store.as_list(term).and_then(<[Term]>::first).map(|&head| self.store.view(head));
        grammar.choices[wanted].iter().filter(move |choice| match (&grammar.rules[choice.rule].term, &head) {
            (FormTerm::Atom(atom), _) => is_atom(&view, atom),
            (FormTerm::List(items), Some(head)) => {
                !matches!(items.first(), Some(FormTerm::Atom(atom)) if !is_atom(head, atom))
            }
            _ => true,
        })
    }

    /// A form such as `(a b)`, with no word to know it by, fits too easily: one of its parts may have no form there.
    fn is_doubtful(self, rule: &Rule, fillings: &Fillings) -> bool {
        let FormTerm::List(parts) = &rule.term else { return false };
        let slot = |part: &FormTerm| match *part {
            FormTerm::Part(index) => match rule.items[index].kind {
                ItemKind::Phrase { print, .. } => Some((print, fillings[index].term)),
                _ => None,
            },
            _ => None,
        };
        let is_word = |part| {
            matches!(part, &FormTerm::Atom(_))
                || slot(part).is_some_and(|(wanted, _)| self.syntax.grammar.is_word[wanted])
        };
        !parts.iter().any(is_word) && parts.iter().filter_map(slot).any(|(wanted, term)| !self.has_form(wanted, term))
    }

    fn has_form(self, wanted: Nonterminal, term: Term) -> bool {
        let (grammar, mut scratch) = (&self.syntax.grammar, Fillings::new());
        match self.stand_in(term) {
            Some(StandIn::Opaque { is_atomic, .. }) => is_atomic || !grammar.is_word[wanted],
            Some(StandIn::Ellipsis) => true,
            None => self
                .plausible(wanted, term)
                .any(|choice| self.fill(&grammar.rules[choice.rule], term, Place::default(), &mut scratch)),
        }
    }

    /// Whether the term has the rule's shape; if so, `fillings` has one for each of its items.
    fn fill(self, rule: &Rule, term: Term, place: Place<'a>, fillings: &mut Fillings<'a>) -> bool {
        fillings.resize(rule.items.len(), Filling::default());
        self.bind(rule, &rule.term, term, place, fillings)
    }

    pub fn bind(
        self,
        rule: &Rule,
        shape: &FormTerm,
        term: Term,
        place: Place<'a>,
        fillings: &mut Fillings<'a>,
    ) -> bool {
        match shape {
            FormTerm::Atom(atom) => is_atom(&self.store.view(term), atom),
            FormTerm::Hole => term == Term::HOLE,
            &FormTerm::Part(index) => {
                fillings[index] = Filling { term, place, items: 0..0 };
                match rule.items[index].kind {
                    _ if self.stand_in(term) == Some(StandIn::Ellipsis) => false,
                    ItemKind::Terminal(terminal) => self.is_token(&self.syntax.grammar.lexicon.tokens[terminal], term),
                    ItemKind::Phrase { print, .. } => self.may_stand_in(print, term),
                    ItemKind::Repeat(_) => false,
                }
            }
            FormTerm::List(shapes) => self.store.is_list(term) && self.bind_list(rule, shapes, term, place, fillings),
            FormTerm::Map(part) | FormTerm::Set(part) => {
                let is_right_kind =
                    if let FormTerm::Map(_) = shape { self.store.is_map(term) } else { self.store.is_set(term) };
                is_right_kind && {
                    let size = self.store.size(term);
                    part.map_or(size == 0, |part| {
                        bind_repeat(rule, part, Filling { term, place: Place::default(), items: 0..size }, fillings)
                    })
                }
            }
            FormTerm::Splice(_) => false,
        }
    }

    /// Only words are checked here; a larger phrase is looked at when its turn comes.
    fn may_stand_in(self, wanted: Nonterminal, term: Term) -> bool {
        !self.syntax.grammar.is_word[wanted] || self.has_form(wanted, term)
    }

    fn bind_list(
        self,
        rule: &Rule,
        shapes: &[FormTerm],
        list: Term,
        place: Place<'a>,
        fillings: &mut Fillings<'a>,
    ) -> bool {
        let items = self.store.items(list);
        let has_splice = shapes.iter().any(|shape| matches!(shape, FormTerm::Splice(_)));
        if if has_splice { items.len() + 1 < shapes.len() } else { items.len() != shapes.len() } {
            return false;
        }
        let mut next = 0;
        shapes.iter().all(|shape| {
            let start = next;
            let &FormTerm::Splice(part) = shape else {
                next += 1;
                return self.bind(rule, shape, items[start], place.item(start), fillings);
            };
            next += items.len() + 1 - shapes.len();
            let ItemKind::Repeat(repeat) = &rule.items[part].kind else { return false };
            items[start..next].first().is_none_or(|&first| self.stand_in(first) != Some(StandIn::Ellipsis))
                && items[start..next].iter().all(|&item| self.may_stand_in(repeat.element, item))
                && bind_repeat(rule, part, Filling { term: list, place, items: start..next }, fillings)
        })
    }

    fn is_token(self, token: &Token, term: Term) -> bool {
        let Token::Class(class) = token else { return false };
        let is_whole = |text: &str| !text.is_empty() && Lexicon::class_length(class, text) == text.len();
        match (class, self.store.view(term)) {
            (TokenClass::Sexpr, _) | (TokenClass::String, View::String(_)) => true,
            (TokenClass::Number(_), View::Number(number)) => is_whole(&number.to_text(self.syntax.sexpr.decimals)),
            (TokenClass::Symbol(_), View::Symbol(name)) => {
                !self.syntax.grammar.lexicon.is_reserved(name) && !name.contains(atom::is_control) && is_whole(name)
            }
            _ => false,
        }
    }
}

fn bind_repeat<'a>(rule: &Rule, part: usize, filling: Filling<'a>, fillings: &mut Fillings<'a>) -> bool {
    // A form never stands for no text at all.
    let may_be_empty =
        rule.items.len() > 1 && matches!(&rule.items[part].kind, ItemKind::Repeat(repeat) if !repeat.at_least_one);
    fillings[part] = filling;
    may_be_empty || !fillings[part].items.is_empty()
}

fn is_atom(view: &View, atom: &Atom) -> bool {
    match (view, atom) {
        (View::Symbol(text), Atom::Symbol(wanted)) | (View::String(text), Atom::String(wanted)) => text == wanted,
        (View::Number(number), Atom::Number(wanted)) => number == wanted,
        (View::Boolean(value), Atom::Boolean(wanted)) => value == wanted,
        _ => false,
    }
}
