package xpp

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/syntax"
)

const decimalPattern = `(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`

var (
	// leadingFloat is what C's atof reads: a hexadecimal or decimal number, infinity, or not-a-number.
	leadingFloat = regexp.MustCompile(`(?i)^[-+]?(?:0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)(?:p[-+]?\d+)?|` +
		decimalPattern + `|inf(?:inity)?|nan(?:\(\w*\))?)`)
	// After x(0)= XPPAUT reads a minus only if no space comes before it, and any other number only up to an operator.
	leadingStart = regexp.MustCompile(`(?i)^(-` + decimalPattern + `)|^(` + decimalPattern + `)(?:$|[-+*/^,);])`)
)

// atof gives the value of what leadingFloat has matched.
func atof(digits string) float64 {
	switch digits = strings.ToLower(digits); {
	case strings.Contains(digits, "nan"):
		return math.NaN()
	case strings.Contains(digits, "x") && !strings.Contains(digits, "p"):
		digits += "p0" // Go asks for the exponent
	}
	value, _ := strconv.ParseFloat(digits, 64) // none is 0, and one too large is infinite
	return value
}

// value reads as much of a text as is a number, as XPPAUT does.
func (r *reader) value(l line) *syntax.Expr {
	digits := leadingFloat.FindString(l.text)
	if digits != strings.TrimRight(l.text, ";") {
		r.notePlain(l, atof(digits))
	}
	return syntax.Num(atof(digits))
}

func (r *reader) notePlain(l line, value float64) {
	shown := syntax.FormatNumber(value)
	if math.IsInf(value, 0) || math.IsNaN(value) {
		shown = strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(value, 'g', -1, 64)), "+")
	}
	r.Note(l.pos, "XPPAUT takes only a plain number here, and reads "+l.text+" as "+shown)
}

// startOnLine reads x(0)=…, given also as its two sides with their spaces. Only with a range may the value be a formula.
func (r *reader) startOnLine(l line, name, head, value string) {
	if before, _, _ := strings.Cut(head, "("); strings.ContainsAny(before, " \t") {
		r.Note(l.pos, "this line is ignored, as XPPAUT ignores it; remove the space before (0)")
		return
	}
	r.start(l, name, func(l line) *syntax.Expr {
		if l.ranged {
			return r.formula(l, nil)
		}
		digits := ""
		if m := leadingStart.FindStringSubmatch(l.text); m != nil && (m[1] == "" || strings.HasPrefix(value, "-")) {
			digits = m[1] + m[2]
		}
		d, meant := r.byName[strings.ToLower(name)], strings.TrimRight(l.text, ";")
		r.pasts.lines[d] = l
		switch {
		case meant != leadingFloat.FindString(meant) && r.keepsPast():
			r.pasts.startNotes[d] = func() {
				r.Note(l.pos, "XPPAUT takes this formula for the past of "+name+", and starts it at "+syntax.FormatNumber(atof(digits))+
					"; for another start, add init "+name+"=…")
			}
		case meant != leadingFloat.FindString(meant):
			r.notePlain(l, atof(digits))
		case atof(meant) != atof(digits):
			r.Note(l.pos, "XPPAUT reads this starting value as "+syntax.FormatNumber(atof(digits))+", and so does this run; write init "+
				name+"="+meant)
		case (l.commented || meant != l.text) && atof(digits) > 0:
			r.Note(l.pos, "this starting value is used here, but XPPAUT reads it as 0, because a # or ; follows it")
		}
		return syntax.Num(atof(digits))
	})
}

// start gives a state its starting value.
func (r *reader) start(l line, name string, read func(line) *syntax.Expr) {
	d := r.byName[strings.ToLower(name)]
	switch {
	case d == nil && r.Problems != nil: // it may be what a refused line declares
	case d != nil && d.isIntegral():
		r.Refuse(d.pos, "integral equations, written x(t)=…,")
	case d == nil || d.kind != state:
		r.Problems.Add(l.pos, name+" is given a starting value, but has no equation")
	case r.ranged[d] && !l.ranged:
		r.Note(l.pos, "this starting value of "+name+" is ignored, since in XPPAUT the one that a range gives it comes last")
	default:
		delete(r.pasts.startNotes, d)
		r.starts[d], r.ranged[d] = read(l), l.ranged
	}
}

func (r *reader) options(l line, list string) {
	list = strings.ToLower(list)
	// XPPAUT skips the first word, which it takes for the @, and an option with a space beside its =.
	seen := strings.FieldsFunc("@"+list, func(c rune) bool { return c == ',' || c == ' ' })[1:]
	for _, option := range assignments(list, ", \t") {
		var name string
		switch name, l.text, _ = strings.Cut(option, "="); {
		case l.text == "":
			continue
		case strings.HasPrefix(name, "total"):
			r.total, r.SpanGiven = r.finite(l), true
		case name == "delay":
			r.pasts.allowed = r.value(l).Value > 0
		case name == "t0":
			r.File.Time.From = syntax.Num(r.finite(l))
		case strings.HasPrefix(name, "meth") && strings.HasPrefix(l.text, "d"):
			r.Refuse(l.pos, "maps (meth=discrete)")
		case name == "dt" && r.value(l).Value < 0:
			r.Refuse(l.pos, "runs backwards in time")
		case name == "fold":
			r.Note(l.pos, "angles are shown as they grow, and not folded onto a torus")
		case name == "poimap" && strings.ContainsAny(l.text[:1], "smp"):
			r.Note(l.pos, "the Poincaré map is ignored, so the whole run is shown")
		}
		if (name == "t0" || name == "total") && (l.indented || !slices.Contains(seen, option)) {
			r.Note(l.pos, name+" is used here, though XPPAUT skips it; write a space after @, and none before it or beside =")
		}
	}
}

func (r *reader) finite(l line) float64 {
	value := r.value(l).Value
	if math.IsInf(value, 0) || math.IsNaN(value) {
		r.Problems.Add(l.pos, "the start and the length of a run must be finite numbers")
	}
	return value
}
