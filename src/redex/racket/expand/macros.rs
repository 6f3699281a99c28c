//! `syntax-rules`. Each use renames the identifiers that the template introduces, which makes it hygienic.

use std::rc::Rc;

use hashbrown::HashMap;

use super::{Expanded, Expander, Refusal, Scope};
use crate::redex::racket::syntax::{Alias, Identifier, Syntax, SyntaxKind};
use crate::source::Span;
use crate::stack::deeper;

pub struct Macro {
    literals: Vec<Identifier>,
    /// Patterns and their templates.
    rules: Vec<(Syntax, Syntax)>,
    scope: Rc<Scope>,
    in_library: bool,
}

#[derive(Clone)]
enum Matched {
    One(Syntax),
    Many(Rc<[Matched]>),
}

type Matches = Vec<(Identifier, Matched)>;

impl Macro {
    /// `parts` follow `syntax-rules`, and start with the literals.
    pub(super) fn new(parts: &[Syntax], scope: &Rc<Scope>, in_library: bool) -> Expanded<Macro> {
        let literals = parts[0].expect_items()?.iter().map(|name| name.expect_identifier().cloned());
        let rules = parts[1..].iter().map(|rule| rule.expect_pair().map(|(from, to)| (from.clone(), to.clone())));
        let (literals, rules) = (literals.collect::<Expanded<_>>()?, rules.collect::<Expanded<_>>()?);
        Ok(Macro { literals, rules, scope: scope.clone(), in_library })
    }

    fn matches(&self, pattern: &Syntax, input: &Syntax, scope: &Scope, found: &mut Matches) -> bool {
        match (&pattern.kind, &input.kind) {
            (SyntaxKind::Identifier(literal), _) if self.literals.contains(literal) => {
                input.identifier().is_some_and(|name| scope.means(name, literal, &self.scope))
            }
            (SyntaxKind::Identifier(name), _) => {
                found.extend((&*name.name != "_").then(|| (name.clone(), Matched::One(input.clone()))));
                true
            }
            (SyntaxKind::Datum(wanted), SyntaxKind::Datum(given)) => wanted.is_equal(given),
            (SyntaxKind::Vector(patterns), SyntaxKind::Vector(items)) => {
                self.list_matches((patterns, None), (items, None), input.span, scope, found)
            }
            (SyntaxKind::List(_) | SyntaxKind::Dotted(_), _) => {
                deeper(|| self.list_matches(pattern.items_and_tail(), input.items_and_tail(), input.span, scope, found))
            }
            _ => false,
        }
    }

    fn list_matches(
        &self,
        (patterns, tail_pattern): (&[Syntax], Option<&Syntax>),
        (mut items, tail): (&[Syntax], Option<&Syntax>),
        span: Span,
        scope: &Scope,
        found: &mut Matches,
    ) -> bool {
        for (index, pattern) in patterns.iter().enumerate().filter(|(_, pattern)| !pattern.is("...")) {
            if !patterns.get(index + 1).is_some_and(|next| next.is("...")) {
                if !items.split_off_first().is_some_and(|item| self.matches(pattern, item, scope, found)) {
                    return false;
                }
                continue;
            }
            let Some(count) = items.len().checked_sub(patterns.len() - index - 2) else { return false };
            let mut rows = vec![Matches::new(); count];
            if !items.iter().zip(&mut rows).all(|(item, row)| self.matches(pattern, item, scope, row)) {
                return false;
            }
            items = &items[count..];
            visit_identifiers(pattern, &mut |name| {
                if !matches!(&*name.name, "_" | "...") && !self.literals.contains(name) {
                    let column = rows.iter().filter_map(|row| lookup(row, name).cloned());
                    found.push((name.clone(), Matched::Many(column.collect())));
                }
            });
        }
        let Some(pattern) = tail_pattern else { return items.is_empty() && tail.is_none() };
        let tail = tail.cloned().unwrap_or_else(|| Syntax::list(Vec::new(), span));
        self.matches(pattern, &Syntax::list_with_tail(items.to_vec(), tail, span), scope, found)
    }
}

fn lookup<'a>(matches: &'a Matches, name: &Identifier) -> Option<&'a Matched> {
    matches.iter().rev().find(|(other, _)| other == name).map(|(_, matched)| matched)
}

pub fn visit_identifiers(syntax: &Syntax, visit: &mut impl FnMut(&Identifier)) {
    match &syntax.kind {
        SyntaxKind::Identifier(name) => visit(name),
        SyntaxKind::List(items) | SyntaxKind::Dotted(items) | SyntaxKind::Vector(items) => {
            deeper(|| items.iter().for_each(|item| visit_identifiers(item, visit)));
        }
        SyntaxKind::Datum(_) => {}
    }
}

/// How many ellipses follow the item at `index`.
pub fn ellipses_after(items: &[Syntax], index: usize) -> usize {
    items[index + 1..].iter().take_while(|next| next.is("...")).count()
}

/// Visits the identifiers of a template, each with the number of ellipses around it.
pub fn visit_with_depth(syntax: &Syntax, depth: usize, visit: &mut impl FnMut(&Identifier, usize)) {
    match &syntax.kind {
        SyntaxKind::Identifier(name) => visit(name, depth),
        SyntaxKind::List(items) | SyntaxKind::Dotted(items) | SyntaxKind::Vector(items) => {
            for (index, item) in items.iter().enumerate() {
                deeper(|| visit_with_depth(item, depth + ellipses_after(items, index), visit));
            }
        }
        SyntaxKind::Datum(_) => {}
    }
}

