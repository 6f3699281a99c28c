//! Walks a term from place to place, outermost and leftmost first, with the context as a stack of frames.
//!
//! After the focus is replaced the walk goes on from there. Each frame is then looked at afresh when the walk comes
//! back to it, so leaving the root means that every place has been offered since the last change.

use std::ops::Range;

use super::planner::{Descent, Plan, Planner, State, WIDE};
use super::scan::Scan;
use crate::term::{Store, Term};

/// Stands for a list that has changed, and has not been made into a term.
pub(super) const UNMADE: Term = Term::FOCUS;
/// A cursor that says that the list's descents come from a scan.
pub(super) const SCANNING: u32 = u32::MAX;
const NO_ITEM: u32 = u32::MAX;

/// A list that the walk has entered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub length: u32,
    /// The item that the walk is in. `Term::FOCUS` holds its place.
    pub index: u32,
    pub state: State,
    /// The next descent.
    pub cursor: u32,
    /// An item in which nothing has been found since the last change.
    exhausted: u32,
    /// The list as a term; read only if nothing has changed since it was entered.
    whole: Term,
}

/// A place on the way to the focus: how many frames are around it, and where their items end.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Level {
    pub depth: usize,
    pub end: usize,
}

pub(in crate::engine) enum Stop {
    /// The focus has tags.
    Place,
    /// An item of the open focus, which is passed over unless the caller descends to it.
    Branch(Descent),
    End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    /// The focus is new.
    #[default]
    Arrived,
    /// It has been offered, and its items have not been looked at.
    Closed,
    /// Its items follow those of the frames.
    Open,
}

#[derive(Default)]
pub(in crate::engine) struct Zipper {
    pub(super) frames: Vec<Frame>,
    pub(super) items: Vec<Term>,
    /// One for each frame whose cursor says so, and perhaps one for the focus.
    pub(super) scans: Vec<Scan>,
    /// Where the frames' items end.
    pub(super) end: usize,
    pub(super) focus: Term,
    /// The items of an unmade focus as a sequence, once that has been asked for.
    loose_focus: Term,
    pub(super) state: State,
    pub(super) phase: Phase,
    plan: Plan,
    cursor: u32,
    exhausted: u32,
    /// How many frames have had a change inside them since they were looked at.
    changed_frames: usize,
    /// The fewest frames that there have been since this was last taken note of.
    pub(super) lowest: usize,
    /// How many frames hold only terms that have outlived a collection.
    pub(super) old_frames: usize,
    /// For each frame that is known, the largest stamp up to it.
    pub(super) stamps: Vec<u32>,
}

impl Zipper {
    pub fn start(&mut self, state: State, term: Term) {
        self.frames.clear();
        self.items.clear();
        self.scans.clear();
        (self.end, self.changed_frames, self.lowest) = (0, 0, 0);
        (self.focus, self.state, self.phase) = (term, state, Phase::Arrived);
    }

    /// Starts again, on a new whole term.
    pub fn restart(&mut self, term: Term) {
        self.start(self.frames.first().map_or(self.state, |root| root.state), term);
    }

    /// The positions, for `Planner::tag`, of the tags of what may be at the focus.
    #[inline(always)]
    pub fn tags(&self) -> Range<u32> {
        self.plan.tags()
    }

    #[inline(always)]
    pub fn focus(&mut self, store: &mut Store) -> Term {
        if self.focus == UNMADE {
            self.focus = store.list(&self.items[self.end..]);
        }
        self.focus
    }

    /// The focus, a list, perhaps as a mere sequence.
    #[inline(always)]
    pub fn loose_focus(&mut self, store: &mut Store) -> Term {
        if self.focus != UNMADE {
            return self.focus;
        }
        if self.loose_focus == UNMADE {
            self.loose_focus = store.sequence(&self.items[self.end..]);
        }
        self.loose_focus
    }

    #[inline(always)]
    pub fn replace(&mut self, term: Term) {
        if self.phase == Phase::Open {
            self.items.truncate(self.end);
            if self.cursor == SCANNING {
                self.scans.pop();
            }
        }
        (self.focus, self.phase, self.changed_frames) = (term, Phase::Arrived, self.frames.len());
    }

    /// Passes over the places inside a focus that has not changed.
    pub fn skip_inside(&mut self) {
        self.plan = Plan::default();
    }

    #[inline(always)]
    pub fn level(&self) -> Level {
        Level { depth: self.frames.len(), end: self.end }
    }

    /// The item of the open focus that a descent leads to.
    #[inline(always)]
    pub fn item(&self, descent: Descent) -> Term {
        self.items[self.end + descent.index as usize]
    }

    /// The open focus, which has not changed, with another item where a descent leads.
    #[inline(always)]
    pub fn with_item(&self, store: &mut Store, descent: Descent, item: Term) -> Term {
        store.with_item(self.focus, descent.index as usize, item)
    }

    /// Moves to the next place that has tags. If there is none, the focus is the whole term.
    #[inline(always)]
    pub fn advance(&mut self, store: &mut Store, planner: &mut Planner) -> bool {
        matches!(self.advance_to::<false>(store, planner), Stop::Place)
    }

