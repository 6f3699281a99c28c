//! A notation with its precedence levels spelt out as nonterminals, ready for both parsing and printing.

use std::collections::VecDeque;
use std::ops::Range;

use super::lexicon::{Lexicon, Terminal};
use crate::model::{Associativity, Form, FormTerm, Level, Notation, PartKind, PhraseId, Repetition};

/// One precedence level of one phrase, with all the tighter ones.
pub(super) type Nonterminal = usize;

#[derive(Debug)]
pub(super) struct Rule {
    pub home: Nonterminal,
    pub items: Vec<Item>,
    pub term: FormTerm,
}

#[derive(Debug)]
pub(super) struct Item {
    pub kind: ItemKind,
    pub spaced: bool,
}

#[derive(Debug)]
pub(super) enum ItemKind {
    Terminal(Terminal),
    /// Printing is stricter than reading where the notation leaves the grouping open.
    Phrase {
        read: Nonterminal,
        print: Nonterminal,
    },
    Repeat(Repeat),
}

#[derive(Debug)]
pub(super) struct Repeat {
    pub element: Nonterminal,
    pub separator: Option<(Terminal, bool)>,
    pub spaced: bool,
    pub at_least_one: bool,
}

/// A way to print a term as some nonterminal: by `rule`, inside these bracketing rules, outermost first.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub brackets: Vec<usize>,
    pub rule: usize,
}

#[derive(Debug, Default)]
pub(super) struct Grammar {
    pub lexicon: Lexicon,
    pub rules: Vec<Rule>,
    /// Each phrase's name and levels.
    pub phrases: Vec<(String, Range<Nonterminal>)>,
    /// For each nonterminal, those whose own rules it admits as they are: itself, tighter levels, and named phrases.
    pub reach: Vec<Vec<Nonterminal>>,
    /// For each nonterminal, the fewest brackets first.
    pub choices: Vec<Vec<Choice>>,
    /// Whether each of a nonterminal's phrases is a single word or sign.
    pub is_word: Vec<bool>,
}

impl Rule {
    /// The nonterminal that this rule passes on unchanged, with or without brackets around it.
    pub fn passes_on(&self) -> Option<Nonterminal> {
        let FormTerm::Part(index) = self.term else { return None };
        match self.items[index].kind {
            ItemKind::Phrase { print, .. } => Some(print),
            _ => None,
        }
    }

    /// Whether it only names another phrase.
    pub fn is_alias(&self) -> bool {
        self.items.len() == 1 && self.passes_on().is_some()
    }
}

impl Grammar {
    /// `extra` forms make one more phrase, the last; their rules are the last too, in order.
    pub fn new(notation: &Notation, extra: Vec<Form>) -> Grammar {
        let extra = [Level { associativity: None, forms: extra }];
        let named = notation.phrases.iter().map(|phrase| (phrase.name.as_str(), &phrase.levels[..]));
        let phrases: Vec<_> = named.chain([("", &extra[..])]).collect();
        let mut grammar = Grammar { lexicon: Lexicon::new(&notation.comments), ..Grammar::default() };
        for (name, levels) in &phrases {
            // One more level, for the forms of the last that are closed at both ends.
            let start = grammar.nonterminal_count();
            grammar.phrases.push((name.to_string(), start..start + levels.len() + 1));
        }
        for (index, (_, levels)) in phrases.iter().enumerate() {
            for (depth, level) in levels.iter().enumerate() {
                let setting = Setting { phrase: PhraseId(index as u32), depth, associativity: level.associativity };
                level.forms.iter().for_each(|form| grammar.add(form, setting));
            }
        }
        grammar.lexicon.find_extensions();
        let all = 0..grammar.nonterminal_count();
        grammar.reach = all.clone().map(|nonterminal| grammar.find_reach(nonterminal)).collect();
        grammar.choices = all.clone().map(|nonterminal| grammar.find_choices(nonterminal)).collect();
        grammar.is_word = all.map(|each| grammar.rules_of(each).all(|(_, rule)| grammar.is_one_word(rule))).collect();
        grammar
    }

    pub fn nonterminal_count(&self) -> usize {
        self.phrases.last().map_or(0, |(_, levels)| levels.end)
    }

    /// The nonterminal of the extra forms.
    pub fn extra(&self) -> Nonterminal {
        self.nonterminal_count() - 2
    }

