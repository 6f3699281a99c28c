//! The built-in functions, as `docs/built-ins.md` lists them. `None` stands for "undefined".

use smallvec::SmallVec;

use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::model::Builtin;
use crate::term::number::{Answer, Number, NumberError, Operation};
use crate::term::{MAX_LENGTH, Store, Term, View};

/// The answer for two immediate integers, where it is quick to find.
#[inline(always)]
fn small_arithmetic(operation: Operation, left: i64, right: i64) -> Option<Term> {
    match operation {
        Operation::Add => Term::small(left + right),
        Operation::Sub => Term::small(left - right),
        Operation::Mul => Term::small(left * right),
        Operation::Quotient => Term::small(left.checked_div(right)?),
        Operation::Remainder => Term::small(left.checked_rem(right)?),
        Operation::Modulo if right > 0 => Term::small(left.rem_euclid(right)),
        Operation::Less => Some(Term::boolean(left < right)),
        Operation::LessOrEqual => Some(Term::boolean(left <= right)),
        Operation::Greater => Some(Term::boolean(left > right)),
        Operation::GreaterOrEqual => Some(Term::boolean(left >= right)),
        Operation::NumberEqual => Some(Term::boolean(left == right)),
        _ => None,
    }
}

fn text(store: &Store, term: Term) -> Option<&str> {
    if let View::String(text) | View::Symbol(text) = store.view(term) { Some(text) } else { None }
}

fn position(term: Term) -> Option<usize> {
    usize::try_from(term.as_small()?).ok()
}

fn is_collection(store: &Store, term: Term) -> bool {
    store.is_map(term) || store.is_set(term)
}

/// Of two equal keys the right one wins. The cost follows the smaller side.
fn union(store: &mut Store, left: Term, right: Term) -> Option<Term> {
    if !(store.is_map(left) && store.is_map(right) || store.is_set(left) && store.is_set(right)) {
        return None;
    }
    let keeps_right = store.size(right) > store.size(left);
    let (mut large, small) = if keeps_right { (right, left) } else { (left, right) };
    for (key, value) in store.entries(small) {
        if !keeps_right || store.get(large, key).is_none() {
            large = store.put(large, key, value);
        }
    }
    Some(large)
}

fn difference(store: &mut Store, left: Term, right: Term) -> Term {
    let smaller = if store.size(left) < store.size(right) { left } else { right };
    store
        .elements(smaller)
        .into_iter()
        .fold(left, |rest, key| if store.get(right, key).is_some() { store.remove(rest, key) } else { rest })
}

fn on_collection(store: &mut Store, builtin: Builtin, collection: Term, others: &[Term]) -> Option<Term> {
    Some(match (builtin, others) {
        (Builtin::Length, []) => store.integer(store.size(collection) as i64),
        (Builtin::Has, &[key]) => Term::boolean(store.get(collection, key).is_some()),
        (Builtin::Get, &[key]) => store.get(collection, key)?,
        (Builtin::Put, &[key, value]) if store.is_map(collection) => store.put(collection, key, value),
        (Builtin::Include, &[element]) if store.is_set(collection) => store.put(collection, element, Term::TRUE),
        (Builtin::Remove, &[key]) => store.remove(collection, key),
        (Builtin::Keys, []) => store.set(&store.elements(collection)),
        (Builtin::Elements, []) if store.size(collection) <= MAX_LENGTH => store.list(&store.elements(collection)),
        (Builtin::Union, _) => others.iter().try_fold(collection, |all, &other| union(store, all, other))?,
        (_, &[other]) if !is_collection(store, other) => return None,
        (Builtin::Difference, &[other]) => difference(store, collection, other),
        (Builtin::Intersection, &[other]) => {
            let outside = difference(store, collection, other);
            difference(store, collection, outside)
        }
        (Builtin::Subset, &[other]) => {
            Term::boolean(store.elements(collection).into_iter().all(|key| store.get(other, key).is_some()))
        }
        _ => return None,
    })
}

fn on_list(store: &mut Store, builtin: Builtin, list: Term, others: &[Term]) -> Option<Term> {
    Some(match (builtin, others) {
        (Builtin::Length, []) => Term::count(store.length(list)),
        (Builtin::Nth, &[index]) => *store.items(list).get(position(index)?)?,
        (Builtin::Has, &[wanted]) => {
            Term::boolean((0..store.length(list)).any(|index| store.alpha_equal(store.item(list, index), wanted)))
        }
        (Builtin::Reverse, []) => store.list(&store.items(list).iter().rev().copied().collect::<Vec<_>>()),
        (Builtin::Sort, []) => {
            let mut items = store.items(list).to_vec();
            items.sort_by(|&left, &right| store.compare(left, right));
            store.list(&items)
        }
        _ => return None,
    })
}

