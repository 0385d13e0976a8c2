package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

const (
	// stableListed is how many multipliers are given beyond those outside the unit circle.
	stableListed = 4
	// Arnoldi's method takes leastVectors, and vectorsPerTurn more for each period that the delay spans: more multipliers are then large.
	leastVectors, vectorsPerTurn, maxVectors = 20, 12, 120
	// nearOne is the distance from 1 within which a multiplier shares its error with the one that should be exactly 1.
	nearOne = 0.05
)

// monodromy takes a small change in the past of an orbit to the change one period later. It solves the linearised equations piece by piece.
type monodromy struct {
	n, past int // the states, and the nodes before node 0 that are read
	pieces  []linearPiece
	totals  []total
	values  []float64 // at the nodes from −past to the end of the period
}

// linearPiece is the equations of one piece: the factors of those by its own nodes, and the slopes by earlier ones.
type linearPiece struct {
	own     dense.LU
	earlier []link
}

type link struct {
	row, column int // the column counts values from node 0, and is negative before it
	slope       float64
}

// total is the change that a past makes in the total of a law.
type total struct {
	links     []link
	dependent int
	slope     float64 // by the dependent state at node 0
}

// totalOf linearises a law at the phase 0 of the orbit u, with its integral over the past.
func (o *Orbits) totalOf(u []float64, l structure.Law) total {
	t := total{dependent: o.face.Position[l.Dependent]}
	add := func(phase float64, slopes func(x []float64) []float64, weight float64) {
		x, st := o.States(u, phase), o.mesh.stencil(phase)
		if phase == 0 { // the piece that ends there, since the next is not in the past
			st = stencil{first: -degree, values: [degree + 1]float64{degree: 1}}
		}
		copy(o.inputs, x)
		for state, slope := range slopes(x) {
			for k, share := range st.values {
				if j := o.face.Position[state]; j >= 0 && slope*share != 0 {
					t.links = append(t.links, link{column: (st.first+k)*o.n + j, slope: weight * slope * share * o.stretch(state)})
				}
			}
		}
	}
	add(0, func([]float64) []float64 { return l.AllWeights(o.s.N) }, 1)
	for k, delay := range slices.Clone(o.s.Delays()) {
		slopes := func(x []float64) []float64 { return o.s.ArrivalSlopes(l, k, x) }
		for end, to := 0, 0.0; o.s.InTransit && to > -delay/period(u); end -= degree {
			from := max(to-o.mesh.width(o.mesh.slot(end)/degree), -delay/period(u))
			for node := 1; node <= degree; node++ {
				add(to-(1-nodes[node])*(to-from), slopes, weights[node]*(to-from)*period(u))
			}
			to = from
		}
	}
	for _, l := range t.links {
		if l.column == t.dependent {
			t.slope += l.slope
		}
	}
	return t
}

// monodromyOf serves the changes in some states along the orbit u.
func (o *Orbits) monodromyOf(u []float64, states []int) (m *monodromy, ok bool) {
	o.set(u[len(u)-1])
	n, position := len(states), slices.Repeat([]int{-1}, o.s.N)
	for i, state := range states {
		position[state] = i
	}
	c, delays := o.curve(u), slices.Clone(o.s.Delays())
	m = &monodromy{n: n, pieces: make([]linearPiece, c.pieces())}
	own := dense.New(degree*n, degree*n)
	for piece := range m.pieces {
		clear(own.Data)
		for l := range degree {
			o.visit(c, piece*degree+l, period(u), delays)
			o.linearise(position, c.width(piece), period(u), func(i, node, j int, slope float64) {
				if inside := node - piece*degree - 1; inside >= 0 {
					own.Row(l*n + i)[inside*n+j] += slope
					return
				}
				m.pieces[piece].earlier, m.past = append(m.pieces[piece].earlier, link{l*n + i, node*n + j, slope}), max(m.past, -node)
			})
		}
		if !m.pieces[piece].own.Factor(own) {
			return nil, false
		}
	}
	if slices.Equal(states, o.face.States) {
		for _, l := range o.face.Laws {
			m.totals = append(m.totals, o.totalOf(u, l))
		}
	}
	for _, t := range m.totals {
		for _, l := range t.links {
			m.past = max(m.past, (n-1-l.column)/n)
		}
	}
	m.values = make([]float64, (m.past+1+c.size())*n)
	return m, true
}

// size is the length of a past.
func (m *monodromy) size() int { return (m.past + 1) * m.n }

// onward carries a past through one period, and leaves the whole course in values.
func (m *monodromy) onward(past []float64) []float64 {
	clear(m.values[copy(m.values, past):])
	for _, t := range m.totals { // a change in a total would stay for ever, and add a multiplier at 1
		change := 0.0
		for _, l := range t.links {
			change += l.slope * m.values[m.past*m.n+l.column]
		}
		m.values[m.past*m.n+t.dependent] -= change / t.slope
	}
	for k := range m.pieces {
		own := m.values[m.size()+k*degree*m.n:][:degree*m.n]
		for _, l := range m.pieces[k].earlier {
			own[l.row] -= l.slope * m.values[m.past*m.n+l.column]
		}
		m.pieces[k].own.Solve(own)
	}
	return slices.Clone(m.values[len(m.values)-m.size():])
}

