format: 1
equivalent:
  - reason: >-
      Both happen under one hold of the mutex, so no other thread can act between them.
    mutants:
      - 'timed_semaphore/reference/answer: swap `waiter.answer = Some(answer)` and `waiter.thread.unpark()`'
      - 'timed_semaphore/reference/wait: swap `let place = state.line.iter().position(|it| it.thread.id() == me.id()).unwrap()` and `let left = deadline.map_or(Duration::MAX, |it| it.duration_since(Instant::now()))`'
      - 'upgradable/reference/stop_writing: swap `*state = State {..}` and `self.door_open.notify_all()`'
      - 'pool/reference/submit: swap `state.queue.push_back(job)` and `state.unfinished += 1`'
  - reason: >-
      Both happen with interrupts off, so no other task can run between them.
    mutants:
      - 'timed_inherit/reference/release: swap `self.holder.with(&off, |holder| *holder = next)` and `if let Some(next) = next {..}`'
      - 'timed_inherit/reference/release: swap `next.wake()` and `EDGES.with(&off, |edges| refresh(edges, kernel::current()))`'
  - reason: >-
      The envelope has fewer than 256 threads, and none holds the lock twice.
    mutants:
      - 'upgradable/reference/stop_writing: keep `readers` in 8 bits'
      - 'upgradable/reference/acquire_read: 8 bits in `state.readers += 1`'
      - 'upgradable/reference/acquire_read: 16 bits in `state.readers += 1`'
      - 'pool/reference/new: keep `workers` in 8 bits'
  - reason: >-
      Callers guarantee that dropping what a panic carries does not panic again.
    mutants:
      - 'pool/right-channel-shares/discard: drop `while let Err(payload) = outcome {..}`'
      - 'pool/right-channel-shares/discard: if in `while let Err(payload) = outcome {..}`'
      - 'pool/right-condvar-queue/discard: drop `while let Err(payload) = outcome {..}`'
      - 'pool/right-condvar-queue/discard: if in `while let Err(payload) = outcome {..}`'
      - 'pool/right-lazy-respawn/discard: drop `while let Err(payload) = outcome {..}`'
      - 'pool/right-lazy-respawn/discard: if in `while let Err(payload) = outcome {..}`'
  - reason: >-
      The count only decides who sends the stops. The channel and the joins order all else.
    mutants:
      - 'pool/right-channel-shares/give_up_share: Relaxed in `self.shares.fetch_sub(1, SeqCst)`'
      - 'pool/right-channel-shares/submit: Relaxed in `self.shared.shares.fetch_update(SeqCst, SeqCst, one_more)`'
      - 'pool/right-channel-shares/submit: Relaxed on failure in `self.shared.shares.fetch_update(SeqCst, SeqCst, one_more)`'
  - reason: >-
      Each worker that ends wakes the next.
    mutants:
      - 'pool/right-condvar-queue/work: notify_one in `self.changed.notify_all()`'
      - 'pool/right-condvar-queue/shutdown: notify_one in `self.shared.changed.notify_all()`'
  - reason: >-
      Both are done under the pool's mutex, and neither reads what the other writes.
    mutants:
      - 'pool/right-condvar-queue/submit: swap `state.unfinished += 1` and `state.queue.push_back(job)`'
      - 'pool/right-lazy-respawn/drop: swap `if thread::panicking() {..}` and `state.unfinished -= 1`'
      - 'pool/right-lazy-respawn/submit: swap `state.jobs.push(job)` and `state.unfinished += 1`'
      - 'pool/right-lazy-respawn/submit: swap `let seats = state.seats.len()` and `if let Some(worker) = state.idle.pop() {..}`'
      - 'pool/right-lazy-respawn/submit: swap `if let Some(worker) = state.idle.pop() {..}` and `if seats < state.unfinished.min(self.shared.workers) {..}`'
      - 'pool/right-lazy-respawn/shutdown: swap `state.closed = true` and `let seats = std::mem::take(&mut state.seats)`'
  - reason: >-
      A limit of `Duration::MAX` never runs out, so the loop has one lap.
    mutants:
      - 'timed_lock/right-intrusive-hand-over/acquire: if in `while !self.acquire_timeout(Duration::MAX) {..}`'
      - 'timed_inherit/right-recompute-and-skip/acquire: if in `while !self.acquire_timeout(Duration::MAX) {..}`'
      - 'timed_inherit/right-records-and-stealing/acquire: if in `while !self.acquire_timeout(Duration::MAX) {..}`'
      - 'timed_inherit/right-table-hand-over/acquire: if in `while !self.acquire_timeout(Duration::MAX) {..}`'
  - reason: >-
      The clock is read a few steps sooner or later, which is far less than a call may be late by.
    mutants:
      - 'timed_lock/right-barging-queue/acquire_by: swap `let mut state = self.state.lock().unwrap()` and `let left = deadline.map(|end| end.saturating_duration_since(Instant::now()))`'
      - 'timed_lock/right-intrusive-hand-over/acquire_timeout: swap `let start = Instant::now()` and `let mut state = self.state.lock().unwrap()`'
      - 'timed_inherit/right-recompute-and-skip/acquire_timeout: swap `let (start, me) = (Instant::now(), kernel::current())` and `let off = kernel::interrupts_off()`'
      - 'timed_inherit/right-table-hand-over/acquire_timeout: swap `let (start, me) = (Instant::now(), kernel::current())` and `let off = kernel::interrupts_off()`'
      - 'timed_inherit/right-records-and-stealing/acquire_timeout: swap `let start = Instant::now()` and `let (off, me) = (&kernel::interrupts_off(), ME.with(Arc::clone))`'
      - 'timed_inherit/right-recompute-and-skip/acquire_timeout: swap `if holder == me {..}` and `let left = limit.saturating_sub(start.elapsed())`'
  - reason: >-
      Both are done under the one mutex, and nothing that others can see afterwards differs.
    mutants:
      - 'timed_lock/right-barging-queue/acquire_by: swap `if !state.held || left == Some(Duration::ZERO) {..}` and `if !in_line {..}`'
      - 'timed_lock/right-barging-queue/release: swap `state.held = false` and `if let Some(first) = state.line.front() {..}`'
      - 'timed_lock/right-intrusive-hand-over/release: swap `state.newest.set((*node).next.get())` and `let thread = (*node).thread.clone()`'
      - 'timed_lock/right-intrusive-hand-over/acquire_timeout: swap `if !state.held {..}` and `let node = Node {..}`'
      - 'timed_lock/right-parked-bit/acquire_by: swap `let mut line = self.line.lock().unwrap()` and `let mark = |word| (word & HELD != 0).then_some(word | PARKED)`'
      - 'timed_semaphore/right-condvar-each/dismiss: swap `self.verdicts.insert(waiter.ticket, verdict)` and `waiter.bell.notify_one()`'
      - 'timed_semaphore/right-condvar-each/wait: swap `if state.take() {..}` and `state.tickets += 1`'
      - 'timed_semaphore/right-condvar-each/wait: swap `state.tickets += 1` and `let (ticket, bell) = (state.tickets, Arc::new(Condvar::new()))`'
      - 'timed_semaphore/right-one-condvar-places/wait: swap `state.tickets += 1` and `let me = (state.tickets, name)`'
      - 'timed_semaphore/right-one-condvar-places/wait: swap `state.line.remove(place)` and `state.free -= 1`'
      - 'upgradable/right-one-condvar/upgrade_timeout: swap `if state.readers == 0 {..}` and `state.upgrading = false`'
  - reason: >-
      A waiter is in the line more than once, and takes all its entries out when it leaves.
    mutants:
      - 'timed_lock/right-barging-queue/acquire_by: drop `in_line = true`'
  - reason: >-
      The mutex is given back just after the wake-up, and not just before it.
    mutants:
      - 'timed_lock/right-intrusive-hand-over/release: drop `drop(state)`'
      - 'timed_lock/right-intrusive-hand-over/release: swap `drop(state)` and `thread.unpark()`'
  - reason: >-
      A wait for no time ends at once, and the verdict is looked at under the mutex all the same.
    mutants:
      - 'timed_lock/right-intrusive-hand-over/acquire_timeout: swap `if left.is_zero() {..}` and `thread::park_timeout(left)`'
      - 'timed_semaphore/right-condvar-each/wait: swap `if let Some(verdict) = state.verdicts.remove(&ticket) {..}` and `state = match deadline.map(|end| end.saturating_duration_since(Instant::now())) {..}`'
  - reason: >-
      A bit that says "parked" for too long only sends a release to an empty line.
    mutants:
      - 'timed_lock/right-parked-bit/acquire_by: swap `line.remove(place)` and `if line.is_empty() {..}`'
      - 'timed_lock/right-parked-bit/acquire_by: drop `self.word.fetch_and(!PARKED, SeqCst)`'
      - 'timed_lock/right-parked-bit/release: drop `self.word.fetch_and(!PARKED, SeqCst)`'
      - 'timed_lock/right-parked-bit/release: swap `if let Some(next) = line.pop_front() {..}` and `if line.is_empty() {..}`'
  - reason: >-
      The mutex orders this access, and the word changes only by read-modify-writes, which carry on
      what a release has published.
    mutants:
      - 'timed_lock/right-intrusive-hand-over/acquire_timeout: Relaxed in `node.granted.load(Acquire)` (2)'
      - 'timed_lock/right-parked-bit/acquire_by: Relaxed in `self.word.fetch_update(SeqCst, SeqCst, mark)`'
      - 'timed_lock/right-parked-bit/acquire_by: Relaxed on failure in `self.word.fetch_update(SeqCst, SeqCst, mark)`'
      - 'timed_lock/right-parked-bit/acquire_by: Relaxed in `self.word.fetch_and(!PARKED, SeqCst)`'
      - 'timed_lock/right-parked-bit/release: Relaxed in `self.word.fetch_and(!PARKED, SeqCst)`'
  - reason: >-
      An acquire that reads a release is all that the hand-over needs.
    mutants:
      - 'timed_lock/right-parked-bit/release: Release in `self.word.fetch_and(!HELD, SeqCst)`'
      - 'timed_lock/right-parked-bit/try_acquire: Acquire in `self.word.fetch_or(HELD, SeqCst)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/decide: Release in `self.fate.compare_exchange(WAITING, fate, SeqCst, SeqCst)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: Acquire in `me.fate.load(SeqCst)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/add_unless_queued: Release in `self.count.fetch_update(SeqCst, SeqCst, |count| count.checked_add(1))`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/up: Release in `self.count.store(1, SeqCst)`'
  - reason: >-
      Nothing is used on the strength of this load. The exchange that follows it does the ordering.
    mutants:
      - 'timed_semaphore/right-atomic-count-cas-verdict/decide: Relaxed on failure in `self.fate.compare_exchange(WAITING, fate, SeqCst, SeqCst)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: Relaxed on failure in `self.count.fetch_update(SeqCst, SeqCst, take_or_mark)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/add_unless_queued: Relaxed on failure in `self.count.fetch_update(SeqCst, SeqCst, |count| count.checked_add(1))`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/try_down: Relaxed on failure in `self.count.fetch_update(SeqCst, SeqCst, take)`'
  - reason: >-
      This is only a short cut. The slow path does the same work.
    mutants:
      - 'timed_lock/right-three-state-word/acquire_by: swap `for _ in 0..SPINS {..}` and `while self.word.swap(CONTENDED, Acquire) != FREE {..}`'
      - 'timed_lock/right-three-state-word/acquire_by: drop `if self.try_acquire() {..}`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: drop `if self.try_down() {..}`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: swap `if self.try_down() {..}` and `let mut line = self.line.lock().unwrap()`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/up: drop `if self.add_unless_queued() {..}`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/up: swap `if self.add_unless_queued() {..}` and `let mut line = self.line.lock().unwrap()`'
  - reason: >-
      A waiter that has been cancelled may stay in the line, since `up` passes over it. While the
      count is not `QUEUED` the line holds no other.
    mutants:
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: drop `self.line.lock().unwrap().retain(|waiter| !Arc::ptr_eq(waiter, &me))`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/up: swap `if self.add_unless_queued() {..}` and `while let Some(waiter) = line.pop_front() {..}`'
  - reason: >-
      Readers may stay behind a writer that waits.
    mutants:
      - 'upgradable/right-fair-hand-over/abandon_upgrade: drop `self.line.sort_by_key(|(want, _)| *want != Want::Read)`'
      - 'upgradable/right-fair-hand-over/abandon_upgrade: swap `self.line.sort_by_key(|(want, _)| *want != Want::Read)` and `self.admit()`'
  - reason: >-
      The mutex around the upgrader orders it before a reader that has seen its bit, and a release
      is enough for the reader.
    mutants:
      - 'upgradable/right-futex-word/upgrade_by: Relaxed in `self.word.fetch_or(UPGRADING, Release)`'
      - 'upgradable/right-futex-word/release_read: Release in `self.word.fetch_sub(READER, AcqRel)`'
  - reason: >-
      When the word falls to 0 only writers are asleep, and the one that is woken wakes the rest
      when it leaves.
    mutants:
      - 'upgradable/right-futex-word/release_read: wake_one in `futex::wake_all(&self.word)`'
  - reason: >-
      The lock is left free and all its waiters are woken, so the scheduler lets the most urgent
      take it.
    mutants:
      - 'timed_inherit/right-recompute-and-skip/wake_heir: drop `return Some(task)`'
  - reason: >-
      The flag only lets a newcomer rob an heir, which is allowed and not required.
    mutants:
      - 'timed_inherit/right-records-and-stealing/transfer: drop `self.unclaimed.with(off, |flag| *flag = unclaimed)`'
  - reason: >-
      The heir was the most urgent waiter, so the others have nothing to lend it.
    mutants:
      - 'timed_inherit/right-table-hand-over/release: drop `table.refresh(heir)`'
  - reason: >-
      The task is inside the call until it has applied the rule, and until then the rule is not
      promised.
    mutants:
      - 'timed_inherit/right-records-and-stealing/set_priority: swap `let off = &kernel::interrupts_off()` and `kernel::current().set_base_priority(base)`'
  - reason: >-
      Interrupts are off, and both orders end with the same records and priorities.
    mutants:
      - 'timed_inherit/right-recompute-and-skip/acquire_timeout: swap `if left.is_zero() {..}` and `let edge = Edge {..}`'
      - 'timed_inherit/right-records-and-stealing/enqueue: swap `self.waiters.with(off, |all| all.push(waiter.clone()))` and `waiter.wants.with(off, |wants| *wants = Some(self.clone()))`'
      - 'timed_inherit/right-records-and-stealing/enqueue: swap `waiter.wants.with(off, |wants| *wants = Some(self.clone()))` and `self.refresh_owner(off)`'
      - 'timed_inherit/right-records-and-stealing/dequeue: swap `self.waiters.with(off, |all| all.retain(|other| !Arc::ptr_eq(other, waiter)))` and `waiter.wants.with(off, |wants| *wants = None)`'
      - 'timed_inherit/right-records-and-stealing/transfer: swap `if let Some(new) = &new {..}` and `self.unclaimed.with(off, |flag| *flag = unclaimed)`'
      - 'timed_inherit/right-records-and-stealing/transfer: swap `self.unclaimed.with(off, |flag| *flag = unclaimed)` and `if let Some(old) = self.owner.with(off, |owner| std::mem::replace(owner, new)) {..}`'
      - 'timed_inherit/right-records-and-stealing/release: swap `self.core.dequeue(off, heir)` and `heir.task.wake()`'
      - 'timed_inherit/right-records-and-stealing/try_acquire: swap `self.core.transfer(off, Some(me), false)` and `if let Some(heir) = heir {..}`'
      - 'timed_inherit/right-table-hand-over/release: swap `table.holders.remove(&self.id)` and `let waiters = table.waits.iter().filter(|(_, lock)| **lock == self.id)`'
      - 'timed_inherit/right-table-hand-over/release: swap `table.waits.remove(&heir)` and `table.holders.insert(self.id, heir)`'
      - 'timed_inherit/right-table-hand-over/release: swap `table.refresh(heir)` and `table.refresh(kernel::current())`'
      - 'timed_inherit/right-table-hand-over/release: swap `table.refresh(kernel::current())` and `heir.wake()`'
  - reason: >-
      A taker publishes nothing, and its exchange carries on what each `up` has released.
    mutants:
      - 'timed_semaphore/right-atomic-count-cas-verdict/wait: Acquire in `self.count.fetch_update(SeqCst, SeqCst, take_or_mark)`'
      - 'timed_semaphore/right-atomic-count-cas-verdict/try_down: Acquire in `self.count.fetch_update(SeqCst, SeqCst, take)`'
