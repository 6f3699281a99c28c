//! The named rules of a reduction or judgment, as later blocks replace and remove them.

use hashbrown::HashMap;

use super::{Resolver, suggestion};
use crate::dsl::tree::Name;
use crate::source::Span;

pub struct RuleList<'a, T> {
    rules: Vec<Option<T>>,
    places: HashMap<&'a str, usize>,
    /// The rules that the block in hand has defined.
    in_block: HashMap<&'a str, Span>,
}

impl<'a, T> RuleList<'a, T> {
    pub fn new() -> Self {
        RuleList { rules: Vec::new(), places: HashMap::new(), in_block: HashMap::new() }
    }

    pub fn start_block(&mut self) {
        self.in_block.clear();
    }

    /// A rule takes the place of the one of its name.
    pub fn define(&mut self, name: &'a Name, rule: T, resolver: &mut Resolver) {
        if let Some(first) = self.in_block.insert(&name.text, name.span) {
            resolver.duplicate(&format!("the rule [{}]", name.text), name.span, first, "give each rule its own name");
            self.places.remove(name.text.as_str());
        }
        let place = *self.places.entry(&name.text).or_insert_with(|| {
            self.rules.push(None);
            self.rules.len() - 1
        });
        self.rules[place] = Some(rule);
    }

    pub fn remove(&mut self, name: &Name, resolver: &mut Resolver) {
        match self.places.remove(name.text.as_str()) {
            Some(place) => self.rules[place] = None,
            None => {
                let help = suggestion(&name.text, self.places.keys().copied(), "only an inherited rule can be removed");
                resolver.missing(name.span, format!("there is no rule [{}] to remove", name.text), help);
            }
        }
    }

    pub fn into_rules(self) -> impl Iterator<Item = T> {
        self.rules.into_iter().flatten()
    }
}
