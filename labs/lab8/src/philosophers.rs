//! The checks of `philosophers`.

use crate::hunger::{Hunger, PATIENCE, starve};
use crate::meter::Meter;
use crate::overlap::{Caller, THREADS, Workload};
use grader_engine::generate::{Model, Party, Scene, Specification, Turn, Wait, envelope};
use grader_engine::scenario::{
    Datum, Diagnosis, Gate, Handle, Ledger, Suite, Watched, blame, call, callback, eventually,
    fail, me, say, scope, settle, stuck, watch_lock_order,
};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use synclab::Dining;

/// The largest table at which nobody may starve.
const FAIR_SEATS: usize = 5;
/// The meals that each philosopher must get in a case of `fair`.
const HELPINGS: usize = 3;
/// The threads' names, by seat.
const NAMES: [&str; 6] = ["P0", "P1", "P2", "P3", "P4", "P5"];

type Dine = dyn Fn(usize, &mut dyn FnMut());
type NewTable = fn(usize) -> Box<Dine>;

/// The scenarios `alone`, `dinner`, `overlap`, `apart`, `fair` and `envelope`.
pub fn suite<D: Dining>() -> Suite {
    build(|seats| {
        let table = D::new(seats);
        Box::new(move |seat, eat| table.dine(seat, eat))
    })
    .allow_retries()
}

fn build(new: NewTable) -> Suite {
    let mut suite = Suite::default();
    for seats in [2, 5] {
        suite
            .scenario("alone")
            .small(format!("{seats} seats, one by one"), move || alone(new, seats));
    }
    suite
        .scenario("dinner")
        .small("2 seats", move || dinner(new, 2, &[1, 1]))
        .small("3 seats", move || dinner(new, 3, &[1, 1, 1]))
        .small("2 seats, and P0 eats twice", move || dinner(new, 2, &[2, 1]))
        .small("5 seats, of which the last and the first are taken", move || {
            dinner(new, 5, &[1, 0, 0, 0, 1])
        })
        .large("4 seats", move || dinner(new, 4, &[1; 4]))
        .large("5 seats", move || dinner(new, 5, &[1; 5]))
        .large("5 seats, and everybody eats twice", move || dinner(new, 5, &[2; 5]));
    let workload = Workload {
        calls: "meals at every second seat",
        work: "eating",
        cost: 4000,
        required: 4.0,
        prepare: move |meter: &Meter, _| -> Caller {
            let (table, meter) = (Table::new(new, 2 * THREADS), meter.clone());
            Box::new(move |thread, _| table.dine(2 * thread, || meter.work()))
        },
    };
    Workload::add_all(&[workload], suite.scenario("overlap"));
    for (seats, slow) in (4..=6).flat_map(|seats| (0..seats).map(move |slow| (seats, slow))) {
        let label = format!("{seats} seats, and P{slow} eats slowly");
        suite.scenario("apart").large(label, move || apart(new, seats, slow));
    }
    let model = Specification::new(move |seats| Table::new(new, seats))
        .parties("seat", 2..=envelope::THREADS)
        .allow_retries()
        .operation("dines");
    suite.scenario("envelope").envelope(&model);
    let fairness = suite.scenario("fair");
    fairness.large("2 seats", move || fair(new, 2, &[0, 1]));
    fairness.large("2 seats, and P1 comes first", move || fair(new, 2, &[1, 0]));
    for seat in 0..5 {
        let label = format!("5 seats, and P{seat} sits between two gluttons");
        fairness.large(label, move || fair(new, 5, &[(seat + 4) % 5, (seat + 1) % 5, seat]));
    }
    fairness.large("5 gluttons", move || fair(new, 5, &[0, 2, 4, 1, 3]));
    suite
}

struct Fork {
    memory: Datum,
    user: Cell<Option<Handle>>,
}

/// The solution, with every meal checked.
struct Table {
    solution: Watched<Dine>,
    forks: Vec<Fork>,
    hunger: RefCell<Hunger>,
}

impl Table {
    fn new(new: NewTable, seats: usize) -> Self {
        let fork = |_| Fork { memory: Datum::new("a fork"), user: Cell::new(None) };
        Self {
            solution: Watched::new(|| new(seats)),
            forks: (0..seats).map(fork).collect(),
            hunger: RefCell::default(),
        }
    }

    /// Has one meal at `seat`, which lasts for as long as `chew` does.
    fn dine(&self, seat: usize, chew: impl Fn()) {
        let numbers = [seat, (seat + 1) % self.forks.len()];
        let mut eaten = false;
        let mut eat = || {
            for number in numbers {
                if let Some(rival) = self.forks[number].user.replace(Some(me())) {
                    say("begins to eat");
                    let message = format!(
                        "{} began to eat while {rival} was eating with fork {number}.",
                        me()
                    );
                    blame([rival, me()], Diagnosis::Exclusion, message);
                }
            }
            for number in numbers {
                self.forks[number].memory.write(format_args!("eats with fork {number}"));
            }
            chew();
            for number in numbers {
                self.forks[number].user.set(None);
            }
            say("ends the meal");
            eaten = true;
        };
        call(format_args!("dine({seat})"), || self.solution.inner()(seat, &mut eat));
        if !eaten {
            fail(Diagnosis::EarlyReturn, format_args!("{} left the table without eating.", me()));
        }
    }
}

