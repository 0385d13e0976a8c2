package analysis

import (
	"cmp"
	"errors"
	"strings"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/lyapunov"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/structure"
)

// irregular words a run that reaches no equilibrium and no cycle, if its Lyapunov exponent tells what it does. Else it is empty.
func (w wording) irregular(subject string) string {
	switch e := w.attractors().Irregularity(w.ctx); {
	case e == nil:
	case e.Chaotic():
		return subject + ", in irregular waves (chaos): an error in a forecast grows tenfold in about " +
			strings.TrimSpace(message.Number(e.Horizon(), 2)+" "+cmp.Or(w.model.Info().TimeUnit, "units of time")) + "." + w.otherStarts()
	case e.Neutral() && w.analysis.Regime == attractor.Oscillates:
		return subject + ", in waves that were not seen to repeat. They are not chaotic: small errors stay small."
	}
	return ""
}

// exponent gives the leading Lyapunov exponent of the run. At an equilibrium that is the real part of its leading eigenvalue, and on a
// free cycle it is 0, for a shift along the orbit.
func (r *results) exponent() (float64, error) {
	if r.model.Forcing().Forced() {
		e, err := lyapunov.Leading(r.ctx, r.structure(), r.model.Start(), lyapunov.Steps)
		return e.Value, err
	}
	if r.structure().NoLaw {
		return 0, structure.ErrNoLaw
	}
	e := r.attractors().Irregularity(r.ctx)
	switch end := r.attractors().Own(r.ctx); {
	case e != nil:
		return e.Value, nil
	case end.Cycle != nil:
		return 0, nil
	case end.Equilibrium != nil && len(end.Equilibrium.Eigenvalues) > 0:
		return real(end.Equilibrium.Eigenvalues[0]), nil
	}
	return 0, errors.New("the run reaches no single equilibrium, cycle or irregular waves")
}
