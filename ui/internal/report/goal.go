package report

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Solution sets out where a goal is met.
func Solution(m *models.Model, goal *models.Metric, s *sim.Solution) []text.Line {
	label, value := FieldLabel(m.Fields()[s.Range.Field]), m.Value(s.Range.Field)
	dated := func(low, high float64) string {
		if dates := DateRange(m, s.Range.Field, low, high); dates != "" {
			return " (" + dates + ")"
		}
		return ""
	}
	whole := Number(s.Range.Low, digits) + " to " + Number(s.Range.High, digits) + dated(s.Range.Low, s.Range.High)
	now := label + " = " + WithDate(m, s.Range.Field, value, digits)
	lines := []text.Line{text.In(themes.Strong, goal.Text+", for "+label+" from "+whole)}
	if len(s.Met) == 0 {
		lines = append(lines, text.Plain("  No value of "+label+" in this range meets the goal."))
	}
	for _, span := range s.Met {
		lines = append(lines, row("met", label+" "+spanText(s.Range, span)+dated(span.From, span.To)))
	}
	for _, span := range s.Unknown {
		lines = append(lines, row("no answer", label+" "+spanText(s.Range, span)+": "+span.Problem.Error()))
	}
	switch edge, found := NearestEdge(s, value); {
	case value < s.Range.Low || value > s.Range.High:
	case Meets(s, value):
		lines = append(lines, row("now", now+", which meets it"))
	case found && m.Fields()[s.Range.Field].Dated: // a share of a date means nothing
		lines = append(lines, row("now", now+", and the nearest value that meets it is "+WithDate(m, s.Range.Field, edge, digits)))
	case found:
		lines = append(lines, row("now", now+", and the least change that meets it is "+Change(edge, value)))
	}
	return lines
}

// FieldLabel names a field in a sentence, where a starting value is S(0) and not S.
func FieldLabel(field models.Field) string {
	if field.Kind == models.StartingValue {
		return field.Label + "(0)"
	}
	return field.Label
}

// sliver is the share of a linear range that is left of a single value at 0, where the search stops closing in.
const sliver = 1e-12

// spanText writes a stretch, as one value if its ends cannot be told apart.
func spanText(r sim.Range, span sim.Span) string {
	from, to := Number(span.From, digits), Number(span.To, digits)
	if from == to || !r.Log && span.To-span.From < sliver*(r.High-r.Low) {
		return "= " + from
	}
	if span.From != 0 && !r.Log && math.Abs(span.From) < sliver*(r.High-r.Low) {
		from = "just above 0"
	}
	return "from " + from + " to " + to
}

// Meets reports whether a value lies in a stretch that meets the goal.
func Meets(s *sim.Solution, value float64) bool { return Within(s.Met, value) }

// Within reports whether a value lies in one of some stretches.
func Within(spans []sim.Span, value float64) bool {
	return slices.ContainsFunc(spans, func(span sim.Span) bool { return span.From <= value && value <= span.To })
}

// Edges lists the values at which the goal starts or stops being met, in rising order.
func Edges(s *sim.Solution) (edges []float64) {
	for _, span := range s.Met {
		edges = append(edges, span.From, span.To)
	}
	return slices.DeleteFunc(slices.Compact(edges), func(edge float64) bool {
		return s.Range.Share(edge) < sliver || s.Range.Share(edge) > 1-sliver
	})
}

// NearestEdge gives the edge that is nearest to a value, and reports false if there is none.
func NearestEdge(s *sim.Solution, value float64) (nearest float64, found bool) {
	for _, edge := range Edges(s) {
		if !found || math.Abs(edge-value) < math.Abs(nearest-value) {
			nearest, found = edge, true
		}
	}
	return nearest, found
}
