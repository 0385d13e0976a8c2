package report

import (
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// PointMeaning says in one plain sentence what happens at a point of a plane. It is empty for a threshold of equilibria.
func PointMeaning(p sim.PlanePoint) string {
	if meaning, special := map[sim.Bifurcation]string{
		sim.BogdanovTakens: "Waves slow to a halt, and end.",
		sim.Bautin:         "A gentle start of waves turns into a jump.",
		sim.Cusp:           "Two tipping points merge and vanish.",
	}[p.Kind]; special {
		return meaning
	}
	return Meaning(sim.Threshold{Kind: p.Kind, Onset: p.Onset})
}

// CurveMeanings gives the name and the PointMeaning of each kind of point and curve, once.
func CurveMeanings(c sim.ThresholdCurves) (sentences []string) {
	points := slices.Clone(c.Points)
	for _, line := range c.Lines {
		points = append(points, line[0])
	}
	for _, p := range points {
		if sentence := p.Label() + ": " + PointMeaning(p); PointMeaning(p) != "" && !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	return sentences
}

// Stretch is a part of a curve with one direction.
type Stretch struct {
	Direction string
	Points    []sim.PlanePoint
}

// Label names the stretch, as in "Hopf, subcritical".
func (s Stretch) Label() string {
	return strings.TrimSuffix(s.Points[0].Label()+", "+s.Direction, ", ")
}

// Stretches cuts a curve where its direction changes. The point at a cut, which has no direction, belongs to both parts.
func Stretches(curve []sim.PlanePoint) (parts []Stretch) {
	from, direction := 0, ""
	for i, p := range curve {
		if p.Direction == "" {
			continue
		}
		if direction != "" && p.Direction != direction && i-1 > from {
			parts, from = append(parts, Stretch{direction, curve[from:i]}), i-1
		}
		direction = p.Direction
	}
	return append(parts, Stretch{direction, curve[from:]})
}

// Curves sets out the curves of two fields by their ends, and the special points on them.
func Curves(m *models.Model, c *sim.ThresholdCurves) []text.Line {
	x, y := m.Fields()[c.X.Field].Label, m.Fields()[c.Y.Field].Label
	span := func(r sim.Range) string { return " from " + Number(r.Low, digits) + " to " + Number(r.High, digits) }
	lines := []text.Line{text.In(themes.Strong, "Thresholds of "+x+span(c.X)+", against "+y+span(c.Y))}
	switch {
	case len(c.Lines) == 0 && len(c.Warnings) > 0:
		lines = append(lines, text.Plain("  None could be located; see the warnings."))
	case len(c.Lines) == 0 && c.Unsought != "":
		lines = append(lines, text.Plain("  There are none of the kinds that are sought."))
	case len(c.Lines) == 0:
		lines = append(lines, text.Plain("  There are none."))
	}
	place := func(p sim.PlanePoint, digits int) string {
		return x + " = " + Number(p.X, digits) + ", " + y + " = " + Number(p.Y, digits)
	}
	for _, curve := range c.Lines {
		for _, s := range Stretches(curve) {
			first, last := s.Points[0], s.Points[len(s.Points)-1]
			course := "from " + place(first, digits) + "\tto " + place(last, digits)
			if first.X == last.X && first.Y == last.Y {
				course = "from " + place(first, digits) + "\tround a closed loop"
			}
			lines = append(lines, text.Plain("  "+s.Label()+"\t"+course))
		}
	}
	if len(c.Points) > 0 {
		lines = append(lines, Heading("Special points")...)
	}
	for _, p := range c.Points {
		line := text.Plain("  " + p.Label() + "\t" + place(p, 8) + "\t")
		if p.Period > 0 {
			line = line.Add(themes.Plain, "period "+Number(p.Period, digits)+"  ")
		}
		lines = append(lines, append(line, State(m, p.State, 4)...))
	}
	notes := CurveMeanings(*c)
	if c.Unsought != "" {
		notes = append(notes, c.Unsought)
	}
	for i, note := range notes {
		if i == 0 {
			lines = append(lines, nil)
		}
		lines = append(lines, text.In(themes.Muted, "  "+note))
	}
	return lines
}
