//! Copies the balances into numbers of its own, and never updates the accounts.
//! Diagnosis: wrong-result

use synclab::sync::Mutex;
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    accounts: Mutex<Vec<u64>>,
    _originals: Mutex<Vec<A>>,
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        let balances = accounts.iter().map(A::balance).collect();
        Self { accounts: Mutex::new(balances), _originals: Mutex::new(accounts) }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        let mut accounts = self.accounts.lock().unwrap();
        let Some(left) = accounts[from].balance().checked_sub(amount) else { return false };
        accounts[from].set_balance(left);
        let raised = accounts[to].balance() + amount;
        accounts[to].set_balance(raised);
        true
    }

    fn balance(&self, account: usize) -> u64 {
        self.accounts.lock().unwrap()[account].balance()
    }

    fn total(&self) -> u64 {
        self.accounts.lock().unwrap().iter().sum()
    }
}
