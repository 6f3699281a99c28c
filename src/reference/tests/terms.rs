//! The store against plain trees: free variables, α-equality, substitution, sorts, maps and collection.

use super::{Subject, seeds};
use crate::generate::Rng;
use crate::model::{NonterminalId, Pattern, PatternKind};
use crate::reference::Reference;
use crate::reference::tree::Tree;
use crate::term::{SortId, Store, Term};

/// Every kind of binding form.
const BINDERS: &str = r#"
    syntax {
      e ::= x | C | natural | (e e) | (λ (x ...) e) | (rec x x e) | (let ((x e) ...) e) | (letrec ((x e) ...) e)
          | (case e x e x e) | (match e (p e) ...) | (φ p e) | (quote e) | (table {natural -> e ...}) | (μ x e e)
      p ::= x | C | (pair p p)
      x ::= matching("[xyz][0-9%]*")
      C ::= matching("[AB][0-9%]*")
    }
    binding {
      (λ (x ...) e)               binds x ... in e
      (rec x_f x e)               binds x_f, x in e
      (let ((x e) ...) e_body)    binds x ... in e_body
      (letrec ((x e) ...) e_body) binds x ... in e ..., e_body
      (case e x_1 e_1 x_2 e_2)    binds x_1 in e_1  binds x_2 in e_2
      (match e (p e_arm) ...)     binds p in e_arm
      (φ p e)                     binds x of p in e
      (μ x e_1 e_2)               binds x in e_1  binds x in e_2
      (quote any)                 is data
    }"#;

fn sort(index: usize) -> Pattern {
    Pattern { kind: PatternKind::Nonterminal(NonterminalId(index as u32)), span: Default::default() }
}

/// Runs `check` on random terms with many free variables, before and after binders get bits of their own.
fn for_terms(check: impl Fn(&Reference, &mut Store, &mut Rng, [Term; 3])) {
    let subject = Subject::load(BINDERS);
    let (reference, grammar) = (Reference::new(subject.model()), subject.grammar());
    let mut store = subject.store();
    for seed in seeds(400) {
        if seed % 20 == 0 {
            store = subject.store();
        }
        let mut random = crate::generate::Random::new(&grammar, &mut store, Rng::new(seed, 0));
        random.stray = 50;
        let largest = if seed % 25 == 0 { 300 } else { 30 };
        let terms = [largest, 6, 3].map(|size| random.term(&sort(0), size).unwrap());
        if seed % 20 >= 10 {
            store.index_binders();
        }
        reference.refuel();
        check(&reference, &mut store, &mut Rng::new(seed, 1), terms);
    }
}

/// The tree with some occurrences of one name changed to another, which may or may not keep its meaning.
fn respell(tree: &Tree, from: &str, to: &str, chance: usize, rng: &mut Rng) -> Tree {
    match tree.as_symbol() {
        Some(name) if name == from && rng.percent(chance) => Tree::symbol(to),
        _ => tree.map_children(|child| respell(child, from, to, chance, rng)),
    }
}

#[test]
fn free_variables_agree() {
    for_terms(|reference, store, _, [term, ..]| {
        let tree = Tree::read(store, term);
        let expected = reference.free(&tree);
        let actual = store.free_variables(term).into_iter().map(|name| Tree::read(store, name).to_string());
        assert_eq!(
            Tree::Set(actual.map(|name| Tree::symbol(&name)).collect()),
            Tree::Set(expected.iter().map(|name| Tree::symbol(name)).collect()),
            "{tree}"
        );
        for name in tree.symbols() {
            let symbol = store.symbol(name);
            assert_eq!(store.is_free(symbol, term), expected.iter().any(|free| free == name), "{name} in {tree}");
            if let Some(path) = store.find_free(symbol, term) {
                let path: Vec<usize> = path.into_iter().map(|index| index as usize).collect();
                let marker = format!("{name}99");
                let marked = tree.with(&path, &Tree::symbol(&marker));
                assert_eq!(tree.at(&path).as_symbol(), Some(name));
                assert!(reference.free(&marked).contains(&marker), "{name} at {path:?} in {tree}");
            }
        }
    });
}

#[test]
fn a_free_variable_is_not_found_at_a_binder_of_its_name() {
    let mut store = Subject::load(BINDERS).store();
    let term = Tree::List(["case", "A", "x", "y", "y", "x"].map(Tree::symbol).into()).write(&mut store);
    let x = store.symbol("x");
    assert_eq!(store.find_free(x, term), Some(vec![5]));
}

#[test]
fn alpha_equality_agrees() {
    let renamed = std::cell::Cell::new(0);
    for_terms(|reference, store, rng, [term, ..]| {
        let tree = Tree::read(store, term);
        for (from, to, chance) in [("x", "x7", 100), ("y", "z", 100), ("x", "y", 60), ("z", "z1", 80), ("A", "B", 100)]
        {
            let other = respell(&tree, from, to, chance, rng);
            let (written, expected) = (other.write(store), reference.alpha_equal(&tree, &other));
            assert_eq!(store.alpha_equal(term, written), expected, "{tree} and {other}");
            renamed.set(renamed.get() + usize::from(expected && term != written));
        }
    });
    assert!(renamed.get() > 50, "only {} pairs were equal under other names", renamed.get());
}

