//! One form of a notation: a text with `{parts}`, and the term that it stands for.

use hashbrown::HashMap;

use super::{Resolver, suggestion};
use crate::dsl::tree::{Call, Item, Name, Term, TermKind};
use crate::model::{Form, FormTerm, Part, PartKind, PhraseId, Repetition, stem};
use crate::source::Span;
use crate::term::Atom;
use crate::term::number::{Decimals, Number};

pub type Phrases<'a> = HashMap<&'a str, PhraseId>;

/// The parser has a production for each way to leave some out.
const MOST_OPTIONAL_PARTS: usize = 6;

/// The form that is one token or phrase, and stands for it.
pub fn lone(kind: PartKind, span: Span) -> Form {
    Form { parts: vec![Part { kind, spaced: false }], term: FormTerm::Part(0), touching: false, span }
}

/// A form's text, cut up.
struct Parts<'a> {
    all: Vec<Part>,
    /// The name and index of each `{part}` that the term has yet to mention.
    unused: Vec<(&'a str, usize)>,
    phrases: &'a Phrases<'a>,
    span: Span,
}

/// The word or sign that `text` starts with. A bracket, comma or semicolon is one by itself.
fn first_literal(text: &str) -> &str {
    let ends = |character: char| character.is_whitespace() || "()[]{},;".contains(character);
    &text[..text.find(ends).unwrap_or(text.len()).max(1)]
}

