package learn

import "slices"

// A Stream is training rows that need not fit in memory. A learner holds [MixedChunks] of its
// chunks at a time, which it picks in a seeded order and shuffles together. Chunks of 2,000 to
// 16,000 rows work well, and each should be a fair mix of the classes.
type Stream interface {
	// Chunks is the number of chunks in an epoch.
	Chunks() int
	// Rows is roughly the number of rows in an epoch.
	Rows() int
	// Fill adds a chunk's rows to into, which is empty. They may differ from epoch to epoch, but must
	// depend on nothing except the epoch and the chunk. Several goroutines call it at once.
	Fill(epoch, chunk int, into *Chunk) error
}

// MixedChunks is the number of a [Stream]'s chunks that are in memory at once.
const MixedChunks = 8

// A Chunk is some rows of a [Stream].
type Chunk struct {
	Width   int       // the problem's
	X       []float32 // Width features a row; NaN is missing
	Y       []float32 // by row: the class, or the value
	Weights []float32 // by row; the problem's ClassWeights multiply them
}

// Grow adds rows of weight 1, and returns their features, targets and weights for the caller to set.
// Features and targets hold stale values until then.
func (c *Chunk) Grow(rows int) (x, y, weights []float32) {
	first := len(c.Y)
	c.X = slices.Grow(c.X, rows*c.Width)[:(first+rows)*c.Width]
	c.Y = slices.Grow(c.Y, rows)[:first+rows]
	for range rows {
		c.Weights = append(c.Weights, 1)
	}
	return c.X[first*c.Width:], c.Y[first:], c.Weights[first:]
}

// Truncate keeps the first rows, and the storage.
func (c *Chunk) Truncate(rows int) {
	c.X, c.Y, c.Weights = c.X[:rows*c.Width], c.Y[:rows], c.Weights[:rows]
}
