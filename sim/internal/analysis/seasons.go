package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/lyapunov"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/periodic"
)

const (
	// maxPeriodicStates limits the search for periodic solutions, whose time grows with the square of the number of states.
	maxPeriodicStates = 40
	// searchWork limits each stage of that search, in solver steps times equations. That is about a second.
	searchWork = 2_500_000
	// longerRun is the periods that a run gets if it has not settled in the usual ones, and is not chaotic.
	longerRun = 1600
	// watchedRun is the periods for which a run that has not settled is watched for its troughs, and for a drift.
	watchedRun = 60
	// clearParting is the logarithm of the growth of an error in one period from which a run that does not settle counts as irregular.
	clearParting = 0.02
)

var (
	errTooManyPeriodic = fmt.Errorf("periodic solutions are worked out only for models of up to %d states", maxPeriodicStates)
	errNoEndemicWave   = errors.New("no endemic solution was found that repeats with the forcing")
)

// fate is what becomes of a run of a periodically forced model.
type fate int

const (
	untold    fate = iota
	repeats        // it reaches a periodic solution, with the disease if the model has one
	fadesOut       // the disease goes, and cannot come back
	sinks          // a trough is too deep for the computer, although the disease could come back
	wanders        // it goes on without repeating
	drifts         // some state only rises or only falls
	unbounded      // it grows without bound
)

// seasons is the long run of a model whose forcing repeats.
type seasons struct {
	*results
	turn     *periodic.Map // the map over one period
	cutShort bool          // the search has used up its work
	// search gives all periodic solutions, and the fate of each run that has looked for them, the model's own first.
	search func() ([]*periodic.Solution, []ending)
}

type ending struct {
	periodic.Ending
	fate    fate
	periods int // for which the run could go on
}

func newSeasons(r *results) (*seasons, error) {
	if len(r.model.States()) > maxPeriodicStates {
		return nil, errTooManyPeriodic
	}
	turn, err := periodic.New(r.ctx, r.model)
	if err != nil {
		return nil, err
	}
	s := &seasons{results: r, turn: turn}
	s.search = sync.OnceValues(func() (solutions []*periodic.Solution, endings []ending) {
		solutions, found := s.allowWork().Search()
		if s.cutShort = turn.Exhausted(); s.cutShort {
			solutions, found = s.essentials(found)
		}
		for _, e := range found {
			endings = append(endings, ending{e, s.fateOf(e), periodic.LongRun})
		}
		return solutions, endings
	})
	return s, nil
}

// essentials serves a search that has used up its work. It keeps the model's own run, and solves only
// for the solution that this reaches and for those that repeat with every period.
func (s *seasons) essentials(found []periodic.Ending) (solutions []*periodic.Solution, own []periodic.Ending) {
	own = found[:min(len(found), 1)]
	faces, _ := s.allowWork().Faces()
	if len(own) > 0 && own[0].Solution != nil {
		if polished := s.turn.Polish(own[0].Solution); polished != nil {
			own[0].Solution, solutions = polished, append(solutions, polished)
		}
	}
	for _, f := range faces {
		rough := s.turn.OnFace(f)
		if rough == nil || slices.ContainsFunc(solutions, func(known *periodic.Solution) bool { return s.turn.Same(known, rough) }) {
			continue
		}
		if polished := s.turn.Polish(rough); polished != nil {
			solutions = append(solutions, polished)
		}
	}
	return solutions, own
}

// allowWork gives the period map a new allowance.
func (s *seasons) allowWork() *periodic.Map {
	s.turn.MaxWork = s.turn.Work + searchWork
	return s.turn
}

// withDisease reports whether a solution has the disease. In a model without one, all count as having it.
func (s *seasons) withDisease(solution *periodic.Solution) bool {
	return solution.Infected || s.model.Infected() == nil
}

func (s *seasons) fateOf(e periodic.Ending) fate {
	switch {
	case e.Solution != nil && s.withDisease(e.Solution):
		return repeats
	case e.Solution != nil, e.Err == nil && s.cannotReturn(e.Last):
		return fadesOut
	case e.Err != nil:
		return untold
	case e.Unbounded:
		return unbounded
	case e.Sank && s.model.Infected() != nil && s.structure().TotalInfected(e.Last) < faded*s.structure().Scale:
		return sinks
	case e.Sank:
		return untold
	case s.watch(e.Last, watchedRun).drifts:
		return drifts
	}
	return wanders
}

// faded is the share of a typical state below which the infected no longer change the rest of the population.
const faded = 1e-9

