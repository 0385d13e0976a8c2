package equilibrium

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/structure"
)

const (
	// isolated is the most that rounding may move a root, relatively, if it is not to be taken for one of a continuum.
	isolated = 0.01
	// nearZero is the share of a typical state below which a root that is not isolated may be on a smaller face.
	nearZero = 1e-9
	// twinOffset is how far to either side of a root a second one is sought, in logarithms or relatively.
	twinOffset = 0.3
	// roundedZero is the share of a typical state, or of the largest, below which a state that Newton's method gives is 0.
	roundedZero = 1e-14
	// A root is accepted if its rates and totals are right to verifiedTo of their terms,
	// or if it is within verifiedStep, relatively, of where the rates' slopes put it.
	verifiedTo   = 1e-9
	verifiedStep = 1e-12
)

// roots runs Newton's method from seeded random starts, and from either side of each
// root that it finds, where a second one lies if the two are about to meet in a fold.
func (b *Balance) roots(ctx context.Context, starts int) (found []Root) {
	n := len(b.Face.States)
	if n == 0 {
		if zero := make([]float64, b.N); b.AtRest(zero, 0) && b.keepsTotals(zero) {
			return []Root{{zero, b.Face, b.Face.Family}}
		}
		return nil
	}
	solver := newNewton(b)
	var known [][]float64
	var try func(u []float64, avoid [][]float64)
	try = func(u []float64, avoid [][]float64) {
		if len(found) >= maxRoots || ctx.Err() != nil || !solver.solve(u, avoid) {
			return
		}
		r := Root{slices.Clone(b.State(u)), b.Face, b.Face.Family}
		if slices.ContainsFunc(found, func(old Root) bool { return sameRoot(b.Structure, old, r) }) || !b.verify(r.X) {
			return
		}
		direction, uncertainty := solver.conditioning(u)
		if !(uncertainty < isolated) {
			r.Family = true
			vanishing := b.Logs && slices.Min(u) < math.Log(nearZero*b.Scale)
			if !vanishing && !slices.ContainsFunc(found, func(old Root) bool { return old.Family }) {
				found = append(found, r)
			}
			return
		}
		found = append(found, r)
		known = append(known, u)
		for _, offset := range []float64{twinOffset, -twinOffset} {
			beside := slices.Clone(u)
			for p := range beside {
				beside[p] += offset * direction[p]
			}
			try(beside, known)
		}
	}
	// A face of few states needs few starts. Every other start is deflated, since deflation can also bar the way to a new root.
	random := rand.New(rand.NewPCG(1, 2))
	for start := range min(starts, 3*n*n+starts/4) {
		try(b.guess(random, start), known[:len(known)*(start%2)])
	}
	// In the states themselves, random starts often lead to roots with a negative count, which tell nothing.
	if (found == nil || !b.Logs) && !b.Face.Family && b.N <= structure.Small && slices.ContainsFunc(b.Model.Infected(), b.Face.Has) {
		b.alongRun(ctx, func(x []float64) { try(b.Unknowns(x), nil) })
	}
	return found
}

// guess gives the unknowns for a start. The starts spread further with each one, around the model's own
// start or around a typical state. In logarithms, infected states begin e³ = 20 times smaller than others.
func (b *Balance) guess(random *rand.Rand, start int) []float64 {
	u := make([]float64, len(b.Face.States))
	spread := float64(start%6) + float64(start/6)/2
	for p, state := range b.Face.States {
		switch own := b.Totals[state]; {
		case !b.Logs:
			u[p] = own*float64(1-start%2) + b.Scale*math.Pow(2, spread-2)*random.NormFloat64()*float64(min(start, 1))
		case start%3 == 0 && own > 0:
			u[p] = math.Log(own) + spread*random.NormFloat64()
		case b.Infected[state]:
			u[p] = math.Log(b.Scale) - 4 + 1.5*spread*random.NormFloat64()
		default:
			u[p] = math.Log(b.Scale) - 1 + spread*random.NormFloat64()
		}
	}
	return u
}

// alongRun runs the model from a state with much infection, and visits some states on the way. It is the last
// resort where no start was near enough for Newton's method: the run moves towards a stable equilibrium.
func (b *Balance) alongRun(ctx context.Context, visit func(x []float64)) {
	const (
		tolerance       = 1e-2 // only the run's destination matters
		timeScales      = 1e6
		visits, between = 3, 20 // steps
	)
	x := make([]float64, b.N)
	for _, state := range b.Face.States {
		x[state] = b.Scale / float64(2*len(b.Face.States))
	}
	b.Face.Complete(x, b.Totals)
	steps := 0
	// Where this fails, there are just no more states to visit.
	_, _ = b.Solver(tolerance, (visits+2)*between).Solve(ctx, 0, timeScales/b.FastestRate(x), x, func(step *ode.Step) bool {
		steps++
		if steps%between == 0 {
			visit(step.After)
		}
		return steps < visits*between
	})
}

// verify checks a root against the model's own rates and totals, after setting to 0 what differs from it only by rounding.
func (b *Balance) verify(x []float64) bool {
	if !b.Logs {
		size := max(b.Scale, dense.MaxAbs(x))
		for i, value := range x {
			if math.Abs(value) < roundedZero*size {
				x[i] = 0
			}
		}
	}
	return dense.Finite(x...) && b.AtRest(x, verifiedTo) && b.keepsTotals(x) || !b.Logs && b.nearlyAtRest(x)
}

// nearlyAtRest serves a rate such as sin(x), whose one term has no other to cancel against.
func (b *Balance) nearlyAtRest(x []float64) bool {
	jacobian := b.Jacobian(x)
	for i, rate := range b.Rates(x) {
		if !(math.Abs(rate) <= verifiedStep*dense.MaxAbs(jacobian.Row(i))*b.unit(dense.MaxAbs(x))) {
			return false
		}
	}
	return true
}

// keepsTotals reports whether x has the start's value of every law of the whole space.
func (b *Balance) keepsTotals(x []float64) bool {
	reference := b.Totals
	if !b.Face.Family {
		reference = b.Arrived()
	}
	for _, l := range b.Whole.Laws {
		transit := b.Transit(l, x)
		size := math.Abs(transit)
		for i, state := range l.States {
			size += math.Abs(l.Weights[i]) * (math.Abs(x[state]) + math.Abs(reference[state]))
		}
		if math.Abs(l.Total(x)+transit-l.Total(reference)) > verifiedTo*size {
			return false
		}
	}
	return true
}
