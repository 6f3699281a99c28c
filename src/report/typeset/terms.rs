//! Patterns, templates and conditions as formulas, in the calculus's notation.

use std::collections::VecDeque;

use super::formula::{self, Formula, Token, between, commas, spaced, word};
use crate::model::shapes::{Part, Shape, Shapes};
use crate::model::{
    BuiltinSort, Clause, Condition, ConditionKind, JudgmentId, Model, Pattern, PatternItem, PatternKind, Template,
    TemplateItem, TemplateKind, Variable, stem,
};
use crate::notation::{JudgmentSyntax, Piece, Sketch};
use crate::stack::deeper;

pub struct Typesetter<'a> {
    pub model: &'a Model,
    syntax: &'a JudgmentSyntax<'a>,
    shapes: Shapes<'a>,
}

/// What the notation leaves to us in one term.
#[derive(Default)]
struct Gaps {
    opaque: Vec<Formula>,
    ellipses: VecDeque<Formula>,
}

#[derive(Clone, Copy)]
enum Side<'t> {
    Pattern(&'t Pattern),
    Template(&'t Template),
}

fn variable(name: &str) -> Formula {
    vec![Token::Variable(name.to_owned())]
}

fn ellipsis(item: &PatternItem, variables: &[Variable]) -> Option<Formula> {
    let suffix = item.repeat?.length.and_then(|id| variables[id.index()].name.split_once('_'));
    Some(suffix.map_or(vec![Token::Sign("…")], |(_, suffix)| variable(&format!("…_{suffix}"))))
}

fn repeated(formula: Formula, count: usize) -> Formula {
    spaced([formula].into_iter().chain(vec![vec![Token::Sign("…")]; count]))
}

fn infix(left: Formula, sign: &'static str, right: Formula) -> Formula {
    spaced([left, vec![Token::Sign(sign)], right])
}

impl<'a> Typesetter<'a> {
    pub fn new(model: &'a Model, syntax: &'a JudgmentSyntax<'a>) -> Typesetter<'a> {
        Typesetter { model, syntax, shapes: Shapes::new(model) }
    }

    pub fn pattern(&mut self, pattern: &Pattern, variables: &[Variable]) -> Formula {
        self.term(Side::Pattern(pattern), variables)
    }

    pub fn template(&mut self, template: &Template, variables: &[Variable]) -> Formula {
        self.term(Side::Template(template), variables)
    }

    fn term(&mut self, side: Side, variables: &[Variable]) -> Formula {
        let mut gaps = Gaps::default();
        let sketch = self.sketch(side, variables, &mut gaps);
        filled(self.syntax.terms.typeset(&sketch), gaps)
    }

    fn sketch(&mut self, side: Side, variables: &[Variable], gaps: &mut Gaps) -> Sketch {
        let mut items = Vec::new();
        let (formula, shape) = match side {
            Side::Pattern(Pattern { kind: PatternKind::Atom(atom), .. })
            | Side::Template(Template { kind: TemplateKind::Atom(atom), .. }) => return Sketch::Atom(atom.clone()),
            Side::Pattern(Pattern { kind: PatternKind::List(list), .. }) => {
                for item in list {
                    items.push(deeper(|| self.sketch(Side::Pattern(&item.pattern), variables, gaps)));
                    items.extend(item.repeat.map(|_| Sketch::Ellipsis));
                    gaps.ellipses.extend(ellipsis(item, variables));
                }
                return Sketch::List(items);
            }
            Side::Template(Template { kind: TemplateKind::List(list), .. }) => {
                for item in list {
                    items.push(deeper(|| self.sketch(Side::Template(&item.template), variables, gaps)));
                    items.extend(vec![Sketch::Ellipsis; item.ellipses]);
                    gaps.ellipses.extend(vec![vec![Token::Sign("…")]; item.ellipses]);
                }
                return Sketch::List(items);
            }
            Side::Pattern(pattern) => {
                (deeper(|| self.opaque_pattern(pattern, variables)), self.shapes.pattern(pattern))
            }
            Side::Template(template) => {
                (deeper(|| self.opaque_template(template, variables)), self.shapes.template(template, variables))
            }
        };
        gaps.opaque.push(formula);
        Sketch::Opaque { index: gaps.opaque.len() - 1, is_atomic: self.is_atomic(shape) }
    }

    fn is_atomic(&self, part: Part) -> bool {
        self.shapes.alternatives(&[part]).iter().all(|each| match self.shapes.get(each.shape) {
            Shape::Builtin(sort) => *sort != BuiltinSort::Any,
            shape => matches!(shape, Shape::Atom(_) | Shape::Matching(_)),
        })
    }

    fn opaque_pattern(&mut self, pattern: &Pattern, variables: &[Variable]) -> Formula {
        let written = self.model.sources.text(pattern.span);
        match &pattern.kind {
            PatternKind::Hole => between("[", vec![Token::Space], "]"),
            PatternKind::Bind(id, _) => variable(&variables[id.index()].name),
            PatternKind::Builtin(sort) => variable(if written == "_" { written } else { sort.name() }),
            PatternKind::Nonterminal(id) => {
                let names = &self.model.nonterminals[id.index()].names;
                variable(if names.iter().any(|name| name == stem(written)) { written } else { &names[0] })
            }
            PatternKind::Matching { regex, is_variable } => {
                let anchored = regex.as_str();
                let inside = anchored.strip_prefix("^(?:").and_then(|rest| rest.strip_suffix(")$")).unwrap_or(anchored);
                formula::call(
                    if *is_variable { "variable" } else { "matching" },
                    [vec![Token::Literal(inside.to_owned())]],
                )
            }
            PatternKind::SymbolExcept(others) => {
                formula::call("except", others.iter().map(|other| vec![Token::Literal(other.clone())]))
            }
            PatternKind::Plug(context, filling) => {
                [self.operand(Side::Pattern(context), variables), between("[", self.pattern(filling, variables), "]")]
                    .concat()
            }
            PatternKind::Map(items) | PatternKind::Set(items) => {
                let is_map = matches!(pattern.kind, PatternKind::Map(_));
                let entries = items.iter().map(|item| {
                    let parts = if is_map { item.pattern.parts() } else { vec![&item.pattern] };
                    let entry = self.entry(parts.into_iter().map(Side::Pattern), variables);
                    spaced([entry].into_iter().chain(ellipsis(item, variables)))
                });
                between("{", commas(entries), "}")
            }
            PatternKind::Atom(_) | PatternKind::List(_) => self.pattern(pattern, variables),
        }
    }

    fn opaque_template(&mut self, template: &Template, variables: &[Variable]) -> Formula {
        match &template.kind {
            TemplateKind::Hole => between("[", vec![Token::Space], "]"),
            TemplateKind::Variable(id) => variable(&variables[id.index()].name),
            TemplateKind::Plug(context, filling) => {
                [self.operand(Side::Template(context), variables), between("[", self.template(filling, variables), "]")]
                    .concat()
            }
            TemplateKind::Call(callee, arguments) => formula::call(
                self.model.callee_name(*callee),
                arguments.iter().map(|argument| self.item(argument, variables)),
            ),
            TemplateKind::Substitute(body, replacements) => {
                let body = self.operand(Side::Template(body), variables);
                let each = replacements
                    .iter()
                    .map(|each| infix(self.item(&each.names, variables), ":=", self.item(&each.values, variables)));
                [body, between("[", commas(each), "]")].concat()
            }
            TemplateKind::Map(items) | TemplateKind::Set(items) => {
                let is_map = matches!(template.kind, TemplateKind::Map(_));
                let entries = items.iter().map(|item| {
                    let parts = if is_map { item.template.parts() } else { vec![&item.template] };
                    repeated(self.entry(parts.into_iter().map(Side::Template), variables), item.ellipses)
                });
                between("{", commas(entries), "}")
            }
            TemplateKind::Host(..) | TemplateKind::Splice(_) => {
                vec![Token::Literal(self.model.sources.line_of_text(template.span))]
            }
            TemplateKind::Atom(_) | TemplateKind::List(_) => self.template(template, variables),
        }
    }

    fn item(&mut self, item: &TemplateItem, variables: &[Variable]) -> Formula {
        repeated(self.template(&item.template, variables), item.ellipses)
    }

    /// An element, or a key and its value.
    fn entry<'t>(&mut self, parts: impl Iterator<Item = Side<'t>>, variables: &[Variable]) -> Formula {
        formula::joined(parts.map(|part| self.term(part, variables)), &[Token::Space, Token::Sign("↦"), Token::Space])
    }

    /// What a plug or a substitution applies to, in brackets if the notation leaves it open.
    fn operand(&mut self, side: Side, variables: &[Variable]) -> Formula {
        let is_list = matches!(side, Side::Pattern(Pattern { kind: PatternKind::List(_), .. }))
            || matches!(side, Side::Template(Template { kind: TemplateKind::List(_), .. }));
        let formula = self.term(side, variables);
        let is_closed = formula.first().map(Token::text) == Some("(") && formula.last().map(Token::text) == Some(")");
        if is_list && !is_closed { between("(", formula, ")") } else { formula }
    }

    pub fn conditions(&mut self, clause: &Clause) -> Vec<Formula> {
        clause.conditions.iter().map(|condition| self.condition(condition, &clause.variables)).collect()
    }

    fn condition(&mut self, condition: &Condition, variables: &[Variable]) -> Formula {
        match &condition.kind {
            ConditionKind::Match(pattern, template) => {
                infix(self.pattern(pattern, variables), "=", self.template(template, variables))
            }
            ConditionKind::Holds(call) => self.template(call, variables),
            ConditionKind::Judgment { judgment, inputs, outputs } => {
                self.judged(*judgment, inputs.iter().map(Side::Template), outputs.iter().map(Side::Pattern), variables)
            }
            ConditionKind::Fresh { variable: id, .. } => spaced([variable(&variables[id.index()].name), word("fresh")]),
            ConditionKind::Not(inner) => match &inner.kind {
                ConditionKind::Match(pattern, template) => {
                    infix(self.pattern(pattern, variables), "≠", self.template(template, variables))
                }
                _ => spaced([word("not"), self.condition(inner, variables)]),
            },
            ConditionKind::Each(inner) => repeated(deeper(|| self.condition(inner, variables)), 1),
        }
    }

    pub fn conclusion(&mut self, id: JudgmentId, clause: &Clause) -> Formula {
        self.judged(
            id,
            clause.inputs.iter().map(Side::Pattern),
            clause.outputs.iter().map(Side::Template),
            &clause.variables,
        )
    }

    pub fn signature(&mut self, id: JudgmentId) -> Formula {
        let judgment = &self.model.judgments[id.index()];
        self.positions(id, judgment.positions.iter().map(|(_, sort)| Side::Pattern(sort)).collect(), &[])
    }

    fn judged<'t>(
        &mut self,
        id: JudgmentId,
        inputs: impl Iterator<Item = Side<'t>>,
        outputs: impl Iterator<Item = Side<'t>>,
        variables: &[Variable],
    ) -> Formula {
        self.positions(id, self.model.judgments[id.index()].in_order(inputs, outputs), variables)
    }

    fn positions(&mut self, id: JudgmentId, sides: Vec<Side>, variables: &[Variable]) -> Formula {
        let mut gaps = Gaps::default();
        let sketches: Vec<Sketch> = sides.iter().map(|&side| self.sketch(side, variables, &mut gaps)).collect();
        match self.syntax.typeset(id, &sketches) {
            Some(pieces) => filled(pieces, gaps),
            None => formula::call(
                &self.model.judgments[id.index()].name,
                sides.iter().map(|&side| self.term(side, variables)),
            ),
        }
    }
}

fn filled(pieces: Vec<Piece>, mut gaps: Gaps) -> Formula {
    let tokens = pieces.into_iter().flat_map(|piece| match piece {
        Piece::Literal(text) | Piece::Atom(text) => vec![Token::Literal(text)],
        Piece::Space => vec![Token::Space],
        Piece::Ellipsis => gaps.ellipses.pop_front().unwrap_or_default(),
        Piece::Opaque(index) => gaps.opaque[index].clone(),
    });
    tokens.collect()
}