// cannotReturn reports whether the disease has all but gone at x, and R0 is below 1 in the population that it has left behind.
// That finds the end of an outbreak in a closed population, whose disease-free solutions form a family.
func (s *seasons) cannotReturn(x []float64) bool {
	if s.model.Infected() == nil || s.structure().TotalInfected(x) > faded*s.structure().Scale {
		return false
	}
	r0, err := nextgen.PeriodicFrom(s.ctx, s.structure(), s.turn.Time(), x)
	return err == nil && r0 < 1
}

// stretch is what a run does in some periods.
type stretch struct {
	last, low, high []float64 // of each state
	// fewest and most are the extremes of all the infected together.
	fewest, most float64
	// drifts tells that some state has moved one way from each period to the next.
	drifts bool
}

func (s *seasons) watch(start []float64, periods int) stretch {
	const rounding = 1e-7 // of a state, by the solver
	w := stretch{last: slices.Clone(start), low: slices.Clone(start), high: slices.Clone(start), fewest: math.Inf(1)}
	rises, turn := make([]int, len(start)), s.allowWork()
	for range periods {
		before := slices.Clone(w.last)
		if turn.Advance(w.last, func(step *ode.Step) bool {
			for i, value := range step.After {
				w.low[i], w.high[i] = min(w.low[i], value), max(w.high[i], value)
			}
			infected := s.structure().TotalInfected(step.After)
			w.fewest, w.most = min(w.fewest, infected), max(w.most, infected)
			return true
		}) != nil {
			break
		}
		for i, value := range w.last {
			if math.Abs(value-before[i]) > rounding*math.Abs(value) {
				rises[i] += cmp.Compare(value, before[i])
			}
		}
	}
	for i, read := range s.structure().Read() {
		w.drifts = w.drifts || read && max(rises[i], -rises[i]) == periods
	}
	return w
}

// regime counts a solution that repeats with every period as settling, since it takes the place of an equilibrium.
// Slower and irregular waves count as oscillating.
func (s *seasons) regime() attractor.Regime {
	solutions, endings := s.search()
	if len(endings) > 0 && endings[0].fate == repeats && !slices.Contains(solutions, endings[0].Solution) {
		solutions = append(slices.Clone(solutions), endings[0].Solution) // one of a family, which cannot be polished
	}
	var regimes []attractor.Regime
	for _, solution := range solutions {
		switch {
		case !solution.Stable || !s.withDisease(solution):
		case solution.Periods == 1:
			regimes = append(regimes, attractor.Settles)
		default:
			regimes = append(regimes, attractor.Oscillates)
		}
	}
	some := func(f fate) bool { return slices.ContainsFunc(endings, func(e ending) bool { return e.fate == f }) }
	repelled := slices.ContainsFunc(solutions, func(p *periodic.Solution) bool { return s.withDisease(p) && !p.Stable })
	ownIrregular := len(endings) > 0 && endings[0].fate == wanders && endings[0].Parting > clearParting
	if ownIrregular || regimes == nil && (some(wanders) || some(sinks) && repelled) {
		regimes = append(regimes, attractor.Oscillates)
	}
	r, err := s.reproduction()
	invades, repels := err == nil && r.R0 > 1, err == nil && r.R0 < 1
	switch {
	case len(regimes) > 1, len(regimes) == 1 && (repels || some(fadesOut)):
		return attractor.Either
	case len(regimes) == 1:
		return regimes[0]
	case invades && some(fadesOut):
		return attractor.Outbreak
	case repels || some(fadesOut):
		return attractor.DiesOut
	}
	return attractor.Unknown
}

// own follows the model's own run to its end. One that does not settle gets a longer run, unless it is surely chaotic.
// The Lyapunov exponent is 0 unless the run wanders to the last.
func (s *seasons) own() (end ending, exponent float64) {
	solutions, endings := s.search()
	if len(endings) == 0 {
		return ending{}, 0
	}
	own := &endings[0]
	if own.fate != wanders && own.fate != drifts {
		return *own, 0
	}
	if own.fate == wanders && own.Parting > clearParting {
		e, err := lyapunov.Leading(s.ctx, s.structure(), s.model.Start(), lyapunov.Steps)
		if err == nil && e.Chaotic() && e.Transient == 0 && e.Span > periodic.LongRun*s.turn.Period() {
			own.Parting = e.Value * s.turn.Period()
			return *own, e.Value
		}
	}
	later := s.allowWork().Settle(own.Last, solutions, longerRun)
	if later.Solution != nil && !slices.Contains(solutions, later.Solution) {
		if polished := s.allowWork().Polish(later.Solution); polished != nil {
			later.Solution, solutions = polished, append(solutions, polished)
		}
	}
	if later.Err == nil {
		*own = ending{later, s.fateOf(later), own.periods + longerRun}
		s.search = func() ([]*periodic.Solution, []ending) { return solutions, endings }
	}
	if own.fate != wanders {
		return *own, 0
	}
	return *own, own.Parting / s.turn.Period()
}

