//! `notation` blocks: their phrases, levels, comments and judgments.

use hashbrown::HashMap;

use super::form::{Phrases, lone};
use super::names::Callable;
use super::{Layers, Resolver, suggestion};
use crate::dsl::tree::notation::{self as tree, FormKind, NotationEntry};
use crate::dsl::tree::{Block, Call, Name};
use crate::model::{
    Comment, Form, FormTerm, JudgmentId, Level, Model, Notation, PartKind, Phrase, PhraseId, SEXPR, TokenClass,
};
use crate::source::{Span, counted};

impl<'a> Resolver<'a> {
    /// Blocks of one name are merged, in the place of the last.
    pub(super) fn notations(&mut self, layers: Layers<'a>) -> Vec<Notation> {
        let mut merged: Vec<(&Name, Vec<&NotationEntry>)> = Vec::new();
        for block in layers.iter().flatten() {
            let Block::Notation(name, entries) = block else { continue };
            let earlier = merged.iter().position(|(known, _)| known.text == name.text);
            let inherited = earlier.map(|index| merged.remove(index).1).unwrap_or_default();
            merged.push((name, inherited.into_iter().chain(entries).collect()));
        }
        merged.iter().map(|(name, entries)| self.notation(name, entries)).collect()
    }

    pub(super) fn notation_named(&mut self, name: &Name, model: &Model) -> Option<String> {
        let names = || model.notations.iter().map(|notation| notation.name.as_str()).chain([SEXPR]);
        if names().any(|known| known == name.text) {
            return Some(name.text.clone());
        }
        let help = suggestion(&name.text, names(), "name a `notation` block, or `sexpr`");
        self.missing(name.span, format!("there is no notation `{}`", name.text), help);
        None
    }

