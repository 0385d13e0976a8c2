package models_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// final gives the states, or some columns, at the end of a run.
func final(t testing.TB, m *models.Model, columns ...string) (values []float64) {
	t.Helper()
	run, err := sim.Run(context.Background(), m, sim.RunOptions{Points: 2, Columns: columns})
	if err != nil {
		t.Fatal(err)
	}
	for _, column := range run.Columns {
		values = append(values, column.Values[1])
	}
	return values
}

// The values in the XPPAUT tests are those that XPPAUT 6.11 prints.

func TestXPPStatements(t *testing.T) {
	for text, want := range map[string][]float64{
		"dY/dT=1\nx'=y\ninit Y=1":                              {2, 1.5},
		"x'=1+\\\n2\nx(0)=1/2":                                 {4},
		"x'=b\n!b=a*k\np a=2\nnumber k=3":                      {6},
		"x[1..2]'=[j]+[j*3]+[j+10]\nx[1..2](0)=2*[j]":          {17, 24},
		"%[1..2]\nx[j]'=[j]\ny[j]'=10*[j]\n%":                  {1, 10, 2, 20},
		"x'=1\ny'=0\nglobal 1 x-.503 {x=5;y=x}":                {5.497, 5},
		"x'=1\ny'=0\nglobal -1 {.503-x} {y=1;y=y+1}":           {1, 2},
		"x'=1\ny'=0\npar a=1\nglobal 1 x-.503 {a=3;y=a}":       {1, 1},
		"x'=1\ny'=0\nglobal 0 t {y=3;x=y}\nglobal 1 y-9 {y=0}": {4, 3},
		"x'=s(t)\ns(t)=2*t\naux x=7\n@ t0=1":                   {3},
	} {
		if got := final(t, parseAs(t, "m.ode", text+"\n@ total=1")); !allNear(got, want, 1e-9) {
			t.Errorf("%q ends at %v, want %v", text, got, want)
		}
	}
	m := parseAs(t, "m.ode", "par Beta=1/2\nx'=-beta*x\nset fast {BETA=3,x=2,total=4,xlo=0}")
	fast, _, err := m.WithPreset("fast")
	if _, until := fast.Span(); err != nil || until != 4 || startingRates(fast)[0] != -6 {
		t.Errorf("the set is misread: %v", err)
	}
	if _, err := m.Set("β", "2"); err != nil || len(m.Info().Notes) != 1 {
		t.Errorf("names must ignore case (%v), and 1/2 must get a note: %q", err, m.Info().Notes)
	}
}

func document(body string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
` + strings.ReplaceAll(body, "TIME", `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">s</csymbol>`) + "\n</model></sbml>"
}

const decay = `<listOfReactions><reaction id="r"><listOfReactants><speciesReference species="A" stoichiometry="2"/></listOfReactants>
<kineticLaw><math><apply><times/><ci>k</ci><ci>A</ci></apply></math>
<listOfLocalParameters><localParameter id="k" value="0.01"/></listOfLocalParameters></kineticLaw></reaction></listOfReactions>`

