format: 1
equivalent:
  - reason: The saved state is the caller's own and is read only by its release, so it may be noted before or after the lock is won.
    mutants:
      - 'irq_spin/reference/acquire: swap `if DEPTH.replace(DEPTH.get() + 1) == 0 {..}` and `while self.held.swap(true, Acquire) {..}`'
      - 'irq_spin/right-tickets-and-a-table/acquire: swap `SAVED[kernel::processor()].with(&kernel::interrupts_off(), |saved| saved.push(were_enabled))` and `let ticket = self.next.fetch_add(1, Relaxed)`'
      - 'irq_spin/right-unmasks-while-waiting/acquire: swap `while self.held.swap(true, Acquire) {..}` and `if DEPTH.replace(DEPTH.get() + 1) == 0 {..}`'
  - reason: Backing off, and letting interrupts in while waiting, are courtesies that nobody is promised.
    mutants:
      - 'irq_spin/right-unmasks-while-waiting/acquire: swap `if were_enabled {..}` and `(0..pauses).for_each(|_| spin_loop())`'
      - 'irq_spin/right-unmasks-while-waiting/acquire: drop `kernel::enable_interrupts()`'
      - 'irq_spin/right-unmasks-while-waiting/acquire: drop `(0..pauses).for_each(|_| spin_loop())`'
      - 'irq_spin/right-unmasks-while-waiting/acquire: swap `(0..pauses).for_each(|_| spin_loop())` and `pauses = 64.min(2 * pauses)`'
      - 'irq_spin/right-unmasks-while-waiting/acquire: drop `pauses = 64.min(2 * pauses)`'
  - reason: Each up adds one permit, so one wake-up is enough. A task that loses the permit sleeps again.
    mutants:
      - 'wait_channel/right-atomic-count/up: wake_one in `self.sleepers.wake_all()`'
  - reason: The one extra wake-up comes at a balance of zero, when the channel has no sleeper.
    mutants:
      - 'wait_channel/right-hand-off/up: swap `*balance += 1` and `if *balance <= 0 {..}`'