#[test]
fn substitution_agrees() {
    for_terms(|reference, store, rng, [body, first, second]| {
        let mut name = || store.symbol(rng.pick(&["x", "y", "z", "x", "A", "λ"]).unwrap());
        let replacements = [(name(), first), (name(), second)];
        let trees = replacements.map(|(name, value)| (Tree::read(store, name), Tree::read(store, value)));
        let tree = Tree::read(store, body);
        // In `(φ p e)` a constructor is free inside the binder, and replacing it leaves no binding form.
        if tree.symbols().contains(&"φ") && trees.iter().any(|(name, _)| name.as_symbol() == Some("A")) {
            return;
        }
        let result = store.substitute(body, replacements.into_iter());
        let (actual, expected) = (Tree::read(store, result), reference.substitute(&tree, &trees));
        let [(x, a), (y, b)] = &trees;
        assert!(reference.alpha_equal(&actual, &expected), "{tree}[{x} := {a}, {y} := {b}]\n{actual}\n{expected}");
        if expected.symbols().iter().all(|name| !name.contains('%')) {
            assert_eq!(actual, expected, "names change only to avoid capture");
        }
    });
}

#[test]
fn names_that_share_a_bit_are_told_apart() {
    let subject = Subject::load(BINDERS);
    let (reference, mut store) = (Reference::new(subject.model()), subject.store());
    let name = |index: usize| Tree::symbol(&format!("x{index}"));
    let body = (0..100).fold(Tree::count(0), |body, index| Tree::List(vec![body, name(index)]));
    let bind = |body, index| Tree::List(vec![Tree::symbol("λ"), Tree::List(vec![name(index)]), body]);
    let tree = (0..100).step_by(2).fold(body, bind);
    let term = tree.write(&mut store);
    store.index_binders();
    assert_eq!(store.free_variables(term).len(), 50);
    for index in (0..100).step_by(7) {
        let replacement = (name(index), name(99 - index));
        let written = (replacement.0.write(&mut store), replacement.1.write(&mut store));
        let result = store.substitute(term, [written].into_iter());
        let expected = reference.substitute(&tree, &[replacement]).write(&mut store);
        assert!(store.alpha_equal(result, expected), "x{index}");
        assert_eq!(result == term, index % 2 == 0);
    }
}

#[test]
fn sorts_agree() {
    for_terms(|reference, store, rng, [_, term, small]| {
        let tree = Tree::read(store, term);
        let damaged = tree.with(rng.pick(&tree.paths()).unwrap(), &Tree::read(store, small));
        for part in damaged.paths().iter().map(|path| damaged.at(path)) {
            let written = part.write(store);
            for index in 0..4 {
                assert_eq!(store.is(written, SortId(index as u32)), reference.fits(&sort(index), part), "{part}");
            }
        }
    });
}

#[test]
fn maps_agree_and_do_not_depend_on_their_history() {
    let subject = Subject::load(BINDERS);
    let (reference, mut store) = (Reference::new(subject.model()), subject.store());
    // Keys that differ only past the part that is hashed must still be told apart.
    let long = |last: usize| Tree::List((0..300).map(|_| Tree::count(0)).chain([Tree::count(last)]).collect());
    let identity = |name| Tree::List(vec![Tree::symbol("λ"), Tree::List(vec![Tree::symbol(name)]), Tree::symbol(name)]);
    let mut keys: Vec<Tree> = (0..24).map(Tree::count).chain((0..4).map(long)).collect();
    keys.extend([identity("x"), identity("y"), Tree::symbol("x"), Tree::Set(Vec::new())]);
    for seed in seeds(2) {
        let (mut rng, mut map, mut entries) = (Rng::new(seed, 0), Term::EMPTY_MAP, Vec::<(Tree, Term)>::new());
        for step in 0..120 {
            let tree = rng.pick(&keys).unwrap();
            let key = tree.write(&mut store);
            reference.refuel();
            let place = entries.iter().position(|(other, _)| reference.alpha_equal(other, tree));
            assert_eq!(store.get(map, key), place.map(|place| entries.remove(place).1), "{tree}");
            if rng.percent(if step < 60 { 80 } else { 20 }) {
                map = store.put(map, key, Term::count(step));
                entries.insert(rng.below(entries.len() + 1), (tree.clone(), Term::count(step)));
            } else {
                map = store.remove(map, key);
            }
            let written: Vec<_> = entries.iter().map(|(key, value)| (key.write(&mut store), *value)).collect();
            assert_eq!((store.map(&written), store.size(map)), (map, entries.len()));
        }
    }
}

#[test]
fn collection_keeps_terms_and_their_identity() {
    let subject = Subject::load(BINDERS);
    let grammar = subject.grammar();
    for seed in seeds(10) {
        let (mut store, mut rng) = (subject.store(), Rng::new(seed, 0));
        let (mut marks, mut roots, mut trees) = (vec![store.mark()], Vec::new(), Vec::new());
        for step in 0..60 {
            let term =
                crate::generate::Random::new(&grammar, &mut store, Rng::new(seed, step)).term(&sort(0), 15).unwrap();
            store.alpha_key(term);
            if rng.percent(50) {
                trees.push(Tree::read(&store, term));
                roots.push(term);
            }
            match rng.below(4) {
                0 => marks.push(store.mark()),
                1 => {
                    marks.truncate(1 + rng.below(marks.len()));
                    store.collect(marks[marks.len() - 1], &mut [&mut roots]);
                }
                _ => continue,
            }
            for (&root, tree) in roots.iter().zip(&trees) {
                assert_eq!((&Tree::read(&store, root), tree.write(&mut store)), (tree, root));
                let renamed = respell(tree, "x", "x7", 100, &mut rng).write(&mut store);
                let x = store.symbol("x");
                let is_kept = !store.is_free(x, root) && !tree.symbols().contains(&"quote");
                assert!(!is_kept || store.alpha_equal(root, renamed), "{tree}");
            }
        }
    }
}
