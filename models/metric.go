package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Metric is a formula in a model's parameters and results, such as endemic(I) / endemic(N).
// It is compiled for the model that read it; For reads it again for another.
type Metric struct {
	Label  string // what the model calls it, or else its Text
	Text   string
	YesNo  bool // it is a condition
	Probes []Probe

	def        *definition
	source     string // as it was typed, if it was
	bareStates bool
	program    *formula.Program
	sides      func() comparedSides
}

// Probe is one result that a metric asks for.
type Probe struct {
	Name string    // such as r0 or peak
	Of   *Formulas // its one argument, if it takes one
}

// ProbeKind is the name of a result that a metric can ask for.
type ProbeKind string

// The kinds of probe. The first six take no argument, and the others take a formula in the states.
const (
	ProbeR0          ProbeKind = "r0"
	ProbeInfections  ProbeKind = "infections"
	ProbePeriod      ProbeKind = "period"
	ProbeGrowth      ProbeKind = "growth"
	ProbeRegime      ProbeKind = "regime"
	ProbeLyapunov    ProbeKind = "lyapunov"
	ProbeDiseaseFree ProbeKind = "dfe"
	ProbeEndemic     ProbeKind = "endemic"
	ProbeSteady      ProbeKind = "steady"
	ProbePeak        ProbeKind = "peak"
	ProbePeakTime    ProbeKind = "peak_time"
	ProbeTrough      ProbeKind = "trough"
	ProbeFinal       ProbeKind = "final"
	ProbeMean        ProbeKind = "mean"
)

// Kind tells which result the probe asks for.
func (p Probe) Kind() ProbeKind { return ProbeKind(p.Name) }

var (
	plainProbes = namesOf(ProbeR0, ProbeInfections, ProbePeriod, ProbeGrowth, ProbeRegime, ProbeLyapunov)
	probeNames  = append(
		namesOf(ProbeDiseaseFree, ProbeEndemic, ProbeSteady, ProbePeak, ProbePeakTime, ProbeTrough, ProbeFinal, ProbeMean), plainProbes...)
)

func namesOf(kinds ...ProbeKind) (names []string) {
	for _, kind := range kinds {
		names = append(names, string(kind))
	}
	return names
}

// Metric reads a metric as a user types it.
func (m *Model) Metric(text string) (*Metric, error) { return m.def.typedMetric(text, false) }

func (d *definition) typedMetric(text string, bareStates bool) (*Metric, error) {
	var problems syntax.Problems
	e := d.typed(text, &problems)
	metric := d.metric(syntax.Labelled{Label: syntax.Printable(text), Value: e}, e, bareStates, &problems)
	if err := problems.Report("", ""); err != nil {
		return nil, fmt.Errorf("metric %s: %w", syntax.Printable(text), err)
	}
	metric.source = text
	return metric, nil
}

// For returns the metric compiled for a model, with each name meaning what it means there. That is the
// metric itself if the two models differ only in their values. It fails if the model lacks one of the names.
func (metric *Metric) For(m *Model) (*Metric, error) {
	switch {
	case metric == nil || metric.Text == "":
		return nil, errors.New("there is no metric to measure; make one with Model.Metric")
	case metric.def == m.def:
		return metric, nil
	}
	other, err := m.def.typedMetric(cmp.Or(metric.source, metric.Text), metric.bareStates)
	if err != nil {
		return nil, err
	}
	other.Label = cmp.Or(metric.Label, other.Label)
	return other, nil
}

// metric compiles a formula in which the probes take the place of the states. With
// bareStates, a state outside a probe means its starting value; otherwise it is a mistake.
func (d *definition) metric(source syntax.Labelled, written *syntax.Expr, bareStates bool, problems *syntax.Problems) *Metric {
	metric := &Metric{Label: source.Label, Text: syntax.Pretty.Expr(written), def: d, bareStates: bareStates}
	if metric.Label == "" {
		metric.Label = metric.Text
	}
	inner := resolver{def: d, problems: problems}
	outer := inner
	if strings.Contains(metric.Text, incidence) {
		inner.locals = d.incidence()
	}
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
			probe.Of = d.shown([]*formula.Node{inner.resolve(call.Args[0])})
		}
		metric.Probes = append(metric.Probes, probe)
		return formula.Var(formula.Setting, firstProbe+len(metric.Probes)-1)
	}
	n := outer.resolve(source.Value)
	if n.Varies() && !bareStates {
		outer.fail(source.Value, "this changes over time; say which value you mean, as in start(…), peak(…), final(…) or endemic(…)")
	}
	metric.YesNo = n.IsCondition() || written.Level() <= syntax.LevelComparison
	n = d.atStart(n, false)
	metric.program = formula.Compile([]*formula.Node{n}, 0)
	metric.sides = sync.OnceValue(func() comparedSides { return metric.findSides(n, firstProbe) })
	return metric
}

// Value works out the metric for a model, from the values of its probes.
// It is NaN if the model lacks one of the metric's names, or if there is not one value for each probe.
func (metric *Metric) Value(m *Model, probes []float64) float64 {
	metric, err := metric.For(m)
	if err != nil || len(probes) != len(metric.Probes) {
		return math.NaN()
	}
	return metric.program.Value(append(m.settings(), probes...))
}

// Comparison is one of the comparisons in a metric, such as peak(I) < 100, with the values of its two sides.
type Comparison struct {
	Left, Right float64
	// Equality tells that it asks for the sides to be equal.
	Equality bool
	// Limits is the probe that stands alone on one side, if the other side has none. That side is then Right.
	Limits *Probe
}

// Comparisons lists the comparisons in a metric that a model has read, from the values of its probes as in Value.
// How far apart their sides are tells how near a condition is to changing.
func (metric *Metric) Comparisons(m *Model, probes []float64) (comparisons []Comparison) {
	if metric.def != m.def || len(probes) != len(metric.Probes) {
		return nil
	}
	sides := metric.sides()
	values := make([]float64, 2*len(sides.list))
	machine := sides.program.NewMachine()
	machine.Load(append(m.settings(), probes...))
	machine.Run(0, nil, values)
	for i, c := range sides.list {
		c.Left, c.Right = values[2*i], values[2*i+1]
		comparisons = append(comparisons, c)
	}
	return comparisons
}

// comparedSides is a metric's comparisons without their values, and the program that gives those.
type comparedSides struct {
	list    []Comparison
	program *formula.Program
}

// findSides takes the comparisons out of a metric's formula, in which the settings from firstProbe on are its probes.
func (metric *Metric) findSides(whole *formula.Node, firstProbe int) (sides comparedSides) {
	limited := func(probe, limit *formula.Node) bool {
		return probe.Op == formula.OpVar && probe.Index >= firstProbe &&
			!slices.ContainsFunc(limit.Inputs(formula.Setting), func(setting int) bool { return setting >= firstProbe })
	}
	var nodes []*formula.Node
	formula.Walk(func(n *formula.Node) {
		if n.Func == formula.If || !n.IsCondition() {
			return
		}
		left, right, c := n.Args[0], n.Args[1], Comparison{Equality: n.Func.Name == "=="}
		if limited(right, left) {
			left, right = right, left
		}
		if limited(left, right) {
			c.Limits = &metric.Probes[left.Index-firstProbe]
		}
		sides.list, nodes = append(sides.list, c), append(nodes, left, right)
	}, whole)
	sides.program = formula.Compile(nodes, 0)
	return sides
}
