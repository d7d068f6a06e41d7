format: 1
equivalent:
  - reason: >-
      A store that only withdraws a claim need not be ordered before any load. A thread that misses
      it waits a little longer.
    mutants:
      - 'dekker/reference/acquire: Release in `self.wants[me].store(false, SeqCst)`'
      - 'bakery/reference/release: Release in `self.numbers[me].store(0, SeqCst)`'
  - reason: >-
      The thread has just stored to the word, so the load reads that store or a later one, and both
      threads' stores are still SeqCst.
    mutants:
      - 'peterson/reference/acquire: Acquire in `self.yielder.load(SeqCst)`'
  - reason: >-
      The SeqCst load of `choosing` comes first. It either acquires the other's number, or shows
      that the other has yet to choose and will see this thread's.
    mutants:
      - 'bakery/reference/acquire: Acquire in `self.numbers[other].load(SeqCst)`'
  - reason: A leak breaks no promise.
    mutants:
      - 'mcs/reference/release: drop `drop(unsafe {..})`'
  - reason: >-
      Not equivalent, but beyond the machine. The language lets this store be seen before the SeqCst
      store of the number. The machine keeps SeqCst operations in the order of execution, so a
      later SeqCst load always finds the number.
    mutants:
      - 'bakery/reference/acquire: Relaxed in `self.choosing[me].store(false, SeqCst)`'
