//! The instructions that make terms.

use super::frame::Source;
use crate::compile::Compiled;
use crate::compile::code::{Piece, Product};
use crate::compile::contexts::Search;
use crate::engine::limits::{Fallible, Halt};
use crate::engine::machine::Machine;
use crate::model::{Builtin, HostId};
use crate::term::{MAX_LENGTH, Store, Term};

impl Machine {
    #[inline(always)]
    pub(super) fn list(&mut self, items: &[Source], frame: &[Term]) -> Term {
        match items {
            [a] => self.store.short_list([a.read(frame)]),
            [a, b] => self.store.short_list([a.read(frame), b.read(frame)]),
            [a, b, c] => self.store.short_list([a.read(frame), b.read(frame), c.read(frame)]),
            [a, b, c, d] => self.store.short_list([a.read(frame), b.read(frame), c.read(frame), d.read(frame)]),
            _ => {
                self.gathered.clear();
                self.gathered.extend(items.iter().map(|item| item.read(frame)));
                self.store.list(&self.gathered)
            }
        }
    }

    #[inline]
    pub(super) fn gather(
        &mut self,
        rules: &Compiled,
        product: Product,
        pieces: &[Piece],
        frame: &[Term],
    ) -> Fallible<Option<Term>> {
        if let (Product::Builtin(Builtin::Number(operation)), [piece]) = (product, pieces)
            && let [left, right] = *self.piece(rules, piece, frame)
        {
            return self.binary_arithmetic(operation, left, right);
        }
        let mut items = std::mem::take(&mut self.gathered);
        items.clear();
        for piece in pieces {
            match *self.piece(rules, piece, frame) {
                [item] => items.push(item),
                [a, b] => items.extend_from_slice(&[a, b]),
                ref many => items.extend_from_slice(many),
            }
        }
        let term = self.check_length(items.len()).and_then(|()| self.make(product, &items));
        self.gathered = items;
        term
    }

    #[inline]
    pub(super) fn check_length(&mut self, length: usize) -> Fallible<()> {
        if length > MAX_LENGTH { Err(self.too_large("a list or a text")) } else { Ok(()) }
    }

    /// What a template makes of its items; `None` where that is undefined.
    pub fn produce(&mut self, product: Product, items: &[Term]) -> Result<Option<Term>, Halt> {
        self.entered(|machine, _| machine.make(product, items))
    }

    #[inline]
    fn make(&mut self, product: Product, items: &[Term]) -> Fallible<Option<Term>> {
        let store = &mut self.store;
        Ok(Some(match product {
            Product::List => store.list(items),
            Product::Sequence => store.sequence(items),
            Product::Count => Term::count(items.len()),
            Product::Set => store.set(items),
            Product::Map => items
                .iter()
                .fold(Term::EMPTY_MAP, |map, &pair| store.put(map, store.item(pair, 0), store.item(pair, 1))),
            Product::Entries => {
                let pairs: Vec<Term> = store.entries(items[0]).into_iter().map(|(k, v)| store.list(&[k, v])).collect();
                self.check_length(pairs.len())?;
                self.store.sequence(&pairs)
            }
            Product::Flattened => self.concatenation(items, Store::sequence)?,
            Product::Builtin(builtin) => return self.builtin(builtin, items),
            Product::Host(expression) => return self.call_host(expression, items),
        }))
    }

    /// What `make` makes of all the lists' items.
    #[inline]
    pub(super) fn concatenation(
        &mut self,
        lists: &[Term],
        make: impl Fn(&mut Store, &[Term]) -> Term,
    ) -> Fallible<Term> {
        self.check_length(lists.iter().map(|&list| self.store.length(list)).sum())?;
        self.joined.clear();
        for &list in lists {
            match *self.store.items(list) {
                // A call to `memcpy` costs more than this.
                [] => (),
                [item] => self.joined.push(item),
                ref items => self.joined.extend_from_slice(items),
            }
        }
        Ok(make(&mut self.store, &self.joined))
    }

    fn call_host(&mut self, expression: HostId, arguments: &[Term]) -> Fallible<Option<Term>> {
        if self.host.is_none() {
            self.host = self.new_host().map_err(|halt| self.halt(halt))?;
        }
        let Some(host) = self.host.clone() else { return Ok(None) };
        self.host_calls += 1;
        self.nested(|machine| host.call(expression, arguments, machine).map_err(|halt| machine.halt(halt)))
    }

    /// A spine lists each frame, outermost first, as its items, the hole's index and its length.
    #[inline(never)]
    pub(super) fn plug_spine(&mut self, spine: Term, mut filling: Term) -> Term {
        let mut end = self.store.length(spine);
        while end > 0 {
            let [index, length] = [2, 1].map(|back| self.store.item(spine, end - back).as_count());
            end -= length + 2;
            self.gathered.clear();
            self.gathered.extend_from_slice(&self.store.items(spine)[end..end + length]);
            self.gathered[index] = filling;
            filling = self.store.list(&self.gathered);
        }
        filling
    }

    /// `holes` tells the context's own hole from those of contexts that it holds as data.
    #[inline(never)]
    pub fn plug(&mut self, context: Term, filling: Term, holes: Option<Search>) -> Option<Term> {
        let (mut path, mut term, mut is_ambiguous) = (Vec::new(), context, false);
        while let Some(items) = self.store.as_list(term) {
            let mut with_holes = (0..).zip(items).filter(|&(_, &item)| self.store.has_hole(item));
            let (index, &item) = with_holes.next()?;
            is_ambiguous |= with_holes.next().is_some();
            path.push(index);
            term = item;
        }
        let found = holes.filter(|_| is_ambiguous).and_then(|search| {
            self.with_zipper(search, context, |machine, zipper| {
                zipper.advance(&mut machine.store, &mut machine.planner).then(|| zipper.path())
            })
        });
        let path = found.or((term == Term::HOLE).then_some(path))?;
        self.store.replace_at(context, &path, filling)
    }

    #[inline]
    pub(super) fn substitute(
        &mut self,
        rules: &Compiled,
        body: Term,
        replacements: &[(Piece, Piece)],
        frame: &[Term],
    ) -> Option<Term> {
        let mut pairs = std::mem::take(&mut self.pairs);
        pairs.clear();
        for (names, values) in replacements {
            let (names, values) = (self.piece(rules, names, frame), self.piece(rules, values, frame));
            if names.len() != values.len() {
                return None;
            }
            names.iter().zip(values).for_each(|(&name, &value)| pairs.push((name, value)));
        }
        let result = self.store.substitute_all(body, &mut pairs);
        self.pairs = pairs;
        Some(result)
    }

    #[inline(never)]
    pub(super) fn fresh(&mut self, like: Term) -> Fallible<Term> {
        let symbol = self.store.fresh_symbol(like, self.stamp);
        if self.store.stamp(symbol) <= self.stamp {
            return Err(self.too_large("the number that makes a name fresh"));
        }
        self.stamp = self.store.stamp(symbol);
        Ok(symbol)
    }
}
