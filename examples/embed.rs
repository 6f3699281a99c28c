//! Embeds the engine: defines a calculus, steps through a term, and explores it. Run with `cargo run --example embed`.

use refocus::{Error, Rules};

const DICE: &str = r#"
syntax {
  e ::= n | (+ e e) | (either e e)
  n ::= integer
  E ::= hole | (+ E e) | (+ n E)
}

reduction roll from e to n in E {
  [add]   (+ n_1 n_2)      ~> add(n_1, n_2)
  [left]  (either e_1 e_2) ~> e_1
  [right] (either e_1 e_2) ~> e_2
}

test "either side may be chosen" {
  (either 1 2) --> 1 | 2
}
"#;

fn main() -> Result<(), Error> {
    let rules = Rules::from_text("dice.rules", DICE)?;
    print!("{}", rules.test()?);

    let start = rules.parse("(+ (either 1 2) (either 10 20))")?;
    let mut term = start.clone();
    println!("    {term}");
    while let Some(step) = term.steps()?.pop() {
        println!("--> {}  [{}]", step.term, step.rule);
        term = step.term;
    }

    let graph = start.explore()?;
    let sums: Vec<String> = graph.normal_forms.iter().map(|end| end.term.to_string()).collect();
    println!("{} states, ending in {}", graph.states, sums.join(", "));
    Ok(())
}
