package report

import (
	"slices"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Meaning says in one plain sentence what happens at a threshold of cycles. It is empty for other kinds.
func Meaning(p sim.Threshold) string {
	if p.Onset {
		return ""
	}
	return map[sim.Bifurcation]string{
		sim.PeriodDoubling: "High and low waves begin to take turns.",
		sim.Torus:          "The waves swell and fade in a second rhythm.",
		sim.Homoclinic:     "The waves stall at an unstable state, and end.",
		sim.Heteroclinic:   "The waves stall at several unstable states, and end.",
		sim.CycleCrossing:  "Another kind of wave branches off.",
	}[p.Kind]
}

// Meanings gives the name and the Meaning of each kind among some thresholds, once.
func Meanings(points []sim.Threshold) (sentences []string) {
	for _, p := range points {
		if sentence := p.Label() + ": " + Meaning(p); Meaning(p) != "" && !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	return sentences
}

func meanings(points []sim.Threshold) (lines []text.Line) {
	for i, sentence := range Meanings(points) {
		if i == 0 {
			lines = append(lines, nil)
		}
		lines = append(lines, text.In(themes.Muted, "  "+sentence))
	}
	return lines
}

// thresholdDigits gives as many as a threshold is located to. One on a cycle has the error of the solver.
func thresholdDigits(p sim.Threshold) int {
	switch {
	case p.Kind == sim.Homoclinic || p.Kind == sim.Heteroclinic:
		return 6
	case Meaning(p) != "":
		return 8
	}
	return 10
}
