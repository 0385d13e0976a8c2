package curves

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// invasion is the curve on which some states that are absent from an equilibrium neither grow nor fade. R0 = 1 is such a curve.
// Its matrix is that of the invaders alone, so it stays regular where a fold curve or another invasion meets it.
type invasion struct {
	*singular
	// others are the absent states that are no invaders.
	others []int
	// wider is the matrix of the face that the invaders lead to. It is nil if no single branch of equilibria is born there.
	wider *bordered
	// ofDisease tells that a disease invades a population that has none.
	ofDisease bool
}

// newInvasion sets up the curve through the equilibrium x. It gives nil if no state is absent there.
func newInvasion(s *structure.Structure, b box, x []float64, at place) *invasion {
	absent := slices.DeleteFunc(slices.Clone(s.Whole.States), faceOf(s, x).Has)
	invaders := neutralBlock(s, b, x, at, absent)
	if invaders == nil {
		return nil
	}
	v := &invasion{singular: newSingular(s, b, x, invaders, 1)}
	v.others = slices.DeleteFunc(absent, func(i int) bool { return slices.Contains(invaders, i) })
	v.ofDisease = equilibrium.KindOf(s, x) == equilibrium.DiseaseFree &&
		slices.ContainsFunc(invaders, func(i int) bool { return s.Infected[i] })
	if wider := s.FaceAround(slices.Concat(v.Face.States, invaders)...); !wider.NoEquilibrium && !wider.Family && !v.Face.Family {
		v.wider = newBordered(ofFace(s, wider), 1)
	}
	return v
}

// neutralBlock picks, among the absent states, those that feed each other and whose growth passes 0 here. It holds that against
// their growth a little way off, since some never grow or fade, as the recovered of a closed population do.
func neutralBlock(s *structure.Structure, b box, x []float64, at place, absent []int) (neutral []int) {
	const off = 1e-3
	here, moved := s.RestJacobian(x), slices.Clone(x)
	for k, a := range b {
		s.Set(a.Field, at[k]+a.shift(at[k], off*(math.Pi+float64(k))))
	}
	floats.Scale(1+off, moved)
	there, least := s.RestJacobian(moved), math.Inf(1)
	for k, a := range b {
		s.Set(a.Field, at[k])
	}
	for _, block := range dense.Blocks(here.Select(absent, absent)) {
		members := make([]int, len(block))
		for k, position := range block {
			members[k] = absent[position]
		}
		rounding := 1e-13 * dense.MaxAbs(here.Select(members, members).Data)
		now, later := math.Abs(growth(here.Select(members, members))), math.Abs(growth(there.Select(members, members)))
		if ratio := (now + rounding) / (later + rounding); ratio < least {
			neutral, least = members, ratio
		}
	}
	slices.Sort(neutral)
	return neutral
}

// growth gives the greatest real part of a matrix's eigenvalues.
func growth(a dense.Matrix) float64 {
	if a.Rows == 0 {
		return math.Inf(-1)
	}
	values, ok := dense.Eigenvalues(a)
	if !ok {
		return math.NaN()
	}
	return real(values[0])
}

// admits takes only the leading root of the invaders. Where they live in patches that are loosely joined, the curve of the next root
// comes so close that a step could jump to it.
func (v *invasion) admits(u []float64) bool {
	const rounding = 1e-8 // of the greatest rate
	v.set(placeOf(u))
	block := v.RestJacobian(v.State(u)).Select(v.matrix.coordinates, v.matrix.coordinates)
	return block.Rows == 1 || !(growth(block) > rounding*dense.MaxAbs(block.Data))
}

func (v *invasion) read(p continuation.Point) reading {
	r := reading{Point: v.point(bifurcation.Transcritical, p.U)}
	r.signals = []signal{{event: turnsBackward, value: math.NaN()}, {event: changesName, value: math.NaN()}}
	r.Invasion = true
	if !v.settle(p.U) {
		return r
	}
	x := slices.Clone(v.State(p.U))
	if v.ofDisease {
		r.signals[1].value = v.otherGrowth(x)
		r.Onset = r.signals[1].value < 0
	}
	if r.signals[0], _ = v.feedback(x); !r.signals[0].faint {
		r.Direction = map[bool]bifurcation.Direction{true: bifurcation.Forward, false: bifurcation.Backward}[r.signals[0].value < 0]
	}
	return r
}

// otherGrowth is positive if something else can grow at x already, such as another strain. The curve is then not where R0 is 1.
// Delays do not change whether absent states grow. They do change the stability within the face, which is then left out.
func (v *invasion) otherGrowth(x []float64) float64 {
	const rounding = 1e-9 // of the fastest rate
	jacobian := v.RestJacobian(x)
	fastest := growth(jacobian.Select(v.others, v.others))
	if !v.Model.Delayed() {
		fastest = max(fastest, growth(v.Face.Reduce(jacobian)))
	}
	rate := v.FastestRate(x)
	return max(fastest, -rate) - rounding*rate
}

// feedback tells how the invaders' growth changes with their own number: w · B(v, v) / w · Δ′(0) v, in which v is the direction in
// which they leave the equilibrium x. The bifurcation is backward if that is positive (Castillo-Chavez and Song 2004).
func (v *invasion) feedback(x []float64) (s signal, direction []float64) {
	const rounding = 1e-11 // of the fastest rate
	s = signal{event: turnsBackward, value: math.NaN(), faint: true}
	m := v.wider
	if m == nil {
		return s, nil
	}
	if v.lawsMove {
		v.RefreshLaws(m.face)
	}
	v.measure(m.linearised, x)
	m.about(x)
	if m.forget(); !m.adapt(0) {
		return s, nil
	}
	direction = make([]float64, v.N)
	m.spread(m.v(), direction)
	sign := math.Copysign(1, floats.Sum(vector.Pick(direction, v.matrix.coordinates)))
	floats.Scale(sign, direction)

	wave, second := m.wave(complexes(m.v(), 1), 0), m.secondDerivatives(nil, 0)
	norm := sign * m.project(m.slopeAtZero(m.v()))[0]
	s.value = m.project(toPair(m.bilinear(second, wave, wave, 0), 1)[:len(m.v())])[0] / norm
	s.faint = !(math.Abs(s.value) > rounding*v.FastestRate(x))
	return s, direction
}
