package trajectory

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
)

// remembering is a system whose rates, events or columns read the past.
type remembering struct {
	*pileUpGuard
	model   *models.Model
	columns []*models.Formulas
}

func (r remembering) Delays(past *ode.Past) ([]float64, error) { return r.Remember(past, r.columns...) }

func (r remembering) Timed() (states []int) {
	flows, _ := r.model.DelayedFlows()
	for _, flow := range flows {
		if flow.Timed && !slices.Contains(states, flow.From) {
			states = append(states, flow.From)
		}
	}
	return states
}

// SolverFor returns a solver with the given options. It keeps a past if the model has delays, or one of the formulas that are
// to be evaluated in the system. Each Solve then starts from the history, and Continue goes on.
func SolverFor(m *models.Model, system *models.System, options ode.Options, columns ...*models.Formulas) *ode.Solver {
	if needsPast(m, columns) {
		return ode.New(remembering{&pileUpGuard{System: system}, m, columns}, len(m.States()), options)
	}
	return ode.New(system, len(m.States()), options)
}

func needsPast(m *models.Model, columns []*models.Formulas) bool {
	return m.Delayed() || slices.ContainsFunc(columns, (*models.Formulas).Delayed)
}

// overdraft explains a negative state if a delayed flow takes people out of it who come from the history, and else gives "".
func overdraft(m *models.Model, state int) string {
	if !m.Delayed() {
		return ""
	}
	flows, rates := m.DelayedFlows()
	from, _ := m.Span()
	system, x := m.NewSystem(), m.Start()
	_, _ = SolverFor(m, system, ode.Options{}).Solve(context.Background(), from, from, x, nil) // only so that the system has its past
	for k, rate := range system.Eval(rates, from, x) {
		if !flows[k].Timed || flows[k].From != state || !(rate > 0) {
			continue
		}
		causes := flows[k].Drivers
		if len(causes) == 0 {
			causes = rates.Uses(k)
		}
		var zeros []string
		for _, cause := range causes {
			zeros = append(zeros, m.States()[cause].Label+" = 0")
		}
		advice := fmt.Sprintf("Start %s with those who are in it already", m.States()[state].Label)
		if zeros != nil {
			advice += fmt.Sprintf(", or if there are none, say so with the line \"history %s\"", strings.Join(zeros, ", "))
		}
		return fmt.Sprintf("the delayed flow %s takes out people who never went in, as it counts on a past before the start. %s",
			rates.Formula(k).Text, advice)
	}
	return ""
}

// blur follows the infectious states that are emptied after a fixed wait. In a deep trough such a state is all rounding error.
type blur struct {
	states []int
	since  map[int]float64 // the time at which a state was lost in its error
}

func newBlur(m *models.Model) (b blur) {
	if !m.Delayed() {
		return b
	}
	flows, _ := m.DelayedFlows()
	for _, state := range (remembering{model: m}).Timed() {
		if slices.ContainsFunc(flows, func(f models.Flow) bool { return slices.Contains(f.Drivers, state) }) {
			b.states, b.since = append(b.states, state), map[int]float64{}
		}
	}
	return b
}

// follow gives a warning once such a state has grown out of its error again.
func (b *blur) follow(m *models.Model, step *ode.Step) []string {
	const regrown = 100 // times its error
	for _, state := range b.states {
		since, lost := b.since[state]
		switch value, doubt := step.After[state], step.Doubt(state); {
		case !lost && value < doubt && value < step.Before[state]:
			b.since[state] = step.To
		case lost && value > regrown*doubt:
			b.states = nil
			return []string{fmt.Sprintf("Near t = %.4g, %s is the difference of two almost equal totals, and is lost in their error. "+
				"The time of the next outbreak is not to be trusted.", since, m.States()[state].Label)}
		}
	}
	return nil
}

// hostInfections marks those of the delayed flows that are new infections of hosts. Where one leads into a wait
// and not yet into an infected state, it is of vectors if hosts alone cause it.
func hostInfections(m *models.Model) []bool {
	flows, _ := m.DelayedFlows()
	counted, vectors := make([]bool, len(flows)), m.Vectors()
	isVector := func(state int) bool { return slices.Contains(vectors, state) }
	for k, f := range flows {
		waits := len(vectors) > 0 && !slices.Contains(m.Infected(), f.To)
		counted[k] = f.Infection && !isVector(f.To) && (!waits || slices.ContainsFunc(f.Drivers, isVector))
	}
	return counted
}
