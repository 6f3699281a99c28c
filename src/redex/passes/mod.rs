//! Turns the draft into the model that the engine runs.

mod opening;
mod required;
mod spread;

use super::draft::Draft;
use super::state::REPLACE;
use crate::model::build::{At, edit_templates};
use crate::model::{Clause, Function, Model, TemplateItem, TemplateKind};

pub struct Finished {
    pub model: Model,
    /// Which functions take their arguments one by one, not as a list.
    pub spread: Vec<bool>,
}

/// The store has one set of binding forms: those of all the languages, the last defined first.
pub fn finish(draft: &mut Draft) -> Finished {
    draft.finish_closures();
    let mut model = draft.model.clone();
    let binding = || draft.languages.iter().rev().filter(|language| language.binds());
    model.binding_forms = binding().flat_map(|language| language.binding_forms.iter().cloned()).collect();
    model.literals = binding().map(|language| language.literals.clone()).reduce(|a, b| &a & &b).unwrap_or_default();
    let spread = spread::spread_arguments(&mut model);

    let (mut helpers, first_helper, has_binders) =
        (Vec::<Function>::new(), model.functions.len(), !model.binding_forms.is_empty());
    let functions = model.functions.iter_mut().zip(&draft.function_languages);
    let functions =
        functions.flat_map(|(function, language)| function.clauses.iter_mut().map(move |clause| (clause, language)));
    let judgments = model.judgments.iter_mut().zip(&draft.judgment_languages);
    let judgments = judgments
        .flat_map(|(judgment, language)| judgment.rules.iter_mut().map(move |rule| (&mut rule.clause, language)));
    for (clause, language) in functions.chain(judgments).chain(model.clauses.iter_mut().zip(&draft.clause_languages)) {
        required::add_checks(clause, &mut helpers, first_helper);
        match language {
            Some(language) if language.binds() => opening::open_binders(clause, &draft.model, &language.binding_forms),
            Some(_) if has_binders => ignore_binders(clause),
            _ => {}
        }
    }
    model.functions.extend(helpers);
    Finished { model, spread }
}

/// Keeps other languages' binding forms from a clause's substitutions.
fn ignore_binders(clause: &mut Clause) {
    edit_templates(clause, &mut |part| {
        if let TemplateKind::Substitute(body, replacements) = &part.kind {
            let at = At(part.span);
            let pairs = replacements.iter().rev().map(|each| TemplateItem {
                template: at.list([each.names.template.clone(), each.values.template.clone()]),
                ellipses: each.names.ellipses,
            });
            *part = at.host(REPLACE, [(**body).clone(), at.template(TemplateKind::List(pairs.collect()))]);
        }
    });
}
