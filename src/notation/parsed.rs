//! A term that was read, with the place of each of its parts.

use std::ops::Range;

use super::sexpr::atom::Fault;
use crate::source::{Diagnostic, Span};
use crate::term::{MAX_LENGTH, Store, Term};

#[derive(Clone, Debug)]
pub struct Parsed {
    pub term: Term,
    root: Extent,
    /// The items of each list lie side by side.
    extents: Vec<Extent>,
    origin: Span,
}

/// Where a term lies in the text, and where its items' extents are kept.
#[derive(Clone, Copy, Debug)]
struct Extent {
    start: u32,
    end: u32,
    first_item: u32,
    item_count: u32,
}

impl Parsed {
    /// The place of the subterm that these item indices lead to, or of the nearest term around it that has one.
    pub fn span_at(&self, path: &[u32]) -> Span {
        self.spans_along(path).pop().unwrap_or(self.origin)
    }

    /// The place of the whole term, and of each subterm on the path that has one.
    pub fn spans_along(&self, path: &[u32]) -> Vec<Span> {
        let mut indices = path.iter();
        let extents =
            std::iter::successors(Some(&self.root), |extent| self.items(extent).get(*indices.next()? as usize));
        extents.map(|extent| self.span(extent)).collect()
    }

    /// The path that always takes the item with the most text in `span`, as long as one has any.
    pub fn path_towards(&self, span: Span) -> Vec<u32> {
        let overlap = |extent: &Extent| {
            self.span(extent).end.min(span.end).saturating_sub(self.span(extent).start.max(span.start))
        };
        let (mut extent, mut path) = (&self.root, Vec::new());
        // A form's keyword, as an item, has the place of the whole form.
        let is_keyword =
            |item: &Extent, list: &Extent| item.item_count == 0 && (item.start, item.end) == (list.start, list.end);
        while let Some((index, item)) = (0..)
            .zip(self.items(extent))
            .filter(|(_, item)| overlap(item) > 0)
            .max_by_key(|(_, item)| (!is_keyword(item, extent), overlap(item)))
        {
            path.push(index);
            extent = item;
        }
        path
    }

    fn items(&self, extent: &Extent) -> &[Extent] {
        &self.extents[extent.first_item as usize..][..extent.item_count as usize]
    }

    fn span(&self, extent: &Extent) -> Span {
        locate(self.origin, extent.start as usize..extent.end as usize)
    }
}

/// The span of `range` in a text that lies at `origin`.
pub(super) fn locate(origin: Span, range: Range<usize>) -> Span {
    Span::new(origin.file, origin.start as usize + range.start..origin.start as usize + range.end)
}

/// A term that has been taken off a `Builder`, and may go back on.
#[derive(Clone, Copy)]
pub(super) struct Built {
    pub term: Term,
    extent: Extent,
}

/// A stack of terms with their places, on which a reader assembles lists.
pub(super) struct Builder<'a> {
    pub store: &'a mut Store,
    origin: Span,
    terms: Vec<Term>,
    pending: Vec<Extent>,
    extents: Vec<Extent>,
}

impl<'a> Builder<'a> {
    pub fn new(store: &'a mut Store, origin: Span) -> Builder<'a> {
        Builder { store, origin, terms: Vec::new(), pending: Vec::new(), extents: Vec::new() }
    }

    pub fn height(&self) -> usize {
        self.terms.len()
    }

    pub fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.span(range), message)
    }

    pub fn fault(&self, (range, message): Fault) -> Diagnostic {
        self.error(range, message)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        locate(self.origin, range)
    }

    /// Refuses an atom that the store cannot hold.
    pub fn check_atom(&self, bytes: usize, start: usize) -> Result<(), Diagnostic> {
        if bytes > MAX_LENGTH {
            return Err(self.error(start..start, format!("this is too long: an atom has at most {MAX_LENGTH} bytes")));
        }
        Ok(())
    }

    pub fn push(&mut self, term: Term, range: Range<usize>) {
        self.terms.push(term);
        self.pending.push(Extent { start: range.start as u32, end: range.end as u32, first_item: 0, item_count: 0 });
    }

    pub fn pop(&mut self) -> Built {
        let (term, extent) = self.terms.pop().zip(self.pending.pop()).expect("a term has been pushed");
        Built { term, extent }
    }

    pub fn restore(&mut self, built: Built) {
        self.terms.push(built.term);
        self.pending.push(built.extent);
    }

    /// Takes off the terms above `height`.
    pub fn take(&mut self, height: usize) -> Vec<Term> {
        self.pending.truncate(height);
        self.terms.split_off(height)
    }

    /// Replaces the terms above `height` by their list.
    pub fn close_list(&mut self, height: usize, range: Range<usize>) -> Result<(), Diagnostic> {
        let count = self.terms.len() - height;
        if count > MAX_LENGTH {
            let message = format!("this is too long: a list has at most {MAX_LENGTH} items");
            return Err(self.error(range.start..range.start, message));
        }
        let list = self.store.list(&self.terms[height..]);
        let first_item = self.extents.len() as u32;
        self.extents.extend(self.pending.drain(height..));
        self.terms.truncate(height);
        self.terms.push(list);
        let (start, end) = (range.start as u32, range.end as u32);
        self.pending.push(Extent { start, end, first_item, item_count: count as u32 });
        Ok(())
    }

    /// The one term on the stack.
    pub fn finish(self) -> Parsed {
        Parsed { term: self.terms[0], root: self.pending[0], extents: self.extents, origin: self.origin }
    }
}