    /// The rules that give a nonterminal's phrases, aliases apart.
    pub fn rules_of(&self, nonterminal: Nonterminal) -> impl Iterator<Item = (usize, &Rule)> {
        let admitted = move |rule: &Rule| self.reach[nonterminal].contains(&rule.home) && !rule.is_alias();
        self.rules.iter().enumerate().filter(move |(_, rule)| admitted(rule))
    }

    fn is_one_word(&self, rule: &Rule) -> bool {
        matches!(rule.items[..], [Item { kind: ItemKind::Terminal(only), .. }] if !self.lexicon.is_sexpr(only))
    }

    fn add(&mut self, form: &Form, setting: Setting) {
        let levels = self.phrases[setting.phrase.index()].1.clone();
        let last = form.parts.len() - 1;
        let is_own = |index: usize| match form.parts.get(index).map(|part| &part.kind) {
            Some(PartKind::Phrase(phrase) | PartKind::Repeat(Repetition { phrase, .. })) => *phrase == setting.phrase,
            _ => false,
        };
        let (same, tighter) = (levels.start + setting.depth, levels.start + setting.depth + 1);
        let mut items = Vec::new();
        for (index, part) in form.parts.iter().enumerate() {
            let is_edge = index == 0 || index == last;
            let is_crowded = is_own(index + 1) || is_own(index.wrapping_sub(1));
            let kind = match &part.kind {
                PartKind::Literal(text) => ItemKind::Terminal(self.lexicon.literal(text, form.touching && index == 1)),
                PartKind::Token(class) => ItemKind::Terminal(self.lexicon.class(class)),
                PartKind::Phrase(phrase) => {
                    let loosest = self.phrases[phrase.index()].1.start;
                    let (read, print) = match setting.associativity {
                        _ if !is_own(index) || !is_edge && !is_crowded => (loosest, loosest),
                        None if is_edge && is_own(0) && is_own(last) => (same, tighter),
                        None if is_edge => (same, same),
                        Some(Associativity::Left) if index == 0 || !is_own(0) && index == last => (same, same),
                        Some(Associativity::Right) if index == last || !is_own(last) && index == 0 => (same, same),
                        _ => (tighter, tighter),
                    };
                    ItemKind::Phrase { read, print }
                }
                PartKind::Repeat(repeat) => {
                    let is_exposed = is_own(index) && (is_edge || is_crowded || repeat.separator.is_none());
                    let separator = repeat.separator.as_ref();
                    ItemKind::Repeat(Repeat {
                        element: if is_exposed { tighter } else { self.phrases[repeat.phrase.index()].1.start },
                        separator: separator.map(|(text, spaced)| (self.lexicon.literal(text, false), *spaced)),
                        spaced: repeat.spaced,
                        at_least_one: repeat.at_least_one,
                    })
                }
            };
            items.push(Item { kind, spaced: part.spaced });
        }
        let is_tightest = tighter + 1 == levels.end && !is_own(0) && !is_own(last);
        self.rules.push(Rule { home: if is_tightest { tighter } else { same }, items, term: form.term.clone() });
    }

    fn find_reach(&self, nonterminal: Nonterminal) -> Vec<Nonterminal> {
        let (mut reached, mut pending) = (Vec::new(), vec![nonterminal]);
        while let Some(next) = pending.pop() {
            if !reached.contains(&next) {
                reached.push(next);
                pending.extend(
                    self.phrases
                        .iter()
                        .any(|(_, levels)| (levels.start..levels.end - 1).contains(&next))
                        .then_some(next + 1),
                );
                let aliases = self.rules.iter().filter(|rule| rule.home == next && rule.is_alias());
                pending.extend(aliases.filter_map(Rule::passes_on));
            }
        }
        reached
    }

    fn find_choices(&self, nonterminal: Nonterminal) -> Vec<Choice> {
        let mut choices = Vec::new();
        let mut seen = vec![false; self.rules.len()];
        let mut pending = VecDeque::from([(nonterminal, Vec::new())]);
        while let Some((next, brackets)) = pending.pop_front() {
            for (index, rule) in self.rules_of(next).filter(|(index, _)| !std::mem::replace(&mut seen[*index], true)) {
                match rule.passes_on() {
                    Some(inner) => pending.push_back((inner, [&brackets[..], &[index]].concat())),
                    None => choices.push(Choice { brackets: brackets.clone(), rule: index }),
                }
            }
        }
        choices
    }
}

/// Where in its notation a form stands.
#[derive(Clone, Copy)]
struct Setting {
    phrase: PhraseId,
    depth: usize,
    associativity: Option<Associativity>,
}