    /// As `advance`, and with `BRANCHES` it stops before each branch too.
    #[inline(always)]
    pub fn advance_to<const BRANCHES: bool>(&mut self, store: &mut Store, planner: &mut Planner) -> Stop {
        if self.phase == Phase::Arrived {
            (self.plan, self.phase) = (planner.plan(store, self.state, store.class(self.focus)), Phase::Closed);
            if self.plan.has_tags() {
                return Stop::Place;
            }
        }
        loop {
            if self.phase == Phase::Closed && self.plan.looks_inside() {
                self.open(store, planner);
            }
            if self.phase == Phase::Open {
                let descent = match self.cursor {
                    SCANNING => self.next_scanned(store, planner),
                    cursor => planner.descent(cursor),
                };
                if !descent.plan.is_empty() {
                    self.cursor += u32::from(self.cursor != SCANNING);
                    if descent.index != self.exhausted {
                        if BRANCHES && self.has_other_descents(planner) {
                            return Stop::Branch(descent);
                        }
                        self.descend(descent);
                        if self.plan.has_tags() {
                            return Stop::Place;
                        }
                    }
                    continue;
                }
                if self.cursor == SCANNING && self.scans.pop().is_some_and(|scan| scan.is_outdated) {
                    self.review(store, planner);
                    if self.plan.has_tags() {
                        return Stop::Place;
                    }
                    continue;
                }
                self.focus(store);
                self.items.truncate(self.end);
            }
            let Some(frame) = self.frames.pop() else {
                (self.phase, self.plan) = (Phase::Closed, Plan::default());
                return Stop::End;
            };
            if self.ascend(store, planner, frame) {
                return Stop::Place;
            }
        }
    }

    /// Whether the item that has just been chosen may not be the only one that is worth entering.
    #[inline(always)]
    fn has_other_descents(&self, planner: &Planner) -> bool {
        let is_descent = |cursor| !planner.descent(cursor).plan.is_empty();
        self.cursor == SCANNING || is_descent(self.cursor) || is_descent(self.cursor - 2)
    }

    #[inline(always)]
    fn open(&mut self, store: &mut Store, planner: &mut Planner) {
        match *store.items(self.focus) {
            // A call to `memcpy` costs more than these few words.
            [a, b] => self.items.extend_from_slice(&[a, b]),
            [a, b, c] => self.items.extend_from_slice(&[a, b, c]),
            [a, b, c, d] => self.items.extend_from_slice(&[a, b, c, d]),
            ref items => self.items.extend_from_slice(items),
        }
        (self.phase, self.exhausted) = (Phase::Open, NO_ITEM);
        self.review(store, planner);
    }

    /// Plans the open focus from its items.
    #[inline(always)]
    fn review(&mut self, store: &mut Store, planner: &mut Planner) {
        let items = &self.items[self.end..];
        if items.len() > WIDE {
            return self.review_wide(store, planner);
        }
        let layout = planner.layout(store, self.state, items);
        (self.plan, self.cursor) = (layout.plan, layout.first_descent);
    }

    #[inline(never)]
    fn review_wide(&mut self, store: &mut Store, planner: &mut Planner) {
        let items = &self.items[self.end..];
        let class = store.classify_list(items);
        (self.plan, self.cursor) = (planner.plan(store, self.state, class), SCANNING);
        self.scans.push(Scan::new(planner, store, self.state, items));
    }

    #[inline(never)]
    fn next_scanned(&mut self, store: &Store, planner: &mut Planner) -> Descent {
        let items = &self.items[self.end..];
        self.scans.last_mut().and_then(|scan| scan.next_descent(planner, store, items)).unwrap_or_default()
    }

    #[inline(always)]
    pub fn descend(&mut self, Descent { index, state, plan }: Descent) {
        let (length, cursor, exhausted) = ((self.items.len() - self.end) as u32, self.cursor, self.exhausted);
        self.frames.push(Frame { length, index, state: self.state, cursor, exhausted, whole: self.focus });
        self.focus = std::mem::replace(&mut self.items[self.end + index as usize], Term::FOCUS);
        (self.end, self.state, self.plan, self.phase) = (self.items.len(), state, plan, Phase::Closed);
    }

    /// Returns to the frame's list, and says whether it is to be offered again.
    #[inline(always)]
    fn ascend(&mut self, store: &mut Store, planner: &mut Planner, frame: Frame) -> bool {
        let depth = self.frames.len();
        self.lowest = self.lowest.min(depth);
        self.end -= frame.length as usize;
        self.items[self.end + frame.index as usize] = self.focus;
        (self.state, self.phase, self.cursor, self.loose_focus) = (frame.state, Phase::Open, frame.cursor, UNMADE);
        if depth >= self.changed_frames {
            (self.focus, self.exhausted) = (frame.whole, frame.exhausted);
            return false;
        }
        (self.focus, self.exhausted, self.changed_frames) = (UNMADE, frame.index, depth);
        if frame.cursor == SCANNING {
            // The items to its right go first, so that it is not read anew for each of them.
            self.scans.last_mut().into_iter().for_each(|scan| scan.is_outdated = true);
            return false;
        }
        self.review(store, planner);
        self.plan.has_tags()
    }
}
