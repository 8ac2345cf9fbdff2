package stationlog

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
)

// runSamples is how many samples are sorted in memory at once.
var runSamples = 1 << 17

// A sorter puts samples in the order of time: it writes sorted runs to a file, and merges them.
type sorter struct {
	held []station.Sample
	file *os.File
	ends []int64 // of each run in the file
}

func (s *sorter) add(samples []station.Sample) error {
	if s.held = append(s.held, samples...); len(s.held) < runSamples {
		return nil
	}
	return s.spill()
}

func (s *sorter) spill() (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot sort the log: %w", err)
		}
	}()
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "redband-log-*"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where that works on an open file, a killed run leaves nothing
	}
	order := make([]int32, len(s.held))
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(s.held[a].Time.Compare(s.held[b].Time), cmp.Compare(a, b)) })
	var run []byte
	for _, k := range order {
		run = appendSample(run, &s.held[k])
	}
	if _, err := s.file.Write(run); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.held, s.ends = s.held[:0], append(s.ends, end)
	return err
}

func (s *sorter) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

func (s *sorter) merge(visit func([]station.Sample) error) error {
	if s.file == nil {
		slices.SortStableFunc(s.held, func(a, b station.Sample) int { return a.Time.Compare(b.Time) })
		return visit(s.held)
	}
	if err := s.spill(); err != nil {
		return err
	}
	var open runs
	start := int64(0)
	for k, end := range s.ends {
		r := &run{number: k, from: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 8<<10)}
		if err := r.next(); err == nil {
			open = append(open, r)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
		start = end
	}
	heap.Init(&open)
	for out := s.held[:0]; len(open) > 0; {
		out = append(out, open[0].head)
		switch err := open[0].next(); {
		case errors.Is(err, io.EOF):
			heap.Pop(&open)
		case err != nil:
			return fmt.Errorf("cannot sort the log: %w", err)
		default:
			heap.Fix(&open, 0)
		}
		if len(out) == datasets.BatchRows || len(open) == 0 {
			if err := visit(out); err != nil {
				return err
			}
			out = out[:0]
		}
	}
	return nil
}

// A sample is stored as its time, section, direction and set of readings, and then each value.
const headBytes = 8 + 4 + 1 + 2

func appendSample(out []byte, s *station.Sample) []byte {
	le := binary.LittleEndian
	out = le.AppendUint32(le.AppendUint64(out, uint64(s.Time.UnixNano())), uint32(s.Section))
	out = le.AppendUint16(append(out, byte(s.Direction)), uint16(s.Has))
	for p, x := range s.Values {
		if s.Has.Has(catalogue.Point(p)) {
			out = le.AppendUint32(out, math.Float32bits(float32(x)))
		}
	}
	return out
}

type run struct {
	number int
	from   *bufio.Reader
	head   station.Sample
	buffer [4 * catalogue.Points]byte
}

func (r *run) next() error {
	le, b := binary.LittleEndian, r.buffer[:]
	if _, err := io.ReadFull(r.from, b[:headBytes]); err != nil {
		return err
	}
	r.head = station.Sample{Time: time.Unix(0, int64(le.Uint64(b))).UTC(), Section: int(le.Uint32(b[8:])),
		Direction: station.Direction(b[12]), Has: catalogue.SensorSet(le.Uint16(b[13:]))}
	if _, err := io.ReadFull(r.from, b[:4*r.head.Has.Len()]); err != nil {
		return err
	}
	for p := range r.head.Values {
		if r.head.Has.Has(catalogue.Point(p)) {
			r.head.Values[p], b = float64(math.Float32frombits(le.Uint32(b))), b[4:]
		}
	}
	return nil
}

// runs is a heap, with the earliest head first.
type runs []*run

func (h runs) Len() int      { return len(h) }
func (h runs) Swap(a, b int) { h[a], h[b] = h[b], h[a] }
func (h *runs) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runs) Less(a, b int) bool {
	return cmp.Or(h[a].head.Time.Compare(h[b].head.Time), cmp.Compare(h[a].number, h[b].number)) < 0
}

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
