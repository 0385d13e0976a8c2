// Package forecast carries a fit on past its last observation, with the doubt in its values and the scatter of its data.
//
// The doubt is found by fitting again, many times, each time with the residuals shifted by fresh noise (randomised maximum
// likelihood). For a linear model with normal errors that gives Student's prediction interval exactly. Unlike a normal
// distribution about the best fit, the refits follow the curved ridge that the likelihood has before the peak.
// They need no prior, so it does not matter whether a model is written with a rate or with a duration.
package forecast

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/trajectory"
)

const (
	// refits leaves ten beyond each end of a 95% interval.
	refits = 400
	// The first refits, so many, serve the others as places to start from.
	pioneers = 48
	// tieBreak is added at random to the sums of the places to start from, so that refits spread along a ridge that is quite flat.
	tieBreak = 0.05
	// roughTolerance serves the members' runs, unless another was asked for. It is far finer than any band, and takes half the time.
	roughTolerance = 1e-6
)

// The streams of random numbers that one seed gives. Each piece of work has its own, so the number of cores changes nothing.
const (
	designStream = iota << 32
	refitStream
	scatterStream
)

// Ensemble is a sample of the models that could have given the data. It never changes, so goroutines may share it.
type Ensemble struct {
	fitted    *fit.Fitted
	tolerance trajectory.Tolerance
	seed      uint64
	series    []series
	// centre is the best fit to the series. It is the fitted model, unless a running total was fitted again by its rises.
	centre  *models.Model
	members []member
	// Caveats say why any band or interval from the ensemble may mislead.
	Caveats []string
}

// member is one refit, with the scatter that it has drawn for each series.
type member struct {
	model   *models.Model
	scatter []scatter
}

// Sample makes the ensemble of a fit. Progress, if it is not nil, is told of each refit, one at a time.
func Sample(
	ctx context.Context, fitted *fit.Fitted, tolerance trajectory.Tolerance, seed uint64, progress func(done, total int),
) (*Ensemble, error) {
	tolerance.Relative = cmp.Or(tolerance.Relative, roughTolerance)
	r, err := newRefitter(ctx, fitted, tolerance)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	e := &Ensemble{fitted: fitted, tolerance: tolerance, seed: seed, series: r.series, centre: fitted.Region.Model(r.best.U)}
	design := mat.NewDense(refits, len(r.directions)+len(r.series), nil)
	_, columns := design.Dims()
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(columns, nil), Src: rand.NewPCG(seed, designStream)}.Sample(design)

	e.members = make([]member, refits)
	points, starts := make([]leastsquares.Point, refits), r.explore()
	eased := r.easeBounds()
	var telling sync.Mutex
	done, total := 0, refits
	refit := func(i int) {
		random := rand.New(rand.NewPCG(seed, refitStream+uint64(i)))
		var shifts []float64
		shifts, e.members[i].scatter = r.noise(design.RawRowView(i), random)
		floats.Add(shifts, eased)
		points[i] = r.refit(shifts, starts, random)
		e.members[i].model = fitted.Region.Model(points[i].U)
		telling.Lock()
		defer telling.Unlock()
		if done++; progress != nil {
			progress(done, total)
		}
	}
	parallel.For(ctx, pioneers, refit)
	if ctx.Err() == nil {
		starts = append(starts, points[:pioneers]...)
		total = affordable(float64(r.runs.Load()) / pioneers * r.workOfRun(e.centre, tolerance))
		e.members = e.members[:total]
		parallel.For(ctx, total-pioneers, func(i int) { refit(pioneers + i) })
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	e.Caveats = slices.Concat(e.boundCaveat(), r.scatterCaveats(fitted), e.checkAgainstProfiles(), fewCaveat(total))
	return e, nil
}

// noise draws each series' scatter, and with it a shift for each residual. The shares, from a Halton sequence, decide
// the scatter and the part of the noise that the fields can follow, so that few refits cover those evenly.
func (r *refitter) noise(shares []float64, random *rand.Rand) (shifts []float64, drawn []scatter) {
	shifts = make([]float64, len(r.means))
	for i := range shifts {
		shifts[i] = random.NormFloat64()
	}
	for j, direction := range r.directions {
		floats.AddScaled(shifts, distuv.UnitNormal.Quantile(shares[j])-floats.Dot(shifts, direction), direction)
	}
	for k, s := range r.series {
		drawn = append(drawn, s.likely(shares[len(r.directions)+k]))
		for i := s.first; i < s.first+len(s.values); i++ {
			shifts[i] *= math.Sqrt(drawn[k].variance(r.means[i]) / s.scatter.variance(r.means[i]))
		}
	}
	return shifts, drawn
}

// refit finds the point at which the residuals come nearest to the shifts. It sets out from the known point that does best.
func (r *refitter) refit(shifts []float64, starts []leastsquares.Point, random *rand.Rand) leastsquares.Point {
	start, least := r.best, math.Inf(1)
	for _, point := range starts {
		distance := floats.Distance(point.Residuals, shifts, 2)
		if sum := distance*distance + tieBreak*random.Float64(); sum < least {
			start, least = point, sum
		}
	}
	p := r.problem()
	plain := p.Residuals
	runs := 0
	p.Residuals = func(u []float64) []float64 {
		if runs++; runs > maxSlopes*(len(u)+1) {
			return nil // which ends the search at the best point so far
		}
		residuals := slices.Clone(start.Residuals)
		if !slices.Equal(u, start.U) { // which saves a run
			residuals = plain(u)
		}
		if residuals != nil {
			floats.Sub(residuals, shifts)
		}
		return residuals
	}
	point := p.Minimize(start.U)
	r.runs.Add(int64(runs))
	floats.Add(point.Residuals, shifts)
	return point
}

// gather works something out for each member on all cores. A member for which that fails gives nil, and lost is their share.
func gather(ctx context.Context, members []member, work func(*models.Model) ([]float64, error)) (all [][]float64, lost float64, err error) {
	all = make([][]float64, len(members))
	problems := make([]error, len(members))
	parallel.For(ctx, len(members), func(i int) { all[i], problems[i] = work(members[i].model) })
	failed := 0
	for i, problem := range problems {
		if problem != nil {
			all[i] = nil
			failed++
		}
	}
	if failed == len(members) {
		err = fmt.Errorf("the fitted model cannot be run that far: %w", problems[0])
	}
	return all, float64(failed) / float64(len(members)), cmp.Or(ctx.Err(), err)
}
