format: 1
equivalent:
  - reason: >-
      Both happen under one hold of a lock, so no other thread can act between them.
    mutants:
      - 'writer_first/right-parked-queue/admit: swap `self.writing = next.writes` and `next.admitted.store(true, Release)`'
      - 'writer_first/right-two-conditions/release_write: swap `s.writing = false` and `if s.writers_waiting > 0 {..} else {..}`'
      - 'fair/right-parked-queue/admit: swap `self.writing = next.writes` and `next.admitted.store(true, Release)`'
      - 'fair/right-phase-fair/release_write: swap `s.writers_left += 1` and `s.readers = std::mem::take(&mut s.readers_waiting)`'
      - 'fair/right-phase-fair/release_write: swap `s.readers = std::mem::take(&mut s.readers_waiting)` and `self.changed.notify_all()`'
      - 'fair/right-quota/release_write: swap `if s.writers_left == s.writers_arrived {..}` and `s.readers = std::mem::take(&mut s.readers_waiting)`'
      - 'fair/right-quota/release_write: swap `s.readers = std::mem::take(&mut s.readers_waiting)` and `self.changed.notify_all()`'
  - reason: >-
      Only raising a count and reading the other need SeqCst. A thread that misses the lowering
      reaches `futex::wait`, which compares with the newest count.
    mutants:
      - 'writer_first/right-announce-and-look/withdraw: Release in `word.fetch_sub(1, SeqCst)`'
  - reason: >-
      The count of writers keeps readers out and the pen keeps writers apart, and neither depends on
      the other.
    mutants:
      - 'writer_first/right-announce-and-look/acquire_write: swap `self.pen.down()` and `await_zero(&self.readers)`'
      - 'writer_first/right-announce-and-look/release_write: swap `self.pen.up()` and `withdraw(&self.writers)`'
  - reason: >-
      A reader that has passed `no_writers` came before any writer that it can get ahead of, and
      `room` still keeps the two apart.
    mutants:
      - 'writer_first/right-courtois/acquire_read: swap `self.readers.join(&self.room)` and `self.no_writers.up()`'
  - reason: >-
      A reader that is let past `no_writers` early waits for `room`.
    mutants:
      - 'writer_first/right-courtois/release_write: swap `self.room.up()` and `self.writers.quit(&self.no_writers)`'
  - reason: >-
      The next ticket belongs to a reader or to a writer, who watches only one of the counters, and
      the two increments commute with those of later threads.
    mutants:
      - 'writer_first/right-tickets/release_write: swap `advance(&self.may_read)` and `advance(&self.may_write)`'
      - 'fair/right-tickets/release_write: swap `advance(&self.may_read)` and `advance(&self.may_write)`'
  - reason: >-
      A reader looks only at the number of writers ahead of it.
    mutants:
      - 'fair/reference/acquire_read: swap `let ahead = state.arrived` and `state.arrived.readers += 1`'
  - reason: >-
      The two conditions are never true together.
    mutants:
      - 'fair/right-quota/acquire_read: swap `if s.writers_arrived == phase {..}` and `if s.readers > 0 && s.latecomers < 5 && s.writers_arrived == phase + 1 {..}`'
  - reason: >-
      The quota is never used, or never renewed, which leaves a phase-fair lock.
    mutants:
      - 'fair/right-quota/acquire_read: drop `if s.readers > 0 && s.latecomers < 5 && s.writers_arrived == phase + 1 {..}`'
      - 'fair/right-quota/release_write: swap `s.writers_left += 1` and `if s.writers_left == s.writers_arrived {..}`'
      - 'fair/right-quota/release_write: drop `s.latecomers = 0`'
