package formula

import (
	"math"

	"epiterm/internal/interval"
)

// span is a range of numbers.
type span = interval.Interval

// part is a node, with the places of its arguments in a list of parts.
type part struct {
	*Node
	args []int
}

// partList holds each distinct part of some formulas once, arguments first.
type partList struct {
	parts []part
	place map[uint64]int
}

// add lists what is new in a formula, and gives the formula's place.
func (l *partList) add(n *Node) int {
	if place, ok := l.place[n.ID]; ok {
		return place
	}
	p := part{Node: n}
	for _, arg := range n.Args {
		p.args = append(p.args, l.add(arg))
	}
	l.place[n.ID] = len(l.parts)
	l.parts = append(l.parts, p)
	return len(l.parts) - 1
}

// bound gives a range that holds every value of a part that is not an input, from the ranges of the parts before it.
func (p *part) bound(known []span) span {
	out := interval.Point(p.Value)
	switch p.Op {
	case OpSum:
		for _, arg := range p.args {
			out = out.Add(known[arg])
		}
	case OpProduct:
		for i, arg := range p.args {
			out = out.Mul(known[arg].Power(p.Powers[i]))
		}
	case OpCall:
		return p.boundCall(known)
	case OpConst, OpVar:
	}
	return out
}

func (p *part) boundCall(known []span) span {
	a := known[p.args[0]]
	switch {
	case p.Func.bound != nil:
		return p.Func.bound(a, known[p.args[len(p.args)-1]])
	case p.Func.Arity == 1:
		return p.Func.boundUnary(a)
	case p.Func.Arity == 2:
		return p.Func.boundBinary(a, known[p.args[1]])
	case !a.Holds(0):
		return known[p.args[1]]
	case a.Width() == 0:
		return known[p.args[2]]
	}
	return known[p.args[1]].Union(known[p.args[2]])
}

// leastFactorial is where x! is least, for x above -1.
const leastFactorial = 0.46163214496836234

// boundUnary lists the functions that turn or have poles. Any other has its extremes at the ends of a range.
func (f *Func) boundUnary(a span) span {
	switch f.Name {
	case "sin":
		return a.Wave(f.unary, math.Pi/2)
	case "cos":
		return a.Wave(f.unary, 0)
	case "cosh", "abs":
		a = a.Abs()
	case "tan":
		if a.Meets(math.Pi/2, math.Pi) {
			return interval.Whole()
		}
	case "factorial":
		if a.Holds(leastFactorial) {
			return a.Map(f.unary).Union(interval.Point(f.unary(leastFactorial)))
		}
	}
	return a.Map(f.unary)
}

// boundBinary does the same for two arguments, whose extremes lie at the corners.
func (f *Func) boundBinary(a, b span) span {
	corners := interval.Between(f.binary(a.Low, b.Low), f.binary(a.Low, b.High)).
		Union(interval.Between(f.binary(a.High, b.Low), f.binary(a.High, b.High)))
	switch {
	case f == Pow && a.Low < 0 && a.High >= 0 && b.Low < 0:
		return interval.Whole()
	case f == Pow && a.Holds(0):
		return corners.Union(interval.Point(f.binary(0, b.Low)))
	case f.Name == "atan2" && a.Low < 0 && a.High >= 0 && b.Low <= 0:
		return interval.Around(0, math.Pi)
	case (f.Name == "==" || f.Name == "!=") && a.Low <= b.High && b.Low <= a.High && a.Width()+b.Width() > 0:
		return interval.Between(0, 1)
	}
	return corners
}
