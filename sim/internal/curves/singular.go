package curves

import (
	"cmp"
	"math"
	"slices"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// Steps for difference quotients, as shares of a unit. They are about the square root and the cube root of the machine's precision.
const forwardStep, centralStep = 1e-7, 1e-5

// singular is the equations of an equilibrium on a face, with the condition g = 0 that its characteristic matrix is singular.
// The unknowns are those of the balance, then κ = ω² if the root is iω and not 0, and then the fields.
type singular struct {
	*equilibrium.Balance
	box    box
	matrix *bordered
	// typical is the size of each state, where those may have either sign.
	typical []float64
	// kappaFloor is added to the scale of κ, which is 0 at the end of a Hopf curve.
	kappaFloor float64
	// lawsMove tells that the weights of a conservation law depend on the fields.
	lawsMove bool
	present  place // the values that the fields have
	scale    []float64
}

// newSingular sets up the system near the equilibrium x. The matrix is that of the given states, or of the face if there are none.
func newSingular(s *structure.Structure, b box, x []float64, states []int, halves int) *singular {
	face := faceOf(s, x)
	l := ofFace(s, face)
	if states != nil {
		l = newLinearised(s, states, nil)
	}
	e := &singular{
		Balance: equilibrium.NewBalance(s, face, s.NonNegative()), box: b, matrix: newBordered(l, halves),
		present: place{math.NaN(), math.NaN()},
	}
	for i, start := range s.Model.Start() {
		e.typical = append(e.typical, max(math.Abs(x[i]), cmp.Or(math.Abs(start), s.Scale)))
	}
	if laws := face.Laws; laws != nil {
		const elsewhere = 0.618 // an irregular share of the ranges
		e.lawsMove = true
		e.set(place{b[0].At(elsewhere), b[1].At(elsewhere)})
		e.lawsMove = !slices.EqualFunc(laws, face.Laws, func(a, b structure.Law) bool { return slices.Equal(a.Weights, b.Weights) })
	}
	return e
}

// faceOf gives the face inside which an equilibrium lies.
func faceOf(s *structure.Structure, x []float64) *structure.Face {
	if !s.NonNegative() {
		return s.Whole
	}
	if face := s.FaceOf(x); !slices.ContainsFunc(face.States, func(i int) bool { return x[i] == 0 }) {
		return face
	}
	return s.Support(x)
}

func (e *singular) set(at place) {
	if at == e.present {
		return
	}
	e.present = at
	e.System.Set(e.box[0].Field, at[0])
	e.Set(e.box[1].Field, at[1])
	if e.lawsMove {
		e.RefreshLaws(e.Face)
	}
	if len(e.Face.Laws) > 0 {
		e.Totals = e.Reference(e.Face)
	}
}

// linearise sets the fields and the matrix to those of some unknowns.
func (e *singular) linearise(u []float64) {
	e.set(placeOf(u))
	e.matrix.about(e.State(u))
}

func (e *singular) kappa(u []float64) float64 {
	if e.matrix.halves == 1 {
		return 0
	}
	return u[len(e.Face.States)]
}

// unitOf gives the size against which a change in a state is measured.
func (e *singular) unitOf(x []float64, state int) float64 {
	if e.Logs {
		return cmp.Or(x[state], e.Scale)
	}
	return math.Abs(x[state]) + e.typical[state]/2
}

// measure gives a linearisation the units of the states x.
func (e *singular) measure(l *linearised, x []float64) {
	for j, state := range l.coordinates {
		l.unit[j] = e.unitOf(x, state)
	}
}

// Centre scales the unknowns. The root of their number makes a change in all logarithms count the same in a model of any size.
func (e *singular) Centre(u, scale []float64) {
	x, n := e.State(u), len(e.Face.States)
	for p, state := range e.Face.States {
		if scale[p] = 1.5 * math.Sqrt(float64(n)); !e.Logs {
			scale[p] = e.unitOf(x, state)
		}
	}
	scale[n] = ofValue*math.Abs(e.kappa(u)) + e.kappaFloor
	for k, value := range placeOf(u) {
		scale[len(u)-2+k] = e.box[k].unit(value)
	}
	e.measure(e.matrix.linearised, x)
	e.scale = scale
}

// shift gives the step for a difference quotient by one unknown.
func (e *singular) shift(u []float64, j int, share float64) float64 {
	if k := j - (len(u) - 2); k >= 0 {
		return e.box[k].shift(u[j], share)
	}
	return u[j] + share*e.scale[j] - u[j]
}

// Evaluate adds difference quotients to the balance's exact Jacobian: by the fields, and of g by all unknowns.
func (e *singular) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	n, halves := len(e.Face.States), e.matrix.halves
	e.linearise(u)
	if !e.Residuals(u, residual, jacobian) || !e.matrix.solve(e.kappa(u)) {
		return false
	}
	copy(residual[n:], e.matrix.g())
	var here, ahead, behind [2]float64
	e.matrix.nearby(e.kappa(u), here[:halves])
	moved, shifted := slices.Clone(u), make([]float64, n)
	g := func(j int, step float64, into []float64) {
		moved[j] = u[j] + step
		e.linearise(moved)
		e.matrix.nearby(e.kappa(moved), into[:halves])
	}
	for j := range u {
		step := e.shift(u, j, forwardStep)
		if j < n && e.Logs { // as a state vanishes so does this slope, and it needs all the digits that it can get
			step = e.shift(u, j, centralStep)
			g(j, -step, behind[:])
			g(j, step, ahead[:])
			step *= 2
		} else {
			behind = here
			g(j, step, ahead[:])
		}
		for half := range halves {
			jacobian.Row(n + half)[j] = (ahead[half] - behind[half]) / step
		}
		if j >= len(u)-2 {
			if !e.Residuals(moved, shifted, dense.Matrix{}) {
				return false
			}
			for p, value := range shifted {
				jacobian.Row(p)[j] = (value - residual[p]) / step
			}
		}
		moved[j] = u[j]
	}
	return dense.Finite(jacobian.Data...)
}

func (e *singular) approach(u []float64) {
	e.matrix.forget()
	e.settle(u)
	e.settle(u)
}

// settle solves for the null vectors at u, and reports whether it could.
func (e *singular) settle(u []float64) bool {
	e.linearise(u)
	e.measure(e.matrix.linearised, e.State(u))
	return e.matrix.adapt(e.kappa(u))
}

// point describes the equilibrium at u, but for its place and direction.
func (e *singular) point(kind bifurcation.Kind, u []float64) Point {
	return Point{Kind: kind, State: e.Reported(e.State(u)), Period: math.NaN()}
}

// push gives w · ∂f/∂p, the slope of the rates along the left null vector as the fields move in a direction. The states stand still,
// but for those that follow a conserved total. The matrix must have been solved at u.
func (e *singular) push(u []float64, direction place) float64 {
	const step = 1e-4 // the result is differentiated again, so its rounding error counts more than its bias
	at, l := placeOf(u), e.matrix.linearised
	slopes := make([]float64, len(l.coordinates))
	for _, side := range []float64{1, -1} {
		e.set(place{at[0] + side*step*direction[0], at[1] + side*step*direction[1]})
		x := e.State(u)
		if !l.inTransit {
			e.Face.Complete(x, e.Totals)
		}
		rates := e.Rates(x)
		e.lawResiduals(u, rates)
		for j, state := range l.coordinates {
			slopes[j] += side * rates[state] / (2 * step * l.unit[j])
		}
	}
	e.set(at)
	return e.matrix.project(slopes)[0]
}
