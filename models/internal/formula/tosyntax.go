package formula

import (
	"math"
	"slices"

	"epiterm/models/internal/syntax"
)

// maxPrinted limits the parts that Syntax writes out: shared parts can make a short formula vast.
const maxPrinted = 4000

// Syntax turns n back into a tree that can be printed. The function name gives the
// name of each input, and may name other parts too; it returns "" for the rest.
func (n *Node) Syntax(name func(*Node) string) *syntax.Expr {
	w := writer{name: name}
	return w.expr(n)
}

type writer struct {
	name    func(*Node) string
	printed int
}

func (w *writer) expr(n *Node) *syntax.Expr {
	w.printed++
	if w.printed > maxPrinted {
		return syntax.Ref("…")
	}
	if n.Op == OpConst && n.Value >= 0 {
		return syntax.Num(n.Value)
	}
	if name := w.name(n); name != "" {
		return syntax.Ref(name)
	}
	if n.Op == OpConst || n.Op == OpProduct {
		return w.product(n)
	}
	if n.Func == Delayed && n.Args[0].IsState() {
		time := syntax.Apply("+", syntax.Ref("t"))
		for _, term := range n.Args[1].Terms() {
			time.Args = append(time.Args, w.expr(Neg(term)))
		}
		return syntax.Apply(syntax.Earlier, w.expr(n.Args[0]), time)
	}
	if n.Op == OpCall && n.Func.printed != nil {
		return n.Func.printed(n.Args, w.expr)
	}
	if n.Op == OpCall && n.Func.written != nil {
		return w.expr(n.Func.written(n.Args))
	}
	args, parts := make([]*syntax.Expr, len(n.Args)), n.Args
	if n.Op == OpSum && !slices.ContainsFunc(parts, func(part *Node) bool { return part.Op != OpVar }) {
		// A sum of names keeps the order in which the model declares them.
		parts = slices.SortedFunc(slices.Values(parts), func(a, b *Node) int { return a.Index - b.Index })
	}
	for i, arg := range parts {
		args[i] = w.expr(arg)
	}
	if n.Op == OpSum {
		return syntax.Apply("+", args...)
	}
	return syntax.Apply(n.Func.Name, args...)
}

func (w *writer) product(n *Node) *syntax.Expr {
	number, bases, powers := withDenominators(n).Factors()
	var above, below []*syntax.Expr
	if math.Abs(number) != 1 {
		above = append(above, syntax.Num(math.Abs(number)))
	}
	for i, base := range bases {
		factor := w.expr(base)
		if power := math.Abs(float64(powers[i])); power != 1 {
			factor = syntax.Apply("^", factor, syntax.Num(power))
		}
		if powers[i] > 0 {
			above = append(above, factor)
		} else {
			below = append(below, factor)
		}
	}
	result := multiplied(above)
	if below != nil {
		result = syntax.Apply("/", result, multiplied(below))
	}
	if number < 0 {
		return syntax.Apply(syntax.Negate, result)
	}
	return result
}

// withDenominators writes out the logistic factors of a product, so that they join its denominator.
func withDenominators(n *Node) *Node {
	switches, rest := n.Partition(func(base *Node) bool { return base.Func == logistic })
	_, bases, powers := switches.Factors()
	for i, base := range bases {
		rest = Mul(rest, Product(1, []*Node{logistic.written(base.Args)}, powers[i:i+1]))
	}
	return rest
}

func multiplied(factors []*syntax.Expr) *syntax.Expr {
	switch len(factors) {
	case 0:
		return syntax.Num(1)
	case 1:
		return factors[0]
	}
	return syntax.Apply("*", factors...)
}
