//! Wording that the machine's messages and the grader's share.

/// "A", "A and B" or "A, B and C".
pub fn listed(names: &[&str]) -> String {
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
