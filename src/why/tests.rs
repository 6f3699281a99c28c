use super::{Explainer, Miss};
use crate::calculus::Calculus;
use crate::compile::Compiled;
use crate::dsl::{Origin, load};
use crate::engine::{Machine, Stepper};
use crate::generate::{Backward, Grammar, Plan, Random, Rng};
use crate::model::ReductionId;
use crate::notation::Syntax;
use crate::source::Span;

const GRAMMAR: &str = "syntax { e ::= v | x | (e e ...) | (/ e e) | (if e e e) | (same e e) | (all e ...) | (wait e)
                                v ::= n | (λ (x ...) e)  n ::= integer  x ::= variable  σ ::= {x -> v ...}
                                E ::= hole | (v ... E e ...) | (/ E e) | (/ v E) }";

fn misses(rules: &str, rest: &str, program: &str) -> Vec<Miss> {
    let text = format!("{GRAMMAR} reduction r from (σ e) to (σ v) in (σ E) {{ {rules} }} {rest}");
    let model =
        load(Origin::Text { name: String::new(), text }).unwrap_or_else(|error| panic!("{:?}", error.diagnostics));
    let calculus = Calculus::new(Compiled::new(model), None, None).unwrap();
    let (mut sources, mut machine) = (calculus.model().sources.clone(), Machine::new(&calculus.rules));
    let span = Span::new(sources.add("", program), 0..program.len());
    let (start, _) = calculus.read(&mut machine, &sources, span).unwrap();
    let term = Stepper::new(&mut machine, calculus.reduction, start).finish(&mut machine).unwrap();
    let path = calculus.stuck(&mut machine, term).unwrap().path;
    Explainer::new(&mut machine, calculus.model(), &calculus.syntax).stuck(calculus.reduction, term, &path).unwrap()
}

#[test]
fn each_kind_of_refusal_has_its_words() {
    let rules = "[beta] ((λ (x ..._k) e) v ..._k) ~> e[x ... := v ...]   [div] (/ n_1 n_2) ~> div(n_1, n_2)
                 [get] (σ E[x]) --> (σ E[v]) where {x -> v, _ -> _ ...} = σ   [same] (same e e) ~> 1
                 [all] (all n ...) ~> 1 where less(n, 5) ...   [if] (if 0 e_1 e_2) ~> e_1";
    let cases = [
        ("((λ (y) y) 1 2)", "[beta] needs each ..._k to repeat 1 times, but v repeats 2 times"),
        ("(/ 1 (/ 1 0))", "[div] needs div(1, 0), which is undefined"),
        ("(/ a b)", "[get] needs {x -> v, _ -> _ ...}, but finds {a -> 1}"),
        ("(same (λ (y) 1) 2)", "[same] needs e to be (λ (y) 1) here too, but it is 2"),
        ("(all 1 7 2)", "[all] needs less(n, 5) to give #t, but less(7, 5) gives #f"),
        ("(all 1 (λ () 1))", "[all] needs n to be an integer, but it is (λ () 1)"),
    ];
    for (program, message) in cases {
        assert_eq!(misses(rules, "", &format!("({{a -> 1}} {program})"))[0].message, message);
    }
    assert!(misses(rules, "", "({} (wait 1))").is_empty());
    let hint = misses(rules, "", "({} (if (/ 0 1) 1 2))").remove(0).hint.unwrap();
    assert_eq!(hint, "[div] fits (/ 0 1), but no production of the context (σ E) leads there");
}

#[test]
fn causes_lead_to_the_innermost_call_and_end() {
    let rest = "function down(n) -> n { down(n) = add(1, down(sub(n, 1))) where greater(n, 0) }
                judgment loop(in e) { loop(e) --- [again] loop(e) }";
    let causes = misses("[f] (wait n) ~> down(n)", rest, "({} (wait 3))").remove(0).causes;
    assert_eq!(
        (causes.len(), causes[3].message.as_str()),
        (4, "clause 1 of `down` needs greater(n, 0) to give #t, but greater(0, 0) gives #f")
    );
    assert_eq!(misses("[j] (wait e) ~> e where loop(e)", rest, "({} (wait 3))")[0].causes.len(), 1);
}

#[test]
fn a_deep_term_is_explained_at_its_bottom() {
    let program = format!("({{}} {}y{})", "(/ 1 ".repeat(20_000), ")".repeat(20_000));
    let found = misses("[get] (σ E[x]) --> (σ E[get(σ, x)])", "", &program);
    assert_eq!(found[0].message, "[get] needs get({}, y), which is undefined");
}

#[test]
fn a_fault_is_found_just_where_the_engine_takes_no_step() {
    for name in ["control", "stlc", "threads"] {
        let rules = Compiled::new(load(Origin::Bundled(name.to_owned())).unwrap());
        let (model, mut machine, id) = (&rules.model, Machine::new(&rules), ReductionId(0));
        let (grammar, backward, syntax) =
            (Grammar::new(model), Backward::new(model), Syntax::new(model, None).unwrap());
        let (reduction, mut fitting) = (&model.reductions[0], 0);
        for (seed, aim) in (0..150).zip((0..reduction.rules.len()).cycle()) {
            let mut random = Random::new(&grammar, &mut machine.store, Rng::new(seed, 0));
            let Some(term) = backward.redex(&mut random, reduction, aim, &Plan::new(&reduction.rules[aim].clause), 6)
            else {
                continue;
            };
            let steps = machine.successors(id, term).unwrap();
            for index in (0..reduction.rules.len()).filter(|&index| !reduction.rules[index].quiet) {
                let attempt =
                    Explainer::new(&mut machine, model, &syntax).try_rule(reduction, index, term).unwrap().unwrap();
                let fits = steps.iter().any(|step| step.rule == index);
                assert_eq!(attempt.way.fault.is_none(), fits, "{name} {} {seed}", attempt.rule);
                fitting += usize::from(fits);
            }
        }
        assert!(fitting > 50, "{name}");
    }
}
