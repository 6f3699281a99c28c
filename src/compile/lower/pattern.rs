//! Lowers patterns. One test of a term's sort settles its whole shape, so what remains is to fetch and compare parts.

use super::{Lowering, Place};
use crate::compile::code::{Anchor, Op, Operand, Piece, Position, Product, Slice, Split};
use crate::compile::constants::Constant;
use crate::compile::membership;
use crate::model::{Builtin, BuiltinSort, Pattern, PatternItem, PatternKind, TemplateKind, VariableId};
use crate::stack::deeper;
use crate::term::{SortId, Term};

/// The variables of `k -> v ...` or `x ...`, if it has nothing else.
fn rest_variables(parts: &[&Pattern]) -> Option<Vec<VariableId>> {
    parts
        .iter()
        .map(|part| if let PatternKind::Bind(variable, _) = part.kind { Some(variable) } else { None })
        .collect()
}

fn is_any(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Bind(_, inner) => is_any(inner),
        kind => matches!(kind, PatternKind::Builtin(BuiltinSort::Any)),
    }
}

impl Lowering<'_, '_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern, term: Operand) -> Operand {
        let sort = self.table.of(pattern);
        match &pattern.kind {
            PatternKind::Atom(atom) => {
                let right = self.constants.add(Constant::Atom(atom.clone()));
                self.ops.push(Op::Equal { left: term, right, expected: true });
            }
            // The comparison with its earlier term says as much.
            PatternKind::Bind(variable, _) if self.is_bound_to_a(*variable, sort) => {}
            _ => self.test(term, sort),
        }
        self.destructure(pattern, term)
    }

    fn is_bound_to_a(&self, variable: VariableId, sort: SortId) -> bool {
        let has_sort = |term| self.facts.iter().any(|&(_, known, its_sort)| (known, its_sort) == (term, sort));
        matches!(self.places[variable.index()], Some(Place::Term(term)) if has_sort(term))
    }

    pub(super) fn test(&mut self, term: Operand, sort: SortId) {
        if sort != self.table.any() {
            self.ops.push(Op::Test { term, sort, expected: true });
        }
    }

    /// Whether the pattern's sort says all that matters about a match.
    pub(super) fn is_settled_by_sort(&self, pattern: &Pattern) -> bool {
        let are_settled = |items: &[PatternItem]| {
            items.iter().all(|item| {
                item.repeat.and_then(|repeat| repeat.length).is_none_or(|length| !self.is_needed(length))
                    && deeper(|| self.is_settled_by_sort(&item.pattern))
            })
        };
        match &pattern.kind {
            PatternKind::Nonterminal(id) => !self.table.regularity.is_approximate(*id),
            PatternKind::Bind(variable, inner) => !self.is_needed(*variable) && self.is_settled_by_sort(inner),
            PatternKind::Plug(context, filling) => self.is_settled_by_sort(context) && self.is_settled_by_sort(filling),
            PatternKind::List(items) => are_settled(items),
            PatternKind::Map(items) | PatternKind::Set(items) => {
                items.iter().all(|item| item.repeat.is_some()) && are_settled(items)
            }
            _ => true,
        }
    }

    /// Matches a term that is known to have the pattern's sort. Gives the operand by which a template would name it.
    pub(super) fn destructure(&mut self, pattern: &Pattern, term: Operand) -> Operand {
        match &pattern.kind {
            PatternKind::Atom(atom) => return self.constants.add(Constant::Atom(atom.clone())),
            _ if self.is_settled_by_sort(pattern) => {}
            PatternKind::Nonterminal(id) => {
                let (to, judgment) = (self.allocate(1), membership(self.table.model, *id));
                self.ops.push(Op::Judge { to, judgment, inputs: [term].into() });
            }
            PatternKind::Bind(variable, inner) => {
                self.destructure(inner, term);
                if let PatternKind::Nonterminal(_) | PatternKind::Builtin(_) = inner.kind {
                    self.note_sort(term, inner);
                }
                self.bind(*variable, Place::Term(term));
            }
            PatternKind::List(items) => deeper(|| self.list_pattern(items, term)),
            PatternKind::Plug(context, filling) => deeper(|| self.decomposition(context, filling, term)),
            PatternKind::Map(items) => deeper(|| self.collection(items, term, true)),
            PatternKind::Set(items) => deeper(|| self.collection(items, term, false)),
            _ => {}
        }
        term
    }

    fn list_pattern(&mut self, items: &[PatternItem], list: Operand) {
        let is_repeated = |item: &PatternItem| item.repeat.is_some();
        let leading = items.iter().position(is_repeated).unwrap_or(items.len());
        let last_repeat = items.iter().rposition(is_repeated).unwrap_or(0);
        let first = self.allocate(leading);
        if items[..leading].iter().any(|item| !self.is_settled_by_sort(&item.pattern)) {
            self.ops.push(Op::Unpack { to: first, list, count: leading as u32 });
        }
        let mut pieces = Vec::new();
        for (register, item) in (first..).zip(&items[..leading]) {
            pieces.push(Piece::One(self.destructure(&item.pattern, Operand::register(register))));
        }
        let mut at = Position { anchor: Anchor::Start, offset: leading as i32 };
        for (index, item) in items.iter().enumerate().skip(leading) {
            if is_repeated(item) {
                let reserved = items[index..].iter().filter(|item| !is_repeated(item)).count();
                let mut run =
                    Slice { list, from: at, to: Position { anchor: Anchor::End, offset: -(reserved as i32) } };
                let sort = self.table.of(&item.pattern);
                if index < last_repeat {
                    let to = self.allocate(1);
                    self.ops.push(Op::Split(Box::new(Split { to, room: run, sort })));
                    self.branches = true;
                    run.to = Position { anchor: Anchor::Chosen(to), offset: 0 };
                } else if index > leading && sort != self.table.any() {
                    self.ops.push(Op::TestAll(Box::new(run), sort));
                }
                self.repeated(item, run);
                pieces.push(Piece::Many(run));
                at = run.to;
            } else {
                let term = self.emit(|to| Op::Item { to, list, at });
                let is_sure = index > last_repeat;
                let name =
                    if is_sure { self.destructure(&item.pattern, term) } else { self.pattern(&item.pattern, term) };
                pieces.push(Piece::One(name));
                at.offset += 1;
            }
        }
        self.lists.insert(pieces, list);
    }

    /// Matches a run of items that are known to have the repeated pattern's sort.
    fn repeated(&mut self, item: &PatternItem, run: Slice) {
        if let Some(length) = item.repeat.and_then(|repeat| repeat.length).filter(|&length| self.is_needed(length)) {
            let count = self.gather(Product::Count, [Piece::Many(run)]);
            self.bind(length, Place::Term(count));
        }
        match &item.pattern.kind {
            _ if self.is_settled_by_sort(&item.pattern) => {}
            PatternKind::Bind(variable, inner)
                if self.places[variable.index()].is_none() && self.is_settled_by_sort(inner) =>
            {
                self.bind(*variable, Place::Sequence(run, 1));
            }
            _ => {
                self.repeat(|this| {
                    let element = this.element(this.loops.len() - 1, run);
                    this.destructure(&item.pattern, element);
                    None
                });
            }
        }
    }

    fn decomposition(&mut self, context: &Pattern, filling: &Pattern, term: Operand) {
        let sort = self.table.of(filling);
        let search = self.table.search_for(context, sort);
        let [spine, subterm] = self.emit_choice(|to| Op::Decompose { to, term, search });
        match &context.kind {
            _ if self.is_settled_by_sort(context) => {}
            PatternKind::Bind(variable, inner) if self.is_settled_by_sort(inner) => {
                self.bind(*variable, Place::Spine(spine));
            }
            _ => {
                let context_term = self.operand(Place::Spine(spine));
                self.destructure(context, context_term);
            }
        }
        self.destructure(filling, subterm);
    }

    fn collection(&mut self, items: &[PatternItem], mut collection: Operand, is_map: bool) {
        fn sides(item: &PatternItem, is_map: bool) -> Vec<&Pattern> {
            if is_map { item.pattern.parts() } else { vec![&item.pattern] }
        }
        let rest = items.iter().find(|item| item.repeat.is_some());
        let ignores_rest = rest.is_some_and(|rest| {
            rest.repeat.is_some_and(|repeat| repeat.length.is_none())
                && self.is_settled_by_sort(&rest.pattern)
                && sides(rest, is_map).into_iter().all(is_any)
        });
        let single: Vec<_> = items.iter().filter(|item| item.repeat.is_none()).collect();
        for (index, item) in single.iter().enumerate() {
            let parts = sides(item, is_map);
            let entry = match self.known_key(parts[0]) {
                Some(key) => [key, self.builtin(Builtin::Get, &[collection, key])],
                None => self.emit_choice(|to| Op::Pick { to, collection }),
            };
            for (part, term) in parts.into_iter().zip(entry) {
                self.pattern(part, term);
            }
            if index + 1 < single.len() || !ignores_rest {
                collection = self.builtin(Builtin::Remove, &[collection, entry[0]]);
            }
        }
        match rest {
            _ if ignores_rest => {}
            Some(rest) => self.rest(rest, &sides(rest, is_map), collection, is_map),
            None => {
                let right = self.fixed(if is_map { Term::EMPTY_MAP } else { Term::EMPTY_SET });
                self.ops.push(Op::Equal { left: collection, right, expected: true });
            }
        }
    }

    fn known_key(&mut self, key: &Pattern) -> Option<Operand> {
        match &key.kind {
            PatternKind::Atom(atom) => Some(self.constants.add(Constant::Atom(atom.clone()))),
            PatternKind::Bind(variable, _) if self.places[variable.index()].is_some() => Some(self.variable(*variable)),
            _ => None,
        }
    }

    fn rest(&mut self, rest: &PatternItem, parts: &[&Pattern], collection: Operand, is_map: bool) {
        let alone = std::slice::from_ref(rest);
        let sort = if is_map { self.table.map_of(alone) } else { self.table.set_of(alone) };
        self.test(collection, sort);
        let has_length = rest.repeat.is_some_and(|repeat| repeat.length.is_some());
        if let Some(variables) = rest_variables(parts)
            && !has_length
            && self.loops.is_empty()
            && parts.iter().flat_map(|part| part.parts()).all(|inner| self.is_settled_by_sort(inner))
            && self.is_only_put_back(&variables, is_map)
        {
            variables.into_iter().for_each(|variable| self.bind(variable, Place::Rest(collection)));
        } else {
            let product = if is_map { Product::Entries } else { Product::Builtin(Builtin::Elements) };
            let entries = self.gather(product, [Piece::One(collection)]);
            self.repeated(rest, Slice::whole(entries));
        }
    }

    /// Whether each later occurrence of these variables is in a template's `k -> v ...`, or its `x ...` in a set.
    fn is_only_put_back(&self, variables: &[VariableId], is_map: bool) -> bool {
        let mut count = 0;
        for template in self.clause.parts().1 {
            template.visit(&mut |part| {
                if let (TemplateKind::Map(items), true) | (TemplateKind::Set(items), false) = (&part.kind, is_map) {
                    count += items
                        .iter()
                        .filter(|item| super::template::repeated_variables(item, is_map) == variables)
                        .count();
                }
            });
        }
        variables.iter().all(|variable| self.occurrences[variable.index()] == count + 1)
    }
}