func TestSBML(t *testing.T) {
	const cell = `<listOfCompartments><compartment id="c" size="4"/></listOfCompartments>`
	const pair = `<listOfParameters><parameter id="A" value="1"/><parameter id="t" value="2"/></listOfParameters>`
	event := func(attributes, trigger, variable, value string) string {
		return `<event><trigger ` + attributes + `><math>` + trigger + `</math></trigger><delay><math><cn>0</cn></math></delay>
<listOfEventAssignments><eventAssignment variable="` +
			variable + `"><math>` + value + `</math></eventAssignment></listOfEventAssignments></event>`
	}
	const later = `<apply><geq/>TIME<cn>5</cn></apply>`
	for name, c := range map[string]struct {
		body string
		want float64
	}{
		"a concentration, and a local parameter that hides a global one": {cell + `
<listOfParameters><parameter id="k" value="9"/></listOfParameters>
<listOfSpecies><species id="A" compartment="c" initialAmount="8"/></listOfSpecies>` + decay, 2 * math.Exp(-0.5)},
		"an amount": {cell + `<listOfSpecies>
<species id="A" compartment="c" initialConcentration="2" hasOnlySubstanceUnits="true"/></listOfSpecies>` + decay, 8 * math.Exp(-2)},
		"a boundary species in a growing compartment": {cell + `<listOfSpecies>
<species id="A" compartment="c" initialConcentration="26" boundaryCondition="true"/></listOfSpecies>
<listOfRules><rateRule variable="c"><math><cn>1</cn></math></rateRule></listOfRules>` + decay, 1},
		"an initial assignment stays after an event": {pair + `<listOfInitialAssignments>
<initialAssignment symbol="A"><math><ci>t</ci></math></initialAssignment></listOfInitialAssignments>
<listOfEvents>` + event("", later, "t", "<cn>7</cn>") + `</listOfEvents>`, 2},
		"a rule follows an event": {pair + `<listOfRules><assignmentRule variable="A">
<math><apply><root/><degree><cn>3</cn></degree><ci>t</ci></apply></math></assignmentRule></listOfRules>
<listOfEvents>` + event("", later, "t", `<cn type="e-notation">2.7<sep/>1</cn>`) + `</listOfEvents>`, 3},
		"events of one instant see the old values": {pair + `<listOfEvents>` +
			event("", later, "t", "<cn>7</cn>") + event("", later, "A", "<ci>t</ci>") + `</listOfEvents>`, 2},
		"a trigger that is true at the start": {pair + `<listOfEvents>` +
			event(`initialValue="false"`, "<true/>", "A", "<cn>5</cn>") + `</listOfEvents>`, 5},
		"a function": {`<listOfFunctionDefinitions><functionDefinition id="exp"><math><lambda><bvar><ci>and</ci></bvar>
<piecewise><piece><apply><rem/><cn>-7</cn><cn>4</cn></apply><apply><lt/><cn>1</cn><ci>and</ci><cn>200</cn></apply></piece></piecewise>
</lambda></math></functionDefinition></listOfFunctionDefinitions>` +
			pair + `<listOfRules><assignmentRule variable="A"><math><apply><ci>exp</ci>TIME</apply></math></assignmentRule></listOfRules>`, -3},
	} {
		if got := final(t, parseAs(t, "m.xml", document(c.body)), "A")[0]; !near(got, c.want, 1e-8) {
			t.Errorf("%s: A ends at %g, want %g", name, got, c.want)
		}
	}
}

func TestMistakesNameTheLineOfTheForeignFile(t *testing.T) {
	for _, c := range [][3]string{
		{"m.ode", "x'=1\ny'=ran(1)", "m.ode:2:1: random numbers (noise) are not supported"},
		{"m.ODE", "x'=a\n\na=b\nb=a", "m.ODE:3:1: circular definition: a → b → a"},
		{"m.xpp", "x'=1\ny[1..999999999]'=0", "m.xpp:2:1: "},
		{"m.txt", document(`<listOfRules><algebraicRule/></listOfRules>`), "m.txt:3:14: algebraic rules"},
		{"m.sbml", "state x = 1", "not well-formed XML"},
	} {
		if _, err := models.Parse(c[0], c[1]); !says(err, c[2]) {
			t.Errorf("got %.200v, want %q", err, c[2])
		}
	}
}

