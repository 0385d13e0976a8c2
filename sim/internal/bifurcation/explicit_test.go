package bifurcation

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

var explicitModels = flag.Int("models", 36, "how many random models with an explicit branch are tried")

// explicit is a model whose endemic branch is explicit in the share i of the infected, so that its thresholds need no continuation.
// With a constant population it is planar: in shares, i' = β f(i, r) − loss(i) and r' = h(i, r, β).
type explicit struct {
	text string
	// betaScale is the model's β for a β of 1 in shares.
	betaScale float64
	// rates gives i' and r'. It takes complex numbers, so that a complex step gives its derivatives to full precision.
	rates func(i, r, beta complex128) (complex128, complex128)
	// branch gives r and β at an equilibrium. Where there is none, β is not positive.
	branch func(i float64) (r, beta float64)
	// onset is the β at which R0 = 1, or 0 if there is none.
	onset float64
}

type random struct{ *rand.Rand }

// between draws a number of three digits, evenly in its logarithm.
func (r random) between(low, high float64) float64 {
	value := low * math.Pow(high/low, r.Float64())
	unit := math.Pow(10, math.Floor(math.Log10(value))-2)
	return math.Round(value/unit) * unit
}

func c(x float64) complex128 { return complex(x, 0) }

// sirs is SIRS with births, in which the infected meet others at the rate β contact(i) and recover at the rate recovery(i).
func sirs(head, infection, cure string, mu, w float64, contact, recovery func(i complex128) complex128) explicit {
	return explicit{
		text: head + fmt.Sprintf("S -> I: %s\nI -> R: %s\nR -> S: w R\n", infection, cure),
		rates: func(i, r, beta complex128) (complex128, complex128) {
			return i * (beta*contact(i)*(1-i-r) - recovery(i) - c(mu)), recovery(i)*i - c(mu+w)*r
		},
		branch: func(i float64) (r, beta float64) {
			r = real(recovery(c(i))) * i / (mu + w)
			return r, (real(recovery(c(i))) + mu) / (real(contact(c(i))) * (1 - i - r))
		},
	}
}

// leaky is a model in which the class R, recovered or vaccinated, is infected σ times as easily as S.
// Of the infected, the share immune recover into R, and S is vaccinated at the rate phi.
func leaky(head string, mu, w, gamma, sigma, phi, immune float64) explicit {
	return explicit{
		text: head + fmt.Sprintf("S -> I: beta S I\nR -> I: %g beta R I\nI -> R: %g I\nI -> S: %g I\nS -> R: %g S\nR -> S: w R\n",
			sigma, immune*gamma, (1-immune)*gamma, phi),
		rates: func(i, r, beta complex128) (complex128, complex128) {
			return i * (beta*(1-i-r+c(sigma)*r) - c(gamma+mu)), c(phi)*(1-i-r) + c(immune*gamma)*i - c(sigma)*beta*r*i - c(mu+w)*r
		},
		// With β = (γ + μ) / (1 − i − (1 − σ) r), r' = 0 is a quadratic in r, with one root between 0 and 1 − i.
		branch: func(i float64) (r, beta float64) {
			gain, loss := phi*(1-i)+immune*gamma*i, phi+mu+w
			a, b, constant := loss*(1-sigma), loss*(1-i)+gain*(1-sigma)+sigma*(gamma+mu)*i, gain*(1-i)
			r = 2 * constant / (b + math.Sqrt(b*b-4*a*constant))
			if r >= 1-i {
				return r, 0
			}
			return r, (gamma + mu) / (1 - i - (1-sigma)*r)
		},
	}
}

func drawExplicit(r random, kind int) explicit {
	n, gamma := r.between(1, 1e9), r.between(0.05, 100)
	mu, w := gamma*r.between(1e-4, 0.1), gamma*r.between(1e-3, 1)
	head := fmt.Sprintf("param N = %g, mu = %g, w = %g\nstate S = 0.99 N, I = 0.01 N, R = 0\ninfected I\n", n, mu, w) +
		"-> S: mu N\nS -> : mu S\nI -> : mu I\nR -> : mu R\n"
	one := func(complex128) complex128 { return 1 }
	plain := func(complex128) complex128 { return c(gamma) }
	extra, half := gamma*r.between(0.03, 10), r.between(1e-7, 0.1)
	treated := func(i complex128) complex128 { return c(gamma) + c(extra*half)/(c(half)+i) }
	var e explicit
	switch kind {
	case 0: // saturated treatment, with saturated incidence
		k := r.between(0.01, 100)
		e = sirs(head, fmt.Sprintf("beta S I / (1 + %g I / N)", k), fmt.Sprintf("%g I + %g I / (1 + I / (%g N))", gamma, extra, half),
			mu, w, func(i complex128) complex128 { return 1 / (1 + c(k)*i) }, treated)
		e.betaScale = 1 / n
	case 1: // hospital beds, with standard incidence
		e = sirs(head, "beta S I / (S + I + R)", fmt.Sprintf("(%g + %g * %g N / (%[3]g N + I)) I", gamma, extra, half), mu, w, one, treated)
		e.betaScale = 1
	case 2: // an incidence that begins as I², and so has no R0
		a := r.between(0.1, 1e6)
		e = sirs(head, fmt.Sprintf("beta S I^2 / (1 + %g (I / N)^2)", a), fmt.Sprintf("%g I", gamma),
			mu, w, func(i complex128) complex128 { return i / (1 + c(a)*i*i) }, plain)
		e.betaScale = 1 / (n * n)
		return e
	case 3: // an incidence that double exposures raise
		v := r.between(1, 1e4)
		e = sirs(head, fmt.Sprintf("beta S I (1 + %g I / N)", v), fmt.Sprintf("%g I", gamma),
			mu, w, func(i complex128) complex128 { return 1 + c(v)*i }, plain)
		e.betaScale = 1 / n
	case 4: // reinfection
		e = leaky(head, mu, w, gamma, r.between(0.5, 10), 0, 1)
		e.betaScale = 1 / n
	default: // a leaky vaccine
		e = leaky(head, mu, w/10, gamma, r.between(0.01, 0.5), gamma*r.between(0.01, 1), 0)
		e.text, e.betaScale = strings.Replace(e.text, "R -> S: w R", "R -> S: w R / 10", 1), 1/n
	}
	_, e.onset = e.branch(0)
	return e
}

