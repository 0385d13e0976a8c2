package sim_test

import (
	"testing"

	"epiterm/sim"
)

// Every rate is constant, so each count over the two days of a row is twice a sum of rates, by hand.
func TestCountsOfStatesFlowsAndTheirSums(t *testing.T) {
	m := model(t, `group g = a, b
param ρ = 0.5, N = 10
state S = 900, I[g] = 900, H = 900, D = 0, C = 0
let ill = I[a] + I[b] + H
S -> I[a]: 1
S -> I[b]: 2
I[a] -> I[b]: 4
I[b] -> H: 8
I[a] -> D: 16
H -> D: 32
H -> : 64
-> C: 128
infected I`)
	predict := func(formula string) (float64, error) {
		d, err := sim.ParseData("f", []byte("t,y\n2,1\n4,1"), m, sim.DataOptions{Observe: []string{formula + "=y"}})
		if err != nil {
			return 0, err
		}
		c, err := sim.Compare(background, m, d, sim.Squares, sim.Tolerance{})
		if err != nil {
			return 0, err
		}
		return c.Predicted[0][1], nil
	}
	for formula, want := range map[string]float64{
		"incidence(I)": 6, "incidence(I[b])": 12, "incidence(-> D)": 96, "incidence(→D)": 96, "incidence (D)": 96, "cumulative(D)": 192,
		"incidence(I ->)": 48, "incidence(H ->)": 192, "incidence(I -> I)": 8, "incidence(-> C)": 256, "incidence(ill)": 6,
		"incidence(I + H -> D)": 96, "incidence(ρ N)": 10, "incidence(H) * ρ": 8, "incidence(H) ρ": 8, "incidence(H) / N": 1.6,
		"1e5 incidence(H) / N": 1.6e5, "1e-1incidence(H)": 1.6, "1/N incidence(H)": 1.6, "incidence(H) (1 - ρ)": 8, "1 + 2 incidence(H)": 33,
		"ρ (incidence(H) + incidence(D))": 56, "ρ incidence(H) + incidence(D) - 1": 103, "(cumulative(H) + 8) / N": 4,
		"N - cumulative(H)": -22, "cumulative(H) - cumulative(H -> D)": -96,
	} {
		got, err := predict(formula)
		if err != nil {
			t.Errorf("%s: %v", formula, err)
		}
		expect(t, formula, got, want, 1e-7)
	}
	for formula, want := range map[string]string{
		"sqrt(incidence(H))": "no more than that", "1 / incidence(H)": "no more than that", "incidence(H)^2": "no more than that",
		"incidence(H) incidence(D)": "no more than that", "incidence(H) > 1": "no more than that", "incidence(H) + cumulative(H)": "not both",
		"incidence(S)": "no flow -> S", "incidence(->)": "no flow", "incidence(Q -> D)": "no flow Q -> D",
		"cumulative(H) / S + cumulative(D)": "the whole sum",
	} {
		_, err := predict(formula)
		expectError(t, err, want)
	}
}
