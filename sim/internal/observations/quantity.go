package observations

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/trajectory"
)

// Kind is how a column of data relates to the run.
type Kind int

// The kinds of column.
const (
	Level        Kind = iota // the value of a formula at the time
	PerInterval              // the integral of a flow over the row's interval
	RunningTotal             // its integral since the start
)

// Quantity is what a model predicts for a column of data: a column of the run, times a factor, plus an offset.
type Quantity struct {
	Kind                   Kind
	Output, Factor, Offset string
}

func parseQuantity(m *models.Model, formula string) (q Quantity, err error) {
	q = Quantity{Output: formula, Factor: "1", Offset: "0"}
	if _, plain := m.Formulas(formula); plain != nil {
		r := countReader{model: m}
		c, err := r.sum(strings.NewReplacer("→", "->", "−", "-", "·", "*", "×", "*").Replace(formula))
		if err != nil {
			return q, err
		}
		if c.kind != Level {
			q = Quantity{c.kind, "total(" + c.rate + ")", cmp.Or(c.factor, "1"), cmp.Or(c.offset, "0")}
		}
		if c.kind != Level && c.rate == "" {
			q.Output = trajectory.Cumulative
		}
	}
	_, err = trajectory.NewOutputs(m, m.NewSystem(), []string{q.Output, q.Factor, q.Offset})
	return q, err
}

// count is a part of a formula, as factor × ∫ rate + offset. An empty rate is that of the new infections,
// an empty factor 1 and an empty offset 0. A part of the kind Level counts nothing, and is all offset.
type count struct {
	kind                 Kind
	rate, factor, offset string
}

// countReader takes apart the sums and products around incidence and cumulative. All else it leaves to the model's own parser.
type countReader struct{ model *models.Model }

var (
	// token matches a number or a name, so that neither the sign in 1e-5 nor the end of peak_incidence is read by itself.
	token    = regexp.MustCompile(`[\d.]+(?:[eE][-+]?\d+)?|[\pL_][\pL\d_₀-₉]*|\S`)
	lastName = regexp.MustCompile(`[\pL_][\pL\d_₀-₉]*$`)

	arithmetic = strings.Fields("+ - * / ^")
	logic      = strings.Fields("< > = ≤ ≥ ≠ ! , and or not")

	errNotLinear = errors.New("a count may be multiplied, divided and added to, as in ρ incidence / N + 1, but no more than that")
)

// items cuts a text into its numbers, names, signs and whole brackets, and gives where each begins and ends.
func items(text string) (spans [][]int) {
	depth := 0
	for _, span := range token.FindAllStringIndex(text, -1) {
		if depth > 0 {
			spans[len(spans)-1][1] = span[1]
		} else {
			spans = append(spans, span)
		}
		switch text[span[0]] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
	}
	return spans
}

// kindOf tells what a name counts, given the text that follows it. A model may use these names for something of its own.
func (r countReader) kindOf(name, after string) Kind {
	kind := map[string]Kind{trajectory.Incidence: PerInterval, trajectory.Cumulative: RunningTotal}[name]
	if _, declared := r.model.Symbol(name); declared && !strings.HasPrefix(after, "(") {
		return Level
	}
	return kind
}

func (r countReader) hasCount(text string) bool {
	for _, span := range token.FindAllStringIndex(text, -1) {
		if r.kindOf(text[span[0]:span[1]], text[span[1]:]) != Level {
			return true
		}
	}
	return false
}

