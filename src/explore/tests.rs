use super::{Exploration, Search, StateId};
use crate::calculus::Calculus;
use crate::compile::Compiled;
use crate::dsl::{self, Origin};
use crate::engine::{Limit, Machine};
use crate::notation::PrintOptions;
use crate::source::Span;

/// Each state has a hundred ways to go on, under binders whose names depend on the way that was taken.
const WIDE: &str = "
    syntax { e ::= (λ x e) | (n ...)  x ::= variable  n ::= integer }
    binding { (λ x e) binds x in e }
    function name(n) -> x { name(0) = a  name(1) = b  name(n) = c }
    reduction r from e to e {
      [count] (λ x (n_1 ... n n_2 ...)) --> (λ name(n) (n_1 ... add(n, 1) n_2 ...))  where n != 3
    }";

struct Run {
    calculus: Calculus,
    machine: Machine,
    exploration: Exploration,
}

fn explore(rules: &str, program: &str, query: Option<&str>, adjust: impl Fn(&mut Search, &mut Machine)) -> Run {
    let mut model = dsl::load(Origin::Text { name: "test.rules".to_owned(), text: rules.to_owned() }).unwrap();
    let query = query.map(|text| dsl::query(&mut model, "query", text).unwrap());
    model.clauses.extend(query);
    let span = Span::new(model.sources.add("program", program), 0..program.len());
    let calculus = Calculus::new(Compiled::new(model), None, None).unwrap();
    let mut machine = Machine::new(&calculus.rules);
    let (start, _) = calculus.read(&mut machine, &calculus.model().sources, span).unwrap();
    let mut search = Search { sought: &calculus.rules.free_clauses, ..Search::new(calculus.reduction) };
    adjust(&mut search, &mut machine);
    let exploration = search.run(&mut machine, start).unwrap();
    Run { calculus, machine, exploration }
}

impl Run {
    fn text(&mut self, state: StateId) -> String {
        let term = self.exploration.term(&mut self.machine, state);
        self.calculus.text(&mut self.machine, term, &PrintOptions::default()).unwrap()
    }

    fn limit(&self) -> Option<Limit> {
        self.exploration.halt.as_ref().and_then(|halt| halt.limit)
    }
}

#[test]
fn nothing_depends_on_the_number_of_threads() {
    for (max_states, max_memory, limit) in [
        (usize::MAX, usize::MAX, None),
        (9000, usize::MAX, Some(Limit::States)),
        (usize::MAX, 2 << 20, Some(Limit::Memory)),
    ] {
        let [one, three] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut run =
                    explore(WIDE, "(λ x (0 0 0 0 0 0 0))", Some("(λ x (_ 2 2 _ ...))"), |search, machine| {
                        (search.is_parallel, search.max_states, machine.limits.max_memory) =
                            (&|| true, max_states, max_memory);
                    });
                assert_eq!(run.limit(), limit);
                let texts: Vec<String> = run.exploration.graph.states().map(|state| run.text(state)).collect();
                (run.exploration.graph, run.exploration.witnesses, texts)
            })
        });
        assert!(one == three);
        assert!(limit.is_some() || (one.0.state_count(), one.0.edge_count()) == (1 << 14, 7 * 3 * (1 << 12)));
    }
}

#[test]
fn a_graph_that_just_fits_its_limits_is_complete() {
    let cases = [(16, 6, None), (15, 6, Some(Limit::States)), (16, 5, Some(Limit::Steps))];
    for (max_states, max_steps, limit) in cases {
        let run = explore(WIDE, "(λ x (0 0))", None, |search, machine| {
            (search.max_states, machine.limits.max_steps) = (max_states, max_steps);
        });
        assert_eq!((run.limit(), run.exploration.graph.is_complete()), (limit, limit.is_none()));
    }
}

#[test]
fn a_search_stops_at_the_nearest_witness() {
    for (query, witness) in [("(λ x (n ...)) where 2 = add(n ...)", "(λ b (2 0))"), ("e", "(λ x (0 0))")] {
        let mut run =
            explore(WIDE, "(λ x (0 0))", Some(query), |search, _| search.is_enough = &|found| found[0].is_some());
        let state = run.exploration.witnesses[0].unwrap();
        assert_eq!((run.text(state).as_str(), run.limit()), (witness, None));
        assert_eq!(run.exploration.graph.state_count(), state.index() + 1);
    }
}

