package free

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

func sir(t *testing.T) *models.Model {
	t.Helper()
	m, err := models.Open("sir")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestParse(t *testing.T) {
	fields, bounds, err := Parse(sir(t), "β = 0:1/4, alpha, I(0)=1:inf")
	want := []sim.Range{{Field: 0, High: 0.25}, {Field: 3, Low: 1, High: math.Inf(1)}}
	if err != nil || !slices.Equal(fields, []int{0, 1, 3}) || !slices.Equal(bounds, want) {
		t.Errorf("got %v, %v, %v", fields, bounds, err)
	}
	for list, want := range map[string]string{
		"beta=2": "LOW:HIGH", "beta=0..2": "LOW:HIGH", "beta=0:2:5": "LOW:HIGH", "beta=2:2": "smaller", "beta=0:": "write inf",
		"beta=0:nothing": "nothing", "zeta=0:1": "no parameter",
	} {
		if _, _, err := Parse(sir(t), list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v lacks %q", list, err, want)
		}
	}
}

func TestChangesKeepTheOtherBounds(t *testing.T) {
	m := sir(t)
	for _, c := range [][2]string{
		{Toggle(m, "β=0:2", 1), "β=0:2,alpha"},
		{Toggle(m, "β=0:2,alpha=1:3", 0), "alpha=1:3"},
		{WithBounds(m, "β=0:2,alpha=1:3", []sim.Range{{Field: 0, High: math.Inf(1)}}), "beta=0:inf,alpha=1:3"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
