package periodic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

// accuracy is how the arcs are integrated, and the steps in a coordinate from which their derivatives are taken.
type accuracy struct {
	tolerance float64
	steps     []float64
}

var (
	// A forward difference at the root of the machine's precision serves along a branch.
	rough = accuracy{branchTolerance, []float64{1e-7}}
	// A central one is good to about 1e-9, even where a period magnifies a change a hundredfold.
	sharp = accuracy{sharpTolerance, []float64{2e-6, -2e-6}}
)

const (
	// A period is cut into more arcs, up to maxCuts, if one arc magnifies a disturbance more than maxGain times.
	maxGain, maxCuts = 100, 8
	// maxUnknowns keeps the linear algebra cheaper than the integration.
	maxUnknowns = 200
	// productsPerStep is how many multiplications cost as much as one equation in a step of the solver.
	productsPerStep = 1000
)

// Ruler measures the field along which a branch is followed.
type Ruler interface {
	// Unit is the size of a large change at a value.
	Unit(value float64) float64
	// Shift is the step for a difference quotient.
	Shift(value float64) float64
}

// Shooting is the equations of a periodic solution on a face, as a continuation.Problem. Each arc must end where the next begins:
//
//	φₖ(zₖ) − zₖ₊₁ = 0.
//
// The unknowns are the coordinates zₖ at the start of each arc, and last the value of the field.
type Shooting struct {
	Face *Face
	// Periods is after how many periods of the forcing the solution repeats.
	Periods int

	p        *Map
	ruler    Ruler // nil if the field is held
	cuts, d  int   // the arcs in each period, and the coordinates
	accuracy accuracy
	bundles  map[int]*bundle // by their number of copies
	slopes   []dense.Matrix  // the derivative of each arc's end by its start, as last evaluated
	// Sank tells that a count fell below what the computer can hold, in the last evaluation.
	Sank bool
}

// NewShooting sets up the equations, with one arc to each period.
func (p *Map) NewShooting(f *Face, periods int, ruler Ruler) *Shooting {
	return &Shooting{
		Face: f, Periods: periods, p: p, ruler: ruler, cuts: 1, d: len(f.Coordinates), accuracy: rough, bundles: map[int]*bundle{},
	}
}

// Sharp chooses between derivatives that are good enough to follow a branch, and those that locate its points.
func (h *Shooting) Sharp(is bool) {
	if h.accuracy = rough; is {
		h.accuracy = sharp
	}
}

func (h *Shooting) arcs() int { return h.Periods * h.cuts }

// node gives the coordinates at the start of arc k, counted round the solution.
func (h *Shooting) node(u []float64, k int) []float64 { return u[k%h.arcs()*h.d:][:h.d] }

// span gives the times of arc k. Every period is integrated over the same times, since the forcing repeats.
func (h *Shooting) span(k int) (from, until float64) {
	cut := float64(k % h.cuts)
	return h.p.clock.at(cut / float64(h.cuts)), h.p.clock.at((cut + 1) / float64(h.cuts))
}

// scale gives the size of a large change in a coordinate. For a count it grows with the depth of the trough.
func (p *Map) scale(z float64) float64 {
	const least, perDepth = 0.5, 0.25
	if p.signed {
		return least * (1 + math.Abs(z))
	}
	return least + perDepth*math.Abs(z-math.Log(p.s.Scale))
}

// Centre fills in the scale of each unknown.
func (h *Shooting) Centre(u, scale []float64) {
	last := len(u) - 1
	for j := range last {
		scale[j] = math.Sqrt(float64(h.arcs())) * h.p.scale(u[j])
	}
	if scale[last] = 1; h.ruler != nil {
		scale[last] = 2 * h.ruler.Unit(u[last])
	}
}

