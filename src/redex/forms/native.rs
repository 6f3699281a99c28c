//! Escapes that the engine can run without the interpreter.
//!
//! A built-in is undefined where Racket raises an error, so it stands in only where the sorts rule that out.

use super::builder::Builder;
use crate::model::build::{At, singles};
use crate::model::{Builtin, BuiltinSort, Callee, NonterminalId, Pattern, PatternKind, Template, TemplateKind};
use crate::redex::convert::to_atom;
use crate::redex::racket::{Expanded, Syntax, SyntaxKind, Value};
use crate::stack::deeper;
use crate::term::Atom;
use crate::term::number::{Number, Operation};

/// What is known of a value. Each kind includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Integer,
    Real,
    Number,
    Atom,
    Any,
}

/// Its name in Racket, the largest kind of its arguments, the fewest of them, and the argument that it adds.
const OPERATIONS: &[(&str, Operation, Kind, usize, Option<i64>)] = &[
    ("+", Operation::Add, Kind::Number, 0, None),
    ("-", Operation::Sub, Kind::Number, 1, None),
    ("*", Operation::Mul, Kind::Number, 0, None),
    ("add1", Operation::Add, Kind::Number, 1, Some(1)),
    ("sub1", Operation::Sub, Kind::Number, 1, Some(1)),
    ("min", Operation::Min, Kind::Real, 1, None),
    ("max", Operation::Max, Kind::Real, 1, None),
    ("quotient", Operation::Quotient, Kind::Integer, 2, None),
    ("remainder", Operation::Remainder, Kind::Integer, 2, None),
    ("modulo", Operation::Modulo, Kind::Integer, 2, None),
    ("=", Operation::NumberEqual, Kind::Number, 1, None),
    ("<", Operation::Less, Kind::Real, 1, None),
    ("<=", Operation::LessOrEqual, Kind::Real, 1, None),
    (">", Operation::Greater, Kind::Real, 1, None),
    (">=", Operation::GreaterOrEqual, Kind::Real, 1, None),
    ("zero?", Operation::NumberEqual, Kind::Number, 1, Some(0)),
    ("positive?", Operation::Greater, Kind::Real, 1, Some(0)),
    ("negative?", Operation::Less, Kind::Real, 1, Some(0)),
];

