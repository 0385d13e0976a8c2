package models_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"epiterm/models"
)

var seeds = map[string][]string{
	"m.epi": {awkward, "group g = a, b\nparam C[g, g] = [[1, 2], [3, 4]] in 0..9\nstate S[g] = 1, I[g] = [1, 0]\n" +
		"S[i in g] -> I[i]: S[i] sum(j in g, C[i, j] I[j])\n" +
		"preset \"p\": S = 2 show \"log\"\nwatch \"w\": peak(I) > r0()\nrequire C[a, b] < 1",
		"start 2020-03-01\nparam b = 1, s = 5\nstate x = 1\nlet f(u) = linear(u, 0: 1, 2: b, every 7)\n" +
			"x' = steps(2020-03-01: 1, s: b,\n  2020-04-01: 2) - x f(t - 1) linear(0: 1, 1: 3, every s)"},
	"m.txt": {"dS\ndt = Λ − βSI\nN − μS, (1)\nİ = βSIe^(−mI)/(1 + αI²) − [γ + μ]I.\nwhere N = S + I = 1,000, 1/γ = 7 days\n" +
		"β\trate\t3 × 10−4 day−1\t0.1–0.5\nμ Death 1/70 per year [2]\n(S(0), I(0)) = (99, 1%)",
		"\\newcommand{\\D}[1]{\\frac{d#1}{dt}}\\begin{align}\\D{S_h} &= -\\beta S_h I^* \\label{a} \\\\ % c\n" +
			"\\dot{I}^{*} &= {\\beta S_h I^* \\over N} - f(I^*)\\end{align} $f(x) = \\gamma x$, {\\displaystyle \\gamma = 0{,}1}",
		"param β = 0.3 per day, γ_{h} = 30% \"g\" # c\nstate S = 1?, T* = 1\nS -> : βST*\ndT*/dt = βST* − γ_h T*  (2)\ninfected T*"},
	"m.ode": {"# t\npar a=1,b=2\n!c=a*b\nf(u,v)=if(u<v)then(-u^2)else(mod(u,v))\n" +
		"x[1..3]'=f(x[j],a)+sum(0,2)of(shift(x1,i'))\ninit x1=1\ntable w % 3 0 1 t\n" +
		"%[1..2]\ny[j]'=w([j])/y1\n%\naux q=x1\nglobal 1 x1-2 {x1=0;a=b}\nset s {a=2}\n@ total=3\ndone"},
	"m.xml": {document(`<listOfCompartments><compartment id="c" size="4"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="c" initialAmount="8"/></listOfSpecies>` +
		decay + `<listOfRules><rateRule variable="c"><math>
<piecewise><piece><cn>1</cn><apply><lt/>TIME<pi/></apply></piece></piecewise></math></rateRule></listOfRules>
<listOfEvents><event><trigger><math><true/></math></trigger><listOfEventAssignments>
<eventAssignment variable="A"><math><ci>c</ci></math></eventAssignment></listOfEventAssignments></event></listOfEvents>`)},
}

// survives checks that a text is either refused cleanly, or is a model that can be evaluated, printed and read again.
func survives(t *testing.T, name, text string) {
	t.Helper()
	m, err := models.Parse(name, text)
	if err != nil {
		if strings.Contains(err.Error(), "\x1b") {
			t.Errorf("an escape character gets through: %q", err)
		}
		return
	}
	m.Equations()
	for _, format := range []models.Format{models.XPP, models.SBML} {
		_, _ = m.Convert(format) // it may refuse, but not panic
	}
	again, err := models.Parse("m.epi", m.Text())
	if err != nil || len(startingRates(again)) != len(startingRates(m)) {
		t.Errorf("%q\nis saved as\n%q\nwhich gives %v", text, m.Text(), err)
	}
}

func fuzzFormat(f *testing.F, name string) {
	f.Helper()
	for _, seed := range seeds[name] {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { survives(t, name, text) })
}

func FuzzEpi(f *testing.F)     { fuzzFormat(f, "m.epi") }
func FuzzPrinted(f *testing.F) { fuzzFormat(f, "m.txt") }
func FuzzXPP(f *testing.F)     { fuzzFormat(f, "m.ode") }
func FuzzSBML(f *testing.F)    { fuzzFormat(f, "m.xml") }

func FuzzTypedField(f *testing.F) {
	m := open(f, "seir-ages")
	for _, seed := range []string{"1/7", "0,5", "sum(i in age, C[i, old]) q", "peak(I[young]) > r0()"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = m.Metric(text) // it may refuse, but not panic
		if next, err := m.Set("q", text); err == nil && !near(next.Value(0), next.Value(0), 0) {
			t.Errorf("%q sets a value that is not a number", text)
		}
	})
}

// TestMutatedFiles is the fuzzers' quick, seeded stand-in.
var longTests = flag.Bool("long", false, "try four times as many mutated files")

func TestMutatedFiles(t *testing.T) {
	mutants := 100
	if *longTests {
		mutants *= 4
	}
	for name, texts := range seeds {
		random := rand.New(rand.NewPCG(1, 2))
		for range mutants {
			text := texts[random.IntN(len(texts))]
			at, from := random.IntN(len(text)), random.IntN(len(text))
			piece := []string{"", text[from:min(from+random.IntN(12), len(text))], "\x1b[", "1e308", "(", "\n"}[random.IntN(6)]
			survives(t, name, text[:at]+piece+text[min(at+random.IntN(6), len(text)):])
		}
	}
}
