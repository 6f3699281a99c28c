//! Sorts: regular sets of terms. Every nonterminal, and every pattern without its metavariables, is one.

use hashbrown::HashMap;

use super::atom::Atom;
use super::binding::BindingShape;
use super::flat::FlatShape;
use super::number::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u32);

impl SortId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortItem {
    pub sort: SortId,
    pub repeats: bool,
}

#[derive(Clone, Debug)]
pub enum Sort {
    Any,
    Atom(Atom),
    Hole,
    Focus,
    Integer,
    Natural,
    Real,
    Number,
    String,
    Boolean,
    /// Every symbol but these, which are sorted.
    SymbolExcept(Vec<String>),
    /// Every symbol that matches, but these.
    Matching(regex::Regex, Vec<String>),
    Union(Vec<SortId>),
    List(Vec<SortItem>),
    /// Maps whose keys and values all have these sorts.
    Map(SortId, SortId),
    Set(SortId),
}

/// A state of the automaton that reads a list's items: before an item of a list sort, or after its last.
#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    Before(SortItem),
    End(SortId),
}

/// A rule set's sorts, indexed for classifying terms from the leaves up.
#[derive(Debug)]
pub struct Sorts {
    sorts: Vec<Sort>,
    /// The symbols that can be free or bound.
    pub(super) names: SortId,
    pub(super) binding_shapes: Vec<BindingShape>,
    pub(super) flat_shapes: Vec<Option<FlatShape>>,
    /// For each sort, the unions that it is a member of.
    pub(super) unions: Vec<Vec<SortId>>,
    pub(super) positions: Vec<Position>,
    /// The first position of each list sort.
    pub(super) starts: Vec<u32>,
    literals: HashMap<Atom, SortId>,
    /// The sorts that are no literal, union or list.
    simple: Vec<SortId>,
}

impl Sorts {
    pub fn new(sorts: Vec<Sort>, names: SortId, binding_shapes: Vec<BindingShape>) -> Sorts {
        let mut unions = vec![Vec::new(); sorts.len()];
        let (mut positions, mut starts, mut simple) = (Vec::new(), Vec::new(), Vec::new());
        let mut literals = HashMap::new();
        for (id, sort) in (0..).map(SortId).zip(&sorts) {
            match sort {
                Sort::Union(members) => members.iter().for_each(|member| unions[member.index()].push(id)),
                Sort::Atom(atom) => drop(literals.insert(atom.clone(), id)),
                Sort::List(items) => {
                    starts.push(positions.len() as u32);
                    positions.extend(items.iter().copied().map(Position::Before).chain([Position::End(id)]));
                }
                _ => simple.push(id),
            }
        }
        let flat_shapes = FlatShape::of_each(&binding_shapes);
        Sorts { sorts, names, binding_shapes, flat_shapes, unions, positions, starts, literals, simple }
    }

    pub fn get(&self, id: SortId) -> &Sort {
        &self.sorts[id.index()]
    }

    pub fn count(&self) -> usize {
        self.sorts.len()
    }

    /// True only if no term has both sorts.
    pub fn are_disjoint(&self, one: SortId, other: SortId) -> bool {
        self.differ_within(one, other, 5)
    }

    /// Looks `depth` levels into unions and lists.
    fn differ_within(&self, one: SortId, other: SortId, depth: usize) -> bool {
        let differ = |one, other| depth > 0 && self.differ_within(one, other, depth - 1);
        match (self.get(one), self.get(other)) {
            _ if one == other => false,
            (Sort::Any, _) | (_, Sort::Any) => false,
            (Sort::Union(members), _) => members.iter().all(|&member| differ(member, other)),
            (_, Sort::Union(members)) => members.iter().all(|&member| differ(one, member)),
            (Sort::Atom(atom), _) => !self.of_atom(atom).contains(&other),
            (_, Sort::Atom(atom)) => !self.of_atom(atom).contains(&one),
            (Sort::List(ones), Sort::List(others)) => {
                let least = |items: &[SortItem]| items.iter().filter(|item| !item.repeats).count();
                let is_shorter =
                    |items: &[SortItem], others| least(items) == items.len() && items.len() < least(others);
                let mut leading = ones.iter().zip(others).take_while(|(a, b)| !a.repeats && !b.repeats);
                is_shorter(ones, others) || is_shorter(others, ones) || leading.any(|(a, b)| differ(a.sort, b.sort))
            }
            (Sort::Integer | Sort::Natural | Sort::Real | Sort::Number, sort) => {
                !matches!(sort, Sort::Integer | Sort::Natural | Sort::Real | Sort::Number)
            }
            (Sort::SymbolExcept(_) | Sort::Matching(..), sort) => {
                !matches!(sort, Sort::SymbolExcept(_) | Sort::Matching(..))
            }
            (one, other) => std::mem::discriminant(one) != std::mem::discriminant(other),
        }
    }

    pub(super) fn is_literal(&self, atom: &Atom) -> bool {
        self.literals.contains_key(atom)
    }

    pub(super) fn literal_integers(&self) -> impl Iterator<Item = i64> + '_ {
        self.literals.keys().filter_map(|atom| match atom {
            Atom::Number(Number::Small(value)) => Some(*value),
            _ => None,
        })
    }

    /// `any`, and the other sorts without parts that pass `test`.
    pub(super) fn simple_where(&self, test: impl Fn(&Sort) -> bool) -> Vec<SortId> {
        self.simple.iter().copied().filter(|&id| matches!(self.get(id), Sort::Any) || test(self.get(id))).collect()
    }

    /// The sorts, unions apart, that `atom` belongs to.
    pub(super) fn of_atom(&self, atom: &Atom) -> Vec<SortId> {
        let mut found = self.simple_where(|sort| match (sort, atom) {
            (Sort::Integer, Atom::Number(number)) => number.is_exact_integer(),
            (Sort::Natural, Atom::Number(number)) => number.is_natural(),
            (Sort::Real, Atom::Number(number)) => number.is_real(),
            (Sort::Number, Atom::Number(_)) | (Sort::String, Atom::String(_)) | (Sort::Boolean, Atom::Boolean(_)) => {
                true
            }
            (Sort::SymbolExcept(others), Atom::Symbol(text)) => others.binary_search(text).is_err(),
            (Sort::Matching(regex, others), Atom::Symbol(text)) => regex.is_match(text) && !others.contains(text),
            _ => false,
        });
        found.extend(self.literals.get(atom));
        found
    }
}