func (r countReader) sum(text string) (total count, err error) {
	if !r.hasCount(text) {
		return count{offset: text}, nil
	}
	var terms []string
	begin, afterOperand := 0, false
	for _, span := range items(text) {
		item := text[span[0]:span[1]]
		if slices.Contains(logic, item) {
			return total, errNotLinear
		}
		if afterOperand && (item == "+" || item == "-") {
			terms, begin = append(terms, text[begin:span[0]]), span[0]
		}
		afterOperand = !slices.Contains(arithmetic, item)
	}
	for _, term := range append(terms, text[begin:]) {
		c, err := r.product(strings.TrimSpace(term))
		if err == nil {
			total, err = r.add(total, c)
		}
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

// product reads a term, in which one factor may be a count or a bracket that holds some.
func (r countReader) product(text string) (c count, err error) {
	if rest, signed := strings.CutPrefix(text, "+"); signed && rest != "" {
		text = strings.TrimSpace(rest)
	}
	spans := items(text)
	for i, span := range spans {
		item, before, after := text[span[0]:span[1]], text[:span[0]], text[span[1]:]
		switch kind := r.kindOf(item, after); {
		case kind != Level:
			c.kind = kind
			if argument, given := r.argument(after, spans[i+1:], text); given {
				c.rate, err = rateOf(r.model, argument)
				after = text[spans[i+1][1]:]
			}
		case !r.hasCount(item):
			continue
		case item[0] != '(' || !strings.HasSuffix(item, ")") || r.endsInFunction(before):
			return c, errNotLinear
		default:
			c, err = r.sum(item[1 : len(item)-1])
		}
		if err != nil {
			return c, err
		}
		return r.scale(c, before, after)
	}
	return count{offset: text}, nil
}

// argument gives what the bracket after a count holds. After a space, as in incidence (1 - p), it may be a factor instead.
func (r countReader) argument(after string, rest [][]int, text string) (string, bool) {
	if len(rest) == 0 {
		return "", false
	}
	inner, opens := strings.CutPrefix(text[rest[0][0]:rest[0][1]], "(")
	inner, closes := strings.CutSuffix(inner, ")")
	return inner, opens && closes && (after[0] == '(' || strings.Contains(inner, "->") || statesIn(r.model, inner) != nil)
}

func (r countReader) endsInFunction(text string) bool {
	spans := items(text)
	if len(spans) == 0 {
		return false
	}
	last := text[spans[len(spans)-1][0]:spans[len(spans)-1][1]]
	_, err := r.model.Formulas(last)
	return lastName.MatchString(last) && err != nil
}

// scale multiplies a count by what stands before and after it.
func (r countReader) scale(c count, before, after string) (count, error) {
	before, after = strings.TrimSpace(before), strings.TrimSpace(after)
	raised := strings.IndexAny(after, "^²³⁻") == 0 || strings.HasPrefix(after, "**") || strings.HasSuffix(before, "**")
	if raised || strings.HasSuffix(before, "/") || strings.HasSuffix(before, "^") || r.hasCount(after) {
		return c, errNotLinear
	}
	if before = strings.TrimRight(before, "* "); before == "-" {
		before = "-1"
	}
	scaled := func(value string) string {
		if after != "" {
			value = "(" + cmp.Or(value, "1") + ") " + after
		}
		if before == "" || value == "" {
			return before + value
		}
		return "(" + before + ") * (" + value + ")"
	}
	if c.factor = scaled(c.factor); c.offset != "" {
		c.offset = scaled(c.offset)
	}
	return c, nil
}

// add joins two counts into one integral. Factors that differ go inside it, which they can only if they do not follow the states.
func (r countReader) add(a, b count) (count, error) {
	offset := a.offset + b.offset
	if a.offset != "" && b.offset != "" {
		offset = "(" + a.offset + ") + (" + b.offset + ")"
	}
	switch {
	case a.kind == Level:
		return count{b.kind, b.rate, b.factor, offset}, nil
	case b.kind == Level:
		return count{a.kind, a.rate, a.factor, offset}, nil
	case a.kind != b.kind:
		return a, errors.New("a column holds either an incidence or a cumulative count, not both")
	}
	a.rate, b.rate = cmp.Or(a.rate, infectionRate(r.model)), cmp.Or(b.rate, infectionRate(r.model))
	if a.rate == "" || b.rate == "" {
		return a, errors.New("the model has no infections to count; name a flow, as in incidence(S -> I)")
	}
	if a.factor == b.factor {
		return count{a.kind, a.rate + " + " + b.rate, a.factor, offset}, nil
	}
	a.factor, b.factor = cmp.Or(a.factor, "1"), cmp.Or(b.factor, "1")
	factors, err := r.model.Formulas(a.factor, b.factor)
	if err != nil {
		return a, err
	}
	if len(factors.Uses(0))+len(factors.Uses(1)) > 0 {
		return a, errors.New("a factor that changes with the states must apply to the whole sum, as in (incidence(A) + incidence(B)) / N")
	}
	return count{a.kind, "(" + a.factor + ") * (" + a.rate + ") + (" + b.factor + ") * (" + b.rate + ")", "", offset}, nil
}
