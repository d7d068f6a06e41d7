//! Keeps its gate during a transfer from an account to itself.
//! Diagnosis: needless-wait

use synclab::sync::Mutex;
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    gate: Mutex<()>,
    accounts: Vec<Mutex<A>>,
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self { gate: Mutex::new(()), accounts: accounts.into_iter().map(Mutex::new).collect() }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        let gate = self.gate.lock().unwrap();
        if from == to {
            return self.balance(from) >= amount;
        }
        let mut source = self.accounts[from].lock().unwrap();
        let mut target = self.accounts[to].lock().unwrap();
        drop(gate);
        let Some(left) = source.balance().checked_sub(amount) else { return false };
        source.set_balance(left);
        let raised = target.balance() + amount;
        target.set_balance(raised);
        true
    }

    fn balance(&self, account: usize) -> u64 {
        self.accounts[account].lock().unwrap().balance()
    }

    fn total(&self) -> u64 {
        let _gate = self.gate.lock().unwrap();
        let all: Vec<_> = self.accounts.iter().map(|account| account.lock().unwrap()).collect();
        all.iter().map(|account| account.balance()).sum()
    }
}