func TestForeignNamesStillAnswer(t *testing.T) {
	xpp := parseAs(t, "m.ode", "par in=2, Beta=3\nx'=in*beta")
	sbml := parseAs(t, "m.xml", document(`<listOfParameters><parameter id="in" value="2"/>
<parameter id="Beta" value="3"/></listOfParameters>`))
	for _, m := range []*models.Model{xpp, sbml, must(xpp.WithChange(0, 1, 1))} {
		if value, err := m.Evaluate("in"); err != nil || value != 2 || must(m.Set("in", "5")).Value(0) != 5 {
			t.Errorf("in is %g (%v)", value, err)
		}
		if _, err := m.Evaluate("2 BETA"); (err == nil) != (m != sbml) {
			t.Errorf("only XPPAUT's names ignore case: %v", err)
		}
	}
}

// awkward has what the other formats lack, or read otherwise.
const awkward = `time 1..9 weeks
param r = 0.4, R_nought_is_long = 3, β = R_nought_is_long r, sum_ = 0.1
state S = 0.9, I = 0.1, R = 0, s = 1
let f(x) = x / (1 + sum_ x)
S' = -β S f(I) (1 + 0.2 sin(t)) + if(t > 3 and not R < 0.1, 0.01, 0) R
I' = β S f(I) (1 + 0.2 sin(t)) + new(0.01 I) - r I
R' = r I - 2^-s^2 R (-1 < s) + max(0, min(I, 0.01, start(S)))
s' = -mod(s, 3) / 2
infected I
at 1: I = 2 I
at 4.05: r = 0.6
every 2.3 from 1: S = R, R = S
when s < 0.5: s = 0.8
`

func TestRoundTrips(t *testing.T) {
	originals := []*models.Model{parse(t, awkward)}
	for _, name := range models.Builtins() {
		originals = append(originals, open(t, name))
	}
	for _, m := range originals {
		want, _ := sim.R0(context.Background(), m)
		for format, name := range map[models.Format]string{models.Epi: "m.epi", models.XPP: "m.ode", models.SBML: "m.xml"} {
			text, err := m.Convert(format)
			if err != nil {
				t.Fatal(err)
			}
			back := parseAs(t, name, text)
			if got, want := final(t, back), final(t, m); !allNear(got, want, 1e-6) {
				t.Errorf("%s as %s ends at %v, want %v", m.Info().Name, format, got, want)
			}
			// XPPAUT's file starts after the events of the first instant.
			if got, err := sim.R0(context.Background(), back); m.Info().Builtin && (err != nil || !near(got.R0, want.R0, 1e-12)) {
				t.Errorf("%s as %s has another R0: %v", m.Info().Name, format, err)
			}
		}
	}
}

func TestXPPAUTRunsWhatWeWrite(t *testing.T) {
	if _, err := exec.LookPath("xppaut"); err != nil {
		t.Skip("xppaut is not installed")
	}
	for _, m := range []*models.Model{parse(t, awkward), open(t, "seir-ages")} {
		folder := t.TempDir()
		text, err := m.Convert(models.XPP)
		if err = errors.Join(err, os.WriteFile(filepath.Join(folder, "m.ode"), []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
		command := exec.CommandContext(t.Context(), "xppaut", "m.ode", "-silent")
		command.Dir = folder
		log, _ := command.CombinedOutput() // it has no useful exit code
		output, _ := os.ReadFile(filepath.Join(folder, "output.dat"))
		rows := strings.Split(strings.TrimSpace(string(output)), "\n")
		var got []float64
		for cell := range strings.FieldsSeq(rows[len(rows)-1]) {
			value, _ := strconv.ParseFloat(cell, 64)
			got = append(got, value)
		}
		if want := final(t, m); len(got) <= len(want) || !allNear(got[1:][:len(want)], want, 2e-3) {
			t.Errorf("XPPAUT ends at %v, want %v\n%s\n%s", got, want, text, log)
		}
	}
}

func ExampleModel_Convert() {
	m, _ := models.Parse("decay", "param k = 0.5\nstate x = 2\nx' = -k x")
	text, _ := m.Convert(models.XPP)
	fmt.Print(text[strings.Index(text, "par "):strings.Index(text, "@")])
	// Output:
	// par k=0.5
	// x'=-k*x
	// init x=2
}
