package sim

import (
	"epiterm/models"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// Kind tells who is present at an equilibrium.
type Kind string

// The kinds of equilibrium. In a model without infected states, all but the trivial one are Other.
const (
	Trivial     = Kind(equilibrium.Trivial)     // "trivial"
	DiseaseFree = Kind(equilibrium.DiseaseFree) // "disease-free"
	Endemic     = Kind(equilibrium.Endemic)     // "endemic"
	Other       = Kind(equilibrium.Other)       // "other"
)

// Stability tells what small disturbances do.
type Stability string

// The kinds of stability. Marginal means that the eigenvalues do not decide.
const (
	Stable   = Stability(equilibrium.Stable)   // "stable"
	Unstable = Stability(equilibrium.Unstable) // "unstable"
	Marginal = Stability(equilibrium.Marginal) // "marginal"
)

// Equilibrium is a state at which nothing changes.
type Equilibrium struct {
	Kind      Kind
	State     []float64 // NaN for a state that only counts what happens
	Stability Stability
	Name      string // such as "stable focus" or "saddle"
	// Eigenvalues come from the greatest real part down, without the zero that each conservation law adds.
	Eigenvalues []complex128
	// Family tells that this is one of a continuum of equilibria.
	Family bool
}

// Linearisation is the working behind an equilibrium's stability.
type Linearisation struct {
	Jacobian [][]float64
	// Coefficients are a₁ to aₙ in λⁿ + a₁ λⁿ⁻¹ + … + aₙ, without the factor λ that each conservation law adds.
	Coefficients []float64
	// Minors are the leading minors of the Hurwitz matrix. The equilibrium is stable exactly if all are positive.
	Minors []float64
}

// Linearise gives the Jacobian at an equilibrium, its characteristic polynomial and the Routh–Hurwitz conditions.
// They are all empty if the equilibrium does not have a value for each of the model's states, and for a model with delays.
func Linearise(m *models.Model, e Equilibrium) Linearisation {
	if len(e.State) != len(m.States()) || m.Delayed() {
		return Linearisation{}
	}
	l := Linearisation{Jacobian: rowsOf(structure.New(m).ShownJacobian(vector.ZeroNaN(e.State)))}
	l.Coefficients, l.Minors = e.internal().RouthHurwitz()
	return l
}

func equilibriumOf(e equilibrium.Equilibrium) Equilibrium {
	return Equilibrium{Kind(e.Kind), e.State, Stability(e.Stability), e.Name, e.Eigenvalues, e.Family}
}

func (e Equilibrium) internal() equilibrium.Equilibrium {
	return equilibrium.Equilibrium{
		Kind: equilibrium.Kind(e.Kind), State: e.State, Stability: equilibrium.Stability(e.Stability),
		Name: e.Name, Eigenvalues: e.Eigenvalues, Family: e.Family,
	}
}
