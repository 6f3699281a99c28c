//! The atoms that generated terms are made of.

use hashbrown::HashMap;
use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Rng;
use crate::model::{BuiltinSort, Model, Pattern, PatternKind, TemplateKind};
use crate::term::Atom;
use crate::term::number::{Decimals, Number};

const NAMES: [&str; 10] = ["x", "y", "z", "f", "g", "a", "b", "c", "u", "w"];
const NUMBERS: [&str; 13] = ["0", "1", "2", "3", "-1", "5", "7", "-2", "10", "1/2", "-3/2", "2.5", "1+2i"];
const STRINGS: [&str; 4] = ["", "a", "b", "ab"];

/// For each sort of atoms, some of its members, the plainest first.
#[derive(Debug, Default)]
pub struct Leaves {
    builtin: [Vec<Atom>; BuiltinSort::ALL.len()],
    /// By the text of the regular expression.
    matching: HashMap<String, Vec<Atom>>,
}

impl Leaves {
    pub fn new(model: &Model) -> Leaves {
        let mut leaves = Leaves::default();
        let numbers = NUMBERS.iter().filter_map(|text| Number::parse(text, Decimals::Inexact)?.ok());
        let mut atoms: Vec<Atom> = numbers.map(Atom::Number).collect();
        atoms.extend(STRINGS.map(|text| Atom::String(text.to_owned())));
        atoms.extend([false, true].map(Atom::Boolean));
        let spare_names = (1..).map(|number| format!("x{number}"));
        let names = NAMES.map(str::to_owned).into_iter().chain(spare_names);
        atoms.extend(names.filter(|name| !model.literals.contains(name)).take(NAMES.len()).map(Atom::Symbol));
        // A constant that a rule singles out would hardly be met by chance.
        let mut mentioned = Vec::new();
        for clause in model.all_clauses() {
            clause.visit_patterns(&mut |pattern| {
                if let PatternKind::Atom(atom) = &pattern.kind {
                    mentioned.push(atom);
                }
            });
            let tested = clause.conditions.iter().flat_map(|condition| condition.parts().1);
            tested.for_each(|template| {
                template.visit(&mut |template| {
                    if let TemplateKind::Atom(atom @ Atom::Number(_)) = &template.kind {
                        mentioned.push(atom);
                    }
                });
            });
        }
        for atom in mentioned {
            if !matches!(atom, Atom::Symbol(_)) && !atoms.contains(atom) {
                atoms.push(atom.clone());
            }
        }
        for atom in atoms {
            let sorts = BuiltinSort::ALL.into_iter().filter(|sort| sort.includes(BuiltinSort::of(&atom)));
            sorts.for_each(|sort| leaves.builtin[sort as usize].push(atom.clone()));
        }
        for production in model.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
            production.visit(&mut |pattern| {
                if let PatternKind::Matching { regex, .. } = &pattern.kind {
                    leaves.matching.insert(regex.as_str().to_owned(), spellings(regex, model));
                }
            });
        }
        leaves
    }

    pub fn of_sort(&self, sort: BuiltinSort) -> &[Atom] {
        &self.builtin[sort as usize]
    }

    /// Some members of a pattern that stands for atoms alone.
    pub fn of(&self, pattern: &Pattern, model: &Model) -> std::borrow::Cow<'_, [Atom]> {
        match &pattern.kind {
            PatternKind::Builtin(sort) => self.of_sort(*sort).into(),
            PatternKind::Matching { regex, .. } => {
                self.matching.get(regex.as_str()).map_or_else(|| spellings(regex, model).into(), Into::into)
            }
            PatternKind::SymbolExcept(others) => {
                let is_allowed = |atom: &&Atom| !matches!(atom, Atom::Symbol(text) if others.contains(text));
                self.of_sort(BuiltinSort::Symbol).iter().filter(is_allowed).cloned().collect()
            }
            _ => Vec::new().into(),
        }
    }
}

/// A few short symbols that match.
pub fn spellings(regex: &Regex, model: &Model) -> Vec<Atom> {
    let usual = NAMES.iter().flat_map(|name| [name.to_string(), name.to_uppercase()]);
    let parsed = regex_syntax::parse(regex.as_str()).ok();
    let derived = (0..40).filter_map(|stream| {
        let mut text = String::new();
        spell(parsed.as_ref()?, &mut Rng::new(0, stream), &mut text);
        Some(text)
    });
    let reads_back = |text: &String| !text.is_empty() && Number::parse(text, Decimals::Inexact).is_none();
    let mut texts: Vec<String> = Vec::new();
    for text in usual.chain(derived).filter(|text| regex.is_match(text) && reads_back(text)) {
        if !texts.contains(&text) {
            texts.push(text);
        }
    }
    if texts.iter().any(|text| !model.literals.contains(text)) {
        texts.retain(|text| !model.literals.contains(text));
    }
    texts.sort_by_key(String::len);
    texts.into_iter().take(6).map(Atom::Symbol).collect()
}

fn spell(expression: &Hir, rng: &mut Rng, text: &mut String) {
    match expression.kind() {
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            let members = class.iter().flat_map(|range| range.start()..=range.end()).take(256);
            let visible: Vec<char> = members.filter(|c| !c.is_control() && !c.is_whitespace()).collect();
            let plain: Vec<char> = visible.iter().copied().filter(char::is_ascii_alphanumeric).collect();
            text.extend(rng.pick(if plain.is_empty() { &visible } else { &plain }));
        }
        HirKind::Repetition(repetition) => {
            (0..repetition.min as usize + rng.below(2)).for_each(|_| spell(&repetition.sub, rng, text));
        }
        HirKind::Alternation(choices) => spell(&choices[rng.below(choices.len())], rng, text),
        other => other.subs().iter().for_each(|part| spell(part, rng, text)),
    }
}
