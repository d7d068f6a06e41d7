//! What a solution's branches and comparisons say about the cases that are worth trying.
//!
//! A *site* is a basic block, a comparison, or a write of what may be a count. A *feature* is something
//! that a site can do: be reached, find its operands less, equal or greater, or have them wrap around.
//! One that shows only deep into a run marks a threshold, and a site whose operands keep rising is
//! counting towards one. Nothing here bears on a verdict: it only steers the choice of programs.

mod limits;
mod series;

use crate::address_space::AddressMap;
use crate::source_lines;
use crate::state::{State, try_with, with};
use crate::threads::Usage;
use grader_model::event::ThreadIndex;
use limits::LIMITS;
pub use limits::{Reading, inquire, laps, may_have_limits, note_laps, open_limits, readings};
use series::Series;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use synclab_port::Touch;

/// Room is made beforehand, since the solution is running and would be charged with any allocation.
const MOST_SITES: usize = 1 << 13;
const MOST_EVENTS: usize = 64;
/// The backtraces that one process may spend on asking whose a site is.
const MOST_BACKTRACES: u32 = 400;
/// Steps after which a call is deep, however short its program.
const DEEP_STEPS: u64 = 40;
/// Addresses differ from process to process, and must steer nothing.
const ADDRESSES: std::ops::Range<u64> = 1 << 32..1 << 48;

/// A site, by the order in which they were first visited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(usize);

/// Something that a site can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Feature(Site, u8);

const REACHED: u8 = 1;
const LESS: u8 = 1 << 1;
const EQUAL: u8 = 1 << 2;
const GREATER: u8 = 1 << 3;
const WRAPPED: u8 = 1 << 4;

/// The first time in an execution that the solution's own code showed a feature that no short run has.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// Which.
    pub feature: Feature,
    /// On which thread.
    pub thread: ThreadIndex,
    /// How many steps that had taken in all, and since its call began or it last slept.
    pub steps: u64,
    /// See `steps`.
    pub awake: u64,
    /// For a wrap, the power of two at which it came.
    pub wrapped_at: Option<u64>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The width of its operands, and those that have always had the same value.
    bytes: usize,
    constants: [Option<u64>; 2],
    /// Whether the right one has been seen to count down.
    counts_down: bool,
    /// The value at which a count has been found to start again.
    lap: Option<u64>,
    /// Features, as bits: those that this process has seen at all, early in a program, and also early in
    /// a call.
    seen: u8,
    early: u8,
    shallow: u8,
    /// Whether it is in the solution's own code, and not in one of `std`'s collections.
    is_own: Option<bool>,
    /// The execution that the rest is about.
    stamp: u32,
    reported: u8,
    operands: [Series; 2],
}

#[derive(Default)]
struct Findings {
    sites: AddressMap<Site>,
    records: Vec<Record>,
    events: Vec<Event>,
    features: u64,
    backtraces: u32,
    period: u32,
    is_deep: bool,
    is_large: bool,
    is_inquiring: bool,
    traced: Option<u64>,
    partners: Vec<u64>,
}

thread_local! {
    /// What a guard holds once this execution has reached its block. It holds 0 at first.
    static STAMP: Cell<u32> = const { Cell::new(1) };
    static LISTENING: Cell<bool> = const { Cell::new(false) };
    /// The latest guard's address, with the count of sites since in its high bits.
    static SITE: Cell<usize> = const { Cell::new(0) };
    /// The shared bytes that were read last.
    static LAST_READ: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    static FINDINGS: RefCell<Findings> = RefCell::default();
}

#[inline(always)]
pub(crate) fn note_block(guard: &mut u32) {
    SITE.set((&raw const *guard).addr());
    if *guard != STAMP.get() {
        *guard = STAMP.get();
        if LISTENING.get() {
            visit(SITE.get(), REACHED, [0; 2], 0, true);
        }
    }
}

#[inline(always)]
pub(crate) fn note_comparison(left: u64, right: u64, bytes: usize, left_is_constant: bool) {
    if LISTENING.get() {
        compare(left, right, bytes, left_is_constant);
    }
}

/// Notes that an atomic operation at `site` writes `value`, which may be a count that only the kernel
/// compares.
#[inline]
pub(crate) fn note_write(site: synclab_port::Site, value: u64, bytes: usize) {
    if LISTENING.get() && !ADDRESSES.contains(&value) {
        visit(std::ptr::from_ref(site).addr(), 0, [0, value], bytes, true);
    }
}

