//! A calculus's concrete syntax: reading programs and printing terms.

mod judgment;
mod layout;
mod mixfix;
mod output;
mod parsed;
mod sexpr;

pub use crate::model::SEXPR;
pub use judgment::JudgmentSyntax;
pub use mixfix::{Piece, Sketch};
pub use output::{NODES_IN_A_RESULT, PathMark, PrintOptions};
pub use parsed::Parsed;

use std::sync::Arc;

use crate::model::{Model, Notation};
use crate::source::{Diagnostic, Span, unknown};
use crate::stack::deeper;
use crate::term::{Atom, Store, Term};
use mixfix::Mixfix;
use output::Output;
use sexpr::Sexpr;

/// One notation of one calculus.
#[derive(Clone, Debug)]
pub struct Syntax {
    sexpr: Sexpr,
    /// `None` where programs are s-expressions.
    mixfix: Option<Arc<Mixfix>>,
}

/// The block of this name, or the default one; `None` for s-expressions that no block adds to.
pub fn find<'a>(model: &'a Model, name: Option<&str>) -> Result<Option<&'a Notation>, Diagnostic> {
    let Some(name) = name else { return Ok(model.notations.last()) };
    let found = model.notations.iter().find(|notation| notation.name == name);
    if found.is_some() || name == SEXPR {
        return Ok(found);
    }
    let declared = model.notations.iter().map(|notation| notation.name.as_str()).filter(|&name| name != SEXPR);
    Err(unknown("notation", name, declared.chain([SEXPR])))
}

impl Syntax {
    /// The notation of this name, or the calculus's default.
    pub fn new(model: &Model, name: Option<&str>) -> Result<Syntax, Diagnostic> {
        let sexpr = Sexpr::new(model);
        let notation = find(model, name)?.filter(|notation| notation.name != SEXPR);
        let mixfix = notation.map(|notation| Arc::new(Mixfix::new(notation, Vec::new(), sexpr.clone())));
        Ok(Syntax { sexpr, mixfix })
    }

    /// Reads a whole program. `origin` says where `text` lies in its file.
    pub fn read(&self, store: &mut Store, text: &str, origin: Span) -> Result<Parsed, Diagnostic> {
        match &self.mixfix {
            Some(mixfix) => mixfix.read(store, text, origin),
            None => self.sexpr.read(store, text, origin, self.sexpr.forms),
        }
    }

    /// Reads one term, even if a program is several forms.
    pub fn read_term(&self, store: &mut Store, text: &str, origin: Span) -> Result<Parsed, Diagnostic> {
        match &self.mixfix {
            Some(mixfix) => mixfix.read(store, text, origin),
            None => self.sexpr.read(store, text, origin, false),
        }
    }

    /// Appends the term's text to `text`.
    pub fn print(&self, store: &Store, term: Term, options: &PrintOptions, text: &mut String) {
        Output::write(options, text, |output, place| match &self.mixfix {
            Some(mixfix) => mixfix.print(store, term, place, output),
            None => self.sexpr.print(store, term, options.program, place, output),
        });
    }

    pub fn text(&self, store: &Store, term: Term, options: &PrintOptions) -> String {
        let mut text = String::new();
        self.print(store, term, options, &mut text);
        text
    }

    /// A pattern or a template in this notation.
    pub fn typeset(&self, sketch: &Sketch) -> Vec<Piece> {
        match &self.mixfix {
            Some(mixfix) => mixfix.typeset(None, std::slice::from_ref(sketch)),
            None => self.typeset_sexpr(&mut Store::plain(), sketch),
        }
    }

    fn typeset_sexpr(&self, store: &mut Store, sketch: &Sketch) -> Vec<Piece> {
        let sign = |text: &str| vec![Piece::Literal(text.to_owned())];
        match sketch {
            Sketch::Atom(atom) => {
                let term = store.atom(atom);
                vec![Piece::Atom(self.text(store, term, &PrintOptions::default()))]
            }
            Sketch::List(items) => {
                let pieces: Vec<_> = items.iter().map(|item| deeper(|| self.typeset_sexpr(store, item))).collect();
                match &items[..] {
                    [Sketch::Atom(Atom::Symbol(head)), _] if head == "quote" => [sign("'"), pieces[1].clone()].concat(),
                    _ => [sign("("), pieces.join(&Piece::Space), sign(")")].concat(),
                }
            }
            Sketch::Ellipsis => vec![Piece::Ellipsis],
            &Sketch::Opaque { index, .. } => vec![Piece::Opaque(index)],
        }
    }
}
