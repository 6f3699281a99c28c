//! The public library, beyond what its documentation's examples show.

use refocus::{Error, ErrorKind, Exploration, Limits, Outcome, Rules, Term, TestReport};

fn limited(rules: Rules, change: impl FnOnce(&mut Limits)) -> Rules {
    let mut limits = Limits::default();
    change(&mut limits);
    rules.with_limits(limits)
}

#[test]
fn threads_share_rules_and_terms() {
    fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Rules, Term, Error, Exploration, TestReport)>();
    let term = Rules::load("core-racket").unwrap().parse("(define (f n) (* n n)) (f 12)").unwrap();
    let results = [(); 2].map(|()| {
        let term = term.clone();
        std::thread::spawn(move || term.run().unwrap().term)
    });
    assert_eq!(results.map(|thread| thread.join().unwrap().to_string()), ["144", "144"]);
}

#[test]
fn stepping_reaches_what_run_reaches_and_leaves_earlier_terms_alone() {
    let program = "(define (sum n) (if (zero? n) 0 (+ n (sum (- n 1))))) (local [(define k 9)] (sum k))";
    let start = Rules::load("core-racket").unwrap().parse(program).unwrap();
    let text = start.to_string();
    let path: Vec<Term> =
        std::iter::successors(Some(start.clone()), |term| term.steps().unwrap().pop().map(|step| step.term)).collect();
    let run = start.run().unwrap();
    assert_eq!((run.outcome, run.steps as usize, &run.term), (Outcome::Value, path.len() - 1, path.last().unwrap()));
    assert_eq!((run.term.to_string(), start.to_string()), ("45".to_owned(), text));
    assert_ne!(start, run.term);
}

#[test]
fn a_stuck_run_has_the_rule_files_message() {
    let run = Rules::load("core-racket").unwrap().parse("(first empty)").unwrap().run().unwrap();
    assert_eq!(run.outcome, Outcome::Stuck);
    assert_eq!(run.message.unwrap(), "first: expects a non-empty list, given empty");
}

#[test]
fn mistakes_are_values() {
    assert_eq!(Rules::load("lamda").unwrap_err().kind(), ErrorKind::Rules);
    let lambda = Rules::load("lambda").unwrap();
    assert!(lambda.clone().with_reduction("nonesuch").unwrap_err().message().contains("nonesuch"));
    assert!(lambda.with_notation("nonesuch").unwrap_err().message().contains("nonesuch"));

    let error = Rules::from_text("a.rules", "syntax { n ::= integer }\nreduction r from n to n { [r] n --> n_1 }");
    let error = error.unwrap_err();
    let at = error.location().unwrap();
    assert_eq!((at.file.as_str(), at.line, at.column), ("a.rules", 2, 37));
    assert!(error.to_string().contains("a.rules:2:37"), "{error}");
}

#[test]
fn a_limit_never_passes_for_an_answer() {
    let text = "syntax { n ::= integer } function f(n) -> n { f(n) = add(1, f(n)) }
        reduction up from n to n { [up] n --> add(n, 1) }
        reduction deep from n to n { [deep] n --> f(n) }";
    let rules = Rules::from_text("a.rules", text).unwrap();
    let deep = limited(rules.clone(), |limits| limits.max_depth = 100).parse("0").unwrap();
    assert_eq!(deep.steps().unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(deep.run().unwrap().outcome, Outcome::Limit);

    let up = limited(rules.with_reduction("up").unwrap(), |limits| limits.max_states = 50);
    let graph = up.parse("0").unwrap().explore().unwrap();
    assert_eq!((graph.complete, graph.terminating, graph.message.is_some()), (false, None, true));
}
