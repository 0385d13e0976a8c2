// Package view turns a model and a scene into a page of figures. The explorer and the plot command both draw these pages.
package view

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/fitting/free"
	"epiterm/ui/internal/view/ahead"
)

// Name names a view.
type Name string

// The views.
const (
	Time        Name = "time"
	Phase       Name = "phase"
	Spectrum    Name = "spectrum"
	Diagram     Name = "diagram"
	Map         Name = "map"
	Sensitivity Name = "sensitivity"
	Equations   Name = "equations"
)

// Names lists the views in the order of their keys.
var Names = []Name{Time, Phase, Spectrum, Diagram, Map, Sensitivity, Equations}

// Scene is what is shown of a model. Its options have one set of names, in flags, presets and lessons.
type Scene struct {
	View             Name
	Beside           Name // a second view; the keys act on View
	FullWindow       bool
	Select           string
	Series           string
	Log              bool
	Split            string
	From, To         float64
	FromDate, ToDate string // in place of From and To
	Fan              string
	X, Y             string
	Vary             []string
	Metric           string
	Goal             string
	Equilibrium      int
	Real             string

	Method sim.Method
	Step   float64

	Stochastic bool
	Runs       int
	Seed       uint64
	Population float64

	Data    string
	Reading sim.DataOptions
	Free    string
	Loss    sim.Loss
	// FitWindow is the stretch of the data that counts, as sim.Data.Window reads it.
	FitWindow string
	Forecast  ahead.Length
}

// Equal reports whether two scenes have the same options. A scene is always equal to itself, even if it holds a NaN.
func (s Scene) Equal(other Scene) bool {
	same := func(a, b float64) bool { return cmp.Compare(a, b) == 0 }
	return s.View == other.View && s.Beside == other.Beside && s.FullWindow == other.FullWindow &&
		s.Select == other.Select && s.Series == other.Series && s.Log == other.Log &&
		s.Split == other.Split && same(s.From, other.From) && same(s.To, other.To) && s.Fan == other.Fan &&
		s.X == other.X && s.Y == other.Y && slices.Equal(s.Vary, other.Vary) &&
		s.Metric == other.Metric && s.Goal == other.Goal && s.Equilibrium == other.Equilibrium && s.Real == other.Real &&
		s.Method == other.Method && same(s.Step, other.Step) &&
		s.Stochastic == other.Stochastic && s.Runs == other.Runs && s.Seed == other.Seed && same(s.Population, other.Population) &&
		s.FromDate == other.FromDate && s.ToDate == other.ToDate && SameData(s, other) && s.Free == other.Free && s.Loss == other.Loss &&
		s.Forecast == other.Forecast
}

func sameReading(a, b sim.DataOptions) bool {
	return slices.Equal(a.Observe, b.Observe) && a.Time == b.Time && a.Start == b.Start && a.Unit == b.Unit &&
		slices.Equal(a.Where, b.Where) && a.Dates == b.Dates && a.Decimal == b.Decimal && a.Sheet == b.Sheet &&
		a.Count == b.Count && a.SumRows == b.SumRows && a.Period == b.Period && a.Weeks == b.Weeks &&
		slices.Equal(a.Missing, b.Missing) && a.Negative == b.Negative
}

// Shown gives the view, which by default is Time.
func (s Scene) Shown() Name { return cmp.Or(s.View, Time) }

// PairWidth is the narrowest window, in columns, in which the explorer sets two views side by side.
const PairWidth = 120

// Second gives the view that stands beside the shown one, or nothing.
func Second(s Scene) Name {
	if s.Beside == s.Shown() {
		return ""
	}
	return s.Beside
}

// Alone gives the scene of one view, without the options that say where the views stand.
func Alone(s Scene, name Name) Scene {
	s.View, s.Beside, s.FullWindow = name, "", false
	return s
}

// Each gives a state for the shown view alone, and then one for the view beside it, if there is one.
func Each(state State) (states []State) {
	scene := state.Scene
	for _, name := range []Name{scene.Shown(), Second(scene)} {
		if state.Scene = Alone(scene, name); name != "" {
			states = append(states, state)
		}
	}
	return states
}

