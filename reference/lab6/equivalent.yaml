format: 1
equivalent:
  - reason: Both are in one stretch with interrupts off, and neither depends on what the other changes.
    mutants:
      - 'inherit/reference/release: swap `self.holder.with(&off, |holder| *holder = next)` and `if let Some(next) = next {..}`'
      - 'inherit/reference/release: swap `next.wake()` and `EDGES.with(&off, |edges| refresh(edges, kernel::current()))`'
      - 'inherit/right-records-and-parking/release: swap `me.held.edit(|held| held.retain(|line| !Arc::ptr_eq(line, &self.0)))` and `let next = self.0.edit(|line| {..})`'
      - 'inherit/right-records-and-parking/release: swap `if let Some(next) = next {..}` and `update(&me)`'
      - 'inherit/right-records-and-parking/release: swap `self.give_to(&next)` and `next.blocked_on.edit(Option::take).inspect(|_| next.thread.unpark())`'
      - 'inherit/right-wake-all-and-recompute/release: swap `table.holders.remove(&self.0)` and `table.wants.retain(|waiter, lock| *lock != self.0 || !waiter.wake())`'
      - 'inherit/right-wake-all-and-recompute/release: swap `table.wants.retain(|waiter, lock| *lock != self.0 || !waiter.wake())` and `table.recompute_all()`'
      - 'ceiling/reference/acquire: swap `update_ceilings(|ceilings| ceilings.push(self.ceiling))` and `let must_wait = self.line.with(&off, |line| {..})`'
      - 'ceiling/reference/release: swap `self.line.with(&off, |line| {..})` and `update_ceilings(|ceilings| {..})`'
      - 'ceiling/right-table-of-holders/release: swap `adjust(&off)` and `SLEEPERS.with(&off, |sleepers| sleepers.retain(|sleeper| !sleeper.wake()))`'
      - 'wake_order/reference/wait: swap `self.waiters.with(&off, |waiters| waiters.push(kernel::current()))` and `lock.release()`'
      - 'wake_order/right-tickets-and-retries/up: swap `self.permits.with(&off, |free| *free += 1)` and `self.queue.wake_one()`'
  - reason: The holder is at least as urgent as its waiters, so a stable sort leaves it in front.
    mutants:
      - 'inherit/right-records-and-parking/release: swap `line.remove(0)` and `line.sort_by_cached_key(|waiter| Priority::MAX - waiter.task.effective_priority())`'
  - reason: Nobody schedules by the base priority, and the update that follows sees every donor.
    mutants:
      - 'inherit/right-records-and-parking/set_priority: swap `let _off = kernel::interrupts_off()` and `kernel::current().set_base_priority(base)`'
  - reason: Rising to the ceiling touches nothing shared, and may come any time before the lock is taken.
    mutants:
      - 'ceiling/reference/acquire: swap `let off = kernel::interrupts_off()` and `update_ceilings(|ceilings| ceilings.push(self.ceiling))`'
  - reason: The lock is already free, and it has waiters only if a holder has slept, when no bound on their wait is promised.
    mutants:
      - 'ceiling/right-futex/release: swap `futex::wake_one(&self.held)` and `update_ceilings(|ceilings| {..})`'
  - reason: A task may sleep in acquire with interrupts off, and they are restored before wait returns.
    mutants:
      - 'wake_order/reference/wait: drop `drop(off)`'
      - 'wake_order/reference/wait: swap `drop(off)` and `lock.acquire()`'
  - reason: The semaphore's waiter has interrupts off, so it resumes after the waker turned them on, which orders the two. The condition variable's waiter takes the lock again.
    mutants:
      - 'wake_order/right-futex-per-waiter/join: Relaxed in `word.load(Acquire)`'
      - 'wake_order/right-futex-per-waiter/wake_one: Relaxed in `word.store(1, Release)`'
