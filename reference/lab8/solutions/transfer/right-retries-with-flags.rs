//! Tries for a flag of each account in the caller's order, and starts again at once if one is taken.

use synclab::cell::UnsafeCell;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    locks: Vec<AtomicBool>,
    accounts: Vec<UnsafeCell<A>>,
}

// SAFETY: an account is used only by the thread that holds its lock.
unsafe impl<A: Send> Sync for LockedBank<A> {}

impl<A: Account> LockedBank<A> {
    fn holding<R>(&self, accounts: impl Iterator<Item = usize>, work: impl FnOnce() -> R) -> R {
        let mut locks: Vec<_> = accounts.collect();
        locks.dedup();
        while let Some(taken) = locks.iter().position(|&lock| self.locks[lock].swap(true, Acquire))
        {
            locks[..taken].iter().for_each(|&lock| self.locks[lock].store(false, Release));
        }
        let result = work();
        locks.iter().for_each(|&lock| self.locks[lock].store(false, Release));
        result
    }

    fn read(&self, account: usize) -> u64 {
        unsafe { (*self.accounts[account].get()).balance() }
    }

    fn write(&self, account: usize, balance: u64) {
        unsafe { (*self.accounts[account].get()).set_balance(balance) }
    }
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self {
            locks: (0..accounts.len()).map(|_| AtomicBool::new(false)).collect(),
            accounts: accounts.into_iter().map(UnsafeCell::new).collect(),
        }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        self.holding([from, to].into_iter(), || {
            let Some(left) = self.read(from).checked_sub(amount) else { return false };
            self.write(from, left);
            self.write(to, self.read(to) + amount);
            true
        })
    }

    fn balance(&self, account: usize) -> u64 {
        self.holding([account].into_iter(), || self.read(account))
    }

    fn total(&self) -> u64 {
        let all = 0..self.accounts.len();
        self.holding(all.clone(), || all.map(|account| self.read(account)).sum())
    }
}