// arnoldi gives an orthonormal basis of pasts, and the map within it. The multipliers fall off fast, so
// that small matrix has the largest ones (Saad, Numerical Methods for Large Eigenvalue Problems, chapter 6).
func (m *monodromy) arnoldi() (basis [][]float64, small dense.Matrix) {
	const exhausted = 1e-12 // the share of a vector below which what is new in it is rounding error
	turns := float64(m.past) / float64(degree*len(m.pieces))
	size := min(leastVectors+int(vectorsPerTurn*turns)+m.n, maxVectors, m.size())
	small = dense.New(size, size)
	next := make([]float64, m.size())
	for i := range next {
		next[i] = math.Sin(float64(i*i + 1)) // irregular, so as to have a part along every eigenvector
	}
	for k, length := 0, floats.Norm(next, 2); k < size; k++ {
		floats.Scale(1/length, next)
		basis, next = append(basis, next), m.onward(next)
		whole := floats.Norm(next, 2)
		for range 2 { // the second round removes the rounding error of the first
			for i, earlier := range basis {
				along := floats.Dot(next, earlier)
				floats.AddScaled(next, -along, earlier)
				small.Row(i)[k] += along
			}
		}
		if length = floats.Norm(next, 2); !(length > exhausted*whole) {
			break
		}
		if k+1 < size {
			small.Row(k + 1)[k] = length
		}
	}
	return basis, small
}

func (o *Orbits) allMultipliers(u []float64, states []int) ([]complex128, bool) {
	m, ok := o.monodromyOf(u, states)
	if !ok {
		return nil, false
	}
	_, small := m.arnoldi()
	return dense.Eigenvalues(small)
}

func sortBySize(values []complex128) {
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
}

// Multipliers gives the largest of an orbit, from the top down. It leaves out the 1 along the orbit, and that of each law.
func (o *Orbits) Multipliers(u []float64) (across []complex128, ok bool) {
	values, ok := o.allMultipliers(u, o.face.States)
	if !ok {
		return nil, false
	}
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-1), cmplx.Abs(b-1)) })
	if cmplx.Abs(values[0]-1) > nearOne {
		return nil, false
	}
	// Two eigenvalues that nearly coincide are each far less exact than their product.
	across = values[1:]
	if len(across) > 0 && cmplx.Abs(across[0]-1) < nearOne && !slices.Contains(across[1:], cmplx.Conj(across[0])) {
		across[0] = complex(real(across[0]*values[0]), 0)
	}
	sortBySize(across)
	listed := stableListed
	for _, value := range across {
		if cmplx.Abs(value) > 1 {
			listed++
		}
	}
	if listed < len(across) && across[listed] == cmplx.Conj(across[listed-1]) && imag(across[listed]) != 0 {
		listed++
	}
	return slices.Clip(across[:min(listed, len(across))]), true
}

// Invaded reports whether some states that are absent from an orbit would grow along it.
func (o *Orbits) Invaded(u []float64, absent []int) bool {
	values, ok := o.allMultipliers(u, absent)
	const neutral = 1 + 1e-4 // a waiting state has a multiplier at 1
	return !ok || slices.ContainsFunc(values, func(value complex128) bool { return cmplx.Abs(value) > neutral })
}

// Doubled gives the orbit u gone round twice, and as its tangent the change that has the multiplier −1. It makes the mesh of both turns.
func (o *Orbits) Doubled(u []float64) (p continuation.Point, ok bool) {
	m, ok := o.monodromyOf(u, o.face.States)
	if !ok {
		return p, false
	}
	basis, small := m.arnoldi()
	_, shares, ok := dense.Eigenvector(small, -1)
	if !ok {
		return p, false
	}
	past := make([]float64, m.size())
	for k, vector := range basis {
		floats.AddScaled(past, real(shares[k]), vector)
	}
	m.onward(past)
	change := m.values[m.size():]
	floats.Scale(1/dense.MaxAbs(change), change)
	values, twice := o.curve(u).values, mesh{0}
	for _, turn := range []float64{0, 1} {
		for _, phase := range o.mesh[1:] {
			twice = append(twice, (turn+phase)/2)
		}
	}
	o.mesh = twice
	p.U = o.unknowns(slices.Concat(values, values), u[len(u)-2]+math.Ln2, u[len(u)-1])
	p.Tangent = o.unknowns(slices.Concat(change, floats.ScaleTo(make([]float64, len(change)), -1, change)), 0, 0)
	return p, true
}
