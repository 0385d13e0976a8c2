package sim

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"epiterm/models"
)

// measure is how a column of data relates to the run.
type measure int

const (
	level        measure = iota // the value of a formula at the time
	perInterval                 // the integral of a flow since the row before
	runningTotal                // its integral since the start
)

// quantity is what a model predicts for a column of data: a column of the run, times a factor, plus an offset.
type quantity struct {
	kind           measure
	column         string
	factor, offset string
}

var countedForm = regexp.MustCompile(`^(?:(.*?)[ *]+|([\d.]*))(incidence|cumulative)(?:\((.*)\))?\s*(?:\+([^()]*))?$`)

func parseQuantity(m *models.Model, formula string) (q quantity, err error) {
	q = quantity{column: formula, factor: "1", offset: "0"}
	if _, plain := m.Formulas(formula); plain != nil && countedForm.MatchString(formula) {
		parts := countedForm.FindStringSubmatch(formula)
		q = quantity{perInterval, Cumulative, cmp.Or(parts[1], parts[2], "1"), cmp.Or(parts[5], "0")}
		if parts[3] == Cumulative {
			q.kind = runningTotal
		}
		if parts[4] != "" {
			rate, err := flowNamed(m, parts[4])
			if err != nil {
				return q, err
			}
			q.column = "total(" + rate + ")"
		}
	}
	return q, CheckColumns(m, []string{q.column, q.factor, q.offset})
}

// flowNamed gives the rate of a flow that is written as a formula, or by its ends as in E -> I.
func flowNamed(m *models.Model, name string) (string, error) {
	from, to, hasEnds := strings.Cut(strings.ReplaceAll(name, "→", "->"), "->")
	if !hasEnds {
		return name, nil
	}
	is := func(end string, state int) bool {
		symbol, known := m.Symbol(strings.TrimSpace(end))
		if state == models.Outside {
			return strings.TrimSpace(end) == ""
		}
		return known && (symbol.Name == m.States()[state].Name || symbol.Name == m.States()[state].Family)
	}
	var terms []string
	flows, rates := m.Flows()
	for k, flow := range flows {
		if is(from, flow.From) && is(to, flow.To) {
			terms = append(terms, rates.Text(k).Name)
		}
	}
	if terms == nil {
		return "", errors.New("the model has no flow " + name)
	}
	return strings.Join(terms, " + "), nil
}
