//! Redex's patterns. What a model's pattern cannot say becomes a condition of the clause.

use super::builder::{Binds, Builder};
use crate::model::build::{At, many, sort_of, variables_in};
use crate::model::{
    Builtin, BuiltinSort, Callee, ConditionKind, Model, NonterminalId, Pattern, PatternItem, PatternKind, Repeat,
    TemplateItem, TemplateKind, VariableId,
};
use crate::redex::convert::to_atom;
use crate::redex::racket::{Expanded, Refusal, Syntax, SyntaxKind, Text};
use crate::stack::deeper;
use crate::term::Atom;

const BUILT_IN: &[(&str, BuiltinSort)] = &[
    ("any", BuiltinSort::Any),
    ("number", BuiltinSort::Number),
    ("natural", BuiltinSort::Natural),
    ("integer", BuiltinSort::Integer),
    ("real", BuiltinSort::Real),
    ("string", BuiltinSort::String),
    ("boolean", BuiltinSort::Boolean),
    ("variable", BuiltinSort::Symbol),
];

pub fn is_ellipsis(syntax: &Syntax) -> bool {
    syntax.name().is_some_and(|name| name == "..." || name.starts_with("..._"))
}

/// The occurrences of each name with `_!_`.
type Mismatches = Vec<(Text, Vec<VariableId>)>;