// tests gives the determinant and the trace of the Jacobian on the branch, or NaN where there is no equilibrium.
func (e explicit) tests(i float64) [2]float64 {
	const step = 1e-40
	r, beta := e.branch(i)
	if !(beta > 0) {
		return [2]float64{math.NaN(), math.NaN()}
	}
	ii, ri := e.rates(complex(i, step), c(r), c(beta))
	ir, rr := e.rates(c(i), complex(r, step), c(beta))
	return [2]float64{(imag(ii)*imag(rr) - imag(ir)*imag(ri)) / (step * step), (imag(ii) + imag(rr)) / step}
}

// thresholds scans the branch finely. A fold is where the determinant is 0, and a Hopf point where the trace is and that is positive.
func (e explicit) thresholds() (points []Point) {
	const least, perDecade = 1e-11, 100
	if e.onset > 0 {
		points = append(points, Point{Kind: Transcritical, Value: e.onset * e.betaScale, Direction: Forward})
		if e.tests(least)[0] < 0 {
			points[0].Direction = Backward
		}
	}
	// The scan is even in the logarithm of i / (top − i), where top is the share at which β becomes infinite.
	top := bisect(least, 1, func(i float64) bool { return !math.IsNaN(e.tests(i)[0]) })
	factor := math.Pow(10, 1.0/perDecade)
	for odds := least; odds < 1e8; odds *= factor {
		from, to := top/(1+1/odds), top/(1+1/(odds*factor))
		for test, kind := range []Kind{Fold, Hopf} {
			if !(e.tests(from)[test]*e.tests(to)[test] < 0) {
				continue
			}
			low := bisect(from, to, func(i float64) bool { return e.tests(from)[test]*e.tests(i)[test] > 0 })
			if _, beta := e.branch(low); kind == Fold || e.tests(low)[0] > 0 {
				points = append(points, Point{Kind: kind, Value: beta * e.betaScale})
			}
		}
	}
	slices.SortFunc(points, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
	return points
}

// bisect finds where a condition that holds at low ceases to.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for range 60 {
		if middle := (low + high) / 2; holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// drawRange gives a range about some thresholds: from 0, over decades, or with an end just past one of them.
func drawRange(r random, points []Point) grid.Range {
	first, last, some := points[0].Value, points[len(points)-1].Value, points[r.IntN(len(points))].Value
	return []grid.Range{
		{High: last * r.between(1.1, 10)},
		{High: last * r.between(10, 1e8)},
		{Low: first / r.between(1.1, 1e3), High: last * r.between(1.1, 1e4)},
		{Low: first / r.between(1.01, 10), High: last * r.between(1.01, 10)},
		{Low: float64(r.IntN(2)) * first / 3, High: some * (1 + r.between(1e-6, 1e-2))},
		{Low: some * (1 - r.between(1e-6, 1e-2)), High: last * r.between(1.1, 100)},
	}[r.IntN(6)]
}

func TestRandomModelsWithExplicitBranches(t *testing.T) {
	t.Parallel()
	for seed := range *explicitModels {
		r := random{rand.New(rand.NewPCG(12, uint64(seed)))}
		e := drawExplicit(r, seed%6)
		want := e.thresholds()
		if want == nil {
			continue
		}
		text := fmt.Sprintf("param beta = %.3g\n%s", want[0].Value*r.between(0.1, 10), e.text)
		over := drawRange(r, want)
		want = slices.DeleteFunc(want, func(p Point) bool { return p.Value < over.Low || p.Value > over.High })
		d := testkit.Must(Trace(t.Context(), testkit.Model(t, text), over, false))
		listed := func(w Point) bool {
			return slices.ContainsFunc(d.Points, func(p Point) bool {
				return p.Kind == w.Kind && math.Abs(p.Value/w.Value-1) < 1e-7 && (w.Kind != Transcritical || p.Direction == w.Direction)
			})
		}
		// A cycle that breaks on a saddle rightly changes the regime at no threshold. No other warning is needed.
		warned := slices.ContainsFunc(d.Warnings, func(w string) bool { return !strings.Contains(w, "the regime changes") })
		if len(d.Points) != len(want) || slices.ContainsFunc(want, func(w Point) bool { return !listed(w) }) || warned {
			t.Errorf("model %d over beta=%.12g:%.12g:\n got %s %q\nwant %s\n%s",
				seed, over.Low, over.High, brief(d.Points), d.Warnings, brief(want), text)
		}
	}
}

func brief(points []Point) (text string) {
	for _, p := range points {
		text += fmt.Sprintf("[%s %s %.10g]", p.Kind, p.Direction, p.Value)
	}
	return text
}
