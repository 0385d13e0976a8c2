package printed

import (
	"regexp"
	"strings"
)

// role is what a statement says of its name.
type role uint8

const (
	unread   role = iota
	defining      // its value or formula
	rate          // its rate of change
	starting      // its starting value
)

// left is the left side of an equals sign.
type left struct {
	role    role
	name    string   // as it is written
	params  []string // of a function
	inverse bool     // the value is that of 1/name
	barless bool     // the derivative has lost its fraction's bar
	partial bool
	negated bool // it is −dS/dt
}

const (
	namePattern = `(\pL[\pL\d_]*\*?(?:\^\(?[\pL\d]+\)?)?\*?)`
	ofTime      = `(?:\(t\))?`
)

func form(pattern string) *regexp.Regexp {
	return regexp.MustCompile("^(?:" + strings.NewReplacer("NAME", namePattern, "(T)", ofTime).Replace(pattern) + ")$")
}

// forms lists the left sides. The first group of each is the name.
var forms = []struct {
	pattern *regexp.Regexp
	left    left
}{
	{form(`\(?[d∂] ?[(\[]?NAME(T)[)\]]?/\(?[d∂] ?[tτ]\)?(T)`), left{role: rate}},
	{form(`[d∂] ?[(\[]?NAME(T)[)\]]? ?[d∂] ?t`), left{role: rate, barless: true}},
	{form(`(?:\(?[d∂]/[d∂] ?t\)?|∂_t) ?[(\[]?NAME(T)[)\]]?`), left{role: rate}},
	{form(`d ?d ?t ?[(\[]?NAME(T)[)\]]?`), left{role: rate, barless: true}},
	{form(`\[?NAME\]?(?:'(T)|\(t\)')`), left{role: rate}},
	{form(`NAME[(\[](?:0|t=0|t_?0)[)\]]`), left{role: starting}},
	{form(`1/NAME`), left{role: defining, inverse: true}},
	{form(`NAME\^?\(?-1\)?`), left{role: defining, inverse: true}},
	{form(`NAME(T)`), left{role: defining}},
	{form(`\(NAME\)`), left{role: defining}},
	{form(`NAME\(\pL+ [\pL ]+\)`), left{role: defining}},
}

var functionHead = form(`NAME\((\pL[\pL\d_]*(T)(?:,\pL[\pL\d_]*(T))*)\)`)

// asLeft reads tokens as a left side.
func asLeft(ts tokens) left {
	if len(ts) == 1 && ts[0].kind == word && ts[0].text[0] != 'd' && !strings.ContainsAny(ts[0].text, "+-") {
		return left{role: defining, name: ts[0].text}
	}
	depth := 0
	for _, t := range ts {
		if depth += t.depthChange(); depth < 0 || t.kind == stop || t.kind == command || t.is("+", ";", ".", ":", "×") {
			return left{}
		}
	}
	if depth != 0 || len(ts) > 2 && ts[0].kind == word && ts[1].kind == word && ts[0].text[0] != 'd' {
		return left{}
	}
	text := ts.flat()
	for _, f := range forms {
		if match := f.pattern.FindStringSubmatch(text); match != nil {
			l := f.left
			l.name, l.partial = strings.NewReplacer("(", "", ")", "").Replace(match[1]), strings.Contains(text, "∂")
			return l
		}
	}
	if match := functionHead.FindStringSubmatch(text); match != nil && (!ts[1].spaced || ts[0].italic || len([]rune(match[1])) == 1) {
		return left{role: defining, name: match[1], params: strings.Split(strings.ReplaceAll(match[2], "(t)", ""), ",")}
	}
	return left{}
}

// maxLeft is the most tokens that a left side takes.
const maxLeft = 24

// leftOf finds the longest left side that ends the tokens, and where it begins.
func leftOf(ts tokens) (l left, from int) {
	lines := 0
	for from = len(ts); from > max(len(ts)-maxLeft, 0) && lines < 3 && !ts[from-1].is("+", ";", ".", ":"); from-- {
		if ts[from-1].first {
			lines++
		}
	}
	for ; from < len(ts); from++ {
		part := ts[from:]
		if !part[0].startsOperand() && !part[0].is("∂") || !part[0].first && part.lineEnd(0) < len(part) {
			continue
		}
		if l = asLeft(part); l.role != unread && (l.role == rate || part.lineEnd(0) == len(part)) {
			return l, from
		}
	}
	return left{}, len(ts)
}

// The messages for what is not an ordinary differential equation.
const (
	noNoise      = "noise terms are not supported; leave them out, and use a stochastic run for the chance in the model"
	noFractional = "fractional derivatives are not supported; for the ordinary model, write dS/dt"
	noPartial    = "partial derivatives in space or age are not supported; divide the population into groups"
	noSteps      = "difference equations are not supported; write the rates of change, as in dS/dt = …"
	noSums       = "sums and products over an index are not read; write the terms out, or use group and sum(…) of the model language"
	noIntegrals  = "integrals are not supported; give the integral a name and an equation of its own"
	noSecond     = "second derivatives are not supported; make the first one a state"
	noMatrices   = "equations of matrices are not read; write one equation for each state"
	noCases      = "a definition by cases is not read; write it as if(t < 30, a, b)"
)

// foreignLefts are the left sides that are refused by name.
var foreignLefts = []struct {
	pattern *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`(?:^|\PL)[d∂]\^?2 ?\pL.*[d∂] ?t\^?2$|\pL''(?:\(t\))?$`), noSecond},
	{regexp.MustCompile(`D(?:_\w+)?\^\S+ ?\pL|D ?t? ?[αqνρσθ] ?t? ?[A-Z]\w*\(t\)$|` +
		`D[αqν] ?t? ?[A-Z]\w*$|[d∂] ?t(?:\^.+|[αqν])$`), noFractional},
	{regexp.MustCompile(`∂ ?[^t_/ ]\)?$|/∂ ?[^t ]|∂_[^t]|∇|∂.*\((?:t,\pL|\pL,t)\)`), noPartial},
	{regexp.MustCompile(`\pL(?:[(\[_][tnk]\+(?:1|Δ ?t|h)[)\]]?)$`), noSteps},
	{regexp.MustCompile(`\\matrix`), noMatrices},
}

var derivative = regexp.MustCompile(`[d∂][^/ ]* ?[^/ ]*/[d∂] ?t\b|(?:^|[ )])[d∂] ?t\b|\pL'(?:\(t\))?(?:$|[-+/])|^d\pL+/d\pL+$`)
