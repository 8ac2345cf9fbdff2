package network

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/train/learn"
)

var errNoRows = errors.New("there are no rows to train on")

// A source gives an epoch's rows as one or more pools, of which one is in memory at a time.
// A pool's rows and their order depend only on the seed and the epoch, so a fit can resume at any epoch.
type source interface {
	rows() int // in an epoch, roughly
	pools() int
	// load returns a pool's rows, shuffled. They are valid until the next call.
	load(epoch, pool int) ([]int32, error)
	features(row int32) []float32
	target(row int32) (target, weight float32)
	prefetch(row int32)
}

func sourceOf(p *learn.Problem) source {
	if p.Stream == nil {
		return &memorySource{problem: p}
	}
	return &streamSource{problem: p}
}

// shuffle draws one of an epoch's orders.
func shuffle(order []int32, seed uint64, epoch, draw int) {
	random := rand.New(rand.NewPCG(seed, uint64(epoch)<<32|uint64(draw)))
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}

// A memorySource is the problem's training rows, as one pool.
type memorySource struct {
	problem *learn.Problem
	order   []int32
}

func (m *memorySource) rows() int  { return len(m.problem.Train) }
func (m *memorySource) pools() int { return 1 }

func (m *memorySource) load(epoch, _ int) ([]int32, error) {
	m.order = append(m.order[:0], m.problem.Train...)
	shuffle(m.order, m.problem.Seed, epoch, 0)
	return m.order, nil
}

func (m *memorySource) features(row int32) []float32 { return m.problem.Row(row) }

func (m *memorySource) target(row int32) (target, weight float32) {
	return m.problem.Y[row], m.problem.Weight(row)
}

func (m *memorySource) prefetch(row int32) {
	kernel.Prefetch(m.features(row))
	kernel.Prefetch(m.problem.Y[row : row+1])
}

// A streamSource pools the chunks of the problem's stream. Row r is row r/MixedChunks of chunks[r%MixedChunks].
type streamSource struct {
	problem *learn.Problem
	chunks  [learn.MixedChunks]learn.Chunk
	order   []int32
}

func (s *streamSource) rows() int { return max(1, s.problem.Stream.Rows()) }

func (s *streamSource) pools() int {
	return (s.problem.Stream.Chunks() + learn.MixedChunks - 1) / learn.MixedChunks
}

func (s *streamSource) load(epoch, pool int) ([]int32, error) {
	p := s.problem
	numbers := make([]int32, p.Stream.Chunks())
	for i := range numbers {
		numbers[i] = int32(i)
	}
	shuffle(numbers, p.Seed, epoch, 0)
	numbers = numbers[pool*len(numbers)/s.pools() : (pool+1)*len(numbers)/s.pools()]
	if err := parallel.Try(p.Workers, len(numbers), func(i int) error { return s.fill(epoch, int(numbers[i]), &s.chunks[i]) }); err != nil {
		return nil, err
	}
	s.order = s.order[:0]
	for i := range numbers {
		for row := range s.chunks[i].Y {
			s.order = append(s.order, int32(row*learn.MixedChunks+i))
		}
	}
	shuffle(s.order, p.Seed, epoch, 1+pool)
	return s.order, nil
}

func (s *streamSource) fill(epoch, number int, c *learn.Chunk) error {
	p := s.problem
	c.Width = p.Width
	c.Truncate(0)
	if err := p.Stream.Fill(epoch, number, c); err != nil {
		return err
	}
	if len(c.X) != len(c.Y)*p.Width || len(c.Weights) != len(c.Y) {
		return fmt.Errorf("chunk %d: its features, targets and weights are not of the same rows", number)
	}
	for row, y := range c.Y {
		if !(math.Abs(float64(y)) <= math.MaxFloat32) {
			return fmt.Errorf("chunk %d, row %d: the target is %g", number, row, y)
		}
		if p.Classes > 0 && (y < 0 || y >= float32(p.Classes)) {
			return fmt.Errorf("chunk %d, row %d: class %g is not one of the %d", number, row, y, p.Classes)
		}
		if weight := c.Weights[row]; !(weight >= 0 && weight <= math.MaxFloat32) {
			return fmt.Errorf("chunk %d, row %d: the weight is %g", number, row, weight)
		}
	}
	return nil
}

func (s *streamSource) features(row int32) []float32 {
	c := &s.chunks[row%learn.MixedChunks]
	return c.X[int(row/learn.MixedChunks)*c.Width:][:c.Width]
}

func (s *streamSource) target(row int32) (target, weight float32) {
	c, i := &s.chunks[row%learn.MixedChunks], row/learn.MixedChunks
	return c.Y[i], c.Weights[i] * s.problem.ClassWeight(c.Y[i])
}

func (s *streamSource) prefetch(row int32) {
	c, i := &s.chunks[row%learn.MixedChunks], row/learn.MixedChunks
	kernel.Prefetch(s.features(row))
	kernel.Prefetch(c.Y[i : i+1])
	kernel.Prefetch(c.Weights[i : i+1])
}
