package expr

import (
	"math"
	"slices"
)

// Without returns the program that takes some inputs for missing in every row, and does not read them.
func (p *Program) Without(absent func(name string) bool) *Program {
	blind := Program{Inputs: p.Inputs, Nodes: slices.Clone(p.Nodes)}
	for i, n := range blind.Nodes {
		if n.Op == OpInput && absent(p.Inputs[n.A].Name) {
			blind.Nodes[i] = Node{Op: OpConst, K: math.NaN()}
		}
	}
	return blind.rewrite(p.Outputs, nil)
}

// Culprit returns the input that the given features have most in common. Each feature has one
// vote, which its inputs share. It returns "" if they read no input.
func (p *Program) Culprit(features []int) string {
	votes := make([]float64, len(p.Inputs))
	for _, j := range features {
		inputs := p.sources(p.Outputs[j].Node)
		for _, input := range inputs {
			votes[input] += 1 / float64(len(inputs))
		}
	}
	most := slices.Max(votes)
	if most == 0 {
		return ""
	}
	return p.Inputs[slices.Index(votes, most)].Name
}

// sources returns the inputs on which a node depends.
func (p *Program) sources(node int32) (inputs []int32) {
	reached := []int32{node}
	for i := 0; i < len(reached); i++ {
		n := p.Nodes[reached[i]]
		if n.Op == OpInput {
			inputs = append(inputs, n.A)
		}
		if n.Op == OpMul && p.Nodes[n.B] == (Node{Op: OpConst}) { // times 0 passes on only that a value is missing
			continue
		}
		for _, operand := range []int32{n.A, n.B}[:n.Op.Operands()] {
			if !slices.Contains(reached, operand) {
				reached = append(reached, operand)
			}
		}
	}
	return inputs
}

// After returns the program that reads what first reads, and takes first's features for p's inputs of the same name.
func (p *Program) After(first *Program) *Program {
	both, names := Program{Inputs: first.Inputs, Nodes: slices.Clone(first.Nodes)}, first.OutputNames()
	moved := make([]int32, len(p.Nodes))
	for i, n := range p.Nodes {
		if n.Op == OpInput {
			if j := slices.Index(names, p.Inputs[n.A].Name); j >= 0 {
				moved[i] = first.Outputs[j].Node
				continue
			}
			n = Node{Op: OpConst, K: math.NaN()}
		}
		for _, operand := range []*int32{&n.A, &n.B}[:n.Op.Operands()] {
			*operand = moved[*operand]
		}
		moved[i], both.Nodes = int32(len(both.Nodes)), append(both.Nodes, n)
	}
	outputs := slices.Clone(p.Outputs)
	for i := range outputs {
		outputs[i].Node = moved[outputs[i].Node]
	}
	return both.rewrite(outputs, nil)
}

// Only returns the program that computes just some of the features, in their usual places. The others are 0.
func (p *Program) Only(features []int) *Program {
	some := Program{Inputs: p.Inputs, Nodes: append(slices.Clone(p.Nodes), Node{Op: OpConst})}
	outputs := slices.Clone(p.Outputs)
	for j := range outputs {
		if !slices.Contains(features, j) {
			outputs[j].Node = int32(len(p.Nodes))
		}
	}
	return some.rewrite(outputs, nil)
}
