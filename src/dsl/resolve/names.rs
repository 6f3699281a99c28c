//! What words mean: sorts, metavariables, literals, functions and judgments.

use hashbrown::HashMap;

use super::Resolver;
use crate::model::{Builtin, BuiltinSort, FunctionId, JudgmentId, Mode, Model, NonterminalId, PatternKind};
use crate::source::Span;
use crate::term::Atom;
use crate::term::number::{Decimals, Number, NumberError};

#[derive(Clone, Copy)]
pub enum Sort {
    Builtin(BuiltinSort),
    Nonterminal(NonterminalId),
}

impl Sort {
    pub fn pattern(self) -> PatternKind {
        match self {
            Sort::Builtin(sort) => PatternKind::Builtin(sort),
            Sort::Nonterminal(id) => PatternKind::Nonterminal(id),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Callable {
    Builtin { builtin: Builtin, least: usize, most: Option<usize> },
    Function { id: FunctionId, arity: usize, span: Span },
    Judgment { id: JudgmentId, span: Span },
    Question(crate::model::Question),
}

/// A file's own definitions hide the built-in ones.
pub struct Names<'a> {
    pub sorts: HashMap<&'a str, Sort>,
    pub callables: HashMap<&'a str, Callable>,
    /// For each judgment; `None` where its signature has a mistake.
    pub modes: Vec<Option<Vec<Mode>>>,
}

impl<'a> Names<'a> {
    pub fn new() -> Names<'a> {
        let builtins =
            Builtin::all().map(|(builtin, name, least, most)| (name, Callable::Builtin { builtin, least, most }));
        Names {
            sorts: BuiltinSort::ALL.iter().map(|&sort| (sort.name(), Sort::Builtin(sort))).collect(),
            callables: builtins.collect(),
            modes: Vec::new(),
        }
    }

    pub fn of(model: &'a Model) -> Names<'a> {
        let mut names = Names::new();
        for (id, nonterminal) in (0..).map(NonterminalId).zip(&model.nonterminals) {
            names.sorts.extend(nonterminal.names.iter().map(|name| (name.as_str(), Sort::Nonterminal(id))));
        }
        for (id, function) in (0..).map(FunctionId).zip(&model.functions) {
            let callable = Callable::Function { id, arity: function.parameters.len(), span: function.span };
            names.callables.insert(&function.name, callable);
        }
        for (id, judgment) in (0..).map(JudgmentId).zip(&model.judgments) {
            names.callables.insert(&judgment.name, Callable::Judgment { id, span: judgment.span });
            names.modes.push(Some(judgment.positions.iter().map(|&(mode, _)| mode).collect()));
        }
        names
    }

    /// The sort that `word` ranges over, if it is a metavariable.
    pub fn sort_of(&self, word: &str) -> Option<Sort> {
        self.sorts.get(crate::model::stem(word)).copied()
    }
}

pub enum Word {
    Wildcard,
    Hole,
    Metavariable(Sort),
    Literal(Atom),
}

impl Resolver<'_> {
    /// What the word at `span` means in a pattern or a template.
    pub(super) fn word(&mut self, span: Span) -> Word {
        match self.text(span) {
            "_" => Word::Wildcard,
            "hole" => Word::Hole,
            word => match self.names.sort_of(word) {
                Some(sort) => Word::Metavariable(sort),
                None => Word::Literal(self.atom(span, Decimals::Inexact)),
            },
        }
    }

    pub(super) fn atom(&mut self, span: Span, decimals: Decimals) -> Atom {
        let word = self.text(span);
        match (word, Number::parse(word, decimals)) {
            ("#t" | "#true", _) => return Atom::Boolean(true),
            ("#f" | "#false", _) => return Atom::Boolean(false),
            (_, Some(Ok(number))) => return Atom::Number(number),
            (_, Some(Err(error))) => {
                let fault = if error == NumberError::TooLarge { "is too large" } else { "has no value" };
                self.error(span, format!("the number `{word}` {fault}"), "if it is a symbol, put it in backquotes");
            }
            (_, None) => {}
        }
        Atom::Symbol(word.to_owned())
    }
}
