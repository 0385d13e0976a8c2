package formula

import (
	"math"
	"slices"
	"sort"

	"epiterm/internal/interval"
	"epiterm/models/internal/syntax"
)

// Table is rows of numbers, at rising times. Before the first row its value holds, and after the last that one's.
type Table struct {
	Times, Values []float64
	// Linear joins the rows by straight lines. Otherwise each value holds until the next row.
	Linear bool
	// Written prints the table, given where it is looked up.
	Written func(at *Node, expr func(*Node) *syntax.Expr) *syntax.Expr
}

// pieces is a table as the stretches between its edges: piece k begins at edge k - 1, and piece 0 has no beginning.
type pieces struct{ edges, values, slopes []float64 }

func (t Table) pieces() pieces {
	p := pieces{values: []float64{t.Values[0]}, slopes: []float64{0}}
	for i, value := range t.Values {
		slope := 0.0
		if t.Linear && i+1 < len(t.Values) {
			slope = (t.Values[i+1] - value) / (t.Times[i+1] - t.Times[i])
		}
		// A row that changes nothing need not stop the solver.
		if last := len(p.edges); slope != 0 || p.slopes[last] != 0 || value != p.values[last] {
			p.edges, p.values, p.slopes = append(p.edges, t.Times[i]), append(p.values, value), append(p.slopes, slope)
		}
	}
	return p
}

// At looks the table up. The formula has two parts. The number of the piece is found by bisection, and jumps as a floor does,
// so that a solver holds it during a step and stops where it changes. The value on that piece is smooth.
func (t Table) At(x *Node) *Node {
	p := t.pieces()
	if p.edges == nil {
		return Const(p.values[0])
	}
	var id uint64
	for _, number := range slices.Concat(p.edges, p.values, p.slopes) {
		id = mix(id, math.Float64bits(number))
	}
	part := func(f Func) *Func {
		withNameID(&f).id += id
		f.printed = func(args []*Node, expr func(*Node) *syntax.Expr) *syntax.Expr { return t.print(f.Name, args, expr) }
		return &f
	}
	column := func(name string, numbers []float64) *Func {
		return part(Func{
			Name: name, Arity: 1,
			unary: func(k float64) float64 { return entry(numbers, k) },
			bound: func(k, _ span) span { return hull(numbers[p.index(k.Low) : p.index(k.High)+1]) },
		})
	}
	piece := part(Func{Name: pieceName, Arity: 1, Jumps: true, unary: p.find, edges: p.edges}).Of(x)
	if !t.Linear {
		return column(valueName, p.values).Of(piece)
	}
	slopes := column("slope", p.slopes)
	return part(Func{Name: valueName, Arity: 2, binary: p.line, bound: p.boundLine, slope: func(args []*Node, i int) *Node {
		if i == 0 {
			return Zero
		}
		return slopes.Of(args[0])
	}}).Of(piece, x)
}

// The names of a table's functions.
const pieceName, valueName = "piece", "table"

// print writes the value of a table as the table, and its piece or slope as a function of that.
func (t Table) print(name string, args []*Node, expr func(*Node) *syntax.Expr) *syntax.Expr {
	at := args[len(args)-1]
	if name != pieceName && len(args) == 1 && at.Op == OpCall && at.Func.Name == pieceName {
		at = at.Args[0]
	}
	if name == valueName {
		return t.Written(at, expr)
	}
	return syntax.Apply(name, t.Written(at, expr))
}

// find gives the number of the piece in which x lies.
func (p pieces) find(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return float64(sort.Search(len(p.edges), func(i int) bool { return p.edges[i] > x }))
}

// nextRow gives the first time after from at which a level, which is x at t and rises at a steady speed, reaches an edge; or +Inf.
// A step that ends there is more accurate than one that is cut short when the solver finds that it has passed the row.
func nextRow(edges []float64, t, from, x, speed float64) float64 {
	time := func(i int) float64 { return (edges[i] - (x - speed*t)) / speed }
	if i := sort.Search(len(edges), func(i int) bool { return time(i) > from }); speed > 0 && i < len(edges) {
		return time(i)
	}
	return math.Inf(1)
}

// index brings a bound on the number of a piece, which may be infinite, within the table.
func (p pieces) index(k float64) int {
	if !(k > 0) {
		return 0
	}
	return int(min(k, float64(len(p.edges))))
}

func entry(numbers []float64, k float64) float64 {
	if !(k >= 0 && k < float64(len(numbers))) {
		return math.NaN()
	}
	return numbers[int(k)]
}

func hull(numbers []float64) span { return interval.Between(slices.Min(numbers), slices.Max(numbers)) }

// line gives the value at x of the straight line through piece k.
func (p pieces) line(k, x float64) float64 {
	value, slope := entry(p.values, k), entry(p.slopes, k)
	if slope == 0 || math.IsNaN(slope) {
		return value
	}
	return value + slope*(x-p.edges[int(k)-1])
}

// boundLine bounds line. The piece is either held, or it is that of x, so the extremes lie at the ends of x and on the rows between.
func (p pieces) boundLine(k, x span) span {
	first, last := p.index(k.Low), p.index(k.High)
	out := interval.Between(p.line(float64(first), x.Low), p.line(float64(last), x.High))
	if first < last {
		return out.Union(hull(p.values[first+1 : last+1]))
	}
	return out
}
