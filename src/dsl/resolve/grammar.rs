//! `syntax` blocks.

use super::names::Sort;
use super::{Layers, Resolver, suggestion};
use crate::dsl::tree::{Block, Name, Productions, Term};
use crate::model::{Nonterminal, NonterminalId, stem};
use crate::term::Atom;
use crate::term::number::Decimals;

/// A file's entries: first those that define a nonterminal, then those that change one, since blocks have no order.
fn entries(blocks: &[Block]) -> Vec<&Productions> {
    let lists = blocks.iter().filter_map(|block| if let Block::Syntax(entries) = block { Some(entries) } else { None });
    let mut entries: Vec<&Productions> = lists.flatten().collect();
    entries.sort_by_key(|entry| !starts_afresh(entry));
    entries
}

fn starts_afresh(entry: &Productions) -> bool {
    matches!(entry, Productions::Define { alternatives, .. } if alternatives.iter().all(Option::is_some))
}

impl<'a> Resolver<'a> {
    pub(super) fn nonterminals(&mut self, layers: Layers<'a>) -> Vec<Nonterminal> {
        let mut nonterminals = Vec::new();
        // Every name must be known before any production is resolved.
        let declared: Vec<_> = (layers.iter().flat_map(|blocks| entries(blocks)))
            .filter_map(|entry| Some((self.declare(entry, &mut nonterminals)?, entry)))
            .collect();
        for (id, entry) in declared {
            let nonterminal = &mut nonterminals[id.index()];
            match entry {
                Productions::Define { alternatives, .. } => {
                    let mut old = std::mem::take(&mut nonterminal.productions);
                    for alternative in alternatives {
                        match alternative {
                            Some(term) => nonterminal.productions.push(self.sort(term)),
                            None => nonterminal.productions.append(&mut old),
                        }
                    }
                }
                Productions::Remove { alternatives, .. } => {
                    alternatives.iter().for_each(|term| self.remove_production(nonterminal, term));
                }
            }
        }
        nonterminals
    }

    fn nonterminal_named(&self, name: &Name) -> Option<NonterminalId> {
        match self.names.sorts.get(name.text.as_str()) {
            Some(&Sort::Nonterminal(id)) => Some(id),
            _ => None,
        }
    }

    /// The nonterminal that `entry` defines or changes.
    fn declare(&mut self, entry: &'a Productions, nonterminals: &mut Vec<Nonterminal>) -> Option<NonterminalId> {
        let names = match entry {
            Productions::Define { names, .. } => names.as_slice(),
            Productions::Remove { name, .. } => std::slice::from_ref(name),
        };
        let first = &names[0];
        let known = names.iter().find_map(|name| Some((name, self.nonterminal_named(name)?)));
        let id = match known {
            Some((name, id)) if starts_afresh(entry) => {
                let earlier = std::mem::replace(&mut nonterminals[id.index()].span, first.span);
                if earlier.file == name.span.file {
                    let help = format!("to add productions, write `{} ::= ... | new`", name.text);
                    self.duplicate(&format!("the nonterminal `{}`", name.text), name.span, earlier, &help);
                }
                id
            }
            Some((_, id)) => id,
            None => {
                if !starts_afresh(entry) {
                    let all = nonterminals.iter().flat_map(|each| &each.names).map(String::as_str);
                    let help = suggestion(&first.text, all, "define it first, or extend the file that does");
                    self.error(first.span, format!("there is no nonterminal `{}` to change", first.text), help);
                    return None;
                }
                let (names, productions) = (Vec::new(), Vec::new());
                nonterminals.push(Nonterminal {
                    names,
                    productions,
                    guards: Vec::new(),
                    is_context: false,
                    span: first.span,
                });
                NonterminalId(nonterminals.len() as u32 - 1)
            }
        };
        for name in names {
            match self.nonterminal_named(name) {
                Some(same) if same == id => {}
                Some(other) => {
                    let (what, earlier) =
                        (format!("the nonterminal `{}`", name.text), nonterminals[other.index()].span);
                    self.duplicate(
                        &what,
                        name.span,
                        earlier,
                        "the names before one `::=` are aliases of one nonterminal",
                    );
                }
                None => {
                    nonterminals[id.index()].names.push(name.text.clone());
                    if self.check_name(name) {
                        self.names.sorts.insert(&name.text, Sort::Nonterminal(id));
                    }
                }
            }
        }
        Some(id)
    }

    fn check_name(&mut self, name: &Name) -> bool {
        let help = if stem(&name.text) != name.text {
            "`_` and primes tell its metavariables apart; join words with `-`"
        } else if name.text == "hole" || !matches!(self.atom(name.span, Decimals::Inexact), Atom::Symbol(_)) {
            "it already has a meaning; choose another name"
        } else {
            return true;
        };
        self.error(name.span, format!("`{}` cannot name a nonterminal", name.text), help);
        false
    }

    fn remove_production(&mut self, nonterminal: &mut Nonterminal, term: &Term) {
        let (unwanted, before) = (self.sort(term), nonterminal.productions.len());
        nonterminal.productions.retain(|production| !production.same_as(&unwanted));
        if nonterminal.productions.len() == before {
            let written = nonterminal.productions.iter().map(|production| self.text(production.span));
            let help = suggestion(self.text(term.span), written, "write it as its definition does");
            self.error(term.span, format!("`{}` has no such production to remove", nonterminal.names[0]), help);
        }
    }
}
