//! The nesting of a piece of source text: where a group ends, and where a long line is best broken.

/// No line that inference writes is longer, unless it has no place to break.
const MAX_WIDTH: usize = 120;

/// From the loosest to the tightest. A line is broken after one of them.
const JOINTS: [&str; 9] = [" with ", "==> ", "|| ", "&& ", ", ", "== ", "= ", " ", "("];

const LOOSE_JOINTS: usize = 5;

/// Each character outside strings and comments, with its position and the number of brackets that are open before it.
pub(super) fn code_of(text: &str) -> Vec<(usize, char, usize)> {
    let (mut code, mut depth, mut resume) = (Vec::new(), 0usize, 0);
    for (at, letter) in text.char_indices() {
        if at < resume {
            continue;
        }
        let rest = &text[at..];
        let skipped = match letter {
            '"' => string_length(rest),
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
            _ => 0,
        };
        resume = at + skipped;
        code.extend((skipped == 0).then_some((at, letter, depth)));
        depth = (depth + usize::from("([{".contains(letter))).saturating_sub(usize::from(")]}".contains(letter)));
    }
    code
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |letter: char| {
        let is_end = letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        is_end
    };
    text[1..].find(closes).map_or(text.len(), |end| end + 2)
}

/// The first such character that is in no bracket that the text opens.
pub(super) fn find_outside(text: &str, wanted: char) -> Option<usize> {
    code_of(text).into_iter().find(|&(_, letter, depth)| letter == wanted && depth == 0).map(|(at, ..)| at)
}

/// Breaks a line where it holds together least. The lines after the first get `step` more indentation.
pub(super) fn wrapped(line: &str, step: &str) -> String {
    let indent = format!("{}{step}", &line[..line.len() - line.trim_start().len()]);
    let (mut text, mut start, code) = (String::new(), 0, code_of(line));
    loop {
        let room = MAX_WIDTH.saturating_sub(if start == 0 { 0 } else { indent.len() });
        let joints = code.iter().filter(|(at, ..)| (start + room / 3..start + room).contains(at)).filter_map(
            |&(at, letter, depth)| {
                let (before, after) = line.split_at(at + letter.len_utf8());
                let rank = JOINTS.iter().position(|joint| before.ends_with(joint))?;
                (!before.trim().is_empty() && !after.starts_with("//")).then_some((
                    2 * depth + if rank < LOOSE_JOINTS { 0 } else { 5 },
                    rank,
                    std::cmp::Reverse(before.len()),
                ))
            },
        );
        match joints.min().filter(|_| line.len() - start > room) {
            Some((.., std::cmp::Reverse(end))) => {
                text += &format!("{}\n{indent}", line[start..end].trim_end());
                start = end;
            }
            None => return text + &line[start..],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_breaks_at_its_loosest_joint_and_never_in_a_string() {
        let (guard, text) = (["is_open(a, b)"; 4].join(" && "), format!("b\"{}\"", "x ".repeat(30)));
        assert_eq!(
            wrapped(&format!("  ensures {guard} ==> name == {text};"), "  "),
            format!("  ensures {guard} ==>\n    name == {text};")
        );
        assert_eq!(wrapped("  ensures a ==> b;", "  "), "  ensures a ==> b;");
    }

    #[test]
    fn brackets_in_strings_and_comments_do_not_count() {
        assert_eq!(find_outside("f(b\")\\\"\") /* ) */ )", ')'), Some(18));
    }
}
