package foreign

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"epiterm/models/internal/syntax"
)

const (
	// Never is the time of an event that is not due again.
	Never = 1e30
	// Slack is the Moment within which a time counts as the present, since another program finds an event only so nearly.
	Slack = 1e-9
)

// Restate rewrites the model in what other formats have. Afterwards no event sets a parameter that follows a formula, and no event
// repeats: a timed event is due when the clock reaches its At. The names that it adds have a space, so that they are none of the model's.
func (x *Export) Restate() {
	x.splitFollowers()
	x.schedule()
}

func (x *Export) addParameter(name, about string, value, begun float64) *syntax.Expr {
	x.Params = append(x.Params, syntax.Field{Name: syntax.Ref(name), Value: syntax.Num(value), About: about})
	x.Values[name], x.Begun[name] = value, begun
	return syntax.Ref(name)
}

// splitFollowers deals with a parameter that follows its formula until an event sets it. It becomes a choice between that formula
// and a second parameter, which the events set in its place.
func (x *Export) splitFollowers() {
	params := x.Params
	x.Params = nil
	for _, p := range params {
		name, setAtStart := p.Name.Name, 0.0
		if p.Value.Kind == syntax.Number || !x.Assigned(name) {
			x.Params = append(x.Params, p)
			continue
		}
		if x.SetAtStart[name] {
			setAtStart = 1
		}
		isSet := x.addParameter("own "+name, "1 once an event has set "+name, 0, setAtStart)
		value := x.addParameter("new "+name, name+" as an event has set it", x.Values[name], x.Begun[name])
		p.Value = syntax.Apply("if", isSet, value, p.Value)
		x.Params = append(x.Params, p)
		for k, e := range x.Events {
			if c := slices.IndexFunc(e.Changes, func(a syntax.Assignment) bool { return a.Name.Name == name }); c >= 0 {
				e.Changes[c].Name = value
				x.Events[k].Changes = append(x.Events[k].Changes, syntax.Assignment{Name: isSet, Value: syntax.Num(1)})
			}
		}
	}
}

// schedule gives a parameter with its next time to each event that repeats, or whose time other events move.
// Every event that bears on that time works it out anew.
func (x *Export) schedule() {
	effects := x.Effects()
	movers := make([][]int, len(x.Events))
	for i, e := range x.Events {
		reads := effects.Reads(e.At, e.Every)
		for k := range x.Events {
			if effects.Sets(k, reads) {
				movers[i] = append(movers[i], k)
			}
		}
	}
	count := 0
	for i := range x.Events {
		e := &x.Events[i]
		first, period := cmp.Or(e.At, x.Time.From), e.Every
		if period != nil || movers[i] != nil {
			count++
			e.At, e.Every = x.addParameter("next "+strconv.Itoa(count), "the next time of an event", orNever(x.Firsts[i]), orNever(x.Nexts[i])), nil
		}
		if e.When == nil && movers[i] == nil { // the exact time, so that floor(t) does not hang on how nearly the event is found
			for c, change := range e.Changes {
				e.Changes[c].Value = effects.Replaced(change.Value, []syntax.Assignment{{Name: syntax.Ref(Clock), Value: e.At}})
			}
		}
		if period != nil && !slices.Contains(movers[i], i) {
			movers[i] = append(movers[i], i)
		}
		for _, k := range movers[i] {
			changes := x.Events[k].Changes
			next := x.nextTime(effects.Replaced(first, changes), effects.Replaced(period, changes))
			x.Events[k].Changes = append(x.Events[k].Changes, syntax.Assignment{Name: e.At, Value: next})
		}
	}
}

func orNever(time float64) float64 {
	if math.IsNaN(time) {
		return Never
	}
	return min(time, Never)
}

// nextTime gives the first time after the present among first + k × period, for k from 0 on. The period may be nil.
func (x *Export) nextTime(first, period *syntax.Expr) *syntax.Expr {
	apply := syntax.Apply
	now := apply("+", syntax.Ref(Clock), x.Moment(Slack))
	if period == nil {
		return apply("if", apply(">", first, now), first, syntax.Num(Never))
	}
	return nextRepeat(now, first, period)
}

// nextRepeat gives the first time after now among first + k × period, for k from 0 on.
func nextRepeat(now, first, period *syntax.Expr) *syntax.Expr {
	apply := syntax.Apply
	past := apply("+", apply("floor", apply("/", Minus(now, first), period)), syntax.Num(1))
	return apply("+", first, apply("*", apply("max", past, syntax.Num(0)), period))
}

// Moment gives a short time: a share of the largest time in the run, as the rounding errors of a clock are.
func (x Export) Moment(share float64) *syntax.Expr {
	from, until := x.Time.From.Value, x.Time.Until.Value
	return Rounded(share * max(until-from, -from, until))
}

// Rounded gives a number to one digit.
func Rounded(value float64) *syntax.Expr {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 0, 64), 64) // it always parses
	return syntax.Num(value)
}
