package formula

import (
	"hash/fnv"
	"math"
	"slices"

	"epiterm/models/internal/syntax"
)

// Func is a function that formulas can call.
type Func struct {
	Name  string
	Arity int
	// Jumps marks a function that is constant between its jumps. Every other
	// function that is not smooth is built from these.
	Jumps bool

	id       uint64
	vanishes bool // it is 0 if any argument is
	unary    func(float64) float64
	binary   func(a, b float64) float64
	slope    func(args []*Node, i int) *Node // the derivative by argument i; nil if zero
	written  func(args []*Node) *Node        // how it is printed, if the language has no name for it
	// The functions of a Table know their rows, and bound and print themselves.
	edges   []float64 // where the number of the piece jumps
	bound   func(a, b span) span
	printed func(args []*Node, expr func(*Node) *syntax.Expr) *syntax.Expr
}

// funcs is filled while the package starts, and only read after that.
var funcs = map[string]*Func{}

// withNameID gives a function the hash of its name, which goes into the ID of each call.
func withNameID(f *Func) *Func {
	hash := fnv.New64()
	_, _ = hash.Write([]byte(f.Name)) // a hash takes any bytes
	f.id = hash.Sum64()
	return f
}

// define makes a function part of the language.
func define(f *Func) *Func {
	funcs[f.Name] = withNameID(f)
	return f
}

func smooth(name string, value func(float64) float64, slope func(x *Node) *Node) *Func {
	return define(&Func{Name: name, Arity: 1, unary: value, slope: func(args []*Node, _ int) *Node { return slope(args[0]) }})
}

func comparison(name string, holds func(a, b float64) bool) {
	define(&Func{Name: name, Arity: 2, Jumps: true, binary: func(a, b float64) float64 {
		if holds(a, b) {
			return 1
		}
		return 0
	}})
}

func call(name string, args ...*Node) *Node { return funcs[name].Of(args...) }

func square(x *Node) *Node { return Mul(x, x) }

func inverse(x *Node) *Node { return Div(One, x) }

// The functions that other code needs to recognise.
var (
	// If chooses its second argument where the first is not zero, and else the third.
	If = define(&Func{Name: "if", Arity: 3})
	// Pow is a power that is not a small whole number.
	Pow = define(&Func{Name: "^", Arity: 2, binary: math.Pow})
	// NewMark and TransferMark label a term for the next-generation matrix, and leave its value alone.
	NewMark      = smooth("new", func(x float64) float64 { return x }, func(*Node) *Node { return One })
	TransferMark = smooth("transfer", func(x float64) float64 { return x }, func(*Node) *Node { return One })

	Exp  = smooth("exp", math.Exp, func(x *Node) *Node { return call("exp", x) })
	Sqrt = smooth("sqrt", math.Sqrt, func(x *Node) *Node { return Div(Const(0.5), call("sqrt", x)) })

	// largest is the max of Largest, which is printed and evaluated but never differentiated.
	largest = define(&Func{Name: "max", Arity: 2, binary: math.Max})
	// size is |x| for estimates of rounding error, which are never differentiated.
	size = define(&Func{Name: "abs", Arity: 1, unary: math.Abs})
)

func init() {
	Pow.slope = func(args []*Node, i int) *Node {
		base, exponent := args[0], args[1]
		if i == 0 { // the If keeps the slope of x^0 at 0 where x is 0
			return If.Of(exponent, Mul(exponent, Power(base, Sub(exponent, One))), Zero)
		}
		return Mul(Pow.Of(base, exponent), call("ln", base))
	}
	define(&Func{Name: "atan2", Arity: 2, binary: math.Atan2, slope: func(args []*Node, i int) *Node {
		return Div([]*Node{args[1], Neg(args[0])}[i], Add(square(args[0]), square(args[1])))
	}})
	smooth("ln", math.Log, inverse)
	smooth("log10", math.Log10, func(x *Node) *Node { return Div(Const(1/math.Ln10), x) })
	smooth("log2", math.Log2, func(x *Node) *Node { return Div(Const(1/math.Ln2), x) })
	smooth("sin", math.Sin, func(x *Node) *Node { return call("cos", x) })
	smooth("cos", math.Cos, func(x *Node) *Node { return Neg(call("sin", x)) })
	smooth("tan", math.Tan, func(x *Node) *Node { return inverse(square(call("cos", x))) })
	smooth("asin", math.Asin, func(x *Node) *Node { return inverse(Sqrt.Of(Sub(One, square(x)))) })
	smooth("acos", math.Acos, func(x *Node) *Node { return Neg(inverse(Sqrt.Of(Sub(One, square(x))))) })
	smooth("atan", math.Atan, func(x *Node) *Node { return inverse(Add(One, square(x))) })
	smooth("sinh", math.Sinh, func(x *Node) *Node { return call("cosh", x) })
	smooth("cosh", math.Cosh, func(x *Node) *Node { return call("sinh", x) })
	smooth("tanh", math.Tanh, func(x *Node) *Node { return Sub(One, square(call("tanh", x))) })
	smooth("asinh", math.Asinh, func(x *Node) *Node { return inverse(Sqrt.Of(Add(square(x), One))) })
	smooth("acosh", math.Acosh, func(x *Node) *Node { return inverse(Sqrt.Of(Sub(square(x), One))) })
	smooth("atanh", math.Atanh, func(x *Node) *Node { return inverse(Sub(One, square(x))) })
	smooth("erf", math.Erf, func(x *Node) *Node { return Scale(2/math.SqrtPi, Exp.Of(Neg(square(x)))) })
	smooth("erfc", math.Erfc, func(x *Node) *Node { return Scale(-2/math.SqrtPi, Exp.Of(Neg(square(x)))) })
	factorial := func(x float64) float64 { return math.Gamma(x + 1) }
	smooth("factorial", factorial, func(x *Node) *Node {
		// The one derivative here that is not exact: a central difference, whose error is least with h near the cube root of ε.
		const h = 1e-5
		return Scale(0.5/h, Sub(call("factorial", Add(x, Const(h))), call("factorial", Sub(x, Const(h)))))
	})
	define(&Func{Name: "floor", Arity: 1, Jumps: true, unary: math.Floor})
	define(&Func{Name: "ceil", Arity: 1, Jumps: true, unary: math.Ceil})
	comparison("<", func(a, b float64) bool { return a < b })
	comparison("<=", func(a, b float64) bool { return a <= b })
	comparison(">", func(a, b float64) bool { return a > b })
	comparison(">=", func(a, b float64) bool { return a >= b })
	comparison("==", func(a, b float64) bool { return a == b })
	comparison("!=", func(a, b float64) bool { return a != b })
}

// Of applies the function, at once if its arguments are numbers.
func (f *Func) Of(args ...*Node) *Node {
	switch {
	case f == If && args[0].Op == OpConst:
		if args[0].Is(0) {
			return args[2]
		}
		return args[1]
	case f == If && args[1].ID == args[2].ID:
		return args[1]
	case f.Name == delayName && (args[0].Op == OpConst || args[1].Is(0)):
		return args[0]
	case f == Pow && args[1].Is(0):
		return One
	case f.vanishes && slices.ContainsFunc(args, func(arg *Node) bool { return arg.Is(0) }):
		return Zero
	case f.Arity == 1 && args[0].Op == OpConst:
		return Const(f.unary(args[0].Value))
	case f.Arity == 2 && args[0].Op == OpConst && args[1].Op == OpConst:
		return Const(f.binary(args[0].Value, args[1].Value))
	}
	return withID(&Node{Op: OpCall, Func: f, Args: args})
}
