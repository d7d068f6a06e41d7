# Grades each lab that has been started, at every push. The reports are under the run's artifacts.
name: check
on: [push, workflow_dispatch]
permissions:
  contents: read
concurrency:
  group: check-${{ github.ref }}
  cancel-in-progress: true
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - id: rust
        run: |
          rustup update stable --no-self-update
          echo "version=$(rustc --version | cut -d ' ' -f 2)" >> "$GITHUB_OUTPUT"
      - uses: actions/cache/restore@v4
        id: cache
        with:
          path: |
            ~/.cargo/registry
            target
          key: ${{ steps.rust.outputs.version }}-${{ hashFiles('.grader/workspace.json') }}
      - name: Build the grader
        run: test -x target/debug/grader || cargo build --package grader
      - name: Grade
        run: |
          status=0
          rm -f target/grader/*.html
          for lab in $(ls .grader/pristine/starter); do
            if diff -rq --strip-trailing-cr ".grader/pristine/starter/$lab/src" "starter/$lab/src" >/dev/null; then
              echo "$lab: not started"
            else
              target/debug/grader check "$lab" || status=1
            fi
          done
          exit "$status"
      - uses: actions/cache/save@v4
        if: ${{ !cancelled() && steps.cache.outputs.cache-hit != 'true' }}
        with:
          path: |
            ~/.cargo/registry
            target
          key: ${{ steps.cache.outputs.cache-primary-key }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: reports
          path: target/grader/*.html
          if-no-files-found: ignore
