//! Modules: finding them, `require` and `provide`.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::HashMap;

use super::collections::find_in_collections;
use super::records::RecordInfo;
use super::{Binding, Body, Expanded, Expander, Refusal, Scope};
use crate::redex::racket::node::Node;
use crate::redex::racket::read;
use crate::redex::racket::syntax::{Identifier, Syntax};
use crate::redex::racket::value::Text;
use crate::source::{Diagnostic, FileId, Span, read_text};

const LANGUAGES: &[&str] =
    &["racket", "racket/base", "racket/gui", "racket/gui/base", "scheme", "scheme/base", "mzscheme"];

type Names = Vec<(Text, Rc<Binding>)>;

pub struct Module {
    path: PathBuf,
    enclosing: Option<Rc<Module>>,
    scope: Rc<Scope>,
    exports: RefCell<Names>,
    /// The names that it defines, in order.
    defined: RefCell<Names>,
    submodules: RefCell<HashMap<Text, Submodule>>,
    pub requires: RefCell<Vec<Rc<Module>>>,
    pub body: RefCell<Vec<Node>>,
    pub has_run: Cell<bool>,
}

/// A submodule is expanded only if something needs it.
#[derive(Clone)]
enum Submodule {
    Waiting { forms: Vec<Syntax>, sees_enclosing: bool },
    Expanding,
    Ready(Rc<Module>),
}

impl Module {
    /// What it imports from other files, and then what it defines.
    pub fn names(&self) -> Names {
        let defined = self.defined.borrow().clone();
        let mut imported: Names =
            self.scope.names.borrow().iter().map(|(name, to)| (name.name.clone(), to.clone())).collect();
        imported.retain(|(name, _)| defined.iter().all(|(other, _)| other != name));
        imported.sort_by(|left, right| left.0.cmp(&right.0));
        imported.into_iter().chain(defined).collect()
    }
}

impl Expander {
    pub fn add_source(&mut self, path: &Path, text: &str) -> FileId {
        self.sources.depend_on(path);
        self.sources.add(path.display().to_string(), text)
    }

    /// Expands the module in `file`, which came from `path`, and all that it requires.
    pub fn load(&mut self, path: &Path, file: FileId) -> Expanded<Rc<Module>> {
        let key = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        self.modules.insert(key.clone(), None);
        let source = self.sources.file(file).clone();
        let start = Span::new(file, 0..0);
        let (language, reader) = read::open(&source.text, file).map_err(Refusal::Malformed)?;
        if let Some(language) = language.filter(|language| !LANGUAGES.contains(language)) {
            self.modules.remove(&key);
            return Refusal::unsupported(start, format_args!("`#lang {language}`"));
        }
        let forms = reader.all().map_err(Refusal::Malformed)?;
        let forms = match (language, forms.first().and_then(Syntax::form)) {
            (Some(_), _) => &forms,
            (None, Some(("module", [_, _, inner @ ..]))) if forms.len() == 1 => inner,
            (None, _) => return Refusal::malformed(start, "expected a module, which starts with `#lang racket`"),
        };
        let module = self.module(path, None, &self.library.clone(), forms)?;
        self.modules.insert(key, Some(module.clone()));
        Ok(module)
    }

    fn module(
        &mut self,
        path: &Path,
        enclosing: Option<Rc<Module>>,
        outer: &Rc<Scope>,
        forms: &[Syntax],
    ) -> Expanded<Rc<Module>> {
        let (exports, defined, submodules, requires, code, has_run) = Default::default();
        let (path, scope) = (path.to_owned(), Scope::module(outer));
        let module =
            Rc::new(Module { path, enclosing, scope, exports, defined, submodules, requires, body: code, has_run });
        let held = module.clone();
        outer.cycles.add(move || drop((held.submodules.take(), held.body.take())));
        let mut body = Body::new(module.scope.clone(), Some(module.clone()));
        self.scan(forms, &mut body)?;
        module.body.replace(self.finish(&mut body)?);
        let written = body.defined.iter().filter(|name| name.identifier().is_some_and(|name| name.alias.is_none()));
        module.defined.replace(written.flat_map(|name| exported(name, name, &module.scope)).collect());
        for specification in &body.provides {
            let names = self.exports(specification, &module)?;
            module.exports.borrow_mut().extend(names);
        }
        Ok(module)
    }

    pub fn submodule(&mut self, module: &Rc<Module>, name: &str, span: Span) -> Expanded<Option<Rc<Module>>> {
        let state = module.submodules.borrow().get(name).cloned();
        let (forms, sees_enclosing) = match state {
            None => return Ok(None),
            Some(Submodule::Ready(ready)) => return Ok(Some(ready)),
            Some(Submodule::Expanding) => return Refusal::malformed(span, "this submodule requires itself"),
            Some(Submodule::Waiting { forms, sees_enclosing }) => (forms, sees_enclosing),
        };
        module.submodules.borrow_mut().insert(name.into(), Submodule::Expanding);
        let outer = if sees_enclosing { module.scope.clone() } else { self.library.clone() };
        let inner = self.module(&module.path, Some(module.clone()), &outer, &forms)?;
        inner.requires.borrow_mut().splice(0..0, sees_enclosing.then(|| module.clone()));
        module.submodules.borrow_mut().insert(name.into(), Submodule::Ready(inner.clone()));
        Ok(Some(inner))
    }

