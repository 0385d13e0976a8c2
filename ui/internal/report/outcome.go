package report

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// course is the shape of a curve, as far as it decides what its highest value means.
type course int

const (
	peaks        course = iota
	fromStart           // it is highest at the start
	falls               // it is highest at the start, and lowest at the end
	constant            // it never moves
	levelsOff           // it is highest at the end, where it has come to rest
	stillRising         // it is highest at the end, and has not come to rest
	highestAtEnd        // the end was not recorded, so it may be either
)

const (
	// A curve has come to rest if it moves by less than restShare of its peak in the last restSpan of the run.
	restShare, restSpan = 1e-3, 0.1
	// levelShare is how near the last value must be to the peak to count as the peak. On a plateau, rounding decides where that lies.
	levelShare = 1e-6
)

// Outcome sums a run up. A number that the run does not have is NaN.
type Outcome struct {
	Model *models.Model
	// Of is the state whose peak is meant.
	Of                             models.Symbol
	R0, Peak, PeakTime, Infections float64
	course                         course
}

// NewOutcome sums up a run whose last column is the model's headline state, with a summary. A run that failed is given as nil.
// It leaves R0 to the caller.
func NewOutcome(m *models.Model, run *sim.Trajectory) Outcome {
	o := Outcome{Model: m, Of: sim.Headline(m), R0: math.NaN(), Peak: math.NaN(), PeakTime: math.NaN(), Infections: math.NaN()}
	if run == nil {
		return o
	}
	c := run.Columns[len(run.Columns)-1]
	o.Peak, o.PeakTime, o.Infections = c.Peak, c.PeakTime, run.Infections
	from, until := m.Span()
	rest, size := until-restSpan*(until-from), math.Abs(c.Peak)
	late, _ := slices.BinarySearch(run.Times, rest)
	switch {
	case c.Peak-c.Trough <= levelShare*size:
		o.course = constant
	case c.PeakTime == from && c.Final-c.Trough <= restShare*size:
		o.course = falls
	case c.PeakTime == from:
		o.course = fromStart
	case c.Peak-c.Final > levelShare*size:
		o.course = peaks
	case late == 0 || late == len(run.Times) || run.Times[len(run.Times)-1] < until:
		o.course = highestAtEnd
	case c.Peak-floats.Min(c.Values[late-1:]) < restShare*size:
		o.course = levelsOff
	default:
		o.course = stillRising
	}
	return o
}

// Sentence tells the peak and the infections, with as many words and digits as a width has room for. It takes a second row
// only if it may. That depends on the width and not on the numbers, so that a chart above it keeps its height while they move.
func (o Outcome) Sentence(charset text.Charset, width int, mayWrap bool) []text.Line {
	const roomy = 64 // columns
	if mayWrap && width < roomy {
		return []text.Line{o.peakClause(4, false), o.infectionsClause(4, true)}
	}
	for _, style := range []struct {
		digits      int
		span, terse bool
	}{{4, true, false}, {4, false, false}, {3, false, false}, {3, false, true}} {
		line := slices.Concat(o.peakClause(style.digits, style.terse), text.In(themes.Muted, " · "), o.infectionsClause(style.digits, style.span))
		if charset.LineWidth(line) <= width {
			return []text.Line{line}
		}
	}
	return []text.Line{o.peakClause(3, false)}
}

// phrase sets words and numbers in turn, beginning with words.
func phrase(parts ...string) (line text.Line) {
	for i, part := range parts {
		line = line.Add([]themes.Role{themes.Muted, themes.Plain}[i%2], part)
	}
	return line
}

// spoken writes a large count as people say it.
func spoken(value float64, digits int) string {
	switch {
	case value >= 1e6 && value < 1e9:
		return Number(value/1e6, digits) + " million"
	case value >= 1e9 && value < 1e12:
		return Number(value/1e9, digits) + " billion"
	}
	return Number(value, digits)
}