// Halves shares an area between a scene's two views. They stand in the order of their keys, so neither moves when they change roles.
func Halves(s Scene, area image.Rectangle) (shown, beside image.Rectangle) {
	left, right := area, area
	left.Max.X = area.Min.X + area.Dx()/2
	right.Min.X = left.Max.X
	if slices.Index(Names, s.Shown()) < slices.Index(Names, s.Beside) {
		return left, right
	}
	return right, left
}

// Selected gives the selected field, which by default is the first.
func (s Scene) Selected(m *models.Model) int {
	if field, err := m.Field(s.Select); s.Select != "" && err == nil {
		return field
	}
	return 0
}

// SchemeStep gives the step of the scheme.
func (s Scene) SchemeStep(m *models.Model) float64 {
	from, until := m.Span()
	return cmp.Or(s.Step, (until-from)/100)
}

// FreeFields lists the fields that a fit may change.
func (s Scene) FreeFields(m *models.Model) (fields []int, err error) {
	fields, _, err = free.Parse(m, s.Free)
	return fields, err
}

// Axes gives the two ranges of a map, of which the first is the diagram's. By default they are the selected field's and the next.
func (s Scene) Axes(m *models.Model) (axes []sim.Range, err error) {
	for _, written := range s.Vary {
		r, err := sim.ParseRange(m, written)
		if err != nil {
			return nil, err
		}
		if !strings.Contains(written, "=") {
			r = Slider(m, r.Field)
		}
		axes = append(axes, r)
	}
	// Go round from the selected field, and take parameters before starting values. The selected one may be either.
	n, selected := len(m.Fields()), s.Selected(m)
	for _, kind := range []models.FieldKind{models.Parameter, models.StartingValue} {
		for i := 0; i < n && len(axes) < 2; i++ {
			field := (selected + i) % n
			taken := slices.ContainsFunc(axes, func(r sim.Range) bool { return r.Field == field })
			if is := m.Fields()[field].Kind; !taken && (is == kind || i == 0 && is != models.EndTime) {
				axes = append(axes, Slider(m, field))
			}
		}
	}
	return axes, nil
}

// Check finds a name in the scene that the model does not have, or a number that makes no sense.
func (s Scene) Check(m *models.Model) error {
	var problems [7]error
	if s.Select != "" {
		_, problems[0] = m.Field(s.Select)
	}
	if s.Metric != "" {
		_, problems[1] = m.Metric(s.Metric)
	}
	if s.Goal != "" && problems[1] == nil {
		_, problems[1] = ReadGoal(m, s.Goal)
	}
	_, problems[2] = s.Axes(m)
	_, problems[3] = s.FreeFields(m)
	_, problems[4] = s.fanValues(m)
	problems[5] = sim.CheckColumns(m, text.List(s.Series+","+s.X+","+s.Y))
	if problems[6] = CheckNumbers(s); s.Data == "" { // or the data may yet bring a calendar
		problems[6] = cmp.Or(problems[6], CheckDates(s, m))
	}
	return cmp.Or(cmp.Or(problems[:]...), s.checkSplit(m))
}

// CheckNumbers finds a number in a scene that makes no sense for any model.
func CheckNumbers(s Scene) error {
	size := func(value float64) bool { return value >= 0 && !math.IsInf(value, 0) }
	switch {
	case math.IsNaN(s.From) || math.IsNaN(s.To):
		return errors.New("the options from and to take a time, and NaN is none")
	case !size(s.Step):
		return fmt.Errorf("the step must be a finite number above 0, not %g", s.Step)
	case s.Runs < 0:
		return fmt.Errorf("the number of runs must be 1 or more, not %d", s.Runs)
	case !size(s.Population):
		return fmt.Errorf("the population must be a finite number above 0, not %g", s.Population)
	}
	_, _, err := s.realWindow()
	return err
}

// Slider gives the range of a field's slider, which grows to hold a value that was typed beyond it.
func Slider(m *models.Model, field int) sim.Range {
	r, value := sim.RangeOf(m, field), m.Value(field)
	// A round number at least a fifth further from 0 than the value. The caps keep the range's length finite.
	beyond := math.Copysign(min(chart.RoundStep(1.2*min(math.Abs(value), 1e307)), 5e307), value)
	switch {
	case value > r.High:
		r.High = max(beyond, value, 0)
	case value > 0 && value < r.Low && r.Log:
		r.Low = max(chart.RoundStep(value/5), math.SmallestNonzeroFloat64)
	case value < r.Low:
		r.Low, r.Log = min(beyond, 0), false
	}
	return r
}
