//! The model that a file's Redex forms have made so far. Every language's nonterminals are in it, side by side.

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashMap;

use super::racket::{Object, Text};
use crate::model::build::{At, edit_pattern, edit_patterns, many, once};
use crate::model::{
    BindingForm, Clause, Function, FunctionId, Judgment, JudgmentId, Model, Nonterminal, NonterminalId, Pattern,
    PatternKind,
};
use crate::source::Span;

#[derive(Clone)]
pub struct Language {
    /// Aliases share an id.
    pub nonterminals: Vec<(Text, NonterminalId)>,
    /// Stands for `variable-not-otherwise-mentioned`.
    pub unmentioned: NonterminalId,
    pub literals: BTreeSet<String>,
    pub binding_forms: Vec<BindingForm>,
    /// Whether some production has a side condition, or compares its parts.
    pub has_guards: bool,
}

impl Object for Language {
    fn kind(&self) -> &'static str {
        "language"
    }
}

impl Language {
    pub fn find(&self, name: &str) -> Option<NonterminalId> {
        self.nonterminals.iter().find(|(other, _)| &**other == name).map(|&(_, id)| id)
    }

    pub fn binds(&self) -> bool {
        !self.binding_forms.is_empty()
    }
}

/// What a nonterminal stands for, which says what takes its place in another language.
#[derive(Clone, Copy)]
pub enum Origin {
    Named,
    Unmentioned,
    /// Its productions, with their holes hidden.
    Anonymous,
    /// The contexts in the first nonterminal whose hole is where the second may stand.
    Closure(NonterminalId, NonterminalId),
}

/// A metafunction takes one argument here, the list of those in a call; `passes` changes that.
#[derive(Default)]
pub struct Draft {
    pub model: Model,
    origins: Vec<Origin>,
    closures: HashMap<(NonterminalId, NonterminalId), NonterminalId>,
    pub languages: Vec<Rc<Language>>,
    /// The kind, name and place of each rule and clause that the user wrote.
    pub cases: Vec<(&'static str, String, Span)>,
    /// The language of each of the model's functions, judgments and clauses, if its binders matter.
    pub function_languages: Vec<Option<Rc<Language>>>,
    pub judgment_languages: Vec<Option<Rc<Language>>>,
    pub clause_languages: Vec<Option<Rc<Language>>>,
}

impl Draft {
    pub fn add_nonterminal(
        &mut self,
        origin: Origin,
        name: &str,
        productions: Vec<Pattern>,
        span: Span,
    ) -> NonterminalId {
        let is_context = matches!(origin, Origin::Closure(..));
        self.origins.push(origin);
        self.model.nonterminals.push(Nonterminal {
            names: vec![name.to_owned()],
            productions,
            guards: Vec::new(),
            is_context,
            span,
        });
        NonterminalId(self.origins.len() as u32 - 1)
    }

    /// Matches what any of the patterns does, and is no context.
    pub fn either(&mut self, productions: Vec<Pattern>, span: Span) -> Pattern {
        At(span).nonterminal(self.add_nonterminal(Origin::Anonymous, "one-of", productions, span))
    }

    /// A function of one argument.
    pub fn add_function(
        &mut self,
        name: &str,
        clauses: Vec<Clause>,
        language: Option<&Rc<Language>>,
        span: Span,
    ) -> FunctionId {
        let (name, any) = (name.to_owned(), At(span).any());
        let strict = language.is_some();
        self.model.functions.push(Function { name, parameters: vec![any.clone()], result: any, clauses, strict, span });
        self.function_languages.push(language.cloned());
        FunctionId(self.function_languages.len() as u32 - 1)
    }

    pub fn add_judgment(&mut self, judgment: Judgment, language: Option<&Rc<Language>>) -> JudgmentId {
        self.model.judgments.push(judgment);
        self.judgment_languages.push(language.cloned());
        JudgmentId(self.judgment_languages.len() as u32 - 1)
    }

    /// Gives the clause's index in `Model::clauses`.
    pub fn add_clause(&mut self, clause: Clause, language: Option<&Rc<Language>>) -> usize {
        self.model.clauses.push(clause);
        self.clause_languages.push(language.cloned());
        self.clause_languages.len() - 1
    }

    /// The clause as `language` reads it.
    pub fn reinterpret(&mut self, clause: &Clause, language: &Language, prefix: &str) -> Clause {
        let mut clause = clause.clone();
        edit_patterns(&mut clause, &mut |part| self.reinterpret_part(part, language, prefix));
        clause
    }

