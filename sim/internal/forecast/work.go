package forecast

import (
	"fmt"

	"epiterm/models"
	"epiterm/sim/internal/trajectory"
)

// Work is counted in steps of the solver times states, and not by the clock, so that a seed gives one result on every machine.
const (
	// maxWork, for all refits together, takes a second or two.
	maxWork = 8e6
	// fewestRefits leaves two beyond each end of a 95% interval.
	fewestRefits = 80
	// A refit may run the model as often as maxSlopes Jacobians take. One that needs more is crawling along a flat ridge.
	maxSlopes = 20
)

// affordable gives the number of refits, if each takes so much work.
func affordable(work float64) int { return int(min(max(maxWork/work, fewestRefits), refits)) }

// workOfRun measures one run through the data, to within a factor of two.
func (r *refitter) workOfRun(m *models.Model, tolerance trajectory.Tolerance) float64 {
	const fewestSteps, mostSteps = 16, 1 << 16
	from, _ := m.Span()
	end := from
	for _, s := range r.series {
		today, _ := s.today()
		end = max(end, today)
	}
	steps := fewestSteps
	for ; steps < mostSteps; steps *= 2 {
		if _, err := valueAt(r.ctx, m, m.States()[0].Name, end, trajectory.Options{Tolerance: tolerance, MaxSteps: steps}); err == nil {
			break
		}
	}
	return float64(steps * len(m.States()))
}

func fewCaveat(count int) []string {
	if count >= refits/2 {
		return nil
	}
	return []string{fmt.Sprintf("The ends of the bands are rough: this model is slow to fit, so they rest on %d refits and not %d.",
		count, refits)}
}