#[test]
fn steps_that_agree_in_rule_and_target_are_one_edge() {
    let rules = "reduction r from any to 0 { [a] (_ ... any _ ...) --> any  [b] (any _ ...) --> any }";
    for length in [3, 100] {
        let run = explore(rules, &format!("({})", "0 ".repeat(length)), None, |_, _| ());
        assert_eq!((run.exploration.graph.state_count(), run.exploration.graph.edge_count()), (2, 2));
    }
}

#[test]
fn a_state_that_halts_stays_unexplored() {
    let rules = "function spin(any) -> any { spin(any) = spin(any) }
                 reduction r from any to 0 { [a] 1 --> 0  [b] 1 --> 2  [c] 2 --> spin(2) }";
    let run = explore(rules, "1", None, |_, machine| machine.limits.max_calls = 10_000);
    assert_eq!((run.limit(), run.exploration.graph.explored_count()), (Some(Limit::Calls), 2));
}

#[test]
fn a_branch_that_recurs_steps_according_to_what_is_around_it() {
    let rules = "
        syntax { e ::= n | x | (par e ...) | (out e) | read | bump | new | size | quit
                 n ::= integer  x ::= variable  E ::= hole | (par e ... E e ...) }
        function width(e) -> n { width((par e ...)) = add(width(e) ...)  width(n) = n  width(e) = 1 }
        reduction r from (n e) to (n e) in (n E) {
          [read] (n E[read]) --> (n E[n])
          [bump] (n E[bump]) --> (add(n, 1) E[0])
          [new]  new ~> x  where fresh x
          [size] (n E[size]) --> (n E[width(E[0])])
          [quit] (n E[quit]) --> (n 0)
        }";
    for (program, count, end) in [
        ("(0 (par (par read 7) bump bump))", 3, "(2 (par (par 1 7) 0 0))"),
        ("(0 (par new (par new new)))", 6, "(0 (par x1 (par x3 x2)))"),
        ("(5 (par size read read))", 3, "(5 (par 6 5 5))"),
        ("(0 (par (par quit read) bump bump))", 3, "(1 0)"),
    ] {
        let mut run = explore(rules, program, None, |_, _| ());
        let found: Vec<_> = run.exploration.graph.normal_forms().to_vec().iter().map(|end| run.text(end.0)).collect();
        assert!(found.len() == count && found.iter().any(|text| text == end), "{found:?}");
    }
}

#[test]
fn states_keep_their_numbers_when_they_move_to_the_pool() {
    let ring = "reduction r from any to #t { [up] integer --> add(integer, 1) where less(integer, 29999)  [back] integer --> 0 }";
    let mut run = explore(ring, "0", Some("20000"), |_, _| ());
    let graph = &run.exploration.graph;
    assert_eq!((graph.state_count(), graph.edge_count(), graph.is_complete()), (30_000, 59_999, true));
    assert!(graph.states().all(|state| graph.edges(state).last().unwrap().target == StateId::START));
    assert_eq!(run.exploration.witnesses, [Some(StateId(20_000))]);
    for number in [0, 7, 29_999] {
        let term = run.machine.store.integer(number.into());
        assert_eq!(run.exploration.state_of(&mut run.machine, term), Some(StateId(number)));
        assert_eq!(run.text(StateId(number)), number.to_string());
    }
}

#[test]
fn a_frame_may_have_more_items_than_a_word_has_bits() {
    let (zeros, ones) = ("0 ".repeat(63), "1 ".repeat(70));
    let rules = format!(
        "syntax {{ E ::= hole | ({zeros} 2 ... 3 ... 4 E {ones} 5 ...) }}  reduction r from any to any in E {{ [go] a ~> b }}"
    );
    for (before, after, states) in
        [("4", "", 2), ("2 2 3 4", "5 5", 2), ("3 2 4", "", 1), ("0 4", "", 1), ("4", "1", 1)]
    {
        let run = explore(&rules, &format!("({zeros} {before} a {ones} {after})"), None, |_, _| ());
        assert_eq!(run.exploration.graph.state_count(), states, "{before} … {after}");
    }
}
