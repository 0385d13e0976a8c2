package trajectory

import (
	"fmt"
	"math"
	"slices"

	"epiterm/internal/calendar"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/ode"
)

const (
	// timeNoise is the relative rounding error of a time.
	timeNoise = 1e-15
	// negativeNoise is the share of the largest state by which the solver's own error can take another below zero.
	negativeNoise = 1e-9
	// nearUnderflow is within one step of the size at which the solver sets a state to zero.
	nearUnderflow = 1e6 * ode.Tiny
)

// recorder watches the solver's steps and builds a Trajectory, in memory that does not grow with their number.
type recorder struct {
	*Outputs
	times     []float64
	out       Trajectory
	x         []float64
	totals    []float64 // of the integral columns, up to the present step; nil without any
	summaries *summaries
	blur      blur
	// lastInfected is the size of the infected states when they were last not all zero.
	lastInfected, lastInfectedTime float64
}

func newRecorder(o *Outputs, options Options) (*recorder, error) {
	times, err := options.List(o.model, len(o.Symbols))
	if err != nil {
		return nil, err
	}
	r := &recorder{Outputs: o, times: times, x: o.model.Start(), out: Trajectory{Infections: math.NaN()}, blur: newBlur(o.model)}
	for _, symbol := range o.Symbols {
		r.out.Columns = append(r.out.Columns, Column{Symbol: symbol, Values: make([]float64, 0, len(r.times))})
	}
	if o.HasIntegral() {
		r.totals = make([]float64, len(o.sources))
	}
	if options.Summary {
		r.summaries = newSummaries(o, r.out.Columns, r.times)
	}
	return r, nil
}

func (r *recorder) observe(step *ode.Step) bool {
	// A time that is within rounding of the step's end belongs after any event there.
	end := step.To - timeNoise*math.Abs(step.To)
	for next := len(r.out.Times); next < len(r.times) && r.times[next] < end; next++ {
		totals := r.integrate(step, r.times[next])
		step.At(r.times[next], r.x)
		r.record(r.x, totals)
	}
	r.totals = r.integrate(step, step.To)
	if r.summaries != nil {
		r.summaries.observe(step)
	}
	r.watchInfected(step)
	r.out.Warnings = append(r.out.Warnings, r.blur.follow(r.model, step)...)
	return true
}

func (r *recorder) record(x, totals []float64) {
	t := r.times[len(r.out.Times)]
	r.out.Times = r.times[:len(r.out.Times)+1]
	for i, value := range r.Read(t, x) {
		if r.sources[i].integral {
			value = totals[i]
		}
		r.out.Columns[i].Values = append(r.out.Columns[i].Values, value)
	}
}

// The five-point Gauss–Legendre rule, ∫₀¹ f ≈ Σ wₖ f(xₖ), is exact up to degree 9, and so for the solver's interpolant.
var (
	gaussNodes   = [5]float64{0.046910077030668, 0.23076534494715845, 0.5, 0.7692346550528415, 0.953089922969332}
	gaussWeights = [5]float64{0.11846344252809454, 0.23931433524968324, 0.28444444444444444, 0.23931433524968324, 0.11846344252809454}
)

// integrate returns the totals at a time within the step.
func (r *recorder) integrate(step *ode.Step, until float64) []float64 {
	if r.totals == nil {
		return nil
	}
	totals, length := slices.Clone(r.totals), max(until-step.From, 0)
	for k, node := range gaussNodes {
		t := step.From + node*length
		step.At(t, r.x)
		for i, rate := range r.readCheap(t, r.x) {
			totals[i] += gaussWeights[k] * length * rate
		}
	}
	return totals
}

// watchInfected notes the last size of the infection, and warns once of a negative state where the model does not forbid one.
func (r *recorder) watchInfected(step *ode.Step) {
	size := 0.0
	for _, state := range r.model.Infected() {
		size = max(size, step.After[state])
	}
	if size > 0 {
		r.lastInfected, r.lastInfectedTime = size, step.To
	}
	if r.out.Warnings != nil || r.model.Infected() == nil || r.model.Info().Counts {
		return
	}
	for i, value := range step.After {
		if value < 0 && step.Before[i] >= 0 && value < -negativeNoise*slices.Max(step.After)-step.Doubt(i) {
			r.out.Warnings = []string{fmt.Sprintf("%s is negative by t = %.6g%s; a count cannot be.",
				r.model.States()[i].Label, step.To, calendar.Of(r.model).Note(step.To))}
		}
	}
}

// finish records the times that are left, all of them if the run is complete.
func (r *recorder) finish(reached float64, x []float64, complete bool) *Trajectory {
	for len(r.out.Times) < len(r.times) && (complete || r.times[len(r.out.Times)] <= reached) {
		r.record(x, r.totals)
	}
	r.out.Reached, r.out.Final, r.out.Events = reached, x, r.system.Firings()
	r.out.Warnings = append(r.out.Warnings, pileUpWarning(r.out.Events, reached)...)
	if r.summaries != nil {
		r.out.Infections = r.summaries.finish(reached, x, r.totals)
	}
	lost := r.lastInfected > 0 && r.lastInfected < nearUnderflow && r.lastInfectedTime < reached
	if lost && nextgen.New(r.model, r.system).Effective(reached, x) > 1 {
		r.out.Warnings = append(r.out.Warnings, fmt.Sprintf(
			"At t = %.6g the infection fell below %g, too small for the computer, and was lost. The equations would bring it back.",
			r.lastInfectedTime, ode.Tiny))
	}
	return &r.out
}
