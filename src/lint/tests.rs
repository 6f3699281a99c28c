use std::path::Path;

use super::warnings;
use crate::dsl::{BUNDLED, Origin, load};

const GRAMMAR: &str =
    "syntax { e ::= v | x | (e e ...) | (if e e e) | (reset e)  v ::= n | (λ (x ...) e)  n ::= integer
                                x ::= variable  E ::= hole | (v ... E e ...) | (if E e e)  F ::= E | F[(reset E)]
                                σ ::= {x -> v ...} }";

/// The text that each warning points at.
fn blamed(origin: Origin) -> Vec<String> {
    let model = load(origin).unwrap_or_else(|error| panic!("{:#?}", error.diagnostics));
    warnings(&model).iter().map(|warning| model.sources.text(warning.span.unwrap()).to_owned()).collect()
}

fn blamed_in(rules: &str, rest: &str) -> Vec<String> {
    let text = format!("{GRAMMAR} reduction r from (σ e) to (σ v) in (σ F) {{ {rules} }} {rest}");
    blamed(Origin::Text { name: "test.rules".to_owned(), text })
}

#[test]
fn the_projects_own_files_are_clean() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["bench/workloads", "examples"].into_iter().flat_map(|folder| root.join(folder).read_dir()).flatten();
    let paths = files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("rules".as_ref()));
    for origin in paths.map(Origin::Path).chain(BUNDLED.iter().map(|(name, _)| Origin::Bundled((*name).to_owned()))) {
        assert_eq!(blamed(origin.clone()), [""; 0], "{origin:?}");
    }
}

#[test]
fn the_fault_is_found_inside_contexts_and_sequences() {
    let sound = "[a] (σ F[(reset E[x])]) --> (put(σ, x, 1) F[((λ (`k`) E[`k`]) 1)])  [b] (v e ...) ~> (e ... v)";
    assert_eq!(blamed_in(sound, ""), [""; 0]);
    let rules = "[a] (σ F[(reset E[(if v e)])]) --> (σ F[e])  [b] (v e ...) ~> (v (λ (1) v) e ...)
                 [c] (σ F[x]) --> F[x]  [d] (x_1 (λ x e)) ~> e  [e] (σ F[n]) --> (σ F[(if n \"s\" n)])";
    assert_eq!(blamed_in(rules, ""), ["(if v e)", "1", "x", "x", "\"s\""]);
}

#[test]
fn a_machine_may_pass_through_states_of_another_sort() {
    let text = "syntax { e ::= n | (s e)  n ::= natural  k ::= done | (next k)  state ::= (eval e k) }
                reduction r from e to n { [in] e --> (eval e done)  [s] (eval (s e) k) --> (eval e (next k))
                                          [out] (eval n done) --> n  [bad] (eval n k k) --> n }";
    assert_eq!(blamed(Origin::Text { name: String::new(), text: text.to_owned() }), ["(eval n k k)"]);
}

#[test]
fn only_a_clause_that_cannot_refuse_hides_later_ones() {
    let function =
        |clauses| blamed_in("[f] (e_1 e_2) ~> f(e_1, e_2)", &format!("function f(e, e) -> e {{ {clauses} }}"));
    assert_eq!(
        function(
            "f(e, e) = 1  f(n, n_1) = 2 where n != 0  f((e ..._k), (e_1 ..._k)) = 3  f(n, n) = 4  f((e), (e)) = 5"
        ),
        [""; 0]
    );
    assert_eq!(function("f(v, _) = 1  f((λ (x) e), 0) = 2  f((e ...), _) = 3  f((x n ... v), x) = 4").len(), 2);
    assert_eq!(function("f(n, e) = 1  f((λ _ _), e) = 2  f(v, x) = 3"), ["f(v, x) = 3"]);
}
