//! A line of mathematics, before it is given to a typesetter.

use crate::model::stem;

pub type Formula = Vec<Token>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// A keyword, sign, bracket or atom of the calculus.
    Literal(String),
    /// A metavariable or a sort, with its suffix and primes.
    Variable(String),
    /// Of a function or a judgment.
    Name(String),
    /// A word about the calculus, such as `where`.
    Word(&'static str),
    /// A sign about the calculus, such as an arrow.
    Sign(&'static str),
    /// Where a line may break.
    Space,
}

impl Token {
    pub fn text(&self) -> &str {
        match self {
            Token::Literal(text) | Token::Variable(text) | Token::Name(text) => text,
            Token::Word(text) | Token::Sign(text) => text,
            Token::Space => " ",
        }
    }
}

/// A metavariable's stem, its subscript and how many primes it has.
pub fn variable_parts(name: &str) -> (&str, &str, usize) {
    let (base, primes) = (stem(name), ['\'', '′']);
    if base.is_empty() {
        return (name, "", 0);
    }
    let subscript = name.split_once('_').map_or("", |(_, suffix)| suffix.trim_end_matches(primes));
    (base, subscript, name.matches(primes).count() - subscript.matches(primes).count())
}

pub fn word(text: &'static str) -> Formula {
    vec![Token::Word(text)]
}

pub fn joined(parts: impl IntoIterator<Item = Formula>, separator: &[Token]) -> Formula {
    let mut parts = parts.into_iter();
    let first = parts.next().unwrap_or_default();
    parts.fold(first, |mut all, part| {
        all.extend(separator.iter().cloned().chain(part));
        all
    })
}

pub fn spaced(parts: impl IntoIterator<Item = Formula>) -> Formula {
    joined(parts, &[Token::Space])
}

pub fn commas(parts: impl IntoIterator<Item = Formula>) -> Formula {
    joined(parts, &[Token::Sign(","), Token::Space])
}

pub fn between(open: &'static str, inside: Formula, close: &'static str) -> Formula {
    [vec![Token::Sign(open)], inside, vec![Token::Sign(close)]].concat()
}

pub fn call(name: &str, arguments: impl IntoIterator<Item = Formula>) -> Formula {
    [vec![Token::Name(name.to_owned())], between("(", commas(arguments), ")")].concat()
}

/// In characters.
pub fn width(formula: &[Token]) -> usize {
    formula.iter().map(|token| token.text().chars().count()).sum()
}

/// Breaks a formula at spaces, preferring those in the fewest brackets.
pub fn wrapped(mut rest: &[Token], limit: usize) -> Vec<Formula> {
    let mut lines = Vec::new();
    loop {
        let (mut used, mut depth, mut best) = (0, 0, None);
        let overflows = rest.iter().enumerate().any(|(index, token)| {
            match token.text() {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                // A line is at least half full, if it can be.
                " " if best.is_none_or(|(_, least, at)| depth <= least || at < limit / 2) => {
                    best = Some((index, depth, used))
                }
                _ => {}
            }
            used += token.text().chars().count();
            used > limit && best.is_some()
        });
        let Some((index, ..)) = best.filter(|_| overflows) else {
            lines.push(rest.to_vec());
            return lines;
        };
        lines.push(rest[..index].to_vec());
        rest = &rest[index + 1..];
    }
}

/// Groups the parts into lines, each `gap` from the next; a part that is too long has a line to itself.
pub fn packed(parts: &[Formula], gap: usize, limit: usize) -> Vec<Vec<Formula>> {
    let (mut lines, mut used): (Vec<Vec<Formula>>, usize) = (Vec::new(), 0);
    for part in parts {
        match lines.last_mut() {
            Some(line) if used + width(part) <= limit => line.push(part.clone()),
            _ => {
                lines.push(vec![part.clone()]);
                used = 0;
            }
        }
        used += width(part) + gap;
    }
    lines
}
