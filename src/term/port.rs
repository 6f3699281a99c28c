//! Moves terms between one store and a shared pool.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::collect::Mark;
use super::node::{ALL_FLAGS, FIXED_NODES, HEADER, Kind, Term};
use super::notes::Notes;
use super::number::Number;
use super::pool::{Claim, Pool, PoolFull, PoolWriter, Pooled};
use super::store::Store;
use crate::stack::deeper;

type Payload = SmallVec<[Term; 10]>;

const RECENT_SLOTS: usize = 1 << 11;

/// Remembers which of a store's nodes are which of a pool's, so that moving a term costs only what is new in it.
/// The store's terms must stay where they are, except in `tidy`.
#[derive(Debug)]
pub struct Port {
    /// What the store held before this port was opened is never collected.
    base: Mark,
    exported: Notes<Pooled>,
    imported: HashMap<Pooled, Term>,
    /// The nodes last moved either way. A search soon asks for the states that it has just exported.
    recent: Vec<(Pooled, Term)>,
    /// How many words the first import after the last collection made.
    working_set: Option<usize>,
    claim: Claim,
}

impl Port {
    pub fn new(store: &Store) -> Port {
        let (exported, (imported, recent, claim)) = (Notes::new(Pooled::default()), Default::default());
        Port { base: store.mark(), exported, imported, recent, working_set: None, claim }
    }

    /// Frees every term made since the port was opened, if they are enough to pay for importing some of them again.
    /// Says whether it did.
    #[inline]
    pub fn tidy(&mut self, store: &mut Store) -> bool {
        let made = store.mark().words_since(self.base);
        let is_due = store.is_crowded_since(self.base) && made >= 8 * self.working_set.unwrap_or(0);
        if is_due {
            store.collect(self.base, &mut []);
            self.exported.clear();
            self.imported.clear();
            self.recent.clear();
            self.working_set = None;
        }
        is_due
    }

    /// The term in the pool, always as a node, so that it can carry a tag.
    #[inline]
    pub fn export(&mut self, store: &Store, writer: &mut PoolWriter, term: Term) -> Result<Pooled, PoolFull> {
        if term.is_small() {
            return writer.intern(&mut self.claim, Kind::Moved.tagged(size_of::<Term>()), &[term]);
        }
        match self.exported.get(term) {
            Some(known) => Ok(known),
            None => self.export_node(store, writer, term, 0),
        }
    }

    #[inline]
    fn remember(&mut self, node: Term, pooled: Pooled) {
        self.exported.set(node, pooled);
        let slot = recent_slot(pooled);
        if slot >= self.recent.len() {
            self.recent.resize(slot + 64, Default::default());
        }
        self.recent[slot] = (pooled, node);
    }

    #[inline]
    fn recall(&self, pooled: Pooled) -> Option<Term> {
        self.recent.get(recent_slot(pooled)).filter(|recent| recent.0 == pooled).map(|recent| recent.1)
    }

    fn export_node(
        &mut self,
        store: &Store,
        writer: &mut PoolWriter,
        node: Term,
        depth: u32,
    ) -> Result<Pooled, PoolFull> {
        let (tagged, payload) = (store.words(node)[0].0 & !ALL_FLAGS, store.payload(node));
        let pooled = match *payload {
            _ if !store.kind(node).has_children() => writer.intern(&mut self.claim, tagged, payload),
            // A call to `memcpy` costs more than these few words.
            [a, b] => self.export_parent(store, writer, tagged, &mut [a, b], depth),
            [a, b, c] => self.export_parent(store, writer, tagged, &mut [a, b, c], depth),
            [a, b, c, d] => self.export_parent(store, writer, tagged, &mut [a, b, c, d], depth),
            _ => self.export_parent(store, writer, tagged, &mut Payload::from_slice(payload), depth),
        }?;
        self.remember(node, pooled);
        Ok(pooled)
    }

    #[inline(always)]
    fn export_parent(
        &mut self,
        store: &Store,
        writer: &mut PoolWriter,
        tagged: u32,
        children: &mut [Term],
        depth: u32,
    ) -> Result<Pooled, PoolFull> {
        for child in children.iter_mut().filter(|child| !child.is_small()) {
            child.0 = match self.exported.get(*child) {
                Some(known) => known.0,
                None => descend(depth, |depth| self.export_node(store, writer, *child, depth))?.0,
            };
        }
        writer.intern(&mut self.claim, tagged, children)
    }

    /// The term in the store. It must not be an α-key.
    pub fn import(&mut self, store: &mut Store, pool: &Pool, pooled: Pooled) -> Term {
        let before = store.mark();
        let term = self.recall(pooled).unwrap_or_else(|| self.import_node(store, pool, pooled, 0));
        self.working_set.get_or_insert(store.mark().words_since(before));
        term
    }

