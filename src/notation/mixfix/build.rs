//! Turns the parser's trees into a term, and finds out whether rival readings differ.

use std::collections::HashMap;

use super::Mixfix;
use super::automaton::Action;
use super::forest::{Forest, Tree};
use super::grammar::ItemKind;
use super::lexicon::Token;
use crate::model::{FormTerm, TokenClass};
use crate::notation::output::{Output, PrintOptions};
use crate::notation::parsed::{Builder, Built, Parsed};
use crate::notation::sexpr::atom;
use crate::source::Diagnostic;
use crate::stack::deeper;
use crate::term::Term;
use crate::term::number::Number;

type Outcome<T = ()> = Result<T, Diagnostic>;

const TOO_AMBIGUOUS: &str = "the notation gives this text too many readings";

pub(super) struct Assembly<'a> {
    syntax: &'a Mixfix,
    text: &'a str,
    forest: &'a Forest<'a>,
    built: Builder<'a>,
    /// The term of each tree that has rivals; `None` while it is being made.
    settled: HashMap<u32, Option<Built>>,
}

impl<'a> Assembly<'a> {
    pub fn new(syntax: &'a Mixfix, text: &'a str, forest: &'a Forest<'a>, built: Builder<'a>) -> Assembly<'a> {
        Assembly { syntax, text, forest, built, settled: HashMap::new() }
    }

    pub fn whole(mut self) -> Outcome<Parsed> {
        self.tree(self.forest.root())?;
        Ok(self.built.finish())
    }

    /// Why the parser gave up.
    pub fn first_ambiguity(mut self) -> Diagnostic {
        const TRIED: usize = 100;
        let trees = &self.forest.trees;
        let contested = (0..trees.len()).filter(|&index| trees[index].rival().is_some());
        let error = contested.take(TRIED).find_map(|index| self.tree(index as u32).err());
        error.unwrap_or_else(|| self.built.error(0..0, TOO_AMBIGUOUS))
    }

    fn get(&self, id: u32) -> Tree {
        self.forest.trees[id as usize]
    }

    fn action(&self, tree: Tree) -> &'a Action {
        &self.forest.automaton.productions[tree.label as usize].action
    }

    /// Pushes the tree's term; for the elements of a repetition, their list.
    fn tree(&mut self, id: u32) -> Outcome {
        let tree = self.get(id);
        if tree.rival().is_none() {
            return deeper(|| self.reading(tree));
        }
        let known = match self.settled.get(&id) {
            Some(&Some(known)) => known,
            Some(None) => return Err(self.built.error(tree.range(), TOO_AMBIGUOUS)),
            None => deeper(|| self.settle(id))?,
        };
        self.built.restore(known);
        Ok(())
    }

    /// The term that all the rivals agree on.
    fn settle(&mut self, id: u32) -> Outcome<Built> {
        self.settled.insert(id, None);
        let mut tree = self.get(id);
        self.reading(tree)?;
        let first = self.built.pop();
        while let Some(rival) = tree.rival() {
            tree = self.get(rival);
            self.reading(tree)?;
            let other = self.built.pop().term;
            if other != first.term {
                return Err(self.ambiguity(tree, [first.term, other]));
            }
        }
        self.settled.insert(id, Some(first));
        Ok(first)
    }

    fn ambiguity(&self, tree: Tree, terms: [Term; 2]) -> Diagnostic {
        let (syntax, store) = (self.syntax, &*self.built.store);
        let show = |term, as_sexpr: bool| {
            let mut text = String::new();
            Output::write(&PrintOptions { budget: 200, ..PrintOptions::default() }, &mut text, |output, place| {
                if as_sexpr {
                    syntax.sexpr.print(store, term, false, place, output)
                } else {
                    syntax.print(store, term, place, output)
                }
            });
            text
        };
        let look_the_same = show(terms[0], false) == show(terms[1], false);
        let [first, second] = terms.map(|term| show(term, look_the_same));
        let error =
            self.built.error(tree.range(), format!("this is ambiguous: it reads as `{first}` and as `{second}`"));
        error.with_help("add brackets, or give the notation's forms a precedence")
    }

