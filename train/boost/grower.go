package boost

import (
	"math"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/predict"
)

type derivatives struct{ g, h float32 }

// A grower grows one tree at a time, depth first, reusing its storage.
type grower struct {
	*booster
	team        *parallel.Team
	derivatives []derivatives
	rows, spare []int32 // all training rows, parted among the nodes
	samples     []sample
	spareSample []sample
	histograms  [][]histogramBlock // free ones
	splitter    splitter
	leastGain   float64
	roots       *roots // made when first needed

	tree  int
	nodes []predict.Node
}

// A node is a leaf that may yet be split.
type node struct {
	index, depth int
	rows         []int32
	samples      []sample
	total        pair
	histogram    []histogramBlock
	fill         func(block int, h *histogramBlock) // nil to build the histogram from the samples
	best         split
}

func newGrower(b *booster, team *parallel.Team) *grower {
	n := len(b.problem.Train)
	return &grower{booster: b, team: team, derivatives: make([]derivatives, n),
		rows: make([]int32, n), spare: make([]int32, n), spareSample: make([]sample, n)}
}

// grow grows a tree. fillRoot, if not nil, copies a block of the root's histogram, which then need not be built.
func (g *grower) grow(tree int, seed uint64, fillRoot func(block int, h *histogramBlock)) []predict.Node {
	g.tree, g.nodes = tree, make([]predict.Node, 1)
	g.gradients(tree, g.derivatives)
	for i := range g.rows {
		g.rows[i] = int32(i)
	}
	root := &node{rows: g.rows, total: g.sample(seed), fill: fillRoot}
	root.samples = g.samples
	if g.splittable(root) {
		g.search(root, nil)
	}
	g.expand(root)
	return g.nodes
}

// sample keeps a row with a chance in proportion to its gradient, and weighs it up to match, so that
// every sum keeps its expectation. It then picks the fixed point that makes the most of 31 bits.
func (g *grower) sample(seed uint64) (total pair) {
	var certain float32
	if g.problem.Classes > 0 && g.Sampling > 0 {
		// Never so high that the sample gets too small to tell splits apart.
		const fewestRows = 2000
		var sum float64
		for _, d := range g.derivatives {
			sum += float64(d.size())
		}
		certain = float32(min(g.Sampling, sum/fewestRows))
	}
	weighted := func(d derivatives) derivatives {
		if size := d.size(); size < certain {
			return derivatives{d.g * (certain / size), d.h * (certain / size)}
		}
		return d
	}
	g.samples = g.samples[:0]
	sizeG, sizeH := 1e-30, 1e-30
	for i, d := range g.derivatives {
		if size := d.size(); size > certain || size > certain*float32(int32(datasets.Mix(seed+uint64(i))>>40)+1)/(1<<24) {
			g.samples = append(g.samples, sample{Row: int32(i)})
			d = weighted(d)
			sizeG, sizeH = sizeG+math.Abs(float64(d.g)), sizeH+float64(d.h)
		}
	}
	unitG, unitH := (1<<30)/sizeG, (1<<30)/sizeH
	for i := range g.samples {
		s := &g.samples[i]
		d := weighted(g.derivatives[s.Row])
		sum := newPair(int32(math.RoundToEven(float64(d.g)*unitG)), int32(math.RoundToEven(float64(d.h)*unitH)))
		s.Sum, total = int64(sum), total+sum
	}
	g.splitter = splitter{g.L2 * unitH, g.MinHessian * unitH}
	g.leastGain = 1e-6 * unitG * unitG / unitH
	return total
}

func (d derivatives) size() float32 {
	return math.Float32frombits(math.Float32bits(d.g)&^(1<<31)) + d.h
}

func (g *grower) splittable(n *node) bool {
	return n.depth < g.Depth && len(n.samples) > 1 && n.total.h() >= 2*g.splitter.minHessian
}