    fn import_node(&mut self, store: &mut Store, pool: &Pool, pooled: Pooled, depth: u32) -> Term {
        let (tagged, payload) = pool.read(pooled);
        let (kind, mut payload): (Kind, Payload) = (Kind::of(Term(tagged)), payload.collect());
        if kind == Kind::Moved {
            return payload[0];
        }
        if kind.has_children() {
            for child in payload.iter_mut().filter(|child| !child.is_small()) {
                let pooled = Pooled(child.0);
                *child = self.recall(pooled).or_else(|| self.imported.get(&pooled).copied()).unwrap_or_else(|| {
                    let term = descend(depth, |depth| self.import_node(store, pool, pooled, depth));
                    self.imported.insert(pooled, term);
                    term
                });
            }
        }
        let node = store.rebuild(kind, (tagged >> 8) as usize, &payload);
        self.remember(node, pooled);
        node
    }
}

/// Nodes that are neighbours in the pool have neighbouring slots.
#[inline]
fn recent_slot(pooled: Pooled) -> usize {
    pooled.0 as usize / 8 % RECENT_SLOTS
}

/// The terms in another store, which may have other sorts.
pub fn transfer(from: &Store, terms: &[Term], to: &mut Store) -> Result<Vec<Term>, PoolFull> {
    let pool = Pool::default();
    let (mut out, mut into, mut writer) = (Port::new(from), Port::new(to), PoolWriter::new(&pool));
    terms.iter().map(|&term| Ok(into.import(to, &pool, out.export(from, &mut writer, term)?))).collect()
}

/// Most terms are shallow where they are new, so the stack is looked at only now and then.
#[inline]
fn descend<T>(depth: u32, work: impl FnOnce(u32) -> T) -> T {
    if depth % 32 == 31 { deeper(|| work(depth + 1)) } else { work(depth + 1) }
}

impl Store {
    #[inline]
    fn rebuild(&mut self, kind: Kind, length: usize, payload: &[Term]) -> Term {
        let text = || String::from_utf8_lossy(&bytemuck::cast_slice(payload)[..length]);
        match kind {
            Kind::List => self.list(payload),
            Kind::MapEntry | Kind::SetEntry => self.entry(kind, payload),
            Kind::MapBranch | Kind::SetBranch if length > 0 => self.branch(kind, payload),
            Kind::Symbol => self.symbol(&text()),
            Kind::String => self.string(&text()),
            Kind::Number => self.number(&Number::decode(bytemuck::cast_slice(payload))),
            _ => Term::at(HEADER * FIXED_NODES.iter().position(|&fixed| fixed == kind).expect("no α-key is imported")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Pool, PoolWriter, Pooled, Port, Store, Term};

    fn sample(store: &mut Store, seed: i64) -> Term {
        let atoms = [store.symbol("λx"), store.string("a\"b"), store.integer(seed), store.integer(i64::MAX - seed)];
        let collections = [store.map(&[(atoms[0], atoms[1]), (atoms[2], Term::HOLE)]), store.set(&atoms)];
        let fixed = [Term::TRUE, Term::FALSE, Term::EMPTY_MAP, Term::EMPTY_SET, Term::EMPTY_LIST];
        store.list(&[&atoms[..], &collections, &fixed].concat())
    }

    fn export_all(pool: &Pool, make: impl Fn(&mut Store, i64) -> Term, count: i64) -> Vec<Pooled> {
        let mut store = Store::plain();
        let (mut port, mut writer) = (Port::new(&store), PoolWriter::new(pool));
        let export = |seed| {
            port.tidy(&mut store);
            let term = make(&mut store, seed);
            port.export(&store, &mut writer, term).unwrap()
        };
        (0..count).map(export).collect()
    }

    fn assert_round_trip(pool: &Pool, pooled: &[Pooled], make: impl Fn(&mut Store, i64) -> Term) {
        let mut store = Store::plain();
        let mut port = Port::new(&store);
        for (seed, &pooled) in (0..).zip(pooled) {
            port.tidy(&mut store);
            assert_eq!(port.import(&mut store, pool, pooled), make(&mut store, seed));
        }
    }

    #[test]
    fn racing_threads_agree_on_every_id() {
        let pool = Pool::default();
        let [first, second, third] = std::thread::scope(|scope| {
            [(); 3].map(|()| scope.spawn(|| export_all(&pool, sample, 3000))).map(|thread| thread.join().unwrap())
        });
        assert!(first == second && second == third);
        assert_round_trip(&pool, &first, sample);
    }

    #[test]
    fn small_long_deep_and_shared_terms_come_back() {
        let make = |store: &mut Store, seed| match seed {
            0 => store.integer(-7),
            1 => store.list(&vec![Term::TRUE; 70_000]),
            _ => (0..50_000).fold(Term::HOLE, |inner, _| store.list(&[inner, inner])),
        };
        let pool = Pool::default();
        assert_round_trip(&pool, &export_all(&pool, make, 3), make);
    }
}
