// Package tables gives steps(…) and linear(…) their meaning: a quantity that follows rows of times and values.
//
// A table of plain numbers is looked up by bisection, however long it is. One with parameters
// in its rows is written out with if, and so is any table for a format that has none.
package tables

import (
	"fmt"
	"math"
	"slices"

	"epiterm/internal/calendar"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// maxMovingRows limits a table whose times are parameters. It is written out as one if within another, and formulas nest only so deep.
const maxMovingRows = 60

// Scope is what a table needs of the formula in which it stands.
type Scope struct {
	Files    Set
	Resolve  func(*syntax.Expr) *formula.Node
	Problems *syntax.Problems
}

// table is a call of steps or linear, with the rows of its file if it names one.
type table struct {
	call, at, period *syntax.Expr
	times, values    []*syntax.Expr
}

func (s Scope) open(call *syntax.Expr) table {
	at, rows, period := call.TableParts()
	t := table{call: call, at: at, period: period}
	if !rows[0].Is(syntax.Row) {
		rows = s.Files.rows(rows[0])
	}
	for _, row := range rows {
		t.times, t.values = append(t.times, row.Args[0]), append(t.values, row.Args[1])
	}
	return t
}

// numbers gives the value of each formula, or nil unless they are all plain numbers.
func (s Scope) numbers(list ...*syntax.Expr) []float64 {
	numbers := make([]float64, len(list))
	for i, e := range list {
		n := s.Resolve(e)
		if n.Op != formula.OpConst {
			return nil
		}
		numbers[i] = n.Value
	}
	return numbers
}

// Formula gives the value of a table.
func (s Scope) Formula(call *syntax.Expr) *formula.Node {
	t := s.open(call)
	if t.times == nil {
		if len(*s.Problems) == 0 { // a file that could not be read is reported already
			s.Problems.Add(call.Pos, "only the model's own text can read a file; name this table there with let")
		}
		return formula.One
	}
	if !s.check(t) {
		return formula.One
	}
	t = s.closed(t)
	times, values := s.numbers(t.times...), s.numbers(t.values...)
	if times == nil || values == nil {
		return s.Resolve(t.choices(times != nil))
	}
	at, within, shown := s.Resolve(t.at), s.Resolve(t.within()), call.Abridged()
	var period *formula.Node
	if t.period != nil {
		period = s.Resolve(t.period)
	}
	written := func(x *formula.Node, expr func(*formula.Node) *syntax.Expr) *syntax.Expr {
		if x.ID == within.ID {
			x = at
		}
		args := slices.Clone(shown.Args)
		if args[0] = expr(x); period != nil {
			args[len(args)-1] = syntax.Apply(syntax.Every, expr(period))
		}
		return syntax.Apply(call.Name, args...)
	}
	return formula.Table{Times: times, Values: values, Linear: call.Is(syntax.Linear), Written: written}.At(within)
}

// Misuse says how to write a table, for a call that seems to be meant as one. It gives "" for any other.
func Misuse(call *syntax.Expr) string {
	if !slices.Contains([]string{syntax.Steps, syntax.Linear, "csv", "table", "lookup", "interp", "interpolate"}, call.Name) {
		return ""
	}
	return `a table over time is written steps(0: 0.3, 30: 0.1), linear(0: 0.3, 30: 0.1) or linear(csv("rates.csv", "column"))`
}

// WrittenOut gives a formula with its tables in a form that every format can hold.
func (s Scope) WrittenOut(e *syntax.Expr) *syntax.Expr {
	return e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		if !e.IsTable() {
			return e
		}
		t := s.closed(s.open(e))
		return t.choices(s.numbers(t.times...) != nil)
	})
}

// Rows counts the rows of all the tables in a model.
func (s Scope) Rows(f *syntax.File) (count int) {
	f.Walk(func(e *syntax.Expr) {
		if e.IsTable() {
			count += len(s.open(e).times)
		}
	})
	return count
}

