package nextgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/perron"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// maxInfectedStates limits R0, whose time grows with the cube of their number.
	maxInfectedStates = 2000
	// maxShownStates is the most infected states for which F, V and K are given.
	maxShownStates = 50
)

// Reproduction is the basic reproduction number. Its methods give the working behind it.
type Reproduction struct {
	R0          float64
	DiseaseFree []float64 // the state at which F and V are taken, with NaN for a counter
	// Restless says why that state is no equilibrium, if it is none.
	Restless error
	// Period is that of the solution without the disease, if the forcing repeats. DiseaseFree is then its mean. Else it is 0.
	Period float64

	frozen    func() float64 // for a periodic R0, the one with the rates held as they stand at the start, or NaN
	structure *structure.Structure
	matrices  *Matrices
	x         []float64 // DiseaseFree, with a value for each counter
	stable    bool      // as long as the disease stays away
	growth    float64   // the factor by which a population that never rests had changed, or 0
	offspring []int     // the flows that count as new infections only so that V holds
	misleads  bool      // a rare infection grows although R0 is below 1, which takes delays
	// multiplied tells that an event adds to the infected outside any new(…).
	multiplied bool
	right      []float64 // the eigenvector of K: how new cases are spread over the states at infection
}

// Basic works out R0, or says why the model has none.
func Basic(ctx context.Context, s *structure.Structure) (*Reproduction, error) {
	if s.Model.Delayed() && s.Model.Forcing().Forced() {
		return nil, errForcedDelays
	}
	flows, _ := s.Model.DelayedFlows()
	byRates, forcing := slices.ContainsFunc(flows, func(f models.Flow) bool { return f.Infection }), s.Model.Forcing()
	isPeriodic := forcing.Period > 0 && len(s.Model.Infected()) <= maxPeriodicStates
	switch infected := len(s.Model.Infected()); {
	case infected == 0:
		return nil, errors.New("there is no R₀: no infected states were found; if there are some, name them with an infected line")
	case infected > maxInfectedStates:
		return nil, fmt.Errorf("the limit for working out R₀ is %d infected states", maxInfectedStates)
	case !byRates && s.Model.EventsInfect() && !isPeriodic:
		return nil, fmt.Errorf("there is no R₀: infections in events count only where the forcing repeats, and up to %d infected states",
			maxPeriodicStates)
	case !byRates && !s.Model.EventsInfect():
		return nil, errors.New("there is no R₀: no term counts as a new infection; wrap those that are in new(…)")
	}
	if !isPeriodic {
		return atEquilibrium(ctx, s)
	}
	r, err := periodic(ctx, s, forcing, s.Time, s.BeforeInfection())
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	r.frozen = sync.OnceValue(func() float64 {
		if !byRates {
			return 0
		}
		if held, err := atEquilibrium(ctx, s); err == nil {
			return held.R0
		}
		return math.NaN()
	})
	return r, nil
}

// atEquilibrium works out R0 with the clock stopped at the start, and without events.
func atEquilibrium(ctx context.Context, s *structure.Structure) (*Reproduction, error) {
	x, stable, err := equilibrium.FindDiseaseFree(ctx, s)
	if ctx.Err() != nil { // a search that was cut short may have missed the right state
		return nil, ctx.Err()
	}
	// With delays, a past that is smaller than the present changes the shares.
	if restless, ok := errors.AsType[equilibrium.Restless](err); ok && !s.Delayed() {
		return ofShares(s, restless)
	} else if err != nil {
		return nil, err
	}
	r, err := at(s, x)
	if err != nil {
		return nil, err
	}
	r.stable = stable
	return r, nil
}

// at works out R0 at a state without infection, and checks it.
func at(s *structure.Structure, x []float64) (r *Reproduction, err error) {
	g := New(s.Model, s.System)
	r = &Reproduction{DiseaseFree: s.Reported(x), structure: s, matrices: g, x: x, stable: true}
	if r.offspring, err = g.split(func() { g.linearise(s.Time, x) }); err != nil {
		return nil, err
	}
	switch r.R0, r.right = perron.Root(g.k); {
	case !dense.Finite(r.R0):
		return nil, errors.New("this R₀ is too large for the computer to hold")
	case g.waits == nil && !r.agreesWithGrowth(), s.Delayed() && !r.agreesWithRoots():
		return nil, errDisagrees
	}
	return r, nil
}

// ofShares serves a population that grows or shrinks for ever. If its rates depend only on the shares of
// the states, F and V are the same at any size, and are taken at the size that the population starts with.
func ofShares(s *structure.Structure, restless equilibrium.Restless) (*Reproduction, error) {
	scaled := make([]float64, s.N)
	factor := floats.Sum(vector.Pick(s.BeforeInfection(), s.Whole.States)) / floats.Sum(vector.Pick(restless.Late, s.Whole.States))
	for _, state := range s.Whole.States {
		scaled[state] = factor * restless.Late[state]
	}
	late, lateErr := at(s, restless.Late)
	r, err := at(s, scaled)
	const farGone = 1e20 // the run has failed if the population has changed by less
	if err != nil || lateErr != nil || math.Abs(math.Log(factor)) < math.Log(farGone) || !(math.Abs(r.R0-late.R0) <= agreement*r.R0) {
		return nil, restless
	}
	r.growth, r.Restless = 1/factor, restless
	return r, nil
}