/// Notes a plain access that is about to happen. To write a word that has just been read may be to count.
///
/// # Safety
///
/// The `bytes` at `start` must be live.
#[inline(always)]
pub(crate) unsafe fn note_access(start: usize, bytes: usize, touch: Touch) {
    if touch == Touch::Read {
        return LAST_READ.set((start, bytes));
    }
    if !LISTENING.get() || LAST_READ.take() != (start, bytes) {
        return;
    }
    let word = std::ptr::with_exposed_provenance::<u8>(start);
    // SAFETY: the bytes are live, and the solution has just read them as one value.
    let value = unsafe {
        match bytes {
            1 => word.read().into(),
            2 => word.cast::<u16>().read_unaligned().into(),
            4 => word.cast::<u32>().read_unaligned().into(),
            8 => word.cast::<u64>().read_unaligned(),
            _ => return,
        }
    };
    let site = next_site();
    if !ADDRESSES.contains(&value) {
        visit(site, 0, [0, value], bytes, true);
    }
}

/// The next site of the running block.
fn next_site() -> usize {
    SITE.set(SITE.get().wrapping_add(1 << (usize::BITS - 8)));
    SITE.get()
}

fn compare(left: u64, right: u64, bytes: usize, left_is_constant: bool) {
    let site = next_site();
    if ADDRESSES.contains(&right) || !left_is_constant && ADDRESSES.contains(&left) {
        return;
    }
    let feature = match left.cmp(&right) {
        Ordering::Less => LESS,
        Ordering::Equal => EQUAL,
        Ordering::Greater => GREATER,
    };
    visit(site, feature, [left, right], bytes, left_is_constant);
}

fn visit(address: usize, mut features: u8, values: [u64; 2], bytes: usize, has_constant: bool) {
    FINDINGS.with_borrow_mut(|findings| {
        let Some(site) = findings.site_at(address, bytes, values) else {
            return;
        };
        if has_constant
            && findings.traced == Some(values[1])
            && features & (LESS | EQUAL | GREATER) != 0
        {
            findings.note_partner(values[0]);
        }
        let (period, record) = (findings.period, &mut findings.records[site.0]);
        if record.stamp != STAMP.get() {
            (record.stamp, record.reported) = (STAMP.get(), 0);
            record.operands = values.map(Series::new);
        }
        record.constants =
            [0, 1].map(|side| record.constants[side].filter(|it| *it == values[side]));
        let [left, right] = &mut record.operands;
        record.counts_down |= right.counts_down();
        let on_the_left = if has_constant { None } else { left.note(values[0], period) };
        let wrapped_at = on_the_left.or(right.note(values[1], period));
        let wrapped_at = wrapped_at.filter(|_| !findings.is_large);
        features |= if wrapped_at.is_some() { WRAPPED } else { 0 };
        let news = features & !record.shallow & !record.reported;
        let is_telling = || record.limit().is_some() || record.operands.iter().any(Series::counts);
        if findings.is_inquiring && record.is_own.is_none() && is_telling() {
            findings.ask_whose(site);
        }
        if news != 0 {
            findings.report(site, news, wrapped_at);
        }
    });
}

/// The running thread and what it has spent, if the solution's code is running.
fn watched_thread() -> Option<(ThreadIndex, Usage)> {
    try_with(|State { threads, .. }| {
        threads.is_watching().then(|| (threads.current(), threads.me().usage))
    })?
}

impl Record {
    /// How many values its operands can have, if they have at most 16 bits.
    fn narrow_lap(&self) -> Option<u64> {
        (self.bytes <= 2).then(|| 1 << (8 * self.bytes))
    }

    /// The constant that it compares with, if no short program has got to that; or else the end of its lap.
    fn limit(&self) -> Option<u64> {
        let is_crossed = self.early & EQUAL != 0 || self.early & (LESS | GREATER) == LESS | GREATER;
        let is_far =
            |constant: &u64| LIMITS.contains(constant) || *constant == 0 && self.counts_down;
        let constant = self.constants.into_iter().flatten().filter(is_far).max();
        constant.filter(|_| self.seen & (LESS | GREATER) != 0 && !is_crossed).or(self.lap)
    }
}

impl Findings {
    #[inline]
    fn site_at(&mut self, address: usize, bytes: usize, values: [u64; 2]) -> Option<Site> {
        if let Some(site) = self.sites.get(&address) {
            return Some(*site);
        }
        let site = Some(Site(self.records.len())).filter(|site| site.0 < MOST_SITES)?;
        self.records.push(Record { bytes, constants: values.map(Some), ..Record::default() });
        self.sites.insert(address, site);
        Some(site)
    }

