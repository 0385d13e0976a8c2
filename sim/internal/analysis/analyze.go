package analysis

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// Analysis is what the equations say about a model at its present values.
type Analysis struct {
	Reproduction        *nextgen.Reproduction // nil if the model has no R0; the first warning then says why
	Equilibria          []equilibrium.Equilibrium
	Solutions           []Solution // in place of the equilibria, where the forcing repeats
	Lyapunov            float64    // of the run, if that neither rests nor repeats; else 0
	Laws                []structure.NamedLaw
	Cycle               *cycle.Cycle // on which the run settles, if it does
	Regime              attractor.Regime
	Verdict             string
	Conditions, Watches []Reading
	Warnings            []string
}

// Analyze finds R0, every equilibrium and where the run ends up. What cannot be found
// is left out with a warning, so the only error is the context's.
func Analyze(ctx context.Context, m *models.Model, tolerance trajectory.Tolerance) (*Analysis, error) {
	r := newResults(ctx, m, tolerance)
	s := r.structure()
	a := &Analysis{Regime: attractor.Unknown}
	var err error
	if a.Reproduction, err = r.reproduction(); err != nil {
		a.Warnings = append(a.Warnings, sentence(err.Error()))
	} else {
		a.Warnings = append(a.Warnings, a.Reproduction.Caveats()...)
	}
	if !m.Forcing().Events {
		a.Laws = s.NamedLaws()
	}
	if !m.Forcing().Forced() && !s.NoLaw {
		c := r.attractors()
		if e := c.Irregularity(ctx); e != nil { // this comes first, as it may show where a long transient ends
			a.Lyapunov = e.Value
		}
		a.Cycle, a.Regime = c.Own(ctx).Cycle, c.Regime(ctx)
		a.Equilibria = c.Equilibria // with those that the runs have led to
		a.Warnings = slices.Concat(a.Warnings, gaps(ctx, s, c), notes(s, a), delayNotes(s, a))
	}
	if !r.repeats() {
		a.Verdict = verdict(r, a)
	} else if seasons, err := r.seasons(); err != nil {
		a.Verdict = sentence(err.Error()) + trend(r)
	} else {
		seasons.analyze(a)
	}
	a.Warnings = append(a.Warnings, m.Warnings()...)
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

// gaps says what the searches have left out.
func gaps(ctx context.Context, s *structure.Structure, c *attractor.Classification) (warnings []string) {
	own := c.Own(ctx)
	switch {
	case s.N > equilibrium.MaxStates:
		return []string{sentence(equilibrium.ErrTooLarge.Error())}
	case !c.Complete:
		warnings = append(warnings, sentence(equilibrium.ErrTooMany.Error()))
	}
	lasts := own.Disease == attractor.Persists && own.Ending != attractor.Grows
	if s.Model.Infected() != nil && lasts && !equilibrium.AnyEndemic(c.Equilibria) {
		warnings = append(warnings, "The disease lasts in a long run, so there should be an endemic equilibrium, but none was found.")
	}
	if own.Cycle != nil && own.Cycle.Multipliers == nil && len(s.Whole.Coordinates) > cycle.MaxStates {
		const noMultipliers = "The cycle is that of a long run: multipliers are worked out only up to %d states."
		warnings = append(warnings, fmt.Sprintf(noMultipliers, cycle.MaxStates))
	}
	return warnings
}

// notes points out what a reader of the equilibria could get wrong.
func notes(s *structure.Structure, a *Analysis) (notes []string) {
	persists := func(e equilibrium.Equilibrium) bool {
		return e.Kind == equilibrium.Endemic && e.Stability == equilibrium.Stable
	}
	if a.Reproduction != nil && a.Reproduction.R0 < 1 && slices.ContainsFunc(a.Equilibria, persists) {
		notes = append(notes, "R₀ < 1 is not enough here: a stable endemic state exists all the same.")
	}
	if len(s.Counters) > 0 {
		var names []string
		for _, state := range s.Counters {
			names = append(names, s.Model.States()[state].Label)
		}
		why := ": no rate depends on it, and it only adds up what happens."
		if len(names) > 1 {
			why = ": no rate depends on them, and they only add up what happens."
		}
		notes = append(notes, "Equilibria leave out "+strings.Join(names, ", ")+why)
	}
	for i, field := range s.Model.Fields() {
		if field.Kind == models.Parameter && s.Model.Value(i) < 0 && field.Low >= 0 {
			notes = append(notes, field.Label+" is negative, which its range does not foresee.")
		}
	}
	return notes
}
