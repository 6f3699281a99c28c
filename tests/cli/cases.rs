//! Runs the programs in `tests/cases`, whose right outcomes come from independent implementations.

use std::sync::LazyLock;

use rayon::prelude::*;
use regex::Regex;
use serde_json::Value;

use crate::harness::refocus_with_input;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#""(\\.|[^"\\])*"|[\w#./+-]+|\S"#).unwrap());

/// The text's tokens, with one spelling for each Racket value.
fn tokens(rules: &str, text: &Value) -> String {
    let found = TOKEN.find_iter(text.as_str().unwrap()).map(|token| token.as_str());
    if rules != "core-racket" {
        return found.collect::<Vec<_>>().join(" ");
    }
    let respelt = found.map(|token| match token {
        "#t" | "#true" => "true",
        "#f" | "#false" => "false",
        "empty" => "( list )",
        "λ" => "lambda",
        "[" => "(",
        "]" => ")",
        other => other,
    });
    let mut open = vec![Vec::<String>::new()];
    for token in respelt.collect::<Vec<_>>().join(" ").replace("' ( )", "( list )").split(' ') {
        let mut item = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => match &open.pop().unwrap()[..] {
                [cons, first, rest] if cons == "cons" && (rest == "(list)" || rest.starts_with("(list ")) => {
                    format!("(list {first}{}", &rest["(list".len()..])
                }
                items => format!("({})", items.join(" ")),
            },
            atom => atom.to_owned(),
        };
        let items = open.last_mut().unwrap();
        if items.pop_if(|last| last == "'").is_some() {
            item = format!("(quote {item})");
        }
        items.push(item);
    }
    open.concat().join(" ")
}

fn check(case: &Value) {
    let (name, rules) = (&case["name"], case["rules"].as_str().unwrap());
    let is_traced = case.get("trace").or(case.get("fired")).is_some();
    let mut arguments = vec![if is_traced { "trace" } else { "run" }, rules, "-", "--json"];
    if case["outcome"] == "limit" {
        arguments.extend(["--max-steps", "500"]);
    }
    if let Some(notation) = case["notation"].as_str() {
        arguments.extend(["--notation", notation]);
    }
    let run = refocus_with_input(&arguments, case["program"].as_str().unwrap());
    let status = ["value", "stuck", "error", "limit"].iter().position(|&outcome| case["outcome"] == outcome);
    assert_eq!(Some(run.status as usize), status, "{name}: {run:?}");
    if case["outcome"] == "error" {
        return assert!(run.stderr.contains("<stdin>"), "{name}: {run:?}");
    }
    let mut steps: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let last = steps.pop().unwrap();
    assert_eq!(last["outcome"], case["outcome"], "{name}");
    if let Some(result) = case.get("result") {
        assert_eq!(tokens(rules, &last["result"]), tokens(rules, result), "{name}");
    }
    if let Some(count) = case.get("steps") {
        assert_eq!(&last["steps"], count, "{name}");
    }
    if let Some(trace) = case["trace"].as_array() {
        let terms: Vec<String> = steps.iter().map(|step| tokens(rules, &step["term"])).collect();
        assert_eq!(terms, trace.iter().map(|term| tokens(rules, term)).collect::<Vec<_>>(), "{name}");
    }
    if let Some(fired) = case["fired"].as_array() {
        assert_eq!(&steps[1..].iter().map(|step| step["rule"].clone()).collect::<Vec<_>>(), fired, "{name}");
    }
}

#[test]
fn each_case_has_its_outcome() {
    let files = std::fs::read_dir("tests/cases").unwrap().map(|entry| entry.unwrap().path());
    let texts: Vec<String> = files.map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let cases: Vec<Value> =
        texts.iter().flat_map(|text| text.lines()).map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(cases.len() > 100);
    cases.par_iter().for_each(check);
}
