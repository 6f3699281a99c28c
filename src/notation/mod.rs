//! A calculus's concrete syntax: reading programs and printing terms.

mod layout;
mod output;
mod parsed;
mod sexpr;

pub use output::{PathMark, PrintOptions};
pub use parsed::Parsed;

use crate::model::Model;
use crate::source::{Diagnostic, Span};
use crate::term::{Store, Term};
use output::Output;
use sexpr::Sexpr;

/// The name of the notation that every calculus has.
pub const SEXPR: &str = "sexpr";

/// One notation of one calculus.
#[derive(Clone, Debug)]
pub struct Syntax {
    sexpr: Sexpr,
}

impl Syntax {
    /// The notation of this name, or the calculus's default.
    pub fn new(model: &Model, name: Option<&str>) -> Result<Syntax, Diagnostic> {
        match name {
            None | Some(SEXPR) => Ok(Syntax { sexpr: Sexpr::new(model) }),
            Some(name) => Err(Diagnostic::new(format!("there is no notation `{}`", name.escape_debug()))
                .with_help(format!("the notations are: {SEXPR}"))),
        }
    }

    /// Reads a whole program. `origin` says where `text` lies in its file.
    pub fn read(&self, store: &mut Store, text: &str, origin: Span) -> Result<Parsed, Diagnostic> {
        self.sexpr.read(store, text, origin, self.sexpr.forms)
    }

    /// Reads one term, even if a program is several forms.
    pub fn read_term(&self, store: &mut Store, text: &str, origin: Span) -> Result<Parsed, Diagnostic> {
        self.sexpr.read(store, text, origin, false)
    }

    /// Appends the term's text to `text`.
    pub fn print(&self, store: &Store, term: Term, options: &PrintOptions, text: &mut String) {
        Output::write(options, text, |output, place| self.sexpr.print(store, term, options.program, place, output));
    }

    pub fn text(&self, store: &Store, term: Term, options: &PrintOptions) -> String {
        let mut text = String::new();
        self.print(store, term, options, &mut text);
        text
    }
}