    fn reading(&mut self, tree: Tree) -> Outcome {
        match self.action(tree) {
            Action::Whole => self.tree(self.forest.child(tree, 0)),
            Action::Rule { rule, children } => self.term(&self.syntax.grammar.rules[*rule].term, tree, *rule, children),
            Action::Elements => {
                let height = self.built.height();
                self.elements(tree)?;
                self.built.close_list(height, tree.range())
            }
        }
    }

    /// Pushes each element of a repetition.
    fn elements(&mut self, mut tree: Tree) -> Outcome {
        let mut elements = Vec::new();
        loop {
            let length = self.forest.automaton.productions[tree.label as usize].length();
            elements.push(self.forest.child(tree, length - 1));
            if length == 1 {
                break;
            }
            tree = self.checked(self.forest.child(tree, 0))?;
        }
        elements.into_iter().rev().try_for_each(|element| self.tree(element))
    }

    /// The tree, if its rivals mean the same.
    fn checked(&mut self, id: u32) -> Outcome<Tree> {
        if self.get(id).rival().is_some() {
            self.tree(id)?;
            self.built.pop();
        }
        Ok(self.get(id))
    }

    fn term(&mut self, term: &FormTerm, tree: Tree, rule: usize, children: &[Option<usize>]) -> Outcome {
        let (forest, height) = (self.forest, self.built.height());
        let child = |part: usize| children[part].map(|index| forest.child(tree, index));
        let made = match term {
            FormTerm::Atom(atom) => self.built.store.atom(atom),
            FormTerm::Hole => Term::HOLE,
            &FormTerm::Part(part) => {
                let child = child(part).expect("only a repetition is left out");
                match self.syntax.grammar.rules[rule].items[part].kind {
                    ItemKind::Terminal(_) => self.token(self.get(child))?,
                    _ => return self.tree(child),
                }
            }
            &FormTerm::Splice(part) => {
                let Some(elements) = child(part) else { return Ok(()) };
                return self.checked(elements).and_then(|elements| self.elements(elements));
            }
            FormTerm::List(items) => {
                items.iter().try_for_each(|item| self.term(item, tree, rule, children))?;
                return self.built.close_list(height, tree.range());
            }
            FormTerm::Map(part) | FormTerm::Set(part) => {
                part.iter().try_for_each(|&part| self.term(&FormTerm::Splice(part), tree, rule, children))?;
                let (elements, store) = (self.built.take(height), &mut *self.built.store);
                if let FormTerm::Set(_) = term {
                    store.set(&elements)
                } else {
                    let entries: Vec<_> =
                        elements.iter().map(|&pair| (store.item(pair, 0), store.item(pair, 1))).collect();
                    store.map(&entries)
                }
            }
        };
        self.built.push(made, tree.range());
        Ok(())
    }

    fn token(&mut self, leaf: Tree) -> Outcome<Term> {
        let (text, sexpr) = (&self.text[leaf.range()], &self.syntax.sexpr);
        self.built.check_atom(text.len(), leaf.range().start)?;
        match &self.syntax.grammar.lexicon.tokens[leaf.label as usize] {
            Token::Class(TokenClass::Number(_)) => {
                match Number::parse(&text.replace(atom::is_space, ""), sexpr.decimals) {
                    Some(Ok(number)) => Ok(self.built.store.number(&number)),
                    _ => {
                        Err(self.built.error(leaf.range(), "this is written as a number, but there is no such number"))
                    }
                }
            }
            Token::Class(TokenClass::String | TokenClass::Sexpr) => {
                let origin = self.built.span(leaf.range());
                Ok(sexpr.read(self.built.store, text, origin, false)?.term)
            }
            _ => Ok(self.built.store.symbol(text)),
        }
    }
}
