package fit

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/models"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/testkit"
	"epiterm/sim/internal/trajectory"
)

var (
	outbreaks    = flag.Int("outbreaks", 3, "the number of synthetic outbreaks in TestTheFitIsNoWorseThanTheTruth")
	outbreakSeed = flag.Uint64("seed", 1, "the seed of the first of them")
)

// outbreak is a synthetic one: a true model, noisy data from it, and a poor guess at its free fields.
type outbreak struct {
	about        string
	truth, guess *models.Model
	options      Options
}

// dice makes the random choices of one outbreak.
type dice struct{ *rand.Rand }

// between is even over the decades.
func (d dice) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// equations gives a model's flows, what can be observed of it, and the fields beside β that may be free.
func (d dice) equations(contact string) (flows string, formulas, fields []string) {
	formulas, fields = []string{"I", "incidence", "cumulative", "incidence(I -> R)"}, []string{"γ", "i0", "N", "ρ"}
	switch d.IntN(4) {
	case 0:
		return "state E = 0\nS -> E: " + contact + "\nE -> I: σ E\nI -> R: γ I", append(formulas, "incidence(E -> I)"), append(fields, "σ")
	case 1:
		return "state D = 0\nS -> I: " + contact + "\nI -> R: γ I\nI -> D: μ I", append(formulas, "incidence(I -> D)", "D"), append(fields, "μ")
	}
	return "S -> I: " + contact + "\nI -> R: γ I", formulas, fields
}

func newOutbreak(t *testing.T, seed uint64) outbreak {
	t.Helper()
	d := dice{rand.New(rand.NewPCG(seed, 16))}
	people, r0, gamma := math.Round(d.between(1e2, 1e9)), d.between(1.2, 8), d.between(0.05, 1)
	truth := map[string]float64{
		"N": people, "i0": d.between(1, min(people/50, 1000)), "ρ": pick(d, 1, d.between(0.2, 1)),
		"γ": gamma, "σ": gamma * d.between(0.5, 4), "μ": gamma * d.between(0.1, 0.5),
	}
	loss, unit := pick(d, Squares, Poisson, NegativeBinomial), 1.0
	contact := pick(d, "β S I / N", "β S I")
	flows, formulas, fields := d.equations(contact)
	formula := "ρ " + pick(d, formulas...)
	if d.IntN(3) == 0 { // in fractions, which only least squares can take as they are
		truth["N"], truth["i0"], unit = 1, truth["i0"]/people, 1/people
		if fields = slices.DeleteFunc(fields, func(name string) bool { return name == "N" }); loss != Squares {
			formula, unit = fmt.Sprintf("%.0f %s", people, formula), 1
		}
	}
	if strings.Contains(flows, "μ") {
		gamma += truth["μ"]
	}
	growth := (r0 - 1) * gamma
	if sigma := truth["σ"]; strings.Contains(flows, "σ") {
		growth = (math.Sqrt((sigma-gamma)*(sigma-gamma)+4*sigma*gamma*r0) - sigma - gamma) / 2
	}
	if truth["β"] = r0 * gamma; contact == "β S I" {
		truth["β"] /= truth["N"]
	}
	d.Shuffle(len(fields), func(i, j int) { fields[i], fields[j] = fields[j], fields[i] })
	free := append([]string{"β"}, fields[:1+d.IntN(3)]...)
	span := (math.Log(truth["N"]/truth["i0"])/growth + 2/gamma) * d.between(0.7, 2)
	if d.IntN(8) == 0 { // a lockdown during the rise, whose time and strength are sought too
		truth["τ"], truth["c"] = math.Log(truth["N"]/truth["i0"])/growth*d.between(0.4, 0.9), d.between(0.2, 0.7)
		flows += pick(d, "\nat τ: β = c β", "\nat τ: β = c β\nat 1.3 τ: β = β / sqrt(c)")
		free = append(free[:d.IntN(2)+1], "τ", "c")
	}
	text := func(values map[string]float64) string {
		var params string
		for _, name := range []string{"β", "γ", "σ", "μ", "ρ", "N", "i0", "τ", "c"} {
			params += fmt.Sprintf("param %s = %g\n", name, values[name])
		}
		return fmt.Sprintf("time 0..%g\n%sstate S = N - i0, I = i0, R = 0\n%s", span, params, flows)
	}
	o := outbreak{truth: testkit.Model(t, text(truth)), options: Options{Loss: loss, Seed: 1}}
	o.about = fmt.Sprintf("seed %d: %s of %s, free %v, R0 %.3g, %v, %q", seed, loss, formula, free, r0, truth, flows)
	o.guess = testkit.Model(t, text(d.misjudge(truth, free)))
	for _, name := range free {
		o.options.Free = append(o.options.Free, testkit.Must(o.truth.Field(name)))
	}
	series := observations.Series{Formula: formula, Times: vector.Spaced(0, span, 13+d.IntN(50))[1:]}
	series.Values = make([]float64, len(series.Times))
	means := testkit.Must(Compare(t.Context(), o.truth, []observations.Series{series}, Squares, trajectory.Tolerance{})).Predicted[0]
	series.Values = d.scatter(means, loss, unit)
	o.options.Series = []observations.Series{series}
	return o
}