// prepare sets the field, in a bundle too. Its first copy is the arc, those after it each have one coordinate
// perturbed, and if the field moves the last has that shifted. It gives the totals that go with both values.
func (h *Shooting) prepare(value float64) (b *bundle, own, shifted totals, ok bool) {
	copies := 1 + len(h.accuracy.steps)*h.d
	if h.ruler != nil {
		copies++
	}
	if h.bundles[copies] == nil {
		h.bundles[copies] = h.p.newBundle(copies)
	}
	b = h.bundles[copies]
	var other *clock
	if h.ruler != nil {
		if !h.p.Set(value + h.ruler.Shift(value)) {
			return b, own, shifted, false
		}
		other, shifted = h.p.clock, h.p.totalsOf(h.Face)
	}
	if !h.p.Set(value) {
		return b, own, shifted, false
	}
	for i, r := range b.copies {
		if other != nil && i == copies-1 {
			b.set(r, value+h.ruler.Shift(value), other)
		} else {
			b.set(r, value, h.p.clock)
		}
	}
	return b, h.p.totalsOf(h.Face), shifted, true
}

// Evaluate integrates each arc, beside the copies from which its derivatives are taken.
func (h *Shooting) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	d, last := h.d, len(u)-1
	b, own, shifted, ok := h.prepare(u[last])
	if !ok {
		return false
	}
	clear(jacobian.Data)
	h.p.Work += len(u) * len(u) * len(u) / productsPerStep
	h.slopes, h.Sank = h.slopes[:0], false
	x, steps := make([]float64, b.n*len(b.copies)), h.accuracy.steps
	for k := range h.arcs() {
		z := h.node(u, k)
		ok = h.p.decode(own, z, b.part(x, 0)) && (h.ruler == nil || h.p.decode(shifted, z, b.part(x, len(b.copies)-1)))
		for c := range len(steps) * d {
			ok = ok && h.p.decode(own, with(z, c%d, z[c%d]+steps[c/d]), b.part(x, 1+c))
		}
		if from, until := h.span(k); !ok || b.solveOn(h.Face, from, until, x, h.accuracy.tolerance, unobserved) != nil {
			return false
		}
		end, slopes := h.p.encode(h.Face, b.part(x, 0)), dense.New(d, d)
		h.Sank = h.Sank || slices.Contains(end, math.Inf(-1))
		for c := range len(steps) * d {
			for i, moved := range h.p.encode(h.Face, b.part(x, 1+c)) {
				slopes.Row(i)[c%d] += (moved - end[i]) / steps[c/d] / float64(len(steps))
			}
		}
		h.slopes = append(h.slopes, slopes)
		for i, moved := range h.p.encode(h.Face, b.part(x, len(b.copies)-1)) {
			row := jacobian.Row(k*d + i)
			copy(h.node(row, k), slopes.Row(i))
			h.node(row, k+1)[i]--
			if residual[k*d+i] = end[i] - h.node(u, k+1)[i]; h.ruler != nil {
				row[last] = (moved - end[i]) / h.ruler.Shift(u[last])
			}
		}
	}
	return dense.Finite(residual[:last]...) && dense.Finite(jacobian.Data...)
}

// monodromy gives the derivative of the whole solution's end by its start, where the equations were evaluated last.
func (h *Shooting) monodromy() dense.Matrix {
	product := h.slopes[0]
	for _, slopes := range h.slopes[1:] {
		product = slopes.Times(product)
	}
	return product
}

// Within gives the multipliers within the face, where the equations were evaluated last.
func (h *Shooting) Within() []complex128 { return multipliersOf(h.monodromy()) }

// Mode gives the disturbance of each node that belongs to the real multiplier nearest to a target, where the equations were evaluated last.
func (h *Shooting) Mode(target float64) (mode []float64) {
	_, eigenvector, ok := dense.Eigenvector(h.monodromy(), complex(target, 0))
	if !ok {
		return nil
	}
	v := make([]float64, h.d)
	for i, part := range eigenvector {
		v[i] = real(part)
	}
	for _, slopes := range h.slopes {
		mode, v = append(mode, v...), slopes.Apply(v)
	}
	return mode
}

