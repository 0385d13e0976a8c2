package cli

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The reference results were computed independently, with SymPy, mpmath and SciPy at a tolerance of 1e-12.

type equilibrium struct {
	Kind, Stability string
	State           map[string]float64
	Eigenvalues     []struct{ Re, Im float64 }
}

type result struct {
	R0         float64
	Equilibria []equilibrium
	Points     []struct {
		Kind, Direction string
		Value, Period   float64
	}
	Cycle struct {
		Period   float64
		Min, Max map[string]float64
	}
}

func TestReferenceResults(t *testing.T) {
	t.Chdir("testdata/reference")
	var cases []struct {
		Group  string
		Args   []string
		Expect json.RawMessage
	}
	content, err := os.ReadFile("cases.json")
	if err != nil || json.Unmarshal(content, &cases) != nil || len(cases) == 0 {
		t.Fatal("the cases cannot be read: ", err)
	}
	for _, c := range cases {
		t.Run(strings.Join(c.Args, " "), func(t *testing.T) {
			out, messages, code := call(c.Args...)
			if code != 0 {
				t.Fatal(messages)
			}
			if c.Group == "run" {
				compareRun(t, out, c.Expect)
				return
			}
			var got, want result
			if err := errors.Join(json.Unmarshal([]byte(out), &got), json.Unmarshal(c.Expect, &want)); err != nil {
				t.Fatal(err)
			}
			compareResults(t, got, want)
		})
	}
}

func compareRun(t *testing.T, out string, expected json.RawMessage) {
	t.Helper()
	var want map[string][]float64
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || json.Unmarshal(expected, &want) != nil || len(rows) != len(want["t"])+1 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for name, column := range want {
		for i, value := range column {
			got, _ := strconv.ParseFloat(rows[i+1][slices.Index(rows[0], name)], 64)
			if got < 0 || math.Abs(got-value) > 1e-5*slices.Max(column) {
				t.Errorf("%s in row %d is %g, want %g", name, i, got, value)
			}
		}
	}
}

// near takes a wanted value of 0 for one that the case leaves out.
func near(got, want, tolerance float64) bool {
	return want == 0 || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func sameState(got, want map[string]float64, tolerance float64) bool {
	for name, value := range want {
		if math.Abs(got[name]-value) > tolerance*value+1e-12 {
			return false
		}
	}
	return true
}

func (e equilibrium) matches(want equilibrium) bool {
	return e.Kind == want.Kind && e.Stability == want.Stability && sameState(e.State, want.State, 1e-7) &&
		len(e.Eigenvalues) == len(want.Eigenvalues) &&
		!slices.ContainsFunc(want.Eigenvalues, func(w struct{ Re, Im float64 }) bool {
			return !slices.ContainsFunc(e.Eigenvalues, func(g struct{ Re, Im float64 }) bool {
				return cmplx.Abs(complex(g.Re-w.Re, g.Im-w.Im)) <= 1e-6*math.Hypot(w.Re, w.Im)
			})
		})
}

func compareResults(t *testing.T, got, want result) {
	t.Helper()
	if !near(got.R0, want.R0, 1e-8) || want.Equilibria != nil && len(got.Equilibria) != len(want.Equilibria) ||
		len(got.Points) != len(want.Points) {
		t.Fatalf("%+v, want %+v", got, want)
	}
	for _, w := range want.Equilibria {
		if !slices.ContainsFunc(got.Equilibria, func(e equilibrium) bool { return e.matches(w) }) {
			t.Errorf("%+v lacks %+v", got.Equilibria, w)
		}
	}
	for i, w := range want.Points {
		g := got.Points[i]
		if g.Kind != w.Kind || !near(g.Value, w.Value, 1e-8) || !near(g.Period, w.Period, 1e-6) ||
			g.Direction != cmp.Or(w.Direction, g.Direction) {
			t.Errorf("%+v, want %+v", g, w)
		}
	}
	if g, w := got.Cycle, want.Cycle; !near(g.Period, w.Period, 1e-6) || !sameState(g.Min, w.Min, 1e-5) || !sameState(g.Max, w.Max, 1e-5) {
		t.Errorf("%+v, want %+v", g, w)
	}
}
