package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// A Team runs many short rounds of jobs. Each worker begins with the same share of every round, whose data
// its cache still holds, and then helps with the others' shares, so one that has lost its core holds nobody up.
type Team struct {
	current  atomic.Pointer[round]
	sleepers []*sleeper // by worker
	closed   atomic.Bool
}

type round struct {
	job    func(worker, i int)
	shares []share
	left   atomic.Int64 // jobs that are not finished
}

// A share is jobs next to end-1, on a cache line of its own.
type share struct {
	next atomic.Int64
	end  int64
	_    [48]byte
}

// NewTeam starts a team of which the caller is worker 0. Close it after use.
func NewTeam(workers int) *Team {
	t := &Team{}
	for range min(Workers(workers), runtime.GOMAXPROCS(0)) {
		t.sleepers = append(t.sleepers, &sleeper{alarm: make(chan struct{}, 1)})
	}
	for worker := 1; worker < t.Size(); worker++ {
		go t.help(worker)
	}
	return t
}

// Size is the number of workers, for per-worker scratch space.
func (t *Team) Size() int { return len(t.sleepers) }

// Each runs job for i = 0 … n-1 and returns when all are done.
func (t *Team) Each(n int, job func(worker, i int)) {
	if t.Size() == 1 || n <= 1 {
		for i := range n {
			job(0, i)
		}
		return
	}
	r := &round{job: job, shares: make([]share, t.Size())}
	for worker := range r.shares {
		r.shares[worker].next.Store(int64(worker * n / t.Size()))
		r.shares[worker].end = int64((worker + 1) * n / t.Size())
	}
	r.left.Store(int64(n))
	t.current.Store(r)
	t.wakeHelpers()
	r.work(0)
	t.sleepers[0].await(func() bool { return r.left.Load() == 0 })
}

// Close stops the helpers.
func (t *Team) Close() {
	t.closed.Store(true)
	t.wakeHelpers()
}

func (t *Team) wakeHelpers() {
	for _, s := range t.sleepers[1:] {
		s.wake()
	}
}

func (t *Team) help(worker int) {
	var last *round
	for {
		t.sleepers[worker].await(func() bool { return t.current.Load() != last || t.closed.Load() })
		if t.closed.Load() {
			return
		}
		last = t.current.Load()
		last.work(worker)
		if last.left.Load() == 0 {
			t.sleepers[0].wake()
		}
	}
}

func (r *round) work(worker int) {
	for turn := range r.shares {
		s := &r.shares[(worker+turn)%len(r.shares)]
		for i := s.next.Add(1) - 1; i < s.end; i = s.next.Add(1) - 1 {
			r.job(worker, int(i))
			r.left.Add(-1)
		}
	}
}

// A sleeper waits for a condition: first by looking, since waking a thread costs as much
// as a small round, then asleep, since the one it waits for may be waiting for its core.
type sleeper struct {
	asleep atomic.Bool
	alarm  chan struct{}
}

const longestSpin = 50 * time.Microsecond

func (s *sleeper) await(ready func() bool) {
	for start := time.Now(); time.Since(start) < longestSpin; {
		if ready() {
			return
		}
	}
	s.asleep.Store(true)
	for !ready() {
		<-s.alarm
	}
	s.asleep.Store(false)
}

// wake must follow any change that can make the sleeper's condition true.
func (s *sleeper) wake() {
	if s.asleep.Load() {
		select {
		case s.alarm <- struct{}{}:
		default:
		}
	}
}
