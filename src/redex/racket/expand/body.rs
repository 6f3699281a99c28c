//! Sequences of definitions and expressions. All the names are found first, so that any form may use any of them.

use std::rc::Rc;

use super::macros::Macro;
use super::modules::{self, Module};
use super::{Binding, DefinitionForm, Expanded, Expander, Refusal, Scope, named, patterns, records};
use crate::redex::racket::node::{Block, Delayed, Node};
use crate::redex::racket::syntax::Syntax;
use crate::source::Diagnostic;

pub(super) const DEFINITIONS: &[(&str, DefinitionForm)] = &[
    ("define", define),
    ("define-values", define_values),
    ("define-syntax", define_syntax),
    ("define-match-expander", define_unsupported),
    ("define-for-syntax", |_, _, _| Ok(())),
    ("begin-for-syntax", |_, _, _| Ok(())),
    ("struct", records::define_struct),
    ("define-struct", records::define_struct),
    ("match-define", patterns::match_define),
    ("require", modules::require),
    ("local-require", modules::require),
    ("provide", modules::provide),
    ("module", modules::submodule),
    ("module*", modules::submodule),
    ("module+", modules::submodule),
];

type Later = Box<dyn FnOnce(&mut Expander, &Rc<Scope>) -> Expanded<Node>>;

enum Item {
    Definition(Vec<(Syntax, Rc<Binding>)>, Syntax),
    Expression(Syntax),
    Later(Later),
}

pub struct Body {
    pub scope: Rc<Scope>,
    /// Present at a module's level.
    pub(super) module: Option<Rc<Module>>,
    /// The names that were bound by definitions, not imports.
    pub(super) defined: Vec<Syntax>,
    pub(super) provides: Vec<Syntax>,
    items: Vec<Item>,
}

impl Body {
    pub(super) fn new(scope: Rc<Scope>, module: Option<Rc<Module>>) -> Body {
        Body { scope, module, defined: Vec::new(), provides: Vec::new(), items: Vec::new() }
    }

    pub fn bind(&mut self, name: &Syntax, binding: Binding) -> Expanded<()> {
        self.scope.bind(name.expect_identifier()?, binding);
        self.defined.push(name.clone());
        Ok(())
    }

    /// Defines variables as the values of an expression, and gives their bindings.
    pub fn define(&mut self, names: &[Syntax], source: Syntax) -> Expanded<Vec<Rc<Binding>>> {
        let bindings = names.iter().map(|name| Ok(self.scope.declare(name.expect_identifier()?)));
        let bindings: Vec<Rc<Binding>> = bindings.collect::<Expanded<_>>()?;
        self.defined.extend_from_slice(names);
        self.items.push(Item::Definition(names.iter().cloned().zip(bindings.clone()).collect(), source));
        Ok(bindings)
    }

    /// Adds a form that is expanded once all the names are known.
    pub fn later(&mut self, expand: impl FnOnce(&mut Expander, &Rc<Scope>) -> Expanded<Node> + 'static) {
        self.items.push(Item::Later(Box::new(expand)));
    }

    pub(super) fn delay_definitions(self) {
        for item in self.items {
            if let Item::Definition(names, source) = item
                && let [(_, binding)] = &names[..]
                && let Binding::Global(global) = &**binding
            {
                global.delayed.replace(Delayed::Unexpanded(source));
            }
        }
    }

    /// What a definition of `name` needs. If that is not supported, neither is the name.
    pub fn or_poison<T>(&mut self, name: &Syntax, needed: Expanded<T>) -> Expanded<Option<T>> {
        match needed.map_err(|refusal| *refusal) {
            Err(Refusal::Unsupported(reason)) => self.bind(name, Binding::Failed(reason)).map(|()| None),
            other => other.map(Some).map_err(Box::new),
        }
    }

    /// Makes the name that an unsupported definition would bind fail when it is used.
    fn poison(&mut self, form: &Syntax, reason: Diagnostic) {
        let mut name = form.operands().first();
        while let Some(inner) = name.and_then(|name| name.items_and_tail().0.first()) {
            name = Some(inner);
        }
        // What follows an unknown form's head may be a name that it only uses.
        let is_new =
            |name: &&Syntax| name.identifier().is_some_and(|name| !self.scope.names.borrow().contains_key(name));
        if let Some(name) = name.filter(is_new) {
            let _ = self.bind(name, Binding::Failed(reason));
        }
    }
}