// reached gives the solution on which the model's own run settles, without the search for all others.
func (s *seasons) reached() (*periodic.Solution, error) {
	start, err := s.allowWork().Start()
	if err != nil {
		return nil, err
	}
	e := s.turn.Settle(start, nil, periodic.LongRun)
	if e.Solution != nil {
		return cmp.Or(s.turn.Polish(e.Solution), e.Solution), nil
	}
	if free := s.turn.DiseaseFree(); free != nil && free.Stable && s.fateOf(e) == fadesOut {
		return free, nil
	}
	return nil, fmt.Errorf("the run settles on no periodic solution within %d periods of the forcing", periodic.LongRun)
}

// endemic gives the solution with the disease that repeats with every period: a stable one if there is one, and else the fullest.
func (s *seasons) endemic() (main *periodic.Solution, err error) {
	faces, _ := s.allowWork().Faces()
	for _, f := range slices.Backward(faces) {
		if !slices.ContainsFunc(s.model.Infected(), f.Has) || main != nil && main.Stable {
			continue
		}
		if found := s.turn.OnFace(f); found != nil && (main == nil || found.Stable) {
			main = cmp.Or(s.turn.Polish(found), main)
		}
	}
	if main == nil {
		return nil, errNoEndemicWave
	}
	return main, nil
}

// probe gives a result of the long run. Periodic solutions stand in for equilibria, and their means for states.
func (s *seasons) probe(p models.Probe) (float64, error) {
	if p.Kind() == models.ProbeRegime {
		if regime := s.regime(); regime != attractor.Unknown {
			return float64(regime), nil
		}
		return 0, errors.New("the periodic solutions and a long run do not tell the regime")
	}
	find := s.endemic
	if p.Kind() == models.ProbePeriod || p.Kind() == models.ProbeSteady {
		find = s.reached
	}
	solution, err := find()
	switch {
	case err != nil:
		return 0, err
	case p.Kind() == models.ProbePeriod && standsStill(solution):
		return 0, errors.New("the run comes to rest, and has no waves")
	case p.Kind() == models.ProbePeriod:
		return solution.Period, nil
	case p.Kind() != models.ProbeGrowth:
		return s.mean(solution, p.Of)
	case len(solution.Multipliers) == 0:
		return 0, errors.New("the endemic solution has no multipliers")
	}
	return math.Log(cmplx.Abs(solution.Multipliers[0])) / solution.Period, nil
}

// standsStill reports whether the forcing leaves a solution constant, as seasons of transmission do one without the disease.
func standsStill(s *periodic.Solution) bool {
	const rounding = 1e-7
	for i, high := range s.Max {
		if high-s.Min[i] > rounding*math.Abs(high) {
			return false
		}
	}
	return s.Max != nil
}

// mean averages a formula over a solution, by Gauss's rule on each of the solver's steps.
func (s *seasons) mean(solution *periodic.Solution, formula *models.Formulas) (float64, error) {
	const nodes = 5
	if slices.ContainsFunc(formula.Uses(0), func(state int) bool { return solution.Max != nil && math.IsNaN(solution.Max[state]) }) {
		return math.NaN(), nil // a state that only counts has no mean
	}
	sum, at := 0.0, make([]float64, len(s.model.States()))
	for _, start := range solution.States {
		system := s.model.NewSystem()
		next, _ := s.model.Span()
		err := s.allowWork().Advance(slices.Clone(start), func(step *ode.Step) bool {
			for ; next <= step.From; next = system.NextStop(next) {
				_ = system.Cross(next, system.Start()) // only to follow the parameters; the run itself reports a mistake
			}
			sum += quad.Fixed(func(t float64) float64 {
				step.At(t, at)
				return system.Eval(formula, t, at)[0]
			}, step.From, step.To, nodes, nil, 0)
			return true
		})
		if err != nil {
			return 0, err
		}
	}
	return sum / solution.Period, nil
}
