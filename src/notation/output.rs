//! What every printer writes to: text, with marks, a budget, and the places where a line may break.

use super::layout::{self, Event};

/// People are shown at most this many nodes of a result.
pub const NODES_IN_A_RESULT: usize = 5_000_000;

#[derive(Clone, Copy, Debug)]
pub struct PrintOptions<'a> {
    /// Breaks lines to fit this many columns; `None` prints one line.
    pub width: Option<usize>,
    /// The column at which the text starts, which is also the margin of its later lines.
    pub indent: usize,
    pub marks: &'a [PathMark<'a>],
    /// After this many nodes the rest is elided with `…`.
    pub budget: usize,
    /// Whether the term is a whole program, and so perhaps a list of forms.
    pub program: bool,
}

impl Default for PrintOptions<'_> {
    fn default() -> Self {
        PrintOptions { width: None, indent: 0, marks: &[], budget: 50_000_000, program: false }
    }
}

impl PrintOptions<'_> {
    /// Whether a text that was printed with these options leaves part of its term out.
    pub fn has_elided(&self, text: &str) -> bool {
        text == "…" || text.len() >= self.budget && text.contains('…')
    }
}

/// Text to put around the subterm that a path of item indices leads to. An escape code takes no columns.
#[derive(Clone, Copy, Debug)]
pub struct PathMark<'a> {
    pub path: &'a [u32],
    pub open: &'a str,
    pub close: &'a str,
}

/// A position in the term being printed, as far as marks care.
#[derive(Clone, Copy, Default)]
pub(super) struct Place<'a> {
    /// The marks on or inside this subterm, sorted by path.
    marks: &'a [PathMark<'a>],
    depth: usize,
}

impl<'a> Place<'a> {
    #[inline]
    pub fn is_unmarked(self) -> bool {
        self.marks.is_empty()
    }

    #[inline]
    pub fn item(self, index: usize) -> Place<'a> {
        if self.is_unmarked() {
            return self;
        }
        let step = Some(index as u32);
        let start = self.marks.partition_point(|mark| mark.path.get(self.depth).copied() < step);
        let end = self.marks.partition_point(|mark| mark.path.get(self.depth).copied() <= step);
        Place { marks: &self.marks[start..end], depth: self.depth + 1 }
    }

    /// The same place, for a printer that comes after the one that has written its own marks.
    pub fn inside(self) -> Place<'a> {
        Place { marks: &self.marks[self.own_marks().len()..], ..self }
    }

    fn own_marks(self) -> &'a [PathMark<'a>] {
        &self.marks[..self.marks.partition_point(|mark| mark.path.len() == self.depth)]
    }
}

/// A long atom costs a node of the budget for each this many bytes.
const BYTES_PER_NODE: usize = 16;

pub(super) struct Output<'a> {
    /// The text on one line.
    pub text: &'a mut String,
    pub budget: usize,
    /// Each with its offset in `text`; `None` when printing flat.
    events: Option<Vec<(usize, Event)>>,
}

impl Output<'_> {
    /// Appends what `print` writes to `text`, laid out as `options` ask.
    pub fn write(options: &PrintOptions, text: &mut String, print: impl FnOnce(&mut Output, Place)) {
        let mut marks = options.marks.to_vec();
        marks.sort_by_key(|mark| mark.path);
        let root = Place { marks: &marks, depth: 0 };
        let Some(width) = options.width else {
            return print(&mut Output { text, budget: options.budget, events: None }, root);
        };
        let mut line = String::new();
        let mut output = Output { text: &mut line, budget: options.budget, events: Some(Vec::new()) };
        print(&mut output, root);
        let events = output.events.unwrap_or_default();
        layout::break_lines(&line, &events, options.indent, width, text);
    }

    #[inline]
    pub fn is_flat(&self) -> bool {
        self.events.is_none()
    }

    #[inline]
    pub fn event(&mut self, event: Event) {
        if let Some(events) = &mut self.events {
            events.push((self.text.len(), event));
        }
    }

    /// A space, at which the line may break.
    #[inline]
    pub fn space(&mut self, event: Event) {
        self.event(event);
        self.text.push(' ');
    }

    /// Pays for one node; if the budget is spent, writes `…` in its stead and says no.
    #[inline]
    pub fn admit(&mut self) -> bool {
        if self.budget == 0 {
            self.text.push('…');
            return false;
        }
        self.budget -= 1;
        true
    }

    /// Pays for the atom that was written from `start` on, if it is long.
    #[inline]
    pub fn charge_from(&mut self, start: usize) {
        self.budget = self.budget.saturating_sub((self.text.len() - start) / BYTES_PER_NODE);
    }

    pub fn open_marks(&mut self, place: Place) {
        place.own_marks().iter().for_each(|mark| self.mark(mark.open));
    }

    pub fn close_marks(&mut self, place: Place) {
        place.own_marks().iter().rev().for_each(|mark| self.mark(mark.close));
    }

    fn mark(&mut self, text: &str) {
        self.text.push_str(text);
        if text.starts_with('\x1b') {
            self.event(Event::Invisible(text.len() as u32));
        }
    }
}