    fn load_file(&mut self, path: &Path, span: Span) -> Expanded<Option<Rc<Module>>> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Box::new(Refusal::Malformed(Diagnostic::at(span, format!("cannot read {}: {cause}", path.display()))))
        };
        match self.modules.get(&path.canonicalize().map_err(|error| unreadable(&error))?) {
            Some(Some(module)) => return Ok(Some(module.clone())),
            Some(None) => return Refusal::malformed(span, "this module requires itself"),
            None if !path.is_file() => return Err(unreadable(&"it is not a file")),
            None => {}
        }
        let text = read_text(path).map_err(|error| Refusal::Malformed(Diagnostic { span: Some(span), ..error }))?;
        let file = self.add_source(path, &text);
        match self.load(path, file) {
            Err(refusal) if matches!(*refusal, Refusal::Unsupported(_)) => Ok(None),
            loaded => loaded.map(Some),
        }
    }

    /// `None` for a module that the library stands in for, or whose names are all unsupported.
    fn find_module(&mut self, path: &Syntax, from: &Rc<Module>) -> Expanded<Option<Rc<Module>>> {
        let directory = from.path.parent().unwrap_or(Path::new(""));
        match (path.string(), path.name(), path.form()) {
            (Some("."), ..) => Ok(Some(from.clone())),
            (Some(".."), ..) => Ok(from.enclosing.clone()),
            (Some(relative), ..) => {
                let relative = relative.strip_suffix(".ss").map_or(relative.to_owned(), |stem| format!("{stem}.rkt"));
                self.load_file(&directory.join(relative), path.span)
            }
            (_, Some(name), _) => match find_in_collections(name, directory) {
                Some(file) => self.load_file(&file, path.span),
                None => Ok(None),
            },
            (.., Some(("file", [name]))) => self.find_module(name, from),
            (.., Some(("quote", [name]))) => self.submodule(from, &name.expect_identifier()?.name, path.span),
            (.., Some(("submod", [root, steps @ ..]))) => {
                let mut found = self.find_module(root, from)?;
                for step in steps {
                    let Some(module) = found else { break };
                    found = match step.name() {
                        Some(name) => self.submodule(&module, name, step.span)?,
                        None => module.enclosing.clone(),
                    };
                    if found.is_none() {
                        return Refusal::malformed(step.span, "there is no such submodule");
                    }
                }
                Ok(found)
            }
            _ => Ok(None),
        }
    }

    /// The names that a `require` specification brings in; `None` for the library's, which are already seen.
    fn imports(&mut self, specification: &Syntax, into: &Rc<Module>) -> Expanded<Option<Names>> {
        let (head, parts) = specification.form().unwrap_or_default();
        let inner = |this: &mut Expander, inner: &Syntax| this.nested(inner.span, |this| this.imports(inner, into));
        Ok(Some(match (head, parts) {
            ("for-syntax" | "for-label" | "for-template" | "for-meta", _) => Names::new(),
            ("combine-in", _) => {
                let all = parts.iter().map(|part| inner(self, part)).collect::<Expanded<Vec<_>>>()?;
                all.into_iter().flatten().flatten().collect()
            }
            ("prefix-in", [prefix, source]) => {
                let library =
                    || self.library.names.borrow().iter().map(|(name, to)| (name.name.clone(), to.clone())).collect();
                let library: Names = library();
                prefixed(prefix, inner(self, source)?.unwrap_or(library))?
            }
            ("except-in", [source, left_out @ ..]) => {
                let Some(mut names) = inner(self, source)? else { return Ok(None) };
                names.retain(|(name, _)| !left_out.iter().any(|other| other.is(name)));
                names
            }
            ("only-in" | "rename-in", [source, chosen @ ..]) => {
                let (available, mut names) = (inner(self, source)?, Names::new());
                let mut others = available.clone().filter(|_| head == "rename-in").unwrap_or_default();
                for choice in chosen {
                    let (old, new) = if choice.items().is_some() { choice.expect_pair()? } else { (choice, choice) };
                    let found = match &available {
                        Some(available) => available.iter().find(|(name, _)| old.is(name)).map(|(_, to)| to.clone()),
                        None => None,
                    };
                    let found = found.or(self.library.resolve(&Identifier::plain(&old.expect_identifier()?.name)));
                    names.extend(Some(new.expect_identifier()?.name.clone()).zip(found));
                    others.retain(|(name, _)| !old.is(name));
                }
                others.into_iter().chain(names).collect()
            }
            _ => {
                let Some(module) = self.find_module(specification, into)? else { return Ok(None) };
                into.requires.borrow_mut().push(module.clone());
                module.exports.borrow().clone()
            }
        }))
    }

    fn exports(&mut self, specification: &Syntax, module: &Rc<Module>) -> Expanded<Names> {
        let scope = &module.scope;
        let Some((head, parts)) = specification.form() else {
            return Ok(exported(specification, specification, scope));
        };
        let mut all = |parts: &[Syntax]| -> Expanded<Names> {
            let each = parts.iter().map(|part| self.nested(part.span, |this| this.exports(part, module)));
            Ok(each.collect::<Expanded<Vec<Names>>>()?.concat())
        };
        Ok(match (head, parts) {
            ("all-defined-out", _) => module.defined.borrow().clone(),
            ("combine-out" | "protect-out", _) => all(parts)?,
            ("prefix-out", [prefix, inner @ ..]) => prefixed(prefix, all(inner)?)?,
            ("except-out", [_, left_out @ ..]) => {
                let (mut names, left_out) = (all(&parts[..1])?, all(left_out)?);
                names.retain(|(name, _)| left_out.iter().all(|(other, _)| other != name));
                names
            }
            ("all-from-out", _) => {
                let modules = parts.iter().map(|path| self.find_module(path, module)).collect::<Expanded<Vec<_>>>()?;
                let is_imported = |binding: &Rc<Binding>| {
                    let from =
                        |source: &Rc<Module>| source.exports.borrow().iter().any(|(_, to)| Rc::ptr_eq(to, binding));
                    modules.iter().flatten().any(from)
                };
                module.names().into_iter().filter(|(_, binding)| is_imported(binding)).collect()
            }
            ("struct-out", [name]) => exported_record(name, scope),
            ("rename-out" | "contract-out", _) => {
                let clause = |clause: &Syntax| match clause.items() {
                    Some([old, new]) if head == "rename-out" => exported(old, new, scope),
                    Some([word, name, _, ..]) if word.is("struct") => {
                        exported_record(name.items_and_tail().0.first().unwrap_or(name), scope)
                    }
                    Some([word, old, new, _]) if word.is("rename") => exported(old, new, scope),
                    Some([name, _]) => exported(name, name, scope),
                    _ => Names::new(),
                };
                parts.iter().flat_map(clause).collect()
            }
            _ => Names::new(),
        })
    }
}

