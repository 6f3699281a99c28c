//! Redex's terms, inside a clause.

use super::builder::Builder;
use super::judgment::JudgmentForm;
use super::metafunction::Metafunction;
use super::term::{TermVariable, is_substitute, substitution_pairs};
use crate::model::build::{At, singles};
use crate::model::{ConditionKind, FunctionId, Replacement, Template, TemplateItem, TemplateKind};
use crate::redex::convert::to_atom;
use crate::redex::racket::{Expanded, Refusal, Scope, Syntax, SyntaxKind, ellipses_after};
use crate::stack::deeper;

/// The function that a list with this head calls.
pub fn callee(scope: &Scope, head: &Syntax) -> Expanded<Option<FunctionId>> {
    if let Some(judgment) = scope.description::<JudgmentForm>(head) {
        let message = "a judgment form with outputs, or without a mode, cannot be used in a term";
        return judgment.predicate.map_or_else(|| Refusal::malformed(head.span, message), |id| Ok(Some(id)));
    }
    scope.check_supported(head)?;
    Ok(scope.description::<Metafunction>(head).map(|metafunction| metafunction.id))
}

impl Builder<'_> {
    pub fn template(&mut self, syntax: &Syntax) -> Expanded<Template> {
        self.template_under(syntax, 0)
    }

    /// A term that `depth` ellipses follow, or stand around.
    pub fn template_under(&mut self, syntax: &Syntax, depth: usize) -> Expanded<Template> {
        let at = At(syntax.span);
        match &syntax.kind {
            SyntaxKind::Identifier(_) => self.term_word(syntax, depth),
            SyntaxKind::List(items) => deeper(|| self.compound_term(syntax, items, depth)),
            SyntaxKind::Dotted(parts) => {
                let (items, tail) = parts.split_at(parts.len() - 1);
                let items = at.template(TemplateKind::List(deeper(|| self.template_items(items, depth))?));
                let (tail, append) =
                    (self.template_under(&tail[0], depth)?, self.expander.library_value("append", at.0)?);
                Ok(at.host(self.add_escape(append), [items, tail]))
            }
            _ => Ok(at.template(match to_atom(&syntax.to_datum()) {
                Some(atom) => TemplateKind::Atom(atom),
                None => {
                    TemplateKind::Set(singles([at.template(TemplateKind::Atom(self.redex.label(&syntax.to_datum())))]))
                }
            })),
        }
    }

    fn term_word(&mut self, syntax: &Syntax, depth: usize) -> Expanded<Template> {
        let (at, name) = (At(syntax.span), syntax.expect_identifier()?);
        let id = match (self.find(name), self.scope.description::<TermVariable>(syntax)) {
            _ if syntax.is("...") => return Refusal::malformed(syntax.span, "this ellipsis follows no term"),
            (Some(id), _) => id,
            (None, Some(outer)) => {
                let (value, id) = (self.escape(syntax)?, at.declare(&mut self.variables, outer.depth));
                self.conditions.push(at.condition(ConditionKind::Match(at.bind_nested(id, outer.depth), value)));
                id
            }
            (None, None) if syntax.is("hole") => return Ok(at.template(TemplateKind::Hole)),
            (None, None) => return self.scope.check_supported(syntax).map(|()| at.symbol(&name.name)),
        };
        if self.depth(id) > depth {
            return Refusal::malformed(syntax.span, format!("`{}` needs an ellipsis", name.name));
        }
        Ok(at.variable(id))
    }

    /// No ellipsis repeats an escape.
    fn evaluated_once(&mut self, code: &Syntax, depth: usize) -> Expanded<Template> {
        let (at, value) = (At(code.span), self.expression(code)?);
        if depth == 0 {
            return Ok(value);
        }
        let id = at.declare(&mut self.variables, 0);
        self.conditions.push(at.condition(ConditionKind::Match(at.bind_nested(id, 0), value)));
        Ok(at.variable(id))
    }

    fn compound_term(&mut self, syntax: &Syntax, items: &[Syntax], depth: usize) -> Expanded<Template> {
        let at = At(syntax.span);
        let is_variable = items.first().and_then(Syntax::identifier).is_some_and(|head| self.find(head).is_some());
        let kind = match syntax.form().filter(|_| !is_variable).unwrap_or_default() {
            ("unquote", [code]) => return self.evaluated_once(code, depth),
            ("unquote-splicing", [code]) => TemplateKind::Splice(Box::new(self.evaluated_once(code, depth)?)),
            ("...", [ellipsis]) if ellipsis.is("...") => return Ok(at.symbol("...")),
            ("in-hole", [context, filling]) => TemplateKind::Plug(
                Box::new(self.template_under(context, depth)?),
                Box::new(self.template_under(filling, depth)?),
            ),
            ("mf-apply", [_, ..]) => {
                return self.template_under(&Syntax::list(items[1..].to_vec(), syntax.span), depth);
            }
            ("", _) => TemplateKind::List(self.template_items(items, depth)?),
            (_, [body, rest @ ..]) if is_substitute(self.expander, &items[0], &self.scope) => {
                let body = self.template_under(body, depth)?;
                let pairs = self.template_items(&substitution_pairs(rest, syntax), depth)?;
                let replacements = pairs.into_iter().map(|pair| match pair.template.kind {
                    TemplateKind::List(sides) if sides.iter().all(|side| side.ellipses == 0) && sides.len() == 2 => {
                        let side = |index: usize| TemplateItem { ellipses: pair.ellipses, ..sides[index].clone() };
                        Some(Replacement { names: side(0), values: side(1) })
                    }
                    _ => None,
                });
                let is_stepped = |side: &TemplateItem| self.steps(&side.template) >= side.ellipses;
                match replacements.rev().collect::<Option<Vec<_>>>() {
                    Some(all) if all.iter().all(|each| is_stepped(&each.names) && is_stepped(&each.values)) => {
                        TemplateKind::Substitute(Box::new(body), all)
                    }
                    _ => {
                        let pairs = TemplateKind::List(self.template_items(&substitution_pairs(rest, syntax), depth)?);
                        let substitute = self.expander.library_value("%substitute", syntax.span)?;
                        return Ok(at.host(self.add_escape(substitute), [body, at.template(pairs)]));
                    }
                }
            }
            (_, arguments) => match callee(&self.scope, &items[0])? {
                Some(id) => {
                    return Ok(at.call(id, [at.template(TemplateKind::List(self.template_items(arguments, depth)?))]));
                }
                None => TemplateKind::List(self.template_items(items, depth)?),
            },
        };
        Ok(at.template(kind))
    }

    pub fn template_items(&mut self, items: &[Syntax], depth: usize) -> Expanded<Vec<TemplateItem>> {
        let mut parsed = Vec::new();
        for (index, item) in items.iter().enumerate().filter(|(index, item)| *index == 0 || !item.is("...")) {
            let ellipses = ellipses_after(items, index);
            let template = self.template_under(item, depth + ellipses)?;
            if ellipses > 0 && self.steps(&template) < ellipses {
                return Refusal::malformed(item.span, "this term has no variable for the ellipsis to step through");
            }
            parsed.push(TemplateItem { template, ellipses });
        }
        Ok(parsed)
    }

    /// How many ellipses around the template have a variable to step through.
    pub fn steps(&self, template: &Template) -> usize {
        let of_item = |item: &TemplateItem| deeper(|| self.steps(&item.template)).saturating_sub(item.ellipses);
        match &template.kind {
            TemplateKind::Variable(id) => Some(self.depth(*id)),
            TemplateKind::List(items) | TemplateKind::Call(_, items) | TemplateKind::Host(_, items) => {
                items.iter().map(of_item).max()
            }
            TemplateKind::Substitute(body, all) => {
                all.iter().flat_map(|each| [&each.names, &each.values]).map(of_item).chain([self.steps(body)]).max()
            }
            _ => template.parts().into_iter().map(|part| self.steps(part)).max(),
        }
        .unwrap_or(0)
    }
}
