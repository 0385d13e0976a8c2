package delay

import (
	"math"
	"slices"
	"sort"
)

// degree is that of the polynomial on each piece of an orbit.
const degree = 6

// A piece has a node at its start, and then at Radau's points, where the equations hold. Unlike Gauss's points, those damp
// what decays far faster than a piece is long, so a stiff model gets no false multipliers. The weights are those of their quadrature.
var (
	nodes   = [degree + 1]float64{0, 0.03980985705146874, 0.1980134178736082, 0.4379748102473862, 0.6954642733536361, 0.9014649142011736, 1}
	weights = [degree + 1]float64{
		0, 0.1007941926267404, 0.2084506671559539, 0.2604633915947875, 0.2426935942344850, 0.1598203766102555, 1. / 36,
	}
)

// leading holds the leading coefficient of each node's Lagrange polynomial, and nodeSlopes those polynomials' slopes at each node.
var (
	leading    = leadingCoefficients()
	nodeSlopes = slopesAtNodes()
)

func leadingCoefficients() (c [degree + 1]float64) {
	for l, node := range nodes {
		c[l] = 1
		for k, other := range nodes {
			if k != l {
				c[l] /= node - other
			}
		}
	}
	return c
}

func slopesAtNodes() (slopes [degree + 1][degree + 1]float64) {
	for l, node := range nodes {
		_, slopes[l] = basis(node)
	}
	return slopes
}

// basis gives the Lagrange polynomials at a share of a piece, and their slopes.
func basis(share float64) (values, slopes [degree + 1]float64) {
	for l := range nodes {
		value, slope := leading[l], 0.0
		for k, other := range nodes {
			if k != l {
				value, slope = value*(share-other), slope*(share-other)+value
			}
		}
		values[l], slopes[l] = value, slope
	}
	return values, slopes
}

// mesh cuts the phases from 0 to 1 into pieces. Its nodes are numbered on from 0, at the phase 0, through all periods before and after.
type mesh []float64

func evenMesh(pieces int) (m mesh) {
	for j := range pieces + 1 {
		m = append(m, float64(j)/float64(pieces))
	}
	return m
}

func (m mesh) pieces() int { return len(m) - 1 }

// size is the number of nodes in one period.
func (m mesh) size() int { return degree * m.pieces() }

func (m mesh) width(piece int) float64 { return m[piece+1] - m[piece] }

// slot gives the place of a node's values, from 0 for node 1 up to the last of the period, which is node 0 too.
func (m mesh) slot(node int) int {
	size := m.size()
	return ((node-1)%size + size) % size
}

// phase gives that of the node in a slot, and weight its share in the mean over a period.
func (m mesh) phase(slot int) float64 {
	return m[slot/degree] + m.width(slot/degree)*nodes[slot%degree+1]
}

func (m mesh) weight(slot int) float64 { return m.width(slot/degree) * weights[slot%degree+1] }

// stencil is how the value and the slope at one phase follow from the nodes of its piece.
type stencil struct {
	first          int // node
	values, slopes [degree + 1]float64
}

func (m mesh) stencil(phase float64) (st stencil) {
	turns := math.Floor(phase)
	piece := min(max(sort.SearchFloat64s(m, phase-turns)-1, 0), m.pieces()-1)
	st.first = int(turns)*m.size() + piece*degree
	st.values, st.slopes = basis((phase - turns - m[piece]) / m.width(piece))
	for l := range st.slopes {
		st.slopes[l] /= m.width(piece)
	}
	return st
}

// curve is a periodic function with n components, by its values in the slots of a mesh.
type curve struct {
	mesh
	n      int
	values []float64
}

// combine adds up one component at the nodes of a piece, with a share for each.
func (c curve) combine(first int, shares *[degree + 1]float64, j int) float64 {
	slot := c.slot(first + 1)
	sum := shares[0] * c.values[c.slot(first)*c.n+j]
	for l, share := range shares[1:] {
		sum += share * c.values[(slot+l)*c.n+j]
	}
	return sum
}

func (c curve) at(phase float64, j int) float64 {
	st := c.stencil(phase)
	return c.combine(st.first, &st.values, j)
}

// on gives the values in the slots of another mesh.
func (c curve) on(other mesh) (values []float64) {
	for slot := range other.size() {
		st := c.stencil(other.phase(slot))
		for j := range c.n {
			values = append(values, c.combine(st.first, &st.values, j))
		}
	}
	return values
}

// span gives the least and the greatest value of a component at the nodes.
func (c curve) span(j int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for slot := range c.size() {
		low, high = min(low, c.values[slot*c.n+j]), max(high, c.values[slot*c.n+j])
	}
	return low, high
}

// difficulty gives for each piece its width times the root of degree + 1 of the next derivative, of which the polynomials
// know nothing. That is estimated from the jumps in their highest one, with each component measured in its size
// (de Boor 1973; Ascher, Mattheij and Russell, Numerical Solution of Boundary Value Problems, chapter 9).
func (c curve) difficulty(sizes []float64) []float64 {
	const evenShare = 0.2 // of the whole is spread evenly, since the estimate vanishes wherever that derivative passes 0
	pieces := c.pieces()
	highest := func(piece, j int) float64 {
		return math.Gamma(degree+1) * c.combine(piece*degree, &leading, j) / math.Pow(c.width(piece), degree)
	}
	jumps, each, total := make([]float64, pieces), make([]float64, pieces), 0.0
	for piece := range jumps {
		next := (piece + 1) % pieces
		for j, size := range sizes {
			jumps[piece] = max(jumps[piece], 2*math.Abs(highest(next, j)-highest(piece, j))/(c.width(piece)+c.width(next))/size)
		}
	}
	for piece := range each {
		each[piece] = c.width(piece) * math.Pow((jumps[piece]+jumps[(piece+pieces-1)%pieces])/2, 1./(degree+1))
		total += each[piece]
	}
	for piece := range each {
		each[piece] = (1-evenShare)*each[piece] + evenShare*total*c.width(piece)
	}
	return each
}

// spread gives a mesh whose pieces have equal parts of an amount, of which each piece of this one has some.
func (m mesh) spread(amounts []float64, pieces int) mesh {
	sums := append([]float64{0}, amounts...)
	for k := range amounts {
		sums[k+1] += sums[k]
	}
	even := evenMesh(pieces)
	for j := 1; j < pieces; j++ {
		wanted := even[j] * sums[len(amounts)]
		k, _ := slices.BinarySearch(sums, wanted)
		even[j] = m[k] - m.width(k-1)*(sums[k]-wanted)/amounts[k-1]
	}
	return even
}