// AtStart gives the effective reproduction number at the model's starting values, or NaN. In a large
// model that costs as much again as R0, so it is NaN there too unless the disease-free state lies elsewhere.
// Beside a periodic R0 it is the R0 that the model would have if its rates stayed as they are at the start.
func (r *Reproduction) AtStart() float64 {
	if r.Period > 0 {
		return r.frozen()
	}
	if r.matrices.v.Rows > maxShownStates && slices.Equal(r.structure.BeforeInfection(), r.x) {
		return math.NaN()
	}
	return EffectiveAtStart(r.structure)
}

// spreadsAmongStarters reports whether a rare infection would spread in the population as it starts.
// The effective number alone does not tell: it is also above 1 where many infected help each other.
func (r *Reproduction) spreadsAmongStarters() bool {
	g, start := New(r.structure.Model, r.structure.System), r.structure.BeforeInfection()
	if _, err := g.split(func() { g.linearise(r.structure.Time, start) }); err != nil {
		return false
	}
	radius, _ := perron.Root(g.k)
	return radius > 1
}

// Matrices gives F, V and K = F V⁻¹. It reports false if they are too large to show,
// if V is singular, if R0 is periodic, or if a fixed time takes the place of a rate.
func (r *Reproduction) Matrices() (f, v, k dense.Matrix, ok bool) {
	g := r.matrices
	if g.v.Rows > maxShownStates || r.Period > 0 || g.waits != nil {
		return f, v, k, false
	}
	inverse, ok := dense.Inverse(g.v)
	if !ok {
		return f, v, k, false
	}
	return g.f, g.v, g.f.Times(inverse), true
}

// Caveats say where R0 may mislead.
func (r *Reproduction) Caveats() (caveats []string) {
	s := r.structure
	const atStart = "R₀ refers to the rates as they stand at the start"
	switch forcing := s.Model.Forcing(); {
	case r.Period > 0:
	case forcing.Period > 0:
		caveats = append(caveats, fmt.Sprintf(atStart+", and is no threshold: the periodic R₀ is worked out only up to %d infected states.",
			maxPeriodicStates))
	case forcing.Events:
		caveats = append(caveats, atStart+", before any later event, so it is no threshold.")
	case forcing.Clock:
		caveats = append(caveats, atStart+". They change without repeating, so it is no threshold.")
	}
	switch {
	case r.growth > 1:
		caveats = append(caveats, "Without the disease the population grows for ever. Above R₀ = 1 the number of infected grows too, "+
			"but their share of the population may still fall.")
	case r.growth > 0:
		caveats = append(caveats, "Without the disease the population shrinks for ever. Below R₀ = 1 the number of infected falls too, "+
			"but their share of the population may still rise.")
	case equilibrium.KindOf(s, r.x) == equilibrium.Trivial:
		caveats = append(caveats, "Even without the disease the population dies out, so R₀ refers to an empty world.")
	}
	if caveat := r.startCaveat(); caveat != "" {
		caveats = append(caveats, caveat)
	}
	if r.offspring != nil {
		_, rates := s.Model.Flows()
		caveats = append(caveats, "The infection lasts even without susceptibles, so no herd immunity stops it, and R₀ counts "+
			rates.Text(r.offspring[0]).Label+" as new infections too.")
	}
	if r.misleads {
		caveats = append(caveats, "R₀ < 1 is not enough here: with these delays a rare infection can grow all the same.")
	}
	if r.multiplied {
		caveats = append(caveats, "An event adds to the infected, and R₀ does not count that as transmission. If it is, wrap it in new(…).")
	}
	if !r.stable {
		caveats = append(caveats, "Without the disease the population does not stay at the equilibrium that R₀ refers to.")
	}
	return caveats
}

// startCaveat speaks where the disease spreads at the start, and R0 would make one think that it does not.
func (r *Reproduction) startCaveat() string {
	// An R0 that is 0 but for rounding misleads if the disease can spread at all.
	const rounding, noticeable = 1e-9, 1e-3
	if r.R0 >= 1 {
		return ""
	}
	if r.Period > 0 {
		return r.emptiedCaveat()
	}
	start := r.AtStart()
	if start > 1 && r.spreadsAmongStarters() {
		return "R₀ refers to the state that the population reaches without the disease, which lies far from the start. " +
			"At the start each case causes " + message.Number(start, 3) + " more."
	}
	if r.R0 < rounding && start > noticeable {
		return "R₀ is 0 at the disease-free state, but at the start each case causes " + message.Number(start, 3) + " more."
	}
	return ""
}

// emptiedCaveat speaks where the forcing leaves nobody to infect in the end, as campaigns do in a closed population,
// and where it takes many cases to infect, as with the incidence S I².
func (r *Reproduction) emptiedCaveat() string {
	if r.R0 > 0 {
		return ""
	}
	if start := EffectiveAtStart(r.structure); start > 1 {
		return "R₀ is 0 because a rare infection cannot spread in the long run, but at the start each case causes " +
			message.Number(start, 3) + " more."
	}
	return ""
}
