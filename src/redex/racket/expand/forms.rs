//! The core expression forms.

use std::rc::Rc;

use super::{Expanded, Expander, ExpressionForm, Refusal, Scope, loops, named, patterns, records};
use crate::redex::racket::node::{Block, Formal, Lambda, Node};
use crate::redex::racket::syntax::{Identifier, Syntax, SyntaxKind};
use crate::redex::racket::value::Value;

pub(super) const EXPRESSIONS: &[(&str, ExpressionForm)] = &[
    ("quote", quote),
    ("quasiquote", quasiquote),
    ("if", conditional),
    ("or", or),
    ("begin", |expander, form, scope| Ok(Node::sequence(expander.expressions(form.operands(), scope)?))),
    ("lambda", lambda),
    ("λ", lambda),
    ("case-lambda", case_lambda),
    ("let", plain_let),
    ("let-values", let_values),
    ("set!", set),
    ("set!-values", set),
    ("match", patterns::expand_match),
    ("struct-copy", records::struct_copy),
    ("%loop", loops::expand_loop),
];

fn quote(_: &mut Expander, form: &Syntax, _: &Rc<Scope>) -> Expanded<Node> {
    let [datum] = form.operands() else { return Refusal::bad_syntax(form) };
    Ok(Node::Constant(datum.to_datum()))
}

fn quasiquote(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [template] = form.operands() else { return Refusal::bad_syntax(form) };
    expander.quasi(template, 0, scope)
}

fn conditional(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    match <[Node; 3]>::try_from(expander.expressions(form.operands(), scope)?) {
        Ok(parts) => Ok(Node::If(Box::new(parts))),
        Err(_) => Refusal::bad_syntax(form),
    }
}

fn or(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let choices = expander.expressions(form.operands(), scope)?.into_iter().rev();
    Ok(choices.reduce(|rest, first| Node::Or(Box::new([first, rest]))).unwrap_or(Node::Constant(Value::FALSE)))
}

