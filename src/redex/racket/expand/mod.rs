//! The expander: turns syntax into nodes, with every name resolved.

mod body;
mod collections;
mod forms;
mod loops;
mod macros;
mod modules;
mod patterns;
mod records;
mod scope;

use std::any::Any;
use std::path::PathBuf;
use std::rc::Rc;

use hashbrown::HashMap;

pub use body::Body;
pub use macros::{ellipses_after, visit_identifiers, visit_with_depth};
pub use modules::Module;
pub use scope::{Binding, DefinitionForm, ExpressionForm, Scope};

use super::library::{self, Primitive};
use super::node::{Call, Delayed, Global, Node, Place};
use super::read;
use super::runtime::Runtime;
use super::syntax::{Alias, Identifier, Syntax, SyntaxKind};
use super::value::Value;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::stack::deeper;

const DEEPEST_EXPANSION: usize = 4000;
/// How many pieces of syntax all macro uses together may write.
const MACRO_FUEL: usize = 20_000_000;

/// Why a form cannot be expanded.
#[derive(Clone)]
pub enum Refusal {
    /// Racket would refuse the file too.
    Malformed(Diagnostic),
    /// This is reported only if the form is used.
    Unsupported(Diagnostic),
}

pub type Expanded<T> = Result<T, Box<Refusal>>;

impl Refusal {
    pub fn malformed<T>(span: Span, message: impl Into<String>) -> Expanded<T> {
        Err(Box::new(Refusal::Malformed(Diagnostic::at(span, message))))
    }

    pub fn unsupported<T>(span: Span, what: impl std::fmt::Display) -> Expanded<T> {
        Err(Box::new(Refusal::Unsupported(Diagnostic::at(span, format!("{what} is not supported")))))
    }

    pub fn undefined<T>(name: &Syntax) -> Expanded<T> {
        let message = format!("`{}` is not defined, or is not supported", name.name().unwrap_or_default());
        Err(Box::new(Refusal::Unsupported(Diagnostic::at(name.span, message))))
    }

    pub fn bad_syntax<T>(form: &Syntax) -> Expanded<T> {
        let head = form.items_and_tail().0.first().unwrap_or(form);
        Refusal::malformed(form.span, format!("{}: bad syntax", head.name().unwrap_or("application")))
    }

    /// Turns an unsupported form into one that fails when it runs.
    pub fn postpone(expanded: Expanded<Node>) -> Expanded<Node> {
        expanded.or_else(|refusal| match *refusal {
            Refusal::Unsupported(reason) => Ok(Node::Unsupported(reason)),
            Refusal::Malformed(_) => Err(refusal),
        })
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        let (Refusal::Malformed(diagnostic) | Refusal::Unsupported(diagnostic)) = self;
        diagnostic
    }
}

impl Syntax {
    pub fn expect_identifier(&self) -> Expanded<&Identifier> {
        self.identifier().map_or_else(|| Refusal::malformed(self.span, "expected an identifier"), Ok)
    }

    pub fn expect_items(&self) -> Expanded<&[Syntax]> {
        self.items().map_or_else(|| Refusal::malformed(self.span, "expected a parenthesised sequence"), Ok)
    }

    pub fn expect_pair(&self) -> Expanded<(&Syntax, &Syntax)> {
        match self.items() {
            Some([left, right]) => Ok((left, right)),
            _ => Refusal::malformed(self.span, "expected two forms in parentheses"),
        }
    }
}

pub struct Expander {
    pub sources: Sources,
    /// The state of the embedding program's forms.
    pub embedded: Rc<dyn Any>,
    /// Every module sees the whole library, whatever it requires.
    library: Rc<Scope>,
    library_files: Vec<FileId>,
    /// `None` while the file is being expanded.
    modules: HashMap<PathBuf, Option<Rc<Module>>>,
    depth: usize,
    fuel: usize,
}

