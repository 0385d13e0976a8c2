package sbml_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/models/internal/cases"
	"epiterm/models/internal/formats/sbml"
	"epiterm/models/internal/syntax"
)

// MathML is long, so the cases abbreviate it: (plus k 1) is <apply><plus/><ci>k</ci><cn>1</cn></apply>, and {…} is <math>…</math>.
// A head that begins with a dot is a function of the model's own, and @time is a csymbol. Elements stay as they are.
var shorthand = regexp.MustCompile(`<c[ni][ >].*?</c[ni]>|<[^>]*>|\([.@]?\w+|[{})]|@?[\w.-]+`)

func mathML(text string) string {
	return shorthand.ReplaceAllStringFunc(text, func(word string) string {
		operand, isHead := strings.CutPrefix(word, "(")
		element := "<ci>" + strings.TrimPrefix(operand, ".") + "</ci>"
		switch {
		case word[0] == '<':
			return word
		case word == "{" || word == "}" || word == ")":
			return map[string]string{"{": "<math>", "}": "</math>", ")": "</apply>"}[word]
		case operand[0] == '@':
			element = `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/` + operand[1:] + `"/>`
		case isHead && operand[0] != '.':
			element = "<" + operand + "/>"
		case !isHead && operand[0] <= '9':
			element = "<cn>" + operand + "</cn>"
		}
		if isHead {
			return "<apply>" + element
		}
		return element
	})
}

// document puts a body into a model, unless it is a whole document.
func document(body string) string {
	if !strings.HasPrefix(body, "<listOf") {
		return mathML(body)
	}
	return `<sbml level="3"><model>` + mathML(body) + "</model></sbml>"
}

// TestRead shows each translation, without the two lines that most have, and then its notes.
func TestRead(t *testing.T) {
	cases.Run(t, "testdata/read.txt", func(input string) string {
		im := sbml.Read(document(input))
		var lines []string
		for _, p := range im.Problems {
			lines = append(lines, fmt.Sprintf("%d: %s", p.Pos.Line, p.Message))
		}
		if lines == nil {
			lines = append([]string{strings.NewReplacer("time   0..100\n", "", "signed\n", "").Replace(syntax.Plain.File(im.File))}, im.Notes...)
		}
		return strings.Join(lines, "\n")
	})
}

func TestUnitsOfTime(t *testing.T) {
	const unit = `<listOfUnitDefinitions><unitDefinition id="time"><listOfUnits><unit kind="second" multiplier="%d"/></listOfUnits>
</unitDefinition></listOfUnitDefinitions>`
	for seconds, want := range map[int]string{60: "minutes", 3600: "hours", 604800: "weeks", 31536000: "years", 7: ""} {
		if got := sbml.Read(document(fmt.Sprintf(unit, seconds))).File.Time.Unit; got != want {
			t.Errorf("%d seconds are %q, want %q", seconds, got, want)
		}
	}
}

func rateRule(formula string) string {
	return document(`<listOfParameters><parameter id="x" value="0"/></listOfParameters>
<listOfRules><rateRule variable="x">{` + formula + `}</rateRule></listOfRules>`)
}

func startingRate(t *testing.T, name, text string) float64 {
	t.Helper()
	m, err := models.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return m.NewSystem().Eval(m.Rates(), 7, m.Start())[0]
}

func near(got, want float64) bool { return got == want || math.Abs(got-want) < 1e-14*math.Abs(want) }

// The values follow from the definitions of MathML 2.0 and SBML level 3. The time is 7.
func TestValuesOfMathML(t *testing.T) {
	const piece = "<piece>%d (gt @time %d)</piece>"
	for formula, want := range map[string]float64{
		"(plus)": 0, "(times)": 1, "(and)": 1, "(or)": 0, "(plus 3)": 3, "(times 3)": 3, "(and 3)": 1, "(or 0)": 0,
		"(plus 1 2 3)": 6, "(minus 5 3)": 2, "(minus 5)": -5, "(times 2 3 4)": 24, "(divide 1 4)": 0.25, "(power 2 5)": 32,
		"(xor 1 5 0)": 0, "(xor 1 5 1)": 1, "(implies 1 0)": 0, "(implies 0 0)": 1, "(not 0)": 1, "(min 3 1 2)": 1, "(max 1 3 2)": 3,
		"(lt 1 2 3)": 1, "(lt 1 3 2)": 0, "(lt 2 1 3)": 0, "(eq 4)": 1, "(geq 2 2)": 1, "(leq 3 2)": 0, "(neq 1 2)": 1,
		"(quotient -7 2)": -3, "(quotient 7 2)": 3, "(rem -7 4)": -3, "(rem 7 -4)": 3, "(ceiling 1.5)": 2, "(factorial 4)": 24,
		"(root 9)": 3, "(root <degree>4</degree> 16)": 2, "(log 1000)": 3, "(log <logbase>2</logbase> 8)": 3,
		"(sec (divide <pi/> 3))": 2, "(csch (ln 2))": 4.0 / 3, "(arccot 1)": math.Pi / 4, "(arcsec 2)": math.Pi / 3,
		"(arccoth 2)":          math.Log(3) / 2,
		"(ln <exponentiale/>)": 1, "(plus <true/> <true/> <false/>)": 2, "<infinity/>": math.Inf(1), "@avogadro": 6.02214179e23,
		`<cn type="rational">1<sep/>8</cn>`: 0.125, `<cn type="e-notation"> 2.5 <sep/> -1 </cn>`: 0.25, `<cn base="10">1e999</cn>`: math.Inf(1),
		"<semantics>@time<annotation/></semantics>": 7,

		"<piecewise>" + fmt.Sprintf(piece+piece+piece, 1, 9, 2, 5, 3, 1) + "</piecewise>": 2,
		"<piecewise>" + fmt.Sprintf(piece, 1, 9) + "<otherwise>4</otherwise></piecewise>": 4,
	} {
		if got := startingRate(t, "m.xml", rateRule(formula)); !near(got, want) {
			t.Errorf("%s is %g, want %g", formula, got, want)
		}
	}
}

