// Package phase shows a model's flow in the plane of two quantities.
package phase

import (
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

const (
	// The model's own orbit is followed for so many steps. Each of the others gets few, at a loose tolerance, to be quick.
	ownSteps, otherSteps, otherTolerance = 50_000, 60, 1e-6
	// otherTurns is how far the others may turn, in full turns. More would fill the picture with spirals.
	otherTurns = 0.75
	// maxStatesForOthers is the most states for which other orbits are drawn.
	maxStatesForOthers = 30
)

// Window is a rectangle in a plane of two quantities.
type Window struct{ Left, Right, Bottom, Top float64 }

// Arrow is the direction of the flow at a point.
type Arrow struct{ X, Y, DX, DY float64 }

// Options say which plane a portrait shows.
type Options struct {
	trajectory.Tolerance
	X, Y string // formulas
	// Frame, if set, chooses the window, given the one that just holds the orbit, equilibria and cycle.
	Frame func(needed Window) Window
	// Equilibria are marked, and the states along a Cycle are joined. Either may be empty.
	Equilibria []equilibrium.Equilibrium
	Cycle      [][]float64
}

// Portrait is a model's flow, seen in the plane of two quantities.
type Portrait struct {
	Window     Window
	Orbit      curve.Curve   // from the model's own start
	Times      []float64     // along Orbit
	Problem    error         // why Orbit ends early
	Others     []curve.Curve // from starts around the window
	Equilibria curve.Curve   // in the order of the analysis
	Cycle      curve.Curve
	// Where the plane shows the whole system: the curves on which X and Y are still, and the flow.
	Nullclines [2]curve.Curve
	Arrows     []Arrow
}

// projection is a plane of two quantities.
type projection struct {
	*structure.Structure
	axes  *models.Formulas
	shown []int // the states that the axes read
	// A start has the kept totals of the model's own, and no more than its ceilings.
	kept, ceilings []total
}

func newProjection(m *models.Model, x, y string) (projection, error) {
	axes, err := m.Formulas(x, y)
	if err != nil {
		return projection{}, err
	}
	p := projection{Structure: structure.New(m), axes: axes}
	p.shown = slices.Compact(slices.Sorted(slices.Values(slices.Concat(axes.Uses(0), axes.Uses(1)))))
	p.findTotals()
	return p, nil
}

func (p projection) project(line *curve.Curve, system *models.System, t float64, x []float64) {
	at := system.Eval(p.axes, t, x)
	line.Add(at[0], at[1])
}

// Draw works out a phase portrait.
func Draw(ctx context.Context, m *models.Model, options Options) (*Portrait, error) {
	if err := options.check(m); err != nil {
		return nil, err
	}
	p, err := newProjection(m, options.X, options.Y)
	if err != nil {
		return nil, err
	}
	out := &Portrait{}
	for _, e := range options.Equilibria {
		p.project(&out.Equilibria, p.System, p.Time, e.State)
	}
	for i, n := 0, len(options.Cycle); n > 0 && i <= n; i++ {
		p.project(&out.Cycle, p.System, p.Time, options.Cycle[i%n])
	}
	out.Orbit, out.Times, out.Problem = p.orbit(ctx, m.Start(), options.Tolerance, ownSteps, nil)
	out.Window = out.extent(options.Equilibria)
	if options.Frame != nil {
		out.Window = options.Frame(out.Window)
	}
	starts := p.startsAround(out.Window)
	out.Others = make([]curve.Curve, len(starts))
	parallel.For(ctx, len(starts), func(i int) {
		out.Others[i], _, _ = p.orbit(ctx, starts[i], trajectory.Tolerance{Relative: otherTolerance}, otherSteps, out.Window.turnedEnough())
	})
	if len(p.Whole.Coordinates) == 2 && !m.Forcing().Forced() && !m.Delayed() { // with delays, a point does not tell where the flow goes
		p.field(out)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return out, nil
}

func (o Options) check(m *models.Model) error {
	misfit := func(x []float64) bool { return len(x) != len(m.States()) }
	foreign := func(e equilibrium.Equilibrium) bool { return misfit(e.State) }
	if slices.ContainsFunc(o.Cycle, misfit) || slices.ContainsFunc(o.Equilibria, foreign) {
		return errors.New("the analysis is of a model with other states")
	}
	return o.Check()
}

// startsAround gives states that show on a rectangle just inside the window. A large model gets none.
func (p projection) startsAround(w Window) (starts [][]float64) {
	const count, inside = 6, 0.42
	if p.N > maxStatesForOthers {
		return nil
	}
	for k := range count {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5) / count)
		reach := inside / max(math.Abs(sin), math.Abs(cos))
		x, ok := p.locate(w.Left+(0.5+reach*cos)*(w.Right-w.Left), w.Bottom+(0.5+reach*sin)*(w.Top-w.Bottom))
		if ok && p.overfull(x) == nil {
			starts = append(starts, x)
		}
	}
	return starts
}

