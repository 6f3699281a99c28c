//! Cuts a text into tokens for the parser, and says what was expected where it cannot go on.

use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use super::Mixfix;
use super::build::Assembly;
use super::forest::Forest;
use super::lexicon::{self, END, Lexicon, Terminal, Token};
use crate::model::TokenClass;
use crate::notation::parsed::{Builder, Parsed};
use crate::notation::sexpr::atom;
use crate::source::{Diagnostic, Span};
use crate::term::Store;

struct Reader<'a> {
    syntax: &'a Mixfix,
    text: &'a str,
    forest: Forest<'a>,
    built: Builder<'a>,
}

/// A terminal, and the length of the text that it would take.
type Candidate = (Terminal, usize);

impl Mixfix {
    pub fn read(&self, store: &mut Store, text: &str, origin: Span) -> Result<Parsed, Diagnostic> {
        let forest = Forest::new(self.automaton());
        let mut reader = Reader { syntax: self, text, forest, built: Builder::new(store, origin) };
        let outcome = reader.read_all();
        let assembly = Assembly::new(self, text, &reader.forest, reader.built);
        match outcome {
            Ok(()) => assembly.whole(),
            Err(_) if reader.forest.is_exhausted() => Err(assembly.first_ambiguity()),
            Err(error) => Err(error),
        }
    }
}

impl Reader<'_> {
    fn read_all(&mut self) -> Result<(), Diagnostic> {
        let lexicon = &self.syntax.grammar.lexicon;
        let mut end = 0;
        loop {
            let at = lexicon.skip_blanks(self.text, end).map_err(|fault| self.built.fault(fault))?;
            if at == self.text.len() {
                return if self.forest.advance(&[END], end..end) { Ok(()) } else { Err(self.unexpected(end..end)) };
            }
            let candidates = self.candidates(at, at == end)?;
            end = at + self.take_longest(at, &candidates)?;
        }
    }

    /// The tokens that the text at `at` starts with, the longest first and literals before classes.
    fn candidates(&mut self, at: usize, touches: bool) -> Result<SmallVec<[Candidate; 4]>, Diagnostic> {
        let (syntax, rest) = (self.syntax, &self.text[at..]);
        let mut candidates: SmallVec<[Candidate; 4]> = SmallVec::new();
        let mut malformed = None;
        for (terminal, token) in syntax.grammar.lexicon.tokens.iter().enumerate() {
            let length = match token {
                Token::Literal(literal) if rest.starts_with(&literal.text) && (touches || !literal.touching) => {
                    literal.text.len()
                }
                Token::Class(TokenClass::String) if rest.starts_with('"') => {
                    atom::read_string(self.text, at).map_err(|fault| self.built.fault(fault))?.1 - at
                }
                Token::Class(TokenClass::Sexpr) if self.forest.admits(terminal) => {
                    let origin = self.built.span(at..self.text.len());
                    let length = syntax.sexpr.first_length(self.built.store, rest, origin);
                    length.map_err(|error| malformed = Some(error)).unwrap_or(0)
                }
                Token::Class(class) => Lexicon::class_length(class, rest),
                _ => 0,
            };
            candidates.extend((length > 0).then_some((terminal, length)));
        }
        candidates
            .sort_by_key(|&(terminal, length)| (usize::MAX - length, syntax.grammar.lexicon.text(terminal).is_empty()));
        malformed.filter(|_| candidates.is_empty()).map_or(Ok(candidates), Err)
    }

    /// The longest token wins, and a literal is never a name. But where it cannot stand, a shorter sign may.
    fn take_longest(&mut self, at: usize, candidates: &[Candidate]) -> Result<usize, Diagnostic> {
        let lexicon = &self.syntax.grammar.lexicon;
        let kind = |&(terminal, length): &Candidate| (length, lexicon.text(terminal));
        for (rank, equals) in candidates.chunk_by(|a, b| kind(a) == kind(b)).enumerate() {
            let (length, literal) = kind(&equals[0]);
            let terminals: SmallVec<[Terminal; 2]> = equals.iter().map(|&(terminal, _)| terminal).collect();
            let is_eligible = rank == 0 || !literal.is_empty() && !lexicon::is_word(literal);
            if is_eligible && !self.forest.is_exhausted() && self.forest.advance(&terminals, at..at + length) {
                return Ok(length);
            }
        }
        let first = self.text[at..].chars().next().unwrap_or_default();
        let range = at..at + candidates.first().map_or(first.len_utf8(), |&(_, length)| length);
        Err(match atom::look_alike(first) {
            Some(message) if candidates.is_empty() => self.built.error(range, message),
            _ => self.unexpected(range),
        })
    }

    fn unexpected(&mut self, range: Range<usize>) -> Diagnostic {
        const LONGEST_QUOTE: usize = 30;
        let mut found = String::new();
        self.text[range.clone()]
            .chars()
            .take(LONGEST_QUOTE)
            .for_each(|character| atom::write_visibly(character, &mut found));
        let found = if found.is_empty() { "the end".to_owned() } else { format!("`{found}`") };
        let expected = self.expected();
        let message = match expected.split_last() {
            None => format!("unexpected {found}"),
            Some((only, [])) => format!("expected {only}, found {found}"),
            Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
        };
        self.built.error(range, message)
    }

    /// What could come next; a phrase is named in place of all the tokens that it may start with.
    fn expected(&mut self) -> Vec<String> {
        let (grammar, automaton) = (&self.syntax.grammar, self.forest.automaton);
        let mut left: BTreeSet<Terminal> =
            (0..grammar.lexicon.tokens.len()).filter(|&each| self.forest.admits(each)).collect();
        let mut phrases: Vec<_> = grammar.phrases.iter().filter(|(name, _)| !name.is_empty()).collect();
        phrases.sort_by_key(|(_, levels)| {
            (usize::MAX - automaton.first[levels.start].len(), !grammar.is_word[levels.start])
        });
        let is_class = |terminal: &Terminal| grammar.lexicon.text(*terminal).is_empty();
        let mut names = Vec::new();
        for (name, levels) in phrases {
            let starters = &automaton.first[levels.start];
            if starters.is_subset(&left) && (starters.len() > 2 || starters.iter().any(is_class)) {
                left = &left - starters;
                names.push(with_article(name));
            }
        }
        let describe = |&terminal: &Terminal| match &grammar.lexicon.tokens[terminal] {
            Token::End => "the end".to_owned(),
            Token::Literal(literal) => format!("`{}`", literal.text),
            Token::Class(TokenClass::Symbol(_)) => "a name".to_owned(),
            Token::Class(TokenClass::Number(_)) => "a number".to_owned(),
            Token::Class(TokenClass::String) => "a string".to_owned(),
            Token::Class(TokenClass::Sexpr) => "an s-expression".to_owned(),
        };
        for name in left.range(END + 1..).chain(left.get(&END)).map(describe) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

fn with_article(name: &str) -> String {
    match name {
        _ if name.chars().count() < 4 => format!("a phrase {name}"),
        _ if name.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}