impl Builder<'_> {
    pub fn pattern(&mut self, syntax: &Syntax) -> Expanded<Pattern> {
        Ok(self.patterns(std::slice::from_ref(syntax), 0)?.remove(0))
    }

    /// The pattern of a list with these items.
    pub fn sequence(&mut self, items: &[Syntax], whole: &Syntax) -> Expanded<Pattern> {
        self.with_mismatches(0, At(whole.span), |this, mismatches| {
            this.list_pattern(items, At(whole.span), 0, mismatches)
        })
    }

    /// Patterns that are matched together, under `depth` ellipses.
    pub fn patterns(&mut self, items: &[Syntax], depth: usize) -> Expanded<Vec<Pattern>> {
        let at = At(items.first().map(|first| first.span).unwrap_or_default());
        self.with_mismatches(depth, at, |this, mismatches| {
            items.iter().map(|item| this.part(item, depth, mismatches)).collect()
        })
    }

    fn with_mismatches<T>(
        &mut self,
        depth: usize,
        at: At,
        parse: impl FnOnce(&mut Self, &mut Mismatches) -> Expanded<T>,
    ) -> Expanded<T> {
        let mut mismatches = Mismatches::new();
        let parsed = parse(self, &mut mismatches)?;
        for (_, ids) in mismatches {
            let item = |&id| TemplateItem { template: at.variable(id), ellipses: self.depth(id) - depth };
            let distinct = TemplateKind::Call(Callee::Builtin(Builtin::Distinct), ids.iter().map(item).collect());
            self.conditions.push(at.each(depth, ConditionKind::Holds(at.template(distinct))));
        }
        Ok(parsed)
    }

    fn part(&mut self, syntax: &Syntax, depth: usize, mismatches: &mut Mismatches) -> Expanded<Pattern> {
        let at = At(syntax.span);
        match &syntax.kind {
            SyntaxKind::Identifier(_) => self.word(syntax, depth, mismatches),
            SyntaxKind::List(items) if self.binds == Binds::Everything => {
                self.list_pattern(items, at, depth, mismatches)
            }
            SyntaxKind::List(items) => deeper(|| self.compound(syntax, items, depth, mismatches)),
            SyntaxKind::Dotted(_) => Refusal::malformed(syntax.span, "a pattern cannot have a dot"),
            _ => Ok(at.pattern(match to_atom(&syntax.to_datum()) {
                Some(atom) => PatternKind::Atom(atom),
                None => {
                    PatternKind::Set(vec![many(at.pattern(PatternKind::Atom(self.redex.label(&syntax.to_datum()))))])
                }
            })),
        }
    }

    fn sort(&self, name: &str) -> Option<PatternKind> {
        let language = self.language.as_ref();
        let id = match name {
            "variable-not-otherwise-mentioned" => language.map(|language| language.unmentioned),
            _ => language.and_then(|language| language.find(name)),
        };
        let built_in =
            || BUILT_IN.iter().find(|(other, _)| *other == name).map(|&(_, sort)| PatternKind::Builtin(sort));
        id.map(PatternKind::Nonterminal).or_else(built_in)
    }

    fn word(&mut self, syntax: &Syntax, depth: usize, mismatches: &mut Mismatches) -> Expanded<Pattern> {
        let (at, name) = (At(syntax.span), &*syntax.expect_identifier()?.name);
        let (stem, subscript) = name.split_once('_').map_or((name, None), |(stem, subscript)| (stem, Some(subscript)));
        let sort = match (self.sort(stem), subscript) {
            _ if is_ellipsis(syntax) => return Refusal::malformed(syntax.span, "this ellipsis follows no pattern"),
            _ if name == "_" => return Ok(at.any()),
            _ if self.binds == Binds::Everything => at.any(),
            _ if name == "hole" => return Ok(at.pattern(PatternKind::Hole)),
            (Some(sort), None) if self.binds != Binds::Sorts => return Ok(at.pattern(sort)),
            (Some(sort), _) => at.pattern(sort),
            (None, None) => return Ok(at.pattern(PatternKind::Atom(Atom::Symbol(name.to_owned())))),
            (None, Some(_)) => {
                return Refusal::malformed(syntax.span, format!("`{stem}`, before the underscore, is no nonterminal"));
            }
        };
        Ok(at.bind(self.variable(syntax, depth, &sort, mismatches)?, sort))
    }

    fn variable(
        &mut self,
        syntax: &Syntax,
        depth: usize,
        sort: &Pattern,
        mismatches: &mut Mismatches,
    ) -> Expanded<VariableId> {
        let name = syntax.expect_identifier()?;
        if name.name.contains("_!_") {
            let id = At(syntax.span).declare(&mut self.variables, depth);
            match mismatches.iter_mut().find(|(other, _)| *other == name.name) {
                Some((_, ids)) => ids.push(id),
                None => mismatches.push((name.name.clone(), vec![id])),
            }
            return Ok(id);
        }
        match self.find(name) {
            Some(id) if self.depth(id) <= depth => Ok(id),
            Some(_) => {
                Refusal::unsupported(syntax.span, format_args!("`{}` under fewer ellipses than before", name.name))
            }
            None => Ok(self.declare(name, depth, sort_of(sort))),
        }
    }

    fn nonterminal(&self, name: &Syntax) -> Expanded<NonterminalId> {
        let id = name.name().zip(self.language.as_ref()).and_then(|(name, language)| language.find(name));
        id.map_or_else(|| Refusal::malformed(name.span, "expected a nonterminal"), Ok)
    }

    fn compound(
        &mut self,
        syntax: &Syntax,
        items: &[Syntax],
        depth: usize,
        mismatches: &mut Mismatches,
    ) -> Expanded<Pattern> {
        let at = At(syntax.span);
        Ok(match syntax.form().unwrap_or_default() {
            ("variable-except", names) => {
                let names = names.iter().map(|name| Ok(name.expect_identifier()?.name.to_string()));
                at.pattern(PatternKind::SymbolExcept(names.collect::<Expanded<_>>()?))
            }
            ("variable-prefix", [prefix]) => {
                let source = format!("(?s)^{}.*$", regex::escape(&prefix.expect_identifier()?.name));
                let Ok(regex) = regex::Regex::new(&source) else { return Refusal::bad_syntax(syntax) };
                at.pattern(PatternKind::Matching { regex, is_variable: false })
            }
            ("name", [name, inner]) => {
                let inner = self.part(inner, depth, mismatches)?;
                at.bind(self.variable(name, depth, &inner, mismatches)?, inner)
            }
            ("in-hole", [context, filling]) => {
                let context = self.part(context, depth, mismatches)?;
                if self.binds != Binds::SubscriptedUnguarded {
                    check_context(&self.redex.draft.borrow().model, &context)?;
                }
                at.pattern(PatternKind::Plug(Box::new(context), Box::new(self.part(filling, depth, mismatches)?)))
            }
            ("hide-hole", [inner]) => {
                let first_condition = self.conditions.len();
                let inner = self.part(inner, depth, mismatches)?;
                let mut hidden = self.redex.draft.borrow_mut().either(vec![sort_of(&inner)], syntax.span);
                if !variables_in(&inner).is_empty() {
                    let term = at.variable(at.name(&mut hidden, &mut self.variables, depth));
                    self.conditions.insert(first_condition, at.each(depth, ConditionKind::Match(inner, term)));
                }
                hidden
            }
            ("side-condition", [inner, guard]) => {
                let first_variable = self.variables.len();
                let mut inner = self.part(inner, depth, mismatches)?;
                let anchor = (depth > 0).then(|| at.name(&mut inner, &mut self.variables, depth));
                if self.binds == Binds::SubscriptedUnguarded {
                    self.conditions.push(at.condition(ConditionKind::Holds(at.boolean(true))));
                } else {
                    self.guard_under(guard, depth, first_variable, anchor)?;
                }
                inner
            }
            ("cross" | "compatible-closure-context", [outer, rest @ ..]) => {
                let inner = match rest {
                    [] => outer,
                    [keyword, inner] if keyword.keyword() == Some("wrt") => inner,
                    _ => return Refusal::bad_syntax(syntax),
                };
                let (outer, inner) = (self.nonterminal(outer)?, self.nonterminal(inner)?);
                at.nonterminal(self.redex.draft.borrow_mut().closure(outer, inner))
            }
            ("variable-prefix" | "name" | "in-hole" | "hide-hole" | "side-condition" | "cross", _) => {
                return Refusal::bad_syntax(syntax);
            }
            _ => self.list_pattern(items, at, depth, mismatches)?,
        })
    }

    /// A side condition on each repetition of the subpattern that `anchor` names.
    fn guard_under(
        &mut self,
        guard: &Syntax,
        depth: usize,
        first_variable: usize,
        anchor: Option<VariableId>,
    ) -> Expanded<()> {
        let (at, Some(anchor)) = (At(guard.span), anchor) else { return self.guard(guard) };
        self.stepped = (depth, first_variable);
        let verdict = self.escape(guard);
        self.stepped = (0, 0);
        // The anchor gives the ellipses something to step through, whatever the guard mentions.
        let pair = at.list([at.variable(anchor), verdict?]);
        let refused = at.list_pattern([at.any(), at.pattern(PatternKind::Atom(Atom::Boolean(false)))]);
        self.conditions.push(at.each(depth, at.not(ConditionKind::Match(refused, pair))));
        Ok(())
    }

    fn list_pattern(
        &mut self,
        mut items: &[Syntax],
        at: At,
        depth: usize,
        mismatches: &mut Mismatches,
    ) -> Expanded<Pattern> {
        let mut parsed = Vec::new();
        while let Some(item) = items.split_off_first() {
            let ellipsis = items.first().filter(|next| is_ellipsis(next));
            let pattern = self.part(item, depth + usize::from(ellipsis.is_some()), mismatches)?;
            let mut repeat = None;
            if let Some(ellipsis) = ellipsis {
                let length = (!ellipsis.is("...")).then(|| self.variable(ellipsis, depth, &at.any(), mismatches));
                (repeat, items) = (Some(Repeat { length: length.transpose()? }), &items[1..]);
            }
            parsed.push(PatternItem { pattern, repeat });
        }
        Ok(at.pattern(PatternKind::List(parsed)))
    }
}

pub fn check_context(model: &Model, context: &Pattern) -> Expanded<()> {
    if model.is_context(context) {
        return Ok(());
    }
    Refusal::unsupported(context.span, "`in-hole` with a pattern that does not always have one hole")
}