// search builds small's histogram and finds its best split. If large is not nil it
// holds their parent's histogram, which becomes its own, and is searched as well.
func (g *grower) search(small, large *node) {
	if n := len(g.histograms); n > 0 {
		small.histogram, g.histograms = g.histograms[n-1], g.histograms[:n-1]
	} else {
		small.histogram = make([]histogramBlock, len(g.data.blocks))
	}
	bests := make([][2]split, len(g.data.blocks))
	g.team.Each(len(bests), func(_, block int) {
		first := block * blockWidth
		edges := g.data.edges[first:min(first+blockWidth, len(g.data.edges))]
		if small.fill != nil {
			small.fill(block, &small.histogram[block])
		} else {
			small.histogram[block].build(g.data.blocks[block], small.samples)
		}
		if large != nil {
			large.histogram[block].subtract(&small.histogram[block], edges)
		}
		for i, n := range [...]*node{small, large} {
			if best := &bests[block][i]; n != nil && g.splittable(n) {
				*best = split{gain: g.splitter.score(n.total) + g.leastGain, feature: -1}
				g.splitter.search(&n.histogram[block], edges, first, n.total, best)
			}
		}
	})
	for _, candidates := range bests {
		for i, n := range [...]*node{small, large} {
			if c := candidates[i]; n != nil && c.feature >= 0 && c.gain > n.best.gain {
				n.best = c
			}
		}
	}
}

func (g *grower) expand(n *node) {
	var children [2]*node
	if n.best.gain > 0 {
		children = g.part(n)
		small, large := children[0], children[1]
		if len(small.samples) > len(large.samples) {
			small, large = large, small
		}
		if g.splittable(small) || g.splittable(large) {
			large.histogram, n.histogram = n.histogram, nil
			g.search(small, large)
		}
	}
	if n.histogram != nil {
		g.histograms = append(g.histograms, n.histogram)
	}
	if children[0] == nil {
		g.leaf(n)
		return
	}
	g.expand(children[0])
	g.expand(children[1])
}

// part turns a node into a split, and shares its rows between two new nodes.
func (g *grower) part(n *node) [2]*node {
	s, first := n.best, len(g.nodes)
	threshold := float32(math.MaxFloat32) // past the last edge, the split parts the missing values from the rest
	if edges := g.data.edges[s.feature]; int(s.bin) < len(edges) {
		threshold = edges[s.bin]
	}
	g.nodes[n.index] = predict.Node{Left: int32(first), Index: int32(s.feature), Value: threshold, MissingLeft: s.missingLeft}
	g.nodes = append(g.nodes, predict.Node{}, predict.Node{})
	var goesLeft [256]int
	for bin := range int(s.bin) + 1 {
		goesLeft[bin] = 1
	}
	goesLeft[missingBin] = int(bit(s.missingLeft))
	// Both sides are written and one kept, which costs less than a mispredicted branch.
	column, rows, samples := g.data.columns[s.feature], 0, 0
	for i, row := range n.rows {
		n.rows[rows], g.spare[i-rows] = row, row
		rows += goesLeft[column[row]]
	}
	for i, one := range n.samples {
		n.samples[samples], g.spareSample[i-samples] = one, one
		samples += goesLeft[column[one.Row]]
	}
	copy(n.rows[rows:], g.spare)
	copy(n.samples[samples:], g.spareSample)
	return [2]*node{
		{index: first, depth: n.depth + 1, rows: n.rows[:rows], samples: n.samples[:samples], total: s.left},
		{index: first + 1, depth: n.depth + 1, rows: n.rows[rows:], samples: n.samples[samples:], total: n.total - s.left},
	}
}

func (g *grower) leaf(n *node) {
	var sumG, sumH float64
	for _, row := range n.rows {
		sumG, sumH = sumG+float64(g.derivatives[row].g), sumH+float64(g.derivatives[row].h)
	}
	step := -sumG / (sumH + g.L2)
	if g.problem.Classes > 0 {
		const longest = 10 // where the Hessian has vanished, Newton's step is far too long
		step = min(max(step, -longest), longest)
	}
	value, scores := float32(g.Rate*step)*g.unit, g.scores[g.tree]
	g.nodes[n.index] = predict.Node{Index: int32(g.output(g.tree)), Value: value}
	for _, row := range n.rows {
		scores[row] += value
	}
}
