package curves

import (
	"cmp"
	"slices"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/parallel"
)

const (
	// inset is the share of a range by which a line keeps off the edge, where a rate is often 0 and the model degenerate.
	inset = 1.1e-4
	// wideRange is the ratio of a range's ends above which a line is added for its lower decades.
	wideRange = 100
)

// innerShares are the places of the lines inside the box. They are irregular, so as not to fall on a special value.
var innerShares = []float64{0.4142, 0.7321, 0.1573, 0.5773, 0.8862, 0.2846}

// line is a cut through the box, along one field and at one value of the other.
type line struct {
	along int
	level float64
	// edge tells that the model may be all but degenerate there.
	edge bool
}

func (l line) at(value float64) (at place) {
	at[l.along], at[1-l.along] = value, l.level
	return at
}

// fromLines starts a curve from each threshold on the edges of the box, and on lines through the model's own values.
// Fresh inner lines then check the result: each of their thresholds must lie on a curve. One that does not starts another,
// and the check is made again.
func (t *tracer) fromLines() error {
	lines := t.firstLines()
	for round, share := range innerShares {
		for k := range t.box {
			lines = append(lines, line{along: 1 - k, level: t.box[k].At(share)})
		}
		lastNew, err := t.search(lines)
		if err != nil && round == 0 {
			return err
		}
		if !slices.ContainsFunc(lastNew, func(l line) bool { return slices.Contains(lines[len(lines)-2:], l) }) {
			return nil
		}
		lines = nil
	}
	t.warn("Each new search finds more curves, so some may be missing.")
	return nil
}

func (t *tracer) firstLines() (lines []line) {
	for k, a := range t.box {
		spread := a.Range
		spread.Log = a.Log || a.Low > 0 && a.High > wideRange*a.Low
		lines = append(lines, line{1 - k, spread.At(inset), true}, line{1 - k, a.At(1 - inset), true})
		if spread.Log != a.Log {
			lines = append(lines, line{along: 1 - k, level: spread.At(innerShares[0])})
		}
	}
	// A closed curve is most likely found where the model's author put the fields.
	for k, a := range t.box {
		const beside = 3.1e-4 // in case that value is special
		level := a.At(innerShares[len(innerShares)-1] / 2)
		if own := t.model.Fields()[a.Field].Default; a.Low < own && own < a.At(1-2*beside) {
			level = own + beside*t.box.around(place{own, own})[k].unit(own)
		}
		lines = append(lines, line{along: 1 - k, level: level})
	}
	return lines
}

// search follows the curves that cross some lines, and gives the lines that led to new ones. It fails if all lines do.
func (t *tracer) search(lines []line) (fruitful []line, err error) {
	diagrams, errs := make([]*bifurcation.Diagram, len(lines)), make([]error, len(lines))
	parallel.For(t.ctx, len(lines), func(i int) { diagrams[i], errs[i] = t.thresholds(lines[i]) })
	if !slices.ContainsFunc(diagrams, func(d *bifurcation.Diagram) bool { return d != nil }) {
		return nil, cmp.Or(errs...)
	}
	// Curves start from inner lines where they can, since those are better conditioned. The last two lines are the check.
	order := make([]int, len(lines))
	for i := range order {
		order[i] = i
	}
	rank := func(i int) int {
		if i >= len(lines)-2 {
			return 2
		} else if lines[i].edge {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(order, func(a, b int) int { return rank(a) - rank(b) })
	for _, i := range order {
		if diagrams[i] == nil {
			continue
		}
		l, known := lines[i], len(t.paths)
		for _, p := range diagrams[i].Points {
			t.fromThreshold(l, p)
		}
		t.fromSpecialPoints()
		if len(t.paths) > known {
			fruitful = append(fruitful, l)
		}
		if warnings := diagrams[i].Warnings; warnings != nil && !l.edge && t.Warnings == nil {
			t.warn("Curves may be missing. Along " + t.valueOf(1-l.along, l.level) + ": " + warnings[0])
		}
	}
	return fruitful, nil
}

// thresholds finds those on a line.
func (t *tracer) thresholds(l line) (*bifurcation.Diagram, error) {
	if t.forced {
		return t.forcedThresholds(l), nil
	}
	m, err := t.model.With(t.box[1-l.along].Field, l.level)
	if err != nil {
		return nil, err
	}
	return bifurcation.Locate(t.ctx, m, t.box[l.along].Range)
}
