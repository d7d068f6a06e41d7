//! The hints for a diagnosis: a task's own, or else the general ones.

use crate::course::{Hints, Task};
use grader_model::Diagnosis;
use std::sync::LazyLock;

static GENERAL: LazyLock<Hints> = LazyLock::new(|| {
    serde_yaml::from_str(include_str!("hints.yaml")).expect("a test has read this file")
});

/// The hints for `diagnosis` in `task`, from the gentlest on.
pub fn hints_for(task: &Task, diagnosis: Diagnosis) -> &[String] {
    task.hints.get(&diagnosis).or_else(|| GENERAL.get(&diagnosis)).map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_diagnosis_has_a_question_and_then_an_idea() {
        for diagnosis in Diagnosis::ALL {
            let hints = GENERAL.get(diagnosis).map_or(&[][..], Vec::as_slice);
            assert!(
                matches!(hints, [question, _idea] if question.ends_with('?')),
                "{diagnosis}: {hints:?}"
            );
        }
    }
}