    pub fn reinterpret_pattern(&mut self, pattern: &Pattern, language: &Language, prefix: &str) -> Pattern {
        let mut pattern = pattern.clone();
        edit_pattern(&mut pattern, &mut |part| self.reinterpret_part(part, language, prefix));
        pattern
    }

    fn reinterpret_part(&mut self, part: &mut Pattern, language: &Language, prefix: &str) {
        if let PatternKind::Nonterminal(id) = &mut part.kind {
            *id = self.counterpart(*id, language, prefix);
        }
    }

    pub fn counterpart(&mut self, id: NonterminalId, language: &Language, prefix: &str) -> NonterminalId {
        let nonterminal = &self.model.nonterminals[id.index()];
        match self.origins[id.index()] {
            Origin::Named => language.find(&format!("{prefix}{}", nonterminal.names[0])).unwrap_or(id),
            Origin::Unmentioned => language.unmentioned,
            Origin::Anonymous => {
                let Nonterminal { names, productions, span, .. } = nonterminal.clone();
                let productions =
                    productions.iter().map(|each| self.reinterpret_pattern(each, language, prefix)).collect();
                self.add_nonterminal(Origin::Anonymous, &names[0], productions, span)
            }
            Origin::Closure(outer, inner) => {
                let [outer, inner] = [outer, inner].map(|id| self.counterpart(id, language, prefix));
                self.closure(outer, inner)
            }
        }
    }

    /// The nonterminal of compatible contexts. `finish_closures` gives it productions.
    pub fn closure(&mut self, outer: NonterminalId, inner: NonterminalId) -> NonterminalId {
        if let Some(&known) = self.closures.get(&(outer, inner)) {
            return known;
        }
        let Nonterminal { names, span, .. } = &self.model.nonterminals[outer.index()];
        let id =
            self.add_nonterminal(Origin::Closure(outer, inner), &format!("{}-context", names[0]), Vec::new(), *span);
        self.closures.insert((outer, inner), id);
        id
    }

    /// Comes once the grammars that the closures follow are whole.
    pub fn finish_closures(&mut self) {
        let mut index = 0;
        while let Some(&origin) = self.origins.get(index) {
            if let (Origin::Closure(outer, inner), []) = (origin, &self.model.nonterminals[index].productions[..]) {
                let Nonterminal { productions, span, .. } = self.model.nonterminals[outer.index()].clone();
                let mut contexts = Vec::from_iter((outer == inner).then(|| At(span).pattern(PatternKind::Hole)));
                productions.iter().for_each(|production| contexts.extend(self.contexts_in(production, inner)));
                self.model.nonterminals[index].productions = contexts;
            }
            index += 1;
        }
    }

    fn contexts_in(&mut self, pattern: &Pattern, inner: NonterminalId) -> Vec<Pattern> {
        let at = At(pattern.span);
        match &pattern.kind {
            PatternKind::Nonterminal(id) if self.reaches(*id, inner) => vec![at.nonterminal(self.closure(*id, inner))],
            PatternKind::List(items) => {
                // A context that a term holds as data must not be taken for the way to the hole.
                let mut beside = items.clone();
                for item in beside.iter_mut().filter(|item| item.repeat.is_none()) {
                    if self.model.is_context(&item.pattern) {
                        item.pattern = self.either(vec![item.pattern.clone()], pattern.span);
                    }
                }
                let mut contexts = Vec::new();
                for (index, item) in items.iter().enumerate() {
                    let others = Vec::from_iter(item.repeat.map(|_| many(item.pattern.clone())));
                    for context in self.contexts_in(&item.pattern, inner) {
                        let parts = [&beside[..index], &others, &[once(context)], &others, &beside[index + 1..]];
                        contexts.push(at.pattern(PatternKind::List(parts.concat())));
                    }
                }
                contexts
            }
            _ => Vec::new(),
        }
    }

    fn reaches(&self, from: NonterminalId, target: NonterminalId) -> bool {
        let (mut found, mut next) = (vec![from], 0);
        while let Some(id) = found.get(next).copied() {
            next += 1;
            if matches!(self.origins[id.index()], Origin::Named) {
                for production in &self.model.nonterminals[id.index()].productions {
                    production.visit(&mut |part| match part.kind {
                        PatternKind::Nonterminal(inner) if !found.contains(&inner) => found.push(inner),
                        _ => {}
                    });
                }
            }
        }
        found.contains(&target)
    }
}
