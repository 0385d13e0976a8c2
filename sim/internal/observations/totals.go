package observations

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"epiterm/internal/table"
)

// totalLabel matches the label of a row that is the sum of others.
var totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?totale?s?([ :(].*)?|all( ages| regions| sexes)?|both( sexes)?|` +
	`overall|world|gesamt|insgesamt)$`)

// checkTotals refuses to add a row that is called a total to its own parts.
func (r *reader) checkTotals(rows []table.Row, labels []int) error {
	for _, column := range labels {
		isTotal := func(row table.Row) bool { return totalLabel.MatchString(row.Cell(column)) }
		i := slices.IndexFunc(rows, isTotal)
		if i >= 0 && slices.ContainsFunc(rows, func(row table.Row) bool { return !isTotal(row) }) {
			return countedTwice(r.table.Names[column], rows[i].Cell(column), rows[i].Line)
		}
	}
	return nil
}

func countedTwice(name, label string, line int) error {
	condition := name + "=" + label
	return choiceError{fmt.Errorf("line %d seems to be a total of other rows, so a sum would count them twice; pick it with --where %s",
		line, table.Quoted(condition)), condition}
}

// addend is a value that goes into the sum of one time, with the row that it comes from.
type addend struct {
	row   *table.Row
	value float64
}

// checkSums finds a total by its numbers, whatever it is called: a label whose rows hold as much as all others, at every time.
// If they do so only nearly, as beside cases of unknown age, or in counts so small that it may be chance, it only warns.
func (r *reader) checkSums(t *table.Table, labels []int, sums [][]addend) error {
	const (
		fewestTimes = 2
		beyondLuck  = 30   // cases in all
		nearly      = 0.05 // the share of a total that its parts may lack
	)
	sums = slices.DeleteFunc(sums, func(parts []addend) bool {
		return len(parts) < 3 || slices.ContainsFunc(parts, func(a addend) bool { return math.IsNaN(a.value) })
	})
	var largest addend // if there is a total, this is one of its rows
	for _, parts := range sums {
		for _, a := range parts {
			if a.value > largest.value {
				largest = a
			}
		}
	}
	for k := 0; k < len(labels) && largest.row != nil; k++ {
		label := largest.row.Cell(labels[k])
		times, cases, miss := compareWithRest(sums, labels[k], label)
		switch {
		case times < fewestTimes || 2*times < len(sums) && cases < beyondLuck || miss > nearly:
		case miss < rounding && cases >= beyondLuck:
			return countedTwice(t.Names[labels[k]], label, largest.row.Line)
		case times > fewestTimes:
			r.note("The rows with %s hold about as much as all others together; if they are a total, pick them with --where.",
				table.Quoted(t.Names[labels[k]]+"="+label))
		}
	}
	return nil
}

// compareWithRest gives the number of times at which a label has cases, their sum, and the largest share by which the rest differs.
func compareWithRest(sums [][]addend, column int, label string) (times int, cases, miss float64) {
	for _, parts := range sums {
		own, rest, found := 0.0, 0.0, false
		for _, a := range parts {
			if a.row.Cell(column) == label {
				own, found = own+a.value, true
			} else {
				rest += a.value
			}
		}
		if size := max(math.Abs(own), math.Abs(rest)); found && size > 0 {
			times, cases, miss = times+1, cases+own, max(miss, math.Abs(own-rest)/size)
		}
	}
	return times, cases, miss
}

// checkLongSums is checkSums for the groups of rows that share a time.
func (r *reader) checkLongSums(at, source int, groups [][]int) error {
	values, _, err := r.table.Values(source)
	if err != nil {
		return err
	}
	sums := make([][]addend, len(groups))
	for k, rows := range groups {
		for _, i := range rows {
			sums[k] = append(sums[k], addend{&r.table.Rows[i], values[i]})
		}
	}
	return r.checkSums(r.table, r.columnsWhere(func(i int) bool { return i != at && i != source && !r.holdsCounts(i) }), sums)
}

// checkWideSums is checkSums for some rows of a wide table, which are columns of the reader's transposed one.
func (r *reader) checkWideSums(wide *table.Table, picked []int) error {
	sums := make([][]addend, len(r.table.Rows))
	for _, row := range picked {
		values, _, err := r.table.Values(1 + row)
		if err != nil {
			return err
		}
		for k, value := range values {
			sums[k] = append(sums[k], addend{&wide.Rows[row], value})
		}
	}
	return r.checkSums(wide, wide.Labels(), sums)
}
