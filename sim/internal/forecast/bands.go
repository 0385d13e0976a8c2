package forecast

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/trajectory"
)

const (
	// futures is how many are drawn for each member. With 4,000 in all, the end of a 95% band is good to 1% of its width.
	futures = 10
	// The ends of the 95% and the 50% band.
	outerTail, innerTail = 0.025, 0.25
)

// Quantiles sum up a distribution: 95% of it lies from Low to High, and half from Low50 to High50.
type Quantiles struct{ Low, Low50, Median, High50, High float64 }

// quantilesOf sorts the values, and leaves out those that are not numbers. Each quantile is one of them, so counts stay whole.
func quantilesOf(values []float64) Quantiles {
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		values = []float64{math.NaN()}
	}
	slices.Sort(values)
	last := len(values) - 1
	outer, inner := int(outerTail*float64(last)), int(innerTail*float64(last))
	return Quantiles{values[outer], values[inner], values[last/2], values[last-inner], values[last-outer]}
}

// atLeast lifts each quantile to that of a floor.
func (q Quantiles) atLeast(floor Quantiles) Quantiles {
	return Quantiles{
		max(q.Low, floor.Low), max(q.Low50, floor.Low50), max(q.Median, floor.Median), max(q.High50, floor.High50), max(q.High, floor.High),
	}
}

func certain(value float64) Quantiles { return Quantiles{value, value, value, value, value} }

// Prediction is what a series will show.
type Prediction struct {
	observations.Series
	// Ahead has the time of the last observation, and then the end of each reporting interval to come. Rows has the value at each.
	Ahead []float64
	Rows  []Quantiles
	// ToCome is the sum of the new counts in those intervals. It is NaN for a series that is neither new counts nor their total.
	ToCome Quantiles
}

// Predict gives the next n reporting intervals of each series, and says where the data leave them wide open.
func (e *Ensemble) Predict(ctx context.Context, n int) (predictions []Prediction, caveats []string, err error) {
	var ahead []observations.Observed
	for _, s := range e.series {
		ahead = append(ahead, s.ahead(n))
	}
	predict, err := e.fitted.Region.Predictor(ctx, ahead, e.tolerance)
	if err != nil {
		return nil, nil, err
	}
	all, lost, err := gather(ctx, e.members, func(m *models.Model) ([]float64, error) { return predict(ctx, m) })
	if err != nil {
		return nil, nil, err
	}
	var open []string
	for k := range e.series {
		var courses []course
		for i, means := range all {
			if means != nil {
				courses = append(courses, course{means[k*(n+1):][:n+1], e.members[i].scatter[k]})
			}
		}
		p := Prediction{Series: e.series[k].Series, Ahead: ahead[k].Times}
		if p.Rows, p.ToCome = e.observe(ctx, k, courses); e.series[k].wideOpen(courses) {
			open = append(open, p.Column)
		}
		predictions = append(predictions, p)
	}
	return predictions, slices.Concat(lostCaveat(lost), openCaveat(open)), ctx.Err()
}

// End gives the time at which the last series ends, n reporting intervals after its last observation.
func (e *Ensemble) End(n int) float64 {
	end := math.Inf(-1)
	for _, s := range e.series {
		end = max(end, s.ahead(n).Times[n])
	}
	return end
}

// course is what one member expects of a series, from the last observation on.
type course struct {
	means   []float64
	scatter scatter
}

// observe draws values about the courses of a series, and sums them up.
func (e *Ensemble) observe(ctx context.Context, k int, courses []course) (rows []Quantiles, toCome Quantiles) {
	s := &e.series[k]
	drawn := make([][]float64, len(courses[0].means))
	for row := range drawn {
		drawn[row] = make([]float64, futures*len(courses))
	}
	parallel.For(ctx, len(drawn), func(row int) {
		random := rand.New(rand.NewPCG(e.seed, scatterStream+uint64(row*len(e.series)+k)))
		for i := range drawn[row] {
			switch c := courses[i/futures]; {
			case !s.total:
				drawn[row][i] = c.scatter.draw(c.means[row], random)
			case row > 0:
				drawn[row][i] = c.scatter.draw(c.means[row]-c.means[row-1], random)
			}
		}
	})
	sums := make([]float64, futures*len(courses))
	for _, values := range drawn[1:] {
		if floats.Add(sums, values); s.total {
			copy(values, sums)
		}
	}
	rows = make([]Quantiles, len(drawn))
	parallel.For(ctx, len(drawn), func(row int) { rows[row] = quantilesOf(drawn[row]) })
	if toCome = certain(math.NaN()); s.counted() {
		toCome = quantilesOf(sums).atLeast(certain(0))
	}
	s.keepPossible(rows, courses)
	if s.total {
		toCome = rows[len(rows)-1]
		_, last := s.today()
		for row, q := range rows {
			rows[row] = Quantiles{last + q.Low, last + q.Low50, last + q.Median, last + q.High50, last + q.High}
		}
	}
	return rows, toCome
}

// keepPossible mends what normal errors get wrong: a total does not fall, and a quantity that is never negative does not become so.
// Mending the quantiles, and not each value that is drawn, keeps the errors that are cut off from adding up to a false rise.
func (s *series) keepPossible(rows []Quantiles, courses []course) {
	const noise = 1e-6 // of the largest mean, by which the solver may undershoot 0
	negative := func(c course) bool {
		return slices.Min(c.means) < -noise*max(slices.Max(c.means), slices.Max(s.Values))
	}
	if s.scatter.loss != fit.Squares || !s.counted() && (slices.Min(s.Values) < 0 || slices.ContainsFunc(courses, negative)) {
		return
	}
	floor := certain(0)
	for row := range rows {
		if rows[row] = rows[row].atLeast(floor); s.total {
			floor = rows[row]
		}
	}
}

// Column gives the doubt in a column of the run, such as Reff, at rising times. It holds no scatter, since nobody observes it.
func (e *Ensemble) Column(ctx context.Context, name string, times []float64) ([]Quantiles, error) {
	outputs, err := trajectory.NewOutputs(e.centre, e.centre.NewSystem(), []string{name})
	if err != nil {
		return nil, err
	}
	options := trajectory.Options{Tolerance: e.tolerance, Schedule: trajectory.Schedule{Times: times}}
	all, _, err := gather(ctx, e.members, func(m *models.Model) ([]float64, error) {
		m, err := m.Until(times[len(times)-1])
		if err != nil {
			return nil, err
		}
		run, err := trajectory.Record(ctx, outputs.On(m), options)
		if err != nil {
			return nil, err
		}
		return run.Columns[0].Values, nil
	})
	if err != nil {
		return nil, err
	}
	band := make([]Quantiles, len(times))
	for i := range band {
		band[i] = quantilesOf(across(all, i))
	}
	return band, nil
}

// across picks one entry from the result of each member that has one.
func across(all [][]float64, i int) (values []float64) {
	for _, result := range all {
		if result != nil {
			values = append(values, result[i])
		}
	}
	return values
}
