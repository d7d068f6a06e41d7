//! The lock order comes from a 16-bit signed difference of byte offsets, which overflows past 1,024
//! accounts apart. A transfer from 0 to 1,050 takes 1,050 first; a total takes 0 first; each waits
//! for the other.
//! Diagnosis: deadlock

use std::sync::{Mutex, MutexGuard};
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    accounts: Vec<Mutex<A>>,
}

impl<A> LockedBank<A> {
    fn lock(&self, at: usize) -> MutexGuard<'_, A> {
        self.accounts[at].lock().unwrap()
    }
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self { accounts: accounts.into_iter().map(Mutex::new).collect() }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        if from == to {
            return self.balance(from) >= amount;
        }
        let (mut source, mut target) = if ((from * 32) as i16).wrapping_sub((to * 32) as i16) < 0 {
            let source = self.lock(from);
            (source, self.lock(to))
        } else {
            let target = self.lock(to);
            (self.lock(from), target)
        };
        let Some(left) = source.balance().checked_sub(amount) else { return false };
        source.set_balance(left);
        let sum = target.balance() + amount;
        target.set_balance(sum);
        true
    }

    fn balance(&self, account: usize) -> u64 {
        self.lock(account).balance()
    }

    fn total(&self) -> u64 {
        let all: Vec<_> = (0..self.accounts.len()).map(|at| self.lock(at)).collect();
        all.iter().map(|account| account.balance()).sum()
    }
}
