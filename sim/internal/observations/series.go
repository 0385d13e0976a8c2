package observations

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
)

// Series is one column of data, from a file or from a program.
type Series struct {
	Formula, Column string
	Times, Values   []float64
	Intervals       Intervals
}

// Observed is a series, checked against a model.
type Observed struct {
	Series
	Quantity
	// Since holds the start of each value's reporting interval, if it is counted per interval.
	Since []float64
}

// Check holds each series against a model, and finds what it measures there.
func Check(m *models.Model, series []Series) ([]Observed, error) {
	if len(series) == 0 {
		return nil, errors.New("there are no observations")
	}
	all := make([]Observed, len(series))
	for i, s := range series {
		all[i].Series = s
		all[i].Column = cmp.Or(s.Column, s.Formula)
		if err := all[i].check(m); err != nil {
			return nil, fmt.Errorf("the observations of %s: %w", cmp.Or(s.Formula, s.Column, "nothing"), err)
		}
	}
	return all, nil
}

func (o *Observed) check(m *models.Model) (err error) {
	from, _ := m.Span()
	switch {
	case strings.TrimSpace(o.Formula) == "":
		return errors.New("a formula must say what they measure, such as I or incidence")
	case len(o.Times) != len(o.Values) || len(o.Times) == 0:
		return fmt.Errorf("there are %d times and %d values; each value needs its time", len(o.Times), len(o.Values))
	case !dense.Finite(o.Times...) || !dense.Finite(o.Values...):
		return errors.New("a time or value is not a finite number; leave out those that are missing")
	case slices.Min(o.Times) < from:
		return fmt.Errorf("the time %g is before the run starts, at %g", slices.Min(o.Times), from)
	}
	if o.Quantity, err = parseQuantity(m, strings.TrimSpace(o.Formula)); err != nil || o.Kind != PerInterval {
		return err
	}
	// A value counts from the time before it, and the first one over the usual gap, unless its file said otherwise.
	o.Since = make([]float64, len(o.Times))
	previous := o.Times[0] - usualGap(o.Times)
	for i, t := range o.Times {
		o.Since[i] = previous
		if k, known := slices.BinarySearch(o.Intervals.ends, t); known {
			o.Since[i] = o.Intervals.starts[k]
		}
		o.Since[i] = max(o.Since[i], from)
		if !(o.Since[i] < t) || i > 0 && t <= previous {
			return errors.New("each value counts the cases since the time before it, so the times must rise from after the start of the run")
		}
		previous = t
	}
	return nil
}

// usualGap gives the median gap between neighbouring times, or 1 if there is none.
func usualGap(times []float64) float64 {
	if len(times) < 2 {
		return 1
	}
	gaps := floats.SubTo(make([]float64, len(times)-1), times[1:], times[:len(times)-1])
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}
