//! The checks of `transfer`, which hold it to a bank that serves one customer at a time.

use crate::meter::Meter;
use crate::overlap::{Caller, THREADS, Workload};
use crate::scripts::{Subject, label, random};
use Call::{Audit, Balance, Total, Transfer};
use grader_engine::scenario::{Datum, Diagnosis, Suite, Watched, blame, call, eventually, scope};
use lab_scenarios::count;
use lab_scenarios::history::Model;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use synclab::{Account, Bank};

/// The checks' account. It notices races, it can be slow, and the checks can look into it.
pub struct Row {
    number: usize,
    balance: Arc<AtomicU64>,
    memory: Datum,
    meter: Meter,
}

impl Account for Row {
    fn balance(&self) -> u64 {
        let balance = self.balance.load(Relaxed);
        self.memory.read(format_args!("reads {balance} from {self:?}"));
        self.meter.work();
        balance
    }

    fn set_balance(&mut self, balance: u64) {
        self.memory.write(format_args!("sets {self:?} to {balance}"));
        self.balance.store(balance, Relaxed);
        self.meter.work();
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "account {}", self.number)
    }
}

type NewBank = fn(Vec<Row>) -> Box<dyn Bank<Row>>;

/// The scenarios `alone`, `same`, `conserve`, `deadlock`, `crowd`, `overlap` and `unrelated`.
pub fn suite<B: Bank<Row> + 'static>() -> Suite {
    build(|accounts| Box::new(B::new(accounts))).allow_retries()
}

/// The threads of the small cases. Each account begins with 10.
const CONSERVE: &[&[&[Call]]] = &[
    &[&[Transfer(0, 1, 7)], &[Transfer(0, 1, 6)]],
    &[&[Transfer(0, 1, 7)], &[Transfer(0, 2, 6)]],
    &[&[Transfer(2, 0, 7)], &[Transfer(2, 1, 6)]],
    &[&[Transfer(0, 2, 7)], &[Transfer(1, 2, 6)]],
    &[&[Transfer(0, 1, 7)], &[Transfer(1, 2, 15)]],
    &[&[Transfer(0, 1, 7)], &[Total]],
    &[&[Transfer(2, 0, 7)], &[Total]],
    &[&[Transfer(0, 1, 7)], &[Balance(0), Balance(1)]],
    &[&[Transfer(0, 1, 7)], &[Balance(1), Balance(0)]],
    &[&[Transfer(0, 1, 15)], &[Balance(0), Balance(1)]],
    &[&[Transfer(0, 0, 7)], &[Transfer(0, 1, 6)]],
];
const DEADLOCK: &[&[&[Call]]] = &[
    &[&[Transfer(0, 1, 7)], &[Transfer(1, 0, 6)]],
    &[&[Transfer(0, 1, 7)], &[Total]],
    &[&[Transfer(1, 0, 7)], &[Total]],
    &[&[Total], &[Total]],
    &[&[Transfer(0, 1, 7)], &[Transfer(1, 2, 6)], &[Transfer(2, 0, 5)]],
];

fn build(new: NewBank) -> Suite {
    let mut suite = Suite::default();
    suite
        .scenario("alone")
        .small("transfers that succeed, and some that cannot", move || alone(new));
    for (accounts, amount) in [(2, 7), (2, 10), (2, 11), (1, 7)] {
        let (transfer, bank) =
            (Transfer(accounts - 1, accounts - 1, amount), count(accounts, "account"));
        suite.scenario("same").small(format!("{transfer}, in a bank of {bank}"), move || {
            subject(new, &vec![10; accounts]).call([transfer, Audit, Total]);
        });
    }
    for (name, cases) in [("conserve", CONSERVE), ("deadlock", DEADLOCK)] {
        for &scripts in cases {
            suite.scenario(name).small(label(scripts), move || race(new, 3, scripts));
        }
    }
    for (threads, calls, accounts) in [(3, 1, 3), (4, 2, 4)] {
        let label = format!("{threads} threads with random calls on {accounts} accounts");
        suite.scenario("crowd").large(label, move || crowd(new, threads, calls, accounts));
    }
    let workload = Workload {
        calls: "transfers with no account in common",
        work: "using an account",
        cost: 1500,
        required: 4.0,
        prepare: move |meter: &Meter, _| -> Caller {
            let bank = Watched::new(|| new(rows(&[100; 2 * THREADS], meter)));
            Box::new(move |thread, _| transfer(bank.inner(), 2 * thread, 2 * thread + 1))
        },
    };
    Workload::add_all(&[workload], suite.scenario("overlap"));
    for (accounts, slow) in [(4, (0, 1)), (4, (3, 1)), (4, (0, 3)), (3, (1, 1)), (40, (0, 1))] {
        let label =
            format!("{accounts} accounts, and a slow transfer from {} to {}", slow.0, slow.1);
        suite.scenario("unrelated").large(label, move || unrelated(new, accounts, slow));
    }
    suite
}

