//! Places states in rows by their distance from the start, in time near to linear however large the graph is.
//!
//! The page lays out whichever states are unfolded in the same way, in `web/src/layout.js`.

use std::ops::Range;

use crate::explore::{Graph, StateId};

/// Below each state there is a strip for the names of its steps, side by side, so that names never overlap.
pub const LABEL_HEIGHT: f64 = 22.0;
const COLUMN_GAP: f64 = 28.0;
const ROW_GAPS: Range<f64> = 44.0..220.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub centre: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    /// Below this line the state's row has neither states nor names.
    pub floor: f64,
}

impl Place {
    pub fn left(self) -> f64 {
        self.centre - self.width / 2.0
    }

    pub fn right(self) -> f64 {
        self.centre + self.width / 2.0
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }
}

/// Gives a position to each of `places`, which come with their sizes.
pub fn arrange(graph: &Graph, places: &mut [Place]) {
    let (mut above, mut row, mut floor) = (0..0, 0..1, 0.0);
    while !row.is_empty() {
        // For each state, the sum of the centres of its sources in the row above, and their number.
        let mut pulls = vec![(0.0, 0.0); row.len()];
        for source in above.clone() {
            for edge in graph.edges(StateId(source as u32)).iter().filter(|edge| row.contains(&edge.target.index())) {
                let (sum, count) = &mut pulls[edge.target.index() - row.start];
                (*sum, *count) = (*sum + places[source].centre, *count + 1.0);
            }
        }
        let wishes: Vec<f64> = pulls.iter().map(|&(sum, count)| sum / f64::max(count, 1.0)).collect();
        let members = &mut places[row.clone()];
        spread(&wishes, members);

        let drift = members.iter().zip(&wishes).map(|(place, wish)| (place.centre - wish).abs()).fold(0.0, f64::max);
        let top = if above.is_empty() { 0.0 } else { floor + (drift / 5.0).clamp(ROW_GAPS.start, ROW_GAPS.end) };
        floor = top + members.iter().map(|place| place.height).fold(0.0, f64::max) + LABEL_HEIGHT;
        members.iter_mut().for_each(|place| (place.top, place.floor) = (top, floor));

        let next = (row.end..places.len()).take_while(|&state| graph.parent(StateId(state as u32)).index() < row.end);
        (above, row) = (row.clone(), row.end..row.end + next.count());
    }
}

/// Puts a row's centres as near to `wishes` as they can be without overlap, by pooling neighbours that collide.
fn spread(wishes: &[f64], row: &mut [Place]) {
    let mut order: Vec<usize> = (0..row.len()).collect();
    order.sort_by(|&left, &right| wishes[left].total_cmp(&wishes[right]));
    // Runs of neighbours that touch: the sum of the shifts from the packed row that they wish for, and their number.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    let mut edge = 0.0;
    for &index in &order {
        row[index].centre = edge + row[index].width / 2.0;
        edge += row[index].width + COLUMN_GAP;
        let mut run = (wishes[index] - row[index].centre, 1);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 > run.0 / run.1 as f64) {
            run = (run.0 + last.0, run.1 + last.1);
        }
        runs.push(run);
    }
    let shifts = runs.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    order.iter().zip(shifts).for_each(|(&index, shift)| row[index].centre += shift);
}

/// The SVG path of an edge that leaves `source` at `port`. One that leads no further from the start turns back.
pub fn route(source: Place, port: f64, target: Place) -> String {
    let (start, floor) = (source.bottom(), source.floor);
    let swerve = |(x1, y1): (f64, f64), (x2, y2): (f64, f64)| {
        let middle = f64::midpoint(y1, y2);
        format!("V{y1:.0}C{x1:.0} {middle:.0} {x2:.0} {middle:.0} {x2:.0} {y2:.0}")
    };
    let turn = |x: f64| format!("V{floor:.0}C{port:.0} {0:.0} {x:.0} {0:.0} {x:.0} {floor:.0}", floor + 24.0);
    let corner = if source.centre < target.centre { target.left() + 9.0 } else { target.right() - 9.0 };
    let rest = if target.top > source.top {
        let reach = target.width / 2.0 - 12.0;
        let entry = target.centre + ((port - target.centre) / 5.0).clamp(-reach, reach);
        format!("{}V{:.0}", swerve((port, floor), (entry, target.top - 8.0)), target.top)
    } else if target.top == source.top {
        format!("{}V{:.0}", turn(corner), target.bottom())
    } else {
        let side = if corner < source.centre { source.left() - 10.0 } else { source.right() + 10.0 };
        format!("{}{}V{:.0}", turn(side), swerve((side, source.top), (corner, target.floor)), target.bottom())
    };
    format!("M{port:.0} {start:.0}{rest}")
}
