package sim

import (
	"context"

	"epiterm/models"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// Reproduction is the basic reproduction number, and how it comes about.
type Reproduction struct {
	R0 float64
	// Routes splits R0 among the infection terms, by the share of cases that each causes in the long run.
	// With more than 8 terms, it is split among the infectious states.
	Routes []Route
	// HerdImmunity is the share of the susceptible hosts that must be immune to bring R0 to 1. The model's
	// Vectors are left unprotected. It is NaN if no share is enough.
	HerdImmunity float64
	// DiseaseFree is the state at which F and V are taken.
	DiseaseFree []float64
	// F, V and K = F V⁻¹ have a row and a column for each infected state. They are nil in a model with more than 50.
	F, V, K [][]float64
	// Caveats say where R0 may mislead.
	Caveats []string
	// AtStart is the effective number at the starting values, to set beside an R0 whose disease-free
	// state lies far from them. With more than 50 infected states it is NaN unless that state does.
	// Beside a periodic R0 it is the R0 that the model would have if its rates stayed as they are at the start.
	AtStart float64
	// Period is above 0 if the forcing repeats. R0 is then the periodic one, along the solution without the disease that has this
	// period, and DiseaseFree is that solution's mean. There are no F, V and K, no Routes if there would be several,
	// and no HerdImmunity with vectors or events.
	Period float64
}

// Route is one infection term, and its part of R0.
type Route struct {
	Term  models.Symbol
	Value float64
}

// R0 gives the spectral radius of the next-generation matrix at the disease-free state, or the periodic R0 of a model
// whose forcing repeats, or an error that says why the model has none.
func R0(ctx context.Context, m *models.Model) (*Reproduction, error) {
	r, err := nextgen.Basic(ctx, structure.New(m))
	return reproductionOf(r), err
}

func reproductionOf(r *nextgen.Reproduction) *Reproduction {
	if r == nil {
		return nil
	}
	out := &Reproduction{
		R0: r.R0, HerdImmunity: r.HerdImmunity(), DiseaseFree: r.DiseaseFree, Caveats: r.Caveats(), AtStart: r.AtStart(),
		Period: r.Period, Routes: each(r.Routes(), func(route nextgen.Route) Route { return Route(route) }),
	}
	if f, v, k, ok := r.Matrices(); ok {
		out.F, out.V, out.K = rowsOf(f), rowsOf(v), rowsOf(k)
	}
	return out
}

func rowsOf(m dense.Matrix) [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = m.Row(i)
	}
	return rows
}
