package peers

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// A netlist is a circuit of plain SPICE elements, for one frequency. Node 0 is the return conductor.
type netlist struct {
	hz    float64
	text  strings.Builder
	count int
}

// add writes an element of the given kind, and returns its name.
func (n *netlist) add(kind string, rest ...any) string {
	n.count++
	name := kind + strconv.Itoa(n.count)
	fmt.Fprintln(&n.text, append([]any{name}, rest...)...)
	return name
}

func (n *netlist) node() string {
	n.count++
	return "n" + strconv.Itoa(n.count)
}

// then puts an element in series after a node, and returns the node behind it.
func (n *netlist) then(from, kind string, value float64) string {
	to := n.node()
	n.add(kind, from, to, value)
	return to
}

// between joins two nodes by a resistor and the coil or capacitor that has the given reactance.
func (n *netlist) between(from, to string, ohm complex128) {
	omega := 2 * math.Pi * n.hz
	switch x := imag(ohm); {
	case x > 0:
		n.add("l", n.then(from, "r", real(ohm)), to, x/omega)
	case x < 0:
		n.add("c", n.then(from, "r", real(ohm)), to, -1/(x*omega))
	default:
		n.add("r", from, to, real(ohm))
	}
}

// ammeter returns the node behind a current probe, and the probe's expression.
func (n *netlist) ammeter(from string) (to, current string) {
	to = n.node()
	return to, "i(" + n.add("v", from, to, 0) + ")"
}

// transformer is ideal, from controlled sources; the primary's voltage is ratio times the secondary's.
func (n *netlist) transformer(primary string, ratio float64) (secondary string) {
	inner, secondary := n.node(), n.node()
	n.add("e", inner, 0, primary, 0, 1/ratio)
	n.add("f", primary, 0, n.add("v", inner, secondary, 0), 1/ratio)
	return secondary
}

// ladder is a line as T-sections, with values per km.
func (n *netlist) ladder(from string, km, stepKm, ohm, henry, siemens, farad float64) string {
	steps := math.Ceil(km / stepKm)
	dx := km / steps
	for i := range int(steps) {
		length := map[bool]float64{true: dx / 2, false: dx}[i == 0]
		if from = n.then(n.then(from, "r", ohm*length), "l", henry*length); siemens > 0 {
			n.add("r", from, 0, 1/(siemens*dx))
		} else {
			n.add("c", from, 0, farad*dx)
		}
	}
	return n.then(n.then(from, "r", ohm*dx/2), "l", henry*dx/2)
}

// An experiment drives one source and reads some magnitudes.
type experiment struct {
	source string
	volts  float64
	probes []string
}

var printed = regexp.MustCompile(`(?m)^reading = (\S+)`)

// solve returns the probes of each experiment.
func (n *netlist) solve(t testing.TB, experiments ...experiment) (results [][]float64) {
	t.Helper()
	script := "circuit\n" + n.text.String() + ".option noopac\n.control\nset numdgt=12\nset num_threads=1\n"
	for _, e := range experiments {
		script += fmt.Sprintf("alter %s ac=%v\nac lin 1 %v %[3]v\n", e.source, e.volts, n.hz)
		for _, probe := range e.probes {
			script += "let reading = mag(" + probe + ")\nprint reading\n"
		}
		script += fmt.Sprintf("alter %s ac=0\n", e.source)
	}
	c := exec.Command("ngspice", "-b", "-n")
	c.Stdin = strings.NewReader(script + "quit\n.endc\n.end\n")
	out := output(t, c)
	matches := printed.FindAllStringSubmatch(out, -1)
	for _, e := range experiments {
		if len(matches) < len(e.probes) {
			t.Fatalf("ngspice printed too little:\n%s", out)
		}
		values := make([]float64, len(e.probes))
		for i := range values {
			values[i], _ = strconv.ParseFloat(matches[i][1], 64)
		}
		results, matches = append(results, values), matches[len(values):]
	}
	return results
}

func volts(node string) string { return "v(" + node + ")" }
