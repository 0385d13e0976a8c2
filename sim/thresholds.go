package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
)

// maxDiagramStates limits a diagram, which takes eigenvalues at hundreds of points.
const maxDiagramStates = 120

// Bifurcation is a way in which the long-run behaviour changes.
type Bifurcation string

// The kinds of bifurcation.
const (
	Transcritical Bifurcation = "transcritical" // two equilibria cross, as at R0 = 1
	Fold          Bifurcation = "fold"          // two equilibria meet and vanish
	Hopf          Bifurcation = "hopf"          // a cycle is born
	CycleFold     Bifurcation = "cycle-fold"    // two cycles meet and vanish
)

// Threshold is a value of a field at which the behaviour changes.
type Threshold struct {
	Kind  Bifurcation
	Value float64
	State []float64
	// Direction is forward or backward for a transcritical point, and supercritical or
	// subcritical for a Hopf point. It is empty where neither holds, or it could not be told.
	Direction string
	Period    float64 // of the cycle there; NaN if there is none
	Lyapunov  float64 // the first Lyapunov coefficient of a Hopf point, in relative changes of the states
	// Onset tells that this is where R0 passes 1.
	Onset bool
}

// Label names the threshold briefly.
func (t Threshold) Label() string {
	if t.Onset {
		return "R₀ = 1"
	}
	return map[Bifurcation]string{Transcritical: "invasion", Fold: "fold", Hopf: "Hopf", CycleFold: "fold of cycles"}[t.Kind]
}

// BranchPoint is an equilibrium at one value of the field.
type BranchPoint struct {
	Value float64
	Equilibrium
}

// CyclePoint is a cycle at one value of the field.
type CyclePoint struct {
	Value float64
	*Cycle
}

// Stretch is a part of a range with one regime.
type Stretch struct {
	From, To float64
	Regime   Regime
}

// Diagram is a bifurcation diagram.
type Diagram struct {
	Range    Range
	Points   []Threshold // in rising order
	Branches [][]BranchPoint
	Cycles   [][]CyclePoint
	Regimes  []Stretch
	Warnings []string
}

// ThresholdOptions say what a diagram covers.
type ThresholdOptions struct {
	Range Range
	// Cycles asks for the limit cycles that are born at Hopf points.
	Cycles bool
}

// seedShares are the places in the range at which equilibria are sought, to start branches from.
// They are irregular, so as not to fall on a special value.
var seedShares = []float64{0.4142, 0.9973, 0.0031, 0.7321, 0.1573}

