//! Takes accounts off a shared shelf, all that it needs at once, and puts them back after use.

use synclab::sync::{Condvar, Mutex};
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    count: usize,
    shelf: Mutex<Vec<Option<A>>>,
    returned: Condvar,
}

impl<A: Account> LockedBank<A> {
    fn with<R>(&self, wanted: &[usize], work: impl FnOnce(&mut [A]) -> R) -> R {
        let is_out = |shelf: &mut Vec<Option<A>>| wanted.iter().any(|&at| shelf[at].is_none());
        let mut shelf = self.returned.wait_while(self.shelf.lock().unwrap(), is_out).unwrap();
        let mut taken: Vec<_> = wanted.iter().filter_map(|&at| shelf[at].take()).collect();
        drop(shelf);
        let result = work(&mut taken);
        let mut shelf = self.shelf.lock().unwrap();
        for (&at, account) in wanted.iter().zip(taken) {
            shelf[at] = Some(account);
        }
        self.returned.notify_all();
        result
    }
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self {
            count: accounts.len(),
            shelf: Mutex::new(accounts.into_iter().map(Some).collect()),
            returned: Condvar::new(),
        }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        self.with(&[from, to], |accounts| {
            let Some(left) = accounts[0].balance().checked_sub(amount) else { return false };
            if let [source, target] = accounts {
                target.set_balance(target.balance() + amount);
                source.set_balance(left);
            }
            true
        })
    }

    fn balance(&self, account: usize) -> u64 {
        self.with(&[account], |accounts| accounts[0].balance())
    }

    fn total(&self) -> u64 {
        let all: Vec<_> = (0..self.count).collect();
        self.with(&all, |accounts| accounts.iter().map(A::balance).sum())
    }
}
