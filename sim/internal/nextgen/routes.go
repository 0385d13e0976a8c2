package nextgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/perron"
	"epiterm/sim/internal/structure"
)

const (
	// maxRoutes is the most infection terms that are listed one by one.
	maxRoutes = 8
	// orthogonal is the relative size of wᵀv below which the two eigenvectors belong to different strains.
	orthogonal = 1e-9
)

// Route is one infection term, and its part of R0.
type Route struct {
	Term  models.Symbol
	Value float64
}

// Routes splits R0 among the infection terms. With w and v the left and right eigenvectors of K, and F = Σ Fₖ,
//
//	R0 = Σ wᵀ Fₖ V⁻¹ v / wᵀ v.
//
// Each part is also R0 times the elasticity of R0 to that term. A periodic R0 is not split, so it has one route or none.
func (r *Reproduction) Routes() []Route {
	g, right := r.matrices, r.right
	if r.Period > 0 {
		if k := slices.Index(g.infection, true); !g.model.EventsInfect() && !slices.Contains(g.infection[k+1:], true) {
			_, rates := g.model.Flows()
			return []Route{{rates.Text(k), r.R0}}
		}
		return nil
	}
	_, left := perron.Root(g.k.Transposed())
	if len(left) != len(right) || len(left) > 0 && floats.Dot(left, right) < orthogonal*floats.Max(left)*floats.Max(right) {
		return nil // two strains share the lead, and no split is the right one
	}
	residence := g.residence.Transposed().Apply(right) // V⁻¹ v
	flows, rates := g.model.Flows()
	slopes, entries := rates.Derivatives()
	parts, byDriver := make([]float64, len(flows)), make([]float64, len(g.position))
	for k, slope := range structure.OneSidedSlopes(g.model, g.system, slopes, r.structure.Time, r.x) {
		flow, by := flows[entries[k].Row], g.position[entries[k].Column]
		if g.infection[entries[k].Row] && by >= 0 {
			if e, enters := slices.BinarySearch(g.atInfection, g.position[flow.To]); enters {
				part := left[e] * slope * residence[by] / floats.Dot(left, right)
				parts[entries[k].Row] += part
				byDriver[entries[k].Column] += part
			}
		}
	}
	if math.Abs(floats.Sum(parts)-r.R0) > agreement*r.R0 {
		return nil // entries of F were moved, and are no longer those of the terms
	}
	if len(slices.DeleteFunc(slices.Clone(g.infection), func(is bool) bool { return !is })) > maxRoutes {
		return driverRoutes(g.model, byDriver)
	}
	var routes []Route
	for k, infection := range g.infection {
		if infection {
			routes = append(routes, Route{rates.Text(k), parts[k]})
		}
	}
	return routes
}

// driverRoutes serves a model with too many infection terms to list. It splits R0 by who infects: by state, or if those are many by group.
func driverRoutes(m *models.Model, parts []float64) (routes []Route) {
	drivers := slices.DeleteFunc(slices.Clone(m.Infected()), func(state int) bool { return parts[state] == 0 })
	for _, state := range drivers {
		symbol := m.States()[state].Symbol
		if family, grouped := m.Symbol(symbol.Family); grouped && len(drivers) > maxRoutes {
			symbol = family
		}
		if last := len(routes) - 1; last >= 0 && routes[last].Term == symbol {
			routes[last].Value += parts[state]
		} else {
			routes = append(routes, Route{symbol, parts[state]})
		}
	}
	return routes
}
