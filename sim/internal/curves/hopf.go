package curves

import (
	"math"
	"math/cmplx"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

// hopf is the curve on which an equilibrium has the roots ±iω.
type hopf struct{ *singular }

// bound ends the curve where ω is 0. Past that the equations describe a neutral saddle, at which nothing happens.
func (h hopf) bound() bound {
	return bound{unknown: len(h.Face.States), side: -1, event: event(BogdanovTakens)}
}

// read gives the first Lyapunov coefficient, which is 0 at a Bautin point. It has a pole where a real root passes 0 too.
// Taking the sign of det Δ(0) along keeps the signal from changing sign there, so that the pole hides no zero beside it.
func (h hopf) read(p continuation.Point) reading {
	r := reading{h.point(bifurcation.Hopf, p.U), []signal{{event: event(Bautin), value: math.NaN()}, {event: changesName, value: math.NaN()}}}
	h.rescale(p)
	kappa := h.kappa(p.U)
	if !h.settle(p.U) || !(kappa > 0) {
		return r
	}
	r.Period = 2 * math.Pi / math.Sqrt(kappa)
	var atZero dense.LU
	if !atZero.Factor(h.matrix.matrix(0, len(h.matrix.coordinates))) {
		return r
	}
	coefficient, sure := h.lyapunov(math.Sqrt(kappa), &atZero)
	if sure {
		r.Direction = map[bool]bifurcation.Direction{true: bifurcation.Supercritical, false: bifurcation.Subcritical}[coefficient < 0]
	}
	sign := 1.0
	if atZero.Negative() {
		sign = -1
	}
	r.signals[0].value, r.signals[0].faint, r.signals[1].value = sign*coefficient, !sure, sign
	return r
}

// rescale lets κ change as fast as the other unknowns together, whatever the unit of time.
func (h hopf) rescale(p continuation.Point) {
	others := 0.0
	for j, scale := range p.Scale {
		if j != len(h.Face.States) {
			others = math.Hypot(others, p.Tangent[j]/scale)
		}
	}
	if floor := math.Abs(p.Tangent[len(h.Face.States)]) / others; dense.Finite(floor) {
		h.kappaFloor = floor
	}
}

// lyapunov gives a positive multiple of the first Lyapunov coefficient, and reports whether rounding leaves its sign sure:
//
//	Re w · [C(q,q,q̄) + 2 B(q, Δ(0)⁻¹ B(q,q̄)) + B(q̄, Δ(2iω)⁻¹ B(q,q))] / w · Δ′(iω) q.
//
// B and C are the second and third derivatives of the rates, and each argument is a wave whose delayed inputs lag behind it.
func (h hopf) lyapunov(omega float64, atZero *dense.LU) (coefficient float64, sure bool) {
	const rounding = 1e-7 // of the terms' size
	l := h.matrix.linearised
	var atDouble dense.LU
	if !atDouble.Factor(l.matrix(4*omega*omega, 2*len(l.coordinates))) {
		return math.NaN(), false
	}
	vector := fromPair(h.matrix.v(), omega)
	q, back := l.wave(vector, omega), l.wave(conjugate(vector), -omega)
	second := l.secondDerivatives(nil, 0)

	square, mean := l.bilinear(second, q, q, 2*omega), l.bilinear(second, q, back, 0)
	overtone, offset := toPair(square, 2*omega), toPair(mean, 1)[:len(mean)]
	atDouble.Solve(overtone)
	atZero.Solve(offset)
	terms := [][]complex128{
		l.bilinear(second, q, l.wave(complexes(offset, 2), 0), omega),
		l.bilinear(second, back, l.wave(fromPair(overtone, 2*omega), 2*omega), omega),
		l.trilinear(q, back, omega),
	}
	project := func(r []complex128) complex128 { return fromPair(h.matrix.project(toPair(r, omega)), omega)[0] }
	norm := project(l.slope(vector, q, omega))
	size := cmplx.Abs(project(square) / norm) // the rounding error of C is a share of B
	for _, term := range terms {
		value := project(term) / norm
		coefficient, size = coefficient+real(value), size+cmplx.Abs(value)
	}
	return coefficient, math.Abs(coefficient) > rounding*size
}
