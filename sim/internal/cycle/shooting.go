package cycle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// MaxStates limits the search for cycles, whose time grows with the square of the number of states.
	MaxStates = 24
	// firstArcs is the number of pieces into which a cycle is cut at first, so that an unstable one can be followed.
	firstArcs = 5
	// MaxWork is a few seconds, in steps times equations. It ends a branch whose cycles have grown too stiff or too long.
	MaxWork = 12_000_000
	// productsPerStep turns the cube of the number of unknowns into the same measure of work.
	productsPerStep = 500
	// Each arc is integrated to arcTolerance, so that residuals are good to about residualNoise.
	arcTolerance, residualNoise = 1e-10, 1e-9
	maxArcSteps                 = 50_000
)

// The steps of a difference quotient in a coordinate. A forward one is about the root of
// the machine's precision. Central ones cost nearly twice as much, and give three more digits.
var forward, central = []float64{1e-7}, []float64{1e-6, -1e-6}

// Parameter is a field along which a cycle is followed.
type Parameter interface {
	// Field gives its position among the model's fields.
	Field() int
	// Set gives it a value in the structure, for work on a face.
	Set(value float64, f *structure.Face)
	// Unit gives the size of a large change at a value, and Shift the step for a difference quotient there.
	Unit(value float64) float64
	Shift(value float64) float64
}

// Budget is the work that several branches may still take between them.
type Budget struct{ Left int }

// Shooting is the equations of a periodic orbit by multiple shooting (Stoer and Bulirsch, Introduction
// to Numerical Analysis, section 7.3.5). With φ the flow, each arc must end where the next begins,
//
//	φ(zₖ, τₖ) − zₖ₊₁ = 0,
//
// and the unknowns are the face's coordinates zₖ at each node (as logarithms, for counts), then each ln τₖ, and the parameter.
// Any node could slide along the orbit, if one arc grew by what the next lost. So there is a phase condition for each: the change
// from the last orbit is normal to that slide. A node in a fast jump then keeps its place, and a slow one its share of the period.
type Shooting struct {
	// Work counts the solver's steps times the equations that they took. Past Limit, the equations are no longer evaluated.
	Work, Limit int
	// Budget, if set, is a further limit, which this shares with other equations.
	Budget *Budget
	// Turns is the number of waves in a period. A described orbit has as many points in each as a simple cycle has.
	Turns int

	s             *structure.Structure
	ctx           context.Context // Evaluate belongs to an interface that has none
	face          *structure.Face
	parameter     Parameter // nil if the last unknown is a dummy
	logs          bool
	unit          []float64 // of each coordinate, where it is no logarithm
	d             int       // the number of coordinates
	perturbations []float64 // forward or central
	bundle        *bundle
	solver        *ode.Solver
	centre        []float64      // the last orbit
	slides        dense.Matrix   // the normal of each node's phase condition
	slopes        []dense.Matrix // the derivative of each arc's end by its start
	evaluated     []float64      // the orbit that those belong to
}

// NewShooting sets up the equations on a face. The unit is a typical size of each of its coordinates.
func NewShooting(ctx context.Context, s *structure.Structure, f *structure.Face, parameter Parameter, unit []float64) *Shooting {
	d := len(f.Coordinates)
	h := &Shooting{Limit: MaxWork, Turns: 1, s: s, ctx: ctx, face: f, parameter: parameter, logs: s.NonNegative(), unit: unit, d: d}
	h.perturbBy(forward)
	return h
}

func (h *Shooting) perturbBy(steps []float64) {
	copies := 2 + len(steps)*h.d
	h.perturbations, h.bundle = steps, newBundle(h.s.Model, copies)
	h.solver = ode.New(h.bundle, h.s.N*copies, ode.Options{RelTol: arcTolerance, MaxSteps: maxArcSteps, NonNegative: h.s.Model.Info().Counts})
}

func (h *Shooting) sharp() bool { return len(h.perturbations) == len(central) }

// Sharpen takes the derivatives more exactly from here on, as a steep branch needs. It reports whether that is a change.
func (h *Shooting) Sharpen() bool {
	if h.sharp() {
		return false
	}
	h.perturbBy(central)
	return true
}

// Blunt goes back to the cheaper derivatives.
func (h *Shooting) Blunt() { h.perturbBy(forward) }

// Follower returns a continuation of the equations. Six digits suffice along a branch, which is only drawn.
func (h *Shooting) Follower() *continuation.Follower {
	return &continuation.Follower{Problem: h, Tolerance: 1e-6, Noise: residualNoise, Step: 0.05, MaxStep: 0.25}
}

// Solve runs Newton's method at a fixed parameter. From outside a small cycle that converges slowly at first, so it gets a second go.
func (h *Shooting) Solve(guess []float64) (u []float64, found bool) {
	const tolerance = 10 * residualNoise
	follower := h.Follower()
	follower.Tolerance = tolerance
	p, found := follower.AtParameter(guess, 1)
	if !found && dense.Finite(p.U...) && h.Amplitude(p.U) > LeastAmplitude {
		p, found = follower.AtParameter(p.U, 1)
	}
	return p.U, found
}

// Exhausted reports whether the equations have been given all the work that they may take.
func (h *Shooting) Exhausted() bool { return h.Work > h.Limit || h.Budget != nil && h.Budget.Left < 0 }

func (h *Shooting) spend(work int) {
	if h.Work += work; h.Budget != nil {
		h.Budget.Left -= work
	}
}

