package analysis

import (
	"fmt"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/structure"
)

// delayNotes says where the analysis of a model with delays falls short, or the model is likely not what was meant.
func delayNotes(s *structure.Structure, a *Analysis) (notes []string) {
	if state, due, found := s.Mismatch(); found {
		const text = "The past and the start do not match: the past has put %s into %s, which starts at %s. " +
			"The difference stays for ever, and shifts the equilibria. "
		advice := "Start %[2]s at %[1]s, or change the past with a history line."
		if due == 0 && s.Infected[state] { // to start with nobody infected would match, and give no epidemic
			advice = "Give the infected a past above 0 with a history line, and start %[2]s with those who came in during the delay."
		}
		name, start := s.Model.States()[state].Label, s.System.Start()[state]
		notes = append(notes, fmt.Sprintf(text+advice, message.Number(due, 10), name, message.Number(start, 6)))
	}
	if slices.ContainsFunc(a.Equilibria, func(e equilibrium.Equilibrium) bool { return e.Name == equilibrium.Unresolved }) {
		notes = append(notes, "The stability of an equilibrium is not known: the delays are so long beside the model's rates, "+
			"or so many states are delayed, that its characteristic roots could not all be found.")
	}
	return notes
}

// lastingRoots gives the eigenvalues that shape how a run settles. With delays there are always some that turn, so only the first counts.
func lastingRoots(s *structure.Structure, values []complex128) []complex128 {
	if s.Delayed() {
		return values[:min(len(values), 1)]
	}
	return values
}
