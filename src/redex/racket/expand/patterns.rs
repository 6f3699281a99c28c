//! The patterns of Racket's `match`.

use std::rc::Rc;

use super::forms::unquoted_tail;
use super::records::RecordInfo;
use super::{Binding, Body, Expanded, Expander, Refusal, Scope};
use crate::redex::racket::matching::{MatchClause, MatchPattern};
use crate::redex::racket::node::Node;
use crate::redex::racket::syntax::{Syntax, SyntaxKind};
use crate::redex::racket::value::Value;
use crate::stack::deeper;

pub(super) fn expand_match(expander: &mut Expander, form: &Syntax, outer: &Rc<Scope>) -> Expanded<Node> {
    let [subject, clauses @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let subject = expander.expression(subject, outer)?;
    let mut expanded = Vec::new();
    for clause in clauses {
        let Some([pattern, body @ ..]) = clause.items() else { return Refusal::bad_syntax(form) };
        let mut parser = Parser::new(expander, outer);
        let (pattern, scope) = (parser.pattern(pattern)?, parser.scope);
        let (guard, body) = match body {
            [when, guard, body @ ..] if when.keyword() == Some("when") => (Some(guard), body),
            [first, ..] if matches!(first.form(), Some(("=>", _))) => {
                return Refusal::unsupported(first.span, "`=>` in `match`");
            }
            _ => (None, body),
        };
        let guard = guard.map(|guard| expander.expression(guard, &scope)).transpose()?;
        expanded.push(MatchClause { pattern, guard, block: expander.block(body, &scope)? });
    }
    Ok(Node::Match(Box::new(subject), expanded, expander.site(form.span)))
}

pub(super) fn match_define(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [pattern, subject] = form.operands() else { return Refusal::bad_syntax(form) };
    let mut parser = Parser::new(expander, &body.scope);
    parser.pattern(pattern)?;
    let names: Vec<Syntax> = parser.variables.into_iter().map(|variable| variable.name).collect();
    let clause = Syntax::list(vec![pattern.clone(), expander.library_form("values", &names, form.span)], form.span);
    body.define(&names, expander.library_form("match", &[subject.clone(), clause], form.span)).map(drop)
}

struct Variable {
    name: Syntax,
    binding: Rc<Binding>,
    /// Whether the part of the pattern before this point has bound it; another branch of an `or` does not count.
    is_bound: bool,
}

struct Parser<'a> {
    expander: &'a mut Expander,
    scope: Rc<Scope>,
    /// In the order of their slots.
    variables: Vec<Variable>,
}

type Parse<'a> = fn(&mut Parser<'a>, &Syntax) -> Expanded<MatchPattern>;

fn literal(value: Value) -> MatchPattern {
    MatchPattern::Equal(Node::Constant(value))
}

/// The least number of repetitions, if this is an ellipsis.
fn repetitions(syntax: &Syntax) -> Option<usize> {
    match syntax.name()? {
        "..." | "___" => Some(0),
        name => name.strip_prefix("..").or(name.strip_prefix("__"))?.parse().ok(),
    }
}