impl Expander {
    pub fn new(runtime: &Runtime, embedded: Rc<dyn Any>) -> Expander {
        let (library, (sources, modules)) = (Scope::new(None, 0, &runtime.cycles), Default::default());
        let expander =
            Expander { sources, embedded, library, library_files: Vec::new(), modules, depth: 0, fuel: MACRO_FUEL };
        expander.add_forms(forms::EXPRESSIONS, body::DEFINITIONS);
        library::PRIMITIVES.iter().for_each(|table| expander.add_primitives(table));
        library::constants(runtime).into_iter().for_each(|(name, value)| expander.add_constant(name, value));
        records::add_exception_types(&expander.library, runtime);
        expander
    }

    pub fn add_forms(&self, expressions: &[(&str, ExpressionForm)], definitions: &[(&str, DefinitionForm)]) {
        let expressions = expressions.iter().map(|&(name, form)| (name, Binding::Expression(form)));
        for (name, binding) in
            expressions.chain(definitions.iter().map(|&(name, form)| (name, Binding::Definition(form))))
        {
            self.library.bind(&Identifier::plain(name), binding);
        }
    }

    pub fn add_primitives(&self, primitives: &'static [Primitive]) {
        primitives.iter().for_each(|primitive| self.add_constant(primitive.name, Value::Primitive(primitive)));
    }

    pub fn add_constant(&self, name: &str, value: Value) {
        self.library.bind(&Identifier::plain(name), Binding::Constant(value));
    }

    /// Adds definitions written in Racket to the library. This comes before any module is loaded.
    pub fn add_library(&mut self, name: &str, text: &str) -> Expanded<()> {
        let file = self.sources.add(name, text);
        self.library_files.push(file);
        let forms = read::open(text, file).and_then(|(_, reader)| reader.all()).map_err(Refusal::Malformed)?;
        let mut body = Body::new(self.library.clone(), None);
        self.scan(&forms, &mut body)?;
        body.delay_definitions();
        Ok(())
    }

    /// An identifier that means what `name` does in the library, wherever it stands.
    pub fn library_name(&self, name: &str, span: Span) -> Syntax {
        let alias = Alias { original: Identifier::plain(name), scope: self.library.clone() };
        Syntax::of_identifier(Identifier { name: name.into(), alias: Some(Rc::new(alias)) }, span)
    }

    /// The form `(name operand ...)`, with the library's `name`.
    pub fn library_form(&self, name: &str, operands: &[Syntax], span: Span) -> Syntax {
        Syntax::list([&[self.library_name(name, span)], operands].concat(), span)
    }

    pub fn library_value(&mut self, name: &str, span: Span) -> Expanded<Node> {
        self.expression(&self.library_name(name, span), &self.library.clone())
    }

    pub fn library_call(&mut self, name: &str, arguments: Vec<Node>, span: Span) -> Expanded<Node> {
        Ok(Node::call(self.library_value(name, span)?, arguments, self.site(span)))
    }

    /// Whether `syntax` is an identifier that means what `name` does in the library.
    pub fn refers_to(&self, syntax: &Syntax, scope: &Scope, name: &str) -> bool {
        syntax.identifier().is_some_and(|identifier| scope.means(identifier, &Identifier::plain(name), &self.library))
    }

    /// The span, if it is in a user's file.
    pub fn site(&self, span: Span) -> Option<Span> {
        (!self.library_files.contains(&span.file)).then_some(span)
    }

