//! The lines under a failure: texts side by side with their difference marked, and traces.

use unicode_width::UnicodeWidthStr;

use crate::report::diagnostic::{Style, printable};
use crate::testing::{Detail, TraceLine};

/// The most characters of a term on one line, and the most before and after a difference.
const LONGEST_TEXT: usize = 400;
const AROUND_A_DIFFERENCE: usize = 60;

/// Each line ends with a line end.
pub fn details(details: &[Detail], style: Style) -> String {
    let labels = details.iter().flat_map(|detail| match detail {
        Detail::Line(label, _) | Detail::Trace(label, _) => vec![label.as_str()],
        Detail::Contrast(texts) => texts.iter().map(|(label, _)| *label).collect(),
        Detail::Paste(_) => Vec::new(),
    });
    let width = labels.map(UnicodeWidthStr::width).max().unwrap_or(0);
    let row =
        |label: &str, text: &str| format!("  {}{}  {text}\n", " ".repeat(width - label.width()), printable(label));
    let mut lines = String::new();
    for detail in details {
        match detail {
            Detail::Line(label, text) => lines += &row(label, &clipped(&one_line(text), LONGEST_TEXT)),
            Detail::Contrast([(first_label, first), (second_label, second)]) => {
                let [first, second] = split_at_difference(&one_line(first), &one_line(second));
                for (label, [before, middle, after], colour) in [(first_label, first, 32), (second_label, second, 31)] {
                    if style.colour {
                        lines += &row(label, &format!("{before}\x1b[1;4;{colour}m{middle}\x1b[0m{after}"));
                    } else {
                        lines += &row(label, &format!("{before}{middle}{after}"));
                        if !middle.is_empty() && before.len() + after.len() > 0 {
                            lines += &row("", &(" ".repeat(before.width()) + &"^".repeat(middle.width())));
                        }
                    }
                }
            }
            Detail::Trace(label, steps) => {
                let labels = std::iter::once(label.as_str()).chain(std::iter::repeat(""));
                labels.zip(trace(steps)).for_each(|(label, text)| lines += &row(label, &text));
            }
            Detail::Paste(text) => lines += &format!("\n{}\n", printable(text)),
        }
    }
    lines
}

fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn trace(steps: &[TraceLine]) -> Vec<String> {
    let names: Vec<String> = steps
        .iter()
        .map(|line| line.rule.as_ref().map_or(String::new(), |rule| format!("[{}]", one_line(rule))))
        .collect();
    let name_width = names.iter().map(|name| name.width()).max().unwrap_or(0);
    let number_width = steps.last().map_or(0, |last| last.step.to_string().len());
    let mut lines = Vec::new();
    for (index, (line, name)) in steps.iter().zip(names).enumerate() {
        if index > 0 && steps[index - 1].step + 1 < line.step {
            lines.push(format!("{:>number_width$}", "⋮"));
        }
        let (padding, term) = (" ".repeat(name_width - name.width()), clipped(&one_line(&line.term), LONGEST_TEXT));
        lines.push(format!("{:number_width$} {name}{padding} {term}", line.step));
    }
    lines
}

/// Each text as what comes before the words that differ, those words, and what comes after.
fn split_at_difference(first: &str, second: &str) -> [[String; 3]; 2] {
    let [first, second] = [first, second].map(words);
    let before = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let after = first[before..].iter().rev().zip(second[before..].iter().rev()).take_while(|(a, b)| a == b).count();
    [first, second].map(|words| {
        let backwards = |text: &str| text.chars().rev().collect::<String>();
        [
            backwards(&clipped(&backwards(&words[..before].concat()), AROUND_A_DIFFERENCE)),
            clipped(&words[before..words.len() - after].concat(), LONGEST_TEXT),
            clipped(&words[words.len() - after..].concat(), AROUND_A_DIFFERENCE),
        ]
    })
}

/// Each space, bracket and comma is a word by itself.
fn words(text: &str) -> Vec<&str> {
    let is_break = |character: char| " ()[]{},".contains(character);
    let pieces = text
        .split_inclusive(is_break)
        .flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.find(is_break).unwrap_or(0))));
    pieces.filter(|word| !word.is_empty()).collect()
}
