package formula

const delayName = "delay"

// Delayed is an input as it was some time ago: its arguments are the input and the delay. It is evaluated and differentiated
// as it is at rest, where the past is like the present. A run needs each such part replaced by an input of its own.
var Delayed = withNameID(&Func{
	Name: delayName, Arity: 2,
	binary: func(value, _ float64) float64 { return value },
	slope:  func(_ []*Node, i int) *Node { return []*Node{One, Zero}[i] },
})

// Delay returns a formula as it was some time ago. Of the settings, only those that change during a run are delayed.
func Delay(n, delay *Node, changes func(setting int) bool) *Node {
	if delay.Is(0) {
		return n
	}
	return memoized(func(n *Node, earlier func(*Node) *Node) *Node {
		switch {
		case n.Func == Delayed:
			return Delayed.Of(n.Args[0], Add(n.Args[1], delay))
		case n.Op == OpVar && n.Class == Time:
			return Sub(n, delay)
		case n.Op == OpVar && (n.Class == State || changes(n.Index)):
			return Delayed.Of(n, delay)
		}
		return n.withArgs(earlier)
	})(n)
}

// Steadier returns a function that puts the present value in place of each delayed one.
func Steadier() func(*Node) *Node {
	return Rewriter(func(n *Node) *Node {
		if n.Func == Delayed {
			return n.Args[0]
		}
		return n
	})
}

// DelayedParts lists the distinct delayed inputs of some formulas.
func DelayedParts(formulas ...*Node) (parts []*Node) {
	for _, n := range formulas {
		if n.delayed {
			Walk(func(part *Node) {
				if part.Func == Delayed {
					parts = append(parts, part)
				}
			}, formulas...)
			break
		}
	}
	return parts
}

// HasDelay reports whether n reads the past.
func (n *Node) HasDelay() bool { return n.delayed }
