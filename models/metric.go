package models

import (
	"fmt"
	"slices"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Metric is a formula in a model's parameters and results, such as endemic(I) / endemic(N).
type Metric struct {
	Label  string // what the model calls it, or else its Text
	Text   string
	YesNo  bool // it is a condition
	Probes []Probe

	program *formula.Program
}

// Probe is one result that a metric asks for.
type Probe struct {
	Name string    // such as r0 or peak
	Of   *Formulas // its one argument, if it takes one
}

var (
	plainProbes = []string{"r0", "infections", "period", "growth", "regime"}
	probeNames  = append([]string{"dfe", "endemic", "steady", "peak", "peak_time", "trough", "final", "mean"}, plainProbes...)
)

// Metric reads a metric as a user types it.
func (m *Model) Metric(text string) (*Metric, error) {
	var problems syntax.Problems
	e := m.def.typed(text, &problems)
	metric := m.def.metric(syntax.Labelled{Label: syntax.Printable(text), Value: e}, e, false, &problems)
	if err := problems.Report("", ""); err != nil {
		return nil, fmt.Errorf("metric %s: %w", syntax.Printable(text), err)
	}
	return metric, nil
}

// metric compiles a formula in which the probes take the place of the states. With
// bareStates, a state outside a probe means its starting value; otherwise it is a mistake.
func (d *definition) metric(source syntax.Labelled, written *syntax.Expr, bareStates bool, problems *syntax.Problems) *Metric {
	metric := &Metric{Label: source.Label, Text: syntax.Pretty.Expr(written)}
	if metric.Label == "" {
		metric.Label = metric.Text
	}
	inner := resolver{def: d, problems: problems}
	outer := inner
	firstProbe := 2 * len(d.fields) // settings that nothing else here uses
	outer.probe = func(call *syntax.Expr) *formula.Node {
		if !slices.Contains(probeNames, call.Name) {
			return nil
		}
		probe := Probe{Name: call.Name}
		switch arity := 1 - oneIf(slices.Contains(plainProbes, call.Name)); {
		case len(call.Args) != arity:
			return inner.fail(call, fmt.Sprintf("%s takes %s, not %d", call.Name, arguments(arity), len(call.Args)))
		case arity == 1:
			probe.Of = d.formulas([]*formula.Node{inner.resolve(call.Args[0])})
		}
		metric.Probes = append(metric.Probes, probe)
		return formula.Var(formula.Setting, firstProbe+len(metric.Probes)-1)
	}
	n := outer.resolve(source.Value)
	if n.Varies() && !bareStates {
		outer.fail(source.Value, "this changes over time; say which value you mean, as in start(…), peak(…), final(…) or endemic(…)")
	}
	metric.YesNo = n.IsCondition() || written.Level() <= syntax.LevelComparison
	metric.program = formula.Compile([]*formula.Node{d.atStart(n, false)}, 0)
	return metric
}

// Value works out the metric for a model, from the values of its probes.
func (metric *Metric) Value(m *Model, probes []float64) float64 {
	return metric.program.Value(append(m.settings(), probes...))
}
