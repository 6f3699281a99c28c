//! Free variables, α-equality and substitution, all by one walk that renames every binder.

use super::Reference;
use super::tree::{Path, Tree};
use crate::model::{Binder, BindingForm, BuiltinSort, Pattern, PatternItem, PatternKind, VariableId};
use crate::term::Atom;

/// What a metavariable of a binding form matched.
struct Piece {
    variable: VariableId,
    indices: Vec<usize>,
    path: Path,
}

/// Names and what they become; the last entry for a name counts.
type Renaming = Vec<(String, Tree)>;

/// Gives a binder its new name, from its old one and the number of binders around it.
type NewName<'a> = &'a dyn Fn(&str, usize) -> Tree;

fn pieces(pattern: &Pattern, tree: &Tree, indices: &[usize], path: &[usize]) -> Vec<Piece> {
    match &pattern.kind {
        PatternKind::Bind(variable, _) => {
            vec![Piece { variable: *variable, indices: indices.into(), path: path.into() }]
        }
        PatternKind::List(items) => {
            let repetitions = tree.children().len() + 1 - items.len();
            let slots = items.iter().flat_map(|item| match item.repeat {
                Some(_) => (0..repetitions).map(|index| (item, [indices, &[index]].concat())).collect(),
                None => vec![(item, indices.to_vec())],
            });
            let inside = slots.enumerate().map(|(position, (item, indices))| {
                pieces(&item.pattern, &tree.children()[position], &indices, &[path, &[position]].concat())
            });
            inside.flatten().collect()
        }
        _ => Vec::new(),
    }
}

/// The pattern without its metavariables. In a form that has a keyword, what is no binder may be anything.
fn outline(form: &BindingForm, pattern: &Pattern) -> Pattern {
    let has_keyword = form.pattern.parts().iter().any(|part| matches!(part.kind, PatternKind::Atom(_)));
    let mut binders = form.scopes.iter().flat_map(|scope| &scope.binders);
    let kind = match &pattern.kind {
        PatternKind::Atom(_) => pattern.kind.clone(),
        PatternKind::List(items) => PatternKind::List(
            items.iter().map(|item| PatternItem { pattern: outline(form, &item.pattern), ..*item }).collect(),
        ),
        PatternKind::Bind(variable, sort) if binders.any(|binder| binder.variable == *variable) => sort.kind.clone(),
        _ if has_keyword && !form.scopes.is_empty() => PatternKind::Builtin(BuiltinSort::Any),
        PatternKind::Bind(_, sort) => sort.kind.clone(),
        other => other.clone(),
    };
    Pattern { kind, span: pattern.span }
}

