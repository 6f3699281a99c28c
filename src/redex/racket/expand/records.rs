//! `struct` and its relatives.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Binding, Body, Expanded, Expander, Refusal, Scope};
use crate::redex::racket::library::Arguments;
use crate::redex::racket::node::Node;
use crate::redex::racket::runtime::{Failure, Outcome, Runtime};
use crate::redex::racket::syntax::{Identifier, Syntax};
use crate::redex::racket::value::{Cells, Record, RecordType, Text, Value};

pub(super) struct RecordInfo {
    pub kind: Rc<RecordType>,
    /// The type's own fields, each with whether it is mutable.
    fields: Vec<(Text, bool)>,
}

impl RecordInfo {
    fn first_field(&self) -> usize {
        self.kind.field_count - self.fields.len()
    }

    fn constructor(&self) -> Value {
        let kind = self.kind.clone();
        Value::native(&self.kind.name, Some(kind.field_count), move |_, fields| {
            Ok(Value::Record(Rc::new(Record { kind: kind.clone(), fields: Cells::new(fields.to_vec()) })))
        })
    }

    /// The predicate, accessors and mutators.
    pub fn procedures(&self) -> Vec<Value> {
        let (kind, name) = (self.kind.clone(), &self.kind.name);
        let mut procedures = vec![Value::native(&format!("{name}?"), Some(1), move |_, given| {
            Ok(matches!(&given[0], Value::Record(record) if record.is_a(&kind)).into())
        })];
        for (index, (field, is_mutable)) in (self.first_field()..).zip(&self.fields) {
            let (kind, getter) = (self.kind.clone(), format!("{name}-{field}"));
            procedures.push(Value::native(&getter.clone(), Some(1), move |_, given| {
                Ok(fields_of(&getter, &kind, given)?.get(index))
            }));
            let (kind, setter) = (self.kind.clone(), format!("set-{name}-{field}!"));
            procedures.extend(is_mutable.then(|| {
                Value::native(&setter.clone(), Some(2), move |_, given| {
                    fields_of(&setter, &kind, given)?.set(index, given[1].clone());
                    Ok(Value::Void)
                })
            }));
        }
        procedures
    }

    /// Each name that the type's definition binds, with its binding.
    fn bindings(self, constructors: Vec<String>) -> Vec<(String, Binding)> {
        let (name, constructor) = (self.kind.name.to_string(), self.constructor());
        let named = |value: Value| (value.procedure_name().unwrap_or_default().to_owned(), Binding::Constant(value));
        let mut bindings: Vec<(String, Binding)> = self.procedures().into_iter().map(named).collect();
        bindings.extend(constructors.into_iter().map(|name| (name, Binding::Constant(constructor.clone()))));
        bindings.push((name, Binding::Described(Rc::new(self), Rc::new(Binding::Constant(constructor)))));
        bindings
    }
}

fn fields_of<'a>(caller: &str, kind: &RecordType, given: &'a [Value]) -> Outcome<&'a Cells> {
    match &given[0] {
        Value::Record(record) if record.is_a(kind) => Ok(&record.fields),
        _ => Arguments::new(caller, given).expected(0, &format!("{}?", kind.name)),
    }
}

pub(super) fn add_exception_types(library: &Scope, runtime: &Runtime) {
    for (index, kind) in runtime.exceptions.iter().enumerate() {
        let own_fields: &[&str] = if index == Failure::Any as usize { &["message", "continuation-marks"] } else { &[] };
        let info =
            RecordInfo { kind: kind.clone(), fields: own_fields.iter().map(|&name| (name.into(), false)).collect() };
        for (name, binding) in info.bindings(vec![format!("make-{}", kind.name)]) {
            library.bind(&Identifier::plain(&name), binding);
        }
    }
}