// turnedEnough gives a test for a growing line, which holds once its heading in the window has swung through otherTurns.
func (w Window) turnedEnough() func(curve.Curve) bool {
	next, heading, turned := 1, math.NaN(), 0.0
	return func(line curve.Curve) bool {
		for ; next < len(line.X); next++ {
			right, up := (line.X[next]-line.X[next-1])/(w.Right-w.Left), (line.Y[next]-line.Y[next-1])/(w.Top-w.Bottom)
			if right == 0 && up == 0 {
				continue
			}
			angle := math.Atan2(up, right)
			if !math.IsNaN(heading) {
				turned += math.Remainder(angle-heading, 2*math.Pi)
			}
			heading = angle
		}
		return math.Abs(turned) > 2*math.Pi*otherTurns
	}
}

// orbit follows the flow for the model's span, for so many steps, or until enough holds if that is set.
// It samples each step, so that quick turns stay round.
func (p projection) orbit(
	ctx context.Context, x []float64, tolerance trajectory.Tolerance, steps int, enough func(curve.Curve) bool,
) (curve.Curve, []float64, error) {
	from, until := p.Model.Span()
	system := p.Model.NewSystem() // events change a system's values
	var line curve.Curve
	var times []float64
	at := slices.Clone(x)
	_, err := trajectory.NewSolver(p.Model, system, tolerance, p.axes).Solve(ctx, from, until, x, func(step *ode.Step) bool {
		const samples = 6
		for i := range samples + 1 {
			t := step.From + (step.To-step.From)*float64(i)/samples
			step.At(t, at)
			p.project(&line, system, t, at)
			times = append(times, t)
		}
		steps--
		return steps > 0 && (enough == nil || !enough(line))
	})
	return line, times, trajectory.Explain(p.Model, err)
}

// extent gives the window that just holds the orbit, the cycle, the stable equilibria and any other that is near them.
// One that is far from where the action is would squeeze the picture.
func (p *Portrait) extent(equilibria []equilibrium.Equilibrium) Window {
	const near = 0.6 // of the window's width or height
	w := Window{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}
	hold := func(x, y float64) {
		if dense.Finite(x, y) {
			w = Window{min(w.Left, x), max(w.Right, x), min(w.Bottom, y), max(w.Top, y)}
		}
	}
	for _, line := range []curve.Curve{p.Orbit, p.Cycle} {
		for i, x := range line.X {
			hold(x, line.Y[i])
		}
	}
	for i, e := range equilibria {
		if e.Stability == equilibrium.Stable {
			hold(p.Equilibria.X[i], p.Equilibria.Y[i])
		}
	}
	action := w
	within := func(value, low, high float64) bool {
		return !(low < high) || max(low-value, value-high) <= near*(high-low)
	}
	for i, e := range equilibria {
		x, y := p.Equilibria.X[i], p.Equilibria.Y[i]
		if e.Kind != equilibrium.Trivial && within(x, action.Left, action.Right) && within(y, action.Bottom, action.Top) {
			hold(x, y)
		}
	}
	return w
}
