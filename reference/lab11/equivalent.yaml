format: 1
equivalent:
  - reason: >-
      The envelope has fewer than 256 threads.
    mutants:
      - 'stack/reference/new: keep `threads` in 8 bits'
      - 'stack/reference/pop: keep `me` in 8 bits'
      - 'rcu/reference/new: keep `readers` in 8 bits'
      - 'rcu/reference/read: keep `me` in 8 bits'
  - reason: >-
      The two touch different data, which only this thread can reach.
    mutants:
      - 'stack/reference/pop: swap `let item = unsafe {..}` and `let retired = unsafe {..}`'
      - 'stack/reference/drop: swap `while !next.is_null() {..}` and `for node in self.seats.iter_mut().flat_map(|seat| seat.retired.get_mut()) {..}`'
  - reason: >-
      A hazard that stays until the thread's next pop keeps only one node from being freed.
    mutants:
      - 'stack/reference/pop: swap `let node = self.unlink(&seat.hazard)` and `seat.hazard.store(null_mut(), Release)`'
      - 'stack/reference/pop: drop `seat.hazard.store(null_mut(), Release)`'
      - 'stack/reference/pop: swap `seat.hazard.store(null_mut(), Release)` and `let node = node?`'
  - reason: >-
      A node is freed a little sooner or later, and the list of retired ones stays as short.
    mutants:
      - 'stack/reference/pop: swap `retired.push(node)` and `if retired.len() > self.seats.len() {..}`'
      - 'stack/reference/reclaim: cap `for node in retired.extract_if(.., |node| !hazards.contains(node)) {..}`'
      - 'stack/reference/pop: `>=` in `retired.len() > self.seats.len()`'
  - reason: >-
      The pop only tries again when another thread has changed the top, as it may.
    mutants:
      - 'stack/reference/unlink: swap `if node.is_null() {..}` and `if node != seen {..}`'
  - reason: >-
      All locks then wait for a write to any one of them, which changes no answer. The task promises
      no progress during a write.
    mutants:
      - 'seqlock/reference/SequenceLock: move `sequence` into a static'
  - reason: >-
      The two touch different data, of which one is this thread's alone.
    mutants:
      - 'ring/right-cached-positions/push: swap `self.tail = next` and `self.ring.tail.publish(next)`'
      - 'ring/right-flag-per-slot/push: swap `slot.full.store(true, SeqCst)` and `self.at = (self.at + 1) % self.slots.len()`'
      - 'ring/right-flag-per-slot/pop: swap `slot.full.store(false, SeqCst)` and `self.at = (self.at + 1) % self.slots.len()`'
      - 'rcu/right-hazard-pointers/read: swap `let hazard = &hazards[depth.replace(depth.get() + 1)]` and `let mut version = self.present.load(Acquire)`'
      - 'rcu/right-hazard-pointers/read: swap `hazard.store(null_mut(), Release)` and `depth.set(depth.get() - 1)`'
      - 'stack/right-count-the-poppers/drop: swap `free(*self.top.get_mut())` and `free(*self.garbage.get_mut())`'
      - 'stack/right-hazard-pointers/drop: swap `for node in self.retired.iter_mut().flat_map(|list| list.get_mut().drain(..)) {..}` and `let mut next = *self.top.get_mut()`'
      - 'stack/right-count-the-poppers/pop: swap `let item = (*node).item.take()` and `(*node).next.store(null_mut(), Relaxed)`'
  - reason: >-
      Nothing rests on one order of all `SeqCst` operations here. An acquire that reads a release is
      enough.
    mutants:
      - 'arc/right-count-the-others/give_up: Acquire in `self.others().load(SeqCst)`'
      - 'arc/right-count-the-others/give_up: Release in `self.others().compare_exchange_weak(others, others - 1, SeqCst, SeqCst)`'
      - 'arc/right-count-the-others/give_up: Acquire on failure in `self.others().compare_exchange_weak(others, others - 1, SeqCst, SeqCst)`'
      - 'arc/right-count-the-others/get_mut: Acquire in `self.others().load(SeqCst)`'
      - 'ring/right-flag-per-slot/push: Acquire in `slot.full.load(SeqCst)`'
      - 'ring/right-flag-per-slot/push: Release in `slot.full.store(true, SeqCst)`'
      - 'ring/right-flag-per-slot/pop: Acquire in `slot.full.load(SeqCst)`'
      - 'ring/right-flag-per-slot/pop: Release in `slot.full.store(false, SeqCst)`'
      - 'seqlock/right-tickets-seqcst/write: Acquire in `self.ended.load(SeqCst)`'
      - 'seqlock/right-tickets-seqcst/read: Acquire in `self.ended.load(SeqCst)`'
      - 'seqlock/right-tickets-seqcst/read: Acquire in `shared.load(SeqCst)`'
      - 'seqlock/right-two-copies/read: Acquire in `self.version.load(SeqCst)`'
      - 'seqlock/right-tickets-seqcst/write: Release in `shared.store(*word, SeqCst)`'
      - 'seqlock/right-tickets-seqcst/write: Release in `self.ended.store(ticket + 1, SeqCst)`'
      - 'seqlock/right-two-copies/write: Release in `self.version.store(next, SeqCst)`'
      - 'rcu/right-odd-while-reading/read: Release in `self.counts[me].store(count + 2, SeqCst)`'
      - 'rcu/right-odd-while-reading/replace: Acquire in `count.load(SeqCst)` (2)'
      - 'stack/right-count-the-poppers/prepend: Release in `list.fetch_update(SeqCst, SeqCst, |head| {..})`'
      - 'stack/right-count-the-poppers/leave: Release in `self.poppers.fetch_update(SeqCst, SeqCst, |n| (n > 1).then(|| n - 1))`'
      - 'stack/right-count-the-poppers/leave: Acquire in `self.garbage.swap(null_mut(), SeqCst)`'
      - 'stack/right-count-the-poppers/pop: Acquire in `self.poppers.fetch_add(1, SeqCst)`'
      - 'stack/right-count-the-poppers/pop: Acquire on failure in `self.top.fetch_update(SeqCst, SeqCst, |top| {..})`'
      - 'stack/right-hazard-pointers/push: Release in `self.top.fetch_update(SeqCst, SeqCst, |top| {..})`'
      - 'stack/right-hazard-pointers/pop: Release in `self.hazards[me].store(null_mut(), SeqCst)`'
      - 'stack/right-tagged-indices/grow: Release in `block.compare_exchange(null_mut(), nodes.cast(), AcqRel, Acquire)`'
      - 'stack/right-tagged-indices/link: Release in `list.fetch_update(SeqCst, SeqCst, |head| {..})`'
      - 'stack/right-tagged-indices/unlink: Acquire on failure in `list.fetch_update(SeqCst, SeqCst, behead)`'
  - reason: >-
      A new handle is made from one that is alive, so it needs no ordering.
    mutants:
      - 'arc/right-count-the-others/clone: Relaxed in `self.others().fetch_update(SeqCst, SeqCst, |others| Some(others + 1))`'
      - 'arc/right-count-the-others/clone: Relaxed on failure in `self.others().fetch_update(SeqCst, SeqCst, |others| Some(others + 1))`'
  - reason: >-
      A load or a fence beside it acquires the same store.
    mutants:
      - 'seqlock/right-odd-even-fences/write: Relaxed in `self.number.compare_exchange_weak(number, number + 1, Acquire, Relaxed)`'
      - 'rcu/right-hazard-pointers/read: Relaxed in `self.present.load(Acquire)`'
      - 'rcu/right-hazard-pointers/replace: Release in `self.present.swap(version(value), AcqRel)`'
      - 'rcu/right-two-sides-futex/read: Relaxed in `self.present.load(SeqCst)`'
      - 'stack/right-count-the-poppers/pop: Relaxed in `self.top.fetch_update(SeqCst, SeqCst, |top| {..})`'
      - 'stack/right-tagged-indices/unlink: Relaxed in `list.fetch_update(SeqCst, SeqCst, behead)`'
      - 'stack/right-tagged-indices/node: Relaxed in `self.blocks[block as usize].load(Acquire)`'
      - 'stack/right-tagged-indices/grow: Relaxed in `block.load(Acquire)`'
      - 'stack/right-tagged-indices/grow: Relaxed on failure in `block.compare_exchange(null_mut(), nodes.cast(), AcqRel, Acquire)`'
  - reason: >-
      Nothing is used on the strength of this load. A later operation does the ordering.
    mutants:
      - 'stack/right-count-the-poppers/prepend: Relaxed on failure in `list.fetch_update(SeqCst, SeqCst, |head| {..})`'
      - 'stack/right-count-the-poppers/leave: Relaxed on failure in `self.poppers.fetch_update(SeqCst, SeqCst, |n| (n > 1).then(|| n - 1))`'
      - 'stack/right-count-the-poppers/leave: Relaxed on failure in `self.poppers.compare_exchange(1, 0, SeqCst, SeqCst)`'
      - 'stack/right-hazard-pointers/push: Relaxed on failure in `self.top.fetch_update(SeqCst, SeqCst, |top| {..})`'
      - 'stack/right-hazard-pointers/pop: Relaxed on failure in `self.top.compare_exchange(top, next, SeqCst, SeqCst)`'
      - 'stack/right-tagged-indices/link: Relaxed on failure in `list.fetch_update(SeqCst, SeqCst, |head| {..})`'
  - reason: >-
      The words are stored with `Release` and loaded with `Acquire`, so a reader that has seen a new
      one also sees the new number.
    mutants:
      - 'seqlock/right-tickets-seqcst/write: Relaxed in `self.begun.fetch_add(1, SeqCst)`'
      - 'seqlock/right-tickets-seqcst/read: Relaxed in `self.begun.load(SeqCst)`'
      - 'seqlock/right-two-copies/read: Relaxed in `self.version.load(SeqCst)` (2)'
  - reason: >-
      Only the holder of the writers' lock changes this word.
    mutants:
      - 'seqlock/right-two-copies/write: Relaxed in `self.version.load(SeqCst)`'
      - 'rcu/right-two-sides-futex/replace: Relaxed in `self.present.load(SeqCst)`'
  - reason: >-
      A reader that has missed the switch has left before it, and the course's futex compares the
      newest value, so the updater does not sleep. On a processor that may reorder the two accesses,
      `SeqCst` is needed.
    mutants:
      - 'rcu/right-two-sides-futex/leave: AcqRel in `readers.fetch_sub(1, SeqCst)`'
  - reason: >-
      Only one updater waits at a time, and it may spin.
    mutants:
      - 'rcu/right-two-sides-futex/leave: wake_one in `futex::wake_all(readers)`'
      - 'rcu/right-two-sides-futex/replace: drop `futex::wait(&old.readers, readers)`'
  - reason: >-
      The node is unlinked and not yet garbage, so nobody frees it, and the next pop finds it in the
      garbage.
    mutants:
      - 'stack/right-count-the-poppers/pop: swap `let item = popped.ok().and_then(|node| unsafe {..})` and `self.leave()`'
  - reason: >-
      Hazards are scanned more often, or a hazard stays until the thread's next pop. Either way few
      nodes are kept.
    mutants:
      - 'stack/right-hazard-pointers/retire: swap `if retired.len() < self.hazards.len() {..}` and `let in_use: Vec<_> = self.hazards.iter().map(|hazard| hazard.load(SeqCst)).collect()`'
      - 'stack/right-hazard-pointers/retire: drop `return`'
      - 'stack/right-hazard-pointers/pop: swap `let node = loop {..}` and `self.hazards[me].store(null_mut(), SeqCst)`'
      - 'stack/right-hazard-pointers/pop: drop `self.hazards[me].store(null_mut(), SeqCst)`'
  - reason: >-
      A null top is announced too, which costs one more lap.
    mutants:
      - 'stack/right-hazard-pointers/pop: swap `if top.is_null() {..}` and `if top != announced {..}`'
  - reason: >-
      The `SeqCst` load before it already puts a later popper's load of the top after every unlinking.
    mutants:
      - 'stack/right-count-the-poppers/leave: Acquire in `self.poppers.compare_exchange(1, 0, SeqCst, SeqCst)`'
