use super::{Cutoff, Effort, Laws, Proof, prove, simplify};
use crate::dsl::{self, Origin};
use crate::engine::Machine;
use crate::model::ReductionId;
use crate::notation::{PrintOptions, Syntax};
use crate::source::Span;
use crate::term::Term;

/// Its primitives can be shadowed, and its `let` has lists that look like applications.
const LANGUAGE: &str = "
    syntax {
      e ::= v | x | (e e ...) | (if0 e e e) | (let ((x e) ...) e) | (quote any) | (choose e)
      v ::= n | op | (λ (x ...) e)
      op ::= + | - | *
      n ::= integer
      x ::= variable | op
      E ::= hole | (v ... E e ...) | (if0 E e e)
    }
    binding {
      (λ (x ...) e) binds x ... in e
      (let ((x e) ...) e_body) binds x ... in e_body
      (quote any) is data
    }
    reduction r from e to v in E {
      [beta]    ((λ (x ..._k) e) v ..._k) ~> e[x ... := v ...]
      [add]     (+ n_1 n_2) ~> add(n_1, n_2)
      [sub]     (- n_1 n_2) ~> sub(n_1, n_2)
      [mul]     (* n_1 n_2) ~> mul(n_1, n_2)
      [negate]  (- n)       ~> sub(0, n)
      [zero]    (if0 0 e_1 e_2) ~> e_1
      [nonzero] (if0 n e_1 e_2) ~> e_2  where n != 0
      [heads]   (choose e) ~> (heads e)
      [tails]   (choose e) ~> (tails e)
    }";

const ALGEBRA: &str = "laws {
      [commute]    (+ e_1 e_2) = (+ e_2 e_1)
      [associate]  (+ (+ e_1 e_2) e_3) = (+ e_1 (+ e_2 e_3))
    }";

struct Prover {
    laws: Laws,
    machine: Machine,
    syntax: Syntax,
}

impl Prover {
    fn new(more: &str) -> Prover {
        let model =
            dsl::load(Origin::Text { name: "test.rules".to_owned(), text: format!("{LANGUAGE} {more}") }).unwrap();
        let laws = Laws::new(&model, ReductionId(0));
        Prover { machine: Machine::new(&laws.compiled), laws, syntax: Syntax::new(&model, None).unwrap() }
    }

    fn read(&mut self, text: &str) -> Term {
        self.syntax.read_term(&mut self.machine.store, text, Span::default()).unwrap().term
    }

    fn text(&self, term: Term) -> String {
        self.syntax.text(&self.machine.store, term, &PrintOptions::default())
    }

    fn attempt(&mut self, left: &str, right: &str, effort: Effort) -> Result<Option<Proof>, Cutoff> {
        let sides = [left, right].map(|text| self.read(text));
        prove(&mut self.machine, &self.laws, sides, effort)
    }

    /// Each line's law, with `<` if it is read backwards, and its term.
    fn proof(&mut self, left: &str, right: &str) -> Option<Vec<String>> {
        let lines = self.attempt(left, right, Effort::default()).unwrap()?.lines.into_iter();
        Some(
            lines
                .map(|line| format!("{}{} {}", if line.is_backward { "<" } else { "" }, line.law, self.text(line.term)))
                .collect(),
        )
    }

    fn simplest(&mut self, text: &str) -> String {
        let term = self.read(text);
        let (proof, _) = simplify(&mut self.machine, &self.laws, term, Effort::default()).unwrap();
        self.text(proof.end())
    }
}

#[test]
fn laws_apply_under_binders_in_both_directions_and_keep_the_users_names() {
    let proof = Prover::new("").proof("(λ (y) (+ y (* 2 3)))", "(λ (z) (+ z (- 10 4)))");
    assert_eq!(proof.unwrap(), ["mul (λ (y) (+ y 6))", "<sub (λ (z) (+ z (- 10 4)))"]);
}

#[test]
fn alpha_variants_need_no_law() {
    assert_eq!(Prover::new("").proof("(λ (a b) (λ (+) (+ b)))", "(λ (b a) (λ (c) (c a)))"), Some(Vec::new()));
}

#[test]
fn binders_and_data_are_respected() {
    let mut prover = Prover::new("");
    for (left, right) in [
        ("(λ (+) (+ 1 2))", "(λ (+) 3)"),
        ("(f (+ 1 2) (λ (+) (+ 1 2)))", "(f 3 (λ (+) 3))"),
        ("(quote (+ 1 2))", "(quote 3)"),
        ("(let ((- 1)) 0)", "(let (-1) 0)"),
        ("(λ (a) (λ (b) a))", "(λ (a) (λ (b) b))"),
        ("(λ (a) (if0 0 b a))", "(λ (b) b)"),
        ("((λ (a) (λ (b) a)) (λ () b))", "(λ (b) (λ () b))"),
    ] {
        assert_eq!(prover.proof(left, right), None, "{left} = {right}");
    }
    assert!(prover.proof("(let ((- (- 1))) -)", "(let ((a -1)) a)").is_some());
    assert!(prover.proof("(λ (a) (λ (b) (if0 0 b a)))", "(λ (a) (λ (a) a))").is_some());
}

#[test]
fn a_laws_block_proves_more() {
    let (left, right) = ("(λ (y) (+ 1 (+ y 2)))", "(λ (z) (+ z 3))");
    assert_eq!(Prover::new("").proof(left, right), None);
    let proof = Prover::new(ALGEBRA).proof(left, right).unwrap();
    assert!(["commute", "associate", "add"].iter().all(|law| proof.iter().any(|line| line.contains(law))), "{proof:?}");
}

#[test]
fn a_rule_is_undone_to_find_a_common_source() {
    assert_eq!(Prover::new("").proof("(heads 1)", "(tails 1)").unwrap(), ["<heads (choose 1)", "tails (tails 1)"]);
}

#[test]
fn a_long_computation_is_followed_to_its_end() {
    let sum = "(λ (f n) (if0 n 0 (+ n (f f (- n 1)))))";
    let proof = Prover::new("").proof(&format!("(g ({sum} {sum} 60))"), "(g (* 30 61))").unwrap();
    assert_eq!(proof.len(), 4 * 60 + 3);
}

#[test]
fn an_endless_search_ends_at_a_limit() {
    let count = "(λ (f n) (f f (+ n 1)))";
    let attempt = |effort| Prover::new("").attempt(&format!("({count} {count} 0)"), "1", effort);
    assert!(matches!(attempt(Effort { max_terms: 100, max_rounds: 1000 }), Err(Cutoff::Terms)));
    assert!(matches!(attempt(Effort { max_terms: 1000, max_rounds: 5 }), Err(Cutoff::Rounds)));
}

#[test]
fn the_smallest_term_need_not_be_the_normal_form() {
    let mut prover = Prover::new(ALGEBRA);
    assert_eq!(prover.simplest("(λ (y) (if0 (- 2 2) y (y y)))"), "(λ (y) y)");
    assert_eq!(prover.simplest("((λ (a) (g a a a a)) (λ (b) (b b (* 2 3))))"), "((λ (a) (g a a a a)) (λ (b) (b b 6)))");
    assert!(["(+ y 3)", "(+ 3 y)"].contains(&prover.simplest("(+ (+ 1 y) 2)").as_str()));
    assert_eq!(prover.simplest("(+ b a)"), "(+ b a)");
}
