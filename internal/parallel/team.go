package parallel

import (
	"runtime"
	"sync/atomic"
)

// A Team runs many short rounds of jobs. Its helpers spin briefly between
// rounds, because waking a sleeping thread costs as much as a small round.
type Team struct {
	current atomic.Pointer[round]
	wake    []chan struct{}
}

type round struct {
	n          int64
	job        func(worker, i int)
	next, done atomic.Int64
}

const spinsBeforeSleep = 2000

// NewTeam starts a team of which the caller is worker 0. Close it after use.
func NewTeam(workers int) *Team {
	t := &Team{}
	t.current.Store(&round{})
	for worker := 1; worker < min(Workers(workers), runtime.GOMAXPROCS(0)); worker++ {
		wake := make(chan struct{}, 1)
		t.wake = append(t.wake, wake)
		go t.help(worker, wake)
	}
	return t
}

// Size is the number of workers, for per-worker scratch space.
func (t *Team) Size() int { return len(t.wake) + 1 }

// Each runs job for i = 0 … n-1 and returns when all are done.
func (t *Team) Each(n int, job func(worker, i int)) {
	r := &round{n: int64(n), job: job}
	t.current.Store(r)
	for _, wake := range t.wake {
		select {
		case wake <- struct{}{}:
		default:
		}
	}
	r.work(0)
	for r.done.Load() < r.n {
		runtime.Gosched()
	}
}

// Close stops the helpers.
func (t *Team) Close() {
	for _, wake := range t.wake {
		close(wake)
	}
}

func (t *Team) help(worker int, wake <-chan struct{}) {
	var last *round
	for range wake {
		for spins := 0; spins < spinsBeforeSleep; spins++ {
			if r := t.current.Load(); r != last {
				r.work(worker)
				last, spins = r, 0
			}
			runtime.Gosched()
		}
	}
}

func (r *round) work(worker int) {
	for i := r.next.Add(1) - 1; i < r.n; i = r.next.Add(1) - 1 {
		r.job(worker, int(i))
		r.done.Add(1)
	}
}