// misjudge replaces the free values by guesses that are up to 30 times off, or by the values of a textbook, which may be far more.
func (d dice) misjudge(values map[string]float64, free []string) map[string]float64 {
	textbook := map[string]float64{
		"τ": 30, "c": 1, "β": pick(d, 0.3, 0.0003), "γ": 0.1, "σ": 0.2, "μ": 0.01, "ρ": 1, "N": 1000, "i0": min(1, values["N"]/1000),
	}
	fromBook := d.IntN(2) == 0
	for _, name := range free {
		if values[name] *= d.between(1.0/30, 30); fromBook {
			values[name] = textbook[name]
		}
	}
	if slices.Contains(free, "i0") {
		values["i0"] = min(values["i0"], values["N"]/2)
	}
	values["N"] = max(values["N"], 2*values["i0"])
	return values
}

// scatter draws data about means, as a loss assumes. Unit is the size of one person.
func (d dice) scatter(means []float64, loss Loss, unit float64) (values []float64) {
	sigma, k := max(slices.Max(means)*d.between(0.01, 0.15), unit/2), d.between(3, 100)
	for _, mean := range means {
		switch mean = max(mean, leastMean); loss {
		case Squares:
			values = append(values, mean+sigma*d.NormFloat64())
		case NegativeBinomial:
			values = append(values, distuv.Poisson{Lambda: mean * distuv.Gamma{Alpha: k, Beta: k, Src: d}.Rand(), Src: d}.Rand())
		case Poisson:
			values = append(values, distuv.Poisson{Lambda: mean, Src: d}.Rand())
		}
	}
	return values
}

// The best fit is at least as good as the values that made the data, whatever the noise. And it is the right model, so the fit is not poor.
func TestTheFitIsNoWorseThanTheTruth(t *testing.T) {
	var worse, poor int
	for i := range *outbreaks {
		o := newOutbreak(t, *outbreakSeed+uint64(i))
		f, err := Fit(t.Context(), o.guess, o.options)
		if err != nil {
			t.Fatalf("%s: %v", o.about, err)
		}
		truth := testkit.Must(Compare(t.Context(), o.truth, o.options.Series, o.options.Loss, trajectory.Tolerance{})).Loss
		if f.Loss > truth*(1+1e-6) {
			worse++
			t.Logf("%s: the loss is %g, and the truth's %g; %v", o.about, f.Loss, truth, f.Estimates)
		} else if f.Poor {
			poor++
			t.Logf("%s: %s", o.about, f.Warnings[0])
		}
	}
	t.Logf("of %d fits, %d are worse than the truth, and %d others are called poor", *outbreaks, worse, poor)
	if worse > *outbreaks/100 || poor > *outbreaks/100 {
		t.Error("that is more than 1%")
	}
}