fn prefixed(prefix: &Syntax, names: Names) -> Expanded<Names> {
    let prefix = &prefix.expect_identifier()?.name;
    Ok(names.into_iter().map(|(name, binding)| (format!("{prefix}{name}").into(), binding)).collect())
}

/// Nothing if the name is unbound: then it stays so, and fails when it is used.
fn exported(inner: &Syntax, outer: &Syntax, scope: &Scope) -> Names {
    Vec::from_iter(outer.name().map(Text::from).zip(inner.identifier().and_then(|name| scope.resolve(name))))
}

fn exported_record(name: &Syntax, scope: &Scope) -> Names {
    let Some(info) = scope.description::<RecordInfo>(name) else { return exported(name, name, scope) };
    let procedures = info.procedures();
    let constructor = format!("make-{}", info.kind.name);
    let spellings = procedures.iter().filter_map(|value| value.procedure_name()).chain([&*constructor]);
    let others = spellings.map(|spelling| Syntax::of_identifier(Identifier::plain(spelling), name.span));
    others.chain([name.clone()]).flat_map(|name| exported(&name, &name, scope)).collect()
}

fn enclosing_module(form: &Syntax, body: &Body) -> Expanded<Rc<Module>> {
    body.module.clone().map_or_else(|| Refusal::unsupported(form.span, "this form, below a module's level,"), Ok)
}

pub(super) fn require(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let module = enclosing_module(form, body)?;
    for specification in form.operands() {
        for (name, binding) in expander.imports(specification, &module)?.unwrap_or_default() {
            // A definition hides an import, whichever comes first.
            if !body.defined.iter().any(|defined| defined.is(&name)) {
                body.scope.names.borrow_mut().insert(Identifier { name, alias: None }, binding);
            }
        }
    }
    Ok(())
}

pub(super) fn provide(_: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    body.provides.extend_from_slice(form.operands());
    Ok(())
}

pub(super) fn submodule(_: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let (name, sees_enclosing, more) = match form.form() {
        Some(("module+", [name, forms @ ..])) => (name, true, forms),
        Some((_, [name, language, forms @ ..])) => (name, !language.to_datum().is_true(), forms),
        _ => return Refusal::bad_syntax(form),
    };
    let module = enclosing_module(form, body)?;
    let mut submodules = module.submodules.borrow_mut();
    let entry = submodules.entry(name.expect_identifier()?.name.clone());
    if let Submodule::Waiting { forms, .. } = entry.or_insert(Submodule::Waiting { forms: Vec::new(), sees_enclosing })
    {
        forms.extend_from_slice(more);
    }
    Ok(())
}