fn lambda(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [formals, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    Ok(Node::Lambda(Rc::new(expander.lambda(None, formals, body, scope)?)))
}

fn case_lambda(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let mut otherwise = None;
    for case in form.operands().iter().rev() {
        let Some([formals, body @ ..]) = case.items() else { return Refusal::bad_syntax(form) };
        otherwise = Some(Rc::new(Lambda { otherwise, ..expander.lambda(None, formals, body, scope)? }));
    }
    otherwise.map_or_else(|| Refusal::unsupported(form.span, "an empty `case-lambda`"), |first| Ok(Node::Lambda(first)))
}

fn plain_let(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    match form.operands() {
        [name, bindings, body @ ..] if name.identifier().is_some() => {
            let bindings = bindings.expect_items()?.iter().map(Syntax::expect_pair);
            let (names, sources): (Vec<&Syntax>, Vec<&Syntax>) = bindings.collect::<Expanded<_>>()?;
            let formals = Syntax::list(names.into_iter().cloned().collect(), form.span);
            let lambda = expander.lambda(name.identifier(), &formals, body, scope)?;
            let arguments = sources.iter().map(|source| expander.expression(source, scope));
            Ok(Node::call(Node::Lambda(Rc::new(lambda)), arguments.collect::<Expanded<_>>()?, None))
        }
        _ => let_values(expander, form, scope),
    }
}

/// One identifier, or several in parentheses.
pub(super) fn targets(syntax: &Syntax) -> &[Syntax] {
    syntax.items().unwrap_or(std::slice::from_ref(syntax))
}

fn let_values(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [bindings, body @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let (inner, mut initial) = (Scope::frame(scope), Vec::new());
    for binding in bindings.expect_items()? {
        let (names, source) = binding.expect_pair()?;
        let source = expander.expression(source, scope)?;
        initial.push((targets(names).len(), if let Some(name) = names.name() { named(source, name) } else { source }));
        for name in targets(names) {
            inner.declare(name.expect_identifier()?);
        }
    }
    Ok(Node::Let(initial, Box::new(expander.block(body, &inner)?)))
}

fn set(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [names, source] = form.operands() else { return Refusal::bad_syntax(form) };
    let mut places = Vec::new();
    for name in targets(names) {
        let Some(binding) = scope.resolve(name.expect_identifier()?) else { return expander.expression(name, scope) };
        places.push(expander.place(&binding, name, scope)?);
    }
    // Not a bare `Set`, which at a module's level is a definition.
    let assignment = Node::Set(places, Box::new(expander.expression(source, scope)?));
    Ok(Node::sequence(vec![assignment, Node::Constant(Value::Void)]))
}

impl Node {
    /// A procedure of the first `count` variables of the frame `scope`, in which `body` was expanded.
    pub fn procedure(count: usize, scope: &Scope, body: Node) -> Node {
        Node::Lambda(Rc::new(Lambda {
            name: None,
            sees_itself: false,
            parameters: (0..count).map(|_| Formal { keyword: None, default: None }).collect(),
            is_plain: true,
            has_rest: false,
            block: Block { frame_size: scope.frame_size(), body },
            otherwise: None,
        }))
    }
}

impl Expander {
    /// A procedure that calls itself by `own_name` holds no cycle, and so is freed.
    fn lambda(
        &mut self,
        own_name: Option<&Identifier>,
        formals: &Syntax,
        body: &[Syntax],
        outer: &Rc<Scope>,
    ) -> Expanded<Lambda> {
        if body.is_empty() {
            return Refusal::malformed(formals.span, "this procedure has no body");
        }
        let scope = Scope::frame(outer);
        if let Some(name) = own_name {
            scope.declare(name);
        }
        let (items, rest) = formals.items_and_tail();
        let (mut parameters, mut keyword) = (Vec::new(), None);
        for item in items {
            if let Some(name) = item.keyword() {
                keyword = Some(name.into());
                continue;
            }
            let (name, default) = match item.items() {
                Some([name, default]) => (name, Some(self.expression(default, &scope)?)),
                _ => (item, None),
            };
            scope.declare(name.expect_identifier()?);
            parameters.push(Formal { keyword: keyword.take(), default });
        }
        if let Some(rest) = rest {
            scope.declare(rest.expect_identifier()?);
        }
        Ok(Lambda {
            name: own_name.map(|name| name.name.clone()),
            sees_itself: own_name.is_some(),
            is_plain: parameters.iter().all(|formal| formal.keyword.is_none() && formal.default.is_none()),
            parameters,
            has_rest: rest.is_some(),
            block: self.block(body, &scope)?,
            otherwise: None,
        })
    }

    /// `level` counts the quasiquotes between the template and the one being expanded.
    fn quasi(&mut self, template: &Syntax, level: usize, scope: &Rc<Scope>) -> Expanded<Node> {
        let span = template.span;
        let level = match (template.form(), &template.kind) {
            (Some(("unquote", [inner])), _) if level == 0 => return self.expression(inner, scope),
            (Some(("unquote" | "unquote-splicing", [_])), _) if level > 0 => level - 1,
            (Some(("quasiquote", [_])), _) => level + 1,
            (_, SyntaxKind::List(_) | SyntaxKind::Dotted(_)) => level,
            (_, SyntaxKind::Vector(items)) => {
                let list = self.quasi(&Syntax::list(items.to_vec(), span), level, scope)?;
                return self.library_call("list->vector", vec![list], span);
            }
            _ => return Ok(Node::Constant(template.to_datum())),
        };
        let (items, tail) = unquoted_tail(template);
        let mut parts = Vec::new();
        for item in items {
            parts.push(match item.form() {
                Some(("unquote-splicing", [list])) if level == 0 => (true, self.expression(list, scope)?),
                _ => (false, self.nested(item.span, |this| this.quasi(item, level, scope))?),
            });
        }
        let tail = tail.map_or(Ok(Node::Constant(Value::Null)), |tail| self.quasi(&tail, level, scope))?;
        self.list_node(parts, tail, template)
    }

    /// Builds a list from items, and from lists to splice, which are marked `true`.
    pub fn list_node(&mut self, parts: Vec<(bool, Node)>, tail: Node, source: &Syntax) -> Expanded<Node> {
        // The items that come after the last splice met so far, last first, and then the rest of the list.
        let (mut run, mut rest) = (Vec::new(), tail);
        for (is_spliced, node) in parts.into_iter().rev() {
            rest = match (is_spliced, node, rest) {
                (false, Node::Constant(first), Node::Constant(rest)) if run.is_empty() => {
                    Node::Constant(Value::cons(first, rest))
                }
                (false, node, rest) => {
                    run.push(node);
                    rest
                }
                (true, node, rest) => {
                    let rest = self.prepend(std::mem::take(&mut run), rest, source)?;
                    self.library_call("append", vec![node, rest], source.span)?
                }
            };
        }
        self.prepend(run, rest, source)
    }

    fn prepend(&mut self, reversed: Vec<Node>, rest: Node, source: &Syntax) -> Expanded<Node> {
        if reversed.is_empty() {
            return Ok(rest);
        }
        self.library_call("list*", reversed.into_iter().rev().chain([rest]).collect(), source.span)
    }
}

/// A quasiquoted list's items and tail: `(a . ,b)` is read as `(a unquote b)`.
pub(super) fn unquoted_tail(list: &Syntax) -> (&[Syntax], Option<Syntax>) {
    match list.items_and_tail() {
        (all @ [_, .., unquote, _], None) if unquote.is("unquote") => {
            let (items, tail) = all.split_at(all.len() - 2);
            (items, Some(Syntax::list(tail.to_vec(), list.span)))
        }
        (items, tail) => (items, tail.cloned()),
    }
}
