//! Derivations. The engine finds them with a copy of the judgment that has one more output: the tree.

use std::rc::Rc;

use super::on_term;
use crate::model::build::{At, core_of, name_positions, singles};
use crate::model::{ConditionKind, Judgment, JudgmentId, Mode, TemplateItem, TemplateKind};
use crate::redex::forms::{JudgmentForm, Modeless, UNNAMED};
use crate::redex::racket::{Arguments, Interpreter, Outcome, Value};
use crate::redex::state::Redex;
use crate::stack::deeper;
use crate::term::Atom;

/// Its last output is `(conclusion name premise ...)`.
fn deriver(redex: &Redex, id: JudgmentId) -> JudgmentId {
    if let Some(&known) = redex.derivers.borrow().get(&id) {
        return known;
    }
    let mut judgment = redex.draft.borrow().model.judgments[id.index()].clone();
    let modes: Vec<Mode> = judgment.positions.iter().map(|&(mode, _)| mode).collect();
    judgment.positions.push((Mode::Out, At(judgment.span).any()));
    let language = redex.draft.borrow().judgment_languages[id.index()].clone();
    let copy =
        redex.draft.borrow_mut().add_judgment(Judgment { rules: Vec::new(), ..judgment.clone() }, language.as_ref());
    redex.derivers.borrow_mut().insert(id, copy);
    for rule in &mut judgment.rules {
        let (clause, at) = (&mut rule.clause, At(judgment.span));
        let conclusion = at.list([at.symbol(&judgment.name)].into_iter().chain(name_positions(clause, &modes)));
        let name = if rule.name.starts_with(UNNAMED) { Atom::Boolean(false) } else { Atom::String(rule.name.clone()) };
        let mut tree = singles([conclusion, at.template(TemplateKind::Atom(name))]);
        for condition in &mut clause.conditions {
            if let (ConditionKind::Judgment { judgment, outputs, .. }, ellipses) = core_of(condition) {
                let premise = at.declare(&mut clause.variables, ellipses);
                *judgment = deeper(|| deriver(redex, *judgment));
                outputs.push(at.bind(premise, at.any()));
                tree.push(TemplateItem { template: at.variable(premise), ellipses });
            }
        }
        clause.outputs.push(at.template(TemplateKind::List(tree)));
    }
    redex.draft.borrow_mut().model.judgments[copy.index()] = judgment;
    copy
}

/// Takes a judgment form and a list of inputs. Gives each derivation's outputs, and then its tree.
pub(super) fn derivations(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let form = given.object::<JudgmentForm>(0, "judgment-form?")?;
    if given.list(1)?.len() != form.modes.iter().filter(|&&mode| mode == Mode::In).count() {
        return Ok(Value::Null);
    }
    let id = deriver(redex, form.id);
    on_term(redex, racket, &given[1], |machine, inputs| {
        let inputs = machine.store.items(inputs).to_vec();
        let rows = machine.judge(id, &inputs).map_err(|halt| redex.signal(halt))?;
        Ok(rows.iter().map(|row| redex.to_values(&machine.store, row)).collect())
    })
}

/// Whether each position is an input; `#f` for a form without a mode.
pub(super) fn modes(_: &Rc<Redex>, _: &mut Interpreter, given: Arguments) -> Outcome {
    let modes =
        |form: Rc<JudgmentForm>| form.modes.iter().map(|&mode| Value::from(mode == Mode::In)).collect::<Value>();
    Ok(given[0].downcast().map(modes).into())
}

/// Takes a form without a mode, the name of a rule, a conclusion and the premises. For each such rule that fits, gives
/// the forms that its premises name.
pub(super) fn premise_forms(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let rules = given.object::<Modeless>(0, "a judgment form without a mode")?.rules.borrow().clone();
    on_term(redex, racket, &Value::cons(given[2].clone(), given[3].clone()), |machine, step| {
        let mut found = Vec::new();
        for rule in rules.iter().filter(|rule| Value::from(rule.name.clone().map(Value::String)).is_equal(&given[1])) {
            if redex.fits(machine, rule.index, &[step])? {
                found.push(
                    rule.forms
                        .iter()
                        .map(|(name, form)| Value::cons(Value::Symbol(name.clone()), form.clone()))
                        .collect(),
                );
            }
        }
        Ok(found.into())
    })
}