func TestMistakesInMathML(t *testing.T) {
	for formula, want := range map[string]string{
		"y": "y is not declared", "(.f 1)": "there is no function f", "(@delay x)": "a value and a time", "(@other x)": "of the kind other",
		"(@rateOf 1)": "of the kind rateOf", "(sin 1 2)": "<sin> with 2 arguments", "(divide 1)": "<divide> with 1", "(sin)": "<sin> with 0",
		"(minus 1 2 3)": "<minus> with 3", "<matrix/>": "<matrix> in this place", "<apply/>": "<apply> in this", "<semantics/>": "<semantics> in",
		"@other": "<csymbol> in", "<cn>one</cn>": `"one" is not a number`, `<cn base="2">1</cn>`: "other bases",
		"<piecewise><piece>1</piece></piecewise>": "a value and a condition", "<piecewise><otherwise/></piecewise>": "a value and a condition",

		"<piecewise>" + strings.Repeat("<piece/>", 201) + "</piecewise>": "too many pieces",
		strings.Repeat("(rem ", 12) + "x" + strings.Repeat(" 2)", 12):    "too large",
		strings.Repeat("(abs ", 1000) + "x" + strings.Repeat(")", 1000):  "nest too deeply",
	} {
		if problems := sbml.Read(rateRule(formula)).Problems; problems == nil || !strings.Contains(problems[0].Message, want) {
			t.Errorf("%.40s: got %v, want %q", formula, problems, want)
		}
	}
}

// abbreviate is the inverse of mathML, as far as the writer needs.
func abbreviate(text string) string {
	for _, step := range [][2]string{
		{`<math xmlns="http://www.w3.org/1998/Math/MathML">`, "{"}, {`</math>`, "}"}, {`<apply><(\w+)/>`, " ($1"},
		{`<apply><ci>(\w+)</ci>`, " (.$1"},
		{`</apply>`, ")"}, {`<c[in]>([^<]*)</c[in]>`, " $1"}, {`<csymbol encoding="text" definitionURL="[^"]*/time">t</csymbol>`, " @time"},
		{`\{ `, "{"}, {`(?m)^ +`, ""},
	} {
		text = regexp.MustCompile(step[0]).ReplaceAllString(text, step[1])
	}
	return text
}

func TestWrite(t *testing.T) {
	cases.Run(t, "testdata/written.txt", func(input string) string {
		m, err := models.Parse("m", input)
		if err != nil {
			t.Fatal(err)
		}
		text, err := m.Convert(models.SBML)
		if err != nil {
			return err.Error()
		}
		return abbreviate(text)
	})
}

func TestWrittenFormulasKeepTheirValues(t *testing.T) {
	for _, formula := range []string{
		"sqrt(x) + log10(x) + log2(x) + log(x) - pi", "mod(t, x) + round(x / 4) + sign(-x) + step(x)", "1.5e-9 x^-2", "atan(1 / 0)",
		"(x > 1) + 2 (x and t < 1) + 4 (not x or t != 1)", "if(x, 1, 2) + if(x <= 1, 4, 8)", "new(x) + transfer(t) + new(1)",
	} {
		text := "state x = 3\nx' = " + formula
		m, _ := models.Parse("m", text)
		written, err := m.Convert(models.SBML)
		if got, want := startingRate(t, "m.xml", written), startingRate(t, "m", text); err != nil || !near(got, want) {
			t.Errorf("%s is read back as %g, want %g (%v)", formula, got, want, err)
		}
	}
}
