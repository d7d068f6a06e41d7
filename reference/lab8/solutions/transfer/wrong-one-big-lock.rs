//! Keeps all accounts under one mutex.
//! Diagnosis: needless-wait

use synclab::sync::Mutex;
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    accounts: Mutex<Vec<A>>,
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self { accounts: Mutex::new(accounts) }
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
        self.accounts.lock().unwrap().iter().map(A::balance).sum()
    }
}