impl Expander {
    pub(super) fn use_macro(&mut self, rules: &Macro, form: &Syntax, scope: &Scope) -> Expanded<Syntax> {
        let (items, tail) = form.items_and_tail();
        for (pattern, template) in &rules.rules {
            let (patterns, tail_pattern) = pattern.items_and_tail();
            let mut matches = Matches::new();
            let fits = match (patterns, items) {
                ([_, patterns @ ..], [_, items @ ..]) => {
                    rules.list_matches((patterns, tail_pattern), (items, tail), form.span, scope, &mut matches)
                }
                // As in `syntax-id-rules`, this is for the name alone.
                _ => pattern.is("_") && form.identifier().is_some(),
            };
            if fits {
                let mut depths = HashMap::new();
                visit_with_depth(pattern, 0, &mut |name, depth| depths.extend([(name.clone(), depth)]));
                let aliases = HashMap::new();
                let mut writer = Writer { rules, site: form.span, matches, depths, aliases, fuel: &mut self.fuel };
                return writer.write(template, false);
            }
        }
        let name = items.first().unwrap_or(form).name().unwrap_or_default();
        if rules.in_library {
            return Refusal::unsupported(form.span, format_args!("this use of `{name}`"));
        }
        Refusal::bad_syntax(form)
    }
}

struct Writer<'a> {
    rules: &'a Macro,
    site: Span,
    matches: Matches,
    /// The ellipses that each pattern variable has left to step through.
    depths: HashMap<Identifier, usize>,
    aliases: HashMap<Identifier, Identifier>,
    fuel: &'a mut usize,
}

impl Writer<'_> {
    fn spend(&mut self, amount: usize) -> Expanded<()> {
        let Some(fuel) = self.fuel.checked_sub(amount) else {
            return Refusal::malformed(self.site, "the expansion of this macro does not end, or is too large");
        };
        *self.fuel = fuel;
        Ok(())
    }

    /// In an `escaped` template an ellipsis stands for itself.
    fn write(&mut self, template: &Syntax, escaped: bool) -> Expanded<Syntax> {
        self.spend(1)?;
        // The library's text would mean nothing in a message.
        let span = if self.rules.in_library { self.site } else { template.span };
        match (&template.kind, template.form()) {
            (SyntaxKind::Identifier(name), _) => match lookup(&self.matches, name) {
                Some(Matched::One(syntax)) => {
                    // It may be a copy of the rest of a list, which a recursive macro makes at every level.
                    let syntax = syntax.clone();
                    self.spend(syntax.items_and_tail().0.len())?;
                    Ok(syntax)
                }
                Some(Matched::Many(_)) => Refusal::malformed(span, format!("`{}` needs an ellipsis", name.name)),
                None => {
                    let alias = self.aliases.entry(name.clone()).or_insert_with(|| {
                        let alias = Alias { original: name.clone(), scope: self.rules.scope.clone() };
                        Identifier { name: name.name.clone(), alias: Some(Rc::new(alias)) }
                    });
                    Ok(Syntax::of_identifier(alias.clone(), span))
                }
            },
            (SyntaxKind::Datum(_), _) => Ok(Syntax { kind: template.kind.clone(), span }),
            (_, Some(("...", [inner]))) if !escaped => self.write(inner, true),
            (SyntaxKind::Vector(items), _) => {
                Ok(Syntax { kind: SyntaxKind::Vector(self.write_items(items, escaped)?.into()), span })
            }
            _ => match template.items_and_tail() {
                (items, None) => Ok(Syntax::list(self.write_items(items, escaped)?, span)),
                (items, Some(tail)) => {
                    Ok(Syntax::list_with_tail(self.write_items(items, escaped)?, self.write(tail, escaped)?, span))
                }
            },
        }
    }

    fn write_items(&mut self, items: &[Syntax], escaped: bool) -> Expanded<Vec<Syntax>> {
        let mut written = Vec::new();
        for (index, item) in items.iter().enumerate() {
            if escaped {
                written.push(deeper(|| self.write(item, true))?);
            } else if !item.is("...") {
                deeper(|| self.repeat(item, ellipses_after(items, index), &mut written))?;
            }
        }
        Ok(written)
    }

    fn repeat(&mut self, template: &Syntax, ellipses: usize, written: &mut Vec<Syntax>) -> Expanded<()> {
        let Some(inner) = ellipses.checked_sub(1) else {
            written.push(self.write(template, false)?);
            return Ok(());
        };
        let mut stepped: Vec<(Identifier, Rc<[Matched]>)> = Vec::new();
        visit_with_depth(template, inner, &mut |name, depth| {
            if let Some(Matched::Many(column)) = lookup(&self.matches, name)
                && self.depths.get(name).is_some_and(|&left| left > depth)
                && stepped.iter().all(|(other, _)| other != name)
            {
                stepped.push((name.clone(), column.clone()));
            }
        });
        let Some(length) = stepped.first().map(|(_, column)| column.len()) else {
            return Refusal::malformed(template.span, "no pattern variable stands before this ellipsis");
        };
        if stepped.iter().any(|(_, column)| column.len() != length) {
            return Refusal::malformed(self.site, "incompatible ellipsis match counts for template");
        }
        let (outer_count, outer_depths) = (self.matches.len(), self.depths.clone());
        stepped.iter().for_each(|(name, _)| *self.depths.entry(name.clone()).or_insert(1) -= 1);
        for index in 0..length {
            self.matches.extend(stepped.iter().map(|(name, column)| (name.clone(), column[index].clone())));
            self.repeat(template, inner, written)?;
            self.matches.truncate(outer_count);
        }
        self.depths = outer_depths;
        Ok(())
    }
}
