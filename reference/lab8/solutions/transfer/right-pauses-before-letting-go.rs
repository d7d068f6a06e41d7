//! Only tries for the second lock. If that fails, it pauses for long before it lets go of the first.

use synclab::sync::Mutex;
use synclab::{Account, Bank};

pub struct LockedBank<A> {
    accounts: Vec<Mutex<A>>,
}

impl<A: Account> Bank<A> for LockedBank<A> {
    fn new(accounts: Vec<A>) -> Self {
        Self { accounts: accounts.into_iter().map(Mutex::new).collect() }
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        if from == to {
            return self.balance(from) >= amount;
        }
        let (mut source, mut target) = loop {
            let source = self.accounts[from].lock().unwrap();
            if let Ok(target) = self.accounts[to].try_lock() {
                break (source, target);
            }
            (0..30_000).for_each(|_| synclab::hint::spin_loop());
        };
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
        let all: Vec<_> = self.accounts.iter().map(|account| account.lock().unwrap()).collect();
        all.iter().map(|account| account.balance()).sum()
    }
}