    /// Runs `work` one level of nesting deeper.
    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Expander) -> Expanded<T>) -> Expanded<T> {
        if self.depth == DEEPEST_EXPANSION {
            return Refusal::malformed(span, format!("this expands to forms more than {DEEPEST_EXPANSION} deep"));
        }
        self.depth += 1;
        let result = deeper(|| work(self));
        self.depth -= 1;
        result
    }

    pub fn expression(&mut self, syntax: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
        Refusal::postpone(self.nested(syntax.span, |this| this.expand(syntax, scope)))
    }

    pub fn expressions(&mut self, forms: &[Syntax], scope: &Rc<Scope>) -> Expanded<Vec<Node>> {
        forms.iter().map(|form| self.expression(form, scope)).collect()
    }

    fn expand(&mut self, syntax: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
        let head = match &syntax.kind {
            SyntaxKind::Datum(Value::Keyword(name)) => {
                return Refusal::malformed(syntax.span, format!("the keyword `#:{name}` is no expression"));
            }
            SyntaxKind::Datum(_) | SyntaxKind::Vector(_) => return Ok(Node::Constant(syntax.to_datum())),
            SyntaxKind::Identifier(_) => syntax,
            SyntaxKind::List(items) | SyntaxKind::Dotted(items) if !items.is_empty() => &items[0],
            _ => return Refusal::malformed(syntax.span, "`()` is no expression"),
        };
        let Some(name) = head.identifier() else { return self.application(syntax, scope) };
        let Some(binding) = scope.resolve(name) else { return Refusal::undefined(head) };
        match &*binding {
            Binding::Macro(rules) => {
                let expansion = self.use_macro(rules, syntax, scope)?;
                self.expression(&expansion, scope)
            }
            Binding::Unsupported(reason) | Binding::Failed(reason) => {
                Err(Box::new(Refusal::Unsupported(reason.clone())))
            }
            Binding::Expression(form) if syntax.items().is_some() => form(self, syntax, scope),
            Binding::Definition(_) if syntax.items().is_some() => {
                Refusal::malformed(syntax.span, format!("{}: not allowed in an expression context", name.name))
            }
            _ if syntax.identifier().is_some() => self.reference(&binding, head, scope),
            _ => self.application(syntax, scope),
        }
    }

    /// The value of the identifier `name`, which has this binding.
    pub fn reference(&mut self, binding: &Binding, name: &Syntax, scope: &Scope) -> Expanded<Node> {
        match binding {
            Binding::Constant(value) => Ok(Node::Constant(value.clone())),
            Binding::Described(_, inner) => self.reference(inner, name, scope),
            Binding::Unsupported(reason) | Binding::Failed(reason) => Ok(Node::Unsupported(reason.clone())),
            _ => self.place(binding, name, scope).map(Node::Get),
        }
    }

    pub fn place(&mut self, binding: &Binding, name: &Syntax, scope: &Scope) -> Expanded<Place> {
        match binding {
            Binding::Local { level, slot } if *level <= scope.level => {
                Ok(Place::Local { up: scope.level - level, slot: *slot, name: name.expect_identifier()?.name.clone() })
            }
            Binding::Global(global) => {
                self.expand_delayed(global)?;
                Ok(Place::Global(global.clone()))
            }
            Binding::Described(_, inner) => self.place(inner, name, scope),
            _ => Refusal::bad_syntax(name),
        }
    }

    fn expand_delayed(&mut self, global: &Global) -> Expanded<()> {
        let delayed = match global.delayed.take() {
            Delayed::Unexpanded(source) => {
                Delayed::Unevaluated(named(self.expression(&source, &self.library.clone())?, &global.name))
            }
            other => other,
        };
        global.delayed.replace(delayed);
        Ok(())
    }

    fn application(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
        let Some([callee, operands @ ..]) = form.items() else { return Refusal::bad_syntax(form) };
        let callee = self.expression(callee, scope)?;
        self.call(callee, operands, form.span, scope)
    }

    /// A call whose operands may have keywords.
    pub fn call(&mut self, callee: Node, operands: &[Syntax], span: Span, scope: &Rc<Scope>) -> Expanded<Node> {
        let mut call = Call { callee, arguments: Vec::new(), keywords: Vec::new(), site: self.site(span) };
        let mut operands = operands.iter();
        while let Some(mut operand) = operands.next() {
            if let Some((keyword, value)) = operand.keyword().and_then(|keyword| Some((keyword, operands.next()?))) {
                call.keywords.push((call.arguments.len(), keyword.into()));
                operand = value;
            }
            call.arguments.push(self.expression(operand, scope)?);
        }
        Ok(Node::Call(Box::new(call)))
    }
}

/// Gives an anonymous procedure the name of the variable that will hold it.
fn named(mut node: Node, name: &str) -> Node {
    if let Node::Lambda(lambda) = &mut node
        && let Some(lambda) = Rc::get_mut(lambda)
    {
        lambda.name.get_or_insert_with(|| name.into());
    }
    node
}
