package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/scalar"
)

// The error of an orbit's polynomials, as a share of each state's range, or of the state itself if that is less.
const (
	// Drawn serves along a branch.
	Drawn = 1e-4
	// Exact serves for an orbit whose numbers are shown, and where a bifurcation is located.
	Exact = 1e-7
)

const (
	leastPieces = 4
	// maxUnknowns limits the size of an orbit.
	maxUnknowns = 1500
	// MaxWork limits all the orbits of one branch to a few seconds.
	MaxWork = 2e10
	// MaxStates leaves room for a dozen pieces.
	MaxStates = maxUnknowns / (12 * degree)
	// maxTurns is the most periods that a delay may span.
	maxTurns = 50
	// errorFactor times the difficulty of a piece to the power of degree + 1 is about its error.
	errorFactor = 2e-7
	// orbitPoints is how many states Cycle.Orbit holds.
	orbitPoints = 200
)

// Exhausted reports whether the work has reached its limit.
func (o *Orbits) Exhausted() bool { return o.Work > MaxWork }

// Follower returns one that suits the equations. The error that its last Newton step leaves is about the square of that step.
func (o *Orbits) Follower() *continuation.Follower {
	return &continuation.Follower{Problem: o, Tolerance: 1e-5, Noise: 1e-13, Step: 0.05, MaxStep: 0.25, Low: math.Inf(-1), High: math.Inf(1)}
}

// unknowns appends to the values at the nodes the rest of the unknowns.
func (o *Orbits) unknowns(values []float64, logPeriod, field float64) []float64 {
	return append(append(values, make([]float64, len(o.face.Laws))...), logPeriod, field)
}

// GuessAtHopf gives a small orbit round the equilibrium x along an eigenvector, and the direction in which such orbits grow.
func (o *Orbits) GuessAtHopf(x []float64, vector []complex128, amplitude, period, field float64) (guess, direction []float64) {
	o.mesh = evenMesh(leastPieces)
	for slot := range o.mesh.size() {
		for j, state := range o.face.States {
			wave := real(vector[j]*cmplx.Rect(1, 2*math.Pi*o.mesh.phase(slot))) / o.unit[j]
			guess, direction = append(guess, o.component(x[state], j)+amplitude*wave), append(direction, wave)
		}
	}
	return o.unknowns(guess, math.Log(period), field), o.unknowns(direction, 0, 0)
}

// GuessFromRun gives the orbit of one turn of a run, whose states it asks for by the share of the turn. It lays the mesh to suit that.
func (o *Orbits) GuessFromRun(at func(share float64) []float64, period float64) (guess []float64) {
	const firstPieces, rounds = 24, 3
	o.mesh = evenMesh(firstPieces)
	for round := 0; ; round++ {
		first, last := slices.Clone(at(0)), slices.Clone(at(1))
		guess = nil
		for slot := range o.mesh.size() {
			share := o.mesh.phase(slot)
			x := at(share)
			for j, state := range o.face.States {
				gap := o.component(last[state], j) - o.component(first[state], j) // by which the turn fails to close
				guess = append(guess, o.component(x[state], j)-(share-0.5)*gap)
			}
		}
		better, _ := o.meshFor(guess, Drawn)
		if round == rounds || better == nil {
			return o.unknowns(guess, math.Log(period), 0)
		}
		o.mesh = better
	}
}

// Stretched gives an orbit that lies so many times as far from its middle.
func (o *Orbits) Stretched(u []float64, factor float64) []float64 {
	u = slices.Clone(u)
	c := o.curve(u)
	for j := range o.n {
		low, high := c.span(j)
		for k := j; k < len(c.values); k += o.n {
			u[k] += (factor - 1) * (u[k] - (low+high)/2)
		}
	}
	return u
}

// Amplitude gives half of the greatest range of a component.
func (o *Orbits) Amplitude(u []float64) (amplitude float64) {
	for j := range o.n {
		low, high := o.curve(u).span(j)
		amplitude = max(amplitude, (high-low)/2)
	}
	return amplitude
}

// Growth gives the rate at which the amplitude changes along a point's tangent.
func (o *Orbits) Growth(p continuation.Point) float64 {
	const step = 1e-6
	return (o.Amplitude(floats.AddScaledTo(make([]float64, len(p.U)), p.U, step, p.Tangent)) - o.Amplitude(p.U)) / step
}

// meshFor gives a mesh on which an orbit has about the error that is asked for, and the ratio of its present error to that.
// The mesh is nil if the orbit is not finite.
func (o *Orbits) meshFor(u []float64, tolerance float64) (better mesh, excess float64) {
	const leastRange = 1e-3 // of the amplitude: a state that hardly moves need not be followed to its last digit
	c, sizes, amplitude := o.curve(u), make([]float64, o.n), o.Amplitude(u)
	for j := range sizes {
		low, high := c.span(j)
		if sizes[j] = max(high-low, leastRange*amplitude); o.logs {
			sizes[j] = min(sizes[j], 1)
		}
	}
	difficulty, allowed := c.difficulty(sizes), math.Pow(tolerance/errorFactor, 1./(degree+1))
	total := floats.Sum(difficulty)
	if !(total > 0 && total < math.MaxInt32) {
		return nil, math.Inf(1)
	}
	const spare = 1.2 // so that the mesh lasts for some steps
	pieces := max(leastPieces, min(int(math.Ceil(spare*total/allowed)), maxUnknowns/(degree*o.n)))
	return o.mesh.spread(difficulty, pieces), math.Pow(slices.Max(difficulty)/allowed, degree+1)
}

