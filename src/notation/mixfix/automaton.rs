//! The SLR(1) automaton of a grammar. Its conflicts stay: the parser follows every way.
//!
//! No production is empty, and none merely names a nonterminal: a slot takes whatever its nonterminal reaches.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::grammar::{Grammar, ItemKind, Nonterminal, Repeat};
use super::lexicon::{END, Terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Terminal(Terminal),
    Phrase(Nonterminal),
}

#[derive(Debug)]
pub(super) struct Production {
    pub home: Nonterminal,
    symbols: Vec<Symbol>,
    pub action: Action,
}

impl Production {
    pub fn length(&self) -> usize {
        self.symbols.len()
    }
}

#[derive(Debug)]
pub(super) enum Action {
    /// For each item of the rule, its child; `None` for a repetition that is left out.
    Rule { rule: usize, children: Vec<Option<usize>> },
    /// The first child, which is the whole text.
    Whole,
    /// The last child is an element; if there are more, the first holds the elements before it.
    Elements,
}

#[derive(Debug, Default)]
pub(super) struct State {
    pub shifts: Vec<Option<u32>>,
    pub gotos: Vec<Option<u32>>,
    pub reductions: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Automaton {
    pub productions: Vec<Production>,
    /// The first is the start.
    pub states: Vec<State>,
    reach: Vec<Vec<Nonterminal>>,
    pub first: Vec<BTreeSet<Terminal>>,
    /// For each nonterminal and terminal, whether the terminal may come after one of its own productions.
    pub follows: Vec<Vec<bool>>,
}

/// A production, and how many of its symbols have been read.
type Progress = (usize, usize);

impl Automaton {
    pub fn new(grammar: &Grammar, start: Nonterminal) -> Automaton {
        let reach = grammar.reach.clone();
        let mut automaton =
            Automaton { productions: Vec::new(), states: Vec::new(), reach, first: Vec::new(), follows: Vec::new() };
        let (accept, whole) = (automaton.nonterminal(), automaton.nonterminal());
        automaton.add(accept, vec![Symbol::Phrase(whole), Symbol::Terminal(END)], Action::Whole);
        automaton.add(whole, vec![Symbol::Phrase(start)], Action::Whole);
        (0..grammar.rules.len())
            .filter(|&rule| !grammar.rules[rule].is_alias())
            .for_each(|rule| automaton.add_rule(grammar, rule));
        let terminals = grammar.lexicon.tokens.len();
        automaton.find_lookaheads(terminals);
        automaton.find_states(terminals);
        automaton
    }

    fn nonterminal(&mut self) -> Nonterminal {
        self.reach.push(vec![self.reach.len()]);
        self.reach.len() - 1
    }

    fn add(&mut self, home: Nonterminal, symbols: Vec<Symbol>, action: Action) {
        self.productions.push(Production { home, symbols, action });
    }

    /// Adds a production for each way to leave out the repetitions that may be empty.
    fn add_rule(&mut self, grammar: &Grammar, rule: usize) {
        let mut variants: Vec<(Vec<Symbol>, Vec<Option<usize>>)> = vec![Default::default()];
        for item in &grammar.rules[rule].items {
            let (symbol, optional) = match &item.kind {
                ItemKind::Terminal(terminal) => (Symbol::Terminal(*terminal), false),
                ItemKind::Phrase { read, .. } => (Symbol::Phrase(*read), false),
                ItemKind::Repeat(repeat) => (Symbol::Phrase(self.add_elements(repeat)), !repeat.at_least_one),
            };
            let mut without = if optional { variants.clone() } else { Vec::new() };
            without.iter_mut().for_each(|(_, children)| children.push(None));
            for (symbols, children) in &mut variants {
                children.push(Some(symbols.len()));
                symbols.push(symbol);
            }
            variants.append(&mut without);
        }
        for (symbols, children) in variants.into_iter().filter(|(symbols, _)| !symbols.is_empty()) {
            self.add(grammar.rules[rule].home, symbols, Action::Rule { rule, children });
        }
    }

