// Package formula is the algebra behind a model: it simplifies, differentiates,
// expands and compiles formulas. Nodes are immutable, and may be shared freely.
package formula

import (
	"math"
	"slices"
)

// Op tells what a Node is.
type Op uint8

// The kinds of node.
const (
	OpConst   Op = iota // Value
	OpVar               // the Class and Index of an input
	OpSum               // the sum of Args
	OpProduct           // Value times each of Args to its integer power
	OpCall              // Func of Args
)

// Class says what kinds of input a formula depends on.
type Class uint8

// The classes of input. Time and states change within a step of the solver; the rest only between steps.
const (
	Time Class = 1 << iota
	State
	Setting // a parameter, a starting value or the position of a switch

	dynamic = Time | State
)

// Node is a simplified formula.
type Node struct {
	Op      Op
	Class   Class
	delayed bool // some part of it reads the past
	Index   int
	Value   float64
	Func    *Func
	Args    []*Node
	Powers  []int
	// ID is a 64-bit hash that ignores the order of terms and factors. Formulas
	// with one ID are taken to be equal.
	ID uint64
}

// Zero and One are the constants that simplification looks for.
var (
	Zero = Const(0)
	One  = Const(1)

	notANumber = Const(math.NaN())
)

// Const returns a number.
func Const(value float64) *Node {
	if value == 0 {
		value = 0 // one zero, without a sign
	}
	return &Node{Op: OpConst, Value: value, ID: mix(1, math.Float64bits(value))}
}

// Var returns an input.
func Var(class Class, index int) *Node {
	return &Node{Op: OpVar, Class: class, Index: index, ID: mix(mix(2, uint64(class)), uint64(index))}
}

// mix combines two hashes with the finaliser of SplitMix64 (Steele, Lea and Flood 2014).
func mix(a, b uint64) uint64 {
	for _, input := range [2]uint64{0x9e3779b97f4a7c15, b} {
		a += input
		a = (a ^ a>>30) * 0xbf58476d1ce4e5b9
		a = (a ^ a>>27) * 0x94d049bb133111eb
		a ^= a >> 31
	}
	return a
}

// withID fills in the class and ID of a compound node. The hashes of terms and factors are added, so their order does not count.
func withID(n *Node) *Node {
	var args uint64
	for i, arg := range n.Args {
		n.Class |= arg.Class
		n.delayed = n.delayed || arg.delayed
		switch n.Op {
		case OpSum:
			args += mix(arg.ID, 0)
		case OpProduct:
			args += mix(arg.ID, uint64(n.Powers[i]))
		default:
			args = mix(args+n.Func.id, arg.ID)
		}
	}
	if n.Op == OpCall && n.Func.Name == delayName { // even a parameter's past moves on with a run
		n.Class, n.delayed = n.Class|State, true
	}
	n.ID = mix(mix(3+uint64(n.Op), math.Float64bits(n.Value)), args)
	return n
}

// Is reports whether n is the given number.
func (n *Node) Is(value float64) bool { return n.Op == OpConst && n.Value == value }

// Varies reports whether n depends on time or on a state.
func (n *Node) Varies() bool { return n.Class&dynamic != 0 }

// IsState reports whether n is a state and nothing more.
func (n *Node) IsState() bool { return n.Op == OpVar && n.Class == State }

// Factors returns n as a number times powers of formulas.
func (n *Node) Factors() (number float64, bases []*Node, powers []int) {
	switch n.Op {
	case OpConst:
		return n.Value, nil, nil
	case OpProduct:
		return n.Value, n.Args, n.Powers
	default:
		return 1, []*Node{n}, []int{1}
	}
}

// IsLogarithm reports whether n is a logarithm, to any base.
func (n *Node) IsLogarithm() bool {
	return n.Op == OpCall && (n.Func == logOnePlus || slices.Contains([]string{"ln", "log10", "log2"}, n.Func.Name))
}

// Terms returns the formulas that n is the sum of.
func (n *Node) Terms() []*Node {
	switch {
	case n.Op == OpSum:
		return n.Args
	case n.Is(0):
		return nil
	}
	return []*Node{n}
}

// Negative reports whether n is written with a leading minus.
func (n *Node) Negative() bool { return (n.Op == OpConst || n.Op == OpProduct) && n.Value < 0 }

// Walk visits each distinct part of the formulas once, arguments first.
func Walk(visit func(*Node), roots ...*Node) {
	seen := map[uint64]bool{}
	var walk func(*Node)
	walk = func(n *Node) {
		if !seen[n.ID] {
			seen[n.ID] = true
			for _, arg := range n.Args {
				walk(arg)
			}
			visit(n)
		}
	}
	for _, root := range roots {
		walk(root)
	}
}

// Inputs lists the indices of the inputs of one class that n depends on.
func (n *Node) Inputs(class Class) (indices []int) {
	if n.Class&class != 0 {
		Walk(func(part *Node) {
			if part.Op == OpVar && part.Class == class {
				indices = append(indices, part.Index)
			}
		}, n)
	}
	return indices
}

// Rewriter returns a function that rebuilds formulas with change applied to every part,
// innermost first. Parts that formulas share are rebuilt once.
func Rewriter(change func(*Node) *Node) func(*Node) *Node {
	return memoized(func(n *Node, rewrite func(*Node) *Node) *Node { return change(n.withArgs(rewrite)) })
}

// withArgs rebuilds n with a change applied to each of its arguments.
func (n *Node) withArgs(change func(*Node) *Node) *Node {
	args, same := make([]*Node, len(n.Args)), true
	for i, arg := range n.Args {
		args[i] = change(arg)
		same = same && args[i].ID == arg.ID
	}
	switch {
	case same:
		return n
	case n.Op == OpSum:
		return Add(args...)
	case n.Op == OpProduct:
		return Product(n.Value, args, n.Powers)
	}
	return n.Func.Of(args...)
}

// Emptier returns a function that sets some states to zero in formulas. A power of zero is taken
// to be zero whatever its exponent, as the I^p of a nonlinear incidence is.
func Emptier(empty func(state int) bool) func(*Node) *Node {
	return Rewriter(func(n *Node) *Node {
		if n.IsState() && empty(n.Index) || n.Func == Pow && n.Args[0].Is(0) {
			return Zero
		}
		return n
	})
}

// memoized makes a recursion over formulas remember its results, so that its cost follows
// the number of distinct parts and not the size of the tree written out.
func memoized[T *Node | []Partial | []Term](f func(n *Node, recur func(*Node) T) T) func(*Node) T {
	known := map[uint64]T{}
	var recur func(*Node) T
	recur = func(n *Node) T {
		result, ok := known[n.ID]
		if !ok {
			result = f(n, recur)
			known[n.ID] = result
		}
		return result
	}
	return recur
}