func (o Outcome) peakClause(digits int, terse bool) text.Line {
	name, peak := o.Of.Label, spoken(o.Peak, digits)
	words := map[course][2]string{ // in full, and where room is short
		fromStart:    {" is highest at the start, ", " is highest at the start, "},
		falls:        {" falls from ", " falls from "},
		constant:     {" stays at ", " stays at "},
		levelsOff:    {" levels off at ", " settles at "},
		stillRising:  {" is still rising, at ", " still rising: "},
		highestAtEnd: {" is highest at the end, ", " ends highest: "},
	}[o.course]
	switch {
	case o.course == peaks && terse && strings.EqualFold(name, "I"): // any other state has to be named
		return append(phrase("peak ", peak), o.when(digits)...)
	case o.course == peaks:
		return append(phrase(name+" peaks at ", peak), o.when(digits)...)
	case terse:
		return phrase(name+words[1], peak)
	}
	return phrase(name+words[0], peak)
}

// when gives the time of the peak, as in "on day 38".
func (o Outcome) when(digits int) text.Line {
	time, unit := Number(o.PeakTime, digits), o.Model.Info().TimeUnit
	date := calendar.Of(o.Model).Words(o.PeakTime)
	switch from, _ := o.Model.Span(); {
	case date != "":
		return phrase(" on ", date)
	case unit == "days":
		return phrase(" on day ", time)
	case unit == "" || from != 0:
		return phrase(" at t = ", time)
	}
	return phrase(" after ", time, " "+unit)
}

// infectionsClause counts infections and not people, since one person may be infected many times.
func (o Outcome) infectionsClause(digits int, long bool) (line text.Line) {
	number := spoken(o.Infections, digits)
	switch population := o.population(); {
	case math.Abs(population-1) <= wholeShare:
		line = phrase("", Number(o.Infections/population, digits), " infections per head")
	case population < leastCount:
		line = phrase("infections sum to ", number)
	case number == "1":
		line = phrase("", number, " infection")
	default:
		line = phrase("", number, " infections")
	}
	from, until := o.Model.Span()
	switch unit := o.Model.Info().TimeUnit; {
	case !long:
		return line
	case calendar.Of(o.Model).Covers(until):
		return line.Add(themes.Muted, " by "+calendar.Of(o.Model).Words(until))
	case unit == "":
		return line.Add(themes.Muted, " by t = "+Number(until, digits))
	default:
		return line.Add(themes.Muted, " in "+Number(until-from, digits)+" "+unit)
	}
}

const (
	// States that sum to 1, within wholeShare, are shares of a population. S = 1 with I = 0.001 is common.
	wholeShare = 0.0011
	// States that sum to less than leastCount are no counts of people.
	leastCount = 10
)

// population sums the starting values. In a model with vectors it takes only the states that flows join to the infected hosts.
func (o Outcome) population() (sum float64) {
	m := o.Model
	if m.Vectors() == nil {
		return floats.Sum(m.Start())
	}
	hosts := slices.DeleteFunc(slices.Clone(m.Infected()), func(i int) bool { return slices.Contains(m.Vectors(), i) })
	for _, i := range Population(m, hosts) {
		sum += m.Start()[i]
	}
	return sum
}

// Population lists some states, and all that flows join to them.
func Population(m *models.Model, states []int) []int {
	if len(states) == 0 {
		return nil
	}
	states = slices.Clone(states)
	flows, _ := m.Flows()
	for k := 0; k < len(states); k++ {
		for _, f := range flows {
			for _, pair := range [][2]int{{f.From, f.To}, {f.To, f.From}} {
				if pair[0] == states[k] && pair[1] != models.Outside && !slices.Contains(states, pair[1]) {
					states = append(states, pair[1])
				}
			}
		}
	}
	return states
}

// Compared is a row of the table of runs.
type Compared struct {
	Outcome
	// Key shows which curve is the run's.
	Key  text.Line
	Name string
}