    fn add_elements(&mut self, repeat: &Repeat) -> Nonterminal {
        let (elements, element) = (self.nonterminal(), Symbol::Phrase(repeat.element));
        let separator = repeat.separator.map(|(terminal, _)| Symbol::Terminal(terminal));
        let longer = [Some(Symbol::Phrase(elements)), separator, Some(element)];
        self.add(elements, vec![element], Action::Elements);
        self.add(elements, longer.into_iter().flatten().collect(), Action::Elements);
        elements
    }

    fn starters(&self, symbol: Symbol) -> BTreeSet<Terminal> {
        match symbol {
            Symbol::Terminal(terminal) => BTreeSet::from([terminal]),
            Symbol::Phrase(nonterminal) => self.first[nonterminal].clone(),
        }
    }

    fn find_lookaheads(&mut self, terminals: usize) {
        let size = |sets: &[BTreeSet<Terminal>]| sets.iter().map(BTreeSet::len).sum::<usize>();
        self.first = vec![BTreeSet::new(); self.reach.len()];
        let mut follow = self.first.clone();
        loop {
            let before = size(&self.first) + size(&follow);
            for production in &self.productions {
                let starters = self.starters(production.symbols[0]);
                for (first, _) in
                    self.first.iter_mut().zip(&self.reach).filter(|(_, reach)| reach.contains(&production.home))
                {
                    first.extend(&starters);
                }
                for (index, &symbol) in production.symbols.iter().enumerate() {
                    let Symbol::Phrase(slot) = symbol else { continue };
                    let next = production.symbols.get(index + 1);
                    let after = next.map_or_else(|| follow[production.home].clone(), |&next| self.starters(next));
                    self.reach[slot].iter().for_each(|&home| follow[home].extend(&after));
                }
            }
            if size(&self.first) + size(&follow) == before {
                break;
            }
        }
        self.follows =
            follow.iter().map(|set| (0..terminals).map(|terminal| set.contains(&terminal)).collect()).collect();
    }

    fn closure(&self, kernel: &[Progress]) -> Vec<Progress> {
        let (mut items, mut opened) = (kernel.to_vec(), vec![false; self.reach.len()]);
        let mut next = 0;
        while let Some(&(production, read)) = items.get(next) {
            next += 1;
            let Some(&Symbol::Phrase(slot)) = self.productions[production].symbols.get(read) else { continue };
            for &home in self.reach[slot].iter().filter(|&&home| !std::mem::replace(&mut opened[home], true)) {
                items.extend(
                    (0..self.productions.len())
                        .filter(|&each| self.productions[each].home == home)
                        .map(|each| (each, 0)),
                );
            }
        }
        items
    }

    fn find_states(&mut self, terminals: usize) {
        let mut kernels: Vec<Vec<Progress>> = vec![vec![(0, 0)]];
        let mut numbers: HashMap<Vec<Progress>, u32> = HashMap::new();
        while let Some(kernel) = kernels.get(self.states.len()) {
            let mut state =
                State { shifts: vec![None; terminals], gotos: vec![None; self.reach.len()], ..State::default() };
            let mut moves: BTreeMap<Symbol, Vec<Progress>> = BTreeMap::new();
            for (production, read) in self.closure(kernel) {
                let mut advance = |symbol| moves.entry(symbol).or_default().push((production, read + 1));
                match self.productions[production].symbols.get(read) {
                    None => state.reductions.push(production as u32),
                    Some(&Symbol::Phrase(slot)) => {
                        self.reach[slot].iter().for_each(|&home| advance(Symbol::Phrase(home)))
                    }
                    Some(&terminal) => advance(terminal),
                }
            }
            for (symbol, mut kernel) in moves {
                kernel.sort_unstable();
                let target = *numbers.entry(kernel).or_insert_with_key(|kernel| {
                    kernels.push(kernel.clone());
                    kernels.len() as u32 - 1
                });
                match symbol {
                    Symbol::Terminal(terminal) => state.shifts[terminal] = Some(target),
                    Symbol::Phrase(home) => state.gotos[home] = Some(target),
                }
            }
            self.states.push(state);
        }
    }
}