impl Model for Table {
    type Operation = &'static str;

    fn perform(&self, _: &'static str, turn: &Turn) {
        self.dine(turn.number(), || {
            let starving = callback(|| self.hunger.borrow_mut().begin_meal());
            starving.filter(|_| self.forks.len() <= FAIR_SEATS).inspect(|it| starve(*it));
            turn.hold();
            callback(|| self.hunger.borrow_mut().end_meal());
        });
    }

    fn note_waiting(&self, waiter: Handle) {
        self.hunger.borrow_mut().note_rest(waiter);
    }

    fn judge_wait(&self, waiter: Party<&'static str>, scene: &Scene<&'static str>) -> Wait {
        let seats = self.forks.len();
        let distance = |eater: &Party<_>| (waiter.number + seats - eater.number) % seats;
        match (&scene.holders[..], scene.waiters.len()) {
            ([], _) => Wait::Overdue("Nobody is eating.".to_owned()),
            ([eater], 1) if (2..seats - 1).contains(&distance(eater)) => Wait::Needless(format!(
                "{} has to wait while {} eats, although they share no fork and nobody else is hungry.",
                waiter.thread, eater.thread
            )),
            _ => Wait::Excused,
        }
    }
}

fn alone(new: NewTable, seats: usize) {
    watch_lock_order();
    let table = Table::new(new, seats);
    (0..seats).flat_map(|seat| [seat, seat]).for_each(|seat| table.dine(seat, || ()));
}

/// Each seat has its number of `meals`.
fn dinner(new: NewTable, seats: usize, meals: &[usize]) {
    watch_lock_order();
    let table = &Table::new(new, seats);
    scope(|threads| {
        for (seat, &meals) in meals.iter().enumerate().filter(|(_, meals)| **meals > 0) {
            let plate = Ledger::new(());
            let chew = move || plate.with(|()| ());
            threads.spawn(NAMES[seat], move || (0..meals).for_each(|_| table.dine(seat, &chew)));
        }
    });
}

/// While `slow` eats, everybody who is not its neighbour comes for a meal, one at a time.
fn apart(new: NewTable, seats: usize, slow: usize) {
    let (table, meter) = (&Table::new(new, seats), &Meter::default());
    scope(|threads| {
        let meanwhile = |eater| {
            for seat in (2..seats - 1).map(|distance| (slow + distance) % seats) {
                let other = threads.spawn(NAMES[seat], move || table.dine(seat, || ()));
                if !eventually(|| other.is_done()) {
                    let message = format_args!(
                        "{other} has to wait while {eater} eats, although they share no fork and \
                         nobody else is hungry."
                    );
                    blame([eater, other], Diagnosis::NeedlessWait, message);
                }
            }
        };
        meter.dawdle(threads, NAMES[slow], move || table.dine(slow, || meter.work()), meanwhile);
    });
}

/// What the scenario knows of one philosopher in [`fair`].
#[derive(Clone, Default)]
struct Appetite {
    /// How many meals had begun when it got hungry, if it is waiting.
    since: Cell<Option<usize>>,
    helpings: Cell<usize>,
}

/// The `diners` arrive in order, and each is hungry again the moment that it has eaten.
///
/// A meal lasts until every other thread has got as far as it can, and the oldest meal ends first.
/// So nobody waits for want of a processor, nor behind an endless meal. All that is left to the
/// engine is who is quickest when forks are put down.
fn fair(new: NewTable, seats: usize, diners: &[usize]) {
    let table = &Table::new(new, seats);
    let appetites = &vec![Appetite::default(); seats];
    let (begun, closing) = (&Cell::new(0), &Cell::new(false));
    let meals = &RefCell::new(VecDeque::new());
    let glutton = move |seat: usize| {
        let appetite = &appetites[seat];
        while !closing.get() {
            appetite.since.set(Some(begun.get()));
            table.dine(seat, || {
                appetite.since.set(None);
                appetite.helpings.update(|helpings| helpings + 1);
                begun.update(|meals| meals + 1);
                if !closing.get() {
                    let end = Rc::new(Gate::new());
                    meals.borrow_mut().push_back(end.clone());
                    end.pass();
                }
            });
        }
    };
    scope(|threads| {
        let arrive = |&seat: &usize| {
            let thread = threads.spawn(NAMES[seat], move || glutton(seat));
            settle();
            (thread, &appetites[seat])
        };
        let diners: Vec<_> = diners.iter().map(arrive).collect();
        while diners.iter().any(|(_, appetite)| appetite.helpings.get() < HELPINGS) {
            if !eventually(|| !meals.borrow().is_empty()) {
                stuck(diners.iter().map(|diner| diner.0), "Everybody is hungry, and nobody eats.");
            }
            for (thread, appetite) in &diners {
                if appetite.since.get().is_some_and(|since| begun.get() - since > PATIENCE) {
                    starve(*thread);
                }
            }
            let oldest = meals.borrow_mut().pop_front();
            oldest.inspect(|end| end.open());
        }
        closing.set(true);
        meals.take().iter().for_each(|end| end.open());
    });
}
