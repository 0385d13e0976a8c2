package report

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// sirs can be worked out by hand. R0 = β/γ = 4, and the endemic state is S = γ/β = 1/4, I = δ (1 − S)/(γ + δ) = 1/2, R = 1/4.
// With R = 1 − S − I, the Jacobian there is [−4 −3; 2 0], so λ² + 4 λ + 6 = 0 and λ = −2 ± √2 i.
// At the disease-free state the eigenvalues are β − γ = 3 and −δ = −2, so λ² − λ − 6 = 0.
const sirs = `title SIRS
param β = 4 "transmission", γ = 1 "recovery", δ = 2 "waning"
state S = 0.99, I = 0.01, R = 0
S' = -β S I + δ R
I' = β S I - γ I
R' = γ I - δ R
infected I
`

const grouped = `group g = a, b
param β = 1, γ[g] = 1
state S[g] = 9, E[g] = 0, I[g] = 1
S[i in g] -> E[i]: β S[i] I[i]
E[i in g] -> I[i]: E[i]
I[i in g] -> : γ[i] I[i]
infected E I
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(source string) *models.Model { return must(models.Parse("test.epi", source)) }

// printed lays lines out, after a line break so that an expected text can start on a line of its own.
func printed(lines []text.Line) string {
	var out strings.Builder
	_ = text.Unicode.Print(&out, lines, 200) // a Builder cannot fail
	return "\n" + out.String()
}

// inRole lists the texts that have a role.
func inRole(role themes.Role, lines ...text.Line) (found []string) {
	for _, span := range slices.Concat(lines...) {
		if content := strings.TrimSpace(span.Text); span.Role == role && content != "" {
			found = append(found, content)
		}
	}
	return found
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func expectWithin(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%s\nis missing from%s", part, got)
		}
	}
}

func TestWordsForNumbers(t *testing.T) {
	m, nan := parse(sirs), math.NaN()
	yesNo, number := must(m.Metric("β > 1")), must(m.Metric("β"))
	for i, c := range [][2]string{
		{Number(-1.23456, 3), "−1.23"},
		{Number(nan, 3), "undefined"},
		{Signed(0.5, 3), "+0.5"},
		{Signed(0, 3), "0"},
		{Signed(-0.5, 3), "−0.5"},
		{Change(0, 0), "±0%"},
		{Change(50, 40), "+25%"},
		{Change(30, 40), "−25%"},
		{Change(-30, -40), "+25%"},
		{Change(21, 2), "+950%"},
		{Change(23, 2), "+21"},
		{Change(-3, 0), "−3"},
		{Count(1, "run"), "1 run"},
		{Count(0, "run"), "0 runs"},
		{Complex(2, 3), "+2"},
		{Complex(-1-2.3456i, 3), "−1 ± 2.35i"},
		{Eigenvalues([]complex128{1 + 2i, 1 - 2i, -3}, 3).String(), "+1 ± 2i  −3"},
		{Eigenvalues(nil, 3).String(), ""},
		{State(m, []float64{1.0 / 3, nan, -2}, 2).String(), "S 0.33  R −2"},
		{Reading(sim.Reading{Metric: number, Value: 1}, 3), "1"},
		{Reading(sim.Reading{Metric: yesNo, Value: 1}, 3), "yes"},
		{Reading(sim.Reading{Metric: yesNo}, 3), "no"},
		{Reading(sim.Reading{Metric: yesNo, Value: nan, Problem: errors.New("none")}, 3), "–"},
		{Interval(sim.Interval{Value: 2, Low: -1, High: 3.456}, 2), "2 (−1 to 3.5)"},
		{Interval(sim.Interval{Value: 2, Low: 1, High: math.Inf(1)}, 2), "2 (from 1, open above)"},
		{LossName("", &sim.Data{}), "sum of squares"},
		{LossName(sim.Squares, &sim.Data{Observations: make([]sim.Observation, 2)}), "weighted sum of squares"},
		{LossName(sim.Poisson, nil), "−log-likelihood (poisson)"},
		{Infected(parse(grouped)), "E I"},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %q, want %q", i, c[0], c[1])
		}
	}
}

func TestGrowthAndInstabilityStandOut(t *testing.T) {
	if got := inRole(themes.Bad, Eigenvalues([]complex128{1, 0, -1}, 3)); !slices.Equal(got, []string{"+1"}) {
		t.Errorf("these eigenvalues are marked: %q", got)
	}
	for stability, want := range map[sim.Stability]text.Span{
		sim.Stable: {Text: "●", Role: themes.Good}, sim.Unstable: {Text: "○", Role: themes.Bad}, sim.Marginal: {Text: "◆", Role: themes.Warning},
	} {
		if glyph, role := StabilityMark(stability); string(glyph) != want.Text || role != want.Role {
			t.Errorf("%s is %c in role %d", stability, glyph, role)
		}
	}
}

func TestACaptionListsMembersAndTheEndOnlyIfTheyWereChanged(t *testing.T) {
	values := func(m *models.Model) string { return strings.ReplaceAll(Values(m), "\u00a0", "") }
	expect(t, values(parse(sirs)), "β=4, γ=1, δ=2, S(0)=0.99, I(0)=0.01, R(0)=0")
	expect(t, values(must(must(parse(grouped).Set("I[b]", "2")).Until(7))), "β=1, I[b](0)=2, time=7")
}
