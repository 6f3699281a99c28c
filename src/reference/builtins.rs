//! Maps, sets, and the built-in functions whose results do not depend on an order of terms or on spelling.

use super::Reference;
use super::tree::Tree;
use crate::model::Builtin;
use crate::term::Atom;
use crate::term::number::{Answer, Number, Operation};

fn arithmetic(operation: Operation, arguments: &[Tree]) -> Option<Tree> {
    let number = |tree: &Tree| if let Tree::Atom(Atom::Number(number)) = tree { Some(number.clone()) } else { None };
    let numbers: Vec<Number> = arguments.iter().map(number).collect::<Option<_>>()?;
    Some(match operation.apply(&numbers).ok()? {
        Answer::Number(number) => Tree::Atom(Atom::Number(number)),
        Answer::Boolean(value) => Tree::boolean(value),
    })
}

impl Reference<'_> {
    fn keep_last(&self, entries: &[Tree], key: fn(&Tree) -> &Tree) -> Vec<Tree> {
        let is_last =
            |&index: &usize| !entries[index + 1..].iter().any(|e| self.alpha_equal(key(e), key(&entries[index])));
        (0..entries.len()).filter(is_last).map(|index| entries[index].clone()).collect()
    }

    pub fn map(&self, entries: Vec<Tree>) -> Tree {
        Tree::Map(self.keep_last(&entries, |entry| entry.at(&[0])))
    }

    pub fn set(&self, elements: Vec<Tree>) -> Tree {
        Tree::Set(self.keep_last(&elements, |element| element))
    }

    pub fn builtin(&self, builtin: Builtin, arguments: &[Tree]) -> Option<Tree> {
        let has = |trees: &[Tree], wanted: &Tree| trees.iter().any(|tree| self.alpha_equal(tree, wanted));
        let only = |trees: &[Tree], keep: &dyn Fn(&Tree) -> bool| trees.iter().filter(|t| keep(t)).cloned().collect();
        let is_for = |entry: &Tree, key: &Tree| self.alpha_equal(entry.at(&[0]), key);
        Some(match (builtin, arguments) {
            (Builtin::Number(operation), _) => arithmetic(operation, arguments)?,
            (Builtin::Equal, [a, b]) => Tree::boolean(self.alpha_equal(a, b)),
            (Builtin::Distinct, _) => Tree::boolean(self.set(arguments.into()).children().len() == arguments.len()),
            (Builtin::Free, [tree]) => Tree::Set(self.free(tree).iter().map(|name| Tree::symbol(name)).collect()),
            (Builtin::Length, [Tree::List(all) | Tree::Map(all) | Tree::Set(all)]) => Tree::count(all.len()),
            (Builtin::Reverse, [Tree::List(items)]) => Tree::List(items.iter().rev().cloned().collect()),
            (Builtin::Has, [Tree::Set(elements), wanted]) => Tree::boolean(has(elements, wanted)),
            (Builtin::Has, [Tree::Map(entries), key]) => Tree::boolean(entries.iter().any(|entry| is_for(entry, key))),
            (Builtin::Get, [Tree::Map(entries), key]) => entries.iter().find(|e| is_for(e, key))?.at(&[1]).clone(),
            (Builtin::Put, [Tree::Map(entries), entry @ ..]) => {
                self.map([entries, &[Tree::List(entry.into())][..]].concat())
            }
            (Builtin::Include, [Tree::Set(elements), new @ ..]) => self.set([elements, new].concat()),
            (Builtin::Remove, [Tree::Map(entries), key]) => Tree::Map(only(entries, &|entry| !is_for(entry, key))),
            (Builtin::Remove, [Tree::Set(all), old]) => Tree::Set(only(all, &|each| !self.alpha_equal(each, old))),
            (Builtin::Union, [Tree::Set(a), Tree::Set(b)]) => self.set([&a[..], b].concat()),
            (Builtin::Intersection, [Tree::Set(a), Tree::Set(b)]) => Tree::Set(only(a, &|each| has(b, each))),
            (Builtin::Difference, [Tree::Set(a), Tree::Set(b)]) => Tree::Set(only(a, &|each| !has(b, each))),
            (Builtin::Subset, [Tree::Set(a), Tree::Set(b)]) => Tree::boolean(a.iter().all(|each| has(b, each))),
            _ => {
                self.give_up();
                return None;
            }
        })
    }
}
