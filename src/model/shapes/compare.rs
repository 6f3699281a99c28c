//! Whether two shapes share a term, and whether one includes another.

use super::{Part, Shape, ShapeId, Shapes};
use crate::model::{BuiltinSort, PatternKind};
use crate::stack::deeper;
use crate::term::Atom;

impl Shapes<'_> {
    /// False only if no term has both shapes.
    pub fn may_overlap(&mut self, left: ShapeId, right: ShapeId) -> bool {
        let key = (left.min(right), left.max(right));
        if let Some(&known) = self.overlaps.get(&key) {
            return known;
        }
        // A question that comes back to itself is answered yes, which errs on the allowed side.
        self.overlaps.insert(key, true);
        let answer = left == right || deeper(|| self.overlap(left, right));
        self.overlaps.insert(key, answer);
        answer
    }

    pub fn may_overlap_any(&mut self, shape: ShapeId, others: &[Part]) -> bool {
        others.iter().any(|other| self.may_overlap(shape, other.shape))
    }

    fn overlap(&mut self, left: ShapeId, right: ShapeId) -> bool {
        use Shape::{Builtin, Hole, List, Map, Matching, Plug, Set, Union};
        match ((self.get(left).clone(), left), (self.get(right).clone(), right)) {
            ((Builtin(BuiltinSort::Any), _), _) | (_, (Builtin(BuiltinSort::Any), _)) | ((Hole, _), (Hole, _)) => true,
            ((Plug(context, filling), _), (_, other)) | ((_, other), (Plug(context, filling), _)) => {
                let places = self.places(context, Part { shape: other, ..context });
                self.may_overlap_any(filling.shape, &places)
            }
            ((Union(parts), _), (_, other)) | ((_, other), (Union(parts), _)) => self.may_overlap_any(other, &parts),
            ((List(a), _), (List(b), _)) => self.alignments(&a, &b).contains(&(a.len(), b.len())),
            ((Map(a), _), (Map(b), _)) | ((Set(a), _), (Set(b), _)) => [(&a, &b), (&b, &a)]
                .into_iter()
                .all(|(own, other)| own.iter().all(|entry| entry.repeats || self.may_overlap_any(entry.shape, other))),
            ((Shape::Atom(atom), _), (other, _)) | ((other, _), (Shape::Atom(atom), _)) => self.has_atom(&other, &atom),
            ((Matching(_), _), (other, _)) | ((other, _), (Matching(_), _)) => {
                matches!(other, Matching(_) | Builtin(BuiltinSort::Symbol | BuiltinSort::Variable))
            }
            ((Builtin(a), _), (Builtin(b), _)) => a.includes(b) || b.includes(a),
            _ => false,
        }
    }

    /// The pairs of positions that the two lists can have reached after reading the same terms.
    pub(super) fn alignments(&mut self, left: &[Part], right: &[Part]) -> hashbrown::HashSet<(usize, usize)> {
        reachable(|(i, j), next| {
            let (a, b) = (left.get(i), right.get(j));
            next.extend(a.filter(|a| a.repeats).map(|_| (i + 1, j)));
            next.extend(b.filter(|b| b.repeats).map(|_| (i, j + 1)));
            if let (Some(a), Some(b)) = (a, b)
                && self.may_overlap(a.shape, b.shape)
            {
                next.push((i + usize::from(!a.repeats), j + usize::from(!b.repeats)));
            }
        })
    }

    fn has_atom(&self, shape: &Shape, atom: &Atom) -> bool {
        match (shape, atom) {
            (Shape::Atom(other), _) => other == atom,
            (Shape::Matching(regex), Atom::Symbol(text)) => regex.is_match(text),
            (Shape::Builtin(sort), _) => self.model.admits_atom(&PatternKind::Builtin(*sort), atom),
            _ => false,
        }
    }

    /// True only if each term of the shape `narrow` has the shape `wide`.
    pub fn includes(&mut self, wide: ShapeId, narrow: ShapeId) -> bool {
        let key = (wide, narrow);
        if let Some(&known) = self.inclusions.get(&key) {
            return known;
        }
        let earlier = self.assumed.len();
        self.inclusions.insert(key, true);
        self.assumed.push(key);
        let answer = wide == narrow || deeper(|| self.include(wide, narrow));
        if !answer {
            for unfounded in self.assumed.drain(earlier..) {
                self.inclusions.remove(&unfounded);
            }
            self.inclusions.insert(key, false);
        }
        answer
    }

    fn include(&mut self, wide: ShapeId, narrow: ShapeId) -> bool {
        use Shape::{Builtin, Hole, List, Map, Matching, Plug, Set, Union};
        match (self.get(wide).clone(), self.get(narrow).clone()) {
            (Builtin(BuiltinSort::Any), _) | (Hole, Hole) | (Builtin(BuiltinSort::Symbol), Matching(_)) => true,
            (_, Union(parts)) => parts.iter().all(|part| self.includes(wide, part.shape)),
            (Union(parts), _) => parts.iter().any(|part| self.includes(part.shape, narrow)),
            (other, Shape::Atom(atom)) => self.has_atom(&other, &atom),
            (Builtin(a), Builtin(b)) => a.includes(b),
            (Matching(a), Matching(b)) => a.as_str() == b.as_str(),
            (Plug(a, inside_a), Plug(b, inside_b)) => {
                self.includes(a.shape, b.shape) && self.includes(inside_a.shape, inside_b.shape)
            }
            (List(a), List(b)) => self.list_includes(&a, &b),
            (Map(a), Map(b)) | (Set(a), Set(b)) => self.list_includes(&a, &b),
            _ => false,
        }
    }

    fn list_includes(&mut self, wide: &[Part], narrow: &[Part]) -> bool {
        let positions = reachable(|(i, j), next| {
            let Some(a) = wide.get(i) else { return };
            next.extend(a.repeats.then_some((i + 1, j)));
            if narrow.get(j).is_some_and(|b| (a.repeats || !b.repeats) && self.includes(a.shape, b.shape)) {
                next.push((i + usize::from(!a.repeats), j + 1));
            }
        });
        positions.contains(&(wide.len(), narrow.len()))
    }
}

/// All that `moves` leads to from `(0, 0)`.
fn reachable(mut moves: impl FnMut((usize, usize), &mut Vec<(usize, usize)>)) -> hashbrown::HashSet<(usize, usize)> {
    let (mut seen, mut pending) = (hashbrown::HashSet::new(), vec![(0, 0)]);
    while let Some(position) = pending.pop() {
        if seen.insert(position) {
            moves(position, &mut pending);
        }
    }
    seen
}
