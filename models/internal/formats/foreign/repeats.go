package foreign

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"epiterm/models/internal/syntax"
)

// RestoreRepeats gives back their periods to events that schedule has written with a parameter for the next time.
// The run is the same either way, but only an event with a period counts as periodic forcing. It restores all events or none,
// since those of one instant could otherwise change their order.
func (im *Import) RestoreRepeats() {
	f := im.File
	restored := make([]syntax.Event, len(f.Events))
	for i, e := range f.Events {
		var repeats bool
		if restored[i], repeats = im.asRepeat(e); !repeats {
			return
		}
	}
	for i, e := range f.Events {
		next := e.When.Args[1].Name
		f.Events[i] = restored[i]
		f.Params = slices.DeleteFunc(f.Params, func(p syntax.Field) bool { return p.Name.Name == next })
		maps.DeleteFunc(f.Aliases, func(_, name string) bool { return name == next })
		im.Original.Legend = slices.DeleteFunc(im.Original.Legend, func(line string) bool { return strings.HasPrefix(line, "# "+next+" ") })
	}
}

// asRepeat reports whether an event waits for a next time that it alone reads and moves on by a fixed period, and gives it that period.
func (im *Import) asRepeat(e syntax.Event) (repeat syntax.Event, repeats bool) {
	last := len(e.Changes) - 1
	if e.When == nil || last < 1 || e.After != nil || !e.When.Is(">=") || !e.When.Args[0].IsClock() || im.File.Time == nil {
		return e, false
	}
	next := e.Changes[last].Name
	first, period := repeatOf(e.Changes[last].Value)
	if first == nil || !Same(e.When.Args[1], next) || im.mentions(next.Name) != 2 || im.settings(first.Name)+im.settings(period.Name) > 0 {
		return e, false
	}
	due, start := im.declared(next), im.File.Time.From.Value
	repeat = syntax.Event{Pos: e.Pos, At: first, Every: period, Changes: e.Changes[:last], Priority: e.Priority, Simultaneous: e.Simultaneous}
	return repeat, due == im.declared(first) && (due > start || due == start && e.AlsoAtStart)
}

// repeatOf reads a formula that nextRepeat has made, and gives nil for any other.
func repeatOf(value *syntax.Expr) (first, period *syntax.Expr) {
	if !value.Is("+") || len(value.Args) != 2 || !value.Args[1].Is("*") || len(value.Args[1].Args) != 2 {
		return nil, nil
	}
	first, period = value.Args[0], value.Args[1].Args[1]
	var now *syntax.Expr
	value.Walk(func(e *syntax.Expr) {
		if e.Is("+") && len(e.Args) > 1 && e.Args[0].IsClock() && e.Args[1].Kind == syntax.Number && e.Args[1].Value > 0 {
			now = cmp.Or(now, syntax.Apply("+", e.Args[:2]...))
		}
	})
	bare := strings.NewReplacer("(", "", ")", "").Replace // the formats group a sum's terms differently
	if now == nil || bare(syntax.Plain.Expr(value)) != bare(syntax.Plain.Expr(nextRepeat(now, first, period))) {
		return nil, nil
	}
	return first, period
}

// mentions counts the places where the formulas read a name, or an event sets it.
func (im *Import) mentions(name string) (count int) {
	im.File.Walk(func(e *syntax.Expr) {
		if e.Kind == syntax.Name && e.Name == name {
			count++
		}
	})
	return count + im.settings(name)
}

// settings counts the events' changes to a name.
func (im *Import) settings(name string) (count int) {
	for _, e := range im.File.Events {
		for _, change := range e.Changes {
			if change.Name.Name == name {
				count++
			}
		}
	}
	return count
}

// declared gives the value of a number, or that with which a parameter is declared as a number. It is NaN for any other formula.
func (im *Import) declared(e *syntax.Expr) float64 {
	if i := slices.IndexFunc(im.File.Params, func(p syntax.Field) bool { return Same(p.Name, e) }); i >= 0 {
		e = im.File.Params[i].Value
	}
	if e.Kind != syntax.Number {
		return math.NaN()
	}
	return e.Value
}