impl Resolver<'_> {
    pub(super) fn form(&mut self, text: &Name, term: Option<&Term>, touching: bool, phrases: &Phrases) -> Option<Form> {
        let mut parts = self.parts(text, phrases)?;
        if touching && !matches!(parts.all.get(1), Some(Part { kind: PartKind::Literal(_), spaced: false })) {
            let help = r#"write no space before it, as in `touching "{name}({term})"`"#;
            self.error(text.span, "the second part of a `touching` form must be a word or a sign", help);
        }
        let term = match term {
            Some(term) => self.form_term(term, &mut parts)?,
            None => self.implied_term(&mut parts)?,
        };
        self.complete(parts, term, touching)
    }

    /// The form whose term is the list of the call's arguments.
    pub(super) fn form_of_call(&mut self, text: &Name, call: &Call, phrases: &Phrases) -> Option<Form> {
        let mut parts = self.parts(text, phrases)?;
        let term = self.form_list(&call.arguments, call.name, &mut parts)?;
        self.complete(parts, term, false)
    }

    pub(super) fn phrase_named(&mut self, word: &str, span: Span, phrases: &Phrases) -> Option<PhraseId> {
        let found = phrases.get(stem(word)).copied();
        if found.is_none() {
            let mut names: Vec<&str> = phrases.keys().copied().collect();
            names.sort_unstable();
            let help = suggestion(word, names, "define it with `::=`; a keyword or a sign is written in quotes");
            self.missing(span, format!("this notation has no phrase `{}`", stem(word)), help);
        }
        found
    }

    fn refuse<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Option<T> {
        self.error(span, message, help);
        None
    }

    fn complete(&mut self, parts: Parts, term: FormTerm, touching: bool) -> Option<Form> {
        if let Some((name, _)) = parts.unused.first() {
            let help = "a form is also printed from its term, so the term mentions each part once";
            return self.refuse(parts.span, format!("the term leaves out `{name}`"), help);
        }
        Some(Form { parts: parts.all, term, touching, span: parts.span })
    }

    fn parts<'a>(&mut self, text: &'a Name, phrases: &'a Phrases) -> Option<Parts<'a>> {
        let (mut rest, span) = (text.text.trim(), text.span);
        if rest.is_empty() || rest.contains(|character: char| character.is_control() && !character.is_whitespace()) {
            return self.refuse(span, "a form needs some text, with no control character", "write it as a user would");
        }
        let mut parts = Parts { all: Vec::new(), unused: Vec::new(), phrases, span };
        while !rest.is_empty() {
            let next = rest.trim_start();
            let (kind, length) = if next.starts_with("{{") || next.starts_with("}}") {
                (PartKind::Literal(next[..1].to_owned()), 2)
            } else if next.starts_with(['{', '}']) {
                let Some((inside, _)) = next.strip_prefix('{').and_then(|after| after.split_once('}')) else {
                    return self.refuse(span, "a brace in this text has no partner", "a brace itself is `{{` or `}}`");
                };
                (self.named_part(inside, &mut parts)?, inside.len() + 2)
            } else {
                let literal = first_literal(next);
                (PartKind::Literal(literal.to_owned()), literal.len())
            };
            parts.all.push(Part { kind, spaced: next.len() < rest.len() });
            rest = &next[length..];
        }
        let is_optional = |part: &&Part| matches!(part.kind, PartKind::Repeat(Repetition { at_least_one: false, .. }));
        if parts.all.iter().filter(is_optional).count() > MOST_OPTIONAL_PARTS {
            let message = format!("a form has at most {MOST_OPTIONAL_PARTS} lists that may be empty");
            return self.refuse(span, message, "move some of them to a phrase of their own");
        }
        Some(parts)
    }

    /// What stands between braces: `e`, `e ...`, `e, ...` or `e, ...+`.
    fn named_part<'a>(&mut self, inside: &'a str, parts: &mut Parts<'a>) -> Option<PartKind> {
        let (inside, span) = (inside.trim(), parts.span);
        let is_in_name = |character: char| character.is_alphanumeric() || "-_'".contains(character);
        let (name, after) = inside.split_at(inside.find(|character| !is_in_name(character)).unwrap_or(inside.len()));
        let (repeated, at_least_one) = after.strip_suffix('+').map_or((after, false), |repeated| (repeated, true));
        let between = repeated.strip_suffix("...").or_else(|| repeated.strip_suffix('…'));
        let is_one_separator = between.is_some_and(|between| between.split_whitespace().count() <= 1);
        if name.is_empty() || !after.is_empty() && !is_one_separator {
            let help =
                "write `{e}`, `{e ...}`, `{e, ...}`, or `{e, ...+}` for one or more; a brace itself is `{{` or `}}`";
            return self.refuse(span, format!("`{{{inside}}}` is not a part of a form"), help);
        }
        if parts.unused.iter().any(|&(known, _)| known == name) {
            let help = format!("tell them apart, as `{0}_1` and `{0}_2`", stem(name));
            return self.refuse(span, format!("this form has two parts named `{name}`"), help);
        }
        let phrase = self.phrase_named(name, span, parts.phrases)?;
        parts.unused.push((name, parts.all.len()));
        let Some(between) = between else { return Some(PartKind::Phrase(phrase)) };
        let separator = Some(between.trim()).filter(|text| !text.is_empty());
        let separator = separator.map(|text| (text.to_owned(), between.starts_with(char::is_whitespace)));
        Some(PartKind::Repeat(Repetition {
            phrase,
            separator,
            spaced: between.ends_with(char::is_whitespace),
            at_least_one,
        }))
    }

    /// A lone word or sign stands for itself, and brackets for what they hold.
    fn implied_term(&mut self, parts: &mut Parts) -> Option<FormTerm> {
        match (&parts.all[..], &parts.unused[..]) {
            ([Part { kind: PartKind::Literal(text), .. }], _) => Some(FormTerm::Atom(match text.as_str() {
                "#t" | "#f" => Atom::Boolean(text == "#t"),
                _ => match Number::parse(text, Decimals::Inexact) {
                    Some(Ok(number)) => Atom::Number(number),
                    _ => Atom::Symbol(text.clone()),
                },
            })),
            (all, &[(_, only)]) if matches!(all[only].kind, PartKind::Phrase(_)) => {
                parts.unused.clear();
                Some(FormTerm::Part(only))
            }
            _ => self.refuse(parts.span, "this form does not say what it stands for", "add `=` and a term"),
        }
    }

    fn form_term(&mut self, term: &Term, parts: &mut Parts) -> Option<FormTerm> {
        Some(match &term.kind {
            TermKind::Word => match self.text(term.span) {
                word if parts.phrases.contains_key(stem(word)) => {
                    FormTerm::Part(self.mentioned_part(term, false, parts)?)
                }
                "hole" => FormTerm::Hole,
                _ => FormTerm::Atom(self.atom(term.span, Decimals::Inexact)),
            },
            TermKind::Symbol(text) => FormTerm::Atom(Atom::Symbol(text.clone())),
            TermKind::String(text) => FormTerm::Atom(Atom::String(text.clone())),
            TermKind::List(items) => self.form_list(items, term.span, parts)?,
            TermKind::Map(items) if items.is_empty() => FormTerm::Map(None),
            TermKind::Set(items) if items.is_empty() => FormTerm::Set(None),
            TermKind::Set(items) if items.len() == 1 => FormTerm::Set(Some(self.repeated_part(&items[0], parts)?)),
            TermKind::Call(Call { name, arguments }) if self.text(*name) == "map" && arguments.len() == 1 => {
                FormTerm::Map(Some(self.repeated_part(&arguments[0], parts)?))
            }
            _ => {
                let help = "build it of atoms, parts, lists, `#{part ...}` and `map(part ...)`; `read` can do the rest";
                return self.refuse(term.span, "a form cannot stand for this", help);
            }
        })
    }

    fn form_list(&mut self, items: &[Item], span: Span, parts: &mut Parts) -> Option<FormTerm> {
        if items.iter().filter(|item| !item.ellipses.is_empty()).count() > 1 {
            let help = "printing could not tell where the first ends: give each a list of its own";
            return self.refuse(span, "this list repeats two parts", help);
        }
        let item = |item: &Item| match item.ellipses[..] {
            [] => crate::stack::deeper(|| self.form_term(&item.term, parts)),
            _ => self.repeated_part(item, parts).map(FormTerm::Splice),
        };
        items.iter().map(item).collect::<Option<_>>().map(FormTerm::List)
    }

    fn repeated_part(&mut self, item: &Item, parts: &mut Parts) -> Option<usize> {
        if item.ellipses.len() != 1 || !matches!(item.term.kind, TermKind::Word) {
            let help = "to repeat something larger, give it a phrase of its own";
            return self.refuse(item.term.span, "expected the name of a part and one `...`", help);
        }
        self.mentioned_part(&item.term, true, parts)
    }

    /// The index of the part that a word names.
    fn mentioned_part(&mut self, word: &Term, repeats: bool, parts: &mut Parts) -> Option<usize> {
        let name = self.text(word.span);
        let Some(position) = parts.unused.iter().position(|&(known, _)| known == name) else {
            let help = "the term mentions each `{part}` of the text once; a symbol of this name goes in backquotes";
            return self.refuse(word.span, format!("the form has no part `{name}` left for this"), help);
        };
        let (_, index) = parts.unused.remove(position);
        if matches!(parts.all[index].kind, PartKind::Repeat(_)) != repeats {
            let help =
                format!("write `{{{name} ...}}` in the text and `({name} ...)` in the term, or `...` in neither");
            return self.refuse(word.span, format!("the text and the term disagree on whether `{name}` repeats"), help);
        }
        Some(index)
    }
}
