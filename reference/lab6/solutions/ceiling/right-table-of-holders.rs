//! One static table of who holds which lock; waiters rise only once they have it, and all retry.

use synclab::kernel::{self, CeilingLock, InterruptsOff, IrqCell, Priority, Task};

/// The address, the ceiling and the holder of each lock that is held.
static HELD: IrqCell<Vec<(usize, Priority, Task)>> = IrqCell::new(Vec::new());
static SLEEPERS: IrqCell<Vec<Task>> = IrqCell::new(Vec::new());

fn adjust(off: &InterruptsOff) {
    let me = kernel::current();
    let highest = HELD.with(off, |held| held.iter().filter(|it| it.2 == me).map(|it| it.1).max());
    me.set_effective_priority(highest.unwrap_or(me.base_priority()));
}

pub struct ImmediateCeilingLock(Box<Priority>);

impl ImmediateCeilingLock {
    fn address(&self) -> usize {
        (&raw const *self.0).addr()
    }
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self(Box::new(ceiling))
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        while HELD.with(&off, |held| held.iter().any(|it| it.0 == self.address())) {
            SLEEPERS.with(&off, |sleepers| sleepers.push(me));
            kernel::block();
        }
        HELD.with(&off, |held| held.push((self.address(), *self.0, me)));
        adjust(&off);
    }

    fn release(&self) {
        let off = kernel::interrupts_off();
        HELD.with(&off, |held| held.retain(|it| it.0 != self.address()));
        adjust(&off);
        SLEEPERS.with(&off, |sleepers| sleepers.retain(|sleeper| !sleeper.wake()));
    }
}
