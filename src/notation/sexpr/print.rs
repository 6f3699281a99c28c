//! Prints s-expressions.

use std::fmt::Write;

use super::{Sexpr, atom};
use crate::notation::layout::Event;
use crate::notation::output::{Output, Place};
use crate::stack::deeper;
use crate::term::number::Number;
use crate::term::{Store, Term, View};

/// A term whose text is already in the output, and what it cost of the budget.
#[derive(Clone, Copy)]
struct Printed {
    term: Term,
    start: u32,
    end: u32,
    cost: u32,
}

const CACHE_BITS: u32 = 7;
/// After a longer head, the arguments are not lined up under the first.
const LONGEST_HANGING_HEAD: usize = 8;

struct Printer<'a, 'b> {
    syntax: &'a Sexpr,
    store: &'a Store,
    output: &'a mut Output<'b>,
    /// Symbols recur and subterms are shared, so most of a flat text is a copy of an earlier part.
    recent: [Printed; 1 << CACHE_BITS],
}

impl Sexpr {
    pub fn print(&self, store: &Store, term: Term, program: bool, place: Place, output: &mut Output) {
        let recent = [Printed { term: Term::count(0), start: 0, end: 0, cost: 0 }; 1 << CACHE_BITS];
        let mut printer = Printer { syntax: self, store, output, recent };
        match store.as_list(term) {
            Some(forms) if program && self.forms => {
                printer.output.open_marks(place);
                printer.items(forms, 0, Event::Newline, place);
                printer.output.close_marks(place);
            }
            _ => printer.term(term, place),
        }
    }

    /// Whether the name, written as it is, reads back as that symbol.
    fn is_bare(&self, name: &str) -> bool {
        let is_special = |each: char| atom::is_delimiter(each) || atom::is_control(each) || matches!(each, '|' | '\\');
        let reads_as_other = name.is_empty()
            || name.contains(is_special)
            || name.starts_with('#') && !atom::is_hash_symbol(name)
            || self.holes && name == "hole";
        !reads_as_other && Number::parse(name, self.decimals).is_none() && self.slip_in(name).is_none()
    }
}

impl Printer<'_, '_> {
    #[inline]
    fn term(&mut self, term: Term, place: Place) {
        if !place.is_unmarked() {
            self.output.open_marks(place);
            self.node(term, place);
            return self.output.close_marks(place);
        }
        if term.is_small() || !self.output.is_flat() {
            return self.node(term, place);
        }
        let slot = (bytemuck::cast::<Term, u32>(term).wrapping_mul(0x9E37_79B9) >> (32 - CACHE_BITS)) as usize;
        let (known, start, budget) = (self.recent[slot], self.output.text.len(), self.output.budget);
        if known.term == term && known.cost as usize <= budget {
            self.output.budget -= known.cost as usize;
            return self.output.text.extend_from_within(known.start as usize..known.end as usize);
        }
        self.node(term, place);
        if let Ok(end) = u32::try_from(self.output.text.len())
            && self.output.budget > 0
        {
            self.recent[slot] = Printed { term, start: start as u32, end, cost: (budget - self.output.budget) as u32 };
        }
    }

    fn node(&mut self, term: Term, place: Place) {
        if !self.output.admit() {
            return;
        }
        let text = &mut *self.output.text;
        if let Some(value) = term.as_small() {
            return write_integer(value, text);
        }
        let start = text.len();
        match self.store.view(term) {
            View::List(items) => return deeper(|| self.list(items, place)),
            View::Map | View::Set => return deeper(|| self.collection(term)),
            View::Symbol(name) if self.syntax.is_bare(name) => text.push_str(name),
            View::Symbol(name) => atom::write_quoted_symbol(name, text),
            View::String(value) => atom::write_string(value, text),
            View::Number(number) => text.push_str(&number.to_text(self.syntax.decimals)),
            View::Boolean(value) => text.push_str(if value { "#t" } else { "#f" }),
            View::Hole => text.push_str("hole"),
        }
        self.output.charge_from(start);
    }

    fn list(&mut self, items: &[Term], place: Place) {
        if let &[head, quoted] = items
            && !self.store.is_list(head)
            && matches!(self.store.view(head), View::Symbol("quote"))
        {
            self.output.text.push('\'');
            return self.term(quoted, place.item(1));
        }
        if self.output.is_flat() {
            self.output.text.push('(');
            self.items(items, 0, Event::Break, place);
        } else {
            self.indented(items, place);
            self.output.event(Event::Close);
        }
        self.output.text.push(')');
    }

    /// The items from `first` on, with a space between.
    #[inline]
    fn items(&mut self, items: &[Term], first: usize, space: Event, place: Place) {
        for (index, &item) in items.iter().enumerate().skip(first) {
            if index > first {
                self.output.space(space);
            }
            let is_last = self.output.budget == 0;
            self.term(item, place.item(index));
            if is_last {
                break;
            }
        }
    }

    /// Lisp's layout, chosen by shape: arguments line up under the first, but what follows a name or a list of names
    /// is indented as a body.
    fn indented(&mut self, items: &[Term], place: Place) {
        let store = self.store;
        let is_atom = |&item: &Term| !store.is_list(item) && !store.is_map(item) && !store.is_set(item);
        let space = if items.iter().all(is_atom) { Event::Fill } else { Event::Break };
        let head_length = match items.first().map(|&head| store.view(head)) {
            Some(View::Symbol(name)) if items.len() > 1 && self.output.budget > 1 => name.chars().count(),
            _ => 0,
        };
        self.output.event(Event::Open(if head_length == 0 { 1 } else { 2 }));
        self.output.text.push('(');
        if head_length == 0 || head_length > LONGEST_HANGING_HEAD {
            return self.items(items, 0, space, place);
        }
        self.term(items[0], place.item(0));
        self.output.text.push(' ');
        let has_body = head_length > 2 && store.as_list(items[1]).is_none_or(|names| names.iter().all(is_atom));
        if !has_body {
            self.output.event(Event::Align);
        }
        self.items(items, 1, space, place);
    }

    fn collection(&mut self, collection: Term) {
        let is_map = self.store.is_map(collection);
        self.output.text.push_str(if is_map { "{" } else { "#{" });
        self.output.event(Event::Open(0));
        for (index, (key, value)) in self.store.entries(collection).into_iter().enumerate() {
            if index > 0 {
                self.output.text.push(',');
                self.output.space(if is_map { Event::Break } else { Event::Fill });
            }
            let is_last = self.output.budget == 0;
            self.term(key, Place::default());
            if is_last {
                break;
            } else if is_map {
                self.output.text.push_str(" -> ");
                self.term(value, Place::default());
            }
        }
        self.output.event(Event::Close);
        self.output.text.push('}');
    }
}

#[inline]
fn write_integer(value: i64, text: &mut String) {
    match u8::try_from(value) {
        Ok(digit @ 0..10) => text.push(char::from(b'0' + digit)),
        _ => write!(text, "{value}").unwrap_or_default(),
    }
}
