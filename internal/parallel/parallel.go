// Package parallel spreads numbered jobs over workers. Callers cut their work
// into jobs without regard to the worker count, so results do not depend on it.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers resolves a requested worker count: zero means every core.
func Workers(n int) int {
	if n <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return n
}

// Try runs job(0) … job(n-1), stops starting jobs after a failure, and returns
// the error of the lowest job that failed.
func Try(workers, n int, job func(i int) error) error {
	var (
		next   atomic.Int64
		failed atomic.Bool
		wg     sync.WaitGroup
	)
	errs := make([]error, n)
	for range min(Workers(workers), n) {
		wg.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if errs[i] = job(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	wg.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Blocks runs job on consecutive ranges [lo, hi) of at most size items.
func Blocks(workers, n, size int, job func(lo, hi int)) {
	_ = Try(workers, (n+size-1)/size, func(i int) error {
		job(i*size, min(n, (i+1)*size))
		return nil
	})
}
