//! Terms as plain trees.

use std::fmt;

use crate::term::number::{Decimals, Number};
use crate::term::{Atom, Store, Term, View};

/// Item indices, from the root down through lists.
pub type Path = Vec<usize>;

#[derive(Clone, Debug)]
pub enum Tree {
    Atom(Atom),
    Hole,
    List(Vec<Tree>),
    /// Each entry is a list of a key and a value.
    Map(Vec<Tree>),
    Set(Vec<Tree>),
}

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        match (self, other) {
            (Tree::Atom(a), Tree::Atom(b)) => a == b,
            (Tree::Hole, Tree::Hole) => true,
            (Tree::List(a), Tree::List(b)) => a == b,
            (Tree::Map(a), Tree::Map(b)) | (Tree::Set(a), Tree::Set(b)) => {
                a.len() == b.len() && a.iter().all(|entry| b.contains(entry))
            }
            _ => false,
        }
    }
}

impl Tree {
    pub fn symbol(text: &str) -> Tree {
        Tree::Atom(Atom::Symbol(text.to_owned()))
    }

    pub fn count(value: usize) -> Tree {
        Tree::Atom(Atom::Number(Number::Small(value as i64)))
    }

    pub fn boolean(value: bool) -> Tree {
        Tree::Atom(Atom::Boolean(value))
    }

    pub fn as_symbol(&self) -> Option<&str> {
        if let Tree::Atom(Atom::Symbol(text)) = self { Some(text) } else { None }
    }

    pub fn as_list(&self) -> Option<&[Tree]> {
        if let Tree::List(items) = self { Some(items) } else { None }
    }

    pub fn children(&self) -> &[Tree] {
        match self {
            Tree::List(children) | Tree::Map(children) | Tree::Set(children) => children,
            _ => &[],
        }
    }

    pub fn map_children(&self, change: impl FnMut(&Tree) -> Tree) -> Tree {
        let children = self.children().iter().map(change).collect();
        match self {
            Tree::List(_) => Tree::List(children),
            Tree::Map(_) => Tree::Map(children),
            Tree::Set(_) => Tree::Set(children),
            leaf => leaf.clone(),
        }
    }

    pub fn size(&self) -> usize {
        1 + self.children().iter().map(Tree::size).sum::<usize>()
    }

    /// Every symbol, left to right, with repeats.
    pub fn symbols(&self) -> Vec<&str> {
        self.as_symbol().into_iter().chain(self.children().iter().flat_map(Tree::symbols)).collect()
    }

    pub fn paths(&self) -> Vec<Path> {
        let mut paths = vec![Path::new()];
        for (index, item) in self.as_list().unwrap_or_default().iter().enumerate() {
            paths.extend(item.paths().into_iter().map(|below| [vec![index], below].concat()));
        }
        paths
    }

    pub fn at(&self, path: &[usize]) -> &Tree {
        path.iter().fold(self, |tree, &index| &tree.children()[index])
    }

    pub fn with(&self, path: &[usize], new: &Tree) -> Tree {
        let Some((&index, below)) = path.split_first() else { return new.clone() };
        let mut items = self.children().to_vec();
        items[index] = items[index].with(below, new);
        Tree::List(items)
    }

    pub fn read(store: &Store, term: Term) -> Tree {
        let all = |terms: &[Term]| terms.iter().map(|&term| Tree::read(store, term)).collect();
        match store.view(term) {
            View::Symbol(text) => Tree::symbol(text),
            View::String(text) => Tree::Atom(Atom::String(text.to_owned())),
            View::Number(number) => Tree::Atom(Atom::Number(number)),
            View::Boolean(value) => Tree::boolean(value),
            View::Hole => Tree::Hole,
            View::List(items) => Tree::List(all(items)),
            View::Map => Tree::Map(store.entries(term).into_iter().map(|(k, v)| Tree::List(all(&[k, v]))).collect()),
            View::Set => Tree::Set(all(&store.elements(term))),
        }
    }

    pub fn write(&self, store: &mut Store) -> Term {
        let children: Vec<Term> = self.children().iter().map(|child| child.write(store)).collect();
        match self {
            Tree::Atom(atom) => store.atom(atom),
            Tree::Hole => Term::HOLE,
            Tree::List(_) => store.list(&children),
            Tree::Set(_) => store.set(&children),
            Tree::Map(_) => {
                let entries: Vec<_> = children.iter().map(|&pair| (store.item(pair, 0), store.item(pair, 1))).collect();
                store.map(&entries)
            }
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let children = self.children().iter().map(Tree::to_string).collect::<Vec<_>>().join(" ");
        match self {
            Tree::Atom(Atom::Symbol(text)) => write!(out, "{text}"),
            Tree::Atom(Atom::Number(number)) => write!(out, "{}", number.to_text(Decimals::Inexact)),
            Tree::Atom(atom) => write!(out, "{atom:?}"),
            Tree::Hole => write!(out, "hole"),
            Tree::List(_) => write!(out, "({children})"),
            Tree::Map(_) => write!(out, "{{{children}}}"),
            Tree::Set(_) => write!(out, "#{{{children}}}"),
        }
    }
}