// encode returns the coordinates of a state.
func (h *Shooting) encode(x []float64) []float64 {
	z := vector.Pick(x, h.face.Coordinates)
	for j := range z {
		if h.logs {
			z[j] = math.Log(z[j])
		} else {
			z[j] /= h.unit[j]
		}
	}
	return z
}

// decode writes the state that has some coordinates, and the conserved totals of a reference.
func (h *Shooting) decode(z, reference, x []float64) {
	clear(x)
	for j, state := range h.face.Coordinates {
		if h.logs {
			x[state] = math.Exp(z[j])
		} else {
			x[state] = z[j] * h.unit[j]
		}
	}
	h.face.Complete(x, reference)
}

// velocity returns the rate of change of the coordinates at a state.
func (h *Shooting) velocity(x []float64) []float64 {
	v := vector.Pick(h.s.Rates(x), h.face.Coordinates)
	for j, state := range h.face.Coordinates {
		if h.logs {
			v[j] /= x[state]
		} else {
			v[j] /= h.unit[j]
		}
	}
	return v
}

// at sets the parameter, in some copies of the model too, and returns a state with the totals that go with it.
func (h *Shooting) at(value float64, copies []*models.System) []float64 {
	if h.parameter != nil {
		h.parameter.Set(value, h.face)
		for _, system := range copies {
			system.Set(h.parameter.Field(), value)
		}
	}
	return h.s.Reference(h.face)
}

// Centre takes u for the phase conditions, and scales each coordinate by its amplitude.
func (h *Shooting) Centre(u, scale []float64) {
	const (
		least  = 0.6 // the large change of a coordinate that hardly oscillates
		ofTime = 2   // that of the logarithm of a duration
	)
	last, arcs, amplitudes := len(u)-1, h.arcs(u), h.amplitudes(u)
	for k := range arcs {
		scale[arcs*h.d+k] = math.Sqrt(float64(arcs)) * ofTime
		for j, amplitude := range amplitudes {
			scale[k*h.d+j] = math.Sqrt(float64(arcs)) * (least + amplitude)
		}
	}
	h.centre, h.slides = slices.Clone(u), dense.New(arcs, len(u))
	for k, velocity := range h.velocities(u) {
		slide, before := h.slides.Row(k), (k+arcs-1)%arcs
		copy(h.node(slide, k), velocity)
		slide[arcs*h.d+before], slide[arcs*h.d+k] = 1/h.duration(u, before), -1/h.duration(u, k)
		for j := range last {
			slide[j] /= scale[j] * scale[j]
		}
		floats.Scale(1/dense.MaxAbs(slide), slide)
	}
	scale[last] = 1
	if h.parameter != nil {
		scale[last] = 2 * h.parameter.Unit(u[last])
	}
}

// Evaluate integrates each arc, beside the copies from which its derivatives are taken.
func (h *Shooting) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	d, arcs, last := h.d, h.arcs(u), len(u)-1
	shift := 1.0
	if h.parameter != nil {
		shift = h.parameter.Shift(u[last])
	}
	lastCopy := len(h.bundle.copies) - 1
	shifted := h.at(u[last]+shift, h.bundle.copies[lastCopy:])
	reference := h.at(u[last], h.bundle.copies[:lastCopy])
	x := make([]float64, h.s.N*len(h.bundle.copies))
	for len(h.slopes) < arcs {
		h.slopes = append(h.slopes, dense.New(d, d))
	}
	h.slopes, h.evaluated = h.slopes[:arcs], append(h.evaluated[:0], u...)
	clear(jacobian.Data)
	h.spend(len(u) * len(u) * len(u) / productsPerStep) // for the factoring of the Jacobian
	for k := range arcs {
		// Copy 0 is the arc, those after it each have one coordinate perturbed, and the last has the parameter shifted.
		h.decode(h.node(u, k), reference, h.bundle.part(x, 0))
		h.decode(h.node(u, k), shifted, h.bundle.part(x, lastCopy))
		for c := range lastCopy - 1 {
			z := slices.Clone(h.node(u, k))
			z[c%d] += h.perturbations[c/d]
			h.decode(z, reference, h.bundle.part(x, 1+c))
		}
		if h.Exhausted() {
			return false
		}
		duration := h.duration(u, k)
		_, err := h.solver.Solve(h.ctx, h.s.Time, h.s.Time+duration, x, nil)
		h.spend(h.solver.Steps * len(x))
		if err != nil {
			return false
		}
		end := h.encode(h.bundle.part(x, 0))
		clear(h.slopes[k].Data)
		for c := range lastCopy - 1 {
			for i, moved := range h.encode(h.bundle.part(x, 1+c)) {
				h.slopes[k].Row(i)[c%d] += (moved - end[i]) / h.perturbations[c/d] / float64(len(h.perturbations))
			}
		}
		speed, moved := h.velocity(h.bundle.part(x, 0)), h.encode(h.bundle.part(x, lastCopy))
		for i := range d {
			row := jacobian.Row(k*d + i)
			copy(h.node(row, k), h.slopes[k].Row(i))
			h.node(row, k+1)[i]--
			row[arcs*d+k], row[last] = speed[i]*duration, (moved[i]-end[i])/shift
			residual[k*d+i] = end[i] - h.node(u, k+1)[i]
		}
		row := arcs*d + k
		copy(jacobian.Row(row), h.slides.Row(k))
		residual[row] = 0
		for j, normal := range h.slides.Row(k) {
			residual[row] += normal * (u[j] - h.centre[j])
		}
	}
	return dense.Finite(residual[:last]...)
}
