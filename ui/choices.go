package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/view"
)

func symbolItems(symbols []models.Symbol, choose func(name string)) (items []item) {
	for _, s := range symbols {
		items = append(items, item{label: s.Label, detail: s.About, also: s.Name, choose: func() { choose(s.Name) }})
	}
	return items
}

func (e *explorer) chooseSeries() {
	symbols := view.Quantities(e.Model)
	if e.Model.Infected() != nil {
		for _, s := range [][2]string{
			{sim.Reff, "effective reproduction number"},
			{sim.Incidence, "new infections per unit of time"},
			{sim.Cumulative, "infections so far"},
		} {
			symbols = append(symbols, models.Symbol{Name: s[0], Label: s[0], About: s[1]})
		}
	}
	for _, name := range e.Scene.Plotted(e.Model, e.Data) {
		if !slices.ContainsFunc(symbols, func(s models.Symbol) bool { return s.Name == name }) {
			symbols = append(symbols, models.Symbol{Name: name, Label: name})
		}
	}
	toggle := func(name string) {
		names := toggled(e.Scene.Plotted(e.Model, e.Data), name)
		if len(names) == 0 && e.Data == nil || len(names) > view.MaxSeries {
			e.tell(fmt.Sprintf("The view shows from 1 to %d series.", view.MaxSeries))
		} else if !e.complain(sim.CheckColumns(e.Model, names)) {
			e.Scene.Series = strings.Join(names, ",")
		}
	}
	p := newPicker("Series", symbolItems(symbols, toggle))
	p.other = toggle
	p.ticked = func(it item) bool { return slices.Contains(e.Scene.Plotted(e.Model, e.Data), it.also) }
	e.dialog, e.Scene.View = p, view.Time
}

func toggled(names []string, name string) []string {
	if i := slices.Index(names, name); i >= 0 {
		return slices.Delete(names, i, i+1)
	}
	return append(names, name)
}

func (e *explorer) chooseQuantity(title string, formula *string) {
	set := func(name string) {
		if _, err := e.Model.Formulas(name); !e.complain(err) {
			*formula = name
		}
	}
	p := newPicker(title, symbolItems(view.Quantities(e.Model), set))
	p.other, e.dialog = set, p
}

func (e *explorer) chooseRange(title string, axis int) {
	var symbols []models.Symbol
	for _, field := range e.Model.Fields() {
		symbols = append(symbols, field.Symbol)
	}
	set := func(written string) {
		r, err := sim.ParseRange(e.Model, written)
		axes, _ := e.Scene.Axes(e.Model)
		if e.complain(err) || axis >= min(len(axes), len(e.Scene.Vary)) {
			return
		}
		vary := slices.Clone(e.Scene.Vary)
		if other := 1 - axis; other < len(vary) && axes[other].Field == r.Field {
			vary[other] = vary[axis]
		}
		vary[axis] = written
		e.Scene.Vary = vary
	}
	p := newPicker(title+"; or type a range, such as a=1:5", symbolItems(symbols, set))
	p.other, e.dialog = set, p
}

func (e *explorer) chooseX() {
	switch e.Scene.Shown() {
	case view.Phase:
		e.chooseQuantity("Along the x axis", &e.Scene.X)
	case view.Diagram, view.Map:
		e.chooseRange("x axis", 0)
	case view.Spectrum, view.Equations:
		if e.analysis != nil && len(e.analysis.Equilibria) > 0 {
			e.Scene.Equilibrium = (e.Scene.Equilibrium + 1) % len(e.analysis.Equilibria)
		}
	default:
		e.tell("This view has no x axis to choose.")
	}
}

func (e *explorer) chooseY() {
	switch e.Scene.Shown() {
	case view.Time:
		e.chooseSeries()
	case view.Phase, view.Diagram:
		e.chooseQuantity("Up the y axis", &e.Scene.Y)
	case view.Map:
		e.chooseRange("y axis", 1)
	default:
		e.tell("This view has no y axis to choose.")
	}
}

func (e *explorer) chooseMetric() {
	set := func(written string) {
		if _, err := e.Model.Metric(written); !e.complain(err) {
			e.Scene.Metric = written
		}
	}
	of, first := "("+sim.Headline(e.Model).Name+")", "(t)"
	if states := e.Model.States(); len(states) > 0 {
		first = "(" + cmp.Or(states[0].Family, states[0].Name) + ")"
	}
	var symbols []models.Symbol
	for _, m := range [][2]string{
		{"r0()", "basic reproduction number"},
		{"regime()", "dies out, settles, oscillates or either"},
		{"endemic" + of, "at the endemic equilibrium"},
		{"steady" + first, "at the stable equilibrium"},
		{"peak" + of, "highest value"},
		{"peak_time" + of, "when that is"},
		{"infections()", "over the whole run"},
		{"final" + first, "at the end of the run"},
		{"period()", "of the cycle"},
		{"growth()", "leading real part at the endemic state"},
	} {
		symbols = append(symbols, models.Symbol{Name: m[0], Label: m[0], About: m[1]})
	}
	p := newPicker("Metric; or type a formula", symbolItems(symbols, set))
	p.other, e.dialog = set, p
	if e.Scene.Shown() != view.Sensitivity && e.Scene.Shown() != view.Map {
		e.show(view.Map)
	}
}

func (e *explorer) chooseScheme() {
	about := map[sim.Method]string{
		sim.Euler:         "explicit, first order",
		sim.RungeKutta:    "explicit, fourth order",
		sim.ImplicitEuler: "implicit, first order",
		sim.Patankar:      "first order, never negative",
	}
	var items []item
	for _, method := range append(sim.Methods(), "") {
		items = append(items, item{label: cmp.Or(string(method), "none"), detail: about[method], choose: func() {
			e.Scene.Method = method
			e.Scene.View = view.Time
			e.list.onStep = method != ""
			e.list.first = 0
		}})
	}
	e.dialog = newPicker("Scheme", items)
}

func (e *explorer) choosePreset() {
	var items []item
	for _, preset := range e.Model.Presets() {
		next, err := e.WithPreset(preset.Name)
		var changes []string
		for i, field := range next.Model.Fields() {
			if err == nil && next.Model.Changed(i) {
				changes = append(changes, field.Label+" = "+sim.Number(next.Model.Value(i), 5))
			}
		}
		items = append(items, item{label: preset.Name, detail: strings.Join(changes, ", "), choose: func() {
			if !e.complain(err) {
				e.commit(next)
				e.fixAxes()
				e.viewed.scene = refitting
			}
		}})
	}
	if items == nil {
		e.tell("This model has no presets.")
		return
	}
	e.dialog = newPicker("Presets", items)
}