// Times gives the equations of a solution that takes so many times as many periods, cut in the same way.
func (h *Shooting) Times(factor int) *Shooting {
	other := h.p.NewShooting(h.Face, factor*h.Periods, h.ruler)
	other.cuts, other.bundles = h.cuts, h.bundles
	return other
}

// Recut halves every arc if one has grown too sensitive. The equations must have been evaluated last at the point.
// It gives the new equations with a guess and a direction, or nil if there is no need or no room.
func (h *Shooting) Recut(at continuation.Point) (finer *Shooting, guess, direction []float64) {
	gain := 0.0
	for _, slopes := range h.slopes {
		if values := multipliersOf(slopes); len(values) > 0 {
			gain = max(gain, cmplx.Abs(values[0]))
		}
	}
	if gain <= maxGain || h.cuts >= maxCuts || 2*len(at.U) > maxUnknowns || !h.p.Set(at.Parameter()) {
		return nil, nil, nil
	}
	finer = h.Times(1)
	finer.cuts *= 2
	t, x := h.p.totalsOf(h.Face), make([]float64, h.p.s.N)
	for k := range h.arcs() {
		from, until := finer.span(2 * k)
		if !h.p.decode(t, h.node(at.U, k), x) || h.p.alone.present().solveOn(h.Face, from, until, x, branchTolerance, unobserved) != nil {
			return nil, nil, nil
		}
		guess = slices.Concat(guess, h.node(at.U, k), h.p.encode(h.Face, x))
		direction = slices.Concat(direction, h.node(at.Tangent, k), make([]float64, h.d))
	}
	return finer, append(guess, at.Parameter()), append(direction, at.Tangent[len(at.U)-1])
}

// Solve runs Newton's method at a fixed value of the field, from a guess that may be far off. A step is halved until it brings the arcs
// closer to joining. It ends with the equations evaluated at the solution, or within their error of it.
func (h *Shooting) Solve(guess []float64) (u []float64, found bool) {
	const iterations, halvings = 40, 5
	return h.newton(guess, iterations, halvings)
}

func (h *Shooting) newton(guess []float64, maxIterations, maxHalvings int) (u []float64, found bool) {
	const (
		longestStep = 2 // in the scale of a coordinate
		// A step below settled times the solver's tolerance ends the method.
		settled = 1e2
	)
	u, n := slices.Clone(guess), len(guess)-1
	residual, jacobian, square := make([]float64, n+1), dense.New(n+1, n+1), make([]int, n)
	for i := range square {
		square[i] = i
	}
	if !h.Evaluate(u, residual, jacobian) {
		return u, false
	}
	var lu dense.LU
	for range maxIterations {
		miss, step := floats.Norm(residual[:n], 2), slices.Clone(residual)
		if n == 0 || !lu.Factor(jacobian.Select(square, square)) {
			return u, miss == 0
		}
		lu.Solve(step[:n])
		length := 0.0
		for j := range n {
			length = max(length, math.Abs(step[j])/h.p.scale(u[j]))
		}
		if length < settled*h.accuracy.tolerance {
			return floats.SubTo(u, u, step), true
		}
		trial, share := make([]float64, n+1), min(1, longestStep/length)
		for halvings := 0; ; halvings, share = halvings+1, share/2 {
			if h.Evaluate(floats.AddScaledTo(trial, u, -share, step), residual, jacobian) && floats.Norm(residual[:n], 2) < miss {
				break
			}
			if halvings == maxHalvings || miss < h.accuracy.tolerance {
				// Where a multiplier is close to 1, the solver's own error keeps the steps from getting shorter.
				return u, miss < h.accuracy.tolerance && length < math.Sqrt(h.accuracy.tolerance) && h.Evaluate(u, residual, jacobian)
			}
		}
		u = trial
	}
	return u, false
}