impl<'a> Parser<'a> {
    fn new(expander: &'a mut Expander, outer: &Rc<Scope>) -> Parser<'a> {
        Parser { expander, scope: Scope::frame(outer), variables: Vec::new() }
    }

    fn pattern(&mut self, syntax: &Syntax) -> Expanded<MatchPattern> {
        match &syntax.kind {
            SyntaxKind::Identifier(_) if syntax.is("_") => Ok(MatchPattern::All(Vec::new())),
            SyntaxKind::Identifier(_) => self.variable(syntax),
            SyntaxKind::Datum(Value::Object(_)) => Refusal::unsupported(syntax.span, "this `match` pattern"),
            SyntaxKind::Datum(value) => Ok(literal(value.clone())),
            SyntaxKind::Vector(items) => Ok(MatchPattern::Vector(Box::new(self.list(items, None, Self::pattern)?))),
            _ => deeper(|| self.compound(syntax)),
        }
    }

    fn patterns(&mut self, items: &[Syntax]) -> Expanded<Vec<MatchPattern>> {
        items.iter().map(|item| self.pattern(item)).collect()
    }

    fn variable(&mut self, name: &Syntax) -> Expanded<MatchPattern> {
        let Some(slot) = self.variables.iter().position(|known| known.name.identifier() == name.identifier()) else {
            let binding = self.scope.declare(name.expect_identifier()?);
            self.variables.push(Variable { name: name.clone(), binding, is_bound: true });
            return Ok(MatchPattern::Bind(self.variables.len() - 1));
        };
        if !std::mem::replace(&mut self.variables[slot].is_bound, true) {
            return Ok(MatchPattern::Bind(slot));
        }
        Ok(MatchPattern::Equal(self.expander.reference(&self.variables[slot].binding, name, &self.scope)?))
    }

    fn compound(&mut self, syntax: &Syntax) -> Expanded<MatchPattern> {
        let Some((head, parts)) = syntax.form() else {
            return Refusal::unsupported(syntax.span, "this `match` pattern");
        };
        let record = syntax.items().and_then(|items| self.scope.description::<RecordInfo>(&items[0]));
        Ok(match (head, parts) {
            _ if record.is_some() => self.record(record, parts, syntax)?,
            ("struct", [name, fields]) => self.record(self.scope.description(name), fields.expect_items()?, syntax)?,
            ("quote", [datum]) => literal(datum.to_datum()),
            ("quasiquote", [inner]) => self.quasi(inner)?,
            ("var", [name]) => self.variable(name)?,
            ("list", _) => self.list(parts, None, Self::pattern)?,
            ("list*" | "list-rest", [items @ .., rest]) => self.list(items, Some(rest), Self::pattern)?,
            ("cons", [_, rest]) => self.list(&parts[..1], Some(rest), Self::pattern)?,
            ("vector", _) => MatchPattern::Vector(Box::new(self.list(parts, None, Self::pattern)?)),
            ("and", _) => MatchPattern::All(self.patterns(parts)?),
            ("not", _) => MatchPattern::Not(Box::new(MatchPattern::Either(self.patterns(parts)?))),
            ("or", _) => {
                let before: Vec<bool> = self.variables.iter().map(|variable| variable.is_bound).collect();
                let mut branches = Vec::new();
                for part in parts {
                    for (slot, variable) in self.variables.iter_mut().enumerate() {
                        variable.is_bound = before.get(slot) == Some(&true);
                    }
                    branches.push(self.pattern(part)?);
                }
                MatchPattern::Either(branches)
            }
            ("?", [test, rest @ ..]) => {
                let test = MatchPattern::Test(self.expander.expression(test, &self.scope)?);
                MatchPattern::All([test].into_iter().chain(self.patterns(rest)?).collect())
            }
            ("app", [procedure, inner]) => {
                MatchPattern::Apply(self.expander.expression(procedure, &self.scope)?, Box::new(self.pattern(inner)?))
            }
            ("list-no-order" | "hash-table" | "regexp" | "pregexp", _) => self.derived(head, parts, syntax)?,
            ("==", [value]) => MatchPattern::Equal(self.expander.expression(value, &self.scope)?),
            _ => return Refusal::unsupported(syntax.span, format_args!("the `match` pattern `{head}`")),
        })
    }

    /// A pattern that is short for others.
    fn derived(&mut self, head: &str, parts: &[Syntax], whole: &Syntax) -> Expanded<MatchPattern> {
        let name = self.expander.library_name(&format!("%{head}-pattern"), whole.span);
        let binding = self.scope.resolve(name.expect_identifier()?);
        let Some(Binding::Macro(rules)) = binding.as_deref() else { unreachable!("the library has a macro for each") };
        let form = Syntax::list([&[name], parts].concat(), whole.span);
        let expansion = self.expander.use_macro(rules, &form, &self.scope)?;
        self.pattern(&expansion)
    }

    fn record(&mut self, info: Option<Rc<RecordInfo>>, fields: &[Syntax], whole: &Syntax) -> Expanded<MatchPattern> {
        match info {
            Some(info) if info.kind.field_count == fields.len() => {
                Ok(MatchPattern::Record(info.kind.clone(), self.patterns(fields)?))
            }
            _ => Refusal::malformed(whole.span, "match: expected a structure and a pattern for each of its fields"),
        }
    }

    fn quasi(&mut self, syntax: &Syntax) -> Expanded<MatchPattern> {
        match (syntax.form(), &syntax.kind) {
            (Some(("unquote", [inner])), _) => self.pattern(inner),
            (_, SyntaxKind::Vector(items)) => {
                Ok(MatchPattern::Vector(Box::new(self.list(items, None, Self::quasi)?)))
            }
            (_, SyntaxKind::List(_) | SyntaxKind::Dotted(_)) => {
                let (items, tail) = unquoted_tail(syntax);
                let splice = items.iter().position(|item| matches!(item.form(), Some(("unquote-splicing", [_]))));
                match splice {
                    None => deeper(|| self.list(items, tail.as_ref(), Self::quasi)),
                    Some(last) if last + 1 == items.len() && tail.is_none() => {
                        let rest = self.expander.library_form("unquote", items[last].operands(), syntax.span);
                        deeper(|| self.list(&items[..last], Some(&rest), Self::quasi))
                    }
                    Some(index) => Refusal::unsupported(items[index].span, "`,@` before the end of a `match` pattern"),
                }
            }
            _ => Ok(literal(syntax.to_datum())),
        }
    }

    fn list(&mut self, items: &[Syntax], tail: Option<&Syntax>, parse: Parse<'a>) -> Expanded<MatchPattern> {
        let Some((first, rest)) = items.split_first() else {
            return tail.map_or(Ok(literal(Value::Null)), |tail| parse(self, tail));
        };
        let from = self.variables.iter().position(|variable| !variable.is_bound).unwrap_or(self.variables.len());
        let item = parse(self, first)?;
        let slots = from..self.variables.iter().rposition(|variable| variable.is_bound).map_or(0, |last| last + 1);
        deeper(|| match rest.first().and_then(repetitions) {
            Some(least) => {
                let rest = Box::new(self.list(&rest[1..], tail, parse)?);
                Ok(MatchPattern::Repeat { item: Box::new(item), least, slots, rest })
            }
            None => Ok(MatchPattern::Pair(Box::new([item, self.list(rest, tail, parse)?]))),
        })
    }
}