    fn notation(&mut self, name: &Name, entries: &[&'a NotationEntry]) -> Notation {
        let mut notation =
            Notation { name: name.text.clone(), phrases: Vec::new(), judgments: Vec::new(), comments: Vec::new() };
        let mut phrases = self.declare_phrases(entries, &mut notation.phrases);
        if name.text == SEXPR {
            // Here a sort of the grammar needs no phrase of its own.
            let id = PhraseId(notation.phrases.len() as u32);
            let forms = vec![lone(PartKind::Token(TokenClass::Sexpr), name.span)];
            notation
                .phrases
                .push(Phrase { name: "term".to_owned(), levels: vec![Level { associativity: None, forms }] });
            for &sort in self.names.sorts.keys() {
                phrases.entry(sort).or_insert(id);
            }
        } else if notation.phrases.is_empty() {
            let help = r#"say how a program is written, as in `term ::= "{term_1} + {term_2}" = (+ term_1 term_2)`"#;
            self.error(name.span, "this notation has no phrase", help);
        }
        for entry in entries {
            match entry {
                NotationEntry::Phrase { names, levels } => {
                    let Some(id) = phrases.get(names[0].text.as_str()) else { continue };
                    let phrase = &mut notation.phrases[id.index()];
                    phrase.levels = self.levels(levels, &phrase.levels, &phrases);
                }
                NotationEntry::Comment(open, close) => notation.comments.extend(self.comment(open, close.as_ref())),
                NotationEntry::Judgment(text, call) => {
                    let Some((id, form)) = self.judgment_form(text, call, &phrases) else { continue };
                    notation.judgments.retain(|&(known, _)| known != id);
                    notation.judgments.push((id, form));
                }
            }
        }
        let forms =
            notation.phrases.iter().flat_map(Phrase::forms).chain(notation.judgments.iter().map(|(_, form)| form));
        forms.for_each(|form| self.check_form(form, &notation));
        notation
    }

    fn declare_phrases(&mut self, entries: &[&'a NotationEntry], declared: &mut Vec<Phrase>) -> Phrases<'a> {
        let (mut phrases, mut places) = (Phrases::new(), HashMap::<&str, Span>::new());
        for entry in entries {
            let NotationEntry::Phrase { names, .. } = entry else { continue };
            let id = phrases.get(names[0].text.as_str()).copied().unwrap_or_else(|| {
                declared.push(Phrase { name: names[0].text.clone(), levels: Vec::new() });
                PhraseId(declared.len() as u32 - 1)
            });
            for name in names {
                let is_taken = phrases.insert(&name.text, id).is_some_and(|other| other != id);
                let earlier = places.insert(&name.text, name.span);
                if let Some(first) = earlier.filter(|first| is_taken || first.file == name.span.file) {
                    let help = "join the forms with `|`, or with `tighter` for another level of precedence";
                    self.duplicate(&format!("the phrase `{}`", name.text), name.span, first, help);
                } else if !name.text.chars().all(|letter| letter.is_alphanumeric() || letter == '-') {
                    self.error(name.span, "this cannot name a phrase", "use letters, digits and `-`");
                }
            }
        }
        phrases
    }

    /// `...` stands for all the inherited levels: forms before it join the first, and forms after it the last.
    fn levels(&mut self, written: &[tree::Level], inherited: &[Level], phrases: &Phrases) -> Vec<Level> {
        let mut levels = Vec::new();
        for &tree::Level { associativity, ref forms } in written {
            let mut level = Level { associativity, forms: Vec::new() };
            for form in forms {
                let (FormKind::Inherited, Some((first, others))) = (&form.kind, inherited.split_first()) else {
                    level.forms.extend(self.written_form(form, phrases));
                    continue;
                };
                level.associativity = level.associativity.or(first.associativity);
                level.forms.extend_from_slice(&first.forms);
                levels.extend(others.iter().map(|next| std::mem::replace(&mut level, next.clone())));
            }
            levels.push(level);
        }
        levels
    }

    fn written_form(&mut self, form: &tree::Form, phrases: &Phrases) -> Option<Form> {
        let part = match &form.kind {
            FormKind::Text { touching, text, term } => return self.form(text, term.as_ref(), *touching, phrases),
            FormKind::Named(name) => match name.text.as_str() {
                SEXPR => PartKind::Token(TokenClass::Sexpr),
                "string" => PartKind::Token(TokenClass::String),
                word => PartKind::Phrase(self.phrase_named(word, name.span, phrases)?),
            },
            FormKind::Class(kind, expression) => {
                let class = match self.text(*kind) {
                    "symbol" => TokenClass::Symbol,
                    "number" => TokenClass::Number,
                    other => {
                        let help = r#"write `symbol("regex")` or `number("regex")`"#;
                        self.error(*kind, format!("`{other}` is not a class of tokens"), help);
                        return None;
                    }
                };
                PartKind::Token(class(self.regex(&expression.text, "", expression.span)?))
            }
            FormKind::Inherited => {
                let message = "this phrase has no inherited forms for `...` to stand for".to_owned();
                self.missing(form.span, message, "to repeat a part, write `{part, ...}` in a form's text");
                return None;
            }
        };
        Some(lone(part, form.span))
    }

    fn comment(&mut self, open: &Name, close: Option<&Name>) -> Option<Comment> {
        let is_blank = |mark: &&Name| mark.text.is_empty() || mark.text.starts_with(char::is_whitespace);
        if let Some(blank) = std::iter::once(open).chain(close).find(is_blank) {
            let help = r#"write `comment "//"` for one that ends with its line, or `comment "/*" "*/"`"#;
            self.error(blank.span, "a comment's mark cannot be empty or start with a space", help);
            return None;
        }
        Some(Comment { open: open.text.clone(), close: close.map(|close| close.text.clone()) })
    }

    fn judgment_form(&mut self, text: &Name, call: &Call, phrases: &Phrases) -> Option<(JudgmentId, Form)> {
        let Some(&Callable::Judgment { id, .. }) = self.names.callables.get(self.text(call.name)) else {
            self.unknown_callee(call, "judgment");
            return None;
        };
        let positions = self.names.modes[id.index()].as_ref()?.len();
        let form = self.form_of_call(text, call, phrases)?;
        if matches!(&form.term, FormTerm::List(parts)
            if parts.len() == positions && parts.iter().all(|part| matches!(part, FormTerm::Part(_))))
        {
            return Some((id, form));
        }
        let message = format!("this judgment has {}", counted(positions, "position"));
        self.error(call.name, message, "give each one the name of a `{part}` of the text");
        None
    }

    /// What can be known only when the whole notation is.
    fn check_form(&mut self, form: &Form, notation: &Notation) {
        for part in &form.parts {
            let literal = match &part.kind {
                PartKind::Literal(text) => Some(text),
                PartKind::Repeat(repeat) => repeat.separator.as_ref().map(|(text, _)| text),
                _ => None,
            };
            if let Some(text) = literal.filter(|text| notation.comments.iter().any(|each| text.starts_with(&each.open)))
            {
                self.error(
                    form.span,
                    format!("`{text}` would start a comment"),
                    "change the sign, or the comment's mark",
                );
            }
        }
        self.check_maps(&form.term, form, notation);
    }

    fn check_maps(&mut self, term: &FormTerm, form: &Form, notation: &Notation) {
        let is_pair = |entry: &Form| {
            matches!(&entry.term, FormTerm::List(pair)
                if pair.len() == 2 && !pair.iter().any(|each| matches!(each, FormTerm::Splice(_))))
        };
        match term {
            FormTerm::List(items) => items.iter().for_each(|item| self.check_maps(item, form, notation)),
            &FormTerm::Map(Some(part)) => {
                let PartKind::Repeat(repeat) = &form.parts[part].kind else { return };
                let entries = &notation.phrases[repeat.phrase.index()];
                if !entries.forms().all(is_pair) {
                    let help = format!("each form of `{}` must stand for a list of a key and a value", entries.name);
                    self.error(form.span, "a map cannot be made of these entries", help);
                }
            }
            _ => {}
        }
    }
}
