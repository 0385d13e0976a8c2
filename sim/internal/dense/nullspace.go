package dense

import (
	"maps"
	"math"
	"slices"
)

// Sparse is a vector that keeps only the entries that are not zero.
type Sparse map[int]float64

// NullSpace returns a basis of the vectors of length n that are orthogonal to all
// the given ones, which it uses up. Each basis vector is 1 at its own free position,
// and 0 at those of the others. The positions that come last are preferred as free.
//
// An entry counts as zero only when it comes from cancellation, so rows and
// columns may differ in scale as much as they like.
func NullSpace(rows []Sparse, n int) (basis []Sparse, free []int) {
	pivots := eliminate(rows, n)
	// Each position as a combination of the free ones, from the last position back.
	inFree := make([]Sparse, n)
	for i := n - 1; i >= 0; i-- {
		if inFree[i] = (Sparse{}); pivots[i] == nil {
			inFree[i][i] = 1
		}
		for _, column := range pivots[i].Positions() {
			if column != i {
				inFree[i].subtract(pivots[i][column], inFree[column])
			}
		}
	}
	for f := range n {
		if pivots[f] == nil {
			vector := Sparse{}
			for i := range f + 1 {
				if weight, ok := inFree[i][f]; ok {
					vector[i] = weight
				}
			}
			basis, free = append(basis, vector), append(free, f)
		}
	}
	return basis, free
}

func (s Sparse) subtract(factor float64, other Sparse) {
	for column, value := range other {
		if rest := s[column] - factor*value; math.Abs(rest) > 1e-13*math.Abs(s[column]) {
			s[column] = rest
		} else {
			delete(s, column)
		}
	}
}

// Positions lists where the entries are, in rising order.
func (s Sparse) Positions() []int { return slices.Sorted(maps.Keys(s)) }

// eliminate gives, for each column, the row whose first entry, a 1, is there.
func eliminate(rows []Sparse, n int) []Sparse {
	pivots := make([]Sparse, n)
	for _, row := range rows {
		for len(row) > 0 {
			first := n
			for column := range row {
				first = min(first, column)
			}
			lead := row[first]
			if pivots[first] == nil {
				for column := range row {
					row[column] /= lead
				}
				pivots[first] = row
				break
			}
			row.subtract(lead, pivots[first])
			delete(row, first)
		}
	}
	return pivots
}