// Thresholds follows every equilibrium through a range of one field, and finds where the behaviour changes.
// The result does not depend on the field's present value.
func Thresholds(ctx context.Context, m *models.Model, options ThresholdOptions) (*Diagram, error) {
	r := options.Range
	if err := r.check(m); err != nil {
		return nil, err
	}
	if m.Fields()[r.Field].Kind == models.EndTime {
		return nil, errors.New("equilibria do not depend on the length of the run; select a parameter")
	}
	if len(m.States()) > maxDiagramStates {
		return nil, fmt.Errorf("thresholds are sought only in models of up to %d states", maxDiagramStates)
	}
	t := &tracer{ctx: ctx, Diagram: Diagram{Range: r}, rising: map[float64]bool{}}
	seeds, err := t.seeds(m)
	if err != nil {
		return nil, err
	}
	for _, seed := range seeds {
		t.fromSeed(seed)
	}
	t.joinEnds()
	if options.Cycles {
		t.cycles()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return t.finish(m), nil
}

// tracer collects the branches of a diagram.
type tracer struct {
	ctx context.Context
	Diagram
	branches []*branch
	hopfs    []*hopfPoint
	// jumps are where stability changes and no eigenvalue was found to pass 0, and ends where a branch was lost.
	jumps, ends []float64
	// rising tells, by the value of a transcritical point, that the invader grows above it.
	rising map[float64]bool
}

// seed is an equilibrium from which a branch can be followed.
type seed struct {
	root
	varied *varied
	value  float64
}

func (t *tracer) seeds(m *models.Model) (seeds []seed, err error) {
	var first *structure
	lawsMove := false
	spread := t.Range
	spread.Log = spread.Low > 0 && spread.High > 100*spread.Low
	shares := seedShares
	// A closed branch may lie between those, and is then most likely found where the model's author put the field.
	if own := spread.Share(m.Fields()[spread.Field].Default); own > 0.01 && own < 0.99 {
		shares = append(slices.Clip(shares), own+1e-4*math.Pi)
	}
	for _, share := range shares {
		value := spread.At(share)
		at, err := m.With(t.Range.Field, value)
		if err != nil {
			return nil, err
		}
		if at.Forcing().Forced() {
			return nil, errForced
		}
		s := newStructure(at)
		first = cmp.Or(first, s)
		sameWeights := func(a, b law) bool { return slices.Equal(a.weights, b.weights) }
		lawsMove = lawsMove || !slices.EqualFunc(s.whole.laws, first.whole.laws, sameWeights)
		roots, complete := s.search(t.ctx, searchStarts/3)
		if !complete {
			t.warn("This model can have very many equilibria; the branches shown may not be all.")
		}
		v := &varied{structure: s, field: t.Range.Field, low: t.Range.Low, high: t.Range.High, floor: 1e-3 * (t.Range.High - t.Range.Low)}
		if t.Range.Low > 0 {
			v.floor = min(v.floor, t.Range.Low)
		}
		for _, r := range roots {
			seeds = append(seeds, seed{r, v, value})
		}
	}
	for _, s := range seeds {
		s.varied.lawsMove = lawsMove
	}
	// From the smallest face up, so that a branch is entered where it is born.
	slices.SortStableFunc(seeds, func(a, b seed) int { return len(a.face.states) - len(b.face.states) })
	return seeds, nil
}

func (t *tracer) warn(message string) {
	if !slices.Contains(t.Warnings, message) {
		t.Warnings = append(t.Warnings, message)
	}
}

func (t *tracer) lost(v *varied, what string, value float64) {
	t.ends = append(t.ends, value)
	label := v.model.Fields()[v.field].Label
	t.warn(fmt.Sprintf("A branch of %s was lost at %s = %s; it may go on from there.", what, label, Number(value, 6)))
}

// add records a threshold, and reports whether it is new.
func (t *tracer) add(v *varied, point Threshold) bool {
	known := slices.ContainsFunc(t.Points, func(old Threshold) bool {
		return old.Kind == point.Kind && math.Abs(old.Value-point.Value) <= 1e-9*(math.Abs(point.Value)+v.floor) &&
			near(withoutTallies(old.State), withoutTallies(point.State), 1e-4, 1e-6*v.scale*float64(oneIf(!v.nonNegative())))
	})
	if !known {
		t.Points = append(t.Points, point)
	}
	return !known
}

// noteEnds warns of a branch that stops within the range, at no threshold: its states run off to zero or infinity there.
func (t *tracer) noteEnds(label string) {
	known := slices.Concat(t.ends, t.jumps, []float64{t.Range.Low, t.Range.High})
	for _, p := range t.Points {
		known = append(known, p.Value)
	}
	for _, b := range t.branches {
		first, last := b.points[0].Value, b.points[len(b.points)-1].Value
		for _, end := range []float64{first, last} {
			nearby := func(value float64) bool { return math.Abs(value-end) < 1e-3*b.varied.unit(end) }
			if first != last && !slices.ContainsFunc(known, nearby) {
				known, t.ends = append(known, end), append(t.ends, end)
				t.warn("A branch of equilibria ends near " + label + " = " + Number(end, 4) + ", where its states vanish or grow without bound.")
			}
		}
	}
}

// coincide reports whether two values are as close as a point can be located where branches cross.
func (t *tracer) coincide(a, b float64) bool {
	return math.Abs(a-b) <= 1e-6*math.Abs(a)+1e-9*(t.Range.High-t.Range.Low)
}

func (t *tracer) finish(m *models.Model) *Diagram {
	slices.SortStableFunc(t.Points, func(a, b Threshold) int { return cmp.Compare(a.Value, b.Value) })
	for _, b := range t.branches {
		t.Branches = append(t.Branches, b.points)
	}
	label := m.Fields()[t.Range.Field].Label
	if t.Branches == nil {
		t.warn("There is no equilibrium over this range of " + label + ", except perhaps at single values.")
	}
	cuts := []float64{t.Range.Low, t.Range.High}
	for _, value := range t.jumps {
		if !slices.ContainsFunc(t.Points, func(p Threshold) bool { return t.coincide(p.Value, value) }) {
			t.warn("Stability changes near " + label + " = " + Number(value, 4) + ", but the point could not be pinned down.")
			cuts = append(cuts, value)
		}
	}
	for _, p := range t.Points {
		cuts = append(cuts, p.Value)
	}
	for _, cycles := range t.Cycles {
		cuts = append(cuts, cycles[len(cycles)-1].Value)
	}
	t.noteEnds(label)
	for _, value := range t.ends {
		if !slices.ContainsFunc(cuts, func(cut float64) bool { return t.coincide(cut, value) }) {
			cuts = append(cuts, value)
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i := range cuts[1:] {
		regime := t.regimeAt((cuts[i] + cuts[i+1]) / 2)
		if last := len(t.Regimes) - 1; last >= 0 && t.Regimes[last].Regime == regime {
			t.Regimes[last].To = cuts[i+1]
		} else {
			t.Regimes = append(t.Regimes, Stretch{cuts[i], cuts[i+1], regime})
		}
	}
	return &t.Diagram
}
