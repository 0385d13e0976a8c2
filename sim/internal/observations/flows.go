package observations

import (
	"errors"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/structure"
)

// rateOf gives the rate of what stands in the brackets of a count: the flows between two ends, as in E -> I;
// all flows into some states, as in I or -> I; all flows out of them, as in I ->; or else a rate that is written out.
// With one end, moves among its own states do not count, so that ageing or travel within I[g] makes no new case.
func rateOf(m *models.Model, argument string) (string, error) {
	from, to, hasArrow := strings.Cut(argument, "->")
	if !hasArrow {
		if strings.TrimSpace(argument) == "" || statesIn(m, argument) == nil {
			return strings.TrimSpace(argument), nil
		}
		from, to = "", argument
	}
	from, to = strings.TrimSpace(from), strings.TrimSpace(to)
	sources, targets := statesIn(m, from), statesIn(m, to)
	rate := sumOfFlows(m, func(_ int, flow models.Flow) bool {
		leaves, enters := slices.Contains(sources, flow.From), slices.Contains(targets, flow.To)
		return leaves == (from != "") && enters == (to != "") && (leaves || enters) &&
			(from != "" || !slices.Contains(targets, flow.From)) && (to != "" || !slices.Contains(sources, flow.To))
	})
	if rate == "" {
		return "", errors.New("the model has no flow " + strings.TrimSpace(from+" -> "+to))
	}
	return rate, nil
}

// statesIn lists the states that a text adds up: one state, a grouped name, I + H, or a let that is such a sum. Any other text has none.
func statesIn(m *models.Model, text string) []int {
	formula, err := m.Formulas(text)
	if err != nil || len(formula.Uses(0)) == 0 {
		return nil
	}
	slopes, _ := formula.Derivatives()
	for i := range slopes.Len() {
		if slopes.Text(i).Name != "1" {
			return nil
		}
	}
	system, nobody := m.NewSystem(), make([]float64, len(m.States()))
	if from, _ := m.Span(); system.Eval(formula, from, nobody)[0] != 0 {
		return nil
	}
	return formula.Uses(0)
}

// infectionRate writes out the rate of the new infections, or gives "" if there are none.
func infectionRate(m *models.Model) string {
	counted := structure.HostInfections(m)
	return sumOfFlows(m, func(k int, _ models.Flow) bool { return counted[k] })
}

func sumOfFlows(m *models.Model, counts func(k int, flow models.Flow) bool) string {
	var terms []string
	flows, rates := m.Flows()
	for k, flow := range flows {
		if counts(k, flow) {
			terms = append(terms, rates.Text(k).Name)
		}
	}
	return strings.Join(terms, " + ")
}
