package predict

import (
	"errors"
	"fmt"
)

// A Forest adds the leaves that a row reaches to a base score.
type Forest struct {
	Base  Array[float32] `json:"base"`
	Roots Array[int32]   `json:"roots"`
	Nodes Array[Node]    `json:"nodes"`
}

// A Node is a split, or a leaf if Left is 0. A split's children are Left and Left+1.
type Node struct {
	Left        int32
	Index       int32   // the feature of a split; the output of a leaf
	Value       float32 // a split sends feature ≤ Value left; a leaf adds Value
	MissingLeft bool
}

// Add appends a tree whose nodes count from its own root.
func (f *Forest) Add(tree []Node) {
	root := int32(len(f.Nodes))
	f.Roots = append(f.Roots, root)
	for _, n := range tree {
		if n.Left != 0 {
			n.Left += root
		}
		f.Nodes = append(f.Nodes, n)
	}
}

// Leaf returns the leaf that a row reaches from a root.
func Leaf(nodes []Node, root int32, features []float32) *Node {
	n := &nodes[root]
	for n.Left != 0 {
		if x := features[n.Index]; x <= n.Value || n.MissingLeft && !(x > n.Value) {
			n = &nodes[n.Left]
		} else {
			n = &nodes[n.Left+1]
		}
	}
	return n
}

func (f *Forest) scores(x Matrix, rows int, out []float32) {
	const block = 64 // rows that pass a tree while it is in the cache
	outputs := len(f.Base)
	for first := 0; first < rows; first += block {
		last := min(rows, first+block)
		for i := first; i < last; i++ {
			copy(out[i*outputs:], f.Base)
		}
		for _, root := range f.Roots {
			for i := first; i < last; i++ {
				leaf := Leaf(f.Nodes, root, x.Data[i*x.Row:])
				out[i*outputs+int(leaf.Index)] += leaf.Value
			}
		}
	}
}

func (f *Forest) check(inputs, outputs int) error {
	if len(f.Base) != outputs {
		return errors.New("the forest does not fit its classes")
	}
	end := int32(len(f.Nodes))
	for t := len(f.Roots) - 1; t >= 0; t-- {
		root := f.Roots[t]
		if root < 0 || root >= end {
			return fmt.Errorf("tree %d has no root", t)
		}
		for i := root; i < end; i++ {
			n, limit := f.Nodes[i], outputs
			if n.Left != 0 {
				limit = inputs
			}
			if n.Index < 0 || int(n.Index) >= limit || n.Left != 0 && (n.Left <= i || n.Left >= end-1) {
				return fmt.Errorf("tree %d has an invalid node", t)
			}
		}
		end = root
	}
	return nil
}