/// The type is made now, not each time that the definition runs.
pub(super) fn define_struct(_: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let (name, parent, fields, options) = match (form.operands(), form.operands().first().and_then(Syntax::items)) {
        ([_, fields, options @ ..], Some([name, parent])) => (name, Some(parent), fields, options),
        ([name, parent, fields, options @ ..], _) if parent.name().is_some() => (name, Some(parent), fields, options),
        ([name, fields, options @ ..], _) => (name, None, fields, options),
        _ => return Refusal::bad_syntax(form),
    };
    let identifier = name.expect_identifier()?;
    let parent = match parent.map(|parent| (parent, body.scope.description::<RecordInfo>(parent))) {
        Some((parent, None)) => return Refusal::unsupported(parent.span, "this parent of a structure"),
        parent => parent.and_then(|(_, info)| Some(info?.kind.clone())),
    };
    let is_old_style = form.form().is_some_and(|(head, _)| head == "define-struct");
    let mut constructors = Vec::from_iter(is_old_style.then(|| format!("make-{}", identifier.name)));
    let (mut transparent, mut mutable, mut procedure) = (false, false, None);
    let mut options = options;
    while let Some(option) = options.split_off_first() {
        let operand_count = match (option.keyword(), options) {
            (Some("transparent" | "prefab"), _) => {
                transparent = true;
                0
            }
            (Some("inspector"), [inspector, ..]) => {
                transparent = !inspector.to_datum().is_true();
                1
            }
            (Some("mutable"), _) => {
                mutable = true;
                0
            }
            (Some("authentic" | "sealed" | "omit-define-syntaxes"), _) => 0,
            (Some("constructor-name" | "extra-constructor-name"), [name, ..]) => {
                constructors.push(name.expect_identifier()?.name.to_string());
                1
            }
            (Some("property"), [key, value, ..]) if key.is("prop:procedure") => {
                procedure = Some(value.clone());
                2
            }
            // These change only how an instance is printed.
            (Some("property" | "methods"), [key, _, ..])
                if key.is("prop:custom-write") || key.is("gen:custom-write") =>
            {
                2
            }
            _ => return Refusal::unsupported(option.span, "this option of a structure"),
        };
        options = &options[operand_count..];
    }
    let field = |field: &Syntax| match field.items() {
        None => Ok((field.expect_identifier()?.name.clone(), mutable)),
        Some([name]) => Ok((name.expect_identifier()?.name.clone(), mutable)),
        Some([name, option]) if option.keyword() == Some("mutable") => {
            Ok((name.expect_identifier()?.name.clone(), true))
        }
        Some(_) => Refusal::unsupported(field.span, "this option of a field"),
    };
    let fields: Vec<(Text, bool)> = fields.expect_items()?.iter().map(field).collect::<Expanded<_>>()?;
    let field_count = fields.len() + parent.as_ref().map_or(0, |parent| parent.field_count);
    let type_name = identifier.name.clone();
    let kind = Rc::new(RecordType { name: type_name, parent, field_count, transparent, procedure: RefCell::default() });
    for (spelling, binding) in (RecordInfo { kind: kind.clone(), fields }).bindings(constructors) {
        body.bind(&Syntax::of_identifier(identifier.respelt(&spelling), name.span), binding)?;
    }
    if let Some(procedure) = procedure {
        let install = Value::native("prop:procedure", Some(1), move |_, given| {
            kind.procedure.replace(Some(given[0].clone()));
            Ok(Value::Void)
        });
        body.later(move |expander, scope| {
            expander.call(Node::Constant(install), std::slice::from_ref(&procedure), procedure.span, scope)
        });
    }
    Ok(())
}

pub(super) fn struct_copy(expander: &mut Expander, form: &Syntax, scope: &Rc<Scope>) -> Expanded<Node> {
    let [name, original, changes @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let Some(info) = scope.description::<RecordInfo>(name) else { return expander.expression(name, scope) };
    let (mut indices, mut arguments) = (Vec::new(), vec![expander.expression(original, scope)?]);
    for change in changes {
        let Some([field, value]) = change.items() else { return Refusal::unsupported(change.span, "`#:parent`") };
        let Some(index) = info.fields.iter().position(|(name, _)| field.is(name)) else {
            return Refusal::malformed(field.span, "struct-copy: the structure has no such field");
        };
        indices.push(info.first_field() + index);
        arguments.push(expander.expression(value, scope)?);
    }
    let copy = Value::native("struct-copy", None, move |_, given| {
        let mut fields = fields_of("struct-copy", &info.kind, given)?.to_vec();
        fields.truncate(info.kind.field_count);
        indices.iter().zip(&given[1..]).for_each(|(&index, value)| fields[index] = value.clone());
        Ok(Value::Record(Rc::new(Record { kind: info.kind.clone(), fields: Cells::new(fields) })))
    });
    Ok(Node::call(Node::Constant(copy), arguments, expander.site(form.span)))
}
