package sim

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"epiterm/models"
)

// Analysis is what the equations say about a model at its present values.
type Analysis struct {
	// Reproduction is nil if the model has no R0; the first warning then says why.
	Reproduction *Reproduction
	Equilibria   []Equilibrium
	Laws         []Law
	// Cycle is the cycle on which the run settles, if it does.
	Cycle  *Cycle
	Regime Regime
	// Verdict says in plain words what the disease does.
	Verdict string
	// Conditions and Watches give the values of the model's require and watch lines.
	Conditions, Watches []Reading
	Warnings            []string
}

// Reading is the value of a metric. If it has none, Value is NaN and Problem says why.
type Reading struct {
	*models.Metric
	Value   float64
	Problem error
}

// Analyze finds R0, every equilibrium and where the run ends up. What cannot be found
// is left out with a warning, so the only error is the context's.
func Analyze(ctx context.Context, m *models.Model, tolerance Tolerance) (*Analysis, error) {
	r := newResults(ctx, m, tolerance, searchStarts)
	s := r.structure()
	a := &Analysis{Regime: Unknown}
	var err error
	if a.Reproduction, err = s.reproduction(ctx, true); err != nil {
		a.Warnings = append(a.Warnings, sentence(err.Error()))
	} else {
		a.Warnings = append(a.Warnings, a.Reproduction.Caveats...)
	}
	if !m.Forcing().Events {
		a.Laws = s.namedLaws()
	}
	if !m.Forcing().Forced() {
		found := r.equilibria()
		a.Equilibria, a.Cycle, a.Regime = found.list, r.fate().cycle, r.regime()
		a.Warnings = slices.Concat(a.Warnings, found.warnings, s.notes(a))
	}
	a.Verdict = verdict(r, a)
	a.Warnings = append(a.Warnings, m.Info().Notes...)
	for _, metric := range m.Watches() {
		a.Watches = append(a.Watches, r.read(metric))
	}
	for _, metric := range m.Conditions() {
		reading := r.read(metric)
		a.Conditions = append(a.Conditions, reading)
		if reading.Value == 0 && metric.Label != metric.Text {
			a.Warnings = append(a.Warnings, "The model presumes that "+metric.Label+", but "+metric.Text+" is false.")
		} else if reading.Value == 0 {
			a.Warnings = append(a.Warnings, "The model presumes that "+metric.Text+", which is false.")
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return a, nil
}

func sentence(text string) string {
	runes := []rune(text)
	runes[0] = unicode.ToUpper(runes[0])
	return string(runes) + "."
}

// notes points out what a reader of the equilibria could get wrong.
func (s *structure) notes(a *Analysis) (notes []string) {
	persists := func(e Equilibrium) bool { return e.Kind == Endemic && e.Stability == Stable }
	if a.Reproduction != nil && a.Reproduction.R0 < 1 && slices.ContainsFunc(a.Equilibria, persists) {
		notes = append(notes, "R₀ < 1 is not enough here: a stable endemic state exists all the same.")
	}
	if len(s.tallies) > 0 {
		var names []string
		for _, state := range s.tallies {
			names = append(names, s.model.States()[state].Label)
		}
		notes = append(notes, "Equilibria leave out "+strings.Join(names, ", ")+": no rate depends on it, and it only adds up what happens.")
	}
	for i, field := range s.model.Fields() {
		if field.Kind == models.Parameter && s.model.Value(i) < 0 && field.Low >= 0 {
			notes = append(notes, field.Label+" is negative, which its range does not foresee.")
		}
	}
	return notes
}
