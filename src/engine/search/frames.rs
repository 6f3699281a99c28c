//! What can be asked of, and done to, the context that a zipper holds.
//!
//! The outermost few frames are the skeleton, such as `(Σ •)`, which a rule may read and replace while the others stay.

use super::planner::Planner;
use super::scan::Scan;
use super::zipper::{Frame, Level, SCANNING, Zipper};
use crate::term::{MAX_LENGTH, Mark, Store, Term};

fn item_count(frames: &[Frame]) -> usize {
    frames.iter().map(|frame| frame.length as usize).sum()
}

/// Which item of a skeleton holds its gap.
#[inline(always)]
fn gap(store: &Store, skeleton: Term) -> usize {
    store.items(skeleton).iter().position(|&item| store.has_focus(item)).expect("a skeleton has a gap")
}

fn fill(store: &mut Store, skeleton: Term, filling: Term) -> Term {
    if skeleton == Term::FOCUS {
        return filling;
    }
    let index = gap(store, skeleton);
    let item = match store.item(skeleton, index) {
        Term::FOCUS => filling,
        inner => fill(store, inner, filling),
    };
    store.with_item(skeleton, index, item)
}

impl Zipper {
    pub fn path(&self) -> Vec<u32> {
        self.frames.iter().map(|frame| frame.index).collect()
    }

    /// Turns the path to a place around the focus into the path to the focus.
    pub(super) fn extend_path(&mut self, path: &mut Vec<u32>) {
        path.extend(self.frames[path.len()..].iter().map(|frame| frame.index));
        self.take_note();
    }

    /// The fewest frames that there have been since the path was extended.
    pub(super) fn lowest_depth(&self) -> usize {
        self.lowest
    }

    fn take_note(&mut self) {
        self.stamps.truncate(self.lowest);
        self.old_frames = self.old_frames.min(self.lowest);
        self.lowest = self.frames.len();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + size_of_val(&self.items[..]) + size_of_val(&self.stamps[..])
    }

    /// Puts `filling` at `inner`, in the frames from `outer` on.
    #[inline(always)]
    pub fn wrap(&mut self, store: &mut Store, outer: usize, inner: Level, mut filling: Term) -> Term {
        let mut end = inner.end;
        for frame in self.frames[outer..inner.depth].iter().rev() {
            let items = &mut self.items[end - frame.length as usize..end];
            items[frame.index as usize] = filling;
            filling = store.list(items);
            items[frame.index as usize] = Term::FOCUS;
            end -= items.len();
        }
        filling
    }

    /// The whole term, with `filling` at the focus.
    #[inline]
    pub fn plug(&mut self, store: &mut Store, filling: Term) -> Term {
        self.wrap(store, 0, self.level(), filling)
    }

    /// The whole term, with `filling` at `inner` and another skeleton of `depth` frames.
    #[inline]
    pub fn plug_into(&mut self, store: &mut Store, skeleton: Term, depth: usize, inner: Level, filling: Term) -> Term {
        let inside = self.wrap(store, depth, inner, filling);
        fill(store, skeleton, inside)
    }

    #[inline(always)]
    pub fn skeleton(&mut self, store: &mut Store, depth: usize) -> Term {
        self.wrap(store, 0, Level { depth, end: item_count(&self.frames[..depth]) }, Term::FOCUS)
    }

    /// The frames from `depth` on, as `Machine::plug_spine` reads them. `None` if they are too many.
    pub fn spine(&self, store: &mut Store, depth: usize) -> Option<Term> {
        let mut items = &self.items[item_count(&self.frames[..depth])..self.end];
        let mut spine = Vec::with_capacity(items.len() + 2 * (self.frames.len() - depth));
        for frame in &self.frames[depth..] {
            spine.extend_from_slice(items.split_off(..frame.length as usize)?);
            spine.extend([frame.index, frame.length].map(|number| Term::count(number as usize)));
        }
        (spine.len() <= MAX_LENGTH).then(|| store.sequence(&spine))
    }

    /// Replaces the focus, and the skeleton of `depth` frames.
    #[inline(never)]
    pub fn replace_both(
        &mut self,
        store: &mut Store,
        planner: &mut Planner,
        skeleton: Term,
        depth: usize,
        focus: Term,
    ) {
        self.replace(focus);
        let (mut list, mut start, mut scans) = (skeleton, 0, 0);
        for level in 0..depth {
            let (frame, new, index) = (self.frames[level], store.items(list), gap(store, list));
            let old = &mut self.items[start..start + frame.length as usize];
            let is_alike =
                |at: usize| at == index || old[at] == new[at] || store.class(old[at]) == store.class(new[at]);
            if (new.len(), index) == (old.len(), frame.index as usize) && (0..new.len()).all(is_alike) {
                old.copy_from_slice(new);
            } else {
                let inner = self.frames.get(level + 1).map_or(self.state, |inner| inner.state);
                if Scan::new(planner, store, frame.state, new).state_at(planner, store, new, index) != inner {
                    let whole = self.plug_into(store, skeleton, depth, self.level(), focus);
                    return self.restart(whole);
                }
                self.items.splice(start..start + frame.length as usize, new.iter().copied());
                self.end = self.items.len();
                (self.frames[level].length, self.frames[level].index) = (new.len() as u32, index as u32);
            }
            if frame.cursor == SCANNING {
                self.scans[scans] = Scan::default();
                scans += 1;
            }
            list = std::mem::replace(&mut self.items[start + index], Term::FOCUS);
            start += new.len();
        }
    }

    /// The stamp of the whole term. No skeleton has more than `skeleton_depth` frames.
    #[inline(never)]
    pub fn stamp(&mut self, store: &Store, skeleton_depth: usize) -> u32 {
        let largest = |terms: &[Term]| terms.iter().map(|&term| store.stamp(term)).max().unwrap_or(0);
        self.take_note();
        let mut start = self.end - item_count(&self.frames[self.stamps.len()..]);
        while let Some(frame) = self.frames.get(self.stamps.len()) {
            let items = &self.items[start..start + frame.length as usize];
            let own = if self.stamps.len() < skeleton_depth { 0 } else { largest(items) };
            self.stamps.push(self.stamps.last().map_or(own, |&outer| own.max(outer)));
            start += items.len();
        }
        let skeleton = &self.items[..item_count(&self.frames[..skeleton_depth.min(self.frames.len())])];
        let parts = [largest(skeleton), largest(&self.items[self.end..]), store.stamp(self.focus)];
        parts.into_iter().chain(self.stamps.last().copied()).max().unwrap_or(0)
    }

    /// Frees the terms since `mark` that neither the zipper nor `held` needs. The focus has just been replaced.
    /// In a minor collection, `mark` is where the last one ended.
    pub fn collect(&mut self, store: &mut Store, mark: Mark, is_minor: bool, skeleton_depth: usize, held: &mut [Term]) {
        self.take_note();
        let old = if is_minor { self.old_frames } else { 0 };
        let (old_items, young) = self.items.split_at_mut(self.end - item_count(&self.frames[old..]));
        let skeleton = &mut old_items[..item_count(&self.frames[..skeleton_depth.min(old)])];
        store.collect(mark, &mut [skeleton, young, std::slice::from_mut(&mut self.focus), held]);
        self.old_frames = self.frames.len();
    }
}
