//! One machine's share of a class.

use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// Share `number` of `of`. Students are dealt out in turn, in order of their keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    of: usize,
}

impl Shard {
    /// The whole class.
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// Whether the student at this place in the class belongs to it.
    pub fn holds(self, place: usize) -> bool {
        self == self.sibling(place)
    }

    /// The shard of the same division to which the student at this place belongs.
    pub fn sibling(self, place: usize) -> Self {
        Self { number: place % self.of + 1, ..self }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.split_once('/')
            .and_then(|(number, of)| Some((number.trim().parse().ok()?, of.trim().parse().ok()?)))
            .filter(|&(number, of)| (1..=of).contains(&number))
            .map(|(number, of)| Self { number, of })
            .ok_or("write I/N, where I is from 1 to N, as in 2/4")
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}
