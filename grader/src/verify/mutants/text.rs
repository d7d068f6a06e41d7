//! Edits to source text, and how they are shown.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::ops::Range;
use syn::spanned::Spanned;

/// The bytes of `node` in the source.
pub fn range_of(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// `source` with `new` in place of `range`. The lines after it keep their numbers.
pub fn replace(source: &str, range: &Range<usize>, new: &str) -> String {
    let breaks = |text: &str| text.matches('\n').count();
    let padding = "\n".repeat(breaks(&source[range.clone()]).saturating_sub(breaks(new)));
    [&source[..range.start], new, &padding, &source[range.end..]].concat()
}

/// The lines from the first that differs to the last, without their common indentation. Lines
/// that only make way for others are shown once, unmarked.
pub fn diff(old: &str, new: &str) -> Vec<String> {
    let pairs: Vec<_> = old.lines().zip(new.lines()).collect();
    let first = pairs.iter().position(|(old, new)| old != new).unwrap_or(0);
    let end = pairs.iter().rposition(|(old, new)| old != new).map_or(0, |last| last + 1);
    let (old, new): (Vec<_>, Vec<_>) = pairs[first..end].iter().copied().unzip();
    let moved = (1..old.len()).find(|&at| [&old[at..], &old[..at]].concat() == new);
    let parts = match moved.map(|at| old.split_at(at)) {
        Some((one, other)) if one.len() <= other.len() => {
            vec![('-', one), (' ', other), ('+', one)]
        }
        Some((one, other)) => vec![('+', other), (' ', one), ('-', other)],
        None => vec![('-', &old[..]), ('+', &new[..])],
    };
    let lines = parts.into_iter().flat_map(|(sign, part)| part.iter().map(move |it| (sign, *it)));
    let lines: Vec<_> = lines.filter(|(_, line)| !matches!(line.trim(), "" | ";")).collect();
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let indent = lines.iter().map(|(_, line)| indent(line)).min().unwrap_or(0);
    lines.iter().map(|(sign, line)| format!("{sign} {}", &line[indent..])).collect()
}

/// The code of `node` on one line, the same however it is wrapped or commented. Whatever stands
/// in braces is left out.
pub fn quote(source: &str, node: &impl Spanned) -> String {
    let mut line = String::new();
    write_tokens(source[range_of(node)].parse().unwrap_or_default(), &mut line);
    format!("`{}`", line.trim_end_matches(';'))
}

fn write_tokens(tokens: TokenStream, line: &mut String) {
    let mut end = None;
    for token in tokens {
        let range = token.span().byte_range();
        let is_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        if end.replace(range.end).is_some_and(|end| end < range.start) && !is_dot {
            line.push(' ');
        }
        let TokenTree::Group(group) = token else {
            line.push_str(&token.to_string());
            continue;
        };
        let (open, close) = match group.delimiter() {
            Delimiter::Brace => {
                line.push_str("{..}");
                continue;
            }
            Delimiter::Bracket => ('[', ']'),
            Delimiter::Parenthesis | Delimiter::None => ('(', ')'),
        };
        line.push(open);
        write_tokens(group.stream(), line);
        line.truncate(line.trim_end_matches(',').len());
        line.push(close);
    }
}
