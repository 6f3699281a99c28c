//! Every way in which a tree matches a pattern.

use super::Reference;
use super::bindings::{Bindings, pattern_uses};
use super::tree::{Path, Tree};
use crate::model::{BuiltinSort, NonterminalId, Pattern, PatternItem, PatternKind, VariableId};
use crate::term::Atom;

/// If given, the pattern is read as a context whose hole is at this path, whatever the tree has there.
type Hole<'a> = Option<&'a [usize]>;

impl Reference<'_> {
    pub fn fits(&self, pattern: &Pattern, tree: &Tree) -> bool {
        !self.matches(pattern, tree, None, &Bindings::none()).is_empty()
    }

    pub fn matches<'v>(&self, pattern: &Pattern, tree: &Tree, hole: Hole, bound: &Bindings<'v>) -> Vec<Bindings<'v>> {
        if !self.spend() || hole.is_some() && !self.model.is_context(pattern) {
            return Vec::new();
        }
        let holds = match (&pattern.kind, tree) {
            (PatternKind::Hole, _) => hole.map_or(*tree == Tree::Hole, <[usize]>::is_empty),
            (PatternKind::Atom(wanted), Tree::Atom(atom)) => wanted == atom,
            (PatternKind::Builtin(sort), _) => self.is_builtin(*sort, tree),
            (PatternKind::Matching { regex, is_variable }, Tree::Atom(Atom::Symbol(text))) => {
                regex.is_match(text) && !(*is_variable && self.model.literals.contains(text))
            }
            (PatternKind::SymbolExcept(others), Tree::Atom(Atom::Symbol(text))) => !others.contains(text),
            (PatternKind::Nonterminal(id), _) => self.derives(*id, tree, hole),
            (PatternKind::Bind(variable, inner), _) => {
                let ways = self.matches(inner, tree, hole, bound).into_iter();
                return ways.filter_map(|way| self.bind(*variable, tree, hole, way)).collect();
            }
            (PatternKind::Plug(context, filling), _) => return self.plug_matches(context, filling, tree, hole, bound),
            (PatternKind::List(items), Tree::List(trees)) if hole != Some(&[]) => {
                return self.sequence_matches(items, trees, hole.map(|path| (path[0], &path[1..])), bound);
            }
            (PatternKind::Map(items), Tree::Map(entries)) | (PatternKind::Set(items), Tree::Set(entries)) => {
                return self.unordered_matches(items, entries, bound);
            }
            _ => false,
        };
        if holds { vec![bound.clone()] } else { Vec::new() }
    }

    fn is_builtin(&self, sort: BuiltinSort, tree: &Tree) -> bool {
        let Tree::Atom(atom) = tree else { return sort == BuiltinSort::Any };
        match (sort, atom) {
            (BuiltinSort::Integer, Atom::Number(number)) => number.is_exact_integer(),
            (BuiltinSort::Natural, Atom::Number(number)) => number.is_natural(),
            (BuiltinSort::Real, Atom::Number(number)) => number.is_real(),
            (BuiltinSort::Variable, Atom::Symbol(text)) => !self.model.literals.contains(text),
            (BuiltinSort::Any, _)
            | (BuiltinSort::Number, Atom::Number(_))
            | (BuiltinSort::String, Atom::String(_))
            | (BuiltinSort::Boolean, Atom::Boolean(_))
            | (BuiltinSort::Symbol, Atom::Symbol(_)) => true,
            _ => false,
        }
    }

    fn derives(&self, id: NonterminalId, tree: &Tree, hole: Hole) -> bool {
        let question = (id, tree.clone(), hole.map(Path::from));
        if self.asking.borrow().contains(&question) {
            return false;
        }
        self.asking.borrow_mut().push(question);
        let mut productions = self.model.nonterminals[id.index()].productions.iter();
        let holds = productions.any(|production| !self.matches(production, tree, hole, &Bindings::none()).is_empty());
        self.asking.borrow_mut().pop();
        holds
    }

    pub fn bind<'v>(
        &self,
        variable: VariableId,
        tree: &Tree,
        hole: Hole,
        mut way: Bindings<'v>,
    ) -> Option<Bindings<'v>> {
        let value = hole.map_or_else(|| tree.clone(), |path| tree.with(path, &Tree::Hole));
        let key = way.key(variable);
        if let Some((earlier, _)) = way.terms.get(&key) {
            return self.alpha_equal(earlier, &value).then_some(way);
        }
        way.terms.insert(key, (value, hole.map(Path::from)));
        Some(way)
    }

    fn plug_matches<'v>(
        &self,
        context: &Pattern,
        filling: &Pattern,
        tree: &Tree,
        hole: Hole,
        bound: &Bindings<'v>,
    ) -> Vec<Bindings<'v>> {
        let mut found = Vec::new();
        for path in tree.paths().into_iter().filter(|path| hole.is_none_or(|hole| hole.starts_with(path))) {
            for way in self.matches(context, tree, Some(&path), bound) {
                found.extend(self.matches(filling, tree.at(&path), hole.map(|hole| &hole[path.len()..]), &way));
            }
        }
        found
    }

    /// `hole` gives the index of the tree that holds the hole, and the path within it.
    fn sequence_matches<'v>(
        &self,
        items: &[PatternItem],
        trees: &[Tree],
        hole: Option<(usize, &[usize])>,
        bound: &Bindings<'v>,
    ) -> Vec<Bindings<'v>> {
        let Some((item, later)) = items.split_first() else {
            return if trees.is_empty() { vec![bound.clone()] } else { Vec::new() };
        };
        let counts = match item.repeat {
            Some(_) => 0..hole.map_or(trees.len(), |(index, _)| index) + 1,
            None => 1..trees.len().min(1) + 1,
        };
        let mut found = Vec::new();
        for count in counts {
            let ways = match item.repeat {
                Some(_) => self.repetition_matches(item, &trees[..count], bound),
                None => self.matches(&item.pattern, &trees[0], hole.filter(|h| h.0 == 0).map(|h| h.1), bound),
            };
            let hole = hole.and_then(|(index, path)| Some((index.checked_sub(count)?, path)));
            found.extend(ways.iter().flat_map(|way| self.sequence_matches(later, &trees[count..], hole, way)));
        }
        found
    }

    fn repetition_matches<'v>(&self, item: &PatternItem, trees: &[Tree], bound: &Bindings<'v>) -> Vec<Bindings<'v>> {
        let mut start = bound.with_length(&pattern_uses(&item.pattern), trees.len());
        if let Some(length) = item.repeat.and_then(|repeat| repeat.length) {
            start = start.and_then(|way| self.bind(length, &Tree::count(trees.len()), None, way));
        }
        trees.iter().enumerate().fold(Vec::from_iter(start), |ways, (index, tree)| {
            let inside = ways.iter().flat_map(|way| self.matches(&item.pattern, tree, None, &way.enter(index)));
            inside.map(Bindings::leave).collect()
        })
    }

    fn unordered_matches<'v>(
        &self,
        items: &[PatternItem],
        entries: &[Tree],
        bound: &Bindings<'v>,
    ) -> Vec<Bindings<'v>> {
        let Some(single) = items.iter().position(|item| item.repeat.is_none()) else {
            return self.sequence_matches(items, entries, None, bound);
        };
        let other_items = [&items[..single], &items[single + 1..]].concat();
        let mut found = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let others = [&entries[..index], &entries[index + 1..]].concat();
            for way in self.matches(&items[single].pattern, entry, None, bound) {
                found.extend(self.unordered_matches(&other_items, &others, &way));
            }
        }
        found
    }
}
