//! Breaks one long line into several, in linear time (after Oppen's algorithm).

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    /// Starts a group, whose later lines are indented by this much more than its start.
    Open(u8),
    /// The group's later lines start at this column.
    Align,
    Close,
    /// The space here is a line break if its group does not fit.
    Break,
    /// The space here is a line break if the text up to the next one does not fit.
    Fill,
    /// As `Fill`, but the new line is indented further.
    Hang,
    /// The space here is always a line break.
    Newline,
    /// This many bytes before here take no columns.
    Invisible(u32),
}

struct Group {
    indent: usize,
    fits: bool,
}

/// Appends `line` to `text`. Each event comes with its offset in `line`.
pub(super) fn break_lines(line: &str, events: &[(usize, Event)], margin: usize, width: usize, text: &mut String) {
    let columns = flat_columns(line, events);
    let ends = stretch_ends(events, &columns);
    // Without a cap, the indentation of a deep term would be quadratic in its size.
    let deepest = margin.max(width * 2 / 3);
    let mut groups = Vec::new();
    let mut group = Group { indent: margin, fits: false };
    let (mut copied, mut line_start, mut line_indent) = (0, 0, margin);
    for (index, &(offset, event)) in events.iter().enumerate() {
        let column = line_indent + columns[index].saturating_sub(line_start);
        let fits = column + (ends[index] - columns[index]) <= width;
        let breaks = match event {
            Event::Open(indent) => {
                groups.push(std::mem::replace(&mut group, Group { indent: column + usize::from(indent), fits }));
                false
            }
            Event::Align => {
                group.indent = column;
                false
            }
            Event::Close => {
                group = groups.pop().unwrap_or(group);
                false
            }
            Event::Break => !group.fits,
            Event::Fill | Event::Hang => !fits,
            Event::Newline => true,
            Event::Invisible(_) => false,
        };
        if breaks {
            let indent = group.indent + if event == Event::Hang { 2 } else { 0 };
            (line_start, line_indent) = (columns[index] + 1, indent.min(deepest));
            text.push_str(&line[copied..offset]);
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', line_indent));
            copied = offset + 1;
        }
    }
    text.push_str(&line[copied..]);
}

/// The column of each event on the unbroken line, and last the line's width.
fn flat_columns(line: &str, events: &[(usize, Event)]) -> Vec<usize> {
    let (mut measured, mut column) = (0, 0);
    let stops = events.iter().copied().chain([(line.len(), Event::Close)]);
    let measure = |(offset, event)| {
        let hidden = if let Event::Invisible(bytes) = event { bytes as usize } else { 0 };
        let piece: &str = &line[measured..offset - hidden];
        column += if piece.is_ascii() { piece.len() } else { piece.width() };
        measured = offset;
        column
    };
    stops.map(measure).collect()
}

/// For an `Open`, the column of the first break after its group; for a `Fill`, that of the next break that is not in a
/// group further in. What lies before that column must fit on the line.
fn stretch_ends(events: &[(usize, Event)], columns: &[usize]) -> Vec<usize> {
    let mut ends = columns.to_vec();
    let mut after_groups = Vec::new();
    let mut next_break = columns[events.len()];
    let mut next_sibling = next_break;
    for (index, &(_, event)) in events.iter().enumerate().rev() {
        match event {
            Event::Close => {
                after_groups.push((next_break, next_sibling));
                next_sibling = next_break;
            }
            Event::Open(_) => (ends[index], next_sibling) = after_groups.pop().unwrap_or((next_break, next_sibling)),
            Event::Break | Event::Fill | Event::Hang | Event::Newline => {
                ends[index] = next_sibling;
                (next_break, next_sibling) = (columns[index], columns[index]);
            }
            Event::Align | Event::Invisible(_) => {}
        }
    }
    ends
}
