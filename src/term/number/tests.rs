//! Arithmetic, reading and printing, against answers recorded from Racket 8.7.

use super::{Answer, Decimals, Number, NumberError, Operation};

/// Lines of `operation argument … => answer`, where `read` is the operation that reads a number and prints it.
const RECORDED: &str = include_str!("racket-answers.txt");

fn read(text: &str) -> Option<Number> {
    Number::parse(text, Decimals::Inexact)?.ok()
}

fn answer(name: &str, arguments: &[&str]) -> String {
    let result = match Operation::ALL.iter().find(|entry| entry.1 == name) {
        Some(entry) => entry.0.apply(&arguments.iter().map(|text| read(text).unwrap()).collect::<Vec<_>>()).ok(),
        None => read(arguments[0]).map(Answer::Number),
    };
    match result {
        Some(Answer::Number(number)) => number.to_text(Decimals::Inexact),
        Some(Answer::Boolean(value)) => if value { "#t" } else { "#f" }.to_owned(),
        None => "undefined".to_owned(),
    }
}

/// The last digits of a transcendental function depend on the platform's library and on the formula.
fn is_close(name: &str, actual: &str, expected: &str) -> bool {
    let is_rounded = ["sqrt", "expt", "exp", "log", "magnitude", "angle"].contains(&name)
        || ["sin", "cos", "tan"].iter().any(|stem| name.contains(stem));
    let (Some(actual), Some(expected)) = (read(actual), read(expected)) else { return false };
    let same_kind = !actual.is_exact() && !expected.is_exact() && actual.is_real() == expected.is_real();
    let (actual, expected) = (actual.to_complex64(), expected.to_complex64());
    is_rounded && same_kind && expected.is_finite() && (actual - expected).norm() <= 1e-13 * expected.norm()
}

#[test]
fn answers_are_rackets() {
    let mut wrong = Vec::new();
    for line in RECORDED.lines() {
        let (question, expected) = line.split_once(" => ").unwrap();
        let words: Vec<&str> = question.split(' ').collect();
        let actual = answer(words[0], &words[1..]);
        if actual != expected && !is_close(words[0], &actual, expected) {
            wrong.push(format!("{line}, not {actual}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_number_survives_printing_and_storing() {
    for number in RECORDED.split_whitespace().filter_map(read) {
        for decimals in [Decimals::Inexact, Decimals::Exact] {
            assert_eq!(Number::parse(&number.to_text(decimals), decimals), Some(Ok(number.clone())));
        }
        let mut words = Vec::new();
        number.encode(&mut words);
        assert_eq!(Number::decode(&words), number);
    }
}

#[test]
fn a_huge_exact_result_is_refused() {
    let huge = [Number::Small(3), Number::Small(1 << 50)];
    assert_eq!(Operation::Expt.apply(&huge), Err(NumberError::TooLarge));
    assert_eq!(Number::parse("#e1e999999999999", Decimals::Inexact), Some(Err(NumberError::TooLarge)));
}
