// Package metrics names metrics, chooses one that suits a model with fields that move it, and ranks the parameters by their effect.
package metrics

import (
	"strings"

	"epiterm/models"
	"epiterm/sim"
)

// Probe writes the metric that is one result of a model, such as r0() or final(I).
func Probe(kind models.ProbeKind, argument string) string { return string(kind) + "(" + argument + ")" }

// candidates gives the metric that is asked for, or else those that the Map and Sensitivity views may take, the best first.
func candidates(m *models.Model, asked string) (metrics []*models.Metric, err error) {
	headline := sim.Headline(m).Name
	peak, final, infections := Probe(models.ProbePeak, headline), Probe(models.ProbeFinal, headline), Probe(models.ProbeInfections, "")
	texts := []string{Probe(models.ProbeR0, ""), Probe(models.ProbeEndemic, headline), peak, infections, final}
	switch {
	case asked != "":
		texts = []string{asked}
	case m.Infected() == nil:
		texts = []string{final, peak, Probe(models.ProbeMean, headline)}
	case m.Forcing().Events && m.Forcing().Period == 0: // R0 does not see them
		texts = []string{infections, peak, final}
	}
	for _, written := range texts {
		metric, err := m.Metric(written)
		if err != nil {
			return nil, err
		}
		metrics = append(metrics, metric)
	}
	return metrics, nil
}

// Label writes a metric as a title does.
func Label(metric *models.Metric) string {
	written := metric.Text
	if strings.Count(written, "[") > strings.Count(metric.Label, "[") { // a group keeps its name, and is not written out as a sum
		written = metric.Label
	}
	return strings.NewReplacer(Probe(models.ProbeR0, ""), "R₀", "()", "").Replace(written)
}

// Classes names the values 0, 1, 2 and so on of a metric that tells a class and not an amount. For any other it gives nil.
func Classes(metric *models.Metric) (classes []string) {
	switch {
	case metric.YesNo:
		classes = []string{"no", "yes"}
	case metric.Text == Probe(models.ProbeRegime, ""):
		for regime := sim.DiesOut; regime <= sim.Outbreak; regime++ {
			classes = append(classes, regime.String())
		}
	}
	return classes
}