impl Reference<'_> {
    fn is_variable(&self, name: &str) -> bool {
        let admits = |form: &BindingForm| {
            form.scopes.iter().flat_map(|scope| &scope.binders).any(|binder| {
                let sort = binder.only.as_ref().unwrap_or(&form.variables[binder.variable.index()].sort);
                self.fits(sort, &Tree::symbol(name)) && self.holds_only_symbols(sort, 0)
            })
        };
        !self.model.literals.contains(name) || self.model.binding_forms.iter().any(admits)
    }

    fn holds_only_symbols(&self, sort: &Pattern, depth: usize) -> bool {
        match &sort.kind {
            PatternKind::Nonterminal(id) => {
                let mut productions = self.model.nonterminals[id.index()].productions.iter();
                depth > self.model.nonterminals.len()
                    || productions.all(|each| self.holds_only_symbols(each, depth + 1))
            }
            PatternKind::Builtin(sort) => matches!(sort, BuiltinSort::Symbol | BuiltinSort::Variable),
            other => matches!(other, PatternKind::Atom(Atom::Symbol(_)) | PatternKind::Matching { .. }),
        }
    }

    fn rename(&self, tree: &Tree, renaming: &Renaming, depth: usize, new_name: NewName) -> Tree {
        if let Some(name) = tree.as_symbol() {
            return renaming.iter().rfind(|entry| entry.0 == name).map_or(tree, |entry| &entry.1).clone();
        }
        let rename = |child: &Tree| self.rename(child, renaming, depth, new_name);
        if let Tree::Map(_) = tree {
            return tree.map_children(|entry| entry.map_children(rename));
        }
        let is_form = |form: &&BindingForm| self.fits(&outline(form, &form.pattern), tree);
        match self.model.binding_forms.iter().find(is_form) {
            None => tree.map_children(rename),
            Some(form) if form.scopes.is_empty() => tree.clone(),
            Some(form) => self.rename_form(form, tree, renaming, depth, new_name),
        }
    }

    fn rename_form(&self, form: &BindingForm, tree: &Tree, outer: &Renaming, depth: usize, new_name: NewName) -> Tree {
        let pieces = pieces(&form.pattern, tree, &[], &[]);
        let binder_of = |piece: &Piece| {
            form.scopes.iter().flat_map(|scope| &scope.binders).find(|binder| binder.variable == piece.variable)
        };
        let group = |binder: &Binder, piece: &Piece| (binder.variable, piece.indices[..binder.separate_depth].to_vec());
        let mut bound = Vec::new();
        for piece in &pieces {
            let Some(binder) = binder_of(piece) else { continue };
            for name in self.free(tree.at(&piece.path)) {
                let is_bound = binder.only.as_ref().is_none_or(|sort| self.fits(sort, &Tree::symbol(&name)));
                let key = (group(binder, piece), name);
                if is_bound && !bound.iter().any(|(other, _)| *other == key) {
                    let new = new_name(&key.1, depth + bound.len());
                    bound.push((key, new));
                }
            }
        }
        pieces.iter().fold(tree.clone(), |result, piece| {
            let scopes = form.scopes.iter().filter(|scope| scope.bodies.contains(&piece.variable));
            let mut renaming = outer.clone();
            for binder in scopes.flat_map(|scope| &scope.binders).chain(binder_of(piece)) {
                let visible = bound.iter().filter(|((other, _), _)| *other == group(binder, piece));
                renaming.extend(visible.map(|((_, name), new)| (name.clone(), new.clone())));
            }
            result.with(&piece.path, &self.rename(tree.at(&piece.path), &renaming, depth + bound.len(), new_name))
        })
    }

    /// In the order of their first occurrences.
    pub fn free(&self, tree: &Tree) -> Vec<String> {
        let variables = tree.symbols().into_iter().filter(|name| self.is_variable(name));
        let marking = variables.map(|name| (name.to_owned(), Tree::symbol(&format!("\0{name}")))).collect();
        let marked = self.rename(tree, &marking, 0, &|_, _| Tree::Hole);
        let mut free: Vec<String> = Vec::new();
        for name in marked.symbols().into_iter().filter_map(|name| name.strip_prefix('\0')) {
            if !free.iter().any(|other| other == name) {
                free.push(name.to_owned());
            }
        }
        free
    }

    /// The tree with each bound name replaced by the number of binders around its own.
    pub fn nameless(&self, tree: &Tree) -> Tree {
        self.rename(tree, &Renaming::new(), 0, &|_, depth| Tree::symbol(&format!("\u{1}{depth}")))
    }

    pub fn alpha_equal(&self, left: &Tree, right: &Tree) -> bool {
        left == right || left.size() == right.size() && self.nameless(left) == self.nameless(right)
    }

    pub fn fresh(&self, like: &str) -> Tree {
        self.names_made.set(self.names_made.get() + 1);
        Tree::symbol(&format!("{like}%{}", self.names_made.get()))
    }

    pub fn substitute(&self, body: &Tree, replacements: &[(Tree, Tree)]) -> Tree {
        let named = replacements.iter().filter_map(|(name, value)| Some((name.as_symbol()?.to_owned(), value.clone())));
        let renaming: Renaming = named.filter(|(name, _)| self.is_variable(name)).collect();
        // A rule may take a binder's body out, so a name that captures nothing has to stay.
        let incoming: Vec<&str> = renaming.iter().flat_map(|(_, value)| value.symbols()).collect();
        let new_name = |name: &str, _| if incoming.contains(&name) { self.fresh(name) } else { Tree::symbol(name) };
        self.rename(body, &renaming, 0, &new_name)
    }
}