// OutcomeTable sets runs side by side, in rows with tabs that fit a width. The last is the present run.
// It gives none if the names would be cut to nothing.
func OutcomeTable(runs []Compared, charset text.Charset, width int) (rows []text.Line) {
	names, keys := 0, 0
	for _, run := range runs {
		names, keys = max(names, charset.Width(run.Name)), max(keys, charset.LineWidth(run.Key)+1)
	}
	var columns [][]string
	room := 0 // for the names
	for _, style := range []tableStyle{{4, len(runs) == 2, false}, {4, false, false}, {3, false, false}, {3, false, true}} {
		columns, room = style.columns(runs), width-keys
		for _, cells := range columns {
			const gap = 2
			widest := 0
			for _, cell := range cells {
				widest = max(widest, charset.Width(cell))
			}
			room -= gap + widest
		}
		if room >= names {
			break
		}
	}
	const leastName = 6 // columns
	if room < min(names, leastName) {
		return nil
	}
	rows = []text.Line{text.In(themes.Muted, "")}
	for _, run := range runs {
		name := run.Name
		if charset.Width(name) > room {
			name = strings.ReplaceAll(name, " = ", "=")
		}
		rows = append(rows, slices.Clone(run.Key).Add(themes.Plain, " "+charset.Cut(name, room)))
	}
	for _, cells := range columns {
		for i, cell := range cells {
			role := themes.Plain
			if i == 0 {
				role = themes.Muted
			} else if i == len(runs) {
				role = themes.Strong
			}
			rows[i] = rows[i].Add(role, "\t"+cell)
		}
	}
	return rows
}

// tableStyle says how much the table of runs spells out.
type tableStyle struct {
	digits int
	// changes adds how far the present run lies from the first. terse shortens the headings.
	changes, terse bool
}

// columns gives the heading and the cells of each column that any run has a number for.
func (s tableStyle) columns(runs []Compared) (columns [][]string) {
	present := runs[len(runs)-1]
	add := func(heading string, value func(Outcome) float64) {
		cells, known := []string{heading}, false
		for _, run := range runs {
			cell := "–"
			if v := value(run.Outcome); !math.IsNaN(v) {
				cell, known = Number(v, s.digits), true
			}
			cells = append(cells, cell)
		}
		if now, base := value(present.Outcome), value(runs[0].Outcome); s.changes && now != base && !math.IsNaN(now-base) {
			cells[len(runs)] += " " + Change(now, base)
		}
		if known {
			columns = append(columns, cells)
		}
	}
	peak, time, infections := "peak "+present.Of.Label, "at t", "infections"
	if slices.ContainsFunc(runs, func(run Compared) bool { return run.Of.Name != present.Of.Name }) {
		peak = "peak"
	}
	if unit := present.Model.Info().TimeUnit; unit == "days" {
		time = "on day"
	} else if unit != "" {
		time = "at " + strings.TrimSuffix(unit, "s")
	}
	if s.terse && present.Model.Info().TimeUnit != "" {
		time = time[len("at "):]
	}
	if calendar.Of(present.Model).Known() {
		time = "on"
	}
	if s.terse {
		infections = "cases"
	}
	add("R₀", func(o Outcome) float64 { return o.R0 })
	add(peak, func(o Outcome) float64 { return o.Peak })
	times := []string{time}
	for _, run := range runs {
		times = append(times, run.peakTimeCell(s.digits, present.Model.Info().TimeUnit))
	}
	columns = append(columns, times)
	add(infections, func(o Outcome) float64 { return o.Infections })
	return columns
}

// peakTimeCell gives the time of the peak, or a word where the highest value is no peak. A unit that is not the table's is written out.
func (o Outcome) peakTimeCell(digits int, unit string) string {
	word := map[course]string{
		fromStart: "start", falls: "start", constant: "–", levelsOff: "level", stillRising: "rising", highestAtEnd: "end",
	}[o.course]
	switch own := o.Model.Info().TimeUnit; {
	case math.IsNaN(o.PeakTime):
		return "–"
	case word != "":
		return word
	case calendar.Of(o.Model).Covers(o.PeakTime):
		return calendar.Of(o.Model).Words(o.PeakTime)
	case own != unit && own != "":
		return Number(o.PeakTime, digits) + " " + own
	}
	return Number(o.PeakTime, digits)
}
