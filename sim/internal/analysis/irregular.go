package analysis

import (
	"cmp"
	"strings"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/message"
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