impl Expander {
    /// Finds the definitions among `forms`.
    pub fn scan(&mut self, forms: &[Syntax], body: &mut Body) -> Expanded<()> {
        for form in forms {
            match self.nested(form.span, |this| this.scan_form(form, body)).map_err(|refusal| *refusal) {
                Ok(()) => {}
                Err(Refusal::Unsupported(reason)) if is_definition(form) => body.poison(form, reason),
                Err(Refusal::Unsupported(reason)) => body.later(|_, _| Ok(Node::Unsupported(reason))),
                Err(malformed) => return Err(Box::new(malformed)),
            }
        }
        Ok(())
    }

    fn scan_form(&mut self, form: &Syntax, body: &mut Body) -> Expanded<()> {
        let Some((head, name)) = form.items_and_tail().0.first().and_then(|head| Some((head, head.identifier()?)))
        else {
            body.items.push(Item::Expression(form.clone()));
            return Ok(());
        };
        match body.scope.resolve(name).as_deref() {
            Some(Binding::Macro(rules)) => {
                let expansion = self.use_macro(rules, form, &body.scope)?;
                return self.scan(&[expansion], body);
            }
            Some(Binding::Definition(define)) => return define(self, form, body),
            Some(Binding::Expression(_)) if self.refers_to(head, &body.scope, "begin") => {
                return self.scan(form.operands(), body);
            }
            Some(Binding::Unsupported(reason)) if is_definition(form) => {
                // A macro of the user's may hold tests, so skipping it is reported.
                body.items.push(Item::Expression(form.clone()));
                body.poison(form, reason.clone());
            }
            None if is_definition(form) => return Refusal::unsupported(head.span, format_args!("`{}`", name.name)),
            _ => body.items.push(Item::Expression(form.clone())),
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, body: &mut Body) -> Expanded<Vec<Node>> {
        let scope = &body.scope;
        let expand = |item| match item {
            Item::Expression(form) => self.expression(&form, scope),
            Item::Later(expand) => Refusal::postpone(expand(self, scope)),
            Item::Definition(names, source) => {
                let places = names.iter().map(|(name, binding)| self.place(binding, name, scope));
                let places = places.collect::<Expanded<_>>()?;
                let name = names.first().and_then(|(name, _)| name.name()).unwrap_or_default();
                Ok(Node::Set(places, Box::new(named(self.expression(&source, scope)?, name))))
            }
        };
        std::mem::take(&mut body.items).into_iter().map(expand).collect()
    }

    /// The body of a procedure or a `let`, whose frame `scope` describes.
    pub fn block(&mut self, forms: &[Syntax], scope: &Rc<Scope>) -> Expanded<Block> {
        let mut body = Body::new(scope.clone(), None);
        self.scan(forms, &mut body)?;
        let body = Node::sequence(self.finish(&mut body)?);
        Ok(Block { frame_size: scope.frame_size(), body })
    }
}

fn is_definition(form: &Syntax) -> bool {
    form.form().is_some_and(|(head, _)| head.starts_with("define") || head == "struct")
}

fn define(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [target, forms @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let (mut target, mut forms) = (target, forms.to_vec());
    while let ([inner, formals @ ..], rest) = target.items_and_tail() {
        let rest = rest.cloned().unwrap_or_else(|| Syntax::list(Vec::new(), target.span));
        forms.insert(0, Syntax::list_with_tail(formals.to_vec(), rest, target.span));
        (target, forms) = (inner, vec![expander.library_form("lambda", &forms, form.span)]);
    }
    let [source] = &forms[..] else { return Refusal::bad_syntax(form) };
    body.define(std::slice::from_ref(target), source.clone()).map(drop)
}

fn define_values(_: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [names, source] = form.operands() else { return Refusal::bad_syntax(form) };
    body.define(names.expect_items()?, source.clone()).map(drop)
}

fn define_syntax(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    match form.operands() {
        [name, rules] if name.name().is_some() && matches!(rules.form(), Some(("syntax-rules", [_, ..]))) => {
            let rules = Macro::new(rules.operands(), &body.scope, Rc::ptr_eq(&body.scope, &expander.library))?;
            body.bind(name, Binding::Macro(rules))
        }
        _ => define_unsupported(expander, form, body),
    }
}

fn define_unsupported(_: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let Some(target) = form.operands().first() else { return Refusal::bad_syntax(form) };
    let name = target.items_and_tail().0.first().unwrap_or(target);
    let message = format!("the procedural macro `{}` is not supported", name.expect_identifier()?.name);
    body.bind(name, Binding::Unsupported(Diagnostic::at(name.span, message)))
}