// check reports the first mistake in a table that no value of a parameter could mend.
func (s Scope) check(t table) bool {
	fail := func(e *syntax.Expr, message string) bool {
		s.Problems.Add(e.Pos, message)
		return false
	}
	var last *syntax.Expr
	for i, time := range t.times {
		switch n, value := s.Resolve(time), s.Resolve(t.values[i]); {
		case n.Varies():
			return fail(time, "the time of a row can hold only numbers, dates and parameters")
		case !finite(n.Value) || !finite(value.Value):
			return fail(time, "the time and the value of a row must be finite numbers")
		case n.Op != formula.OpConst && len(t.times) > maxMovingRows:
			return fail(time, fmt.Sprintf("a table whose times are parameters can have at most %d rows", maxMovingRows))
		case n.Op != formula.OpConst:
		case last != nil && n.Value <= s.Resolve(last).Value:
			return fail(time, fmt.Sprintf("the times of a table must rise, but %s follows %s", syntax.Pretty.Expr(time), syntax.Pretty.Expr(last)))
		default:
			last = time
		}
	}
	if t.period == nil {
		return true
	}
	period := s.Resolve(t.period)
	if period.Varies() || period.Op == formula.OpConst && !(period.Value > 0 && finite(period.Value)) {
		return fail(t.period, "the period of a table is a number above 0, or a parameter")
	}
	if n := s.numbers(t.times[0], t.times[len(t.times)-1], t.period); n != nil && overruns(n[0], n[1], n[2]) {
		return fail(t.period, fmt.Sprintf("the rows span %.6g, which is more than this period; give the rows of one period only", n[1]-n[0]))
	}
	return true
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// rounding is the share of a period by which a last row may miss its end, and still be meant to lie on it.
const rounding = 1e-9

func overruns(first, last, period float64) bool { return last-first > period*(1+rounding) }

// closed adds the row by which a repeating line comes back to its first value, unless the last row ends the period already.
func (s Scope) closed(t table) table {
	if t.period == nil || !t.call.Is(syntax.Linear) {
		return t
	}
	if n := s.numbers(t.times[0], t.times[len(t.times)-1], t.period); n == nil || n[1]-n[0] < n[2]*(1-rounding) {
		t.times, t.values = append(t.times, syntax.Apply("+", t.times[0], t.period)), append(t.values, t.values[0])
	}
	return t
}

// within gives where the rows are looked up. For a repeating table that lies in the period which begins with the first row.
func (t table) within() *syntax.Expr {
	if t.period == nil {
		return t.at
	}
	if first := t.times[0]; first.Kind != syntax.Number || first.Value != 0 {
		return syntax.Apply("+", first, syntax.Apply("mod", minus(t.at, first), t.period))
	}
	return syntax.Apply("mod", t.at, t.period)
}

func minus(a, b *syntax.Expr) *syntax.Expr {
	return syntax.Apply("+", a, syntax.Apply(syntax.Negate, b))
}

// choices writes a table out with if. Times that are sure to be sorted are halved at each choice. Others
// are tried from the last to the first, so that a row which has begun overrules those that are written before it.
func (t table) choices(sorted bool) *syntax.Expr {
	x, linear := t.within(), t.call.Is(syntax.Linear)
	var among func(first, last int) *syntax.Expr // row -1 is what comes before the first
	among = func(first, last int) *syntax.Expr {
		switch {
		case first < last:
			split := last
			if sorted {
				split = (first + last + 1) / 2
			}
			return syntax.Apply("if", syntax.Apply(">=", x, t.times[split]), among(split, last), among(first, split-1))
		case !linear || first < 0 || first == len(t.times)-1:
			return t.values[max(first, 0)]
		}
		share := syntax.Apply("/", minus(x, t.times[first]), minus(t.times[first+1], t.times[first]))
		return syntax.Apply("+", t.values[first], syntax.Apply("*", minus(t.values[first+1], t.values[first]), share))
	}
	if linear {
		return among(-1, len(t.times)-1)
	}
	return among(0, len(t.times)-1)
}

// Warnings tells of the tables in a model that may not do what they seem to, in a run between two times. Value works a formula out.
func (s Scope) Warnings(f *syntax.File, value func(*formula.Node) float64, c calendar.Calendar, from, until float64) (warnings []string) {
	f.Walk(func(call *syntax.Expr) {
		if !call.IsTable() {
			return
		}
		if doubt := s.doubt(call, value, c, from, until); doubt != "" && !slices.Contains(warnings, doubt) {
			warnings = append(warnings, doubt)
		}
	})
	return warnings
}

func (s Scope) doubt(call *syntax.Expr, value func(*formula.Node) float64, c calendar.Calendar, from, until float64) string {
	*s.Problems = nil
	at, rows, period := call.TableParts()
	source, typed := rows[0], rows[0].Is(syntax.Row)
	if !typed {
		rows = s.Files.rows(source)
	}
	time := func(row int) float64 { return value(s.Resolve(rows[row].Args[0])) }
	first, last := time(0), time(len(rows)-1)
	doubt := ""
	switch {
	case period != nil && overruns(first, last, value(s.Resolve(period))):
		doubt = fmt.Sprintf("The table on line %d is longer than its period, so its last rows are never reached.", call.Pos.Line)
	case !typed && period == nil && at.IsClock() && (last < from || first > until):
		doubt = fmt.Sprintf("The rows of %s run from %s to %s, all outside the run, so the table keeps one value.",
			source.Args[0].Name, c.When(first), c.When(last))
	}
	for i := 1; typed && i < len(rows); i++ {
		if earlier, later := rows[i-1].Args[0], rows[i].Args[0]; time(i) < time(i-1) {
			doubt = fmt.Sprintf("In the table on line %[1]d, %[2]s comes before %[3]s, so the row of %[3]s is skipped.",
				call.Pos.Line, syntax.Pretty.Expr(later), syntax.Pretty.Expr(earlier))
		}
	}
	if len(*s.Problems) > 0 { // its rows are the arguments of a function, and have no value here
		return ""
	}
	return doubt
}