    #[cold]
    fn note_partner(&mut self, constant: u64) {
        if !self.partners.contains(&constant) && self.partners.len() < MOST_EVENTS {
            self.partners.push(constant);
        }
    }

    #[cold]
    fn ask_whose(&mut self, site: Site) {
        let record = &mut self.records[site.0];
        if record.is_own.is_none()
            && self.backtraces < MOST_BACKTRACES
            && watched_thread().is_some()
        {
            self.backtraces += 1;
            // While the state is in use, what is allocated is not the solution's.
            record.is_own = Some(with(|state| source_lines::is_in_own_code(&state.rules)));
        }
    }

    #[cold]
    fn report(&mut self, site: Site, news: u8, wrapped_at: Option<u64>) {
        let Some((thread, usage)) = watched_thread() else { return };
        let record = &mut self.records[site.0];
        self.features += u64::from(news & !record.seen != 0);
        record.seen |= news;
        record.early |= if self.is_deep { 0 } else { news };
        if !self.is_deep && usage.awake < DEEP_STEPS && wrapped_at.is_none() {
            record.shallow |= news;
            return;
        }
        record.reported |= news;
        self.ask_whose(site);
        if self.records[site.0].is_own == Some(true) && self.events.len() < MOST_EVENTS {
            let feature = Feature(site, if wrapped_at.is_some() { WRAPPED } else { news });
            let Usage { steps, awake, .. } = usage;
            self.events.push(Event { feature, thread, steps, awake, wrapped_at });
        }
    }
}

/// The sites that the latest execution has visited.
fn visited<T>(mut each: impl FnMut(Site, &Record) -> Option<T>) -> Vec<T> {
    FINDINGS.with_borrow(|findings| {
        let records = findings.records.iter().enumerate().filter(|it| it.1.stamp == STAMP.get());
        records.filter_map(|(index, record)| each(Site(index), record)).collect()
    })
}

/// Listens until the execution ends. If its object `is_large`, all of it is deep, and an index that runs
/// through the object is no counter that wraps.
pub fn listen(is_large: bool) {
    STAMP.set(STAMP.get() + 1);
    LISTENING.set(true);
    FINDINGS.with_borrow_mut(|findings| {
        findings.sites.reserve(MOST_SITES.saturating_sub(findings.sites.len()));
        findings.records.reserve(MOST_SITES - findings.records.len());
        findings.events.clear();
        findings.events.reserve(MOST_EVENTS);
        findings.partners.reserve(MOST_EVENTS);
        (findings.is_deep, findings.is_large) = (is_large, is_large);
    });
}

pub(crate) fn stop_listening() {
    LISTENING.set(false);
}

/// Begins a period, in which a counter moves by little. From the first that `is_deep`, all are.
pub fn begin_period(is_deep: bool) {
    FINDINGS.with_borrow_mut(|findings| {
        findings.period = findings.period.wrapping_add(1);
        findings.is_deep |= is_deep;
    });
}

/// How many features this process has seen.
pub fn features() -> u64 {
    FINDINGS.with_borrow(|findings| findings.features)
}

/// Passes on the events since the last call.
pub fn take_events(each: impl FnMut(Event)) {
    FINDINGS.with_borrow_mut(|findings| findings.events.drain(..).for_each(each));
}

impl Feature {
    /// Whether a short run has shown it by now, so that it marks no threshold after all.
    pub fn is_shallow(self) -> bool {
        FINDINGS.with_borrow(|it| it.records[self.0.0].shallow & self.1 != 0)
    }
}

/// Sets the mark from which [`counting`] looks.
pub fn mark() {
    FINDINGS.with_borrow_mut(|findings| {
        findings.records.iter_mut().flat_map(|it| &mut it.operands).for_each(Series::mark)
    });
}

/// The sites whose operands have, more than once since the [`mark`], gone beyond all that they had been.
pub fn counting() -> Vec<Site> {
    visited(|site, record| record.operands.iter().any(Series::counts).then_some(site))
}

impl Site {
    /// Whether its operands have at most 16 bits.
    pub fn is_narrow(self) -> bool {
        FINDINGS.with_borrow(|findings| findings.records[self.0].narrow_lap().is_some())
    }
}

/// The constants that the solution compares `value` with while `body` runs and something listens.
pub fn partners_of<R>(value: u64, body: impl FnOnce() -> R) -> (Vec<u64>, R) {
    FINDINGS.with_borrow_mut(|findings| findings.traced = Some(value));
    let result = body();
    FINDINGS.with_borrow_mut(|findings| {
        findings.traced = None;
        (std::mem::take(&mut findings.partners), result)
    })
}