enum Native<'s> {
    Atom(Atom),
    Term(&'s Syntax),
    Call(Builtin, Vec<Native<'s>>),
}

fn kind_of_atom(atom: &Atom) -> Kind {
    match atom {
        Atom::Number(number) if number.is_exact_integer() => Kind::Integer,
        Atom::Number(number) if number.is_real() => Kind::Real,
        Atom::Number(_) => Kind::Number,
        _ => Kind::Atom,
    }
}

impl Builder<'_> {
    /// The value of Racket code.
    pub fn expression(&mut self, code: &Syntax) -> Expanded<Template> {
        match self.native(code) {
            Some((native, _)) => self.lower(native, At(code.span)),
            None => self.escape(code),
        }
    }

    /// Adds the condition that Racket code gives anything but `#f`.
    pub fn guard(&mut self, code: &Syntax) -> Expanded<()> {
        let at = At(code.span);
        let condition = match self.library_form(code) {
            Some(("and", tests)) => return tests.iter().try_for_each(|test| deeper(|| self.guard(test))),
            Some(("not", [test])) => at.is_false(self.expression(test)?),
            _ => at.not(at.is_false(self.expression(code)?)),
        };
        self.conditions.push(at.condition(condition));
        Ok(())
    }

    /// The form's head and operands, if its head means what the library says.
    fn library_form<'s>(&self, code: &'s Syntax) -> Option<(&'s str, &'s [Syntax])> {
        let head = code.items()?.first()?;
        let is_own =
            self.find(head.identifier()?).is_none() && self.expander.refers_to(head, &self.scope, head.name()?);
        code.form().filter(|_| is_own)
    }

    fn native<'s>(&self, code: &'s Syntax) -> Option<(Native<'s>, Kind)> {
        let atom = |value: Value| {
            to_atom(&value).map(|atom| (kind_of_atom(&atom), atom)).map(|(kind, atom)| (Native::Atom(atom), kind))
        };
        if let SyntaxKind::Datum(value) = &code.kind {
            return atom(value.clone());
        }
        let (name, operands) = self.library_form(code)?;
        match (name, operands) {
            ("quote", [datum]) => return atom(datum.to_datum()),
            ("term", [term]) => {
                let id = term.identifier().and_then(|name| self.find(name));
                let kind = id.map_or(Kind::Any, |id| self.kind_of(&self.variables[id.index()].sort, &mut Vec::new()));
                return Some((Native::Term(term), kind));
            }
            _ => {}
        }
        let operands = deeper(|| operands.iter().map(|operand| self.native(operand)).collect::<Option<Vec<_>>>())?;
        let (mut arguments, kinds): (Vec<Native>, Vec<Kind>) = operands.into_iter().unzip();
        let widest = kinds.iter().copied().max().unwrap_or(Kind::Integer);
        let (builtin, kind) = match (name, &arguments[..]) {
            ("not", [_]) => {
                arguments.push(Native::Atom(Atom::Boolean(false)));
                (Builtin::Equal, Kind::Atom)
            }
            // The engine compares up to α, which for an atom is the same.
            ("equal?" | "eqv?" | "eq?", [_, _]) if kinds.iter().any(|&kind| kind <= Kind::Atom) => {
                (Builtin::Equal, Kind::Atom)
            }
            ("length", [Native::Term(list)]) if matches!(list.items(), Some([_, ellipsis]) if ellipsis.is("...")) => {
                (Builtin::Length, Kind::Integer)
            }
            _ => {
                let &(_, operation, most, fewest, added) = OPERATIONS.iter().find(|entry| entry.0 == name)?;
                let has_divisor =
                    matches!(&arguments[..], [_, Native::Atom(divisor)] if *divisor != Atom::Number(Number::Small(0)));
                let fits = if added.is_some() { arguments.len() == 1 } else { arguments.len() >= fewest };
                (fits && widest <= most && (most != Kind::Integer || has_divisor)).then_some(())?;
                arguments.extend(added.map(|added| Native::Atom(Atom::Number(Number::Small(added)))));
                let is_test = name.ends_with('?') || name.starts_with(['<', '=', '>']);
                (Builtin::Number(operation), if is_test { Kind::Atom } else { widest })
            }
        };
        Some((Native::Call(builtin, arguments), kind))
    }

    fn kind_of(&self, sort: &Pattern, seen: &mut Vec<NonterminalId>) -> Kind {
        match &sort.kind {
            PatternKind::Atom(atom) => kind_of_atom(atom),
            PatternKind::Builtin(BuiltinSort::Integer | BuiltinSort::Natural) => Kind::Integer,
            PatternKind::Builtin(BuiltinSort::Real) => Kind::Real,
            PatternKind::Builtin(BuiltinSort::Number) => Kind::Number,
            PatternKind::Builtin(BuiltinSort::Any) => Kind::Any,
            PatternKind::Builtin(_) | PatternKind::Matching { .. } | PatternKind::SymbolExcept(_) => Kind::Atom,
            PatternKind::Nonterminal(id) if !seen.contains(id) => {
                seen.push(*id);
                let productions = &self.redex.draft.borrow().model.nonterminals[id.index()].productions;
                productions.iter().map(|production| self.kind_of(production, seen)).max().unwrap_or(Kind::Any)
            }
            _ => Kind::Any,
        }
    }

    fn lower(&mut self, native: Native, at: At) -> Expanded<Template> {
        match native {
            Native::Atom(atom) => Ok(at.template(TemplateKind::Atom(atom))),
            Native::Term(term) => self.template(term),
            Native::Call(builtin, arguments) => {
                let arguments = arguments.into_iter().map(|each| deeper(|| self.lower(each, at)));
                Ok(at.template(TemplateKind::Call(
                    Callee::Builtin(builtin),
                    singles(arguments.collect::<Expanded<Vec<_>>>()?),
                )))
            }
        }
    }
}