// Moved gives a point on a mesh that suits it, if the present one is too coarse or far too fine.
// The point then still has to be corrected.
func (o *Orbits) Moved(p continuation.Point, tolerance float64) (moved continuation.Point, changed bool) {
	better, excess := o.meshFor(p.U, tolerance)
	if better == nil || excess < 2 && 3*better.pieces() > 2*o.mesh.pieces() {
		return p, false
	}
	from := o.mesh
	o.mesh = better
	return o.Carried(p, Mesh{from}), true
}

// Mesh is how an orbit is cut into pieces.
type Mesh struct{ mesh }

// Mesh gives the present one, to which all points refer.
func (o *Orbits) Mesh() Mesh { return Mesh{o.mesh} }

// Use makes a mesh the present one.
func (o *Orbits) Use(m Mesh) { o.mesh = m.mesh }

// Carried gives a point of another mesh on the present one.
func (o *Orbits) Carried(p continuation.Point, from Mesh) continuation.Point {
	carry := func(u []float64) []float64 {
		values := from.size() * o.n
		return append(curve{from.mesh, o.n, u[:values]}.on(o.mesh), u[values:]...)
	}
	return continuation.Point{U: carry(p.U), Tangent: carry(p.Tangent)}
}

// Resolved reports whether an orbit's error is near a tolerance, as it is unless its mesh has reached the limit.
func (o *Orbits) Resolved(u []float64, tolerance float64) bool {
	const near = 30
	_, excess := o.meshFor(u, tolerance)
	return excess < near
}

// Solve runs Newton's method at a fixed field, and then again on finer meshes until the orbit is exact.
// From outside a small orbit it converges slowly at first, so it gets a second go.
func (o *Orbits) Solve(guess []float64) (u []float64, found bool) {
	const refinements = 3
	follower := o.Follower()
	p, found := follower.AtParameter(guess, 1)
	if !found && o.Amplitude(p.U) > cycle.LeastAmplitude {
		p, found = follower.AtParameter(p.U, 1)
	}
	for round := 0; round < refinements && found && o.Amplitude(p.U) > cycle.LeastAmplitude; round++ {
		moved, changed := o.Moved(p, Exact)
		if !changed {
			break
		}
		p, found = follower.AtParameter(moved.U, 1)
	}
	return p.U, found && o.Resolved(p.U, Drawn)
}

// States gives those of an orbit at a phase.
func (o *Orbits) States(u []float64, phase float64) []float64 {
	x, c := make([]float64, o.s.N), o.curve(u)
	st := c.stencil(phase)
	for j, state := range o.face.States {
		x[state] = o.state(c.combine(st.first, &st.values, j), j)
	}
	return x
}

// Describe works out the cycle u. Its multipliers are the largest few of infinitely many.
func (o *Orbits) Describe(u []float64) *cycle.Cycle {
	c, shape := &cycle.Cycle{Period: period(u), Min: make([]float64, o.s.N), Max: make([]float64, o.s.N)}, o.curve(u)
	for k := range orbitPoints {
		c.Orbit = append(c.Orbit, o.States(u, float64(k)/orbitPoints))
	}
	for j, state := range o.face.States {
		c.Min[state], c.Max[state] = o.state(shape.extreme(j, 1), j), o.state(shape.extreme(j, -1), j)
	}
	c.Min, c.Max = o.s.Reported(c.Min), o.s.Reported(c.Max)
	if across, ok := o.Multipliers(u); ok {
		c.Stable = len(across) == 0 || cmplx.Abs(across[0]) < 1-cycle.MultiplierError
		c.Multipliers = slices.Concat(across, []complex128{1})
		sortBySize(c.Multipliers)
	}
	return c
}

// extreme gives the least value of a component, or with the sign −1 the greatest.
func (c curve) extreme(j int, sign float64) float64 {
	const tolerance = 1e-6 // of the phase; the value is good to its square
	best := math.Inf(1)
	for slot := range c.size() {
		before, here, after := c.values[c.slot(slot)*c.n+j], c.values[slot*c.n+j], c.values[c.slot(slot+2)*c.n+j]
		if best = min(best, sign*here); sign*here >= sign*before || sign*here > sign*after {
			continue
		}
		phase := c.phase(slot)
		from, to := phase-math.Mod(phase-c.phase(c.slot(slot))+1, 1), phase+math.Mod(c.phase(c.slot(slot+2))-phase+1, 1)
		_, value := scalar.Minimize(func(phase float64) float64 { return sign * c.at(phase, j) }, from, phase, to, tolerance)
		best = min(best, value)
	}
	return sign * best
}

// Unevenness gives by how much an orbit differs from itself a share of its period later, at evenly spaced phases.
// For a half, that shrinks to 0 where a branch of doubled period meets the one that it was born from.
func (o *Orbits) Unevenness(u []float64, share float64) (differences []float64) {
	const samples = 32
	c := o.curve(u)
	for k := range samples {
		for j := range o.n {
			differences = append(differences, c.at(float64(k)/samples, j)-c.at(float64(k)/samples+share, j))
		}
	}
	return differences
}
