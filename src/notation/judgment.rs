//! Judgments, in the forms that a notation gives them.

use super::mixfix::{Mixfix, Piece, Sketch};
use super::output::{Output, PrintOptions};
use super::sexpr::Sexpr;
use super::{Syntax, find};
use crate::model::{Form, FormTerm, JudgmentId, Mode, Model, Notation};
use crate::source::{Diagnostic, Span};
use crate::term::{Store, Term};

pub struct JudgmentSyntax<'a> {
    model: &'a Model,
    pub terms: Syntax,
    /// The notation, and a printer whose extra forms are its judgments'.
    declared: Option<(&'a Notation, Mixfix)>,
}

/// A judgment as a user wrote it.
pub struct Goal {
    pub inputs: Vec<Term>,
    /// `None` if the text stops after the last input.
    pub outputs: Option<Vec<Term>>,
}

impl<'a> JudgmentSyntax<'a> {
    /// In the notation of this name, or the calculus's default.
    pub fn new(model: &'a Model, name: Option<&str>) -> Result<JudgmentSyntax<'a>, Diagnostic> {
        let declared = find(model, name)?.map(|notation| {
            let forms = notation.judgments.iter().map(|(_, form)| form.clone()).collect();
            (notation, Mixfix::new(notation, forms, Sexpr::new(model)))
        });
        Ok(JudgmentSyntax { model, terms: Syntax::new(model, name)?, declared })
    }

    /// Where the judgment's form is among the notation's.
    fn form(&self, judgment: JudgmentId) -> Option<(&'a Notation, &Mixfix, usize)> {
        let (notation, mixfix) = self.declared.as_ref()?;
        Some((notation, mixfix, notation.judgments.iter().position(|&(id, _)| id == judgment)?))
    }

    /// The judgment with a term in each position: in its form, or else as a call.
    pub fn text(&self, store: &Store, judgment: JudgmentId, positions: &[Term], options: &PrintOptions) -> String {
        let Some((_, mixfix, form)) = self.form(judgment) else {
            let arguments: Vec<_> = positions.iter().map(|&term| self.terms.text(store, term, options)).collect();
            return format!("{}({})", self.model.judgments[judgment.index()].name, arguments.join(", "));
        };
        let mut text = String::new();
        Output::write(options, &mut text, |output, _| mixfix.print_extra(store, form, positions, output));
        text
    }

    /// The judgment with a pattern or a template in each position; `None` if it has no form.
    pub fn typeset(&self, judgment: JudgmentId, positions: &[Sketch]) -> Option<Vec<Piece>> {
        self.form(judgment).map(|(_, mixfix, form)| mixfix.typeset(Some(form), positions))
    }

    /// Reads the judgment's form, or its start as far as the last input; `None` if it has no form.
    pub fn read(
        &self,
        store: &mut Store,
        judgment: JudgmentId,
        text: &str,
        origin: Span,
    ) -> Option<Result<Goal, Diagnostic>> {
        let (notation, _, form) = self.form(judgment)?;
        let whole = &notation.judgments[form].1;
        let modes: Vec<_> = self.model.judgments[judgment.index()].positions.iter().map(|&(mode, _)| mode).collect();
        let forms = std::iter::once(whole.clone()).chain(without_outputs(whole, &modes)).collect();
        let parsed = Mixfix::reading(notation, forms, Sexpr::new(self.model)).read(store, text, origin);
        Some(parsed.map(|parsed| match store.items(parsed.term) {
            inputs if inputs.len() < modes.len() => Goal { inputs: inputs.to_vec(), outputs: None },
            all => Goal { inputs: having(Mode::In, all, &modes), outputs: Some(having(Mode::Out, all, &modes)) },
        }))
    }
}

fn having<T: Clone>(wanted: Mode, positions: &[T], modes: &[Mode]) -> Vec<T> {
    positions.iter().zip(modes).filter(|&(_, &mode)| mode == wanted).map(|(position, _)| position.clone()).collect()
}

/// The start of a form whose outputs all come after its inputs.
fn without_outputs(form: &Form, modes: &[Mode]) -> Option<Form> {
    let FormTerm::List(positions) = &form.term else { return None };
    let parts = |mode| {
        let part = |term| if let FormTerm::Part(part) = term { Some(part) } else { None };
        having(mode, positions, modes).into_iter().filter_map(part)
    };
    let last_input = parts(Mode::In).max()?;
    (parts(Mode::Out).min()? > last_input).then(|| Form {
        parts: form.parts[..=last_input].to_vec(),
        term: FormTerm::List(having(Mode::In, positions, modes)),
        ..form.clone()
    })
}