#[derive(Clone, Copy)]
enum Call {
    Transfer(usize, usize, u64),
    Balance(usize),
    Total,
    /// The check looks into the accounts, behind the bank's back.
    Audit,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Transfer(from, to, amount) => write!(f, "transfer({from}, {to}, {amount})"),
            Balance(account) => write!(f, "balance({account})"),
            Total => f.write_str("total()"),
            Audit => f.write_str("look into the accounts"),
        }
    }
}

#[derive(Clone, PartialEq)]
enum Answer {
    Moved(bool),
    Money(u64),
    Balances(Vec<u64>),
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Moved(moved) => moved.fmt(f),
            Self::Money(money) => money.fmt(f),
            Self::Balances(balances) => balances.fmt(f),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Sequential(Vec<u64>);

impl Model for Sequential {
    type Call = Call;
    type Answer = Answer;

    fn apply(&mut self, call: Call) -> Option<Answer> {
        Some(match call {
            Transfer(from, _, amount) if self.0[from] < amount => Answer::Moved(false),
            Transfer(from, to, amount) => {
                self.0[from] -= amount;
                self.0[to] += amount;
                Answer::Moved(true)
            }
            Balance(account) => Answer::Money(self.0[account]),
            Total => Answer::Money(self.0.iter().sum()),
            Audit => Answer::Balances(self.0.clone()),
        })
    }
}

impl fmt::Display for Sequential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the balances {:?}", self.0)
    }
}

fn rows(balances: &[u64], meter: &Meter) -> Vec<Row> {
    let row = |(number, &balance)| Row {
        number,
        balance: Arc::new(AtomicU64::new(balance)),
        memory: Datum::new("an account"),
        meter: meter.clone(),
    };
    balances.iter().enumerate().map(row).collect()
}

fn subject(new: NewBank, balances: &[u64]) -> Subject<Sequential> {
    let rows = rows(balances, &Meter::default());
    let books: Vec<_> = rows.iter().map(|row| row.balance.clone()).collect();
    Subject::new(Sequential(balances.to_vec()), || {
        let bank = new(rows);
        Box::new(move |call| match call {
            Transfer(from, to, amount) => Answer::Moved(bank.transfer(from, to, amount)),
            Balance(account) => Answer::Money(bank.balance(account)),
            Total => Answer::Money(bank.total()),
            Audit => Answer::Balances(books.iter().map(|balance| balance.load(Relaxed)).collect()),
        })
    })
}

fn alone(new: NewBank) {
    let bank = subject(new, &[10, 20, 0]);
    for (from, to, amount) in [(0, 1, 3), (1, 0, 23), (1, 2, 1), (0, 2, 31), (1, 0, 0), (0, 2, 30)]
    {
        bank.call([Transfer(from, to, amount), Audit]);
    }
    bank.call([Transfer(2, 1, u64::MAX), Transfer(2, 0, 4), Transfer(2, 1, 5), Audit]);
    bank.call([Balance(0), Balance(1), Balance(2), Total]);
}

fn race(new: NewBank, accounts: usize, scripts: &[impl AsRef<[Call]>]) {
    let bank = subject(new, &vec![10; accounts]);
    bank.race(scripts);
    bank.call([Audit]);
}

fn crowd(new: NewBank, threads: usize, calls: usize, accounts: usize) {
    let transfers = (0..accounts * accounts)
        .map(|pair| Transfer(pair / accounts, pair % accounts, [4, 7, 12, 9, 5][pair % 5]));
    let menu: Vec<_> =
        [Total, Total, Balance(0), Balance(1)].into_iter().chain(transfers).collect();
    race(new, accounts, &random(threads, calls, &menu));
}

fn transfer(bank: &dyn Bank<Row>, from: usize, to: usize) {
    call(Transfer(from, to, 1), || bank.transfer(from, to, 1));
}

/// Stops one transfer in each of its accesses to an account, and moves money among all the others.
fn unrelated(new: NewBank, accounts: usize, (from, to): (usize, usize)) {
    let meter = &Meter::default();
    let bank = Watched::new(|| new(rows(&vec![100; accounts], meter)));
    let bank = bank.inner();
    let others: &Vec<_> = &(0..accounts).filter(|other| ![from, to].contains(other)).collect();
    scope(|threads| {
        let meanwhile = |slow| {
            let all = move || others.chunks(2).for_each(|pair| transfer(bank, pair[0], pair[1]));
            let other = threads.spawn("other", all);
            if !eventually(|| other.is_done()) {
                let message = format_args!(
                    "A transfer from {from} to {to} is in the middle of a slow access to one of its \
                     accounts. Another transfer, which uses neither of them, has to wait for it."
                );
                blame([slow, other], Diagnosis::NeedlessWait, message);
            }
        };
        meter.dawdle(threads, "slow", move || transfer(bank, from, to), meanwhile);
    });
}
