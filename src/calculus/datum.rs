//! Terms that a rule file writes out in full, as in a test.

use crate::model::{Template, TemplateKind};
use crate::stack::deeper;
use crate::term::{Store, Term};

/// The template is made of atoms, holes, lists, maps and sets alone.
pub fn datum(store: &mut Store, template: &Template) -> Term {
    let parts: Vec<Term> = deeper(|| template.parts().into_iter().map(|part| datum(store, part)).collect());
    match &template.kind {
        TemplateKind::Atom(atom) => store.atom(atom),
        TemplateKind::List(_) => store.list(&parts),
        TemplateKind::Set(_) => store.set(&parts),
        TemplateKind::Map(_) => {
            let entries: Vec<_> = parts.iter().map(|&pair| (store.item(pair, 0), store.item(pair, 1))).collect();
            store.map(&entries)
        }
        _ => Term::HOLE,
    }
}

/// The terms in a template that is a list of data.
pub fn data(store: &mut Store, list: &Template) -> Vec<Term> {
    list.parts().into_iter().map(|part| datum(store, part)).collect()
}

/// Equal up to α, where `_` in `expected` is any term.
pub fn agrees(store: &mut Store, expected: Term, actual: Term) -> bool {
    if expected == store.symbol("_") || store.alpha_equal(expected, actual) {
        return true;
    }
    let [Some(expected), Some(actual)] = [expected, actual].map(|term| store.as_list(term).map(<[Term]>::to_vec))
    else {
        return false;
    };
    let wildcard = store.symbol("_");
    expected.len() == actual.len()
        && expected.into_iter().zip(actual).all(|(expected, actual)| match store.find(wildcard, expected) {
            Some(_) => deeper(|| agrees(store, expected, actual)),
            None => store.alpha_equal(expected, actual),
        })
}
