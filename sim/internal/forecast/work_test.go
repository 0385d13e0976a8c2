package forecast

import "testing"

func TestCostlyRefitsAreFewer(t *testing.T) {
	for work, want := range map[float64]int{0: refits, 1: refits, maxWork / 100: 100, maxWork: fewestRefits} {
		if got := affordable(work); got != want {
			t.Errorf("at a work of %v there are %d refits, not %d", work, got, want)
		}
	}
}
