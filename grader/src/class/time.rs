//! Times as instructors and their systems write them.

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::civil::{DateTime, time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

/// Moodle's forms in English, after the day of the week, and those of spreadsheets that cannot be
/// taken in two ways.
const DATES: [&str; 4] = ["%d %B %Y", "%B %d %Y", "%d %b %Y", "%b %d %Y"];
const NUMERIC_DATES: [&str; 3] = ["%Y/%m/%d", "%Y-%m-%d", "%d.%m.%Y"];
const CLOCKS: [&str; 4] = ["%I:%M %p", "%I:%M:%S %p", "%H:%M", "%H:%M:%S"];

/// The instant that `text` names. A time without an offset is in `zone`, and a date alone means
/// its last minute.
pub fn parse(text: &str, zone: Option<&TimeZone>) -> Result<Timestamp> {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let compact =
        text.replace(" UTC", "Z").replace(" Z", "Z").replace(" +", "+").replace(" -", "-");
    let (local, offset) = match Pieces::parse(&compact) {
        Ok(pieces) => (
            pieces.date().to_datetime(pieces.time().unwrap_or(time(23, 59, 0, 0))),
            pieces.to_numeric_offset().map(TimeZone::fixed),
        ),
        Err(_) => (
            spelled(&text).with_context(|| {
                format!("`{text}` is not a time that can be read. Write it as 2026-10-02 23:59")
            })?,
            None,
        ),
    };
    let zone = offset.as_ref().or(zone).with_context(|| {
        format!(
            "`{text}` is in no time zone. Add a line such as `timezone: Europe/Berlin` to the late policy"
        )
    })?;
    Ok(zone.to_timestamp(local)?)
}

fn spelled(text: &str) -> Option<DateTime> {
    let text = text.split_once("day, ").map_or(text, |(_, rest)| rest);
    let (text, dates) = (text.replace(',', ""), DATES.iter().chain(&NUMERIC_DATES));
    let forms = dates.flat_map(|date| CLOCKS.map(|clock| format!("{date} {clock}")));
    // A year of two digits would be read as one in the first century.
    forms.filter_map(|form| DateTime::strptime(form, &text).ok()).find(|time| time.year() > 1999)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_form_names_the_same_instant() {
        let zone = TimeZone::fixed(jiff::tz::offset(2));
        for text in [
            "2026-10-02 23:59",
            "2026-10-02",
            "2026/10/02 23:59",
            "02.10.2026 23:59:00",
            "2 Oct 2026 23:59",
            "2026-10-02T21:59:00Z",
            "2026-10-02 21:59:00 UTC",
            "2026-10-02 14:59:00.000000000 -07:00",
            "Friday, 2 October 2026, 11:59 PM",
            "Friday, October 2, 2026, 11:59\u{202f}PM",
        ] {
            assert_eq!(parse(text, Some(&zone)).unwrap().to_string(), "2026-10-02T21:59:00Z");
        }
    }

    #[test]
    fn an_ambiguous_time_is_refused() {
        let refusal = |text, zone: Option<&TimeZone>| parse(text, zone).unwrap_err().to_string();
        assert!(refusal("02/10/2026 23:59", Some(&TimeZone::UTC)).contains("2026-10-02 23:59"));
        assert!(refusal("02/10/26 23:59", Some(&TimeZone::UTC)).contains("2026-10-02 23:59"));
        assert!(refusal("2026-10-02 23:59", None).contains("timezone:"));
    }
}