impl Machine {
    #[inline(always)]
    pub(super) fn binary_arithmetic(
        &mut self,
        operation: Operation,
        left: Term,
        right: Term,
    ) -> Fallible<Option<Term>> {
        if let (Some(left), Some(right)) = (left.as_small(), right.as_small())
            && let Some(answer) = small_arithmetic(operation, left, right)
        {
            return Ok(Some(answer));
        }
        self.large_arithmetic(operation, left, right)
    }

    #[cold]
    #[inline(never)]
    fn large_arithmetic(&mut self, operation: Operation, left: Term, right: Term) -> Fallible<Option<Term>> {
        self.arithmetic(operation, &[left, right])
    }

    #[inline(never)]
    fn arithmetic(&mut self, operation: Operation, arguments: &[Term]) -> Fallible<Option<Term>> {
        let numbers: Option<SmallVec<[Number; 2]>> = arguments.iter().map(|&term| self.store.as_number(term)).collect();
        match numbers.map_or(Err(NumberError::Undefined), |numbers| operation.apply(&numbers)) {
            Ok(Answer::Number(number)) => Ok(Some(self.store.number(&number))),
            Ok(Answer::Boolean(value)) => Ok(Some(Term::boolean(value))),
            Err(NumberError::Undefined) => Ok(None),
            Err(NumberError::TooLarge) => Err(self.too_large("a number")),
        }
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) -> Fallible<Option<Term>> {
        let store = &mut self.store;
        Ok(match (builtin, arguments) {
            (Builtin::Number(operation), &[left, right]) => self.binary_arithmetic(operation, left, right)?,
            (Builtin::Number(operation), _) => self.arithmetic(operation, arguments)?,
            (Builtin::Equal, &[left, right]) => Some(Term::boolean(store.alpha_equal(left, right))),
            (Builtin::Free, &[term]) => Some(store.set(&store.free_variables(term))),
            (Builtin::Distinct, _) => {
                let keys: hashbrown::HashSet<Term> = arguments.iter().map(|&term| store.alpha_key(term)).collect();
                Some(Term::boolean(keys.len() == arguments.len()))
            }
            (Builtin::Tails, &[term]) => {
                let tails: Vec<Term> =
                    std::iter::successors(Some(term), |&term| store.as_list(term)?.last().copied()).collect();
                self.check_length(tails.len())?;
                Some(self.store.list(&tails))
            }
            (Builtin::Concat, _) => self.concat(arguments)?,
            (Builtin::Range, &[count]) => match store.as_number(count) {
                Some(number) if number.is_natural() => {
                    let count = position(count).unwrap_or(usize::MAX);
                    self.check_length(count)?;
                    Some(self.store.list(&(0..count).map(Term::count).collect::<Vec<_>>()))
                }
                _ => None,
            },
            (_, [first, others @ ..]) if is_collection(store, *first) => on_collection(store, builtin, *first, others),
            (_, [first, others @ ..]) if store.is_list(*first) => on_list(store, builtin, *first, others),
            (_, [first, others @ ..]) => self.on_text(builtin, *first, others),
            (_, []) => None,
        })
    }

    fn concat(&mut self, arguments: &[Term]) -> Fallible<Option<Term>> {
        if !arguments.is_empty() && arguments.iter().all(|&term| self.store.is_list(term)) {
            return self.concatenation(arguments, Store::list).map(Some);
        }
        let mut joined = String::new();
        for &term in arguments {
            match self.store.view(term) {
                View::String(text) | View::Symbol(text) => joined.push_str(text),
                View::Number(number) => joined.push_str(&number.to_text(self.rules.model.program.decimals)),
                _ => return Ok(None),
            }
            self.check_length(joined.len())?;
        }
        Ok(Some(self.store.string(&joined)))
    }

    fn on_text(&mut self, builtin: Builtin, first: Term, others: &[Term]) -> Option<Term> {
        let store = &mut self.store;
        let whole = text(store, first)?;
        Some(match (builtin, others) {
            (Builtin::Length, []) => Term::count(whole.chars().count()),
            (Builtin::TextLess, &[other]) => Term::boolean(whole < text(store, other)?),
            (Builtin::ToSymbol, []) => store.symbol(&String::from(whole)),
            (Builtin::ToNumber, []) => store.number(&Number::parse(whole, self.rules.model.program.decimals)?.ok()?),
            (Builtin::Substring, &[from, to]) => {
                let offset = |index| whole.char_indices().map(|(at, _)| at).chain([whole.len()]).nth(position(index)?);
                store.string(&String::from(whole.get(offset(from)?..offset(to)?)?))
            }
            _ => return None,
        })
    }
}
